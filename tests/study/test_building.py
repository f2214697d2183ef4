import csv
import json
import re
import zipfile
from datetime import datetime

import numpy as np
import pypdfium2
import pytest
import tomlkit
from PIL import Image

import irkit
from irkit.batch import run_batch
from irkit.bridges import annual_heat_loss, heat_loss_coefficient
from irkit.core import DataError, Estimate, FileError, StudyError, propagate
from irkit.study import load_results, load_study, parse_study
from irkit.surface import verdict
from tests.imaging.scenes import furnished_room, house_under_sky
from tests.io.cameras import builders
from tests.report.test_folder import Page
from tests.study import planted

CORE = 1 - np.exp(-2)  # of the stud in a furnished room, for each kelvin of its depth
TEXT = 'Семья "Ωmega" #let x = $a$ <b>*&amp;*</b> \\n =1+1'
WINDOW = {"rect_px": [122, 22, 208, 98]}
AIRS = {"air_in": 20, "air_out": 0}


def picture(name, file=None, **more):
    return {"name": name, "file": f"{file or name}.npy", "side": "inside", **more}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("house")
    for name, depth in (("cold", 8), ("cool", 3.5), ("warm", 0.6)):
        np.save(folder / f"{name}.npy", np.float32(furnished_room(stud_depth=depth)))
    np.save(folder / "front.npy", np.float32(house_under_sky()))
    Image.new("RGB", (1600, 1200), "teal").save(folder / "door.png")
    planted.write_study(folder / "wall")
    return folder


def run(site, pictures, **tables):
    shared = {"thermograms": {"quantity": "surface", "unit": "degC"}, "conditions": AIRS}
    study = {"method": "building", **shared, "pictures": pictures, **tables}
    return irkit.run(parse_study(study, site / "house.toml"))


@pytest.fixture(scope="module")
def house(site):
    spots = {"spots": [{"name": "glass", "at_px": [160, 60]}], "boxes": [{"name": TEXT, **WINDOW}]}
    pictures = [
        picture("warm", group="rooms", photo="door.png", taken=datetime(2026, 1, 14, 6, 30)),
        picture("lost"),
        picture("front", side="outside"),
        picture(TEXT, "cool", remark=TEXT),
        picture("cold", group="rooms", taken=datetime(2026, 1, 14, 7, 5), **spots),
    ]
    conditions = AIRS | {"humidity_in_pct": 50, "wind_m_s": 7}
    parts = [{"name": "roof", "area_m2": 100, "U": 0.2}]
    return run(site, pictures, conditions=conditions, report={"client": TEXT}, parts=parts)


@pytest.fixture(scope="module")
def saved(house, tmp_path_factory):
    return house.save(tmp_path_factory.mktemp("saved") / "results").parent


def test_the_coldest_point_is_on_the_stud_and_not_on_the_glass(saved):
    stored = json.loads((saved / "results.json").read_bytes())["pictures"]
    for name, depth, expected in (
        ("cold", 8, "fail"),
        (TEXT, 3.5, "unclear"),
        ("warm", 0.6, "pass"),
    ):
        assert stored[name]["f_Rsi"]["value"] == pytest.approx((18 - depth * CORE) / 20, abs=0.005)
        assert stored[name]["coldest_at"][0] == pytest.approx(50, abs=4)
        assert stored[name]["verdict"] == expected
    assert not {"f_Rsi", "verdict"} & stored["front"].keys()
    assert "lost.npy" in stored["lost"]["problem"]


def test_margins_follow_the_published_limits(house):
    coldest = house.pictures["cold"].coldest
    assert coldest.temp_surface.value - coldest.dew_point_margin.value == pytest.approx(
        9.3, abs=0.05
    )
    assert coldest.temp_surface.value - coldest.mould_margin.value == pytest.approx(12.6, abs=0.05)
    assert "humidity" in coldest.mould_margin.budget


def test_spots_and_boxes_read_what_is_left_out_too(house):
    readings = house.pictures["cold"].readings
    assert readings["glass"].temp_surface.value == pytest.approx(9, abs=0.15)
    pixels = furnished_room(stud_depth=8)[22:99, 122:209]
    box = [readings[TEXT].estimates[f"temp_{key}"].value for key in ("min", "surface", "max")]
    assert box == pytest.approx([pixels.min(), pixels.mean(), pixels.max()], abs=0.1)


def test_a_group_shares_a_scale_that_the_radiator_and_the_sky_do_not_set(house):
    scales = {name: each.facts.get("scale") for name, each in house.pictures.items()}
    assert scales["cold"] == scales["warm"] == pytest.approx([18 - 8 * CORE, 18.1], abs=0.2)
    assert scales[TEXT][0] == pytest.approx(18 - 3.5 * CORE, abs=0.2)
    assert scales["front"][0] > 1


