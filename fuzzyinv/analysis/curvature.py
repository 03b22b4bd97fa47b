"""The Hessian of a model's cost or profit at a policy, and whether it is definite."""

import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from fuzzyinv.analysis.nearby import NearbyObjective
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.feasibility import warn_of_breaches
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result, html_table
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize import Slopes, differences
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array

STATIONARY = 1e-4  # the relative distance from a stationary point within which a policy counts as on it
SINGULAR = 1e-7  # an eigenvalue below this share of the greatest is 0, as for (x - y)²
NUDGE = 1e-6  # the relative move that shows whether an order's time can change at all
SHRINKINGS = (1, 5, 25)  # of the steps: a neighbouring decision, or a kink, may be nearer than the first
ROUNDING = 1e5  # times the objective's own error: that of a second difference with steps of 1e-3
PROVES = {
    "positive definite": "this is a local minimum",
    "negative definite": "this is a local maximum",
    "indefinite": "this is a saddle",
    "singular": "the test does not decide",
}


class Entry(NamedTuple):
    """One number by which to differentiate: a decision, and the place in it if it is a list."""

    name: str
    place: tuple[int, ...]

    @property
    def label(self) -> str:
        """Such as `cycle`, or `times[2]`."""
        if self.place:
            return f"{self.name}{list(self.place)}"
        return self.name


@dataclass(frozen=True, repr=False, eq=False)
class Hessian:
    """The second derivatives of a model's objective at one policy, as `hessian` returns them.

    Attributes
    ----------
    goal
        The objective's name, such as "cost".
    matrix, gradient
        The second and the first derivatives, by the continuous decisions.
    kind
        "positive definite", "negative definite", "indefinite" or "singular".
    stationary
        Whether the gradient is 0. A definite Hessian then proves a local optimum, and never a global one.
    feasible
        Whether the policy meets the model's constraints.

    Examples
    --------
    >>> from fuzzyinv import Perishable
    >>> model = Perishable(demand=100, order_cost=8, holding_cost=1, backlog_cost=3)
    >>> hessian(model, model.solve())
    The Hessian of the cost is positive definite, and the gradient is 0: this is a local minimum.
    """

    goal: str
    matrix: pd.DataFrame
    gradient: pd.Series
    kind: str
    stationary: bool
    feasible: bool = True

    @property
    def definite(self) -> bool:
        """Whether it is positive definite or negative definite."""
        return self.kind.endswith(" definite")

    @property
    def eigenvalues(self) -> Array:
        """The eigenvalues of the matrix, rising."""
        return np.linalg.eigvalsh(self.matrix)

    @property
    def minors(self) -> Array:
        """The leading principal minors, which papers print."""
        return np.array([np.linalg.det(self.matrix.iloc[:k, :k]) for k in range(1, len(self.matrix) + 1)])

    def __repr__(self) -> str:
        opening = f"The Hessian of the {self.goal.replace('_', ' ')} is {self.kind}"
        if not self.feasible:
            return f"{opening}, but the policy breaks a constraint, so that proves no optimum."
        if not self.stationary:
            return f"{opening}, but the gradient is not 0, so that proves no optimum."
        return f"{opening}, and the gradient is 0: {PROVES[self.kind]}."

    def _repr_html_(self) -> str:
        return f"{html_table(self.matrix, index=True)}<p>{html.escape(repr(self))}</p>"


def hessian(
    model: Model | FuzzyModel,
    policy: Result,
    *,
    decisions: list[str] | None = None,
    method: Method = "graded_mean",
    arithmetic: str = "exact",
) -> Hessian:
    """Differentiate a model's cost or profit twice at a policy, to about six digits.

    Parameters
    ----------
    model
        A crisp or a fuzzy model.
    policy
        A result of its `solve` or `evaluate`. It must not lie on a kink or a jump.
    decisions
        The names to differentiate by; by default all continuous decisions.
    method, arithmetic
        For a fuzzy model, as in `FuzzyModel.solve`.

    Returns
    -------
    Hessian
        It prints as a sentence that says what it proves.
    """
    near = NearbyObjective(model, policy, method, arithmetic)
    entries = _entries(near, decisions)
    labels = [entry.label for entry in entries]
    size, fine, coarse = _smooth_slopes(near, entries)

    # In units of `size`. Richardson's extrapolation mends the one-sided steps beside a bound.
    matrix = 8 * fine.hessian[0] - coarse.hessian[0]
    gradient = 2 * fine.gradient[0]
    rounding = ROUNDING * near.model.noise * abs(near.value(near.decisions))
    negligible = STATIONARY * np.abs(matrix).max(axis=1) + rounding / 1e3
    return Hessian(
        goal=near.sample.goal,
        matrix=pd.DataFrame(matrix / np.outer(size, size), index=labels, columns=labels),
        gradient=pd.Series(gradient / size, index=labels),
        kind=_kind(matrix, rounding),
        stationary=bool((np.abs(gradient) <= negligible).all()),
        feasible=warn_of_breaches(near.objective, near.decisions),
    )


