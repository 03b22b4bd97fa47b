"""Seeded problems that are hard on a search, each against a closed form or brute force.

Each kind draws its inputs, and gives a model with its least cost.
"""

import random
import warnings
from itertools import product
from math import ceil, exp, inf, sqrt

import numpy as np
import pytest

from fuzzyinv import Choose, RateModel, formula

ANY = Choose(0, inf)


def lot_size(draw):
    """An order cost, a demand and a holding cost over many decades, and their classical lot."""
    K, D, h = 10 ** draw(0, 3), 10 ** draw(0, 5), 10 ** draw(-2, 1.5)
    return K, D, h, sqrt(2 * K * D / h)


def price_breaks(draw):
    K, D, h, lot = lot_size(draw)
    breaks = sorted(lot * 10 ** draw(-0.3, 1.2) for _ in range(3))
    rebates = sorted(draw(0, 0.6) * h * least / D for least in breaks)

    def cost(Q):
        rebate = max((r for least, r in zip(breaks, rebates, strict=True) if Q >= least), default=0)
        return K * D / Q + h * Q / 2 + D * (5 * h - rebate)

    return formula(cost, Q=ANY), min(map(cost, [lot, *breaks]))


def a_break_with_backlog(draw):
    """The jump is curved in the decisions. At the best share, backlog only lowers the holding cost."""
    K, D, h, lot = lot_size(draw)
    least, b = lot * draw(1, 4), h * draw(1, 6)
    rebate, net = draw(0, 0.5) * h * least / D, h * b / (h + b)

    def cost(s, w):
        return (K + D * (h * s**2 + b * w**2) / 2) / (s + w) + D * (h - rebate * (D * (s + w) >= least))

    lots = least, sqrt(2 * K * D / net)
    return formula(cost, s=ANY, w=ANY), min(
        K * D / Q + net * Q / 2 + D * (h - rebate * (Q >= least)) for Q in lots
    )


def a_break_with_a_stock_out(draw):
    """As papers decide it. A longer cycle reaches the break, but pays only if the stock lasts longer too."""
    model, least = a_break_with_backlog(draw)
    return formula(lambda T, t1: model.evaluate(s=t1, w=T - t1).cost, T=ANY, t1=ANY), least


def truck_loads(draw):
    K, D, h, lot = lot_size(draw)
    load, freight = lot * 10 ** draw(-1, 0.5), K * draw(0.1, 2)
    trucks = np.arange(1, 200)
    Q = np.clip(np.sqrt(2 * (K + freight * trucks) * D / h), (trucks - 1) * load, trucks * load)
    model = formula(lambda Q: (K + freight * ceil(Q / load)) * D / Q + h * Q / 2, Q=ANY)
    return model, ((K + freight * trucks) * D / Q + h * Q / 2).min()


def near_a_bound(draw):
    K, D, h, _ = lot_size(draw)
    b = 10 ** (draw(1.5, 5) * np.sign(draw(-1, 1)))
    model = formula(lambda Q, s: K * D / Q + h * Q * (s**2 + b * (1 - s) ** 2) / 2, Q=ANY, s=Choose(0, 1))
    return model, sqrt(2 * K * D * h * b / (1 + b))


def an_equation_as_two_constraints(draw):
    K, D, h, lot = lot_size(draw)
    room = lot * draw(0.5, 4)

    def cost(a, b):
        return {"cost": K * D * (1 / a + 1 / b) + h * room / 2, "constraints": [room - a - b, a + b - room]}

    return formula(cost, a=ANY, b=ANY), 4 * K * D / room + h * room / 2


def ranges_that_are_far_too_wide(draw):
    """Over nearly all of them nothing sells, and the cost is flat."""
    c, D = 10 ** draw(0, 3), 10 ** draw(2, 5)
    K = D * c * 10 ** draw(-3, -1.7)
    p = c * np.linspace(1, 6, 100_001)
    sold = D * np.exp(-p / c)
    model = formula(
        lambda p, T: K / T + (c + c * T / 10 - p) * D * exp(-p / c), p=Choose(0, 1e6), T=Choose(0, 1e4)
    )
    return model, ((c - p) * sold + 2 * np.sqrt(K * c * sold / 10)).min()


def shipments(draw):
    K, D, h, _ = lot_size(draw)
    setup, growth, n = K * 10 ** draw(0, 4), draw(0.1, 0.8), np.arange(1, 2000)

    def cost(Q, n):
        return (K + setup / n) * D / Q + h * Q / 2 * (1 + growth * (n - 1))

    least = np.sqrt(2 * (K + setup / n) * D * h * (1 + growth * (n - 1))).min()
    return formula(cost, Q=ANY, n=Choose(range(1, 2000))), least


