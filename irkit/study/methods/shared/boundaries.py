"""The outline of the structure behind each of a study's bridges."""

from irkit.core import DataError
from irkit.imaging import find_boundary, kantorovich
from irkit.study.results.map import Map
from irkit.study.results.results import Results
from irkit.study.scene.scene import Scene


def temperature_map(scene: Scene, upscale: float) -> Map:
    """Return the wall's temperatures, enlarged by the Kantorovich operator unless by 1."""
    if upscale == 1:
        return Map(scene.temperature, scene.grid, "degC", "Surface temperature")
    values, grid = kantorovich(scene.temperature, upscale), scene.grid.scaled(upscale)
    return Map(values, grid, "degC", "Surface temperature, upscaled")


def add_boundaries(results: Results, scene: Scene, temperature: Map) -> None:
    """Give each bridge its boundary in ``details``, and a linear one its ``edges_m``."""
    if temperature.grid is not scene.grid:
        results.maps["upscaled"] = temperature
    for zone in scene.bridges:
        result, linear = results.zones[zone.name], zone.kind == "linear"
        along_deg = result.scan.along_deg if result.scan else zone.along_deg
        try:
            boundary = find_boundary(
                temperature.values,
                temperature.grid,
                zone.region,
                linear=linear,
                along_deg=along_deg,
            )
        except DataError:  # too few pixels for a histogram
            continue
        result.details |= {
            "boundary": boundary,
            "temperature": temperature,
            "length_unit": scene.layout.unit,
        }
        if scene.layout.metric:
            result.edges_m = boundary.edges
