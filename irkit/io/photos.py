"""Photos for a report."""

import io
from pathlib import Path

from PIL import Image, ImageOps

from irkit.core import FileError
from irkit.io.formats import open_recording

_LONGER_SIDE, _QUALITY = 800, 75


def photo_in(file: Path) -> bytes | None:
    """Return the photo in a camera's file as a small JPEG, if it has one."""
    if (load := open_recording(file).photo) is None:
        return None
    try:
        data = load()
    except Exception:  # each container has its own exceptions
        raise FileError(f"The photo in {file.name} is damaged. Name another in photo.") from None
    return _as_jpeg(io.BytesIO(data), file)


def small_photo(file: Path) -> bytes:
    """Return a photo's file as a small JPEG, upright and without its metadata."""
    return _as_jpeg(file, file)


def _as_jpeg(source: io.BytesIO | Path, file: Path) -> bytes:
    try:
        with Image.open(source) as opened:
            opened.draft("RGB", (_LONGER_SIDE, _LONGER_SIDE))
            photo = ImageOps.exif_transpose(opened).convert("RGB")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = "is missing" if isinstance(error, FileNotFoundError) else "cannot be read"
        raise FileError(f"The photo {file.name} {cause}. Name a JPEG or a PNG in photo.") from None
    photo.thumbnail((_LONGER_SIDE, _LONGER_SIDE))
    photo.save(stream := io.BytesIO(), "JPEG", quality=_QUALITY)
    return stream.getvalue()
