"""Outputs appear whole or not at all, also if the disk fills or the process is killed.

Drafts are made in ``new`` within a hidden scratch folder. What they replace moves to ``old``, which
is renamed ``spent`` once all of it has left. So a scratch folder alone tells how to finish or undo
the moves, and it is deleted only when that is done.
"""

import ctypes
import errno
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice, pairwise
from pathlib import Path
from typing import IO

from irkit.core import FileError

SCRATCH_PREFIX = ".irkit-"
# A folder with more than this beside the outputs is somebody's workplace, and stays where it is.
_MOST_BYSTANDERS = 500
_STARTING_S = 10


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a scratch path; the file or folder made there becomes `target` if all goes well.

    A folder replaces a folder of that name whole, so the caller must know that it may.
    """
    if _is_new_draft(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        yield target
        return
    recover(target.parent)
    with _scratch(target.parent, target) as scratch:
        yield scratch / "new" / target.name
        _move_one(scratch, target.name)


@contextmanager
def staged_inside(folder: Path, names: Sequence[str], stale: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder; the files `names` made there replace those in `folder` together.

    The files `stale` go at the same time. The last of `names` leaves first and arrives last, so
    while it is there the set is whole.
    """
    real = Path(os.path.realpath(folder))
    is_new = not os.path.lexists(real)
    with _scratch(real.parent if is_new else real, folder) as scratch:
        within = f"{real.name}/" * is_new
        (drafts := scratch / "new" / within).mkdir(exist_ok=True)
        yield drafts
        for name in names:
            if _is_folder(real / name) and not (drafts / name).is_dir():
                raise FileError(f"{folder / name}: is a folder, and would be replaced. Move it.")
        if not os.path.lexists(real):
            drafts.rename(real)
        elif is_new:  # another process has made it meanwhile
            _move_all(scratch, [within + name for name in names], ())
        elif len(names) == 1 and not stale:
            _move_one(scratch, names[0])
        elif names or stale:
            with _set_aside(scratch, [*names, *stale]) as moved:
                _move_all(moved, names, stale)


def recover(folder: Path) -> None:
    """Finish or undo each write into `folder` whose process has died, and clear its drafts."""
    with suppress(OSError):
        for scratch in _scratches(folder):
            with suppress(OSError):
                parts = {each.name for each in scratch.iterdir()}
                # One that is only being made is not locked yet.
                begun = parts - {"lock"} or time.time() - scratch.stat().st_mtime > _STARTING_S
                if begun and parts <= {"lock", "new", "old", "spent"}:
                    _lock(scratch).close()
                    _settle(scratch)


def _is_new_draft(path: Path) -> bool:
    """Whether `path` is free and among drafts, which arrive together or not at all anyway."""
    among = any(a.startswith(SCRATCH_PREFIX) and b == "new" for a, b in pairwise(path.parts))
    return among and not os.path.lexists(path)


def _scratches(folder: Path) -> list[Path]:
    names = os.listdir(folder)  # noqa: PTH208, as a Path for each of thousands of files is slow
    return [folder / name for name in names if name.startswith(SCRATCH_PREFIX)]


@contextmanager
def _scratch(parent: Path, target: Path) -> Iterator[Path]:
    """Yield a scratch folder in `parent`, and so on its disk, where a move is one step."""
    scratch = None
    try:
        parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX, dir=parent))
        try:
            with _lock(scratch, needed=False):
                (scratch / "new").mkdir()
                (scratch / "old").mkdir()
                yield scratch
        finally:
            with suppress(OSError):
                _settle(scratch)
    except OSError as error:
        kept = scratch is not None and (_files(scratch / "old") or _files(scratch / "spent"))
        raise FileError(
            f"{target}: cannot be written ({error.strerror or error}). Choose another place, "
            "or close the program that holds it."
            + f" The earlier files are in {scratch}, until irkit next writes here."
            * bool(kept)
        ) from error


def _lock(scratch: Path, *, needed: bool = True) -> IO[bytes]:
    """Hold a scratch folder until this file is closed, or the process dies."""
    file = (scratch / "lock").open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        if needed:
            file.close()
            raise
    return file


