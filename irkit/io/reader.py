"""`read`: thermograms in any format, as one labelled array."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from irkit.core import FileError, IrkitWarning
from irkit.io.formats import open_recording
from irkit.io.opening import open_thermograms
from irkit.io.recording import (
    reading,
)
from irkit.io.sources import PathLike, Source


def read(
    source: Source,
    *,
    counts: bool = False,
    emissivity: ArrayLike | None = None,
    temp_reflected: float | None = None,
    distance_m: float | None = None,
    temp_air: float | None = None,
    humidity_pct: float | None = None,
    window_transmission: float | None = None,
    temp_window: float | None = None,
    scale: float | None = None,
    offset: float | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    band_um: tuple[float, float] | None = None,
    blackbody: PathLike | ArrayLike | None = None,
    clip: bool = True,
    times: Any = None,
    clock_offset_s: float = 0.0,
    order: str | None = None,
    channel: int | str | None = None,
) -> xr.DataArray:
    """Read thermograms as the maker's software shows them, or with other settings.

    A setting that you give replaces the stored one: the stored correction is undone first, so
    nothing is corrected twice.

    Parameters
    ----------
    source : path, pattern, folder, or a list of them
        Each file's format is told by its content. Photos and logs in a folder are passed over.
    counts : bool
        Give the sensor's counts as they are stored, instead of temperatures.
    emissivity : float or [row, column] map, optional
        1 gives apparent temperatures. [-]
    temp_reflected, temp_air, temp_window : float, optional
        Of the reflected surroundings, the air, and a window before the lens. [°C]
    distance_m, humidity_pct, window_transmission : float, optional
        A distance of 0 leaves out the air. [m], [%], [-]
    scale, offset, unit : optional
        For plain numbers: `scale` × number + `offset` is in `unit`, which is "degC", "K" or "degF".
    quantity : {"apparent", "surface"}, optional
        What plain numbers are; apparent by default. From a file that stores its correction,
        "apparent" is the same as ``emissivity=1``.
    band_um : (float, float), optional
        The camera's band, for correcting a file that has no curve; 7.5 to 14 by default. [µm]
    blackbody : path or array_like, optional
        For counts without a calibration: rows of (°C, counts) or (°C, counts, housing °C).
    clip : bool
        Hold pixels at a FLIR camera's lower limit and a Fluke's upper one, as the makers' software
        does. False extends the calibration instead, for example to open sky.
    times : path or array_like, optional
        A date and time, or elapsed seconds, for each frame; or a file that lists them.
    clock_offset_s : float
        Added to every time, for a clock that was wrong or in another zone. [s]
    order : {"name", "time"}, optional
        By default a list keeps its order, and a folder or pattern is sorted by capture time if
        all its files store one and `times` is not given, else by name (IR_2 before IR_10).
    channel : int or str, optional
        Of a TIFF with several channels or bands: the number, from 1, or the name of one.

    Returns
    -------
    xarray.DataArray
        float32 °C, NaN where unknown: (y, x) for one picture, else a lazy (time, y, x). ``time``
        is the local clock, or elapsed time, or absent. ``attrs`` hold ``units``, ``quantity``,
        ``format``, ``model``, ``files``, the settings, the ``curve`` and the ``warnings``, which
        are also issued as IrkitWarning. Settings that vary are coordinates along ``time`` too.
        A file that irkit wrote also gives back its ``x`` and ``y``.

    Examples
    --------
    >>> wall = read("IR_0042.jpg", emissivity=0.93, temp_reflected=19.5)  # doctest: +SKIP
    >>> night = read("night/*.tif", scale=0.01, unit="K", times="times.csv")  # doctest: +SKIP
    """
    opened = open_thermograms(**locals())
    for caveat in opened.attrs["warnings"]:
        warnings.warn(caveat["message"], IrkitWarning, stacklevel=2)
    if not opened.is_stack:
        picture = _picture(opened.image, opened.coords, opened.attrs)
        return picture.assign_coords(opened.placed) if opened.placed else picture

    from irkit.io.stack import lazy_stack

    frames = lazy_stack(opened.steps, opened.image.shape, opened.image.dtype)
    coords = {name: ("time", values) for name, values in opened.coords.items()} | opened.placed
    return xr.DataArray(xr.Variable(("time", "y", "x"), frames), coords, attrs=opened.attrs)


def read_photo(path: PathLike) -> NDArray[np.uint8]:
    """Return the visible-light photo inside a camera's file, as [row, column, RGB].

    The photo has a lens of its own, so it is not aligned with the thermogram.
    """
    recording = open_recording(Path(path))
    if recording.photo is None:
        raise FileError(f"{path}: holds no photo. Many cameras save it as a file of its own.")
    from irkit.io.jpeg import decode_photo

    with reading(recording.path):
        return decode_photo(recording.path, recording.photo())


def _picture(image: NDArray, coords: Mapping[str, NDArray], attrs: dict[str, Any]) -> xr.DataArray:
    """Label one frame. xarray's checked constructor would import Dask, which takes a second."""
    scalars = {name: xr.Variable((), v.reshape(()), fastpath=True) for name, v in coords.items()}
    pixels = xr.Variable(("y", "x"), image, attrs, fastpath=True)
    return xr.DataArray(pixels, scalars, indexes={}, fastpath=True)
