"""From what the camera read to surface temperatures, and the uncertainty of that step."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from irkit import _released
from irkit.core import Caveat
from irkit.radiometry import Optics
from irkit.radiometry.budget import USUAL_EMISSIVITY, References
from irkit.radiometry.correction import RadiometricCorrection, uncorrected
from irkit.radiometry.drift import fill_gaps
from irkit.study.scene.thermograms import Thermograms
from irkit.study.sensors.sensors import Sensors
from irkit.surface import radiant_temperature

_LARGE_OFFSET = 3.0  # K; beyond what makers allow
_NOTICEABLE_ERROR = 0.15  # K, of a surface temperature


@dataclass(frozen=True, eq=False)
class Probe:
    """A contact probe in each frame: the camera's `reading` beside it, and its `temperature`."""

    reading: NDArray
    temperature: NDArray
    source: str


@_released.attributes
class SceneCalibration:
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
    probed : bool
        Whether contact probes fix the camera's offset.
    correction : Correction
        The camera's offset and gain, and T_env, in each frame.
    radiometry : RadiometricCorrection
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
        study = self._study
        probes = [] if study.camera.correction == "none" else probes
        self.probed = bool(probes)
        self.emissivity = self._wall_emissivity()
        reflected = self._known_reflected(sound, mirror)
        undone = None
        if thermograms.corrected:
            stored = thermograms.settings.get("emissivity", self.emissivity)
            undone = Optics(stored, thermograms.settings.get("temp_reflected", reflected.mean()))

        apparent = partial(uncorrected, curve=thermograms.curve, undone=undone)
        by_frame = (len(probes), len(sound))
        references = References(
            curve=thermograms.curve,
            emissivity=self.emissivity,
            sound=apparent(sound),
            surroundings=reflected if mirror is None else apparent(mirror),
            mirror_emissivity=study.mirror.emissivity if study.mirror else None,
            # With no probe on the wall, the foil's thermocouple would mix in the camera's offset.
            foil=sensors.at("mirror", thermograms.times)
            if probes and "mirror" in sensors
            else None,
            readings=apparent(np.reshape([each.reading for each in probes], by_frame).T),
            contacts=np.reshape([each.temperature for each in probes], by_frame).T,
            sources=tuple(each.source for each in probes),
            fit_gain=study.camera.correction == "gain",
        )
        with study.at("[camera]"):
            self.correction = references.fit()
        self.radiometry = RadiometricCorrection(
            thermograms.curve, undone, self.correction, self.emissivity
        )
        self.temp_sound, self.temp_reflected, self.contrast_gain = references.estimates(
            self.correction,
            study.instruments,
            surface_map=thermograms.corrected and "emissivity" not in thermograms.settings,
        )
        if abs(offset := np.nanmean(self.correction.offset)) > _LARGE_OFFSET:
            self._warn(
                "large_camera_offset",
                f"The camera reads {offset:+.1f} K from the contact probes, which was corrected. "
                "Check that the probes lie on the marked wall, and the emissivity.",
            )

    def _warn(self, code: str, message: str) -> None:
        self.warnings.append(Caveat(code, message))

    def _known_reflected(self, sound: NDArray, mirror: NDArray | None) -> NDArray:
        """Return T_env in each frame as far as it is known without solving for it."""
        frames, sensors, air = self._thermograms, self._sensors, self._study.near("air")
        if "reflected" in sensors:
            return sensors.at("reflected", frames.times)
        if mirror is not None:
            return fill_gaps(frames.seconds, mirror)
        outdoor = self._study.outdoor
        if outdoor.temp_sky is not None and air == "air_out" and air in sensors:
            ground = sensors.at(air, frames.times)
            return radiant_temperature(outdoor.temp_sky, ground, sky_view=outdoor.sky_view)
        if (stored := frames.settings.get("temp_reflected")) is not None:
            apart = stored - sensors.at(air, frames.times).mean() if air in sensors else 0
            if abs(apart) * (1 - self.emissivity) > _NOTICEABLE_ERROR:
                self._warn(
                    "stored_reflected_temperature",
                    f"The reflected temperature stored in the camera's file, {stored:.1f} °C, is "
                    f"{abs(apart):.1f} K from the air's. If it was not measured, mark a [mirror] "
                    "or give reflected in [conditions].",
                )
            return np.full(len(sound), stored)
        if not frames.corrected and self.emissivity < 1:
            stand_in = "air" if air in sensors else "wall"
            self._warn(
                "assumed_reflected_temperature",
                f"The surroundings were taken to be as warm as the {stand_in}. "
                "Mark a [mirror], or give reflected in [conditions].",
            )
        return sensors.at(air, frames.times) if air in sensors else fill_gaps(frames.seconds, sound)

    def _wall_emissivity(self) -> float:
        known = self._study.wall.emissivity or self._thermograms.settings.get("emissivity")
        if known is None and not self._thermograms.corrected:
            self._warn(
                "assumed_emissivity",
                f"An emissivity of {USUAL_EMISSIVITY} was assumed. Give it in [wall].",
            )
        return float(known or USUAL_EMISSIVITY)
