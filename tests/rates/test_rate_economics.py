"""`RateModel` with revenue, other costs, constraints, chosen fields, and rates that end."""

from dataclasses import replace
from math import exp, sqrt

import numpy as np
import pytest
from by_scipy import by_scipy
from examples import PERISHABLE, as_rates, from_rates
from pytest import approx
from scipy.integrate import quad
from stated import GROCER, GROWING

from fuzzyinv import Choose, FuzzyModel, HorizonModel, NoOptimumError, RateModel


class Steady(RateModel):
    theta: float = 0

    def demand_rate(self, t, stock):
        return 1000

    def decay_rate(self, t):
        return self.theta

    def holding_cost_rate(self, t, stock):
        return 2 * stock


class Credit(Steady):
    M: float
    earns: float

    def other_cost_rates(self, t, stock, sales):
        return {"paid": 3 * stock} if t > self.M else {"earned": -self.earns * sales * (self.M - t)}


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({"M": 0.1, "earns": 2.4}, (0.284956, 1124.780685)),  # Goyal's closed form
        ({"M": 0.1, "earns": 3.6, "theta": 0.1, "unit_cost": 20}, (0.235860, 21365.015296)),
        ({"M": 0.4, "earns": 3.6, "theta": 0.1, "unit_cost": 20}, (0.228494, 20307.074314)),
    ],
)
def test_trade_credit(inputs, expected):
    best = Credit(order_cost=200, **inputs).solve()
    assert (best.cycle, best.cost) == approx(expected, abs=1e-6, rel=1e-9)
    assert best.earned < 0 and sum(best.parts.values()) == approx(best.cost)


def test_a_cost_may_be_negative():
    best = Credit(order_cost=200, M=5, earns=2.4).solve()
    assert (best.cycle, best.cost) == approx((sqrt(400 / 4400), sqrt(400 * 4400) - 12000), rel=1e-8)


@pytest.mark.parametrize(
    "ranges", [{}, {"price": Choose(0, float("inf")), "cooling": Choose(0, float("inf"))}]
)
def test_price_and_cooling(ranges):
    best = GROCER.solve(**ranges)
    found = (best.price, best.cooling, best.stockout, best.cycle)
    assert found == approx((35.90856, 103.692, 1.888170, 2.220098), rel=1e-5)
    assert (best.profit, best.revenue - best.cost, best.energy) == approx(
        (569.091339, 569.091339, best.cooling)
    )
    assert GROCER.evaluate(**GROCER.decisions_of(best)) == best


def test_a_chosen_field_can_be_fixed_or_narrowed():
    assert GROCER.solve(price=30).profit == approx(replace(GROCER, price=30).solve().profit)
    assert GROCER.solve(cooling=Choose(0, 50)).at_bounds == ("cooling",)


def test_a_shop_that_cannot_profit_has_no_optimum():
    with pytest.raises(NoOptimumError, match="the profit keeps rising"):
        replace(GROCER, unit_cost=49, cooling=100).solve()


def test_a_discount_on_all_units():
    class Discounted(Steady):
        def other_order_costs(self, quantity):
            return {"discount": -0.5 * quantity if quantity >= 1000 else 0}

    best = Discounted(order_cost=200).solve()
    assert (best.quantity, best.discount, best.cost) == approx((1000, -500, 700), rel=1e-7)


def test_a_constraint():
    class Cramped(Steady):
        def constraints(self, policy):
            return [100 - policy.quantity]

    best = Cramped(order_cost=200, backlog_cost=6).solve()
    assert (best.quantity, best.stockout) == approx((100, 0.075), rel=1e-6)


def test_other_costs_run_through_a_shortage_and_after_demand_has_ceased():
    class Lit(Steady):
        def demand_rate(self, t, stock):
            return 1000 * (t < 1)

        def other_cost_rates(self, t, stock, sales):
            return {"light": 7}

    assert Lit(order_cost=1, backlog_cost=1).evaluate(cycle=3, stockout=2).light == approx(7)


@pytest.mark.parametrize("name", ["holding", "cost", "cycle", "energy", "price"])
def test_a_name_used_twice_is_refused(name):
    class Twice(type(GROCER)):
        def other_order_costs(self, quantity):
            return {name: 1}

    with pytest.raises(ValueError, match=f"'{name}' is used twice"):
        Twice(price=Choose(20, 50), cooling=9, order_cost=9, backlog_cost=5).solve()


