"""Time reading at 640 × 480 beside flyr and flirpy, on one thread.

You may give a camera's own files with --bare, --png and --seq.
"""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dask
import numpy as np
from numpy.typing import NDArray

import irkit
from benchmarks.inputs import AGREEMENT_K, AGREEMENT_THROUGH_AIR_K, NO_AIR, flir_jpeg, install_peers
from benchmarks.measure import RACE_HEADER, SHAPE, header, race
from tests.io.cameras import builders

SEQUENCE_FRAMES, PIECE_FRAMES = 100, 20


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


def usual_files(folder: Path) -> dict[str, Path]:
    wall = builders.wall(SHAPE)
    frames = [wall + number / 100 for number in range(SEQUENCE_FRAMES)]
    (folder / "seq").write_bytes(builders.sequence(frames, header="<", **NO_AIR))
    return {
        "bare": flir_jpeg("a645sc_brick_wall.jpg", "bare", folder),
        "png": flir_jpeg("flir_one_pro.jpg", "png", folder),
        "seq": folder / "seq",
    }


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
        rounds=31,
    )


def main(**given: Path | None) -> None:
    header(RACE_HEADER)
    install_peers()
    warnings.simplefilter("ignore", irkit.IrkitWarning)
    with tempfile.TemporaryDirectory() as folder, dask.config.set(scheduler="synchronous"):
        files = usual_files(Path(folder)) | {name: path for name, path in given.items() if path}
        for packing, target in {"bare": 40, "png": 10}.items():
            work = f"`{files[packing].name}`, {packing} counts → °C"
            beside(work, files[packing], irkit_whole, flyr_whole, target)
        beside("SEQ → °C, streamed", files["seq"], irkit_streamed, flirpy_streamed, 10)
        beside("SEQ → °C, all frames kept", files["seq"], irkit_whole, flirpy_whole, 4)
        beside("SEQ → °C, frame by frame", files["seq"], irkit_singly, flirpy_streamed, 5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("bare", "png", "seq"):
        parser.add_argument(f"--{name}", type=Path)
    main(**vars(parser.parse_args()))
