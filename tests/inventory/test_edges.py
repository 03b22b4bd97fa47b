"""Zeros and infinities: every model gives an answer or a ValueError, and scalars agree with arrays."""

from math import inf

import numpy as np
import pytest
from pytest import approx

from fuzzyinv import (
    AgingCost,
    Choose,
    NoOptimumError,
    Perishable,
    Production,
    Seasonal,
    StockDependent,
    TwoWarehouse,
    plan_orders,
    price_orders,
)

DECAYING = {
    "demand": [0.5, 100],
    "order_cost": [8, 900],
    "holding_cost": [0, 0.2, 3],
    "decay": [0, 0.05, 4],
    "spoilage_cost": [0, 2],
}
CHOICES = {
    AgingCost: {"demand": [0, 0.5, 100, inf], "order_cost": [0, 8, 900], "holding_slope": [0, 0.2, 3]},
    Perishable: DECAYING
    | {
        "backlog_cost": [0, 5, inf, inf],
        "production_rate": [150, inf, inf],
        "shelf_life": [0.5, 40, inf, inf],
    },
    StockDependent: DECAYING
    | {"stock_elasticity": [0, 0.5, 0.9], "holding_power": [1, 2.5], "fresh_period": [0, 0.3, 50]},
    TwoWarehouse: DECAYING
    | {
        "capacity": [0, 20, 5000, inf],
        "rented_holding_cost": [0, 0.1, 4],
        "rented_decay": [0, 0.3],
        "growth": [0, 0.2],
        "rent": [0, 50],
    },
    Seasonal: DECAYING | {"demand": [0, 0.5, 100], "horizon": [0.1, 5], "trend": [-20, 0, 900]},
    Production: DECAYING
    | {
        "backlog_cost": [0, 5, inf],
        "rate_multiples": [(1.5, 3), (4, 1.1)],
        "switch_times": [(0.01,), (1,)],
        "growth": [0, 0.2],
        "decay_shape": [0.5, 1, 2],
    },
}


def draws(kind, count):
    random = np.random.default_rng(8)
    for _ in range(count):
        yield {name: values[random.integers(len(values))] for name, values in CHOICES[kind].items()}


def outcome(kind, fields, cycle):
    """The result's numbers, or the error. Any error but a ValueError fails the test."""
    try:
        model = kind(**fields)
        result = model.solve(cycle=cycle)
    except ValueError as error:
        assert "converge" not in str(error) and "nan" not in str(error), fields
        return error
    numbers = result.to_frame()
    assert np.isfinite(numbers.to_numpy()).all(), fields
    assert np.isfinite(model.stock(0.05, result)).all(), fields
    return numbers


@pytest.mark.parametrize("cycle", [None, 0.7])
@pytest.mark.parametrize(
    ("kind", "fixed"),
    [
        (AgingCost, {}),
        (Perishable, {}),
        (StockDependent, {"holding_basis": "stock"}),
        (StockDependent, {"holding_basis": "time"}),
        (TwoWarehouse, {}),
    ],
)
def test_scalars_and_arrays_agree(kind, fixed, cycle):
    solved, expected = [], []
    for fields in draws(kind, 120):
        alone = outcome(kind, fields | fixed, cycle)
        in_array = outcome(kind, {name: [value] for name, value in fields.items()} | fixed, cycle)
        assert type(in_array) is type(alone), fields
        if isinstance(alone, ValueError):
            assert str(in_array).replace(" at index 0", "") == str(alone)
        else:
            assert in_array.to_numpy() == approx(alone.to_numpy(), rel=1e-9), fields
            solved.append(fields)
            expected.append(alone.to_numpy()[0])
    assert len(solved) >= 20

    # Together, items with zeros and infinities take the same branches as those without.
    columns = {name: [fields[name] for fields in solved] for name in CHOICES[kind]}
    together = kind(**columns, **fixed).solve(cycle=cycle).to_frame()
    assert together.to_numpy() == approx(np.array(expected), rel=1e-7, abs=1e-10)


