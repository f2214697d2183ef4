import random
import re
import tomllib
from datetime import datetime

import numpy as np
import pytest

from irkit.core import StudyError
from irkit.study import load_study
from irkit.study.file.document import StudyDocument
from irkit.study.file.load import locate

STUDY = """\
# Flat 4, north wall
format = 1
method = "steady"   # it froze all week

[thermograms]
files = "frames/*.csv"

# Measured with tape
[Wall]
Emissivity = 0.90  # plaster

# The reference
[[zones]]
name = "sound"
kind = "sound"
rect_px = [1, 1, 5, 5]

# Behind the wardrobe
[[zones]]
name = "stud"
kind = "linear"
rect_px = [6, 1, 9, 5]

[[zones.flux_meters]]
flux = 8.0
share = 1.0

# Borrowed logger
[log]
file = "logger.csv"
"""
TERSE = """\
method = "steady"
wall.emissivity = 0.9  # plaster
wall.U = 0.3
thermograms = { files = "a.jpg" }
zones = [{ name = "sound", kind = "sound", rect_px = [1, 1, 5, 5] }]"""


@pytest.fixture
def document(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    return StudyDocument.open(tmp_path)


def test_an_edit_changes_only_its_value(document):
    document.set("wall", "emissivity", value=np.float64(0.93))
    assert document.text == STUDY.replace("0.90", "0.93")
    assert document.study().wall.emissivity == 0.93


def test_setting_what_is_there_keeps_its_spelling(document):
    document.set("wall", "emissivity", value=0.9)
    document.set("zones", 0, "rect_px", value=(1.0, 1.0, 5.0, 5.0))
    document.set("mirror", "view", value=None)
    assert document.text == STUDY


def test_additions_leave_comments_above_their_tables(document):
    document.set("wall", "U", value=0.3)
    document.append("zones", {"name": "bolt", "kind": "point", "rect_px": [1, 6, 3, 8]})
    assert "U = 0.3\n\n# The reference\n[[zones]]" in document.text
    assert "rect_px = [1, 6, 3, 8]\n\n# Borrowed logger\n[log]" in document.text


@pytest.mark.parametrize("keys", [("zones", 0), ("zones", 1), ("zones",), ("wall",)])
def test_removing_a_table_keeps_the_comments_around_it(document, keys):
    document.set(*keys, value=None)
    assert re.findall("^#.*", document.text, re.M) == re.findall("^#.*", STUDY, re.M)
    assert "# Borrowed logger\n[log]" in document.text
    assert len(document.study().zones) == {("zones",): 0, ("wall",): 2}.get(keys, 1)


@pytest.mark.parametrize("text", [STUDY.lower(), TERSE, ""])
@pytest.mark.parametrize("seed", range(8))
def test_random_edits_do_to_the_text_what_they_do_to_a_dictionary(text, seed):
    choose, document = random.Random(seed), StudyDocument("study.toml", text.lower())
    expected = tomllib.loads(text.lower())
    for step in range(25):
        zones = expected.setdefault("zones", [])
        table, key = choose.choice(["wall", "thermograms", "mirror"]), choose.choice("uab")
        action, number = choose.randrange(7), choose.randrange(len(zones) or 1)
        if action == 0:
            zones.append({"name": f'"ψ" \\ {step}', "polygon_m": [[0, 1.5], [2, 3]]})
            document.append("zones", zones[-1])
        elif action == 1 and zones:
            del zones[number]
            document.set("zones", number, value=None)
        elif action == 2 and zones:
            zones[number][key] = step
            document.set("zones", number, key, value=step)
        elif action == 3:
            expected.pop(table, None)
            document.set(table, value=None)
        elif action == 4:
            expected.get(table, {}).pop(key, None)
            document.set(table, key, value=None)
        elif action == 5:
            expected["title"] = str(step)
            document.set("title", value=str(step))
        else:
            expected.setdefault(table, {})[key] = datetime(2026, 1, 1 + step)
            document.set(table, key, value=expected[table][key])
        found = tomllib.loads(document.text)
        assert {k: v for k, v in found.items() if v} == {k: v for k, v in expected.items() if v}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_from_notepad_opens_and_keeps_its_line_ends(tmp_path, encoding):
    text = STUDY.replace("Flat 4", "Küche").replace("frames/", "frames\\")
    (tmp_path / "study.toml").write_text(text, encoding, newline="\r\n")
    document = StudyDocument.open(tmp_path)
    document.set("wall", "U", value=0.3)
    document.save()
    saved = document.path.read_bytes().decode()
    assert saved.startswith("# Küche")
    assert saved.count("\n") == saved.count("\r\n")
    assert load_study(tmp_path).thermograms.files == "frames/*.csv"


def test_paths_follow_a_study_that_is_saved_elsewhere(document, tmp_path):
    elsewhere = (tmp_path / "far" / "b.jpg").as_posix()
    document.set("thermograms", "files", value=["frames/*.csv", elsewhere])
    document.set("thermograms", "times", value=["2026-01-14T08:00:00"])
    document.save(tmp_path / "copies" / "second.toml")
    study = load_study(document.path)
    assert study.thermograms.files == ["../frames/*.csv", elsewhere]
    assert study.thermograms.times == [datetime(2026, 1, 14, 8)]
    assert locate(study, study.log.file).resolve() == tmp_path / "logger.csv"
    assert (tmp_path / "study.toml").read_text() == STUDY


def test_a_change_by_someone_else_is_noticed(document):
    assert not document.would_overwrite
    document.path.write_text(STUDY + "# later\n")
    assert document.would_overwrite
    document.save()
    assert not document.would_overwrite


def test_bad_toml_is_explained(tmp_path):
    (tmp_path / "study.toml").write_text("[wall]\nemissivity = 0,9\n")
    with pytest.raises(StudyError, match="decimals with a point"):
        StudyDocument.open(tmp_path)
