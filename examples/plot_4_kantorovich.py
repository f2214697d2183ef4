"""
Kantorovich enlargement
=======================

A pixel is the mean temperature over a small square, and not the value at a point. The sampling
Kantorovich operator rebuilds a smooth picture from such means. It adds no detail that the camera
did not see, but an outline no longer follows the pixels' corners.
"""

import numpy as np
from matplotlib import pyplot

import irkit

# A bolt, seen by a camera whose pixels each take in 4 × 4 of these.
y, x = np.indices((96, 96))
true = 19 - 2 * np.exp(-((x - 45) ** 2 + (y - 50) ** 2) / 300)
coarse = true.reshape(24, 4, 24, 4).mean(axis=(1, 3))

pictures = {
    "The camera's pixels": np.kron(coarse, np.ones((4, 4))),
    "Kantorovich, ×4": irkit.kantorovich(coarse, scale=4),
}
errors = [f"{abs(picture - true).max():.2f} K" for picture in pictures.values()]
print(" and ".join(errors))  # 0.21 K and 0.10 K

figure, axes = pyplot.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
for ax, (title, picture) in zip(axes, pictures.items(), strict=True):
    irkit.report.plot_thermogram(picture, ax, limits=(17, 19)).set_title(title)
    ax.contour(picture, [18], colors="c")
pyplot.show()