@pytest.mark.parametrize("cycle", [None, 3])
@pytest.mark.parametrize(("kind", "count"), [(Seasonal, 120), (Production, 30)])
def test_a_model_of_one_item_answers_or_refuses(kind, count, cycle):
    outcomes = [outcome(kind, fields, cycle) for fields in draws(kind, count)]
    assert sum(not isinstance(result, ValueError) for result in outcomes) >= count / 4


def test_free_stock_is_kept_for_its_shelf_life():
    policy = Perishable(demand=100, order_cost=8, holding_cost=0, shelf_life=0.5).solve()
    assert (policy.cycle, policy.cost) == approx((0.5, 16))


def test_with_free_backlog_no_stock_is_kept_however_fast_it_decays():
    policy = Perishable(demand=100, order_cost=8, holding_cost=1, decay=500, backlog_cost=0).solve(cycle=4)
    assert (policy.stockout, policy.cost) == (0, 2)


def test_a_season_whose_demand_starts_from_nothing():
    schedule = Seasonal(demand=0, trend=900, order_cost=9, holding_cost=2, horizon=1).solve()
    assert len(schedule.times) == 7
    assert schedule.total_cost == approx(125.260410, abs=5e-7)


def test_a_season_with_no_demand_at_all_is_refused():
    with pytest.raises(ValueError, match="demand is 0.*trend"):
        Seasonal(demand=0, order_cost=9, holding_cost=2, horizon=1)


@pytest.mark.parametrize(("shelf_life", "periods"), [(0.3 / 0.1, 3), (0.3 / (3 * 0.1), 1), (2.9, 2)])
def test_rounding_does_not_shorten_a_shelf_life(shelf_life, periods):
    costs = {"order_cost": 100, "holding_cost": 1, "shelf_life": shelf_life}
    times = list(range(0, 6, periods))
    assert plan_orders([1] * 6, **costs).times.tolist() == times
    assert price_orders([1] * 6, times, **costs).ordering == 100 * len(times)


@pytest.mark.parametrize(
    ("kind", "fields", "name"),
    [
        (Perishable, {}, "cycle"),
        (Perishable, {"backlog_cost": 3}, "cycle"),
        (Perishable, {"backlog_cost": 3}, "stockout"),
        (Production, {"backlog_cost": 3, "rate_multiples": (2,)}, "stop"),
        (Production, {"backlog_cost": 3, "rate_multiples": (2,)}, "cycle"),
        (TwoWarehouse, {"capacity": 10, "rented_holding_cost": 2}, "cycle"),
    ],
)
def test_a_range_in_a_subclass_of_a_built_in_model_is_obeyed(kind, fields, name):
    class Short(kind):
        decisions = {name: Choose(0, 0.2)}

    fields = {"demand": 100, "order_cost": 8, "holding_cost": 1, **fields}
    model = Short(**fields)
    best = model.solve()
    assert getattr(best, name) == approx(0.2)
    assert best.cost == approx(kind(**fields).solve(**{name: 0.2}).cost)
    assert model.evaluate(**model.decisions_of(best)).cost == approx(best.cost)


def test_a_plant_that_should_stop_at_its_last_switch_is_not_drawn_to_the_far_plateau():
    costs = {"order_cost": 4.6, "holding_cost": 0.08, "spoilage_cost": 0.49, "backlog_cost": inf}
    plant = {"rate_multiples": (2.76, 1.89, 1.37), "switch_times": (0.05, 0.18)}
    model = Production(demand=618, decay=1.2, decay_shape=1.9, **plant, **costs)
    scanned = [model.evaluate(stop=stop).cost for stop in np.geomspace(0.18, 1e4, 20)]
    assert model.solve().cost == approx(min(scanned))


def test_never_stopping_is_seen_to_pay_however_long_it_takes():
    costs = {"order_cost": 509, "holding_cost": 9.5, "spoilage_cost": 0.59, "backlog_cost": 0.1}
    model = Production(demand=6.9, decay=0.06, decay_shape=1.01, rate_multiples=(5,), **costs)
    with pytest.raises(NoOptimumError, match=f"never stopping production is cheapest, at {6.9 * 4 * 0.59:g}"):
        model.solve()
