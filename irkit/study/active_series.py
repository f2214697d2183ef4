"""The zone series of an active study: its log and its contrasts on one clock."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from irkit.bridges import BridgeScan, scan_bridge
from irkit.core import Caveat, DataError, Estimate, IrkitError
from irkit.inverse import ZoneSeries, resample_contrast
from irkit.study.active_pictures import ContrastMaps
from irkit.study.coefficient import Coefficient, find_coefficient
from irkit.study.layout import Zone
from irkit.study.scene import Scene

_ROLES = {
    "temp_surface": "surface_in",
    "flux_in": "flux_in",
    "temp_surface_out": "surface_out",
    "temp_air_out": "air_out",
    "flux_out": "flux_out",
}
# By these a heating's start, and the camera's clock, may be off without harm; by the last, the
# clock leaves no result. [s]
_START_SLACK_S, _CLOCK_SLACK_S, _CLOCK_LIMIT_S = 900, 180, 1200
# A zone within this share of the wall's height of the sensors is level with them.
_LEVEL = 0.005


def zone_series(scene: Scene) -> ZoneSeries:
    """Return the series that :func:`irkit.inverse.fit_series` takes, for a scene's zones.

    Time counts from the log's first row. The first sound zone is where the contact sensors are.
    """
    _check(scene)
    contact = _contact_series(scene)
    maps = ContrastMaps(scene, contact)
    caveats = [*contact.warnings, *_clock_caveats(scene, contact, maps.frame_time)]
    contrasts = {}
    for zone in scene.bridges:
        try:
            seen = scene.contrasts[zone.name].to_numpy()
            contrasts[zone.name] = resample_contrast(contact.time, maps.frame_time, seen)
        except DataError as error:
            raise scene.study.error(f"[[zones]] {zone.name!r}", error) from None
    heights = {zone.name: zone.region.centre[1] - scene.anchor.centre[1] for zone in scene.bridges}
    level = max(map(abs, heights.values()), default=0) < _LEVEL * np.ptp(scene.grid.y)
    if scene.study.active.stratification and not level:
        gradient = np.interp(contact.time, maps.moments, maps.gradients())
        contrasts = {name: each - heights[name] * gradient for name, each in contrasts.items()}
    sizes: dict[str, dict[str, float]] = {"linear": {}, "point": {}}
    for zone in scene.bridges if scene.layout.metric else ():
        sizes[zone.kind][zone.name] = scan_zone(scene, zone, scene.temperature).size
    coefficient = heating_coefficient(scene, contact)
    return replace(
        contact,
        contrasts=contrasts,
        widths=sizes["linear"],
        areas=sizes["point"],
        h=coefficient.h,
        h_before=_h_before(scene, contact, coefficient),
        contrast_gain=scene.calibration.contrast_gain,
        warnings=tuple(caveats),
    )


def heating_coefficient(scene: Scene, series: ZoneSeries) -> Coefficient:
    """Return h as the study's ``[h]`` gives it for the time of the heating."""
    start, end = (clock(series, each) for each in (series.heating_start, series.heating_end))
    return find_coefficient(scene.sensors, start=start, end=end)


def clock(series: ZoneSeries, time: Any) -> Any:
    """Return the logger's clock at some `time` of the series."""
    return series.origin + pd.to_timedelta(time, unit="s").round("ms")


def scan_zone(scene: Scene, zone: Zone, image: NDArray) -> BridgeScan:
    """Return a bridge's profile and plateau on a map, against the sound zone with the sensors."""
    try:
        return scan_bridge(
            image,
            scene.grid,
            zone.region,
            kind="point" if zone.kind == "point" else "linear",
            along_deg=zone.along_deg,
            sound=[scene.anchor],
            avoid=[*scene.foil, *(each.region for each in scene.bridges if each is not zone)],
            name=f"the zone {zone.name!r}",
        )
    except DataError as error:
        raise scene.study.error("[[zones]]", error) from None


