"""The units of a cycle, its peaks and the two parts of its shortage cost, and the phases that give them."""

from math import exp, log, pi

import numpy as np
import pytest
from examples import PERISHABLE, from_rates
from pytest import approx
from stated import GROCER, SUMMER

from fuzzyinv import RateModel, stock_balance
from fuzzyinv.rates import phases, stretches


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


def test_stock_balance_needs_rates():
    with pytest.raises(ValueError, match="units of a RateModel, not of Perishable"):
        stock_balance(PERISHABLE, PERISHABLE.solve())


class Impatient(RateModel):
    demand_rate = "100"
    holding_cost_rate = "stock"
    decay_rate = "0.5"
    backlog_fraction = "1 / (1 + 2*wait)"


def test_a_policy_has_its_units_and_the_two_parts_of_its_shortage():
    policy = Impatient(order_cost=1, backlog_cost=3, lost_sale_cost=7).evaluate(cycle=2, stockout=1.5)
    first, waiting = 200 * (exp(0.75) - 1), 50 * log(2)
    assert (policy.peak_stock, policy.peak_backlog) == approx((first, waiting))
    assert (policy.sold, policy.spoiled, policy.lost) == approx((150 + waiting, first - 150, 50 - waiting))
    # Of the demand with a wait of w, 2w/(1 + 2w) is lost; the rest waits for w, which is half as much.
    assert (policy.backlog, policy.lost_sales) == approx((3 * policy.lost / 2 / 2, 7 * policy.lost / 2))
    assert policy.backlog + policy.lost_sales == approx(policy.shortage)
    assert "sold" not in policy.summary()


def test_a_constraint_may_read_the_peak():
    class Cramped(RateModel):
        demand_rate = "100"
        holding_cost_rate = "stock"
        production_rate = "300"

        def constraints(self, policy):
            return [20 - policy.peak_stock]

    assert Cramped(order_cost=50).solve().quantity == approx(30)


def test_the_peak_may_come_before_production_stops_or_after_the_order():
    class Tiring(RateModel):
        demand_rate = "100"
        holding_cost_rate = "stock"
        production_rate = "100 + 50 * cos(t)"

    class Growing(RateModel):
        demand_rate = "200 * t"
        holding_cost_rate = "stock"
        amelioration_rate = "1"

    policy = Tiring(order_cost=1).evaluate(cycle=3)
    assert policy.stop > pi / 2 and policy.peak_stock == approx(50)
    t = np.linspace(0, 2, 20001)
    stock = 200 * (t + 1 - 3 * np.exp(t - 2))
    assert Growing(order_cost=1).evaluate(cycle=2).peak_stock == approx(stock.max(), rel=2e-6)


def test_a_schedule_counts_the_whole_horizon():
    best = SUMMER.solve()
    balance = stock_balance(SUMMER, best)
    assert balance.ordered == approx(best.quantities.sum()) == approx(best.sold + best.spoiled)
    assert best.sold + best.lost == approx(100 * (exp(1.2) - 1) / 0.3)
    assert best.peak_stock == approx(SUMMER.stock(best.times, best).max())
    assert best.peak_backlog == approx(-SUMMER.stock(best.times[1:] - 1e-9, best).min())
    assert best.backlog + best.lost_sales == approx(best.shortage)


def test_a_new_phase_reaches_the_costs_the_units_and_the_stock_curve(monkeypatch, request):
    """Production pauses from time 0.1 to 0.2, and the stock falls from 20 to 10 meanwhile."""
    build_up, *others = phases.PHASES
    pause = (
        build_up._replace(ends="pause"),
        phases.Phase("pause", "pause", "resume", known_at="pause", stocked=True, produces=False),
        build_up._replace(begins="resume", known_at="resume"),
    )
    monkeypatch.setattr(phases, "PHASES", (*pause, *others))
    stretches.stretches_of.cache_clear()
    request.addfinalizer(stretches.stretches_of.cache_clear)

    class Pausing(RateModel):
        demand_rate = "100"
        holding_cost_rate = "stock"
        production_rate = "300"

        @property
        def pause(self):
            return 0.1

        @property
        def resume(self):
            return 0.2

    model = Pausing(order_cost=1)
    policy = model.evaluate(cycle=0.9)
    times, stock = [0, 0.1, 0.2, 0.4, 0.9], [0, 20, 10, 50, 0]
    assert model.stock(times, policy) == approx(stock, abs=1e-6)
    assert (policy.stop, policy.holding) == approx((0.4, (1 + 1.5 + 6 + 12.5) / 0.9))
    assert stock_balance(model, policy)[["ordered", "sold", "peak_stock"]].tolist() == approx([90, 90, 50])
