"""Where a study's views and shapes lie on the wall."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations
from textwrap import shorten
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from irkit import _released
from irkit.core import Caveat, DataError
from irkit.geometry import Face, Grid, Lens, Pose, Rectifier, Region, View
from irkit.geometry.faces import WALL, beside_edge, edge_axis, fold, lies_on
from irkit.geometry.region import MOSTLY, blanked
from irkit.io.toml_tables import suggestion
from irkit.study.file.schema import Study
from irkit.study.file.tables.faces import WALL_NAME
from irkit.study.file.tables.shapes import ShapeTable, ZoneTable
from irkit.study.scene.lens import study_lens
from irkit.study.scene.poses import study_faces, study_view
from irkit.study.scene.walk import Walk

_POOR_POSE_PX, _LARGEST_PIXEL_M = 2.0, 0.25
# A zone is warned of below this share in the pictures.
_WHOLLY_SEEN = 0.98


@dataclass(frozen=True, eq=False)
class ViewFrames:
    """A view, with the numbers of its frames and its resampling onto the wall."""

    name: str
    frames: NDArray
    rectifier: Rectifier


@dataclass(frozen=True, eq=False)
class Zone:
    """A zone on the wall's grid. `along_deg` is None where the picture must tell."""

    name: str
    kind: Literal["sound", "linear", "point"]
    region: Region
    along_deg: float | None = None
    warnings: tuple[Caveat, ...] = ()
    face: Face = WALL
    drawn: Region | None = None  # the whole shape, if excluded areas were cut out of `region`

    @property
    def place(self) -> str:
        """What messages call it."""
        return f"[[zones]] {self.name!r}"


