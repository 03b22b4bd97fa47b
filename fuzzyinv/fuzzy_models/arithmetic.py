"""The three ways in which fuzzy inputs become a fuzzy result, and a paper's own weights."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NoReturn

import numpy as np

from fuzzyinv.fuzzy.defuzzifiers import check_defuzzifier
from fuzzyinv.fuzzy.levels import Sample, sample_straight_sides
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, Trapezoid, Triangle, simplest
from fuzzyinv.fuzzy.outline import Floats, Outline
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.spelling import short
from fuzzyinv.numerics.values import Array

ARITHMETICS = Spec(choices=("exact", "function_principle", "vertices"))
OUT_OF_ORDER = "the results at the vertices are out of order, {!r}, and so are no fuzzy number"
Method = str | Callable[[FuzzyNumber], float] | Sequence[float]
"""A defuzzifier's name, a function of a fuzzy number, or a weight for each vertex."""


class VertexValues(FuzzyNumber):
    """Results at the inputs' vertices that do not rise or fall in step with them, and so are no fuzzy number.

    As in papers, they keep their order: each cut lies between the two values that its level has, and the
    cuts need not nest. So they can be defuzzified, by any method, but have no membership and no arithmetic.
    """

    def __init__(self, values: Sequence[float], levels: Floats, height: float) -> None:
        self.corners = tuple(values)
        self.levels = levels
        self._outline = Outline.of(self.corners, levels)
        super().__init__(self._either_way, height)

    def _either_way(self, level: Array) -> tuple[Array, Array]:
        first, second = self._outline(level)
        return np.minimum(first, second), np.maximum(first, second)

    @property
    def vertices(self) -> Floats:
        """The corners; but three repeat their peak, as a `Triangle`'s do."""
        if len(self.corners) == 3:
            first, peak, last = self.corners
            return first, peak, peak, last
        return self.corners

    @cached_property
    def _sample(self) -> Sample:
        return sample_straight_sides(self._outline, self.levels)

    def _nested_sides(self) -> NoReturn:
        raise ValueError(OUT_OF_ORDER.format(self) + '. For one, use arithmetic="exact"')

    def _ends(self) -> NoReturn:
        self._nested_sides()

    def __repr__(self) -> str:
        return f"VertexValues({', '.join(map(short, self.corners))})"


class Vertices:
    """The inputs at their first vertices, at their second, and so on, as the rows of `points`.

    `weights` is how many weights the method has, or 0 if it is a defuzzifier.
    """

    def __init__(self, inputs: Mapping[str, FuzzyNumber], weights: int) -> None:
        polygons = polygons_of(inputs, "vertices")
        counts = {len(polygon.corners) for polygon in polygons.values()}
        if weights:
            counts.add(weights)
        if counts == {3, 4}:
            polygons = {name: _written_with(weights or 3, polygon) for name, polygon in polygons.items()}
        first, shape = next(iter(polygons.items()), ("", Triangle(0, 0, 0)))
        self.levels = shape.levels
        self.height = shape.height
        count = len(shape.corners)
        for name, polygon in polygons.items():
            if polygon.levels != self.levels:
                raise ValueError(
                    f'arithmetic="vertices" needs inputs with equally many vertices, at the same levels; '
                    f"{first} and {name} differ"
                )
        if polygons and weights and weights != count:
            raise ValueError(f"method has {weights} weights, and the inputs have {count} vertices")
        corners = [polygon.corners for polygon in polygons.values()]
        self.points = np.reshape(corners, (len(corners), weights or count)).T

    def number(self, values: Array) -> FuzzyNumber:
        """The fuzzy number whose vertices are `values`, one for each row of `points`."""
        corners = values.tolist()
        if corners == sorted(corners):
            return simplest(corners, self.levels, self.height)
        if corners == sorted(corners, reverse=True):
            return simplest(corners[::-1], self.levels[::-1], self.height)
        return VertexValues(corners, self.levels, self.height)


def _written_with(count: int, polygon: Polygon) -> Polygon:
    """A trapezoid with one peak is a triangle, so either can be written with three vertices or four."""
    if isinstance(polygon, Trapezoid) and polygon.core[0] == polygon.core[1]:
        low, peak, _, high = polygon.vertices
        return Polygon(low, *[peak] * (count - 2), high, height=polygon.height)
    return polygon


def polygons_of(inputs: Mapping[str, FuzzyNumber], arithmetic: str) -> dict[str, Polygon]:
    """`inputs`, if each of them has vertices."""
    polygons = {}
    for name, number in inputs.items():
        if not isinstance(number, Polygon):
            raise ValueError(
                f'{name} has curved sides, and arithmetic="{arithmetic}" needs vertices; use "exact"'
            )
        polygons[name] = number
    return polygons


def weights_of(method: Method, arithmetic: str) -> Array:
    """`method` as weights that sum to 1, or none if it is a defuzzifier. Checks both arguments."""
    ARITHMETICS.check("arithmetic", arithmetic)
    if isinstance(method, str) or not isinstance(method, Iterable):
        check_defuzzifier(method)
        return np.array([])
    if arithmetic != "vertices":
        raise ValueError(f'method is {method!r}; weights need arithmetic="vertices"')
    weights = np.array(Spec(sequence=True).check("method", method))
    if not weights.any():
        raise ValueError(f"method is {method!r}; it needs a weight above 0")
    return weights / weights.sum()
