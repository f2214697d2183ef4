"""Sections with published or closed-form answers; the tests and the benchmark share them."""

import numpy as np

from irkit.simulate import Block, Bridge, Environment, Material, MaterialLayer, Section, Wall

COLUMN = Section(
    (Block((0, 0, 1, 2), Material(1.0)),),
    (
        Environment("warm", 0, "bottom"),
        Environment("cold", 0, "left"),
        Environment("cold", 0, "top"),
    ),
)
COLUMN_POINTS = np.stack(np.meshgrid([0.25, 0.5, 0.75, 1.0], np.arange(7, 0, -1) / 4), axis=-1)
COLUMN_TABLE = [
    [9.7, 13.4, 14.7, 15.1],
    [5.3, 8.6, 10.3, 10.8],
    [3.2, 5.6, 7.0, 7.5],
    [2.0, 3.6, 4.7, 5.0],
    [1.3, 2.3, 3.0, 3.2],
    [0.7, 1.4, 1.8, 1.9],
    [0.3, 0.6, 0.8, 0.9],
]


def column_series():
    x, y = COLUMN_POINTS[..., :1], COLUMN_POINTS[..., 1:]
    n = np.arange(1, 100, 2) * np.pi
    return np.sum(80 / n * np.sin(n * x / 2) * np.sinh(n * y / 2) / np.sinh(n), axis=-1)


ROOF = Section(
    tuple(
        Block(tuple(np.array(rect_mm) / 1000), Material(conductivity))
        for rect_mm, conductivity in [
            ((0, 0, 500, 41.5), 0.029),
            ((0, 41.5, 500, 47.5), 1.15),
            ((0, 36.5, 15, 41.5), 0.12),
            ((0, 0, 500, 1.5), 230),
            ((0, 0, 1.5, 36.5), 230),
            ((0, 35, 15, 36.5), 230),
        ]
    ),
    (Environment("inside", 0.11, "top"), Environment("outside", 0.06, "bottom")),
)
ROOF_POINTS = 0.001 * np.column_stack(
    [[0, 500, 0, 15, 500, 0, 15, 0, 500], [47.5, 47.5, 41.5, 41.5, 41.5, 36.5, 36.5, 0, 0]]
)
ROOF_TABLE = [7.1, 0.8, 7.9, 6.3, 0.8, 16.4, 16.3, 16.8, 18.3]


def panel(*posts_m):
    """The insulated panel of O'Grady, Lechowska and Harte (2017), Table 10, with steel posts."""
    board, foam = MaterialLayer(0.015, Material(0.13)), MaterialLayer(0.1, Material(0.033))
    posts = [Bridge(f"{x}", x, 0.1, Material(50.2), profile="box", sheet_m=0.005) for x in posts_m]
    return Wall((board, foam, board), tuple(posts), (1.5, 1.5)).section(h_in=7.7)


TWO_POSTS = panel(0.675, 0.825)

CORNER = Section(
    (Block((0, 0, 1.2, 0.2), Material(1.0)), Block((0, 0, 0.2, 1.2), Material(1.0))),
    (
        Environment("outside", 0, "top"),
        Environment("outside", 0, "left"),
        Environment("inside", 0, (0.2, 0.2, 1.2, 1.2)),
    ),
)
CORNER_SHAPE_FACTOR = 1 - 2 * np.log(2) / np.pi  # of two equal walls with isothermal faces

SLAB = MaterialLayer(0.1, Material(0.8, 1.6e6))
SLAB_TIME_CONSTANT = 0.1**2 * 1.6e6 / 0.8


def slab_ramp_fluxes(time):
    """Fluxes through both faces of the slab when one rises by 1 K/s and the other is held."""
    n, tau = np.arange(1, 2000)[:, None], SLAB_TIME_CONSTANT
    modes = 2 * tau / (n * np.pi) ** 2 * np.exp(-((n * np.pi) ** 2) * time / tau)
    near = time + tau / 3 - modes.sum(axis=0)
    far = time - tau / 6 - ((-1.0) ** n * modes).sum(axis=0)
    return near / SLAB.R, far / SLAB.R


def slab_cooling(time, h):
    """Surface temperature of the slab, from 1, when air at 0 touches both faces."""
    biot = h * SLAB.R / 2
    roots = np.pi * np.arange(200.0)[:, None] + 0.5
    for _ in range(200):
        roots = (roots + np.pi * (roots // np.pi) + np.arctan(biot / roots)) / 2
    decay = np.exp(-4 * roots**2 * time / SLAB_TIME_CONSTANT)
    return np.sum(2 * biot / (roots**2 + biot**2 + biot) * decay, axis=0)


def periodic_flux(wall, period, h_in, h_out):
    """Complex inner flux for an inner air of amplitude 1, by the product of transfer matrices."""
    total = np.array([[1, 1 / h_in], [0, 1]], dtype=complex)
    for layer in wall.layers:
        k = layer.material.conductivity
        wave = np.sqrt(2j * np.pi / period * layer.material.capacity / k)
        cosh, sinh = np.cosh(wave * layer.thickness_m), np.sinh(wave * layer.thickness_m)
        total = total @ [[cosh, sinh / (k * wave)], [k * wave * sinh, cosh]]
    total = total @ [[1, 1 / h_out], [0, 1]]
    return total[1, 1] / total[0, 1]
