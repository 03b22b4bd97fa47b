"""Constant demand and decay, with optional backlog, production rate or shelf life.

Stock that lasts for s costs c·H(s), where c = h + θC and H is the area under the stock curve. H′ is the
peak stock, and H is convex. At the optimum the cost per unit time equals the cost of the peak stock and
that of the peak backlog, which leaves one equation in s.
"""

from collections.abc import Sequence
from functools import partial
from typing import Self

import numpy as np

from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.models.cycle_checks import (
    FREE_BACKLOG,
    FREE_STOCK,
    KEEPS_FALLING,
    ROUNDING,
    check_stockout,
    within_cycle,
)
from fuzzyinv.models.errors import NoOptimumError, refuse
from fuzzyinv.models.fields import declare, positive, price
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.solving.space import ANY_TIME, Ranges, Space, StockPhase
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.roots import NOT_CONVERGED, in_blocks, rising_root
from fuzzyinv.numerics.special import e1, e2, l1
from fuzzyinv.numerics.values import Values


class Perishable(ExactModel, built_in=True):
    """The textbook order quantity for an item that decays. With the defaults, it is the classical EOQ.

    Parameters
    ----------
    demand
        Units per unit time.
    order_cost
        Money per order, above 0.
    holding_cost
        Money per unit and unit time.
    decay
        The fraction of stock that spoils per unit time.
    spoilage_cost
        Money per unit spoiled.
    backlog_cost
        Money per unit short and unit time; inf forbids shortage.
    production_rate
        Units per unit time, above `demand`; inf if an order arrives at once.
    shelf_life
        The greatest age of a unit. Only one of this and `production_rate` may be finite.

    Examples
    --------
    >>> best = Perishable(demand=1300, order_cost=8, holding_cost=0.225, decay=[0, 2]).solve()
    >>> best.quantity.round(1).tolist()
    [304.0, 326.9]
    """

    demand: Values = positive("D", "units per unit time")
    order_cost: Values = positive("K", "per order", price=True)
    holding_cost: Values = price("h", "per unit and unit time")
    decay: Values = declare("θ", "per unit time", 0.0)
    spoilage_cost: Values = price("C", "per unit spoiled", 0.0)
    backlog_cost: Values = price("b", "per unit short and unit time", np.inf, infinite=True)
    production_rate: Values = positive("P", "units per unit time", np.inf, infinite=True)
    shelf_life: Values = positive("L", "time: the greatest age of a unit", np.inf, infinite=True, limit=True)

    decisions = ("cycle", "stockout")
    vectorised = True
    unimodal = True
    results = ("cycle", "quantity", "stockout", "cost", "ordering", "holding", "spoilage", "shortage")

    def _check(self) -> None:
        P, D, L = self.production_rate, self.demand, self.shelf_life
        refuse(P <= D, "production_rate is {P:.12g}{at}; it must be above demand, {D:.12g}", P=P, D=D)
        both = "shelf_life is {L:.12g} and production_rate is {P:.12g}{at}; only one of them may be finite"
        refuse(np.isfinite(P) & np.isfinite(L), both, P=P, L=L)

    @np.errstate(all="ignore")
    def evaluate(self, *, cycle: Values, stockout: Values | None = None) -> Policy:
        """Evaluate a cycle.

        Parameters
        ----------
        cycle
            The time between orders.
        stockout
            When stock runs out, from the cycle's start; by default, at its end.

        Returns
        -------
        Policy
            With the cost per unit time, and its parts.
        """
        T = self._decision("cycle", cycle)
        s = T
        if stockout is not None:
            s = self._decision("stockout", stockout, zero=True)
        s = check_stockout(s, T, self.backlog_cost)
        too_old = "stock would be kept for {s:.9g}{at}; that must be at most shelf_life, {L:.9g}"
        refuse(s > self.shelf_life * ROUNDING, too_old, s=s, L=self.shelf_life)
        return self._policy_for(T, s)

    @np.errstate(all="ignore")
    def stock(self, t: Values, policy: Policy) -> Values:
        D, P, theta, T, s = self.demand, self.production_rate, self.decay, policy.cycle, policy.stockout
        t = within_cycle(t, T)
        # fmin and fmax pass over the inf × 0 of an order that arrives at once.
        on_hand = np.fmin((P - D) * t * e1(-theta * t), D * (s - t) * e1(theta * (s - t)))
        return np.where(t <= s, on_hand, np.fmax(-D * (t - s), -(P - D) * (T - t)))[()]

    @property
    def _load(self) -> Values:
        """The share of production that demand takes: 0 when an order arrives at once."""
        if np.isinf(self.production_rate).all():
            return 0.0  # one number, which spares the arrays of many items
        return self.demand / self.production_rate

    def _policy_for(self, T: Values, s: Values) -> Policy:
        D, theta, r = self.demand, self.decay, self._load
        parts = {"quantity": D * T}
        if np.any(theta):
            held = D * in_blocks(lambda *terms: _stock_phase(*terms)[0], 8192, s, theta, r)
            parts = {"quantity": D * T + theta * held, "spoilage": self.spoilage_cost * theta * held / T}
            parts["holding"] = self.holding_cost * held / T
        else:
            height = parts["quantity"] if s is T else D * s * s / T  # twice the mean stock, if r is 0
            parts["holding"] = (1 - r) / 2 * self.holding_cost * height
        if np.isfinite(self.backlog_cost).any():
            parts["shortage"] = np.where(s < T, self.backlog_cost * D * (1 - r) * (T - s) ** 2 / (2 * T), 0)
        counts = partial(self._counts, T, s, parts.get("shortage", 0.0))
        return self._policy(cycle=T, stockout=s, ordering=self.order_cost / T, counts=counts, **parts)

    def _counts(self, T: Values, s: Values, shortage: Values) -> dict[str, Values]:
        D, r = self.demand, self._load
        held, peak, _ = _stock_phase(s, self.decay, r)
        return {
            "peak_stock": D * peak,
            "peak_backlog": D * (1 - r) * (T - s),
            "sold": D * T,
            "spoiled": D * self.decay * held,
            "backlog": shortage,
        }

    def _solve(self, cycle: Values | None) -> Policy:
        theta, r = self.decay, self._load
        c = self.holding_cost
        if np.any(theta):
            c = c + theta * self.spoilage_cost
        b = self.backlog_cost * (1 - r)
        if cycle is not None:
            return self.evaluate(cycle=cycle, stockout=self._best_stockout(cycle, c, b))
        refuse(b == 0, FREE_BACKLOG, NoOptimumError)
        refuse((c == 0) & np.isinf(self.shelf_life), FREE_STOCK + KEEPS_FALLING, NoOptimumError)
        K = self.order_cost / self.demand
        backlog = np.isfinite(b).any()
        ratio = c / b if backlog else 0.0
        s: Values = np.sqrt(2 / ((1 - r) * (1 + ratio * (1 - r))) * np.divide(K, c))  # exact without decay
        if np.any(theta):
            s = self._decaying_stockout(s, K, c, ratio)
        if np.isfinite(self.shelf_life).any():
            s = np.minimum(s, self.shelf_life)
        if not backlog:
            return self._policy_for(s, s)
        return self._policy_for(np.sqrt(s * s + 2 * (K + c * _stock_phase(s, theta, r)[0]) / b), s)

    def _decaying_stockout(self, undecayed: Values, K: Values, c: Values, ratio: Values) -> Values:
        theta, r = self.decay, self._load
        if np.any(r):
            self._refuse_endless_production(K, c, ratio)
        free = c == 0  # then the shelf life decides
        undecayed = np.where(free, 1, undecayed)
        c = np.where(free, K, c)
        guess = undecayed * l1(2 / 3 * theta * undecayed)
        s, converged = rising_root(_excess, guess, K / c, theta, r, ratio)
        refuse(~converged, NOT_CONVERGED)
        return np.where(free, np.inf, s)

    def _refuse_endless_production(self, K: Values, c: Values, ratio: Values) -> None:
        """Decay caps the stock, and so the left side of the first-order condition: it may never reach K/c."""
        theta, r = np.asarray(self.decay), self._load  # an array overflows to inf, where a float raises
        peak = (1 - r) / (r * theta)  # per unit of demand, if production never stops
        most = -np.log(r) / (r * theta**2) + ratio * peak**2 / 2
        message = (
            f"decay caps the stock{{at}}, so {KEEPS_FALLING}: "
            "never stopping production is cheapest, at {cost:.6g} per unit time"
        )
        refuse((r * theta > 0) & (K >= c * most), message, NoOptimumError, cost=c * peak * self.demand)

    def _best_stockout(self, T: Values, c: Values, b: Values) -> Values:
        """For a fixed cycle: where the peak stock costs as much as the peak backlog."""

        def balance(s: Values, T: Values, ratio: Values, theta: Values, r: Values) -> tuple[Values, Values]:
            _, peak, rise = _stock_phase(s, theta, r)
            return np.log((s + ratio * peak) / T), s * (1 + ratio * rise) / (s + ratio * peak)

        ratio = np.where(b > 0, np.divide(c, b), 0)
        theta = np.where(ratio > 0, self.decay, 0)  # at a ratio of 0 decay has no bearing, but might overflow
        s, converged = rising_root(balance, T, T, ratio, theta, self._load)
        refuse(~converged, NOT_CONVERGED)
        s = np.minimum(np.where(b > 0, s, 0), self.shelf_life)
        return np.where(np.isinf(b), T, s)

    def tied_decisions(self) -> tuple[str, ...]:
        if np.isfinite(self.backlog_cost).any():
            return ()
        return ("stockout",)

    def decision_ranges(self) -> dict[str, Choose]:
        ranges = super().decision_ranges()
        kept_for = "cycle" if self.tied_decisions() else "stockout"
        if not self._shapes and ranges.get(kept_for, ANY_TIME) == ANY_TIME:
            ranges[kept_for] = Choose(0, float(self.shelf_life))
        return ranges

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        return StockPhase().space(self.decision_ranges() | dict(asked), shortage=not self.tied_decisions())


