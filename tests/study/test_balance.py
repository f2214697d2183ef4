import json

import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann
from scipy.optimize import newton

import irkit
from irkit.core import StudyError
from irkit.study import load_study
from tests.bridges.specimens import WALLS
from tests.study.faces import LINEAR, PIXEL_M, SOUND, picture, study_of


def measure(study):
    steady = study.steady.model_copy(update={"reference": "balance"})
    results = irkit.run(study.model_copy(update={"steady": steady}))
    bridges = {name: zone for name, zone in results.zones.items() if zone.kind != "sound"}
    return results.details["balance"], bridges


def indoors(folder, temps, **tables):
    conditions = {"wind_m_s": None, **tables.pop("conditions", {})}
    steady = {"reference": "balance"}
    return study_of(folder, temps, method="steady", steady=steady, conditions=conditions, **tables)


@pytest.mark.parametrize("name", ["chamber-steady", "pillar-and-bolt"])
def test_the_reference_campaigns_need_no_flux_meter(shared_data, name):
    folder = shared_data / "campaigns" / name
    study, truth = load_study(folder), json.loads((folder / "truth.json").read_text())
    wall = study.wall.model_copy(update={"U": None})
    log = study.log and study.log.model_copy(update={"flux_in": None})
    _, zones = measure(study.model_copy(update={"wall": wall, "log": log}))
    for zone, found in zones.items():
        value = found.estimates[found.headline].value
        assert value == pytest.approx(truth["zones"][zone][found.headline], rel=0.1)


def test_a_planted_flux_is_found_under_another_law_of_natural_convection(tmp_path):
    x = (np.arange(250) + 0.5) * PIXEL_M
    flux = 20 + 40 * np.exp(-(((x - 1) / 0.1) ** 2))

    def surplus(temp):
        radiation = 0.93 * Stefan_Boltzmann * (292.15**4 - (temp + 273.15) ** 4)
        return 1.31 * np.cbrt(20 - temp) ** 4 + radiation - flux

    temps = np.tile(newton(surplus, np.full(x.size, 15.0)), (125, 1))
    balance, zones = measure(indoors(tmp_path, temps, conditions={"reflected": 19.0}))
    # The two laws differ by a tenth, and convection carries a third of the flux.
    np.testing.assert_allclose(balance.field.values[0], flux, rtol=0.04)
    # The operative temperature lies between the air's 20 °C and the surfaces' 19 °C.
    assert balance.difference.value == pytest.approx(19.27, abs=0.05)
    assert zones["bridge"].psi.value == pytest.approx(4 * np.sqrt(np.pi) / 19.27, rel=0.04)


@pytest.mark.parametrize("name", ["timber stud", "concrete column"])
def test_a_known_h_takes_the_correlations_place(tmp_path, name):
    wall = WALLS[name]
    temps = picture(wall, side="inside", h_in=10)
    balance, zones = measure(indoors(tmp_path, temps, h={"value": 10, "u": 0.3}))
    psi = zones["bridge"].psi
    assert psi.value == pytest.approx(wall.transmittance(*wall.bridges, h_in=10), rel=0.02)
    assert psi.budget["given h"] == pytest.approx(0.03 * psi.value, rel=0.02)
    assert balance.U.value == pytest.approx(wall.U(h_in=10), rel=0.01)


def test_a_shiny_patch_radiates_less_and_the_mirror_shows_no_flux(tmp_path):
    patch = {"rect_m": [0.4, 0.0, 0.6, 1.0], "emissivity": 0.5}
    tables = {"patches": [patch], "mirror": {"rect_m": [1.8, 0.4, 1.9, 0.5]}}
    temps = np.full((125, 250), 18.0)
    temps[45:68, 220:243] = 20.0
    study = indoors(tmp_path, temps, h={"value": 8}, zones=[SOUND, LINEAR], **tables)
    results = irkit.run(study)
    scene = results.scene
    flux, temp = results.maps["flux"].values, scene.temperature
    room = scene.calibration.temp_reflected.value + 273.15
    convection = 8 - 0.93 * 4 * Stefan_Boltzmann * 292**3
    radiation = 0.5 * Stefan_Boltzmann * (room**4 - (temp[9, 60] + 273.15) ** 4)
    assert flux[9, 60] == pytest.approx(convection * (20 - temp[9, 60]) + radiation, rel=0.01)
    assert np.isnan(flux[56, 231])


def test_the_outer_face_is_sent_to_the_outdoor_method(tmp_path):
    study = indoors(tmp_path, np.ones((125, 250)), wall={"side": "outside"})
    with pytest.raises(StudyError, match='method = "outdoor"'):
        measure(study)
