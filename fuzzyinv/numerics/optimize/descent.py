"""From a start to the local minimum, which may lie on a bound, a constraint, a kink or a jump."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from fuzzyinv.numerics.optimize.bisection import is_between_jumps, line_minimum_between_jumps
from fuzzyinv.numerics.optimize.coordinates import Coordinates, rough_axes, scale_at, stepped
from fuzzyinv.numerics.optimize.frugal import FrugalSlopes
from fuzzyinv.numerics.optimize.kinks import own_breaks, smooth_piece
from fuzzyinv.numerics.optimize.line import line_minimum
from fuzzyinv.numerics.optimize.newton import STEP, newton
from fuzzyinv.numerics.optimize.objective import NO_VALUE, UNBOUNDED, Objective, Outcome, Point, moved
from fuzzyinv.numerics.optimize.slsqp import Ended, constrained_descent, is_worse
from fuzzyinv.numerics.optimize.unbounded import limit_of

MOST_ROUNDS = 25
MOVED = 0.1  # a share; searches from the same start share their points, whose stock a `RateModel` keeps
MOST_POINTS = 200_000  # along one kink; two curved kinks at once take some tens of thousands


def descend(objective: Objective, x: Point, depth: int) -> Ended:
    """The local minimum below `x`.

    A smooth minimum takes one round. Otherwise each axis is searched alone, and then the descent follows
    up to `depth` curved kinks or jumps at once.
    """
    for _ in range(MOST_ROUNDS):
        x, converged = _between_breaks(objective, x)
        if not converged:
            x, converged = smooth_descent(objective, x, objective.free)
        if not converged:
            x, converged = _between_breaks(objective, x)
        if converged or objective.violation(x):
            return Ended(x, True)
        before = objective.value(x)
        for axis in objective.free:
            x = line_minimum(objective, x, axis)

        rough = rough_axes(objective, x, objective.free)
        limit = limit_of(objective, x)
        if limit and not limit.edge:
            x = smooth_descent(objective, x, _but(objective.free, [limit.axis])).point
            if limit_of(objective, x):  # the other axes did not bring it back
                return Ended(x, True)
        else:
            x = smooth_descent(objective, x, _but(objective.free, rough)).point

        curved = _curved_kink(objective, x, rough)
        at_rest = curved is None
        if curved is not None and depth:
            x, at_rest = _follow_kink(objective, x, curved, depth)
        if objective.value(x) >= before - 10 * objective.tolerance(before):
            return Ended(x, at_rest)
    return Ended(x, False)


def smooth_descent(objective: Objective, x: Point, axes: Sequence[int]) -> Ended:
    """Descend along `axes` as if the function were smooth. It has converged if that reached a minimum."""
    # At 0, a range from 0 to inf has no scale. The scan along that axis tries every scale.
    axes = [axis for axis in axes if x[axis] or objective.axes[axis].ends != (0, math.inf)]
    if not axes or objective.outcome(x).value == math.inf or objective.value(x) < UNBOUNDED:
        return Ended(x, True)
    if objective.outcome(x).constraints:
        x, converged = constrained_descent(objective, x, axes)
        if objective.violation(x):
            return Ended(x, False)
        if converged and rough_axes(objective, x, objective.free):  # a constraint holds it, or a kink does
            return Ended(x, not rough_axes(objective.unconstrained(), x, objective.free))
    return _newton_descent(objective, x, axes)


def _newton_descent(objective: Objective, x: Point, axes: Sequence[int]) -> Ended:
    """Newton's method along `axes`. It has converged if it reached a smooth minimum."""
    coordinates = Coordinates(objective, x, axes)
    function = coordinates.for_newton(objective.value)
    frugal = FrugalSlopes(function, coordinates.low, coordinates.high, objective.noise)
    reached = newton(
        function,
        coordinates.start[None],
        np.array([objective.value(x)]),
        coordinates.low,
        coordinates.high,
        objective.noise,
        frugal,
    )
    ended = Ended(coordinates.point(reached.x[0]), bool(reached.converged[0]))
    if ended.converged and list(axes) == objective.free:
        objective.smooth.add(ended.point)
    return ended


def _but(axes: Sequence[int], held: Sequence[int]) -> list[int]:
    return [axis for axis in axes if axis not in held]


def _between_breaks(objective: Objective, x: Point) -> Ended:
    """Descend under constraints, where some axes lie on breaks of their own, as items in one store may.

    It has converged once neither side of their kinks gains.
    """
    if not objective.outcome(x).constraints or objective.value(x) < UNBOUNDED:
        return Ended(x, False)
    for _ in range(MOST_ROUNDS):
        breaks = own_breaks(objective, x)
        if not breaks:
            break
        sides = []
        for upwards in (True, False):
            piece = smooth_piece(objective, x, breaks, upwards)
            start = piece.stretched(x, list(breaks), 1.0)  # which brings it within the narrower ranges
            sides.append(smooth_descent(piece, start, piece.free))
        best = min((side.point for side in sides), key=objective.rank)
        if is_worse(objective, best, x):
            break
        if not is_worse(objective, x, best):
            return Ended(best, all(side.converged for side in sides))
        x = best
    return Ended(x, False)


def _curved_kink(objective: Objective, x: Point, rough: Sequence[int]) -> int | None:
    """An axis whose kink or jump shifts when another moves, as a price break on demand(price)·cycle does."""
    for axis, other in permutations(rough, 2):
        scale = scale_at(objective, x, axis)
        for step in (-STEP, STEP):
            on_kink = line_minimum(objective, stepped(objective, x, other, step), axis)
            shift = scale.to_u(on_kink[axis]) - scale.to_u(x[axis])
            if abs(shift) > 10 * math.sqrt(objective.noise):  # more than a line search may be off by
                return axis
    return None


def _follow_kink(objective: Objective, x: Point, axis: int, depth: int) -> Ended:
    """Slide along a kink or a jump that no one axis can follow.

    For any values of the other coordinates, a line search puts this one back on the kink. What it
    finds there is a smooth function of those others, which an ordinary descent can minimise.
    """
    budget = len(objective.known) + MOST_POINTS
    line_search = line_minimum
    if is_between_jumps(lambda at: objective.value(moved(x, axis, at)), x[axis], objective.noise):
        line_search = line_minimum_between_jumps

    start = x  # of each line search. It moves with the kink, or a long slide would lose that

    def on_the_kink(y: Point) -> Outcome:
        nonlocal start
        if len(objective.known) > budget:
            return NO_VALUE
        found = line_search(objective, moved(y, axis, start[axis]), axis)
        has_moved = not math.isclose(found[axis], start[axis], rel_tol=MOVED)
        if has_moved and objective.value(found) < objective.value(start):
            start = found
        return Outcome(objective.value(found))

    # A line search leaves its result with two digits fewer.
    along_kink = Objective(on_the_kink, objective.axes, 100 * objective.noise)
    along_kink.free = _but(objective.free, [axis])
    y, converged = descend(along_kink, x, depth - 1)
    y = line_search(objective, moved(y, axis, start[axis]), axis)
    return Ended(y, converged and len(objective.known) <= budget)
