"""From what the camera read to surface temperatures, and the uncertainty of that step."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError, Estimate, propagate
from irkit.radiometry import Correction, Optics, fit_correction, recorrect
from irkit.radiometry.drift import fill_gaps
from irkit.study.sensors import Sensors
from irkit.study.thermograms import Thermograms

_USUAL_EMISSIVITY = 0.9
_LARGE_OFFSET = 3.0  # K; beyond what makers allow


@dataclass(frozen=True, eq=False)
class Probe:
    """A contact probe in each frame: the camera's `reading` beside it, and its `temperature`."""

    reading: NDArray
    temperature: NDArray
    source: str


class Calibration:
    """The correction of a study's frames, from its mirror, its probes and its settings.

    Parameters
    ----------
    thermograms : Thermograms
    sensors : Sensors
    sound, mirror : ndarray
        The camera's reading of the sound wall, and of any mirror, in each frame. [°C]
    probes : list of Probe

    Attributes
    ----------
    emissivity : float
        Of the wall.
    correction : Correction
        The camera's offset and gain, and T_env, in each frame.
    temp_sound, temp_reflected : Estimate
        Means over the frames. Their budgets share sources, which cancel in the difference.
    contrast_gain : Estimate
        1, with the relative error of a difference of surface temperatures within one frame.
    warnings : list of Caveat
    """

    def __init__(
        self,
        thermograms: Thermograms,
        sensors: Sensors,
        sound: NDArray,
        mirror: NDArray | None,
        probes: list[Probe],
    ) -> None:
        self._thermograms, self._sensors, self._study = thermograms, sensors, sensors.study
        self.warnings: list[Caveat] = []
        self._probes = [] if self._study.camera.correction == "none" else probes
        self._mirrored = mirror is not None
        self._given_reflected = self._known_reflected(sound, mirror)
        self.emissivity = self._wall_emissivity()
        # Surface temperatures go back to apparent ones first, so that none is corrected twice.
        self._undone: Optics | None = None
        if thermograms.corrected:
            stored = thermograms.settings.get("emissivity", self.emissivity)
            used = thermograms.settings.get("temp_reflected", self._given_reflected.mean())
            self._undone = Optics(stored, used)

        self._sound = self._apparent(sound)
        self._surroundings = self._given_reflected if mirror is None else self._apparent(mirror)
        self._foil = sensors.at("mirror", thermograms.times) if "mirror" in sensors else None
        self._readings = self._apparent(
            np.reshape([p.reading for p in self._probes], (-1, len(sound))).T
        )
        self._contacts = np.reshape([p.temperature for p in self._probes], (-1, len(sound))).T
        try:
            self.correction = self._fit(
                self._sound,
                self._surroundings,
                self._foil,
                self._readings,
                self._contacts,
                self.emissivity,
                self._mirror_emissivity,
            )
        except DataError as error:
            raise self._study.error("[camera]", error) from None
        self.temp_sound, self.temp_reflected, self.contrast_gain = self._budgets()
        if abs(offset := np.nanmean(self.correction.offset)) > _LARGE_OFFSET:
            self._warn(
                "large_camera_offset",
                f"The camera reads {offset:+.1f} K from the contact probes, which was corrected. "
                "Check that the probes lie on the marked wall, and the emissivity.",
            )

    @property
    def probed(self) -> bool:
        """Whether contact probes fix the camera's offset."""
        return bool(self._probes)

    def surface(
        self, readings: ArrayLike, frames: ArrayLike, emissivity: ArrayLike | None = None
    ) -> NDArray:
        """Return surface temperatures for `readings` from the frames numbered `frames` [°C]."""
        apparent = self.correction.apparent(self._apparent(readings), frames)
        temp_reflected = self.correction.temp_reflected[np.asarray(frames)]
        return self._emitted(apparent, emissivity, temp_reflected)

    def mean_surface(self, picture: NDArray, frames: NDArray, emissivity: ArrayLike) -> NDArray:
        """Return surface temperatures for the mean `picture` of the frames numbered `frames`."""
        fit = self.correction
        offset, pivot, temp_reflected = (
            np.array([np.nanmean(values[frames])])
            for values in (fit.offset, fit.pivot, fit.temp_reflected)
        )
        mean = Correction(offset, fit.gain, pivot, temp_reflected)
        return self._emitted(mean.apparent(self._apparent(picture)), emissivity, temp_reflected)

    @property
    def _mirror_emissivity(self) -> float:
        return self._study.mirror.emissivity if self._study.mirror else 0.0

    def _apparent(self, readings: ArrayLike) -> NDArray:
        if self._undone is None:
            return np.asarray(readings)
        return recorrect(readings, self._thermograms.curve, self._undone, Optics())

    def _emitted(
        self, apparent: ArrayLike, emissivity: ArrayLike | None, reflected: ArrayLike
    ) -> NDArray:
        optics = Optics(self.emissivity if emissivity is None else emissivity, reflected)
        return recorrect(apparent, self._thermograms.curve, Optics(), optics)

    def _warn(self, code: str, message: str) -> None:
        self.warnings.append(Caveat(code, message))

    def _known_reflected(self, sound: NDArray, mirror: NDArray | None) -> NDArray:
        """Return T_env in each frame as far as it is known without solving for it."""
        frames, sensors = self._thermograms, self._sensors
        air = "air_in" if self._study.side == "inside" else "air_out"
        if "reflected" in sensors:
            return sensors.at("reflected", frames.times)
        if mirror is not None:
            return fill_gaps(frames.seconds, mirror)
        if "temp_reflected" in frames.settings and (frames.corrected or air not in sensors):
            return np.full(len(sound), frames.settings["temp_reflected"])
        if not frames.corrected and self._wall_emissivity(quietly=True) < 1:
            stand_in = "air" if air in sensors else "wall"
            self._warn(
                "assumed_reflected_temperature",
                f"The surroundings were taken to be as warm as the {stand_in}. "
                "Mark a [mirror], or give reflected in [conditions].",
            )
        return sensors.at(air, frames.times) if air in sensors else fill_gaps(frames.seconds, sound)

    def _wall_emissivity(self, *, quietly: bool = False) -> float:
        known = self._study.wall.emissivity or self._thermograms.settings.get("emissivity")
        if known is None and not self._thermograms.corrected and not quietly:
            self._warn(
                "assumed_emissivity",
                f"An emissivity of {_USUAL_EMISSIVITY} was assumed. Give it in [wall].",
            )
        return float(known or _USUAL_EMISSIVITY)

    def _fit(
        self,
        sound: NDArray,
        surroundings: NDArray,
        foil: NDArray | None,
        readings: NDArray,
        contacts: NDArray,
        emissivity: float,
        mirror_emissivity: float,
    ) -> Correction:
        def fit(temp_mirror: NDArray | None) -> Correction:
            return fit_correction(
                readings,
                contacts,
                self._thermograms.curve,
                emissivity=emissivity,
                temp_reflected=None if self._mirrored else surroundings,
                mirror_readings=surroundings if self._mirrored else None,
                mirror_emissivity=mirror_emissivity,
                temp_mirror=temp_mirror,
                fit_gain=self._study.camera.correction == "gain",
            )

        if not self._mirrored or (foil is not None and self.probed):
            return fit(foil)
        # With no probe on the wall, the foil's thermocouple would mix in the camera's offset.
        # The foil is nearly as warm as the wall behind it, which the camera itself reads.
        first = fit(None)
        return fit(self._emitted(first.apparent(sound), emissivity, first.temp_reflected))

    def _budgets(self) -> tuple[Estimate, Estimate, Estimate]:
        """Solve the mean frame again with each source of error in turn."""
        u, count = self._study.instruments, len(self._probes)
        sound = float(np.nanmean(self._sound))
        declared = self._thermograms.corrected and "curve" not in self._thermograms.settings
        offset = {"surface map": u.surface_map} if declared else {"camera offset": u.camera_offset}

        unknown = 0.0 if declared else u.reflected  # a surface map's error includes that of T_env

        def read(values: NDArray) -> Estimate:
            mean = float(np.nanmean(values))
            return Estimate(mean, "degC", {**offset, "camera gain": u.camera_gain * (mean - sound)})

        def touched(values: NDArray, source: str, error: float) -> Estimate:
            return Estimate(float(np.nanmean(values)), "degC", {source: error})

        inputs = [
            Estimate(self.emissivity, "1", {"emissivity": u.emissivity}),
            Estimate(
                self._mirror_emissivity,
                "1",
                {"mirror emissivity": u.mirror_emissivity} if self._mirrored else {},
            ),
            read(self._sound),
            read(self._sound + 0.1),
            read(self._surroundings)
            if self._mirrored
            else touched(self._surroundings, "reflected temperature", unknown),
            0.0 if self._foil is None else touched(self._foil, "mirror probe", u.surface_probe),
            *(read(column) for column in self._readings.T),
            *(touched(p.temperature, p.source, u.surface_probe) for p in self._probes),
        ]

        @cache
        def solve(*values: float) -> tuple[float, float, float]:
            emissivity, mirror_emissivity, wall, warmer, surroundings, foil, *probes = values
            # Shifted inside its bounds, so that 1 and 0 have derivatives too.
            emissivity, mirror_emissivity = emissivity * (1 - 1e-3), mirror_emissivity + 1e-3
            fit = self._fit(
                np.array([wall]),
                np.array([surroundings]),
                None if self._foil is None else np.array([foil]),
                np.array([probes[:count]]),
                np.array([probes[count:]]),
                emissivity,
                mirror_emissivity,
            )
            pair = self._emitted(fit.apparent([wall, warmer]), emissivity, fit.temp_reflected)
            return pair[0], fit.temp_reflected[0], pair[1] - pair[0]

        def about(value: float, unit: str, model: Callable[..., float]) -> Estimate:
            return Estimate(float(value), unit, propagate(model, *inputs, unit=unit).budget)

        step = solve(*map(float, inputs))[2]
        reflected = self.correction.temp_reflected
        wall = self._emitted(self.correction.apparent(self._sound), None, reflected)
        temp_reflected = about(np.nanmean(reflected), "degC", lambda *x: solve(*x)[1])
        if self._mirrored and not (self._foil is not None and self.probed):
            # The foil lies somewhere between the wall's temperature and the room's.
            share = self._mirror_emissivity / (self.emissivity - self._mirror_emissivity)
            error = share * np.nanmean(reflected - wall) / np.sqrt(3)
            temp_reflected = temp_reflected.with_term("foil temperature", error)
        return (
            about(np.nanmean(wall), "degC", lambda *x: solve(*x)[0]),
            temp_reflected,
            about(1.0, "1", lambda *x: solve(*x)[2] / step),
        )
