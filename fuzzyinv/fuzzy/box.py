"""The least value of a function in each of many boxes, all searched at once.

SciPy's minimisers take one box a call. A defuzzifier needs hundreds of boxes, and a built-in model
evaluates thousands of points in the time of one, so this search moves every box in step.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from fuzzyinv.numerics.optimize import newton
from fuzzyinv.numerics.values import Array

Function = Callable[[Array], Array]
"""Maps an array of points, one a row, to their values."""

FIRST_STEP, SHORTEST_STEP = 1e-2, 1e-11  # of a box's side; a kink is found to about the second
LONGER, SHORTER = 1.2, 0.25  # the next step, after one that gained and one that did not
MOST_STEPS = 300  # ends a crawl along a curved kink


@dataclass(frozen=True)
class Sampling:
    """How finely a function is sampled. The tuples give grid points a side, by number of arguments."""

    support_points: tuple[int, ...]
    corners: int  # with more arguments than that, lines through so many corners replace the grid
    cut_points: tuple[int, ...]
    noise: float  # relative differences below this are the function's own error
    tolerance: float  # for the defuzzifiers
    zoom_points: int = 3  # at each step towards a jump; 3 is bisection


DENSE = Sampling(
    (257, 33, 11, 5, 3, 3), 128, (65, 17, 7, 5, 3, 3), noise=1e-14, tolerance=1e-11, zoom_points=33
)
MODERATE = Sampling((33, 9, 5, 3), 32, (9, 3, 3, 2, 2, 2), noise=1e-12, tolerance=1e-8)
"""For a function that takes one point at a time."""

SPARSE = Sampling((9, 3, 2), 2, (5, 3, 3, 2, 2, 2), noise=1e-9, tolerance=1e-7)
"""For one that takes milliseconds a point."""


def grid(axis: Iterable[float], dimensions: int) -> Array:
    """Every point whose coordinates all lie on `axis`, one a row."""
    return np.array(list(product(axis, repeat=dimensions)))


def least(function: Function, low: Array, high: Array, free: Array, sampling: Sampling) -> Array:
    """The minimum in each box (a row of `low` and `high`). Only the `free` coordinates leave `low`.

    Each box gets a grid, and Newton's method starts from the grid's local minima.
    """

    def inside(boxes: Array, shares: Array) -> Array:
        """The values at `shares` of the way across `boxes`, by box and point."""
        x = np.repeat(low[boxes, None], shares.shape[1], axis=1)
        start, end = x[..., free], high[boxes, None][..., free]
        x[..., free] = np.clip(start + shares * (end - start), start, end)
        return function(np.concatenate(x)).reshape(len(boxes), -1)

    count, dimensions = len(low), free.sum()
    points = sampling.cut_points[dimensions - 1]
    shares = grid(np.linspace(0, 1, points), dimensions)
    values = inside(np.arange(count), shares[None])
    shaped = values.reshape(count, *[points] * dimensions)
    nearby = scipy.ndimage.minimum_filter(shaped, [1] + [3] * dimensions)
    # The grid's lowest point need not lie by the least value, as on a sine wave, so all its minima count.
    boxes, starts = np.nonzero(values == nearby.reshape(count, -1))
    x, reached, converged = newton.newton(
        lambda rows, trials: inside(boxes[rows], trials),
        shares[starts],
        values[boxes, starts],
        np.zeros(dimensions),
        np.ones(dimensions),
        sampling.noise,
        stride=1 / (points - 1),  # a longer move could pass over the nearest minimum
    )
    # Newton's method stops at a kink or a jump, as in |x - y|. A pattern search goes on from there.
    offsets = grid([-1, 0, 1], dimensions)
    offsets = offsets[np.isin(np.abs(offsets).sum(axis=1), [1, 2])]
    step = np.where(converged, 0, FIRST_STEP)
    for _ in range(MOST_STEPS):
        rows = np.flatnonzero(step > SHORTEST_STEP)
        if not rows.size:
            break
        trials = np.clip(x[rows, None] + step[rows, None, None] * offsets, 0, 1)
        found = inside(boxes[rows], trials)
        gained = found.min(axis=1) < reached[rows]
        best = gained, found.argmin(axis=1)[gained]
        x[rows[gained]], reached[rows[gained]] = trials[best], found[best]
        step[rows] *= np.where(gained, LONGER, SHORTER)
    result = values.min(axis=1)
    np.minimum.at(result, boxes, reached)
    return result
