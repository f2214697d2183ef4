"""Active tests with known answers, made by the finite-volume solver."""

from functools import cache

import numpy as np

from irkit.core import Estimate
from irkit.inverse import QuadrupoleLayer, ZoneSeries
from irkit.simulate import (
    Bridge,
    Material,
    MaterialLayer,
    MeshRefinement,
    Wall,
    materials,
    solve_transient,
)

HOUR, H = 3600.0, 9.6
BOARD, BLOCK = (
    MaterialLayer(0.0125, materials.PLASTERBOARD),
    MaterialLayer(0.2, Material(0.7, 0.7e6)),
)
WALL = Wall((BOARD, MaterialLayer(0.1, materials.MINERAL_WOOL), BLOCK))
THIN = Wall((BOARD, MaterialLayer(0.05, materials.MINERAL_WOOL), BLOCK))
R_INSULATION = WALL.R - BLOCK.R


def layer(slab):
    return QuadrupoleLayer(slab.R, np.sqrt(slab.material.conductivity * slab.material.capacity))


OUTER = layer(BLOCK)


def airs(time, swing=0.0, rise=16.0, outdoors=5.0):
    since = np.maximum(time, 0)
    warming = -0.45 * np.expm1(-since / 900) - 0.55 * np.expm1(-since / (3.5 * HOUR))
    return 15 + rise * warming, outdoors + swing * np.sin(2 * np.pi * time / (24 * HOUR) + 1)


@cache
def _responses(wall, history, **weather):
    logged = np.arange(-history * HOUR, 7 * HOUR + 1, 30)
    time = np.append(np.arange(-96 * HOUR, logged[0], 600), logged)
    found = wall.response(time, *airs(time, **weather), h_in=H, substeps=2)
    return logged, {name: each[-logged.size :] for name, each in vars(found).items()}


def readings(wall=WALL, *, history=1, seed=0, noise=1.0, **weather):
    """The arguments of ZoneSeries for a wall, with a 'patch' of half the insulation."""
    time, true = _responses(wall, history, **weather)
    random = np.random.default_rng(seed)

    def read(values, scatter):
        return values + random.normal(0, noise * scatter, time.size)

    contrast = _responses(THIN, history, **weather)[1]["temp_surface_in"] - true["temp_surface_in"]
    return {
        "time": time,
        "temp_surface": read(true["temp_surface_in"], 0.01),
        "flux_in": read(true["flux_in"], 0.3),
        "temp_surface_out": read(true["temp_surface_out"], 0.01),
        "flux_out": read(true["flux_out"], 0.3),
        "contrasts": {"patch": np.where(time >= -1200, read(contrast, 0.003), np.nan)},
        "widths": {"patch": 0.3},
        "h": Estimate(H, "W/(m2 K)", {"h meter": 0.03 * H}),
    }


def series(wall=WALL, **options):
    return ZoneSeries(**readings(wall, **options))


def sound_only(wall=WALL, **options):
    return ZoneSeries(**readings(wall, **options) | {"contrasts": {}, "widths": {}})


def timber_stud(**weather):
    """The series over 0.6 m around a stud, and its ψ."""
    stud = Bridge("stud", 0.6, 0.06, materials.TIMBER)
    wall = Wall(WALL.layers, (stud,), size_m=(1.2, 1))
    time = np.arange(-1200, 7 * HOUR + 1, 200)
    air = dict(zip(("inside", "outside"), airs(time, **weather), strict=True))
    coarse = MeshRefinement(cell_m=0.002, growth=1.3)
    face = solve_transient(wall.section(h_in=H), time, air, grading=coarse).surfaces["inside"]
    contrast = (face.temperature - face.temperature[:, :1]) @ face.area / 0.6
    given = readings(**weather)
    given["contrasts"] = {"stud": np.interp(given["time"], time, contrast, np.nan)}
    return ZoneSeries(**given | {"widths": {"stud": 0.6}}), wall.transmittance(stud)
