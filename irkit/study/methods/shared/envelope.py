"""What a scene shows of the envelope: which side, which pixels, and how cold they get."""

from dataclasses import replace
from math import dist
from typing import Literal

import numpy as np

from irkit.core import Caveat, propagate
from irkit.geometry import Grid, Region
from irkit.imaging import Detection, Finding, detect_bridges, find_envelope
from irkit.imaging.detection import INDOORS
from irkit.imaging.filters import coldest_place
from irkit.study.methods.shared.airs import LEAST_DIFFERENCE, has_airs, is_heated
from irkit.study.methods.shared.basics import envelope_map
from irkit.study.methods.shared.moisture import temperature_factor_at
from irkit.study.results.assessment import Assessment
from irkit.study.results.results import Results
from irkit.study.scene.scene import Scene
from irkit.surface import dew_point, mould_limit, verdict

# Below this share of the picture, what was taken for wall may well be something else.
_LITTLE_WALL = 0.25


def side_seen(scene: Scene) -> Literal["inside", "outside"]:
    """Return the side that the study states, or else that of the air which the wall is nearer."""
    if _is_stated(scene):
        return scene.study.side
    wall = scene.sound_level(scene.temperature)
    if not _difference(scene):
        return "inside" if wall > INDOORS else "outside"
    air_in, air_out = scene.condition("air_in").value, scene.condition("air_out").value
    return "inside" if abs(wall - air_in) <= abs(wall - air_out) else "outside"


def bridges_are_cold(scene: Scene) -> bool | None:
    """A bridge is cold on the wall's warm side. None if nothing says which side that is."""
    if scene.study.survey.bridges:
        return scene.study.survey.bridges == "cold"
    if scene.study.method == "active":
        return True
    if not (_is_stated(scene) or _difference(scene)):
        return None
    return (side_seen(scene) == "inside") == (_difference(scene) >= 0)


def detect(scene: Scene) -> Detection:
    """Find the envelope and its bridges, by the study's ``[survey]`` table."""
    options, layout, grid = scene.study.survey, scene.layout, scene.grid
    camera_pixel = None
    if scene.walk and scene.study.wall.pixel_m:
        camera_pixel = float(np.nanquantile(scene.walk.facade.resolution, 0.25))
    elif layout.metric and scene.study.wall.pixel_m:
        views = [view.rectifier.view for view in layout.views]
        camera_pixel = Grid.covering(views, scene.thermograms.image_shape).step
    wall = scene.on_wall(scene.temperature)
    drawn = np.zeros(grid.shape, bool)
    for region in (*scene.included, *(zone.region for zone in scene.zones)):
        drawn |= (region.weights(grid) > 0.5) & np.isfinite(wall)
    if options.envelope == "all":
        on_wall = drawn = np.isfinite(wall)
    else:
        on_wall = drawn | find_envelope(wall, indoors=side_seen(scene) == "inside")
    with scene.study.at("[thermograms]"):
        detection = detect_bridges(
            wall,
            grid,
            cold=bridges_are_cold(scene),
            least_contrast=options.least_contrast,
            camera_pixel=camera_pixel,
            sharp_spots=options.sharp_spots,
            envelope=on_wall,
        )
    # However blurred it is, a spot that gave a view its pose is a marker.
    posed = [point[:2] for view in scene.study.views for point in view.points_m or ()]
    marks = scene.walk.placement.marks.values() if scene.walk else ()
    posed += [(mark.at_m[0].value, mark.at_m[1].value) for mark in marks]
    markers = [
        found
        for found in detection.bridges
        if found.kind == "point" and any(dist(found.centre, at) < found.width / 2 for at in posed)
    ]
    struck = [layout.point(at, "px", None, "[survey] dismiss_px") for at in options.dismiss_px]

    def kept(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(f for f in findings if f not in markers and not any(map(f.covers, struck)))

    envelope = detection.envelope.copy()
    for marker in markers:
        envelope &= marker.zone.weights(grid) == 0
    return replace(
        detection,
        bridges=kept(detection.bridges),
        sound=detection.sound if on_wall.sum() >= _LITTLE_WALL * np.isfinite(wall).sum() else None,
        doubtful=kept(detection.doubtful),
        markers=(*detection.markers, *(found.zone for found in markers)),
        envelope=envelope | drawn,
    )


def on_envelope(scene: Scene, detection: Detection) -> Scene:
    """Return the scene with all that is not envelope among its excluded areas."""
    rest = np.isfinite(scene.temperature) & ~detection.envelope
    return scene.without(Region.from_mask(rest, scene.grid)) if rest.any() else scene


def add_assessment(results: Results, scene: Scene) -> None:
    """Add the map of what is envelope, and indoors its coldest point."""
    wall = scene.on_wall(scene.temperature)
    share = np.isfinite(wall).sum() / np.isfinite(scene.temperature).sum()
    if share < 1:
        results.maps["envelope"] = envelope_map(scene)
    if share < _LITTLE_WALL:
        message = (
            f"Only {share:.0%} of the picture was taken for wall. Check what is left out, and "
            "mark any more wall as included."
        )
        results.warnings.append(Caveat("little_envelope", message))
    if not share or side_seen(scene) != "inside":
        return
    value, place = coldest_place(wall)
    estimates = {"temp_surface": (coldest := scene.temperature_at(value))}
    if is_heated(scene):
        estimates["f_Rsi"] = factor = temperature_factor_at(scene, value)
        if verdict(factor, 1) == "pass":
            message = (
                "Even the coldest point is warmer than the room's air, as no outer wall is in "
                "winter. Check air_in, the side, and for sun or heating on the wall."
            )
            results.warnings.append(Caveat("wall_warmer_than_room", message))
    if "air_in" in scene.sensors and "humidity_in" in scene.sensors:
        room = scene.condition("air_in"), scene.condition("humidity_in")
        for name, limit in (("dew_point_margin", dew_point), ("mould_margin", mould_limit)):
            critical = propagate(
                lambda air, pct, f=limit: f(air, min(pct, 100)), *room, unit="degC"
            )
            estimates[name] = propagate(np.subtract, coldest, critical, unit="K")
    x, y = scene.grid.from_index(place).tolist()
    results.coldest = Assessment(estimates, (x, y), scene.study.survey.f_Rsi_limit)


def _is_stated(scene: Scene) -> bool:
    return bool(scene.study.wall.side) or scene.study.method != "survey"


def _difference(scene: Scene) -> float:
    """Indoors minus outdoors; 0 if that is unknown, or too small to tell the sides apart."""
    if not has_airs(scene):
        return 0.0
    difference = scene.condition("air_in").value - scene.condition("air_out").value
    return difference * (abs(difference) >= LEAST_DIFFERENCE)
