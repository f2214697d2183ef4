"""The active method: zone series from a scene, and results from the series."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from irkit import inverse
from irkit.bridges import BridgeScan
from irkit.core import DataError, Estimate, propagate
from irkit.core.progress import dask_progress
from irkit.inverse import ActiveFit, Layer, ZoneSeries
from irkit.study.active_pictures import ContrastMaps, binned, known_mean
from irkit.study.active_series import clock, heating_coefficient, scan_zone, zone_series
from irkit.study.common import begin_results
from irkit.study.layout import Zone
from irkit.study.results import Map, Results, WallResult, ZoneResult
from irkit.study.scene import Scene
from irkit.study.schema import Study

__all__ = ["analyse", "fit_options", "run", "zone_series"]

_PASSED_ON = {"model", "zone_model", "outer_layer_u", "fixed", "temperature_input", "skip_s"}
# The contrast nears its steady shape in this last share of the heating.
_LATE = 0.4
# How far the room's vertical gradient at a zone may lie from its median over the wall.
_STRATIFIED = 0.15
_EQUIVALENT = (
    "Within about a wall's thickness of a bridge, where heat flows sideways, it is only an "
    "equivalent value. It assumes the sensors' h everywhere."
)


def run(study: Study) -> Results:
    """Run an active study."""
    scene = Scene(study)
    return analyse(scene, zone_series(scene))


def fit_options(study: Study) -> dict[str, Any]:
    """Return the arguments of :func:`irkit.inverse.fit_series` that a study asks for."""
    table = study.active
    return table.model_dump(include=_PASSED_ON) | {
        "outer_layer": table.outer_layer and Layer(**dict(table.outer_layer)),
        "layers": [Layer(**dict(each)) for each in table.layers] if table.layers else None,
        "uncertainty": study.instruments,
    }


def analyse(scene: Scene, series: ZoneSeries) -> Results:
    """Fit the `series` of :func:`zone_series`, and return all that an active study gives.

    ``details`` holds the ``fit`` and the ``coefficient``; if the study asks for them, also the
    fits of shorter ``durations`` and the ``posteriors`` (the sound wall's under None).
    """
    options = scene.study.active
    try:
        fit = inverse.fit_series(series, **fit_options(scene.study))
    except DataError as error:
        raise scene.study.error("[active]", error) from None
    results = begin_results(scene)
    results.h, results.wall = series.h, WallResult(dict(fit.sound.estimates))
    results.warnings += fit.warnings
    results.series = _table(fit)
    results.details |= {"fit": fit, "coefficient": heating_coefficient(scene, series)}
    sound = next(zone for zone in scene.zones if zone.kind == "sound")
    results.zones[sound.name].estimates["R"] = fit.sound.estimates["R"]

    maps = ContrastMaps(scene, series)
    late = _add_maps(results, maps, fit)
    for zone in scene.bridges:
        _add_bridge(results.zones[zone.name], scene, zone, fit, late)
    if options.flux_map_interval_s:
        results.stacks["flux_over_time"] = partial(maps.write_flux, options.flux_map_interval_s)
    if options.durations:
        results.details["durations"] = inverse.fit_durations(fit)
    if options.posterior:
        checks = {name: inverse.sample_fit(fit, name) for name in (None, *fit.zones)}
        results.details["posteriors"] = checks
        results.warnings += [caveat for check in checks.values() for caveat in check.warnings]
    return results


def _add_maps(results: Results, maps: ContrastMaps, fit: ActiveFit) -> Map:
    """Add the maps of flux, R and U, and return the mean contrast late in the heating."""
    import dask

    scene, series, most_bins = maps.scene, fit.series, maps.scene.study.active.map_bins
    moments = maps.moments
    since = moments[-1] - _LATE * (moments[-1] - series.heating_start)
    moments = moments if most_bins else moments[moments >= since]
    contrasts = maps.at(moments)
    coarse, grid = binned(contrasts, scene.grid, most_bins or 1)
    late, coarse = dask.compute(
        known_mean(contrasts[np.searchsorted(moments, since) :], 0),
        coarse,
        callbacks=dask_progress("Following the contrast"),
    )

    sound = fit.sound.fit
    flux = np.interp(moments[moments >= since], sound.time, sound.measured).mean()
    note = f"The mean over the last {(moments[-1] - since) / 3600:.1f} h of the heating."
    through = flux - series.coefficients[1].value * late
    results.maps["flux"] = Map(through, scene.grid, "W/m2", "Heat flux", note)
    if most_bins:
        R, U = inverse.fit_map(fit, moments, coarse)
        results.maps["R"] = Map(R, grid, "m2 K/W", "Resistance R", _EQUIVALENT)
        results.maps["U"] = Map(U, grid, "W/(m2 K)", "Transmittance U", _EQUIVALENT)
    return Map(late, scene.grid, "K", "Late contrast")


def _add_bridge(result: ZoneResult, scene: Scene, zone: Zone, fit: ActiveFit, late: Map) -> None:
    """Add a zone's fit; the late contrast says how much of the bridge lies outside the zone."""
    zone_fit = fit.zones[zone.name]
    estimates = {name: each for name, each in zone_fit.estimates.items() if name != "U"}
    result.scan = scan = scan_zone(scene, zone, late.values)
    result.details |= {"field": late, "length_unit": "m" if scene.layout.metric else "px"}
    key = "chi" if zone.kind == "point" else "psi"
    if drawn := estimates.pop(key, None):
        result.per_excess = per_excess = _per_excess(drawn, scan, fit)
        levelled = _levelling(scene, fit.series, zone.name)
        slow = Estimate(zone_fit.slow_halo, "1", {"slow halo": zone_fit.slow_halo / 2})
        whole = propagate(
            lambda own, seen, later: own * (1 - later) + per_excess * seen,
            drawn,
            _beyond_zone(scan).with_term("stratification", _STRATIFIED * scan.size * levelled),
            slow,
            unit=drawn.unit,
        )
        estimates = {key: whole, f"{key}_zone": drawn} | estimates
    result.estimates = estimates | result.estimates


def _levelling(scene: Scene, series: ZoneSeries, zone: str) -> float:
    """Return the most that was taken out of a zone's contrast for its height. [K]"""
    frame_time = ContrastMaps(scene, series).frame_time
    filmed = inverse.resample_contrast(series.time, frame_time, scene.contrasts[zone].to_numpy())
    return float(np.nanmax(np.abs(series.contrasts[zone] - filmed)))


def _per_excess(drawn: Estimate, scan: BridgeScan, fit: ActiveFit) -> float:
    """Return ψ for each unit of the late contrast's excess; by h / ΔT if the zone shows none."""
    if abs(drawn.value) > 3 * drawn.u and drawn.value * scan.contrast.value < 0:
        return drawn.value / (scan.excess.value - scan.halo)
    sound = fit.sound
    return -fit.series.coefficients[1].value * sound.estimates["U"].value / sound.fit.measured[-1]


def _beyond_zone(scan: BridgeScan) -> Estimate:
    """Return the halo, with the doubt about the zone's width and baseline; noise is in the fit."""
    budget = {source: term for source, term in scan.excess.budget.items() if source != "noise"}
    return replace(scan.excess, value=scan.halo, budget=budget)


def _table(fit: ActiveFit) -> pd.DataFrame:
    """Return the series on the logger's clock, and the fitted fluxes between their windows."""
    series, sound = fit.series, fit.sound.fit
    columns = {"temp_sound": series.temp_surface, "flux_sound": series.flux_in}
    columns["flux_sound_fitted"] = np.interp(series.time, sound.time, sound.fitted, np.nan, np.nan)
    for name, zone in fit.zones.items():
        fitted = np.interp(series.time, zone.fit.time, zone.fit.fitted, np.nan, np.nan)
        columns |= {
            f"contrast:{name}": series.contrasts[name],
            f"temp_surface:{name}": series.zone_temperature(name),
            f"flux:{name}": series.zone_flux(name),
            f"flux_fitted:{name}": fitted,
        }
    return pd.DataFrame(columns, clock(series, series.time).rename("time"))