@_released.attributes
class Layout:
    """The wall's grid and the views onto it.

    Attributes
    ----------
    grid : Grid
    metric : bool
        Whether the grid is in metres. With no view it is in the picture's pixels.
    unit : {"m", "px"}
    faces : dict of Face
        The wall and those beside it, by name. The grid holds them all, unfolded.
    views : list of ViewFrames
    seen : ndarray
        1 on the grid where any view reaches, NaN elsewhere.
    warnings : tuple of Caveat
    """

    def __init__(
        self, study: Study, frame_count: int, image_shape: tuple[int, int], walk: Walk | None = None
    ) -> None:
        self.study, self.metric = study, bool(study.views)
        self.unit = "m" if self.metric else "px"
        self._walk, self.faces = walk, study_faces(study)
        lens, doubts = study_lens(study, image_shape) if self.metric and not walk else (None, ())
        if walk:
            self.grid, self.views = walk.facade.grid, [_joined(study, walk.facade.grid)]
            # The camera's shading went before the pictures were joined.
            camera = study.camera.model_copy(update={"shading": False})
            self.study = study.model_copy(update={"camera": camera})
        elif self.metric:
            self.grid, self.views = _posed(study, lens, frame_count, image_shape)
        else:
            as_it_is = _unchanged(image_shape)
            self.grid = as_it_is.grid
            self.views = [ViewFrames("view 1", np.arange(frame_count), as_it_is)]
        reached = [view.rectifier.seen for view in self.views]
        self.seen = np.where(walk.facade.source >= 0 if walk else np.any(reached, 0), 1.0, np.nan)
        self.warnings = tuple(
            Caveat(
                "poor_pose",
                f"The points of the view {view.name!r} miss its pose by {residual:.1f} pixels. "
                "Check them, and the lens.",
            )
            for view in self.views
            if (residual := view.rectifier.view.residual_px or 0) > _POOR_POSE_PX
        )
        self.warnings += doubts
        if self.metric and self.grid.step > _LARGEST_PIXEL_M:
            width = self.grid.step * self.grid.shape[1]
            message = (
                f"One pixel spans {self.grid.step:.3g} m, which makes the wall {width:.0f} m wide. "
                "Check that all lengths are in metres, and not in millimetres."
            )
            self.warnings += (Caveat("large_pixels", message),)

    def leave_out(self, frames: NDArray) -> None:
        """Take the `frames` that do not show the wall as the others do out of their views."""
        self.views = [replace(s, frames=np.setdiff1d(s.frames, frames)) for s in self.views]
        listed = ", ".join(map(str, frames[:5])) + ", …" * (len(frames) > 5)
        message = (
            "Frames unlike those before and after them, as when someone stands in the picture, "
            f"are left out: {listed}, counting from 0."
        )
        self.warnings += (Caveat("odd_frames", message),)

    def region(self, table: ShapeTable, place: str, least_seen: float = MOSTLY) -> Region:
        """Return a shape on the grid, or an error that names its `place` in the study."""
        form, unit, coordinates = table.shape
        if unit == "m" and not self.metric:
            raise self.study.error(
                place, f"{form}_m needs a scale. Add a [[views]] table, or use {form}_px."
            )
        with self.study.at(place):
            region = self._outline(table, place)
            share = region.share_seen(self.seen, self.grid)
        if share < least_seen:
            left, right, bottom, top = self.grid.extent
            raise self.study.error(
                place,
                f"{'most of it' if share else 'it'} lies outside the picture, which spans "
                f"x {left:.4g} to {right:.4g} and y {top:.4g} to {bottom:.4g} "
                f"{self.unit}. Check {form}_{unit} = "
                f"{shorten(str(np.asarray(coordinates).tolist()), 200)}; y runs down.",
            )
        lying = self.face_at(region.centre)
        if (unit == "m" or table.face) and lying != (meant := table.face or WALL_NAME):
            raise self.study.error(
                place,
                f"it is given on {meant!r}, but lies beyond that face's edge, on {lying!r}. Check "
                f"{form}_{unit}, or name its face.",
            )
        return region

    def point(self, at: Sequence[float], unit: str, view: str | None, place: str) -> NDArray:
        """Return a point on the grid, or an error that names its `place` in the study."""
        if unit == "m" and not self.metric:
            raise self.study.error(place, "at_m needs a scale. Add [[views]], or use at_px.")
        point = np.array(at, float)
        if unit == "px" and self.metric:
            point = self.camera(view, place).to_wall(point)
        index = self.grid.to_index(point).round()
        if not ((index >= 0) & (index < self.grid.shape[::-1])).all():
            raise self.study.error(place, f"{list(at)} lies outside the picture; y runs down.")
        return point

    def areas(self, name: str) -> list[Region]:
        """Return the study's ``excluded`` or ``included`` areas, which may leave the picture."""
        regions = []
        for number, table in enumerate(getattr(self.study, name), 1):
            regions.append(self.region(table, f"[[{name}]] number {number}", least_seen=1e-9))
        return regions

    @cached_property
    def excluded(self) -> list[Region]:
        """The areas that the study says are not wall."""
        return self.areas("excluded")

    @property
    def beside(self) -> tuple[Face, ...]:
        """The faces other than the wall."""
        return tuple(self.faces.values())[1:]

    @cached_property
    def plain_wall(self) -> Region:
        """What stands for a sound zone: the whole picture, or the wall away from its edges."""
        if not self.beside:
            return Region.covering(self.grid)
        wall = np.isfinite(self.only_on(WALL, self.seen, self.grid))
        if not wall.any():
            raise self.study.error("[[views]]", "no view sees the wall. Check the poses and at_m.")
        points = fold(self.grid.points(), self.beside)
        distance = np.min([face.distance(points) for face in self.beside], axis=0)
        return Region.from_mask(wall & (distance >= np.median(distance[wall])), self.grid)

    def face_at(self, point: NDArray) -> str:
        """Return the name of the face on which a point of the grid lies."""
        on = (name for name, face in self.faces.items() if lies_on(face, point, self.beside))
        return next(on, WALL_NAME)

    def edge_near(self, ends: NDArray) -> tuple[tuple[str, str], tuple[float, float]]:
        """Return the faces of the edge nearest to a line on the grid, and the stretch beside it."""
        points = fold(ends, self.beside)
        if not self.beside or np.isnan(points).any():
            raise DataError("A junction lies along an edge of the room. Draw it on the faces.")
        distance = {name: face.distance(points).mean() for name, face in self.faces.items()}
        first, second = min(
            (p for p in combinations(self.faces, 2) if len({self.faces[n].axis for n in p}) > 1),
            key=lambda pair: distance[pair[0]] + distance[pair[1]],
        )
        along = points[:, edge_axis(self.faces[first], self.faces[second])]
        if np.ptp(along) < np.linalg.norm(ends[1] - ends[0]) / 2:
            raise DataError("That line crosses the edge. Draw a junction along it.")
        return (first, second), (float(along.min()), float(along.max()))

    def along_edge(self, faces: Sequence[str], along_m: ArrayLike | None) -> NDArray:
        """Return the ends on the grid of a stretch of an edge; by default of its middle half."""
        first, second = (self.faces[name] for name in faces)
        if along_m is None:
            seen = np.isfinite(self.only_on(first, self.seen, self.grid))
            along = fold(self.grid.points()[seen], self.beside)[:, edge_axis(first, second)]
            along_m = np.quantile(along, [0.25, 0.75]) if along.size else (np.nan, np.nan)
        return beside_edge(first, second, 0.0, along_m)

    def only_on(self, face: Face, image: NDArray, grid: Grid) -> NDArray:
        """Return a map with NaN on every other face."""
        if not self.beside:
            return image
        return np.where(lies_on(face, grid.points(), self.beside), image, np.nan)

    def zone(self, table: ZoneTable) -> Zone:
        """Return a zone on the grid."""
        region = self.region(table, f"[[zones]] {table.name!r}")
        named = {"vertical": 90.0, "horizontal": 0.0}
        along = named[table.along] if isinstance(table.along, str) else table.along
        if along is None and table.shape[0] == "line":
            # One row of pixels cannot show a direction: a line is drawn square to its bridge.
            dx, dy = region.vertices[1] - region.vertices[0]
            along = float(np.degrees(np.arctan2(dy, dx)) + 90) % 180
        caveats = []
        if (share := region.share_seen(self.seen, self.grid)) < _WHOLLY_SEEN:
            message = f"Only {share:.0%} of the zone {table.name!r} is in the picture."
            caveats.append(Caveat("zone_partly_seen", f"{message} That part stands for it all."))
        face = self.faces[self.face_at(region.centre)]
        is_surveyed = self.study.method == "survey"
        if self.beside and not is_surveyed and self._share_on(face, region) < _WHOLLY_SEEN * share:
            message = (
                f"The zone {table.name!r} reaches across an edge of the room. Keep it on one face, "
                "and measure the edge itself with [[junctions]]."
            )
            caveats.append(Caveat("zone_across_edge", message))
        is_measured = table.kind != "sound" and not is_surveyed
        if face != WALL and is_measured and not self.study.is_combined:
            raise self.study.error(
                f"[[zones]] {table.name!r}",
                'a bridge on another face needs method = "steady" with reference = "combined". Set '
                "those, or make that face the wall.",
            )
        zone = Zone(table.name, table.kind, region, along, tuple(caveats), face)
        return self._clear_of_excluded(zone) if self.excluded else zone

    def _clear_of_excluded(self, zone: Zone) -> Zone:
        """Cut the excluded areas out of a sound zone. A bridge's scan passes over them itself."""
        inside = zone.region.weights(self.grid) > 0.5
        rest = inside & np.isfinite(blanked(self.seen, self.grid, self.excluded))
        if inside.any() and not rest.any():
            raise self.study.error(zone.place, "it lies within an [[excluded]] area. Move one.")
        if zone.kind != "sound" or (rest == inside).all():
            return zone
        return replace(zone, region=Region.from_mask(rest, self.grid), drawn=zone.region)

    def _share_on(self, face: Face, region: Region) -> float:
        return region.share_seen(self.only_on(face, self.seen, self.grid), self.grid)

    def _outline(self, table: ShapeTable, place: str) -> Region:
        form, unit, coordinates = table.shape
        in_pixels = unit == "px" and self.metric
        view = (
            self.camera(table.view, place)
            if in_pixels or table.view
            else self.views[0].rectifier.view
        )

        def on_wall(points: NDArray) -> NDArray:
            face = self.faces[table.face or WALL_NAME]
            mapped = view.to_wall(points) if in_pixels else face.place(points)
            if not np.isfinite(mapped).all():
                raise DataError("it lies outside the picture, or beyond the wall's horizon.")
            return mapped

        if form == "line":
            return Region.line(on_wall(np.array(coordinates)), self.grid.step)
        drawn = Region.rectangle(coordinates) if form == "rect" else Region(coordinates)
        return Region(on_wall(drawn.outline(8) if in_pixels and view.lens else drawn.vertices))

    def camera(self, name: str | None, place: str = "[[views]]") -> View:
        """Return the view in whose pixels a shape is given: in a walk, that of one picture."""
        views: dict[str, View | None] = {view.name: view.rectifier.view for view in self.views}
        if self._walk:
            placed = self._walk.placement
            views = dict.fromkeys(views, placed.views[0])
            views |= zip(placed.names, placed.views, strict=True)
        if name is not None and name not in views:
            raise self.study.error(place, f"no view is named {name!r}. {suggestion(name, views)}")
        if (view := views[name or self.views[0].name]) is None:
            raise self.study.error(place, "its picture could not be placed. Name another in view.")
        return view


