"""From fitted layers to R, U, ψ and χ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Estimate, propagate
from irkit.inverse.models import SoundWall
from irkit.inverse.regression import Errors, LayerFit, combined, estimate, mapped
from irkit.inverse.solver import STEP
from irkit.inverse.zones import ZoneModel
from irkit.surface import surface_resistance

_SURFACES = surface_resistance("inside") + surface_resistance("outside")
# How far a bridge's loss lies from that of the layers which mimic it, in simulated walls.
_MIMICRY = 0.015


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

            def model(sound: NDArray, strip: NDArray, behind: float, more: float = 1.0) -> float:
                U = transmittance(self.R(sound, behind))
                return formula(U, more * self.excess(sound, strip, behind))

            found = measure(model, unit)
            shifted = model(self.wall.fit._logs, fit._logs, self._behind[0][0], 1 + _MIMICRY)
            return found.with_term("sideways flow", shifted - found.value)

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

    @property
    def _behind(self) -> tuple[NDArray, Errors]:
        behind = self.wall.behind
        return (np.zeros(2), {}) if behind is None else (behind.mean, behind.errors)

    def _measure(self, strip: LayerFit) -> Callable[[Callable[..., float], str], Estimate]:
        """Return what propagates all errors through a ``model(sound, strip, behind)``."""
        parts = [(each._logs, each._errors) for each in (self.wall.fit, strip)] + [self._behind]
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
