"""A study's corrected wall, and its maps, in every round of its views."""

import os
from collections.abc import Sequence
from dataclasses import asdict

import xarray as xr

from irkit.chain.views import stitch
from irkit.core import DataError
from irkit.imaging import kantorovich
from irkit.study.file.inputs import side_files
from irkit.study.file.load import load_study
from irkit.study.file.schema import Study
from irkit.study.pipeline import METHODS, naming_errors
from irkit.study.scene.labelled import labelled_frames
from irkit.study.scene.scene import Scene

MAPS = ("incidence_factor", "flux")


def correct(
    study: str | os.PathLike[str] | Study, *, upscale: float = 1, maps: Sequence[str] = ()
) -> xr.Dataset:
    """Return a study's frames corrected, rectified and stitched, as ``irkit correct`` writes them.

    Parameters
    ----------
    study : path or Study
        It needs no zones, unless there are `maps`, which need a sound one.
    upscale : float
        The factor by which :func:`irkit.kantorovich` enlarges each picture.
    maps : sequence of {"incidence_factor", "flux"}
        They rest on the same reference as the study's own maps, followed over time.

    Returns
    -------
    xarray.Dataset
        ``temperature`` [°C] and the `maps`, each a lazy (time, y, x) with a frame for each round of
        the views. ``attrs`` hold the input ``files`` and the ``warnings``.
    """
    for name in (name for name in maps if name not in MAPS):
        raise DataError(f"There is no map {name!r}. Choose from {', '.join(MAPS)}.")
    study = study if isinstance(study, Study) else load_study(study)
    with naming_errors(study):
        scene = Scene(study)
        found = {"temperature": (wall := stitch(labelled_frames(scene)))}
        caveats = list(scene.warnings)
        if maps:
            if not scene.sound:
                raise study.error("[[zones]]", 'the maps need a zone with kind = "sound". Add one.')
            made = METHODS[study.method].maps(scene, wall)
            if "flux" in maps and "flux" not in made:
                raise study.error(
                    "[log]",
                    "a map of flux needs the sound wall's. Log flux_in, or give U in [wall] and "
                    "both air temperatures.",
                )
            found |= {name: made[name] for name in maps}
            caveats += made.attrs["caveats"]
    if upscale != 1:
        found = {name: kantorovich(each, upscale) for name, each in found.items()}
    files = [study.path, *scene.thermograms.files, *side_files(study).values()]
    attrs = {"files": list(map(str, files)), "warnings": list(map(asdict, caveats))}
    return xr.Dataset(found, attrs=attrs)
