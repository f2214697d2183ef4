"""The functions that are tested against the papers are the ones that give a study's numbers."""

import inspect
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest

import irkit
from irkit import bridges, imaging, inverse, radiometry, surface, walls
from irkit.bridges.wind import wind_ratio
from irkit.core import Estimate
from irkit.inverse.series import extrapolated_flux
from irkit.simulate import (
    Bridge,
    Camera,
    Wall,
    active_campaign,
    materials,
    passive_campaign,
    samples,
)
from irkit.study import Gauge, Scene, load_study
from tests.study import planted

STUD = Bridge("stud", 0.45, 0.045, materials.STEEL, profile="channel")
WALL = Wall(samples.LINED_BLOCK.layers, (STUD,), size_m=(1.6, 1.2))


class Reached(BaseException):
    pass


@contextmanager
def body_replaced(function):
    """Replace the code itself, so that it makes no difference how a caller imported it."""
    function = inspect.unwrap(function)
    code = function.__code__
    function.__globals__["Reached"] = Reached
    exec("def stop(*arguments, **keywords): raise Reached", scope := {})
    function.__code__ = scope["stop"].__code__
    try:
        yield
    finally:
        function.__code__ = code
        del function.__globals__["Reached"]


def outdoor(folder):
    return planted.write_study(
        folder,
        planted.CONDUCTANCE * 20 / 13.3,
        method="outdoor",
        conditions={"air_in": 20.0, "air_out": 0.0, "wind_m_s": 2.0},
    )


def active(folder):
    campaign = active_campaign(WALL, camera=Camera(shape=(64, 80)), frame_s=600)
    campaign.tables["active"] |= {"map_bins": 0, "durations": False}
    return campaign.save(folder)


STUDIES = {
    "steady": planted.write_study,
    "balance": partial(planted.write_study, steady={"reference": "balance"}),
    "outdoor": outdoor,
    "active": active,
    "passive": lambda folder: passive_campaign(samples.LINED_BLOCK).save(folder),
    "survey": partial(planted.write_study, method="survey", survey={"upscale": 2}),
}
TRANSMITTANCES = [bridges.linear_transmittance, bridges.point_transmittance]
BY_FLUX = [surface.BoundaryCondition.flux, bridges.transmittance_from_heat_flow]
PUBLISHED = {
    "steady": [bridges.incidence_factor, *TRANSMITTANCES, surface.temperature_factor],
    "balance": [*BY_FLUX, surface.natural_convection, bridges.incidence_factor],
    "outdoor": [*BY_FLUX, surface.jurges_coefficient, wind_ratio, bridges.adjust_by_surface],
    "active": [
        radiometry.fit_correction,
        inverse.fit_series,
        extrapolated_flux,
        bridges.linear_transmittance,
    ],
    "passive": [walls.average, walls.dynamic],
    "survey": [imaging.kantorovich, imaging.find_boundary, imaging.temperature_histogram],
}


@pytest.mark.parametrize("method", STUDIES)
def test_a_method_runs_its_published_functions(method, tmp_path):
    study = STUDIES[method](tmp_path)
    for function in PUBLISHED[method]:
        with body_replaced(function), pytest.raises(Reached):
            irkit.run(study)


def test_a_script_gets_a_studys_psi_from_the_science_packages(tmp_path):
    found = irkit.run(planted.write_study(tmp_path)).zones
    grid = irkit.geometry.Grid(planted.SURFACE.shape, planted.PIXEL_M)
    scan = bridges.scan_bridge(
        planted.SURFACE, grid, found["stud"].region, sound=[found["sound"].region]
    )
    air, U = Estimate(planted.AIR_IN, "degC"), Estimate(planted.U, "W/(m2 K)")
    psi = bridges.evaluate_by_temperature(scan, air, U)["psi"]
    assert psi.value == pytest.approx(planted.PSI, rel=1e-3)
    assert psi.value == pytest.approx(found["stud"].psi.value, rel=1e-4)


@pytest.mark.parametrize(("heat_flow", "R_si"), [("upward", 0.10), ("downward", 0.17)])
def test_a_ceiling_or_floor_keeps_its_own_surface_resistance(tmp_path, heat_flow, R_si):
    path = planted.write_study(
        tmp_path,
        20 - planted.CONDUCTANCE * 20 * R_si,
        wall={"U": planted.U, "emissivity": 0.9, "heat_flow": heat_flow},
        conditions={"air_in": 20.0, "air_out": 0.0, "flux_in": planted.U * 20},
    )
    assert irkit.run(path).zones["stud"].psi.value == pytest.approx(planted.PSI, rel=2e-3)


def test_an_active_ceiling_keeps_it_too(tmp_path):
    study = load_study(active(tmp_path))
    ceiling = study.wall.model_copy(update={"heat_flow": "upward"})
    wall = irkit.run(study.model_copy(update={"wall": ceiling})).wall
    assert 1 / wall.U.value - wall.R.value == pytest.approx(0.10 + 0.04)


@pytest.mark.parametrize("by_flux", [False, True])
def test_the_released_gauge_still_measures(tmp_path, by_flux):
    results = irkit.run(planted.write_study(tmp_path))
    scene, one = Scene(load_study(tmp_path)), Estimate(1.0, "1")
    if by_flux:
        field = irkit.study.Map(planted.CONDUCTANCE * 20, scene.grid, "W/m2", "Flux")
        gauge = Gauge(field, 10.0, Estimate(10.0, "W/m2"), one, None, Estimate(1 / 20, "1/K"))
    else:
        drive, U = Estimate(planted.SOUND - 20, "K"), Estimate(planted.U, "W/(m2 K)")
        gauge = Gauge(results.maps["temperature"], planted.SOUND, drive, one, U)
    assert gauge.measure(scene, scene.bridges[0]).psi.value == pytest.approx(planted.PSI, rel=1e-3)
    gauge.add_bridges(results, scene)
    factors = results.maps["incidence_factor"].values
    np.testing.assert_allclose(factors, planted.CONDUCTANCE / planted.U, rtol=1e-4)
    assert scene.layout.shots is scene.layout.views
