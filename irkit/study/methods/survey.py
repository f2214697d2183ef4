"""The survey: maps and detection alone. Also the zones that detection proposes for any study."""

from collections.abc import Iterator
from itertools import count
from math import dist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, propagate
from irkit.geometry import Region, stitch
from irkit.imaging import Detection, Finding, principal_components
from irkit.imaging.foil import find_foil
from irkit.study.file.schema import Study
from irkit.study.file.tables.shapes import MirrorTable, ZoneTable
from irkit.study.methods.shared.basics import begin_results
from irkit.study.methods.shared.boundaries import add_boundaries, temperature_map
from irkit.study.methods.shared.envelope import (
    add_assessment,
    bridges_are_cold,
    detect,
    on_envelope,
    side_seen,
)
from irkit.study.methods.shared.moisture import add_moisture
from irkit.study.methods.shared.sound_wall import add_infrared
from irkit.study.results.map import Map
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.scene import Scene

# A sequence is heated if the wall changes by so many kelvins over so many frames of each view.
_HEATED_RISE, _HEATED_FRAMES, _COMPONENTS = 1.0, 6, 3
# Frames are averaged in at most this many runs for each view, which bounds the memory.
_RUNS = 48
# With more of the picture than this beyond the known points, they do not outline the wall.
_MOST_OFF_WALL = 0.8


def run(study: Study) -> Results:
    """Run a survey. Its zones are the study's own and those proposed, the worst bridge first."""
    results, scene = mark_bridges(Scene(study))
    add_boundaries(results, scene, temperature_map(scene, scene.study.survey.upscale))
    if side_seen(scene) == "inside":
        add_moisture(results, scene)
    add_infrared(results, scene)
    _add_components(results, scene)
    return results


def mark_bridges(scene: Scene) -> tuple[Results, Scene]:
    """Return each bridge's contrast and the envelope's coldest point.

    The scene comes second, with the proposed zones after its own, and all else but wall excluded.
    """
    detection = detect(scene)
    zones = [*scene.study.zones, *propose_zones(scene, detection)]
    scene = on_envelope(scene.with_zones(zones), detection)
    results = begin_results(scene)
    results.details["detection"] = detection
    results.warnings += _caveats(scene, detection)
    add_assessment(results, scene)
    doubtful = list(detection.doubtful)
    for zone in scene.bridges:
        for findings in (detection.bridges, doubtful):
            if held := [each for each in findings if _holds(zone.region, zone.kind, each)]:
                finding = min(held, key=lambda f: dist(f.zone.centre, zone.region.centre))
                _describe(results.zones[zone.name], finding, scene)
                doubtful = [each for each in doubtful if each is not finding]
                break
    for number, finding in enumerate(doubtful[: scene.study.survey.most_bridges], 1):
        result = results.doubtful[f"doubtful {number}"] = ZoneResult(finding.kind, {}, finding.zone)
        _describe(result, finding, scene)
    worst = {name: abs(float(z.estimates.get("contrast", 0))) for name, z in results.zones.items()}
    results.zones = dict(sorted(results.zones.items(), key=lambda item: -worst[item[0]]))
    return results, scene


def _describe(result: ZoneResult, finding: Finding, scene: Scene) -> None:
    gain = scene.calibration.contrast_gain
    result.estimates["contrast"] = propagate(np.multiply, finding.contrast, gain, unit="K")
    result.details["finding"] = finding
    result.facts |= {
        "confidence": round(finding.confidence, 3),
        "air_leak": bool(finding.air_leak),
        "ends": finding.ends.round(6).tolist(),
    }


def propose_zones(scene: Scene, detection: Detection | None = None) -> list[ZoneTable]:
    """Return zones for the bridges that a scene's own do not hold, the worst first.

    A sound zone follows if the scene has none. Shapes are in metres if the scene has a scale, and
    the names are new to its study. `detection` is that of :func:`detect`, if already at hand.
    """
    detection = detection or detect(scene)
    names = {zone.name for zone in scene.zones}
    tables = []

    def add(kind: str, region: Region, along_deg: float | None = None) -> None:
        numbered = (f"{kind} {number}" for number in count(1))
        name = kind if kind == "sound" and kind not in names else _first_new(numbered, names)
        names.add(name)
        table = {"name": name, "kind": kind, "along": _along(along_deg), **_shape(region, scene)}
        tables.append(ZoneTable.model_validate(table))

    for found in detection.bridges[: scene.study.survey.most_bridges]:
        marked = any(_holds(zone.region, zone.kind, found) for zone in scene.bridges)
        if not marked and found.zone.share_seen(scene.temperature, scene.grid) > 0.6:
            add(found.kind, found.zone, found.along_deg)
    if detection.sound and not scene.sound:
        add("sound", _on_the_wall(scene, detection.sound))
    return tables


