"""The Hessian of a model's cost or profit at a policy, and whether it is definite."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.analysis.nearby import NearbyObjective
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.feasibility import warn_of_breaches
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import html_table
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize import Slopes, differences
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array

STATIONARY = 1e-4  # the relative distance from a stationary point within which a policy counts as on it
SINGULAR = 1e-7  # an eigenvalue below this share of the greatest is 0, as for (x - y)²
NUDGE = 1e-6  # the relative move that shows whether an order's time can change at all
KINDS = {(1, 1): "positive definite", (-1, -1): "negative definite", (-1, 1): "indefinite"}
Entry = tuple[str, tuple[int, ...]]  # a decision, and the place in it if it is a list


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
        if not (self.feasible and self.stationary):
            fault = "the gradient is not 0" if self.feasible else "the policy breaks a constraint"
            return f"{opening}, but {fault}, so that proves no optimum."
        verdicts = {
            "positive definite": "this is a local minimum",
            "negative definite": "this is a local maximum",
            "indefinite": "this is a saddle",
            "singular": "the test does not decide",
        }
        return f"{opening}, and the gradient is 0: {verdicts[self.kind]}."

    def _repr_html_(self) -> str:
        return f"{html_table(self.matrix, index=True)}<p>{html.escape(repr(self))}</p>"


def hessian(
    model: Model | FuzzyModel,
    policy: Any,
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
    goal, noise = near.sample.goal, near.model.noise
    ranges = {name: near.ranges.get(name, Choose(-np.inf, np.inf)) for name in near.decisions}
    free = [name for name in ranges if not ranges[name].options]
    check_names(decisions or (), free, "a continuous decision of this model")
    entries = [entry for name in decisions or free for entry in _entries(near, name)]
    if not entries:
        raise ValueError("this policy has no continuous decision that can move")
    labels = [f"{name}{list(place) or ''}" for name, place in entries]
    x = np.array([np.array(near.decisions[name])[place] for name, place in entries])
    low, high = np.transpose([ranges[name].ends for name, _ in entries])
    low, high = np.minimum(low, x), np.maximum(high, x)  # `solve` may have been given another range

    def slopes(size: Array) -> Slopes:
        """The derivatives, with `size` as the unit of each decision."""

        def function(rows: Array, moves: Array) -> Array:
            return np.array([[_value(near, entries, at) for at in np.clip(x + size * moves[0], low, high)]])

        return differences(function, np.arange(1), 0 * x[None], (low - x) / size, (high - x) / size, noise)

    size = np.minimum(np.where(x == 0, 1, np.abs(x)), high - low)
    with progress("the Hessian"):
        for _ in range(3):  # a neighbouring decision, or a kink, may be nearer than the first steps
            fine, coarse = slopes(size / 2), slopes(size)
            rough = (fine.rough | coarse.rough | ~np.isfinite(coarse.hessian).all(axis=1))[0]
            if not rough.any():
                break
            size = size / 5
        else:
            raise ValueError(
                f"the {goal} has no Hessian here: along {labels[rough.argmax()]} the policy is on a kink, "
                "a jump or the edge of what can be evaluated. Name the other decisions in decisions=[…]"
            )
    # Richardson's extrapolation, for the one-sided steps beside a bound.
    scaled = 8 * fine.hessian[0] - coarse.hessian[0]
    gradient = 2 * fine.gradient[0]
    rounding = 1e5 * noise * abs(near.value(near.decisions))  # of a second difference with steps of 1e-3
    return Hessian(
        goal=goal,
        matrix=pd.DataFrame(scaled / np.outer(size, size), index=labels, columns=labels),
        gradient=pd.Series(gradient / size, index=labels),
        kind=_kind(scaled, rounding),
        stationary=bool((np.abs(gradient) <= STATIONARY * np.abs(scaled).max(axis=1) + rounding / 1e3).all()),
        feasible=warn_of_breaches(near.objective, near.decisions),
    )


def _kind(matrix: Array, rounding: float) -> str:
    """By the signs of the eigenvalues, of which one within the rounding error has none."""
    eigenvalues = np.linalg.eigvalsh(matrix)
    clear = np.abs(eigenvalues) > max(rounding, SINGULAR * np.abs(eigenvalues).max())
    signs = np.sign(eigenvalues) * clear  # rising
    return KINDS.get((signs[0], signs[-1]), "singular")


def _entries(near: NearbyObjective, name: str) -> Iterator[Entry]:
    """The numbers of one decision, but for any of a list that cannot move, as the first order's time."""
    for place, here in np.ndenumerate(near.decisions[name]):
        nudged = here + np.array([[-NUDGE], [NUDGE]]) * (here or 1)
        if not (place and all(math.isnan(_value(near, [(name, place)], at)) for at in nudged)):
            yield name, place


def _value(near: NearbyObjective, entries: list[Entry], values: Array) -> float:
    """The objective, with these `entries` of the decisions at these `values`."""
    decisions = dict(near.decisions)
    for (name, place), value in zip(entries, values, strict=True):
        numbers = np.array(decisions[name], dtype=float)
        numbers[place] = value
        decisions[name] = numbers if place else float(value)
    return near.value(decisions)
