"""Maps and stacks to TIFF and Zarr, a few frames at a time, so that memory stays flat."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, FileError
from irkit.core.progress import dask_progress
from irkit.io import metadata
from irkit.io.atomic import staged
from irkit.io.formats import zarr_store
from irkit.io.sources import PathLike

# Offsets in a classic TIFF have 32 bits; each frame's directory and time take some room too.
_CLASSIC_TIFF_BYTES = 4_000_000_000
_BYTES_BESIDE_A_FRAME = 512


def write_tiff(path: PathLike, array: ArrayLike, *, units: str | None = None) -> None:
    """Write a map or a stack as float32 TIFF, or BigTIFF if it needs more than 4 GB.

    Parameters
    ----------
    path : path
        Appears whole or not at all.
    array : DataArray or array_like
        [row, column] or [time, row, column]; a lazy stack is streamed. A DataArray's times and
        settings are stored too, so that `read` never corrects the file twice.
    units : str, optional
        Of a map that is not in °C, such as "W/m2"; by default ``array.attrs["units"]``.
    """
    import tifffile

    data, stored = _prepared(array, units)
    frames = data.shape[0] if data.ndim == 3 else 1
    with staged(Path(path)) as draft:
        place = tifffile.imwrite(
            draft,
            shape=data.shape,
            dtype="<f4",
            byteorder="<",
            photometric="minisblack",
            bigtiff=4 * data.size + frames * _BYTES_BESIDE_A_FRAME > _CLASSIC_TIFF_BYTES,
            metadata={"irkit": stored},
            software="irkit",
            returnoffset=True,
        )
        assert place is not None
        _store(data, _TiffFrames(draft.absolute(), place[0]), f"Writing {draft.name}")


def write_zarr(path: PathLike, array: ArrayLike, *, units: str | None = None) -> None:
    """Write a map or a stack as a compressed float32 Zarr store, one chunk for each frame.

    `read` and ``xarray.open_zarr(path, consolidated=False)`` both open it. The parameters are
    those of :func:`write_tiff`. An older store is replaced; any other folder is left alone.
    """
    import zarr
    from zarr.codecs import ZstdCodec

    target = Path(path)
    if target.is_dir() and any(target.iterdir()) and not zarr_store.recognise(target, b""):
        raise FileError(f"{target}: is a folder with other files in it. Choose another name.")
    data, stored = _prepared(array, units)
    times = array.coords.get("time") if isinstance(array, xr.DataArray) else None
    with staged(target) as draft:
        coords = {} if times is None else {"time": times.variable}
        xr.Dataset(coords=coords).to_zarr(draft, consolidated=False, zarr_format=3)
        values = zarr.open_group(draft.absolute(), mode="a").create_array(
            zarr_store.ARRAY,
            shape=data.shape,
            chunks=(1, *data.shape[-2:])[-data.ndim :],
            dtype="float32",
            fill_value=np.nan,
            compressors=ZstdCodec(level=1, checksum=True),
            dimension_names=("time", "y", "x")[-data.ndim :],
            attributes={"units": stored.get("units", ""), "irkit": stored},
            config={"write_empty_chunks": True},  # so that a missing chunk means damage
        )
        _store(data, values, f"Writing {draft.name}")


def _prepared(array: ArrayLike, units: str | None) -> tuple[Any, dict[str, Any]]:
    """Return the NumPy or Dask array to write, and its description."""
    data: Any = array
    stored = {}
    if isinstance(array, xr.DataArray):
        data = array.transpose("time", ..., missing_dims="ignore").data
        stored = json.loads(json.dumps(metadata.describe(array), default=lambda v: v.tolist()))
    if not hasattr(data, "dask"):
        data = np.asarray(data)
    if data.ndim not in (2, 3) or not data.size:
        raise DataError(
            f"A map is [row, column] or [time, row, column], not of shape {data.shape}."
        )
    return data, stored | ({} if units is None else {"units": units})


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


def _store(data: Any, target: Any, task: str) -> None:
    """Write each chunk as soon as it is made, on whatever Dask scheduler is in force."""
    if isinstance(data, np.ndarray) or data.ndim == 2:
        target[(slice(None),) * data.ndim] = np.asarray(data, np.float32)
        return
    import dask.array as da

    whole_frames = data.rechunk({1: -1, 2: -1})
    da.store(whole_frames, target, lock=False, callbacks=dask_progress(task))
