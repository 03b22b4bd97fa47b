"""From a start to the local minimum, which may lie on a bound, a constraint, a kink or a jump."""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import compress, permutations

import numpy as np
import scipy

from fuzzyinv.numerics.optimize.line import line_minimum
from fuzzyinv.numerics.optimize.newton import STEP, Slopes, newton
from fuzzyinv.numerics.optimize.objective import NO_VALUE, Coordinates, Objective, Outcome, Point, moved
from fuzzyinv.numerics.optimize.unbounded import limit_of
from fuzzyinv.numerics.values import Array

Term = tuple[list[int], Callable[[Point], float]]
"""One term of a sum: the axes that it reads, and its value at a point."""

MOST_ROUNDS = 25
MOST_POINTS = 200_000  # along one kink; two curved kinks at once take some tens of thousands
MARGIN = 1e-11  # SLSQP aims this far inside the constraints, so that its answer meets them
BAND = 1e-5  # along an equation SLSQP may stall, so it first follows a band this wide
PENALTY = 1e3  # times the value, for a point that has none: SLSQP cannot take inf, and backs away from this
PROBE = 0.01  # the step in the coordinates by which the value and the constraints are scaled for SLSQP


def descend(objective: Objective, x: Point, depth: int) -> tuple[Point, bool]:
    """The local minimum below `x`, and whether the descent came to rest.

    A smooth minimum takes one round. Otherwise each axis is searched alone, and then the descent follows
    up to `depth` curved kinks or jumps at once.
    """
    for _ in range(MOST_ROUNDS):
        x, converged = smooth_descent(objective, x, objective.free)
        if converged or objective.violation(x):
            return x, True
        before = objective.value(x)
        for axis in objective.free:
            x = line_minimum(objective, x, axis)
        rough = _rough_axes(objective, x, objective.value)
        limit = limit_of(objective, x)
        held = [limit.axis] if limit and not limit.edge else rough
        x, _ = smooth_descent(objective, x, [axis for axis in objective.free if axis not in held])
        if held is not rough and limit_of(objective, x):  # the other axes did not bring it back
            return x, True
        axis_of_kink = _curved_kink(objective, x, rough)
        followed = axis_of_kink is None
        if axis_of_kink is not None and depth:
            x, followed = _follow_kink(objective, x, axis_of_kink, depth)
        if objective.value(x) >= before - 10 * objective.tolerance(before):
            return x, followed
    return x, False


def smooth_descent(objective: Objective, x: Point, axes: Sequence[int]) -> tuple[Point, bool]:
    """Descend along `axes` as if the function were smooth, and say whether that reached a minimum."""
    # At 0, a range from 0 to inf has no scale. The scan along that axis tries every scale.
    axes = [axis for axis in axes if x[axis] or objective.axes[axis].ends != (0, math.inf)]
    if not axes or objective.outcome(x).value == math.inf:
        return x, True
    if objective.outcome(x).constraints:
        x, converged = _constrained(objective, x, axes)
        if objective.violation(x):
            return x, False
        if converged and _rough_axes(objective, x, objective.value):  # a constraint holds it, or a kink does
            return x, not _rough_axes(objective, x, lambda point: objective.outcome(point).value)
    return newton_descent(objective, x, axes)


def newton_descent(
    objective: Objective, x: Point, axes: Sequence[int], terms: Sequence[Term] = ()
) -> tuple[Point, bool]:
    """Newton's method along `axes`, and whether it reached a smooth minimum.

    If the objective is a sum of `terms` that each read few axes, their derivatives are taken one by one,
    which takes far fewer evaluations. `axes` must then be all the axes.
    """
    coordinates = Coordinates(objective, x, axes)
    size = len(axes)

    def summed(rows: Array, u: Array) -> Slopes:
        total = Slopes(np.zeros((1, size)), np.zeros((1, size, size)), np.zeros((1, size), dtype=bool))
        for reads, term in terms:
            found = Coordinates(objective, x, reads).slopes(term, u[:, reads])
            total.gradient[:, reads] += found.gradient
            total.hessian[0][np.ix_(reads, reads)] += found.hessian[0]
            total.rough[:, reads] |= found.rough
        return total

    reached = newton(
        coordinates.for_newton(objective.value),
        coordinates.start[None],
        np.array([objective.value(x)]),
        coordinates.low,
        coordinates.high,
        objective.noise,
        summed if terms else None,
    )
    return coordinates.point(reached.x[0]), bool(reached.converged[0])


