"""An axis: its ends, its ticks, and where along it a value lies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.report.svg.markup import power_of_ten

Ends = tuple[float, float]
_FAR = 50.0  # lengths of the axis, beyond which a point is as good as anywhere
_MOST_STEPS = 9


def round_numbers(
    low: float, high: float, most_steps: int, multiples: Sequence[float] = (1, 2, 2.5, 5, 10)
) -> NDArray:
    """Return evenly spaced round numbers from `low` to `high`, two at least.

    >>> round_numbers(0.1, 1.3, 5)
    array([0.25, 0.5 , 0.75, 1.  , 1.25])
    """
    least = (high - low) / most_steps
    decade = 10.0 ** math.floor(math.log10(least))
    step = decade * next(each for each in multiples if each * decade >= least * (1 - 1e-9))
    numbers = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return numbers if len(numbers) > 1 else round_numbers(low, high, most_steps + 1, multiples)


def as_numbers(values: Any) -> NDArray:
    """Return floats, NaN for all that is not finite; a time counts in days, as in Matplotlib."""
    array = np.atleast_1d(np.asarray(values))
    if array.dtype.kind == "M":
        array = (array - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    return np.where(np.isfinite(array := array.astype(float)), array, np.nan)


@dataclass
class Axis:
    """`limits` and `named` ticks are chosen from the values that it has `seen`, unless set.

    Its margin does not pass an edge in `sticky`, such as the foot of a bar.
    """

    label: str = ""
    limits: Ends | None = None
    margin: float = 0.05
    logarithmic: bool = False
    named: tuple[ArrayLike, Sequence[str] | None] | None = None
    seen: list[float] = field(default_factory=list)
    sticky: list[float] = field(default_factory=list)
    _dates: tuple[Any, Any] | None = None
    _format: Callable[[float, None], str] | None = None

    def set(self, major_locator: Any, major_formatter: Any) -> None:
        """Show times, by a locator and a formatter from ``matplotlib.dates``."""
        self._dates = major_locator, major_formatter

    def set_major_formatter(self, format_: Callable[[float, None], str]) -> None:
        """Word each tick by a function of its value."""
        self._format = format_

    def include(self, values: NDArray) -> None:
        """Make room for `values`."""
        if (known := values[np.isfinite(values)]).size:
            self.seen += [float(known.min()), float(known.max())]

    @property
    def ends(self) -> Ends:
        """The values at the left and the right, or at the bottom and the top."""
        first, last = self.limits or (min(self.seen, default=0.0), max(self.seen, default=0.0))
        if not abs(last - first) > 1e-12 * abs(first):
            first, last = first - 0.05 * (abs(first) or 1), last + 0.05 * (abs(last) or 1)
        room = 0 if self.limits else self.margin * (last - first)
        return first - room * (first not in self.sticky), last + room * (last not in self.sticky)

    def share(self, values: ArrayLike) -> NDArray:
        """Return where `values` lie, from 0 at one end to 1 at the other, as infinities do."""
        given, ends = np.asarray(values, float), np.array(self.ends)
        scaled = np.log(given.clip(1e-300)) if self.logarithmic else given
        first, last = np.log(ends) if self.logarithmic else ends
        return np.where(np.isinf(given), given > 0, (scaled - first) / (last - first)).clip(
            -_FAR, _FAR
        )

    def ticks(self, room: float) -> tuple[NDArray, list[str]]:
        """Return the ticks' values and words, where there is `room` for so many."""
        low, high = sorted(self.ends)
        if self._dates:
            from matplotlib.dates import num2date

            values = np.asarray(self._dates[0].tick_values(num2date(low), num2date(high)))
            values = values[(low <= values) & (values <= high)]
            return values, self._dates[1].format_ticks(values)
        if self.logarithmic:
            powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
            return 10.0 ** np.array(powers), [power_of_ten(each) for each in powers]
        steps = min(max(int(room), 1), _MOST_STEPS)
        places, words = self.named or (round_numbers(low, high, steps), None)
        values = np.asarray(places, float)
        if self._format:
            return values, [self._format(each, None) for each in values]
        return values, _worded(values) if words is None else list(words)

    def small_ticks(self) -> NDArray:
        """Return the values of the ticks between the powers of a logarithmic axis."""
        if not self.logarithmic:
            return np.empty(0)
        low, high = sorted(self.ends)
        decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high))
        values = np.outer(decades, np.arange(2, 10)).ravel()
        return values[(low <= values) & (values <= high)]

    @property
    def note(self) -> str:
        """What the last `ticks` have in common, such as their date."""
        return self._dates[1].get_offset() if self._dates else ""


def _worded(values: NDArray) -> list[str]:
    """Write all with the fewest decimals that are true; very small or large ones as powers."""
    span = np.ptp(values) if values.size else 0
    exact = (n for n in range(6) if np.all(abs(values.round(n) - values) <= 1e-3 * span))
    decimals = next(exact, None) if np.all(abs(values) < 1e7) else None
    form = "z.10g" if decimals is None else f"z.{decimals}f"
    return [f"{each:{form}}".replace("-", "−") for each in values]
