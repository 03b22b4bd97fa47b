"""The fuzzy objective: the cost or the profit of given decisions, when some inputs are fuzzy."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.box import DENSE, MODERATE, SPARSE
from fuzzyinv.fuzzy.extension import (
    Behaviour,
    Image,
    corners,
    supports,
    survey,
    warn_of_jumps,
)
from fuzzyinv.fuzzy.number import FuzzyNumber, shared_levels
from fuzzyinv.fuzzy_models.arithmetic import Method, Vertices, polygons_of, weights_of
from fuzzyinv.models.errors import attempt
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.models.spelling import spelt
from fuzzyinv.numerics.values import Array

SLACK = 1e-8  # by which, relative to its size, rounding may break a constraint that binds
CORNERS, FEW_CORNERS = 64, 16  # of the support; twelve inputs have 4,096, too many to try for each policy

Point = dict[str, float]
"""A value for each fuzzy input."""


def located(point: Point) -> str:
    """Words that say at which inputs something happens, if there are any."""
    return f"; at {spelt(point)}" if point else ""


def _objective_of(result: Result) -> Any:
    return getattr(result, result.goal)


def _constraint_of(place: int, result: Result) -> float:
    """One of the constraints; 0 if the model states fewer at these inputs."""
    return sum(result.constraints[place : place + 1])


class FuzzyObjective:
    """The objective of `model` with fuzzy `inputs`, under one arithmetic and one defuzzifier.

    Finding whether it rises, falls or jumps with each input takes many evaluations. So this `behaviour` is
    found for the first decisions that it is given, and taken to hold for others until `review` revises it.
    `read` takes the objective from a result, and may be replaced to take another number. `remember` is the
    evaluator's.
    """

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, FuzzyNumber],
        method: Method = "graded_mean",
        arithmetic: str = "exact",
        remember: bool = True,
    ) -> None:
        self.model, self.inputs, self.numbers = model, inputs, list(inputs.values())
        self.weights, self.arithmetic = weights_of(method, arithmetic), arithmetic
        self.read: Callable[[Result], Any] = _objective_of
        self.method: Any = method
        self.evaluate = Evaluator(model, remember)
        self.vertices = Vertices(inputs, len(self.weights)) if arithmetic == "vertices" else None
        self.levels: tuple[float, ...] = ()  # at which the function principle takes its cuts
        if arithmetic == "function_principle":
            self.levels = shared_levels(*polygons_of(inputs, arithmetic).values())
        self.behaviour: Any = None
        # The search for jumps and the cuts share many points, so those of the latest decisions are kept.
        self._latest: Decisions | None = None
        self._known: dict[tuple[float, ...], float] = {}
        self.doubtful: list[Any] = []  # the inputs with jumps that may be missed, at the last review
        self.box = supports(self.numbers)
        # Where a policy is first checked to be feasible: the vertices, or else corners of the support.
        is_high = corners(len(inputs), FEW_CORNERS if model.slow_to_evaluate else CORNERS)
        points: Any = self.vertices.points if self.vertices else np.where(is_high, *self.box[::-1])
        self.corners = list(map(self.named, points.tolist()))
        self.takes_arrays = model.vectorised and model.has_exact_solver
        usual = SPARSE if model.slow_to_evaluate or model.has_exact_solver else MODERATE
        self.sampling = DENSE if self.takes_arrays else replace(usual, noise=10 * model.noise)

    def named(self, values: Any) -> Point:
        """The inputs by name, from their values."""
        return dict(zip(self.inputs, values, strict=True))

    @cached_property
    def typical(self) -> Point:
        """Each input, defuzzified. A user's function may leave the support, and is then held within it."""
        if self.vertices and self.weights.size:
            return self.named((self.weights @ self.vertices.points).tolist())
        values = [number.defuzzify(self.method) for number in self.numbers]
        return self.named(np.clip(values, *self.box).tolist())

    def result(self, decisions: Decisions, point: Point) -> Result:
        """What `decisions` come to at one value of the inputs."""
        return self.evaluate(decisions, **point)

    def _values(self, decisions: Decisions, points: Array) -> Array:
        """The objective at each row of values for the inputs."""
        if self.takes_arrays:
            return np.resize(self.read(self.result(decisions, self.named(points.T))), len(points))
        if decisions is not self._latest:
            self._latest, self._known = decisions, {}
        rows = list(map(tuple, points.tolist()))
        for row in rows:
            if row not in self._known:
                self._known[row] = self.read(self.result(decisions, self.named(row)))
        return np.array([self._known[row] for row in rows])

    @property
    def is_slow(self) -> bool:
        """Whether each value needs a search, for a jump or for an extreme inside the cuts."""
        return self.behaviour.jumping is not None or 0 in self.behaviour.trends

    def review(self, decisions: Decisions) -> bool:
        """Revise the behaviour so that it holds at `decisions` too, and say whether that changed it."""
        if self.vertices:
            return False
        found, self.doubtful = survey(partial(self._values, decisions), self.box, self.sampling)
        trends, jumping = self.behaviour or found
        kept = np.where(found.trends == trends, trends, 0)
        self.behaviour = Behaviour(kept, found.jumping if jumping is None else jumping)
        if found.jumping not in (None, self.behaviour.jumping):  # only one input's jumps are followed
            self.doubtful.append(found.jumping)
        return bool((kept != trends).any() or self.behaviour.jumping != jumping)

    def number(self, decisions: Decisions) -> FuzzyNumber:
        """The objective of `decisions`, as a fuzzy number."""
        if self.vertices:
            return self.vertices.number(self._values(decisions, self.vertices.points))
        if not self.behaviour:
            self.review(decisions)
        exact = Image(partial(self._values, decisions), self.numbers, self.behaviour, self.sampling)
        return exact.to_polygon(self.levels) if self.levels else exact

    def value(self, decisions: Decisions) -> float:
        """The objective of `decisions`, defuzzified."""
        if self.vertices and self.weights.size:
            return float(self.weights @ self._values(decisions, self.vertices.points))
        number = self.number(decisions)
        # A search may start with a price break just outside the support, and then move it inside.
        if isinstance(number, Image) and number.is_rough and self.review(decisions):
            number = self.number(decisions)
        return number.defuzzify(self.method)

    def estimate(self, decisions: Decisions) -> float:
        """A cheap stand-in for `value`, from the inputs all low, all at their cores and all high."""
        return float(self._values(decisions, self._three_points) @ [0.25, 0.5, 0.25])

    @cached_property
    def _three_points(self) -> Array:
        return np.insert(self.box, 1, [np.mean(number.core) for number in self.numbers], axis=0)

    def refusals(self, decisions: Decisions) -> list[tuple[Point, Exception]]:
        """The corners at which the model cannot evaluate `decisions`, each with the reason."""
        outcomes = [(point, attempt(self.result, decisions, point)) for point in self.corners]
        return [(point, outcome) for point, outcome in outcomes if isinstance(outcome, Exception)]

    def warn(self, decisions: Decisions) -> bool:
        """Warn of what makes the objective of `decisions` doubtful. Say whether they meet the constraints."""
        warn_of_jumps(list(self.inputs), self.doubtful)
        breaches = self.breaches(decisions)
        for point, breach in breaches:
            warnings.warn(
                f"the policy breaks a constraint: {breach}, and must be at least 0{located(point)}",
                stacklevel=4,
            )
        return not breaches

    def breaches(self, decisions: Decisions) -> list[tuple[Point, str]]:
        """For each constraint that `decisions` break within the support: where most, and by how much."""
        found = []
        for place in range(len(self.result(decisions, self.typical).constraints)):
            constraint = FuzzyObjective(self.model, self.inputs, arithmetic=self.arithmetic)
            constraint.read = partial(_constraint_of, place)
            least, most = constraint.number(decisions).support
            if least < -SLACK * (most - least + 0.1):
                worst = min(constraint._known, key=constraint._known.__getitem__)
                found.append((self.named(worst), f"constraint {place + 1} is {least:.6g}"))
        return found
