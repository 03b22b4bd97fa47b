"""Short pulses in a rate, which can lie between the points of an integration."""

from math import floor

import numpy as np
import pytest
from by_scipy import by_scipy
from examples import from_rates
from pytest import approx

from fuzzyinv import Choose, FuzzyModel, HorizonModel, RateModel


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


@pytest.mark.parametrize("seed", range(6))
def test_a_day_in_a_year_against_every_number_of_equal_cycles(seed):
    first, extra, order_cost = np.random.default_rng(seed).uniform([0, -10, 30], [364, 300, 900])
    model = Promotion(
        first=first, days=1, extra=extra, order_cost=order_cost, unit_cost=5, horizon=365, equal_cycles=True
    )
    costs = [model.by_hand(*365 / n * (np.arange(n) + [[0], [1]])).sum() for n in range(1, 40)]
    assert model.evaluate(times=[0]).total_cost == approx(costs[0], rel=1e-10)
    assert model.solve().total_cost == approx(min(costs), rel=1e-10)


@pytest.mark.parametrize("seed", range(2))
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


@pytest.mark.parametrize("seed", range(6))
def test_a_day_in_a_long_cycle_against_a_scan(seed):
    first, extra, order_cost = np.random.default_rng(seed).uniform([1, -10, 300], [364, 200, 1300])
    model = Promotion(first=first, days=1, extra=extra, order_cost=order_cost, unit_cost=0.3)
    T = np.append(np.linspace(1, 2000, 200_001), [first, first + 1])
    assert model.solve().cost == approx(np.min(model.by_hand(0, T) / T), rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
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


def year_with(extra, **inputs):
    """Demand is 1 a day, and `extra(t)` more."""
    return from_rates(lambda t, stock: 1 + extra(t), lambda t, stock: 0.01 * stock, order_cost=50, **inputs)


@pytest.mark.parametrize("day", [0, 37, 100, 211.3, 364])
@pytest.mark.parametrize("length", [0.5, 1 / 24, 1e-4])
def test_a_pulse_that_is_written_with_comparisons_counts_however_short_it_is(day, length):
    model = year_with(lambda t: 100 / length * (day <= t < day + length), backlog_cost=1)
    assert model.evaluate(cycle=365, stockout=200).quantity == approx(465)


@pytest.mark.parametrize(
    "extra",
    [
        lambda t: 1e4 * (abs(t - 100) < 0.005),
        lambda t: 1e4 * (np.float64(2400) < 24 * t < np.float64(2400.24)),
        lambda t: 1e4 * max(0, 1 - abs(100 - t) / 0.01),
        lambda t: 2000 * (t % 73 > 72.99),
        lambda t: 200 * (floor(2 * t) == 200),  # no comparison of t, but half a day
    ],
)
def test_other_ways_to_write_a_pulse(extra):
    assert year_with(extra).evaluate(cycle=365).quantity == approx(465)


def test_a_pulse_of_an_hour_counts_in_a_search_and_in_a_fuzzy_cost():
    class Rush(RateModel):
        demand_rate = "1 + (2400 if day <= t < day + 1/24 else 0)"
        holding_cost_rate = "0.01 * stock"

    # It adds 100 units that are held until it ends, so the best cycle ends as it begins.
    model = Rush(day=90, order_cost=50)
    assert model.solve().cost == approx(50 / 90 + 0.45)
    cost = FuzzyModel(model, day="70~80~90").cost(model.evaluate(cycle=100))
    assert cost.support == approx((1.7 + 0.01 / 48, 1.9 + 0.01 / 48))
    season = Promotion(first=100.3, days=1 / 24, extra=2400, order_cost=30, horizon=365, equal_cycles=True)
    assert season.solve().quantities.sum() == approx(3750)


def test_a_result_that_a_closer_look_contradicts_is_not_returned():
    class Tabled(Promotion):
        def demand_rate(self, t, stock):
            return 10 + self.extra * (floor((t - self.first) / self.days) == 0)

    class Finer(Tabled):
        probe_fineness = 4

    inputs = {"first": 100.03, "days": 0.1, "extra": 500, "order_cost": 900}
    with pytest.raises(ValueError, match="too short for the search to see. Put probe_fineness = 4"):
        Tabled(**inputs).solve(cycle=Choose(290, 310))
    T = np.linspace(290, 310, 20001)
    model = Finer(**inputs)
    assert model.solve(cycle=Choose(290, 310)).cost == approx(np.min(model.by_hand(0, T) / T), rel=1e-9)
