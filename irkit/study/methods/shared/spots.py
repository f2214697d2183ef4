"""The temperatures of a study's spots and boxes."""

from collections.abc import Iterator

import numpy as np

from irkit.geometry import Region
from irkit.study.results.results import ZoneResult
from irkit.study.scene.scene import Scene


def read_spots(scene: Scene) -> Iterator[tuple[str, ZoneResult]]:
    """Yield the name and the temperatures of each of the study's spots and boxes.

    A box has the places of its least and greatest temperature among its facts.
    """
    study, grid, layout = scene.study, scene.grid, scene.layout
    regions = {}
    for spot in study.spots:
        place, unit = f"[[spots]] {spot.name!r}", "m" if spot.at_m else "px"
        at = layout.point(spot.at_m or spot.at_px or (), unit, spot.view, place)
        index = grid.to_index(at).round()
        regions[spot.name] = (
            "spot",
            Region.rectangle(grid.from_index([index - 0.5, index + 0.5]).ravel()),
        )
    for box in study.boxes:
        if box.name in regions:
            raise study.error(f"[[boxes]] {box.name!r}", "a spot has that name too. Rename one.")
        regions[box.name] = "box", layout.region(box, f"[[boxes]] {box.name!r}")
    for name, (kind, region) in regions.items():
        window, shares = region.window(grid)
        values = np.where(shares >= shares.max() / 2, scene.temperature[window], np.nan)
        if np.isnan(values).all():
            raise study.error(f"the {kind} {name!r}", "holds no temperatures. Move it.")
        found, facts = {"temp_surface": region.mean(scene.temperature, grid)}, {}
        ends = {"min": np.nanargmin(values), "max": np.nanargmax(values)} if kind == "box" else {}
        for end, number in ends.items():
            row, column = np.unravel_index(number, values.shape)
            found[f"temp_{end}"] = float(values[row, column])
            index = np.add((column, row), (window[1].start, window[0].start))
            facts[f"{end}_at"] = grid.from_index(index).round(6).tolist()
        estimates = {key: scene.temperature_at(value) for key, value in found.items()}
        yield name, ZoneResult(kind, estimates, region, facts=facts)
