"""Where each picture of a walk was taken from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os.path import basename
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irkit.core import Caveat, DataError
from irkit.core.limits import MAX_VIEWS, check_count
from irkit.core.pictures import as_stack, frame_shape, is_labelled, pieces
from irkit.facade.bundle import LENS_FREEDOMS, Cameras, adjust, misses_px, triangulate
from irkit.facade.features import Matches, detail, match_pictures
from irkit.facade.linking import add_stragglers, link, ties
from irkit.facade.marks import (
    Mark,
    MarkFit,
    controls,
    laid_on,
    measure,
    numbered,
    sightings,
    span_a_plane,
)
from irkit.geometry import Lens, View
from irkit.geometry.lens import usual_lens

# How far a lens may be from a guess, and from its data sheet, in each of its freedoms.
_UNKNOWN_LENS, _NOMINAL_LENS = (0.6, 0.2, 0.2, 0.02, 0.02), (0.05, 0.2, 0.2, 0.02, 0.02)
# A mark that misses by the first is warned of, and by the second is wrong. [pixels]
_POOR_PX, _WRONG_PX = 4.0, 15.0
_UNSURE_PX = 5.0  # the standard uncertainty of a picture's place that is warned of
_ADVICE = "Give three or more marks with at_m, spread over the wall and not in one line."


@dataclass(frozen=True, eq=False)
class Placement:
    """The pictures of a walk, placed before the wall.

    Attributes
    ----------
    names : tuple of str
        Each picture's file, or else its number.
    views : tuple of View or None
        None for a picture that could not be placed. ``residual_px`` is that of its tie points.
    positions_m : ndarray
        Each camera's ``[x, y, distance]``. [m]
    ties : ndarray
        The number of points that tie each picture to others.
    lens : Lens
        As given, or as fitted.
    marks : dict of MarkFit
        Those that a placed picture shows.
    warnings : tuple of Caveat
        The conditions that weaken the result.
    """

    names: tuple[str, ...]
    views: tuple[View | None, ...]
    positions_m: NDArray
    ties: NDArray
    lens: Lens
    marks: dict[str, MarkFit]
    warnings: tuple[Caveat, ...]


def place_pictures(
    frames: Any,
    marks: Sequence[Mark],
    lens: Lens | None = None,
    *,
    refine_lens: bool = False,
    names: Sequence[str] | None = None,
) -> Placement:
    """Find the pose of each of a wall's overlapping pictures, from their content and a few marks.

    The pictures may come in any order. The same input always gives the same result.

    Parameters
    ----------
    frames : DataArray or array_like
        (picture, row, column), all from one camera and lens.
    marks : sequence of Mark
        Three or more must be control marks, not in one line.
    lens : Lens, optional
        Without one, its focal length, centre and radial distortion are found too.
    refine_lens : bool
        Whether to fit those for a `lens` that is known only roughly, as from a data sheet.
    names : sequence of str, optional
        What marks and messages call the pictures; by default their files' names.

    Returns
    -------
    Placement
        A view for each picture, the lens, and where the marks were found.

    Raises
    ------
    DataError
        If the control marks are too few, or contradict the pictures.

    Notes
    -----
    SIFT features tie the pictures together, and a bundle adjustment fits all poses to them and to
    the control marks. Each picture should overlap the next by half, and two are tied only by 12 or
    more features.
    """
    count, shape = len(as_stack(frames)), frame_shape(frames)
    check_count(count, MAX_VIEWS, "pictures", "Take every second one, or split the wall.")
    names = tuple(names or _names(frames))
    if len(names) != count:
        raise DataError(f"There are {count} pictures, but {len(names)} names.")
    marks = numbered(marks, names, shape)
    if not span_a_plane(given := controls(marks, np.ones(count, bool))):
        problem = "are too few" if len(given) < 3 else "lie in one line"
        raise DataError(f"The control marks ({_listed(given)}) {problem}. {_ADVICE}")

    details = [detail(each) for piece in pieces(frames, "Reading pictures") for each in piece]
    matches = match_pictures(details)
    cameras = _on_the_marks(matches, marks, _unplaced(count, shape, lens, refine_lens), names)
    cameras, information = _adjusted(matches, marks, add_stragglers(matches, cameras))
    covariance = np.linalg.inv(information)
    fits = {mark.name: fit for mark in marks if (fit := measure(mark, cameras, covariance))}
    _check_agreement(controls(marks, cameras.placed), fits)

    seen = ties(matches, cameras)
    misses = np.nan_to_num(misses_px(cameras, seen, triangulate(cameras, seen)[0]))
    tied = np.bincount(seen.picture, minlength=count)
    squares = np.bincount(seen.picture, np.sum(misses**2, axis=1), count)
    residuals = [float(np.sqrt(s / n)) if n else None for s, n in zip(squares, tied, strict=True)]
    views = tuple(
        replace(cameras.view(n), residual_px=residuals[n]) if placed else None
        for n, placed in enumerate(cameras.placed)
    )
    caveats = *_picture_caveats(names, cameras, covariance), *_mark_caveats(marks, fits)
    return Placement(names, views, cameras.places * [1, 1, -1], tied, cameras.lens, fits, caveats)


def _names(frames: Any) -> list[str]:
    count = len(as_stack(frames))
    names = [*map(basename, frames.attrs.get("files", ()))] if is_labelled(frames) else []
    return (
        names if len(set(names)) == len(names) == count else [f"picture {n}" for n in range(count)]
    )


def _unplaced(count: int, shape: tuple[int, int], lens: Lens | None, refine: bool) -> Cameras:
    doubt = np.array(_UNKNOWN_LENS) if lens is None else refine * np.array(_NOMINAL_LENS)
    poses = np.tile(np.eye(3), (count, 1, 1)), np.full((count, 3), np.nan)
    return Cameras(lens or usual_lens(shape), doubt, np.zeros(LENS_FREEDOMS), *poses)


def _on_the_marks(
    matches: Matches, marks: Sequence[Mark], cameras: Cameras, names: Sequence[str]
) -> Cameras:
    """Place each group of linked pictures that shows enough control marks."""
    free, groups = np.ones(len(names), bool), []
    while free.any():
        group = link(matches, cameras.with_pose(slice(None), np.eye(3), np.nan), free)
        free &= ~(own := group.placed)
        groups.append(own)
        shown = controls(marks, own)
        # Three marks fit a lone picture exactly, and in more than one way.
        if span_a_plane(shown) and (own.sum() > 1 or len(shown) > 3):
            group = laid_on(shown, group)
            # At first, a mark that is far off must still pull.
            group, _ = adjust(group, ties(matches, group) + sightings(shown, _POOR_PX))
            cameras = replace(cameras, lens_change=group.lens_change)
            cameras = cameras.with_pose(own, group.turns[own], group.places[own])
    if cameras.placed.any():
        return cameras
    if (largest := max(groups, key=np.sum)).sum() == 1:
        raise DataError(
            "No two pictures could be tied together, and none shows four control marks. Let each "
            "picture overlap the next by half or more, on a wall that shows some detail."
        )
    raise DataError(
        f"The {largest.sum()} pictures that could be tied together show too few control marks "
        f"({_listed(controls(marks, largest))}). {_ADVICE} These could not be tied to them: "
        f"{_some(names, ~largest)}."
    )


def _adjusted(matches: Matches, marks: Sequence[Mark], cameras: Cameras) -> tuple[Cameras, NDArray]:
    shown = sightings(controls(marks, cameras.placed))
    for relaxed in (False, True, True):  # each time, the cameras bear out more matches
        cameras, information = adjust(cameras, ties(matches, cameras, relaxed=relaxed) + shown)
    return cameras, information


def _check_agreement(shown: Sequence[Mark], fits: dict[str, MarkFit]) -> None:
    residuals = {name: np.hypot(*fit.residual_m) for name, fit in fits.items() if fit.residual_m}
    agreeing = [each for each in shown if each.name in fits and not _is_wrong(fits[each.name])]
    if not span_a_plane(agreeing):
        misses = ", ".join(f"{name} by {miss:.3f} m" for name, miss in residuals.items())
        raise DataError(
            f"The control marks contradict the pictures, which miss {misses}. Check their at_m "
            "and at_px, and the lens. Where windows are all alike, let the pictures overlap more."
        )


def _is_wrong(fit: MarkFit) -> bool:
    return (fit.miss_px or 0) > _WRONG_PX


def _picture_caveats(
    names: Sequence[str], cameras: Cameras, covariance: NDArray
) -> Iterator[Caveat]:
    if not cameras.placed.all():
        yield Caveat(
            "pictures_not_placed",
            "Pictures that share too little with the others to be placed are left out: "
            f"{_some(names, ~cameras.placed, MAX_VIEWS)}. Let each overlap the next by half.",
        )
    doubts, lens = np.zeros(len(names)), cameras.lens
    for number in np.flatnonzero(cameras.placed).tolist():
        if middle := measure(Mark("", {number: lens.centre_px}), cameras, covariance):
            doubts[number] = np.linalg.norm([each.budget["poses"] for each in middle.at_m])
    if (unsure := doubts > _UNSURE_PX * cameras.distance / lens.focal_px[0]).any():
        yield Caveat(
            "placed_roughly",
            f"The marks fix some pictures only to ± {2 * doubts.max():.2f} m (k = 2): "
            f"{_some(names, unsure)}. Add a control mark in that part of the wall.",
        )


def _mark_caveats(marks: Sequence[Mark], fits: dict[str, MarkFit]) -> Iterator[Caveat]:
    if unseen := [mark for mark in marks if mark.name not in fits]:
        yield Caveat("marks_not_placed", f"No placed picture shows the marks {_listed(unseen)}.")
    for name, fit in fits.items():
        if (fit.miss_px or 0) > _POOR_PX:
            yield Caveat(
                "poor_mark",
                f"A picture shows the mark {name!r} {fit.miss_px:.0f} pixels from its place. Check "
                "its at_px and any at_m, and that it lies in the wall's plane.",
            )


def _listed(marks: Sequence[Mark]) -> str:
    return ", ".join(mark.name for mark in marks) or "none"


def _some(names: Sequence[str], chosen: NDArray, most: int = 8) -> str:
    named = [names[number] for number in np.flatnonzero(chosen).tolist()]
    return ", ".join(named[:most]) + f" and {len(named) - most} more" * (len(named) > most)
