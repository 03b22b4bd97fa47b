"""Minimising a function of a fuzzy cost, among the policies that are feasible whatever the inputs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fuzzyinv.analysis.outlook import Outlook
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.models.base import Model
from fuzzyinv.models.errors import is_infeasible
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.policy import Result
from fuzzyinv.models.problem import Objective, Problem
from fuzzyinv.models.space import Decisions, Ranges
from fuzzyinv.numerics.optimize.landscape import Outcome
from fuzzyinv.numerics.optimize.search import LEAN, WIDE
from fuzzyinv.numerics.values import Array

T = TypeVar("T")
Loss = Callable[[Decisions], float]
MOST_STARTS = 6
MOST_ROUNDS = 30


class DecisionSearch:
    """Minimises functions of the decisions of `model`, from its own optimum on.

    Each value may take many policies to compute, so it scans less than a crisp search does.
    """

    def __init__(self, model: Model, asked: Ranges, corners: Sequence[Model] = ()) -> None:
        self.model, self.problem = model, Problem.of(model, asked, corners)
        scans = self.problem.effort == WIDE and not (model.unimodal and model.has_exact_solver)
        self._effort = replace(LEAN, wary=self.problem.effort.wary) if scans else LEAN.nearby()

    def starts(self) -> list[Decisions]:
        """Where the descents begin."""
        if self.problem.space.start is not None:
            return [self.problem.space.start]
        fixed = {name: c.options[0] if len(c.options) == 1 else c for name, c in self.problem.asked.items()}
        return [self.model.decisions_of(self.model.solve(**fixed))]

    def minimise(self, loss: Loss, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        """The decisions at which `loss` is least. Without `scan`, only below `starts`."""
        effort = self._effort if scan else self._effort.nearby()
        problem = replace(self.problem, effort=effort, noise=self._noise())
        return problem.best(self._objective(loss), starts)

    def policy(self, decisions: Decisions) -> Result:
        """What `decisions` come to in the model."""
        return self.problem.finished(Evaluator(self.model).policy(decisions))

    def _noise(self) -> float:
        return self.problem.noise

    def _objective(self, loss: Loss) -> Objective:
        return lambda decisions: Outcome(loss(decisions))


class FuzzySearch(DecisionSearch):
    """The search under an `Outlook`. It assumes what is cheap to assume, checks it, and tries again.

    It assumes that the goal rises and falls with the inputs as it does at the start, and that a policy is
    feasible everywhere if it is at a few `watched` values of the inputs.
    """

    def __init__(self, outlook: Outlook, crisp: Model, asked: Ranges) -> None:
        corners = [outlook.price.variant(outlook.at(point)) for point in outlook.extremes.tolist()]
        super().__init__(crisp, asked, corners)
        self.outlook, self._typical = outlook, outlook.typical()
        self.watched: list[Array] = []
        self._trends: Array | None = None
        self._sample: Result | None = None

    def goal(self, decisions: Decisions) -> Result:
        """Any result of this model, for the name and the sense of its goal."""
        if self._sample is None:
            self._sample = self.outlook.result(decisions, self._typical)
            if self._sample.constraints:
                self.watched += list(self.outlook.extremes if self.outlook.vertices else [self._typical])
        return self._sample

    def number(self, decisions: Decisions) -> FuzzyNumber:
        """The fuzzy cost, or the fuzzy profit."""
        return self.outlook.number(decisions, self.goal(decisions).goal, self._assumed(decisions))

    def loss(self, decisions: Decisions) -> float:
        """That, defuzzified, and with the sign for minimising."""
        sample = self.goal(decisions)
        return sample.sense * self.outlook.value(decisions, sample.goal, self._assumed(decisions))

    def best(self) -> Decisions:
        """The decisions whose defuzzified goal is best."""

        def run() -> tuple[Decisions, list[Decisions]]:
            if self.outlook.vertices and self._afresh:  # it costs no more than a sketch would
                found = self.problem.best(self._objective(self.loss))
            else:
                starts = self.starts()
                # The sketch has been scanned. A cut that needs a search is too slow to scan as well.
                scan = self._afresh and bool(self._assumed(starts[0]).all())
                found = self.minimise(self.loss, starts, scan)
            return found, [found]

        return self.settled(run)

    @property
    def _afresh(self) -> bool:
        return self.problem.space.start is None and not self.model.has_exact_solver

    def starts(self) -> list[Decisions]:
        """The minima of a sketch of the fuzzy goal, sought from the model's own optimum if it has one."""
        own = [] if self._afresh else super().starts()
        if own and not self._effort.ladder:
            return own
        problem = replace(self.problem, effort=self._effort) if own else self.problem

        def sketch(decisions: Decisions) -> float:
            sample = self.goal(decisions)
            return sample.sense * self.outlook.sketch(decisions, sample.goal)

        for _ in range(MOST_ROUNDS):
            first, *others = problem.minima(self._objective(sketch), own)
            if first.violation:
                problem.best(self._objective(sketch), own)  # to say why
            if not self._watch(self.problem.decisions(first.point)):
                break
        distinct = {(f"{m.value:.6g}", m.limit is None): m for m in (first, *others) if not m.violation}
        true = [minimum for minimum in distinct.values() if minimum.limit is None]
        endless = [minimum for minimum in distinct.values() if minimum.limit]
        if true and first.limit is None and not own:
            endless = []
        return [problem.decisions(minimum.point) for minimum in (*true[:MOST_STARTS], *endless[:1])]

    def settled(self, run: Callable[[], tuple[T, Sequence[Decisions]]]) -> T:
        """What `run` gives, once the decisions that it reaches bear out what was assumed."""
        for _ in range(MOST_ROUNDS):
            result, reached = run()
            surprises = [self._watch(decisions) or self._distrust(decisions) for decisions in reached]
            if not any(surprises):
                return result
        raise ValueError("the search for a policy that is feasible over the whole support did not converge")

    def _noise(self) -> float:
        """Where cuts need a search, the sides may jump, and their integral errs by more than the model."""
        if self.outlook.arithmetic != "exact" or self._trends is None or self._trends.all():
            return self.problem.noise
        return max(self.problem.noise, self.outlook.search.tolerance / 10)

    def _objective(self, loss: Loss) -> Objective:
        def objective(decisions: Decisions) -> Outcome:
            value = loss(decisions)
            results = (self.outlook.result(decisions, point) for point in self.watched)
            return Outcome(
                value, tuple(constraint for result in results for constraint in result.constraints)
            )

        return objective

    def _assumed(self, decisions: Decisions) -> Array:
        if self._trends is None:
            self._trends = self.outlook.trends(decisions, self.goal(decisions).goal)
        return self._trends

    def _distrust(self, decisions: Decisions) -> bool:
        """Drop any trend that does not hold at `decisions`, and say whether there was one."""
        assumed = self._assumed(decisions)
        holds = self.outlook.trends(decisions, self.goal(decisions).goal) == assumed
        self._trends = np.where(holds, assumed, 0)
        return bool((self._trends != assumed).any())

    def _watch(self, decisions: Decisions) -> bool:
        """Watch the inputs at which `decisions` fail, and say whether there were new ones."""
        failing = []
        for point in self.outlook.extremes:
            try:
                self.outlook.result(decisions, point)
            except Exception as error:
                if not is_infeasible(error):
                    raise
                failing.append(point)
        for place in range(0 if failing else len(self.goal(decisions).constraints)):
            least, point = self.outlook.worst(decisions, place)
            if least < -1e-8:
                failing.append(point)
        new = [point for point in failing if not any(np.array_equal(point, old) for old in self.watched)]
        self.watched += new
        return bool(new)
