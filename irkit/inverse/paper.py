"""The recipe of François et al. (2021), step by step, for those who want to reproduce it."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import linear_transmittance, point_transmittance
from irkit.bridges.steady import TRANSMITTANCES
from irkit.core import Caveat, DataError, Uncertainty, propagate, report_progress
from irkit.core.linear import Errors
from irkit.inverse.checks import check_duration
from irkit.inverse.paper_steps import (
    CONSTANT,
    PaperZone,
    Recipe,
    fit_model_d,
    fit_wall,
    outer_means,
)
from irkit.inverse.quadrupoles import QuadrupoleLayer
from irkit.inverse.regression import parameter_names
from irkit.inverse.series import ZoneSeries
from irkit.surface.correlations import HeatFlow

_LINING = QuadrupoleLayer(0.05, 421), QuadrupoleLayer(3.12, 21)  # the paper's reference values
_BLOCKS = QuadrupoleLayer(0.28, 703)
_EVERY_ZONE = "*"


@dataclass(frozen=True, eq=False)
class PaperFit:
    """The outcome of :func:`fit_paper`.

    Attributes
    ----------
    sound : PaperZone
        The sound wall's R and U.
    zones : dict of PaperZone
        Each zone's results, by its name.
    model : {"A", "C", "D"}
        D stands for model C with the outer layer from model D.
    outer_layer : QuadrupoleLayer
        As given, assumed or fitted.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    sound: PaperZone
    zones: dict[str, PaperZone]
    model: Literal["A", "C", "D"]
    outer_layer: QuadrupoleLayer
    warnings: tuple[Caveat, ...]


def fit_paper(
    series: ZoneSeries,
    *,
    model: Literal["auto", "A", "C", "D"] = "auto",
    outer_layer: QuadrupoleLayer | None = None,
    layers: Sequence[QuadrupoleLayer] | None = None,
    fixed: Mapping[str, float] | None = None,
    order: int | None = None,
    skip_s: float = 600.0,
    uncertainty: Uncertainty | None = None,
    heat_flow: HeatFlow = "horizontal",
) -> PaperFit:
    """Return R, U, ψ and χ by the published recipe, with none of irkit's changes.

    Each zone is one wall of equivalent layers. Its temperature and flux come from Eqs 40–41, less
    their initial values. The temperature is fitted by Eq 20, the model is inverted by De Hoog's
    algorithm, and Levenberg–Marquardt minimises the plain sum of squares of Eq 30.

    Parameters
    ----------
    series : ZoneSeries
        What the test measured.
    model : {"auto", "A", "C", "D"}
        Eq 27; Eq 28 with the given outer layer; or Eq 28 with the outer layer from Eq 29. By
        default A if the outer face is constant or not logged, else C, or D with no layer given.
    outer_layer : QuadrupoleLayer, optional
        Model A only adds its resistance to R, and takes the paper's blocks if none is given.
    layers : sequence of QuadrupoleLayer, optional
        Starting values for the layers in front of it; by default the paper's.
    fixed : mapping of str to float, optional
        Parameters to hold: ``"R1"`` on the sound wall, ``"stud.R1"`` in that zone, and ``"*.R1"``
        everywhere. The outer layer's, such as ``"R3"``, are the same for all.
    order : int, optional
        Of Eq 20; by default it is raised until the residual stops falling.
    skip_s : float
        Left out after the heating's start. [s]
    uncertainty : Uncertainty, optional
        The instruments' standard uncertainties; by default those of
        :class:`irkit.core.Uncertainty`.
    heat_flow : {"horizontal", "upward", "downward"}
        The direction of the heat flow, which chooses ISO 6946's inner surface resistance.

    Returns
    -------
    PaperFit
        The estimates of the sound wall and of each zone, with the fitted layers.

    Notes
    -----
    The budget's noise terms are Eq 33's. The errors of the flux meter, h and the camera are added,
    but not that of the equivalent layers themselves. The paper gives no input function for the
    outer temperature, which is taken as linear between five-minute means of its whole log.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eqs 20–41.
    """
    if model not in ("auto", "A", "C", "D") or not skip_s >= 0:
        raise DataError("The model is 'auto', 'A', 'C' or 'D', and skip_s cannot be negative.")
    check_duration(series)
    u, inner = uncertainty or Uncertainty(), list(layers or _LINING)
    names = parameter_names(2 * len(inner) + 2)
    held = _held(fixed or {}, names, list(series.contrasts))
    outer_held = {name: value for name, value in held[None].items() if name in names[-2:]}
    given = outer_layer is not None or len(outer_held) == 2
    start = _logarithms([*inner, outer_layer or _BLOCKS], names, outer_held)
    if model == "auto":
        probe = series.temp_surface_out
        constant = probe is None or np.ptp(np.nanquantile(probe, [0.02, 0.98])) < CONSTANT
        model = "A" if constant else "C" if given else "D"
    outside = None if model == "A" else outer_means(series, "temp_surface_out", model)
    errors: Errors = {}
    if model == "D":
        start[-2:], errors = fit_model_d(series, start[-2:], ~np.isin(names[-2:], [*outer_held]), u)
    elif model == "C" and not given:
        raise DataError("Model C needs the outer layer. Give outer_layer, or choose model D.")
    outer = QuadrupoleLayer(*np.exp(start[-2:]).tolist())
    recipe = Recipe(series, outside, errors, order, skip_s, u, heat_flow)

    def fit(name: str | None) -> PaperZone:
        ln_values = start.copy()
        for key, value in held[name].items():
            ln_values[names.index(key)] = np.log(value)
        free = ~np.isin(names, [*held[name], *names[-2:]])
        return fit_wall(recipe, name, ln_values, free)

    sound, zones = fit(None), {}
    for done, name in enumerate(series.contrasts, 1):
        zones[name] = _against(fit(name), sound, series, name, u)
        report_progress("Following the paper's recipe", done, len(series.contrasts))
    fits = {"the sound wall": sound} | {f"the zone {name!r}": each for name, each in zones.items()}
    caveats = [
        Caveat("not_converged", f"The paper's fit of {name} did not settle. Fix a parameter.")
        for name, each in fits.items()
        if not each.converged
    ]
    if model == "A" and not given:
        message = "R and U add the outer layer of the paper's own wall. Give outer_layer."
        caveats.append(Caveat("assumed_outer_layer", message))
    return PaperFit(sound, zones, model, outer, tuple(caveats))


