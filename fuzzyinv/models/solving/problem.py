"""Minimising any function of a model's decisions, and saying why if nothing is least."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from fuzzyinv.models.errors import ItemError, NoOptimumError, OutOfRangeError, attempt, leaves_domain
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.searchable import Searchable
from fuzzyinv.models.solving.space import Decisions, Ranges, Space
from fuzzyinv.models.spelling import short, spelt
from fuzzyinv.numerics.optimize import (
    LEAN,
    LOCAL,
    NO_VALUE,
    TIE,
    WIDE,
    Effort,
    Minimum,
    Outcome,
    minimise,
    moved,
)

T = TypeVar("T")
Objective = Callable[[Decisions], Outcome]
SWAMPED = "rounding error swamps the formula"


@dataclass(frozen=True)
class Problem:
    """The decisions of `model` that are open, once the caller has `asked` for some ranges."""

    model: Searchable
    asked: Ranges
    space: Space
    effort: Effort
    noise: float  # the relative error of the objective

    @classmethod
    def of(cls, model: Searchable, asked: Ranges, corners: Sequence[Searchable] = ()) -> "Problem":
        """The problem in the model's own coordinates, for what is feasible in all the models `corners`."""
        space = model.search_space(asked, corners or [model])
        usual = LEAN if model.slow_to_evaluate else WIDE
        effort = usual if space.start is None else LOCAL
        return cls(model, asked, space, effort, model.noise)

    def decisions(self, point: Sequence[Any]) -> Decisions:
        """The decisions at a point of the search."""
        return self.space.decode(dict(zip(self.space.axes, point, strict=True)))

    def minima(
        self, objective: Objective, starts: Sequence[Decisions] = (), refusals: list[Exception] | None = None
    ) -> list[Minimum]:
        """The local minima that the search finds, the best first."""
        axes = list(self.space.axes.values())
        points = [tuple(map(self.space.encode(start).get, self.space.axes)) for start in starts]

        def function(point: tuple[Any, ...]) -> Outcome:
            return or_no_value(lambda x: objective(self.decisions(x)), point, refusals)

        found = minimise(function, axes, self.noise, self.effort, points)
        true = next((m for m in found if not (m.violation or m.limit)), None)
        if self.effort.steps and true and self.model.is_rough_near(self.decisions(true.point)):
            found += minimise(function, axes, self.noise, self.effort.closer(), [true.point])
        return sorted(found)

    def best(self, objective: Objective, starts: Sequence[Decisions] = ()) -> Decisions:
        """The decisions at which `objective` is least. Raises if there are none."""
        refusals: list[Exception] = []
        found = self.minima(objective, starts, refusals)
        first = found[0]
        if first.value == math.inf:
            reason = refusals[0] if refusals else SWAMPED
            raise ItemError(f"no policy that the search tried can be evaluated: {reason}")
        if first.violation:
            nearest = self.decisions(first.point)
            raise ItemError(
                f"no policy that the search tried meets all the constraints. The nearest has "
                f"{spelt(nearest)}, where they are {short(np.array(objective(nearest).constraints))}"
            )
        true = next((m for m in found if not m.violation and not self._runs_on(objective, m)), None)
        if true is None or true.value > first.value + TIE * self.noise * abs(first.value):
            why = self._why_none(objective, first, true)
            # A faulty rate, such as a demand under which stock never runs out, may be the real cause.
            for error in [] if true else refusals:
                if isinstance(error, OutOfRangeError) and "overflow" not in str(error):
                    why += f". Other policies cannot be evaluated: {error}"
            raise NoOptimumError(why)
        decisions = self.decisions(true.point)
        if not true.converged:
            warnings.warn(f"the search did not converge; it stopped at {spelt(decisions)}", stacklevel=2)
        if true.limit and (fault := self._beyond(objective, true)) and leaves_domain(fault):
            warnings.warn(f"the optimum lies on the edge of the function's domain: {fault}", stacklevel=2)
        return decisions

    def finished(self, result: Result) -> Result:
        """`result`, checked by the model, and with `at_bounds`."""
        self.model.check_optimum(result)
        return with_bounds(result, self.model.decision_ranges() | dict(self.asked))

    def _beyond(self, objective: Objective, minimum: Any) -> Exception | None:
        """What goes wrong at the limit of a minimum that has one."""
        point = moved(minimum.point, minimum.limit.axis, minimum.limit.end)
        found = attempt(lambda: objective(self.decisions(point)))
        return found if isinstance(found, Exception) else None

    def _runs_on(self, objective: Objective, minimum: Minimum) -> bool:
        """Whether this is no minimum. One may lie against a model's own refusal, or a square root's end."""
        if minimum.limit is None:
            return False
        if not minimum.limit.edge or minimum.limit.steep:
            return True
        error = self._beyond(objective, minimum)
        return error is None or isinstance(error, OutOfRangeError | ArithmeticError)

    def _why_none(self, objective: Objective, far: Minimum, local: Minimum | None) -> str:
        limit: Any = far.limit  # it has one
        axis = list(self.space.axes)[limit.axis]
        name, decisions = self.space.stands_for.get(axis, axis), self.decisions(far.point)
        result = Evaluator(self.model).policy(decisions)
        goal = result.goal.replace("_", " ")
        subject = "the cycle" if name == "cycle" else name
        message = f"the {goal} keeps {'falling' if result.sense > 0 else 'rising'} as {subject} "
        if math.isinf(limit.end):
            message += ("grows" if limit.end > 0 else "falls") + self.model.why_unbounded(result)
        else:
            end = short(decisions[name] if limit.edge else limit.end)
            error = self._beyond(objective, far) or SWAMPED
            message += f"nears {end}, where the model's range ends ({error})"
        message += (
            f"; it is {result.sense * far.value:.6g} {result.UNIT} at {name} = {short(decisions[name])}"
        )
        if local is None:
            return message
        at = self.decisions(local.point)
        kind = "minimum" if result.sense > 0 else "maximum"
        return (
            f"{message}, against {result.sense * local.value:.6g} at the best local {kind} ({spelt(at)}). "
            "To get that, narrow the ranges with Choose"
        )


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
    names = tuple(
        name
        for name, choice in ranges.items()
        if isinstance(value := getattr(result, name, None), float | int)
        and any(math.isclose(value, end) for end in choice.ends)
    )
    return replace(result, at_bounds=names) if names else result
