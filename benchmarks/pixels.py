"""Time the per-pixel work at 640 × 480 beside plain NumPy and OpenCV, on one thread."""

import cv2
import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import RACE_HEADER, SHAPE, header, race
from irkit import kantorovich
from irkit.geometry import Grid, Lens, Pose, Rectifier, Region, View
from irkit.radiometry import CameraCurve, Optics, sensor_signal, surface_temperature

FRAMES, H, TEMP_AIR = 12, 7.7, 20.0
CURVE, OPTICS = CameraCurve(16000.0, 0.0125, 1420.0, 1.0, -6000.0), Optics(0.93, 19.0)
LENS = Lens("brown", (700, 700), (319.5, 239.5), (-0.2, 0.05))
VIEW = View(LENS, Pose.from_angles([1.0, 1.0, 3.0], yaw_deg=15))
GRID = Grid(SHAPE, 0.0038, (0.65, 0.09))
ZONES = [Region.rectangle([x, 0.85, x + 0.3, 1.15]) for x in (0.8, 1.3, 1.8, 2.4)]


def walls() -> NDArray:
    x = np.linspace(0, 1, SHAPE[1])
    noise = np.random.default_rng(0).normal(0, 0.03, (FRAMES, *SHAPE))
    return np.float32(18 - 2 * np.exp(-(((x - 0.3) / 0.05) ** 2)) + noise)


def compare() -> None:
    cv2.setNumThreads(1)
    frames, rectify = walls(), Rectifier(VIEW, GRID, SHAPE)
    counts = sensor_signal(frames, CURVE, OPTICS).round().astype(np.uint16)
    columns, rows = np.ascontiguousarray(np.moveaxis(VIEW.to_pixels(GRID.points()), -1, 0), "f4")
    reflected = float((1 - OPTICS.emissivity) * CURVE.signal(OPTICS.temp_reflected))

    def remap(frame: NDArray) -> NDArray:
        return cv2.remap(frame, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)

    def flux_by_script() -> NDArray:
        maps = np.empty((FRAMES, *GRID.shape), np.float32)
        for out, frame in zip(maps, counts, strict=True):
            radiance = (frame - reflected) / OPTICS.emissivity + CURVE.o
            kelvin = CURVE.b / np.log(CURVE.r1 / (CURVE.r2 * radiance) + CURVE.f)
            out[...] = H * (TEMP_AIR - remap((kelvin - 273.15).astype(np.float32)))
        return maps

    def flux_of(signal: NDArray) -> NDArray:
        return H * (TEMP_AIR - surface_temperature(signal, CURVE, OPTICS))

    race(
        "counts → surface temperature → wall plane → flux map",
        lambda: rectify(counts, then=flux_of),
        "NumPy and `cv2.remap`",
        flux_by_script,
        target=3,
        tolerance=0.01,
        frames=FRAMES,
    )

    stack, windows = np.tile(frames, (20, 1, 1)), [zone.window(GRID) for zone in ZONES]

    def series_by_script() -> list[list[float]]:
        maps = map(remap, stack)
        return [
            [np.vdot(flat[at], shares) / shares.sum() for at, shares in windows] for flat in maps
        ]

    race(
        "four zones' series from a stack",
        lambda: rectify.zone_series(stack, ZONES),
        "`cv2.remap`, then means",
        series_by_script,
        target=10,
        tolerance=1e-4,
        frames=len(stack),
    )

    # The two operators treat noise differently by design, so they are compared on a smooth wall.
    smooth = cv2.GaussianBlur(frames[0], (0, 0), 3)
    race(
        "Kantorovich ×2",
        lambda: kantorovich(smooth),
        "`cv2.resize` bicubic",
        lambda: cv2.resize(smooth, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC),
        target=1,
        tolerance=0.02,
        rounds=200,
    )


if __name__ == "__main__":
    header(RACE_HEADER)
    compare()
