"""The corrected wall of a study that may be unfinished, and quick measurements on it."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field

from irkit.core import Caveat, IrkitError, report_progress
from irkit.study import (
    BridgeEvaluator,
    Map,
    Results,
    Scene,
    Study,
    ZoneResult,
    ZoneTable,
    analyse,
    bridge_evaluator,
    read_spots,
    run,
    zone_series,
)

Reading = ZoneResult | str
"""A zone's numbers, or the reason why it has none."""

_NO_EXTRAS = {"map_bins": 0, "durations": False, "posterior": False}
_UNMARKED: dict[str, object] = {"zones": [], "mirror": None, "probes": [], "patches": []}
_UNMARKED |= {"excluded": [], "included": []}


@dataclass(eq=False)
class Preview:
    """What the panel shows before a study is run.

    Attributes
    ----------
    scene : Scene
    problem : str
        Why the study itself gives no scene. `scene` then does without its shapes or its log, so
        that there is a wall on which to mend them.
    evaluator : BridgeEvaluator or None
    lack : str
        Why there is no evaluator or fit, for a method that has one.
    readings : dict
        For each zone, by name.
    fitted : bool
        Whether :func:`fit_zones` has been tried.
    fit_warnings : list of Caveat
        What that fit had to assume.
    """

    scene: Scene
    problem: str = ""
    evaluator: BridgeEvaluator | None = None
    lack: str = ""
    readings: dict[str, Reading] = field(default_factory=dict)
    fitted: bool = False
    fit_warnings: list[Caveat] = field(default_factory=list)

    @property
    def warnings(self) -> list[Caveat]:
        """What weakens the wall's picture and the zones' numbers."""
        if self.problem:
            return []
        zones = [each for each in self.readings.values() if isinstance(each, ZoneResult)]
        groups = [
            self.scene.warnings,
            self.fit_warnings,
            *(zone.warnings for zone in self.scene.zones),
        ]
        groups += [each.warnings for zone in zones for each in zone.estimates.values()]
        return [caveat for group in groups for caveat in group]

    def measure(self, tables: Sequence[ZoneTable], number: int) -> Reading:
        """Measure one of `tables`, which need not be the scene's zones, without reading a frame."""
        try:
            return self._measure(self.scene.with_zones(tables), number)
        except IrkitError as error:
            return str(error)

    def spots(self, study: Study) -> dict[str, ZoneResult]:
        """Read the spots and boxes of `study` on this wall."""
        scene = copy(self.scene)
        scene.study = study
        return dict(read_spots(scene))

    def _measure(self, scene: Scene, number: int) -> ZoneResult:
        zone = scene.zones[number]
        if zone.kind == "sound":
            mean = scene.temperature_at(zone.region.mean(scene.temperature, scene.grid))
            return ZoneResult(zone.kind, {"temp_surface": mean}, zone.region)
        # With nothing known of the heat flow, the temperature's profile is all there is to show.
        field = Map(scene.temperature, scene.grid, "degC", "Temperature")
        return (self.evaluator or BridgeEvaluator(field)).measure(scene, zone)


def make_preview(study: Study) -> Preview:
    """Read the frames once, and measure every zone."""
    try:
        preview = Preview(Scene(study))
    except IrkitError as error:
        return Preview(_bare_scene(study), problem=str(error))
    try:
        preview.evaluator = bridge_evaluator(preview.scene)
    except IrkitError as error:
        preview.lack = str(error)
    for number, table in enumerate(study.zones):
        report_progress("Measuring zones", number, len(study.zones))
        preview.readings[table.name] = preview.measure(study.zones, number)
    return preview


def fit_zones(scene: Scene) -> Results | str:
    """Return a study's results as a run gives them, or why not, without the slow extras."""
    lean = copy(scene)
    options = scene.study.active.model_copy(update=_NO_EXTRAS)
    lean.study = scene.study.model_copy(update={"active": options})
    try:
        return run(scene.study) if scene.study.junctions else analyse(lean, zone_series(lean))
    except IrkitError as error:
        return str(error)


def _bare_scene(study: Study) -> Scene:
    try:
        return Scene(study.model_copy(update=_UNMARKED))
    except IrkitError:
        return Scene(study.model_copy(update=_UNMARKED | {"log": None}))
