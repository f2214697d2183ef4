"""TIFF and Zarr keep pixels, times and settings, and are written a piece at a time."""

import tracemalloc

import dask
import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import irkit
from irkit.core import DataError, FileError
from irkit.io import NotThermogramError, write_tiff, write_zarr, writers
from tests.io.cameras import builders as make
from tests.io.cameras.builders import codes

FILM = np.array([make.wall(seed=n) + n / 10 for n in range(40)], np.float32)
each_writer = pytest.mark.parametrize("write", [write_tiff, write_zarr])


@each_writer
@pytest.mark.parametrize("frames", [0, slice(1), slice(4), slice(None)], ids=str)
def test_a_written_file_reads_like_its_source(saved, tmp_path, write, frames):
    source, out = saved(make.sequence(FILM)), tmp_path / "out"
    write(out, irkit.read(source)[frames])
    xr.testing.assert_equal(irkit.read(out), irkit.read(source)[frames])
    other = {"emissivity": 0.8, "temp_reflected": -10.0, "distance_m": 0}
    assert_allclose(irkit.read(out, **other), irkit.read(source, **other)[frames], atol=1e-4)


@each_writer
def test_counts_and_settings_that_vary_are_kept(saved, tmp_path, write):
    source = saved(make.flir(FILM[0]) + make.flir(FILM[0], emissivity=0.7))
    write(tmp_path / "out", irkit.read(source, counts=True))
    assert_allclose(irkit.read(tmp_path / "out"), irkit.read(source), atol=1e-4)


def test_a_correction_by_a_map_is_not_made_twice(saved, tmp_path):
    surface = irkit.read(saved(make.flir(FILM[0])), emissivity=np.full(FILM[0].shape, 0.8))
    write_tiff(tmp_path / "out", surface)
    again = irkit.read(tmp_path / "out", emissivity=0.8)
    assert_array_equal(again, surface)
    assert codes(again) == {"already_corrected"}


def test_other_programs_read_them(saved, tmp_path):
    array = irkit.read(saved(make.sequence(FILM[:4])))
    write_tiff(tmp_path / "a.tif", array)
    write_zarr(tmp_path / "a.zarr", array)
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        assert not tiff.is_bigtiff
        assert_array_equal([page.asarray() for page in tiff.pages], array.values, strict=True)
    xr.testing.assert_equal(xr.open_zarr(tmp_path / "a.zarr", consolidated=False)["values"], array)


def test_bigtiff_when_needed(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "_CLASSIC_TIFF_BYTES", FILM.nbytes)
    write_tiff(tmp_path / "a.tif", FILM)
    assert (tmp_path / "a.tif").read_bytes().startswith(b"II+")
    assert_array_equal(irkit.read(tmp_path / "a.tif"), FILM)


@each_writer
def test_a_map_of_flux_is_not_taken_for_temperatures(tmp_path, write):
    write(tmp_path / "out", FILM[0], units="W/m2")
    with pytest.raises(NotThermogramError, match="W/m2"):
        irkit.read(tmp_path / "out")


@each_writer
def test_a_failure_leaves_the_older_output(saved, tmp_path, write):
    files = [saved(make.npy(FILM), "in/a.npy"), saved(make.npy(FILM + 273), "in/b.npy")]
    write(tmp_path / "out", FILM)
    with pytest.raises(DataError):
        write(tmp_path / "out", irkit.read(files))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out"]
    assert_array_equal(irkit.read(tmp_path / "out"), FILM)


def test_zarr_replaces_no_other_folder(saved):
    with pytest.raises(FileError, match="other files"):
        write_zarr(saved(b"notes", "folder/notes.txt").parent, FILM)


@each_writer
def test_a_stack_is_never_whole_in_memory(saved, tmp_path, write):
    array = irkit.read([saved(make.npy(np.full((480, 640), 20, "f4")))] * 90)
    write(tmp_path / "out", array[:1])  # so that imports are not counted
    tracemalloc.start()
    try:
        with dask.config.set(num_workers=2):
            write(tmp_path / "out", array)
        assert tracemalloc.get_traced_memory()[1] < array.nbytes / 2
    finally:
        tracemalloc.stop()


def test_a_worker_process_gives_the_same(saved, tmp_path):
    distributed = pytest.importorskip("distributed")
    array = irkit.read(saved(make.sequence(FILM)))
    alone = array.values
    cluster = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(threads_per_worker=2, processes=True, **cluster):
        assert_array_equal(array.values, alone)
        write_tiff(tmp_path / "a.tif", array)
        write_zarr(tmp_path / "a.zarr", array)
    assert_array_equal(irkit.read(tmp_path / "a.tif"), alone)
    assert_array_equal(irkit.read(tmp_path / "a.zarr"), alone)
