import inspect
import pkgutil
import re
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
from matplotlib import pyplot

from docs.figures import FIGURES
from docs.generate import PAGES, commands, page_text
from irkit import report
from irkit.study import parse_study, run_section

ROOT = Path(__file__).resolve().parents[2]
MANUAL = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL[page], re.MULTILINE | re.DOTALL)


EXAMPLES = {page: "\n".join(blocks(page, "python")) for page in MANUAL if blocks(page, "python")}
EXAMPLES |= {file.name: file.read_text("utf-8") for file in sorted(ROOT.glob("examples/*.py"))}


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pyplot, "show", lambda: None)
    exec(compile(EXAMPLES[page], page, "exec"), {"__name__": "example"})
    pyplot.close("all")
    said = re.findall(r"^print\(.*\)  # ([-−]?\d[^;\n]*)", EXAMPLES[page], re.MULTILINE)
    printed = capsys.readouterr().out
    assert [each for each in said if each not in printed] == []
    assert said or page.endswith(".md")


@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page, "toml")])
def test_studies_and_their_parts_are_valid(page, tmp_path):
    for block in blocks(page, "toml"):
        tables = tomllib.loads(block)
        if "blocks" in tables:
            (tmp_path / "section.toml").write_text(block, "utf-8")
            assert run_section(tmp_path / "section.toml").rating.psi
        else:
            rest = {"method": "steady", "thermograms": {"files": "-"}, "log": {"file": "-"}}
            assert parse_study(tables if "pictures" in tables else rest | tables)


def test_command_lines_name_real_commands_and_flags():
    known, text = commands(), "\n".join(MANUAL.values())
    lines = re.findall(r"^(?:    )?irkit (\w+) (.*)", text, re.MULTILINE)
    lines = [(name, rest) for name, rest in lines if name in known or " -" in rest]
    assert len(lines) > 20
    for name, rest in lines:
        flags = {flag for each in known[name].params for flag in each.opts + each.secondary_opts}
        assert set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", rest)) <= flags, (name, rest)


@pytest.mark.parametrize("page", PAGES)
def test_generated_pages_are_current(page):
    assert MANUAL[f"docs/{page}"] == page_text(page), "run python -m docs.generate"


def test_links_lead_somewhere():
    def anchors(file):
        titles = re.findall(r"^#+ (.+)", file.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    dead = []
    for page, text in MANUAL.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            file = (ROOT / page).parent / target if target else ROOT / page
            if not file.exists() or (anchor and anchor not in anchors(file)):
                dead.append((page, target, anchor))
    assert not dead


def test_every_figure_is_public_and_takes_axes():
    for module in pkgutil.iter_modules(report.__path__):
        for name, plot in vars(import_module(f"irkit.report.{module.name}")).items():
            if name.startswith("plot_"):
                assert name in report.__all__
                assert "ax" in inspect.signature(plot).parameters


@pytest.mark.parametrize("page", [page for page in MANUAL if page.startswith("docs/methods/")])
def test_a_method_opens_with_its_question_and_a_small_figure_from_the_script(page):
    name, opening = Path(page).stem, MANUAL[page].partition("\n## ")[0]
    assert "?" in opening.split("\n\n")[1]
    assert name in FIGURES and f"](../images/{name}.png)" in opening
    assert (ROOT / "docs" / "images" / f"{name}.png").stat().st_size < 40_000
    assert "# Assumptions and limits\n" in MANUAL[page]


def test_the_readme_quotes_only_figures_that_the_validation_gives():
    rows = re.findall(r"^\| (.+) \| .+\((docs/validation/[\w-]+\.md)", MANUAL["README.md"], re.M)
    assert len(rows) > 5
    for row, page in rows:
        quoted, given = (set(re.findall(r"\d+(?:\.\d+)?", each)) for each in (row, MANUAL[page]))
        assert quoted <= given, row
