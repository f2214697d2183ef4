import re

import pytest
import tomlkit

import irkit
from irkit.core import StudyError
from irkit.study import load_study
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
