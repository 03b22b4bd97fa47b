"""Derivatives for one descent by Newton's method, from as few values as each of its steps needs."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.optimize.newton import (
    OFFSETS,
    STEP,
    Function,
    Slopes,
    differences,
    newton_step,
    offsets_at,
)
from fuzzyinv.numerics.values import Array

MOST_PARABOLAS = 6  # a descent that needs more steps is in a narrow valley, and needs a better Hessian
CLOSE = 2 * STEP  # within this distance, `differences` has seen that the function is smooth


class Parabolas(NamedTuple):
    """The first and the second derivative along each axis."""

    slope: Array
    curvature: Array


class FrugalSlopes:
    """It takes the place of `differences`, for one start.

    Far from the minimum a parabola along each axis will do, from half as many values. Near it `differences`
    looks for kinks. For the very last step, only the gradient is measured again.
    """

    def __init__(self, function: Function, low: Array, high: Array, noise: float) -> None:
        self.function = function
        self.low = low
        self.high = high
        self.noise = noise
        self.parabolas = 0
        self.last: tuple[Array, Slopes] | None = None  # where `differences` was last taken, and what it gave

    def __call__(self, rows: Array, x: Array) -> Slopes:
        """The slopes at the one row of `x`."""
        if self.last and np.abs(x - self.last[0]).max() < CLOSE:
            there, slopes = self.last
            self.last = None
            # Two parabolas so near each other err alike, so their difference has all its digits.
            change = self._parabolas(x[0]).slope - self._parabolas(there[0]).slope
            if np.isfinite(change).all() and np.array_equal(self._offsets(x[0]), self._offsets(there[0])):
                gradient = np.where(slopes.gradient == 0, 0, slopes.gradient + change)
                return slopes._replace(gradient=gradient)
        if self.parabolas < MOST_PARABOLAS:
            self.parabolas += 1
            if slopes_from_afar := self._from_afar(x):
                return slopes_from_afar
        slopes = differences(self.function, rows, x, self.low, self.high, self.noise)
        self.last = x.copy(), slopes
        return slopes

    def _offsets(self, x: Array) -> Array:
        """In steps, two rows of points along each axis: on both sides, or on the inner side of a bound."""
        return OFFSETS[offsets_at(x, self.low, self.high), :2].T

    def _changes(self, x: Array, moves: Array) -> Array:
        """How the value changes with each row of `moves`, in steps. A change within the noise is none."""
        points = x + STEP * np.vstack([np.zeros(len(x)), moves])
        values = self.function(np.arange(1), points[None])[0]
        changes = values[1:] - values[0]
        return np.where(np.abs(changes) <= self.noise * abs(values[0]) / 10, 0, changes)

    @np.errstate(invalid="ignore", over="ignore")
    def _parabolas(self, x: Array) -> Parabolas:
        a, b = self._offsets(x)
        chord_a = self._changes(x, np.diag(a)) / a
        chord_b = self._changes(x, np.diag(b)) / b
        square = (chord_a - chord_b) / (a - b)
        return Parabolas(slope=(chord_a - square * a) / STEP, curvature=2 * square / STEP**2)

    @np.errstate(invalid="ignore", over="ignore")
    def _from_afar(self, x: Array) -> Slopes | None:
        """Slopes from parabolas. None if they show a minimum, a kink or an edge close by."""
        gradient, curvature = self._parabolas(x[0])
        hessian = np.diag(curvature)
        offsets = self._offsets(x[0])[0]
        moves = np.diag(offsets)
        alone = self._changes(x[0], moves)
        pairs = list(combinations(range(len(moves)), 2))
        if pairs:
            i, j = np.transpose(pairs)
            mixed = self._changes(x[0], moves[i] + moves[j]) - alone[i] - alone[j]
            hessian[i, j] = hessian[j, i] = mixed / (offsets[i] * offsets[j] * STEP**2)
        if not np.isfinite(hessian).all():
            return None
        slopes = Slopes(gradient[None], hessian[None], rough=np.zeros(x.shape, dtype=bool))
        move = newton_step(x, slopes.gradient, slopes.hessian, self.low, self.high, stride=1.0)
        if np.abs(move).max() < CLOSE:
            return None
        return slopes
