from dataclasses import asdict, replace
from itertools import count
from math import cos, exp, inf, pi

import numpy as np
import pytest
from examples import SEASON
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar
from stated import SUMMER, Summer

from fuzzyinv import Choose, FuzzyModel, HorizonModel, Perishable, Seasonal


class Linear(HorizonModel):
    demand: float = 1000
    trend: float = 0
    decay: float = 0
    holding_cost: float = 2
    makes: float = inf

    def demand_rate(self, t, stock):
        return self.demand + self.trend * (self.start + t)

    def decay_rate(self, t):
        return self.decay

    def holding_cost_rate(self, t, stock):
        return self.holding_cost * stock

    def production_rate(self, t, stock):
        return self.makes


class Limited(Linear):
    decisions = {"cycle": Choose(0, 0.3)}


def by_rates(season):
    return Linear(**asdict(season))


def test_present_value_with_no_horizon():
    best = Linear(decay=0.1, order_cost=200, unit_cost=20, discount_rate=0.1).solve()
    assert (best.cycle, best.cost) == approx((0.254922, 21569.193338), abs=1e-6)


@pytest.mark.parametrize("makes", [inf, 1700])
def test_with_no_discount_it_is_the_plain_model(makes):
    shared = {"decay": 2, "order_cost": 8, "spoilage_cost": 0.75, "backlog_cost": 5}
    plain = Perishable(demand=1000, holding_cost=2, production_rate=makes, **shared)
    assert Linear(makes=makes, **shared).solve().cost == approx(plain.solve().cost, rel=1e-9)


def test_each_flow_is_discounted_from_when_it_happens():
    """Production runs at four times the demand, until 1/4 and from 7/4. Stock is gone at 1."""
    r, level = 0.3, lambda t: np.interp(t, [0, 0.25, 1, 1.75, 2], [0, 750, 0, -750, 0])

    def worth(flow, a, b):
        return quad(
            lambda t: flow(t) * exp(-r * t), a, b, points=[p for p in (0.25, 1.75) if a < p < b] or None
        )[0]

    made = worth(lambda t: 4000, 0, 0.25) + worth(lambda t: 4000, 1.75, 2)
    value = 50 + 7 * made + 2 * worth(level, 0, 1) - 3 * worth(level, 1, 2)
    model = Linear(makes=4000, order_cost=50, unit_cost=7, backlog_cost=3, discount_rate=r)
    assert model.evaluate(cycle=2, stockout=1).cost == approx(value * r / (1 - exp(-2 * r)), rel=1e-10)
    last = replace(model, horizon=1).evaluate(times=[0]).total_cost
    both = replace(model, horizon=3).evaluate(times=[0, 2], stockouts=[1, 3])
    assert both.total_cost == approx(value + exp(-2 * r) * last, rel=1e-10)
    assert both.quantities == approx([1000, 2000])
    t = np.linspace(0, 2, 17)
    assert replace(model, horizon=3).stock(t, both) == approx(level(t), abs=1e-5)


@pytest.mark.parametrize(
    ("season", "expected"),
    [
        (Seasonal(demand=0, trend=900, order_cost=9, holding_cost=2, horizon=1), (7, 125.260410)),
        (SEASON, (7, 2620.408067)),
        (replace(SEASON, trend=-200, decay=0.5), None),
        (replace(SEASON, order_cost=1e5), None),
        (replace(SEASON, order_cost=10), None),
    ],
)
def test_it_agrees_with_seasonal(season, expected):
    best, closed = by_rates(season).solve(), season.solve()
    assert best.times == approx(closed.times, abs=1e-7) and best.quantities == approx(
        closed.quantities, rel=1e-6
    )
    assert (best.orders, best.total_cost) == approx(expected or (closed.orders, closed.total_cost), abs=1e-6)


