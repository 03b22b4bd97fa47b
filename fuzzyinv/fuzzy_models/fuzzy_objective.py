"""The fuzzy objective: the cost or the profit of given decisions, when some inputs are fuzzy."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fuzzyinv.fuzzy.behaviour import TURNS, Behaviour, common_trends, survey, with_polynomial
from fuzzyinv.fuzzy.extension import Image, supports
from fuzzyinv.fuzzy.grids import BATCHED, DENSE, MODERATE, SPARSE, Sampling, unit_corners
from fuzzyinv.fuzzy.number import FuzzyNumber, shared_levels
from fuzzyinv.fuzzy_models.arithmetic import Method, Vertices, polygons_of, weights_of
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.values import Array, Values

CORNERS, FEW_CORNERS = 64, 16  # of the support; twelve inputs have 4,096, too many to try for each policy
FIXED_LEVELS = 4  # Gauss's rule then has seven digits, for smooth inputs that vary by about half

Point = dict[str, float]
"""A value for each fuzzy input."""


def objective_of(result: Result) -> Values:
    """The profit if there is one, and else the cost."""
    return getattr(result, result.goal)


def takes_arrays(model: Model) -> bool:
    """Whether one call of the model's own code can take many values of its inputs."""
    return model.vectorised and model.has_exact_solver


def sampling_for(model: Model) -> Sampling:
    """As fine a sampling as the model's evaluations can afford."""
    if takes_arrays(model):
        return DENSE
    if model.slow_to_evaluate or model.has_exact_solver:
        return replace(SPARSE, noise=10 * model.noise)
    return replace(MODERATE, noise=10 * model.noise)