def _rough_axes(objective: Objective, x: Point, function: Callable[[Point], float]) -> list[int]:
    """The axes along which `function` has a kink, a jump or an edge beside `x`."""
    coordinates = Coordinates(objective, x, objective.free)
    return list(compress(objective.free, coordinates.slopes(function, coordinates.start[None]).rough[0]))


def _curved_kink(objective: Objective, x: Point, rough: Sequence[int]) -> int | None:
    """An axis whose kink or jump shifts when another moves, as a price break on demand(price)·cycle does."""
    for axis, other in permutations(rough, 2):
        across = objective.scale(x, axis)
        along = objective.scale(x, other)
        for step in (-STEP, STEP):
            aside = moved(x, other, along.to_x(along.to_u(x[other]) + step))
            shift = across.to_u(line_minimum(objective, aside, axis)[axis]) - across.to_u(x[axis])
            if abs(shift) > 10 * math.sqrt(objective.noise):  # more than a line search may be off by
                return axis
    return None


def _follow_kink(objective: Objective, x: Point, axis: int, depth: int) -> tuple[Point, bool]:
    """Slide along a kink or a jump that no one axis can follow, and say whether that came to rest.

    For any values of the other coordinates, a line search puts this one back on the kink. What it
    finds there is a smooth function of those others, which an ordinary descent can minimise.
    """
    budget = len(objective.known) + MOST_POINTS

    def on_the_kink(y: Point) -> Outcome:
        if len(objective.known) > budget:
            return NO_VALUE
        return Outcome(objective.value(line_minimum(objective, y, axis)))

    # A line search leaves its result with two digits fewer.
    along_kink = Objective(on_the_kink, objective.axes, 100 * objective.noise)
    along_kink.free = [other for other in objective.free if other != axis]
    y, converged = descend(along_kink, x, depth - 1)
    return line_minimum(objective, y, axis), converged and len(objective.known) <= budget


def _constrained(objective: Objective, x: Point, axes: Sequence[int]) -> tuple[Point, bool]:
    """SciPy's SLSQP, twice, since its first answer gives the right scales for the second."""
    for _ in range(2):
        found, converged = _slsqp(objective, x, axes, MARGIN)
        if objective.violation(found):  # two constraints that make an equation leave no room for a margin
            near, _ = _slsqp(objective, x, axes, -BAND)
            found, converged = _slsqp(objective, near, axes, -MARGIN)
        as_good = math.isclose(objective.value(found), objective.value(x), rel_tol=100 * MARGIN)
        if objective.rank(found) > objective.rank(x) and not as_good:
            return x, False
        x = found
    return x, converged


def _slsqp(objective: Objective, x: Point, axes: Sequence[int], margin: float) -> tuple[Point, bool]:
    """One run of SLSQP from `x`, and whether it succeeded."""
    coordinates = Coordinates(objective, x, axes)
    first = objective.outcome(x)
    at_start = np.array([first.value, *first.constraints])

    def outcome(u: Array, worse: float = PENALTY * (abs(first.value) + 1)) -> Array:
        """The value and the constraints. Where there is no value, they are as at the start, but `worse`."""
        value, constraints = objective.outcome(coordinates.point(u))
        # A formula may list a constraint in one branch only. The line searches can cross to the other.
        if value == math.inf or len(constraints) != len(first.constraints):
            value, constraints = first.value + worse, first.constraints
        return np.array([value, *constraints])

    # Each is measured by how much it changes when a coordinate changes by 1.
    steps = PROBE * np.eye(len(axes))
    changes = [outcome(coordinates.start + step, worse=0) - at_start for step in (*steps, *-steps)]
    unit = np.abs(changes).max(axis=0) / PROBE
    unit = np.where(unit > 0, unit, np.abs(at_start) + 1)
    with warnings.catch_warnings():
        # An older SciPy oversteps a bound by a rounding error, steps back, and warns of it.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        result = scipy.optimize.minimize(
            lambda u: (outcome(u)[0] - first.value) / unit[0],
            coordinates.start,
            method="SLSQP",
            jac="3-point",
            bounds=scipy.optimize.Bounds(coordinates.low, coordinates.high),
            constraints={"type": "ineq", "fun": lambda u: outcome(u)[1:] / unit[1:] - margin},
            tol=max(1e-14, objective.noise / 100),
        )
    found = coordinates.point(result.x)
    if margin < 0 and (outcome(result.x) / unit > -10 * MARGIN)[1:].all():
        objective.tolerated.add(found)
    return found, result.success
