"""The three ways in which fuzzy inputs become a fuzzy result, and a paper's own weights."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.defuzzifiers import check_defuzzifier
from fuzzyinv.fuzzy.levels import Sample
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, Trapezoid, Triangle, simplest
from fuzzyinv.fuzzy.outline import Outline
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.spelling import short
from fuzzyinv.numerics.values import Array

ARITHMETICS = Spec(choices=("exact", "function_principle", "vertices"))
Method = str | Callable[[FuzzyNumber], float] | Sequence[float]
"""A defuzzifier's name, a function of a fuzzy number, or a weight for each vertex."""


class VertexValues(Polygon):
    """Results at the inputs' vertices that do not rise or fall in step with them, and so are no fuzzy number.

    Its shape is that of the sorted results. Its defuzzifiers weigh them in their own order, as papers do.
    """

    def __init__(self, values: Sequence[float], levels: Sequence[float], height: float) -> None:
        super().__init__(*sorted(values), levels=levels, height=height)
        self.in_order = tuple(values)

    @cached_property
    def _sample(self) -> Sample:
        level, weight, _, _ = super()._sample
        return level, weight, *Outline.of(self.in_order, self.levels)(level)

    def __repr__(self) -> str:
        return f"VertexValues({', '.join(map(short, self.in_order))})"


class Vertices:
    """The inputs at their first vertices, at their second, and so on, as the rows of `points`."""

    def __init__(self, inputs: Mapping[str, FuzzyNumber], weights: int) -> None:
        polygons = polygons_of(inputs, "vertices")
        if {len(polygon.corners) for polygon in polygons.values()} | ({weights} - {0}) == {3, 4}:
            polygons = {name: _written_with(weights or 3, polygon) for name, polygon in polygons.items()}
        first, shape = next(iter(polygons.items()), ("", Triangle(0, 0, 0)))
        self.levels, self.height, count = shape.levels, shape.height, len(shape.corners)
        for name, polygon in polygons.items():
            if polygon.levels != self.levels:
                raise ValueError(
                    f'arithmetic="vertices" needs inputs with equally many vertices, at the same levels; '
                    f"{first} and {name} differ"
                )
        if weights not in (0, count) and polygons:
            raise ValueError(f"method has {weights} weights, and the inputs have {count} vertices")
        self.points = np.reshape([polygon.corners for polygon in polygons.values()], (-1, weights or count)).T

    def number(self, values: Array) -> Polygon:
        """The fuzzy number whose vertices are `values`, one for each row of `points`."""
        corners = values.tolist()
        for way in (1, -1):
            if corners[::way] == sorted(corners):
                return simplest(corners[::way], self.levels[::way], self.height)
        return VertexValues(corners, self.levels, self.height)


def _written_with(count: int, polygon: Polygon) -> Polygon:
    """A trapezoid with one peak is a triangle, so either can be written with three vertices or four."""
    if isinstance(polygon, Trapezoid) and polygon.core[0] == polygon.core[1]:
        low, peak, _, high = polygon.vertices
        return Polygon(low, *[peak] * (count - 2), high, height=polygon.height)
    return polygon


def polygons_of(inputs: Mapping[str, Any], arithmetic: str) -> Mapping[str, Polygon]:
    """`inputs`, if each of them has vertices."""
    for name, number in inputs.items():
        if not isinstance(number, Polygon):
            raise ValueError(
                f'{name} has curved sides, and arithmetic="{arithmetic}" needs vertices; use "exact"'
            )
    return inputs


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
