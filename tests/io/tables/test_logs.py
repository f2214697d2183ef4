"""Logs as people and loggers save them read as the clean file does, or say what is wrong."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from irkit import IrkitError, read_log
from irkit.core import FileError, IrkitWarning
from irkit.io import NotThermogramError, column_in_si, find_column, read as read_thermogram

pytestmark = pytest.mark.filterwarnings("ignore::irkit.IrkitWarning")

TIMES = pd.date_range("2026-01-14 23:00", periods=12, freq="10min", name="time")
CLEAN = pd.DataFrame(
    {"T_in": 19.5 + np.arange(12) % 5 / 8, "T_out": np.arange(12) % 7 / 4 - 1, "q": 31.25}, TIMES
)
HEADER, *ROWS = CLEAN.to_csv(lineterminator="\n").splitlines()
TEXT = "\n".join([HEADER, *ROWS, ""])


def codes(log):
    return [warning["code"] for warning in log.attrs["warnings"]]


def each_row(change, header=HEADER):
    return "\n".join([header, *map(change, ROWS), ""])


def lines(*parts):
    return "\n".join(parts) + "\n"


RESAVED = {
    "crlf": TEXT.replace("\n", "\r\n"),
    "doubled cr": TEXT.replace("\n", "\r\r\n"),
    "old mac": TEXT.replace("\n", "\r"),
    "no last newline": TEXT[:-1],
    "padded card": TEXT + "\0" * 100,
    "semicolons": TEXT.replace(",", ";"),
    "decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_row(
        lambda row: ",".join(f'"{cell.replace(".", ",")}"' for cell in row.split(","))
    ),
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "aligned": TEXT.replace(",", "    "),
    "aligned under a hash": "# " + TEXT.replace(",", " "),
    "spaces after commas": TEXT.replace(",", ", "),
    "trailing delimiters": TEXT.replace("\n", ",\n"),
    "trailing delimiters in rows only": each_row(lambda row: row + ","),
    "empty first column": lines(*("," + line for line in [HEADER, *ROWS])),
    "stated separator": "sep=;\n" + TEXT.replace(",", ";"),
    "each row in one cell": lines(*(f'"{line}"' for line in [HEADER, *ROWS])),
    "titles": lines("Wall 3, north", "Date:,14.01.2026", "Interval,600", "") + TEXT,
    "titles like records": lines("14.01.2026", "2026-01-14 23:00:00,12,3,1") + TEXT,
    "padded titles": lines("Wall 3,,,", ",,,") + TEXT,
    "group names": ",Air,Air,Meter\n" + TEXT,
    "commented header": "# logger 7\n# " + TEXT,
    "unnamed time": TEXT.removeprefix("time"),
    "unit rows": lines(HEADER, ",°C,°C,W/m²", ",Avg,Avg,Avg", *ROWS),
    "unit row set apart": lines(HEADER, " ", ",°C,°C,W/m²", *ROWS),
    "labelled rows": lines(HEADER, "Sensitivity,,,61.2", "Serial,2039,2040,7", *ROWS),
    "a wide remark": lines(HEADER, ROWS[0], "note,door,was,open", *ROWS[1:]),
    "unknown units": lines(HEADER, "-,grd,grd,Wq", *ROWS),
    "toa5": lines('"TOA5","a","CR1000","1","b","c","2","T"', HEADER, "TS,,,", ",Smp,Smp,", *ROWS),
    "blank rows": lines(HEADER, "", *ROWS[:4], ",,,", " ", *ROWS[4:], ",,,"),
    "comments": lines(HEADER, ROWS[0], "// battery changed", *ROWS[1:]),
    "totals": TEXT + lines("Mean,19.7,0.1,31.25", "End of file"),
    "joined files": lines("Wall 3", HEADER, *ROWS[:2], "\ufeffWall 3", HEADER, *ROWS[2:]),
    "newest first": lines(HEADER, *ROWS[::-1]),
    "time last": lines(*(",".join(np.roll(line.split(","), -1)) for line in [HEADER, *ROWS])),
    "typeset numbers": TEXT.replace(",-", ",−").replace("31.25", "3.125E+01"),
    "units in cells": TEXT.replace("31.25", "31.25 W/m²"),
    "date and clock apart": each_row(lambda row: row.replace(" ", ","), "Date," + HEADER),
    "calendar columns": each_row(
        lambda row: row[:16].translate(str.maketrans("- :", ",,,")) + row[19:],
        "Year,Month,Day,Hour,Minute,T_in,T_out,q",
    ),
}


@pytest.mark.parametrize("name", RESAVED)
def test_resaved_logs_read_as_the_clean_one(saved, name):
    path = saved(RESAVED[name])
    log = read_log(path)
    pd.testing.assert_frame_equal(log, CLEAN, check_freq=False)
    assert not codes(log)
    with pytest.raises(NotThermogramError):
        read_thermogram(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    log = read_log(saved(TEXT.replace("T_out", "Außen [°F]"), "журнал.CSV", encoding))
    assert log.attrs["units"] == {"Außen [°F]": "degF"}


def test_another_code_page_is_named(saved):
    path = saved(TEXT.replace("T_out", "Zewnątrz"), encoding="cp1250")
    assert "Zewnątrz" in read_log(path, encoding="cp1250")
    with pytest.raises(FileError, match="encoding"):
        read_log(path, encoding="klingon")
    garbled = read_log(saved(TEXT.replace("T_out", "Улица °F"), encoding="cp1251"))
    assert (codes(garbled), *garbled.attrs["units"].values()) == (["assumed_encoding"], "degF")


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949", "mac_roman", "cp850"])
def test_a_garbled_degree_sign_still_gives_the_unit(saved, encoding):
    log = read_log(saved(TEXT.replace("T_out", "T (°F)"), encoding=encoding))
    assert list(log.attrs["units"].values()) == ["degF"]


def test_limits(saved, monkeypatch):
    with pytest.raises(FileError, match="lines, above irkit's limit"):
        read_log(saved(TEXT + "\n" * 20_000_001))
    monkeypatch.setattr("irkit.io.text.MAX_TEXT_BYTES", 100)
    with pytest.raises(FileError, match="bytes of text, above irkit's limit"):
        read_log(saved(TEXT))


def test_worksheets(workbook):
    rows = [["Wall 3"], [], HEADER.split(","), *CLEAN.itertuples()]
    apart = [["Date", "Time", *CLEAN], *([t.date(), t.time(), *v] for t, *v in CLEAN.itertuples())]
    path = workbook(Notes=[["by", "me"]], Whole=rows, Apart=apart)
    for sheet in ("whole", "Apart"):
        pd.testing.assert_frame_equal(read_log(path, sheet=sheet), CLEAN, check_freq=False)
    assert codes(read_log(path)) == ["several_worksheets"]
    with pytest.raises(FileError, match="Notes, Whole, Apart"):
        read_log(path, sheet="Data")


def test_worksheet_with_a_line_of_text_in_each_row(workbook):
    log = read_log(workbook(Data=[[line] for line in [HEADER, *ROWS]]))
    pd.testing.assert_frame_equal(log, CLEAN, check_freq=False)


def test_columns_without_names_are_numbered(saved):
    for path in (saved(lines("Logger 5", *ROWS)), saved(lines(*ROWS), "bare.txt")):
        log = read_log(path)
        assert list(log) == ["col1", "col2", "col3"]
        np.testing.assert_array_equal(log, CLEAN)


def test_names_may_be_numbers_or_look_like_units(saved):
    for header in ("time,101,102,103", ",1,2,3", "time,C,F,h"):
        log = read_log(saved(lines(header, *ROWS)))
        assert (list(log), len(log), codes(log)) == (header.split(",")[1:], 12, [])


def test_row_numbers_without_a_name_do_not_shift_the_names(saved):
    log = read_log(saved(lines(HEADER, *(f"{n},{row}" for n, row in enumerate(ROWS, 1)))))
    pd.testing.assert_frame_equal(log.drop(columns="col0"), CLEAN, check_freq=False)


def test_aligned_names_may_hold_spaces(saved):
    log = read_log(saved(TEXT.replace(",", "   ").replace("T_", "Air ")))
    assert list(log) == ["Air in", "Air out", "q"]


def test_the_header_can_be_named(saved):
    path = saved(lines(HEADER, "when,inside,outside,meter", *ROWS))
    assert list(read_log(path)) == ["inside", "outside", "meter"]
    assert list(read_log(path, header=1)) == list(CLEAN)
    assert list(read_log(path, header=0)) == ["col1", "col2", "col3"]


def test_one_or_two_records_are_a_log(saved):
    for count in (1, 2):
        log = read_log(saved(lines("Wall 3", HEADER, *ROWS[:count])))
        pd.testing.assert_frame_equal(log, CLEAN[:count], check_freq=False)


def test_repeated_names_are_numbered(saved):
    with pytest.warns(IrkitWarning, match="T.1"):
        log = read_log(saved(lines("time,T,T,q", *ROWS)))
    np.testing.assert_array_equal(log["T.1"], CLEAN.T_out)


def test_event_rows_keep_their_time(saved):
    text = lines(HEADER + ",Event", "2026-01-14 22:59:58,,,,Started", *(row + "," for row in ROWS))
    log = read_log(saved(text))
    assert (log.index[0], log.Event.iloc[0]) == (datetime(2026, 1, 14, 22, 59, 58), "Started")
    assert (log.q.count(), codes(log)) == (12, [])


@pytest.mark.parametrize(
    ("mark", "warned"),
    [(mark, []) for mark in ("", "NAN", '"NAN"', "#N/A", "---", "OPEN", "-INF", "+9.9E+37", "#-1")]
    + [(mark, ["missing_values"]) for mark in ("-9999", "-888.88", "7999", "999.9")]
    + [(mark, ["unreadable_values"]) for mark in ("about 31", "3 1", ">200")],
)
@pytest.mark.parametrize("row", [0, 5])
def test_marks_for_no_reading(saved, mark, warned, row):
    rows = [line.replace("31.25", mark) if at == row else line for at, line in enumerate(ROWS)]
    log = read_log(saved(lines(HEADER, *rows)))
    assert (np.flatnonzero(log.q.isna()).tolist(), len(log), codes(log)) == ([row], 12, warned)


def test_a_code_among_its_neighbours_is_a_value(saved):
    log = read_log(saved(CLEAN.assign(record=range(9990, 10002)).to_csv()))
    assert (log.record.count(), codes(log)) == (12, [])


def test_own_marks_replace_the_usual_numbers(saved):
    text = CLEAN.assign(q=[-9999, 0, *["LOW"] * 10]).to_csv()
    with pytest.raises(IrkitError, match=r"'q' holds text such as 'LOW'.*missing"):
        column_in_si(read_log(saved(text)), "q")
    assert read_log(saved(text), missing=[0, "LOW"]).q.dropna().tolist() == [-9999]


def test_a_number_that_may_group_thousands_is_not_guessed(saved):
    path = saved(RESAVED["decimal commas"].replace("31,25", "1.250"))
    log = read_log(path)
    assert (log.q.iloc[0], codes(log)) == ("1.250", ["ambiguous_number"])
    assert read_log(path, decimal=",").q.iloc[0] == 1250
    assert read_log(saved(TEXT.replace("31.25", '"1,031.25"'))).q.iloc[0] == 1031.25


@pytest.mark.parametrize(
    ("rows", "kept", "code"),
    [
        ([*ROWS[:5], "2026-01-1x 2,19,0,31", *ROWS[6:]], 11, "rows_skipped"),
        (["########,19,0,31", *ROWS[1:]], 11, "rows_skipped"),
        ([*ROWS[:5], ",19,0,31", *ROWS[6:]], 11, "rows_skipped"),
        ([*ROWS[:5], ROWS[5].replace(".", ","), *ROWS[6:]], 11, "rows_skipped"),
        ([*ROWS[:5], ROWS[5][:22] + ROWS[6], *ROWS[7:]], 10, "rows_skipped"),
        ([*ROWS[:-1], ROWS[-1][:21]], 11, "rows_skipped"),
        ([*ROWS[:5], ROWS[5][:24], *ROWS[6:]], 12, "short_rows"),
        ([*ROWS[6:], *ROWS[:6]], 12, "time_goes_back"),
        (np.repeat(ROWS, 2), 24, "repeated_times"),
    ],
)
def test_damaged_rows_are_reported(saved, rows, kept, code):
    log = read_log(saved("\n".join([HEADER, *rows])))
    assert (len(log), codes(log)) == (kept, [code])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (b"\xff\xd8\xff\xe0" + bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "XLS.*Save it as XLSX"),
        (TEXT.replace(".", ","), "both delimiters and decimal marks"),
        (TEXT.replace(",", " ").replace("T_", "Air "), "spaces do not show"),
        (lines(HEADER, *ROWS[:6], "time,T_out,T_in,q", *ROWS[6:]), "line 8.*change here"),
        (lines(HEADER, ",°C,°C,", *ROWS[:6], HEADER, ",°F,°F,", *ROWS[6:]), "change here"),
        (TEXT.replace("31.25", "31 °C").replace("31 °C", "88 °F", 2), "changes its unit"),
        (CLEAN.to_csv(index=False), "'T_in', 'T_out', 'q'.*option time"),
        (CLEAN.assign(Unit=["°C", "°F"] * 6).to_csv(), "unit changes"),
        (each_row(lambda row: row[:10] + row[19:]), "dates but no clock"),
        (CLEAN[[]].to_csv(), "no readings"),
        ("time" + ",a" * 20_000 + "\n" + ROWS[0] + ",1" * 20_000, "columns, above irkit's limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_file_and_the_cause(saved, content, cause):
    with pytest.raises(FileError, match=f"Messung 1.csv.*{cause}"):
        read_log(saved(content))


@pytest.mark.parametrize(
    "option",
    [{"dayfirst": "no"}, {"decimal": ";"}, {"header": "3"}, {"missing": -9}, {"units": "degF"}],
)
def test_impossible_options(saved, option):
    with pytest.raises(IrkitError, match=f"option {next(iter(option))} must be"):
        read_log(saved(TEXT), **option)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("T [°F]", 68, 20),
        ("T (degF)", 50, 10),
        ("Temp, °F (S/N 1)", 32, 0),
        ("Temperature (S-TMB 1:2-1), *F, North", 68, 20),
        ("Temp, °F, indoors", 68, 20),
        ("T_air_F", 68, 20),
        ("T / K", 293.15, 20),
        ("dT [K]", 1.5, 1.5),
        ("q [Btu/h ft²]", 1, 3.15459),
        ("q_mW/cm2", 2, 20),
        ("wind km/h", 36, 10),
        ("Probe F", 68, 68),
        ("T out of", 68, 68),
    ],
)
def test_columns_convert_by_their_unit(saved, name, value, expected):
    log = read_log(saved(CLEAN.assign(**{name: value}).to_csv()))
    assert log[name].iloc[0] == value
    assert column_in_si(log, name).iloc[0] == pytest.approx(expected, abs=1e-5)


def test_other_places_for_a_unit(saved):
    beside = read_log(saved(CLEAN.assign(Value=68.0, Unit="DEGREE F", Status="OK").to_csv()))
    assert beside.attrs["units"] == {"Value": "degF"}
    before = read_log(saved(CLEAN[[]].assign(Unit="F", Value=68.0).to_csv()))
    assert before.attrs["units"] == {"Value": "degF"}
    for heading in ([HEADER, "Serial,1,2,3", "Unit,°F,,"], [",°F,,", HEADER]):
        assert read_log(saved(lines(*heading, *ROWS))).attrs["units"] == {"T_in": "degF"}
    assert not read_log(saved(lines("time,T_D,T_E,T_F", *ROWS))).attrs["units"]
    path = saved("All temperatures in °F\n" + TEXT)
    assert codes(read_log(path)) == ["unit_in_title"]
    given = read_log(path, units={"t_in": "°F"})
    assert (given.attrs["units"], codes(given)) == ({"T_in": "degF"}, [])
    with pytest.raises(FileError, match="unknown unit 'fahrenhite'"):
        read_log(path, units={"T_in": "fahrenhite"})


def test_units_in_a_second_row_of_names(saved):
    log = read_log(saved(lines("time,Room,Yard,Wall", ",T [°F],T [°F],q [W/m2]", *ROWS)))
    assert (list(log.attrs["units"].values()), codes(log)) == (["degF", "degF", "W/m2"], [])


def test_a_voltage_is_not_a_flux(saved):
    log = read_log(saved(TEXT.replace(",q", ",q [mV]")))
    with pytest.raises(IrkitError, match="is in mV, which cannot be turned into W/m²"):
        column_in_si(log, "q", "W/m2")


def test_names_match_loosely_but_never_by_chance():
    log = pd.DataFrame(columns=["T air in [°C]", "I  [mA]", "I [mA]", "T1", "T11", "t1"])
    assert find_column(log, " t_AIR_in ") == "T air in [°C]"
    assert [find_column(log, name) for name in log] == list(log)
    with pytest.raises(IrkitError, match="several columns like 'I'"):
        find_column(log, "I")
    with pytest.raises(IrkitError, match=r"no column 'T'\. It has: 'T air in"):
        find_column(log, "T")


def test_edited_logs_give_data_or_a_clear_error(saved):
    random = np.random.default_rng(5)
    texts = list(RESAVED.values())
    for _ in range(400):
        text = texts[random.integers(len(texts))]
        for _ in range(random.integers(1, 6)):
            at = random.integers(len(text) + 1)
            insert = "".join(random.choice(list('",;\t\n :.-#9e'), random.integers(3)))
            text = text[:at] + insert + text[at + random.choice([0, 1, 9, 999]) :]
        try:
            log = read_log(saved(text))
        except IrkitError as error:
            assert "Messung 1.csv" in str(error)
        else:
            assert log.index.dtype.kind in "mM" and len(log) and not log.index.hasnans
