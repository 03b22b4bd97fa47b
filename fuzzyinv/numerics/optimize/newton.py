"""Newton's method on finite differences, from many starts at once, for coordinates of order 1.

It finds where the slope vanishes, which fixes far more digits than comparing values can. SciPy's
minimisers take one start a call, and leave the seventh digit to the processor.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.values import Array

STEP = 1e-3  # of the differences; a quartic over it leaves the gradient ten digits
LONGEST_WAY = 5.0  # a start that has gone so far may be running away
MOST_STEPS = 30
SETTLED = STEP / 30  # after a step this short, the next would be in the ninth digit
SHORTENINGS = 0.25 ** np.arange(6)  # of a step that does not gain
FLAT = 1e-12  # the least curvature, as a share of the greatest; a decision may change nothing
KINK = 1 / 30  # for exp(u) the cubic term is 1/3000 of the square one; at a kink they are alike

OFFSETS = np.array([[1, -1, 2, -2], [1, 2, 3, 4], [-1, -2, -3, -4]])
"""In steps, the points along an axis: in the open, beside the lower bound, and beside the upper."""

FITS = np.linalg.inv(OFFSETS[..., None] ** np.arange(1, 5))
"""For each of those, the matrix from the changes at the points to the coefficients of a quartic."""

Function = Callable[[Array, Array], Array]
"""Takes the numbers of some starts, and points by start, point and coordinate. Gives the points' values."""


class Slopes(NamedTuple):
    """For each start: the gradient, the Hessian, and the coordinates along which it is not smooth."""

    gradient: Array
    hessian: Array
    rough: Array


class Reached(NamedTuple):
    """For each start: where it ended, the value there, and whether that is a smooth minimum."""

    x: Array
    value: Array
    converged: Array


def offsets_at(x: Array, low: Array, high: Array) -> Array:
    """For each coordinate, which row of `OFFSETS` keeps its points between `low` and `high`."""
    near_low = x < low + 2 * STEP
    near_high = x > high - 2 * STEP
    return np.where(near_low == near_high, 0, np.where(near_low, 1, 2))


@np.errstate(invalid="ignore", over="ignore")
def differences(function: Function, rows: Array, x: Array, low: Array, high: Array, noise: float) -> Slopes:
    """The slopes at each row of `x`, from values between `low` and `high`, of relative error `noise`.

    Along each axis a quartic is fitted through `x` and four more points. Those lie on both sides, or all on
    the inner side beside a bound, so that a minimum near a bound keeps its digits.
    """
    count, n = x.shape
    kinds = offsets_at(x, low, high)
    offsets = OFFSETS[kinds]
    first, second = np.nonzero(np.tri(n, k=-1))  # each pair of axes

    # The moves from x: none, then four along each axis, then two across each pair of axes.
    along = offsets[..., None] * np.eye(n)[:, None]
    across = along[:, first, :2] + along[:, second, :2]
    moves = np.hstack([np.zeros((count, 1, n)), along.reshape(count, -1, n), across.reshape(count, -1, n)])
    values = function(rows, x[:, None] + STEP * moves)
    change = values[:, 1:] - values[:, :1]
    change_along = change[:, : 4 * n].reshape(count, n, 4)
    change_across = change[:, 4 * n :].reshape(count, -1, 2)
    linear, square, cubic, quartic = np.einsum("mnij,mnj->imn", FITS[kinds], change_along)

    # A smooth function is nearly a parabola over so short a span. One with a kink or a jump is not.
    error = noise * np.abs(values[:, :1])
    excess = np.abs(cubic) + 2 * np.abs(quartic)
    allowed = KINK * (np.abs(square) + STEP * np.abs(linear)) + 4 * error
    smooth = np.isfinite(excess) & (excess <= allowed)

    mixed = change_across - change_along[:, first, :2] - change_along[:, second, :2]
    mixed /= offsets[:, first, :2] * offsets[:, second, :2]
    hessian = 2 * square[..., None] * np.eye(n)
    hessian[:, first, second] = hessian[:, second, first] = mixed.mean(axis=2)
    idle = np.abs(linear) + np.abs(square) <= error / 10  # it changes nothing but the noise
    return Slopes(np.where(idle, 0, linear / STEP), hessian / STEP**2, rough=~smooth)


def newton(
    function: Function,
    x: Array,
    value: Array,
    low: Array,
    high: Array,
    noise: float,
    slopes: Callable[[Array, Array], Slopes] | None = None,
    stride: float = 1.0,
) -> Reached:
    """Descend from each row of `x`, where the function has `value`. Infeasible points have the value inf.

    A start stops, unconverged, at a kink, a jump or the edge of the feasible set. `slopes(rows, x)` may
    replace `differences`, to give them more cheaply. No move is longer than `stride` along a principal axis
    of the curvature.
    """
    if slopes is None:
        slopes = partial(differences, function, low=low, high=high, noise=noise)
    starts = x
    x = x.astype(float)
    value = value.astype(float)
    converged = np.zeros(len(x), dtype=bool)
    rows = np.arange(len(x))  # the starts that are still descending
    for _ in range(MOST_STEPS):
        if not rows.size:
            break
        found = slopes(rows, x[rows])
        smooth = ~found.rough.any(axis=1) & np.isfinite(found.hessian).all(axis=(1, 2))
        rows = rows[smooth]
        gradient = found.gradient[smooth]
        move = newton_step(x[rows], gradient, found.hessian[smooth], low, high, stride)
        converged[rows] = np.abs(move).max(axis=1) < SETTLED
        bar = _bar(value[rows], gradient, move, noise)

        stuck = rows  # those for which no share of the move has gained yet
        for share in SHORTENINGS:
            if not stuck.size:
                break
            trial = np.clip(x[stuck] + share * move, low, high)
            reached = function(stuck, trial[:, None])[:, 0]
            better = reached <= bar
            x[stuck[better]] = trial[better]
            value[stuck[better]] = reached[better]
            stuck, move, bar = stuck[~better], move[~better], bar[~better]

        going_on = ~converged & (np.abs(x - starts).max(axis=1) < LONGEST_WAY)
        going_on[stuck] = False
        rows = rows[going_on[rows]]
    return Reached(x, value, converged)


def _bar(value: Array, gradient: Array, move: Array, noise: float) -> Array:
    """The value that each move must reach. A short one may lose a little; any other must beat the noise."""
    error = noise * np.abs(value)
    # Comparing values cannot judge a move that promises less than the noise, so that may be longer.
    slight = np.abs((gradient * move).sum(axis=1)) < 10 * error
    short = np.abs(move).max(axis=1) < np.where(slight, 30 * STEP, STEP)
    return np.where(short, value + 10 * error, value - error)


def newton_step(x: Array, gradient: Array, hessian: Array, low: Array, high: Array, stride: float) -> Array:
    """Newton's step in the coordinates that no bound holds; downhill where the function is concave."""
    held_low = (x <= low) & (gradient >= 0)
    held_high = (x >= high) & (gradient <= 0)
    free = ~(held_low | held_high)
    curvature, basis = np.linalg.eigh(hessian * free[:, None, :] * free[:, :, None])
    slope = np.einsum("mij,mi->mj", basis, gradient * free)
    floor = FLAT * np.abs(curvature).max(axis=1, keepdims=True, initial=0) + 1e-300
    along = slope / np.maximum(np.abs(curvature), np.abs(slope) / stride + floor)
    return -np.einsum("mij,mj->mi", basis, along) * free
