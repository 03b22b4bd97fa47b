"""Seeded families of price breaks and of shared limits, each against a closed form or a dynamic programme."""

import random
import warnings
from itertools import product
from math import ceil, inf, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from fuzzyinv import Choose, RateModel, formula

ANY = Choose(0, inf)


class Rebate:
    """The EOQ with backlog, in days, and a rebate that just pays, from a lot that is above the usual one."""

    def __init__(self, draw):
        self.K, self.D, self.h = draw(100, 400), draw(50, 300), draw(0.005, 0.03)
        self.b = self.h * 10 ** draw(-0.7, 1.3)
        net = self.h * self.b / (self.h + self.b)
        self.lot = sqrt(2 * self.K * self.D / net)
        self.least = self.lot * draw(1.1, 3)
        usual, at_break = (self.K * self.D / Q + net * Q / 2 for Q in (self.lot, self.least))
        self.rebate = (at_break - usual) * draw(1.05, 2)
        self.best = at_break - self.rebate

    def cost(self, Q, stock):
        waiting = self.h * stock**2 + self.b * (Q - stock) ** 2
        return (self.K * self.D + waiting / 2) / Q - self.rebate * (self.least <= Q)


def cycle_and_stock_out(draw):
    shop = Rebate(draw)
    low = shop.lot / shop.D * draw(0.02, 0.8)
    model = formula(lambda T, t1: shop.cost(shop.D * T, shop.D * t1), T=Choose(low, 365), t1=Choose(0, 365))
    return model, shop.best


def lot_and_backlog(draw):
    shop = Rebate(draw)
    return formula(lambda Q, B: shop.cost(Q, Q - B), Q=Choose(1, 1e5), B=Choose(1, 1e5)), shop.best


def stock_and_backlog(draw):
    shop = Rebate(draw)
    return formula(lambda S, B: shop.cost(S + B, S), S=Choose(10, 1e5), B=Choose(10, 1e5)), shop.best


def years(draw):
    shop = Rebate(draw)
    yearly = 365 * shop.D
    model = formula(lambda T, t1: shop.cost(yearly * T, yearly * t1), T=Choose(0.001, 1), t1=Choose(0, 1))
    return model, shop.best


def beside_a_price_and_an_outlay(draw):
    shop = Rebate(draw)
    price, stiffness = draw(5, 50), 10 ** draw(1, 4)

    def cost(T, t1, p, outlay):
        others = stiffness * (p / price - 1) ** 2 + (outlay / 30 - 1) ** 2
        return shop.cost(shop.D * T, shop.D * t1) + others

    return formula(cost, T=Choose(1, 365), t1=Choose(1, 365), p=Choose(0, 99), outlay=ANY), shop.best


def stated_by_rates(draw):
    shop = Rebate(draw)

    class Rebated(RateModel):
        decisions = {"stockout": Choose(1, 365)}

        def demand_rate(self, t, stock):
            return shop.D

        def holding_cost_rate(self, t, stock):
            return shop.h * stock

        def other_order_costs(self, quantity):
            return {"rebate": -shop.rebate / shop.D * quantity * (quantity >= shop.least)}

    return Rebated(order_cost=shop.K, backlog_cost=shop.b), shop.best


def a_rebate_and_a_store(draw, form="fee"):
    """A fee is due, or the policy is forbidden, if the stock exceeds the store. Both jumps may bind."""
    shop = Rebate(draw)
    share = shop.b / (shop.h + shop.b)
    store = shop.lot * share * draw(0.7, 1.5)
    fee = shop.K * draw(0.02, 0.4) if form != "constraint" else 1e9
    shop.rebate *= draw(1, 3)

    def cost(Q, stock):
        return shop.cost(Q, stock) + fee * shop.D / Q * (stock > store)

    def stated(T, s):
        Q = shop.D * T
        if form == "constraint":
            return {"cost": shop.cost(Q, s * Q), "constraints": [store - s * Q]}
        return cost(Q, s * Q)

    with_fee = shop.lot * sqrt(1 + fee / shop.K)
    full = sqrt((2 * shop.K * shop.D + (shop.h + shop.b) * store**2) / shop.b)
    lots = shop.lot, with_fee, full, shop.least
    least = min(cost(Q, stock) for Q in lots for stock in (share * Q, min(store, Q)))
    return formula(stated, T=ANY, s=Choose(0, 1)), least


def a_rebate_and_a_full_store(draw):
    return a_rebate_and_a_store(draw, "constraint")


