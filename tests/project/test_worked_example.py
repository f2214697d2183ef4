"""The steady method's page is enough to recompute its worked example, with NumPy alone.

`quantities`, `balance` and `recomputed` follow the page's numbered equations, and use no irkit.
"""

import re

import numpy as np
import pytest

from docs.figures import worked_example
from tests.project.test_manual import MANUAL

PAGE = MANUAL["docs/methods/steady.md"].partition("## A worked example")[2].partition("\n## ")[0]
SIGMA, KELVIN, R_SI = 5.670e-8, 273.15, 0.13
FOIL, STRIPS, WIDTHS = 19.7, np.array([18.9, 17.0, 17.8, 18.5]), np.array([0.06, 0.06, 0.08])


def table(heading):
    """Return the numbers in each row of the example's table whose first column has `heading`."""
    rows = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    cells = [row[2:-2].replace("−", "-").split(" | ") for row in rows.splitlines()]
    return {name: re.findall(r"(?<![\w.^])[-+]?\d+\.\d+", " ".join(rest)) for name, *rest in cells}


BUDGET = table("source")
SOURCES = list(BUDGET)


def radiometry(e):
    """Eqs 1–3: the strips' surface temperatures, the sound wall first, and the room's."""
    wall, foil = 0.92 + 0.02 * e["emissivity"], 0.05 + 0.02 * e["mirror emissivity"]
    read = np.append(STRIPS, FOIL)
    read = read + 1.0 * e["camera offset"] + 0.02 * e["camera gain"] * (read - read[0])
    *strips, mirror = (read + KELVIN) ** 4
    own = (strips[0] - (1 - wall) * mirror) / wall
    room = (mirror - foil * own) / (1 - foil)
    return ((strips - (1 - wall) * room) / wall) ** 0.25 - KELVIN, room**0.25 - KELVIN


def quantities(errors):
    """Return each quantity of the page's table for the fit, given the errors in units of u."""
    e = dict(zip(SOURCES, errors, strict=True))
    temps, radiant = radiometry(e)
    radiant += 0.05 / (0.92 - 0.05) * (radiant - temps[0]) / np.sqrt(3) * e["foil temperature"]
    heating = 20.2 / 20

    return {
        "T": temps,
        "radiant": radiant + 0.12 * e["foil's view of the room"],
        "air": 20.2 + 0.2 * e["indoor air probe"] + 0.15 * heating * e["height of the air probe"],
        "out": 0.2 * e["outdoor air probe"],
        "emissivity": (0.92 + 0.02 * e["emissivity"]) * (0.98 + 0.025 * e["radiation"]),
        "C": 4.4 / (1 + 1.2 * np.exp(-0.388 * e["convection"])),
        "n": 0.285 + 0.083 * e["law of convection"],
        "excess": 0.4 * heating + 0.4 * np.hypot(heating, 0.25) * e["air unlike surroundings"],
        "U": 0.4 * np.exp(0.05 * e["given U"]),
        "R": R_SI + 0.015 * e["outside surface resistance"],
        "widths": WIDTHS * (1 + 0.01 * e["scale"]),
    }


def balance(errors):
    """Eqs 4–7 and 9–10: the two misfits, each strip's flux and transmittance, and ψ."""
    x = quantities(errors)
    T, to_air = x["T"], x["air"] - x["T"]
    h_c = x["C"] * ((to_air**2 + 0.3**2) / (2**2 + 0.3**2)) ** (x["n"] / 2)
    q = h_c * to_air + x["emissivity"] * SIGMA * ((x["radiant"] + KELVIN) ** 4 - (T + KELVIN) ** 4)
    misfits = x["air"] - x["radiant"] - x["excess"], q[0] - x["U"] * (T[0] + R_SI * q[0] - x["out"])
    u = q / (T + x["R"] * q - x["out"])
    return np.array(misfits), q, u, x["widths"] @ (u[1:] - u[0])


def slopes(part, errors):
    steps = 1e-4 * np.eye(len(errors))
    changes = [balance(errors + step)[part] - balance(errors - step)[part] for step in steps]
    return np.transpose(changes) / 2e-4


@pytest.fixture(scope="module")
def recomputed():
    """Eqs 8 and 11: the fitted errors, and the budget in mW/(m K) before and after the fit."""
    errors = np.zeros(len(SOURCES))
    for _ in range(8):
        J = slopes(0, errors)
        errors = J.T @ np.linalg.solve(J @ J.T, J @ errors - balance(errors)[0])
    before = 1000 * slopes(3, errors)
    return errors, before, before - before @ J.T @ np.linalg.solve(J @ J.T, J)


def assert_printed(printed, values):
    for text, value in zip(printed, values, strict=True):
        assert float(text) == pytest.approx(value, abs=0.51 * 10 ** -len(text.partition(".")[2]))


def test_the_page_prints_what_its_equations_give(recomputed):
    errors, before, after = recomputed
    fitted, (_, q, u, psi) = quantities(errors), balance(errors)
    for printed, *values in zip(BUDGET.values(), errors, before, after, strict=True):
        assert_printed(printed[-3:], values)
    for printed, *values in zip(table("strip").values(), fitted["T"], q, u, strict=True):
        assert_printed(printed[-3:], values)
    names, start = ("radiant", "air", "out", "emissivity", "C", "n", "excess", "U"), 0 * errors
    sound, *others = table("quantity").values()
    assert_printed(sound, [quantities(start)["T"][0], fitted["T"][0]])
    for printed, name in zip(others, names, strict=True):
        assert_printed(printed, [quantities(start)[name], fitted[name]])
    assert_printed(re.search(r"\*\*ψ\s=\s(\S+)\sW", PAGE).groups(), [psi])
    assert_printed(
        re.search(r"uncertainty\s+of\s+\*\*(\S+)\sW", PAGE).groups(), [np.linalg.norm(after) / 1000]
    )


def test_a_study_gives_the_same(recomputed):
    errors, _, after = recomputed
    results = worked_example()
    psi = results.zones["stud"].psi
    assert not results.warnings
    assert psi.value == pytest.approx(balance(errors)[3], rel=1e-3)
    lines = {source: 1000 * line for source, line in psi.budget.items() if abs(line) > 1e-6}
    # A study carries Eqs 1–3 to first order, with one gain for all contrasts.
    assert lines == pytest.approx(dict(zip(SOURCES, after, strict=True)), abs=0.025)
