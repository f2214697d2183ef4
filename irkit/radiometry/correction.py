"""From what a camera read to surface temperatures, frame by frame."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.radiometry.curves import Curve
from irkit.radiometry.optics import Optics, recorrect
from irkit.radiometry.references import Correction


@dataclass(frozen=True, eq=False)
class RadiometricCorrection:
    """Turns what the camera read into surface temperatures.

    Attributes
    ----------
    curve : Curve
    undone : Optics or None
        The correction that the readings already have. It is undone, so that none is made twice.
    correction : Correction
    emissivity : float
        Of the wall, where no other is given.
    """

    curve: Curve
    undone: Optics | None
    correction: Correction
    emissivity: float

    def surface(
        self, readings: ArrayLike, frames: ArrayLike, emissivity: ArrayLike | None = None
    ) -> NDArray:
        """Return surface temperatures for `readings` from the frames numbered `frames` [°C]."""
        apparent = self.correction.apparent(uncorrected(readings, self.curve, self.undone), frames)
        optics = Optics(
            self.emissivity if emissivity is None else emissivity,
            self.correction.temp_reflected[np.asarray(frames)],
        )
        if np.ndim(apparent) == 2 and np.all(np.equal(optics.emissivity, 1)):
            return apparent  # a black wall's whole picture
        return recorrect(apparent, self.curve, Optics(), optics)

    def mean_surface(self, picture: NDArray, frames: NDArray, emissivity: ArrayLike) -> NDArray:
        """Return surface temperatures for the mean `picture` of the frames numbered `frames`."""
        fit = self.correction
        offset, pivot, temp_reflected = (
            np.array([np.nanmean(values[frames])])
            for values in (fit.offset, fit.pivot, fit.temp_reflected)
        )
        mean = replace(self, correction=Correction(offset, fit.gain, pivot, temp_reflected))
        return mean.surface(picture, 0, emissivity)


def uncorrected(readings: ArrayLike, curve: Curve, undone: Optics | None) -> NDArray:
    """Return apparent temperatures, for `readings` that hold the correction `undone` [°C]."""
    return np.asarray(readings) if undone is None else recorrect(readings, curve, undone, Optics())
