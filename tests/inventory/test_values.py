"""Each model against published values, values computed outside this package, and classical limits."""

import math
from dataclasses import replace

import numpy as np
import pytest
from examples import AGING, PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES
from pytest import approx

from fuzzyinv import AgingCost, Perishable, Production, Seasonal, StockDependent, TwoWarehouse

EOQ = {"demand": 1300, "order_cost": 8, "holding_cost": 0.225}
TIME = replace(STOCK, holding_basis="time")

OPTIMA = [
    (AGING, {"quantity": 195.74338206, "cost": 1532.6188648, "cycle": 0.39148676}),
    (TIME, {"quantity": 16.73047394, "cycle": 6.56464739, "cost": 40.55958257}),
    (replace(TIME, holding_power=3), {"quantity": 8.72743276, "cycle": 4.80664789, "cost": 52.04335442}),
    (replace(TIME, holding_power=10, stock_elasticity=0.9), {"quantity": 0.0511523174, "cost": 34.23843065}),
    (STOCK, {"quantity": 9.57467615, "cycle": 5.02606850, "cost": 49.55055337}),
    (replace(SEASON, trend=1.5), {"total_cost": 2233.4681239}),
    (SEASON, {"total_cost": 2620.4080668}),
    (replace(SEASON, trend=75), {"total_cost": 2430.7593116}),
    (replace(SEASON, trend=1.5, holding_cost=3, spoilage_cost=0.4), {"total_cost": 5509.2752945}),
    (
        WAREHOUSES,
        {"cycle": 1.08476099, "rented_until": 0.56336402, "quantity": 1189.534723, "cost": 774.125826},
    ),
    (
        replace(WAREHOUSES, capacity=1200),
        {"cycle": 1.23690283, "rented_until": 0.17396379, "cost": 709.501653},
    ),
    (replace(WAREHOUSES, capacity=1200, rent=50), {"quantity": 1200, "rented_until": 0, "cost": 720.094709}),
    (replace(WAREHOUSES, capacity=2000), {"cycle": 1.34575538, "quantity": 1512.138007, "cost": 702.291257}),
    (PRODUCTION, {"stop": 1.43317144, "cycle": 3.32247811, "cost": 49.62224389}),
    (PERISHABLE, {"quantity": 112.858904, "cost": 194.681609}),
    (replace(PERISHABLE, backlog_cost=5, production_rate=1700), {"quantity": 282.257831, "cost": 77.530217}),
    (replace(PERISHABLE, shelf_life=0.05), {"quantity": 68.361097, "cost": 217.978919}),
    # From stockpyl's tests and documentation.
    (Perishable(**EOQ), {"quantity": 304.0467800264368, "cost": 68.41052550594827}),
    (Perishable(**EOQ, backlog_cost=5), {"quantity": 310.8125551589646, "cost": 66.92136355097325}),
    (Perishable(**EOQ, production_rate=1700), {"quantity": 626.8084945889684, "cost": 33.183979125298336}),
    # From the manual of R's Inventorymodel.
    (
        Perishable(demand=500, order_cost=600, holding_cost=9.6, backlog_cost=100, production_rate=600),
        {"quantity": 641.0928, "cost": 935.9019},
    ),
]


@pytest.mark.parametrize(("model", "expected"), OPTIMA)
def test_optimum(model, expected):
    policy = model.solve()
    assert {name: getattr(policy, name) for name in expected} == approx(expected, rel=1e-7)


def test_production_with_a_fixed_cycle():
    three = replace(PRODUCTION, rate_multiples=(1.9, 2.9, 3.9), switch_times=(1, 2))
    for model, expected in [(PRODUCTION, (3.08315049, 84.68109051)), (three, (2.78820663, 86.63515468))]:
        policy = model.solve(cycle=7)
        assert (policy.stop, policy.cost) == approx(expected, rel=1e-7)


def test_renting_breaks_even():
    policy = replace(WAREHOUSES, capacity=1200, rent=[13.15287, 13.15288]).solve()
    assert (policy.rented_until > 0).tolist() == [True, False]


@pytest.mark.parametrize("tiny", [0, 1e-12])
def test_classical_limits(tiny):
    inputs = {**EOQ, "decay": tiny}
    D, K, h = EOQ.values()
    cost = math.sqrt(2 * D * K * h)
    for model in (
        Perishable(**inputs),
        StockDependent(**inputs, stock_elasticity=tiny),
        StockDependent(**inputs, stock_elasticity=tiny, holding_basis="time"),
        TwoWarehouse(**inputs, capacity=100, rented_holding_cost=h, rented_decay=tiny, growth=tiny),
        TwoWarehouse(**inputs, capacity=np.inf, rented_holding_cost=9),
    ):
        assert (model.solve().quantity, model.solve().cost) == approx((cost / h, cost), rel=1e-9)
    horizon = 9 * cost / h / D
    assert Seasonal(**inputs, horizon=horizon, trend=tiny).solve().total_cost == approx(
        cost * horizon, rel=1e-9
    )
    epq = Production(**inputs, backlog_cost=5, rate_multiples=(1.5,), growth=tiny).solve()
    assert epq.cost == approx(cost * math.sqrt((1 - 1 / 1.5) * 5 / (5 + h)), rel=1e-9)


def test_stock_dependent_contains_aging_cost():
    model = StockDependent(**EOQ, stock_elasticity=0, holding_power=2, holding_basis="time")
    aging = AgingCost(demand=1300, order_cost=8, holding_slope=2 * 0.225)
    assert model.solve().cost == approx(aging.solve().cost, rel=1e-10)