class FuzzyObjective:
    """The objective of `model` with fuzzy `inputs`, under one arithmetic and one defuzzifier.

    Finding whether it rises, falls or jumps with each input takes many evaluations. So this `behaviour` is
    found for the first decisions that it is given, and taken to hold for others until `review` revises it.

    `read` takes the objective, or any other number, from a result. `remember` is the evaluator's.
    """

    def __init__(
        self,
        model: Model,
        inputs: Mapping[str, FuzzyNumber],
        method: Method = "graded_mean",
        arithmetic: str = "exact",
        read: Callable[[Result], Values] = objective_of,
        remember: bool = True,
    ) -> None:
        self.model = model
        self.inputs = inputs
        self.method = method
        self.arithmetic = arithmetic
        self.read = read
        self.weights = weights_of(method, arithmetic)
        self.evaluate = Evaluator(model, remember)
        self.sampling = sampling_for(model)
        self.box = supports(list(inputs.values()))
        self.behaviour: Behaviour | None = None

        self.vertices: Vertices | None = None
        self._levels: tuple[float, ...] = ()  # at which the function principle takes its cuts
        if arithmetic == "vertices":
            self.vertices = Vertices(inputs, len(self.weights))
        elif arithmetic == "function_principle":
            self._levels = shared_levels(*polygons_of(inputs, arithmetic).values())

        # The search for jumps and the cuts share many points, so those of the latest decisions are kept.
        self._latest: Decisions | None = None
        self._known: dict[tuple[float, ...], float] = {}

    def named(self, values: Iterable[float]) -> Point:
        """The inputs by name, from their values."""
        return dict(zip(self.inputs, values, strict=True))

    @cached_property
    def corners(self) -> list[Point]:
        """Where a policy is first checked to be feasible: the vertices, or else corners of the support."""
        if self.vertices:
            points = self.vertices.points
        else:
            most = FEW_CORNERS if self.model.slow_to_evaluate else CORNERS
            low, high = self.box
            points = np.where(unit_corners(len(self.inputs), most), high, low)
        return [self.named(point) for point in points.tolist()]

    @cached_property
    def typical(self) -> Point:
        """Each input, defuzzified. A user's function may leave the support, and is then held within it."""
        if self.vertices and self.weights.size:
            return self.named((self.weights @ self.vertices.points).tolist())
        values = [self._defuzzify(number) for number in self.inputs.values()]
        return self.named(np.clip(values, *self.box).tolist())

    def result(self, decisions: Decisions, point: Point) -> Result:
        """What `decisions` come to at one value of the inputs."""
        return self.evaluate(decisions, **point)

    def number(self, decisions: Decisions, quick: bool = False) -> FuzzyNumber:
        """The objective of `decisions`, as a fuzzy number. A `quick` one may be sampled more coarsely."""
        if self.vertices:
            return self.vertices.number(self._values(decisions, self.vertices.points))
        if self.behaviour is None:
            self.behaviour = self._survey(decisions)
        sampling = self.quick_sampling if quick else self.sampling
        exact = Image(partial(self._values, decisions), list(self.inputs.values()), self.behaviour, sampling)
        if self._levels:
            return exact.to_polygon(self._levels)
        return exact

    def value(self, decisions: Decisions, quick: bool = False) -> float:
        """The objective of `decisions`, defuzzified."""
        if self.vertices and self.weights.size:
            return float(self.weights @ self._values(decisions, self.vertices.points))
        number = self.number(decisions, quick)
        # A search may start with a price break just outside the support, and then move it inside.
        may_jump = not takes_arrays(self.model) and isinstance(number, Image) and number.is_rough
        if may_jump and self.review(decisions):
            number = self.number(decisions, quick)
        return self._defuzzify(number)

    def unreviewed_value(self, decisions: Decisions) -> float:
        """The same, with no look for a new jump. It is off by no more than the size of those it misses."""
        return self._defuzzify(self.number(decisions))

    def estimate(self, decisions: Decisions) -> float:
        """A cheap stand-in for `value`, from the inputs all low, all at their cores and all high."""
        return float(self._values(decisions, self._low_core_high) @ [0.25, 0.5, 0.25])

    def least(self, decisions: Decisions) -> tuple[Point, float]:
        """Of all the inputs tried with `decisions`: where the objective is least, and that value."""
        row = min(self._known_for(decisions), key=self._known.__getitem__)
        return self.named(row), self._known[row]

    def review(self, decisions: Decisions) -> bool:
        """Revise the behaviour so that it holds at `decisions` too, and say whether that changed the cuts."""
        if self.vertices:
            return False
        before = self.behaviour
        self.behaviour = after = self._survey(decisions)
        if before is None:
            return False
        return after.jumping != before.jumping or bool((after.trends != before.trends).any())

    @property
    def quick_sampling(self) -> Sampling:
        """The sampling for a search, whose result is then checked."""
        if takes_arrays(self.model):
            return BATCHED
        if self.model.slow_to_evaluate and not self.needs_search:
            return replace(self.sampling, fixed_levels=FIXED_LEVELS)
        return self.sampling

    @property
    def needs_search(self) -> bool:
        """Whether each value needs a search, for a jump or for an extreme inside the cuts."""
        if self.behaviour is None:
            return False
        return bool(self.behaviour.jumping) or TURNS in self.behaviour.trends

    def _survey(self, decisions: Decisions) -> Behaviour:
        """A behaviour that holds at `decisions`, and wherever the present one does."""
        function = partial(self._values, decisions)
        found = survey(function, self.box, self.sampling, list(self.inputs))
        if self.behaviour:
            trends = common_trends(found.trends, self.behaviour.trends)
            found = Behaviour(trends, tuple(sorted({*found.jumping, *self.behaviour.jumping})))
        if takes_arrays(self.model):
            return found
        return with_polynomial(found, function, self.box, self.sampling)

    def _defuzzify(self, number: FuzzyNumber) -> float:
        return number.defuzzify(self.method)  # type: ignore[arg-type]  # weights never come here

    @cached_property
    def _low_core_high(self) -> Array:
        low, high = self.box
        cores = [np.mean(number.core) for number in self.inputs.values()]
        return np.array([low, cores, high])

    def _known_for(self, decisions: Decisions) -> dict[tuple[float, ...], float]:
        if decisions is not self._latest:
            self._latest = decisions
            self._known = {}
        return self._known

    def _values(self, decisions: Decisions, points: Array) -> Array:
        """The objective at each row of values for the inputs."""
        if takes_arrays(self.model):
            return np.resize(self.read(self.result(decisions, self.named(points.T))), len(points))
        known = self._known_for(decisions)
        rows = list(map(tuple, points.tolist()))
        for row in rows:
            if row not in known:
                known[row] = float(self.read(self.result(decisions, self.named(row))))
        return np.array([known[row] for row in rows])
