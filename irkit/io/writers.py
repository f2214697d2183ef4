"""Maps and stacks to TIFF and Zarr, a few frames at a time, so that memory stays flat."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from irkit import __version__
from irkit.core import DataError, FileError
from irkit.core.pictures import as_frames, is_lazy, unlabelled
from irkit.core.progress import dask_progress
from irkit.io import metadata
from irkit.io.atomic import staged
from irkit.io.formats import zarr_store
from irkit.io.sources import PathLike

SOFTWARE = f"irkit {__version__}"
# Offsets in a classic TIFF have 32 bits; each frame's directory and time take some room too.
_CLASSIC_TIFF_BYTES = 4_000_000_000
_BYTES_BESIDE_A_FRAME = 512


def write_tiff(
    path: PathLike, array: ArrayLike, *, units: str | None = None, compress: bool = False
) -> None:
    """Write a map or a stack as float32 TIFF, or BigTIFF if it needs more than 4 GB.

    Parameters
    ----------
    path : path
        Appears whole or not at all.
    array : DataArray or array_like
        [row, column] or [time, row, column]; a lazy stack is streamed. A DataArray's coordinates,
        times and settings are stored too, so that `read` never corrects the file twice. Its pixel
        size and its usual time step are written as ImageJ reads them.
    units : str, optional
        Of a map that is not in °C, such as "W/m2"; by default ``array.attrs["units"]``.
    compress : bool
        Pack a single map without loss, by Deflate. A stack is never packed, so that ImageJ can open
        it as a virtual one.
    """
    is_packed = compress and np.ndim(array) == 2
    write_all(_PackedTiff if is_packed else _open_tiff, {Path(path): array}, units)


def write_zarr(path: PathLike, array: ArrayLike, *, units: str | None = None) -> None:
    """Write a map or a stack as a compressed float32 Zarr store, one chunk for each frame.

    `read` and ``xarray.open_zarr(path, consolidated=False)`` both open it, with its coordinates.
    The parameters are those of :func:`write_tiff`. An older store is replaced; any other folder is
    left alone.
    """
    write_all(_open_zarr, {Path(path): array}, units)


def write_all(
    opener: Callable[..., Any], arrays: Mapping[Path, Any], units: str | None = None
) -> None:
    """Write several arrays in one pass, each chunk as soon as the Dask scheduler has made it."""
    for path in arrays:
        store = opener is _open_zarr and path.is_dir() and zarr_store.recognise(path, b"")
        if path.is_dir() and any(path.iterdir()) and not store:
            raise FileError(f"{path}: is a folder with other files in it. Choose another name.")
    with ExitStack() as drafts:
        stacks, targets = [], []
        for path, array in arrays.items():
            data, stored = _prepared(array, units)
            target = opener(
                drafts.enter_context(staged(path)).absolute(), array, data.shape, stored
            )
            if is_lazy(data) and data.ndim == 3:
                stacks.append(data.rechunk({1: -1, 2: -1}))
                targets.append(target)
            else:
                target[(slice(None),) * data.ndim] = np.asarray(data, np.float32)
        if stacks:
            import dask.array as da

            task = f"Writing {next(iter(arrays)).name}"
            da.store(stacks, targets, lock=False, callbacks=dask_progress(task))


def _open_tiff(path: Path, array: Any, shape: tuple[int, ...], stored: dict[str, Any]) -> Any:
    place = _create_tiff(path, array, shape, stored, returnoffset=True)
    return _TiffFrames(path, place[0])


def _create_tiff(
    path: Path, array: Any, shape: tuple[int, ...], stored: dict[str, Any], **options: Any
) -> Any:
    import tifffile

    frames = shape[0] if len(shape) == 3 else 1
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*nonconformant BigTIFF")  # as ImageJ's form has none
        return tifffile.imwrite(
            path,
            shape=shape,
            dtype="<f4",
            byteorder="<",
            photometric="minisblack",
            bigtiff=4 * math.prod(shape) + frames * _BYTES_BESIDE_A_FRAME > _CLASSIC_TIFF_BYTES,
            software=SOFTWARE,
            **options,
            **(_for_imagej(array, shape, stored) or {"metadata": {"irkit": stored}}),
        )


def _for_imagej(array: Any, shape: tuple[int, ...], stored: dict[str, Any]) -> dict[str, Any]:
    """Return tifffile's options for a pixel size and a time step, if there is either."""
    about: dict[str, Any] = {}
    options: dict[str, Any] = {}
    plane, step = stored.get("plane"), stored.get("pixel_m")
    if plane and plane["units"] != "px":
        x, y = np.array(plane["x"]), np.array(plane["y"])
        steps = [np.ptp(each) / (len(each) - 1) for each in (x, y) if len(each) > 1] or [step or 0]
        if min(steps) > 0:
            origins = 0.5 - x[0] / steps[0], 0.5 - y[0] / steps[-1]  # in pixels, to a corner
            about = {
                "unit": plane["units"],
                "xorigin": round(origins[0], 6),
                "yorigin": round(origins[1], 6),
            }
            options["resolution"] = 1 / steps[0], 1 / steps[-1]
    elif step:
        about, options = {"unit": "m"}, {"resolution": (1 / step, 1 / step)}
    if len(stored.get("times", ())) > 1:
        gaps = np.diff(array["time"].values) / np.timedelta64(1, "s")
        if (gaps := gaps[gaps > 0]).size:
            about["finterval"] = float(np.median(gaps))
    if not about:
        return {}
    about |= {"axes": "TYX"[-len(shape) :], "Info": json.dumps({"shape": shape, "irkit": stored})}
    return options | {"imagej": True, "metadata": about}


