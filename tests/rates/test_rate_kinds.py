"""Rates that read their cycle, growth, singular rates, and a holding cost that was meant for one unit."""

from functools import cached_property
from math import exp, factorial, inf, sqrt

import pytest
from examples import from_rates
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from fuzzyinv import Choose, FuzzyModel, HorizonModel, NoOptimumError, RateModel, stock_balance


class Base(RateModel):
    def demand_rate(self, t, stock):
        return 100

    def holding_cost_rate(self, t, stock):
        return stock


class Power(Base):
    def demand_rate(self, t, stock):
        return 50 * (t / self.cycle) ** -0.5

    def holding_cost_rate(self, t, stock):
        return 3 * stock


class Markdown(Base):
    def demand_rate(self, t, stock):
        return 150 if t > 0.6 * self.cycle else 100


@pytest.mark.parametrize(
    ("model", "expected"),
    [(Power(order_cost=50), (sqrt(0.5), sqrt(20_000))), (Markdown(order_cost=100), (1.23091, 162.481))],
)
def test_a_rate_may_read_the_cycle(model, expected):
    best = model.solve()
    assert (best.cycle, best.cost) == approx(expected, rel=5e-6)
    assert model.stock(0, best) == approx(best.quantity)


def test_a_rate_may_read_the_cycle_and_the_stockout_beside_a_shortage():
    class Late(Markdown):
        @cached_property
        def surcharge(self):
            return 5 * self.stockout

        def other_order_costs(self, quantity):
            return {"surcharge": self.surcharge}

    def cost(s, T):
        def demand(t):
            return 150 if t > 0.6 * T else 100

        held = quad(lambda t: t * demand(t), 0, s, points=[min(0.6 * T, s)])[0]
        owed = quad(lambda t: (T - t) * demand(t), s, T, points=[max(0.6 * T, s)])[0]
        return (100 + 5 * s + held + 3 * owed) / T

    def best_cost(T):
        return minimize_scalar(cost, bounds=(0, T), args=(T,)).fun

    expected = minimize_scalar(best_cost, bounds=(0.5, 3)).fun
    assert Late(order_cost=100, backlog_cost=3).solve().cost == approx(expected, rel=1e-8)


@pytest.mark.parametrize("n", [0.25, 0.7, 10])
def test_power_demand_of_any_pattern_with_a_shortage(n):
    class Pattern(Base):
        def demand_rate(self, t, stock):
            return 100 / n * (t / self.cycle) ** (1 / n - 1)

    # Of the demand 100·T, the share (t/T)^(1/n) has come by t.
    held = quad(lambda t: 0.7 ** (1 / n) - (t / 2) ** (1 / n), 0, 1.4)[0]
    owed = quad(lambda t: (t / 2) ** (1 / n) - 0.7 ** (1 / n), 1.4, 2)[0]
    found = Pattern(order_cost=8, backlog_cost=3).evaluate(cycle=2, stockout=1.4)
    assert (found.quantity, found.holding, found.shortage) == approx((200, 100 * held, 300 * owed), rel=1e-8)


def test_a_markdown_in_each_cycle_of_a_horizon():
    best = type("Season", (Markdown, HorizonModel), {})(order_cost=100, horizon=4).solve()
    assert best.total_cost == approx(min(n * (100 + 66 * (4 / n) ** 2) for n in range(1, 9)))


def test_a_fuzzy_markdown_at_a_share_of_the_cycle():
    class Lifted(Base):
        lifted: float = 150

        def demand_rate(self, t, stock):
            return self.lifted if t > 0.6 * self.cycle else 100

    best = FuzzyModel(Lifted(order_cost=100), lifted="120~150~240").solve()
    assert best.cost == approx(2 * sqrt(100 * (18 + 0.32 * (120 + 4 * 150 + 240) / 6)))


def test_each_cycle_of_a_horizon_reads_its_own_times():
    class Own(HorizonModel):
        @cached_property
        def level(self):
            return 10 + self.start

        def demand_rate(self, t, stock):
            return self.level * (self.cycle if t > 0.5 else 1)

        def holding_cost_rate(self, t, stock):
            return stock

    model = Own(order_cost=1, horizon=5)
    assert model.demand_rate(0.1, 1) == 10
    assert model.evaluate(times=[0, 2]).quantities == approx([10 * (0.5 + 1.5 * 2), 12 * (0.5 + 2.5 * 3)])


