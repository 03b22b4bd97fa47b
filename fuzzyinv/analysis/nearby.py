"""The objective of a crisp or a fuzzy model near one policy, for its Hessian and its plots."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.fuzzy_models.fuzzy_objective import SLACK, FuzzyObjective
from fuzzyinv.models.errors import attempt
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.space import Decisions, without
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array

REVIEWS = 6  # far from the policy the objective may have other trends, so a plot reviews them so often


class NearbyObjective:
    """What `solve` makes best, as some decisions of `policy` change and the others stay."""

    def __init__(self, model: Model | FuzzyModel, policy: Any, method: Method, arithmetic: str) -> None:
        vague = model if isinstance(model, FuzzyModel) else FuzzyModel(model)
        self.model, self.policy, self.fuzzy = vague.defuzzified(method), policy, bool(vague.inputs)
        self.objective = FuzzyObjective(vague.model, vague.inputs, method, arithmetic)
        self.decisions = without(self.model.decisions_of(policy), *self.model.tied_decisions())
        self.ranges = self.model.decision_ranges()
        self.sample = self.result(self.decisions)
        self.objective.review(self.decisions)

    def result(self, decisions: Decisions) -> Result:
        """What `decisions` come to at the defuzzified inputs."""
        return self.objective.result(decisions, self.objective.typical)

    @np.errstate(all="ignore")
    def value(self, decisions: Decisions) -> float:
        """The objective, defuzzified if it is fuzzy; NaN where it cannot be evaluated."""
        found = attempt(self.objective.value if self.fuzzy else self.result, decisions)
        return math.nan if isinstance(found, Exception) else getattr(found, self.sample.goal, found)

    @np.errstate(all="ignore")
    def profile(self, changes: Sequence[Mapping[str, Any]]) -> tuple[Array, Array, dict[int, Decisions]]:
        """For each change: the objective, whether it meets the constraints, and the decisions.

        A change that cannot be evaluated has NaN, and no decisions.
        """
        values, feasible = np.full(len(changes), math.nan), np.zeros(len(changes), dtype=bool)
        points = {}
        with progress("evaluating"):
            for place, change in enumerate(changes):
                decisions = attempt(self._changed, change)
                if isinstance(decisions, Exception):
                    continue
                if place in np.linspace(0, len(changes) - 1, REVIEWS + 1, dtype=int):
                    attempt(self.objective.review, decisions)
                values[place] = self.value(decisions)
                if not math.isnan(values[place]):
                    points[place] = decisions
                    feasible[place] = min(self.result(decisions).constraints, default=0) >= -SLACK / 10
        return values, feasible, points

    def _changed(self, change: Mapping[str, Any]) -> Decisions:
        """The decisions with this change. A number of orders, which settles others, has them solved."""
        if change.keys() <= self.decisions.keys():
            return {**self.decisions, **change}
        kept = {name: self.decisions[name] for name in self.ranges if name in self.decisions}
        return self.model.decisions_of(self.model.solve(**{**kept, **change}))

    def span(self, name: str, count: int, ends: tuple[float, float] | None = None) -> Array:
        """About `count` values of one decision: between `ends`, or from half to double the policy's."""
        check_names([name], self.ranges, "a free decision of this model")
        choice, here = self.ranges[name], getattr(self.policy, name)
        options = choice.options
        if options and not isinstance(options, range):
            return np.array(options, dtype=None if all(map(np.isscalar, options)) else object)
        least, most = sorted(choice.ends)
        reach, margin = abs(here) or min(most - least, 2) / 2, 2 if options else 0
        low, high = ends or (max(here - reach / 2 - margin, least), min(here + reach + margin, most))
        values = np.union1d(np.linspace(low, high, count), np.clip(here, low, high))
        return np.unique([n for n in map(round, values) if n in options]) if options else values
