"""The fuzzy objective: the cost or the profit of given decisions, when some inputs are fuzzy."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fuzzyinv.analysis.arithmetic import Method, Vertices, polygons_of, weights_of
from fuzzyinv.fuzzy.extension import DENSE, MODERATE, SPARSE, Image, corners, find_trends, supports
from fuzzyinv.fuzzy.number import FuzzyNumber, Triangle, shared_levels
from fuzzyinv.models.base import Model
from fuzzyinv.models.errors import is_infeasible
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.policy import Result
from fuzzyinv.models.space import Decisions
from fuzzyinv.numerics.values import Array

SLACK = 1e-8  # by which, relative to its size, rounding may break a constraint that binds

Point = dict[str, float]
"""A value for each fuzzy input."""


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """What `function` returns; or its error, if that only says that the decisions are not feasible."""
    try:
        return function(*arguments)
    except Exception as error:
        if not is_infeasible(error):
            raise
        return error


class FuzzyObjective:
    """The objective of `model` with fuzzy `inputs`, under one arithmetic and one defuzzifier.

    Finding whether it rises or falls with each input takes many evaluations. So these `trends` are found
    for the first decisions that it is given, and taken to hold for others until `review` finds otherwise.
    `name` asks for another attribute of the result than the objective, and `remember` is the evaluator's.
    """

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, FuzzyNumber],
        method: Method = "graded_mean",
        arithmetic: str = "exact",
        name: str = "",
        remember: bool = True,
    ) -> None:
        self.model, self.inputs, self.numbers = model, inputs, list(inputs.values())
        self.weights, self.name = weights_of(method, arithmetic), name
        self.method: Any = method
        self.evaluate = Evaluator(model, remember)
        self.vertices = Vertices(inputs, len(self.weights)) if arithmetic == "vertices" else None
        self.levels: tuple[float, ...] = ()  # at which the function principle takes its cuts
        if arithmetic == "function_principle":
            self.levels = shared_levels(*polygons_of(inputs, arithmetic).values())
        self.trends: Any = None
        self.box = supports(self.numbers)
        # Where a policy is first checked to be feasible: the vertices, or else corners of the support.
        is_high = corners(len(inputs), 16 if model.slow_to_evaluate else 64)
        self._corners = self.vertices.points if self.vertices else np.choose(is_high.astype(int), self.box)
        self.corners = list(map(self.named, self._corners))
        self.takes_arrays = model.vectorised and model.has_exact_solver
        usual = SPARSE if model.slow_to_evaluate or model.has_exact_solver else MODERATE
        self.sampling = DENSE if self.takes_arrays else replace(usual, noise=10 * model.noise)

    def named(self, values: Array) -> Point:
        """The inputs by name, from their values."""
        return dict(zip(self.inputs, values.tolist(), strict=True))

    @cached_property
    def typical(self) -> Point:
        """Each input, defuzzified. A user's function may leave the support, and is then held within it."""
        if self.vertices and self.weights.size:
            return self.named(self.weights @ self.vertices.points)
        values = [number.defuzzify(self.method) for number in self.numbers]
        return self.named(np.clip(values, *self.box))

    def result(self, decisions: Decisions, point: Point) -> Result:
        """What `decisions` come to at one value of the inputs."""
        return self.evaluate(decisions, **point)

    def at_rows(self, function: Callable[[Point], Result], points: Array) -> Array:
        """The objective of the result that `function` gives, at each row of values for the inputs."""
        if self.takes_arrays:
            results = [function(dict(zip(self.inputs, points.T, strict=True)))]
        else:
            results = [function(self.named(point)) for point in points]
        return np.resize([getattr(result, self.name or result.goal) for result in results], len(points))

    def _function(self, decisions: Decisions) -> Callable[[Array], Array]:
        return partial(self.at_rows, partial(self.result, decisions))

    def review(self, decisions: Decisions) -> bool:
        """Drop any trend that does not hold at `decisions`, and say whether there was one."""
        if self.vertices:
            return False
        found = find_trends(self._function(decisions), self.box, self.sampling)
        before = found if self.trends is None else self.trends
        self.trends = np.where(found == before, found, 0)
        return bool((self.trends != before).any())

    def number(self, decisions: Decisions) -> FuzzyNumber:
        """The objective of `decisions`, as a fuzzy number."""
        function = self._function(decisions)
        if self.vertices:
            return self.vertices.number(function(self.vertices.points))
        if self.trends is None:
            self.review(decisions)
        exact = Image(function, self.numbers, self.trends, self.sampling)
        return exact.to_polygon(self.levels) if self.levels else exact

    def value(self, decisions: Decisions) -> float:
        """The objective of `decisions`, defuzzified."""
        if self.vertices and self.weights.size:
            return float(self.weights @ self._function(decisions)(self.vertices.points))
        return self.number(decisions).defuzzify(self.method)

    def estimate(self, decisions: Decisions) -> float:
        """A cheap stand-in for `value`, from the inputs all low, all typical and all high."""
        values = self._function(decisions)(self._three_points)
        if isinstance(self.method, str):
            return float(values @ [0.25, 0.5, 0.25])
        least, middle, most = sorted(values)
        return Triangle(least, middle, most, self.numbers[0].height).defuzzify(self.method)

    @cached_property
    def _three_points(self) -> Array:
        return np.insert(self.box, 1, [np.mean(number.core) for number in self.numbers], axis=0)

    def refusals(self, decisions: Decisions) -> list[tuple[Point, Exception]]:
        """The corners at which the model cannot evaluate `decisions`, each with the reason."""
        outcomes = [(point, attempt(self.result, decisions, point)) for point in self.corners]
        return [(point, outcome) for point, outcome in outcomes if isinstance(outcome, Exception)]

    def breaches(self, decisions: Decisions) -> list[tuple[Point, str]]:
        """For each constraint that `decisions` break within the support: where most, and by how much."""
        count = len(self.result(decisions, self.typical).constraints)
        return [breach for place in range(count) if (breach := self._breach(decisions, place))]

    def _breach(self, decisions: Decisions, place: int) -> tuple[Point, str] | None:
        seen: list[tuple[float, Point]] = []

        def constraint(points: Array) -> Array:
            for point in map(self.named, points):
                seen.append((sum(self.result(decisions, point).constraints[place : place + 1]), point))
            return np.array([value for value, _ in seen[-len(points) :]])

        size = np.abs(constraint(self._corners)).max()
        if not self.vertices:  # the least value may lie inside the support
            trends = find_trends(constraint, self.box, self.sampling)
            Image(constraint, self.numbers, trends, self.sampling).cut(0)
        least, point = min(seen, key=lambda pair: pair[0])
        return (point, f"constraint {place + 1} is {least:.6g}") if least < -SLACK * (size + 0.1) else None