def delayed_weibull(shape, delay=0.2):
    def decay(t):
        return 0 if t < delay else 0.1 * shape * (t - delay) ** (shape - 1)

    return from_rates(lambda t, q: 200, lambda t, q: q, decay, order_cost=150, spoilage_cost=10)


def test_weibull_decay_that_is_singular_within_the_cycle():
    model = delayed_weibull(0.5)
    best = model.solve()
    assert (model.evaluate(cycle=1).cost, best.cost) == approx((352.2124, 348.9664), abs=5e-5)
    assert best.cycle == approx(0.861944, rel=1e-5)


@pytest.mark.parametrize("shape", [0.2, 0.35, 0.8, 1.5])
@pytest.mark.parametrize("delay", [0, 0.2, 0.77])
def test_weibull_decay_of_any_shape_against_quadrature(shape, delay):
    later = quad(lambda t: exp(0.1 * t**shape), 0, 1 - delay, epsabs=1e-13)[0]
    found = delayed_weibull(shape, delay).evaluate(cycle=1)
    assert found.quantity == approx(200 * (delay + later), rel=2e-8)
    assert found.spoilage == approx(10 * (found.quantity - 200), rel=1e-6)


@pytest.mark.parametrize(("n", "shape"), [(4, 0.1), (4, 0.5), (2, 0.3), (20, 0.2)])
def test_power_demand_with_weibull_decay_against_its_series(n, shape):
    model = from_rates(
        lambda t, q: 400 / n * t ** (1 / n - 1),
        lambda t, q: q,
        lambda t: 0.1 * shape * t ** (shape - 1),
        order_cost=1,
        spoilage_cost=1,
    )
    spoiled = sum(400 * 0.1**k / factorial(k) / (1 + n * shape * k) for k in range(1, 20))
    found = model.evaluate(cycle=1)
    assert (found.spoilage, found.quantity) == approx((spoiled, 400 + spoiled), rel=1e-9)
    left = quad(lambda t: 400 / n * t ** (1 / n - 1) * exp(0.1 * (t**shape - 0.01**shape)), 0.01, 1)[0]
    assert model.stock(0.01, found) == approx(left, rel=1e-9)


class Fish(RateModel):
    def demand_rate(self, t, stock):
        return 1000

    def decay_rate(self, t):
        return 0.05

    def amelioration_rate(self, t):
        return 0.3

    def holding_cost_rate(self, t, stock):
        return 2.9 * stock


def test_amelioration():
    best = Fish(order_cost=500, unit_cost=5).solve(cycle=Choose(0, 3))
    assert (best.cycle, best.quantity, best.cost) == approx((0.834022, 752.814, 6242.143), rel=2e-6)
    assert Fish(order_cost=500, unit_cost=5).solve().cost == approx(best.cost, rel=1e-9)


def test_stock_that_grows_ever_faster_has_only_a_local_minimum():
    class Weibull(Base):
        def amelioration_rate(self, t):
            return 0.4 * t

    def cost(T):
        held = quad(lambda u: quad(lambda t: exp(0.2 * (t * t - u * u)), 0, u)[0], 0, T)[0]
        return (8 + 100 * held) / T

    least = minimize_scalar(cost, bounds=(0.1, 1)).fun
    with pytest.raises(NoOptimumError, match=f"as the cycle grows.*against {least:.6g} at the best local"):
        Weibull(order_cost=8).solve()


@pytest.mark.parametrize("cycle", [0.7, 1e4, 1e6])
def test_production_of_stock_that_grows(cycle):
    class Hatchery(Fish):
        def production_rate(self, t, stock):
            return 2500

    stop = brentq(lambda t: 6000 * (exp(t / 4) - 1) - 4000 * (1 - exp((t - cycle) / 4)), 0, 3, xtol=1e-14)
    found = Hatchery(order_cost=500).evaluate(cycle=cycle)
    area = 4 * (1000 * cycle - 2500 * stop)  # what is sold and was not made has grown, at the net rate 1/4
    assert (found.stop, found.holding) == approx((stop, 2.9 * area / cycle), rel=1e-8)


@pytest.mark.parametrize("cycle", [1e4, 1e6, 1e9])
def test_decay_over_a_very_long_cycle_overflows(cycle):
    with pytest.raises(ValueError, match="overflows a float"):
        from_rates(lambda t, q: 100, lambda t, q: q, lambda t: 0.5, order_cost=8).evaluate(cycle=cycle)


