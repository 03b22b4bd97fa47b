"""Each model against a numerical integration of its differential equation, near and far from the papers."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from examples import AGING, MODELS, PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES, as_rates, cost_of
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

from fuzzyinv import Perishable, StockDependent, TwoWarehouse
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import specs

DECAYS = [0, 1e-9, 0.3, 40]


def integrate(demand, decay, start, end, stock, holding=lambda t, q: q):
    """Stock at `end`, the integral of `holding` and the amount spoiled. Time may run backwards."""

    def slopes(t, y):
        q = max(y[0], 0)
        spoiling = q and decay(t) * q  # Weibull's rate may be infinite at 0, where there is no stock yet
        return [-demand(t, q) - spoiling, holding(t, q), spoiling]

    if start == end:
        return np.array([stock, 0, 0])
    q, held, spoiled = solve_ivp(slopes, (start, end), [stock, 0, 0], "DOP853", rtol=1e-12, atol=1e-14).y[
        :, -1
    ]
    return np.array([q, abs(held), abs(spoiled)])


def test_aging_cost():
    policy = AGING.evaluate(quantity=150)
    q, held, _ = integrate(lambda t, q: 500, lambda t: 0, 0, policy.cycle, 150, lambda t, q: 40 * t * q)
    assert (q, policy.cost) == approx((0, (400 + held) / policy.cycle), abs=1e-8)


@pytest.mark.parametrize("decay", DECAYS)
@pytest.mark.parametrize(
    ("basis", "power", "beta"), [("stock", 2.5, 0.3), ("time", 1.5, 0.6), ("time", 4, 0)]
)
def test_stock_dependent(decay, basis, power, beta):
    model = replace(STOCK, decay=decay, holding_basis=basis, holding_power=power, stock_elasticity=beta)
    rates, policy = as_rates(model), model.evaluate(quantity=9)
    q1, held, _ = integrate(rates.demand_rate, lambda t: 0, 0, 1, 9, rates.holding_cost_rate)
    q, more, spoiled = integrate(
        rates.demand_rate, lambda t: decay, 1, policy.cycle, q1, rates.holding_cost_rate
    )
    assert (q, model.stock(1, policy)) == approx((0, q1), abs=1e-8)
    assert policy.cost == approx((200 + held + more + 10 * spoiled) / policy.cycle, rel=1e-8)


@pytest.mark.parametrize("decay", DECAYS)
@pytest.mark.parametrize("trend", [150, -200])
def test_seasonal(decay, trend):
    model, times = replace(SEASON, decay=decay, trend=trend, horizon=1), [0, 0.2, 0.7]
    schedule = model.evaluate(times=times)
    cycles = [
        integrate(lambda t, q: 1000 + trend * t, lambda t: decay, b, a, 0) for a, b in pairwise([*times, 1])
    ]
    Q, held, spoiled = np.transpose(cycles)
    assert schedule.quantities == approx(Q, rel=1e-9)
    assert model.stock(times, schedule) == approx(Q, rel=1e-9)
    assert schedule.total_cost == approx(600 + 0.4 * held.sum() + 3 * spoiled.sum(), rel=1e-9)


@pytest.mark.parametrize(("x", "y"), [(0, 0), (1e-9, 0.3), (8, 0), (0.3, 4)])
def test_two_warehouse(x, y):
    model = replace(WAREHOUSES, rented_decay=x, decay=y, rent=7)
    policy = model.evaluate(cycle=1.5)
    t1 = policy.rented_until

    def demand(t, q):
        return 1000 * np.exp(0.1 * t)

    rented = integrate(demand, lambda t: x, t1, 0, 0)
    waiting = integrate(lambda t, q: 0, lambda t: y, 0, t1, 600)
    own = integrate(demand, lambda t: y, t1, 1.5, waiting[0])
    assert (own[0], policy.quantity) == approx((0, rented[0] + 600), rel=1e-9, abs=1e-7)
    assert model.stock(t1, policy, warehouse="own") == approx(waiting[0])
    assert model.stock(0, policy, warehouse="rented") == approx(policy.rented_quantity) == rented[0]
    cost = 507 + rented @ [0, 0.75, 0.5] + (waiting + own) @ [0, 0.4, 0.5]
    assert policy.cost == approx(cost / 1.5, rel=1e-9)


@pytest.mark.parametrize("decay", DECAYS)
@pytest.mark.parametrize("shape", [0.6, 1, 1.9])
def test_production(decay, shape):
    model = replace(PRODUCTION, decay=decay, decay_shape=shape)
    policy, rates = model.evaluate(stop=2, cycle=7), as_rates(model)
    edges, stock, totals = [0, 1, 2, policy.stockout], 0, 0
    for multiple, (start, end) in zip([1.9, 2.9, 0], pairwise(edges), strict=True):
        phase = integrate(
            lambda t, q, k=multiple: (1 - k) * rates.demand_rate(t, q), rates.decay_rate, start, end, stock
        )
        stock, totals = phase[0], totals + phase
        assert model.stock(end, policy) == approx(stock, rel=1e-8, abs=1e-7)
    short = integrate(lambda t, q: -rates.demand_rate(t, q), lambda t: 0, policy.stockout, policy.restart, 0)
    cleared = integrate(lambda t, q: 0.9 * rates.demand_rate(t, q), lambda t: 0, policy.restart, 7, short[0])
    assert cleared[0] == approx(0, abs=1e-7)
    assert policy.cost == approx((100 + totals @ [0, 0.1, 0.2] + 0.5 * (short + cleared)[1]) / 7, rel=1e-8)


@pytest.mark.parametrize("decay", DECAYS)
def test_perishable(decay):
    model = replace(PERISHABLE, decay=decay, backlog_cost=5)
    policy = model.evaluate(cycle=0.3, stockout=0.2)
    q, held, spoiled = integrate(lambda t, q: 1300, lambda t: decay, 0.2, 0, 0)
    assert model.stock([0, 0.25], policy) == approx([q, -65])
    assert policy.quantity == approx(q + 130)
    assert policy.cost == approx((8 + 0.225 * held + 0.75 * spoiled + 5 * 130 * 0.1 / 2) / 0.3, rel=1e-9)


def in_other_units(model, goods, time):
    """The same model, with a unit of goods counted as `goods` units and a unit of time as `time` units."""
    beta, n = getattr(model, "stock_elasticity", 0), getattr(model, "holding_power", 1)
    powers = {  # of goods and of time
        "demand": (1 - beta, -1),
        "holding_cost": (-n, -1),
        "decay": (0, -getattr(model, "decay_shape", 1)),
        "holding_slope": (-1, -2),
        "spoilage_cost": (-1, 0),
        "trend": (1, -2),
        "capacity": (1, 0),
        "production_rate": (1, -1),
        **dict.fromkeys(["backlog_cost", "rented_holding_cost"], (-1, -1)),
        **dict.fromkeys(["growth", "rented_decay"], (0, -1)),
        **dict.fromkeys(["fresh_period", "horizon", "switch_times"], (0, 1)),
    }
    scaled = {name: goods**a * time**b for name, (a, b) in powers.items() if name in specs(model)}
    return replace(model, **{name: np.multiply(getattr(model, name), k) for name, k in scaled.items()})


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("goods", "time"), [(1e-6, 1), (1e7, 1), (1, 8760), (1e-3, 1 / 8760)])
def test_units_do_not_matter(model, goods, time):
    per_time = 1 if model is SEASON else time
    assert cost_of(in_other_units(model, goods, time).solve()) * per_time == approx(
        cost_of(model.solve()), rel=1e-9
    )


def random_items(kind, count=300):
    rng = np.random.default_rng(3)

    def spread(low, high, zeros=0.0):
        return 10 ** rng.uniform(low, high, count) * (rng.uniform(size=count) >= zeros)

    inputs = {"demand": spread(-3, 9), "order_cost": spread(-1, 4), "holding_cost": spread(-3, 2)}
    inputs |= {"decay": spread(-12, 2, 0.2), "spoilage_cost": spread(-2, 2, 0.2)}
    if kind is Perishable:
        return kind(**inputs, shelf_life=np.inf)
    if kind is TwoWarehouse:
        own = Perishable(**inputs).solve().quantity * spread(-2, 1, 0.1)
        rented = {
            "rented_holding_cost": inputs["holding_cost"] * spread(-1, 1),
            "rented_decay": spread(-6, 1, 0.2),
        }
        return kind(**inputs, **rented, capacity=own, growth=spread(-6, 0, 0.3), rent=spread(-1, 3, 0.5))
    shape = {"stock_elasticity": rng.uniform(0, 0.9, count), "holding_power": rng.uniform(1, 10, count)}
    return StockDependent(**inputs, **shape, holding_basis=kind, fresh_period=spread(-4, 1, 0.3))


def cost_at(model, cycle, fallback):
    try:
        return model.solve(cycle=cycle).cost
    except ItemError as overflow:
        return np.where(overflow.bad, np.inf, model.solve(cycle=np.where(overflow.bad, fallback, cycle)).cost)


@pytest.mark.parametrize("kind", [Perishable, TwoWarehouse, "stock", "time"])
def test_no_other_cycle_beats_the_optimum_of_random_items(kind):
    model = random_items(kind)
    best = model.solve()
    for factor in [*np.geomspace(0.05, 4, 25), 0.999, 1.001]:
        assert (cost_at(model, factor * best.cycle, best.cycle) >= best.cost * (1 - 1e-10)).all()


@pytest.mark.parametrize("changes", [{}, {"trend": -200}, {"decay": 3}, {"demand": 1e-3, "trend": 300}])
def test_no_other_schedule_beats_the_seasonal_optimum(changes):
    model = replace(SEASON, order_cost=3000 * changes.get("decay", 0.05), **changes)
    best = model.solve()

    def cost(logs):
        ends = np.cumsum(np.exp(np.append(logs, 0)))
        return model.evaluate(times=np.append(0, ends[:-1]) * 5 / ends[-1]).total_cost

    found = [minimize(cost, np.zeros(len(best.times) + more - 1)).fun for more in (0, -1, 1)]
    assert found[0] == approx(best.total_cost, rel=1e-8)
    assert min(found[1:]) > best.total_cost


@pytest.mark.parametrize("changes", [{}, {"production_rate": 1700}, {"shelf_life": 0.05}])
def test_the_best_stockout_for_a_fixed_cycle(changes):
    model = replace(PERISHABLE, backlog_cost=5, **changes)
    stockouts = np.linspace(0, min(0.3, model.shelf_life), 20001)
    assert model.solve(cycle=0.3).cost == approx(
        model.evaluate(cycle=0.3, stockout=stockouts).cost.min(), rel=1e-8
    )
