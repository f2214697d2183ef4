"""A map that is linear in heat flux, and what turns it into ψ or χ for any zone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import scan_bridge
from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.geometry import Grid
from irkit.study.layout import Zone
from irkit.study.results import Map, Results, ZoneResult
from irkit.study.scene import Scene


@dataclass(frozen=True, eq=False)
class Gauge:
    """The part of a steady-state method that does not depend on the bridges' zones.

    Measuring a zone with it is quick enough to follow the mouse.

    Attributes
    ----------
    field : Map
        Surface temperature or heat flux.
    level : float
        The field's value on the sound wall.
    drive : Estimate
        `level` minus the field's value where no heat would flow.
    gain : Estimate
        1, with the relative error of the field's contrasts.
    U : Estimate or None
        The sound wall's transmittance; without it there are only incidence factors.
    per_excess : Estimate or None
        ψ for each unit of excess, where that is known without the sound wall: 1 / ΔT for a flux.
    flanks : bool
        Whether to take the baseline beside each bridge even when there is a sound zone.
    resistance_gap : Estimate or float
        The standard surface resistances, for which ψ is defined, minus the site's. [m² K/W]
    """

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
        """The field's grid."""
        return self.field.grid

    @property
    def incidence(self) -> NDArray:
        """The incidence factor of every pixel."""
        return 1 + (self.field.values - self.level) / self.drive.value

    def measure(self, scene: Scene, zone: Zone) -> ZoneResult:
        """Return the incidence factor of one of the scene's bridges, and its ψ or χ."""
        try:
            scan = scan_bridge(
                self.field.values,
                self.grid,
                zone.region,
                kind="point" if zone.kind == "point" else "linear",
                along_deg=zone.along_deg,
                sound=() if self.flanks else scene.sound,
                avoid=[*scene.foil, *(each.region for each in scene.bridges if each is not zone)],
                name=f"the zone {zone.name!r}",
            )
        except DataError as error:
            raise scene.study.error("[[zones]]", error) from None
        drive = propagate(np.add, self.drive, scan.baseline - self.level, unit=self.drive.unit)
        factor = propagate(lambda c, g, d: 1 + c * g / d, scan.contrast, self.gain, drive, unit="1")
        details = {"field": self.field, "length_unit": "m" if scene.layout.metric else "px"}
        result = ZoneResult(zone.kind, {}, zone.region, scan=scan, details=details)
        per_excess = self.per_excess or (self.U and propagate(np.divide, self.U, drive, unit=""))
        if per_excess and scene.layout.metric:
            name, unit, power = ("chi", "W/K", 2) if zone.kind == "point" else ("psi", "W/(m K)", 1)
            scale = Estimate(1.0, "1", {"scale": power * scene.study.instruments.scale})
            inputs = scan.excess, scan.excess_squared, self.gain, per_excess, self.resistance_gap
            result.estimates[name] = propagate(
                _transmittance, *inputs, self.U or 0.0, scale, unit=unit
            )
            if scan.halo:
                whole, drawn = result.estimates[name], 1 - scan.halo / scan.excess.value
                result.estimates[f"{name}_zone"] = propagate(np.multiply, whole, drawn, unit=unit)
            excess = scan.excess.value
            result.per_excess = (
                result.estimates[name].value / excess if excess else per_excess.value
            )
        result.estimates["incidence_factor"] = factor.with_warnings(*scan.excess.warnings)
        return result

    def add_bridges(self, results: Results, scene: Scene) -> None:
        """Measure every bridge of the scene into `results`, and add the incidence-factor map."""
        for zone in scene.bridges:
            measured = self.measure(scene, zone)
            measured.estimates |= results.zones[zone.name].estimates
            results.zones[zone.name] = measured
        incidence = scene.on_wall(self.incidence, self.grid)
        note = "Heat flux as a multiple of the sound wall's."
        results.maps["incidence_factor"] = Map(incidence, self.grid, "1", "Incidence factor", note)
        if self.U is None and self.per_excess is None:
            message = (
                "Without the sound wall's U there is no ψ or χ. Give U in [wall], log a flux, or "
                'set reference = "balance" in [steady].'
            )
            results.warnings.append(Caveat("no_transmittance", message))
        if scene.bridges and not scene.layout.metric:
            message = "Without a scale there is no ψ or χ. Add [[views]] with pixel_m or a pose."
            results.warnings.append(Caveat("no_scale", message))


def _transmittance(
    excess: float,
    squared: float,
    gain: float,
    per_excess: float,
    gap: float,
    U: float,
    scale: float,
) -> float:
    """Return U ∫(I − 1) − gap U² ∫I (I − 1).

    A resistance added to the surface lowers the heat flow by itself times the integral of the
    squared flux, so it chokes a bridge more than the sound wall.
    """
    on_site = per_excess * gain * excess
    return scale * (on_site - gap * (U * on_site + (per_excess * gain) ** 2 * squared))
