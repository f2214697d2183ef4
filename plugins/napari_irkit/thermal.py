"""A layer of temperatures, which follows the display's palette, limits and unit."""

from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Image
from numpy.typing import NDArray

from napari_irkit.display import Display
from napari_irkit.looks import ALARM, LEFT_OUT, frame_limits, with_colour_bar

_OVERLAY = {"name": "alarm", "colors": [(0, 0, 0, 0), LEFT_OUT, ALARM]}


class Thermal:
    """The frames or the wall, with an overlay for an alarm and for what is left out.

    Attributes
    ----------
    layer, overlay : Image
    celsius : array
        The layer's temperatures, which may be lazy.
    own_limits : (float, float)
        Those of its colour scale, unless the display has others. [°C]
    """

    def __init__(self, layer: Image, display: Display, choose: Callable[..., None]) -> None:
        self.layer, self.celsius = with_colour_bar(layer), layer.data
        self.own_limits = tuple(layer.contrast_limits)
        self.overlay: Image | None = None
        self._stem, self._choose = layer.name.removesuffix(" [°C]"), choose
        self._display, self._dressing = Display(), False
        self.dress(display)
        layer.events.colormap.connect(self._on_palette)
        layer.events.contrast_limits.connect(self._on_limits)

    @property
    def limits(self) -> tuple[float, ...]:
        """The ends of the colour scale. [°C]"""
        return self._display.limits or self.own_limits

    def dress(self, display: Display, celsius: Any = None) -> None:
        """Follow `display`, with new temperatures if they are given."""
        layer, before, self._display, self._dressing = self.layer, self._display, display, True
        if celsius is not None or display.unit != before.unit:
            self.celsius = self.celsius if celsius is None else celsius
            layer.data = display.shown(self.celsius)
            layer.name, layer.metadata["unit"] = f"{self._stem} [{display.unit}]", display.unit
            low, high = map(display.shown, self.own_limits)
            layer.contrast_limits_range = 2 * low - high, 2 * high - low
        if (limits := list(map(display.shown, self.limits))) != layer.contrast_limits:
            layer.contrast_limits = limits
        if display.palette != layer.colormap.name:
            layer.colormap = display.palette
        self._dressing = False

    def stretch(self, celsius: NDArray) -> None:
        """Fit the colour scale to some of the temperatures, unless the user has set it."""
        self.own_limits = frame_limits(celsius)
        self.dress(self._display)

    def cover(self, alarm: Any, left_out: NDArray | None) -> None:
        """Colour the pixels of an `alarm`, and grey the others that are `left_out`."""
        if alarm is None and left_out is None:
            self.overlay = None
            return
        codes = 0 if alarm is None else 2 * alarm.astype(np.uint8)
        codes = codes if left_out is None else np.maximum(codes, left_out, dtype=np.uint8)
        place = {key: getattr(self.layer, key) for key in ("scale", "translate", "units")}
        if self.overlay is None:
            looks = {"colormap": _OVERLAY, "contrast_limits": (0, 2)}
            self.overlay = Image(codes, name="Overlay", **looks, **place)
        else:
            self.overlay.data = codes
            for key, value in place.items():
                setattr(self.overlay, key, value)

    def _on_palette(self) -> None:
        # napari's controls set it again while the layer is being added.
        if not self._dressing and self.layer.colormap.name != self._display.palette:
            self._choose(palette=self.layer.colormap.name)

    def _on_limits(self) -> None:
        limits = tuple(map(self._display.celsius, self.layer.contrast_limits))
        if not self._dressing and not np.allclose(limits, self.limits):
            self._choose(limits=limits)
