"""What a mirror and contact probes say about a camera, and how far that can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Estimate, Uncertainty, propagate
from irkit.radiometry.curves import Curve
from irkit.radiometry.optics import Optics, recorrect
from irkit.radiometry.references import Correction, fit_correction

USUAL_EMISSIVITY = 0.9


@dataclass(frozen=True, eq=False)
class References:
    """Apparent and contact temperatures, with a row for each frame. [°C]

    Attributes
    ----------
    curve : Curve
    emissivity : float
        Of the wall.
    sound : ndarray
        The camera's reading of the sound wall.
    surroundings : ndarray
        Its reading of the mirror, or T_env itself where there is none.
    mirror_emissivity : float or None
        None where there is no mirror.
    foil : ndarray or None
        The mirror's thermocouple.
    readings, contacts : ndarray
        ``(frames, probes)``: the camera's reading beside each probe, and the probe's own.
    sources : tuple of str
        Each probe's line in a budget.
    fit_gain : bool
    """

    curve: Curve
    emissivity: float
    sound: NDArray
    surroundings: NDArray
    mirror_emissivity: float | None
    foil: NDArray | None
    readings: NDArray
    contacts: NDArray
    sources: tuple[str, ...]
    fit_gain: bool

    def fit(self) -> Correction:
        """Solve for the camera's error and T_env in each frame."""
        if not self._foil_is_inferred:
            return self._fit(self.foil)
        # The foil is nearly as warm as the wall behind it, which the camera itself reads.
        return self._fit(self._surface(self._fit(None), self.sound))

    def estimates(
        self, fit: Correction, u: Uncertainty, *, surface_map: bool
    ) -> tuple[Estimate, Estimate, Estimate]:
        """Return the sound wall's temperature, T_env and the gain of contrasts, with budgets.

        The mean frame is solved again with each source of error in turn. With `surface_map`, the
        frames came already corrected, and one error stands for the camera's offset and T_env.
        """
        inputs, solve = self._mean_frame(u, surface_map), cache(self._solve)

        def about(value: float, unit: str, model: Callable[..., float]) -> Estimate:
            return Estimate(float(value), unit, propagate(model, *inputs, unit=unit).budget)

        step = solve(*map(float, inputs))[2]
        wall = about(np.nanmean(self._surface(fit, self.sound)), "degC", lambda *x: solve(*x)[0])
        reflected = about(np.nanmean(fit.temp_reflected), "degC", lambda *x: solve(*x)[1])
        if self._foil_is_inferred and self.mirror_emissivity:
            # The foil lies somewhere between the wall's temperature and the room's.
            share = self.mirror_emissivity / (self.emissivity - self.mirror_emissivity)
            error = share * (reflected.value - wall.value) / np.sqrt(3)
            reflected = reflected.with_term("foil temperature", error)
        return wall, reflected, about(1.0, "1", lambda *x: solve(*x)[2] / step)

    @property
    def _foil_is_inferred(self) -> bool:
        return self.mirror_emissivity is not None and self.foil is None

    def _fit(self, temp_mirror: NDArray | None) -> Correction:
        mirrored = self.mirror_emissivity is not None
        return fit_correction(
            self.readings,
            self.contacts,
            self.curve,
            emissivity=self.emissivity,
            temp_reflected=None if mirrored else self.surroundings,
            mirror_readings=self.surroundings if mirrored else None,
            mirror_emissivity=self.mirror_emissivity or 0.0,
            temp_mirror=temp_mirror,
            fit_gain=self.fit_gain,
        )

    def _surface(self, fit: Correction, readings: ArrayLike) -> NDArray:
        optics = Optics(self.emissivity, fit.temp_reflected)
        return recorrect(fit.apparent(readings), self.curve, Optics(), optics)

    def _mean_frame(self, u: Uncertainty, surface_map: bool) -> list[Estimate]:
        """Return the arguments of `_solve`, each with its errors."""
        offset = (
            {"surface map": u.surface_map} if surface_map else {"camera offset": u.camera_offset}
        )

        def read(values: NDArray) -> Estimate:
            contrast = float(np.nanmean(values) - np.nanmean(self.sound))
            budget = {**offset, "camera gain": u.camera_gain * contrast}
            return Estimate(float(np.nanmean(values)), "degC", budget)

        def given(values: ArrayLike | None, source: str, error: float) -> Estimate:
            if values is None:
                return Estimate(0.0, "")
            return Estimate(float(np.nanmean(np.asarray(values))), "", {source: error})

        return [
            given(self.emissivity, "emissivity", u.emissivity),
            given(self.mirror_emissivity, "mirror emissivity", u.mirror_emissivity),
            read(self.sound),
            read(self.sound + 0.1),
            given(self.surroundings, "reflected temperature", 0 if surface_map else u.reflected)
            if self.mirror_emissivity is None
            else read(self.surroundings),
            given(self.foil, "mirror probe", u.surface_probe),
            *map(read, self.readings.T),
            *(
                given(*each, u.surface_probe)
                for each in zip(self.contacts.T, self.sources, strict=True)
            ),
        ]

    def _solve(self, *values: float) -> tuple[float, float, float]:
        """Return the wall's temperature, T_env and a small contrast for one frame's `values`."""
        emissivity, mirror_emissivity, sound, warmer, surroundings, foil, *probes = values
        readings, contacts = np.reshape(probes, (2, 1, len(self.sources)))
        frame = replace(
            self,
            # Shifted inside their bounds, so that 1 and 0 have derivatives too.
            emissivity=emissivity * (1 - 1e-3),
            mirror_emissivity=None if self.mirror_emissivity is None else mirror_emissivity + 1e-3,
            sound=np.array([sound]),
            surroundings=np.array([surroundings]),
            foil=None if self.foil is None else np.array([foil]),
            readings=readings,
            contacts=contacts,
        )
        fit = frame.fit()
        wall, warmer_wall = frame._surface(fit, [sound, warmer])
        return wall, fit.temp_reflected[0], warmer_wall - wall


def temperature_with_budget(value: float, temp_sound: Estimate, gain: Estimate) -> Estimate:
    """Return a `value` from a map [°C], with the errors of the sound wall and of its contrast."""
    contrast = value - temp_sound.value
    return propagate(lambda sound, gain: sound + gain * contrast, temp_sound, gain, unit="degC")
