"""How finely a function of fuzzy arguments is sampled, according to what a value costs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fuzzyinv.numerics.optimize import scatter
from fuzzyinv.numerics.values import Array

Function = Callable[[Array], Array]
"""Maps an array of points, one a row, to their values."""


@dataclass(frozen=True)
class Sampling:
    """How finely a function is sampled. The tuples give grid points a side, by number of arguments."""

    support_points: tuple[int, ...]
    corners: int  # with more arguments than that, lines through so many corners replace the grid
    cut_points: tuple[int, ...]
    noise: float  # relative differences below this are the function's own error
    tolerance: float  # for the defuzzifiers
    zoom_points: int = 3  # at each step towards a jump; 3 is bisection
    parts: int = 2  # into which a rough stretch of levels is split
    fixed_levels: int = 0  # if not 0, so many between two vertices, and the tolerance is not checked


DENSE = Sampling(
    support_points=(257, 33, 11, 5, 3, 3),
    corners=128,
    cut_points=(65, 17, 7, 5, 3, 3),
    noise=1e-14,
    tolerance=1e-11,
    zoom_points=33,
)
"""For a function whose values cost next to nothing."""

BATCHED = replace(DENSE, cut_points=(9, 5, 3, 3, 2, 2), tolerance=1e-9, parts=6)
"""For a search over such a function, if it takes arrays. It makes few calls, each with many points."""

MODERATE = Sampling(
    support_points=(33, 9, 5, 3), corners=32, cut_points=(9, 3, 3, 2, 2, 2), noise=1e-12, tolerance=1e-8
)
"""For a model that takes one point at a time."""

SPARSE = Sampling(
    support_points=(9, 3, 2), corners=2, cut_points=(5, 3, 3, 2, 2, 2), noise=1e-9, tolerance=1e-7
)
"""For one that takes milliseconds a point."""


def grid(axis: Iterable[float], dimensions: int) -> Array:
    """Every point whose coordinates all lie on `axis`, one a row."""
    return np.array(list(product(axis, repeat=dimensions)))


def unit_corners(dimensions: int, most: int) -> Array:
    """The corners of the unit box, one a row; if there are more than `most`, that many, well spread."""
    if 2**dimensions <= most:
        return grid([0.0, 1.0], dimensions)
    spread = scatter(most // 2, dimensions).round()
    spread[0] = 0
    return np.vstack([spread, 1 - spread])


def points_in(box: Array, shares: Array) -> Array:
    """The points that lie these `shares` of the way across `box`, whose two rows are its ends."""
    low, high = box
    return np.clip(low + shares * (high - low), low, high)


def along(function: Function, through: Array, argument: int) -> Callable[[Array], Array]:
    """`function` on the line `through` a point along which one `argument` moves."""

    def on_line(x: Array) -> Array:
        points = np.tile(through, (len(x), 1))
        points[:, argument] = x
        return function(points)

    return on_line
