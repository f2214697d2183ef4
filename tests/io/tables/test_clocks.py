"""Dates and times in every spelling, and the times file of a study."""

import numpy as np
import pandas as pd
import pytest

from irkit import read_log
from irkit.cli.log_options import log_options
from irkit.core import DataError, FileError
from irkit.io import read_times

pytestmark = pytest.mark.filterwarnings("ignore::irkit.IrkitWarning")

# Across noon and midnight, with no day above 12.
TIMES = pd.date_range("2026-02-03 11:00:07", periods=30, freq="30min", name="time")


@pytest.fixture
def log_at(saved):
    def read(stamps, name="time", **options):
        rows = "".join(f"{stamp};{20 + at % 3}.5\n" for at, stamp in enumerate(stamps))
        return read_log(saved(f"{name};T\n{rows}"), **options)

    return read


def codes(log):
    return [warning["code"] for warning in log.attrs["warnings"]]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M:%S.000",
        "%Y.%m.%d %H:%M:%S,0",
        "%d.%m.%Y %H:%M:%S",
        "%d.%m.%y %H.%M.%S",
        "%d/%m/%Y, %H:%M:%S",
        "%m/%d/%Y %H:%M:%S:000",
        "%m/%d/%y %I:%M:%S %p",
        "%y-%m-%d %H:%M:%S",
        "%H:%M:%S %d-%m-%Y",
        "%d-%b-%Y %H:%M:%S",
        "%B %d, %Y %I:%M:%S %p",
        "%a %b %d %H:%M:%S %Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y-%m-%d_%H-%M-%S",
        "%Y年%m月%d日 %H:%M:%S",
        "%d.%m.%Y;%H:%M:%S",
        "%H:%M:%S;%m/%d/%Y",
        "%m/%d/%Y;%I:%M:%S;%p",
        "%Y%m%d;%H:%M:%S",
        "%Y%m%d;%H%M%S",
        "%d.%m.%Y;%H.%M.%S",
        "'%Y-%m-%d %H:%M:%S",
    ],
)
def test_spellings(log_at, spelling):
    names = ["date", "time", "half"][: spelling.count(";") + 1]
    log = log_at(TIMES.strftime(spelling), ";".join(names))
    assert (list(log.index), list(log), codes(log)) == (list(TIMES), ["T"], [])


