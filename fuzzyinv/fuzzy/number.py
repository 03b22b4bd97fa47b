"""Fuzzy numbers: any shape, and the polygon, the trapezoid and the triangle among them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from fuzzyinv.fuzzy.cuts import GivenCuts, check_height, common_height
from fuzzyinv.fuzzy.defuzzifiers import find_defuzzifier
from fuzzyinv.fuzzy.intervals import Expression
from fuzzyinv.fuzzy.levels import Sample, Sides, sample_straight_sides
from fuzzyinv.fuzzy.operators import Operators, check_domain
from fuzzyinv.fuzzy.outline import (
    ROUNDING,
    Floats,
    Outline,
    checked_levels,
    checked_vertices,
    even_levels,
    spell,
)
from fuzzyinv.numerics.values import Array, is_number


class FuzzyNumber(Operators["FuzzyNumber"]):
    """A fuzzy number of any shape, as arithmetic, `extend` and `from_cuts` return it.

    It is held as its α-cuts, so that arithmetic is exact at every α. To make one, use `Triangle`,
    `Trapezoid`, `Polygon` or `from_cuts`, which check what they are given.

    Parameters
    ----------
    sides
        Maps an array of levels, from 0 to 1, to the low and the high ends of their cuts.
    height
        The greatest membership.
    tolerance
        The relative error allowed in a defuzzifier.

    Examples
    --------
    >>> bell = FuzzyNumber.from_cuts(lambda alpha: 1 + alpha**2, lambda alpha: 3 - alpha**2)
    >>> bell.cut(0.5)
    (1.25, 2.75)
    >>> (bell - 2) ** 2
    FuzzyNumber(support=(0, 1), core=(0, 0))
    """

    @staticmethod
    def from_cuts(
        low: Callable[[float], float], high: Callable[[float], float], height: float = 1.0
    ) -> FuzzyNumber:
        """The number whose cut at α is [low(α), high(α)].

        Parameters
        ----------
        low, high
            Functions of α, from 0 to `height`. They must be finite, and the cuts must nest.
        height
            The greatest membership.

        Returns
        -------
        FuzzyNumber
            It calls the two functions whenever a cut is needed.
        """
        height = check_height(height)
        return FuzzyNumber(GivenCuts(low, high, height), height)

    def defuzzify(self, method: str | Callable[[FuzzyNumber], float] = "graded_mean") -> float:
        """Reduce this fuzzy number to one crisp number.

        Parameters
        ----------
        method
            The name of a defuzzifier, such as "centroid", or your own function of a fuzzy number.

        Returns
        -------
        float
            The defuzzified value.
        """
        if not callable(method):
            return find_defuzzifier(method).function(self)
        value = method(self)
        if not (is_number(value) and math.isfinite(value)):
            raise ValueError(f"the defuzzifier gives {value!r} for {self!r}; it must give a finite number")
        return float(value)

    def to_trapezoid(self) -> Trapezoid:
        """Straighten the sides, as the function principle does.

        Returns
        -------
        Trapezoid
            It has the same support and core.
        """
        a, b, c, d = self._ends()
        return Trapezoid(a, b, c, d, self.height)

    def to_polygon(self, levels: Sequence[float]) -> Polygon:
        """Straighten the sides between several levels, as the function principle does for polygons.

        Parameters
        ----------
        levels
            Fractions of the height, rising from 0 to 1. One that is given twice keeps a flat step.

        Returns
        -------
        Polygon
            It has the same cuts at those levels.
        """
        rising = np.array(levels, dtype=float)
        inner = rising[1:-1]
        if len(rising) < 2 or (rising[0], rising[-1]) != (0, 1) or not ((inner > 0) & (inner < 1)).all():
            raise ValueError(f"levels is {levels!r}; they must rise from 0 to 1, as in (0, 0.5, 1)")
        repeated = np.diff(rising, prepend=-1) == 0
        just_above = rising + 2 * ROUNDING  # where a flat step is no longer in the cut
        low, high = self._nested_sides()(np.where(repeated, just_above, rising))
        corners = np.sort([*low, *high]).tolist()  # they are in order already, but for rounding
        outline = [*rising.tolist(), *rising[::-1].tolist()]
        peak = len(rising)
        if corners[peak - 1] == corners[peak]:  # the core is one point
            del corners[peak], outline[peak]
        return simplest(corners, outline, self.height)

    def _apply(self, function: np.ufunc, *operands: FuzzyNumber | float) -> FuzzyNumber:
        """`function(*operands)`, cut by cut. This number is one of the operands."""
        check_domain(function, operands)
        sides: list[Sides | float] = []
        tolerance = 0.0
        for operand in operands:
            if isinstance(operand, FuzzyNumber):
                if operand.height != self._height:
                    common_height(self, operand)  # refuses them
                sides.append(operand._nested_sides())
                tolerance = max(tolerance, operand.tolerance)
            else:
                sides.append(float(operand))
        return FuzzyNumber(Expression(function, sides), self._height, tolerance)

    def _nested_sides(self) -> Sides:
        """The sides, for a calculation that needs the cuts to nest. A fuzzy number's always do."""
        return self.sides

    def __repr__(self) -> str:
        a, b, c, d = (f"{vertex:.6g}" for vertex in self._ends())
        return f"FuzzyNumber(support=({a}, {d}), core=({b}, {c}){self._height_text()})"

    def _height_text(self) -> str:
        if self.height == 1:
            return ""
        return f", height={self.height:g}"


