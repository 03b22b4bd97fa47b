"""The least value of a function in each of many boxes, all searched at once.

SciPy's minimisers take one box a call. A defuzzifier needs hundreds of boxes, and a model prices
thousands of points in the time of one, so this search moves every box in step.
"""

from collections.abc import Callable

import numpy as np

from fuzzyinv.numerics.optimize import newton
from fuzzyinv.numerics.values import Array

Function = Callable[[Array], Array]
"""Maps an array of points, one a row, to their values."""

STARTS = 4


def grid(axis: Array, dimensions: int) -> Array:
    """Every point whose coordinates all lie on `axis`, one a row."""
    return np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), axis=-1).reshape(-1, dimensions)


def least(function: Function, low: Array, high: Array, free: Array, points: int, noise: float) -> Array:
    """The minimum in each box (a row of `low` and `high`). Only the `free` coordinates leave `low`.

    Each box gets a grid of `points` a side, and Newton's method starts from its lowest dips.
    """

    def inside(boxes: Array, unit: Array) -> Array:
        x = np.repeat(low[boxes, None], unit.shape[1], axis=1)
        start, end = x[..., free], high[boxes, None][..., free]
        x[..., free] = np.clip(start + unit * (end - start), start, end)
        return function(x.reshape(-1, x.shape[-1])).reshape(unit.shape[:2])

    count, dimensions = len(low), int(free.sum())
    unit = grid(np.linspace(0, 1, points), dimensions)
    values = inside(np.arange(count), np.broadcast_to(unit, (count, *unit.shape)))
    dips = np.where(_is_dip(values.reshape(count, *[points] * dimensions)).reshape(count, -1), values, np.inf)
    lowest = np.argsort(dips, axis=1, kind="stable")[:, :STARTS]
    boxes, rank = np.nonzero(np.isfinite(np.take_along_axis(dips, lowest, axis=1)))
    starts = lowest[boxes, rank]
    result = values.min(axis=1)
    x, reached, converged = newton.newton(
        lambda rows, points: inside(boxes[rows], points),
        unit[starts],
        values[boxes, starts],
        np.zeros(dimensions),
        np.ones(dimensions),
        noise,
        stride=1 / (points - 1),  # a longer move could leave the dip for another, and miss its bottom
    )
    rough = ~converged
    reached[rough] = _compass(inside, boxes[rough], x[rough], reached[rough])
    np.minimum.at(result, boxes, reached)
    return result


def _is_dip(values: Array) -> Array:
    """Whether each grid point lies below its neighbours; of a flat stretch, the first point does."""
    dip = np.ones(values.shape, dtype=bool)
    for axis in range(1, values.ndim):
        rise = np.diff(values, axis=axis, prepend=np.inf, append=np.inf)
        dip &= (np.delete(rise, -1, axis) < 0) & (np.delete(rise, 0, axis) >= 0)
    return dip


def _compass(inside: newton.Function, boxes: Array, x: Array, value: Array) -> Array:
    """The values reached from each row of `x` by ever shorter steps, which no kink or jump misleads."""
    offsets = newton.stencil(x.shape[1])[1:]
    step = np.full(len(x), 10 * newton.STEP)
    for _ in range(300):
        rows = np.flatnonzero(step > 1e-11)
        if not rows.size:
            break
        trials = np.clip(x[rows, None] + step[rows, None, None] * offsets, 0, 1)
        found = inside(boxes[rows], trials)
        best = np.arange(len(rows)), found.argmin(axis=1)
        gained = found[best] < value[rows]
        x[rows[gained]], value[rows[gained]] = trials[best][gained], found[best][gained]
        strode = gained & (np.abs(offsets[best[1]]).max(axis=1) == 2)
        step[rows] *= np.where(strode, 1.5, 1 / 3)
    return value
