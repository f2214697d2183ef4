"""Thermograms to the files that a command was asked for."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irkit.cli.console import print_warnings
from irkit.core import Caveat

if TYPE_CHECKING:
    from irkit.io.export import Guard


class Format(StrEnum):
    tif = "tif"
    tiff = "tiff"
    csv = "csv"
    zarr = "zarr"
    png = "png"


_BARE_CSV = Caveat(
    "correction_not_stored",
    "These are surface temperatures, and a CSV cannot say so. To use one in a study, set "
    'quantity = "surface" there, or it is corrected twice. TIFF and Zarr keep the settings.',
)


@dataclass(frozen=True)
class Writer:
    """Writes arrays in one format, never over an input, and prints each warning once."""

    format: Format
    guard: "Guard"
    limits: tuple[float, float] | None = None
    photos: bool = False
    said: set[Caveat] = field(default_factory=set)

    def write(self, array: Any, target: Path) -> None:
        from irkit.io import export, write_tiff, write_zarr

        each_apart = self.format in (Format.csv, Format.png)
        paths = export.frame_paths(target, array) if each_apart else [target]
        photos = export.embedded_photos(array, target) if self.photos else {}
        self.guard.check([*paths, *photos])
        caveats = [Caveat(**each) for each in array.attrs["warnings"]]
        if self.format is Format.png:
            from irkit.report.picture import write_pictures

            export.write_together(paths, partial(write_pictures, array=array, limits=self.limits))
        elif self.format is Format.csv:
            export.write_together(paths, partial(export.write_matrices, array=array))
            caveats += [_BARE_CSV] * (array.attrs["quantity"] == "surface")
        else:
            (write_zarr if self.format is Format.zarr else write_tiff)(target, array)
        if photos:
            export.write_together(list(photos), partial(export.write_photos, loads=photos.values()))
        elif self.photos:
            caveats.append(Caveat("no_photo", f"{array.attrs['files'][0]} holds no photo."))
        self.guard.keep([*paths, *photos])
        print_warnings(caveat for caveat in caveats if caveat not in self.said)
        self.said.update(caveats)
        print(f"Wrote {paths[0]}" + f" to {paths[-1].name}" * (len(paths) > 1))