def test_both_reports_say_the_same_and_keep_text_as_text(saved):
    page = Page((saved / "report.html").read_text("utf-8"))
    assert not {"b", "script"} & page.tags
    pdf = pypdfium2.PdfDocument(saved / "report.pdf")
    pages = [" ".join(each.get_textpage().get_text_range().split()) for each in pdf]
    for text in (" ".join(" ".join(page.texts).split()), " ".join(pages)):
        assert text.count(TEXT) >= 4
        assert "pictures taken 2026-01-14 06:30 to 07:05" in text
        assert "The conditions were not adequate (wind)" in text
        assert re.search(
            r"1 cold Fail .* Unclear .* 3 front .* 4 warm Pass .* 5 lost No result", text
        )
    assert "Findings, the most serious first" in pages[0]
    assert "Place and date" in pages[-1] + pages[-2]
    assert sum("Photo" in each for each in pages) == 1
    with (saved / "zones.csv").open(encoding="utf-8-sig") as file:
        assert {row["picture"] for row in csv.DictReader(file)} == {"warm", "front", TEXT, "cold"}


def test_saved_results_open_whole(house, saved):
    opened = load_results(saved)
    assert opened.to_dict()["pictures"] == json.loads(json.dumps(house.to_dict()["pictures"]))
    assert opened.summary().equals(house.summary())
    assert opened.parts["roof"].H.value == pytest.approx(20)
    np.testing.assert_array_equal(*(each.pictures[TEXT].shown_wall() for each in (opened, house)))


def test_a_signed_pdf_is_not_replaced(house, tmp_path):
    house.save(tmp_path)
    with (tmp_path / "report.pdf").open("ab") as file:
        file.write(b"signed")
    assert list(house.obstacles(tmp_path)) == ["report.pdf"]
    with pytest.raises(FileError, match=r"report\.pdf"):
        house.save(tmp_path)


def test_areas_and_findings_can_be_added_and_removed(site):
    stud = {"rect_px": [0, -20, 100, 400]}
    found = run(
        site,
        [
            picture("no stud", "cool", excluded=[stud]),
            picture("glass", "cool", included=[WINDOW]),
            picture("all", "cool", survey={"envelope": "all"}),
            picture("struck", "cool", survey={"dismiss_px": [[52, 90]], "f_Rsi_limit": 0.5}),
        ],
    ).pictures
    factors = [each.coldest.f_Rsi.value for each in found.values()]
    assert factors == pytest.approx([0.9, 0.45, 0.45, (18 - 3.5 * CORE) / 20], abs=0.02)
    assert list(found["no stud"].zones) == list(found["struck"].zones) == ["sound"]
    assert found["no stud"].zones["sound"].region.bounds[0] > 100
    assert found["struck"].coldest.verdict == "pass"


def test_what_is_excluded_stays_out_of_a_sound_zone_and_of_psi(tmp_path):
    wall = planted.SURFACE.copy()
    wall[25:35, 80:90] = 40
    lamp = [{"rect_m": [0.79, 0.24, 0.91, 0.36]}]
    zones = irkit.run(planted.write_study(tmp_path, wall, excluded=lamp)).zones
    assert zones["sound"].temp_surface.value == pytest.approx(planted.SOUND, abs=1e-3)
    assert len(zones["sound"].region.vertices) == 4
    assert zones["stud"].psi.value == pytest.approx(planted.PSI, rel=0.01)
    with pytest.raises(StudyError, match=r"within an .* area"):
        irkit.run(planted.write_study(tmp_path, excluded=[{"rect_m": [0.7, 0.1, 1, 0.7]}]))


def test_conditions_come_from_the_log_by_time_unless_a_picture_has_its_own(site):
    rows = (f"2026-01-{13 + hour // 24} {hour % 24:02}:00,20,{-hour / 2}" for hour in range(36))
    (site / "log.csv").write_text("\n".join(["time,in,out", *rows]))
    at = {hour: datetime(2026, 1, 14, hour) for hour in (0, 8, 23)}
    results = run(
        site,
        [
            picture("early", "cool", taken=at[0]),
            picture("late", "cool", taken=at[8]),
            picture("own", "cool", taken=at[8], conditions={"air_out": 5}),
            picture("unlogged", "cool", taken=at[23]),
            picture("untimed", "cool"),
        ],
        log={"file": "log.csv", "air_in": "in", "air_out": "out"},
    )
    outdoors = [
        results.pictures[name].conditions["Outdoor air"] for name in ("early", "late", "own")
    ]
    assert list(map(float, outdoors)) == [-12, -16, 5]
    codes = [each.code for each in results.warnings]
    assert {"picture_failed", "untimed_picture", "inadequate_conditions"} <= set(codes)
    assert [each["met"] for each in results.facts["adequacy"]] == [True, None, None, False, None]


