"""Minimising a function of a fuzzy cost, among the policies that are feasible whatever the inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from fuzzyinv.analysis.objective import FuzzyObjective, Point
from fuzzyinv.models.base import Model
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.policy import Result
from fuzzyinv.models.problem import Problem
from fuzzyinv.models.space import Decisions, Ranges
from fuzzyinv.numerics.optimize import LOCAL, MEDIUM, WIDE, Outcome

T = TypeVar("T")
Loss = Callable[[Decisions], float]
MOST_STARTS = 6  # a price break gives the estimate a local minimum for each of its three points
MOST_ROUNDS = 30  # each adds a point at which a constraint binds, and a curved one may need a dozen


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
        return problem.best(lambda decisions: Outcome(loss(decisions), self.constraints(decisions)), starts)

    def constraints(self, decisions: Decisions) -> tuple[float, ...]:
        """Values that must be at least 0."""
        return ()

    def policy(self, decisions: Decisions) -> Result:
        """What `decisions` come to in the model."""
        return self.problem.finished(Evaluator(self.model).policy(decisions))


class FuzzySearch(DecisionSearch):
    """The search for the best value of a fuzzy objective.

    It starts from the local minima of a cheap estimate. It assumes that the objective's trends hold for all
    decisions, and that a policy is feasible everywhere if it is at a few `enforced` values of the inputs.
    `checked` tests both at the result, and searches again if either was wrong.
    """

    def __init__(self, objective: FuzzyObjective, given: Decisions) -> None:
        crisp, *corners = map(objective.evaluate.variant, [objective.typical, *objective.corners])
        super().__init__(crisp, crisp.asked_ranges(given), corners)
        self.objective = objective
        self.enforced: list[Point] = []
        self._afresh = self.problem.space.start is None and not crisp.has_exact_solver
        self._starts: list[Decisions] = []
        self._sense = 0

    def checked(self, run: Callable[[], tuple[T, Sequence[Decisions]]]) -> T:
        """What `run` gives, once the decisions that it reaches bear out what was assumed."""
        for _ in range(MOST_ROUNDS):
            self._starts = self._find_starts()
            if any(map(self._enforce, self._starts[:1])):
                continue
            result, reached = run()
            if not any([self._enforce(found) or self.objective.review(found) for found in reached]):  # noqa: C419
                return result
        raise ValueError("the search for a policy that is feasible over the whole support did not converge")

    def best(self) -> Decisions:
        """The decisions whose defuzzified objective is best."""

        def run() -> tuple[Decisions, list[Decisions]]:
            for start in self._starts[:1]:
                self.objective.review(start)
            # The estimate has been scanned. Where each cut needs a search, the objective is too slow for it.
            searched = self.objective.trends is not None and not self.objective.trends.all()
            if searched and not self.objective.levels:
                self.noise = max(self.noise, self.objective.sampling.tolerance / 10)
            found = self.minimise(
                self._loss(self.objective.value), self._starts, self._afresh and not searched
            )
            return found, [found]

        return self.checked(run)

    def starts(self) -> list[Decisions]:
        """Where this round's descents begin."""
        return self._starts

    def constraints(self, decisions: Decisions) -> tuple[float, ...]:
        """The model's constraints at each of the enforced values of the inputs."""
        return sum((self.objective.result(decisions, point).constraints for point in self.enforced), ())

    def _loss(self, value: Loss) -> Loss:
        """`value` with the sign for minimising, which the first result shows."""

        def loss(decisions: Decisions) -> float:
            if not self._sense:
                first = self.objective.result(decisions, self.objective.typical)
                self._sense = first.sense
                if first.constraints:
                    self.enforced += (
                        self.objective.corners if self.objective.vertices else [self.objective.typical]
                    )
            return self._sense * value(decisions)

        return loss

    def _find_starts(self) -> list[Decisions]:
        """The local minima of the estimate, sought from the model's own optimum if it can solve itself."""
        if self._afresh and self.objective.vertices:
            return []  # the objective itself costs no more than the estimate, so it gets the whole search
        own = [] if self._afresh else super().starts()
        if own and not self.effort.scans:
            return own
        problem = replace(self.problem, effort=self.effort) if own else self.problem
        loss = self._loss(self.objective.estimate)

        def outcome(decisions: Decisions) -> Outcome:
            return Outcome(loss(decisions), self.constraints(decisions))

        found = problem.minima(outcome, own)
        if found[0].violation:
            problem.best(outcome, own)  # which says why no policy is feasible
        distinct = {(f"{m.value:.6g}", m.limit is None): m for m in found if not m.violation}.values()
        starts = [minimum for minimum in distinct if minimum.limit is None][:MOST_STARTS]
        if own or found[0].limit:  # a fuzzy cost may fall for ever, though the crisp one does not
            starts += [minimum for minimum in distinct if minimum.limit][:1]
        return [problem.decisions(minimum.point) for minimum in starts]

    def _enforce(self, decisions: Decisions) -> bool:
        """Enforce the values of the inputs at which `decisions` fail, and say whether any were new."""
        failures = self.objective.refusals(decisions) or self.objective.breaches(decisions)
        new = [point for point, _ in failures if point not in self.enforced]
        self.enforced += new
        return bool(new)
