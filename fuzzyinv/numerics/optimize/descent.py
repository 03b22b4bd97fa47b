"""From a start to the local minimum, which may lie on a bound, a constraint, a kink or a jump."""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import permutations

import numpy as np
import scipy

from fuzzyinv.numerics.optimize.landscape import Chart, Landscape, Outcome, Point, moved
from fuzzyinv.numerics.optimize.limits import limit_of
from fuzzyinv.numerics.optimize.line import lowest
from fuzzyinv.numerics.optimize.newton import STEP, Slopes, differences, newton
from fuzzyinv.numerics.values import Array

MOST_ROUNDS = 25
MOST_POINTS = 200_000  # along one kink


class _Spent(Exception):
    """Following a kink has taken too many points."""


def descend(land: Landscape, x: Point, depth: int) -> tuple[Point, bool]:
    """The local minimum below `x`, and whether the descent came to rest.

    A smooth minimum takes one round. Otherwise each axis is searched alone, and then the descent follows
    up to `depth` curved kinks or jumps at once.
    """
    everything = range(len(x))
    for _ in range(MOST_ROUNDS):
        x, converged = glide(land, x, everything)
        if converged or land.violation(x):
            return x, True
        before = land.height(x)
        for axis in _rough(land, x, land.height) or everything:
            x = lowest(land, x, axis)
            if abs(x[axis]) >= land.farthest:
                break
        if (limit := limit_of(land, x)) and not limit.edge:
            # The other coordinates may yet bring it back.
            x, _ = glide(land, x, [axis for axis in everything if axis != limit.axis])
            if limit_of(land, x):
                return x, True
        rough = _rough(land, x, land.height)
        x, _ = glide(land, x, [axis for axis in everything if axis not in rough])
        for axis in everything:
            x = lowest(land, x, axis) if axis not in rough else x
        crossing = _crossing(land, x, rough)
        followed = crossing is None
        if crossing is not None and depth:
            x, followed = _follow(land, x, crossing, depth)
        if land.height(x) >= before - 10 * land.blur(before):
            return x, followed
    return x, False


def glide(land: Landscape, x: Point, free: Sequence[int]) -> tuple[Point, bool]:
    """Descend in the `free` coordinates as if all were smooth, and say whether that reached a minimum."""
    # At 0, an endless range has no scale. The scan along that axis tries every scale.
    free = [i for i in free if x[i] or land.axes[i].low < 0 or land.axes[i].high < math.inf]
    if not free:
        return x, True
    if land.outcome(x).value == math.inf:
        return x, False
    if land.constrained:
        x, converged = _constrained(land, x, free)
        if land.violation(x):
            return x, False
        if converged and _rough(land, x, land.height):  # a constraint holds it, or a kink does
            return x, not set(free) & set(_rough(land, x, lambda point: land.outcome(point).value))
    x, converged = polish(land, x, free)
    held = [i for i in free if x[i] in land.axes[i].ends]
    if not 0 < len(held) < len(free):
        return x, converged
    # Differences beside a bound cost the other coordinates digits, so those go on alone.
    x, converged = polish(land, x, [i for i in free if i not in held])
    inward = (_nudged(land, x, i, side) for i in held for side in (-1 / 100, 1 / 100))
    return x, converged and min(map(land.height, inward)) >= land.height(x) - land.blur(land.height(x))


def _nudged(land: Landscape, x: Point, axis: int, steps: float) -> Point:
    """`x`, moved along one axis by so many of Newton's difference steps, within the range."""
    ruler = land.ruler(x, axis)
    return moved(x, axis, ruler.to_x(ruler.to_u(x[axis]) + steps * STEP))


def polish(
    land: Landscape, x: Point, free: Sequence[int], slopes: Callable[[Chart, Array], Slopes] | None = None
) -> tuple[Point, bool]:
    """Newton's method in the `free` coordinates. `slopes(chart, u)` may give it its derivatives."""
    chart = Chart(land, x, free)
    reached = newton(
        chart.lifted(land.height),
        chart.start[None],
        np.array([land.height(x)]),
        chart.low,
        chart.high,
        land.noise,
        (lambda rows, u: slopes(chart, u)) if slopes else None,
    )
    return chart.point(reached.x[0]), bool(reached.converged[0])


