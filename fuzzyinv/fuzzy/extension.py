"""The extension principle: each cut of f(A, B, …) is the range of f over the box of its arguments' cuts."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from numbers import Real

import numpy as np

from fuzzyinv.fuzzy.box import DENSE, Function, Sampling, grid, least
from fuzzyinv.fuzzy.cuts import common_height
from fuzzyinv.fuzzy.levels import Sample, sample_sides
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, shared_levels
from fuzzyinv.numerics.optimize import scatter
from fuzzyinv.numerics.values import Array

MOST_ARGUMENTS = 6
"""So many arguments can be searched together. Those in which the function is monotone need no search."""


def corners(count: int, most: int) -> Array:
    """The corners of the unit box, one a row; if there are more than `most`, that many, well spread."""
    if 2**count <= most:
        return grid([0.0, 1.0], count)
    spread = scatter(most // 2, count).round()
    spread[0] = 0
    return np.vstack([spread, 1 - spread])


def supports(numbers: Sequence[FuzzyNumber]) -> Array:
    """Two rows: the low and the high end of each number's support."""
    return np.reshape([number.support for number in numbers], (-1, 2)).T


def find_trends(function: Function, box: Array, sampling: Sampling) -> Array:
    """For each argument, 1 if the function only rises with it in `box`, -1 if it only falls, else 0.

    The evidence is the values along lines across the box. Each has a point just inside each end, where a
    turn would otherwise go unseen.
    """
    low, high = box
    count, sizes = len(low), sampling.support_points
    shares = np.linspace(0, 1, sizes[count - 1] if count <= len(sizes) else 3)
    edge = max(1e-5, 10 * math.sqrt(sampling.noise))
    marks = np.union1d(shares, [edge, 1 - edge])

    def trend(argument: int, through: Array) -> int:
        others = np.unique(through * (np.arange(count) != argument), axis=0)
        lines = others[:, None] + np.outer(marks, np.arange(count) == argument)
        values = function(np.clip(low + np.concatenate(lines) * (high - low), low, high))
        steps = np.diff(values.reshape(-1, len(marks)))
        rounding = sampling.noise * np.abs(values).max()
        return 1 if steps.min() >= -rounding else -int(steps.max() <= rounding)

    if count <= len(sizes):
        through = grid(shares, count)
    else:  # the centre and some corners, among them the two where the function looks least and greatest
        centre = np.full((1, count), 0.5)
        falling = [trend(argument, centre) < 0 for argument in range(count)]
        through = np.vstack([centre, np.abs(corners(count, sampling.corners) - falling)])
    return np.array([trend(argument, through) for argument in range(count)])


class Image(FuzzyNumber):
    """The fuzzy value of `function`. Arguments with a trend take an end of their cut; the rest a search."""

    def __init__(
        self, function: Function, numbers: Sequence[FuzzyNumber], trends: Array, sampling: Sampling
    ) -> None:
        self._function, self._numbers, self._trends, self._sampling = function, numbers, trends, sampling
        self._free = trends == 0
        if self._free.sum() > MOST_ARGUMENTS:
            raise ValueError(
                f"the result both rises and falls with {self._free.sum()} of the fuzzy inputs; "
                f"at most {MOST_ARGUMENTS} such inputs can be searched"
            )
        super().__init__(self._range, common_height(*numbers), sampling.tolerance)

    def _range(self, level: Array) -> tuple[Array, Array]:
        """The least and the greatest value over the arguments' cuts at each level."""
        cuts = [number.cut(level * number.height) for number in self._numbers]
        low, high = np.reshape(cuts, (-1, 2, len(level))).transpose(1, 2, 0)
        lowering, raising = np.where(self._trends < 0, high, low), np.where(self._trends > 0, high, low)
        if self._free.any():
            effort = (high, self._free, self._sampling)
            bottom = least(self._function, lowering, *effort)
            top = -least(lambda x: -self._function(x), raising, *effort)
        else:
            bottom, top = self._function(np.vstack([lowering, raising])).reshape(2, -1)
        return np.minimum(bottom, top), np.maximum(bottom, top)

    @cached_property
    def _sample(self) -> Sample:
        breaks = shared_levels(*(number for number in self._numbers if isinstance(number, Polygon)))
        return sample_sides(self.sides, self.tolerance, breaks)


def _at_rows(function: Callable[..., float], arguments: Sequence[object], points: Array) -> Array:
    """`function` at each row of `points`, whose entries take the places of the fuzzy `arguments`."""
    results: list[float] = []
    for point in points.tolist():
        values = tuple(point.pop(0) if isinstance(given, FuzzyNumber) else given for given in arguments)
        try:
            result = function(*values)
        except (ArithmeticError, ValueError) as error:
            raise ValueError(f"the function fails at {values}: {error}") from error
        if not (isinstance(result, Real | np.ndarray) and math.isfinite(result)):
            raise ValueError(f"the function gives {result} at {values}; it must be finite and real")
        results.append(float(result))
    return np.array(results)


def extend(function: Callable[..., float], *arguments: FuzzyNumber | float) -> FuzzyNumber:
    """Apply a function of floats to fuzzy numbers, by the extension principle.

    Parameters
    ----------
    function
        It must have a finite value wherever the arguments are possible.
    *arguments
        Up to six fuzzy numbers of one height, and any crisp arguments, which pass through.

    Returns
    -------
    FuzzyNumber
        Each of its cuts is the range of `function` over the arguments' cuts.

    Examples
    --------
    >>> from fuzzyinv import Triangle
    >>> extend(lambda x: 5 + (x - 30) ** 2, Triangle(20, 40, 90))
    FuzzyNumber(support=(5, 3605), core=(105, 105))
    """
    numbers = [argument for argument in arguments if isinstance(argument, FuzzyNumber)]
    if len(numbers) > MOST_ARGUMENTS:
        raise ValueError(f"at most {MOST_ARGUMENTS} fuzzy arguments can be searched, not {len(numbers)}")
    on_points = partial(_at_rows, function, arguments)
    return Image(on_points, numbers, find_trends(on_points, supports(numbers), DENSE), DENSE)
