"""A physicist can check each public function of the science from ``help()`` alone."""

import inspect
import re
from pkgutil import resolve_name

import pytest

from docs.generate import public_objects
from tests.project.test_manual import MANUAL

SCIENCE = "radiometry", "geometry", "imaging", "surface", "bridges", "walls", "facade", "inverse"
NAMES = [f"{package}.{name}" for package, name, _ in public_objects(old=False)]
NAMES += re.findall(r"`(irkit\.[\w.]+)`", MANUAL["docs/equations.md"])
PUBLIC = {
    f"{found.__module__}.{found.__qualname__}": found
    for found in map(inspect.unwrap, map(resolve_name, NAMES))
    if hasattr(found, "__qualname__") and found.__module__.split(".")[1] in SCIENCE
}
# A quantity of these types has a unit in brackets, which is [-] if it is a pure number.
QUANTITY = r"^(array_like|float|Estimate)\b"
# Or it says whose unit it has.
BORROWED = r"\bunits?\b"


def sections(found):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(found) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    """Return the names, the type and the description of each entry of a section."""
    found = re.findall(r"^(\S.*)\n?((?: +.*\n?)*)", section, re.MULTILINE)
    return [(*head.partition(" : ")[::2], text.strip()) for head, text in found]


def faults(found):
    """Yield what the docstring of a function or a class lacks."""
    own, is_class = sections(found), inspect.isclass(found)
    taken = {name for name in inspect.signature(found).parameters if not name.startswith("_")}
    given = entries(own.get("Parameters") or own.get("Attributes", "") * is_class)
    named = {name.strip("* ") for names, _, _ in given for name in names.split(",")}
    yield from (f"{name} is not described" for name in sorted(taken - named - {"self"}))
    yield from (f"{name} is no parameter" for name in sorted(named - taken))
    returned = entries(own.get("Returns", ""))
    if not is_class and not returned:
        yield "there is no Returns"
    for names, kind, text in given + returned:
        if not re.search(r"[A-Za-z]{2}|[=/]", re.sub(r"\[.*?\]", "", text)):
            yield f"{names} has no meaning"
        elif re.match(QUANTITY, kind or names) and not re.search(rf"\[.+\]|{BORROWED}", text):
            yield f"{names} has no unit"
    if re.search(r"\bEqs? \d|et al\.", inspect.getdoc(found)) and "References" not in own:
        yield "it cites a paper, but has no References"


@pytest.mark.parametrize("package", SCIENCE)
def test_parameters_and_results_have_a_meaning_and_a_unit(package):
    own = {name: each for name, each in PUBLIC.items() if name.startswith(f"irkit.{package}.")}
    assert own
    assert not [f"{name}: {fault}" for name, each in own.items() for fault in faults(each)]


def test_every_public_method_says_what_it_does():
    bare = [
        f"{name}.{member}"
        for name, found in PUBLIC.items()
        for member, value in vars(found).items()
        if inspect.isclass(found) and not member.startswith("_") and hasattr(value, "__get__")
        if not inspect.getdoc(getattr(found, member))
    ]
    assert not bare


def test_each_kind_of_gap_is_found():
    def careless(wind, height_m, form):
        """Eq 3 of some paper.

        Parameters
        ----------
        wind : float
            [m/s]
        height_m : float
            Of the wall.
        length_m : int
            Of the path.
        """

    assert list(faults(careless)) == [
        "form is not described",
        "length_m is no parameter",
        "there is no Returns",
        "wind has no meaning",
        "height_m has no unit",
        "it cites a paper, but has no References",
    ]
