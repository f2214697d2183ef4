"""The two peaks of a temperature histogram, and the minimum between them."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError
from irkit.core.pictures import as_stack, pieces
from irkit.imaging.filters import pixel_noise

_BINS = 256
_FEWEST_PIXELS, _MOST_PIXELS = 16, 200_000
_GOLDEN = (5**0.5 - 1) / 2
# The least smoothing, as a share of the range of temperatures.
_BANDWIDTH = 0.025
# A second peak must hold this share of the pixels, and the valley fall to this share of it.
_LEAST_SHARE = 0.005
_DIP = 0.85
# In hundredths of the valley's pixels. More would push the edges outwards.
_RANK_SMOOTHING = 7


@dataclass(frozen=True, eq=False)
class Histogram:
    """The distribution of the temperatures in a picture.

    Attributes
    ----------
    temperature : ndarray
        The bins' centres. [°C]
    density, smoothed : ndarray
        The share of the pixels per kelvin, as counted and as smoothed to find the peaks. [1/K]
    peaks : tuple of float
        One or two, the colder first. [°C]
    threshold : float or None
        The minimum between two peaks; None if there is only one. [°C]
    """

    temperature: NDArray
    density: NDArray
    smoothed: NDArray
    peaks: tuple[float, ...]
    threshold: float | None


def temperature_histogram(image: Any) -> Histogram:
    """Find the wall's and the bridge's peak in a picture or stack, and the threshold between.

    The smoothing follows from the picture's range and noise, so there is nothing to tune.

    Parameters
    ----------
    image : array_like
        NaN outside the part that is wanted. [°C]

    Returns
    -------
    Histogram
        The distribution, its one or two peaks, and the threshold if there are two.

    Notes
    -----
    The smoothing is 2.5 % of the range, or about the noise if that is more. A second peak must hold
    0.5 % of the pixels, and the valley must fall below 85 % of it.

    References
    ----------
    .. [1] Baldinelli et al. (2018), "A model for the improvement of thermal bridges quantitative
       assessment by infrared thermography", Applied Energy 211, 854–864, section 5 and Fig. 11.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 200) * np.ones((50, 1))
    >>> found = temperature_histogram(19 + np.tanh((abs(x) - 0.3) / 0.08))
    >>> np.round([*found.peaks, found.threshold], 1)
    array([18., 20., 19.])
    """
    from scipy.ndimage import gaussian_filter1d

    values, finer, count, noise = _sample(image)
    if count < _FEWEST_PIXELS:
        raise DataError(f"A histogram needs {_FEWEST_PIXELS} pixels or more, not {count}.")
    low, high = np.quantile(values, [0.001, 0.999])
    bandwidth = max(_BANDWIDTH * (high - low), 2 / np.sqrt(np.pi) * noise, 1e-3)
    counts, edges = np.histogram(finer, _BINS, (low - 3 * bandwidth, high + 3 * bandwidth))
    temperature, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    density = counts / (finer.size * width)
    smoothed = gaussian_filter1d(density, bandwidth / width, mode="constant")
    pixels_per_density = count * bandwidth * 2 * np.sqrt(np.pi)
    peaks = tuple(float(temperature[peak]) for peak in _peaks(smoothed, pixels_per_density))
    threshold = _minimum(finer, *peaks) if len(peaks) == 2 else None
    return Histogram(temperature, density, smoothed, peaks, threshold)


def _sample(images: Any) -> tuple[NDArray, NDArray, int, float]:
    """Return the known temperatures, those between pixels, their number and their noise.

    Of many, only every so many in order of size are kept, which leaves their distribution as it is.
    """
    stack = as_stack(images)
    every = min(-(-stack.size // _MOST_PIXELS), len(stack))
    values, finer, counts, noises = [], [], [], []
    for number, frame in enumerate(chain.from_iterable(pieces(stack, "Counting temperatures"))):
        first = int(every * ((0.5 + number * _GOLDEN) % 1))  # so that frames keep other ranks
        known = frame[np.isfinite(frame)]
        values.append(np.sort(known)[first::every].astype(float))
        finer.append(np.sort(_between_pixels(frame))[first::every].astype(float))
        counts.append(known.size)
        noises.append(pixel_noise(frame, spacing=2))  # two, in case it was enlarged
    noise = float(np.dot(noises, counts)) / max(sum(counts), 1)
    return np.concatenate(values), np.concatenate(finer), sum(counts), noise


def _peaks(smoothed: NDArray, pixels_per_density: float) -> list[int]:
    """The highest peak and, if any is real, the most prominent of the others."""
    from skimage.morphology import local_maxima  # scipy.signal would take a second to import

    highest = int(smoothed.argmax())
    best, found = 0.0, [highest]
    for peak in np.flatnonzero(local_maxima(smoothed, allow_borders=False)):
        left, right = sorted((highest, int(peak)))
        valley = left + int(smoothed[left : right + 1].argmin())
        beyond = smoothed[valley:] if peak > highest else smoothed[:valley]
        prominence = smoothed[peak] - smoothed[valley]
        chance = np.sqrt((smoothed[peak] + smoothed[valley]) / pixels_per_density)
        if (
            prominence > max(best, 3 * chance)
            and smoothed[valley] < _DIP * smoothed[peak]
            and beyond.sum() > _LEAST_SHARE * smoothed.sum()
        ):
            best, found = prominence, [left, right]
    return found


def _between_pixels(frame: NDArray) -> NDArray:
    """The temperatures at five places in each pixel, no two in one row or column.

    A straight bridge's flank is only a few columns wide, and the pixels alone leave gaps.
    """
    import cv2

    shifts = [np.array([[1, 0, k / 5], [0, 1, 2 * k % 5 / 5]]) for k in range(1, 5)]
    options: dict[str, Any] = {"flags": cv2.INTER_CUBIC, "borderMode": cv2.BORDER_REFLECT}
    values = np.array(
        [frame, *(cv2.warpAffine(frame, m, frame.shape[::-1], **options) for m in shifts)]
    )
    return values[np.isfinite(values)]


def _minimum(values: NDArray, cold: float, warm: float) -> float:
    """Where the sorted temperatures rise fastest, which is where the density is least.

    Smoothing over a fixed number of pixels, not of kelvins, keeps the tall peak of the sound
    wall from spilling into the valley.
    """
    from scipy.ndimage import gaussian_filter1d

    span = warm - cold
    in_valley = np.mean(np.abs(values - (cold + warm) / 2) < 0.4 * span)
    middle = np.mean(values < (cold + warm) / 2)
    shares = np.clip(middle + max(in_valley, 2 / values.size) * np.linspace(-2, 2, 401), 0, 1)
    ranked = np.sort(values)[(shares * (values.size - 1)).astype(int)].clip(cold, warm)
    rise = gaussian_filter1d(ranked, _RANK_SMOOTHING, order=1, mode="nearest")
    return float(gaussian_filter1d(ranked, _RANK_SMOOTHING / 2, mode="nearest")[rise.argmax()])
