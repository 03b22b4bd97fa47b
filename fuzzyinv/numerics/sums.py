"""Newton's method for a sum whose terms each read only a few of many numbers, as a row of cycles does.

The derivatives are taken term by term, so the work grows only in proportion to the number of terms.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize import newton_step
from fuzzyinv.numerics.values import Array

STEP = 3e-4  # of the differences; they then move a minimum by less than its seventh digit
OUTER = 3  # steps out, two more points show whether a term is like its parabola
KINK = 1 / 30  # by more than this share of its rise a smooth term does not miss that
SETTLED = 3e-5  # after a move this short, the next would be in the ninth digit
MOST_MOVES = 30
SHORTENINGS = tuple(0.25**k for k in range(6))  # of a move that does not gain


class Summand(NamedTuple):
    """One term of a sum."""

    reads: list[int]  # the places of the numbers on which it depends
    value: Callable[[list[float]], float]  # from all the numbers; inf where it has none


class Descent(NamedTuple):
    """Where Newton's method stopped, and whether it got as far as it was asked to."""

    point: list[float]
    succeeded: bool


class Parabola(NamedTuple):
    """The derivatives of a function at a point."""

    gradient: Array
    hessian: Array


class Sum:
    """The sum of `terms`, over the ranges `axes`, with the relative error `noise`."""

    def __init__(self, terms: Sequence[Summand], axes: Sequence[Choose], noise: float) -> None:
        self.terms, self.noise = terms, noise
        self.low = np.array([axis.low for axis in axes], float)
        self.high = np.array([axis.high for axis in axes], float)

    def value(self, x: Array) -> float:
        """The sum at `x`."""
        point = x.tolist()
        return sum(term.value(point) for term in self.terms)

    def descend(self, start: Sequence[float], slight: float = 0.0) -> Descent:
        """Descend to the minimum; or only near it, until a move gains less than what is `slight`.

        It fails at a kink, a jump, or the edge of where the terms have values.
        """
        x = np.array(start, float)
        units = np.minimum(np.maximum(np.abs(x), 1), self.high - self.low)
        stride = math.sqrt(len(x))  # so that all the numbers can move by a unit at once
        value = self.value(x)
        for _ in range(MOST_MOVES):
            parabola = self._parabola(x, units)
            if parabola is None:
                break
            gradient, hessian = parabola
            move = newton_step(x[None], gradient[None], hessian[None], self.low, self.high, stride)[0]
            for share in SHORTENINGS:
                trial = np.clip(x + share * move * units, self.low, self.high)
                gain = value - self.value(trial)
                if gain >= -10 * self.noise * abs(value):
                    break
            else:
                break
            x, value = trial, value - gain
            promised = -gradient.dot(move) / 2
            if np.abs(move).max() < SETTLED or promised < slight:
                return Descent(x.tolist(), True)
        return Descent(x.tolist(), False)

    def _parabola(self, x: Array, units: Array) -> Parabola | None:
        """The derivatives at `x`, by each number in its `units`; or None if a term is not smooth there."""
        steps = STEP * units
        centre = np.clip(x, self.low + OUTER * steps, self.high - OUTER * steps)
        point = centre.tolist()
        gradient, hessian = np.zeros(len(x)), np.zeros((len(x), len(x)))
        for term in self.terms:
            values = []
            for numbers in (centre[term.reads] + steps[term.reads] * _stencil(len(term.reads))).tolist():
                for place, number in zip(term.reads, numbers, strict=True):
                    point[place] = number
                values.append(term.value(point))
            found = _fitted(np.array(values), len(term.reads), self.noise)
            if found is None:
                return None
            gradient[term.reads] += found.gradient / STEP
            hessian[np.ix_(term.reads, term.reads)] += found.hessian / STEP**2
        return Parabola(gradient + hessian.dot((x - centre) / units), hessian)


@cache
def _stencil(count: int) -> Array:
    """In steps: both ways along each axis, along each pair of axes, the two outer points, and the centre."""
    axes = np.eye(count)
    pairs = [first + second for first, second in combinations(axes, 2)]
    outer = np.full(count, OUTER)
    return np.array([*axes, *-axes, *pairs, outer, -outer, 0 * outer])


def _fitted(values: Array, count: int, noise: float) -> Parabola | None:
    """The parabola through the `values` at a stencil, by steps; or None if it misses the outer points."""
    if not np.isfinite(values).all():
        return None
    change = values - values[-1]
    ahead, behind = change[:count], change[count : 2 * count]
    gradient, hessian = (ahead - behind) / 2, np.diag(ahead + behind)
    for place, (i, j) in enumerate(combinations(range(count), 2), start=2 * count):
        hessian[i, j] = hessian[j, i] = change[place] - ahead[i] - ahead[j]

    slope, bend = OUTER * gradient.sum(), OUTER**2 * hessian.sum() / 2
    miss = max(abs(change[-3] - bend - slope), abs(change[-2] - bend + slope))
    rise = OUTER**2 * (np.abs(hessian).sum() / 2 + STEP * np.abs(gradient).sum())
    if miss > KINK * rise + noise * abs(values[-1]):
        return None
    return Parabola(gradient, hessian)
