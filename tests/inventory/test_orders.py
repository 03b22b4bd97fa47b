import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from fuzzyinv import plan_orders, price_orders

WEEK = {"demand": [30, 0, 42, 18, 25, 60, 12, 33], "order_cost": 40, "holding_cost": 0.2, "decay": 0.1}


@pytest.mark.parametrize(
    ("inputs", "cost"),
    [
        ({"demand": [90, 120, 80, 70], "order_cost": 500, "holding_cost": 2}, 1380),  # from stockpyl's tests
        ({"demand": [0] * 5 + [7], "order_cost": [110, 108, 110, 120, 125, 134], "holding_cost": 1}, 131),
        (WEEK | {"spoilage_cost": 2}, 185.612255),
        (WEEK | {"spoilage_cost": 2, "shelf_life": 2}, 207.882738),
        (WEEK | {"demand": [0, 0, 0]}, 0),
        (WEEK | {"demand": []}, 0),
    ],
)
def test_known_plans(inputs, cost):
    assert plan_orders(**inputs).total_cost == pytest.approx(cost)


def brute_force(demand, order_cost, holding_cost, decay, spoilage_cost, shelf_life, initial_stock):
    """Every set of order periods, with each period's demand met from whichever order is cheapest."""
    kept, fixed, unmet = math.exp(-decay), 0, []
    for t, wanted in enumerate(demand):
        unmet.append(max(wanted - initial_stock, 0))
        left = max(initial_stock - wanted, 0)
        initial_stock = left * kept * (t + 1 < shelf_life)
        fixed += holding_cost[t] * left + spoilage_cost * (left - initial_stock)

    def unit(i, t):
        return sum((holding_cost[k] + spoilage_cost * (1 - kept)) / kept ** (t - k) for k in range(i, t))

    def cost(times):
        options = (
            [d * unit(i, t) for i in times if 0 <= t - i < shelf_life] for t, d in enumerate(unmet) if d
        )
        return sum(order_cost[i] for i in times) + sum(min(found, default=math.inf) for found in options)

    periods = range(len(demand))
    return fixed + min(cost(c) for n in range(len(demand) + 1) for c in itertools.combinations(periods, n))


def test_against_brute_force():
    random, refused = np.random.default_rng(0), 0
    for _ in range(300):
        n = random.integers(1, 8)
        inputs = {
            "demand": random.integers(0, 50, n) * (random.random(n) < 0.75),
            "order_cost": np.where(random.random(n) < 0.15, np.inf, random.uniform(0, 80, n)),
            "holding_cost": random.uniform(0, 1, n),
            "decay": random.choice([0, 0.05, 0.7]),
            "spoilage_cost": random.uniform(0, 3),
            "shelf_life": random.choice([1, 2, 4, np.inf]),
            "initial_stock": random.choice([0, 20, 150]),
        }
        if (least := brute_force(**inputs)) == math.inf:
            refused += 1
            with pytest.raises(ValueError, match="no delivery can reach"):
                plan_orders(**inputs)
        else:
            plan = plan_orders(**inputs)
            assert plan.total_cost == pytest.approx(least) and (plan.quantities > 0).all()
            assert price_orders(times=plan.times, **inputs).total_cost == pytest.approx(least)
    assert 0 < refused < 100


def test_the_quantities_are_the_least_that_meet_demand():
    plan, t = plan_orders(**WEEK), np.arange(8)
    age = t[:, None] - t
    survives = np.where(age >= 0, np.exp(-0.1 * age), 0)
    least = linprog(np.ones(len(plan.times)), -survives[:, plan.times], -survives @ WEEK["demand"])
    assert plan.quantities == pytest.approx(least.x)


def test_rounding_in_the_initial_stock_calls_for_no_order():
    assert plan_orders([0.1, 0.2], order_cost=1, holding_cost=0, initial_stock=0.3).times.size == 0


def test_a_long_series_with_strong_decay_does_not_overflow():
    assert plan_orders([5] * 3000, order_cost=10, holding_cost=1, decay=3).total_cost == 30_000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [1, -2]}, "demand is -2 at index 1"),
        ({"demand": 5}, "one for each period"),
        ({"order_cost": [1, 2]}, "order_cost has 2 values, and demand has 8"),
        ({"decay": [0.1] * 8}, "decay must be one number"),
        ({"shelf_life": 0}, "shelf_life is 0"),
        ({"order_cost": [1] + [np.inf] * 7, "shelf_life": 3}, "demand of 18 at index 3"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        plan_orders(**WEEK | change)


@pytest.mark.parametrize(
    ("times", "message"), [([2], "meets the demand at index 0"), ([0, 0], "rising"), ([0, 8], "times is 8")]
)
def test_pricing_refuses_times_that_cannot_be_followed(times, message):
    with pytest.raises(ValueError, match=message):
        price_orders(times=times, **WEEK)