@pytest.mark.parametrize(("equal", "cost"), [(False, 4458.898363), (True, 4510.165175)])
def test_all_at_once(equal, cost):
    best = replace(SUMMER, equal_cycles=equal).solve()
    assert (best.orders, best.total_cost) == approx((5, cost), abs=1e-6)
    assert best.stockouts[-1] == 4 and (best.stockouts[:-1] < best.times[1:]).all()
    assert SUMMER.evaluate(**SUMMER.decisions_of(best)).total_cost == approx(cost)


def test_orders_times_and_the_cycle_can_be_fixed():
    best = SUMMER.solve()
    assert SUMMER.solve(orders=3).orders == 3 and SUMMER.solve(orders=3).total_cost > best.total_cost
    assert SUMMER.solve(orders=Choose(range(7, 20))).at_bounds == ("orders",)
    assert SUMMER.solve(times=best.times).stockouts == approx(best.stockouts, rel=1e-6)
    assert SUMMER.solve(times=best.times, stockouts=best.stockouts).total_cost == approx(best.total_cost)
    assert SUMMER.solve(cycle=0.8).total_cost == approx(4510.165175)


@pytest.mark.parametrize(
    "rate",
    [lambda t: 10 + 1000 * np.sin(pi * t) ** 8, lambda t: 10 + 3e4 * np.exp(-(((t - 0.4) / 0.06) ** 2))],
)
def test_demand_with_peaks_against_every_schedule_on_a_fine_grid(rate):
    class Peaks(Linear):
        def demand_rate(self, t, stock):
            return rate(self.start + t)

    t = np.linspace(0, 2, 2001)
    middles = (t[1:] + t[:-1]) / 2
    demand = rate(middles) / 1000
    sold, moment = (np.cumsum([0, *values]) for values in (demand, demand * middles))
    least = [0.0]
    for j in range(1, len(t)):
        held = moment[j] - moment[:j] - t[:j] * (sold[j] - sold[:j])
        least.append(np.min(least + 2 * held) + 30)
    assert Peaks(order_cost=30, horizon=2).solve().total_cost == approx(least[-1], rel=2e-5)


def test_the_orders_before_a_peak_are_rightly_counted():
    class Fair(HorizonModel):
        demand_rate = "100 + 2000 * exp(-((start + t - 1.6614) / 0.0744)^2)"
        holding_cost_rate = "2 * stock"
        decay_rate = "0.3 if t > 0.1 else 0"

    model = Fair(order_cost=14.33, unit_cost=4, discount_rate=0.1, horizon=2.42)
    # With one more order before the peak there is another local minimum, only 0.02% dearer.
    five_before = model.evaluate(times=[0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.604, 1.674, 1.923, 2.172])
    assert model.solve().total_cost <= five_before.total_cost


def test_rounding_where_demand_touches_zero_does_not_stall_the_search():
    calls = count()

    class Swinging(Linear):
        def demand_rate(self, t, stock):
            assert next(calls) < 1e6
            return 844 * (1 + cos(2 * pi * (self.start + t)))

    def cost(x):
        def held(a, b):
            return quad(lambda t: (t - a) * 844 * (1 + cos(2 * pi * t)), a, b)[0]

        return 800 + 2 * (held(0, x) + held(x, 1))

    least = minimize_scalar(cost, bounds=(0.6, 1)).fun
    assert Swinging(order_cost=400, horizon=1).solve(orders=2).total_cost == approx(least)
    assert Swinging(order_cost=400, horizon=1).solve().total_cost <= least + 1e-6


class Priced(Summer):
    price: float

    def demand_rate(self, t, stock):
        return super().demand_rate(t, stock) * (2 - self.price / 15)

    def revenue_rate(self, t, sales):
        return self.price * sales

    def other_order_costs(self, quantity):
        return {"freight": 0.002 * quantity**2}


