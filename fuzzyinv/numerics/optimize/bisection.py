"""Seeing jumps in the values along a line, and closing in on them.

A discount may begin just before a lorry is full, or exactly then. The cost is low only between the two jumps,
and a scan steps over that. It does see their sum as one jump, and bisection of that must land between them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.optimize.line import Profile, line_minimum, scan
from fuzzyinv.numerics.optimize.objective import Objective, Point, moved

LEAST_JUMP = 1000  # times the noise
NARROW = 0.25  # across a gap that is a larger share of its numbers, many a smooth curve seems to jump
MOST_JUMPS = 8  # of one line are bisected, since a cost per pallet has hundreds
CLOSE = 0.008  # a share of a number; a line search or a grid may pass over a dip that is so narrow
SHORT_STEPS = (1.05, 1.15, 1.3, 1.5, 1.75)  # of a scan for jumps that were last seen close by
WIDEST = 1e9  # the ratio of the outermost numbers beside a gap, at which their logarithms keep some digits
ORDER = 4  # the highest of the divided differences. It shows slighter breaks, but only those that lie apart
SUDDEN = 3  # times; a smooth cost's differences change by less from one gap to the next


class Sides(NamedTuple):
    """A few numbers on each side of a jump, the nearest first."""

    below: list[float]
    above: list[float]


class Bisection(NamedTuple):
    """The number with the lowest value that it met; and the one on the jump, if there is a jump."""

    lowest: float
    lower_side: float | None


@np.errstate(all="ignore")
def gaps_with_breaks(profile: Profile) -> list[Sides]:
    """The gaps of `profile` that seem to hold a jump or a kink, those with the lowest values first."""
    # Two steps of a scan may meet but for rounding, and have no slope between them.
    distinct = {f"{at:.9g}": at for at in profile if at and profile[at] < math.inf}
    numbers = sorted(distinct.values())
    values = np.array([profile[at] for at in numbers])
    logs = np.log(np.abs(numbers))  # in log x, both x and 1/x are nearly cubics across the steps of a scan
    slopes = np.diff(values) / np.diff(logs)

    # Across a clear jump, the slope is beyond those of both its neighbours.
    rises = np.diff(slopes)
    clear = 1 + np.flatnonzero(rises[:-1] * rises[1:] < 0)
    points_a_side = dict.fromkeys(clear.tolist(), 2)

    # A slight one, or a kink, shows in the divided differences that span it, beside the two that just do not.
    differences = slopes
    for order in range(2, ORDER + 1):
        differences = np.diff(differences) / (logs[order:] - logs[:-order])
        sizes = np.abs(differences).tolist()
        for k in range(order, len(sizes) - 1):
            if sizes[k - order + 1] > SUDDEN * sizes[k - order] and sizes[k] > SUDDEN * sizes[k + 1]:
                points_a_side[k] = order

    gaps = []
    for k in sorted(points_a_side, key=lambda k: min(values[k], values[k + 1])):
        count = points_a_side[k]
        around = numbers[k + 1 - count : k + 1 + count]
        if 1 / WIDEST < around[0] / around[-1] < WIDEST:
            gaps.append(Sides(below=around[:count][::-1], above=around[count:]))
    return gaps


def _continued(value: Callable[[float], float], numbers: Sequence[float], at: float) -> float:
    """The polynomial in log x through the values at `numbers`, `at` another, by Neville's scheme."""
    logs = [math.log1p((number - at) / at) for number in numbers]
    values = list(map(value, numbers))
    for order in range(1, len(numbers)):
        for k in range(len(numbers) - order):
            share = logs[k] / (logs[k] - logs[k + order])
            values[k] += share * (values[k + 1] - values[k])
    return values[0]


def bisected(objective: Objective, x: Point, axis: int, gap: Sides) -> Bisection:
    """Halve a gap on a line through `x`, down to the last digit or until it turns out to be smooth."""

    def value(at: float) -> float:
        return objective.value(moved(x, axis, at))

    below, above = gap
    least = LEAST_JUMP * objective.noise * abs(value(below[0]))
    lowest = min(below[0], above[0], key=value)
    while below[0] < (middle := (below[0] + above[0]) / 2) < above[0]:
        from_below = _continued(value, below, middle)
        from_above = _continued(value, above, middle)
        if abs(from_above - from_below) <= least or value(middle) == math.inf:
            return Bisection(lowest, lower_side=None)
        # A gain within the noise would lead to the very edge, across which rounding may take a policy.
        if value(middle) < value(lowest) - objective.tolerance(value(lowest)):
            lowest = middle
        if abs(value(middle) - from_below) < abs(value(middle) - from_above):
            below = [middle, *below[:-1]]
        else:
            above = [middle, *above[:-1]]
    return Bisection(lowest, lower_side=min(below[0], above[0], key=value))


def lowest_at_jumps(objective: Objective, x: Point, axis: int, profile: Profile) -> Profile:
    """The lowest point of each jump that shows where `profile` is fine enough to tell one from a bend."""
    gaps = gaps_with_breaks(profile)
    narrow = [gap for gap in gaps if math.isclose(gap.below[0], gap.above[0], rel_tol=NARROW)]
    numbers = [bisected(objective, x, axis, gap).lowest for gap in narrow[:MOST_JUMPS]]
    return {at: objective.value(moved(x, axis, at)) for at in numbers}


def is_between_jumps(value: Callable[[float], float], at: float, noise: float) -> bool:
    """Whether a function jumps up on both sides of a number, within `CLOSE` of it."""
    here = value(at)
    for side in (1, -1):
        near, far = (value(at * (1 + side * steps * CLOSE)) for steps in (1, 2))
        if not near - here > max(2 * (far - near), LEAST_JUMP * noise * abs(here)):
            return False
    return True


def line_minimum_between_jumps(objective: Objective, x: Point, axis: int) -> Point:
    """The same as `line_minimum`, but it also looks between jumps that are close together."""
    profile = scan(objective, x, axis, SHORT_STEPS)
    profile |= lowest_at_jumps(objective, x, axis, profile)
    return line_minimum(objective, moved(x, axis, min(profile, key=profile.__getitem__)), axis)
