"""Outputs appear whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from irkit.core import FileError

SCRATCH_PREFIX = ".irkit-"


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a scratch path; the file or folder made there becomes `target` if all goes well.

    A folder replaces a folder of that name whole, so the caller must know that it may.
    """
    with _scratch(target.parent, target) as (new, old):
        draft = new / target.name
        yield draft
        if draft.is_dir() and target.is_dir():
            target.rename(old / target.name)
        draft.replace(target)


@contextmanager
def staged_inside(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a scratch folder; the files `names` made there replace those in `folder` together.

    The last of `names` leaves first and arrives last, so while it is there the set is whole.
    """
    with _scratch(folder, folder) as (new, old):
        yield new
        for name in names:
            if (folder / name).is_dir():
                raise FileError(f"{folder / name}: is a folder, and would be replaced. Move it.")
            (folder / name).parent.mkdir(exist_ok=True)
        present = [name for name in reversed(names) if (folder / name).exists()]
        moves = [(folder / name, old / str(number)) for number, name in enumerate(present)]
        moves += [(new / name, folder / name) for name in names]
        done = []
        try:
            for source, destination in moves:
                source.rename(destination)
                done.append((source, destination))
        except BaseException:
            for source, destination in reversed(done):
                destination.rename(source)
            raise


@contextmanager
def _scratch(parent: Path, target: Path) -> Iterator[tuple[Path, Path]]:
    """Yield folders for new and for old files, on the disk of `parent` so that moves are atomic."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX, dir=parent))
        try:
            new, old = scratch / "new", scratch / "old"
            new.mkdir()
            old.mkdir()
            yield new, old
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise FileError(
            f"{target}: cannot be written ({error.strerror or error}). Choose another place, "
            "or close the program that holds it."
        ) from error
