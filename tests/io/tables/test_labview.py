"""LVM and TDMS files."""

import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter

from irkit import IrkitError, read_log
from irkit.core import FileError

pytestmark = pytest.mark.filterwarnings("ignore::irkit.IrkitWarning")

START = pd.Timestamp("2026-01-14 08:00:00.5")
TOP = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n\n"


def segment(xs, *, start=START, x0=0, names="T\tq", dimension="Time"):
    rows = "".join(f"{x}\t{20 + at}.5\t7.25\n" for at, x in enumerate(xs))
    return (
        f"Channels\t2\nDate\t{start:%Y/%m/%d}\nTime\t{start:%H:%M:%S.%f}\n"
        f"Y_Unit_Label\tDeg F\tW/m^2\nX_Dimension\t{dimension}\nX0\t{x0}\nDelta_X\t2.0\n"
        f"***End_of_Header***\nX_Value\t{names}\tComment\n{rows}\n"
    )


def offsets(log):
    return (log.index - START).total_seconds().tolist()


def codes(log):
    return [warning["code"] for warning in log.attrs["warnings"]]


@pytest.mark.parametrize("marks", ["\t.", "\t,", ",.", ";,"])
@pytest.mark.parametrize("xs", [["", "", ""], ["0.0", "2.0", "4.0"]])
def test_lvm(saved, marks, xs):
    log = read_log(saved((TOP + segment(xs)).translate(str.maketrans("\t.", marks))))
    assert (offsets(log), log["T"].tolist()) == ([0, 2, 4], [20.5, 21.5, 22.5])
    assert log.attrs == {"format": "lvm", "units": {"T": "degF", "q": "W/m2"}, "warnings": []}


@pytest.mark.parametrize(
    "second",
    [
        segment(["", ""], start=START + pd.Timedelta("60s")),
        segment([0, 2], start=START + pd.Timedelta("60s")),
        segment([60, 62], start=START + pd.Timedelta("60s"), x0=60),
        segment(["", ""], x0=60),
        "***Start_Special***\nPacket_Notes\n1\t2\n***End_Special***\n60\t1\t2\n62\t1\t2\n",
    ],
    ids=range(5),
)
def test_lvm_segments_follow_one_another(saved, second):
    assert offsets(read_log(saved(TOP + segment([0, 2]) + second))) == [0, 2, 60, 62]


def test_lvm_without_a_start_has_elapsed_time(saved):
    log = read_log(saved(TOP + segment([0, 2], start=pd.Timestamp("1904-01-01 01:00"))))
    assert log.index.total_seconds().tolist() == [0, 2]


def test_lvm_channels_on_their_own_clocks(saved):
    log = read_log(saved(TOP + segment([0, 2], names="T\tX_Value")))
    assert codes(log) == ["several_clocks"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (segment([]), "no readings"),
        (segment([0], dimension="Frequency"), "Frequency"),
        (segment([0]) + segment([2], names="q\tT"), "different channels"),
        (segment([""]).replace("Delta_X", "Notes"), "Delta_X"),
    ],
    ids=range(4),
)
def test_lvm_refusals(saved, body, cause):
    with pytest.raises(FileError, match=cause):
        read_log(saved(TOP + body))


@pytest.fixture
def tdms(tmp_path):
    def save(*channels, segments=1):
        path = tmp_path / "run.tdms"
        with TdmsWriter(path) as writer:
            for _ in range(segments):
                writer.write_segment([ChannelObject(*channel) for channel in channels])
        return path

    return save


def waveform(step, **more):
    return {"wf_start_time": START.to_datetime64(), "wf_increment": step, **more}


def test_tdms_channels_keep_their_own_rates(tdms):
    log = read_log(
        tdms(
            ("Wall", "T", np.array([68.0, 69, 70]), waveform(1.0, unit_string="Deg F")),
            ("Wall", "q", np.array([5, 6], np.int16), waveform(2.0)),
        )
    )
    assert offsets(log) == pytest.approx([0, 1, 2], abs=2e-6)
    np.testing.assert_array_equal(log, [[68, 5], [69, np.nan], [70, 6]])
    assert (log.attrs["units"], log.attrs["utc_offset_s"]) == ({"T": "degF"}, 0)


@pytest.mark.parametrize(
    "times",
    [
        np.array(["2026-01-14T08:00", "2026-01-14T08:10"], "M8[us]"),
        ["14.01.2026 08:00", "14.01.2026 08:10"],
        np.array([3_851_222_400.0, 3_851_223_000.0]),
    ],
)
def test_tdms_with_a_channel_of_times(tdms, times):
    log = read_log(tdms(("Wall", "T", np.array([1.0, 2.0])), ("Wall", "Time", times)))
    assert list(log.index) == list(pd.date_range("2026-01-14 08:00", periods=2, freq="10min"))
    assert log.to_dict("list") == {"T": [1, 2]}


def test_tdms_groups(tdms):
    path = tdms(("A", "T", np.ones(2), waveform(1.0)), ("B", "q", np.ones(5), waveform(1.0)))
    assert (list(read_log(path)), codes(read_log(path))) == (["q"], ["several_groups"])
    assert list(read_log(path, sheet="a")) == ["T"]
    with pytest.raises(FileError, match="'A', 'B'"):
        read_log(path, sheet="C")
    with pytest.raises(FileError, match="no channel of times"):
        read_log(tdms(("A", "T", np.ones(2))))


def test_tdms_cut_off_gives_what_there_is(tdms, saved):
    whole = tdms(("A", "T", np.arange(10.0), waveform(1.0)), segments=2).read_bytes()
    log = read_log(saved(whole[:-20]))
    assert (log["T"].tolist(), codes(log)) == ([*range(10), *range(7)], ["truncated"])


def test_damaged_binary_logs_give_data_or_a_clear_error(tdms, workbook, saved):
    channels = [("A", name, np.arange(9.0), waveform(0.5, unit_string="V")) for name in "ab"]
    book = workbook(Data=[["t [s]", "T"], *([n, 20.5] for n in range(9))])
    random = np.random.default_rng(2)
    for whole, trials in ((tdms(*channels, segments=2).read_bytes(), 400), (book.read_bytes(), 60)):
        for _ in range(trials):
            data = np.frombuffer(whole, np.uint8).copy()
            data[random.integers(len(data), size=2)] = random.choice([0, 1, 64, 127, 255], 2)
            end = random.choice([len(data), random.integers(len(data))], p=[0.8, 0.2])
            try:
                log = read_log(saved(data[:end].tobytes()))
            except IrkitError as error:
                assert "Messung 1.csv" in str(error)
            else:
                assert log.index.dtype.kind in "mM" and len(log)
