"""What each way of doubling a thermogram's size does for PSNR, a bridge's edges, and its ψ.

    python -m benchmarks.resolution [FOLDER]

FOLDER holds real thermograms, in any of its sub-folders.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import irkit
from irkit.bridges import scan_bridge
from irkit.geometry import Grid, Region, axes_of
from irkit.imaging import align, find_boundary, register, super_resolve, temporal_mean
from tests.imaging.scenes import bolt, cubic_spline, hand_held, psnr, stud

CAMERAS = Path(__file__).resolve().parents[2] / "shared" / "data" / "cameras"
CROP, RIM, WALLS = (240, 320), 12, 20


def enlargements(frames: NDArray, transforms: NDArray) -> dict[str, NDArray]:
    return {
        "nearest": frames[0].repeat(2, axis=0).repeat(2, axis=1),
        "cubic spline": cubic_spline(frames[0]),
        "Kantorovich": irkit.kantorovich(frames[0]),
        "aligned mean of 8, cubic spline": cubic_spline(temporal_mean(align(frames, transforms))),
        "multi-frame, 8 frames": super_resolve(frames, transforms=transforms),
    }


def real_scenes(folder: Path) -> Iterator[NDArray]:
    """The middle of each FLIR JPEG and IRB file that is large enough and whole."""
    for file in sorted([*folder.rglob("*.jpg"), *folder.rglob("*.irb")]):
        try:
            with warnings.catch_warnings(action="ignore"):
                picture = irkit.read(file).to_numpy()
        except irkit.IrkitError:
            continue
        top, left = (np.array(picture.shape[-2:]) - CROP) // 2
        if picture.ndim == 2 and min(top, left) >= 0 and np.isfinite(picture).all():
            yield picture[top : top + CROP[0], left : left + CROP[1]].astype(float)


def misregistration(found: NDArray, true: NDArray, shape: tuple[int, ...]) -> float:
    """The root-mean-square distance between where two sets of transforms take the pixels."""
    y, x = np.indices(shape).reshape(2, -1)
    first, second = (each[1:] @ [x, y, np.ones_like(x)] for each in (found, true))
    misses = first[:, :2] / first[:, 2:] - second[:, :2] / second[:, 2:]
    return float(np.sqrt((misses**2).sum(axis=1).mean()))


def on_real(scene: NDArray, seed: int) -> tuple[dict[str, float], float]:
    frames, true = hand_held(scene, seed)
    found, inner = register(frames), np.s_[RIM:-RIM, RIM:-RIM]
    scores = {
        name: psnr(each[inner], scene[inner]) for name, each in enlargements(frames, found).items()
    }
    return scores, misregistration(found, true, frames.shape[1:])


def on_stud(seed: int) -> dict[str, tuple[float, float]]:
    """The edges' error in camera pixels and ψ's in %, for a stud 6 to 15 camera pixels wide."""
    rng, shape = np.random.default_rng(seed), (160, 200)
    middle, along_deg, width = rng.uniform([98, 80, 12], [102, 100, 30])
    centre, (along, across) = np.array([middle, 80]), axes_of(along_deg)
    bolts = sum(bolt(shape, (x, y), 3) for x in (20, 180) for y in (20, 140))
    frames, _ = hand_held(19 - 2 * (stud(shape, centre, along_deg, width, 2.5) + bolts), seed)
    zone = Region.line(centre + np.outer([-40, 40], along), 70)
    sound = [Region.rectangle([x, 50, x + 30, 110]) for x in (15, 155)]
    grid, edges = Grid.of_pixels(shape), centre @ across + np.array([-width, width]) / 2
    errors = {}
    for name, picture in enlargements(frames, register(frames)).items():
        found = find_boundary(picture, grid, zone, along_deg=along_deg).edges
        scan = scan_bridge(picture, grid, zone, along_deg=along_deg, sound=sound)
        # The profile integrates to the stud's width.
        excess = scan.excess.value / (-2 * width)
        errors[name] = np.sqrt(np.mean((found - edges) ** 2)) / 2, 100 * (excess - 1)
    return errors


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else CAMERAS
    real = [on_real(scene, seed) for seed, scene in enumerate(real_scenes(folder))]
    if not real:
        sys.exit(f"{folder} holds no thermograms of {CROP[1]} × {CROP[0]} pixels or more.")
    studs = [on_stud(seed) for seed in range(WALLS)]
    print("| ×2 by | PSNR, dB | against cubic, dB: mean (range) | edge error, px | ψ error, % |")
    print("| --- " * 5 + "|")
    for name in studs[0]:
        scores = np.array([each[name] for each, _ in real])
        gains = scores - [each["cubic spline"] for each, _ in real]
        edge, psi = np.sqrt(np.mean([np.square(each[name]) for each in studs], axis=0))
        print(
            f"| {name} | {scores.mean():.1f} | {gains.mean():+.1f} ({gains.min():+.1f} to "
            f"{gains.max():+.1f}) | {edge:.2f} | {psi:.2f} |"
        )
    middle, worst = np.quantile([miss for _, miss in real], [0.5, 1])
    print(f"\n{len(real)} scenes. Registration: median {middle:.3f}, worst {worst:.3f} px.")


if __name__ == "__main__":
    main()
