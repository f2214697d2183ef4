"""Every method that a record allows, side by side, and the one to trust."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from irkit.core import Caveat, DataError, Estimate, report_progress
from irkit.surface.checks import one_of
from irkit.walls import averaging, greybox, kalman, regression, surfaces
from irkit.walls.clock import span_text
from irkit.walls.conditions import check_conditions
from irkit.walls.layers import Layer, StorageFactors, agreement, calculated, storage_factors
from irkit.walls.pulse import excitation_pulse
from irkit.walls.recommendation import recommend
from irkit.walls.record import Record
from irkit.walls.result import ABOUT_A_DAY, Check, MethodResult

METHODS = {
    "calculated": "Calculated (ISO 6946)",
    "average": "Average (ISO 9869-1)",
    "night": "Average by night",
    "storage": "Storage correction",
    "storage_tapered": "Storage, tapered",
    "hot_box": "Simple hot box",
    "pulse": "Excitation pulse",
    "pulse_tail": "Pulse, with its tail",
    "dynamic": "Dynamic (Annex B)",
    "anderlind": "Anderlind",
    "arx": "ARX",
    "one_mass": "One mass",
    "two_mass": "Two masses",
    "one_mass_posterior": "One mass, posterior",
    "two_mass_posterior": "Two masses, posterior",
    "stochastic": "Stochastic grey box",
    "layered": "Layered fit",
    "thermometric": "Thermometric, sums",
    "thermometric_mean": "Thermometric, mean",
    "madding": "Madding",
    "fokaides": "Fokaides",
    "tejedor": "Tejedor",
    "albatici": "Albatici",
    "dall_o": "Dall'O'",
    "tanner": "Tanner",
}
"""Each method's name, and its title for people."""

_PULSES = {"pulse": False, "pulse_tail": True}
_USUAL_U = (0.05, 6.5)  # W/(m² K)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The outcome of :func:`compare`; ``comparison["average"]`` is one method's result.

    Attributes
    ----------
    results : mapping of str to MethodResult
        By the names of `METHODS`.
    skipped : mapping of str to str
        Why each other method gives nothing.
    recommended : MethodResult
        Its uncertainty includes the choice between two fits, where there was one.
    reason : str
        Why that method is recommended, in a sentence or two.
    agreement : Check or None
        Of the recommended U with the calculated one.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    results: Mapping[str, MethodResult]
    skipped: Mapping[str, str]
    recommended: MethodResult
    reason: str
    agreement: Check | None = None
    warnings: tuple[Caveat, ...] = ()

    def __getitem__(self, method: str) -> MethodResult:
        one_of("The method", method, [*self.results, *self.skipped])
        if method in self.skipped:
            raise DataError(f"The {method} method gives no result. {self.skipped[method]}")
        return self.results[method]


def compare(
    record: Record,
    *,
    layers: Sequence[Layer] = (),
    posterior: bool = False,
    stochastic: bool = False,
    whole_days: bool = True,
    night: tuple[float, float] | None = None,
    hot_box_m: float | None = None,
    hot_box_h: tuple[float, float] | None = None,
    pulse: bool = False,
    h: Estimate | float | None = None,
    emissivity: float = surfaces.USUAL_EMISSIVITY,
    height_m: float = surfaces.USUAL_HEIGHT,
    convection: str = "iso6946",
    prefer: str | None = None,
) -> Comparison:
    """Run every method that the record allows, and recommend one.

    Parameters
    ----------
    record : Record
        The logged test, from :func:`make_record`.
    layers : sequence of Layer
        For the calculated U, and with their heat capacities for the storage correction, whose
        factors otherwise come from the layered fit.
    posterior : bool
        Also sample the posteriors of one and two masses, which takes some seconds.
    stochastic : bool
        Also fit the stochastic grey box, which takes as long.
    whole_days : bool
        As for :func:`average`.
    night : (float, float), optional
        The hours of sunset and sunrise, which declare the wall light. If `layers` make it so,
        they are 18 and 6 by default.
    hot_box_m : float, optional
        The side of the simple hot box, if one was used. [m]
    hot_box_h : (float, float), optional
        The `h` of :func:`hot_box`; it too declares that a box was used. [W/(m² K)]
    pulse : bool
        The record is of an :func:`excitation_pulse`, which no other measurement of U suits.
    h : Estimate or float, optional
        As for :func:`thermometric`. [W/(m² K)]
    emissivity, height_m, convection
        As for :func:`infrared`.
    prefer : str, optional
        The method to recommend, of `METHODS`.

    Returns
    -------
    Comparison
        Each method's result or why it has none, and the one to trust.

    Raises
    ------
    DataError
        If no method gives a meaningful U.
    """
    if prefer is not None:
        one_of("The method", prefer, METHODS)
    runs: dict[str, Callable[[], MethodResult]] = {
        "calculated": partial(calculated, layers, heat_flow=record.heat_flow)
    }
    if pulse or prefer in _PULSES:
        if prefer not in (None, "calculated", *_PULSES):
            raise DataError(f"The {prefer} method does not suit a pulse. Choose pulse_tail.")
        runs |= {
            name: partial(excitation_pulse, record, tail=tail) for name, tail in _PULSES.items()
        }
        return _concluded(record, *_run_all(runs), prefer)
    layered = cache(partial(greybox.layered, record))
    factors = _factors(record, layers, layered)
    if factors and not factors.fitted and factors.capacity < averaging.LIGHT_CAPACITY:
        night = night or (18.0, 6.0)

    def windowed(method: Callable[..., MethodResult], **options: object) -> partial[MethodResult]:
        return partial(method, record, factors=factors, whole_days=whole_days, **options)

    def corrected(taper: bool) -> MethodResult:
        return averaging.storage(record, factors or greybox.fitted_factors(layered()), taper=taper)

    runs |= {
        "average": windowed(averaging.average),
        "storage": partial(corrected, taper=False),
        "storage_tapered": partial(corrected, taper=True),
        "dynamic": partial(regression.dynamic, record),
        "anderlind": partial(regression.anderlind, record),
        "arx": partial(regression.arx, record),
        "layered": layered,
        "thermometric": windowed(surfaces.thermometric, h=h),
        "thermometric_mean": windowed(surfaces.thermometric, h=h, form="mean"),
    }
    for masses, name in greybox.NAMES.items():
        runs[name] = partial(greybox.lumped, record, masses=masses)
        if posterior or prefer == f"{name}_posterior":
            runs[f"{name}_posterior"] = partial(
                greybox.lumped, record, masses=masses, posterior=True
            )
    for name in surfaces.INFRARED:
        runs[name] = windowed(
            surfaces.infrared,
            formula=name,
            emissivity=emissivity,
            height_m=height_m,
            convection=convection,
        )
    if stochastic or prefer == "stochastic":
        runs["stochastic"] = partial(kalman.stochastic, record)
    if night or prefer == "night":
        hours = dict(zip(("sunset", "sunrise"), night or (), strict=False))
        runs["night"] = partial(averaging.night_average, record, factors=factors, **hours)
    if hot_box_m or hot_box_h or prefer == "hot_box":
        box = partial(averaging.hot_box, size_m=hot_box_m, h=hot_box_h, layers=layers)
        runs["hot_box"] = partial(box, record, factors=factors)
    return _concluded(record, *_run_all(runs), prefer)