def _open_zarr(path: Path, array: Any, shape: tuple[int, ...], stored: dict[str, Any]) -> Any:
    import zarr
    from zarr.codecs import ZstdCodec

    dims = ("time", "y", "x")[-len(shape) :]
    coords = metadata.labels(stored, shape[0])[0]
    if isinstance(array, xr.DataArray) and "time" in array.coords:
        coords["time"] = dims[: array["time"].ndim], array["time"].values
    group = xr.Dataset(coords=coords, attrs={"software": SOFTWARE})
    group.to_zarr(path, consolidated=False, zarr_format=3)
    return zarr.open_group(path, mode="a").create_array(
        zarr_store.ARRAY,
        shape=shape,
        chunks=(1, *shape[-2:])[-len(shape) :],
        dtype="float32",
        fill_value=np.nan,
        compressors=ZstdCodec(level=1, checksum=True),
        dimension_names=dims,
        attributes={"units": stored.get("units", ""), "irkit": stored},
        config={"write_empty_chunks": True},  # so that a missing chunk means damage
    )


WRITERS = {
    suffix: partial(write_all, opener)
    for suffix, opener in {".tif": _open_tiff, ".tiff": _open_tiff, ".zarr": _open_zarr}.items()
}
"""For each suffix, what writes arrays to their paths."""


def _prepared(array: Any, units: str | None) -> tuple[Any, dict[str, Any]]:
    """Return the NumPy or Dask array to write, and its description."""
    if not isinstance(array, xr.Dataset) and (np.ndim(array) not in (2, 3) or 0 in np.shape(array)):
        raise DataError(
            f"A map is [row, column] or [time, row, column], not of shape {np.shape(array)}."
        )
    frames, stored = as_frames(array), {}
    if isinstance(frames, xr.DataArray):
        stored = json.loads(json.dumps(metadata.describe(frames), default=lambda v: v.tolist()))
    return unlabelled(frames), stored | ({} if units is None else {"units": units})


class _PackedTiff:
    """A TIFF that is written when its one map is given."""

    def __init__(self, *description: Any) -> None:
        # A predictor would need more than tifffile alone, and packs a camera's few levels worse.
        packing: dict[str, Any] = {
            "compression": "zlib",
            "compressionargs": {"level": 1},
            "maxworkers": 1,
        }
        self._write = partial(_create_tiff, *description, **packing)

    def __setitem__(self, region: tuple[slice, ...], values: NDArray) -> None:
        self._write(data=values)


@dataclass(frozen=True)
class _TiffFrames:
    """The pixels of a TIFF, into which any thread or process may write whole frames."""

    path: Path
    start: int

    def __setitem__(self, region: tuple[slice, ...], frames: NDArray) -> None:
        pixels = np.ascontiguousarray(frames, "<f4")
        skipped = (region[0].start or 0) * pixels[0].nbytes
        with self.path.open("r+b") as file:
            file.seek(self.start + skipped)
            file.write(pixels.data)
