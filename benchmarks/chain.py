"""Peak memory of the per-pixel chain, in a script and in ``irkit correct``, as a stack grows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

from benchmarks.measure import SHAPE, command, header, row
from irkit.io import write_csv
from irkit.simulate import Camera, steady_campaign

FRAMES = 200
SCRIPT = """
import os, tomllib, irkit
from irkit.geometry import Lens, Region, View

os.chdir(sys.argv[1])
study = tomllib.load(open("study.toml", "rb"))
lens = Lens(*(study["camera"][key] for key in ("lens", "focal_px", "centre_px", "distortion")))
views = [View.from_points(each["points_px"], each["points_m"], lens) for each in study["views"]]
studs = {zone["name"]: Region.rectangle(zone["rect_m"]) for zone in study["zones"]}
sound, foil = studs.pop("sound"), Region.rectangle(study["mirror"]["rect_m"])

frames = irkit.read("frames.tif", scale=0.01, unit="K", times="frame_times.csv")
log = irkit.read_log("logger.csv")
flat = irkit.rectify(frames, views, size_m=(3.2, 2.0))
flat = irkit.compensate(flat, emissivity=0.92, mirror=foil, mirror_emissivity=0.07,
                        temp_mirror=log.T_foil, probe=(sound, log.T_si))
wall = irkit.stitch(flat).mean("time")
irkit.imaging.find_boundary(irkit.kantorovich(wall), region=studs["timber post"])
maps = irkit.bridge_maps(wall, sound=sound, flux_sound=log.q_si.mean())
irkit.zone_means(maps.incidence_factor, studs)
irkit.io.write_tiff("flux.tif", maps.flux)
"""


def write_campaigns(folder: Path) -> list[Path]:
    """Write one simulated wall twice: with the usual number of frames, and with ten times that."""
    campaign = steady_campaign(camera=Camera(shape=SHAPE, offset=1.0))
    counts = np.round(100 * (campaign.frames + 273.15)).astype(np.uint16)
    folders, random = [], np.random.default_rng(0)
    for count in (FRAMES, 10 * FRAMES):
        folders.append(own := campaign.save(folder / str(count)).parent)
        # Each with noise of its own, or they pass for a hung stream and are left out.
        noises = (random.integers(0, 3, SHAPE, np.uint16) for _ in range(count))
        frames = (counts[number % len(counts)] + noise for number, noise in enumerate(noises))
        tifffile.imwrite(own / "frames.tif", frames, shape=(count, *SHAPE), dtype=np.uint16)
        times = pd.date_range(campaign.frame_times[0], campaign.frame_times[-1], count).round("ms")
        write_csv(pd.DataFrame({"time": times}), own / "frame_times.csv")
    return folders


def main() -> None:
    everything = "--upscale", "2", "--maps", "flux,incidence_factor"
    works = {
        "the script": lambda study: command(study, script=SCRIPT),
        "`correct`": lambda study: command("correct", study, "-o", study / "wall.tif"),
        "`correct`, enlarged, with both maps": lambda study: command(
            "correct", study, "-o", study / "wall.zarr", *everything
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        usual, long = write_campaigns(Path(folder))
        header(["200 → 2000 frames", "time, s", "peak memory, MB", "growth"])
        for name, work in works.items():
            work(usual)  # compiles what has not run before
            (before, memory, *_), (after, more, *_) = work(usual), work(long)
            sizes = f"{memory:.0f} → {more:.0f}", f"{more / memory - 1:+.0%}"
            row(name, f"{before:.1f} → {after:.1f}", *sizes)


if __name__ == "__main__":
    main()