def _on_the_wall(scene: Scene, sound: Region) -> Region:
    """Move a sound zone off the surroundings, which a wall of unknown size takes in."""
    study, grid = scene.study, scene.grid
    if study.wall.size_m or study.faces or all(view.pixel_m for view in study.views):
        return sound
    points = [point[:2] for view in study.views for point in view.points_m or ()]
    points += [mark.at_m for mark in study.marks if mark.at_m]
    least, most = np.min([(0, 0), *points], axis=0), np.max(points or [(np.inf,) * 2], axis=0)

    def is_off(at: NDArray) -> NDArray:
        return ((at < least) | (at > most)).any(axis=-1)

    if not is_off(sound.vertices).any() or is_off(grid.points()).mean() > _MOST_OFF_WALL:
        return sound
    return detect(scene.without(Region.from_mask(is_off(grid.points()), grid))).sound or sound


def propose_mirror(scene: Scene) -> MirrorTable | None:
    """Return a box inside what looks like a piece of foil, or None. Let the user check it."""
    foil = find_foil(scene.temperature, scene.grid)
    return MirrorTable.model_validate(_shape(foil, scene)) if foil else None


def _caveats(scene: Scene, detection: Detection) -> list[Caveat]:
    caveats, most = [], scene.study.survey.most_bridges
    if detection.bridges and bridges_are_cold(scene) is None:
        message = (
            f"Bridges were taken to be {'colder' if detection.cold else 'warmer'} than the wall. "
            "If that is wrong, give side in [wall] or bridges in [survey]."
        )
        caveats.append(Caveat("assumed_polarity", message))
    if len(detection.bridges) > most:
        message = (
            f"Of {len(detection.bridges)} bridges, only the {most} of the largest contrast are "
            "kept. Raise most_bridges in [survey] for more."
        )
        caveats.append(Caveat("bridges_left_out", message))
    return caveats


def _holds(region: Region, kind: str, found: Finding) -> bool:
    """Whether a bridge's axis passes through a zone of its kind."""
    from skimage.measure import points_in_poly

    points = np.linspace(found.ends[0], found.ends[1], 512 if found.length else 1)
    return kind == found.kind and bool(points_in_poly(points, region.vertices).any())


def _first_new(candidates: Iterator[str], taken: set[str]) -> str:
    return next(name for name in candidates if name not in taken)


def _along(along_deg: float | None) -> str | float | None:
    if along_deg is None:
        return None
    degrees = round(along_deg, 1) % 180
    return {0.0: "horizontal", 90.0: "vertical"}.get(degrees, degrees)


def _shape(region: Region, scene: Scene) -> dict[str, Any]:
    """A zone's key and corners, rounded to a tenth of a pixel or finer."""
    unit = scene.layout.unit
    digits = 1 - int(np.floor(np.log10(scene.grid.step)))
    if np.isclose(region.area, Region.rectangle(region.bounds).area):
        return {f"rect_{unit}": region.bounds.round(digits).tolist()}
    return {f"polygon_{unit}": region.vertices.round(digits).tolist()}


def _add_components(results: Results, scene: Scene) -> None:
    """Add the principal components of a heated sequence, each view's on their own."""
    wanted = scene.study.survey.components
    fewest = min(len(view.frames) for view in scene.layout.views)
    if wanted is None:
        rise = scene.series["temp_sound"].max() - scene.series["temp_sound"].min()
        wanted = _COMPONENTS if fewest >= _HEATED_FRAMES and rise >= _HEATED_RISE else 0
    if not wanted:
        return
    if fewest < 2:
        raise scene.study.error("[survey] components", "needs two or more frames of each view.")
    views = [principal_components(runs, count=wanted) for runs in _runs_of_frames(scene)]
    for number in range(min(wanted, fewest - 1)):
        share = np.mean([view.shares[number] for view in views])
        note = f"It holds {share:.1%} of how the frames differ."
        if number == 0:
            note += " Below zero, the wall warms less than the rest, or cools more."
        image = stitch([view.images[number] for view in views])
        title = f"Principal component {number + 1}"
        results.maps[f"component_{number + 1}"] = Map(image, scene.grid, "K", title, note)


def _runs_of_frames(scene: Scene) -> list[NDArray]:
    """For each view, the means of runs of its frames on the wall."""
    stacks = []
    places: dict[int, tuple[NDArray, int]] = {}
    for view in scene.layout.views:
        runs = np.array_split(view.frames, min(len(view.frames), _RUNS))
        stacks.append(np.zeros((len(runs), *scene.grid.shape), np.float32))
        for mean, numbers in zip(stacks[-1], runs, strict=True):
            places |= dict.fromkeys(numbers.tolist(), (mean, len(numbers)))
    hole = scene.on_wall(np.zeros(scene.grid.shape))
    for number, frame in scene.frames():
        mean, length = places[number]
        mean += (frame + hole) / length
    return stacks
