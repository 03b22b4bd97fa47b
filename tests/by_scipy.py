"""One cycle of a `RateModel`, by SciPy's integrator alone. It must be told the breaks."""

from itertools import pairwise
from math import exp, expm1, inf

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def _solved(slopes, size, start, end, breaks):
    """The state against time, from zeros at `start`. Each span between breaks is a run of its own."""
    inner = [t for t in breaks if min(start, end) < t < max(start, end)]
    state, runs = np.zeros(size), []
    for a, b in pairwise(sorted([start, *inner, end], reverse=start > end)):
        low, high = min(a, b) + 1e-12 * abs(b - a), max(a, b) - 1e-12 * abs(b - a)

        def inside(t, y, low=low, high=high):
            return slopes(min(max(t, low), high), y)

        run = solve_ivp(inside, (a, b), state, "DOP853", rtol=1e-12, atol=1e-12, dense_output=True)
        state = run.y[:, -1]
        runs.append(run.sol)
    return lambda t: next(run for run in runs if run.t_min <= t <= run.t_max)(t)


def by_scipy(model, s, T, breaks=()):
    """The quantity, the cost and the revenue, as `model.evaluate(cycle=T, stockout=s)` should give them."""
    r, c = getattr(model, "discount_rate", 0), model.unit_cost

    def annuity(length):
        return -expm1(-r * length) / r if r else length

    def money(t, stock, sales, cost):
        cost += sum(model.other_cost_rates(t, stock, sales).values())
        return exp(-r * t) * cost, exp(-r * t) * model.revenue_rate(t, sales)

    def stocked(t, y, producing=False):
        stock = max(y[0], 1e-100)
        made = model.production_rate(t, stock) if producing else 0
        sales, spoiled = model.demand_rate(t, stock), model.decay_rate(t) * stock
        cost = model.holding_cost_rate(t, stock) + model.spoilage_cost * spoiled + c * made
        return [made - sales - spoiled, made, *money(t, stock, sales, cost)]

    def short(t, y):
        demand = model.demand_rate(t, 0)
        sales = demand * model.backlog_fraction(T - t)
        return [
            sales,
            *money(t, 0, sales, model.backlog_cost * y[0] + model.lost_sale_cost * (demand - sales)),
        ]

    def clearing(t, y):
        made = model.production_rate(t, 0)
        return [made, exp(-r * t) * made * (c - model.backlog_cost * annuity(T - t)), 0]

    drained = _solved(stocked, 4, s, 0, breaks)
    owed = _solved(short, 3, s, T, breaks)(T) if s < T else np.zeros(3)
    if model.production_rate(T / 2, 1) == inf:
        first, _, *back = drained(0)
        totals = np.array([first, c * (first + exp(-r * T) * owed[0]) - back[0], -back[1]]) + owed
    else:
        built = _solved(lambda t, y: stocked(t, y, True), 4, 0, s, breaks)
        stop = brentq(lambda t: built(t)[0] - drained(t)[0], 0, s, xtol=1e-14)
        totals = built(stop)[1:] - drained(stop)[1:] + owed
        if s < T:
            made = _solved(clearing, 3, T, s, breaks)
            totals[1] -= made(brentq(lambda t: made(t)[0] + owed[0], s, T, xtol=1e-14))[1]
    quantity, cost, revenue = totals
    cost += model.order_cost + sum(model.other_order_costs(quantity).values())
    return quantity, cost / annuity(T), revenue / annuity(T)
