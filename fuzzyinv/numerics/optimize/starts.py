"""Where descents start when nobody gives a starting point or a scale."""

import math

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.line import local_minima, scan
from fuzzyinv.numerics.optimize.objective import Objective, Outcome, Point
from fuzzyinv.numerics.values import Array

SIZE_STEPS = (3.0, 10.0, 30.0, 100.0, 1000.0)  # the ratios to 1 at which the size of the decisions is sought


def scatter(count: int, dimensions: int) -> Array:
    """Points that fill the unit cube evenly: multiples of the powers of a generalised golden ratio.

    They are the same in every release, and do not need `scipy.stats`, which is slow to import.
    """
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1


def _placed(choice: Choose, share: float, size: float) -> float:
    """`share` of the way through a finite range; `size` away from the finite end of an infinite one."""
    if math.isinf(choice.low):
        return math.copysign(size, share - 0.5) if math.isinf(choice.high) else choice.high - size
    return choice.low + (size if math.isinf(choice.high) else share * (choice.high - choice.low))


def central(objective: Objective, case: Point, size: float) -> Point:
    """The point of `case` with each finite range at its middle, and the infinite ones at `size`."""
    pairs = zip(case, objective.axes, strict=True)
    return tuple(at if choice.options else _placed(choice, 0.5, size) for at, choice in pairs)


def likely_sizes(objective: Objective, case: Point) -> tuple[float, float]:
    """The typical size of a decision, and the size at which the `central` point is best."""

    def at_size(size: Point) -> Outcome:
        return Outcome(objective.outcome(central(objective, case, size[0])).value)

    profile = scan(Objective(at_size, [Choose(0, math.inf)], objective.noise), (1.0,), 0, SIZE_STEPS)
    # A minimum that is level with an end of the scan shows no scale: the values may fall for ever.
    ends = profile[min(profile)], profile[max(profile)]
    minima = local_minima(objective, profile)
    inner = (size for size in minima if not np.isclose(ends, profile[size], 100 * objective.noise, 0).any())
    return next(inner, 1.0), min(profile, key=profile.__getitem__)


def scattered(objective: Objective, case: Point, count: int, size: float, decades: float) -> list[Point]:
    """`count` scattered points of `case`, the best first.

    Infinite ranges are spread over `decades` on each side of `size`. In every other point a finite range
    is spread over as many decades too, as the optimum in `Choose(0, 1e9)` may lie very near its low end.
    """
    points = []
    for k, shares in enumerate(scatter(count, len(objective.free)).tolist()):
        x = list(case)
        for axis, share in zip(objective.free, shares, strict=True):
            choice = objective.axes[axis]
            exponent = 2 * (abs(2 * share - 1) if choice.ends == (-math.inf, math.inf) else share) - 1
            if k % 2 and 0 <= choice.low < choice.high / 100:
                share = (10**decades * max(choice.high, 1)) ** (share - 1)
            x[axis] = _placed(choice, share, size * 10 ** (decades * exponent))
        points.append(tuple(x))
    return sorted(points, key=objective.rank)
