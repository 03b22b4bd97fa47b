"""Minimising a function of a fuzzy cost, among the policies that are feasible whatever the inputs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.behaviour import JumpError
from fuzzyinv.fuzzy.defuzzifiers import find_defuzzifier
from fuzzyinv.fuzzy_models.feasibility import breaches, refusals
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, Point, objective_of, takes_arrays
from fuzzyinv.fuzzy_models.no_optimum import refuse_endless_cycle, refuse_if_unbounded
from fuzzyinv.fuzzy_models.warm_start import WarmStart, distinct, fresh_minima, starts_among
from fuzzyinv.models.errors import attempt
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions, Ranges
from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.numerics.optimize import LOCAL, MEDIUM, WIDE, Outcome
from fuzzyinv.numerics.progress import progress

Loss = Callable[[Decisions], float]
MOST_STARTS = 6  # a price break gives the estimate a local minimum for each of its three points
MOST_ENFORCED = 100  # there may be 64 corners, and a curved constraint may bind at a dozen points in turn
AGREEMENT = 1e-7  # if the quick value is so near the thorough one, their optima agree to six digits
ASIDE = 0.1  # of a schedule's coordinates, which are of order 1
SAME_VALUE = 1e-10  # a little over the error of an integration


def solve_fuzzy(objective: FuzzyObjective, given: Decisions, warm: WarmStart) -> Result:
    """The policy whose defuzzified objective is best, with `given` as the keywords of `solve`."""
    if _can_defuzzify_first(objective):
        return warm.solve(replace(objective.model, **objective.typical), given)
    with np.errstate(all="ignore"), progress("solving the fuzzy model"):
        search = FuzzySearch(objective, given, warm)
        best = search.best()
        value = objective.value(best)
        if not search.problem.asked:
            refuse_endless_cycle(objective, value)
        policy = search.policy(best)
        defuzzified: dict[str, Any] = {policy.goal: value}
        return replace(policy, **defuzzified)


def _can_defuzzify_first(objective: FuzzyObjective) -> bool:
    """Whether no input is fuzzy; or only prices are, in which the cost is linear, and the method is too."""
    if not objective.inputs:
        return True
    if objective.vertices or not isinstance(objective.method, str):
        return False
    only_prices = objective.inputs.keys() <= set(objective.model.linear_prices)
    return only_prices and find_defuzzifier(objective.method).linear


class DecisionSearch:
    """Minimises functions of the decisions of `model`, within the ranges `asked`, from its own optimum on.

    Each value may take many policies to compute, so it scans less than a crisp search does. The decisions
    must be feasible in each of the models `corners`.
    """

    def __init__(self, model: Model, asked: Ranges, corners: Sequence[Model] = ()) -> None:
        self.model = model
        self.problem = Problem.of(model, asked, corners)
        self.noise = model.noise
        self.effort = LOCAL
        # The scan finds an optimum across the step in TwoWarehouse's rent from the crisp one.
        if self.problem.effort == WIDE and not (model.unimodal and model.has_exact_solver):
            self.effort = MEDIUM

    def starts(self) -> list[Decisions]:
        """Where the descents begin."""
        if self.problem.space.start is not None:
            return [self.problem.space.start]
        given = dict(self.problem.asked)
        for name, choice in self.problem.asked.items():
            if len(choice.options) == 1:  # an exact solver takes a fixed decision as a number
                given[name] = choice.options[0]
        return [self.model.decisions_of(self.model.solve(**given))]

    def minimise(self, loss: Loss, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        """The decisions at which `loss` is least. Without `scan`, it only descends from `starts`."""
        effort = self.effort if scan else self.effort.nearby()
        problem = replace(self.problem, effort=effort, noise=self.noise)
        return problem.best(partial(self._outcome, loss), starts)

    def _outcome(self, loss: Loss, decisions: Decisions) -> Outcome:
        return Outcome(loss(decisions))

    def policy(self, decisions: Decisions) -> Result:
        """What `decisions` come to in the model."""
        return self.problem.finished(Evaluator(self.model).policy(decisions))


class FuzzySearch(DecisionSearch):
    """The search for the best value of a fuzzy objective, from a `warm` start or from the crisp optima.

    It assumes that the objective behaves alike for all decisions, and that a policy is feasible everywhere
    if it is at a few `enforced` values of the inputs. It tests both at each result, and searches again if
    either was wrong.
    """

    def __init__(self, objective: FuzzyObjective, given: Decisions, warm: WarmStart) -> None:
        crisp = objective.evaluate.variant(objective.typical)
        corners = [objective.evaluate.variant(corner) for corner in objective.corners]
        super().__init__(crisp, crisp.asked_ranges(given), corners)
        self.objective = objective
        self.enforced: list[Point] = []
        self._warm = warm
        self._solves_itself = self.problem.space.start is not None or crisp.has_exact_solver
        self._sense = 0  # until the first result shows it
        self._least = math.inf  # of the losses so far
        if not (warm.starts or self._solves_itself):
            minima = fresh_minima(self.problem)
            refuse_if_unbounded(objective, self.problem, minima)
            self._warm = WarmStart(starts_among(self.problem, minima))

    def best(self) -> Decisions:
        """The decisions whose defuzzified objective is best."""
        objective = self.objective
        if objective.vertices and not self._solves_itself:
            return self._best_by_vertices()
        starts = self.starts()
        if objective.behaviour is None:
            objective.review(starts[0])
        if self.problem.space.start is not None and self._is_crisp_near(starts[0]):
            return starts[0]
        if objective.needs_search or takes_arrays(self.model):  # the values then have fewer digits
            self.noise = max(self.noise, objective.quick_sampling.tolerance / 10)
        # The estimate has been scanned already, and a value that needs a search is too slow to scan again.
        scan = self._solves_itself or not objective.needs_search
        found = self.minimise(partial(self._loss, quick=True), starts, scan)
        thorough = objective.value(found)
        if math.isclose(objective.value(found, quick=True), thorough, rel_tol=AGREEMENT):
            return found
        return self.minimise(self._loss, [found], scan)

    def _is_crisp_near(self, start: Decisions) -> bool:
        """Whether the objective is the crisp one all round `start`, as if only its prices were fuzzy.

        The best crisp schedule is then the best fuzzy one, which a descent would take long to confirm.
        """
        space = self.problem.space
        encoded = space.encode(start)
        here = {name: choice.options[0] for name, choice in space.axes.items() if choice.options}
        here |= {name: encoded[name] for name in space.axes if name in encoded}
        around = [here]
        for name, choice in space.axes.items():
            if isinstance(choice.options, range):
                others = [n for n in (here[name] - 1, here[name] + 1) if n in choice.options]
            elif choice.options:
                others = list(choice.options)
            else:
                others = [min(max(here[name] + step, choice.low), choice.high) for step in (-ASIDE, ASIDE)]
            around += [here | {name: other} for other in others]

        def is_crisp(point: Decisions) -> bool:
            decisions = space.decode(point)
            crisp = self.objective.result(decisions, self.objective.typical)
            if crisp.constraints or refusals(self.objective, decisions):
                return False
            return math.isclose(self.objective.value(decisions), objective_of(crisp), rel_tol=SAME_VALUE)

        return all(attempt(is_crisp, point) is True for point in around)

    def _best_by_vertices(self) -> Decisions:
        """A value by vertices costs little more than the estimate, so it needs none."""
        objective = partial(self._outcome, self._loss)
        while True:
            found = self._warm.best(self.problem, objective)
            if not self._enforce(found):
                return found

    def starts(self) -> list[Decisions]:
        """The model's own optimum, if it can solve itself; else the local minima of a cheap estimate."""
        if self._solves_itself:
            return super().starts()
        estimate = partial(self._outcome, self._estimated_loss)
        found = self._warm.minima(self.problem, estimate)
        if self._warm.starts and (found[0].violation or found[0].limit):  # the starts may be to blame
            found = self.problem.minima(estimate)
        if found[0].violation:
            self.problem.best_of(estimate, found)  # which says why no policy is feasible
        usable = [minimum for minimum in found if not (minimum.violation or minimum.limit)]
        # Where the estimate falls for ever, the objective may too; the descent from there will say so.
        if found[0].limit:
            usable.insert(0, found[0])
        starts = distinct(self.problem, usable)[:MOST_STARTS]
        if self._enforce(starts[0]):
            return self.starts()
        return starts

    def minimise(self, loss: Loss, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        """The decisions at which `loss` is least, once they bear out what was assumed."""
        while True:
            self._least = math.inf
            found = super().minimise(loss, starts, scan)
            if not (self._enforce(found) or self.objective.review(found)):
                return found

    def _outcome(self, loss: Loss, decisions: Decisions) -> Outcome:
        value = loss(decisions)
        constraints: list[float] = []
        for point in self.enforced:
            constraints += self.objective.result(decisions, point).constraints
        if min(constraints, default=0) >= 0:
            self._least = min(self._least, value)
        return Outcome(value, tuple(constraints))

    def _loss(self, decisions: Decisions, quick: bool = False) -> float:
        """The defuzzified objective, with the sign for minimising."""
        sense = self._sense_at(decisions)
        try:
            return sense * self.objective.value(decisions, quick)
        except JumpError as error:  # jumps that cannot be followed matter only if they could make this best
            roughly = sense * self.objective.unreviewed_value(decisions)
            if roughly - error.size < self._least:
                raise
            return roughly

    def _estimated_loss(self, decisions: Decisions) -> float:
        return self._sense_at(decisions) * self.objective.estimate(decisions)

    def _sense_at(self, decisions: Decisions) -> int:
        """1 for a cost, and -1 for a profit. The first result shows that, and any constraints to enforce."""
        if not self._sense:
            first = self.objective.result(decisions, self.objective.typical)
            self._sense = first.sense
            if first.constraints and self.objective.vertices:
                self.enforced += self.objective.corners
            elif first.constraints:
                self.enforced.append(self.objective.typical)
        return self._sense

    def _enforce(self, decisions: Decisions) -> bool:
        """Enforce the values of the inputs at which `decisions` fail, and say whether any were new."""
        failures = refusals(self.objective, decisions) or breaches(self.objective, decisions)
        new = [failure.point for failure in failures if failure.point not in self.enforced]
        self.enforced += new
        if len(self.enforced) > MOST_ENFORCED:
            raise NotConvergedError(
                "the search for a policy that is feasible over the whole support did not converge; "
                "make fewer of the constraints' inputs fuzzy"
            )
        return bool(new)
