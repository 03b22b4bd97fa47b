"""Newton's method on finite differences, from many starts at once, for coordinates of order 1.

It finds where the slope vanishes, which fixes far more digits than comparing values can. SciPy's
minimisers take one start a call, and leave the seventh digit to the processor.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.values import Array

STEP = 1e-3
LONGEST_WAY = 5.0  # a start that has gone so far may be running away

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


@cache
def stencil(dimensions: int) -> Array:
    """The centre; one and two steps each way along each axis; a step each way along each diagonal."""
    axes = np.eye(dimensions)
    diagonals = np.reshape([a + b for a, b in combinations(axes, 2)], (-1, dimensions))
    return np.vstack([np.zeros(dimensions), axes, -axes, 2 * axes, -2 * axes, diagonals, -diagonals])


@np.errstate(invalid="ignore", over="ignore")
def differences(function: Function, rows: Array, x: Array, low: Array, high: Array, noise: float) -> Slopes:
    """The slopes at each row of `x`, from values between `low` and `high`, of relative error `noise`."""
    n = x.shape[1]
    centre = np.clip(x, low + 2 * STEP, high - 2 * STEP)
    values = function(rows, centre[:, None] + STEP * stencil(n))
    change = values[:, 1:] - values[:, :1]
    up, down, far_up, far_down = (change[:, k * n : (k + 1) * n] for k in range(4))
    bend, far_bend = up + down, (far_up + far_down) / 4
    rise, far_rise = (up - down) / 2, (far_up - far_down) / 4
    # A smooth function has nearly the same differences at both spacings. A kink or a jump has not.
    blur = 10 * noise * np.abs(values[:, :1])
    mismatch = np.abs(bend - far_bend) + np.abs(rise - far_rise)
    rough = ~(mismatch <= 0.05 * np.abs(bend) + 1e-4 * np.abs(rise) + blur) | ~np.isfinite(mismatch)

    hessian = bend[:, :, None] * np.eye(n)
    pairs = n * (n - 1) // 2
    for k, (i, j) in enumerate(combinations(range(n), 2), start=4 * n):
        across = change[:, k] + change[:, k + pairs]
        hessian[:, i, j] = hessian[:, j, i] = (across - bend[:, i] - bend[:, j]) / 2
    hessian /= STEP**2
    # Richardson's extrapolation. A coordinate that changes nothing but the noise has no slope.
    gradient = np.where(np.abs(rise) + np.abs(bend) <= blur / 100, 0, (4 * rise - far_rise) / (3 * STEP))
    return Slopes(gradient + (hessian @ (x - centre)[:, :, None])[:, :, 0], hessian, rough)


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
    replace `differences`, for a function whose form gives them more cheaply. No move is longer than `stride`
    along a principal axis of the curvature.
    """
    starts, x, value = x, x.astype(float), value.astype(float)
    converged, rows = np.zeros(len(x), dtype=bool), np.arange(len(x))
    for _ in range(30):
        if not rows.size:
            break
        here = x[rows]
        found = slopes(rows, here) if slopes else differences(function, rows, here, low, high, noise)
        smooth = ~found.rough.any(axis=1) & np.isfinite(found.hessian).all(axis=(1, 2))
        rows, here = rows[smooth], here[smooth]
        move = _move(here, found.gradient[smooth], found.hessian[smooth], low, high, stride)
        last = np.abs(move).max(axis=1) < STEP / 30
        # A short move may gain less than the noise, so comparing values cannot judge it.
        blur = noise * np.abs(value[rows])
        slight = np.abs((found.gradient[smooth] * move).sum(axis=1)) < 10 * blur
        short = np.abs(move).max(axis=1) < np.where(slight, 30 * STEP, STEP)
        bar = value[rows] + np.where(short, 10, -1) * blur
        waiting = np.ones(len(rows), dtype=bool)
        for length in 0.25 ** np.arange(6):
            if not waiting.any():
                break
            trying = np.flatnonzero(waiting)
            trial = np.clip(here[trying] + length * move[trying], low, high)
            reached = function(rows[trying], trial[:, None])[:, 0]
            better = reached <= bar[trying]
            x[rows[trying[better]]], value[rows[trying[better]]] = trial[better], reached[better]
            waiting[trying[better]] = False
        converged[rows[last]] = True
        near = np.abs(x[rows] - starts[rows]).max(axis=1) < LONGEST_WAY
        rows = rows[~last & ~waiting & near]
    return Reached(x, value, converged)


def _move(x: Array, gradient: Array, hessian: Array, low: Array, high: Array, stride: float) -> Array:
    """Newton's step in the coordinates that no bound holds; downhill where the function is concave."""
    free = ~((x <= low) & (gradient >= 0) | (x >= high) & (gradient <= 0))
    curvature, basis = np.linalg.eigh(hessian * free[:, None, :] * free[:, :, None])
    slope = np.einsum("mij,mi->mj", basis, gradient * free)
    floor = 1e-12 * np.abs(curvature).max(axis=1, keepdims=True, initial=0) + 1e-300
    along = slope / np.maximum(np.abs(curvature), np.abs(slope) / stride + floor)
    return -np.einsum("mij,mj->mi", basis, along) * free
