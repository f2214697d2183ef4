"""The thermometric and infrared methods with their uncertainty, over a record or at one time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import DataError, Estimate, propagate
from irkit.radiometry.budget import USUAL_EMISSIVITY
from irkit.surface.checks import one_of, positive, within
from irkit.surface.correlations import (
    STILL_AIR_LAWS,
    HeatFlow,
    Side,
    iso6946_convection,
    natural_convection,
    surface_resistance,
)
from irkit.walls import formulas
from irkit.walls.clock import span_text
from irkit.walls.conditions import infrared_checks
from irkit.walls.layers import StorageFactors
from irkit.walls.record import AIR, SOURCES, Record
from irkit.walls.result import HOUR, U_UNIT, Check, MethodResult
from irkit.walls.window import Window

# A moment's U means nothing with less between the airs. [K]
_LEAST_DIFFERENCE = 2.0
USUAL_HEIGHT = 2.5  # m
# Indoors h runs from about 6 to 10, less of which is uncertain once radiation is measured.
_H, _U_H = "surface coefficient", 0.2


@dataclass(frozen=True)
class Formula:
    """A formula, the face that it reads, and how far a real surface lies from its coefficient."""

    function: Callable[..., NDArray[np.floating]]
    side: Side
    u_relative: float
    basis: str = ""

    @property
    def needs(self) -> list[str]:
        """The names of the readings that it takes."""
        return list(signature(self.function).parameters)

    def estimate(
        self,
        readings: Mapping[str, Estimate | float],
        reduce: Callable[[dict[str, float]], Any] | None = None,
    ) -> Estimate:
        """Return U from those of `readings` that it needs; `reduce` stands in for the function."""
        names = [name for name in self.needs if name in readings]

        def model(scale: float, *values: float) -> float:
            given = dict(zip(names, values, strict=True))
            if "emissivity" in given:  # a derivative at 1 steps just beyond it
                given["emissivity"] = min(given["emissivity"], 1.0)
            return scale * float(reduce(given) if reduce else self.function(**given))

        scale = Estimate(1.0, "1", {_H: self.u_relative})
        return propagate(model, scale, *(readings[name] for name in names), unit=U_UNIT)


THERMOMETRIC = Formula(formulas.thermometric_transmittance, "inside", 0.0)  # h has its own budget
INFRARED = {
    "madding": Formula(formulas.madding, "inside", 0.15),
    "fokaides": Formula(formulas.fokaides, "inside", 0.15),
    "tejedor": Formula(formulas.tejedor, "inside", 0.15),
    "albatici": Formula(formulas.albatici, "outside", 0.3),
    "dall_o": Formula(formulas.dall_o, "outside", 0.3),
    "tanner": Formula(formulas.tanner, "outside", 0.5),
}


def infrared_formula(name: str, convection: str = "iso6946") -> Formula:
    """Return one of `INFRARED`; those that take a convective coefficient get `convection`'s."""
    one_of("formula", name, INFRARED)
    one_of("convection", convection, ("iso6946", *STILL_AIR_LAWS))
    plain = INFRARED[name]
    if convection == "iso6946" or "h_convective" not in plain.needs:
        return plain

    def in_still_air(
        temp_surface: ArrayLike,
        *,
        temp_air_in: ArrayLike,
        temp_air_out: ArrayLike,
        temp_reflected: ArrayLike,
        emissivity: ArrayLike,
        height_m: float,
    ) -> NDArray[np.floating]:
        h = natural_convection(temp_surface, temp_air_in, height_m=height_m, form=convection)
        return plain.function(
            temp_surface,
            temp_air_in=temp_air_in,
            temp_air_out=temp_air_out,
            temp_reflected=temp_reflected,
            emissivity=emissivity,
            h_convective=h,
        )

    return replace(plain, function=in_still_air, basis=f"; h by {convection.title()}")


def usual_coefficients(heat_flow: HeatFlow) -> dict[str, Estimate]:
    """Return ISO 6946's indoor coefficients, by the names under which the formulas take them."""
    h = 1 / surface_resistance("inside", heat_flow=heat_flow)
    convective = float(iso6946_convection("inside", heat_flow=heat_flow))
    return {
        "h": Estimate(h, U_UNIT, {_H: _U_H * h}),
        "h_convective": Estimate(convective, U_UNIT),
    }


def thermometric(
    record: Record,
    *,
    form: Literal["sums", "mean"] = "sums",
    h: Estimate | float | None = None,
    factors: StorageFactors | None = None,
    whole_days: bool = True,
) -> MethodResult:
    """The thermometric method (Eq 19 of Bienvenido-Huertas et al. 2019), with no flux meter.

    Parameters
    ----------
    record : Record
        With both airs and the inner surface.
    form : {"sums", "mean"}
        The ratio of the sums of the two differences, or the mean of each row's ratio. The mean
        leaves out rows with under 2 K between the airs, and is biased when that difference varies.
    h : Estimate or float, optional
        The inner surface coefficient; a plain number has the record's ``uncertainty.h``. By default
        it is ISO 6946's, with 20 %. [W/(m² K)]
    factors, whole_days
        As for :func:`average`, whose tests apply.

    Returns
    -------
    MethodResult
        U = h Σ(T_in − T_si) / Σ(T_in − T_out) and R, with their budgets and the tests.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eq 19.
    """
    one_of("form", form, ("sums", "mean"))
    if h is not None and not isinstance(h, Estimate):
        h = Estimate(positive("h", h, "it in W/(m² K)"), U_UNIT, {_H: record.uncertainty.h * h})
    h = h or usual_coefficients(record.heat_flow)["h"]
    window, U = _averaged(THERMOMETRIC, record, {"h": h}, form, factors, whole_days)
    times, running = window.running()
    return MethodResult(
        "thermometric" if form == "sums" else "thermometric_mean",
        *window.record.wall_values(U),
        checks=window.checks(),
        warnings=record.warnings,
        basis=f"{window.basis}; h = {h.value:.2f}",
        running=(times, running) if form == "sums" else None,
    )