def test_decay_that_grows_without_bound_at_the_greatest_lifetime():
    model = from_rates(
        lambda t, q: 1000, lambda t, q: q, lambda t: 1 / (2 - t), order_cost=200, spoilage_cost=2
    )
    assert (model.solve().cycle, model.solve().cost) == approx((0.398997, 947.149697), abs=1e-6)


@pytest.mark.parametrize(
    ("demand", "unit_cost", "expected"),
    [
        (lambda t, q: 1000 - 100 * t, 10, (0.478827, 10432.972175)),
        (lambda t, q: 1000 * exp(-0.1 * t), 0, (0.323138, 625.725726)),
    ],
)
def test_falling_demand_has_only_a_local_minimum_and_says_how_to_get_it(demand, unit_cost, expected):
    model = from_rates(demand, lambda t, q: 2 * q, order_cost=100, unit_cost=unit_cost)
    with pytest.raises(NoOptimumError, match=f"against {expected[1]:.6g} at the best local minimum.*Choose"):
        model.solve()
    best = model.solve(cycle=Choose(0, 5))
    assert (best.cycle, best.cost) == approx(expected, abs=1e-6)


@pytest.mark.parametrize("decay", [0, 0.05])
def test_demand_that_ceases_has_no_optimum_and_loses_no_sale(decay):
    rates = (lambda t, q: max(0, 1000 - 100 * t), lambda t, q: 2 * q, lambda t: decay)
    with pytest.raises(NoOptimumError, match="keeps falling as the cycle grows;"):
        from_rates(*rates, order_cost=100, spoilage_cost=2, backlog_cost=5).solve()


def test_a_result_never_depends_on_earlier_calls():
    h = 1
    model = from_rates(lambda t, q: 100, lambda t, q: h * q, order_cost=8)
    assert (model.solve().cost, model.evaluate(cycle=1).cost) == approx((40, 58))
    h = 4
    assert (model.solve().cost, model.evaluate(cycle=1).cost) == approx((80, 208))


def test_an_error_in_a_rate_reaches_the_user_with_its_inputs():
    with pytest.raises(KeyError, match=r"(?s)time t = .* in holding_cost_rate.*order_cost = 8"):
        from_rates(lambda t, q: 100, lambda t, q: {}["h"], order_cost=8).solve()


class Everything(HorizonModel):
    makes: float

    def demand_rate(self, t, stock):
        return 100 + 20 * t + 0.2 * stock

    def decay_rate(self, t):
        return 0.1 + 0.05 * t

    def holding_cost_rate(self, t, stock):
        return (2 + t) * stock

    def production_rate(self, t, stock):
        return self.makes + 10 * t - 0.1 * stock

    def backlog_fraction(self, wait):
        return exp(-wait)

    def revenue_rate(self, t, sales):
        return 30 * sales

    def other_cost_rates(self, t, stock, sales):
        return {"carbon": 0.1 * stock + 0.2 * sales + t}


class Broken(Everything):
    """A kink in demand, a jump in decay, and costs that begin and end; one kink is in the shortage."""

    def demand_rate(self, t, stock):
        return super().demand_rate(t, stock) * min(t / 0.3, 1, 2.7 - t)

    def decay_rate(self, t):
        return super().decay_rate(t) if t > 0.8 else 0

    def other_cost_rates(self, t, stock, sales):
        return {"earned": sales * (t - 1.1)} if t < 1.1 else {"paid": 3 * stock + 1}


class Levelled(Everything):
    """Demand has a kink at one stock level and a jump at another, and holding a kink at a third."""

    def demand_rate(self, t, stock):
        return 100 + 0.5 * max(stock, 30) + 20 * (stock > 70)

    def holding_cost_rate(self, t, stock):
        return stock + 3 * max(stock - 50, 0)


