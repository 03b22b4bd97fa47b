"""A model's optimum as a function of its fuzzy inputs."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from fuzzyinv.fuzzy.behaviour import TURNS, Behaviour, find_trends, survey, with_polynomial
from fuzzyinv.fuzzy.extension import Image
from fuzzyinv.fuzzy.grids import DENSE, SPARSE
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy.polynomial import LEEWAY, Polynomial, interpolate
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, takes_arrays
from fuzzyinv.fuzzy_models.warm_start import WarmStart, local_optima
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.values import Array, is_number

NEAR = 0.13  # of each support; a little over the spacing of the first sample
ROOT_NOISE, SEARCH_NOISE = 10, 1e4  # times the model's: a search fixes fewer digits of a decision
ALL_LEVELS = np.array([[0.0], [1.0]])
SIDE_DEGREE = 8  # that of the defuzzifiers' first rule, so that if it is too low no solve is wasted

Row = tuple[float, ...]
"""The value of each fuzzy input."""


class FuzzyOptimum:
    """The attribute `name` of the best policy, with `given` as the keywords of `solve`.

    A fuzzy number takes a hundred solves or more, so they begin at optima that are known.
    """

    def __init__(self, model: Model, inputs: Mapping[str, FuzzyNumber], name: str, given: Decisions) -> None:
        self._objective = FuzzyObjective(model, inputs, remember=False)
        self._name = name
        self._given = {key: value for key, value in given.items() if value is not None}
        # A model solves arrays only if no more than its cycle is fixed.
        self._by_arrays = takes_arrays(model) and all(
            key == "cycle" and is_number(value) for key, value in self._given.items()
        )
        self._solved: dict[Row, Result] = {}
        self._searched: list[Row] = []  # those that had more than a descent

        typical = replace(model, **self._objective.typical)
        best = typical.solve(**self._given)
        numbers = [key for key, value in (best.to_dict() | dict(best.details)).items() if is_number(value)]
        check_names([name], numbers, "a number that this model's optimum has")

        self._starts = local_optima(typical, self._given, best)
        self._is_alone = False
        if len(self._starts) == 1 and model.reports_jumps:
            self._is_alone = all(self._search(tuple(corner.values())) for corner in self._objective.corners)
        # The one minimum of a smooth cost does not leap, and nor does the least cost of a built-in model.
        self._cannot_jump = self._is_alone or (model.has_exact_solver and name == best.goal)

    def number(self) -> FuzzyNumber:
        """Its range over each cut of the inputs."""
        objective = self._objective
        if self._by_arrays:
            sampling = replace(DENSE, noise=ROOT_NOISE * objective.model.noise)
        else:
            sampling = replace(SPARSE, noise=SEARCH_NOISE * objective.model.noise)
        sampling = replace(sampling, tolerance=100 * sampling.noise)
        if self._cannot_jump:
            behaviour = Behaviour(find_trends(self._values, objective.box, sampling), jumping=())
        else:
            behaviour = survey(self._values, objective.box, sampling, list(objective.inputs))
        numbers = list(objective.inputs.values())
        if self._by_arrays:
            return Image(self._values, numbers, behaviour, sampling)
        behaviour = with_polynomial(behaviour, self._values, objective.box, sampling)
        image = Image(self._values, numbers, behaviour, sampling)
        if behaviour.jumping or TURNS in behaviour.trends:
            return image
        return _interpolated(image) or image  # each cut takes two solves, and a plot has a hundred

    def _values(self, points: Array) -> Array:
        """The attribute at each row of values for the inputs."""
        if self._by_arrays:
            best = self._model_at(points.T).solve(**self._given)
            return np.resize(getattr(best, self._name), len(points))
        rows = list(map(tuple, points.tolist()))
        for row in rows:
            if row not in self._solved:
                self._solve(row)
        return np.array([getattr(self._solved[row], self._name) for row in rows], dtype=float)

    def _model_at(self, values: Row | Array) -> Model:
        return replace(self._objective.model, **self._objective.named(values))

    def _solve(self, row: Row) -> None:
        """Find the optimum at `row`, as cheaply as what is known allows."""
        model = self._model_at(row)
        reach = NEAR * np.ptp(self._objective.box, axis=0)
        near = [there for there in self._searched if np.allclose(row, there, rtol=0, atol=reach)]
        if self._is_alone:
            start = model.decisions_of(self._solved[self._nearest(row)])
            self._solved[row] = WarmStart([start], is_alone=True).solve(model, self._given)
        elif self._starts and near and min(near) < row < max(near):
            # To find where the optimum leaps takes dozens of points, which descend from one on each side.
            starts = [model.decisions_of(self._solved[there]) for there in (min(near), max(near))]
            self._solved[row] = self._descend(model, starts)
        else:
            self._search(row)

    def _search(self, row: Row) -> bool:
        """Find the optimum at `row` with a scan, and say whether it is the only local one."""
        warm = WarmStart(self._starts)
        self._solved[row] = warm.solve(self._model_at(row), self._given)
        self._searched.append(row)
        return warm.is_alone

    @np.errstate(all="ignore")
    def _descend(self, model: Model, starts: list[Decisions]) -> Result:
        evaluator = Evaluator(model, remember=True)
        problem = Problem.of(model, model.asked_ranges(self._given))
        descents = replace(problem, effort=problem.effort.nearby())
        return evaluator.policy(descents.best(evaluator.outcome, starts))

    def _nearest(self, row: Row) -> Row:
        """The nearest inputs that are solved, with each support as its unit of length."""
        rows = list(self._solved)
        widths = np.ptp(self._objective.box, axis=0)
        distances = np.abs(np.subtract(rows, row)) / np.where(widths > 0, widths, 1)
        return rows[distances.sum(axis=1).argmin()]


def _interpolated(number: FuzzyNumber) -> FuzzyNumber | None:
    """`number` with a polynomial in the level for each side, if those fit."""

    def side(which: int, levels: Array) -> Array:
        return number.sides(levels[:, 0])[which]

    tolerance = number.tolerance / LEEWAY
    low = interpolate(partial(side, 0), ALL_LEVELS, [SIDE_DEGREE], tolerance)
    high = interpolate(partial(side, 1), ALL_LEVELS, [SIDE_DEGREE], tolerance)
    if low is None or high is None:
        return None
    return FuzzyNumber(partial(_sides, low, high), number.height, number.tolerance)


def _sides(low: Polynomial, high: Polynomial, level: Array) -> tuple[Array, Array]:
    ends = low(level[:, None]), high(level[:, None])
    return np.minimum(*ends), np.maximum(*ends)  # at a peak, rounding may swap them