def _rough(land: Landscape, x: Point, function: Callable[[Point], float]) -> list[int]:
    """The axes along which `function` has a kink, a jump or an edge beside `x`."""
    found = []
    for axis in range(len(x)):
        chart = Chart(land, x, [axis])
        slopes = differences(
            chart.lifted(function), np.arange(1), chart.start[None], chart.low, chart.high, land.noise
        )
        if slopes.rough.any():
            found.append(axis)
    return found


def _follow(land: Landscape, x: Point, axis: int, depth: int) -> tuple[Point, bool]:
    """Slide along a kink or a jump that no one axis can follow.

    For any values of the other coordinates, a line search puts one coordinate back on the kink. What it
    finds there is a smooth function of those others, which an ordinary descent can minimise.
    """

    budget = land.count + MOST_POINTS

    def on_the_kink(others: Point) -> Point:
        if land.count > budget:
            raise _Spent
        return lowest(land, (*others[:axis], x[axis], *others[axis:]), axis)

    axes = [*land.axes[:axis], *land.axes[axis + 1 :]]
    ridge = Landscape(lambda others: Outcome(land.height(on_the_kink(others))), axes, 100 * land.noise)
    try:
        others, converged = descend(ridge, x[:axis] + x[axis + 1 :], depth - 1)
        return min(on_the_kink(others), x, key=land.height), converged
    except _Spent:
        return x, False


def _crossing(land: Landscape, x: Point, rough: Sequence[int]) -> int | None:
    """An axis whose kink or jump shifts when another coordinate moves, if there is one."""
    for axis, other in permutations(rough, 2):
        across = land.ruler(x, axis)
        for side in (-1, 1):
            aside = _nudged(land, x, other, side)
            shift = abs(across.to_u(lowest(land, aside, axis)[axis]) - across.to_u(x[axis]))
            if shift > max(1e-6, 10 * math.sqrt(land.noise)):
                return axis
    return None


def _constrained(land: Landscape, x: Point, free: Sequence[int]) -> tuple[Point, bool]:
    """SciPy's SLSQP, twice, since its first answer gives the right scales for the second."""
    converged = False
    for _ in range(2):
        found, converged = _slsqp(land, x, free, margin=1e-11)
        if land.violation(found):  # two constraints that make an equation leave no room for a margin
            found, converged = _slsqp(land, x, free, margin=0)
        gap = land.height(found) - land.height(x)
        if land.rank(found) < land.rank(x) or gap < 1e-9 * abs(land.height(x)) < math.inf:
            x = found
        else:
            return x, False
    return x, converged


def _slsqp(land: Landscape, x: Point, free: Sequence[int], margin: float) -> tuple[Point, bool]:
    chart, first = Chart(land, x, free), land.outcome(x)
    at_start = np.array([first.value, *first.constraints])

    def outcome(u: Array) -> Array:
        """The value and the constraints. Where there is no value, they are as at the start, but worse."""
        value, constraints = land.outcome(chart.point(u))
        if value == math.inf:
            return np.array([first.value + 1e3 * (abs(first.value) + 1), *first.constraints])
        if len(constraints) != len(first.constraints):
            constraints = (min(constraints, default=1.0),) * len(first.constraints)
        return np.array([value, *constraints])

    # Each is measured by how much it changes when the coordinates change by 1.
    steps = 0.01 * np.eye(len(free))
    near = [chart.point(u) for u in (*(chart.start + steps), *(chart.start - steps))]
    priced = [u for u, point in zip([*steps, *-steps], near, strict=True) if land.violation(point) < math.inf]
    scale = 100 * np.max(
        [np.abs(outcome(chart.start + u) - at_start) for u in priced] or [0 * at_start], axis=0
    )
    scale = np.where(scale > 0, scale, np.abs(at_start) + 1)
    with warnings.catch_warnings():
        # An older SciPy oversteps a bound by a rounding error, steps back, and warns of it.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        result = scipy.optimize.minimize(
            lambda u: (outcome(u)[0] - first.value) / scale[0],
            chart.start,
            method="SLSQP",
            jac="3-point",
            bounds=scipy.optimize.Bounds(chart.low, chart.high),
            constraints={"type": "ineq", "fun": lambda u: outcome(u)[1:] / scale[1:] - margin},
            options={"ftol": max(1e-14, land.noise / 100), "maxiter": 100},
        )
    u = np.where(result.x < chart.low + 1e-10, chart.low, result.x)
    u = np.where(u > chart.high - 1e-10, chart.high, u)
    found = chart.point(u)
    if not margin and (outcome(u)[1:] / scale[1:] > -1e-10).all():
        land.tolerated.add(found)
    return found, bool(result.success)
