"""The least value of a function in each of many boxes, all searched at once.

SciPy's minimisers take one box a call. A defuzzifier needs hundreds of boxes, and a built-in model
evaluates thousands of points in the time of one, so this search moves every box in step.
"""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np

from fuzzyinv.numerics.optimize import newton
from fuzzyinv.numerics.values import Array

Function = Callable[[Array], Array]
"""Maps an array of points, one a row, to their values."""

STARTS = 4  # local minima of the grid that are refined: its lowest need not hold the least, as in a sine wave
SHORTEST_STEP = 1e-11  # of a box's side; it finds the foot of a jump to about that
MOST_STEPS = 300  # ends a crawl along a curved kink


def grid(axis: Iterable[float], dimensions: int) -> Array:
    """Every point whose coordinates all lie on `axis`, one a row."""
    return np.array(list(product(axis, repeat=dimensions)))


def least(function: Function, low: Array, high: Array, free: Array, points: int, noise: float) -> Array:
    """The minimum in each box (a row of `low` and `high`). Only the `free` coordinates leave `low`.

    Each box gets a grid of `points` a side, and Newton's method starts from the grid's local minima.
    """

    def inside(boxes: Array, shares: Array) -> Array:
        """The values at `shares` of the way across `boxes`, by box and point."""
        x = np.repeat(low[boxes, None], shares.shape[1], axis=1)
        start, end = x[..., free], high[boxes, None][..., free]
        x[..., free] = np.clip(start + shares * (end - start), start, end)
        return function(np.concatenate(x)).reshape(len(boxes), -1)

    count, dimensions = len(low), free.sum()
    shares = grid(np.linspace(0, 1, points), dimensions)
    values = inside(np.arange(count), shares[None])
    is_minimum = _local_minima(values.reshape(count, *[points] * dimensions)).reshape(count, -1)
    lowest = np.argsort(np.where(is_minimum, values, np.inf), kind="stable")[:, :STARTS]
    boxes, rank = np.nonzero(np.take_along_axis(is_minimum, lowest, axis=1))
    starts = lowest[boxes, rank]
    x, reached, converged = newton.newton(
        lambda rows, trials: inside(boxes[rows], trials),
        shares[starts],
        values[boxes, starts],
        np.zeros(dimensions),
        np.ones(dimensions),
        noise,
        stride=1 / (points - 1),  # a longer move could pass over the nearest minimum
    )
    # Newton's method stops at a kink or a jump, as in |x - y|. A pattern search goes on from there.
    offsets = newton.stencil(dimensions)[1:]
    step = np.where(converged, 0, 10 * newton.STEP)
    for _ in range(MOST_STEPS):
        rows = np.flatnonzero(step > SHORTEST_STEP)
        if not rows.size:
            break
        trials = np.clip(x[rows, None] + step[rows, None, None] * offsets, 0, 1)
        found = inside(boxes[rows], trials)
        best = found.argmin(axis=1)
        gained = found.min(axis=1) < reached[rows]
        x[rows[gained]], reached[rows[gained]] = trials[gained, best[gained]], found[gained, best[gained]]
        step[rows] *= np.where(gained & (np.abs(offsets[best]).max(axis=1) == 2), 1.5, 1 / 3)
    result = values.min(axis=1)
    np.minimum.at(result, boxes, reached)
    return result


def _local_minima(values: Array) -> Array:
    """Whether each grid point lies below its neighbours; of a flat stretch, the first point does."""
    below = np.ones(values.shape, dtype=bool)
    for axis in range(1, values.ndim):
        rise = np.diff(values, axis=axis, prepend=np.inf, append=np.inf)
        below &= (np.delete(rise, -1, axis) < 0) & (np.delete(rise, 0, axis) >= 0)
    return below