def test_a_price_and_freight_against_a_plain_optimiser():
    model = Priced(
        price=Choose(5, 30), order_cost=150, unit_cost=5, backlog_cost=6, discount_rate=0.08, horizon=2
    )
    best = model.solve()
    n = best.orders

    def loss(x):
        times = np.append(0, x[1:n])
        stockouts = np.append(times[:-1] + x[n:] * np.diff(times), 2)
        return -model.evaluate(price=x[0], times=times, stockouts=stockouts).total_profit

    start = [17, *np.linspace(0, 2, n + 1)[1:-1], *[0.8] * (n - 1)]
    bounds = [(15, 20), *((x - 0.4, 1.25 * x) for x in start[1:])]
    found = minimize(loss, start, method="SLSQP", bounds=bounds, tol=1e-12)
    assert (best.price, best.total_profit) == approx((found.x[0], -found.fun), rel=1e-5)
    assert best.total_profit >= -found.fun - 1e-7
    assert best.total_profit > max(model.solve(orders=k).total_profit for k in (n - 1, n + 1))


def test_a_constraint_calls_for_more_orders():
    class Cramped(Linear):
        def constraints(self, policy):
            return 260 - policy.quantities

    best = Cramped(demand=500, trend=1000, order_cost=500, horizon=1).solve()
    assert best.orders == 4 and best.quantities.max() == approx(260)


