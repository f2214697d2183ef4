"""One model of a wall's inner surface and the instruments on it, fitted to all their readings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import expit, logit

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.core.estimate import effects
from irkit.core.reconciliation import reconcile
from irkit.surface.boundary_condition import BoundaryCondition
from irkit.surface.checks import one_of
from irkit.surface.correlations import HeatFlow, radiative_coefficient, surface_resistance
from irkit.surface.room_convection import PowerLaw, room_convection

Convection = Literal["natural", "forced"]


@dataclass(frozen=True)
class RoomPriors:
    """What is known of a kind of room before anything is measured; all are standard uncertainties.

    Those in kelvin hold for 20 K across the wall, and grow with it as the heating does.
    """

    air_excess: float  # the air minus the radiant temperature [K]; this one is a mean
    u_air_excess: float
    probe_height: float  # from the air probe's unknown height [K]
    foil_view: float  # the foil sees the room from another place than the zones do [K]
    meter_place: float  # the flux under the meter is not quite the sound zone's [-]
    warming: float  # of the wall with height [K/m]; a mean too
    u_warming: float
    stratification: float  # the same for the air
    u_stratification: float
    most_convection: float  # as a multiple of the usual; not an uncertainty, but a limit


PRIORS = {
    "natural": RoomPriors(0.4, 0.4, 0.15, 0.12, 0.04, 0.15, 0.15, 0.5, 0.35, 2.2),
    "forced": RoomPriors(0.0, 0.25, 0.0, 0.02, 0.01, 0.0, 0.05, 0.0, 0.15, 3.6),
}
USUAL_DIFFERENCE = 20.0
"""Between indoors and outdoors in the heating season. [K]"""

USUAL_U = Estimate(0.55, "W/(m2 K)", {"unknown U": 0.47})
"""Of a wall of which nothing is known: from 0.1 to 3, as its logarithm is what scatters."""

_FORCED = Estimate(2.5, "W/(m2 K)", {"convection": 1.5})  # ISO 6946's value
# A wall emits a little less at a slant than towards the camera.
_HEMISPHERICAL = Estimate(0.98, "1", {"radiation": 0.025})
_UNKNOWN = 100.0  # K; the uncertainty of a temperature that only the fit can tell


class Neighbours(NamedTuple):
    """Other faces beside a sound wall: their `share` of its view, and their `temperature` [°C]."""

    share: Estimate
    temperature: Estimate


@dataclass(frozen=True, eq=False)
class RoomFit:
    """A sound wall's inner surface as all readings together show it. See :func:`fit_room`.

    The estimates share their sources of error, so that what cancels between them does cancel.

    Attributes
    ----------
    temp_sound, temp_air, temp_radiant, temp_out : Estimate
        The sound wall, the air at its height, the room's surfaces, and outdoors. [°C]
    emissivity : Estimate
        Over all directions and wavelengths. [-]
    coefficient, exponent : Estimate
        Of convection, as in :class:`PowerLaw`. [W/(m² K)], [-]
    gain : Estimate
        What turns the picture's contrasts into true ones. [-]
    convection : {"natural", "forced"}
        The kind of room, as it was given.
    heat_flow : {"horizontal", "upward", "downward"}
        The direction of the heat flow, which chooses ISO 6946's inner surface resistance.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    temp_sound: Estimate
    temp_air: Estimate
    temp_radiant: Estimate
    temp_out: Estimate
    emissivity: Estimate
    coefficient: Estimate
    exponent: Estimate
    gain: Estimate
    convection: Convection
    heat_flow: HeatFlow
    warnings: tuple[Caveat, ...] = ()

    @property
    def exposure(self) -> BoundaryCondition:
        """The likeliest boundary condition, whose ``flux`` gives that of any pixel."""
        return _exposure(self.convection, *map(float, self._surface))

    @cached_property
    def flux(self) -> Estimate:
        """The heat flux into the sound wall. [W/m²]"""
        return self.estimate(lambda exposure, sound: exposure.flux(sound), unit="W/m2")

    @cached_property
    def h(self) -> Estimate:
        """The sound wall's surface coefficient, convection and radiation together. [W/(m² K)]"""
        return self.estimate(lambda exposure, sound: exposure.h(sound), unit="W/(m2 K)")

    def estimate(self, model: Callable[..., Any], *inputs: Estimate | float, unit: str) -> Estimate:
        """Return ``model(exposure, temp_sound, *inputs)`` with its budget, as `propagate` does."""
        found = propagate(self._with_exposure(model), *self._surface, *inputs, unit=unit)
        return found.with_warnings(*self.warnings)

    def effects(self, model: Callable[..., Any], *inputs: Estimate) -> tuple[Any, dict[str, Any]]:
        """Return the same for a model that gives an array: its value, and each source's effect."""
        return effects(self._with_exposure(model), *self._surface, *inputs)

    def _with_exposure(self, model: Callable[..., Any]) -> Callable[..., Any]:
        count = len(self._surface)
        return lambda *at: model(_exposure(self.convection, *at[:count]), at[0], *at[count:])

    @property
    def _surface(self) -> tuple[Estimate, ...]:
        temps = self.temp_sound, self.temp_air, self.temp_radiant
        return *temps, self.emissivity, self.coefficient, self.exponent