def view_of_each_frame(views: Sequence[ViewFrames], count: int) -> NDArray:
    """Return the number of the view of each of `count` frames; -1 where it belongs to none."""
    numbers = np.full(count, -1)
    for number, view in enumerate(views):
        numbers[view.frames] = number
    return numbers


@lru_cache(maxsize=2)
def _unchanged(image_shape: tuple[int, int]) -> Rectifier:
    """The resampling of pictures with no view, which all of a batch or a building share."""
    return Rectifier(View(None, Pose(np.eye(3))), Grid.of_pixels(image_shape), image_shape)


def _joined(study: Study, grid: Grid) -> ViewFrames:
    """A walk's one frame lies on the wall's grid already."""
    x, y = grid.to_index([0, 0])
    pose = Pose(np.array([[1 / grid.step, 0, x], [0, 1 / grid.step, y], [0, 0, 1]]))
    rectifier = Rectifier(View(None, pose), grid, grid.shape)
    return ViewFrames(study.views[0].name or "view 1", np.arange(1), rectifier)


def _posed(
    study: Study, lens: Lens | None, frame_count: int, image_shape: tuple[int, int]
) -> tuple[Grid, list[ViewFrames]]:
    names = [table.name or f"view {number}" for number, table in enumerate(study.views, 1)]
    views, selections = [], []
    taken = np.zeros(frame_count, bool)
    for name, table in zip(names, study.views, strict=True):
        frames = np.sort(np.arange(frame_count)[table.selection])
        with study.at(f"[[views]] {name!r}"):
            if not frames.size:
                raise DataError(
                    f"too few frames: frames = {table.frames!r} selects none of the {frame_count}. "
                    "Check it and [thermograms] files."
                )
            if taken[frames].any():
                raise DataError('shares frames with another view. Split them, as "0::2", "1::2".')
            views.append(study_view(table, study_faces(study), lens, image_shape))
        taken[frames] = True
        selections.append(frames)
    with study.at("[[views]]"):
        grid = Grid.covering(
            views, image_shape, size_m=study.wall.size_m, pixel_m=study.wall.pixel_m
        )
    rectifiers = [Rectifier(view, grid, image_shape) for view in views]
    for name, rectifier in zip(names, rectifiers, strict=True):
        if not rectifier.seen.any():
            raise study.error(f"[[views]] {name!r}", "sees none of the wall. Check its pose.")
    return grid, [ViewFrames(*parts) for parts in zip(names, selections, rectifiers, strict=True)]
