"""Outputs appear whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from irkit.core import FileError


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield a scratch path; the file or folder made there becomes `target` if all goes well.

    A folder replaces a folder of that name whole, so the caller must know that it may.
    """
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".irkit-", dir=target.parent))
        try:
            draft = scratch / "new" / target.name
            draft.parent.mkdir()
            yield draft
            if draft.is_dir() and target.is_dir():
                target.rename(scratch / "old")
            draft.replace(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise FileError(
            f"{target}: cannot be written ({error.strerror or error}). Choose another place, "
            "or close the program that holds it."
        ) from error
