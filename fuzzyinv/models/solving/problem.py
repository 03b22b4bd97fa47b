"""Minimising any function of a model's decisions, and saying why if nothing is least."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from fuzzyinv.models.errors import (
    ItemError,
    NoOptimumError,
    OutOfRangeError,
    OverflowsError,
    attempt,
    leaves_domain,
)
from fuzzyinv.models.result import PARTS, Result
from fuzzyinv.models.solving.absurd import negative_order, run_off
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.searchable import Searchable
from fuzzyinv.models.solving.space import Decisions, Ranges, Space
from fuzzyinv.models.spelling import short, spelt
from fuzzyinv.numerics.errors import NotConvergedError
from fuzzyinv.numerics.optimize import (
    LEAN,
    LOCAL,
    NO_VALUE,
    TIE,
    WIDE,
    Effort,
    Limit,
    Minimum,
    Outcome,
    is_sampled,
    minimise,
    most_tried,
    moved,
)

T = TypeVar("T")
Objective = Callable[[Decisions], Outcome]

SWAMPED = "rounding error swamps the formula"
SAMPLED = (
    "the search tried only some of the {count:,} combinations of whole numbers and listed choices, so a "
    "better one may exist. It tries them all if you narrow their ranges to {most:,} combinations"
)
UNSETTLED = (
    "the search did not converge; it stopped at {where}. Most often several jumps or kinks meet there, or "
    "two constraints make an equation. Make each case a listed choice with its constraints, use the equation "
    "to eliminate a decision, or fix a decision"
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
        elif model.slow_to_evaluate:
            effort = LEAN
        else:
            effort = WIDE
        return cls(model, asked, space, effort, model.noise, corners)

    def decisions(self, point: Sequence[Any]) -> Decisions:
        """The decisions at a point of the search."""
        return self.space.decode(dict(zip(self.space.axes, point, strict=True)))

    def minima(
        self, objective: Objective, starts: Sequence[Decisions] = (), refusals: list[Exception] | None = None
    ) -> list[Minimum]:
        """The local minima that the search finds, the best first."""
        axes = list(self.space.axes.values())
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
        self._check_feasible(objective, found[0], refusals)

        minima = [one for one in found if not one.violation and not self._runs_on(objective, one)]
        best = self._settled(objective, found[0], minima, refusals)
        self._check_not_run_off(objective, best, minima)
        if best.limit:
            fault = self._beyond(objective, best, best.limit)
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

    # Whether what the search found is an answer.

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

    def _check_feasible(self, objective: Objective, first: Minimum, refusals: Sequence[Exception]) -> None:
        if first.value == math.inf:
            reason = refusals[0] if refusals else SWAMPED
            raise ItemError(f"no policy that the search tried can be evaluated: {reason}")
        if first.violation:
            nearest = self.decisions(first.point)
            raise ItemError(
                f"no policy that the search tried meets all the constraints. The nearest has "
                f"{spelt(nearest)}, where they are {short(np.array(objective(nearest).constraints))}"
            )

    def _settled(
        self, objective: Objective, first: Minimum, minima: list[Minimum], refusals: Sequence[Exception]
    ) -> Minimum:
        """One of the true `minima` that is as low as the `first` of all that was found, and has converged."""
        tie = first.value + TIE * self.noise * abs(first.value)
        lowest = [minimum for minimum in minima if minimum.value <= tie]
        if not lowest:
            raise NoOptimumError(self._why_none(objective, first, minima, refusals))
        if not any(minimum.converged for minimum in lowest):
            deeper = replace(self, effort=self.effort.deeper())
            lowest = deeper.minima(objective, [self.decisions(lowest[0].point)])[:1]
        for minimum in lowest:
            if minimum.converged and not minimum.violation and not self._runs_on(objective, minimum):
                return minimum
        raise NotConvergedError(UNSETTLED.format(where=spelt(self.decisions(lowest[0].point))))

    def _runs_on(self, objective: Objective, minimum: Minimum) -> bool:
        """Whether this is no minimum. One may lie against a model's own refusal, or a square root's end."""
        if minimum.limit is None:
            return False
        if not minimum.limit.edge or minimum.limit.steep:
            return True
        error = self._beyond(objective, minimum, minimum.limit)
        return error is None or isinstance(error, OutOfRangeError | ArithmeticError)

    def _beyond(self, objective: Objective, minimum: Minimum, limit: Limit) -> Exception | None:
        """What goes wrong at the `limit` of a minimum."""
        point = moved(minimum.point, limit.axis, limit.end)
        found = attempt(lambda: objective(self.decisions(point)))
        return found if isinstance(found, Exception) else None

    def _ends_reached(self, minimum: Minimum) -> list[int]:
        """The axes on an end of whose range `minimum` lies."""
        axes = enumerate(self.space.axes.values())
        return [axis for axis, choice in axes if not choice.options and minimum.point[axis] in choice.ends]

    def _check_not_run_off(self, objective: Objective, best: Minimum, minima: list[Minimum]) -> None:
        """Raise if `best` is merely where a range ends, on the way to an ever more absurd objective."""
        if best.value >= 0 or self.model.slow_to_evaluate:  # rates are integrated, and not expanded
            return
        inner = next((minimum for minimum in minima if not self._ends_reached(minimum)), None)
        for axis in self._ends_reached(best):
            name, choice = list(self.space.axes.items())[axis]
            end = best.point[axis]
            start = choice.low if end == choice.high else choice.high

            def loss(at: float, axis: int = axis) -> float:
                return or_no_value(lambda x: objective(self.decisions(x)), moved(best.point, axis, at)).value

            arrival = math.isfinite(start) and run_off(loss, start, end)
            if not arrival:
                continue
            result = Evaluator(self.model).policy(self.decisions(best.point))
            where = f"at {spelt(self.decisions(best.point))}, where the range of {self._named(name)} ends"
            if result.sense > 0 and not _has_only_rebates(result):
                raise NoOptimumError(
                    f"the cost runs off below zero, as a series does beyond its reach: it is "
                    f"{best.value:.6g} {where}{self._against(result, inner)}. "
                    'If a negative cost is meant, return its negative as "profit"'
                )
            if result.sense < 0 and arrival.steady and inner:
                raise NoOptimumError(
                    f"the profit keeps rising, as it does where demand has turned negative: it is "
                    f"{-best.value:.6g} {where}{self._against(result, inner)}. If that end is meant, fix it"
                )

    # Saying why there is none.

    def _named(self, axis: str) -> str:
        """The decision that a message names for an axis."""
        return self.space.stands_for.get(axis, axis)

    def _why_none(
        self, objective: Objective, far: Minimum, minima: list[Minimum], refusals: Sequence[Exception]
    ) -> str:
        """Where the objective keeps improving, and the best of the local `minima`."""
        limit = far.limit
        assert limit is not None
        name = self._named(list(self.space.axes)[limit.axis])
        decisions = self.decisions(far.point)
        result = Evaluator(self.model).policy(decisions)
        goal = result.goal.replace("_", " ")
        moving = "falling" if result.sense > 0 else "rising"
        subject = "the cycle" if name == "cycle" else name

        if limit.end == math.inf:
            how = "grows" + self.model.why_unbounded(result)
        elif limit.end == -math.inf:
            how = "falls" + self.model.why_unbounded(result)
        else:
            end = decisions[name] if limit.edge else limit.end
            error = self._beyond(objective, far, limit) or SWAMPED
            how = f"nears {short(end)}, where the model's range ends ({error})"
        reached = f"{result.sense * far.value:.6g} {result.UNIT} at {name} = {short(decisions[name])}"
        message = f"the {goal} keeps {moving} as {subject} {how}; it is {reached}"

        if minima:
            return message + self._against(result, minima[0])
        # A faulty rate, such as a demand under which stock never runs out, may be the real cause.
        for refusal in refusals:
            if isinstance(refusal, OutOfRangeError) and not isinstance(refusal, OverflowsError):
                message += f". Other policies cannot be evaluated: {refusal}"
        return message

    def _against(self, result: Result, local: Minimum | None) -> str:
        """Words that set a `local` minimum beside a `result` that is no answer."""
        if local is None:
            return ""
        kind = "minimum" if result.sense > 0 else "maximum"
        return (
            f", against {result.sense * local.value:.6g} at the best local {kind} "
            f"({spelt(self.decisions(local.point))}). To get that, narrow the ranges with Choose"
        )


def _has_only_rebates(result: Result) -> bool:
    """Whether the cost has parts, of which only the model's own, such as a rebate, are negative."""
    return bool(result.parts) and all(result.parts.get(name, 0) >= 0 for name in PARTS)


def or_no_value(function: Callable[[T], Outcome], at: T, refusals: list[Exception] | None = None) -> Outcome:
    """`function(at)`, or no value if that is not feasible. The first reason why not joins `refusals`."""
    found = attempt(function, at)
    if not isinstance(found, Exception):
        return found
    if refusals == []:
        refusals.append(found)
    return NO_VALUE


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
