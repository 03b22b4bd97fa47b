"""The objective of a crisp or a fuzzy model near one policy, for its Hessian and its plots."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyinv.fuzzy.behaviour import JumpError
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.feasibility import SLACK
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, objective_of
from fuzzyinv.models.errors import attempt
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array

REVIEWS = 6  # far from the policy the objective may have other trends, so a plot reviews them so often
MORE_WHOLE_NUMBERS = 2  # on each side, or a best number of 1 would have one neighbour


class Profile(NamedTuple):
    """The objective after each of some changes. One that cannot be evaluated has NaN, and no decisions."""

    values: Array
    feasible: Array  # whether it meets the constraints
    decisions: dict[int, Decisions]  # by the change's place


class NearbyObjective:
    """What `solve` makes best, as some decisions of `policy` change and the others stay."""

    def __init__(self, model: Model | FuzzyModel, policy: Result, method: Method, arithmetic: str) -> None:
        vague = model if isinstance(model, FuzzyModel) else FuzzyModel(model)
        self.model = vague.defuzzified(method)
        self.policy = policy
        self.fuzzy = bool(vague.inputs)
        self.objective = FuzzyObjective(vague.model, vague.inputs, method, arithmetic)
        self.decisions = without(self.model.decisions_of(policy), *self.model.tied_decisions())
        self.ranges = self.model.decision_ranges()
        self.sample = self.result(self.decisions)
        self.objective.review(self.decisions)

    def result(self, decisions: Decisions) -> Result:
        """What `decisions` come to at the defuzzified inputs."""
        return self.objective.result(decisions, self.objective.typical)

    @np.errstate(all="ignore")
    def value(self, decisions: Decisions, review: bool = False) -> float:
        """The objective, defuzzified if it is fuzzy; NaN where it cannot be found."""
        try:
            found = attempt(self._value, decisions, review)
        except JumpError:
            return math.nan
        if isinstance(found, Exception):
            return math.nan
        return found

    def _value(self, decisions: Decisions, review: bool) -> float:
        if not self.fuzzy:
            return float(objective_of(self.result(decisions)))
        if review:
            self.objective.review(decisions)
        return self.objective.value(decisions)

    @np.errstate(all="ignore")
    def profile(self, changes: Sequence[Mapping[str, object]]) -> Profile:
        """The objective after each of `changes` to the policy's decisions."""
        count = len(changes)
        profile = Profile(np.full(count, math.nan), np.zeros(count, dtype=bool), {})
        reviewed = np.linspace(0, count - 1, REVIEWS + 1, dtype=int)
        with progress("evaluating"):
            for place, change in enumerate(changes):
                decisions = attempt(self._changed, change)
                if isinstance(decisions, Exception):
                    continue
                value = self.value(decisions, review=place in reviewed)
                if math.isnan(value):
                    continue
                constraints = self.result(decisions).constraints
                profile.values[place] = value
                profile.feasible[place] = min(constraints, default=0) >= -SLACK / 10
                profile.decisions[place] = decisions
        return profile

    def _changed(self, change: Mapping[str, object]) -> Decisions:
        """The decisions with this change. A number of orders, which settles others, has them solved."""
        if change.keys() <= self.decisions.keys():
            return {**self.decisions, **change}
        kept = {name: self.decisions[name] for name in self.ranges if name in self.decisions}
        return self.model.decisions_of(self.model.solve(**{**kept, **change}))

    def span(self, name: str, count: int, ends: tuple[float, float] | None = None) -> Array:
        """About `count` values of one decision: between `ends`, or from half to double the policy's."""
        check_names([name], self.ranges, "a free decision of this model")
        choice = self.ranges[name]
        if choice.options and not isinstance(choice.options, range):
            if all(map(np.isscalar, choice.options)):
                return np.array(choice.options)
            return np.array(choice.options, dtype=object)
        here = getattr(self.policy, name)
        low, high = ends or _usual_ends(here, choice)
        values = np.union1d(np.linspace(low, high, count), np.clip(here, low, high))
        if choice.options:
            return np.unique([whole for whole in map(round, values) if whole in choice.options])
        return values


def _usual_ends(here: float, choice: Choose) -> tuple[float, float]:
    """From half to double the value `here`, within its range."""
    least, most = sorted(choice.ends)
    reach = abs(here)
    if reach == 0:
        reach = min((most - least) / 2, 1)
    low, high = here - reach / 2, here + reach
    if choice.options:
        low, high = low - MORE_WHOLE_NUMBERS, high + MORE_WHOLE_NUMBERS
    return max(low, least), min(high, most)
