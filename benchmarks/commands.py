"""Whole commands in CPU time, beside a script that starts and reads one picture with flyr."""

import json
import shutil
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import tifffile

import irkit
from benchmarks import inputs
from benchmarks.measure import Cost, agreement, command, header, judged, row
from irkit.study import load_results, parse_study

PICTURES = 100
_FLYR = "sys.path.append(sys.argv[1]); import flyr; print(flyr.unpack(sys.argv[2]).celsius.mean())"
_FILES = {"report.html", "results.json", "zones.csv", "series.csv", "thumbnail.png", "batch.json"}


def beside_the_unit(
    name: str,
    work: Callable[[], Cost],
    unit: Callable[[], Cost],
    target: float,
    check: Callable[[Cost], str],
    rounds: int,
    count: int = 1,
) -> None:
    """Print the medians of `work`, for each of `count` things, and of the `unit` in turn."""
    ours, theirs = [], []
    for _ in range(rounds):
        theirs += [unit().cpu for _ in range(7 // rounds)]
        ours.append(work())
        theirs += [unit().cpu for _ in range(max(7 // rounds, 1))]
    own, other = np.median([each.cpu for each in ours]) / count, np.median(theirs)
    verdict = judged(f"{target:g}", own / other <= target)
    row(name, f"{own:.2f}", f"{other:.2f}", f"{own / other:.2f}", verdict, check(ours[-1]))


def check_maps(results: irkit.study.Results, folder: Path) -> str:
    """Compare the maps on disk, as tifffile alone reads them, with those in memory."""
    for name, values in results.maps.items():
        stored = tifffile.imread(folder / "maps" / f"{name}.tif")
        if not np.array_equal(stored, values.values.astype(np.float32), equal_nan=True):
            raise SystemExit(f"{folder}: the map {name} is not exact.")
    stored, found = load_results(folder).estimates(), results.estimates()
    values = ([each[keys].value for keys in found] for each in (stored, found))
    return agreement(folder.name, *values, 1e-9)


def main() -> None:
    inputs.install_peers()
    warnings.simplefilter("ignore", irkit.IrkitWarning)
    header(["command", "CPU time, s", "the unit, s", "units", "target", "differ by"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        picture, study = (
            inputs.flir_jpeg("t640_fuses.jpg", "png", folder),
            inputs.one_picture_study(folder),
        )
        estate, out = inputs.write_estate(folder / "estate", PICTURES), folder / "out"
        unit = partial(command, inputs.PEERS, picture, script=_FLYR)

        def anew(*arguments: str | Path, cores: int | None = None) -> Cost:
            shutil.rmtree(out, ignore_errors=True)
            return command(*arguments, "-o", out, cores=cores)

        def check_info(_: Cost) -> str:
            mean = json.loads(command("info", picture, "--json").printed)["mean"]
            return agreement("info", mean, float(unit().printed), inputs.AGREEMENT_THROUGH_AIR_K)

        def check_batch(_: Cost) -> str:
            if not all(
                {f.name for f in (out / str(n)).iterdir()} >= _FILES for n in range(PICTURES)
            ):
                raise SystemExit("The batch left out some files.")
            tables = ({"method": "survey", "thermograms": {"files": f"{n}.irb"}} for n in range(5))
            surveys = (irkit.run(parse_study(each, estate / "study.toml")) for each in tables)
            return max(
                (check_maps(each, out / str(n)) for n, each in enumerate(surveys)), key=float
            )

        anew("run", study)  # compiles what has not run before
        anew("batch", estate / "0.irb", estate / "1.irb")
        beside_the_unit(
            f"`info {picture.name}`", partial(command, "info", picture), unit, 1.3, check_info, 15
        )
        run, check_run = partial(anew, "run", study), lambda _: check_maps(irkit.run(study), out)
        beside_the_unit(f"`run {study.name}`, with its report", run, unit, 8, check_run, 7)
        for cores, words in {1: "one core", 2: "two"}.items():
            work = f"`batch` of {PICTURES} VarioCAM pictures, for each, on {words}"
            batch = partial(anew, "batch", estate, cores=cores)
            beside_the_unit(work, batch, unit, 0.8, check_batch, 1, PICTURES)
        size = (
            sum(file.stat().st_size for file in out.rglob("*") if file.is_file()) / PICTURES / 1e6
        )
        header(["on disk", "MB", "target"])
        row("the batch, for each picture", f"{size:.2f}", judged("1.5", size <= 1.5))


if __name__ == "__main__":
    main()
