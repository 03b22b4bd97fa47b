"""The peaks and the units of a built-in model's policy, against its stock curve and its costs."""

from dataclasses import replace

import numpy as np
import pytest
from examples import AGING, PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES, as_rates
from pytest import approx

from fuzzyinv import stock_balance

SHORT = replace(PERISHABLE, backlog_cost=5)
UNITS = ["peak_stock", "peak_backlog", "sold", "spoiled", "lost"]


@pytest.mark.parametrize(
    "model",
    [
        AGING,
        STOCK,
        PERISHABLE,
        SHORT,
        replace(SHORT, production_rate=3000),
        replace(SHORT, production_rate=3000, decay=0),
        replace(PRODUCTION, rate_multiples=(2,), switch_times=()),
    ],
)
def test_against_an_integration_of_the_rates(model):
    best, stated = model.solve(), as_rates(model)
    integrated = stock_balance(stated, stated.evaluate(cycle=best.cycle, stockout=best.stockout))
    assert [getattr(best, name) for name in UNITS] == approx(integrated[UNITS].tolist(), rel=1e-6, abs=1e-6)
    assert (best.backlog, best.lost_sales) == (best.shortage, 0)


def test_a_season_and_two_warehouses_sell_their_demand():
    season, stores = SEASON.solve(), WAREHOUSES.solve()
    assert (season.sold, season.spoiled) == approx((1000 * 5 + 150 * 5**2 / 2, season.spoilage / 3))
    assert season.peak_stock == approx(SEASON.stock(season.times, season).max())
    assert stores.sold == approx(1000 * np.expm1(0.1 * stores.cycle) / 0.1)
    assert stores.peak_stock == approx(stores.sold + stores.spoiled) == WAREHOUSES.stock(0, stores)


def test_fast_decay_brings_the_peak_before_production_stops():
    plant = replace(PRODUCTION, decay=0.5, decay_shape=2, growth=0)
    policy = plant.evaluate(stop=4)
    levels = plant.stock(np.linspace(0, 4, 201), policy)
    assert levels.max() > 1.5 * levels[-1]
    assert levels.max() <= policy.peak_stock == approx(levels.max(), rel=1e-4)


def test_each_item_of_an_array_has_its_own():
    best = replace(SHORT, backlog_cost=[5, np.inf]).solve()
    assert best.peak_backlog.tolist() == approx([SHORT.solve().peak_backlog, 0])
    assert best.lost.tolist() == [0, 0]
