"""The files that the speed benchmarks read, and the peers that they run.

The real files are those that the tests read, and are not distributed. Where they are absent,
simulated ones stand in. The peers are no dependencies: they are installed into build/peers.
"""

import shutil
import subprocess
import sys
from datetime import timedelta
from itertools import cycle
from pathlib import Path

import numpy as np
import tomlkit
from scipy.ndimage import zoom

from benchmarks.measure import SHAPE
from tests.imaging.scenes import furnished_room
from tests.io.cameras import builders

ROOT = Path(__file__).resolve().parents[1]
DATA, PEERS = ROOT.parent / "shared" / "data", ROOT / "build" / "peers"
# The peers split the air into two paths, and so differ by up to 0.3 K. With no air they must agree.
NO_AIR = {"distance_m": 0.0, "window_transmission": 1.0}
AGREEMENT_K, AGREEMENT_THROUGH_AIR_K = 0.002, 0.3


def install_peers() -> None:
    if not PEERS.is_dir():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", PEERS]
        subprocess.run([*pip, "flyr==5.1.0", "flirpy==0.6.2", "tqdm"], check=True)
    sys.path.append(str(PEERS))


def flir_jpeg(name: str, packing: str, folder: Path) -> Path:
    """Return the real FLIR JPEG of this name, or a simulated one of the same `packing`."""
    if (real := DATA / "cameras" / "flir_jpeg" / name).exists():
        return real
    container = builders.flir(builders.wall(SHAPE), packing=packing, **NO_AIR)
    (path := folder / f"simulated_{packing}.jpg").write_bytes(
        builders.flir_jpeg(container, 65524, SHAPE)
    )
    return path


def one_picture_study(folder: Path) -> Path:
    real = DATA / "campaigns" / "real-floor-junction"
    return real if real.exists() else write_study(folder / "simulated", 1, (240, 320))


def write_estate(folder: Path, count: int) -> Path:
    """Fill a folder with VarioCAM pictures of 640 × 480: five of buildings, over and over."""
    folder.mkdir()
    real = sorted(DATA.glob("cameras/irb/variocam_*.irb"))
    for number, source in zip(range(count), cycle(real or range(5))):
        if real:
            shutil.copyfile(source, folder / f"{number}.irb")
        else:
            room = zoom(furnished_room(source, 5), 8 / 3, order=1)
            noisy = np.random.default_rng(source).normal(room, 0.05)
            (folder / f"{number}.irb").write_bytes(builders.irb(noisy))
    return folder


def write_study(folder: Path, frames: int, shape: tuple[int, int] = SHAPE, **packing: str) -> Path:
    """Write a FLIR sequence of a wall 2 m wide, and a steady study of it."""
    folder.mkdir()
    wall, random = builders.wall(shape), np.random.default_rng(0)
    with (folder / "wall.seq").open("wb") as file:
        for number in range(frames):  # each with its own noise, or they pass for a hung stream
            noise = 0.03 * random.standard_normal(shape, np.float32)
            time = builders.NOON + timedelta(seconds=number)
            file.write(builders.flir(wall + noise, time=time, **packing))
    tables = {
        "method": "steady",
        "thermograms": {"files": "wall.seq"},
        "wall": {"U": 0.5},
        "views": [{"pixel_m": 2 / shape[1]}],
        "conditions": {"air_in": 21, "air_out": 0},
        "zones": [
            {"name": "sound", "kind": "sound", "rect_m": [1.4, 0.5, 1.8, 1.0]},
            {"name": "stud", "kind": "linear", "rect_m": [0.1, 0.5, 1.1, 1.0]},
        ],
    }
    (folder / "study.toml").write_text(tomlkit.dumps(tables))
    return folder
