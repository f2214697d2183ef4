"""From fitted layers to R, U, ψ and χ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.bridges import linear_transmittance, point_transmittance
from irkit.bridges.steady import TRANSMITTANCES
from irkit.core import Estimate
from irkit.core.linear import as_estimate, combined, mapped
from irkit.inverse.models import SoundWall
from irkit.inverse.regression import LayerFit
from irkit.inverse.solver import STEP
from irkit.inverse.zones import LATERAL_EXPONENT, ZoneModel
from irkit.surface.correlations import HeatFlow, standard_resistances


def air_to_air_transmittance(R: Any, heat_flow: HeatFlow = "horizontal") -> Any:
    """Return a wall's U from its resistance, with ISO 6946's surfaces.

    Parameters
    ----------
    R : float or ndarray
        From surface to surface. [m² K/W]
    heat_flow : {"horizontal", "upward", "downward"}
        Chooses ISO 6946's inner surface resistance.

    Returns
    -------
    float or ndarray
        U = 1 / (R_si + R + R_se). [W/(m² K)]

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 14.

    Examples
    --------
    >>> print(f"{air_to_air_transmittance(3.49):.2f}")
    0.27
    """
    return 1 / (R + sum(standard_resistances(heat_flow)))


@dataclass(frozen=True, eq=False)
class Losses:
    """The steady state of a sound wall and a strip in it, for any parameters."""

    wall: SoundWall
    zone_model: ZoneModel
    heat_flow: HeatFlow

    @property
    def strip(self) -> bool:
        """Whether a zone's mean is fitted as a strip, and not as equivalent layers."""
        return self.zone_model != "equivalent"

    def transmittance(self, R: Any) -> Any:
        """Return U for a resistance from surface to surface."""
        return air_to_air_transmittance(R, self.heat_flow)

    def resistance(self, U: Any) -> Any:
        """Return the resistance from surface to surface that gives U."""
        return 1 / U - sum(standard_resistances(self.heat_flow))

    def insulation(self, ln_values: NDArray) -> Any:
        """Return the resistance in front of the outer layer."""
        return np.exp(ln_values[..., 0 : 2 * self.wall.inner_layers : 2]).sum(axis=-1)

    def R(self, ln_values: NDArray, behind: Any = None) -> Any:
        """Return the resistance of all layers; model A adds the one `behind` them."""
        if self.wall.behind is None:
            return self.insulation(ln_values) + np.exp(ln_values[..., 2 * self.wall.inner_layers])
        return self.insulation(ln_values) + np.exp(
            self.wall.behind.mean[0] if behind is None else behind
        )

    def extra_loss(self, sound: NDArray, strip: NDArray, behind: Any = None) -> Any:
        """Return the zone's incidence factor minus 1.

        A strip is fitted against the *sound* wall's outer surface, so it has no outer film to add.
        François et al. (2021) add one all the same, and so does their model here.
        """
        inner, outer = standard_resistances(self.heat_flow)
        R = self.R(strip, behind)
        if self.wall.behind is not None:
            R -= (R - self.insulation(strip)) * (1 - np.exp(LATERAL_EXPONENT * strip[..., -1]))
        films = inner + (self.wall.record.response.film if self.strip else outer)
        return np.exp(strip[..., -1]) * (self.R(sound, behind) - R) / (R + films)

    def sound_estimates(self) -> dict[str, Estimate]:
        """Return R, U and R_insulation."""
        measure = self._measure(self.wall.fit)
        return {
            "R": measure(lambda sound, _, behind: self.R(sound, behind), "m2 K/W"),
            "U": measure(
                lambda sound, _, behind: self.transmittance(self.R(sound, behind)), "W/(m2 K)"
            ),
            "R_insulation": measure(lambda sound, *_: self.insulation(sound), "m2 K/W"),
        }

    def zone_estimates(self, name: str, fit: LayerFit) -> dict[str, Estimate]:
        """Return a zone's own ψ or χ, its incidence factor, and its equivalent R and U."""
        measure, record = self._measure(fit), self.wall.record

        def about(formula: Callable[..., Any], unit: str) -> Estimate:
            """`formula` takes the sound wall's U and `extra_loss`."""

            def model(sound: NDArray, strip: NDArray, behind: NDArray) -> float:
                U = self.transmittance(self.R(sound, behind))
                return formula(U, self.extra_loss(sound, strip, behind))

            return measure(model, unit)

        estimates = {}
        for kind, sizes in (("linear", record.series.widths), ("point", record.series.areas)):
            if size := sizes.get(name):
                key, unit, power = TRANSMITTANCES[kind]
                formula = linear_transmittance if kind == "linear" else point_transmittance
                found = about(lambda U, extra, f=formula, L=size: f(1 + extra, U, L), unit)
                error = power * record.uncertainty.scale * found.value
                estimates[f"{key}_zone"] = found.with_term("scale", error)
        return estimates | {
            "incidence_factor": about(lambda _, extra_loss: 1 + extra_loss, "1"),
            "R": about(lambda U, extra_loss: self.resistance(U * (1 + extra_loss)), "m2 K/W"),
            "U": about(lambda U, extra_loss: U * (1 + extra_loss), "W/(m2 K)"),
        }

    def _measure(self, strip: LayerFit) -> Callable[[Callable[..., float], str], Estimate]:
        """Return what propagates all errors through a ``model(sound, strip, behind)``."""
        parts = [(each._logs, each._errors) for each in (self.wall.fit, strip)]
        outer = self.wall.behind
        parts.append((np.zeros(2), {}) if outer is None else (outer.mean, outer.errors))
        values = np.hstack([ln_values for ln_values, _ in parts])
        ends = np.cumsum([ln_values.size for ln_values, _ in parts])[:-1]
        points = values + STEP * np.eye(values.size + 1, values.size, -1)
        sound, other, behind = np.split(points, ends, axis=1)

        def measure(model: Callable[..., float], unit: str) -> Estimate:
            found = np.asarray(model(sound, other, behind[:, 0]))
            slopes = np.split((found[1:] - found[0]) / STEP, ends)
            errors = combined(*map(mapped, slopes, (errors for _, errors in parts)))
            return as_estimate(found[0], unit, errors)

        return measure
