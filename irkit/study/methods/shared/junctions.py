"""A steady study's junctions, by the same combined estimate as its wall."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from irkit.bridges import Junction, evaluate_junction, to_external_dimensions
from irkit.core import Estimate, propagate
from irkit.geometry import Face, Region
from irkit.geometry.faces import WALL, beside_edge
from irkit.study.file.load import locate
from irkit.study.file.tables.faces import WALL_NAME, JunctionTable
from irkit.study.methods.shared.airs import is_heated
from irkit.study.methods.shared.combined import grounds_of, with_weather
from irkit.study.methods.shared.moisture import temperature_factor_at
from irkit.study.results.details import CombinedEstimate, ZoneDetails
from irkit.study.results.results import Results, ZoneResult
from irkit.study.scene.scene import Scene

_ACROSS_M = np.array([0.01, 0.2])  # over which a wrong pose would stretch a junction's mark


def add_junctions(results: Results, scene: Scene, found: CombinedEstimate) -> None:
    """Measure every junction of the study into the zones of `results`."""
    study, measured = scene.study, results.wall.estimates.get("U")
    known = {WALL_NAME: measured.value if measured else None} | {
        face.name: face.U for face in study.faces
    }
    for table in study.junctions:
        place, U = f"[[junctions]] {table.name!r}", [known[name] for name in table.faces]
        if not found.has_difference:
            raise study.error(place, "needs the outdoor temperature. Give air_out.")
        with study.at(place):
            junction = _evaluate(scene, found, table, U)
        zone = results.zones[table.name] = _zone(scene, found, table, junction, U)
        if table.section:
            results.files.append(file := locate(study, table.section))
            _add_calculated(zone, file, U)


def _evaluate(
    scene: Scene, found: CombinedEstimate, table: JunctionTable, U: list[float | None]
) -> Junction:
    first, second = (scene.layout.faces[name] for name in table.faces)
    assert scene.enclosure is not None
    junction = evaluate_junction(
        scene.enclosure,
        found.room,
        (first, second),
        sound=scene.sound or [scene.anchor],
        along_m=table.along_m,
        reach_m=table.reach_m,
        U=(U[0], U[1]),
        lag=found.lag,
        avoid=[zone.region for zone in scene.bridges],
        errors=scene.error_maps(),
        u_scale=scene.study.instruments.scale,
    )
    psi, faces = junction.psi, []
    for own, other in zip(junction.faces, (second, first), strict=True):
        error = own.psi.value * _pose_error(scene, own.face, other, sum(junction.stretch_m) / 2)
        psi = psi.with_term("pose", error)
        faces.append(replace(own, psi=own.psi.with_term("pose", error)))
    return replace(junction, psi=with_weather(psi, scene), faces=tuple(faces))


def _pose_error(scene: Scene, face: Face, other: Face, along: float) -> float:
    ends = beside_edge(face, other, _ACROSS_M, along)
    errors = [view.rectifier.view.length_error(ends, face) for view in scene.layout.views]
    return float(np.nan_to_num(np.fmin.reduce(errors)))


def _zone(
    scene: Scene,
    found: CombinedEstimate,
    table: JunctionTable,
    junction: Junction,
    U: list[float | None],
) -> ZoneResult:
    study, psi = scene.study, junction.psi
    estimates = {"psi": psi}
    wall = study.wall.thickness_m or sum(layer.thickness_m for layer in study.wall.layers)
    thickness = {WALL_NAME: wall} | {face.name: face.thickness_m for face in study.faces}
    first, second = (thickness[name] for name in table.faces)
    if first and second:
        given = [
            own.U if u is None else Estimate(u, "", {f"U of {name}": study.instruments.U * u})
            for name, own, u in zip(table.faces, junction.faces, U, strict=True)
        ]
        external = partial(to_external_dimensions, thickness_m=(first, second))
        estimates["psi_external"] = propagate(
            lambda p, *U: external(p, U), psi, *given, unit=psi.unit
        )
    if is_heated(scene):
        estimates["f_Rsi"] = temperature_factor_at(scene, junction.coldest)
    facts = {
        "dimensions": "internal",
        "along_m": list(junction.stretch_m),
        **grounds_of(psi, found, scene),
    }
    faces = {
        name: {"psi": own.psi, "U": own.U}
        for name, own in zip(table.faces, junction.faces, strict=True)
    }
    details: ZoneDetails = {"junction": junction}
    return ZoneResult(
        "linear", estimates, _outline(junction), details=details, facts=facts, faces=faces
    )


def _outline(junction: Junction) -> Region:
    """Return the junction's mark. Unfolded, only the wall and another face stay joined."""
    stretch, sides = np.array(junction.stretch_m), []
    for own, other in zip(junction.faces, junction.faces[::-1], strict=True):
        distances = np.array([[min(own.reach_m, own.distance_m[-1])], [0]])
        sides.append(beside_edge(own.face, other.face, distances, stretch))
    joined = WALL in [each.face for each in junction.faces]
    return Region(np.vstack([sides[0][0], (sides[1][0] if joined else sides[0][1])[::-1]]))


def _add_calculated(zone: ZoneResult, file: Path, U: list[float | None]) -> None:
    from irkit.sections.edge import calculate_edge  # loads the whole simulator

    # A section is drawn upright, or in plan with the wall along x.
    first, second = (each.face for each in zone.details["junction"].faces)
    first_along_x = first.axis == 1 or (first == WALL and second.axis != 1)
    edge = calculate_edge(file, first_along_x=first_along_x, U=(U[0], U[1]))
    zone.details["calculated"], zone.estimates["psi_calculated"] = edge, edge.psi
