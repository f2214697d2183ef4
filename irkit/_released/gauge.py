"""``irkit.study.Gauge``, whose place `BridgeEvaluator` has taken."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import BridgeScan, evaluate_by_temperature, incidence_factor
from irkit.core import Estimate, propagate
from irkit.geometry import Grid
from irkit.study import BridgeEvaluator, Map, Results, Scene, Zone, ZoneResult
from irkit.study.methods.shared.evaluator import add_bridges
from irkit.study.methods.steady import NO_TRANSMITTANCE


@dataclass(frozen=True, eq=False)
class Gauge:
    """A `field` that is `level` on the sound wall and `level` − `drive` where no heat flows."""

    field: Map
    level: float
    drive: Estimate
    gain: Estimate
    U: Estimate | None
    per_excess: Estimate | None = None
    flanks: bool = False
    resistance_gap: Estimate | float = 0.0

    @property
    def grid(self) -> Grid:
        return self.field.grid

    @property
    def incidence(self) -> NDArray:
        return incidence_factor(self.field.values, self.level, self.level - self.drive.value)

    def measure(self, scene: Scene, zone: Zone) -> ZoneResult:
        return self._evaluator(scene).measure(scene, zone)

    def add_bridges(self, results: Results, scene: Scene) -> None:
        add_bridges(results, scene, self._evaluator(scene))
        factors = scene.on_wall(self.incidence, self.grid)
        results.maps["incidence_factor"] = Map(factors, self.grid, "1", "Incidence factor")
        results.warnings += [] if self.U or self.per_excess else [NO_TRANSMITTANCE]

    def _evaluator(self, scene: Scene) -> BridgeEvaluator:
        no_flow = propagate(np.subtract, self.level, self.drive, unit=self.field.unit)
        metric, u_scale = scene.layout.metric, scene.study.instruments.scale

        def evaluate(zone: Zone, scan: BridgeScan) -> ZoneResult:
            U = self.U
            if self.per_excess:
                U = propagate(
                    lambda p, q: p * (scan.baseline - q), self.per_excess, no_flow, unit=""
                )
            found = evaluate_by_temperature(
                scan,
                no_flow,
                U if metric else None,
                gain=self.gain,
                resistance_change=self.resistance_gap,
                u_scale=u_scale,
            )
            return ZoneResult(zone.kind, found)

        return BridgeEvaluator(self.field, evaluate, self.flanks)
