"""The two phases of a cycle, with stock and without, as equations for `follow`."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.rates.flows import LEAST_STOCK, Flows, RateError, Rates
from fuzzyinv.numerics.chebyshev import Curve, Terms
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.values import Array

MOST_STOCK = 1e250
SLACK = 1e-7  # a share of the stock, or of the cycle, by which production may seem to fall short by rounding

Follow = Callable[..., Curve]
"""`follow`, with the scale and the cuts that suit the phase."""


class Phase(NamedTuple):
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


def stock_phase(rates: Rates, follow: Follow, s: float, produces: bool) -> Phase:
    """The phase whose stock runs out at `s`.

    The stock is followed back from `s`. With production it is also followed on from 0, and production stops
    where the two curves meet.
    """
    unit_cost = rates.model.unit_cost
    # If demand fades as stock^β, an empty shelf is a singular start; for stock^(1 − β) it is regular.
    power = 1 - _elasticity(rates, s)

    def money(t: Array, stock: Array, sales: Array, decay: Array, level: Array, **more: Array) -> Flows:
        stocked = level > 0  # not so once demand has ceased
        holding = rates.sample("holding_cost_rate", t, stock) * stocked
        spoilage = rates.model.spoilage_cost * decay * stock * stocked
        return rates.money(t, stock * stocked, sales, holding=holding, spoilage=spoilage, **more)

    def draining(t: Array, level: Array) -> Terms:
        stock = np.maximum(level, LEAST_STOCK**power) ** (1 / power)
        sales, decay = rates.sample("demand_rate", t, stock), rates.sample("decay_rate", t)
        gain = sales if power == 1 else power * sales * stock ** (power - 1)
        return Terms(gain, -power * decay, lambda: money(t, stock, sales, decay, level))

    def building(t: Array, level: Array) -> Terms:
        stock, decay = np.maximum(level, LEAST_STOCK), rates.sample("decay_rate", t)
        made, sales = rates.made(t, stock), rates.sample("demand_rate", t, stock)
        return Terms(
            made - sales,
            decay,
            lambda: money(t, stock, sales, decay, level, purchasing=unit_cost * made) | {"quantity": made},
        )

    def left(t: float) -> float:
        """The stock that lasts from `t` until `s`."""
        return max(drained.level_at(t), 0) ** (1 / power)

    if not produces:
        drained = follow(draining, s, 0.0, limits=(-math.inf, MOST_STOCK**power))
        if drained.level > MOST_STOCK**power:
            raise RateError(f"the stock needed to last until {s:.6g} overflows a float")
        quantity = max(drained.level, 0) ** (1 / power)
        return Phase(drained.totals() | {"quantity": quantity, "purchasing": unit_cost * quantity}, left)

    built = follow(
        building, 0.0, s, limits=(-SLACK * s * rates.call("production_rate", s / 2, 1.0), math.inf)
    )
    levels = np.array([piece.rows[0] for piece in built.pieces])
    if built.level <= 0 or levels.min() < -SLACK * levels.max():
        dry = built.pieces[levels.min(axis=1).argmin()]
        t = _root(built.level_at, dry.start + SLACK * (dry.end - dry.start), dry.end)
        raise ItemError(f"production_rate falls short of demand_rate: there is no stock at time t = {t:.6g}")
    drained = follow(draining, s, 0.0, limits=(-math.inf, (2 * levels.max()) ** power))
    stop = _root(lambda t: left(t) - max(built.level_at(t), 0), drained.pieces[-1].end, s)
    totals = added(built.totals(stop), drained.totals(stop), {"stop": stop})
    return Phase(totals, lambda t: built.level_at(t) if t < stop else left(t))


def shortage(rates: Rates, follow: Follow, s: float, T: float, produces: bool) -> Phase:
    """The phase from the stock-out at `s` to the cycle's end at `T`.

    The backlog is followed on from `s`. Production is followed back from `T`, until it has made as much.
    """
    model = rates.model

    def waiting(t: Array, _: Array) -> Terms:
        none = np.zeros(len(t))
        demand = rates.sample("demand_rate", t, none)
        sales = demand * rates.sample("backlog_fraction", T - t)
        cost = model.backlog_cost * rates.annuity(T - t) * sales + model.lost_sale_cost * (demand - sales)
        return Terms(sales, none, lambda: rates.money(t, none, sales, shortage=cost))

    def clearing(t: Array, _: Array) -> Terms:
        made = rates.made(t, 0 * t)
        worth = made * rates.worth(t)
        spared = model.backlog_cost * rates.annuity(T - t) * worth
        return Terms(made, 0 * t, lambda: {"purchasing": model.unit_cost * worth, "shortage": -spared})

    owed = follow(waiting, s, T, linear=True)
    quantity = owed.level
    totals = owed.totals() | {"quantity": quantity}
    if not (produces and quantity > 0):
        totals["purchasing"] = model.unit_cost * quantity * float(rates.worth(T))
        return Phase(totals, lambda t: -owed.level_at(t))

    made = follow(clearing, T, s, linear=True, limits=(-math.inf, quantity))
    if made.level < quantity * (1 - SLACK):
        raise ItemError(f"production_rate cannot clear the backlog between times {s:.6g} and {T:.6g}")
    restart = _root(lambda t: made.level_at(t) - quantity, made.pieces[-1].end, T)

    def stock(t: float) -> float:
        return -owed.level_at(t) + (quantity - made.level_at(t) if t > restart else 0)

    return Phase(added(totals, made.totals(restart), {"restart": restart}), stock)


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a function falls to 0, or the end at which it is 0 but for rounding."""
    if falling(low) <= 0:
        return low
    return high if falling(high) >= 0 else root_between(falling, low, high, xtol=1e-15 * high, rtol=1e-15)


def _elasticity(rates: Rates, s: float) -> float:
    """The power of the stock in demand as stock runs out: at `s`, or earlier if demand has ceased by then."""
    stocks = np.array([1.0, 1e20 * LEAST_STOCK, LEAST_STOCK])
    for share in (1 - 1e-11, 0.7, 0.4, 0.1, 0.01):
        usual, scarce, scarcer = rates.sample("demand_rate", np.full(3, s * share), stocks).tolist()
        if not usual:
            continue
        beta = round(math.log10(scarce / scarcer) / 20, 12) if scarce and scarcer else 1
        if beta >= 1:
            raise RateError(
                f"demand_rate vanishes as fast as stock at time t = {s:.6g}, so stock never runs out"
            )
        return max(beta, 0)
    return 0
