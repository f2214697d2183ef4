import math

import numpy as np
import pytest

from irkit.core import DataError
from irkit.simulate import (
    Block,
    Environment,
    Material,
    MaterialLayer,
    MeshRefinement,
    Section,
    Wall,
    materials,
    solve_steady,
    solve_transient,
)
from tests.simulate import references

AIRS = {"inside": 20, "outside": 0}
SLAB = Section((Block((0, 0, 1, 0.1), references.SLAB.material),))


def test_iso_10211_case_1():
    solution = solve_steady(references.COLUMN, {"warm": 20, "cold": 0})
    found = solution.at(references.COLUMN_POINTS)
    np.testing.assert_allclose(found, references.COLUMN_TABLE, atol=0.1)
    np.testing.assert_allclose(found, references.column_series(), atol=0.03)


def test_iso_10211_case_2():
    solution = solve_steady(references.ROOF, AIRS)
    np.testing.assert_allclose(solution.at(references.ROOF_POINTS), references.ROOF_TABLE, atol=0.1)
    assert solution.surfaces["inside"].heat_flow == pytest.approx(9.5, abs=0.1)


def test_pipe_follows_the_logarithmic_law():
    airs = Environment("inside", 0, "left"), Environment("outside", 0, "right")
    pipe = Section((Block((0.02, 0, 0.1, 1), Material(0.04)),), airs, axisymmetric=True)
    flow = solve_steady(pipe, AIRS).surfaces["inside"].heat_flow
    assert flow == pytest.approx(2 * np.pi * 0.04 * 20 / np.log(5), rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_any_section_conserves_heat_and_stays_between_its_airs(seed):
    random = np.random.default_rng(seed)
    blocks = [Block((0, 0, 1, 0.3), Material(0.04))]
    for _ in range(4):
        corners = np.sort(random.uniform(0, (1, 0.3), (2, 2)), axis=0)
        blocks.append(Block(tuple(corners.ravel()), Material(10 ** random.uniform(-2, 2))))
    section = Section(blocks, axisymmetric=bool(seed % 2))
    solution = solve_steady(section, AIRS, grading=MeshRefinement(0.002, 1.5))
    inner, outer = solution.surfaces.values()
    assert inner.heat_flow == pytest.approx(outer.heat_flow, rel=1e-7)
    assert 0 < solution.temperature.min() < solution.temperature.max() < 20


def test_points_off_the_section_are_nan():
    assert np.isnan(solve_steady(SLAB, AIRS).at([[0.5, 0.2], [-1, 0.05]])).all()


def test_slab_under_a_ramp():
    time = np.linspace(0, 40_000, 201)
    found = Wall((references.SLAB,)).response(time, time, 0, h_in=math.inf, h_out=math.inf)
    near, far = references.slab_ramp_fluxes(time)
    np.testing.assert_allclose(found.flux_in[3:], near[3:], rtol=1e-3)
    np.testing.assert_allclose(found.flux_out, far, atol=1e-3 * far.max())


@pytest.mark.parametrize("split", [False, True], ids=["one dimension", "two dimensions"])
def test_slab_cooling_in_air(split):
    time = np.linspace(0, 30_000, 101)
    inset = [Block((0.4, 0.02, 0.6, 0.07), references.SLAB.material)] * split
    section = Section(
        (*SLAB.blocks, *inset), (Environment("air", 0.1, "top"), Environment("air", 0.1, "bottom"))
    )
    grading = MeshRefinement(0.001, 1.2)
    found = solve_transient(section, time, {"air": 0}, temp_start=1, substeps=3, grading=grading)
    error = found.surfaces["air"].temperature[2:] - references.slab_cooling(time[2:], 10)[:, None]
    assert np.abs(error).max() < 1e-3


def test_layered_wall_under_a_daily_wave():
    layers = (0.015, materials.PLASTER), (0.1, materials.BRICK), (0.08, materials.POLYSTYRENE)
    wall = Wall([MaterialLayer(*each) for each in layers])
    time = np.arange(0, 10 * 86400, 600.0)
    wave = np.exp(2j * np.pi * time / 86400)
    flux = wall.response(time, wave.imag, 0, h_in=8, h_out=20).flux_in
    exact = references.periodic_flux(wall, 86400, 8, 20)
    np.testing.assert_allclose(flux[-144:], (exact * wave).imag[-144:], atol=1e-3 * abs(exact))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Material(0), "conductivity"),
        (lambda: Block((1, 0, 0, 1), Material(1)), "x0 < x1"),
        (lambda: Environment("inside", 0.1, "above"), "side"),
        (lambda: MeshRefinement(growth=1), "growth"),
        (lambda: solve_steady(SLAB, {"inside": 20}), "each of the airs"),
        (lambda: solve_steady(SLAB, {"inside": math.nan, "outside": 0}), "finite"),
        (lambda: solve_transient(SLAB, [0, 2, 1], AIRS), "rising"),
        (
            lambda: solve_steady(
                Section(SLAB.blocks, [Environment("a", 0, (5, 5, 6, 6))]), {"a": 0}
            ),
            "touches no block",
        ),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(DataError, match=message):
        attempt()
