"""The excitation-pulse method: R from the heat that one pulse of temperature sends through."""

import math

import numpy as np
from numpy.typing import ArrayLike

from irkit.core import DataError, Estimate, propagate
from irkit.walls.clock import span_text
from irkit.walls.record import SOURCES, SURFACE, Record
from irkit.walls.result import U_UNIT, Array, Check, MethodResult
from irkit.walls.window import LIMIT, clear_rate

_FACES = ("flux_in", "flux_out")
_BASELINES = ("inner baseline", "outer baseline", "temperature baseline")
# The share of the tail that is its standard uncertainty; tuned on the walls of the benchmark.
_TAIL_ERROR = 0.05
_LEAST_PULSE = 2.0  # K
_FEWEST_ROWS = 6
_ENDS = 24  # at which the sums are ended, to see whether they have settled


def excitation_pulse(record: Record, *, tail: bool = False) -> MethodResult:
    """R from a wall's response factors, by the excitation-pulse method.

    Parameters
    ----------
    record : Record
        Both surface temperatures and both fluxes: steady at first, then with one pulse of any
        shape on the inner face, and for as long after it as possible. Shield the outer face.
    tail : bool
        Add the heat that had still to flow when the log ended. It is irkit's own.

    Returns
    -------
    MethodResult
        Its `parameters` are the sums ``X`` and ``Y`` in W/(m² K), and the pulse's ``height`` in K.

    Notes
    -----
    The pulse must be 2 K or more. The budget takes 5 % of the tail as its uncertainty, which was
    tuned on the walls of ``benchmarks/wall_methods.py``.

    Bienvenido-Huertas et al. (2019, §3.2) name the method, and it is derived here from the theory
    of response factors. The fluxes that a triangular pulse adds on the inner and the outer face,
    over its height, are the factors X and Y, and each series sums to 1/R. So R = 2 / (ΣX + ΣY).
    The sums are taken as integrals over that of the pulse, which then needs no exact shape.

    While the wall still holds heat, ΣX is too high and ΣY too low. Their mean is right if that heat
    leaves by both faces alike, as from a homogeneous wall. With `tail` the last readings die away
    together until the two sums agree, which suits any wall once only its slowest decay is left.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, section 3.2.

    Examples
    --------
    >>> from irkit.walls import make_record
    >>> time = np.arange(0, 7200, 30)
    >>> inner = 20 + np.interp(time, [1800, 2700, 3600], [0, 30, 0])
    >>> flux = (inner - 5) / 0.5
    >>> faces = dict(temp_surface_in=inner, temp_surface_out=5, flux_in=flux, flux_out=flux)
    >>> print(f"{excitation_pulse(make_record(time, **faces)).R.value:.2f}")
    0.50
    """
    pulse = _Pulse(record)
    ends = np.linspace((pulse.over + pulse.time[-1]) / 2, pulse.time[-1], _ENDS)
    plain, whole = (np.array([pulse.sums(end, each) for end in ends]) for each in (False, True))
    running, wait = (whole if tail else plain).mean(axis=1), span_text(ends[-1] - pulse.over)
    unfinished = math.hypot(
        np.polyfit(ends - ends[0], whole.mean(axis=1), 1)[0] * np.ptp(ends),  # may change again
        np.mean(whole[-1] - plain[-1]) * (_TAIL_ERROR if tail else 1),
        np.ptp(whole[-1]) / math.sqrt(12),  # what no tail explains, such as the weather's heat
    )
    if not unfinished < running[-1] / 2:
        raise DataError(
            f"{wait} after the pulse, too much of its heat is still in the wall. Log for longer, "
            "and check that both fluxes are positive outwards."
        )
    gains = [Estimate(1.0, "1", {SOURCES[name]: record.uncertainty.flux_meter}) for name in _FACES]
    found = propagate(
        lambda *errors: pulse.sums(ends[-1], tail, (*errors[:2], 1), errors[2:]).mean(),
        *gains,
        *pulse.baselines(running[-1]),
        unit=U_UNIT,
    ).with_term("stored heat", unfinished)
    baseline = math.hypot(*(found.budget[source] for source in _BASELINES))
    return MethodResult(
        "pulse_tail" if tail else "pulse",
        *record.wall_values(found),
        checks=(
            Check.within(
                "settled", "stored heat can move R by {}", unfinished / found.value, LIMIT
            ),
            Check.within(
                "baseline", "drift and noise can move R by {}", baseline / found.value, LIMIT
            ),
        ),
        warnings=record.warnings,
        basis=f"a pulse of {pulse.height:.0f} K, and {wait} after it",
        parameters={"X": float(plain[-1, 0]), "Y": float(plain[-1, 1]), "height": pulse.height},
        running=(ends, record.transmittance(running)),
    )