class Polygon(FuzzyNumber):
    """A pentagon, a hexagon or any other shape whose membership runs straight from vertex to vertex.

    Parameters
    ----------
    *vertices
        Three or more numbers, rising.
    levels
        The memberships at the vertices. By default they rise evenly from 0 to 1, and fall again.
    height
        The greatest membership; by default the greatest of `levels`.

    Examples
    --------
    >>> hexagon = Polygon(1, 2, 4, 5, 7, 11)
    >>> hexagon.levels, hexagon.cut(0.5)
    ((0.0, 0.5, 1.0, 1.0, 0.5, 0.0), (2.0, 7.0))
    >>> 2 * Polygon(1, 2, 3, 4, 5, levels=(0, 0.8, 1, 0.3, 0))
    Polygon(2, 4, 6, 8, 10, levels=(0, 0.8, 1, 0.3, 0))
    """

    def __init__(
        self, *vertices: float, levels: Iterable[float] | None = None, height: float | None = None
    ) -> None:
        corners = checked_vertices(vertices)
        memberships = even_levels(len(corners))
        if levels is not None:
            memberships = checked_levels(levels, len(corners))
        top = max(memberships)
        if height is None:
            height = top
        height = check_height(height)
        if top not in (1, height):
            raise ValueError(f"the levels reach {top:g}; they must reach the height, {height:g}, or 1")
        self._corners = corners
        self._levels = tuple(membership / top for membership in memberships)
        self._outline = Outline.of(corners, self._levels)
        super().__init__(self._outline, height)

    @property
    def corners(self) -> Floats:
        """The vertices as they were written: three for a triangle, four for a trapezoid, and so on."""
        return self._corners

    @property
    def levels(self) -> Floats:
        """The membership at each of `corners`, as a fraction of the height."""
        return self._levels

    @property
    def vertices(self) -> Floats:
        """The corners, rising. A `Triangle` repeats its peak, so that it has a trapezoid's four."""
        return self._corners

    def _level_on_slope(self, x: Array) -> Array:
        low, high = self._outline.low, self._outline.high
        rising = np.interp(x, low.vertices, low.levels)
        falling = np.interp(-x, np.negative(high.vertices), high.levels)
        return np.minimum(rising, falling)

    @cached_property
    def _sample(self) -> Sample:
        return sample_straight_sides(self.sides, self.levels)

    def _apply(self, function: np.ufunc, *operands: FuzzyNumber | float) -> FuzzyNumber:
        """Sums of polygons, and their multiples, are polygons."""
        result = super()._apply(function, *operands)
        if not _keeps_sides_straight(function, operands):
            return result
        first, second = operands
        if isinstance(first, Polygon) and isinstance(second, Polygon):
            if function is np.subtract:
                return first + -second
            if first.levels != second.levels:
                return result.to_polygon(shared_levels(first, second))
        corners = function(_corners_of(first), _corners_of(second)).tolist()
        if corners[0] > corners[-1]:  # a negative multiple
            return simplest(corners[::-1], self.levels[::-1], self.height)
        return simplest(corners, self.levels, self.height)

    def to_text(self, full: bool = False) -> str:
        """The spelling for a parameter or a table cell.

        Parameters
        ----------
        full
            Whether a trapezoid or a triangle keeps its height, and a peak that it repeats.

        Returns
        -------
        str
            Such as `200~400~600`, or with memberships `1~2@0.3~3@1~4@0.3~5`.
        """
        parts = [f"{corner:.12g}" for corner in self.corners]
        if self.height != 1 or self.levels != even_levels(len(parts)):
            for place in range(1, len(parts) - 1):
                parts[place] += f"@{self.levels[place] * self.height:.12g}"
        return "~".join(parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polygon) and (self._outline, self.height) == (other._outline, other.height)

    def __hash__(self) -> int:
        return hash((self._outline, self.height))

    def __repr__(self) -> str:
        arguments = spell(self.corners)
        if self.levels != even_levels(len(self.corners)):
            arguments += f", levels=({spell(self.levels)})"
        return f"Polygon({arguments}{self._height_text()})"


