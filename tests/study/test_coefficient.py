import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from irkit.core import DataError, StudyError
from irkit.report.blocks import Plot
from irkit.report.coefficient import coefficient_section, plot_flux_line, plot_h
from irkit.study import Sensors, load_study, parse_study
from irkit.study.sensors.coefficient import find_coefficient
from tests.surface.rig import START, Rig, write_log

HARMONIC = {"temperature": "T_wave", "flux": "q_wave"}
BARE = {"reference_temperature": "T_wall", "reference_flux": "q_wall"}
METHODS = {
    "harmonic": (10, HARMONIC),
    "dm1": (0, {"temperature": "T_hot", "flux": "q_hot", **BARE}),
    "dm2": (10, {"temperature": "T_foam", "flux": "q_foam", **BARE}),
    "ot1": (0, {"temperature": "T_hot", "flux": "q_hot", "operative": "T_plate"}),
    "ot2": (10, {"temperature": "T_wall", "flux": "q_wall", "operative": "T_zero"}),
}


def find(folder, h, *, roles=(), wall=(), **when):
    log = {"file": "log.csv", **dict(roles)} if (folder / "log.csv").exists() else None
    tables = {"method": "active", "thermograms": {"files": "-"}, "wall": dict(wall)}
    study = parse_study({**tables, "log": log, "h": h}, folder / "study.toml")
    return find_coefficient(Sensors(study), **when)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_reads_its_columns_and_reports_its_course(tmp_path, method):
    rise, columns = METHODS[method]
    write_log(Rig(h=9.0, rise=rise), tmp_path / "log.csv")
    found = find(tmp_path, {"method": method, **columns})
    assert found.h.value == pytest.approx(9.0, rel=0.02)
    assert not found.h.warnings
    assert START < found.history.index[0] < found.history.index[-1] < START + pd.Timedelta("6h")
    assert found.history["h"].median() == pytest.approx(9.0, rel=0.03)

    plots = [block for block in coefficient_section(found).blocks if isinstance(block, Plot)]
    assert len(plots) == (2 if method == "harmonic" else 3)
    assert all(plot.draw(Figure().subplots()).has_data() for plot in plots)
    drawn = plot_h(found, Figure().subplots()).containers[0].lines[0]
    np.testing.assert_array_equal(drawn.get_ydata(), found.history["h"])


@pytest.mark.parametrize("name", ["chamber-active", "chamber-active-swing"])
def test_the_reference_campaigns(shared_data, name):
    folder = shared_data / "campaigns" / name
    study, truth = load_study(folder), json.loads((folder / "truth.json").read_text())["h"]
    found = find_coefficient(Sensors(study), start=study.active.heating_start)
    assert found.h.value == pytest.approx(truth, rel=0.015)


def test_h_is_measured_when_it_is_needed_unless_the_table_says_when(tmp_path):
    rig, fans_on = Rig(), START + pd.Timedelta("3h")
    rig.h = np.where(rig.time < 3 * 3600, 7.0, 11.0)
    write_log(rig, tmp_path / "log.csv")
    assert find(tmp_path, HARMONIC, start=fans_on).h.value == pytest.approx(11, rel=0.03)
    before = find(tmp_path, {**HARMONIC, "end": fans_on}, start=fans_on)
    assert before.h.value == pytest.approx(7, rel=0.03)
    assert [caveat.code for caveat in find(tmp_path, HARMONIC).h.warnings] == ["h_varies"]


def test_h_from_another_time_says_so(tmp_path):
    write_log(Rig(), tmp_path / "log.csv")
    found = find(tmp_path, HARMONIC, start=START + pd.Timedelta("5h 58min"))
    assert [caveat.code for caveat in found.h.warnings] == ["h_from_other_time"]


def test_the_walls_own_meter_keeps_its_name_in_the_budget(tmp_path):
    write_log(Rig(rise=10), tmp_path / "log.csv")
    found = find(tmp_path, {"method": "dm2", **METHODS["dm2"][1]}, roles={"flux_in": "q_wall"})
    assert set(found.h.budget) == {"h meter", "flux meter", "h noise"}


def test_a_given_or_conventional_h_stands_in(tmp_path):
    given = find(tmp_path, {"value": 8.5, "u": 0.2})
    assert (given.h.value, given.h.u, given.h.warnings) == (8.5, 0.2, ())
    assert len(coefficient_section(given).blocks) == 1
    with pytest.raises(DataError, match="not measured"):
        plot_flux_line(given)
    for side, h in [("inside", 1 / 0.13), ("outside", 25)]:
        assumed = find(tmp_path, None, wall={"side": side}).h
        assert (assumed.value, assumed.warnings[0].code) == (h, "assumed_h")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"method": "dm1", **HARMONIC}, "needs reference_temperature and reference_flux"),
        ({"value": 8, "period_s": 300}, "no use for period_s"),
        ({**HARMONIC, "flux": "q_wav"}, r"\[h\].*q_wave"),
        ({**HARMONIC, "period_s": 5}, "period is in seconds"),
        ({**HARMONIC, "start": "2030-01-01T00:00"}, "leave none of it"),
        ({**HARMONIC, "start": START, "end": START}, "before end"),
        ({"temperature": "T_wall", "flux": "q_wall"}, "no steady oscillation"),
    ],
)
def test_a_table_that_cannot_give_h_says_why(tmp_path, table, words):
    write_log(Rig(hours=2), tmp_path / "log.csv")
    with pytest.raises(StudyError, match=words):
        find(tmp_path, table)


def test_columns_are_converted_by_their_units_and_millivolts_are_refused(tmp_path):
    path = write_log(Rig(hours=2), tmp_path / "log.csv")
    log = pd.read_csv(path, index_col=0)
    columns = {"T [°F]": 1.8 * log["T_wave"] + 32, "q": log["q_wave"], "V [mV]": log["q_wave"]}
    pd.DataFrame(columns).to_csv(path)
    table = {"temperature": "T [°F]", "flux": "q"}
    assert find(tmp_path, table).h.value == pytest.approx(8, rel=0.03)
    with pytest.raises(StudyError, match="mV"):
        find(tmp_path, {**table, "flux": "V [mV]"})


def test_a_measurement_needs_a_log(tmp_path):
    with pytest.raises(StudyError, match=r"needs a \[log\]"):
        find(tmp_path, HARMONIC)
