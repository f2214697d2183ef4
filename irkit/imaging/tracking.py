"""Which view each frame of a stack shows, how the camera had moved, and which frames are flawed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit.core import Caveat, DataError
from irkit.core.averaging import as_picture
from irkit.core.pictures import (
    as_image,
    as_stack,
    frame_shape,
    is_labelled,
    labelled_like,
    spans,
)
from irkit.geometry import Lens
from irkit.imaging.following import Follower, Framing, Sighting
from irkit.imaging.matching import Motion
from irkit.imaging.screening import LEVEL_SLACK, Glance, Screen, is_heated, repeats
from irkit.imaging.warping import movement, warp

_LONGEST_BURST = 12
# With more than this share of a view's frames showing something else, nothing is the wall.
_MOST_STRAYS = 1 / 3
# A camera that moved in fewer than this share of its frames stood on a tripod.
_KNOCKED = 0.25
_NOTICEABLE_PX = 1.0


@dataclass(frozen=True, eq=False)
class Track:
    """Where each frame of a stack belongs.

    Attributes
    ----------
    views : ndarray
        The view that each frame shows; -1 where it is left out.
    transforms : ndarray
        (time, 3, 3): the homography from the first frame of its view to each frame, without the
        lens's distortion. It is exactly the identity where the camera stood still.
    doubts : ndarray
        (time, 2, 2): the covariance of where that puts a pixel. [pixels²]
    shape : (rows, columns)
        Of a frame.
    lens : Lens or None
        The one whose distortion was taken out, if any.
    stated : ndarray
        The view that each frame was said to show.
    blank, repeated, stray : ndarray
        The numbers of the frames left out, as they show nothing, copy an earlier one, or cannot
        be placed.
    names : tuple of str
        Each frame's file, where each has its own.
    """

    views: NDArray
    transforms: NDArray
    doubts: NDArray
    shape: tuple[int, int]
    lens: Lens | None
    stated: NDArray
    blank: NDArray
    repeated: NDArray
    stray: NDArray
    names: tuple[str, ...] = ()

    @cached_property
    def movement_px(self) -> NDArray:
        """How far each frame's pixels lie from those of its view's first, as an RMS."""
        return movement(self.transforms, self.shape)

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """What was left out or mended."""
        return tuple(self._caveats())

    def aligned(self, number: int, frame: Any) -> Any:
        """Return a frame as the first of its view saw the wall; NaN where it does not reach."""
        picture = as_image(as_picture(frame))
        if self.movement_px[number] > 0:
            picture = warp(picture, self.transforms[number], self.lens)
        return labelled_like(frame, picture)

    def _listed(self, numbers: NDArray) -> str:
        """Return some frames as a message names them."""
        named = [self.names[n] if self.names else str(n) for n in numbers[:8]]
        more = f" and {len(numbers) - 8} more" * (len(numbers) > 8)
        return ", ".join(named) + more + ", counting from 0" * (not self.names)

    def _caveats(self) -> Iterator[Caveat]:
        flaws = {
            "shutter_frames": (
                self.blank,
                "show nothing of the wall, as when the shutter is closed,",
            ),
            "repeated_frames": (
                self.repeated,
                "copy an earlier one, as those of a hung stream do,",
            ),
            "odd_frames": (
                self.stray,
                "cannot be laid on the others, as when the view is blocked,",
            ),
        }
        for code, (numbers, flaw) in flaws.items():
            if numbers.size:
                yield Caveat(code, f"Frames that {flaw} are left out: {self._listed(numbers)}.")
        if (mended := np.flatnonzero((self.views >= 0) & (self.views != self.stated))).size:
            yield Caveat(
                "views_reassigned",
                "Some frames show another view than their place in the sequence says, as when one "
                f"is missing. They were given to the view that they show: {self._listed(mended)}.",
            )
        knocks = []
        for view in range(self.views.max() + 1):
            own, said = (np.flatnonzero(each == view) for each in (self.views, self.stated))
            steps = self.transforms[own[1:]] @ np.linalg.inv(self.transforms[own[:-1]])
            moves = own[1:][movement(steps, self.shape) > _NOTICEABLE_PX]
            if moves.size <= _KNOCKED * steps.shape[0] and own.size > _LONGEST_BURST // 2:
                knocks += moves.tolist()
            if said[0] in self.stray and moves.size:
                yield Caveat(
                    "first_frame_left_out",
                    f"Points and shapes in pixels are taken to belong to {self._listed(own[:1])}, "
                    "as the first frame of its view is left out. Check them there.",
                )
        if knocks:
            yield Caveat(
                "camera_moved",
                f"The camera was moved by up to {self.movement_px.max():.0f} pixels, which was "
                f"followed. The first frames after a move are {self._listed(np.sort(knocks))}.",
            )


def track_frames(
    frames: Any,
    views: int | ArrayLike = 1,
    *,
    lens: Lens | None = None,
    motion: Motion = "perspective",
) -> Track:
    """Find the view that each frame shows and how the camera had moved, and mark flawed frames.

    The wall may warm or cool, and its contrasts may reverse. Frames from a tripod are left as they
    are, and a motion that the scene cannot reveal, such as one along a lone stud, is taken as zero.

    Parameters
    ----------
    frames : array_like or xarray.DataArray
        (time, row, column). A lazy stack is read a piece at a time. [°C]
    views : int or array_like
        How many views the frames pass through in turn; or the view of each, from 0, with -1 for
        frames to pass over. A frame that shows another view than this says is given to that one.
    lens : Lens, optional
        The camera's, whose distortion is taken out before frames are compared.
    motion : {"perspective", "rigid", "shift"}
        As for :func:`register`.

    Returns
    -------
    Track
        Each frame's view and movement, and the frames that are left out.

    Raises
    ------
    DataError
        If the frames of a view show different scenes.

    Examples
    --------
    >>> y, x = np.indices((60, 80))
    >>> studs = [20 - np.exp(-((x - at) ** 2) / 20) for at in (40, 40, 43)]
    >>> track_frames([*studs, np.full((60, 80), 24)]).movement_px.round(1)
    array([0., 0., 3., 0.])
    """
    stack = as_stack(frames)
    stated = _stated_views(views, len(stack))
    screen, numbers = Screen(stated), np.arange(len(stack))
    glances = [
        glance
        for span in spans(stack, "Reading frames")
        for glance in screen(numbers[span], as_image(stack[span]))
    ]
    files = frames.attrs.get("files", ()) if is_labelled(frames) else ()
    return follow(stack, stated, glances, lens, files, motion)


def follow(
    stack: Any,
    stated: NDArray,
    glances: Sequence[Glance],
    lens: Lens | None,
    files: Sequence[Any],
    motion: Motion = "perspective",
) -> Track:
    """Do the same for frames that have been screened, reading only those that are new."""
    lens = lens if lens and (lens.model == "fisheye" or any(lens.distortion)) else None
    count, shape, view_count = len(stack), frame_shape(stack), stated.max() + 1
    repeated = repeats(glances)
    repeated[[np.argmax(stated == view) for view in range(view_count)]] = False
    used = np.flatnonzero((stated >= 0) & ~repeated)
    like, said = np.array([each.like for each in glances])[used], stated[used]

    burst = len(used) <= _LONGEST_BURST * view_count and not is_heated(glances)
    follower = partial(Follower, Framing(shape, lens), motion, burst=burst)
    seen = _sightings(stack, like, stated, [follower()] * view_count)
    scenes = np.array([each.scene for each in seen])
    if 0 < len(set(scenes) - {-1}) < len(set(said[scenes >= 0])):  # the views look alike
        seen = _sightings(stack, like, stated, [follower() for _ in range(view_count)])
        scenes = np.array([each.scene for each in seen])
    shown = _views_shown(scenes, said)
    blank = np.zeros(len(used), bool)
    views, transforms = np.full(count, -1), np.tile(np.eye(3), (count, 1, 1))
    doubts = np.zeros((count, 2, 2))
    for view in range(view_count):
        own = np.flatnonzero(shown == view)
        blank[own] = _closed_shutter([seen[each] for each in own])
        own = own[~blank[own]]
        views[used[own]] = view
        if (placed := own[scenes[own] >= 0]).size:
            # The clicked points belong to the first frame that was said to be of this view.
            first = seen[placed[np.argmax(said[placed] == view)]].matrix
            nearest = [seen[each] for each in _latest(placed, own)]
            moves = np.array([each.matrix for each in nearest]) @ np.linalg.inv(first)
            moved = movement(moves, shape) > 1e-6
            transforms[used[own[moved]]] = moves[moved] / moves[moved, 2:, 2:]
            doubts[used[own]] = [each.doubt for each in nearest]

    names = (
        tuple(re.split(r"[/\\]", str(each))[-1] for each in files) if len(files) == count else ()
    )
    flawed = used[blank], np.flatnonzero(repeated), used[shown < 0]
    track = Track(views, transforms, doubts, shape, lens, stated, *flawed, names)
    for view in range(view_count):
        if (shown < 0)[said == view].mean() > _MOST_STRAYS or view not in views:
            raise _different_scenes(track, view)
    return track


def _stated_views(views: int | ArrayLike, count: int) -> NDArray:
    given = np.asarray(views)
    if given.dtype.kind in "iu" and given.ndim == 0 and 1 <= given <= count:
        return np.arange(count) % given
    whole = given.dtype.kind in "iu" and given.shape == (count,) and 0 <= given.max() < count
    if whole and set(given.tolist()) - {-1} == set(range(given.max() + 1)):
        return given.astype(int)
    raise DataError(
        f"views is the number of views, at most {count}; or the view of each of the {count} "
        "frames, counted from 0 with none left out."
    )


def _sightings(
    stack: Any, like: NDArray, stated: NDArray, followers: list[Follower]
) -> list[Sighting]:
    """Follow the frames that others are `like`. Only views with one follower exchange frames."""
    new, seen = np.unique(like), {}
    if len(new) == 1:  # there is nothing to compare
        return [Sighting(0, np.eye(3), np.zeros((2, 2)), np.nan, 0.0)] * len(like)
    for span in spans(stack, "Aligning frames"):
        if (numbers := new[(new >= span.start) & (new < span.stop)]).size:
            piece = as_image(stack[numbers[0] : numbers[-1] + 1])
            for number in numbers:
                follower = followers[view := stated[number]]
                found = follower.see(piece[number - numbers[0]], view)
                scene = found.scene * len(followers) + followers.index(follower)
                seen[number] = replace(found, scene=max(scene, -1))
    return [seen[number] for number in like]


def _views_shown(scenes: NDArray, said: NDArray) -> NDArray:
    """Return each frame's view by its scene; -1 where that is no view's."""
    main: dict[int, int] = {}
    for view in np.unique(said):
        own = scenes[(said == view) & (scenes >= 0) & ~np.isin(scenes, list(main))]
        if own.size:
            main[int(np.bincount(own).argmax())] = view
    # Frames change sides only after one is lost, so a scene's first frame tells its view.
    shown, free = np.full(len(scenes), -1), sorted(main.values())
    for first in sorted(np.argmax(scenes == scene) for scene in main):
        free.remove(view := said[first] if said[first] in free else free[0])
        shown[scenes == scenes[first]] = view
    for view in np.unique(said):
        vague, known = (np.flatnonzero((said == view) & each) for each in (scenes < 0, shown >= 0))
        shown[vague] = shown[_latest(known, vague)] if known.size else view
    return shown


def _latest(known: NDArray, numbers: NDArray) -> NDArray:
    """For each of `numbers`, the last of `known` up to it, or else the first."""
    return known[np.maximum(np.searchsorted(known, numbers, "right") - 1, 0)]


def _closed_shutter(seen: list[Sighting]) -> NDArray[np.bool_]:
    """Mark the blank frames of a view, unless its wall fades into them, as before a heating."""
    level, clarity = np.reshape([(each.level, each.clarity) for each in seen], (-1, 2)).T
    plainest = clarity.max(initial=0)
    blank = (clarity < min(1, plainest / 4)) & np.isfinite(level) & (plainest > 0.3)
    clear = np.flatnonzero(~blank & np.isfinite(level))
    numbers = np.flatnonzero(blank)
    breaks = (np.diff(numbers) > 1) | (np.abs(np.diff(level[numbers])) > LEVEL_SLACK)
    for run in np.split(numbers, np.flatnonzero(breaks) + 1) if numbers.size else ():
        sides = [(run[0], clear[clear < run[0]][::-1]), (run[-1], clear[clear > run[-1]])]
        sides = [(edge, beyond[:4]) for edge, beyond in sides if beyond.size]
        fades = []
        for edge, beyond in sides:
            step, trend = np.diff(level[[edge, beyond[0], beyond[-1]]])
            in_line = abs(step - 2 * trend) <= 2 * abs(trend) + LEVEL_SLACK
            heated = len(sides) == 1 and abs(trend) > LEVEL_SLACK / 2
            fades.append(in_line and (heated or clarity[beyond[0]] < 2))
        blank[run] = not all(fades)
    return blank


def _different_scenes(track: Track, view: int) -> DataError:
    strays = track.stray[track.stated[track.stray] == view]
    if not strays.size:
        return DataError(
            f"No frame shows view {view + 1}; those said to do so show another. Check the views."
        )
    return DataError(
        f"Some frames show another scene than the rest, and cannot be averaged with them: "
        f"{track._listed(strays)}. Leave them out, or give them a view of their own. For many "
        "different pictures, use the building method or `irkit batch`."
    )
