"""Walls with planted bridges."""

import numpy as np
from scipy.ndimage import gaussian_filter


def coordinates(shape):
    y, x = np.indices(shape, dtype=float)
    return x, y


def offsets(shape, point, along_deg):
    """Distances along and across a line through `point`."""
    x, y = coordinates(shape)
    cos, sin = np.cos(np.radians(along_deg)), np.sin(np.radians(along_deg))
    return (x - point[0]) * cos + (y - point[1]) * sin, (y - point[1]) * cos - (x - point[0]) * sin


def stud(shape, point, along_deg, width, decay=4.0, length=np.inf):
    """A strip under a sheet that spreads its heat: the fin equation's solution, about 1 deep."""
    along, across = np.abs(offsets(shape, point, along_deg))
    half = width / 2
    inside = 1 - np.exp(-half / decay) * np.cosh(np.minimum(across, half) / decay)
    outside = np.sinh(half / decay) * np.exp(-across / decay)
    return (
        np.where(across < half, inside, outside) * (1 - np.tanh((along - length / 2) / decay)) / 2
    )


def bolt(shape, point, radius=5.0):
    x, y = coordinates(shape)
    return (1 + (np.hypot(x - point[0], y - point[1]) / radius) ** 2) ** -2


def plain_wall(seed, shape=(180, 240), noise=0.05, slope=1.5, shading=0.5):
    """Noise on a random slope, with dark or bright corners."""
    rng = np.random.default_rng(seed)
    x, y = coordinates(shape)
    x, y = x / shape[1] - 0.5, y / shape[0] - 0.5
    a, b, c = rng.uniform(-1, 1, 3)
    corners = (2 * (x**2 + y**2)) ** rng.choice([1, 2])
    return 19 + slope * (a * x + b * y) + shading * c * corners + rng.normal(0, noise, shape)


def texture(seed, shape):
    """A scene with detail at every size, a few kelvins deep."""
    white = np.random.default_rng(seed).normal(size=(3, *shape))
    layers = [sigma * gaussian_filter(w, sigma) for sigma, w in zip((2, 6, 16), white, strict=True)]
    return 20 + 2 * sum(layers) + 2 * (layers[2] > 0)
