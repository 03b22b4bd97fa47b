"""The extension principle: each cut of f(A, B, …) is the range of f over the box of its arguments' cuts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.box import Function, grid, least
from fuzzyinv.fuzzy.levels import sample_sides
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, common_height, shared_levels
from fuzzyinv.numerics.optimize.starts import scatter
from fuzzyinv.numerics.values import Array

MOST_ARGUMENTS = 6
"""So many arguments can be searched together. Those with a trend need no search."""


@dataclass(frozen=True)
class Search:
    """How finely to search. The tuples give grid points a side, for one argument, two, and so on."""

    support_points: tuple[int, ...]
    corners: int  # with more arguments than that, lines through so many corners replace the grid
    cut_points: tuple[int, ...]
    noise: float  # relative differences below this are the function's own error
    tolerance: float  # for the defuzzifiers


FINE = Search((257, 33, 11, 5, 3, 3), 128, (65, 17, 7, 5, 3, 3), noise=1e-14, tolerance=1e-11)
MEDIUM = Search((33, 9, 5, 3), 32, (9, 3, 3, 2, 2, 2), noise=1e-12, tolerance=1e-8)
"""For a function that takes one point at a time."""

COARSE = Search((9, 3, 2), 2, (5, 3, 3, 2, 2, 2), noise=1e-9, tolerance=1e-7)
"""For one that takes milliseconds a point."""


def corners(count: int, most: int) -> Array:
    """The corners of the unit box, one a row; if there are more than `most`, that many, well spread."""
    if 2**count <= most:
        return grid(np.array([0.0, 1.0]), count) if count else np.zeros((1, 0))
    spread = scatter(most // 2, count).round()
    spread[0] = 0
    return np.vstack([spread, 1 - spread])


def find_trends(function: Function, numbers: Sequence[FuzzyNumber], known: Array, search: Search) -> Array:
    """For each argument, 1 if the function only rises with it, -1 if it only falls, else 0.

    The evidence is a sample of the supports, with a point just inside each end, where a turn would
    otherwise go unseen. Arguments marked in `known` are known to raise it, and are tried at both ends only.
    """
    trends, unknown = np.ones(len(numbers)), np.flatnonzero(~known)
    if not unknown.size:
        return trends
    low, high = np.array([number.support for number in numbers]).T

    def in_support(unit: Array) -> Array:
        return function(np.clip(low + unit * (high - low), low, high))

    sample = _on_grid if unknown.size <= len(search.support_points) else _on_lines
    for argument, lines in zip(unknown, sample(in_support, known, search), strict=True):
        trends[argument] = _trend(lines, search.noise)
    return trends


def _trend(lines: Array, noise: float) -> int:
    steps, blur = np.diff(lines), noise * np.abs(lines[..., 1:])
    if (steps >= -blur).all():
        return 1
    return -1 if (steps <= blur).all() else 0


def _marks(count: int, search: Search) -> Array:
    edge = max(1e-5, 10 * math.sqrt(search.noise))
    return np.sort([edge, 1 - edge, *np.linspace(0, 1, count)])


def _on_grid(function: Function, known: Array, search: Search) -> list[Array]:
    """For each unknown argument, the values on a whole grid, with that argument along the last axis."""
    unknown = np.flatnonzero(~known)
    marks = _marks(search.support_points[unknown.size - 1], search)
    ends = [0.0, 1.0] if known.any() else [0.0]
    unit = np.repeat(ends, len(marks) ** unknown.size)[:, None] * np.ones(len(known))
    unit[:, unknown] = np.tile(grid(marks, unknown.size), (len(ends), 1))
    values = function(unit).reshape(-1, *[len(marks)] * unknown.size)
    return [np.moveaxis(values, place + 1, -1) for place in range(unknown.size)]


def _on_lines(function: Function, known: Array, search: Search) -> list[Array]:
    """The same along lines through the centre, the corners that look lowest and highest, and others."""
    count, marks = len(known), _marks(3 if search.corners < 16 else 5, search)

    def lines(bases: Array, argument: int) -> Array:
        unit = np.repeat(bases[:, None], len(marks), axis=1)
        unit[:, :, argument] = marks
        return function(unit.reshape(-1, count)).reshape(len(bases), -1)

    unknown = np.flatnonzero(~known).tolist()
    central = [lines(np.full((1, count), 0.5), argument) for argument in unknown]
    highest = np.ones(count)
    highest[unknown] = [line[0, -1] >= line[0, 0] for line in central]
    bases = np.unique(np.vstack([highest, 1 - highest, corners(count, search.corners)]), axis=0)
    return [np.vstack([line, lines(bases, i)]) for line, i in zip(central, unknown, strict=True)]


@dataclass(frozen=True, eq=False)
class _Range:
    """The least and the greatest value of `function` over the cuts of `numbers`, level by level."""

    function: Function
    numbers: Sequence[FuzzyNumber]
    trends: Array
    search: Search

    def __call__(self, level: Array) -> tuple[Array, Array]:
        cuts = [number.cut(level * number.height) for number in self.numbers]
        low, high = np.reshape(cuts, (len(cuts), 2, len(level))).transpose(1, 2, 0)
        lowering, raising = np.where(self.trends < 0, high, low), np.where(self.trends > 0, high, low)
        free = self.trends == 0
        if free.any():
            effort = (high, free, self.search.cut_points[free.sum() - 1], self.search.noise)
            bottom = least(self.function, lowering, *effort)
            top = -least(lambda x: -self.function(x), raising, *effort)
        else:
            bottom, top = self.function(np.vstack([lowering, raising])).reshape(2, -1)
        return np.minimum(bottom, top), np.maximum(bottom, top)


class Image(FuzzyNumber):
    """The fuzzy value of `function`. Arguments with a trend take an end of their cut; the rest a search."""

    def __init__(
        self, function: Function, numbers: Sequence[FuzzyNumber], trends: Array, search: Search
    ) -> None:
        if (free := int((trends == 0).sum())) > MOST_ARGUMENTS:
            raise ValueError(
                f"the result both rises and falls with {free} of the fuzzy inputs; "
                f"at most {MOST_ARGUMENTS} such inputs can be searched"
            )
        super().__init__(_Range(function, numbers, trends, search), common_height(*numbers), search.tolerance)
        self._breaks = shared_levels(*(number for number in numbers if isinstance(number, Polygon)))

    @cached_property
    def _sample(self) -> tuple[Array, Array, Array, Array]:
        return sample_sides(self._sides, self._tolerance, self._breaks)


@dataclass(frozen=True, eq=False)
class _Pointwise:
    """`function` on rows of values, which take the places of the fuzzy ones among `arguments`."""

    function: Callable[..., float]
    arguments: Sequence[FuzzyNumber | float]

    def __call__(self, points: Array) -> Array:
        return np.array([self._at(point) for point in points.tolist()])

    def _at(self, point: list[float]) -> float:
        given = iter(point)
        values: list[Any] = [next(given) if isinstance(a, FuzzyNumber) else a for a in self.arguments]
        try:
            result = self.function(*values)
        except (ArithmeticError, ValueError) as error:
            raise ValueError(f"the function fails at {tuple(values)}: {error}") from error
        if not (isinstance(result, Real | np.ndarray) and math.isfinite(result)):
            raise ValueError(f"the function gives {result} at {tuple(values)}; it must be finite and real")
        return float(result)


def extend(function: Callable[..., float], *arguments: FuzzyNumber | float) -> FuzzyNumber:
    """Apply a function of floats to up to six fuzzy arguments; crisp arguments pass through.

    >>> from fuzzyinv import Triangle
    >>> extend(lambda x: 5 + (x - 30) ** 2, Triangle(20, 40, 90))
    FuzzyNumber(support=(5, 3605), core=(105, 105))
    """
    numbers = [argument for argument in arguments if isinstance(argument, FuzzyNumber)]
    if len(numbers) > MOST_ARGUMENTS:
        raise ValueError(f"at most {MOST_ARGUMENTS} fuzzy arguments can be searched, not {len(numbers)}")
    on_points = _Pointwise(function, arguments)
    trends = find_trends(on_points, numbers, np.zeros(len(numbers), bool), FINE)
    return Image(on_points, numbers, trends, FINE)
