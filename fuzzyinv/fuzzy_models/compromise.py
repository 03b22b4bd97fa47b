"""The global criterion: a compromise between the low and the high end of a fuzzy cost (sarkar, §5)."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy_models.fuzzy_search import DecisionSearch
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.policy import html_table
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.optimize import TIE
from fuzzyinv.numerics.values import Array

POWER, SCALE = Spec(least=1, infinite=True), Spec(choices=("range", "ideal"))


class Compromise:
    """The policy nearest to the ideal point, at which both ends of the cost would be at their least.

    `FuzzyModel.compromise` makes one. In a model with a profit, the ends are the profit's, and the ideal is
    their greatest.

    Parameters
    ----------
    ends
        Gives the low and the high end of the cost, for a dict of decisions.
    search
        The search over the model's decisions.
    power, scale
        As in `FuzzyModel.compromise`.

    Attributes
    ----------
    policy, low, high
        The compromise, and the two ends of its cost.
    ideal, criterion
        The least value of each end, and the compromise's scaled distance from that point.
    conflict
        False where one policy is best at both ends; the criterion is then 0.

    Examples
    --------
    >>> from fuzzyinv import AgingCost, FuzzyModel
    >>> model = AgingCost(demand=500, order_cost=400, holding_slope=40)
    >>> round(FuzzyModel(model, order_cost="200~400~600").compromise().criterion, 2)
    0.35
    """

    def __init__(
        self,
        ends: Callable[[Decisions], tuple[float, float]],
        search: DecisionSearch,
        power: float,
        scale: str,
    ) -> None:
        self.power, self.scale = POWER.check("power", power), SCALE.check("scale", scale)
        self._ends, self._search = ends, search
        starts = search.starts()
        sample = search.policy(starts[0])
        self.goal, self._sense = sample.goal, sample.sense
        self._extremes = [self._weighted(weights, starts) for weights in np.eye(2)]
        table = np.array(list(map(self._losses, self._extremes)))
        self._least, self._spread = table.min(axis=0), np.ptp(table, axis=0)
        self.ideal = tuple((self._sense * self._least).tolist())
        agree = self._spread <= TIE * search.model.noise * np.abs(self._least)
        self.conflict = not agree.any()
        self._unit = self._spread if scale == "range" else np.abs(self._least)
        self._chosen, self.criterion = self._extremes[int(agree[0])], 0.0
        if self.conflict:
            between = self._weighted(1 / self._unit, starts)  # which is the compromise if the power is 1
            # A step in the cost, such as a rent, dents the front, and the compromise may lie across the dent.
            others = self._extremes if search.effort.steps else []
            self._chosen = search.minimise(self._distance, [between, *others])
            self.criterion = self._distance(self._chosen)
        *self.extremes, self.policy = map(search.policy, [*self._extremes, self._chosen])
        self.low, self.high = map(float, ends(self._chosen))

    def _losses(self, decisions: Decisions) -> Array:
        """Both ends, with the sign for minimising."""
        return self._sense * np.array(self._ends(decisions))

    def _weighted(self, weights: Array, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        return self._search.minimise(lambda decisions: float(weights @ self._losses(decisions)), starts, scan)

    def _distance(self, decisions: Decisions) -> float:
        """The criterion. The largest deviation is taken out, lest a high power overflow."""
        d = np.maximum(self._losses(decisions) - self._least, 0) / self._unit
        return float(d.max() * np.linalg.norm(d / (d.max() or 1), self.power))

    def _row(self, decisions: Decisions) -> dict[str, Any]:
        low, high = self._ends(decisions)
        return {**self._search.model.decisions_of(self._search.policy(decisions)), "low": low, "high": high}

    @property
    def payoff(self) -> pd.DataFrame:
        """The pay-off table: the policy that is best for each end, with both its ends."""
        best = "least" if self._sense > 0 else "greatest"
        return pd.DataFrame(map(self._row, self._extremes), index=[f"{best} low", f"{best} high"])

    @cached_property
    @np.errstate(all="ignore")
    def front(self) -> pd.DataFrame:
        """The Pareto front: minima of 21 weighted sums of the two ends, with the compromise among them."""
        found = [self._chosen]
        if self.conflict:
            found += self._extremes[::-1]
            for w in np.linspace(0, 1, 21)[1:-1]:
                weights = np.array([1 - w, w]) / self._spread
                start = min([*found[:3], found[-1]], key=lambda at: weights @ self._losses(at))
                found.append(self._weighted(weights, [start], scan=False))
        front = pd.DataFrame(map(self._row, found)).sort_values(["low", "high"], ascending=self._sense > 0)
        high = self._sense * front["high"]
        dominated = high >= high.cummin().shift() - 1e-12 * high.abs()  # or equal, but for rounding
        return front[~dominated].reset_index(drop=True)

    def to_frame(self) -> pd.DataFrame:
        """The compromise as a table.

        Returns
        -------
        DataFrame
            The pay-off table, and under it the compromise with its criterion.
        """
        table = self.payoff
        table.loc["compromise"] = self._row(self._chosen)
        return table.assign(criterion=[np.nan, np.nan, self.criterion])

    def __repr__(self) -> str:
        verdict = f"criterion={self.criterion:.6g}" if self.conflict else "no conflict"
        return f"Compromise(low={self.low:.6g}, high={self.high:.6g}, {verdict})"

    def _repr_html_(self) -> str:
        note = "" if self.conflict else "<p>There is no conflict: one policy is best at both ends.</p>"
        return html_table(self.to_frame(), index=True) + note
