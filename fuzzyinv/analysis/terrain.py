"""The cost or the profit of a crisp or a fuzzy model, round one policy."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fuzzyinv.analysis.arithmetic import Method
from fuzzyinv.analysis.fuzzy_model import FuzzyModel
from fuzzyinv.analysis.outlook import Outlook
from fuzzyinv.models.base import Model
from fuzzyinv.models.errors import is_infeasible
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Result
from fuzzyinv.models.space import ANY_TIME, Decisions, without
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array


class Terrain:
    """What `solve` makes best, as some decisions of `policy` change and the others stay."""

    def __init__(
        self,
        model: Model | FuzzyModel,
        policy: Any,
        method: Method = "graded_mean",
        arithmetic: str = "exact",
    ) -> None:
        vague = model if isinstance(model, FuzzyModel) else FuzzyModel(model)
        self.model, self.policy, self.fuzzy = vague.defuzzified(method), policy, bool(vague.inputs)
        self._outlook = Outlook(vague.model, vague.inputs, method, arithmetic, remember=True)
        self._typical = self._outlook.typical()
        self.decisions = without(self.model.decisions_of(policy), *self.model.tied_decisions())
        self.ranges = self.model.decision_ranges()
        self.sample = self.result(self.decisions)
        self.goal = self.sample.goal
        self._trends = self._outlook.trends(self.decisions, self.goal)

    def varied(self, changes: Mapping[str, Any]) -> Decisions:
        """The decisions with these changes. A number of orders, which settles others, has them solved."""
        check_names(changes, dict.fromkeys([*self.ranges, *self.decisions]), "a free decision of this model")
        if changes.keys() <= self.decisions.keys():
            return self.decisions | dict(changes)
        kept = {name: self.decisions[name] for name in self.ranges if name in self.decisions}
        return self.model.decisions_of(self.model.solve(**kept | dict(changes)))

    def result(self, decisions: Decisions) -> Result:
        """What `decisions` come to at the defuzzified inputs."""
        return self._outlook.result(decisions, self._typical)

    def profile(self, changes: Sequence[Mapping[str, Any]]) -> tuple[Array, Array, list[Decisions | None]]:
        """For each change: the goal, whether the constraints hold, and the decisions if they have a price."""
        with progress("pricing"):
            points = [self._or_none(self.varied, change) for change in changes]
            # So far from the policy, the goal may rise and fall with other inputs than it does there.
            for point in [*points[:: max(len(points) // 6, 1)], points[-1]] if self.fuzzy else ():
                if point and (there := self._or_none(self._outlook.trends, point, self.goal)) is not None:
                    self._trends = np.where(there == self._trends, there, 0)
            values = np.array([self.value(point) if point else math.nan for point in points])
            points = [
                None if math.isnan(value) else point for point, value in zip(points, values, strict=True)
            ]
            return values, np.array([bool(point and self._feasible(point)) for point in points]), points

    @staticmethod
    def _or_none(function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*arguments)
        except Exception as error:
            if not is_infeasible(error):
                raise
            return None

    def value(self, decisions: Decisions) -> float:
        """The goal, defuzzified if it is fuzzy; NaN where it cannot be priced."""
        if self.fuzzy:
            value = self._or_none(self._outlook.value, decisions, self.goal, self._trends)
        else:
            value = getattr(self._or_none(self.result, decisions), self.goal, None)
        return math.nan if value is None else float(value)

    def support(self, decisions: Decisions) -> tuple[float, float]:
        """The least and the most that the goal can be, at decisions that can be priced."""
        return self._outlook.number(decisions, self.goal, self._trends).support

    def _feasible(self, decisions: Decisions) -> bool:
        """Whether decisions that can be priced meet the constraints, at the defuzzified inputs."""
        return not self.sample.constraints or min(self.result(decisions).constraints, default=0) >= -1e-9

    def span(self, name: str, count: int, ends: tuple[float, float] | None = None) -> Array:
        """About `count` values of one decision: between `ends`, or from half to double the policy's."""
        check_names([name], self.ranges, "a free decision of this model")
        choice, here = self.ranges.get(name, ANY_TIME), getattr(self.policy, name)
        if choice.options and not isinstance(choice.options, range):
            return np.array(choice.options, dtype=None if all(map(np.isscalar, choice.options)) else object)
        least, most = sorted(choice.ends)
        if ends is None:
            reach = abs(here) or min(most - least, 2) / 2
            ends = (here - reach / 2 - 2 * bool(choice.options), here + reach + 2 * bool(choice.options))
            ends = (max(ends[0], least), min(ends[1], most))
        if not choice.options:
            values = np.linspace(*ends, count)
            return np.union1d(values, [here]) if ends[0] <= here <= ends[1] else values
        whole = range(math.ceil(ends[0]), math.floor(ends[1]) + 1, max(1, int(ends[1] - ends[0]) // count))
        return np.array(sorted({here, *(n for n in whole if n in choice.options)}))
