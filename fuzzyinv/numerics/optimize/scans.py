"""Looking for other minima, and for jumps, along the lines and rays through a point."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.bisection import lowest_at_jumps
from fuzzyinv.numerics.optimize.line import Profile, line_minimum, scan
from fuzzyinv.numerics.optimize.objective import Objective, Point, moved

BISECTIONS = 6  # of a gap that may hide a price break; they narrow the widest to a few percent
FINEST = 0.005  # a narrower gap is left alone; two price breaks may be a few percent apart
WORTH = 1e-9  # a gap is bisected only if it may gain this share; the noise of a flat stretch cannot
NEAR_EDGE = 10  # times the least value; a falling demand can make the cost rise so, and then fall to its end
STRETCH = 1.2  # the factor by which coordinates grow together, to see what each adds to the value
STIFF = 0.9  # a coordinate that causes this share of that rise, as a price does, is left out of the group


def other_minima(objective: Objective, x: Point, axis: int, steps: Sequence[float]) -> list[Point]:
    """The other local minima on the line through `x` along one axis, roughly, the lowest first."""
    profile = scan(objective, x, axis, steps)
    low, high = objective.axes[axis].ends
    more = []
    if high - low < math.inf:  # ratios alone would leave most of the range unseen, if `x` is near its low end
        more = np.linspace(low, high, len(steps) + 1).tolist()
    for _ in range(BISECTIONS + 1):
        for at in more:
            profile[at] = objective.value(moved(x, axis, at))
        more = _doubtful_gaps(profile)
        if not more:
            break
    profile |= lowest_at_jumps(objective, x, axis, profile)
    return [moved(x, axis, at) for at in local_minima(objective, profile) if at != x[axis]]


def local_minima(objective: Objective, profile: Profile) -> list[float]:
    """The numbers at which the values stop falling, the lowest first."""
    numbers = sorted(profile)
    values = [math.inf, *(profile[at] for at in numbers), math.inf]
    falls = [after < before - objective.tolerance(after) for before, after in pairwise(values)]
    found = [at for k, at in enumerate(numbers) if falls[k] and not falls[k + 1]]
    return sorted(found, key=profile.__getitem__)


@np.errstate(all="ignore")
def _doubtful_gaps(profile: Profile) -> list[float]:
    """The middles of the gaps that may hide a better point: at the feasible set's edge, or behind a jump.

    A convex stretch hides none. Elsewhere the slope on each side is continued into this gap. It is the more
    hopeful slope of two gaps, since the nearer may hold the next price break.
    """
    x, y = np.transpose(sorted(profile.items()))
    left, right = x[:-1], x[1:]
    width = right - left
    least = y.min()

    slope = np.diff(y) / width
    padded = np.concatenate([[np.nan, np.nan], slope, [np.nan, np.nan]])
    before, after = padded[1:-3], padded[3:-1]
    falling = np.fmin(before, padded[:-4])
    rising = np.fmax(after, padded[4:])
    hope = np.fmin(y[:-1] + falling * width, y[1:] - rising * width)
    not_convex = (before > slope) | (slope > after)
    jump = not_convex & (hope < least - WORTH * abs(least))

    # An edge counts if the values beside it are like the least: a very long cycle merely fails to integrate.
    promising = np.fmin(y[:-1], y[1:]) < least + NEAR_EDGE * abs(least)
    edge = np.isinf(slope) & (left * right != 0) & promising

    wide = width > FINEST * np.maximum(-left, right)
    middles = np.where(left > 0, np.sqrt(left * right), left + width / 2)
    return middles[(jump | edge) & wide].tolist()


def growing_together(objective: Objective, x: Point) -> Iterator[list[int]]:
    """Groups of axes that are worth scanning as they grow by a common factor, the largest first.

    A longer cycle may reach a price break, and yet pay only if its stock lasts longer too, while the price
    must stay. No range tells a time from a price. So each group is the one before, less the axis whose
    growth costs most.
    """

    def rise(axes: Sequence[int]) -> float:
        grown = objective.stretched(x, axes, STRETCH)
        return objective.outcome(grown).value - objective.outcome(x).value

    group = [axis for axis in objective.free if x[axis] > 0]
    while len(group) > 1:
        smaller = min(([other for other in group if other != axis] for axis in group), key=rise)
        is_stiff = 0 <= rise(smaller) < (1 - STIFF) * rise(group)
        if not is_stiff:
            yield group
        group = smaller


def scaled_minima(objective: Objective, x: Point, axes: Sequence[int], steps: Sequence[float]) -> list[Point]:
    """The other local minima as the coordinates along `axes` grow, or shrink, by a common factor."""

    def scaled(factor: Point) -> Point:
        y = list(objective.stretched(x, axes, factor[0]))
        for axis in axes:
            y[axis] = min(y[axis], max(objective.farthest, x[axis]))
        return tuple(y)

    ray = Objective(lambda factor: objective.outcome(scaled(factor)), [Choose(0, math.inf)], objective.noise)
    return [scaled(line_minimum(ray, factor, 0)) for factor in other_minima(ray, (1.0,), 0, steps)]
