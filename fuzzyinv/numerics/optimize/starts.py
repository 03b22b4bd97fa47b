"""Where descents start when nobody gives a starting point or a scale."""

import math
from collections.abc import Iterable
from itertools import repeat

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.line import scan
from fuzzyinv.numerics.optimize.objective import TIE, Objective, Outcome, Point
from fuzzyinv.numerics.optimize.scans import local_minima
from fuzzyinv.numerics.values import Array

WIDE_RANGE = 100  # the ratio of its ends beyond which evenly spread points would all be too large
SIZE_STEPS = (3.0, 10.0, 30.0, 100.0, 1000.0)  # the ratios to 1 at which the size of the decisions is sought


def scatter(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: multiples of the powers of a generalised golden ratio.

    They are the same in every release, and do not need `scipy.stats`, which is slow to import.
    """
    ratio = 2.0
    for _ in range(40):  # the ratio has all its digits by then
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1


def _placed(
    objective: Objective, case: Point, shares: Iterable[float], size: float, decades: float = 0
) -> Point:
    """The point of `case` that lies these `shares` of the way through its ranges.

    An infinite range counts from `decades` below `size` to as many above, away from its finite end.
    """
    x = list(case)
    for axis, share in zip(objective.free, shares, strict=False):
        low, high = objective.axes[axis].ends
        distance = size * 10 ** (decades * (2 * share - 1))
        if math.isinf(low):
            x[axis] = min(high, size) - distance
        elif math.isinf(high):
            x[axis] = low + distance
        else:
            x[axis] = low + share * (high - low)
    return tuple(x)


def central(objective: Objective, case: Point) -> tuple[Point, float]:
    """The best point of `case` with each finite range at its middle and all others of one size; that size."""

    def at_size(size: Point) -> Outcome:
        return Outcome(objective.outcome(_placed(objective, case, repeat(0.5), size[0])).value)

    profile = scan(Objective(at_size, [Choose(0, math.inf)], objective.noise), (1.0,), 0, SIZE_STEPS)
    at_ends = profile[min(profile)], profile[max(profile)]

    def shows_scale(size: float) -> bool:
        """A minimum that is level with an end of the scan does not: the values may fall for ever.

        Nor does one that is worse than the least size, as on the plateau of production that never stops.
        """
        level = any(math.isclose(end, profile[size], rel_tol=TIE * objective.noise) for end in at_ends)
        return profile[size] < at_ends[0] and not level

    size = next(filter(shows_scale, local_minima(objective, profile)), 1.0)
    return _placed(objective, case, repeat(0.5), size), size


def scattered(objective: Objective, case: Point, count: int, size: float, decades: float) -> list[Point]:
    """`count` scattered points of `case`, the best first. Infinite ranges spread `decades` round `size`."""
    shares = scatter(count, len(objective.free))
    # The optimum in Choose(0, 1e9) may lie very near its low end, so every other point is spread by ratios.
    for column, axis in enumerate(objective.free):
        low, high = objective.axes[axis].ends
        if 0 <= low < high / WIDE_RANGE < math.inf:
            shares[1::2, column] = (10**decades * max(high, 1)) ** (shares[1::2, column] - 1)
    points = [_placed(objective, case, row, size, decades) for row in shares.tolist()]
    return sorted(points, key=objective.rank)
