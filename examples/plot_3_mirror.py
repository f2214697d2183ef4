"""
The mirror
==========

A wall reflects some of its surroundings, so under a cold sky it reads too cold. Crumpled foil
reflects nearly all of them, and so measures them. :func:`irkit.compensate` reads the foil, and
takes the reflection out of every pixel.
"""

import numpy as np
from matplotlib import pyplot

import irkit
from irkit.geometry import Region
from irkit.radiometry import BandCurve

# A wall at 5 °C with a warm post, under surroundings at −20 °C.
y, x = np.indices((120, 160))
true = 5 + 2 * np.exp(-((x - 50) ** 2) / 80)
emissivity = np.where((abs(x - 120) < 12) & (abs(y - 60) < 12), 0.05, 0.9)
camera = BandCurve()
seen = camera.temperature(emissivity * camera.signal(true) + (1 - emissivity) * camera.signal(-20))

foil = Region.rectangle([112, 52, 128, 68])
wall = irkit.compensate(seen, emissivity=0.9, mirror=foil, mirror_emissivity=0.05, temp_mirror=5)
print(f"{seen[60, 90]:.1f} °C, corrected {wall[60, 90]:.1f} °C")  # 2.8 °C, corrected 5.0 °C

figure, axes = pyplot.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for ax, picture, title in zip(axes, (seen, wall), ("As read", "Compensated"), strict=True):
    irkit.report.plot_thermogram(picture, ax, limits=(2, 7.5)).set_title(title)
pyplot.show()