def _check(scene: Scene) -> None:
    study = scene.study
    if study.side != "inside":
        raise study.error("[wall] side", "the active method films the heated face, indoors.")
    if not scene.sound:
        raise study.error(
            "[[zones]]", 'the active method needs a zone with kind = "sound" around the sensors.'
        )
    if missing := [role for role in ("surface_in", "flux_in") if not scene.sensors.logged(role)]:
        raise study.error("[log]", f"the active method needs columns for {' and '.join(missing)}.")
    if scene.times.dtype.kind != scene.sensors.series("flux_in").index.dtype.kind:
        raise study.error(
            "[thermograms] times",
            "the active method needs each frame's time on the logger's clock. Give them here.",
        )
    if stale := [zone.name for zone in scene.bridges if zone.name not in scene.contrasts]:
        raise study.error("[[zones]]", f"{stale[0]!r} was added later. Make the Scene again.")


def _contact_series(scene: Scene) -> ZoneSeries:
    study, sensors = scene.study, scene.sensors
    columns = {name: sensors.series(role) for name, role in _ROLES.items() if sensors.logged(role)}
    if not columns.keys() & {"temp_surface_out", "temp_air_out"}:
        outdoors = [
            name for name in ("temp_surface_out", "temp_air_out") if _ROLES[name] in sensors
        ]
        columns |= {name: sensors.series(_ROLES[name]) for name in outdoors}
    rows = pd.DataFrame({name: each.to_numpy() for name, each in columns.items()})
    log = rows.groupby(columns["flux_in"].index).mean()
    origin = log.index[0]
    given = {}
    for key in ("heating_start", "heating_end"):
        if (moment := getattr(study.active, key)) is not None:
            if not isinstance(origin, pd.Timestamp):
                raise study.error(f"[active] {key}", "the log has no dates. Leave it to be found.")
            given[key] = (moment - origin).total_seconds()
    values: dict[str, Any] = {name: each.to_numpy() for name, each in log.items()}
    values |= {"time": (log.index - origin).total_seconds().to_numpy(), "origin": origin}
    try:
        series = ZoneSeries(**values, **given)
    except DataError as error:
        raise study.error("[log]", error) from None
    return replace(series, warnings=_start_caveats(series) if "heating_start" in given else ())


def _start_caveats(series: ZoneSeries) -> tuple[Caveat, ...]:
    found = replace(series, heating_start=np.nan).heating_start
    if abs(found - series.heating_start) < _START_SLACK_S:
        return ()
    message = (
        f"The heating is said to start at {clock(series, series.heating_start)}, but the log "
        f"shows it at {clock(series, round(found))}. Check heating_start, or leave it out."
    )
    return (Caveat("heating_start_differs", message),)


def _clock_caveats(scene: Scene, series: ZoneSeries, frame_time: NDArray) -> list[Caveat]:
    """The camera and the probe watch the same wall warm, which shows a clock that is off."""
    filmed = (scene.series["temp_sound"] + scene.series["camera_offset"]).to_numpy()
    known, logged = np.isfinite(filmed), np.isfinite(series.temp_surface)
    lags = np.arange(-13 * 3600, 13 * 3600 + 1, 30)
    picks = np.flatnonzero(known)[:: max(1, known.sum() // 200)]
    moments = frame_time[picks] + lags[:, None]
    touched = np.interp(moments, series.time[logged], series.temp_surface[logged])
    scatter = np.std(filmed[picks] - touched, axis=1)
    lag, now = int(lags[scatter.argmin()]), scatter[lags == 0].item()
    if abs(lag) <= _CLOCK_SLACK_S or scatter.min() > now / 2:
        return []
    offset = lag + (scene.study.thermograms.clock_offset_s if scene.study.thermograms else 0)
    message = (
        f"the clocks do not agree: the camera sees the wall warm {abs(lag) / 60:.0f} minutes "
        f"{'earlier' if lag > 0 else 'later'} than the probe. Set clock_offset_s = {offset:.0f}."
    )
    if abs(lag) > _CLOCK_LIMIT_S:
        raise scene.study.error("[thermograms]", message)
    return [Caveat("clocks_differ", "T" + message[1:])]


def _h_before(scene: Scene, series: ZoneSeries, during: Coefficient) -> Estimate | None:
    """Return h before the heating if the h-meter ran then, since fan heaters change it."""
    if during.measured is None or (scene.study.h and (scene.study.h.start or scene.study.h.end)):
        return None
    start, end = (clock(series, series.heating_start - ago) for ago in (2 * 3600, 0))
    try:
        h = find_coefficient(scene.sensors, start=start, end=end).h
    except IrkitError:
        return None
    if h.warnings:
        return None
    noise = {"h noise": "h noise before the heating"}
    return replace(h, budget={noise.get(source, source): u for source, u in h.budget.items()})
