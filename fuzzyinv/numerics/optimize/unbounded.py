"""Telling a minimum from a place where the search merely had to stop."""

import math
from typing import NamedTuple

from fuzzyinv.numerics.optimize.coordinates import scale_at
from fuzzyinv.numerics.optimize.objective import FARTHEST, UNBOUNDED, Objective, Point, clipped, moved

NEAR = 1e-3  # a point is at an open end if it is within this share of the range from it
NEARER = (8, 1e3, 1e6)  # times; rounding gives (exp(x) - 1)/x false minima all the way from 1e-9 to 1e-15
JUST_BEYOND = 1.001  # the ratios at which a minimum is checked towards infinity
WELL_BEYOND = 4
EDGE = 1e-6  # a point is on the edge of the function's domain if there is no value within this share of it
SETTLES = (
    0.9  # at a hundredth of the distance from an edge, a root gains less than this share; a logarithm all
)
SLIGHT = 1e-6  # a gain of this share of the value, so near an edge, may be rounding error


class Limit(NamedTuple):
    """Along `axis` the values keep falling towards `end`, where there is none.

    That is an end of the axis, which may be infinite, or else an `edge` of the function's domain within it.
    At a `steep` edge the values do not settle.
    """

    axis: int
    end: float
    edge: bool = False
    steep: bool = False


def limit_of(objective: Objective, x: Point) -> Limit | None:
    """Why the feasible point `x`, at which a descent ended, is no true minimum; None if it is one."""
    infinite = objective.infinite_axes(x)
    # Each alone, and then all together, as when a cycle's stock and its shortage both grow.
    for axis in infinite:
        if _runs_away(objective, x, [axis]):
            return Limit(axis, x[axis] * math.inf)
    if infinite and (_runs_away(objective, x, infinite) or objective.value(x) < UNBOUNDED):
        # The message names the axis whose shrinking by 1% costs most.
        axis = max(infinite, key=lambda one: objective.outcome(objective.stretched(x, [one], 0.99)).value)
        return Limit(axis, x[axis] * math.inf)
    for axis in objective.free:
        for end in objective.axes[axis].ends:
            if limit := _against(objective, x, axis, end):
                return limit
    return None


def _runs_away(objective: Objective, x: Point, axes: list[int]) -> bool:
    """Whether the values fall without end as these coordinates grow together, if only below the noise."""
    value = objective.value(x)
    tolerance = 10 * objective.tolerance(value) + 1e-300

    def rise(factor: float) -> float:
        return objective.value(objective.stretched(x, axes, factor)) - value

    if any(abs(x[axis]) >= objective.farthest for axis in axes):
        return rise(JUST_BEYOND) <= tolerance and rise(1e-6) > 0
    if rise(WELL_BEYOND) > tolerance or rise(JUST_BEYOND) > tolerance:
        return False
    if rise(WELL_BEYOND) < -tolerance:
        return True
    # It is flat here. Bisect for where that begins: 5 + exp(-x) flattens gradually, and has no minimum,
    # while max(3 - x, 0) flattens all at once, and has one.
    sloping = 1 / FARTHEST**2
    flat = 1.0
    while flat > 1.02 * sloping:  # to 2%; the rise is then taken 5% before that place
        middle = math.sqrt(sloping * flat)
        if rise(middle) > tolerance:
            sloping = middle
        else:
            flat = middle
    return tolerance < rise(0.95 * sloping) < 100 * tolerance


def _against(objective: Objective, x: Point, axis: int, end: float) -> Limit | None:
    """The limit, if the function has no value just beyond `x` on the way to `end`."""
    at = x[axis]
    choice = objective.axes[axis]

    def value(number: float) -> float:
        return objective.outcome(moved(x, axis, clipped(number, choice))).value

    here = value(at)
    # An open end, as of (exp(x) - 1)/x at 0, if the values do not rise on the way there.
    if abs(end - at) < NEAR * min(choice.high - choice.low, 1) and value(end) == math.inf:
        nearer = [value(end + (at - end) / factor) for factor in NEARER]
        if nearer[0] == math.inf or min(nearer) <= here + objective.tolerance(here):
            return Limit(axis, end)
    if x in objective.smooth:
        return None
    step = math.copysign(EDGE * (abs(at) or scale_at(objective, x, axis).unit), end - at)
    if value(at + step) < math.inf:
        return None
    far, near, nearest = (value(at - step / factor) for factor in (1, 100, 10_000))
    steep = near - nearest > max(SETTLES * (far - near), SLIGHT * abs(here))
    return Limit(axis, clipped(at + step, choice), edge=True, steep=steep)
