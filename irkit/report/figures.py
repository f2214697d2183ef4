"""Drawing a report's plots, all in one style."""

import numpy as np

from irkit.report.blocks import Drawing, Plot
from irkit.report.svg.figure import figure_svg
from irkit.report.svg.panel import Panel

_POINTS_PER_INCH = 72


def drawn(plot: Plot) -> Drawing:
    """Return a plot as a picture."""
    (rows, columns), (width, height) = plot.panels, plot.size
    panels = np.array([[Panel() for _ in range(columns)] for _ in range(rows)])
    plot.draw(panels.squeeze()[()])
    image = figure_svg(panels, (_POINTS_PER_INCH * width, _POINTS_PER_INCH * height))
    return Drawing(image, "svg", plot.caption, half=width <= 5)