def _range_of(near: NearbyObjective, name: str) -> Choose:
    """A decision's range. The times of a schedule have none of their own."""
    return near.ranges.get(name, Choose(-np.inf, np.inf))


def _entries(near: NearbyObjective, names: list[str] | None) -> list[Entry]:
    """The numbers of the decisions `names`, but for any of a list that cannot move, as the first time."""
    continuous = [name for name in near.decisions if not _range_of(near, name).options]
    check_names(names or (), continuous, "a continuous decision of this model")
    entries = []
    for name in names or continuous:
        for place, here in np.ndenumerate(near.decisions[name]):
            entry = Entry(name, place)
            if not place or _can_move(near, entry, here):
                entries.append(entry)
    if not entries:
        raise ValueError("this policy has no continuous decision that can move")
    return entries


def _can_move(near: NearbyObjective, entry: Entry, here: float) -> bool:
    nudge = NUDGE * (here or 1)
    return any(math.isfinite(_value(near, [entry], [to])) for to in (here - nudge, here + nudge))


def _smooth_slopes(near: NearbyObjective, entries: list[Entry]) -> tuple[Array, Slopes, Slopes]:
    """A unit for each entry within which the objective is smooth; its slopes in half that unit, and in it."""
    x = np.array([np.array(near.decisions[name])[place] for name, place in entries])
    low, high = np.transpose([_range_of(near, entry.name).ends for entry in entries])
    low = np.minimum(low, x)  # `solve` may have been given another range
    high = np.maximum(high, x)

    def slopes(size: Array) -> Slopes:
        def function(rows: Array, moves: Array) -> Array:
            points = np.clip(x + size * moves[0], low, high)
            return np.array([[_value(near, entries, point) for point in points]])

        origin = np.zeros((1, len(x)))
        return differences(
            function, np.arange(1), origin, (low - x) / size, (high - x) / size, near.model.noise
        )

    usual = np.minimum(np.where(x == 0, 1, np.abs(x)), high - low)
    with progress("the Hessian"):
        for shrinking in SHRINKINGS:
            size = usual / shrinking
            fine = slopes(size / 2)
            coarse = slopes(size)
            rough = fine.rough[0] | coarse.rough[0] | ~np.isfinite(coarse.hessian[0]).all(axis=0)
            if not rough.any():
                return size, fine, coarse
    raise ValueError(
        f"the {near.sample.goal} has no Hessian here: along {entries[rough.argmax()].label} the policy is "
        "on a kink, a jump or the edge of what can be evaluated. Name the other decisions in decisions=[…]"
    )


def _kind(matrix: Array, rounding: float) -> str:
    """By the signs of the eigenvalues, of which one within the rounding error has none."""
    eigenvalues = np.linalg.eigvalsh(matrix)
    zero = max(rounding, SINGULAR * np.abs(eigenvalues).max())
    positive = eigenvalues > zero
    negative = eigenvalues < -zero
    if positive.all():
        return "positive definite"
    if negative.all():
        return "negative definite"
    if positive.any() and negative.any():
        return "indefinite"
    return "singular"


def _value(near: NearbyObjective, entries: list[Entry], values: Iterable[float]) -> float:
    """The objective, with these `entries` of the decisions at these `values`."""
    decisions = dict(near.decisions)
    for (name, place), value in zip(entries, values, strict=True):
        if place:
            decisions[name] = np.array(decisions[name], dtype=float)
            decisions[name][place] = value
        else:
            decisions[name] = float(value)
    return near.value(decisions)
