"""Where descents start when nobody gives a starting point or a scale."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.landscape import FARTHEST, Landscape, Point, Ruler
from fuzzyinv.numerics.optimize.line import survey, valleys
from fuzzyinv.numerics.values import Array


def scatter(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: multiples of the powers of a generalised golden ratio.

    They are the same in every release, and do not need `scipy.stats`, which is slow to import.
    """
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1


def _placed(axis: Choose, share: float, size: float) -> float:
    """`share` of the way through a finite range; `size` away from the finite end of an endless one."""
    if math.isinf(axis.low) and math.isinf(axis.high):
        return math.copysign(size, share - 0.5)
    if math.isinf(axis.low):
        return axis.high - size
    return axis.low + (size if math.isinf(axis.high) else share * (axis.high - axis.low))


def central(land: Landscape, reach: float) -> tuple[list[Point], float]:
    """Starts with each finite range at its middle and the endless ones all of one size, and that size."""

    def point(size: float) -> Point:
        return tuple(_placed(axis, 0.5, size) for axis in land.axes)

    if all(axis.high - axis.low < math.inf for axis in land.axes):
        return [point(1)], 1.0
    sizes_ruler = Ruler.around(1.0, Choose(0, math.inf), FARTHEST)
    ladder = [3.0, 10.0, 30.0, 100.0, 1000.0]
    values = survey(lambda size: land.outcome(point(size)).value, 1.0, sizes_ruler, ladder, land.noise)
    sizes = valleys(values, land.noise)
    sizes.sort(key=lambda size: not min(values) < size < max(values))  # an inner valley shows the scale
    inner = bool(sizes) and min(values) < sizes[0] < max(values)
    scale = sizes[0] if inner else 1.0
    return [point(min(size, reach * max(scale, 1.0))) for size in sizes], scale


def scattered(land: Landscape, count: int, size: float, decades: float) -> list[Point]:
    """Of `count` scattered points, those that beat their neighbours, the best first.

    Endless ranges are spread over `decades` on each side of `size`. In every other point a finite range
    is spread over as many decades too, as its optimum may lie very near its low end.
    """
    dimensions = len(land.axes)
    unit = scatter(count, dimensions)
    points = [_spread(land.axes, shares, size, decades, k % 2 == 1) for k, shares in enumerate(unit.tolist())]
    order = sorted(range(count), key=lambda k: land.rank(points[k]))
    starts = []
    for place, k in enumerate(order[: count // 4 + 1]):
        distances = np.linalg.norm(unit[order] - unit[k], axis=1)
        neighbours = np.argsort(distances, kind="stable")[: dimensions + 2]
        if neighbours.min() >= place and land.violation(points[k]) < math.inf:
            starts.append(points[k])
    return starts


def _spread(
    axes: Sequence[Choose], shares: list[float], size: float, decades: float, by_ratio: bool
) -> Point:
    point = []
    for axis, share in zip(axes, shares, strict=True):
        two_sided = math.isinf(axis.low) and math.isinf(axis.high)
        exponent = 2 * (abs(2 * share - 1) if two_sided else share) - 1
        if by_ratio and 0 <= axis.low < axis.high / 100 < math.inf:
            share = 10 ** (decades * (share - 1))
        point.append(_placed(axis, share, size * 10 ** (decades * exponent)))
    return tuple(point)