class _Pulse:
    """What a pulse adds to both fluxes and to the difference between the faces.

    It begins at `start`, and is `over` once the inner face has lost nine tenths of it.
    """

    def __init__(self, record: Record) -> None:
        series = np.array([record[name] for name in (*_FACES, *SURFACE)])
        known = np.isfinite(series).all(axis=0)
        self.time, series = record.time[known], series[:, known]
        if known.sum() < 3 * _FEWEST_ROWS:
            raise DataError("Too few rows have both fluxes and both surfaces. Log every minute.")
        rise = series[2] - np.median(series[2, :_FEWEST_ROWS])
        peak = int(np.abs(rise).argmax())
        self.height = float(rise[peak])
        if abs(self.height) < _LEAST_PULSE:
            raise DataError(f"The inner face shows no pulse of {_LEAST_PULSE:g} K or more.")
        shape = rise / self.height
        foot, middle = (self.time[:peak][shape[:peak] < level][-1] for level in (0.1, 0.5))
        self.start = float(2 * foot - middle)
        self._before = self.time <= self.start
        if self._before.sum() < _FEWEST_ROWS:
            raise DataError("The log begins too near the pulse. Log a steady hour first.")
        after = self.time[peak:][shape[peak:] < 0.1]
        if after.size < _FEWEST_ROWS:
            raise DataError("The log ends before the pulse does. Log for some hours after it.")
        self.over = float(after[0])
        if np.any(~known & (record.time >= foot) & (record.time <= self.over)):
            raise DataError(
                "Readings are missing or impossible during the pulse, so its heat is unknown. "
                "Log more often, and keep the flux under 2000 W/m²."
            )
        series = np.vstack([series[:2], series[2] - series[3]])
        self._added = series - series[:, self._before].mean(axis=1, keepdims=True)
        self._noise = np.diff(self._added[:, self._before]).std(axis=1) / math.sqrt(2)

    def sums(
        self, end: float, tail: bool, gains: ArrayLike = 1.0, offsets: ArrayLike = 0.0
    ) -> Array:
        """Return ΣX and ΣY up to `end`, had the three series those errors."""

        def means(start: float) -> Array:
            return np.multiply(np.add(self._integrals(start, end) / (end - start), offsets), gains)

        heats = means(self.start) * (end - self.start)
        if tail:  # all three decay alike, for as long as lets the stored heat out
            since = end - (end - self.over) / 4
            last, rows = means(since), max(np.sum((self.time > since) & (self.time <= end)), 1)
            noise = np.hypot(*self._noise[:2]) * math.sqrt(1 / rows + 1 / self._before.sum())
            stored, leaving = heats[0] - heats[1], last[1] - last[0]
            heats += last * max(stored * leaving, 0) / (leaving**2 + noise**2 + 1e-12)
        return heats[:2] / heats[2]

    def baselines(self, conductance: float) -> list[Estimate]:
        """Return each series' offset, as uncertain as its noise and its trend before the pulse."""
        time, before = self.time[self._before], self._added[:, self._before]
        ahead = (self.start + self.time[-1]) / 2 - time.mean()
        trends = [clear_rate(time, flux - conductance * before[2]) for flux in before[:2]]
        by_noise = self._noise * math.sqrt(1 / time.size + 1 / np.sum(~self._before))
        errors = np.hypot(by_noise, ahead * np.append(trends, 0)).tolist()
        return [Estimate(0.0, "", {name: u}) for name, u in zip(_BASELINES, errors, strict=True)]

    def _integrals(self, start: float, end: float) -> Array:
        """Return the three series' integrals over time."""
        times = np.union1d(self.time[(self.time > start) & (self.time < end)], [start, end])
        return np.trapezoid([np.interp(times, self.time, each) for each in self._added], times)