def test_random_clocks_come_back(log_at):
    random = np.random.default_rng(1)
    for _ in range(40):
        step = random.choice([0.25, 7, 600, 5400])
        midnight = pd.Timestamp("1995") + pd.Timedelta(days=random.integers(15_000))
        times = midnight + pd.to_timedelta(step * (np.arange(40) - random.integers(1, 39)), "s")
        day = random.choice(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%Y-%m-%d"])
        clock = random.choice(["%H:%M:%S.%f", "%I:%M:%S,%f %p"])
        assert list(log_at(times.strftime(f"{day} {clock}")).index) == list(times)


@pytest.mark.parametrize("times", [TIMES[:5], TIMES[:3].append(TIMES[:3] + pd.Timedelta("1D"))])
def test_day_and_month_are_never_guessed(log_at, times):
    stamps = times.strftime("%d/%m/%Y %H:%M:%S")
    with pytest.raises(FileError, match=r"3 February 2026 or 2 March 2026.*dayfirst"):
        log_at(stamps)
    assert list(log_at(stamps, dayfirst=True).index) == list(times)
    assert list(log_at(stamps, "Date (dd/mm/yyyy)").index) == list(times)
    assert log_at(stamps, dayfirst=False).index[0].month == 3


def test_conventions_settle_an_order_only_with_a_warning(log_at):
    dotted = log_at(["03.02.2026 11:00", "03.02.2026 12:00"])
    assert (dotted.index[0].month, codes(dotted)) == (2, ["assumed_date_order"])
    stamps = ["26/01/14 11:00", "26/01/14 12:00"]
    assert codes(log_at(stamps)) == ["assumed_date_order"]
    assert [log_at(stamps, yearfirst=flag).index[0].year for flag in (True, False)] == [2026, 2014]


def test_orders_that_contradict_each_other(log_at):
    with pytest.raises(FileError, match=r"'01/14/2026'.*'13/01/2026'"):
        log_at(["13/01/2026 08:00", "01/14/2026 08:00"])
    with pytest.raises(FileError, match="option dayfirst"):
        log_at(["13/01/2026 08:00"], dayfirst=False)
    assert list(log_at(TIMES, dayfirst=True).index) == list(TIMES)


def test_midnight_in_its_forms(log_at):
    expected = list(pd.date_range("2026-01-14 23:00", periods=3, freq="h"))
    for midnight in ("2026-01-15", "2026-01-14 24:00", "15 Jan 2026 12:00 AM"):
        assert list(log_at(["2026-01-14 23:00", midnight, "2026-01-15 1:00"]).index) == expected
    sparse = ["14.1.2026;23:00", "15.1.2026;0:00", ";1:00"]
    assert list(log_at(sparse, "date;time").index) == expected


def test_a_date_written_once_is_carried_past_midnight(log_at):
    log = log_at(["14.1.2026;23:00", ";0:00", ";1:00"], "date;time")
    assert list(log.index) == list(pd.date_range("2026-01-14 23:00", periods=3, freq="h"))


def test_zones(log_at):
    fixed = log_at(TIMES.strftime("%Y-%m-%dT%H:%M:%S-07:00"))
    assert (list(fixed.index), fixed.attrs["utc_offset_s"]) == (list(TIMES), -25_200)
    assert log_at(TIMES, "Date Time, GMT+05:30").attrs["utc_offset_s"] == 19_800
    autumn = log_at(["2026-10-25 02:30+02:00", "2026-10-25 02:00+01:00", "2026-10-25 02:30 CET"])
    assert list(autumn.index.strftime("%H:%M")) == ["02:30", "03:00", "03:30"]
    assert codes(autumn) == ["zone_changes"]


@pytest.mark.parametrize(
    ("name", "epoch", "unit", "digits"),
    [
        ("time", "1899-12-30", "1D", 5),
        ("", "1899-12-30", "1D", 6),
        ("Date", "1899-12-30", "1D", 10),
        ("timestamp", "1970", "1s", 0),
        ("epoch", "1970", "1ms", 0),
        ("Time [s]", "1904", "1s", 3),
    ],
)
def test_counts_from_an_epoch(log_at, name, epoch, unit, digits):
    counts = (TIMES - pd.Timestamp(epoch)) / pd.Timedelta(unit)
    assert list(log_at([f"{count:.{digits}f}" for count in counts], name).index) == list(TIMES)


@pytest.mark.parametrize(
    ("name", "stamps", "warned"),
    [
        ("t [s]", [0, 90, 180], []),
        ("time_min", ["0", "1.5", "3"], []),
        ("Elapsed (h)", [0, 0.025, 0.05], []),
        ("millis", [0, 90_000, 180_000], []),
        ("Zeit", ["0:00:00", "0:01:30", "0:03:00"], []),
        ("time", ["00:00.0", "01:30.0", "03:00.0"], []),
        ("time", [0, 90, 180], ["assumed_time_unit"]),
    ],
)
def test_elapsed_time(log_at, name, stamps, warned):
    log = log_at(stamps, name)
    assert (log.index.total_seconds().tolist(), codes(log)) == ([0, 90, 180], warned)


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("Elapsed", ["0 days 00:00:30", "0 days 13:00:00", "1 days 02:00:00"]),
        ("Elapsed", ["0:00:30", "13:00:00", "1 day, 2:00:00"]),
        ("Elapsed", ["00:00:30", "13:00:00", "1.02:00:00"]),
        ("Time", ["00:00:00:30:000", "00:13:00:00:000", "01:02:00:00:000"]),
        ("Time (dd:hh:mm:ss)", ["00:00:00:30", "00:13:00:00", "01:02:00:00"]),
        ("Time [mm:ss]", ["00:30", "780:00", "1560:00.0"]),
        ("Time [hh:mm:ss]", ["0:00:30", "13:00:00", "26:00:00"]),
    ],
)
def test_elapsed_time_in_days_or_minutes(log_at, name, stamps):
    assert log_at(stamps, name).index.total_seconds().tolist() == [30, 13 * 3600, 26 * 3600]


def test_elapsed_time_by_option(log_at):
    log = log_at([0, 1, 2], "x", time="X", units={"x": "h"})
    assert log.index[-1] == pd.Timedelta("2h")
    with pytest.raises(FileError, match="option time"):
        log_at([1, 2, 3], "Scan")


