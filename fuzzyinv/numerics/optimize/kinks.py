"""Finding just where a function jumps or has a kink, even if no minimum of a line lies there.

Under a shared limit an item may sit on its price break only because the others have made room.
"""

import math
from itertools import combinations, product
from typing import NamedTuple

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.bisection import LEAST_JUMP
from fuzzyinv.numerics.optimize.coordinates import rough_axes, stepped
from fuzzyinv.numerics.optimize.line import LAST_DIGITS
from fuzzyinv.numerics.optimize.newton import STEP
from fuzzyinv.numerics.optimize.objective import Objective, Point, moved

APART = 0.01  # two breaks lie apart if a step across one changes a step across the other by less than this


class Break(NamedTuple):
    """The nearest numbers on the two sides of a jump. At a kink they are the same."""

    left: float
    right: float


def located(objective: Objective, x: Point, axis: int, left: float, right: float) -> Break:
    """The jump or the kink between two numbers on a line through `x`.

    Of a span's left, middle and right halves, it lies in the one that is least straight.
    """

    def bend(span: tuple[float, float]) -> float:
        start, end = span
        places = (start, (start + end) / 2, end)
        first, middle, last = (objective.value(moved(x, axis, at)) for at in places)
        return abs(first - 2 * middle + last)

    least = LEAST_JUMP * objective.noise * abs(objective.value(moved(x, axis, left)))
    while right - left > LAST_DIGITS * max(-left, right):
        middle = (left + right) / 2
        if not least < bend((left, right)) < math.inf:
            return Break(middle, middle)
        halves = [(left, middle), ((left + middle) / 2, (middle + right) / 2), (middle, right)]
        left, right = max(halves, key=bend)
    return Break(left, right)


def own_breaks(objective: Objective, x: Point) -> dict[int, Break]:
    """By axis, the breaks beside `x`, constraints aside. Empty unless each depends on its own axis alone."""
    plain = objective.unconstrained()
    rough = rough_axes(plain, x, objective.free)
    if not all(_lie_apart(plain, x, *pair) for pair in combinations(rough, 2)):
        return {}
    breaks = {}
    for axis in rough:
        below, above = (stepped(plain, x, axis, step)[axis] for step in (-4 * STEP, 4 * STEP))
        breaks[axis] = located(plain, x, axis, below, above)
    return breaks


def smooth_piece(objective: Objective, x: Point, breaks: dict[int, Break], upwards: bool) -> Objective:
    """The objective with each of `breaks` as an end of its range, so that it is smooth.

    Of a jump it keeps the side on which `x` lies. Of a kink it keeps the upper side, or else the lower.
    """
    axes = list(objective.axes)
    for axis, (left, right) in breaks.items():
        keeps_upper = upwards if left == right else x[axis] > left
        if keeps_upper:
            axes[axis] = Choose(right, axes[axis].high)
        else:
            axes[axis] = Choose(axes[axis].low, left)
    return objective.narrowed(axes)


def _lie_apart(objective: Objective, x: Point, first: int, second: int) -> bool:
    """Whether a step along one axis changes the value alike, whichever way the other has stepped."""
    changes = []
    gaps = []
    for one, other in product((-2 * STEP, 2 * STEP), repeat=2):
        aside = stepped(objective, x, second, other)
        here = objective.value(stepped(objective, x, first, one)) - objective.value(x)
        there = objective.value(stepped(objective, aside, first, one)) - objective.value(aside)
        changes.append(abs(here))
        gaps.append(abs(there - here))
    return all(gap <= APART * max(changes) < math.inf for gap in gaps)
