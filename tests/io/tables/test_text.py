"""Reading text in any encoding, and writing CSV that a spreadsheet opens safely."""

import csv

import pandas as pd
import pytest

from irkit.core import FileError
from irkit.io import read_text, write_csv


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(saved, encoding):
    assert read_text(saved("Süd °C\r\nW/m²\rend\n", encoding=encoding)) == "Süd °C\nW/m²\nend\n"


def test_a_file_edited_on_two_systems(saved):
    assert read_text(saved("ψ ".encode() + "°C".encode("cp1252"))) == "ψ °C"


def test_files_that_cannot_be_read(tmp_path):
    for path, cause in ((tmp_path / "absent.csv", "no such file"), (tmp_path, "folder")):
        with pytest.raises(FileError, match=cause):
            read_text(path)


def test_text_never_becomes_a_formula(tmp_path):
    frame = pd.DataFrame({"=ψ": ["=1+1", "@A1", "a;+B2", "-1.5"], "value": [-1.0, 2, None, 4]})
    write_csv(frame, tmp_path / "zones.csv")
    data = (tmp_path / "zones.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(data.decode("utf-8-sig").splitlines())) == [
        ["'=ψ", "value"],
        ["'=1+1", "-1.0"],
        ["'@A1", "2.0"],
        ["a;'+B2", ""],
        ["-1.5", "4.0"],
    ]


def test_durations_are_written_in_seconds(tmp_path):
    write_csv(pd.DataFrame({"q": [1]}, pd.to_timedelta(["90s"])), tmp_path / "series.csv")
    assert read_text(tmp_path / "series.csv") == "time,q\n90.0,1\n"
