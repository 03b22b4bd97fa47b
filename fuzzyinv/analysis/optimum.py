"""A model's optimum as a function of its fuzzy inputs."""

from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter

from fuzzyinv.analysis.objective import FuzzyObjective, Point
from fuzzyinv.fuzzy.box import SPARSE
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.models.base import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.models.space import Decisions


class FuzzyOptimum(FuzzyObjective):
    """The attribute `name` of the best policy. The "decisions" that it is given are keywords for `solve`."""

    def __init__(self, model: Model, inputs: Mapping[str, FuzzyNumber], name: str) -> None:
        super().__init__(model, inputs, remember=False)
        self.read = attrgetter(name)
        # A search fixes fewer digits of a decision than of the objective.
        usual, noise = (self.sampling, 10 * model.noise) if self.takes_arrays else (SPARSE, 1e4 * model.noise)
        self.sampling = replace(usual, noise=noise, tolerance=100 * noise)

    def result(self, decisions: Decisions, point: Point) -> Result:
        """The best policy at one value of the inputs."""
        return self.evaluate.variant(point).solve(**decisions)