def a_rebate_on_a_batch_of_shipments(draw):
    """Most numbers of shipments are searched from the minima of the number before."""
    setup, growth, n = draw(200, 3000), draw(0.2, 0.8), np.arange(1, 31)

    def plain(Q, n):
        return (25 + setup / n) * 1000 / Q + 2 * Q * (1 + growth * (n - 1))

    lots = np.sqrt((25 + setup / n) * 500 / (1 + growth * (n - 1)))
    usual = plain(lots, n)
    least = (n * lots)[usual.argmin()] * draw(1.2, 2.5)
    at_break = plain(np.maximum(least / n, lots), n).min()
    rebate = (at_break - usual.min()) * draw(1.05, 2)
    model = formula(
        lambda Q, n: plain(Q, n) - rebate * (n * Q >= least), Q=Choose(1, 1e4), n=Choose(range(1, 31))
    )
    return model, at_break - rebate


def two_whole_numbers_and_a_cycle(draw):
    """There are too many combinations to search each afresh, and few enough to descend in each."""
    K, setups, holding = draw(5, 50), [draw(50, 900), draw(50, 900)], [draw(1, 9), draw(1, 9)]
    lucky = round(draw(8, 18)), round(draw(8, 18))

    def per_order(m, n):
        return (K + setups[0] / m + setups[1] / n) / (3 if (m, n) == lucky else 1)

    def held(m, n):
        return 100 + holding[0] * m + holding[1] * n

    numbers = range(1, 19)
    least = min(2 * sqrt(per_order(m, n) * held(m, n)) for m, n in product(numbers, repeat=2))
    whole = Choose(numbers)
    return formula(lambda T, m, n: per_order(m, n) / T + held(m, n) * T, T=ANY, m=whole, n=whole), least


def items(draw, count):
    """For each item: its order cost times its demand, half its holding cost, and the room that it takes."""
    return np.array([[10 ** draw(3, 5.5), draw(0.2, 4), draw(0.5, 9)] for _ in range(count)]).T


def shared_optimum(KD, h, size, room, least=0.0, most=inf):
    """The lots within their bounds that share the room, by Lagrange's multiplier."""

    def lots(multiplier):
        return np.clip(np.sqrt(KD / (h + multiplier * size)), least, most)

    if size @ lots(0) <= room:
        return lots(0)
    return lots(brentq(lambda multiplier: size @ lots(multiplier) - room, 0, 1e18, xtol=1e-14, maxiter=500))


def a_shared_store(draw, count=12):
    KD, h, size = items(draw, count)
    room = size @ np.sqrt(KD / h) * draw(0.2, 0.9)

    def cost(**lots):
        Q = np.array(list(lots.values()))
        return {"cost": np.sum(KD / Q + h * Q), "constraints": [room - size @ Q]}

    best = shared_optimum(KD, h, size, room)
    return formula(cost, **{f"Q{k}": ANY for k in range(count)}), np.sum(KD / best + h * best)


def price_breaks_in_a_shared_store(draw, count=4):
    KD, h, size = items(draw, count)
    lots = np.sqrt(KD / h)
    room = size @ lots * draw(0.6, 1.2)
    breaks = lots * [draw(0.8, 2) for _ in lots]
    rebates = h * lots * [draw(0.1, 1) for _ in lots]

    def total(Q):
        return np.sum(KD / Q + h * Q - rebates * (breaks <= Q))

    def cost(**lots):
        Q = np.array(list(lots.values()))
        return {"cost": total(Q), "constraints": [room - size @ Q]}

    floors = [breaks * taken for taken in product((0, 1), repeat=count)]
    least = min(total(shared_optimum(KD, h, size, room, floor)) for floor in floors if size @ floor < room)
    return formula(cost, **{f"Q{k}": Choose(1, 1e4) for k in range(count)}), least


