"""Every binary file of the reference data against its answers."""

import hashlib
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import irkit
from irkit.io import NotThermogramError, read_photo
from tests.io.cameras.builders import codes


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "cameras"


@pytest.fixture(scope="module")
def files(folder):
    """Return the (path, answers) of the files of some formats."""
    listed = json.loads((folder / "expected.json").read_text())["files"]

    def of(*prefixes):
        found = [
            (folder / name, answers)
            for name, answers in listed.items()
            if name.startswith(prefixes) and "shape" in answers
        ]
        assert found
        return found

    return of


def first_frame(array):
    return (array if array.ndim == 2 else array[0]).values


def assert_matches(image, answers, tolerance, name):
    found = {"min": image.min(), "max": image.max(), "mean": image.mean(dtype=float)}
    for key, value in found.items():
        assert value == pytest.approx(answers[key], abs=tolerance), (name, key)
    for pixel in answers["pixels"].values():
        value = image[pixel["row"], pixel["col"]]
        assert value == pytest.approx(pixel["value"], abs=tolerance), (name, pixel)


def digest(counts):
    return hashlib.sha256(counts.astype("<u2").tobytes()).hexdigest()


FLIR = ("flir_jpeg", "flir_fff", "flir_seq", "flir_csq")


@pytest.mark.parametrize("kind", [*FLIR, "irb", "testo", "fluke", "infiray", "tiff"])
def test_temperatures(files, kind):
    for path, answers in files(kind):
        options = {"scale": 0.04, "unit": "K"} if answers.get("dtype") == "uint16" else {}
        array = irkit.read(path, **options)
        assert (array.dtype, array.attrs["format"]) == (np.float32, answers["format"])
        assert array.sizes.get("time", 1) == answers["frames"]
        image = first_frame(array)
        assert list(image.shape) == answers["shape"]
        assert_matches(image, answers["celsius"], answers["celsius"]["tolerance"], path.name)
        if exact := answers.get("celsius_single_path"):
            unclipped = first_frame(irkit.read(path, clip=False))
            assert_matches(unclipped, exact, exact["tolerance"], path.name)
        for key in ("stored_by_camera", "shown_by_camera"):
            if shown := answers.get(key):
                assert [image.min(), image.max()] == pytest.approx(
                    [shown["min_c"], shown["max_c"]], abs=shown["tolerance"]
                )


def test_every_pixel_equals_the_makers_export(files, folder):
    compared = 0
    for path, answers in files("flir_jpeg"):
        if answers["celsius"]["kind"] == "vendor":
            text = (folder / answers["vendor_export"]).read_text("utf-8-sig").replace(",", "\t")
            export = np.loadtxt(text.splitlines())
            array = irkit.read(path)
            np.testing.assert_allclose(array, export, atol=0.002, rtol=0, err_msg=path.name)
            assert ("clipped" in codes(array)) == ("clipped" in answers["celsius"])
            compared += 1
    assert compared == 12


@pytest.mark.parametrize("kind", [*FLIR, "ptw", "testo", "fluke", "dji", "tiff/uint16"])
def test_counts(files, kind):
    for path, answers in files(kind):
        counts = irkit.read(path, counts=True)
        assert (counts.dtype, counts.attrs["quantity"]) == (np.uint16, "counts")
        assert digest(first_frame(counts)) == answers["raw"]["sha256_uint16_le"], path.name
        if "raw_last_frame" in answers:
            assert_matches(counts[-1].values, answers["raw_last_frame"], 1e-3, path.name)
            assert str(counts.time.values[-1])[11:23] == answers["last_frame_time"]


@pytest.mark.parametrize("kind", [*FLIR, "irb", "ptw", "testo", "fluke", "dji", "infiray"])
def test_model_time_and_settings(files, kind):
    names = {"reflected_c": "temp_reflected", "air_c": "temp_air", "window_c": "temp_window"}
    for path, answers in files(kind):
        array = irkit.read(path, counts=True)
        json.dumps(array.attrs, allow_nan=False)
        assert array.attrs["model"] == answers.get("camera_model", "").strip(" *")
        if "capture_time" in answers:
            expected = pd.Timestamp(answers["capture_time"]).tz_localize(None)
            slack = pd.Timedelta(milliseconds=0 if expected.microsecond else 999)
            assert abs(pd.Timestamp(array.time.values.flat[0]) - expected) <= slack, path.name
        for key, value in answers["parameters"].items():
            if (name := names.get(key, key)) in array.attrs:
                assert array.attrs[name] == pytest.approx(value, abs=1e-3), (path.name, key)
        assert "emissivity" in array.attrs or kind == "dji"


def test_each_frame_of_a_sequence_has_its_own_pixels_and_time(files):
    for path, answers in files("flir_seq", "flir_csq"):
        counts, celsius = irkit.read(path, counts=True).load(), irkit.read(path).load()
        assert not codes(celsius)
        for index, frame in enumerate(answers["per_frame"]):
            assert digest(counts[index].values) == frame["sha256_uint16_le"]
            assert celsius.time[index] == pd.Timestamp(frame["time"]).tz_localize(None)
            mean = celsius[index].values.mean(dtype=float)
            assert mean == pytest.approx(frame["celsius_single_path_mean"], abs=0.002)


def test_sound_files_raise_no_warning(files):
    doubtful = {
        "b60_tower_balconies.jpg": {"clipped"},
        "t440_sky_clipped.jpg": {"clipped"},
        "ax8_pipe.jpg": {"clock_not_set"},
        "infracam_cables.jpg": {"clock_not_set"},
        "vue_pro_uncalibrated.jpg": {"implausible_temperatures"},
    }
    for path, _ in files(*FLIR, "irb", "testo", "fluke", "infiray", "tiff/float"):
        with warnings.catch_warnings(record=True, action="always") as issued:
            found = codes(irkit.read(path))
        assert found == doubtful.get(path.name, set()), path.name
        assert len(issued) == len(found)


def test_refusals_say_what_to_do(files, folder):
    for path in (folder / "flir_jpeg/not_radiometric.jpg", folder / "checkerboard/board_05.jpg"):
        with pytest.raises(NotThermogramError, match="no temperatures"):
            irkit.read(path)
    for kind, advice in {
        "dji": "DJI.*dji_irp.*TIFF",
        "ptw": "blackbody",
        "tiff/u": "scale",
    }.items():
        for path, _ in files(kind):
            with pytest.raises(irkit.IrkitError, match=f"{path.name}.*{advice}"):
                irkit.read(path)


def test_a_blackbody_at_150_degrees_reads_so_with_its_table(folder):
    table = folder / "ptw/jade_calibration_points.xml"
    path = folder / "ptw/jade_blackbody_150c.ptw"
    source = abs(irkit.read(path, counts=True)[0].values - 6681.0) < 5
    celsius = irkit.read(path, blackbody=table)
    assert celsius[0].values[source].mean() == pytest.approx(150, abs=2)
    assert "out_of_range" in codes(celsius)


@pytest.mark.parametrize(
    "name",
    [
        "flir_jpeg/flir_one_mug.jpg",
        "flir_jpeg/t640_fuses.jpg",
        "testo_bmt/testo871_ceiling_lamp.bmt",
        "infiray_irg/c200_series.irg",
    ],
)
def test_embedded_photos(folder, name):
    photo = read_photo(folder / name)
    assert (photo.dtype, photo.shape[2]) == (np.uint8, 3)
    assert photo.std() > 5
