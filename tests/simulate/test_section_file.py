import json

import pandas as pd
import pytest

from irkit.core import DataError, StudyError
from irkit.report.section import plot_heat_flows
from irkit.sections.calculation import run_section
from irkit.sections.file import EXAMPLE
from tests.simulate import references

SLAB = """
title = "Slab at $5^$"
[materials]
Stone = { conductivity = 0.8, capacity = 1.6e6 }
[[blocks]]
material = "stone"
rect_m = [0, 0, 1, 0.1]
"""


@pytest.fixture
def written(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "section.toml").write_text(text, encoding=encoding)
        return path

    return write


def test_example_lies_between_the_bounds_of_iso_6946(cli, tmp_path):
    outcome = cli("simulate", tmp_path / "stud.toml", "--example")
    stored = json.loads((tmp_path / "stud-results" / "section.json").read_text())
    rest = 0.17 + 0.0125 / 0.25 + 0.2 / 0.77
    plain = 1 / (rest + 0.1 / 0.037)
    parallel = 0.06 * (1 / (rest + 0.1 / 0.13) - plain)
    isothermal = 2 * (1 / (rest + 0.1 / (0.97 * 0.037 + 0.03 * 0.13)) - plain)
    assert parallel < stored["psi"]["value"] < isothermal
    assert f"{stored['psi']['value']:.4g}" in outcome.out
    assert (tmp_path / "stud-results" / "section.png").read_bytes().startswith(b"\x89PNG")


def test_example_never_replaces_a_file(cli, written):
    outcome = cli("simulate", path := written("mine"), "--example")
    assert (outcome.code, path.read_text()) == (1, "mine")


def test_mould_factor_uses_the_larger_resistance(written):
    found = run_section(written(SLAB, "utf-16")).estimates
    assert found["f_Rsi"].value == pytest.approx(1 - 0.13 / 0.295)
    assert found["f_Rsi_mould"].value == pytest.approx(1 - 0.25 / 0.415)


def test_junction_takes_its_flanks(written):
    corner = """
    materials = { stone = 1 }
    blocks = [
        { material = "stone", rect_m = [0, 0, 1.2, 0.2] },
        { material = "stone", rect_m = [0, 0, 0.2, 1.2] },
    ]
    airs = [
        { name = "Outside", side = "top", resistance = 0 },
        { name = "outside", side = "left", resistance = 0 },
        { name = "inside", rect_m = [0.2, 0.2, 1.2, 1.2], resistance = 0 },
    ]
    flanks = [{ length_m = 1, x_m = 1.2 }, { length_m = 1, U = 5 }]
    """
    psi = run_section(written(corner)).estimates["psi"].value
    assert psi == pytest.approx(references.CORNER_SHAPE_FACTOR, abs=0.004)


def test_transient_follows_the_closed_form(cli, written, tmp_path):
    held = 'airs = [{name="inside", side="top", resistance=0}, '
    held += '{name="outside", side="bottom", resistance=0}]'
    ramp = "[transient]\nhours = [0, 4, 10]\nair_in = [0, 14.4, 36]\nstep_s = 120"
    assert cli("simulate", written(held + SLAB + ramp), "-o", tmp_path / "out").code == 0
    series = pd.read_csv(tmp_path / "out" / "section-transient.csv")[10:]
    near, _ = references.slab_ramp_fluxes(series.hours.to_numpy() * 3600)
    assert series.heat_flow_in.tolist() == pytest.approx(near / 1000, rel=2e-3)
    assert cli("simulate", written(SLAB), "-o", tmp_path / "out").code == 0
    assert not (tmp_path / "out" / "section-transient.csv").exists()


def test_steady_section_has_no_series_to_plot(written):
    with pytest.raises(DataError, match=r"no \[transient]"):
        plot_heat_flows(run_section(written(SLAB)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('material = "timber"', 'material = "timbre"', r"number 4: .*Did you mean 'timber'"),
        ("0.97, 0.0125, 1.03", "970, 0.0125, 1030", "number 4: .*in metres"),
        ("0.97, 0.0125, 1.03", "1.03, 0.0125, 0.97", "number 4: .*x0 < x1"),
        ("wool = 0.037", "wool = 0,037", "decimals with a point"),
        ("wool = 0.037", "wool = -1", "wool: -1 will not do"),
        ("wool = 0.037", "wool = { conductivty = 1 }", "Did you mean 'conductivity'"),
        ('side = "top"', "", r"\[\[airs\]\] number 1: Give one of"),
        ('side = "top"', "rect_m = [5, 5, 6, 6]", "touches no block"),
        ("[0, 0.1125, 2,", "[0, 0.2, 2,", "No material joins"),
        ("resistance = 0.04", "[mesh]\ngrowth = 1", r"\[mesh\]: .*growth"),
        ("resistance = 0.04", "[transient]\nhours = [0, 1]", "needs the capacity of"),
        ("resistance = 0.04", "[transient]\nhours = [0, 1]\nair_in = [1]", "one temperature"),
        ("resistance = 0.04", "[transient]\nhours = [0, 1e9]", "Raise step_s"),
    ],
)
def test_mistake_is_named_with_its_place(written, old, new, message):
    with pytest.raises(StudyError, match=f"section.toml: .*{message}"):
        run_section(written(EXAMPLE.replace(old, new)))
