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
from irkit.inverse.section_fit import SectionFit, fit_section
from irkit.inverse.series import ZoneSeries
from irkit.inverse.whole_bridge import per_excess, with_halo, with_section
from irkit.inverse.zones import ZoneModel, fit_zone
from irkit.surface.correlations import HeatFlow, standard_resistances


@dataclass(frozen=True, eq=False)
class ZoneFit:
    """The sound wall or a zone.

    Attributes
    ----------
    estimates : dict of Estimate
        ``R`` from surface to surface and ``U`` with ISO 6946's surfaces. The sound wall also has
        ``R_insulation``, without the outer layer. A zone's are equivalent values, and it also has
        ``incidence_factor``. Given its size, it has ``psi_zone`` or ``chi_zone`` for the zone as
        drawn, and ``psi`` or ``chi`` for the whole bridge; without pictures they are the same.
    fit : LayerFit
        For a zone, that of a strip or of equivalent layers to its mean contrast.
    slow_halo : float
        The share of the zone's own ψ or χ that the wall around it gives back, by the section. [-]
    per_excess : float or None
        What turns the excesses of the zone's scan into ψ or χ. [W/(m² K²)]
    section : SectionFit or None
        The members that were fitted to the zone's profile. The estimates are then theirs.
    """

    estimates: dict[str, Estimate]
    fit: LayerFit
    slow_halo: float = 0.0
    per_excess: float | None = None
    section: SectionFit | None = None


