"""The global criterion: a compromise between the low and the high end of a fuzzy cost (sarkar, §5)."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy_models.fuzzy_search import DecisionSearch
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.result import html_table
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.optimize import TIE
from fuzzyinv.numerics.values import Array

POWER = Spec(least=1, infinite=True)
SCALE = Spec(choices=("range", "ideal"))
FRONT_POINTS = 21
EQUAL = 1e-12  # two points of the front whose ends differ by less than this share are one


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
        self.power = POWER.check("power", power)
        self.scale = SCALE.check("scale", scale)
        self._ends = ends
        self._search = search
        starts = search.starts()
        sample = search.policy(starts[0])
        self.goal = sample.goal
        self._sense = sample.sense

        # The pay-off table has a row for the policy that is best for each end.
        self._extremes = [self._weighted(weights, starts) for weights in np.eye(2)]
        table = np.array([self._losses(decisions) for decisions in self._extremes])
        self._least = table.min(axis=0)
        self._spread = np.ptp(table, axis=0)
        self._unit = self._spread if scale == "range" else np.abs(self._least)
        self.ideal = tuple((self._sense * self._least).tolist())

        tie_at_low, tie_at_high = self._spread <= TIE * search.model.noise * np.abs(self._least)
        best_for_low, best_for_high = self._extremes
        self.conflict = not (tie_at_low or tie_at_high)
        self.criterion = 0.0
        if self.conflict:
            self._chosen = self._nearest_to_ideal(starts)
            self.criterion = self._distance(self._chosen)
        elif tie_at_low:
            self._chosen = best_for_high
        else:
            self._chosen = best_for_low
        self.extremes = [search.policy(decisions) for decisions in self._extremes]
        self.policy = search.policy(self._chosen)
        self.low, self.high = map(float, ends(self._chosen))

    def _nearest_to_ideal(self, starts: Sequence[Decisions]) -> Decisions:
        between = [self._weighted(1 / self._unit, starts)]  # which is the compromise if the power is 1
        # A step in the cost, such as a rent, dents the front, and the compromise may lie across the dent.
        if self._search.effort.steps:
            between += self._extremes
        return self._search.minimise(self._distance, between)

    def _losses(self, decisions: Decisions) -> Array:
        """Both ends, with the sign for minimising."""
        return self._sense * np.array(self._ends(decisions))

    def _weighted(self, weights: Array, starts: Sequence[Decisions], scan: bool = True) -> Decisions:
        return self._search.minimise(lambda decisions: float(weights @ self._losses(decisions)), starts, scan)

    def _distance(self, decisions: Decisions) -> float:
        """The criterion. The largest deviation is taken out, lest a high power overflow."""
        deviations = np.maximum(self._losses(decisions) - self._least, 0) / self._unit
        largest = deviations.max()
        if largest == 0:
            return 0.0
        return float(largest * np.linalg.norm(deviations / largest, self.power))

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
        """The Pareto front: minima of weighted sums of the two ends, with the compromise among them."""
        found = [self._chosen]
        if self.conflict:
            found += self._extremes[::-1]
            for w in np.linspace(0, 1, FRONT_POINTS)[1:-1]:
                weights = np.array([1 - w, w]) / self._spread
                known = [self._chosen, *self._extremes[::-1], found[-1]]
                start = min(known, key=lambda at: weights @ self._losses(at))
                found.append(self._weighted(weights, [start], scan=False))
        front = pd.DataFrame(map(self._row, found)).sort_values(["low", "high"], ascending=self._sense > 0)
        high = self._sense * front["high"]
        dominated = high >= high.cummin().shift() - EQUAL * high.abs()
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
        ends = f"low={self.low:.6g}, high={self.high:.6g}"
        if self.conflict:
            return f"Compromise({ends}, criterion={self.criterion:.6g})"
        return f"Compromise({ends}, no conflict)"

    def _repr_html_(self) -> str:
        table = html_table(self.to_frame(), index=True)
        if self.conflict:
            return table
        return f"{table}<p>There is no conflict: one policy is best at both ends.</p>"
