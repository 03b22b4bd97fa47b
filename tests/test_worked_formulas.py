"""The worked formulas, against their special cases and against stock levels integrated numerically."""

import re
from math import sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize

from fuzzyinv import RateModel
from fuzzyinv.bundled import DOCS

PAGE = (DOCS / "worked-formulas.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def worked():
    """The page's functions and classes. tests/test_docs.py runs its examples."""
    names = {"RateModel": RateModel}
    for code in re.findall(r"(?ms)^(?:def|class) .*?\n\n\n", PAGE):
        exec(code, names)
    return names


def area(level, start, end, *kinks):
    return quad(level, start, end, points=kinks or None, limit=200)[0]


def test_each_special_case_is_what_its_formula_gives(worked):
    by_formula = minimize(lambda x: worked["short_first"](*x), [0.2, 0.3], method="Nelder-Mead").fun
    with_backlog = sqrt(2 * 100 * 1000 * 2 * 8 / (2 + 8))
    lot_for_lot = sqrt(2 * 1000 * (400 + 25) / (5 + 4 * 1000 / 3200))
    known = [with_backlog, sqrt(2 * 100 * 1000 / 2), with_backlog, by_formula, lot_for_lot]
    assert re.findall(r"([\d.]+)\n```", PAGE) == [f"{value:.2f}" for value in known]


def test_two_warehouses(worked):
    def cost_rate(t):
        stock = 400 - 1000 * t
        return 2 * np.clip(stock, 0, 150) + 3 * max(stock - 150, 0) + 8 * max(-stock, 0)

    assert worked["stores"](S=400, B=100) == approx((100 + area(cost_rate, 0, 0.5, 0.25, 0.4)) / 0.5)


def test_lots_with_defects(worked):
    held = area(lambda t: 500 - 1000 * t - (50 if t > 0.1 else 0), 0, 0.45, 0.1)
    assert worked["screened"](Q=500)["cost"] == approx((100 + 0.5 * 500 + 2 * held) / 0.45)


def test_a_cycle_that_starts_short(worked):
    def demanded(start, end):
        return area(lambda t: 1000 + 500 * t, start, end)

    waited, held = area(lambda t: demanded(0, t), 0, 0.15), area(lambda t: demanded(t, 0.6), 0.15, 0.6)
    assert worked["short_first"](f=0.25, T=0.6) == approx((100 + 8 * waited + 2 * held) / 0.6)


def test_a_vendor_with_a_buyer(worked):
    shipped = 100 / 3200 + 0.1 * np.arange(3)  # the first lot leaves as soon as it is made

    def vendor(t):
        return min(3200 * t, 300) - 100 * np.sum(shipped <= t)

    held = area(vendor, 0, shipped[-1], *shipped[:-1], 300 / 3200)
    assert worked["joint"](Q=100, n=3) == approx((400 + 3 * 25 + 4 * held) / 0.3 + 5 * 100 / 2)


def test_rates_that_start_short_cost_what_the_formula_does(worked):
    """The model's clock starts at the delivery, so its stock lasts for the share 1 - f of the cycle."""
    model = worked["ShortFirst"](order_cost=100, backlog_cost=8)
    assert model.evaluate(cycle=0.6, stockout=0.45).cost == approx(worked["short_first"](f=0.25, T=0.6))
    least = minimize(lambda x: worked["short_first"](*x), [0.2, 0.3], method="Nelder-Mead", tol=1e-10)
    best = model.solve()
    assert (1 - best.stockout / best.cycle, best.cycle, best.cost) == approx((*least.x, least.fun))


def test_rates_that_start_short_with_decay(worked):
    """Integrated on the paper's clock: shortage until 0.15, and then stock that runs out at 0.6."""
    waited = area(lambda t: (1000 + 500 * t) * (0.15 - t), 0, 0.15)
    held = area(lambda t: area(lambda u: (1000 + 500 * u) * np.exp(0.3 * (u - t)), t, 0.6), 0.15, 0.6)
    model = worked["ShortFirst"](order_cost=100, backlog_cost=8, spoilage_cost=5, theta=0.3)
    expected = (100 + 8 * waited + (2 + 5 * 0.3) * held) / 0.6
    assert model.evaluate(cycle=0.6, stockout=0.45).cost == approx(expected)
