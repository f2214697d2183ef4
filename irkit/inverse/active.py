"""The active method: R, U and ψ from a few hours of heating."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from irkit.core import Caveat, DataError, Estimate, Uncertainty, report_progress
from irkit.inverse.checks import check_duration, judge
from irkit.inverse.models import SoundWall, fit_sound_wall
from irkit.inverse.quadrupoles import Layer
from irkit.inverse.record import Record
from irkit.inverse.regression import Errors, LayerFit, combined, estimate
from irkit.inverse.series import ZoneSeries
from irkit.inverse.zones import fit_zone
from irkit.surface import surface_resistance

SURFACES = surface_resistance("inside") + surface_resistance("outside")
# How far a bridge's loss lies from that of the layers which mimic it, in simulated walls.
EQUIVALENCE = 0.02


@dataclass(frozen=True, eq=False)
class ZoneFit:
    """The sound wall or a zone.

    Attributes
    ----------
    estimates : dict of Estimate
        ``R`` from surface to surface, ``R_insulation`` without the outer layer, and ``U`` with
        ISO 6946's surfaces; for a zone, equivalent values, and also ``incidence_factor`` and, if
        it has a size, ``psi`` or ``chi``.
    fit : LayerFit
    """

    estimates: dict[str, Estimate]
    fit: LayerFit


@dataclass(frozen=True, eq=False)
class ActiveFit:
    """The outcome of :func:`fit_series`.

    Attributes
    ----------
    sound : ZoneFit
    zones : dict of ZoneFit
    model : {"A", "C"}
    reason : str
        Why that model, and where the outer layer came from.
    outer : LayerFit or None
        Model D's fit to the outer face, if there was one.
    series : ZoneSeries
    warnings : tuple of Caveat
    """

    sound: ZoneFit
    zones: dict[str, ZoneFit]
    model: Literal["A", "C"]
    reason: str
    outer: LayerFit | None
    series: ZoneSeries = field(repr=False)
    warnings: tuple[Caveat, ...]
    _wall: SoundWall = field(repr=False)
    _options: dict[str, Any] = field(repr=False)


def fit_series(
    series: ZoneSeries,
    *,
    model: Literal["auto", "A", "C"] = "auto",
    outer_layer: Layer | None = None,
    outer_layer_u: float = 0.05,
    layers: Sequence[Layer] | None = None,
    fixed: Mapping[str, float] | None = None,
    temperature_input: Literal["measured", "roots"] = "measured",
    skip_s: float = 600.0,
    uncertainty: Uncertainty | None = None,
) -> ActiveFit:
    """Fit layers to the sound wall and to each zone, and return R, U, ψ and χ with their budgets.

    Parameters
    ----------
    series : ZoneSeries
    model : {"auto", "A", "C"}
        Model A holds the back of the insulation at a constant temperature [1]_ (Eq 27). Model C
        adds the outer layer and the outdoor temperature (Eq 28). By default the data decide.
    outer_layer : Layer, optional
        The layer behind the insulation. Otherwise model D (Eq 29) finds it from the outer flux;
        without that it is fitted too, starting from typical masonry.
    outer_layer_u : float
        The relative standard uncertainty of both its properties, within which the fit may move
        them; 0 holds them. [-]
    layers : sequence of Layer, optional
        Starting values for any number of layers in front of it; by default two, found unaided.
    fixed : mapping of str to float, optional
        Parameters of the sound wall to hold, such as ``{"R1": 0.05, "b1": 420}``.
    temperature_input : {"measured", "roots"}
        What drives the model: the surface temperature itself, or its fit by Eq 20.
    skip_s : float
        Left out after the heating's start, while the flux meter lags. [s]
    uncertainty : Uncertainty, optional

    Raises
    ------
    DataError
        If the data cannot identify R.

    Notes
    -----
    Made for walls that are insulated on the heated side, out of the sun, with one h over the
    sound area and the zones. ψ = L (U_zone − U) and χ = A (U_zone − U), by Eqs 3, 4 and 14.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), Energy and Buildings 233, 110633.
    """
    options = {name: value for name, value in locals().items() if name != "series"}
    if model not in ("auto", "A", "C") or temperature_input not in ("measured", "roots"):
        raise DataError("The model is 'auto', 'A' or 'C', and the input 'measured' or 'roots'.")
    if not (skip_s >= 0 and outer_layer_u >= 0):
        raise DataError("skip_s and outer_layer_u cannot be negative.")
    check_duration(series)

    def fit_by(model: Literal["A", "C"]) -> ActiveFit:
        roots = temperature_input == "roots"
        instruments = uncertainty or Uncertainty()
        record = Record(series, instruments, skip_s=skip_s, outdoors=model == "C", roots=roots)
        wall = fit_sound_wall(record, model, outer_layer, outer_layer_u, layers, fixed or {})
        sound = ZoneFit(_wall_estimates(wall, wall.fit), wall.fit)
        zones = {}
        for name in series.contrasts:
            zones[name] = _zone_results(wall, name)
            report_progress("Fitting the zones", len(zones), len(series.contrasts))
        return ActiveFit(sound, zones, model, wall.reason, wall.outer, series, (), wall, options)

    fit = fit_by("C")
    blind = series.temp_surface_out is None and series.temp_air_out is None
    if model == "A" or (model == "auto" and blind and outer_layer is None):
        simpler, agrees = _compared(fit_by("A"), fit)
        if model == "A" or agrees:
            why = "it was asked for" if model == "A" else "the outer layer made no difference"
            fit = replace(simpler, reason=f"Model A was used because {why}. {simpler.reason}")
    if fit.model == "C":
        why = "it was asked for" if model == "C" else "an outdoor temperature was logged"
        if model == "auto" and blind:
            why = "the outer layer is known" if outer_layer else "the heat reached the outer layer"
        fit = replace(fit, reason=f"Model C was used because {why}. {fit.reason}")
    fits = {name: zone.fit for name, zone in fit.zones.items()}
    caveats = judge(series, fit.model, fit.sound.estimates["R"], fit.sound.fit, fits)
    return replace(fit, warnings=(*series.warnings, *fit._wall.warnings, *caveats))


def transmittance(R: Any) -> Any:
    """Return U for a resistance from surface to surface (François et al. 2021, Eq 14)."""
    return 1 / (R + SURFACES)


def _wall_estimates(wall: SoundWall, fit: LayerFit) -> dict[str, Estimate]:
    R, errors = wall.resistance(fit)
    inner, inner_errors = wall.resistance(fit, outer=False)
    U = transmittance(R)
    return {
        "R": estimate(R, "m2 K/W", errors),
        "U": estimate(U, "W/(m2 K)", _times(-(U**2), errors)),
        "R_insulation": estimate(inner, "m2 K/W", inner_errors),
    }


def _zone_results(wall: SoundWall, name: str) -> ZoneFit:
    series, fit = wall.record.series, fit_zone(wall, name)
    (R, errors), (R_sound, sound_errors) = wall.resistance(fit), wall.resistance(wall.fit)
    U, U_sound = transmittance(R), transmittance(R_sound)
    mimicry = {"equivalent layers": np.array([EQUIVALENCE * (U - U_sound)])}
    errors, sound_errors = _times(-(U**2), errors), _times(-(U_sound**2), sound_errors)
    errors = combined(errors, mimicry)
    estimates = {}
    for key, unit, power, sizes in (
        ("psi", "W/(m K)", 1, series.widths),
        ("chi", "W/K", 2, series.areas),
    ):
        if size := sizes.get(name):
            value = size * (U - U_sound)
            excess = estimate(value, unit, _times(size, combined(errors, _times(-1, sound_errors))))
            estimates[key] = excess.with_term(
                "scale", power * wall.record.uncertainty.scale * value
            )
    relative = combined(_times(1 / U_sound, errors), _times(-U / U_sound**2, sound_errors))
    estimates["incidence_factor"] = estimate(U / U_sound, "1", relative)
    for key, each in _wall_estimates(wall, fit).items():
        term = mimicry["equivalent layers"][0] * (1 if key == "U" else -(U**-2))
        estimates[key] = each.with_term("equivalent layers", term)
    return ZoneFit(estimates, fit)


def _compared(simpler: ActiveFit, fuller: ActiveFit) -> tuple[ActiveFit, bool]:
    """Add to model A's budgets how far it lies from model C, and say if that is negligible."""
    shares = []

    def widened(zone: ZoneFit, other: ZoneFit) -> ZoneFit:
        estimates = {}
        for key, each in zone.estimates.items():
            gap = each.value - other.estimates[key].value
            estimates[key] = each.with_term("model A", gap)
            shares.append(abs(gap) / each.u)
        return replace(zone, estimates=estimates)

    zones = {name: widened(zone, fuller.zones[name]) for name, zone in simpler.zones.items()}
    return replace(simpler, sound=widened(simpler.sound, fuller.sound), zones=zones), (
        max(shares) < 0.5
    )


def _times(factor: float, errors: Errors) -> Errors:
    return {source: factor * effect for source, effect in errors.items()}
