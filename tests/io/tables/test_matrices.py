"""Temperature matrices as makers and spreadsheets write them."""

import numpy as np
import pytest

from irkit import IrkitError, read
from irkit.io import NotThermogramError

pytestmark = pytest.mark.filterwarnings("ignore::irkit.IrkitWarning")

IMAGE = (np.random.default_rng(0).normal(2, 3, (10, 12)) + np.arange(12)).round(2)


def text(image=IMAGE, delimiter=",", form="{:.2f}", *, start="", end=""):
    rows = (delimiter.join(map(form.format, row)) for row in image)
    return "".join(f"{start.format(n=n)}{row}{end}\n" for n, row in enumerate(rows, 1))


def ruler(first=1, form="{}", delimiter=","):
    return delimiter.join(form.format(first + n) for n in range(12)) + "\n"


def irbis(unit="°C", height=10):
    return (
        f"[Settings]\nVersion=3\nImageWidth=12\nImageHeight={height}\nShotRange=-5,00;25,00\n"
        f"CalibRange=-40,00;120,00\nTempUnit={unit}\n\n[Parameter]\nFileName=C:\\raw\\a.irb\n"
        "RecDate=03.02.2026\nRecTime=14:05:09\nms=0\n\n[Data]\n"
    )


FLUKE = "All temperatures in °C.\n\nC:\\IR\\wall 1.IS2\n\n," + ruler() + text(start="{n},", end=",")
FLIR_TOOLS = (
    "File:,C:\\IR\\IR_0042.jpg\n\nParameters:\n,Emissivity:,0.95\n,Refl. temp.:,20.0 °C\n"
    ",Distance:,2.0 m\n,Atmospheric temp.:,20.0 °C\n,Relative humidity:,50.0 %\n\n"
    "Frame 1" + text(start=",")
)
SAVED = {
    "plain": text(),
    "tabs": text(delimiter="\t"),
    "aligned": text(delimiter=" ", form="{:8.2f}"),
    "aligned with decimal commas": text(delimiter=" ").replace(".", ","),
    "exponents": text(form="{:e}"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "three decimals after commas": text(delimiter="\t", form="{:.3f}").replace(".", ","),
    "quoted": text(form='"{:.2f}"'),
    "quoted decimal commas": text(form='"{:.2f}"').replace(".", ";").replace(";", ","),
    "trailing": text(delimiter=";", end=";") + ";;;;\n\n",
    "units in cells": text(form="{:.2f}°C"),
    "row numbers": text(start="{n},"),
    "column numbers": ruler(0) + text(),
    "pandas": "," + ruler(0) + text(start="{n},"),
    "r": '"",' + ruler(form='"V{}"') + text(start='"{n}",'),
    "labelled corner": "y\\x," + ruler() + text(start="{n},"),
    "titles": "Wall 3, north\nSize,12,10\n\n" + text(),
    "totals": text() + "Mean" + ",1.0" * 11 + "\n",
    "statistics": "Min,Max,Mean,Std,Emissivity,,,,,,,\n1.5,9.5,5.1,1.0,0.95,,,,,,,\n\n" + text(),
    "column numbers below": text(start="{n},") + "," + ruler(),
    "words that are no quantity": "Raw brick wall, phase 2\nD:\\counts\\20 F.jpg\n" + text(),
    "unit below": text(IMAGE * 1.8 + 32, form="{:.4f}") + "\nTemperatures in °F of wall.jpg\n",
    "more such words": "Delta Hotel, signal box, phase B\nA different wall w/ EPS, NETD 30 mK\n"
    + text(),
    "unit of a reading": "Outdoors 35 °F\nAll values in °C\n" + text(),
    "code fence": f"```\n{text()}```\n",
    "fluke": FLUKE,
    "fluke in fahrenheit": "All temperatures in °F.\n" + text(IMAGE * 1.8 + 32, form="{:.4f}"),
    "flir tools": FLIR_TOOLS,
    "researchir": "Filename = a.seq\nUnits = Temperature (K)\nTime = 014:08:00:00.1\n\n"
    + text(IMAGE + 273.15, form="{:e}"),
    "irbis": irbis() + text(delimiter="\t", end="\t").replace(".", ","),
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_way_of_saving_gives_the_same_picture(saved, name, encoding):
    picture = read(saved(SAVED[name].replace("\n", "\r\n"), "wall.ASC", encoding))
    np.testing.assert_allclose(picture, IMAGE, atol=1e-4)
    assert not picture.attrs["warnings"]


def test_worksheets(workbook):
    numbered = [[None, *range(1, 13)], *([n, *row] for n, row in enumerate(IMAGE + 273.15, 1))]
    for rows in (IMAGE, [["Temperature [K]"], [], *numbered]):
        np.testing.assert_allclose(read(workbook(Info=[["a"]], Data=rows)), IMAGE, atol=1e-4)


def test_time_and_settings_come_from_the_titles(saved):
    assert read(saved(SAVED["irbis"])).time == np.datetime64("2026-02-03T14:05:09")
    attrs = read(saved(FLIR_TOOLS)).attrs
    assert (attrs["quantity"], attrs["emissivity"], attrs["distance_m"]) == ("surface", 0.95, 2)


@pytest.mark.parametrize("mark", ["", "NaN", "#VALUE!", "<-40.0", "---"])
@pytest.mark.parametrize("place", [(0, 0), (4, 5), (9, 11)])
def test_pixels_without_a_temperature(saved, mark, place):
    image = IMAGE.copy()
    image[place] = np.nan
    np.testing.assert_allclose(read(saved(text(image).replace("nan", mark))), image, atol=1e-4)


def test_smooth_and_whole_numbered_scenes_keep_their_edges(saved):
    rows, columns = np.mgrid[:10, :12]
    for image in (10.0 + rows + columns, 10 + rows / 2, 10 + columns / 2, np.full((3, 3), 20.0)):
        np.testing.assert_array_equal(read(saved(text(image))), image)


def test_frames_in_one_file(saved):
    frames = "".join(f"Frame {n}\n{text(IMAGE + n)}\n" for n in range(3))
    expected = IMAGE + np.arange(3)[:, None, None]
    np.testing.assert_allclose(read(saved(frames)), expected, atol=1e-4)
    cut = read(saved(frames[:-200]))
    assert (len(cut), cut.attrs["warnings"][0]["code"]) == (2, "truncated")


def test_a_changed_file_is_read_anew(saved):
    read(saved(text()))
    np.testing.assert_allclose(read(saved(text(IMAGE + 1))), IMAGE + 1, atol=1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (irbis("mK") + text(), "no temperatures.*mK"),
        ("Content=Phase\n" + text(), "no temperatures"),
        ("Units = Radiance (W/cm2-sr)\n" + text(), "no temperatures"),
        ("Units = Counts\n" + text(), "counts"),
        (text(IMAGE * 10 + 9000, form="{:.0f}"), "counts"),
        (text(IMAGE * 10 + 20, form="{:.0f}"), "whole numbers"),
        (irbis(height=11) + text(), "11 rows"),
        (text()[:-30], "line 10.*cut off"),
        (text().replace(f"{IMAGE[3, 3]:.2f}", "warm", 1), "'warm'"),
        (text(IMAGE + 20).replace(".", ","), "commas both"),
        ("in °C or °F\n" + text(), "both degC and degF"),
        (text(IMAGE[:3]) + "Area 2\n" + text(IMAGE[:5]), "interrupts"),
    ],
    ids=range(12),
)
def test_refusals_name_the_file_and_the_cause(saved, content, cause):
    with pytest.raises(IrkitError, match=f"Messung 1.csv.*{cause}"):
        read(saved(content))


def test_counts_can_be_asked_for(saved):
    counts = (IMAGE * 10 + 9000).round()
    path = saved("Units = Counts\n" + text(counts, form="{:.0f}"))
    np.testing.assert_array_equal(read(path, counts=True), counts)


@pytest.mark.parametrize(
    "content",
    [
        "Notes on the wall\nwritten in haste\n",
        "time\n0\n60\n120\n",
        "t,T_in,T_out\n" + text(IMAGE[:, :2], start="{n}0,"),
        text(np.tile(IMAGE[:, :3], (5, 1)), start="{n}0,"),
        "".join(f"{x},{y},{value}\n" for (y, x), value in np.ndenumerate(IMAGE)),
    ],
    ids=range(5),
)
def test_other_text_is_no_thermogram(saved, content):
    with pytest.raises(NotThermogramError):
        read(saved(content))


def test_edited_matrices_give_data_or_a_clear_error(saved):
    random = np.random.default_rng(3)
    contents = list(SAVED.values())
    for _ in range(300):
        content = contents[random.integers(len(contents))]
        at = random.integers(len(content))
        insert = "".join(random.choice(list('",;\t\n .-x'), random.integers(3)))
        try:
            picture = read(saved(content[:at] + insert + content[at + random.choice([1, 9999]) :]))
        except IrkitError as error:
            assert "Messung 1.csv" in str(error) and "damaged (" not in str(error)
        else:
            assert picture.size <= 11 * 13


@pytest.mark.parametrize(
    "title",
    [
        "Temp_F",
        "T / F",
        "Temperature scale: F",
        "Temperature oF",
        "Temperature, *F",
        "File: C:\\IR\\wall 1.jpg, temperatures in °F",
        "C:\\IR\\wall 1.jpg,°F",
        "Reflected temperature: 20 °C\nTemperature: °F",
    ],
)
def test_fahrenheit_in_a_title(saved, title):
    picture = read(saved(f"{title}\n" + text(IMAGE * 1.8 + 32, form="{:.4f}")))
    np.testing.assert_allclose(picture, IMAGE, atol=1e-4)


def test_a_room_in_unlabelled_fahrenheit_gets_a_warning(saved):
    path = saved(text(IMAGE + 60))
    assert [each["code"] for each in read(path).attrs["warnings"]] == ["assumed_unit"]
    assert not read(path, unit="degC").attrs["warnings"]


@pytest.mark.parametrize(
    "names", [("Émissivité ", "Temp. réfl. "), ("Emisividad", "Temperatura reflejada")]
)
def test_settings_in_other_languages(saved, names):
    attrs = read(saved(",{}:,0.9\n,{}:,15.0 °C\n\n".format(*names) + text())).attrs
    assert (attrs["quantity"], attrs["emissivity"], attrs["temp_reflected"]) == ("surface", 0.9, 15)


@pytest.mark.parametrize(("corner", "start"), [("", ""), (",", "{n},")])
def test_empty_columns_that_have_numbers_are_pixels(saved, corner, start):
    image = IMAGE.copy()
    image[:, [0, -2, -1]] = np.nan
    picture = read(saved(corner + ruler() + text(image, start=start).replace("nan", "")))
    np.testing.assert_allclose(picture, image, atol=1e-4)


@pytest.mark.parametrize("content", ["," * 11 + "\n" + text(), text(start=",")], ids=range(2))
def test_a_margin_that_may_be_pixels_gets_a_warning(saved, content):
    picture = read(saved(content))
    np.testing.assert_allclose(picture, IMAGE, atol=1e-4)
    assert "write NaN" in picture.attrs["warnings"][0]["message"]
