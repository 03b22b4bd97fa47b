"""What all models promise: validation, broadcasting, printing, and an error where there is no optimum."""

from dataclasses import replace

import numpy as np
import pytest
from examples import AGING, MODELS, PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES, cost_of
from pytest import approx

from fuzzyinv import NoOptimumError, Triangle
from fuzzyinv.models.result import PARTS


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("value", [0, -5, np.nan, np.inf, "0,03", None, True, Triangle(1, 2, 3)])
def test_a_bad_demand_is_named(model, value):
    if model is SEASON:
        model = replace(model, trend=0)  # with a rising trend, a demand of 0 is sound
    with pytest.raises(ValueError, match="demand is .*; it must be"):
        replace(model, demand=value)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (
            STOCK,
            {"stock_elasticity": [0.1, 1]},
            "stock_elasticity is 1 at index 1; it must be at least 0 and below 1",
        ),
        (STOCK, {"holding_basis": "age"}, "stock or time"),
        (STOCK, {"demand": [1, 2], "decay": [1, 2, 3]}, "do not broadcast"),
        (SEASON, {"trend": -201}, "demand turns negative"),
        (SEASON, {"demand": [1, 2]}, "one number for demand"),
        (PRODUCTION, {"rate_multiples": (0.9, 1.9)}, "rate_multiples is 0.9 at index 0"),
        (PRODUCTION, {"switch_times": ()}, "one entry more"),
        (PERISHABLE, {"production_rate": 1300}, "above demand"),
        (PERISHABLE, {"production_rate": 2000, "shelf_life": 1}, "only one of them"),
    ],
)
def test_bad_fields_are_named(model, changes, message):
    with pytest.raises(ValueError, match=message):
        replace(model, **changes)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: PERISHABLE.evaluate(cycle=1, stockout=0.5), "backlog_cost is inf"),
        (lambda: replace(PERISHABLE, shelf_life=0.1).solve(cycle=1), "shelf_life"),
        (lambda: PERISHABLE.evaluate(cycle=1e4), "overflows"),
        (lambda: PRODUCTION.evaluate(stop=0.5, cycle=7), "switch_times"),
        (lambda: PRODUCTION.evaluate(stop=6, cycle=7), "after the cycle ends"),
        (lambda: SEASON.evaluate(times=[0, 3, 2]), "before the next"),
        (lambda: replace(SEASON, order_cost=1e-9).solve(), "more than 10,000 orders"),
        (lambda: AGING.solve(cycle=-1), "cycle is -1"),
    ],
)
def test_impossible_decisions_are_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (replace(STOCK, holding_cost=0, decay=0), "costs nothing"),
        (replace(PERISHABLE, backlog_cost=0), "backlog_cost is 0"),
        (replace(PERISHABLE, production_rate=1301), "never stopping production is cheapest, at 0.8625 "),
        (replace(WAREHOUSES, rented_holding_cost=0, rented_decay=0), "rented storage costs nothing"),
        (replace(PRODUCTION, growth=0, decay=5, decay_shape=1, order_cost=1e4), "never stopping"),
        (
            replace(PRODUCTION, growth=0, decay=0.01, decay_shape=3, spoilage_cost=0.01),
            r"3\.8\d* per unit time.* against .* at the best local minimum",
        ),
    ],
)
def test_a_cost_that_keeps_falling_has_no_optimum(model, message):
    with pytest.raises(NoOptimumError, match=message):
        model.solve()


@pytest.mark.parametrize("model", [AGING, STOCK, WAREHOUSES, PERISHABLE])
def test_fields_broadcast(model):
    grid = replace(model, demand=[[100], [900]], order_cost=[5, 50, 500]).solve()
    assert grid.cost.shape == (2, 3) and len(grid.to_frame()) == 6
    assert grid.cost[1, 2] == approx(replace(model, demand=900, order_cost=500).solve().cost, rel=1e-12)


@pytest.mark.parametrize("model", MODELS)
def test_an_optimum_prices_again_and_prints_well(model):
    best = model.solve()
    assert cost_of(model.evaluate(**model.decisions_of(best))) == approx(cost_of(best), rel=1e-12)
    assert cost_of(best) == approx(sum(getattr(best, part, 0) for part in PARTS))
    assert len(repr(best)) < 200 and "<table" in best._repr_html_()
