"""Whether a place at which a search ended is an answer, and words for why it is not."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fuzzyinv.models.errors import ItemError, NoOptimumError, OutOfRangeError, OverflowsError, attempt
from fuzzyinv.models.result import PARTS, Result
from fuzzyinv.models.solving.absurd import runs_off
from fuzzyinv.models.solving.evaluator import Evaluator, Objective, or_no_value
from fuzzyinv.models.solving.searchable import Searchable
from fuzzyinv.models.solving.space import Space
from fuzzyinv.models.spelling import short, spelt
from fuzzyinv.numerics.optimize import Limit, Minimum, Outcome, moved

SWAMPED = "rounding error swamps the formula"
COST_RUNS_OFF = (
    "the cost runs off below zero, as a series does beyond its reach, until a range or a constraint stops "
    'it: it is {reached}. If a negative cost is meant, change its sign and return it as "profit"'
)
PROFIT_RUNS_OFF = (
    "the profit runs off, as it does where demand or a cost has turned negative, until a range or a "
    "constraint stops it: it is {reached}. If the greater profit is meant, fix the decisions at those values"
)


@dataclass(frozen=True)
class Diagnosis:
    """Judges the minima of an `objective` of the decisions of `model`, found in the coordinates `space`."""

    model: Searchable
    space: Space
    objective: Objective

    def check_feasible(self, first: Minimum, refusals: Sequence[Exception]) -> None:
        """Raise if not even the `first` of all that was found is feasible."""
        if first.value == math.inf:
            reason = refusals[0] if refusals else SWAMPED
            raise ItemError(f"no policy that the search tried can be evaluated: {reason}")
        if first.violation:
            constraints = np.array(self._outcome(first.point).constraints)
            raise ItemError(
                f"no policy that the search tried meets all the constraints. The nearest has "
                f"{self.where(first)}, where they are {short(constraints)}"
            )

    def is_minimum(self, found: Minimum) -> bool:
        """Whether this is a true one. It may lie against a model's own refusal, or a square root's end."""
        if found.violation:
            return False
        if found.limit is None:
            return True
        if not found.limit.edge or found.limit.steep:
            return False
        error = self.fault_beyond(found, found.limit)
        return error is not None and not isinstance(error, OutOfRangeError | ArithmeticError)

    def fault_beyond(self, minimum: Minimum, limit: Limit) -> Exception | None:
        """What goes wrong at the `limit` of a minimum."""
        found = attempt(self._outcome, moved(minimum.point, limit.axis, limit.end))
        if isinstance(found, Exception):
            return found
        return None

    def where(self, minimum: Minimum) -> str:
        """The decisions at `minimum`, for a message."""
        return spelt(self.space.decisions(minimum.point))

    def why_none(self, far: Minimum, minima: Sequence[Minimum], refusals: Sequence[Exception]) -> str:
        """Words for how the objective keeps improving beyond `far`, and for the best of the true `minima`."""
        limit = far.limit
        assert limit is not None
        axis = list(self.space.axes)[limit.axis]
        name = self.space.stands_for.get(axis, axis)
        decisions = self.space.decisions(far.point)
        result = Evaluator(self.model).policy(decisions)

        if limit.end == math.inf:
            how = "grows" + self.model.why_unbounded(result)
        elif limit.end == -math.inf:
            how = "falls" + self.model.why_unbounded(result)
        else:
            end = decisions[name] if limit.edge else limit.end
            error = self.fault_beyond(far, limit) or SWAMPED
            how = f"nears {short(end)}, where the model's range ends ({error})"
        goal = result.goal.replace("_", " ")
        moving = "falling" if result.sense > 0 else "rising"
        subject = "the cycle" if name == "cycle" else name
        reached = f"{result.sense * far.value:.6g} {result.UNIT} at {name} = {short(decisions[name])}"
        message = f"the {goal} keeps {moving} as {subject} {how}; it is {reached}"

        if minima:
            return message + self._against(result, minima[0])
        # A faulty rate, such as a demand under which stock never runs out, may be the real cause.
        for refusal in refusals:
            if isinstance(refusal, OutOfRangeError) and not isinstance(refusal, OverflowsError):
                message += f". Other policies cannot be evaluated: {refusal}"
        return message

    def check_not_run_off(self, best: Minimum, minima: Sequence[Minimum]) -> None:
        """Raise if `best` has a cost that ran off below 0, or a profit that ran away from a real optimum."""
        if self.model.slow_to_evaluate:  # it integrates its rates, and expands nothing as a series
            return
        if not self._has_run_off(best):
            return
        worse = (one for one in self._local_among_neighbours(minima) if one.value > best.value)
        local = next((one for one in worse if not self._has_run_off(one)), None)
        result = Evaluator(self.model).policy(self.space.decisions(best.point))
        reached = f"{result.sense * best.value:.6g} at {self.where(best)}"
        if local:
            reached += self._against(result, local)
        if result.sense > 0 and not _has_only_rebates(result):
            raise NoOptimumError(COST_RUNS_OFF.format(reached=reached))
        if result.sense < 0 and local and self._is_real_rival(local, best):
            raise NoOptimumError(PROFIT_RUNS_OFF.format(reached=reached))

    def _outcome(self, point: Sequence[Any]) -> Outcome:
        return self.objective(self.space.decisions(point))

    def _has_run_off(self, minimum: Minimum) -> bool:
        """Whether `minimum` is merely where the search was stopped, on the way to an ever lower loss."""
        if minimum.value >= 0:
            return False

        def loss(axis: int, at: float) -> float:
            return or_no_value(self._outcome, moved(minimum.point, axis, at)).value

        constrained = bool(self._outcome(minimum.point).constraints)
        for axis, choice in enumerate(self.space.axes.values()):
            at = minimum.point[axis]
            may_be_stopped = choice.ends and (constrained or at in choice.ends)
            if may_be_stopped and runs_off(partial(loss, axis), choice, at):
                return True
        return False

    def _local_among_neighbours(self, minima: Sequence[Minimum]) -> Iterator[Minimum]:
        """Those of `minima`, which are sorted, that the next whole numbers do not beat."""
        choices = self.space.axes.values()
        whole = [axis for axis, choice in enumerate(choices) if isinstance(choice.options, range)]
        better: list[list[int]] = []
        for minimum in minima:
            numbers = [minimum.point[axis] for axis in whole]
            if not any(0 < math.dist(numbers, others) <= 1 for others in better):
                yield minimum
            better.append(numbers)

    def _is_real_rival(self, local: Minimum, best: Minimum) -> bool:
        """Whether `local` makes a profit within the ranges, with the same listed choices as `best`."""
        for choice, at, best_at in zip(self.space.axes.values(), local.point, best.point, strict=True):
            if not choice.options and at in choice.ends:
                return False
            if len(choice.options) > 1 and not choice.ends and at is not best_at:
                return False
        return local.value < 0

    def _against(self, result: Result, local: Minimum) -> str:
        """Words that set a `local` minimum beside a `result` that is no answer."""
        kind = "minimum" if result.sense > 0 else "maximum"
        return (
            f", against {result.sense * local.value:.6g} at the best local {kind} ({self.where(local)}). "
            "To get that, narrow the ranges with Choose"
        )


def _has_only_rebates(result: Result) -> bool:
    """Whether the cost has parts, of which only the model's own, such as a rebate, are negative."""
    return bool(result.parts) and all(result.parts.get(name, 0) >= 0 for name in PARTS)