def test_growth_has_a_cost_of_its_own_and_does_not_offset_spoilage():
    class Fed(Fish):
        def other_cost_rates(self, t, stock, sales):
            return {"feed": 2 * self.amelioration_rate(t) * stock}

    model = Fed(order_cost=500, spoilage_cost=7)
    policy = model.evaluate(cycle=1)
    area = 4000 * (1 - 4 * (1 - exp(-0.25)))
    assert (policy.feed, policy.spoilage) == approx((0.6 * area, 0.35 * area))
    balance = stock_balance(model, policy)
    assert (balance.grown, balance.spoiled, balance.sold) == approx((0.3 * area, 0.05 * area, 1000))


def test_production_that_reads_the_stock_with_discounting():
    class Plant(Base, HorizonModel):
        def demand_rate(self, t, stock):
            return 200 + 20 * t

        def production_rate(self, t, stock):
            return 250 + 0.6 * self.demand_rate(t, stock) - 0.2 * stock

        def decay_rate(self, t):
            return 0.05

    best = Plant(order_cost=100, unit_cost=3, backlog_cost=4, discount_rate=0.08).solve()
    assert (best.cycle, best.cost) == approx((1.14607, 778.949), rel=5e-6)


def test_one_dict_may_be_updated_and_returned():
    costs = {}

    class Reused(Base):
        def other_cost_rates(self, t, stock, sales):
            costs["carbon"] = 2 * stock
            return costs

    assert Reused(order_cost=8).evaluate(cycle=0.4).cost == approx(80)


def test_an_orders_cost_counts_the_backlog_that_it_brings():
    class Carried(Base, HorizonModel):
        def other_order_costs(self, quantity):
            return {"freight": quantity**2}

    model = Carried(order_cost=8, backlog_cost=1, horizon=3)
    assert model.evaluate(times=[0, 2], stockouts=[1.5, 3]).freight == approx(150**2 + (50 + 100) ** 2)
    assert Carried(order_cost=8, backlog_cost=1, horizon=inf).evaluate(
        cycle=2, stockout=1.5
    ).freight == approx(200**2 / 2)


def test_production_cannot_earn_from_a_backlog_below_zero():
    model = from_rates(
        lambda t, q: 200 + 20 * t,
        lambda t, q: q,
        production=lambda t, q: 370 + 12 * t,
        order_cost=9,
        backlog_cost=4,
    )
    with pytest.raises(ValueError, match="cannot clear the backlog"):
        model.evaluate(cycle=30, stockout=1)


def test_a_rate_that_asks_for_the_cycle_with_a_default_gets_the_cycle():
    class Careful(Base):
        def demand_rate(self, t, stock):
            return 200 * t / getattr(self, "cycle", 1.0)

    class Guarded(Base):
        def demand_rate(self, t, stock):
            return 200 * t / self.cycle if hasattr(self, "stockout") else 0

    # The holding cost is 200·T/3 per unit time.
    assert Careful(order_cost=20).solve().cost == approx(2 * sqrt(20 * 200 / 3))
    assert Guarded(order_cost=20).evaluate(cycle=3).holding == approx(200)
    assert Careful(order_cost=20).demand_rate(0.5, 1) == 100


def test_outside_a_rate_the_cycle_is_the_policys():
    class Misplaced(Base):
        def constraints(self, policy):
            return [1 - self.cycle]

    with pytest.raises(AttributeError, match="only within a rate.*use policy.cycle"):
        Misplaced(order_cost=8).solve()


@pytest.mark.parametrize("holding", [lambda self, t, stock: 1 + 0.5 * t, "2", "3 if t > 0.1 else 0"])
@pytest.mark.parametrize("inputs", [{}, {"horizon": 3}])
def test_a_holding_cost_that_is_the_same_with_no_stock_is_refused(holding, inputs):
    model = type("Flat", (Base, HorizonModel), {"holding_cost_rate": holding})(order_cost=50, **inputs)
    with pytest.raises(ValueError, match="whatever the stock.*multiply a cost per unit by stock"):
        model.solve()


@pytest.mark.parametrize("holding", ["5 + 0 * stock", "5 if stock > 0 else 0", "5 * ceil(stock / 1000)"])
def test_a_holding_cost_that_reads_the_stock_may_be_level(holding):
    model = type("Rented", (Base,), {"holding_cost_rate": holding})(order_cost=50)
    assert model.evaluate(cycle=2).holding == approx(5)
