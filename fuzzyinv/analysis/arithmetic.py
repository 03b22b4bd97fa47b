"""The three ways in which fuzzy inputs become a fuzzy result, and a paper's own weights."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon, Trapezoid, check_defuzzifier, simplest
from fuzzyinv.models.fields import Spec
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
    def _sample(self) -> tuple[Array, Array, Array, Array]:
        level, weight, _, _ = Polygon(*self.corners, levels=self.levels)._sample
        # The sides are linear in the vertices. A steep ramp puts them in order, and is then taken off again.
        ramp = 2 * np.ptp(self.in_order) * np.arange(len(self.in_order))
        raised = Polygon(*(self.in_order + ramp), levels=self.levels).cut(level)
        low, high = np.subtract(raised, Polygon(*ramp, levels=self.levels).cut(level))
        return level, weight, low, high

    def __repr__(self) -> str:
        return f"VertexValues({', '.join(f'{value:.6g}' for value in self.in_order)})"


class Vertices:
    """The inputs at their first vertices, at their second, and so on, as the rows of `points`."""

    def __init__(self, inputs: Mapping[str, FuzzyNumber], weights: int = 0) -> None:
        polygons = polygons_of(inputs, "vertices")
        self.levels: tuple[float, ...]
        if not polygons:
            self.points, self.levels, self.height = np.zeros((3, 0)), (0.0, 1.0, 0.0), 1.0
            return
        shapes = {name: (polygon.corners, polygon.levels) for name, polygon in polygons.items()}
        counts = {len(corners) for corners, _ in shapes.values()} | ({weights} if weights else set())
        if counts == {3, 4}:  # a trapezoid with one peak is a triangle, however it was written
            shapes = {name: _written_as(polygon, weights or 3) for name, polygon in polygons.items()}
        (first, (corners, self.levels)), *others = shapes.items()
        for name, (own, levels) in others:
            if levels != self.levels:
                raise ValueError(
                    f'arithmetic="vertices" needs inputs with equally many vertices, at the same levels; '
                    f"{first} has {len(corners)} and {name} has {len(own)}"
                )
        if weights not in (0, len(corners)):
            raise ValueError(f"method has {weights} weights, and the inputs have {len(corners)} vertices")
        self.points = np.array([corners for corners, _ in shapes.values()]).T
        self.height = polygons[first].height

    def number(self, values: Array) -> Polygon:
        """The fuzzy number whose vertices are `values`, one for each row of `points`."""
        steps = np.diff(values)
        if (steps >= 0).all():
            return simplest(values.tolist(), self.levels, self.height)
        if (steps <= 0).all():
            return simplest(values[::-1].tolist(), self.levels[::-1], self.height)
        return VertexValues(values.tolist(), self.levels, self.height)


def _written_as(polygon: Polygon, count: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
    if isinstance(polygon, Trapezoid) and polygon.core[0] == polygon.core[1]:
        low, peak, _, high = polygon.vertices
        return (
            ((low, peak, high), (0.0, 1.0, 0.0)) if count == 3 else (polygon.vertices, (0.0, 1.0, 1.0, 0.0))
        )
    return polygon.corners, polygon.levels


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


def weights_of(method: Method, arithmetic: str) -> Array | None:
    """`method` as weights that sum to 1, or None if it is a defuzzifier. Checks both arguments."""
    ARITHMETICS.check("arithmetic", arithmetic)
    if isinstance(method, str) or not isinstance(method, Iterable):
        check_defuzzifier(method)
        return None
    if arithmetic != "vertices":
        raise ValueError(f'method is {method!r}; weights need arithmetic="vertices"')
    weights = np.array(Spec(sequence=True).check("method", method))
    if not weights.any():
        raise ValueError(f"method is {method!r}; it needs a weight above 0")
    return weights / weights.sum()
