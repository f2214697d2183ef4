import ast
from graphlib import CycleError, TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

from docs.generate import public_objects

ROOT = Path(__file__).resolve().parents[2]
PLUGIN = sorted((ROOT / "plugins").rglob("*.py"))


def module_of(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(part for part in parts if part not in ("plugins", "__init__"))


def imports(file):
    """Yield (module, name) for every import, also those in functions and for type checkers."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((each.name, "") for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = f"{module_of(file)}.{node.module}" if node.level else node.module
            yield from ((module, each.name) for each in node.names)


def import_graph():
    files = [*(ROOT / "irkit").rglob("*.py"), *(ROOT / "irkit").glob("*/__init__.pyi"), *PLUGIN]
    graph = {module_of(file): set() for file in files}
    for file in files:
        for module, name in imports(file):
            graph[module_of(file)].add(
                f"{module}.{name}" if f"{module}.{name}" in graph else module
            )
    return graph


def test_no_files_import_each_other_in_a_circle_but_for_saving_results():
    graph = import_graph()
    with pytest.raises(CycleError):
        TopologicalSorter(graph).prepare()
    graph["irkit.study.results.results"].remove("irkit.report.folder")
    TopologicalSorter(graph).prepare()


def test_the_plugin_imports_only_public_names():
    public = {(package, name) for package, name, _ in public_objects(old=False)}
    modules = {f"{package}.{name}" for package, name in public}
    used = {each for file in PLUGIN for each in imports(file) if each[0].split(".")[0] == "irkit"}
    assert len(used) > 30
    assert {each for each in used - public if each[0] not in modules} == {("irkit", "__version__")}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("simulate Air", "simulate Environment"),
        ("simulate.samples LINED_BLOCK", "simulate.campaigns.samples LINED_BLOCK"),
        ("simulate.conduction solve_steady", "simulate solve_steady"),
        ("simulate.wall Layer", "simulate MaterialLayer"),
        ("study run_section", "sections run_section"),
        ("study.active zone_series", "study zone_series"),
        ("study.file load_study", "study load_study"),
        ("study.results Map", "study Map"),
        ("study.scene Scene", "study Scene"),
        ("study.steady gauge", "study.methods.steady evaluator"),
        ("study.tables.shapes ZoneTable", "study ZoneTable"),
        ("surface.exposure Exposure", "surface BoundaryCondition"),
    ],
)
def test_old_spellings_lead_to_the_same_things(old, new):
    (old_module, old_name), (module, name) = f"irkit.{old}".split(), f"irkit.{new}".split()
    everything = {}
    exec(f"from {old_module} import {old_name}", everything)
    assert everything[old_name] is getattr(import_module(module), name)
    with pytest.raises(AttributeError, match="nothing"):
        import_module(old_module).nothing  # noqa: B018


def test_old_modules_are_still_attributes_and_old_names_come_with_a_star():
    import irkit

    assert irkit.study.survey.propose_zones is irkit.study.propose_zones
    everything = {}
    exec("from irkit.simulate import *\nfrom irkit.simulate.materials import *", everything)
    assert {"Air", "Environment", "STEEL"} <= everything.keys()
