import re

import pytest
import tomlkit

import irkit
from irkit.bridges.junction import USUAL_REACH
from irkit.core import StudyError
from irkit.study import StudyDocument, load_study, parse_study
from irkit.study.file.inputs import input_files
from irkit.study.file.tables.faces import JunctionTable
from irkit.surface.moisture import LEAST_TEMPERATURE_FACTOR
from tests.study.planted import PSI, TABLES, study, write_study

CLEAN = tomlkit.dumps(TABLES)


def in_upper_case(text):
    return re.sub(r'^\[*\w+|"(steady|linear|surface)"', lambda m: m[0].upper(), text, flags=re.M)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("frames/", "frames\\").encode(),
        CLEAN.replace("frames/", "frames\\\\").encode(),
        in_upper_case(CLEAN).encode(),
        CLEAN.replace(" = ", "\xa0=\xa0").encode(),
    ],
    ids=["bom", "utf-16", "no bom", "cp1252", "backslash", "escaped", "upper case", "pasted"],
)
def test_a_study_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "study.toml").write_bytes(saved)
    assert load_study(tmp_path).model_dump() == study().model_dump()


@pytest.mark.parametrize("files", ["Frames\\New Wall.NPY", "frames/*.npy", "./frames"])
def test_paths_may_hold_any_script_and_letter_case(tmp_path, files):
    thermograms = TABLES["thermograms"] | {"files": files}
    path = write_study(tmp_path / "壁 [2026] é", thermograms=thermograms)
    assert irkit.run(path).zones["stud"].psi.value == pytest.approx(PSI, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("emissivity", "emisivity", r"\[wall\].*Did you mean 'emissivity'"),
        (
            "emissivity = 0.9",
            "emissivity = 90",
            r"\[wall\] emissivity: 90 .* less than or equal to 1",
        ),
        ("emissivity = 0.9", "emissivity = 0,9", "decimals with a point"),
        ('"steady"', "“steady”", "straight quotes"),
        ('"steady"', '"stedy"', "method: 'stedy' .*'steady'"),
        ('kind = "linear"', "", r"\[\[zones\]\] 'stud': kind is missing"),
        ("0.55, 0.6]", "0.55]", "'stud' rect_m: .* too few numbers"),
        ('"bolt"', '"stud"', "named 'stud'"),
        ("[[views]]", "[views]", r"write it as \[\[views\]\]"),
        ("format = 1", "format = 2", "Update it"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(tmp_path, old, new, words):
    assert old in CLEAN
    (tmp_path / "study.toml").write_text(CLEAN.replace(old, new), encoding="utf-8")
    with pytest.raises(StudyError, match=words):
        load_study(tmp_path)


@pytest.mark.parametrize(
    ("title", "encoding"), [("Стена", "cp1251"), ("外墙测量", "gbk"), ("テスト", "cp932")]
)
def test_another_code_page_is_refused_and_not_garbled(tmp_path, title, encoding):
    (tmp_path / "study.toml").write_text(CLEAN.replace("Außenwand", title), encoding=encoding)
    with pytest.raises(StudyError, match="Save it as UTF-8"):
        load_study(tmp_path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('title = "表面"\n'.encode("cp932"), "as UTF-8"),
        (b"\xff\xd8\xff\xe1" + bytes(range(32)), "irkit init"),
        (b"time;T\n0;20\n", "irkit init"),
        (b"```toml\n", "Delete it"),
        (b'method = "passive"\n[passive]\nstart = "22.02.2026"\n', "like 2026-01-31"),
    ],
    ids=range(5),
)
def test_the_advice_fits_the_mistake(tmp_path, content, words):
    (tmp_path / "study.toml").write_bytes(content)
    with pytest.raises(StudyError, match=words):
        load_study(tmp_path)


def test_every_path_may_be_written_as_windows_does(tmp_path):
    (tmp_path / "study.toml").write_text(r"""
        marks = [{ name = "a", seen = [{ file = "walk\north.tif" }, { file = "walk\top.tif" }] }]
        [[pictures]]
        study = "rooms\bath.toml"
        photo = "photos\front.jpg"
        remark = "one\ntwo"
    """)
    document = StudyDocument.open(tmp_path)
    picture = {"study": "rooms/bath.toml", "photo": "photos/front.jpg", "remark": "one\ntwo"}
    assert document.get("pictures") == [picture]
    seen = document.get("marks", 0, "seen")
    assert [each["file"] for each in seen] == ["walk/north.tif", "walk/top.tif"]


def test_a_moved_study_keeps_the_files_of_its_pictures_and_marks(tmp_path):
    text = """
        [[pictures]]
        thermograms = { blackbody = "table.csv" }
        [[marks]]
        seen = [{ file = "walk/a.tif" }, { file = "b.tif" }, { frame = 2 }]
    """
    document = StudyDocument(tmp_path / "study.toml", text)
    document.save(tmp_path / "copy" / "study.toml")
    assert document.get("pictures", 0, "thermograms", "blackbody") == "../table.csv"
    # A bare name is looked for among the frames, wherever those lie.
    seen = [{"file": "../walk/a.tif"}, {"file": "b.tif"}, {"frame": 2}]
    assert document.get("marks", 0, "seen") == seen


def test_a_picture_s_own_tables_are_among_a_building_s_inputs(tmp_path):
    picture = {"name": "hall", "file": "hall.ptw", "thermograms": {"blackbody": "table.csv"}}
    house = parse_study({"method": "building", "pictures": [picture]}, tmp_path / "house.toml")
    assert set(input_files(house)) == {tmp_path / "hall.ptw", tmp_path / "table.csv"}


def test_the_tables_have_the_defaults_of_the_science():
    assert JunctionTable(name="corner", faces=("wall", "left")).reach_m == USUAL_REACH
    assert study().survey.f_Rsi_limit == LEAST_TEMPERATURE_FACTOR
