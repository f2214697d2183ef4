"""Every log and matrix of the reference data against its answers."""

import json

import numpy as np
import pandas as pd
import pytest

import irkit
from irkit.io import NotThermogramError, column_in_si, read_times

pytestmark = pytest.mark.filterwarnings("ignore::irkit.IrkitWarning")


def answers_in(folder, *, suffixes=""):
    listed = json.loads((folder / "expected.json").read_text("utf-8"))
    found = [(folder / name, each) for name, each in listed.items() if name.endswith(suffixes)]
    assert found
    return found


def seconds(index):
    return (index - index[0]).total_seconds().to_numpy()


def test_text_logs(shared_data):
    for path, answers in answers_in(
        shared_data / "loggers", suffixes=(".csv", ".txt", ".dat", ".lvm")
    ):
        log, expected = irkit.read_log(path), answers["expected"]
        times = answers["column_roles"]["time"]
        names = [name for name in expected["columns"] if name not in ("", *times)]
        assert [name for name in log if name != "X_Value.1"] == names, path.name
        assert len(log) == expected["rows"]
        if "start" in expected:
            assert abs(log.index[0] - pd.Timestamp(expected["start"])) <= pd.Timedelta("1us")
            last = expected["last_x"] or expected["delta_x"] * (len(log) - 1)
            assert (log.index[-1] - log.index[0]).value == pytest.approx(last * 1e9, abs=1)
        else:
            assert list(log.index[[0, -1]]) == [
                pd.Timestamp(expected[k]) for k in ("first", "last")
            ]
            assert np.median(np.diff(seconds(log.index))) == expected["median_step_s"]
        for column in expected["values"]:
            values = log[column["column"]]
            assert values.count() == column["n_valid"]
            np.testing.assert_array_equal(values[:3], np.array(column["first3"], float))
            if column["n_valid"]:
                assert values.dropna().iloc[-1] == column["last_valid"]
                assert values.mean() == pytest.approx(column["mean"], rel=1e-5)
        codes = [warning["code"] for warning in log.attrs["warnings"]]
        assert codes == (["missing_values"] if path.name == "toa5_cr1000_hourly.dat" else [])


def test_tdms_logs(shared_data):
    for path, answers in answers_in(shared_data / "loggers", suffixes=".tdms"):
        log = irkit.read_log(path)
        for channel in answers["expected"]["channels"]:
            values = log[channel["channel"]]
            assert len(values) == channel["rows"]
            assert [*values[:3], values.iloc[-1]] == [*channel["first3"], channel["last"]]
            assert values.mean() == pytest.approx(channel["mean"], rel=1e-5)
            assert log.attrs["units"].get(values.name) == (channel["unit"] and "V")
            start = channel["start_utc"]
            assert log.index[0] == (pd.Timedelta(0) if start < "1905" else pd.Timestamp(start))
            np.testing.assert_allclose(np.diff(seconds(log.index)), channel["increment_s"])


def test_wall_series(shared_data):
    for path, answers in answers_in(shared_data / "walls"):
        log, expected, roles = irkit.read_log(path), answers["expected"], answers["column_roles"]
        assert len(log) == expected["rows"]
        assert list(log.index[[0, -1]]) == [pd.Timestamp(expected[k]) for k in ("first", "last")]
        steps = np.diff(seconds(log.index))
        assert [steps.min(), steps.max()] == pytest.approx(
            [expected["step_s"]["min"], expected["step_s"]["max"]]
        )
        flux, inside, outside = (column_in_si(log, roles[k]) for k in ("q_int", "T_int", "T_ext"))
        assert (inside - outside).sum() / flux.sum() == pytest.approx(
            expected["average"][roles["q_int"]]["all_rows"]["R"], rel=1e-5
        )


def test_units_and_zones(shared_data):
    hobo = irkit.read_log(shared_data / "loggers/hobo_tidbit.csv")
    assert (hobo.attrs["utc_offset_s"], *hobo.attrs["units"].values()) == (-7 * 3600, "degC")
    assert column_in_si(hobo, "temp", "degC").iloc[0] == 32.587
    wall = irkit.read_log(shared_data / "walls/ucl_owall.csv")
    assert list(wall.attrs["units"].values()) == ["W/m2", "W/m2", "degC", "degC"]


def test_matrices(shared_data):
    folder = shared_data / "cameras"
    files = json.loads((folder / "expected.json").read_text("utf-8"))["files"]
    matrices = {name: files[name] for name in files if name.startswith(("flir_tools", "text_"))}
    assert len(matrices) == 16
    for name, answers in matrices.items():
        if "celsius" not in answers:
            with pytest.raises(irkit.IrkitError, match=r"no temperatures.*Amplitude"):
                irkit.read(folder / name)
            continue
        image, expected = irkit.read(folder / name).values, answers["celsius"]
        assert list(image.shape) == answers["shape"]
        pixels = expected["pixels"].values()
        assert [image.min(), image.max(), image.mean(dtype=float)] == pytest.approx(
            [expected["min"], expected["max"], expected["mean"]], abs=1e-3, rel=1e-5
        )
        assert [image[each["row"], each["col"]] for each in pixels] == pytest.approx(
            [each["value"] for each in pixels], abs=1e-3
        )


def test_campaigns_equal_a_plain_reading(shared_data):
    paths = sorted(shared_data.glob("campaigns/*/**/*.csv"))
    assert len(paths) >= 14
    for path in paths:
        if path.parent.name == "frames":
            plain = np.loadtxt(path, delimiter=",", dtype=np.float32)
            np.testing.assert_array_equal(irkit.read(path), plain)
            continue
        plain = pd.read_csv(path, index_col=0, parse_dates=True)
        pd.testing.assert_index_equal(read_times(path), plain.index)
        if path.name == "logger.csv":
            pd.testing.assert_frame_equal(irkit.read_log(path), plain)


def test_no_log_passes_for_a_matrix_nor_a_matrix_for_a_log(shared_data):
    for path, _ in answers_in(shared_data / "loggers") + answers_in(shared_data / "walls"):
        with pytest.raises(NotThermogramError):
            irkit.read(path)
    for name in ("text_matrix/fluke_ti400.csv", "flir_tools_csv/i7_ducks.csv"):
        with pytest.raises(irkit.IrkitError, match="matrix"):
            irkit.read_log(shared_data / "cameras" / name)
