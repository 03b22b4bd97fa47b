"""A polynomial that stands in for a smooth function whose values are dear.

Searching every cut for its extremes takes thousands of values. Chebyshev interpolation takes a few dozen,
and the polynomial then gives all the others at once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from fuzzyinv.fuzzy.grids import Function, along, points_in
from fuzzyinv.fuzzy.levels import clenshaw_curtis
from fuzzyinv.numerics.optimize import scatter
from fuzzyinv.numerics.values import Array

TRIED_DEGREES = (8, 16, 32)  # each has the nodes of the last, and the search for jumps has had the first's
MOST_NODES = 2000  # with more, searching the function itself costs no more
TEST_POINTS = 2
LEEWAY = 30  # times the tolerance: the terms that are left out add up, and grow as the decisions move


@dataclass(frozen=True)
class Polynomial:
    """A sum of products of Chebyshev polynomials on `box`. `series` has an axis for each argument."""

    box: Array
    series: Array

    def __call__(self, points: Array) -> Array:
        low, high = self.box
        x = (2 * points - low - high) / np.where(high > low, high - low, 1)
        values = self.series.reshape(1, -1)
        for argument, count in enumerate(self.series.shape):
            terms = chebyshev.chebvander(x[:, argument], count - 1)
            values = (terms[:, None] @ values.reshape(len(values), count, -1))[:, 0]
        return values[:, 0]

    def fits(self, function: Function, shares: Array, tolerance: float) -> bool:
        """Whether it agrees with `function` at these `shares` of the way across the box."""
        points = points_in(self.box, shares)
        error = np.abs(self(points) - function(points)).max()
        return bool(error <= LEEWAY * tolerance * np.abs(self.series).max())


def needed_degrees(function: Function, box: Array, tolerance: float) -> tuple[int, ...] | None:
    """The degree in each argument that two opposite edges of `box` need; None if that is too much."""
    degrees = []
    for argument in range(box.shape[1]):
        needed = [_degree_along(function, box, argument, corner, tolerance) for corner in box]
        degrees.append(max(needed))
    if max(degrees) > TRIED_DEGREES[-1] or math.prod(degree + 1 for degree in degrees) > MOST_NODES:
        return None
    return tuple(degrees)


def _degree_along(function: Function, box: Array, argument: int, corner: Array, tolerance: float) -> int:
    """The last Chebyshev coefficient that matters on one edge; beyond all that are tried, if none will do."""
    on_edge = along(function, corner, argument)
    for degree in TRIED_DEGREES:
        rule = clenshaw_curtis(degree)
        values = on_edge(np.interp(rule.nodes, [0, 1], box[:, argument]))
        matters = np.abs(values @ rule.to_series) > tolerance * np.abs(values).max()
        if not matters[-2:].any():
            return int(np.flatnonzero(matters).max(initial=1))
    return TRIED_DEGREES[-1] + 1


def interpolate(
    function: Function, box: Array, degrees: Sequence[int] | None, tolerance: float
) -> Polynomial | None:
    """The polynomial of these `degrees` through Chebyshev's points, if it fits between them too."""
    if degrees is None:
        return None
    rules = [clenshaw_curtis(degree) for degree in degrees]
    nodes = np.array(list(product(*(rule.nodes for rule in rules))))
    series = function(points_in(box, nodes)).reshape([degree + 1 for degree in degrees])
    for rule in rules:  # each turn takes the first axis, and puts its coefficients last
        series = np.tensordot(series, rule.to_series, axes=(0, 0))
    polynomial = Polynomial(box, series)
    between = scatter(TEST_POINTS + 1, len(degrees))[1:]  # the first is the centre, which may be a node
    if polynomial.fits(function, between, tolerance):
        return polynomial
    return None