@pytest.mark.parametrize("kind", [Everything, Broken, Levelled])
@pytest.mark.parametrize("makes", [300, float("inf")])
def test_every_rate_at_once_against_scipy(kind, makes):
    prices = {"unit_cost": 5, "spoilage_cost": 1, "backlog_cost": 4, "lost_sale_cost": 3}
    model = kind(makes=makes, order_cost=80, discount_rate=0.2, **prices)
    found = model.evaluate(cycle=2, stockout=1.5)
    expected = by_scipy(model, 1.5, 2, breaks=[0.3, 0.8, 1.1, 1.7])
    assert (found.quantity, found.cost, found.revenue) == approx(expected, rel=1e-9)


def test_growing_demand_against_quadrature():
    def stock(t):
        return quad(lambda u: 100 * (1 + 0.1 * u) * exp(0.01 * (u - t)), t, 0.7)[0]

    waiting = quad(lambda t: 100 * (1 + 0.1 * t) * (1 - t), 0.7, 1)[0]
    expected = 200 + (5 + 20 * 0.01) * quad(stock, 0, 0.7)[0] + 15 * waiting
    assert GROWING.evaluate(cycle=1, stockout=0.7).cost == approx(expected, rel=1e-12)


def test_production_that_cannot_clear_the_backlog_is_named():
    model = from_rates(
        lambda t, q: 10, lambda t, q: q, production=lambda t, q: 30 if q else 5, order_cost=1, backlog_cost=1
    )
    with pytest.raises(ValueError, match="cannot clear the backlog"):
        model.evaluate(cycle=2, stockout=1)
    assert as_rates(replace(PERISHABLE, production_rate=1700, backlog_cost=5)).solve().cost == approx(
        77.530217
    )


def test_a_plant_that_makes_nothing_is_refused_in_the_models_own_words():
    model = from_rates(
        lambda t, q: 1000, lambda t, q: 2 * q, lambda t: 0.1, production=lambda t, q: 0, order_cost=200
    )
    for cycle in (1, 340942.971):
        with pytest.raises(ValueError, match="production_rate falls short of demand_rate"):
            model.evaluate(cycle=cycle)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_number_of_full_trucks(seed):
    K, truck, capacity = np.random.default_rng(seed).uniform([20, 20, 30], [300, 200, 150])

    class Trucked(RateModel):
        def demand_rate(self, t, stock):
            return 1000

        def holding_cost_rate(self, t, stock):
            return 2 * stock

        def other_order_costs(self, quantity):
            return {"freight": truck * np.ceil(quantity / capacity)}

    trucks = np.arange(1, 60)
    unbound = np.sqrt(1000 * (K + truck * trucks))  # the classical quantity, for so many trucks
    Q = np.minimum(unbound, trucks * capacity)
    assert Trucked(order_cost=K).solve().cost == approx(np.min((K + truck * trucks) * 1000 / Q + Q), rel=1e-8)


@pytest.mark.parametrize("start", [0.5, 0.58, 0.66, 0.75])
def test_a_lull_in_demand_against_a_scan(start):
    model = from_rates(
        lambda t, q: 20 if start < t < 1.25 * start else 1000, lambda t, q: 2 * q, order_cost=190
    )
    T = np.append(np.linspace(0.3, 1.2, 90001), 1.25 * start)
    costs = (190 + 1000 * T**2 - 980 * (np.clip(T, start, 1.25 * start) ** 2 - start**2)) / T
    assert model.solve().cost == approx(costs.min(), rel=1e-8)


def test_a_search_tells_a_cycle_that_is_all_shortage_from_one_that_is_all_stock():
    evaluate = Steady(order_cost=8, backlog_cost=6).cached_evaluate({})
    assert [evaluate(cycle=1.0, stockout=s).cost for s in (1.0, 0.0)] == approx([1008, 3008])


def test_a_fuzzy_price_acts_as_its_mean_only_if_no_rate_reads_it():
    class Squared(Steady):
        holding_cost_rate = "unit_cost^2 * stock"

    plain = FuzzyModel(Steady(order_cost=8), order_cost="2~8~44", unit_cost="0~1~2").solve()
    assert plain.cost == approx(1000 + sqrt(2 * 13 * 2000))
    # Under the graded mean's weights, the mean square of this unit cost is 1 + 1/6.
    squared = FuzzyModel(Squared(order_cost=8), unit_cost="0~1~2").solve()
    assert squared.cost == approx(1000 + sqrt(2 * 8 * 1000 * 7 / 6))
