"""The least or the greatest value of a function in each of many boxes, all searched at once.

SciPy's minimisers take one box a call. A defuzzifier needs hundreds of boxes, and a built-in model
evaluates thousands of points in the time of one, so this search moves every box in step.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from fuzzyinv.fuzzy.grids import Function, Sampling, grid
from fuzzyinv.fuzzy.poles import DISTANCES, is_pole, pole_at
from fuzzyinv.numerics.optimize import newton
from fuzzyinv.numerics.values import Array

FIRST_STEP, SHORTEST_STEP = 1e-2, 1e-11  # of a box's side; a kink is found to about the second
LONGER, SHORTER = 1.2, 0.25  # the next step, after one that gained and one that did not
MOST_STEPS = 300  # ends a crawl along a curved kink
AT_A_POLE = 1e-3  # beside a pole the values change by more than this share of themselves


@dataclass(frozen=True)
class Boxes:
    """Boxes in which to search `function`. Each is a row of `low`, `high` and `sign`.

    Only the `free` arguments leave `low`. A sign of 1 asks for the least value, and -1 for the greatest.
    """

    function: Function
    low: Array
    high: Array
    sign: Array
    free: Array

    def extremes(self, sampling: Sampling) -> Array:
        """The extreme in each box. Each gets a grid, and Newton's method starts from the grid's minima."""
        count, dimensions = len(self.low), self.free.sum()
        points = sampling.cut_points[dimensions - 1]
        shares = grid(np.linspace(0, 1, points), dimensions)
        values = self._values(np.arange(count), shares[None])
        shaped = values.reshape(count, *[points] * dimensions)
        nearby = scipy.ndimage.minimum_filter(shaped, [1] + [3] * dimensions)
        # The grid's lowest point need not lie by the least value, as on a sine wave, so all its minima count.
        boxes, starts = np.nonzero(values == nearby.reshape(count, -1))
        x, reached, converged = newton.newton(
            lambda rows, trials: self._values(boxes[rows], trials),
            shares[starts],
            values[boxes, starts],
            np.zeros(dimensions),
            np.ones(dimensions),
            sampling.noise,
            stride=1 / (points - 1),  # a longer move could pass over the nearest minimum
        )
        if not converged.all():  # Newton's method stops at a kink or a jump, as in |x - y|
            stuck = ~converged
            reached[stuck] = self._pattern_search(boxes[stuck], x[stuck], reached[stuck])
        least = values.min(axis=1)
        np.minimum.at(least, boxes, reached)
        return self.sign * least

    def _points(self, boxes: Array, shares: Array) -> Array:
        """The points at `shares` of the way across `boxes`, by box and point."""
        x = np.repeat(self.low[boxes, None], shares.shape[1], axis=1)
        start = x[..., self.free]
        end = self.high[boxes, None][..., self.free]
        x[..., self.free] = np.clip(start + shares * (end - start), start, end)
        return x

    def _values(self, boxes: Array, shares: Array) -> Array:
        """The values at those points, with the sign for minimising."""
        points = self._points(boxes, shares)
        values = self.function(points.reshape(-1, points.shape[-1]))
        return self.sign[boxes, None] * values.reshape(len(boxes), -1)

    def _pattern_search(self, boxes: Array, x: Array, value: Array) -> Array:
        """The minima below the shares `x`, by steps along one or two arguments, which need no slope."""
        offsets = grid([-1, 0, 1], self.free.sum())
        offsets = offsets[np.isin(np.abs(offsets).sum(axis=1), [1, 2])]
        step = np.full(len(x), FIRST_STEP)
        for _ in range(MOST_STEPS):
            rows = np.flatnonzero(step > SHORTEST_STEP)
            if not rows.size:
                break
            trials = np.clip(x[rows, None] + step[rows, None, None] * offsets, 0, 1)
            found = self._values(boxes[rows], trials)
            gained = found.min(axis=1) < value[rows]
            best = gained, found.argmin(axis=1)[gained]
            x[rows[gained]] = trials[best]
            value[rows[gained]] = found[best]
            step[rows] *= np.where(gained, LONGER, SHORTER)
        self._refuse_poles(boxes, x)
        return value

    def _refuse_poles(self, boxes: Array, x: Array) -> None:
        """Raise if the values do not settle on the way from the middle of a box to its extreme, at `x`."""
        inward = np.where(x < 0.5, 1, -1)
        beside = x[:, None] + SHORTEST_STEP * DISTANCES[:, None] * inward[:, None]
        poles = is_pole(self._values(boxes, beside), AT_A_POLE)
        if poles.any():
            raise pole_at(self._points(boxes[poles], x[poles, None])[0, 0])
