"""The files that a study reads, and how results record them."""

import glob
import hashlib
from pathlib import Path

from irkit.io import find_files
from irkit.io.outputs import relative_name as relative_name
from irkit.study.file.load import load_study, locate
from irkit.study.file.schema import Study


def thermogram_sources(study: Study) -> list[str]:
    """Return paths and patterns for `read`; the study's own folder is never part of a pattern."""
    written = (study.thermograms and study.thermograms.files) or []
    home, sources = study.path.parent, []
    for each in [written] if isinstance(written, str) else written:
        path = locate(study, each)
        if glob.has_magic(each) and not path.exists() and path.is_relative_to(home):
            path = Path(glob.escape(str(home))) / path.relative_to(home)
        sources.append(str(path))
    return sources


def side_files(study: Study) -> dict[str, Path]:
    """Return the study's other inputs, where it has them: ``times``, ``log`` and the like."""
    written = {key: getattr(study.thermograms, key, None) for key in ("times", "blackbody")}
    written["log"] = study.log and study.log.file
    written |= {f"section of {each.name}": each.section for each in study.junctions}
    return {key: locate(study, each) for key, each in written.items() if isinstance(each, str)}


def input_files(study: Study) -> list[Path]:
    """Return every file that running `study` would read, without opening any."""
    sources = thermogram_sources(study)
    files = [*(find_files(sources) if sources else ()), *side_files(study).values()]
    for picture in study.pictures:
        own = picture.file, picture.photo, picture.thermograms.times, picture.thermograms.blackbody
        files += [locate(study, each) for each in own if each and isinstance(each, str)]
        if (
            picture.study
            and (inner := load_study(locate(study, picture.study))).method != "building"
        ):
            files += [inner.path, *input_files(inner)]
    return files


def sha256(path: Path) -> str:
    """Return the digest of a file, or of all the files of a Zarr store."""
    digest = hashlib.sha256()
    for file in filter(Path.is_file, sorted(path.rglob("*")) if path.is_dir() else [path]):
        with file.open("rb") as stream:
            hashlib.file_digest(stream, lambda: digest)
    return digest.hexdigest()
