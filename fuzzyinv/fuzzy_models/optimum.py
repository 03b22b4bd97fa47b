"""A model's optimum as a function of its fuzzy inputs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzyinv.fuzzy.behaviour import survey, with_polynomial
from fuzzyinv.fuzzy.extension import Image
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy.sampling import DENSE, SPARSE
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, objective_of, takes_arrays
from fuzzyinv.fuzzy_models.warm_start import solve_from, takes_starts
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.values import Array, is_number

NEAR = 0.13  # of each support; a little over the spacing of the first sample, which is solved afresh
SAME_OPTIMUM = 1e-8  # two searches whose objectives differ by less than this share have found one optimum
ROOT_NOISE, SEARCH_NOISE = 10, 1e4  # times the model's: a search fixes fewer digits of a decision

Row = tuple[float, ...]
"""The value of each fuzzy input."""


class FuzzyOptimum:
    """The attribute `name` of the best policy, with `given` as the keywords of `solve`.

    A fuzzy number takes a hundred solves or more, so most of them only descend from an optimum nearby.
    """

    def __init__(self, model: Model, inputs: Mapping[str, FuzzyNumber], name: str, given: Decisions) -> None:
        self._objective = FuzzyObjective(model, inputs, remember=False)
        self._name = name
        self._given = {key: value for key, value in given.items() if value is not None}
        # A model solves arrays only if no more than its cycle is fixed.
        self._by_arrays = takes_arrays(model) and all(
            key == "cycle" and is_number(value) for key, value in self._given.items()
        )
        self._afresh: dict[Row, Result] = {}
        self._solved: dict[Row, Result] = {}  # those, and the rest

        self._typical = self._solve_afresh(tuple(self._objective.typical.values()))
        numbers = [key for key, value in self._typical.to_dict().items() if is_number(value)]
        check_names([name], numbers, "a number that this model's optimum has")

    def number(self) -> FuzzyNumber:
        """Its range over each cut of the inputs."""
        objective = self._objective
        if self._by_arrays:
            sampling = replace(DENSE, noise=ROOT_NOISE * objective.model.noise)
        else:
            sampling = replace(SPARSE, noise=SEARCH_NOISE * objective.model.noise)
        sampling = replace(sampling, tolerance=100 * sampling.noise)
        behaviour = survey(self._values, objective.box, sampling, list(objective.inputs))
        if not self._by_arrays:
            behaviour = with_polynomial(behaviour, self._values, objective.box, sampling)
        return Image(self._values, list(objective.inputs.values()), behaviour, sampling)

    def _values(self, points: Array) -> Array:
        """The attribute at each row of values for the inputs."""
        if self._by_arrays:
            best = self._model_at(points.T).solve(**self._given)
            return np.resize(getattr(best, self._name), len(points))
        rows = list(map(tuple, points.tolist()))
        for row in rows:
            if row not in self._solved:
                self._solved[row] = self._solve(row)
        return np.array([getattr(self._solved[row], self._name) for row in rows], dtype=float)

    def _model_at(self, values: Row | Array) -> Model:
        return replace(self._objective.model, **self._objective.named(values))

    def _solve_afresh(self, row: Row) -> Result:
        if row not in self._afresh:
            self._afresh[row] = self._solved[row] = self._model_at(row).solve(**self._given)
        return self._afresh[row]

    def _descend(self, row: Row, *optima: Result) -> Result:
        model = self._model_at(row)
        return solve_from(model, self._given, [model.decisions_of(best) for best in optima], scan=False)

    def _solve(self, row: Row) -> Result:
        if not takes_starts(self._objective.model, self._typical):
            return self._solve_afresh(row)
        if self._is_one_optimum:
            return self._descend(row, self._solved[self._nearest(row)])
        # To find where the optimum leaps, as to a price break, it descends from a fresh one on each side.
        reach = NEAR * np.ptp(self._objective.box, axis=0)
        near = [there for there in self._afresh if np.allclose(row, there, rtol=0, atol=reach)]
        if near and min(near) < row < max(near):
            return self._descend(row, self._afresh[min(near)], self._afresh[max(near)])
        return self._solve_afresh(row)

    def _nearest(self, row: Row) -> Row:
        """The nearest inputs that are solved, with each support as its unit of length."""
        rows = list(self._solved)
        widths = np.ptp(self._objective.box, axis=0)
        distances = np.abs(np.subtract(rows, row)) / np.where(widths > 0, widths, 1)
        return rows[distances.sum(axis=1).argmin()]

    @cached_property
    def _is_one_optimum(self) -> bool:
        """Whether, at each corner of the support, a descent from the typical optimum reaches the best."""
        for corner in self._objective.corners:
            row = tuple(corner.values())
            fresh = objective_of(self._solve_afresh(row))
            followed = objective_of(self._descend(row, self._typical))
            if not math.isclose(fresh, followed, rel_tol=SAME_OPTIMUM):
                return False
        return True
