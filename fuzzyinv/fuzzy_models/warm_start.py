"""Solving a model from the optima of one like it, which takes a fraction of a fresh search."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fuzzyinv.fuzzy_models.fuzzy_objective import objective_of
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator, Objective
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.optimize import MEDIUM, WIDE, Minimum

WIDE_STEPS = (1.7, 5, 100, 1e4)  # of a scan: a smooth cost has no narrow minimum, but may fall again far out


def distinct(problem: Problem, minima: Sequence[Minimum]) -> list[Decisions]:
    """The decisions of `minima`, in their order. Those whose values agree to six digits count as one."""
    by_value = {f"{minimum.value:.6g}": minimum for minimum in minima}
    return [problem.decisions(minimum.point) for minimum in by_value.values()]


@np.errstate(all="ignore")
def fresh_minima(problem: Problem) -> list[Minimum]:
    """Where each descent of a fresh search ends; nothing, if a search from there could not replace one."""
    axes = problem.space.axes.values()
    cases = math.prod(len(choice.options) or 1 for choice in axes)
    if cases > problem.effort.cases or all(choice.options for choice in axes):
        return []
    return problem.minima(Evaluator(problem.model, remember=True).outcome)


def starts_among(problem: Problem, minima: Sequence[Minimum]) -> list[Decisions]:
    """The decisions of the local `minima`; none, unless one of them is an optimum."""
    if not minima or minima[0].violation or minima[0].limit:
        return []
    # A case that breaks a constraint here may meet it once an input changes.
    return distinct(problem, [one for one in minima if one.value < math.inf and not one.limit])


def local_optima(model: Model, given: Decisions, best: Result) -> list[Decisions]:
    """Starts for models like this one. A schedule, or a model with its own `solve`, has a better way."""
    if not best.REPEATS or type(model).solve is not Model.solve:
        return []
    problem = Problem.of(model, model.asked_ranges(given))
    return starts_among(problem, fresh_minima(problem))


class WarmStart:
    """Searches from `starts`, the local optima of a model like the one in hand. With none, it starts afresh.

    It descends from each, and scans the lines through each result, as a price break may have come into
    reach. A model that knows itself to be smooth gets a coarse scan, and none once one has shown no other
    minimum. So begin with the model that is least like the first.
    """

    def __init__(self, starts: Sequence[Decisions] = (), is_alone: bool = False) -> None:
        self.starts = starts
        self.is_alone = is_alone  # whether the latest scan showed just one minimum

    def minima(self, problem: Problem, objective: Objective) -> list[Minimum]:
        """The local minima of `objective` that it finds, the best first."""
        if not self.starts:
            return problem.minima(objective)
        if len(self.starts) > 1 and problem.effort == WIDE:  # only the best needs so fine a scan
            found = replace(problem, effort=MEDIUM).minima(objective, self.starts)
            return sorted(found + problem.minima(objective, [problem.decisions(found[0].point)]))
        found = self._smooth_minimum(problem, objective) or problem.minima(objective, self.starts)
        self.is_alone = len(self.starts) == 1 and _is_alone(problem, found)
        return found

    def _smooth_minimum(self, problem: Problem, objective: Objective) -> list[Minimum]:
        """The one minimum of a smooth model, which needs less of a scan; nothing, if it is no such model."""
        if len(self.starts) > 1 or not problem.model.reports_jumps:
            return []
        effort = replace(problem.effort, steps=WIDE_STEPS)
        if self.is_alone:
            effort = effort.nearby()
        found = replace(problem, effort=effort).minima(objective, self.starts)
        if not _is_alone(problem, found):
            return []
        decisions = problem.decisions(found[0].point)
        if any(model.is_rough_near(decisions) for model in (problem.model, *problem.corners)):
            return []
        return found

    def best(self, problem: Problem, objective: Objective) -> Decisions:
        """Where `objective` is least. The starts may be poor, so only a fresh search may refuse."""
        if self.starts:
            with suppress(ValueError):
                return problem.best_of(objective, self.minima(problem, objective), self.starts)
        return problem.best(objective)

    @np.errstate(all="ignore")
    def solve(self, model: Model, given: Decisions) -> Result:
        """The best policy of `model`, with `given` as the keywords of `solve`."""
        if not self.starts:
            return model.solve(**given)
        evaluator = Evaluator(model, remember=True)
        problem = Problem.of(model, model.asked_ranges(given))
        best = evaluator.policy(self.best(problem, evaluator.outcome))
        if best.sense > 0 and model.cost_of_endless_cycle() < objective_of(best):
            return model.solve(**given)  # which knows whether to refuse
        return problem.finished(best)


def _is_alone(problem: Problem, minima: Sequence[Minimum]) -> bool:
    """Whether all the descents ended at one true minimum."""
    return len(distinct(problem, minima)) == 1 and not (minima[0].violation or minima[0].limit)
