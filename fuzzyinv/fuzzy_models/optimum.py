"""A model's optimum as a function of its fuzzy inputs."""

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter

import numpy as np

from fuzzyinv.fuzzy.box import SPARSE
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, Point
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.optimize import LOCAL

NEAR = 0.13  # of each support; a little over the spacing of the first sample, which is solved afresh


class FuzzyOptimum(FuzzyObjective):
    """The attribute `name` of the best policy. The "decisions" that it is given are keywords for `solve`.

    Where a whole number changes, the optimum jumps, and to find that place takes dozens of solves. So
    between two points that were solved afresh, it only descends from their optima.
    """

    def __init__(self, model: Model, inputs: Mapping[str, FuzzyNumber], name: str) -> None:
        super().__init__(model, inputs, remember=False)
        self.read = attrgetter(name)
        # A search fixes fewer digits of a decision than of the objective.
        usual, noise = (self.sampling, 10 * model.noise) if self.takes_arrays else (SPARSE, 1e4 * model.noise)
        self.sampling = replace(usual, noise=noise, tolerance=100 * noise)
        self._solved: dict[tuple[float, ...], Decisions] = {}

    @np.errstate(all="ignore")
    def result(self, decisions: Decisions, point: Point) -> Result:
        """The best policy at one value of the inputs."""
        model, here = self.evaluate.variant(point), tuple(point.values())
        reach = NEAR * np.ptp(self.box, axis=0)
        near = {there: start for there, start in self._solved.items() if np.allclose(here, there, 0, reach)}
        if near and min(near) < here < max(near):
            problem, evaluate = Problem.of(model, model.asked_ranges(decisions)), Evaluator(model, True)
            return evaluate.policy(
                replace(problem, effort=LOCAL).best(evaluate.outcome, [near[min(near)], near[max(near)]])
            )
        best = model.solve(**decisions)
        if best.REPEATS and not model.has_exact_solver:  # the others have a quicker search of their own
            self._solved[here] = model.decisions_of(best)
        return best
