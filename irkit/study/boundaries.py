"""The outline of the structure behind each of a study's bridges."""

from irkit.core import DataError
from irkit.imaging import find_boundary
from irkit.study.results import Map, Results
from irkit.study.scene import Scene


def add_boundaries(results: Results, scene: Scene, temperature: Map) -> None:
    """Give each bridge its boundary in ``details``, and a linear one its ``edges_m``."""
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
        unit = "m" if scene.layout.metric else "px"
        result.details |= {"boundary": boundary, "temperature": temperature, "length_unit": unit}
        if scene.layout.metric:
            result.edges_m = boundary.edges
