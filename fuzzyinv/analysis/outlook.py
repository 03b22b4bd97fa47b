"""What one policy may come to, when some of the model's inputs are fuzzy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from fuzzyinv.analysis.arithmetic import Method, Vertices, polygons_of, weights_of
from fuzzyinv.fuzzy.extension import COARSE, FINE, MEDIUM, Image, Search, corners, find_trends
from fuzzyinv.fuzzy.number import Defuzzifier, FuzzyNumber
from fuzzyinv.fuzzy.polygon import Triangle, shared_levels
from fuzzyinv.models.base import Model
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.policy import Result
from fuzzyinv.models.space import Decisions
from fuzzyinv.numerics.values import Array


@dataclass(frozen=True, eq=False)
class Measure:
    """The attribute `name` of what `decisions` come to, at rows of values for the fuzzy inputs."""

    outlook: "Outlook"
    decisions: Decisions
    name: str

    def __call__(self, points: Array) -> Array:
        return self.outlook.over(
            points, lambda **inputs: getattr(self.outlook.price(self.decisions, **inputs), self.name)
        )


@dataclass(frozen=True, eq=False)
class Optimum:
    """The attribute `name` of the best policy, with the keywords `asked`, at rows of such values."""

    outlook: "Outlook"
    asked: Decisions
    name: str

    def __call__(self, points: Array) -> Array:
        def solved(**inputs: Any) -> Any:
            return getattr(self.outlook.price.variant(inputs).solve(**self.asked), self.name)

        return self.outlook.over(points, solved)


class Outlook:
    """`model` with fuzzy `inputs`, under one arithmetic and one defuzzifier."""

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, FuzzyNumber],
        method: Method = "graded_mean",
        arithmetic: str = "exact",
        remember: bool = False,
    ) -> None:
        self.model, self.inputs, self.numbers = model, inputs, list(inputs.values())
        self.arithmetic, self.weights = arithmetic, weights_of(method, arithmetic)
        self.method = cast(Defuzzifier, method)  # where there are weights, nothing reads it
        self.price = Evaluator(model, remember)
        self.at_once = model.vectorised and model.has_exact_solver
        self.vertices = None
        if arithmetic == "vertices":
            self.vertices = Vertices(inputs, 0 if self.weights is None else len(self.weights))
        elif arithmetic == "function_principle":
            self.levels = shared_levels(*polygons_of(inputs, arithmetic).values())

    @cached_property
    def prices(self) -> Array:
        """Which inputs the cost is known to rise with, and linearly."""
        return np.array([name in self.model.linear_prices for name in self.inputs], dtype=bool)

    @cached_property
    def search(self) -> Search:
        """How finely the cuts are searched."""
        if self.at_once:
            return FINE
        quick = not (self.model.slow_to_evaluate or self.model.has_exact_solver)
        return replace(MEDIUM if quick else COARSE, noise=10 * self.model.noise)

    @cached_property
    def extremes(self) -> Array:
        """Where a policy is first checked to be feasible: the vertices, or else corners of the support."""
        if self.vertices:
            return self.vertices.points
        low, high = np.reshape([number.support for number in self.numbers], (-1, 2)).T
        # No price bounds a decision, so the prices move together, as one more input.
        others = np.flatnonzero(~self.prices)
        picks = corners(len(others) + int(self.prices.any()), 16 if self.search.corners < 16 else 64)
        is_high = np.repeat(picks[:, -1:], len(low), axis=1)
        is_high[:, others] = picks[:, : len(others)]
        return np.asarray(np.where(is_high, high, low))

    def at(self, point: Any) -> dict[str, Any]:
        """The inputs by name, from their values."""
        return dict(zip(self.inputs, point, strict=True))

    def over(self, points: Array, function: Callable[..., Any]) -> Array:
        """`function(**inputs)` at each row of `points`."""
        if self.at_once:
            return np.broadcast_to(function(**self.at(points.T)), len(points))
        return np.array([function(**self.at(point)) for point in points.tolist()])

    def result(self, decisions: Decisions, point: Array) -> Result:
        """What `decisions` come to at one value of the inputs."""
        return self.price(decisions, **self.at(point.tolist()))

    def typical(self) -> Array:
        """Each input, defuzzified. A user's function may leave the support, and is then held within it."""
        if self.vertices and self.weights is not None:
            return self.weights @ self.vertices.points
        return np.array([np.clip(number.defuzzify(self.method), *number.support) for number in self.numbers])

    def trends(self, decisions: Decisions, name: str) -> Array:
        """See `find_trends`. By vertices none is needed."""
        if self.vertices:
            return np.ones(len(self.numbers))
        known = self.prices & name.endswith("cost")
        return find_trends(Measure(self, decisions, name), self.numbers, known, self.search)

    def number(self, decisions: Decisions, name: str, trends: Array) -> FuzzyNumber:
        """The attribute `name`, such as the cost, as a fuzzy number."""
        measure = Measure(self, decisions, name)
        if self.vertices:
            return self.vertices.number(measure(self.vertices.points))
        exact = Image(measure, self.numbers, trends, self.search)
        return exact if self.arithmetic == "exact" else exact.to_polygon(self.levels)

    def value(self, decisions: Decisions, name: str, trends: Array) -> float:
        """The same, defuzzified."""
        if self.vertices and self._vertex_weights is not None:
            return float(self._vertex_weights @ Measure(self, decisions, name)(self.vertices.points))
        return self.number(decisions, name, trends).defuzzify(self.method)

    @cached_property
    def _vertex_weights(self) -> Array | None:
        """The weights that the method comes to, if it is linear in the vertices."""
        if self.weights is not None or self.method not in ("graded_mean", "signed_distance"):
            return self.weights
        assert self.vertices is not None
        steps = np.triu(np.ones((len(self.vertices.points),) * 2))
        tails = [self.vertices.number(step).defuzzify(self.method) for step in steps]
        return -np.diff(tails, append=0)

    def sketch(self, decisions: Decisions, name: str) -> float:
        """A cheap stand-in for `value`, from the inputs all low, all at their cores and all high."""
        low, high = np.array([number.support for number in self.numbers]).T
        values = Measure(self, decisions, name)(np.array([low, self._cores, high]))
        if self.method in ("graded_mean", "signed_distance", "centroid"):
            return float(values @ [0.25, 0.5, 0.25])
        least, middle, most = sorted(values)
        return Triangle(least, middle, most, self.numbers[0].height).defuzzify(self.method)

    @cached_property
    def _cores(self) -> Array:
        return np.array([sum(number.core) / 2 for number in self.numbers])

    def worst(self, decisions: Decisions, place: int) -> tuple[float, Array]:
        """The least value of one constraint over the support, over its greatest size; and where that is."""
        seen: list[tuple[float, Array]] = []

        def constraint(points: Array) -> Array:
            values = [
                min(self.result(decisions, point).constraints[place : place + 1], default=0)
                for point in points
            ]
            seen.extend(zip(values, points, strict=True))
            return np.array(values)

        constraint(self.extremes)
        if not self.vertices:
            trends = find_trends(constraint, self.numbers, np.zeros(len(self.numbers), bool), self.search)
            Image(constraint, self.numbers, trends, self.search).cut(0)
        least, point = min(seen, key=lambda pair: pair[0])
        return least / (max(abs(value) for value, _ in seen) or 1), point
