"""The two phases of a cycle, with stock and without, as equations for `follow`."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyinv.models.errors import ItemError
from fuzzyinv.numerics.chebyshev import Curve, Terms
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.flows import LEAST_STOCK, Flows, RateError, Rates

MOST_STOCK = 1e250
SLACK = 1e-7  # a share of the stock by which production may seem to fall short by rounding
STOCKS = (1.0, 1e20 * LEAST_STOCK, LEAST_STOCK)  # from which the power of the stock in demand is read
SHORT = "production_rate falls short of demand_rate: the stock runs dry before time t = {t:.6g}"

Follow = Callable[..., Curve]
"""`follow`, with the scale and the cuts that suit the phase."""


class Stretch(NamedTuple):
    """One phase of a cycle."""

    # Money by name, as worth at the cycle's start; the `quantity` ordered; production's `stop` or `restart`.
    totals: dict[str, float]
    stock: Callable[[float], float]  # at a time within the phase; a backlog is negative


def added(*totals: Mapping[str, float]) -> dict[str, float]:
    """The sum of `totals`, name by name."""
    result: dict[str, float] = {}
    for one in totals:
        for name, amount in one.items():
            result[name] = result.get(name, 0.0) + amount
    return result


def stock_phase(rates: Rates, follow: Follow, s: float) -> Stretch:
    """The phase whose stock runs out at `s`.

    The stock is followed back from `s`. With production it is also followed on from 0, and production stops
    where the two curves meet.
    """
    unit_cost = rates.model.unit_cost
    # If demand fades as stock^β, an empty shelf is a singular start; for stock^(1 − β) it is regular.
    power = 1 - _elasticity(rates, s)

    def terms(t: Array, building: bool = False) -> Terms:
        decay, net = rates.shrinkage(t)

        def flows(level: Array, stock: Array, sales: Array, **more: Array) -> Flows:
            holding = rates.sample("holding_cost_rate", t, stock)
            if level[level.argmin()] <= 0:  # demand has ceased, and nothing is held
                holding, stock = holding * (level > 0), stock * (level > 0)
            spoilage = rates.model.spoilage_cost * decay * stock
            return rates.money(t, stock, sales, holding=holding, spoilage=spoilage, **more)

        def drain(level: Array) -> tuple[Array, Callable[[], Flows]]:
            stock = np.maximum(level, LEAST_STOCK**power) ** (1 / power)
            sales = rates.sample("demand_rate", t, stock)
            gain = sales if power == 1 else power * sales * stock ** (power - 1)
            return gain, lambda: flows(level, stock, sales)

        def build(level: Array) -> tuple[Array, Callable[[], Flows]]:
            stock = np.maximum(level, LEAST_STOCK)
            made, sales = rates.sample("production_rate", t, stock), rates.sample("demand_rate", t, stock)
            return (
                made - sales,
                lambda: flows(level, stock, sales, purchasing=unit_cost * made) | {"quantity": made},
            )

        return Terms(net, build) if building else Terms(-power * net, drain)

    def left(t: float) -> float:
        """The stock that lasts from `t` until `s`."""
        return max(drained.level_at(t), 0) ** (1 / power)

    def drain_to(most: float) -> Curve:
        return follow(terms, s, 0.0, limits=(-math.inf, most**power))

    if not rates.produces(s / 2):
        drained = drain_to(MOST_STOCK)
        if drained.level > MOST_STOCK**power:
            raise RateError(f"the stock needed to last until {s:.6g} overflows a float")
        quantity = max(drained.level, 0) ** (1 / power)
        return Stretch(drained.totals() | {"quantity": quantity, "purchasing": unit_cost * quantity}, left)

    dry, enough = -SLACK * s * rates.call("production_rate", s / 2, 1.0), math.inf
    if "amelioration_rate" in rates.methods:  # such stock would soar, long after production has to stop
        enough = 2 * _peak(drain_to(MOST_STOCK), SHORT) ** (1 / power)
    built = follow(partial(terms, building=True), 0.0, s, limits=(dry, enough))
    drained = drain_to(2 * _peak(built, SHORT))
    stop = _root(lambda t: left(t) - max(built.level_at(t), 0), drained.pieces[-1].end, built.pieces[-1].end)
    totals = added(built.totals(stop), drained.totals(stop), {"stop": stop})
    return Stretch(totals, lambda t: built.level_at(t) if t < stop else left(t))


def shortage(rates: Rates, follow: Follow, s: float, T: float) -> Stretch:
    """The phase from the stock-out at `s` to the cycle's end at `T`.

    The sales are added up back from `T`, so that the few who wait very long need no digits of their own.
    Production restarts where what it can still clear equals what is owed.
    """
    model = rates.model

    def terms(t: Array, clearing: bool = False) -> Terms:
        none, wait = np.zeros(len(t)), T - t
        demand = rates.sample("demand_rate", t, none)
        sales = demand * rates.sample("backlog_fraction", wait)
        waiting = model.backlog_cost * rates.annuity(wait)  # the cost of a unit that is owed from now on
        if clearing:
            made = rates.sample("production_rate", t, none)
            worth = made * rates.worth(t)
            gain, flows = made - sales, {"purchasing": model.unit_cost * worth, "shortage": -waiting * worth}
        else:
            cost = waiting * sales + model.lost_sale_cost * (demand - sales)
            gain, flows = sales, rates.money(t, none, sales, shortage=cost)
        return Terms(none, lambda level: (gain, lambda: flows))

    to_come = follow(terms, T, s, plain=True)
    quantity = to_come.level
    totals = to_come.totals() | {"quantity": quantity}

    def stock(t: float) -> float:
        return to_come.level_at(t) - quantity

    if not (rates.produces(T / 2) and quantity > 0):
        totals["purchasing"] = model.unit_cost * quantity * float(rates.worth(T))
        return Stretch(totals, stock)

    cleared = follow(partial(terms, clearing=True), T, s, plain=True, limits=(-math.inf, quantity))
    _peak(cleared, f"production_rate cannot clear the backlog between times {s:.6g} and {T:.6g}")
    restart = _root(lambda t: cleared.level_at(t) + stock(t), cleared.pieces[-1].end, T)
    totals = added(totals, cleared.totals(restart), {"restart": restart})
    return Stretch(totals, lambda t: -cleared.level_at(t) if t > restart else stock(t))


def _peak(curve: Curve, complaint: str) -> float:
    """The highest level of a curve that production raises. If it falls below 0 by `t`, the `complaint`."""
    levels = np.array([piece.rows[0] for piece in curve.pieces])
    if levels.min() <= -SLACK * levels.max():
        raise ItemError(complaint.format(t=curve.pieces[-1].end))
    return levels.max()


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a function falls to 0, or the end at which it is 0 but for rounding."""
    if falling(low) <= 0:
        return low
    return high if falling(high) >= 0 else root_between(falling, low, high, xtol=1e-15 * high, rtol=1e-15)


def _elasticity(rates: Rates, s: float) -> float:
    """The power of the stock in demand as stock runs out: at `s`, or earlier if demand has ceased by then."""
    for share in (1 - 1e-11, 0.7, 0.4, 0.1, 0.01):
        usual, scarce, scarcer = (rates.call("demand_rate", s * share, stock) for stock in STOCKS)
        if not usual:
            continue
        beta = round(math.log10(scarce / scarcer) / 20, 12) if scarce and scarcer else 1
        if beta >= 1:
            raise RateError(
                f"demand_rate vanishes as fast as stock at time t = {s:.6g}, so stock never runs out"
            )
        return max(beta, 0)
    return 0
