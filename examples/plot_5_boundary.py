"""
A bridge's boundary
===================

A wide bridge and the wall beside it give two peaks in the histogram of their temperatures.
:func:`irkit.imaging.find_boundary` sets a threshold between them, and follows it to a fraction of a
pixel.
"""

import numpy as np
import xarray as xr
from matplotlib import pyplot

import irkit
from irkit.geometry import View

# A pillar from x = 0.45 to 0.75 m behind plaster, seen with pixels of 1 cm.
x = 0.01 * (np.arange(120) + 0.5)
profile = 18 - 2 / (1 + np.exp((abs(x - 0.6) - 0.15) / 0.015))
frame = np.random.default_rng(0).normal(profile, 0.05, (80, 120))
wall = irkit.rectify(xr.DataArray(frame, dims=("y", "x")), View.square_on(0.01))

boundary = irkit.imaging.find_boundary(irkit.kantorovich(wall))
print("{:.2f} to {:.2f} m".format(*boundary.edges))  # 0.45 to 0.75 m

figure, (picture, counts) = pyplot.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
irkit.report.plot_thermogram(wall, picture)
for contour in boundary.contours:
    picture.plot(*contour.T, "c")
counts.hist(frame.ravel(), 80)
counts.axvline(boundary.histogram.threshold, color="c")
counts.set(xlabel="Temperature [°C]", ylabel="Pixels")
pyplot.show()
