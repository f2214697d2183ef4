"""From fitted layers to R, U, ψ and χ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate, propagate
from irkit.inverse.models import SoundWall
from irkit.inverse.regression import LayerFit, combined, estimate, mapped
from irkit.inverse.solver import STEP
from irkit.inverse.zones import FANNING, ZoneModel
from irkit.surface import surface_resistance

_SURFACES = surface_resistance("inside") + surface_resistance("outside")
_DIFFUSIVITY = 0.6e-6  # of masonry, which gives a layer's thickness from R and b [m²/s]
_UNSEEN = 0.7  # the part of the slow halo that pictures of some hours' heating do not show


def transmittance(R: Any) -> Any:
    """Return U for a resistance from surface to surface (François et al. 2021, Eq 14)."""
    return 1 / (R + _SURFACES)


def resistance(U: Any) -> Any:
    """Return the resistance from surface to surface that gives U."""
    return 1 / U - _SURFACES


@dataclass(frozen=True, eq=False)
class Losses:
    """The steady state of a sound wall and a strip in it, for any parameters."""

    wall: SoundWall
    zone_model: ZoneModel

    def insulation(self, logs: NDArray) -> Any:
        """Return the resistance in front of the outer layer."""
        return np.exp(logs[..., 0 : 2 * self.wall.inner_layers : 2]).sum(axis=-1)

    def R(self, logs: NDArray, behind: Any = None) -> Any:
        """Return the resistance of all layers; model A adds the one `behind` them."""
        if self.wall.behind is None:
            return self.insulation(logs) + np.exp(logs[..., 2 * self.wall.inner_layers])
        return self.insulation(logs) + np.exp(
            self.wall.behind.mean[0] if behind is None else behind
        )

    def excess(self, sound: NDArray, strip: NDArray, behind: Any = None) -> Any:
        """Return the zone's incidence factor minus 1.

        A strip is fitted against the *sound* wall's outer surface, so it has no outer film to add.
        François et al. (2021) add one all the same, and so does their model here.
        """
        films = surface_resistance("inside") + self.wall.record.response.film
        R = self.R(strip, behind)
        if self.wall.behind is not None:
            R -= (R - self.insulation(strip)) * (1 - np.exp(FANNING * strip[..., -1]))
        films = films if self.zone_model == "strip" else _SURFACES
        return np.exp(strip[..., -1]) * (self.R(sound, behind) - R) / (R + films)

    def sound_estimates(self) -> dict[str, Estimate]:
        """Return R, U and R_insulation."""
        measure = self._measure(self.wall.fit)
        return {
            "R": measure(lambda sound, _, behind: self.R(sound, behind), "m2 K/W"),
            "U": measure(lambda sound, _, behind: transmittance(self.R(sound, behind)), "W/(m2 K)"),
            "R_insulation": measure(lambda sound, *_: self.insulation(sound), "m2 K/W"),
        }

    def zone_estimates(self, name: str, fit: LayerFit) -> dict[str, Estimate]:
        """Return ψ or χ, the incidence factor, and the equivalent R and U of a zone."""
        measure, record = self._measure(fit), self.wall.record

        def about(formula: Callable[[float, float], float], unit: str) -> Estimate:
            """`formula` takes the sound wall's U and the excess."""

            def model(sound: NDArray, strip: NDArray, behind: NDArray) -> float:
                U = transmittance(self.R(sound, behind))
                return formula(U, self.excess(sound, strip, behind))

            return measure(model, unit)

        estimates = {}
        for key, unit, power, sizes in (
            ("psi", "W/(m K)", 1, record.series.widths),
            ("chi", "W/K", 2, record.series.areas),
        ):
            if size := sizes.get(name):
                measured = Estimate(size, "", {"scale": power * record.uncertainty.scale * size})
                estimates[key] = propagate(np.multiply, measured, about(np.multiply, ""), unit=unit)
        return estimates | {
            "incidence_factor": about(lambda _, excess: 1 + excess, "1"),
            "R": about(lambda U, excess: resistance(U * (1 + excess)), "m2 K/W"),
            "U": about(lambda U, excess: U * (1 + excess), "W/(m2 K)"),
        }

    def slow_halo(self, width: float) -> float:
        """Return the share of a bridge's loss that the wall beyond its zone will give back.

        The heat that a bridge lets through spreads in the outer layer and warms it, so that the
        insulation around loses less. In all that is (R_outer + R_se) U of the bridge's loss,
        fading sideways as the layer's slowest mode does. It takes a day to develop.
        """
        logs = self.wall.fit._logs
        R, b = np.exp(logs[-2:] if self.wall.behind is None else self.wall.behind.mean)
        behind = R + surface_resistance("outside")
        reach = 2 / np.pi * behind * b * np.sqrt(_DIFFUSIVITY)
        return float(_UNSEEN * behind * transmittance(self.R(logs)) * np.exp(-width / 2 / reach))

    def _measure(self, strip: LayerFit) -> Callable[[Callable[..., float], str], Estimate]:
        """Return what propagates all errors through a ``model(sound, strip, behind)``."""
        parts = [(each._logs, each._errors) for each in (self.wall.fit, strip)]
        outer = self.wall.behind
        parts.append((np.zeros(2), {}) if outer is None else (outer.mean, outer.errors))
        values = np.hstack([logs for logs, _ in parts])
        ends = np.cumsum([logs.size for logs, _ in parts])[:-1]
        points = values + STEP * np.eye(values.size + 1, values.size, -1)
        sound, other, behind = np.split(points, ends, axis=1)

        def measure(model: Callable[..., float], unit: str) -> Estimate:
            found = np.asarray(model(sound, other, behind[:, 0]))
            slopes = np.split((found[1:] - found[0]) / STEP, ends)
            errors = combined(*map(mapped, slopes, (errors for _, errors in parts)))
            return estimate(found[0], unit, errors)

        return measure