def test_a_side_is_found_if_missing_and_refused_if_wrong(site):
    unstated = {"name": "unstated", "file": "front.npy"}
    results = run(site, [unstated, picture("front"), picture("warm", photo="warm.npy")])
    assert results.pictures["unstated"].facts["side"] == "outside"
    assert "from inside" in results.pictures["front"].facts["problem"]
    assert {each.code for each in results.warnings} == {
        "assumed_side",
        "picture_failed",
        "no_photo",
    }
    with pytest.raises(StudyError, match=r"none gave a result.*lost\.npy"):
        run(site, [picture("lost")])


def test_a_wall_warmer_than_the_room_is_doubted(site):
    results = run(site, [picture("warm", conditions={"air_in": 15})])
    assert [each.code for each in results.warnings] == ["wall_warmer_than_room"]


def test_a_contact_probe_decides_an_unclear_verdict(site):
    probes = [{"rect_px": [90, 60, 105, 80], "temperature": 19}]
    settings = {"quantity": "apparent"}, {"emissivity": 1}
    results = run(site, [picture("cool", probes=probes)], thermograms=settings[0], wall=settings[1])
    coldest = results.pictures["cool"].coldest
    assert coldest.f_Rsi.value == pytest.approx((19 - 3.5 * CORE) / 20, abs=0.005)
    assert coldest.verdict == "pass"


def test_the_heat_loss_sums_measured_and_given_parts(site):
    parts = [
        {"name": "walls", "picture": "wall", "area_m2": 100},
        {"name": "studs", "picture": "wall", "length_m": 50},
        {"name": "bolts", "picture": "wall", "zone": "bolt", "count": 500},
        {"name": "windows", "U": 1.2, "area_m2": 20},
        {"name": "unknown", "picture": "lost", "length_m": 3},
    ]
    pictures = [{"name": "wall", "study": "wall"}, picture("lost")]
    results = run(site, pictures, parts=parts, building={"degree_days": 3000})
    H = 100 * planted.U + 50 * planted.PSI + 500 * planted.CHI + 24
    assert results.totals["H"].value == pytest.approx(H, rel=1e-3)
    assert results.totals["annual_heat_loss"].value == pytest.approx(72 * H, rel=1e-3)
    assert results.parts["windows"].share.value == pytest.approx(24 / H, rel=1e-3)
    assert "part_left_out" in [each.code for each in results.warnings]
    assert results.pictures["wall"].coldest.f_Rsi.value == pytest.approx(
        planted.SURFACE.min() / 20, abs=0.01
    )
    assert {"wall/study.toml", "wall/frames/new wall.npy"} <= set(results.inputs)
    with pytest.raises(StudyError, match="'cool' measures no ψ"):
        run(site, [picture("cool")], parts=[{"name": "a", "picture": "cool", "length_m": 1}])


def test_one_instrument_is_one_error_and_two_are_two(site):
    other = {"instruments": {"camera": "B", "air_in": "B"}}
    found = run(
        site,
        [picture("a", "cool"), picture("b", "cool"), picture("c", "cool", **other)],
        thermograms={"quantity": "apparent"},
        wall={"emissivity": 1},
    ).pictures
    a, b, c = (each.coldest.f_Rsi for each in found.values())
    shared, apart = (propagate(np.subtract, a, each, unit="1").u for each in (b, c))
    assert shared == pytest.approx(np.sqrt(2) * abs(a.budget["emissivity, in a"]), rel=0.02)
    assert apart == pytest.approx(np.sqrt(2) * a.u, rel=0.02)
    assert a.budget.keys() & c.budget.keys() == {"outdoor air probe"}