def whole_lots_on_a_budget(draw, count=4):
    KD, h = (np.array([draw(*ends) for _ in range(count)]) for ends in ((2000, 17000), (2, 5)))
    price = np.array([round(draw(8, 20)) for _ in range(count)])
    budget = round(price @ np.sqrt(KD / h) * draw(0.3, 0.7))

    least = np.zeros(budget + 1)  # the least cost of the items so far, by the money that they may take
    for k in range(count):
        options = np.full((61, budget + 1), inf)
        for lot in range(1, min(60, budget // price[k]) + 1):
            options[lot, lot * price[k] :] = least[: budget + 1 - lot * price[k]] + KD[k] / lot + h[k] * lot
        least = options.min(axis=0)

    def cost(**lots):
        Q = np.array(list(lots.values()))
        return {"cost": np.sum(KD / Q + h * Q), "constraints": [budget - price @ Q]}

    return formula(cost, **{f"Q{k}": Choose(range(1, 61)) for k in range(count)}), least[-1]


SURE = {
    cycle_and_stock_out: 6,
    lot_and_backlog: 4,
    stock_and_backlog: 3,
    years: 2,
    beside_a_price_and_an_outlay: 2,
    stated_by_rates: 1,
    a_rebate_on_a_batch_of_shipments: 1,
    two_whole_numbers_and_a_cycle: 1,
    a_shared_store: 2,
    price_breaks_in_a_shared_store: 2,
}
BEHIND_A_STORE = [(a_rebate_and_a_store, 6), (a_rebate_and_a_full_store, 16), (a_rebate_and_a_full_store, 29)]
SEEDED = [(kind, seed) for kind, count in SURE.items() for seed in range(count)]


@pytest.mark.parametrize(("kind", "seed"), SEEDED + BEHIND_A_STORE)
def test_the_optimum_is_found_with_no_warning(kind, seed):
    model, least = kind(random.Random(seed).uniform)
    with warnings.catch_warnings(action="error"):
        best = model.solve()
    assert best.cost == approx(least, rel=1e-8) and not best.caveat


@pytest.mark.parametrize(("count", "seed"), [(4, 0), (4, 1), (6, 3)])
def test_whole_numbers_that_share_a_budget_reach_their_optimum(count, seed):
    model, least = whole_lots_on_a_budget(random.Random(seed).uniform, count)
    with pytest.warns(UserWarning, match="a better one may exist"):
        best = model.solve()
    assert best.cost == approx(least, rel=1e-12) and "a better one may exist" in best.caveat


class FullLorry(Rebate):
    """Each lorry has a fee, and the rebate begins just before one is full. It pays only between the two."""

    def __init__(self, draw, spare):
        super().__init__(draw)
        self.fee = self.K * draw(0.3, 2)
        self.share = self.b / (self.h + self.b)
        lot = self.lot * sqrt(1 + self.fee / self.K)
        self.least = round(lot * draw(1.1, 2.5), -1)
        self.load = self.least * (1 + spare)
        self.rebate = 0
        usual, at_break = (self.with_freight(Q, self.share * Q) for Q in (lot, self.least))
        self.rebate = (at_break - usual) * draw(1.05, 2)
        self.best = at_break - self.rebate

    def with_freight(self, Q, stock):
        return self.cost(Q, stock) + self.fee * ceil(Q / self.load) * self.D / Q


@pytest.mark.parametrize("spare", [0.05, 0.01, 0.001, 0])
def test_a_rebate_that_pays_only_in_a_nearly_full_lorry_is_found(spare):
    for seed in range(8):
        shop = FullLorry(random.Random(seed).uniform, spare)
        best = formula(lambda Q, shop=shop: shop.with_freight(Q, shop.share * Q), Q=ANY).solve()
        assert best.cost == approx(shop.best, rel=1e-9)


def test_so_it_is_where_the_two_jumps_nearly_cancel():
    def cost(Q):
        return (149 + 177 * ceil(Q / 1734)) * 1544 / Q + Q / 2 - 159.6 * (Q >= 1700)

    assert formula(cost, Q=ANY).solve().Q == 1700


def test_so_it_is_where_the_next_lorry_is_near():
    def cost(Q):
        return (1500 + 354 * ceil(Q / 379)) * 4000 / Q + 5 * Q - 1250 * (Q >= 1103)

    assert formula(cost, Q=ANY).solve().cost == approx(min(map(cost, range(1, 5000))))


def test_a_full_lorry_is_shared_at_best_between_stock_and_backlog():
    class Delivered(RateModel):
        demand_rate = "1000"
        holding_cost_rate = "2 * stock"
        decay_rate = "0.3"
        other_order_costs = {
            "rebate": "-0.4 * quantity if quantity >= 1000 else 0",
            "freight": "300 * ceil(quantity / 1000)",
        }

    def cost(stock):
        lasts, wait = np.log1p(0.3 * stock / 1000) / 0.3, 1 - stock / 1000
        return (100 - 400 + 300 + 2 * (stock - 1000 * lasts) / 0.3 + 5000 * wait**2 / 2) / (lasts + wait)

    best = Delivered(order_cost=100, backlog_cost=5).solve()
    assert best.quantity == 1000
    assert best.cost == approx(minimize_scalar(cost, bounds=(0, 1000)).fun, rel=1e-9)


def test_forty_items_in_a_shared_store():
    model, least = a_shared_store(random.Random(0).uniform, 40)
    assert model.solve().cost == approx(least, rel=1e-9)
