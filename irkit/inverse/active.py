"""The active method: R, U and ψ from a few hours of heating."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from irkit.core import Caveat, DataError, Estimate, Uncertainty, report_progress
from irkit.inverse.checks import check_duration, judge, judge_zone
from irkit.inverse.losses import Losses
from irkit.inverse.models import fit_sound_wall
from irkit.inverse.quadrupoles import QuadrupoleLayer
from irkit.inverse.record import HeatingRecord
from irkit.inverse.regression import LayerFit
from irkit.inverse.series import ZoneSeries
from irkit.inverse.whole_bridge import whole_bridge
from irkit.inverse.zones import ZoneModel, fit_zone
from irkit.surface.correlations import HeatFlow


@dataclass(frozen=True, eq=False)
class ZoneFit:
    """The sound wall or a zone.

    Attributes
    ----------
    estimates : dict of Estimate
        ``R`` from surface to surface and ``U`` with ISO 6946's surfaces. The sound wall also has
        ``R_insulation``, without the outer layer. A zone's are equivalent values, and it also has
        ``incidence_factor``. Given its size, it has ``psi_zone`` or ``chi_zone`` for the zone as
        drawn, and ``psi`` or ``chi`` for the whole bridge; without a scan they are the same.
    fit : LayerFit
    slow_halo : float
        The share of ψ or χ that the wall around the zone gives back once the outer layer has
        warmed, later than a test can show.
    per_excess : float or None
        What turns the excesses of the zone's scan into ψ or χ.
    """

    estimates: dict[str, Estimate]
    fit: LayerFit
    slow_halo: float = 0.0
    per_excess: float | None = None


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
    _losses: Losses = field(repr=False)
    _options: dict[str, Any] = field(repr=False)


def fit_series(
    series: ZoneSeries,
    *,
    model: Literal["auto", "A", "C"] = "auto",
    zone_model: ZoneModel = "strip",
    outer_layer: QuadrupoleLayer | None = None,
    outer_layer_u: float = 0.05,
    layers: Sequence[QuadrupoleLayer] | None = None,
    fixed: Mapping[str, float] | None = None,
    temperature_input: Literal["measured", "roots"] = "measured",
    skip_s: float = 600.0,
    uncertainty: Uncertainty | None = None,
    heat_flow: HeatFlow = "horizontal",
) -> ActiveFit:
    """Fit layers to the sound wall and to each zone, and return R, U, ψ and χ with their budgets.

    Parameters
    ----------
    series : ZoneSeries
    model : {"auto", "A", "C"}
        Model A holds the back of the insulation at a constant temperature [1]_ (Eq 27). Model C
        adds the outer layer and the outdoor temperature (Eq 28). By default the data decide.
    zone_model : {"strip", "equivalent"}
        A zone is sound wall with a strip of other layers in it, or, as in [1]_, one wall of
        equivalent layers. The latter cannot follow a bridge that is slower than the insulation
        beside it, and misreads a timber stud by tens of per cent.
    outer_layer : QuadrupoleLayer, optional
        The layer behind the insulation. Otherwise model D (Eq 29) finds it from the outer flux;
        without that it is fitted too, starting from typical masonry.
    outer_layer_u : float
        The relative standard uncertainty of both its properties, within which the fit may move
        them; 0 holds them. [-]
    layers : sequence of QuadrupoleLayer, optional
        Starting values for any number of layers in front of it; by default two, found unaided.
    fixed : mapping of str to float, optional
        Parameters of the sound wall to hold, such as ``{"R1": 0.05, "b1": 420}``.
    temperature_input : {"measured", "roots"}
        What drives the model: the surface temperature itself, or its fit by Eq 20.
    skip_s : float
        Left out after the heating's start, while the flux meter lags. [s]
    uncertainty : Uncertainty, optional
    heat_flow : {"horizontal", "upward", "downward"}
        Chooses ISO 6946's inner surface resistance.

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
    if zone_model not in get_args(ZoneModel):
        raise DataError(f"The zone model is 'strip' or 'equivalent', not {zone_model!r}.")
    if not (skip_s >= 0 and outer_layer_u >= 0):
        raise DataError("skip_s and outer_layer_u cannot be negative.")
    check_duration(series)

    def fit_by(model: Literal["A", "C"]) -> ActiveFit:
        roots = temperature_input == "roots"
        instruments = uncertainty or Uncertainty()
        record = HeatingRecord(
            series, instruments, skip_s=skip_s, outdoors=model == "C", roots=roots
        )
        wall = fit_sound_wall(record, model, outer_layer, outer_layer_u, layers, fixed or {})
        losses, zones = Losses(wall, zone_model, heat_flow), {}
        for done, name in enumerate(series.contrasts, 1):
            strip = fit_zone(wall, name, zone_model)
            width = series.widths.get(name) or series.areas.get(name, 0) ** 0.5
            slow = losses.slow_lateral_share(width) if width else 0.0
            zones[name] = ZoneFit(losses.zone_estimates(name, strip), strip, slow)
            report_progress("Fitting the zones", done, len(series.contrasts))
        sound = ZoneFit(losses.sound_estimates(), wall.fit)
        return ActiveFit(sound, zones, model, wall.reason, wall.outer, series, (), losses, options)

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
    caveats = [*judge(series, fit.model, fit.sound.estimates["R"], fit.sound.fit, fits)]
    for name, zone in fit.zones.items():
        caveats += judge_zone(name, zone.estimates["incidence_factor"])
    zones = {name: _whole(fit, name) for name in fit.zones}
    caveats = [*series.warnings, *fit._losses.wall.warnings, *caveats]
    return replace(fit, zones=zones, warnings=tuple(caveats))


def _whole(fit: ActiveFit, name: str) -> ZoneFit:
    zone, scan = fit.zones[name], fit.series.scans.get(name)
    key = "chi" if name in fit.series.areas else "psi"
    if (whole := zone.estimates.get(f"{key}_zone")) is None:
        return zone
    per_excess = None
    if scan is not None:
        across = fit.sound.fit.measured[-1] / fit.sound.estimates["U"].value
        per_kelvin = fit.series.coefficients[1].value / across
        whole, per_excess = whole_bridge(whole, scan, zone.slow_halo, per_kelvin)
    return replace(zone, estimates={key: whole} | zone.estimates, per_excess=per_excess)


def _compared(simpler: ActiveFit, fuller: ActiveFit) -> tuple[ActiveFit, bool]:
    """Add to model A's budgets how far it lies from model C, and say if that is negligible."""
    shares = []

    def widened(zone: ZoneFit, other: ZoneFit) -> ZoneFit:
        estimates = {}
        for key, each in zone.estimates.items():
            disagreement = each.value - other.estimates[key].value
            estimates[key] = each.with_term("model A", disagreement)
            shares.append(abs(disagreement) / each.u)
        return replace(zone, estimates=estimates)

    zones = {name: widened(zone, fuller.zones[name]) for name, zone in simpler.zones.items()}
    return replace(simpler, sound=widened(simpler.sound, fuller.sound), zones=zones), (
        max(shares) < 1
    )
