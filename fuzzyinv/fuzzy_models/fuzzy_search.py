"""Minimising a function of a fuzzy cost, among the policies that are feasible whatever the inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from fuzzyinv.fuzzy.extension import warn_of_jumps
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, Point
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions, Ranges
from fuzzyinv.numerics.optimize import LOCAL, MEDIUM, WIDE, Outcome

Loss = Callable[[Decisions], float]
MOST_STARTS = 6  # a price break gives the estimate a local minimum for each of its three points
MOST_ENFORCED = 100  # there may be 64 corners, and a curved constraint may bind at a dozen points in turn


class DecisionSearch:
    """Minimises functions of the decisions of `model`, within the ranges `asked`, from its own optimum on.

    Each value may take many policies to compute, so it scans less than a crisp search does. The decisions
    must be feasible in each of the models `corners`.
    """

    def __init__(self, model: Model, asked: Ranges, corners: Sequence[Model] = ()) -> None:
        self.model, self.problem = model, Problem.of(model, asked, corners)
        # The scan finds an optimum across the step in TwoWarehouse's rent from the crisp one.
        scans = self.problem.effort == WIDE and not (model.unimodal and model.has_exact_solver)
        self.effort = MEDIUM if scans else LOCAL
        self.noise = model.noise

    def starts(self) -> list[Decisions]:
        """Where the descents begin."""
        if self.problem.space.start is not None:
            return [self.problem.space.start]
        fixed = {name: c.options[0] if len(c.options) == 1 else c for name, c in self.problem.asked.items()}
        return [self.model.decisions_of(self.model.solve(**fixed))]

    def minimise(self, loss: Loss, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        """The decisions at which `loss` is least. Without `scan`, it only descends from `starts`."""
        effort = self.effort if scan else self.effort.nearby()
        problem = replace(self.problem, effort=effort, noise=self.noise) if starts else self.problem
        return problem.best(partial(self._outcome, loss), starts)

    def _outcome(self, loss: Loss, decisions: Decisions) -> Outcome:
        return Outcome(loss(decisions))

    def policy(self, decisions: Decisions) -> Result:
        """What `decisions` come to in the model."""
        return self.problem.finished(Evaluator(self.model).policy(decisions))


class FuzzySearch(DecisionSearch):
    """The search for the best value of a fuzzy objective.

    It assumes that the objective behaves alike for all decisions, and that a policy is feasible everywhere
    if it is at a few `enforced` values of the inputs. It tests both at each result, and searches again if
    either was wrong.
    """

    def __init__(self, objective: FuzzyObjective, given: Decisions) -> None:
        crisp, *corners = map(objective.evaluate.variant, [objective.typical, *objective.corners])
        super().__init__(crisp, crisp.asked_ranges(given), corners)
        self.objective = objective
        self.enforced: list[Point] = []
        self._afresh = self.problem.space.start is None and not crisp.has_exact_solver
        self._sense = 0

    def best(self) -> Decisions:
        """The decisions whose defuzzified objective is best."""
        loss = partial(self._loss, self.objective.value)
        if self.objective.vertices:  # it costs no more than the estimate, so it can have the whole search
            return self.minimise(loss, [] if self._afresh else self.starts())
        starts = self.starts()
        self.objective.review(starts[0])
        # Where its cuts need a search, the objective has fewer digits, and is too slow to be scanned again.
        if slow := self.objective.is_slow:
            self.noise = max(self.noise, self.objective.sampling.tolerance / 10)
        return self.minimise(loss, starts, scan=not (slow and self._afresh))

    def starts(self) -> list[Decisions]:
        """The model's own optimum, if it can solve itself; else the local minima of a cheap estimate."""
        if not self._afresh:
            return super().starts()
        estimate = partial(self._outcome, partial(self._loss, self.objective.estimate))
        found = self.problem.minima(estimate)
        if found[0].violation:
            self.problem.best(estimate)  # which says why no policy is feasible
        # Where the estimate falls for ever, the objective may too; the descent from there will say so.
        usable = (m for m in found if not m.violation and (m.limit is None or m is found[0]))
        distinct = {f"{minimum.value:.6g}": self.problem.decisions(minimum.point) for minimum in usable}
        starts = list(distinct.values())[:MOST_STARTS]
        return self.starts() if self._enforce(starts[0]) else starts

    def minimise(self, loss: Loss, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        """The decisions at which `loss` is least, once they bear out what was assumed."""
        while True:
            found = super().minimise(loss, starts, scan)
            if not (self._enforce(found) or self.objective.review(found)):
                warn_of_jumps(list(self.objective.inputs), self.objective.doubtful)
                return found

    def _outcome(self, loss: Loss, decisions: Decisions) -> Outcome:
        value = loss(decisions)
        results = [self.objective.result(decisions, point) for point in self.enforced]
        return Outcome(value, sum((result.constraints for result in results), ()))

    def _loss(self, value: Loss, decisions: Decisions) -> float:
        """`value` with the sign for minimising. The first result shows that sign, and any constraints."""
        if not self._sense:
            first = self.objective.result(decisions, self.objective.typical)
            self._sense = first.sense
            if first.constraints:
                self.enforced += (
                    self.objective.corners if self.objective.vertices else [self.objective.typical]
                )
        return self._sense * value(decisions)

    def _enforce(self, decisions: Decisions) -> bool:
        """Enforce the values of the inputs at which `decisions` fail, and say whether any were new."""
        failures = self.objective.refusals(decisions) or self.objective.breaches(decisions)
        new = [point for point, _ in failures if point not in self.enforced]
        self.enforced += new
        if len(self.enforced) > MOST_ENFORCED:
            raise ValueError(
                "the search for a policy that is feasible over the whole support did not converge"
            )
        return bool(new)
