"""The Hessian of a model's cost or profit at a policy, and whether it is definite."""

import html
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.analysis.arithmetic import Method
from fuzzyinv.analysis.fuzzy_model import FuzzyModel
from fuzzyinv.analysis.terrain import Terrain
from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import html_table
from fuzzyinv.models.space import Decisions
from fuzzyinv.numerics.optimize.newton import Slopes, differences
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Array


@dataclass(frozen=True, repr=False, eq=False)
class Hessian:
    """The second derivatives of the `goal` by the continuous decisions, as a `matrix`, and the `gradient`.

    `kind` is "positive definite", "negative definite", "indefinite" or "singular". Where the policy is
    `stationary`, the first two prove a local minimum and a local maximum, and never a global one.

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

    @property
    def definite(self) -> bool:
        """Whether it is positive definite or negative definite."""
        return self.kind.endswith(" definite")

    @property
    def eigenvalues(self) -> Array:
        """Rising."""
        return np.linalg.eigvalsh(self.matrix)

    @property
    def minors(self) -> Array:
        """The leading principal minors, which papers print."""
        return np.array([np.linalg.det(self.matrix.iloc[:k, :k]) for k in range(1, len(self.matrix) + 1)])

    def __repr__(self) -> str:
        opening = f"The Hessian of the {self.goal.replace('_', ' ')} is {self.kind}"
        if not self.stationary:
            return f"{opening}, but the gradient is not 0, so that proves no optimum."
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
    """The Hessian at `policy`, by all its continuous decisions or by those named, to about six digits."""
    terrain = Terrain(model, policy, method, arithmetic)
    free = [
        name for name in terrain.decisions if name not in terrain.ranges or not terrain.ranges[name].options
    ]
    check_names(decisions or (), free, "a continuous decision of this model")
    entries = [entry for name in decisions or free for entry in _entries(terrain, name)]
    if not entries:
        raise ValueError("this policy has no continuous decision that can move")
    labels = [name if place is None else f"{name}[{place}]" for name, place in entries]
    x = np.array([_read(terrain.decisions, entry) for entry in entries])
    ends = [terrain.ranges[name].ends if name in terrain.ranges else (-np.inf, np.inf) for name, _ in entries]
    low, high = np.transpose(ends)

    def slopes(size: Array) -> Slopes:
        """With `size` as the unit of each decision."""

        def function(rows: Array, u: Array) -> Array:
            points = np.clip(x + size * u[0], low, high).tolist()
            return np.array(
                [[terrain.value(_written(terrain.decisions, entries, point)) for point in points]]
            )

        at = np.zeros((1, len(x)))
        return differences(
            function, np.arange(1), at, (low - x) / size, (high - x) / size, terrain.model.noise
        )

    size = np.minimum(np.where(x == 0, 1, np.abs(x)), high - low)
    with progress("the Hessian"):
        for _ in range(3):  # a neighbouring decision, or a kink, may be nearer than the first steps
            fine, middle, coarse = (slopes(factor * size) for factor in (0.5, 1, 2))
            rough = (fine.rough | middle.rough | coarse.rough | ~np.isfinite(coarse.hessian).all(axis=1))[0]
            if not rough.any():
                break
            size = size / 5
        else:
            raise ValueError(
                f"the {terrain.goal} has no Hessian here: along {labels[rough.argmax()]} the policy is on a "
                "kink, a jump or the edge of what can be priced. Name the other decisions in decisions=[…]"
            )
    # Extrapolating to a step of 0 also undoes the shift of the steps beside a bound.
    scaled = (8 * fine.hessian[0] / 0.5**2 - 6 * middle.hessian[0] + coarse.hessian[0] / 2**2) / 3
    gradient = fine.gradient[0] / 0.5
    blur = 1e6 * terrain.model.noise * abs(terrain.value(terrain.decisions)) / 10
    return Hessian(
        goal=terrain.goal,
        matrix=pd.DataFrame(scaled / np.outer(size, size), index=labels, columns=labels),
        gradient=pd.Series(gradient / size, index=labels),
        kind=_kind(scaled, blur),
        stationary=bool((np.abs(gradient) <= 1e-4 * np.abs(scaled).max(axis=1) + blur / 1e3).all()),
    )


def _kind(matrix: Array, blur: float) -> str:
    """By the signs of the eigenvalues, of which one within the rounding error has none."""
    eigenvalues = np.linalg.eigvalsh(matrix)
    blur = max(blur, 1e-7 * np.abs(eigenvalues).max())
    above, below = eigenvalues > blur, eigenvalues < -blur
    if above.all() or below.all():
        return "positive definite" if above.all() else "negative definite"
    return "indefinite" if above.any() and below.any() else "singular"


Entry = tuple[str, int | None]  # a decision, and the place in it if it is a list


def _entries(terrain: Terrain, name: str) -> list[Entry]:
    """The numbers of one decision, but for any of a list that cannot move, as the first order's time."""
    if not np.ndim(terrain.decisions[name]):
        return [(name, None)]

    def moves(entry: Entry) -> bool:
        here = _read(terrain.decisions, entry)
        nudged = (here + side * 1e-6 * (here or 1) for side in (-1, 1))
        return not all(math.isnan(terrain.value(_written(terrain.decisions, [entry], [at]))) for at in nudged)

    return [(name, place) for place in range(len(terrain.decisions[name])) if moves((name, place))]


def _read(decisions: Decisions, entry: Entry) -> float:
    name, place = entry
    return float(decisions[name] if place is None else decisions[name][place])


def _written(decisions: Decisions, entries: list[Entry], values: list[float]) -> Decisions:
    written = {
        name: np.array(value) if isinstance(value, np.ndarray) else value for name, value in decisions.items()
    }
    for (name, place), value in zip(entries, values, strict=True):
        if place is None:
            written[name] = value
        else:
            written[name][place] = value
    return written