def known_factors(record: Record, layers: Sequence[Layer]) -> StorageFactors | None:
    """Return the storage factors between a record's probes, if the layers give them."""
    if not layers or any(layer.heat_capacity is None for layer in layers):
        return None
    return storage_factors(layers, surface_resistances=record.surface_resistances)


def disagreement(check: Check) -> tuple[Caveat, ...]:
    """Return a warning if a measured U failed its `agreement` with the calculated one."""
    message = f"Check the layers, moisture and the meter's place: {check.detail}."
    return () if check.passed else (Caveat("unlike_calculated", message),)


def _factors(
    record: Record, layers: Sequence[Layer], layered: Callable[[], MethodResult]
) -> StorageFactors | None:
    try:
        return known_factors(record, layers) or greybox.fitted_factors(layered())
    except DataError:
        return None


def _run_all(
    runs: Mapping[str, Callable[[], MethodResult]],
) -> tuple[dict[str, MethodResult], dict[str, str]]:
    results, skipped = {}, {}
    for done, name in enumerate((name for name in METHODS if name in runs), 1):
        try:
            result = runs[name]()
            if not math.isfinite(result.U.u):
                raise DataError("The record does not determine this method's unknowns.")
            results[name] = result
        except DataError as error:
            skipped[name] = str(error)
        report_progress("Comparing methods", done, len(runs))
    return results, skipped


def _concluded(
    record: Record, results: dict[str, MethodResult], skipped: dict[str, str], prefer: str | None
) -> Comparison:
    if prefer in skipped:
        raise DataError(f"The {prefer} method gives no result. {skipped[prefer]}")
    if prefer:
        best, reason = results[prefer], "It is the method that was asked for."
    elif "pulse_tail" in skipped:
        raise DataError(f"The pulse gives no result. {skipped['pulse_tail']}")
    elif set(results) <= {"calculated"}:
        first = skipped["average" if record.fluxes else "thermometric"]
        short = f", which is too short ({span_text(record.logged)})" * (record.logged < ABOUT_A_DAY)
        raise DataError(f"No method can measure U from this record{short}. {first}")
    else:
        best, reason = recommend(record, results)
    warnings = [*best.warnings, *(() if best.method in _PULSES else check_conditions(record))]
    if not best.passed:
        message = f"The recommended method, {METHODS[best.method]}, {best.verdict}."
        warnings.append(Caveat("not_converged", message))
    if (average := results.get("average")) and best.fit and not average.passed:
        message = f"The average method {average.verdict}. The recommended value is a fit's."
        warnings.append(Caveat("average_not_converged", message))
    if not _USUAL_U[0] < best.U.value < _USUAL_U[1]:
        message = f"U = {best.U.value:.2g} W/(m² K) is unlike any wall's. Is the flux in W/m²?"
        warnings.append(Caveat("unusual_transmittance", message))
    check = None
    if "calculated" in results and best.method != "calculated":
        check = agreement(best.U, results["calculated"].U)
        warnings += disagreement(check)
    return Comparison(results, skipped, best, reason, check, tuple(dict.fromkeys(warnings)))
