"""Pulses, rates that read their cycle, growth, singular rates, and what students write by mistake."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, factorial, inf, sqrt

import numpy as np
import pytest
from by_scipy import by_scipy
from examples import PERISHABLE, from_rates
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from stated import GROCER, SUMMER

from fuzzyinv import Choose, FuzzyModel, HorizonModel, NoOptimumError, RateModel, stock_balance


class Base(RateModel):
    def demand_rate(self, t, stock):
        return 100

    def holding_cost_rate(self, t, stock):
        return stock


@dataclass(frozen=True, kw_only=True)
class Promotion(HorizonModel):
    """Demand is 10, and `extra` more for some `days` from the `first`."""

    first: float
    days: float
    extra: float = 100

    def demand_rate(self, t, stock):
        return 10 + self.extra * (self.first <= self.start + t < self.first + self.days)

    def holding_cost_rate(self, t, stock):
        return 0.002 * stock

    def by_hand(self, start, end):
        """The cost of the cycles from `start` to `end`."""
        low, high = (np.clip(day, start, end) - start for day in (self.first, self.first + self.days))
        units = 10 * (end - start) + self.extra * (high - low)
        held = 5 * (end - start) ** 2 + self.extra * (high**2 - low**2) / 2
        return self.order_cost + self.unit_cost * units + 0.002 * held


def test_a_promotion_of_three_days_in_a_year():
    best = Promotion(first=100, days=3, order_cost=30, unit_cost=5, horizon=365, equal_cycles=True).solve()
    assert (best.orders, best.quantities.sum(), best.total_cost) == approx((8, 3950, 20162.68), abs=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_a_day_in_a_year_against_every_number_of_equal_cycles(seed):
    first, extra, order_cost = np.random.default_rng(seed).uniform([0, -10, 30], [364, 300, 900])
    model = Promotion(
        first=first, days=1, extra=extra, order_cost=order_cost, unit_cost=5, horizon=365, equal_cycles=True
    )
    costs = [model.by_hand(*365 / n * (np.arange(n) + [[0], [1]])).sum() for n in range(1, 40)]
    assert model.evaluate(times=[0]).total_cost == approx(costs[0], rel=1e-10)
    assert model.solve().total_cost == approx(min(costs), rel=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_a_promotion_against_every_schedule_in_whole_days(seed):
    first, days = np.random.default_rng(seed).integers([5, 1], [360, 4]).tolist()
    model = Promotion(first=first, days=days, extra=400, order_cost=150, unit_cost=5, horizon=365)
    least = [0.0]
    for end in range(1, 366):
        least.append(np.min(least + model.by_hand(np.arange(end), end)))
    best = model.solve()
    assert best.total_cost == approx(
        model.by_hand(best.times, np.append(best.times[1:], 365)).sum(), rel=1e-9
    )
    assert least[-1] - 0.05 <= best.total_cost <= least[-1] + 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_a_day_in_a_long_cycle_against_a_scan(seed):
    first, extra, order_cost = np.random.default_rng(seed).uniform([1, -10, 300], [364, 200, 1300])
    model = Promotion(first=first, days=1, extra=extra, order_cost=order_cost, unit_cost=0.3)
    T = np.append(np.linspace(1, 2000, 200_001), [first, first + 1])
    assert model.solve().cost == approx(np.min(model.by_hand(0, T) / T), rel=1e-8)


@pytest.mark.parametrize("seed", range(16))
def test_pulses_and_breaks_in_any_rate_against_scipy(seed):
    random = np.random.default_rng(seed)
    starts, lengths = random.uniform(0, 0.95, 5), 10 ** random.uniform(-2.5, -0.5, 5)

    def during(k, t):
        return starts[k] < t < starts[k] + lengths[k]

    model = from_rates(
        lambda t, q: 100 + 50 * during(0, t) + 30 * abs(t - starts[4]) + 0.2 * q,
        lambda t, q: q * (1 + 9 * during(1, t)),
        lambda t: 0.1 + 2 * during(2, t),
        (lambda t, q: 400 + 300 * during(3, t)) if seed % 2 else None,
        lambda wait: 1 / (1 + wait),
        order_cost=10,
        unit_cost=2,
        spoilage_cost=3,
        backlog_cost=4,
    )
    s = random.uniform(0.3, 1)
    found, expected = model.evaluate(cycle=1, stockout=s), by_scipy(model, s, 1, [*starts, *starts + lengths])
    assert (found.quantity, found.cost) == approx(expected[:2], rel=1e-9)


def test_a_result_that_a_closer_look_contradicts_is_not_returned():
    class Finer(Promotion):
        probe_fineness = 4

    inputs = {"first": 100.03, "days": 0.1, "extra": 500, "order_cost": 900}
    with pytest.raises(ValueError, match="too short for the search to see. Put probe_fineness = 4"):
        Promotion(**inputs).solve(cycle=Choose(290, 310))
    T = np.linspace(290, 310, 20001)
    model = Finer(**inputs)
    assert model.solve(cycle=Choose(290, 310)).cost == approx(np.min(model.by_hand(0, T) / T), rel=1e-9)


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
    @dataclass(frozen=True, kw_only=True)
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


def test_stock_balance():
    rates = (lambda t, q: 100, lambda t, q: q, lambda t: 0.5)
    model = from_rates(*rates, waiting=lambda wait: 1 / (1 + 2 * wait), order_cost=1, backlog_cost=1)
    assert stock_balance(model, model.evaluate(cycle=1, stockout=0.6)).to_dict() == approx(
        {
            "ordered": 99.3611,
            "grown": 0,
            "sold": 89.3893,
            "spoiled": 9.9718,
            "lost": 10.6107,
            "peak_stock": 69.9718,
            "peak_backlog": 29.3893,
        },
        abs=5e-5,
    )


def test_stock_balance_with_production_and_with_chosen_fields():
    model = from_rates(
        lambda t, q: 100, lambda t, q: q, production=lambda t, q: 300, order_cost=1, backlog_cost=1
    )
    balance = stock_balance(model, model.evaluate(cycle=1, stockout=0.7))
    assert (balance.ordered, balance.peak_stock, balance.peak_backlog) == approx((100, 140 / 3, 20), rel=1e-8)
    balance = stock_balance(GROCER, GROCER.evaluate(cycle=2, stockout=1.5, price=30, cooling=0))
    assert (balance.sold + balance.lost, balance.ordered) == approx((160, balance.sold + balance.spoiled))


@pytest.mark.parametrize("model", [PERISHABLE, SUMMER])
def test_stock_balance_needs_a_repeating_cycle_of_rates(model):
    with pytest.raises(ValueError, match="repeating cycle of a RateModel"):
        stock_balance(model, PERISHABLE.solve())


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