def sound_wall_part(fixed: Mapping[str, float]) -> dict[str, float]:
    """Return those of :func:`fit_paper`'s `fixed` parameters that hold on the sound wall."""
    return _part(fixed, _EVERY_ZONE) | _part(fixed, "")


def _part(fixed: Mapping[str, float], zone: str) -> dict[str, float]:
    return {k.rpartition(".")[2]: v for k, v in fixed.items() if k.rpartition(".")[0] == zone}


def _held(
    fixed: Mapping[str, float], names: list[str], zones: list[str]
) -> dict[str | None, dict[str, float]]:
    for key, value in fixed.items():
        zone, _, name = key.rpartition(".")
        if zone not in ("", _EVERY_ZONE, *zones) or name not in names or not 0 < value < np.inf:
            raise DataError(
                f"Cannot fix {key} at {value}: give one of {names} a positive value, with a "
                f"zone's name or {_EVERY_ZONE} and a dot before it if it is not the sound wall's."
            )
        if zone in zones and name in names[-2:]:
            raise DataError(f"Cannot fix {key}: the outer layer is the same for all. Fix {name}.")
    every = _part(fixed, _EVERY_ZONE)
    return {None: sound_wall_part(fixed), **{zone: every | _part(fixed, zone) for zone in zones}}


def _logarithms(layers: list[QuadrupoleLayer], names: list[str], held: dict[str, float]) -> NDArray:
    values = np.ravel([(R, max(b, 1.0)) for R, b in map(astuple, layers)])
    return np.log([held.get(name, value) for name, value in zip(names, values, strict=True)])


def _against(
    zone: PaperZone, sound: PaperZone, series: ZoneSeries, name: str, u: Uncertainty
) -> PaperZone:
    """Add a zone's incidence factor (Eq 5), and its ψ or χ (Eqs 3 and 4)."""
    U = sound.estimates["U"]
    factor = propagate(np.divide, zone.estimates["U"], U, unit="1")
    found = {}
    for kind, sizes in (("linear", series.widths), ("point", series.areas)):
        if size := sizes.get(name):
            key, unit, power = TRANSMITTANCES[kind]
            formula = linear_transmittance if kind == "linear" else point_transmittance
            loss = propagate(formula, factor, U, size, unit=unit)
            found[key] = loss.with_term("scale", power * u.scale * loss.value)
    return replace(zone, estimates=found | {"incidence_factor": factor} | zone.estimates)
