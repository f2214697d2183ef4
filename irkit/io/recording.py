"""What a format module says about a file: where its frames are and what their numbers mean."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from irkit.core import Caveat, DataError, FileError
from irkit.radiometry import Atmosphere, Curve


class NotThermogramError(FileError):
    """A sound file of another kind, such as a photo or a log. Folders pass over these."""


@dataclass(frozen=True)
class Settings:
    """What a radiometric correction assumes; None where it is not stated. [°C, m, %]"""

    emissivity: float | None = None
    temp_reflected: float | None = None
    distance_m: float | None = None
    temp_air: float | None = None
    humidity_pct: float | None = None
    window_transmission: float | None = None
    temp_window: float | None = None

    def stated(self) -> dict[str, Any]:
        """Return the settings that have a value, under the names of `read`'s options."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Calibration:
    """What a frame's stored numbers mean. The default says nothing: plain numbers.

    Attributes
    ----------
    unit : {"degC", "K", "degF", "counts", None}
        Of ``number * scale + offset``. Counts are the signal of `curve`, not yet corrected;
        temperatures have already been corrected with `settings`.
    levels : tuple of float, optional
        In place of a scale: the values of the numbers 0, 256, 512..., joined by straight lines.
    quantity : {"surface", "apparent", None}
        Where the file says so. Otherwise the emissivity in `settings` tells.
    floor : float, optional
        The maker's software raises colder pixels to this. [°C]
    span : (float, float), optional
        Pixels outside this calibrated range get a warning. [°C]
    temp_housing : float, optional
        Of the camera, on which a blackbody table depends. [°C]
    advice : str, optional
        For counts that have no curve: how the user can get temperatures.
    """

    unit: str | None = None
    scale: float | None = None
    offset: float = 0.0
    levels: tuple[float, ...] | None = None
    quantity: str | None = None
    settings: Settings = field(default_factory=Settings)
    curve: Curve | None = None
    atmosphere: Atmosphere | None = None
    floor: float | None = None
    span: tuple[float, float] | None = None
    temp_housing: float | None = None
    advice: str | None = None


@dataclass(frozen=True, slots=True)
class Frame:
    """One picture, not yet read.

    Attributes
    ----------
    load : callable
        Returns the stored numbers, [row, column]. It may be sent to another process, so make
        it a ``functools.partial`` of a module's function, holding a path and not an open file.
    time : datetime or float, optional
        The camera's local clock, without a zone; or elapsed seconds.
    """

    load: Callable[[], NDArray]
    calibration: Calibration = field(default_factory=Calibration)
    time: datetime | float | None = None


@dataclass(frozen=True)
class Recording:
    """The index of a file.

    Attributes
    ----------
    format : str
        A snake_case name, such as ``flir_jpeg``.
    shape : (int, int)
        Rows and columns of every frame.
    details : mapping
        Further plain values for ``attrs``, such as the lens.
    photo : callable, optional
        Returns the embedded visible-light picture, still encoded.
    sequence : bool
        Keep the time axis even if there is only one frame.
    stored : mapping
        What irkit stored beside the pixels, if it wrote the file.
    """

    path: Path
    format: str
    shape: tuple[int, int]
    frames: Sequence[Frame]
    model: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[Caveat, ...] = ()
    photo: Callable[[], bytes] | None = None
    sequence: bool = False
    stored: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.frames:
            raise damaged(self.path, "it ends before its first frame does")


def damaged(path: Path, cause: object) -> FileError:
    """Return the error for a file that is of a known format but cannot be read."""
    return FileError(
        f"{path}: is cut off or damaged ({cause}). Copy it from the camera or export it again."
    )


def cut_off(path: Path, whole_frames: int) -> Caveat:
    """Return the warning for a sequence that ends in the middle of a frame."""
    return Caveat(
        "truncated",
        f"{path.name} is cut off or damaged after frame {whole_frames}; "
        "only the whole frames before that were read.",
    )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of a DataError."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{path}: {error}") from error


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in parsing or decoding `path` into a FileError that names it."""
    try:
        yield
    except FileError:
        raise
    except (FileNotFoundError, PermissionError) as error:
        raise FileError(
            f"{path}: cannot be opened ({error.strerror}). Check the path, "
            "and that no other program holds the file."
        ) from error
    except Exception as error:  # each decoder has its own exceptions, few of them documented
        raise damaged(path, str(error)[:120] or type(error).__name__) from error


def read_frame(path: Path, frame: Frame, shape: tuple[int, int]) -> NDArray:
    """Return a frame's stored numbers, in this machine's byte order."""
    with reading(path):
        numbers = frame.load()
        if numbers.shape != shape or numbers.dtype.kind not in "uif":
            raise ValueError(f"a frame is not the {shape[1]} × {shape[0]} numbers announced")
    return numbers.astype(numbers.dtype.newbyteorder("="), copy=False)