class Trapezoid(Polygon):
    """Possible from `a` to `d`, most plausible from `b` to `c`, with straight sides.

    Parameters
    ----------
    a, b, c, d
        The vertices, rising.
    height
        The greatest membership.

    Examples
    --------
    >>> Trapezoid(200, 380, 420, 600).cut(0.5)
    (290.0, 510.0)
    """

    def __init__(self, a: float, b: float, c: float, d: float, height: float = 1.0) -> None:
        super().__init__(a, b, c, d, height=height)

    @property
    def vertices(self) -> Floats:
        """The four corners, rising. A triangle repeats its peak."""
        return self._outline.low.vertices + self._outline.high.vertices[::-1]

    def to_trapezoid(self) -> Trapezoid:
        return self

    def _distinct(self) -> Floats:
        a, b, c, d = self.vertices
        if b == c:
            return a, b, d
        return a, b, c, d

    def to_text(self, full: bool = False) -> str:
        if full:
            return super().to_text()
        return spell(self._distinct(), "~")

    def __repr__(self) -> str:
        corners = self._distinct()
        shape = "Triangle" if len(corners) == 3 else "Trapezoid"
        return f"{shape}({spell(corners)}{self._height_text()})"


class Triangle(Trapezoid):
    """Possible from `low` to `high`, most plausible at `peak`.

    Parameters
    ----------
    low, peak, high
        The vertices, rising.
    height
        The greatest membership.

    Examples
    --------
    >>> Triangle(20, 40, 90).graded_mean()
    45.0
    """

    def __init__(self, low: float, peak: float, high: float, height: float = 1.0) -> None:
        Polygon.__init__(self, low, peak, high, height=height)


def simplest(corners: Sequence[float], levels: Sequence[float], height: float | None = None) -> Polygon:
    """`Polygon(*corners, levels=levels, height=height)`, as a `Triangle` or a `Trapezoid` if it is one."""
    top = max(levels)
    if tuple(levels) == (0, top, 0):
        low, peak, high = corners
        return Triangle(low, peak, high, height or top)
    if tuple(levels) == (0, top, top, 0):
        a, b, c, d = corners
        return Trapezoid(a, b, c, d, height or top)
    return Polygon(*corners, levels=levels, height=height)


def shared_levels(*polygons: Polygon) -> Floats:
    """Each level at which one of `polygons` has a vertex, rising. That of a flat step is there twice."""
    counts = Counter([0.0, 1.0])
    for polygon in polygons:
        counts |= Counter(polygon._outline.low.levels) | Counter(polygon._outline.high.levels)
    return tuple(sorted(counts.elements()))


def _corners_of(operand: FuzzyNumber | float) -> Floats | float:
    """A polygon's corners, or a crisp number itself."""
    if isinstance(operand, FuzzyNumber):
        return cast(Polygon, operand).corners
    return float(operand)


def _keeps_sides_straight(function: np.ufunc, operands: Sequence[FuzzyNumber | float]) -> bool:
    fuzzy = [operand for operand in operands if isinstance(operand, FuzzyNumber)]
    if not all(isinstance(number, Polygon) for number in fuzzy):
        return False
    if function is np.multiply:
        return len(fuzzy) == 1
    if function is np.divide:
        return not isinstance(operands[1], FuzzyNumber)
    return function in (np.add, np.subtract)
