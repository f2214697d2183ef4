"""From what a user names (paths, patterns, folders) to files."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from irkit.core import FileError

PathLike = str | os.PathLike[str]
Source = PathLike | Iterable[PathLike]

# Only to choose among a folder's files: how each is read depends on its content alone.
_SUFFIXES = re.compile(
    r"\.(jpe?g|fff|img|seq|csq|irb|ptw|ptm|bmt|is2|irg|tiff?|npy|zarr|csv|tsv|txt|asc|dat|xlsx)",
    re.IGNORECASE,
)


def find_files(source: Source) -> list[Path]:
    """Return the files that `source` names, without opening them.

    Parameters
    ----------
    source : path, pattern, folder, or a list of them
        A list keeps its order. A pattern (``*``, ``?``, ``**``) or a folder gives its files in
        natural order, IR_2 before IR_10; a folder only those with a thermogram's extension.
        A Zarr store counts as a file.
    """
    files = [file for entry in entries(source) for file in _expand(entry)]
    if not files:
        raise FileError("The list of thermograms is empty. Name at least one file.")
    return files


def entries(source: Source) -> list[Path]:
    """Return the one or more things that `source` names, as paths."""
    named = [source] if isinstance(source, str | os.PathLike) else source
    return [Path(os.path.expanduser(entry)) for entry in named]  # noqa: PTH111 (never raises)


def is_single(path: Path) -> bool:
    """Return whether `path` is one thermogram: a file or a Zarr store."""
    return os.path.isfile(path) or os.path.isfile(path / "zarr.json")  # noqa: PTH113 (never raises)


def natural_key(path: Path) -> list[list[str | int]]:
    """Return a key that sorts the numbers in a path by value, and ignores letter case."""
    return [
        [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]
        for pieces in (re.split(r"(\d+)", part.casefold()) for part in path.parts)
    ]


def _expand(entry: Path) -> list[Path]:
    if is_single(entry):
        return [entry]
    if os.path.isdir(entry):  # noqa: PTH112 (never raises)
        found = [file for file in _matches(entry, "*") if _SUFFIXES.fullmatch(file.suffix)]
        problem = "holds no thermograms. Name the folder that has them, or use a pattern with **."
    elif re.search(r"[*?\[]", str(entry)):
        # Brackets are part of a name wherever that finds something, and a set of letters if not.
        base = next(parent for parent in entry.parents if os.path.isdir(parent))  # noqa: PTH112
        pattern = str(entry.relative_to(base))
        found = _matches(base, pattern.replace("[", "[[]")) or _matches(base, pattern)
        problem = "no file matches. Check the folder and the pattern."
    else:
        found, problem = [], "there is no such file. Check the path."
    if not found:
        raise FileError(f"{entry}: {problem}")
    return sorted(found, key=lambda file: (natural_key(file), file))


def _matches(folder: Path, pattern: str) -> list[Path]:
    """Return the matching files, but not hidden ones, Office's lock files or a store's parts."""
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (skips dot files)
    files = [folder / name for name in names if ".zarr" + os.sep not in name]
    return [file for file in files if is_single(file) and not file.name.startswith("~$")]