def test_whole_hours_in_digits_are_not_unix_time(log_at):
    assert log_at([2026011422, 2026011423]).index[1] == pd.Timestamp("2026-01-14 23:00")


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("Hour", [f"2026-01-{14 + n // 4};{n % 4 * 6}" for n in range(8)]),
        ("Clock", [f"{46036 + n // 4};{n % 4 / 4}" for n in range(8)]),
    ],
)
def test_a_time_of_day_in_numbers_is_joined_on_request(log_at, name, stamps):
    with pytest.raises(FileError, match="both columns in the option time"):
        log_at(stamps, f"Date;{name}")
    log = log_at(stamps, f"Date;{name}", time=["date", name])
    assert list(log.index) == list(pd.date_range("2026-01-14", periods=8, freq="6h"))


def test_a_clock_alone_runs_past_midnight(log_at):
    assert list(log_at(TIMES.strftime("%H:%M:%S")).index) == list(TIMES - TIMES[0].normalize())


def test_clocks_that_lost_their_hours(log_at):
    with pytest.raises(FileError, match="only minutes and seconds"):
        log_at(["58:21.4", "59:21.4", "00:21.4"])


def test_a_chosen_time_column(log_at):
    stamps = [f"{time - pd.Timedelta('1h')};{time}" for time in TIMES]
    assert list(log_at(stamps, "UTC;Local", time="local").index) == list(TIMES)
    with pytest.raises(FileError, match="no column 'clock'"):
        log_at(stamps, "UTC;Local", time="clock")


@pytest.mark.parametrize(
    "row",
    [
        "{time}",
        "IR_{n}.jpg,{time}",
        "{n}\t{time:%d.%m.%Y}\t{time:%H:%M:%S}",
        '"{time:%b %d, %Y %X}"',
    ],
)
@pytest.mark.parametrize("has_header", [True, False])
def test_times_files(saved, row, has_header):
    rows = [row.format(n=n, time=time) for n, time in enumerate(TIMES)]
    header = {"{t": "time", "IR": "file,time", "{n": "frame\tdate\ttime", '"{': "taken"}[row[:2]]
    assert list(read_times(saved("\r\n".join([header] * has_header + rows)))) == list(TIMES)


@pytest.mark.parametrize(
    "text",
    [
        "0\n1.5\n30\n",
        "seconds\n0\n1,5\n30\n",
        "1,0\n2,1.5\n3,30\n",
        "frame,t\n1,0\n2,1.5\n3,30\n",
        "file,seconds\n,-\na,0\nb,1.5\nc,30\nTotal,31.5\n",
        "offset\n0\n1.5\n30\n",
        "file;time [min]\na.tif;0\nb.tif;0,025\nc.tif;0,5\n",
    ],
)
def test_times_files_of_seconds(saved, text):
    assert read_times(saved(text)).total_seconds().tolist() == [0, 1.5, 30]


def test_a_frame_never_gets_the_time_of_another(saved):
    for broken in ("b.jpg,", "b.jpg,noon", "b.jpg,2026-02-30 11:00"):
        text = f"file,time\na.jpg,{TIMES[0]}\n{broken}\nc.jpg,{TIMES[2]}\nd.jpg,{TIMES[3]}\n"
        with pytest.raises(FileError, match="line 3"):
            read_times(saved(text))
    with pytest.raises(FileError, match="line 2"):
        read_times(saved("file,seconds\nIR_1,\nIR_2,60\nIR_3,120\n"))
    assert list(read_times(saved("\n".join(map(str, TIMES[::-1]))))) == list(TIMES[::-1])


def test_seconds_with_decimal_commas_need_a_heading(saved):
    with pytest.raises(FileError, match="no column of dates or times"):
        read_times(saved("0,0\n1,5\n3,0\n"))


def test_options_from_the_command_line(log_at):
    pairs = ["time=date", "decimal=.", "delimiter=;", "header=1", "missing=20.5", "units.T=K"]
    log = log_at(TIMES[:4].strftime("%m/%d/%Y %X"), "date", **log_options(False, pairs))
    assert (list(log.index), log["T"].count()) == (list(TIMES[:4]), 2)
    assert log.attrs["units"] == {"T": "K"}
    with pytest.raises(DataError, match=r"KEY=VALUE.*decimal"):
        log_options(None, ["decimals=,"])


def test_two_bare_times(saved):
    assert read_times(saved("0\n60\n")).total_seconds().tolist() == [0, 60]
