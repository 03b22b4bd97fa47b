"""The extension principle: each cut of f(A, B, …) is the range of f over the box of its arguments' cuts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from numbers import Real

import numpy as np

from fuzzyinv.fuzzy.behaviour import FALLS, RISES, TURNS, Behaviour, find_trends, pieces, survey
from fuzzyinv.fuzzy.box import Boxes
from fuzzyinv.fuzzy.cuts import common_height
from fuzzyinv.fuzzy.grids import BATCHED, DENSE, Function, Sampling
from fuzzyinv.fuzzy.levels import Sample, sample_by_gauss, sample_sides
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, shared_levels
from fuzzyinv.fuzzy.polynomial import Polynomial, interpolate, needed_degrees
from fuzzyinv.numerics.values import Array

MOST_ARGUMENTS = 6
"""So many arguments can be searched together. Those in which the function is monotone need no search."""

MANY_LEVELS = 150  # a smooth side takes 9 to 70, and one with a jump 200 or more


def supports(numbers: Sequence[FuzzyNumber]) -> Array:
    """Two rows: the low and the high end of each number's support."""
    return np.reshape([number.support for number in numbers], (-1, 2)).T


class Image(FuzzyNumber):
    """The fuzzy value of `function`, which has this `behaviour` over the supports of `numbers`.

    The supports are split where it jumps. Within each piece of a cut, an argument with a trend takes an end,
    and the others are searched.
    """

    def __init__(
        self, function: Function, numbers: Sequence[FuzzyNumber], behaviour: Behaviour, sampling: Sampling
    ) -> None:
        self._function = function
        self._numbers = numbers
        self._behaviour = behaviour
        self._sampling = sampling
        self._free = behaviour.trends == TURNS
        if self._free.sum() > MOST_ARGUMENTS:
            raise ValueError(
                f"the result both rises and falls with {self._free.sum()} of the fuzzy inputs; "
                f"at most {MOST_ARGUMENTS} such inputs can be searched"
            )
        self._box = supports(numbers)
        self._pieces = pieces(function, self._box, behaviour.jumping, sampling)
        super().__init__(self._range, common_height(*numbers), sampling.tolerance)

    def _range(self, level: Array) -> tuple[Array, Array]:
        """The least and the greatest value of any piece, within the cuts at each level."""
        cuts = [number.cut(level * number.height) for number in self._numbers]
        cut_low, cut_high = np.reshape(cuts, (len(cuts), 2, len(level))).transpose(1, 2, 0)
        # A row for each piece and level. A piece that lies outside a cut shrinks to the cut's nearest end.
        low = np.vstack([np.clip(piece[0], cut_low, cut_high) for piece in self._pieces])
        high = np.vstack([np.clip(piece[1], cut_low, cut_high) for piece in self._pieces])
        towards_least = np.where(self._behaviour.trends == FALLS, high, low)
        towards_greatest = np.where(self._behaviour.trends == RISES, high, low)
        ends = np.vstack([towards_least, towards_greatest])
        if self._free.any():
            signs = np.repeat([1, -1], len(low))
            boxes = Boxes(self._function, ends, np.vstack([high, high]), signs, self._free)
            values = boxes.extremes(self._sampling)
        else:
            values = self._function(ends)
        extremes = values.reshape(-1, len(level))
        return extremes.min(axis=0), extremes.max(axis=0)

    @cached_property
    def _polynomial(self) -> Polynomial | None:
        """A stand-in for the function, if the behaviour has one. Here it may need higher degrees."""
        if self._behaviour.degrees is None:
            return None
        if usual := interpolate(self._function, self._box, self._behaviour.degrees, self.tolerance):
            return usual
        degrees = needed_degrees(self._function, self._box, self.tolerance)
        return interpolate(self._function, self._box, degrees, self.tolerance)

    @cached_property
    def _sample(self) -> Sample:
        if self._polynomial:
            sampling = replace(self._sampling, noise=BATCHED.noise, parts=BATCHED.parts)
            # Its trends cost next to nothing, and may spare these decisions a search that others need.
            behaviour = Behaviour(find_trends(self._polynomial, self._box, sampling), jumping=())
            return Image(self._polynomial, self._numbers, behaviour, sampling)._sample
        polygons = [number for number in self._numbers if isinstance(number, Polygon)]
        breaks = list(shared_levels(*polygons))
        for jumping in self._behaviour.jumping:  # a side steps at the level where a jump leaves the cut
            number = self._numbers[jumping]
            breaks += list(number.membership(self._pieces[..., jumping].ravel()) / number.height)
        if self._sampling.fixed_levels:
            return sample_by_gauss(self.sides, self._sampling.fixed_levels, breaks)
        return sample_sides(self.sides, self.tolerance, breaks, self._sampling.parts)

    @property
    def is_rough(self) -> bool:
        """Whether the sides take so many levels to integrate that they may have a jump that is not known."""
        if self._behaviour.jumping or self._polynomial:
            return False
        return len(self._sample.level) > MANY_LEVELS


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

    Raises
    ------
    ValueError
        If the function has a pole there, or jumps that cannot be followed.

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
    behaviour = survey(on_points, supports(numbers), DENSE, names=numbers)
    image = Image(on_points, numbers, behaviour, DENSE)
    image.cut(0)  # the search of the widest cut refuses a pole that the survey's lines passed by
    return image
