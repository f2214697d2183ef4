"""Time the per-pixel work at 640 × 480 beside plain NumPy and OpenCV, on one thread."""

import tempfile
from functools import partial
from pathlib import Path

import cv2
import dask
import numpy as np
import tifffile
from numpy.typing import NDArray

import irkit
from benchmarks.measure import RACE_HEADER, SHAPE, header, race
from irkit.geometry import Grid, Lens, Pose, Rectifier, Region, View
from irkit.radiometry import CameraCurve, Optics, sensor_signal, surface_temperature

FRAMES, STACK_FRAMES = 12, 200
H, TEMP_AIR, FLUX_SOUND = 7.7, 20.0, 15.0
CURVE, OPTICS = CameraCurve(16000.0, 0.0125, 1420.0, 1.0, -6000.0), Optics(0.93, 19.0)
LENS = Lens("brown", (700, 700), (319.5, 239.5), (-0.2, 0.05))
VIEW = View(LENS, Pose.from_angles([0.35, 0.91, 3.0], yaw_deg=15))
GRID = Grid(SHAPE, 0.0038, (0.0, 0.0))
SIZE_M = SHAPE[1] * GRID.step, SHAPE[0] * GRID.step
ZONES = [Region.rectangle([x, 0.76, x + 0.3, 1.06]) for x in (0.15, 0.65, 1.15, 1.75)]


def walls(count: int = FRAMES) -> NDArray:
    x = np.linspace(0, 1, SHAPE[1])
    noise = np.random.default_rng(0).normal(0, 0.03, (count, *SHAPE))
    return np.float32(18 - 2 * np.exp(-(((x - 0.3) / 0.05) ** 2)) + noise)


def sources() -> NDArray:
    """Return the camera's column and row for each pixel of the wall."""
    return np.ascontiguousarray(np.moveaxis(VIEW.to_pixels(GRID.points()), -1, 0), "f4")


def write_stack(path: Path, count: int) -> Path:
    """Write apparent temperatures in hundredths of a kelvin, as cameras' programs export them."""
    frames = np.round(100 * (walls() + 273.15)).astype(np.uint16)
    pages = (frames[number % FRAMES] for number in range(count))
    tifffile.imwrite(path, pages, shape=(count, *SHAPE), dtype=np.uint16)
    return path


def flux_by_irkit(source: Path, target: Path) -> Path:
    frames = irkit.read(source, scale=0.01, unit="K")
    flat = irkit.rectify(frames, VIEW, size_m=SIZE_M, pixel_m=GRID.step)
    flat = irkit.compensate(
        flat, emissivity=OPTICS.emissivity, temp_reflected=OPTICS.temp_reflected, curve=CURVE
    )
    maps = irkit.bridge_maps(flat, sound=ZONES[-1], reference=TEMP_AIR, flux_sound=FLUX_SOUND)
    target.unlink(missing_ok=True)
    irkit.io.write_tiff(target, maps.flux)
    return target


def flux_by_hand(source: Path, target: Path) -> Path:
    """The same steps, frame by frame, as a careful script would take them."""
    (columns, rows), (window, shares) = sources(), ZONES[-1].window(GRID)
    reflected = (1 - OPTICS.emissivity) / np.expm1(CURVE.b / (OPTICS.temp_reflected + 273.15))
    target.unlink(missing_ok=True)
    with tifffile.TiffFile(source) as stack, tifffile.TiffWriter(target) as maps:
        for page in stack.pages:
            radiance = 1 / (np.exp(CURVE.b / (0.01 * page.asarray())) - 1)
            radiance = (radiance - reflected) / OPTICS.emissivity
            surface = (CURVE.b / np.log(1 / radiance + 1) - 273.15).astype(np.float32)
            flat = cv2.remap(
                surface, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
            )
            sound = float(np.vdot(flat[window], shares) / shares.sum())
            maps.write((TEMP_AIR - flat) * (FLUX_SOUND / (TEMP_AIR - sound)), contiguous=True)
    return target


def main() -> None:
    header(RACE_HEADER)
    cv2.setNumThreads(1)
    frames, rectify = walls(), Rectifier(VIEW, GRID, SHAPE)
    counts = sensor_signal(frames, CURVE, OPTICS).round().astype(np.uint16)
    columns, rows = sources()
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

    with tempfile.TemporaryDirectory() as folder, dask.config.set(scheduler="synchronous"):
        source = write_stack(Path(folder, "stack.tif"), STACK_FRAMES)
        race(
            "the per-pixel chain, from a TIFF to a TIFF of flux",
            partial(flux_by_irkit, source, Path(folder, "ours.tif")),
            "tifffile, NumPy and `cv2.remap`",
            partial(flux_by_hand, source, Path(folder, "theirs.tif")),
            target=3,
            tolerance=0.01,
            frames=STACK_FRAMES,
            rounds=7,
            opened=tifffile.imread,
        )


if __name__ == "__main__":
    main()
