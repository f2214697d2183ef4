"""Time reading at 640 × 480 beside flyr and flirpy, on one thread; and `convert` at two lengths.

The peers are not dependencies. Put them in a folder of their own, and name it:

    python -m pip install --no-deps --target peers flyr==5.1.0 flirpy==0.6.2 tqdm
    python -m benchmarks.reading --peers peers

The files are simulated, unless you give a camera's own with --bare, --png and --seq.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import dask
import numpy as np
from numpy.typing import NDArray

import irkit
from tests.io.cameras import builders

SHAPE = (480, 640)
SEQUENCE_FRAMES = 100
PIECE_FRAMES = 20
ROUNDS = 9
# The peers split the air into two paths, and so differ by up to 0.3 K. With no air they must agree.
NO_AIR = {"distance_m": 0.0, "window_transmission": 1.0}
AGREEMENT_K, AGREEMENT_THROUGH_AIR_K = 0.002, 0.3
# A process's ru_maxrss starts at its parent's; Linux's own high-water mark does not.
_MEASURED_CONVERT = """
import os, sys
from irkit.cli import main
try:
    main(["convert", sys.argv[1], "-o", sys.argv[2]])
finally:
    print(sum(os.times()[:2]), open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def best_ms(*functions: Callable[[], object]) -> list[float]:
    """Return each function's least CPU time. They take turns, so that all meet the same noise."""
    times = np.empty((ROUNDS, len(functions)))
    for row in times:
        for column, function in enumerate(functions):
            start = time.process_time()
            function()
            row[column] = time.process_time() - start
    return list(1e3 * times.min(axis=0))


def irkit_whole(path: Path) -> NDArray:
    return irkit.read(path).values


def irkit_streamed(path: Path) -> NDArray:
    stack = irkit.read(path)
    for start in range(0, len(stack), PIECE_FRAMES):
        piece = stack[start : start + PIECE_FRAMES].values
    return piece[-1]


def flyr_whole(path: Path) -> NDArray:
    import flyr

    return flyr.unpack(str(path)).celsius


def flirpy_streamed(path: Path) -> NDArray:
    from flirpy.io.seq import Seq

    for frame in Seq(str(path)):
        celsius = frame.get_radiometric_image()
    return celsius


def flirpy_whole(path: Path) -> NDArray:
    from flirpy.io.seq import Seq

    frames = Seq(str(path))
    stack = np.empty((len(frames), *frames[0].get_image().shape), np.float32)
    for index, frame in enumerate(frames):
        stack[index] = frame.get_radiometric_image()
    return stack


def simulate(folder: Path) -> dict[str, Path]:
    wall = builders.wall(SHAPE)
    for packing in ("bare", "png"):
        container = builders.flir(wall, packing=packing, **NO_AIR)
        (folder / packing).write_bytes(builders.flir_jpeg(container, 65524, SHAPE))
    frames = [wall + number / 100 for number in range(SEQUENCE_FRAMES)]
    (folder / "seq").write_bytes(builders.sequence(frames, header="<", **NO_AIR))
    return {name: folder / name for name in ("bare", "png", "seq")}


def compare(work: str, path: Path, reader: Callable, peer: Callable, target: int) -> None:
    array = irkit.read(path)
    ours, frames = array.values, array.sizes.get("time", 1)
    difference = np.abs(reader(path) - peer(path)).max()
    if not difference <= (AGREEMENT_THROUGH_AIR_K if array.distance_m else AGREEMENT_K):
        raise SystemExit(f"{work}: irkit and its peer differ by {difference:.3f} K.")
    spare = np.empty_like(ours)
    times = best_ms(lambda: reader(path), lambda: peer(path), lambda: np.copyto(spare, ours))
    own, theirs, copy = (each / frames for each in times)
    verdict = "met" if theirs / own >= target else "MISSED"
    print(
        f"| {work} | {own:.2f} | {peer.__name__.partition('_')[0]} {theirs:.1f} "
        f"| {theirs / own:.1f}× | {target}×, {verdict} | {copy:.2f} | {difference:.4f} |"
    )


def convert_at_two_lengths(folder: Path) -> None:
    print("\n| `irkit convert` | frames | CPU, s | peak memory, MB |\n|" + " --- |" * 4)
    shorter, longer = folder / "shorter.seq", folder / "longer.seq"
    frames, two = 60, builders.sequence([builders.wall(SHAPE, seed) for seed in (0, 1)])
    shorter.write_bytes(two * (frames // 2))
    longer.write_bytes(two * (frames * 5))
    for suffix in ("tif", "zarr"):
        for source, count in ((shorter, frames), (longer, 10 * frames)):
            command = [sys.executable, "-c", _MEASURED_CONVERT, source, folder / f"out.{suffix}"]
            seconds, peak = subprocess.run(command, capture_output=True, check=True).stdout.split()[
                -2:
            ]
            print(f"| SEQ → {suffix} | {count} | {float(seconds):.1f} | {int(peak) / 1024:.0f} |")


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    for name in ("peers", "bare", "png", "seq"):
        parser.add_argument(f"--{name}", type=Path)
    given = {name: path for name, path in vars(parser.parse_args(arguments)).items() if path}
    if "peers" in given:
        sys.path.append(str(given["peers"]))
    warnings.simplefilter("ignore", irkit.IrkitWarning)
    with tempfile.TemporaryDirectory() as folder, dask.config.set(scheduler="synchronous"):
        files = simulate(Path(folder)) | given
        print("| ms for a frame | irkit | peer | ratio | target | copy | difference, K |")
        print("|" + " --- |" * 7)
        try:
            compare("FLIR JPEG, bare counts → °C", files["bare"], irkit_whole, flyr_whole, 20)
            compare("FLIR JPEG, PNG counts → °C", files["png"], irkit_whole, flyr_whole, 10)
            compare("SEQ → °C, streamed", files["seq"], irkit_streamed, flirpy_streamed, 4)
            compare("SEQ → °C, all frames kept", files["seq"], irkit_whole, flirpy_whole, 4)
        except ModuleNotFoundError as error:
            raise SystemExit(f"{error}.\n\n{__doc__}") from error
        if sys.platform == "linux":
            convert_at_two_lengths(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
