"""Minimising any function of a model's decisions, and saying why if nothing is least."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fuzzyinv.models.errors import NoOptimumError, OutOfRangeError, attempt, leaves_domain
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.absurd import negative_order
from fuzzyinv.models.solving.diagnosis import Diagnosis
from fuzzyinv.models.solving.evaluator import Evaluator, Objective, or_no_value
from fuzzyinv.models.solving.searchable import Searchable
from fuzzyinv.models.solving.space import Decisions, Ranges, Space
from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.numerics.optimize import (
    LEAN,
    LOCAL,
    SMOOTH,
    TIE,
    WIDE,
    Effort,
    Minimum,
    Outcome,
    is_sampled,
    minimise,
    most_tried,
)

SAMPLED = (
    "the search tried only some of the {count:,} combinations of whole numbers and listed choices, so a "
    "better one may exist. It tries them all if you narrow their ranges to {most:,} combinations"
)
UNSETTLED = (
    "the search did not converge; it stopped at {where}. Most often several jumps or kinks meet there, or "
    "two constraints make an equation. Make each price bracket a listed choice with its constraints, "
    "replace a max by a decision that bounds its terms, or use the equation to eliminate a decision"
)


@dataclass(frozen=True)
class Problem:
    """The decisions of `model` that are open, once the caller has `asked` for some ranges."""

    model: Searchable
    asked: Ranges
    space: Space
    effort: Effort
    noise: float  # the relative error of the objective
    corners: Sequence[Searchable] = ()  # the model with other inputs, in which a policy must make sense too

    @classmethod
    def of(cls, model: Searchable, asked: Ranges, corners: Sequence[Searchable] = ()) -> "Problem":
        """The problem in the model's own coordinates, for what is feasible in all the models `corners`."""
        space = model.search_space(asked, corners or [model])
        if space.start is not None:
            effort = LOCAL
        elif model.reports_jumps:
            effort = SMOOTH
        elif model.slow_to_evaluate:
            effort = LEAN
        else:
            effort = WIDE
        return cls(model, asked, space, effort, model.noise, corners)

    def decisions(self, point: Sequence[Any]) -> Decisions:
        """The decisions at a point of the search."""
        return self.space.decisions(point)

    def minima(
        self, objective: Objective, starts: Sequence[Decisions] = (), refusals: list[Exception] | None = None
    ) -> list[Minimum]:
        """The local minima that the search finds, the best first."""
        axes = list(self.space.axes.values())
        if not starts and self.space.start is not None:
            starts = [self.space.start]
        points = [tuple(map(self.space.encode(start).get, self.space.axes)) for start in starts]

        def at_point(point: Sequence[Any]) -> Outcome:
            return objective(self.decisions(point))

        search = partial(minimise, partial(or_no_value, at_point, refusals=refusals), axes, self.noise)
        found = search(self.effort, points)
        local = next((minimum for minimum in found if not (minimum.violation or minimum.limit)), None)
        if self.effort.steps and local and self.model.is_rough_near(self.decisions(local.point)):
            found = sorted(found + search(self.effort.closer(), [local.point]))
        return found

    def best(self, objective: Objective, starts: Sequence[Decisions] = ()) -> Decisions:
        """The decisions at which `objective` is least. Raises if there are none, or none can be found."""
        refusals: list[Exception] = []
        return self.best_of(objective, self.minima(objective, starts, refusals), starts, refusals)

    def best_of(
        self,
        objective: Objective,
        found: list[Minimum],
        starts: Sequence[Decisions] = (),
        refusals: Sequence[Exception] = (),
    ) -> Decisions:
        """The same, once `minima` has `found` these from `starts`, and has met these `refusals`."""
        if found[0].value < math.inf and self._negative_order(self.decisions(found[0].point)):
            objective = partial(self._with_real_orders, objective)
            refusals = list(refusals)
            found = self.minima(objective, starts, refusals)
        diagnosis = Diagnosis(self.model, self.space, objective)
        first = found[0]
        diagnosis.check_feasible(first, refusals)

        minima = list(filter(diagnosis.is_minimum, found))
        tie = first.value + TIE * self.noise * abs(first.value)
        lowest = [minimum for minimum in minima if minimum.value <= tie]
        if not lowest:
            raise NoOptimumError(diagnosis.why_none(first, minima, refusals))
        diagnosis.check_not_run_off(lowest[0], minima)
        best = self._settled(diagnosis, lowest)
        if best.limit:
            fault = diagnosis.fault_beyond(best, best.limit)
            if fault and leaves_domain(fault):
                warnings.warn(f"the optimum lies on the edge of the function's domain: {fault}", stacklevel=2)
        return self.decisions(best.point)

    def finished(self, result: Result, caveat: str = "") -> Result:
        """`result`, checked by the model, with `at_bounds`, and with any reason why a better may exist."""
        self.model.check_optimum(result)
        axes = list(self.space.axes.values())
        caveat = caveat or self.space.caveat
        if not caveat and self.effort.steps and is_sampled(axes, self.effort):
            count = math.prod(len(choice.options) or 1 for choice in axes)
            caveat = SAMPLED.format(count=count, most=most_tried(axes, self.effort))
        if caveat:
            warnings.warn(caveat, stacklevel=2)
            result = replace(result, caveat=caveat)
        return with_bounds(result, self.model.decision_ranges() | dict(self.asked))

    def _negative_order(self, decisions: Decisions) -> str | None:
        """The name of an order or a demand that these decisions make negative."""
        if self.model.slow_to_evaluate:  # it is stated by its rates, and refuses a negative one itself
            return None
        for model in (self.model, *self.corners):
            result = attempt(Evaluator(model), decisions)
            if isinstance(result, Result) and (name := negative_order(result, decisions)):
                return name
        return None

    def _with_real_orders(self, objective: Objective, decisions: Decisions) -> Outcome:
        if name := self._negative_order(decisions):
            raise OutOfRangeError(f"{name} would be negative")
        return objective(decisions)

    def _settled(self, diagnosis: Diagnosis, lowest: list[Minimum]) -> Minimum:
        """One of these equally low minima at which a descent came to rest, if need be a deeper descent."""
        for minimum in lowest:
            if minimum.converged:
                return minimum
        deeper = replace(self, effort=self.effort.deeper())
        minimum = deeper.minima(diagnosis.objective, [self.decisions(lowest[0].point)])[0]
        if minimum.converged and diagnosis.is_minimum(minimum):
            return minimum
        raise NotConvergedError(UNSETTLED.format(where=diagnosis.where(minimum)))


def with_bounds(result: Result, ranges: Ranges) -> Result:
    """`result`, with the names of the decisions that lie on an end of their range as `at_bounds`."""
    names = []
    for name, choice in ranges.items():
        value = getattr(result, name, None)
        if isinstance(value, float | int) and any(math.isclose(value, end) for end in choice.ends):
            names.append(name)
    if not names:
        return result
    return replace(result, at_bounds=tuple(names))