def test_a_fuzzy_rate_agrees_with_seasonal():
    season = replace(SEASON, order_cost=2500)
    found, closed = (FuzzyModel(model, decay="0~0.03~0.6").solve() for model in (by_rates(season), season))
    assert (found.orders, found.total_cost) == approx((closed.orders, closed.total_cost), rel=1e-8)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Linear(order_cost=1, discount_rate=-0.1), "with no horizon it must be at least 0"),
        (lambda: replace(SUMMER, equal_cycles="no"), "True or False"),
        (lambda: SUMMER.evaluate(cycle=1), "with a horizon, evaluate takes times"),
        (lambda: SUMMER.evaluate(times=[0, 2], stockouts=[1, 3]), "its cycle has no shortage"),
        (lambda: SUMMER.evaluate(times=[0, 2], stockouts=[3, 4]), "after the cycle ends"),
        (lambda: SUMMER.evaluate(times=[0, 2], stockouts=[1]), "one for each of the 2 orders"),
        (lambda: SUMMER.solve(orders=2.5), "whole numbers"),
        (lambda: SUMMER.solve(cycle=Choose(0, 1)), "give orders a Choose"),
        (lambda: replace(SUMMER, order_cost=1e-6).solve(), "500 orders or more"),
        (lambda: Linear(demand=-1, order_cost=1, horizon=1).solve(), "demand_rate gives -1"),
        (lambda: Limited(order_cost=1, horizon=1), "use solve.orders="),
        (lambda: FuzzyModel(SUMMER, horizon="3~4~5"), "cannot be fuzzy"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


class Rebated(HorizonModel):
    threshold: float

    def demand_rate(self, t, stock):
        return 1000 + 600 * cos(2 * pi * (self.start + t))

    def holding_cost_rate(self, t, stock):
        return 8 * stock

    def other_order_costs(self, quantity):
        return {"rebate": -0.3 * quantity if quantity >= self.threshold else 0}


def least_in_whole_units(model):
    """For each number of orders, the least cost of a year's plans whose orders are whole units."""
    calendar = np.linspace(0, 1, 20001)
    units = np.arange(1001)
    b = model.backlog_cost

    def time(sold):
        return np.interp(sold, 1000 * calendar + 300 / pi * np.sin(2 * pi * calendar), calendar)

    def area(t):
        """Under the units sold so far."""
        return 500 * t**2 - 150 / pi**2 * np.cos(2 * pi * t)

    least = np.full((len(units), 12), inf)
    least[0, 0] = 0
    for last in units[1:]:
        first, size = units[:last], last - units[:last]
        arrival = time(first + size * 8 / (8 + b) * (first > 0))
        cost = 8 * (last * (time(last) - arrival) - area(time(last)) + area(arrival))
        if b < inf:
            cost += b * (area(arrival) - area(time(first)) - first * (arrival - time(first)))
        cost += model.order_cost - 0.3 * size * (size >= model.threshold)
        least[last, 1:] = np.min(least[:last, :-1] + cost[:, None], axis=0)
    return least[-1]


@pytest.mark.parametrize(
    ("threshold", "backlog_cost", "orders"), [(160, inf, None), (400, 10, None), (230, inf, 3)]
)
def test_orders_on_a_price_break_against_every_plan_in_whole_units(threshold, backlog_cost, orders):
    model = Rebated(threshold=threshold, order_cost=100, horizon=1, backlog_cost=backlog_cost)
    by_count = least_in_whole_units(model)
    least = by_count[orders] if orders else by_count.min()
    best = model.solve(orders=orders)
    assert least - 0.01 < best.total_cost <= least + 1e-4
    assert not best.caveat


@pytest.mark.parametrize("threshold", [160, 190])
def test_equal_cycles_beside_a_price_break_against_every_number_of_them(threshold):
    model = Rebated(threshold=threshold, order_cost=20, horizon=1, equal_cycles=True)
    least = min(model.evaluate(times=np.arange(n) / n).total_cost for n in range(1, 40))
    assert model.solve().total_cost == approx(least)


def test_set_times_with_stock_outs_beside_a_price_break_are_not_passed_off_as_the_best():
    with pytest.warns(UserWarning, match="better schedule may exist"):
        best = Rebated(threshold=280, order_cost=60, horizon=0.3, backlog_cost=20).solve(cycle=0.15)
    assert "jumps with its size" in best.caveat


def test_beside_a_price_break_only_a_constraint_that_binds_gives_a_caveat():
    class Stored(HorizonModel):
        room: float
        demand_rate = "100"
        holding_cost_rate = "stock"
        other_order_costs = {"rebate": "-0.2 * quantity if quantity >= 65 else 0"}

        def constraints(self, policy):
            return [self.room - policy.peak_stock]

    roomy = Stored(room=200, order_cost=8, horizon=1).solve()
    assert (roomy.total_cost, roomy.caveat) == (approx(16 + (65**2 + 35**2) / 200 - 13), "")
    with pytest.warns(UserWarning, match="a constraint that binds"):
        assert Stored(room=80, order_cost=30, horizon=1).solve().peak_stock <= 80


def test_every_case_of_a_listed_field_gets_a_whole_search():
    class Supplied(HorizonModel):
        """In mid-season the suppliers rank by their numbers, but over the season the last is cheapest."""

        supplier: int
        demand_rate = "100"
        holding_cost_rate = "stock"
        other_cost_rates = {"fee": "supplier * (1 - 10 * (start + t - 1)^2)"}

    best = Supplied(supplier=Choose(range(14)), order_cost=8, horizon=2, equal_cycles=True).solve()
    assert (best.supplier, best.total_cost) == approx((13, 80 + 13 * (2 - 20 / 3)))


def test_a_constraint_that_does_not_bind_changes_nothing():
    class Roomy(Summer):
        def constraints(self, policy):
            return 1000 - policy.quantities

    assert Roomy(**asdict(SUMMER)).solve().total_cost == approx(4458.898363)


class Delivered(HorizonModel):
    demand_rate = "1000"
    holding_cost_rate = "2 * stock"
    other_order_costs = {
        "rebate": "-0.3 * quantity if quantity >= least else 0",
        "freight": "100 * ceil(quantity / 400)",
    }


def test_a_discount_for_a_full_lorry_is_refused_and_the_way_on_works():
    with pytest.raises(ValueError, match="an order of 400 is cheaper than any that is 1% larger or smaller"):
        Delivered(least=400, order_cost=20, horizon=1).solve()
    best = Delivered(least=396, order_cost=20, horizon=1).solve()
    assert sorted(best.quantities) == approx([208, 396, 396])
    assert best.total_cost == approx(3 * 120 + (208**2 + 2 * 396**2) / 1000 - 0.6 * 396)
