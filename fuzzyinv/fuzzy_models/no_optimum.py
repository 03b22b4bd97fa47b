"""Two ways to see that a fuzzy model has no optimum, without following its objective far out."""

import math
from collections.abc import Sequence

from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, Point, objective_of
from fuzzyinv.models.cycle_checks import KEEPS_FALLING
from fuzzyinv.models.errors import NoOptimumError, attempt
from fuzzyinv.models.formula import formula
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.models.spelling import spelt
from fuzzyinv.numerics.optimize import Minimum

NEARER = [100.0**k for k in range(1, 9)]  # times; from where a search gives up, these reach the usual sizes
EQUAL = 1e-9  # far out, objectives differ by rounding alone


def refuse_if_unbounded(objective: FuzzyObjective, problem: Problem, minima: list[Minimum]) -> None:
    """Raise if the crisp objective improves for ever, and far out beats its rivals at every corner too.

    No defuzzifier can then prefer a rival. `minima` are those of the crisp `problem`, the best first.
    """
    if not minima or minima[0].limit is None or math.isfinite(minima[0].limit.end):
        return
    far = problem.decisions(minima[0].point)
    rivals = _rivals(problem, minima)
    for corner in objective.corners:
        there = _loss(objective, far, corner)
        if there == math.inf:
            return
        if any(_loss(objective, rival, corner) < there - EQUAL * abs(there) for rival in rivals):
            return
    try:
        problem.best_of(Evaluator(problem.model, remember=True).outcome, minima)
    except NoOptimumError as error:
        alike = f"These figures are for {spelt(objective.typical)}; it is alike at each end of the supports"
        raise NoOptimumError(f"{error}. {alike}") from None


def _rivals(problem: Problem, minima: Sequence[Minimum]) -> list[Decisions]:
    """The local minima; if there are none, points on the way to the first of `minima`, which is far out."""
    local = [problem.decisions(one.point) for one in minima if not (one.violation or one.limit)]
    if local:
        return local
    rivals = []
    for factor in NEARER:
        point = list(minima[0].point)
        for axis, choice in enumerate(problem.space.axes.values()):
            if choice.high == math.inf:
                point[axis] = max(point[axis] / factor, choice.low)
        decisions = attempt(problem.decisions, point)
        if not isinstance(decisions, Exception):
            rivals.append(decisions)
    return rivals


def _loss(objective: FuzzyObjective, decisions: Decisions, point: Point) -> float:
    """The objective at one value of the inputs, with the sign for minimising; inf if it is not feasible."""
    result = attempt(objective.result, decisions, point)
    if isinstance(result, Exception) or not result.feasible:
        return math.inf
    return float(result.sense * objective_of(result))


def refuse_endless_cycle(objective: FuzzyObjective, least: float) -> None:
    """Raise if a cycle that never ends, which the search may not have reached, costs less than `least`."""

    def endless(**point: float) -> float:
        return objective.evaluate.variant(point).cost_of_endless_cycle()

    if not all(math.isfinite(endless(**corner)) for corner in objective.corners):
        return
    model = formula(endless, **objective.typical)
    limit = FuzzyObjective(model, objective.inputs, objective.method, objective.arithmetic).value({})
    if limit < least:
        raise NoOptimumError(
            f"{KEEPS_FALLING}: it tends to {limit:.6g} per unit time, against {least:.6g} at the best local "
            "minimum. To get that, narrow the ranges with Choose"
        )