@dataclass(frozen=True, eq=False)
class ActiveFit:
    """The outcome of :func:`fit_series`.

    Attributes
    ----------
    sound : ZoneFit
        The sound wall's R and U.
    zones : dict of ZoneFit
        Each zone's results, by its name.
    model : {"A", "C"}
        The model that was used for the sound wall.
    reason : str
        Why that model, and where the outer layer came from.
    outer : LayerFit or None
        Model D's fit to the outer face, if there was one.
    series : ZoneSeries
        What the test measured.
    warnings : tuple of Caveat
        The conditions that weaken the result.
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

    @property
    def zone_model(self) -> ZoneModel:
        """The model that was asked for the zones."""
        return self._options["zone_model"]

    @property
    def temperature_input(self) -> str:
        """What drove the model: "measured" or "roots"."""
        return self._options["temperature_input"]


def fit_series(
    series: ZoneSeries,
    *,
    model: Literal["auto", "A", "C", "D"] = "auto",
    zone_model: ZoneModel = "section",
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
        What the test measured.
    model : {"auto", "A", "C", "D"}
        Model A holds the back of the insulation at a constant temperature [1]_ (Eq 27). Model C
        adds the outer layer and the outdoor temperature (Eq 28). D is model C with that layer from
        the outer flux (Eq 29), even if it is given. By default the data decide.
    zone_model : {"section", "strip", "equivalent"}
        By default, two-dimensional sections with a member in them are fitted to each zone's
        profile. A zone that has no profile is sound wall with a strip of other layers in it, fitted
        to its mean. In [1]_ it is one wall of equivalent layers. Both misread timber studs.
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
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.
    heat_flow : {"horizontal", "upward", "downward"}
        Chooses ISO 6946's inner surface resistance.

    Returns
    -------
    ActiveFit
        The estimates of the sound wall and of each zone, with the fits and their warnings.

    Raises
    ------
    DataError
        If the data cannot identify R.

    Notes
    -----
    The heating must last an hour or more, and six are advised. The priors of the strip, and the
    misfit that a section is allowed, were tuned on simulated tests like those of
    ``benchmarks/active_accuracy.py``.

    Made for walls that are insulated on the heated side, out of the sun. A section's ψ or χ is
    that of ISO 10211. Without one, ψ = L (U_zone − U) and χ = A (U_zone − U), by Eqs 3, 4 and 14.
    :func:`fit_paper` follows [1]_ without any of irkit's changes.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633.
    """
    options = {name: value for name, value in locals().items() if name != "series"}
    if model not in ("auto", "A", "C", "D") or temperature_input not in ("measured", "roots"):
        raise DataError(
            "The model is 'auto', 'D', 'A' or 'C', and the input 'measured' or 'roots'."
        )
    if zone_model not in get_args(ZoneModel):
        raise DataError(
            f"The zone model is 'section', 'strip' or 'equivalent', not {zone_model!r}."
        )
    if not (skip_s >= 0 and outer_layer_u >= 0):
        raise DataError("skip_s and outer_layer_u cannot be negative.")
    check_duration(series)

    def fit_by(model: Literal["A", "C", "D"]) -> ActiveFit:
        roots = temperature_input == "roots"
        instruments = uncertainty or Uncertainty()
        record = HeatingRecord(
            series, instruments, skip_s=skip_s, outdoors=model != "A", roots=roots
        )
        wall = fit_sound_wall(record, model, outer_layer, outer_layer_u, layers, fixed or {})
        losses, zones = Losses(wall, zone_model, heat_flow), {}
        for name in series.contrasts:
            strip = fit_zone(wall, name, as_strip=losses.strip)
            zones[name] = ZoneFit(losses.zone_estimates(name, strip), strip)
        sound = ZoneFit(losses.sound_estimates(), wall.fit)
        used: Literal["A", "C"] = "A" if model == "A" else "C"
        return ActiveFit(sound, zones, used, wall.reason, wall.outer, series, (), losses, options)

    fit = fit_by("D" if model == "D" else "C")
    whole_wall = fit._losses
    blind = series.temp_surface_out is None and series.temp_air_out is None
    if model == "A" or (model == "auto" and blind and outer_layer is None):
        simpler, agrees = _compared(fit_by("A"), fit)
        if model == "A" or agrees:
            why = "it was asked for" if model == "A" else "the outer layer made no difference"
            fit = replace(simpler, reason=f"Model A was used because {why}. {simpler.reason}")
    if fit.model == "C":
        why = "an outdoor temperature was logged" if model == "auto" else "it was asked for"
        if model == "auto" and blind:
            why = "the outer layer is known" if outer_layer else "the heat reached the outer layer"
        fit = replace(fit, reason=f"Model C was used because {why}. {fit.reason}")
    R, sectioned = fit.sound.estimates["R"], series.profiles if zone_model == "section" else ()
    fits = {name: zone.fit for name, zone in fit.zones.items() if name not in sectioned}
    caveats, zones = [*judge(series, fit.model, R, fit.sound.fit, fits)], {}
    for done, name in enumerate(fit.zones, 1):
        zones[name] = zone = _whole(fit, name, whole_wall)
        caveats += judge_zone(name, zone.estimates["incidence_factor"], zone.section)
        report_progress("Fitting the zones", done, len(fit.zones))
    caveats = [*series.warnings, *fit._losses.wall.warnings, *caveats]
    return replace(fit, zones=zones, warnings=tuple(caveats))


def _whole(fit: ActiveFit, name: str, whole_wall: Losses) -> ZoneFit:
    """Add what the pictures show beyond a zone's mean. A section needs the `whole_wall`."""
    zone, scan = fit.zones[name], fit.series.scans.get(name)
    key = "chi" if name in fit.series.areas else "psi"
    if (within := zone.estimates.get(f"{key}_zone")) is None:
        return zone
    across = fit.sound.fit.measured[-1] / fit.sound.estimates["U"].value
    per_kelvin = fit.series.coefficients[1].value / across
    whole = with_halo(within, scan, per_excess(within, scan, per_kelvin)) if scan else within
    zone = replace(zone, estimates={key: whole} | zone.estimates)
    films = standard_resistances(whole_wall.heat_flow)
    if whole_wall.zone_model == "section" and (
        section := fit_section(whole_wall.wall, name, films)
    ):
        estimates = with_section(zone.estimates, section, name, whole_wall)
        whole, within = estimates[key], estimates[f"{key}_zone"]
        halo = 1 - whole.value / within.value
        zone = replace(zone, estimates=estimates, slow_halo=halo, section=section)
    return replace(zone, per_excess=per_excess(within, scan, per_kelvin) if scan else None)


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
