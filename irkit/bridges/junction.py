"""ψ of an inside edge between two faces of a room."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.bridges.excess import UNSEEN
from irkit.bridges.face_strip import FEWEST_COLUMNS, FaceStrip, JunctionFace, expected_level
from irkit.bridges.lag import Lag
from irkit.core import Caveat, DataError, Estimate, Uncertainty, propagate
from irkit.core.per_pixel import per_pixel
from irkit.geometry import Face, Region
from irkit.geometry.faces import WALL, beside_edge, edge_axis, lies_on
from irkit.geometry.profile import sample
from irkit.geometry.region import blanked
from irkit.surface import Enclosure, RoomFit

USUAL_REACH = 1.3
"""How far from the edge a face is used, unless the picture ends sooner. [m]"""

_PSI = "W/(m K)"
_BANDS, _BAND_M, _MOST_ROWS = 24, 0.03, 2000  # along the edge
_POORLY_SEEN = 0.12  # of ψ, for what may lie beyond the picture


@dataclass(frozen=True, eq=False)
class Junction:
    """What :func:`evaluate_junction` found.

    Attributes
    ----------
    psi : Estimate
        By internal dimensions, at R_si = 0.13 m² K/W on both faces. [W/(m K)]
    faces : (JunctionFace, JunctionFace)
        Each face's share of ψ, and its profile from the edge.
    stretch_m : (float, float)
        The part of the edge that was used.
    along_m, psi_along : ndarray
        Places on it, and ψ at each. [m], [W/(m K)]
    coldest : float
        The coldest 3 × 3 pixels beside it, as the enclosure's map shows them. [°C]
    """

    psi: Estimate
    faces: tuple[JunctionFace, ...]
    stretch_m: tuple[float, float]
    along_m: NDArray
    psi_along: NDArray
    coldest: float


def evaluate_junction(
    enclosure: Enclosure,
    room: RoomFit,
    faces: tuple[Face, Face],
    *,
    sound: Sequence[Region],
    along_m: tuple[float, float] | None = None,
    reach_m: float | tuple[float, float] = USUAL_REACH,
    U: tuple[float | None, float | None] = (None, None),
    lag: Lag | None = None,
    avoid: Sequence[Region] = (),
    errors: Mapping[str, NDArray] | None = None,
    u_scale: float = Uncertainty.scale,
) -> Junction:
    """Return ψ of the edge between two faces: this room's heat flow through both beyond their U·l.

    Parameters
    ----------
    enclosure : Enclosure
        The room's unfolded faces, from :func:`irkit.surface.enclose`.
    room : RoomFit
        The sound wall's heat balance, from :func:`irkit.surface.fit_room`.
    faces : (Face, Face)
        The two that meet in the edge.
    sound : sequence of Region
        The zones on the wall to which the `room` was fitted.
    along_m : (float, float), optional
        The stretch of the edge, in the x, y or z that runs along it. By default it is the middle
        half of what the picture shows.
    reach_m : float or (float, float)
        How far from the edge to use each face. Stop short of windows and furniture. [m]
    U : (float or None, float or None)
        Of each face, and 0 where a heated room lies behind. The picture's own plain level is
        weighed with it, and counts for far more where it shows. [W/(m² K)]
    lag : Lag, optional
        Without it the junction is taken to be in a steady state.
    avoid : sequence of Region
        Other bridges, which are left out.
    errors : mapping of str to ndarray, optional
        Further sources of error, each as a map of one standard uncertainty. [K]
    u_scale : float
        The relative standard uncertainty of lengths. [-]

    Returns
    -------
    Junction
        ψ by internal dimensions with its budget, and the profiles that it comes from.

    Notes
    -----
    Each point's flux follows from its own balance. It sees the other face in place of a part of
    the room, and its convection is weaker near the edge. ψ is the integral of its
    :func:`local_transmittance` over both faces, less that of their plain parts.
    """
    for face in set(faces) - {WALL, *enclosure.faces}:
        raise DataError(f"The {face.kind} is not one of the enclosure's faces. Add it to the view.")
    grid, pairs = enclosure.grid, (faces, faces[::-1])
    start, stop = sorted(along_m or _middle_half(enclosure, *faces))
    if not stop > start:
        raise DataError(
            "along_m is the stretch of the edge, [from, to]. Give two different places."
        )
    bands = int(np.clip((stop - start) / _BAND_M, 1, _BANDS))
    rows = bands * int(np.clip((stop - start) / bands / grid.step, 1, _MOST_ROWS / bands))
    along = start + (np.arange(rows) + 0.5) * (stop - start) / rows
    clear = np.where(np.isnan(enclosure.temp_apparent), np.nan, enclosure.temperature)
    clear = blanked(clear, grid, avoid)
    reaches = np.broadcast_to(reach_m, 2)
    sides = [
        FaceStrip.of(enclosure, clear, *pair, along, reach, bands, room, sound, errors or {})
        for pair, reach in zip(pairs, reaches, strict=True)
    ]
    out = room.temp_out
    if lag is not None:
        steady = [side.profile(out)[0] for side in sides]
        plain = [float(np.median(each[each.size // 2 :])) for each in steady]
        above = np.concatenate([each - level for each, level in zip(steady, plain, strict=True)])
        typical = np.sum(np.abs(above) ** 3) / max(np.sum(above**2), 1e-12)
        out = propagate(np.add, out, lag.of_bridge(max(plain), typical), unit="degC")
    found, variations = zip(
        *(s.evaluate(out, u) for s, u in zip(sides, U, strict=True)), strict=True
    )
    found = tuple(replace(f, psi=f.psi.with_term("scale", u_scale * f.psi.value)) for f in found)
    psi = propagate(np.add, *(each.psi for each in found), unit=_PSI).with_warnings(*room.warnings)
    for own, other, given in zip(found, faces[::-1], U, strict=True):
        psi = psi.with_warnings(*_doubts(own, other, given, psi))
    coldest = min(side.coldest(each.reach_m) for side, each in zip(sides, found, strict=True))
    return Junction(
        psi,
        found,
        (float(start), float(stop)),
        along.reshape(bands, -1).mean(axis=1),
        psi.value + np.sum(variations, axis=0),
        coldest,
    )


@per_pixel(_PSI)
def to_external_dimensions(
    psi: ArrayLike, U: tuple[float, float], thickness_m: tuple[float, float]
) -> NDArray:
    """Return a junction's ψ by external dimensions, from that by internal ones.

    Parameters
    ----------
    psi : array_like
        This room's share, by internal dimensions. [W/(m K)]
    U, thickness_m : (float, float)
        Of both faces. One with a U of 0 parts two heated rooms, and half of its thickness is then
        this room's. [W/(m² K)], [m]

    Returns
    -------
    ndarray or float
        ψ − U₁ d₂ − U₂ d₁, where d is a face's thickness. [W/(m K)]

    Examples
    --------
    >>> print(f"{to_external_dimensions(0.2, (1.5, 1.5), (0.3, 0.3)):.2f}")
    -0.70
    """
    longer = [each * (1 if u else 0.5) for each, u in zip(thickness_m, U, strict=True)]
    return np.subtract(psi, U[0] * longer[1] + U[1] * longer[0])


def _middle_half(enclosure: Enclosure, face: Face, other: Face) -> tuple[float, float]:
    grid, axis = enclosure.grid, edge_axis(face, other)
    limits = np.array(grid.extent)
    low, high = np.sort(limits.reshape(2, 2)[axis]) if axis < 2 else (0, np.ptp(limits))
    along = np.linspace(low, high, _MOST_ROWS)
    for pair in ((face, other), (other, face)):
        points = beside_edge(*pair, FEWEST_COLUMNS * grid.step, along)
        shown = np.isfinite(sample(enclosure.temperature, grid, points))
        along = along[shown & lies_on(pair[0], points, enclosure.faces)]
    if along.size < 2:
        raise DataError(
            f"The picture does not show the edge of the {face.kind} and the {other.kind}. Check "
            "the pose, and each face's at_m."
        )
    return float(np.quantile(along, 0.25)), float(np.quantile(along, 0.75))


def _name(face: Face) -> str:
    return face.kind if face.axis else f"{face.kind} face"


def _doubts(found: JunctionFace, other: Face, U: float | None, psi: Estimate) -> list[Caveat]:
    kind, seen, caveats = found.face.kind, found.distance_m[-1], []
    name = _name(found.face)
    unseen = found.psi.budget[f"{UNSEEN}, {kind}"]
    if unseen > _POORLY_SEEN * max(abs(psi.value), psi.u) or found.reach_m > 0.8 * seen:
        message = (
            f"The {name} shows too little undisturbed surface in the {seen:.2f} m beside its edge "
            f"with the {_name(other)}, so ψ is less certain. Step back to show more of it. If "
            "something else lies there, stop short of that with reach_m."
        )
        caveats.append(Caveat("little_undisturbed_surface", message))
    if U is not None and abs(found.U.value - U) > 2 * expected_level(U).u:
        message = (
            f"Away from the edge the {name} takes in {found.U.value:z.2f} W/(m² K), where its U is "
            f"{U:g}. ψ is counted from what the picture shows. Check its U and its emissivity, and "
            "for heating in it or near it."
        )
        caveats.append(Caveat("face_unlike_its_U", message))
    return caveats