def _stock_phase(s: Values, theta: Values, r: Values) -> tuple[Values, Values, Values]:
    """H, H′ and H″ per unit of demand, for stock that lasts `s`; r is demand over the production rate."""
    z = theta * s
    if not np.any(r):
        share = e2(z)
        peak = s * (1 + z * share)
        return s * s * share, peak, 1 + theta * peak
    # The time from the end of production to the stock-out, in the form that keeps its digits.
    drop = (1 - r) * s * e1(-z)
    down = np.where(z < 1, drop * l1(-theta * drop), -np.log(r + (1 - r) * np.exp(-z)) / theta)
    down = np.where(r == 0, s, down)
    up = s - down
    building = np.where(r == 0, 0, (1 - r) * np.divide(up * up, r) * e2(-theta * up))
    draining = down * down * e2(theta * down)
    peak = down * e1(theta * down)
    return building + draining, peak, (1 - r) * np.exp(2 * theta * down - z)


def _excess(s: Values, target: Values, theta: Values, r: Values, ratio: Values) -> tuple[Values, Values]:
    """The first-order condition s·H′ − H + ratio·H′²/2 = target, as a logarithm, and its slope."""
    held, peak, rise = _stock_phase(s, theta, r)
    waiting = ratio * peak
    total = (s + waiting / 2) * peak - held
    return np.log(total / target), s * (s + waiting) * rise / total
