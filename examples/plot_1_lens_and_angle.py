"""
Lens and angle
==============

A wide lens bends straight studs, and a slanted view makes the far ones look narrow. Four points
whose places on the wall are known give the camera's pose. :func:`irkit.rectify` then undoes both in
one resampling, and gives the picture coordinates in metres.
"""

import xarray as xr
from matplotlib import pyplot

import irkit
from irkit.geometry import Lens, View

frame = xr.DataArray(irkit.simulate.steady_campaign().frames[0], dims=("y", "x"))

lens = Lens("brown", (352, 352), (159.5, 127.5), (-0.2, 0.05, 0.0004, -0.0006))
clicked = [[90.1, 36.5], [309.0, 23.3], [310.3, 231.6], [90.1, 218.5]]
measured = [[0.16, 0.16], [2.08, 0.16], [2.08, 1.84], [0.16, 1.84]]
wall = irkit.rectify(frame, View.from_points(clicked, measured, lens), size_m=(2.1, 2.0))

# The steel stud stands at x = 1 m, and a pixel spans about 1 cm.
print(f"{wall.mean('y').idxmin('x'):.2f} m")  # 0.99 m

figure, (before, after) = pyplot.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
irkit.report.plot_thermogram(frame, before).set_title("As the camera saw it")
before.plot(*zip(*clicked, strict=True), "c+", markersize=12)
irkit.report.plot_thermogram(wall, after).set_title("On the wall's plane")
pyplot.show()