def _settle(scratch: Path) -> None:
    """Move out what belongs beside `scratch`, never over anything, and only then delete it."""
    source = scratch / ("new" if (scratch / "spent").exists() else "old")
    for file in _files(source):
        if not os.path.lexists(target := scratch.parent / file.relative_to(source)):
            _move(file, target)
    shutil.rmtree(scratch, ignore_errors=True)


def _move_one(scratch: Path, name: str) -> None:
    draft, target = scratch / "new" / name, scratch.parent / name
    _prepare(draft, target)
    try:
        _move(draft, target)
    except OSError as error:
        occupied = error.errno in (errno.ENOTEMPTY, errno.EEXIST, errno.ENOTDIR) or os.name == "nt"
        if not (occupied and draft.is_dir() and target.is_dir()):
            raise
        if not _exchange(draft, target):
            _move_all(scratch, [name], ())


def _move_all(scratch: Path, names: Sequence[str], stale: Sequence[str]) -> None:
    folder, new, old, spent = scratch.parent, scratch / "new", scratch / "old", scratch / "spent"
    for name in names:
        _prepare(new / name, folder / name)
    for name in (*reversed(names), *stale):
        if os.path.lexists(folder / name):
            _move(folder / name, old / name)
    old.rename(spent)
    try:
        for name in names:
            _move(new / name, folder / name)
    except BaseException:
        for name in reversed(names):
            if not os.path.lexists(new / name) and os.path.lexists(folder / name):
                (folder / name).replace(new / name)
        spent.rename(old)
        raise


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _prepare(draft: Path, target: Path) -> None:
    """Before a file is replaced, have its draft on the disk, and as private as it was."""
    if draft.is_file() and target.is_file():
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)


@contextmanager
def _set_aside(scratch: Path, names: Sequence[str]) -> Iterator[Path]:
    """Let a twin of links stand in for the folder of `scratch`; yield where that is meanwhile.

    The folder then changes in one step, and is still the one that a shell or a window has open.
    Where there can be no twin, it stays in place.
    """
    folder = scratch.parent
    if not (os.access(folder.parent, os.W_OK) and _may_move(scratch, names)):
        yield scratch
        return
    with _scratch(folder.parent, folder) as outer:
        twin = outer / "new" / folder.name
        try:
            ignored = shutil.ignore_patterns(scratch.name)
            shutil.copytree(folder, twin, symlinks=True, ignore=ignored, copy_function=os.link)
            linked = {file.lstat().st_ino for file in _files(twin)}
            swapped = _exchange(twin, folder)
        except OSError:
            swapped = False
        if not swapped:
            yield scratch
            return
        aside = twin / scratch.name
        try:
            yield aside
        except BaseException:
            _settle(aside)  # if even this fails, the twin stays, with the old files
            _exchange(twin, folder)
            raise
        if not _exchange(twin, folder):
            raise OSError(errno.EBUSY, "it is in use")
        for file in _files(twin):
            if file.lstat().st_ino not in linked:  # saved by another program in that instant
                _move(file, folder / file.relative_to(twin))


def _may_move(scratch: Path, names: Sequence[str]) -> bool:
    folder = scratch.parent
    if sys.platform not in ("linux", "darwin") or folder == folder.parent:
        return False
    if _scratches(folder) != [scratch] or any((folder / n).parent.is_symlink() for n in names):
        return False
    most = _MOST_BYSTANDERS + 2 * len(names)  # each output has its draft here
    entries = list(islice(folder.rglob("*"), most))
    return len(entries) < most and all(
        each.stat().st_uid == os.getuid() and os.access(each, os.W_OK | os.R_OK)
        for each in filter(_is_folder, [folder, *entries])
    )


def _exchange(one: Path, other: Path) -> bool:
    """Swap two paths in one step, if the system and the disk can."""
    if sys.platform == "win32":
        return False
    system, swap, here = ctypes.CDLL(None), 2, -100  # RENAME_EXCHANGE or RENAME_SWAP; AT_FDCWD
    if hasattr(system, "renameat2"):
        return not system.renameat2(here, bytes(one), here, bytes(other), swap)
    return hasattr(system, "renamex_np") and not system.renamex_np(bytes(one), bytes(other), swap)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _files(folder: Path) -> list[Path]:
    return [each for each in folder.rglob("*") if not _is_folder(each)]