def test_the_formulas():
    U = Estimate(0.5, "W/(m2 K)", {"meter": 0.03})
    assert heat_loss_coefficient([(U, 10), (U, 30)]).u == pytest.approx(1.2)
    other = Estimate(0.5, "W/(m2 K)", {"other meter": 0.04})
    assert heat_loss_coefficient([(U, 10), (other, 10)]).u == pytest.approx(0.5)
    assert annual_heat_loss(1000, 1).value == 24
    with pytest.raises(DataError, match="degree_days"):
        annual_heat_loss(1, -1)
    factors = (Estimate(value, "1", {"camera": 0.05}) for value in (0.59, 0.61, 0.79, 0.81))
    assert [verdict(each, 0.7) for each in factors] == ["fail", "unclear", "unclear", "pass"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pictures": []}, r"needs a \[\[pictures\]\]"),
        ({"pictures": [picture("a"), picture("a")]}, "named 'a'"),
        ({"pictures": [{"name": "a"}]}, "either file"),
        ({"pictures": [{"name": "a", "study": "s", "emissivity": 0.9}]}, "Move emissivity"),
        ({"pictures": [picture("a", scale=[20, 10])]}, "cold to warm"),
        ({"excluded": [WINDOW]}, "cannot share excluded"),
        ({"thermograms": {"files": "a.jpg"}}, "each picture its file"),
        ({"parts": [{"name": "p", "area_m2": 1, "psi": 1}]}, "either U or picture"),
        ({"parts": [{"name": "p", "U": 1}]}, "one of area_m2"),
        ({"parts": [{"name": "p", "count": 1, "picture": "A"}]}, "Did you mean 'a'"),
        ({"method": "survey", "thermograms": {"files": "a.jpg"}}, 'need method = "building"'),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(StudyError, match=message):
        parse_study({"method": "building", "pictures": [picture("a")], **changes})


def test_init_writes_a_building_for_different_pictures(site, cli, tmp_path):
    for name in ("cold", "front"):
        (tmp_path / f"{name}.npy").write_bytes((site / f"{name}.npy").read_bytes())
    (tmp_path / "cut.npy").write_bytes((site / "cold.npy").read_bytes()[:999])
    assert cli("init", tmp_path, "-o", tmp_path).code == 0
    sides = {each.name: each.side for each in load_study(tmp_path).pictures}
    assert sides == {"cold": "inside", "front": "outside", "cut": None}
    file = tmp_path / "study.toml"
    file.write_text(re.sub(r"^# (?=\[|\w+ = )", "", file.read_text("utf-8"), flags=re.M), "utf-8")
    outcome = cli("run", tmp_path)
    assert "f_Rsi: fail" in outcome.out
    assert "'cut' gave no result" in outcome.out + outcome.err
    assert (tmp_path / "results" / "report.pdf").read_bytes().startswith(b"%PDF")


def test_a_batch_has_the_same_order(site, tmp_path, quick_report):
    template = tmp_path / "template.toml"
    tables = {"method": "survey", "conditions": AIRS, "thermograms": {"quantity": "surface"}}
    template.write_text(tomlkit.dumps(tables))
    summary = run_batch(sorted(site.glob("*.npy")), tmp_path / "out", template=template, workers=1)
    assert list(summary.name) == ["cold", "cool", "front", "warm"]
    assert list(summary.verdict.fillna("")) == ["fail", "unclear", "", "pass"]


def test_any_study_gives_a_pdf_and_drops_it_when_stale(tmp_path, cli):
    study = planted.write_study(tmp_path, method="survey", zones=None, report={"surveyor": "N. N."})
    assert cli("run", study, "--pdf").code == 0
    pdf = pypdfium2.PdfDocument((tmp_path / "results" / "report.pdf").read_bytes())
    text = " ".join(page.get_textpage().get_text_range() for page in pdf)
    assert "Bridges found" in text
    assert text.count("N. N.") == 2
    assert cli("run", study).code == 0
    assert not (tmp_path / "results" / "report.pdf").exists()


def test_five_real_pictures(shared_data):
    files = sorted((shared_data / "cameras" / "irb").glob("variocam_*.irb"))
    pictures = [{"name": each.stem.removeprefix("variocam_"), "file": str(each)} for each in files]
    tables = {"method": "building", "conditions": {"air_in": 19.5, "air_out": 0}}
    found = irkit.run(parse_study(tables | {"pictures": pictures})).pictures
    assert found["facade"].coldest is None
    corner = found["window_corner"].coldest
    assert (corner.verdict, corner.f_Rsi.value) == ("fail", pytest.approx(0.60, abs=0.015))
    assert corner.at == pytest.approx((380, 320), abs=25)  # model-labelled: the reveal's corner
    assert np.isnan(found["window_corner"].shown_wall()[:280, :320]).all()


def test_a_damaged_photo_does_not_cost_a_picture_its_result(tmp_path):
    whole = builders.is2(builders.wall((48, 64)), compression=zipfile.ZIP_STORED)
    (tmp_path / "hall.is2").write_bytes(whole.replace(b"JFIF", b"junk"))
    results = run(tmp_path, [{"name": "hall", "file": "hall.is2"}], thermograms={})
    assert "no_photo" in {each.code for each in results.pictures["hall"].warnings}
    assert "temperature" in results.pictures["hall"].maps
