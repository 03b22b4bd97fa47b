"""Solving a model from the optima of one like it, which takes a fraction of a fresh search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzyinv.fuzzy_models.fuzzy_objective import objective_of
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Objective, Problem, or_no_value
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.optimize import Minimum

MOST_STARTS = 6  # a price break gives a fuzzy estimate a local minimum for each of its three points


def takes_starts(model: Model, best: Result) -> bool:
    """Whether the general search found `best`. A schedule, or a model with its own `solve`, has another."""
    return best.REPEATS and type(model).solve is Model.solve


def distinct(problem: Problem, minima: Sequence[Minimum]) -> list[Decisions]:
    """The decisions of `minima`, in their order. Those whose values agree to six digits count as one."""
    by_value = {f"{minimum.value:.6g}": minimum for minimum in minima}
    return [problem.decisions(minimum.point) for minimum in by_value.values()]


@np.errstate(all="ignore")
def local_optima(problem: Problem) -> list[Decisions]:
    """Each local optimum that a fresh search of the problem's model finds; none, unless one is the best."""
    minima = problem.minima(Evaluator(problem.model, remember=True).outcome)
    if minima[0].violation or minima[0].limit:
        return []
    return distinct(problem, [minimum for minimum in minima if not (minimum.violation or minimum.limit)])


def leading(problem: Problem, objective: Objective, starts: Sequence[Decisions]) -> Sequence[Decisions]:
    """At most one start: the best place that is reached by descending from the most promising of them."""
    if len(starts) <= 1:
        return starts
    promising = sorted(starts, key=lambda start: or_no_value(objective, start).value)[:MOST_STARTS]
    descents = replace(problem, effort=problem.effort.nearby())
    return [problem.decisions(descents.minima(objective, promising)[0].point)]


@np.errstate(all="ignore")
def solve_from(model: Model, given: Decisions, starts: Sequence[Decisions], scan: bool = True) -> Result:
    """The best policy, from `starts`. With `scan`, each line through it is searched for a better one."""
    if not starts:
        return model.solve(**given)
    evaluator = Evaluator(model, remember=True)
    problem = Problem.of(model, model.asked_ranges(given))
    if not scan:
        problem = replace(problem, effort=problem.effort.nearby())
    try:
        decisions = problem.best(evaluator.outcome, leading(problem, evaluator.outcome, starts))
    except ValueError:  # the starts may be to blame, so only a fresh search may refuse
        return model.solve(**given)
    best = evaluator.policy(decisions)
    if best.sense > 0 and model.cost_of_endless_cycle() < objective_of(best):
        return model.solve(**given)
    if scan:
        return problem.finished(best)
    return best
