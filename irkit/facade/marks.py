"""Marks on the wall: those that fix the pictures' place and scale, and those that check them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from irkit.core import DataError, Estimate
from irkit.core.limits import check_numbers
from irkit.facade.bundle import LENS_FREEDOMS, Cameras, Sightings

_CLICK_PX = 0.7
_OUTLYING = 8.0  # marks are few and seldom wrong, so they are given up later than matches
# How well a mark is taken to be measured along the wall, and to lie in its plane. [m]
_MEASURED, _IN_PLANE = 0.005, 0.01
# Marks that spread less than this across their line, against along it, do not fix a plane.
_NARROWEST = 0.03
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Mark:
    """A point of the wall that can be told in the pictures, such as a piece of foil.

    Attributes
    ----------
    name : str
        What messages and results call it.
    seen : mapping
        Its ``[x, y]`` in pixels, under the file name or the number, from 0, of each picture.
    at_m : (x, y), optional
        Where it is on the wall, which makes it a control mark. Any other is a check mark: it is
        measured, and has no say in where the pictures lie. [m]
    """

    name: str
    seen: Mapping[Any, Any]
    at_m: Sequence[float] | None = None


@dataclass(frozen=True)
class MarkFit:
    """Where the placed pictures show a mark.

    Attributes
    ----------
    at_m : (Estimate, Estimate)
        Its x and y. [m]
    residual_m : (float, float) or None
        For a control mark, that less its given place. [m]
    miss_px : float or None
        The farthest that a picture shows it from its given place, or else from `at_m`. A check mark
        in one picture has none. [pixels]
    pictures : int
        How many placed pictures show it.
    """

    at_m: tuple[Estimate, Estimate]
    residual_m: tuple[float, float] | None
    miss_px: float | None
    pictures: int


def numbered(marks: Sequence[Mark], names: Sequence[str], shape: tuple[int, int]) -> list[Mark]:
    """Return the marks, checked, with their pictures by number."""
    checked: dict[str, Mark] = {}
    for mark in marks:
        if mark.name in checked:
            raise DataError(f"Two marks are named {mark.name!r}. Join or rename them.")
        if mark.at_m is not None:
            check_numbers(f"at_m of the mark {mark.name!r}", *_point(mark, mark.at_m))
        seen = {}
        for key, at_px in mark.seen.items():
            number = names.index(key) if key in names else key
            if number not in range(len(names)):
                raise DataError(
                    f"The mark {mark.name!r} is seen in {key!r}, which is none of the "
                    f"{len(names)} pictures. Give a file's name, or a number from 0."
                )
            point = _point(mark, at_px)
            if not ((point >= -0.5) & (point <= np.subtract(shape[::-1], 0.5))).all():
                raise DataError(
                    f"The mark {mark.name!r} at {point.tolist()} lies outside {names[number]}, "
                    f"which has {shape[1]} × {shape[0]} pixels. Give [x, y], with y down."
                )
            seen[int(number)] = point
        checked[mark.name] = replace(mark, seen=seen)
    return list(checked.values())


def controls(marks: Sequence[Mark], placed: NDArray) -> list[Mark]:
    """Return the control marks as far as the `placed` pictures show them."""
    own = (replace(m, seen={n: at for n, at in m.seen.items() if placed[n]}) for m in marks)
    return [mark for mark in own if mark.seen and mark.at_m is not None]


def span_a_plane(marks: Sequence[Mark]) -> bool:
    """Whether there are three or more control marks, and not in one line."""
    if len(marks) < 3:
        return False
    along, across = np.linalg.svd((given := _given(marks)) - given.mean(axis=0), compute_uv=False)
    return bool(across > _NARROWEST * along)


def laid_on(marks: Sequence[Mark], cameras: Cameras) -> Cameras:
    """Shift, turn and scale the cameras along the wall, to fit most of the control `marks`."""
    given = _given(marks) @ [1, 1j]
    found = np.array([_on_wall(each, cameras).mean(axis=0) for each in marks]) @ [1, 1j]

    def fitted(points: NDArray) -> tuple[float, complex, complex]:
        fits = [(np.inf, 1 + 0j, 0j)]
        for first, second in combinations(range(len(points)), 2):
            if abs(points[first] - points[second]) > 0 < abs(given[first] - given[second]):
                factor = (given[first] - given[second]) / (points[first] - points[second])
                shift = given[first] - factor * points[first]
                misses = np.nan_to_num(np.abs(factor * points + shift - given), nan=1e9)
                fits.append((np.sqrt(misses).sum(), factor, shift))
        return min(fits, key=lambda fit: fit[0])

    misfit, factor, shift = fitted(found)
    if fitted(found.conj())[0] < misfit / 2:
        raise DataError(
            "The control marks lie as in a mirror. In at_m, x runs to the right as the pictures "
            "show the wall, and y runs down."
        )
    turn = Rotation.from_euler("z", np.angle(factor)).as_matrix()
    return cameras.reframed(turn, [shift.real, shift.imag, 0], abs(factor))


def sightings(marks: Sequence[Mark], doubt_px: float = _CLICK_PX) -> Sightings:
    """Return control marks as the adjustment takes them."""
    rows = [(n, *each) for n, mark in enumerate(marks) for each in mark.seen.items()]
    point, picture, at_px = map(np.array, zip(*rows, strict=True))
    expected = np.pad(_given(marks), [(0, 0), (0, 1)])
    doubt = np.tile([_MEASURED, _MEASURED, _IN_PLANE], (len(marks), 1))
    trust = np.full(len(rows), doubt_px), np.full(len(rows), _OUTLYING)
    return Sightings(point, picture, at_px, *trust, expected, doubt)


def measure(mark: Mark, cameras: Cameras, covariance: NDArray) -> MarkFit | None:
    """Return where the cameras put a mark, given the `covariance` of their freedoms."""
    mark = replace(mark, seen={n: at for n, at in mark.seen.items() if cameras.placed[n]})
    if not mark.seen or not np.isfinite(each_at := _on_wall(mark, cameras)).all():
        return None
    at, pictures, count = each_at.mean(axis=0), list(mark.seen), len(mark.seen)
    free = np.r_[np.add.outer(6 * np.array(pictures), range(6)).ravel(), -LENS_FREEDOMS:0]
    steps = _STEP * np.eye(len(covariance))[free]
    slopes = np.array([_on_wall(mark, cameras.moved(s)).mean(axis=0) - at for s in steps]) / _STEP
    spokes = np.append(at, 0) - cameras.places[pictures]
    pixel = np.mean(np.sum(spokes**2, axis=1) / spokes[:, 2]) / cameras.lens.focal_px[0]
    terms = {
        "poses": np.sqrt(np.diag(slopes.T @ covariance[np.ix_(free, free)] @ slopes)),
        "pointing": np.full(2, _CLICK_PX * pixel / np.sqrt(count)),
        "flatness of the wall": _IN_PLANE * np.mean(spokes[:, :2] / spokes[:, 2:], axis=0),
    }
    x, y = (
        Estimate(float(at[axis]), "m", {name: float(term[axis]) for name, term in terms.items()})
        for axis in range(2)
    )
    if mark.at_m is None:
        scatter = float(np.hypot(*(each_at - at).T).max() / pixel)
        return MarkFit((x, y), None, scatter if count > 1 else None, count)
    dx, dy = (at - mark.at_m).tolist()
    return MarkFit((x, y), (dx, dy), float(np.hypot(*(each_at - mark.at_m).T).max() / pixel), count)


def _point(mark: Mark, given: Any) -> NDArray:
    if (point := np.asarray(given, dtype=float)).shape != (2,):
        raise DataError(f"A place of the mark {mark.name!r} must be [x, y], not {given}.")
    return point


def _given(marks: Sequence[Mark]) -> NDArray:
    return np.array([mark.at_m for mark in marks], dtype=float)


def _on_wall(mark: Mark, cameras: Cameras) -> NDArray:
    return np.array([cameras.view(number).to_wall(at_px) for number, at_px in mark.seen.items()])