def infrared(
    record: Record,
    formula: str,
    *,
    emissivity: float = USUAL_EMISSIVITY,
    height_m: float = USUAL_HEIGHT,
    convection: str = "iso6946",
    factors: StorageFactors | None = None,
    whole_days: bool = True,
) -> MethodResult:
    """The mean over a record of one of the infrared formulas, with its uncertainty and tests.

    As the review advises, the wind enters by its mean. Rows with under 2 K between the airs are
    left out.

    Parameters
    ----------
    record : Record
        With both airs, one face's temperature, and what else the formula takes.
    formula : {"madding", "fokaides", "tejedor", "albatici", "dall_o", "tanner"}
        The name of a function of this package, which gives the equation.
    emissivity : float
        The face's total hemispherical emissivity. The default suits paint, plaster and brick. [-]
    height_m : float
        Of the wall, for natural convection. [m]
    convection : {"iso6946", "holman", "earle"}
        For Madding's and Fokaides's: a constant, or a form of
        :func:`irkit.surface.natural_convection`.
    factors, whole_days
        As for :func:`average`.

    Returns
    -------
    MethodResult
        U and R with their budgets, and the review's tests of the conditions.

    Notes
    -----
    The budget's line "surface coefficient" is a judgement of how far a real surface lies from the
    formula's: 15 % indoors, 30 % outdoors, and 50 % for Tanner's.

    References
    ----------
    .. [1] Bienvenido-Huertas, Moyano, Marín and Fresco-Contreras (2019), "Review of in situ methods
       for assessing the thermal transmittance of walls", Renewable and Sustainable Energy Reviews
       102, 356–371, Eqs 20–25 and section 6.2.
    """
    within("emissivity", emissivity, 0, 1)
    chosen, errors = infrared_formula(formula, convection), record.uncertainty
    settings: dict[str, Estimate | float] = {
        "emissivity": Estimate(emissivity, "1", {"emissivity": errors.emissivity}),
        "height_m": height_m,
        **usual_coefficients(record.heat_flow),
    }
    wind = None
    if "wind" in record or "wind" in chosen.needs:
        wind = float(np.nanmean(record["wind"][record.kept]))
        settings["wind"] = Estimate(wind, "m/s", {"wind speed": errors.wind * wind})
    window, U = _averaged(chosen, record, settings, "mean", factors, whole_days)
    outdoors, count = window.mean(record[AIR[1]]), int(window.rows.sum())
    length = f"{count} readings over {span_text(window.length)} (at least 10 over 2 h)"
    return MethodResult(
        formula,
        *window.record.wall_values(U),
        checks=(
            Check("duration", count >= 10 and window.length >= 2 * HOUR, length),
            *infrared_checks(chosen.side, window.mean(window.difference), outdoors, wind, U),
        ),
        warnings=record.warnings,
        basis=window.basis
        + f"; ε = {emissivity:g}" * ("emissivity" in chosen.needs)
        + chosen.basis,
    )


def _averaged(
    formula: Formula,
    record: Record,
    settings: Mapping[str, Estimate | float],
    form: str,
    factors: StorageFactors | None,
    whole_days: bool,
) -> tuple[Window, Estimate]:
    """Return the window over the flux that `formula` implies, and its U over that window."""
    face = "in" if formula.side == "inside" else "out"
    channels = {"temp_surface": f"temp_surface_{face}"}
    channels |= {name: name for name in formula.needs[1:] if name.startswith("temp_")}
    series = {name: record[channel] for name, channel in channels.items()}
    difference = record.air_difference

    def each_row(given: Mapping[str, float]) -> NDArray[np.floating]:
        """Temperatures are given as their sensors' offsets."""
        return formula.function(**{name: series.get(name, 0) + given[name] for name in given})

    offsets = {
        name: Estimate(0.0, "K", {SOURCES[channel]: record.sensor_error(channel)})
        for name, channel in channels.items()
    }
    readings = {
        name: each for name, each in {**offsets, **settings}.items() if name in formula.needs
    }
    flux = each_row({name: float(each) for name, each in readings.items()}) * difference
    kept = record.kept & ((np.abs(difference) >= _LEAST_DIFFERENCE) | (form == "sums"))
    if not kept.any():
        raise DataError(f"The airs never differ by {_LEAST_DIFFERENCE:g} K.")
    implied = {**record.only(*AIR).channels, f"flux_{face}": flux}
    window = Window(replace(record, channels=implied, kept=kept), factors, whole_days)

    def over_window(given: dict[str, float]) -> float:
        if form == "mean":
            return window.mean(each_row(given))
        shifted = difference + given[AIR[0]] - given[AIR[1]]
        return window.mean(each_row(given) * shifted) / window.mean(shifted)

    U = formula.estimate(readings, over_window)
    return window, replace(U, budget={**U.budget, **window.window_terms(U.value)})
