"""How temperatures are shown. None of it is part of the study, or changes a result."""

from dataclasses import dataclass, replace
from typing import Any

from irkit.core import Estimate
from irkit.report import expanded


@dataclass(frozen=True)
class Display:
    """The user's choices, which hold for the frames and the wall alike.

    Attributes
    ----------
    palette : str
    fahrenheit : bool
    limits : (float, float) or None
        The ends of the colour scale, unless each picture has its own. [°C]
    alarm : str
        A key of `alarms.ALARMS`, or empty.
    threshold : float or None
        Of an isotherm. [°C]
    photo : {"", "beside", "under"}
    """

    palette: str = "inferno"
    fahrenheit: bool = False
    limits: tuple[float, float] | None = None
    alarm: str = ""
    threshold: float | None = None
    photo: str = ""

    @property
    def unit(self) -> str:
        """That of the temperatures on show."""
        return "°F" if self.fahrenheit else "°C"

    def shown(self, celsius: Any) -> Any:
        """Return temperatures in that unit."""
        return celsius * 1.8 + 32 if self.fahrenheit else celsius

    def celsius(self, shown: Any) -> Any:
        """Return temperatures of that unit in °C."""
        return (shown - 32) / 1.8 if self.fahrenheit else shown

    def written(self, celsius: float) -> str:
        """Return a temperature to a tenth of a degree, without its unit."""
        return f"{self.shown(celsius):z.1f}".replace("-", "−")

    def stated(self, estimate: Estimate) -> str:
        """Return any estimate with its expanded uncertainty."""
        if not (self.fahrenheit and estimate.unit == "degC"):
            return expanded(estimate)
        budget = {source: 1.8 * term for source, term in estimate.budget.items()}
        return expanded(
            replace(estimate, value=self.shown(estimate.value), unit="degF", budget=budget)
        )
