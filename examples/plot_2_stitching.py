"""
Stitching
=========

The wall is too wide for one picture, so the camera looked left and right in turn. Its offset drifts
in between, which would leave a step. :func:`irkit.stitch` brings the views to one level where they
overlap, and blends them.
"""

import xarray as xr
from matplotlib import pyplot

import irkit
from irkit.geometry import Lens, Pose, View

frames = xr.DataArray(irkit.simulate.steady_campaign().frames[:2], dims=("time", "y", "x"))
frames[1] += 0.8  # a jump of the camera's offset, in K

lens = Lens("brown", (352, 352), (159.5, 127.5), (-0.2, 0.05, 0.0004, -0.0006))
views = [View(lens, Pose.from_angles([1.6, 1.0, 2.9], yaw_deg=yaw)) for yaw in (-15, 15)]
flat = irkit.rectify(frames, views, size_m=(3.2, 2.0))
walls = {level: irkit.stitch(flat, level=level)[0] for level in (False, True)}

figure, axes = pyplot.subplots(1, 2, figsize=(11, 3.4), layout="constrained")
for ax, (level, wall) in zip(axes, walls.items(), strict=True):
    irkit.report.plot_thermogram(wall, ax).set_title("Levelled" if level else "Only blended")
pyplot.show()

# Plain wall at the two ends should be equally warm.
left, right = (walls[True].sel(x=slice(x, x + 0.1)).median() for x in (0.65, 2.85))
print(f"{abs(right - left):.1f} K")  # 0.0 K
