"""A test's conditions against the advice of Bienvenido-Huertas et al. (2019)."""

from collections.abc import Iterator

import numpy as np

from irkit.core import Caveat, Estimate
from irkit.surface.correlations import Side
from irkit.walls.clock import span_text, usual_step
from irkit.walls.record import Record
from irkit.walls.result import DAY, HOUR, Check

_GOOD_DIFFERENCE = 10.0  # K
_MOST_WIND = 1.0  # m/s
_WARMEST_OUTDOORS = 6.0  # °C, for thermography
_LONGEST_INTERVAL = 1.5 * HOUR
# An outer face this much above the air, beyond what the wall's own heat explains, is sunlit. [K]
_SUNLIT = 3.0


def check_conditions(record: Record) -> tuple[Caveat, ...]:
    """Return a warning for each way in which a test departs from the review's advice.

    It advises over 10 K between the airs and never reversed, 72 h or more, rows at most 90 min
    apart, wind up to 1 m/s, no rain and no sun. What was not logged is not judged.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.

    Returns
    -------
    tuple of Caveat
        Empty for a test that follows all of the advice.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, sections 3.2 and 5.2.
    """
    return tuple(Caveat(*each) for each in (*_of_the_test(record), *_of_the_weather(record)))


def infrared_checks(
    side: Side, difference: float, temp_air_out: float, wind: float | None, U: Estimate
) -> tuple[Check, ...]:
    """Return the tests of section 6.2 for one infrared U, and that of its uncertainty."""
    size = abs(difference)
    checks = [
        Check("difference", size >= _GOOD_DIFFERENCE, f"{size:.1f} K between the airs (10 K)"),
        Check(
            "outdoor_temperature",
            temp_air_out < _WARMEST_OUTDOORS,
            f"{temp_air_out:.1f} °C outdoors (below 6 °C)",
        ),
    ]
    if wind is not None:
        checks.append(Check("wind", wind <= _MOST_WIND, f"wind of {wind:.1f} m/s (up to 1 m/s)"))
    elif side == "outside":
        checks.append(Check("wind", False, "the wind is not known"))
    share = 2 * U.u / U.value if U.value else np.inf
    return (*checks, Check.within("uncertainty", "U is uncertain by {} at k = 2", share, 0.5))


def _of_the_test(record: Record) -> Iterator[tuple[str, str]]:
    difference = record.air_difference[np.isfinite(record.air_difference)]
    mean, step = difference.mean(), usual_step(record.time)
    if abs(mean) < _GOOD_DIFFERENCE:
        yield (
            "small_temperature_difference",
            f"The mean temperature difference is only {abs(mean):.1f} K; 10 K is advised.",
        )
    if (share := np.mean(difference * mean < 0)) > 0.05:
        yield (
            "difference_reverses",
            f"The temperature difference is reversed {100 * share:.0f} % of the time, which "
            "spoils the averages far more than the fits.",
        )
    if record.logged < 2.9 * DAY:
        yield (
            "short_record",
            f"The record has only {span_text(record.logged)} of readings. Three days or more are "
            "advised, and a week for a heavy wall.",
        )
    if step > _LONGEST_INTERVAL:
        yield "long_interval", f"Rows are {span_text(step)} apart; 5 to 90 min is advised."
    if len(record.fluxes) == 2:
        inner, outer = (np.nanmean(record[name]) for name in record.fluxes)
        if abs(inner - outer) > 0.1 * max(abs(inner), abs(outer)):
            yield (
                "fluxes_differ",
                f"The mean flux is {inner:.1f} W/m² inside and {outer:.1f} outside. The wall's "
                "store of heat changed, or heat flows sideways, or a meter is off.",
            )


def _of_the_weather(record: Record) -> Iterator[tuple[str, str]]:
    if "wind" in record and (share := np.mean(record["wind"] > _MOST_WIND)) > 0.1:
        yield (
            "wind",
            f"The wind is above the advised 1 m/s {100 * share:.0f} % of the time. That matters "
            "least with probes on both surfaces.",
        )
    if "rain" in record and (wet := record.steps[record["rain"] > 0].sum()):
        yield "rain", f"It rained for {span_text(wet)}. A wet wall passes more heat than a dry one."
    if "temp_surface_out" in record and "temp_air_out" in record:
        excess = record["temp_surface_out"] - record["temp_air_out"]
        allowed = _SUNLIT + 0.25 * np.abs(record.air_difference)
        if (sunlit := record.steps[excess > allowed].sum()) > 0.02 * record.duration:
            yield (
                "sun",
                f"For {span_text(sunlit)} the outer face is far warmer than the air, as in "
                "sunshine. Methods that use the air's temperature then read low.",
            )
