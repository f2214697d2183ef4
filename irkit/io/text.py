"""Text files in whichever encoding they were saved."""

import codecs
import re
from os import PathLike
from pathlib import Path

from irkit.core import FileError
from irkit.io.limits import check_limit

MAX_TEXT_BYTES = 1 << 31
"""In one file, which is read whole."""

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What "surrogateescape" leaves of each byte that is not UTF-8, and that byte's cp1252 character.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD = 2048


def read_text(path: str | PathLike[str], *, encoding: str | None = None) -> str:
    """Return a text file's content, with no byte-order mark and with newlines ending its lines.

    Parameters
    ----------
    path : path-like
        The file.
    encoding : str, optional
        By default UTF-16 and UTF-32 are recognised, and the rest is read as UTF-8 or, where it
        is not that, as Windows-1252. Other code pages cannot be told from it, so name them.

    Raises
    ------
    FileError
        If the file cannot be opened, or is not text.
    """
    data = read_bytes(Path(path))
    if not is_text(data):
        raise FileError(f"{path}: is not a text file. Export it as CSV or plain text.")
    try:
        return _decode(data, encoding)
    except (LookupError, UnicodeError) as error:
        raise FileError(
            f"{path}: cannot be read with encoding={encoding!r} ({error}). Name another "
            "encoding, or leave the option out."
        ) from error


def read_bytes(path: Path, size: int = -1) -> bytes:
    """Return a file's content, or its first `size` bytes, or say why it cannot be had."""
    try:
        with path.open("rb") as file:
            if size < 0:
                check_limit(path, path.stat().st_size, MAX_TEXT_BYTES, "bytes of text")
            return file.read(size)
    except FileNotFoundError as error:
        raise FileError(f"{path}: there is no such file. Check the name and folder.") from error
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise FileError(f"{path}: cannot be read ({cause}).") from error


def is_text(data: bytes) -> bool:
    """Tell from a file's first bytes whether it is text."""
    head = _decode(data[:_HEAD]) if any(data[:_HEAD]) else "\0" * len(data[:_HEAD])
    return len(_CONTROL.findall(head)) <= len(head) // 100


def _decode(data: bytes, encoding: str | None = None) -> str:
    if encoding:
        text = data.decode(encoding)
    elif wide := _wide_encoding(data):
        text = data.decode(wide, "replace")
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:  # byte by byte, as a file edited on two systems holds both
            text = data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end keep their marks; memory cards and DOS pad the end.
    return text.replace("\ufeff", "").rstrip("\x00\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 shows in the zero byte of each Latin character.
    head = data[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
