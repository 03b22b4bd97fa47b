import math
from dataclasses import replace

import numpy as np
import pytest
from examples import AGING, PERISHABLE, PRODUCTION, STOCK, Ramp, as_rates, from_rates
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize

from fuzzyinv import NoOptimumError, Perishable


def flat(value):
    return lambda *arguments: value


def per_unit(t, stock):
    return stock


@pytest.mark.parametrize(
    "model",
    [
        AGING,
        STOCK,
        replace(STOCK, stock_elasticity=0.6, holding_basis="time"),
        replace(STOCK, stock_elasticity=0.9),
        replace(STOCK, stock_elasticity=0.9, holding_basis="time", holding_power=10),
        PRODUCTION,
        replace(PRODUCTION, decay=0.05, decay_shape=0.5),
        PERISHABLE,
        replace(PERISHABLE, backlog_cost=5),
        replace(PERISHABLE, production_rate=1700),
        replace(PERISHABLE, backlog_cost=5, production_rate=1700),
        Perishable(demand=1e9, order_cost=1e-2, holding_cost=1e3, decay=1e4, backlog_cost=1e4),
        Perishable(demand=1e-3, order_cost=1e4, holding_cost=1e-6, decay=1e-7),
    ],
)
def test_stated_as_rates_a_model_gives_its_own_optimum(model):
    rates, best = as_rates(model), model.solve()
    found = rates.solve()
    assert found.cost == approx(best.cost, rel=1e-7)
    assert (found.cycle, found.quantity) == approx((best.cycle, best.quantity), rel=1e-4)
    t = np.linspace(0, 0.99 * best.cycle, 13)
    assert rates.stock(t, found) == approx(model.stock(t, best), abs=1e-4 * best.quantity)


def test_a_fixed_cycle():
    model = replace(PERISHABLE, backlog_cost=5, production_rate=1700)
    assert as_rates(model).solve(cycle=0.4).cost == approx(model.solve(cycle=0.4).cost, rel=1e-7)


def test_ramp_demand_with_partial_backlog_against_quadrature():
    class Impatient(Ramp):
        def backlog_fraction(self, wait):
            return 1 / (1 + 2 * wait)

    def integral(f, a, b):
        return quad(f, a, b, points=[1] if a < 1 < b else None)[0]

    def cost(x):
        T, s = x

        def stock(t):
            return integral(lambda u: 100 * min(u, 1) * math.exp(0.05 * (u * u - t * t)), t, s)

        kept = integral(lambda t: (0.5 + 3 * 0.1 * t) * stock(t), 0, s) + stock(0)
        short = integral(lambda t: 100 * min(t, 1) * (1 + (4 + 2 * 5) * (T - t)) / (1 + 2 * (T - t)), s, T)
        return (200 + kept + short) / T

    best = Impatient(
        order_cost=200, unit_cost=1, spoilage_cost=3, backlog_cost=4, lost_sale_cost=5, peak=100
    ).solve()
    assert best.cost == approx(cost((best.cycle, best.stockout)), rel=1e-8)
    assert best.cost == approx(minimize(cost, (2, 1.5), method="Nelder-Mead", tol=1e-6).fun, rel=1e-7)


@pytest.mark.parametrize("burst", [3, 30])
def test_the_least_of_two_minima_wins(burst):
    model = from_rates(lambda t, q: 1 + burst * (2 < t < 2.5), per_unit, order_cost=30)
    T = np.linspace(0.5, 40, 39501)
    costs = (30 + T**2 / 2 + burst * (np.clip(T, 2, 2.5) ** 2 - 4) / 2) / T
    assert model.solve().cost == approx(costs.min(), rel=1e-6)


def test_a_minimum_at_a_jump_is_found():
    best = from_rates(lambda t, q: 1 if t < 2 else 500, per_unit, order_cost=30).solve()
    assert (best.cycle, best.cost) == approx((2, 16), rel=1e-6)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"demand": lambda t, q: 1 - t}, r"demand_rate gives -.* at time t = "),
        ({"decay": flat(math.nan)}, "decay_rate gives nan at time t = "),
        ({"decay": lambda t: (t - 0.2) ** -0.5}, r"decay_rate gives \S+j at time t = "),
        ({"holding": lambda t, q: math.log(-q)}, "holding_cost_rate fails"),
        ({"waiting": flat(2), "backlog_cost": 2}, "backlog_fraction gives 2"),
        ({"demand": per_unit}, "never runs out"),
        ({"production": flat(0.5)}, "falls short"),
        ({"holding": None}, "must define holding_cost_rate"),
    ],
)
def test_a_bad_rate_is_named(rates, message):
    with pytest.raises(ValueError, match=message):
        from_rates(**{"demand": flat(1), "holding": per_unit, **rates}, order_cost=30).solve()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (from_rates(flat(1), flat(0), order_cost=30), "keeps falling"),
        (from_rates(lambda t, q: math.exp(-t), per_unit, order_cost=30), "keeps falling"),
        (as_rates(replace(PERISHABLE, production_rate=1301)), "never stopping production"),
        (
            from_rates(flat(1), per_unit, waiting=flat(0), order_cost=30, backlog_cost=1, lost_sale_cost=2),
            "lose every sale",
        ),
    ],
)
def test_no_optimum(model, message):
    with pytest.raises(NoOptimumError, match=message):
        model.solve()


def test_lost_sales_that_cost_more_than_stock_are_avoided():
    model = from_rates(flat(1), per_unit, waiting=flat(0), order_cost=32, backlog_cost=1, lost_sale_cost=9)
    best = model.solve()
    assert (best.cycle, best.stockout, best.cost) == approx((8, 8, 8), rel=1e-6)