def fit_room(
    temp_sound: Estimate,
    *,
    emissivity: Estimate,
    temp_air: Estimate | None = None,
    temp_radiant: Estimate | None = None,
    temp_out: Estimate | None = None,
    U: Estimate | None = None,
    flux: Estimate | None = None,
    h: Estimate | None = None,
    gain: Estimate | None = None,
    lag: Estimate | None = None,
    neighbours: Neighbours | None = None,
    convection: Convection = "natural",
    heat_flow: HeatFlow = "horizontal",
) -> RoomFit:
    """Fit the heat balance of a sound wall's inner surface to whichever readings there are.

    Parameters
    ----------
    temp_sound : Estimate
        The sound wall's surface, by the camera or a contact probe. [°C]
    emissivity : Estimate
        Of the wall, towards the camera. [-]
    temp_air, temp_radiant : Estimate, optional
        The room's air, and its surfaces as a foil shows them. One of them is needed. [°C]
    temp_out : Estimate, optional
        The outdoor air. [°C]
    U : Estimate, optional
        Of the sound wall, at the standard surface resistances, and not from these same readings.
        [W/(m² K)]
    flux : Estimate, optional
        A flux meter on the sound wall. [W/m²]
    h : Estimate, optional
        Its surface coefficient, where that was measured by other means. [W/(m² K)]
    gain : Estimate, optional
        1, with the relative error of the picture's contrasts. [-]
    lag : Estimate, optional
        How much warmer than `temp_out` the sound wall takes the outdoors to be, since it stores
        heat. [K]
    neighbours : Neighbours, optional
        Near an edge, from :func:`neighbours_of`. They are a part of `temp_radiant`, but no part of
        the room that the air is a little warmer than.
    convection : {"natural", "forced"}
        Natural convection grows with the difference between air and surface. A stirred room has
        one h all over the wall.
    heat_flow : {"horizontal", "upward", "downward"}
        The direction of the heat flow, which chooses R_si and the law of convection.

    Returns
    -------
    RoomFit
        The readings as the balance corrects them, with what is left of their budgets.

    Notes
    -----
    The priors are judgements of what is usual, and were not fitted. The manual's page on the steady
    method lists them, and works through an example.

    The wall takes in q = h_c (T_air − T_s) + ε σ (T_radiant⁴ − T_s⁴). That is what a flux meter
    reads, and it is U (T_s + R_si q − T_out − lag). The air is a little warmer than the room's
    surfaces, and h_c is that of :func:`room_convection`. Each reading and each of these priors
    is moved as little as its uncertainty allows, until all of this holds.

    Examples
    --------
    A camera that reads 1.5 K too high hardly matters once U is known:

    >>> def read(value, source, u): return Estimate(value, "", {source: u})
    >>> room = fit_room(
    ...     read(20.0, "camera offset", 1.0),
    ...     emissivity=read(0.92, "emissivity", 0.02),
    ...     temp_air=read(20.0, "indoor air probe", 0.2),
    ...     temp_out=read(0.0, "outdoor air probe", 0.2),
    ...     U=read(0.4, "given U", 0.02),
    ... )
    >>> print(room.h)
    6.94 ± 0.81 W/(m² K) (k = 2)
    """
    one_of("convection", convection, PRIORS)
    if (near := temp_air or temp_radiant) is None:
        raise DataError("A room needs the temperature of its air or of its surfaces. Give one.")
    priors, standard = PRIORS[convection], surface_resistance("inside", heat_flow=heat_flow)
    if temp_out is None:
        guess = near.value - np.copysign(USUAL_DIFFERENCE, near.value - temp_sound.value)
        temp_out = Estimate(guess, "degC", {"unknown outdoor air": _UNKNOWN})
    heating = (near.value - temp_out.value) / USUAL_DIFFERENCE
    air = temp_air or Estimate(near.value, "degC", {"unknown indoor air": _UNKNOWN})
    radiant = temp_radiant or Estimate(near.value, "degC", {"unknown surroundings": _UNKNOWN})
    coefficient, exponent = room_convection(heat_flow)
    coefficient = _FORCED if convection == "forced" else coefficient
    most = priors.most_convection * coefficient.value
    spread = priors.u_air_excess * np.hypot(heating, 0.25)
    given = {
        "sound": temp_sound,
        "air": air.with_term("height of the air probe", priors.probe_height * heating),
        "radiant": radiant.with_term("foil's view of the room", priors.foil_view),
        "emissivity": propagate(np.multiply, emissivity, _HEMISPHERICAL, unit="1"),
        "convection": propagate(lambda h: logit(h / most), coefficient, unit=""),
        "exponent": exponent,
        "out": temp_out,
        "lag": lag or Estimate(0.0, "K"),
        "excess": Estimate(priors.air_excess * heating, "K", {"air unlike surroundings": spread}),
        "log_U": _log(U or USUAL_U),
    }
    if flux is not None:
        given["metered"] = flux.with_term("flux meter's place", priors.meter_place * flux.value)
    if h is not None:
        given["measured_h"] = h
    if neighbours is not None:
        given["share"], given["beside"] = neighbours

    def misfits(**at: float) -> list[float]:
        temps = at["sound"], at["air"], at["radiant"]
        law = at["emissivity"], most * expit(at["convection"]), at["exponent"]
        exposure = _exposure(convection, *temps, *law)
        q = float(exposure.flux(at["sound"]))
        across = at["sound"] + standard * q - at["out"] - at["lag"]
        shaded = at.get("share", 0) * at["emissivity"] * (at["radiant"] - at.get("beside", 0))
        rest = at["radiant"] + shaded / (1 - at.get("share", 0))
        found = [at["air"] - rest - at["excess"], q - np.exp(at["log_U"]) * across]
        found += [q - at["metered"]] if flux else []
        return found + ([float(exposure.h(at["sound"])) - at["measured_h"]] if h else [])

    fit = reconcile(misfits, (*coefficient.budget, *exponent.budget), **given)
    found = {name: fit.adjust(each) for name, each in given.items()}
    return RoomFit(
        temp_sound=found["sound"],
        temp_air=found["air"],
        temp_radiant=found["radiant"],
        temp_out=found["out"],
        emissivity=found["emissivity"],
        coefficient=propagate(lambda x: most * expit(x), found["convection"], unit="W/(m2 K)"),
        exponent=found["exponent"],
        gain=fit.adjust(gain or Estimate(1.0, "1")),
        convection=convection,
        heat_flow=heat_flow,
        warnings=_contradiction(fit.disputed),
    )


def _exposure(
    convection: Convection,
    sound: float,
    air: float,
    radiant: float,
    emissivity: float,
    coefficient: float,
    exponent: float,
) -> BoundaryCondition:
    emissivity = min(max(emissivity, 0), 1)
    law: PowerLaw | float = PowerLaw(coefficient, exponent)
    if convection == "forced":
        law = coefficient + float(radiative_coefficient(sound, air, emissivity=emissivity))
    return BoundaryCondition(
        "inside", air, convection=law, emissivity=emissivity, temp_radiant=radiant
    )


def _log(positive: Estimate) -> Estimate:
    return replace(propagate(np.log, positive, unit=""), warnings=())


def _contradiction(sources: tuple[str, ...]) -> tuple[Caveat, ...]:
    if not sources:
        return ()
    message = (
        "The readings contradict each other, so ψ and χ are less certain. The fault lies in one of "
        f"these, the likeliest first: {', '.join(sources)}. Check them and their places."
    )
    return (Caveat("readings_disagree", message),)
