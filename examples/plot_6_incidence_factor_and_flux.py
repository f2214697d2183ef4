"""
Incidence factor and heat flux
==============================

Where the surface coefficient is the same all over a wall, each pixel's heat flux is in proportion
to how far it lies below the room's temperature. As a multiple of the sound wall's, that is the
incidence factor. One flux meter on the sound wall turns it into W/m².
"""

import numpy as np
import xarray as xr
from matplotlib import pyplot

import irkit
from irkit.geometry import Region, View

# A wall that loses 8 W/m² from a room at 20 °C, with a stud and a bolt that double that.
y, x = 0.01 * np.indices((100, 160))
stud, bolt = (np.exp(-(distance**2) / 0.004) for distance in (x - 0.4, np.hypot(x - 1.3, y - 0.5)))
flux = 8 * (1 + stud + bolt)
wall = irkit.rectify(xr.DataArray(20 - flux / 7.7, dims=("y", "x")), View.square_on(0.01))

sound = Region.rectangle([0.7, 0.3, 1.0, 0.7])
maps = irkit.bridge_maps(wall, sound=sound, reference=20, flux_sound=8)
print(f"{maps.incidence_factor.max():.1f}, {maps.flux.max():.0f} W/m²")  # 2.0, 16 W/m²

figure, axes = pyplot.subplots(1, 2, figsize=(11, 3.4), layout="constrained")
irkit.report.plot_thermogram(maps.incidence_factor, axes[0])
irkit.report.plot_thermogram(maps.flux, axes[1])
pyplot.show()