def shipments_with_a_rebate(draw):
    """The rebate begins well above the best number without it."""
    K, D, h, _ = lot_size(draw)
    setup, growth, n = K * 10 ** draw(0, 3), draw(0.1, 0.8), np.arange(1, 1000)
    plain = np.sqrt(2 * (K + setup / n) * D * h * (1 + growth * (n - 1)))
    least = ceil(n[plain.argmin()] * draw(1.3, 5))
    rebate = draw(0, 2) * (plain[least - 1] - plain.min())

    def cost(Q, n):
        return (K + setup / n) * D / Q + h * Q / 2 * (1 + growth * (n - 1)) - rebate * (n >= least)

    return formula(cost, Q=ANY, n=Choose(range(1, 1000))), (plain - rebate * (n >= least)).min()


def breaks_in_a_rate_model(draw):
    K, D, h, lot = lot_size(draw)
    breaks = lot * 10 ** np.array([draw(-0.3, 0.8), draw(-0.3, 0.8)])
    rebates = h * breaks / D * [draw(0, 0.3), draw(0, 0.3)]

    class Rebated(RateModel):
        def demand_rate(self, t, stock):
            return D

        def holding_cost_rate(self, t, stock):
            return h * stock

        def other_order_costs(self, quantity):
            return {"goods": quantity * (5 * h - rebates @ (quantity >= breaks))}

    costs = (K * D / Q + h * Q / 2 + D * (5 * h - rebates @ (Q >= breaks)) for Q in [lot, *breaks])
    return Rebated(order_cost=K), min(costs)


def whole_units_by_truck(draw):
    K, D, h = draw(20, 200), 10 ** draw(2, 5), draw(0.5, 3)
    load, freight = ceil(sqrt(2 * K * D / h) * 10 ** draw(-1, 0.3)), K * draw(0.1, 2)

    def cost(Q):
        return (K + freight * -(-Q // load)) * D / Q + h * Q / 2

    return formula(cost, Q=Choose(range(1, 10**6))), cost(np.arange(1, 10**5)).min()


def powers_of_two(draw):
    """A joint replenishment. Once the base period is known, each item can be chosen alone."""
    K, setups = draw(20, 400), [draw(10, 300) for _ in range(4)]

    def cost(base, **powers):
        items = sum(k / 2**n + 2**n for k, n in zip(setups, powers.values(), strict=True))
        return {"cost": K / 2**base + items, "constraints": [n - base for n in powers.values()]}

    least = min(K / 2**t + sum(min(k / 2**n + 2**n for n in range(t, 20)) for k in setups) for t in range(20))
    return formula(cost, **dict.fromkeys(["base", *"abcd"], Choose(range(20)))), least


def integer_multiples(draw):
    """A joint replenishment in which each item is ordered every so many base periods."""
    K, setups, holding = (
        draw(5, 100),
        [draw(5, 100) for _ in range(4)],
        [10 ** draw(0, 2.5) for _ in range(4)],
    )

    def cost(T, **multiples):
        items = zip(setups, holding, multiples.values(), strict=True)
        return K / T + sum(k / (m * T) + h * m * T / 2 for k, h, m in items)

    m = np.array(list(product(range(1, 13), repeat=4)))
    least = np.sqrt(2 * (K + (setups / m).sum(axis=1)) * (holding * m).sum(axis=1)).min()
    return formula(cost, T=ANY, **dict.fromkeys("abcd", Choose(range(1, 13)))), least


def trial(kind, seed):
    """Whether the search finds the least cost, and whether it warns."""
    model, least = kind(random.Random(seed).uniform)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        best = model.solve()
    assert best.feasible
    return best.cost == pytest.approx(least, rel=1e-9), bool(caught)


QUIET = {
    price_breaks: 12,
    a_break_with_backlog: 5,
    a_break_with_a_stock_out: 2,
    truck_loads: 12,
    near_a_bound: 12,
    an_equation_as_two_constraints: 6,
    ranges_that_are_far_too_wide: 6,
    shipments: 2,
    breaks_in_a_rate_model: 2,
    whole_units_by_truck: 2,
}
SAMPLED = {powers_of_two: 2, integer_multiples: 1}
HIDDEN = [
    (price_breaks, 1053),  # the best break is 4% from the next
    (price_breaks, 1084),  # two breaks lie in neighbouring gaps of the scan
    (a_break_with_backlog, 5176),  # no decision leads to the break alone
    (a_break_with_a_stock_out, 5010),
    (ranges_that_are_far_too_wide, 5023),  # every point of the first scatter sells nothing, or at a loss
    (an_equation_as_two_constraints, 26),  # SLSQP stops just off the equation
    (an_equation_as_two_constraints, 40),
    (shipments_with_a_rebate, 1013),  # the best of the sampled numbers all lie below the rebate
]


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, k) for kind, count in QUIET.items() for k in range(count)] + HIDDEN
)
def test_the_optimum_is_found_with_no_warning(kind, seed):
    assert trial(kind, seed) == (True, False)


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, k) for kind, count in SAMPLED.items() for k in range(count)]
)
def test_the_optimum_among_several_whole_numbers_is_found_and_said_to_be_sampled(kind, seed):
    assert trial(kind, seed) == (True, True)
