"""The extension principle: each cut of f(A, B, …) is the range of f over the box of its arguments' cuts."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.fuzzy.box import DENSE, Function, Sampling, grid, least
from fuzzyinv.fuzzy.cuts import common_height
from fuzzyinv.fuzzy.jumps import find_jumps
from fuzzyinv.fuzzy.levels import Sample, sample_sides
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, shared_levels
from fuzzyinv.numerics.optimize import scatter
from fuzzyinv.numerics.values import Array

MOST_ARGUMENTS = 6
"""So many arguments can be searched together. Those in which the function is monotone need no search."""

INSIDE = 1e-5  # of a support; a function that turns farther than this from an end is seen to turn
SAME_PLACE = 1e-7  # a jump that other arguments move by less than this share is taken to be fixed
MANY_LEVELS = 150  # a smooth side takes 9 to 70, and one with a jump 200 or more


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
    edge = max(INSIDE, 10 * math.sqrt(sampling.noise))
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


class Behaviour(NamedTuple):
    """How a function behaves over its arguments' supports."""

    trends: Array  # as from `find_trends`, apart from the jumps in `jumping`
    jumping: int | None  # an argument in which it jumps, at values that the others do not move


def survey(function: Function, box: Array, sampling: Sampling) -> tuple[Behaviour, list[int]]:
    """How `function` behaves in `box`; and the arguments with other jumps, which a cut may miss.

    It looks for jumps along two paths from the corner where the function is least to that where it is
    greatest. Each changes one argument at a time, so it crosses any jump that lies between those corners.
    """
    trends = find_trends(function, box, sampling)
    ends = np.where(trends < 0, box[::-1], box)
    jumping, doubtful = None, []
    for argument, trend in enumerate(trends):
        paths = np.where(np.arange(len(trends)) < argument, ends, ends[::-1])
        first, last = (find_jumps(function, box, argument, point, sampling) for point in paths)
        if (
            jumping is None
            and 0 < len(first) == len(last)
            and np.allclose(first[:, 0], last[:, 0], SAME_PLACE, 0)
        ):
            jumping = argument
        elif not (np.vstack([first, last])[:, 2] * trend > 0).all():
            doubtful.append(argument)
    if jumping is not None:
        each = [find_trends(function, piece, sampling) for piece in _pieces(function, box, jumping, sampling)]
        trends = np.where(np.ptp(each, axis=0), 0, each[0])
    return Behaviour(trends, jumping), doubtful


def warn_of_jumps(names: Sequence[object], doubtful: Sequence[int]) -> None:
    """Tell the user of each doubtful argument that `survey` found."""
    for argument in doubtful:
        warnings.warn(
            f"the result jumps within the support of {names[argument]}, too often or at a place that other "
            "fuzzy inputs move. Its cuts may be too narrow, by up to the size of a jump",
            stacklevel=4,
        )


def _pieces(function: Function, box: Array, jumping: int | None, sampling: Sampling) -> Array:
    """The boxes into which the jumps in one argument split `box`."""
    if jumping is None:
        return box[None]
    sides = find_jumps(function, box, jumping, box[0], sampling)[:, :2]
    ends = np.insert(box[:, jumping], 1, sides[np.isfinite(sides)]).reshape(-1, 2)
    return np.where(np.arange(box.shape[1]) == jumping, ends[..., None], box)


class Image(FuzzyNumber):
    """The fuzzy value of `function`, which has this `behaviour` over the supports of `numbers`.

    The supports are split where it jumps. Within each piece of a cut, an argument with a trend takes an end,
    and the others are searched.
    """

    def __init__(
        self, function: Function, numbers: Sequence[FuzzyNumber], behaviour: Behaviour, sampling: Sampling
    ) -> None:
        self._function, self._numbers, self._sampling = function, numbers, sampling
        self._trends, self._jumping = behaviour
        self._free = self._trends == 0
        if self._free.sum() > MOST_ARGUMENTS:
            raise ValueError(
                f"the result both rises and falls with {self._free.sum()} of the fuzzy inputs; "
                f"at most {MOST_ARGUMENTS} such inputs can be searched"
            )
        self._pieces = _pieces(function, supports(numbers), self._jumping, sampling)
        super().__init__(self._range, common_height(*numbers), sampling.tolerance)

    def _range(self, level: Array) -> tuple[Array, Array]:
        """The least and the greatest value of any piece, within the cuts at each level."""
        cuts = [number.cut(level * number.height) for number in self._numbers]
        bounds = np.reshape(cuts, (len(cuts), 2, len(level))).transpose(1, 2, 0)
        # A piece that lies outside a cut shrinks to the cut's nearest end.
        pieces: Any = np.clip(self._pieces[:, :, None], *bounds)
        low, high = np.hstack(pieces)
        lowering, raising = np.where([[self._trends < 0], [self._trends > 0]], high, low)
        if self._free.any():
            effort = (high, self._free, self._sampling)
            values: ArrayLike = [
                least(self._function, lowering, *effort),
                -least(lambda x: -self._function(x), raising, *effort),
            ]
        else:
            values = self._function(np.vstack([lowering, raising]))
        extremes = np.reshape(values, (-1, len(level)))
        return extremes.min(axis=0), extremes.max(axis=0)

    @cached_property
    def _sample(self) -> Sample:
        breaks = list(shared_levels(*(number for number in self._numbers if isinstance(number, Polygon))))
        if self._jumping is not None:  # a side steps at the level where a jump leaves the cut
            number = self._numbers[self._jumping]
            breaks += list(number.membership(self._pieces[..., self._jumping].ravel()) / number.height)
        return sample_sides(self.sides, self.tolerance, breaks)

    @property
    def is_rough(self) -> bool:
        """Whether the sides take so many levels to integrate that they may have a jump that is not known."""
        return self._jumping is None and len(self._sample[0]) > MANY_LEVELS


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
    behaviour, doubtful = survey(on_points, supports(numbers), DENSE)
    warn_of_jumps(numbers, doubtful)
    return Image(on_points, numbers, behaviour, DENSE)
