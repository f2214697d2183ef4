from datetime import date, datetime, time, timedelta

from openpyxl import Workbook, load_workbook

from irkit.io.tables import workbook
from irkit.io.tables.plain_cells import plain_cells


def is_plain(path):
    page = load_workbook(path, read_only=True).active
    return plain_cells(page, workbook._xml(page)) is not None


def test_plain_cells_read_as_openpyxl_reads_them(tmp_path, monkeypatch):
    book, path = Workbook(), tmp_path / "log.xlsx"
    book.active.append(["Zeit", "T [°C]", None, "rF"])
    for moment in (datetime(2026, 1, 14, 6, 30, 1), date(2026, 1, 15), time(7), timedelta(1.5)):
        book.active.append([moment, -1.25e-7, None, 0.5, 12, 10**17])
    book.active["D2"].number_format, book.active["E3"].number_format = "0%", '0.0" °F"'
    book.active["H2"].number_format, book.active["B9"] = "0.00", 3
    book.save(path)
    assert is_plain(path)
    quickly = workbook.worksheet_lines(path, None)
    assert quickly[0][1].split("\t")[:4] == ["2026-01-14 06:30:01", "-1.25e-07", "", "50%"]
    monkeypatch.setattr(workbook, "plain_cells", lambda *_: None)
    assert workbook.worksheet_lines(path, None) == quickly


def test_any_other_cell_leaves_the_sheet_to_openpyxl(tmp_path):
    for odd in ("=1+1", True, "#N/A"):
        book = Workbook()
        book.active.append([1, odd])
        book.save(tmp_path / "log.xlsx")
        assert not is_plain(tmp_path / "log.xlsx")
