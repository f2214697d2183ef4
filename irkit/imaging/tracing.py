"""Growing a ridge's points into straight lines, in compiled loops. Lengths are in pixels."""

import math

import numpy as np
from numpy.typing import NDArray

from irkit.core.compiled import kernel

# How far a line's points may lie off it, turn from it, and lie apart.
_OFF_LINE, _TURN_DEG, _GAP, _BRIDGED_GAP = 1.0, 20.0, 4, 30
# Each round's fit aims the next, which can then look further.
_REACHES = (5.0, 12.0, 30.0, 80.0, math.inf)
_STRIDE = 16
_X, _Y, _NORMAL_X, _NORMAL_Y, _HEIGHT = range(5)


def trace_lines(
    image: NDArray,
    points: NDArray,
    normals: NDArray,
    heights: NDArray,
    shortest: float,
    apart: float,
) -> list[NDArray]:
    """Return the numbers of the points on each line, the line of the highest seed first.

    The `points` lie on ridges of `image`, in the order of their pixels. Lines are grown from seeds
    that lie `apart`, and are kept if they span `shortest`.
    """
    table = np.column_stack([points, normals, heights]).astype(float, order="C")
    lines, members, near = np.zeros((3, len(points)), np.intp)
    tried, places = np.zeros(len(points), bool), np.zeros(len(points))
    seeds, limits = np.argsort(-heights), (float(shortest), float(apart))
    count = _trace(image, table, seeds, *limits, lines, tried, members, near, places)
    return [np.flatnonzero(lines == number) for number in range(1, count + 1)]


@kernel
def _trace(
    image: NDArray,
    points: NDArray,
    seeds: NDArray,
    shortest: float,
    apart: float,
    lines: NDArray,
    tried: NDArray,
    members: NDArray,
    near: NDArray,
    places: NDArray,
) -> int:
    """Give each point in `lines` the number of its line, from 1. The arrays after it are spare."""
    total = 0
    for seed in seeds:
        if tried[seed]:
            continue
        members[0], count, span = seed, 1, 0.0
        x, y = points[seed, _X], points[seed, _Y]
        line = x, y, points[seed, _NORMAL_X], points[seed, _NORMAL_Y]
        for reach in _REACHES:
            found = _gather(points, lines, seed, line, reach, near, places)
            first, last = _unbroken(image, points, near, places, found)
            if last - first <= max(count, 2):
                break
            count = last - first
            for number in range(count):
                members[number] = near[first + number]
            line, span = _fit(points, members, count)
        total += span >= shortest
        for number in range(count):
            tried[members[number]] = True
            if span >= shortest:
                lines[members[number]] = total
        # Seeds beside this run would only grow into it again.
        first, last = _rows_around(points, seed, apart)
        for each in range(first, last):
            tried[each] |= max(abs(points[each, _X] - x), abs(points[each, _Y] - y)) < apart
    return total


@kernel
def _rows_around(points: NDArray, seed: int, reach: float) -> tuple[int, int]:
    """The run of points outside which none is within `reach` of the seed's height."""
    first, last, y = seed, seed, points[seed, _Y]
    reach += 1  # as a point lies up to half a pixel off its row
    while first > 0 and points[first, _Y] > y - reach:
        first -= _STRIDE
    while last < len(points) and points[last, _Y] < y + reach:
        last += _STRIDE
    return max(first, 0), min(last, len(points))


@kernel
def _gather(
    points: NDArray,
    lines: NDArray,
    seed: int,
    line: tuple[float, float, float, float],
    reach: float,
    near: NDArray,
    places: NDArray,
) -> int:
    """List in order the free points `near` a line, and their `places` along it from the seed."""
    (x, y, nx, ny), count = line, 0
    seed_x, seed_y = points[seed, _X], points[seed, _Y]
    aside = abs((seed_x - x) * nx + (seed_y - y) * ny) + _OFF_LINE
    first, last = _rows_around(points, seed, reach + aside)
    for each in range(first, last):
        if abs((points[each, _X] - x) * nx + (points[each, _Y] - y) * ny) >= _OFF_LINE:
            continue
        cosine = abs(points[each, _NORMAL_X] * nx + points[each, _NORMAL_Y] * ny)
        place = (points[each, _X] - seed_x) * ny - (points[each, _Y] - seed_y) * nx
        if lines[each] or cosine <= math.cos(math.radians(_TURN_DEG)) or abs(place) >= reach:
            continue
        at, count = count, count + 1
        while at and places[at - 1] > place:
            near[at], places[at] = near[at - 1], places[at - 1]
            at -= 1
        near[at], places[at] = each, place
    return count


@kernel
def _unbroken(
    image: NDArray, points: NDArray, near: NDArray, places: NDArray, count: int
) -> tuple[int, int]:
    """The run of points `near` a line that joins the seed, also through a crossing or a hole."""
    first = 0
    for each in range(count):
        first = each if abs(places[each]) < abs(places[first]) else first
    last = min(first + 1, count)
    while first and _joins(image, points, near, places, first):
        first -= 1
    while last < count and _joins(image, points, near, places, last):
        last += 1
    return first, last


@kernel
def _joins(image: NDArray, points: NDArray, near: NDArray, places: NDArray, at: int) -> bool:
    """Whether the ridge stays high between one of the points `near` a line and the one before."""
    gap, start, end = places[at] - places[at - 1], near[at - 1], near[at]
    if not _GAP < gap < _BRIDGED_GAP:
        return gap <= _GAP
    lowest, top, steps = math.inf, -math.inf, int(gap) - 1
    for step in range(steps + 1):
        x = points[start, _X] + (points[end, _X] - points[start, _X]) * step / steps
        y = points[start, _Y] + (points[end, _Y] - points[start, _Y]) * step / steps
        x, y = min(max(x, 0.0), image.shape[1] - 1.0), min(max(y, 0.0), image.shape[0] - 1.0)
        i, j = int(y), int(x)
        below, right = min(i + 1, image.shape[0] - 1), min(j + 1, image.shape[1] - 1)
        upper = image[i, j] + (x - j) * (image[i, right] - image[i, j])
        lower = image[below, j] + (x - j) * (image[below, right] - image[below, j])
        value = upper + (y - i) * (lower - upper)
        lowest = value if value < lowest else lowest  # a hole does not count
        top = value if step % steps == 0 and value > top else top
    return lowest >= top - min(points[start, _HEIGHT], points[end, _HEIGHT]) / 2


@kernel
def _fit(
    points: NDArray, members: NDArray, count: int
) -> tuple[tuple[float, float, float, float], float]:
    """The centre and the normal of the line through the first `members`, and their span on it."""
    x = y = xx = xy = yy = low = high = 0.0
    for number in range(count):
        x, y = x + points[members[number], _X] / count, y + points[members[number], _Y] / count
    for number in range(count):
        dx, dy = points[members[number], _X] - x, points[members[number], _Y] - y
        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    angle = math.atan2(2 * xy, xx - yy) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    for number in range(count):
        place = (points[members[number], _X] - x) * cos + (points[members[number], _Y] - y) * sin
        low, high = min(low, place), max(high, place)
    return (x, y, -sin, cos), high - low
