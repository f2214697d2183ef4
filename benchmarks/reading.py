"""Time reading at 640 × 480 beside flyr and flirpy, on one thread.

The files are simulated, unless you give a camera's own with --bare, --png and --seq. The peers are
not dependencies: they are installed into build/peers, for this benchmark alone.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dask
import numpy as np
from numpy.typing import NDArray

import irkit
from benchmarks.measure import RACE_HEADER, SHAPE, header, race
from tests.io.cameras import builders

PEERS = Path(__file__).resolve().parents[1] / "build" / "peers"
SEQUENCE_FRAMES, PIECE_FRAMES = 100, 20
# The peers split the air into two paths, and so differ by up to 0.3 K. With no air they must agree.
NO_AIR = {"distance_m": 0.0, "window_transmission": 1.0}
AGREEMENT_K, AGREEMENT_THROUGH_AIR_K = 0.002, 0.3


def install_peers() -> None:
    if not PEERS.is_dir():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", PEERS]
        subprocess.run([*pip, "flyr==5.1.0", "flirpy==0.6.2", "tqdm"], check=True)
    sys.path.append(str(PEERS))


def irkit_whole(path: Path) -> NDArray:
    return irkit.read(path).values


def irkit_streamed(path: Path) -> NDArray:
    stack = irkit.read(path)
    for start in range(0, len(stack), PIECE_FRAMES):
        piece = stack[start : start + PIECE_FRAMES].values
    return piece[-1]


def irkit_singly(path: Path) -> NDArray:
    for frame in irkit.read(path):
        celsius = frame.values
    return celsius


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


def beside(work: str, path: Path, ours: Callable, theirs: Callable, target: int) -> None:
    array = irkit.read(path)
    race(
        work,
        partial(ours, path),
        theirs.__name__.partition("_")[0],
        partial(theirs, path),
        target=target,
        tolerance=AGREEMENT_THROUGH_AIR_K if array.distance_m else AGREEMENT_K,
        frames=array.sizes.get("time", 1),
    )


def compare(**given: Path | None) -> None:
    install_peers()
    warnings.simplefilter("ignore", irkit.IrkitWarning)
    with tempfile.TemporaryDirectory() as folder, dask.config.set(scheduler="synchronous"):
        files = simulate(Path(folder)) | {name: path for name, path in given.items() if path}
        beside("FLIR JPEG, bare counts → °C", files["bare"], irkit_whole, flyr_whole, 20)
        beside("FLIR JPEG, PNG counts → °C", files["png"], irkit_whole, flyr_whole, 10)
        beside("SEQ → °C, streamed", files["seq"], irkit_streamed, flirpy_streamed, 4)
        beside("SEQ → °C, all frames kept", files["seq"], irkit_whole, flirpy_whole, 4)
        beside("SEQ → °C, frame by frame", files["seq"], irkit_singly, flirpy_streamed, 4)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("bare", "png", "seq"):
        parser.add_argument(f"--{name}", type=Path)
    own_files = vars(parser.parse_args())
    header(RACE_HEADER)
    compare(**own_files)
