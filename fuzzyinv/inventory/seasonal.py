"""A finite season with a linear trend in demand and constant decay."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, partial
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fuzzyinv.inventory.details import Counts, lazy_details
from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.models.cycle_checks import ROUNDING, check_times, even_times, within_horizon
from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import Spec, declare, positive, price
from fuzzyinv.models.policy import Schedule
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.problem import with_bounds
from fuzzyinv.models.solving.schedule_space import Season, bent_seasons
from fuzzyinv.models.solving.space import Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.roots import MOST_STEPS, NOT_CONVERGED
from fuzzyinv.numerics.special import e1, e2, e2_moment
from fuzzyinv.numerics.values import Array, Values

MOST_ORDERS = 10_000


class Seasonal(ExactModel, built_in=True):
    """Demand is `demand + trend * t` until `horizon`; stock is zero before each order (Panda & Basu).

    Parameters
    ----------
    demand
        Units per unit time, as the season starts.
    order_cost
        Money per order, above 0.
    holding_cost
        Money per unit and unit time.
    decay
        The fraction of stock that spoils per unit time.
    spoilage_cost
        Money per unit spoiled.
    horizon
        The time at which the season ends.
    trend
        The growth of demand per unit time. It may be negative while demand is not.

    Examples
    --------
    >>> best = Seasonal(demand=0, trend=900, order_cost=9, holding_cost=2, horizon=1).solve()
    >>> len(best.times), round(best.total_cost, 2)
    (7, 125.26)
    """

    demand: float = declare("α", "units per unit time, as the season starts")
    order_cost: float = positive("C1", "per order", price=True)
    holding_cost: float = price("C2", "per unit and unit time")
    decay: float = declare("θ", "per unit time", 0.0)
    spoilage_cost: float = price("C3", "per unit spoiled", 0.0)
    horizon: float = positive("H", "time", limit=True)
    trend: float = declare("B", "units per unit time squared", 0.0, least=-np.inf)

    decisions = ("times",)

    def _check(self) -> None:
        if self.demand == 0 and self.trend <= 0:
            raise ValueError(
                f"demand is 0; it must be above 0 unless trend is, and trend is {self.trend:.12g}"
            )
        if self.demand * ROUNDING + self.trend * self.horizon < 0:
            raise ValueError(
                f"trend is {self.trend:.12g}; it must be at least {-self.demand / self.horizon:.12g}, "
                "or demand turns negative before the horizon"
            )

    @property
    def carrying_cost(self) -> float:
        """What a unit in stock costs per unit time, in holding and spoilage: C2 + θC3."""
        return self.holding_cost + self.decay * self.spoilage_cost

    def cover(self, start: Values, length: Values) -> tuple[Array, Array]:
        """The order that meets demand from `start` for `length`, and the area under its stock curve."""
        A, B, T, z = self.demand + self.trend * start, self.trend, length, self.decay * length
        area = A * T**2 * e2(z) + B * T**3 * e2_moment(z)
        return np.asarray(A * T + B * T**2 / 2 + self.decay * area), np.asarray(area)

    @np.errstate(all="ignore")
    def evaluate(self, *, times: ArrayLike) -> Schedule:
        """Evaluate a schedule of orders.

        Parameters
        ----------
        times
            When the orders arrive. They rise from 0, and end before the horizon.

        Returns
        -------
        Schedule
            With the quantities, and the cost of the whole season.
        """
        t = check_times(times, self.horizon)
        lengths = np.diff(t, append=self.horizon)
        quantities, areas = self.cover(t, lengths)
        refuse(~np.isfinite(quantities), "the order at time {t:.6g} overflows a float", t=t)
        area = float(areas.sum())
        spoiled = self.decay * area
        counts: Counts = partial(
            dict, peak_stock=quantities.max(), sold=quantities.sum() - spoiled, spoiled=spoiled
        )
        return Schedule(
            times=t,
            quantities=quantities,
            horizon=self.horizon,
            ordering=self.order_cost * len(t),
            holding=self.holding_cost * area,
            spoilage=self.spoilage_cost * spoiled,
            details=lazy_details(counts),
        )

    def stock(self, t: Values, policy: Schedule) -> Values:
        t = within_horizon(t, self.horizon)
        next_order = np.searchsorted(policy.times, t, side="right")
        ends = np.append(policy.times, self.horizon)[next_order]
        needed, _ = self.cover(t, np.maximum(ends - t, 0))
        return needed[()]

    @np.errstate(all="ignore")
    def with_orders(self, count: int) -> Schedule:
        """The cheapest schedule of `count` orders.

        At the optimum, each order equals the stock saved by moving it: Q(i+1) = D(tᵢ)(exp(θTᵢ) − 1)/θ.
        These equations are tridiagonal, and Newton's method solves them from equal cycles.
        """
        if Spec(least=1, below=MOST_ORDERS + 2).check("count", count) % 1:
            raise ValueError(f"count is {count}; it must be a whole number")
        if count == 1:
            return self.evaluate(times=[0])
        t = np.linspace(0, self.horizon, int(count) + 1)
        for _ in range(MOST_STEPS):
            step = self._newton_step(t)
            change = np.abs(np.diff(step) / np.diff(t)).max()
            if not np.isfinite(change):
                break
            t += step / max(1, 2 * change)  # no cycle changes by more than half
            if change < 1e-8:
                return self.evaluate(times=t[:-1])
        raise ValueError(NOT_CONVERGED.format(at=f" for {count:g} orders"))

    def _newton_step(self, t: Array) -> Array:
        """How far Newton's method moves each of the times `t`. The first and the horizon stay."""
        theta, B = self.decay, self.trend
        lengths = np.diff(t)
        before, after = lengths[:-1], lengths[1:]
        D = self.demand + B * t[1:-1]
        Q, _ = self.cover(t[1:-1], after)
        saved = before * e1(theta * before)
        bought = np.exp(theta * before)  # for each unit that is left when the next order comes

        diagonal = B * saved + D * (bought + 1) + theta * Q
        beside = -(D * bought)[1:]
        bands = np.array([np.append(0, beside), diagonal, np.append(beside, 0)])
        refuse(not np.isfinite(bands).all(), f"with {len(lengths)} orders, an order overflows a float")
        return np.pad(scipy.linalg.solve_banded((1, 1), bands, Q - D * saved), 1)

    def _solve(self, cycle: float | None) -> Schedule:
        too_many = (
            f"this season needs more than {MOST_ORDERS:,} orders; check the units of order_cost and horizon"
        )
        if cycle is not None:
            return self.evaluate(times=even_times(cycle, self.horizon, MOST_ORDERS))
        if self.carrying_cost == 0:
            return self.with_orders(1)
        # The least cost is convex in the number of orders. With fewer than `few`, an order would overflow.
        few = int(min(self.decay * self.horizon / 300, MOST_ORDERS)) + 1
        many = few
        while many > MOST_ORDERS or self.with_orders(many + 1).total_cost < self.with_orders(many).total_cost:
            refuse(many >= MOST_ORDERS, too_many)
            few, many = many + 1, min(2 * many, MOST_ORDERS)
        return self._within(Choose(range(few, many + 1)))

    def decision_ranges(self) -> dict[str, Choose]:
        return {"orders": Choose(range(1, MOST_ORDERS + 1)), **without(super().decision_ranges(), "times")}

    def _search(self, asked: Ranges) -> Result:
        if self.has_exact_solver and asked.keys() == {"orders"}:
            return with_bounds(self._within(asked["orders"]), asked)
        return super()._search(asked)

    def _within(self, orders: Choose) -> Schedule:
        """The cheapest schedule with one of these numbers of orders. The least cost is convex in them."""
        if not orders.options:
            raise ValueError(f"orders is {orders}; it must be whole numbers, as in Choose(range(1, 9))")
        counts, best = sorted(orders.options), cache(self.with_orders)

        def enough(place: int) -> bool:
            return best(counts[place + 1]).total_cost >= best(counts[place]).total_cost

        return best(counts[bisect_left(range(len(counts) - 1), True, key=enough)])

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        if "times" in asked:
            return Space(without(self.decision_ranges(), "orders") | dict(asked))
        if "cycle" in asked:
            return super().search_space(asked, corners)
        ranges = self.decision_ranges() | dict(asked)
        if "orders" in asked:
            crisp = self._within(asked["orders"])
        else:
            crisp = self._solve(None)
        start = {"times": crisp.times}

        def best_with(orders: int) -> Season:
            return Season.of({"times": self.with_orders(orders).times}, self.horizon)

        return bent_seasons(best_with, ranges, start, self.horizon, stretch=True, shift=False)
