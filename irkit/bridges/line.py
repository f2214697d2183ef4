"""ψ from a line of surface temperatures across a bridge, with no flux meter.

References
----------
O'Grady, Lechowska and Harte (2017), Applied Energy 208, 1038–1052, §3.4 and §4.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.bridges.incidence import transmittance_from_heat_flow
from irkit.core import Caveat, DataError, Estimate, Uncertainty, propagate
from irkit.core.pictures import as_stack, unmasked
from irkit.imaging.filters import pixel_noise
from irkit.surface import Balance, BoundaryCondition

_END_SHARE = 0.1
_MIN_PIXELS = 10


@dataclass(frozen=True, eq=False)
class LineBalance:
    """The heat balance along an IR line.

    Attributes
    ----------
    psi : Estimate
        At the wind and the surface coefficient of the survey. [W/(m K)]
    U : Estimate
        Of the plain part. [W/(m² K)]
    flux_sound : Estimate
        Through the plain part: q_u. [W/m²]
    flux : ndarray
        Through each pixel. [W/m²]
    """

    psi: Estimate
    U: Estimate
    flux_sound: Estimate
    flux: NDArray


def ir_line(frames: ArrayLike, *, row: int | None = None) -> NDArray:
    """Return the IR line: each pixel's 3 × 3 mean along one row, averaged over the frames.

    Parameters
    ----------
    frames : array_like
        One image or a stack, with the bridge running down it; transpose a horizontal one. Only
        three rows are loaded. Unknown pixels, and those beyond the edge, are left out. [°C]
    row : int, optional
        The middle one by default.

    Returns
    -------
    ndarray
        A temperature for each column; NaN where none is known. [°C]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, section 3.4.

    Examples
    --------
    >>> ir_line([[0, 0, 9, 0], [0, 0, 9, 0], [0, 0, 9, 0]])
    array([0. , 3. , 3. , 4.5])
    """
    stack: Any = frames if hasattr(frames, "shape") else np.asarray(frames)
    if stack.ndim not in (2, 3) or 0 in stack.shape:
        raise DataError(f"An IR line needs an image or a stack, not the shape {stack.shape}.")
    stack = as_stack(stack)
    rows = stack.shape[-2]
    row = rows // 2 if row is None else row
    if not 0 <= row < rows:
        raise DataError(f"row is {row}, and the image's rows are 0 to {rows - 1}.")
    band = np.asarray(stack[..., max(row - 1, 0) : row + 2, :], float).reshape(-1, stack.shape[-1])
    known = np.isfinite(band)
    total, count = (
        np.convolve(sums, np.ones(3))[1:-1] for sums in (band.sum(0, where=known), known.sum(0))
    )
    return total / np.where(count, count, np.nan)


def merge_lines(lines: Sequence[ArrayLike], starts: Sequence[int] | None = None) -> NDArray:
    """Join the IR lines of adjacent pictures, taken at one scale, into one.

    Where a line overlaps those before it, its level is shifted to agree with them, since a
    camera's offset drifts between pictures, and the overlap is averaged.

    Parameters
    ----------
    lines : sequence of array_like
        From :func:`ir_line`. [°C]
    starts : sequence of int, optional
        The position of each line's first pixel; end to end by default. Gaps become NaN.

    Returns
    -------
    ndarray
        One line, at the level of the first. [°C]

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, section 3.4.

    Examples
    --------
    >>> merge_lines([[1.0, 2.0, 3.0], [3.5, 4.5]], starts=[0, 2])
    array([1., 2., 3., 4.])
    """
    parts = [np.asarray(unmasked(line), float) for line in lines]
    sizes = [part.size for part in parts]
    firsts = np.cumsum([0, *sizes[:-1]]) if starts is None else np.round(starts).astype(int)
    if not parts or len(firsts) != len(parts) or any(part.ndim != 1 for part in parts):
        raise DataError("Give one or more lines of temperatures, and a start for each or none.")
    firsts = firsts - firsts.min()
    total, count = np.zeros((2, max(firsts + sizes)))
    for index in np.argsort(firsts, kind="stable"):
        part, place = parts[index], slice(firsts[index], firsts[index] + sizes[index])
        known = np.isfinite(part)
        if (shared := known & (count[place] > 0)).any():
            part = part + np.mean(total[place][shared] / count[place][shared] - part[shared])
        total[place] += np.where(known, part, 0)
        count[place] += known
    return total / np.where(count, count, np.nan)


def line_balance(
    line: ArrayLike,
    exposure: BoundaryCondition,
    *,
    pixel_m: float,
    temp_behind: float,
    temp_sound: float | None = None,
    uncertainty: Uncertainty | None = None,
) -> LineBalance:
    """Return ψ and the plain part's U from an IR line (O'Grady et al. 2017, Eqs 10–13 and 26).

    Parameters
    ----------
    line : array_like
        Surface temperatures across the whole bridge. Unknown pixels are interpolated. [°C]
    exposure : BoundaryCondition
        Of the face that the line lies on, outdoors or indoors.
    pixel_m : float
        The length of a pixel on the wall. [m]
    temp_behind : float
        The air on the wall's other side. [°C]
    temp_sound : float, optional
        The plain wall's surface; by default the mean of the line's outer tenths. [°C]
        Give it for a line across half of a symmetrical bridge, and double ψ.
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.

    Returns
    -------
    LineBalance
        ψ and U at the survey's own surface coefficient, with each pixel's flux.

    Notes
    -----
    With q_i the flux through pixel i by the `exposure`, q_u the plain part's and l a pixel's
    length::

        ψ = l Σ (q_i − q_u) / ΔT,   U = q_u / ΔT

    Eq 13 divides by the difference between the airs. Here the exposed side's operative
    temperature takes its air's place, which is the same unless the sky or the room's surfaces
    differ from the air.

    References
    ----------
    .. [1] O'Grady, Lechowska and Harte (2017), "Quantification of heat losses through building
       envelope thermal bridges influenced by wind velocity using the outdoor infrared thermography
       technique", Applied Energy 208, 1038–1052, doi:10.1016/j.apenergy.2017.09.047, Eqs 10–13 and
       26.

    Examples
    --------
    >>> line = np.where(abs(np.arange(100) - 49.5) < 10, 3.0, 0.5)
    >>> breeze = BoundaryCondition("outside", 0.0, convection="jurges", wind=2.0)
    >>> print(line_balance(line, breeze, pixel_m=0.005, temp_behind=20.0).psi)
    0.166 ± 0.040 W/(m K) (k = 2)
    """
    temps, u = _filled(line), uncertainty or Uncertainty()
    if not 0 < pixel_m < 1:
        raise DataError(f"pixel_m is {pixel_m:g}; give the length of one pixel in metres.")
    count = max(2, round(_END_SHARE * temps.size))
    plain = np.array([temps[:count], temps[-count:]])
    ends = plain.mean(axis=1)
    level = float(ends.mean()) if temp_sound is None else temp_sound
    sound = Estimate(level, "degC", {"surface map": u.surface_map})
    probe = "outdoor air probe" if exposure.side == "inside" else "indoor air probe"
    balance = Balance(exposure, u)
    difference = balance.across(sound, Estimate(temp_behind, "degC", {probe: u.air_probe}))

    flux, flux_sound = exposure.flux(temps), balance.flux(sound)
    # The line's mean temperature carries the budget; its pixels, one by one, give the value.
    contrast = temps.mean() - level
    sigma = np.sqrt(3) * pixel_noise(plain, spacing=3)  # of one of the three pixels in each mean
    errors = {
        "camera gain": u.camera_gain * contrast,
        "noise": sigma * np.sqrt(1 / temps.size + 0.5 / count),
        "baseline": np.ptp(ends) / 2 if temp_sound is None else 0.0,
    }
    caveats = list(exposure.warnings(level))
    if errors["baseline"] > abs(contrast) / 2:
        message = (
            f"The line's ends differ by {np.ptp(ends):.2f} K, so one may lie on the bridge. "
            "Lengthen the line, or give temp_sound."
        )
        caveats.append(Caveat("no_plateau", message))
    mean = Estimate(temps.mean(), "degC", {**sound.budget, **errors})
    excess = propagate(np.subtract, balance.flux(mean), flux_sound, unit="W/m2")
    excess = replace(excess, value=float(flux.mean() - flux_sound.value))
    length = Estimate(temps.size * pixel_m, "m", {"scale": u.scale * temps.size * pixel_m})

    def per_kelvin(flow: Estimate, unit: str) -> Estimate:
        found = propagate(transmittance_from_heat_flow, flow, difference, 0.0, unit=unit)
        return found.with_warnings(*caveats)

    flow = propagate(np.multiply, excess, length, unit="W/m")
    return LineBalance(
        per_kelvin(flow, "W/(m K)"), per_kelvin(flux_sound, "W/(m2 K)"), flux_sound, flux
    )


def _filled(line: ArrayLike) -> NDArray:
    temps = np.asarray(unmasked(line), float)
    known = np.flatnonzero(np.isfinite(temps))
    if temps.ndim != 1 or known.size < _MIN_PIXELS:
        raise DataError(f"An IR line must be one row of at least {_MIN_PIXELS} known temperatures.")
    return np.interp(np.arange(temps.size), known, temps[known])
