"""Races of the general search against the scripts that its users would otherwise write."""

import math
from collections.abc import Callable, Iterator, Sequence
from math import exp
from typing import Any

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import differential_evolution, minimize

from fuzzyinv import Choose, FuzzyModel, HorizonModel, RateModel, formula
from fuzzyinv.numerics.values import Values
from tools.bench.work import Race, gap, in_turns, timed

Rate = Callable[[float], float]


class Growing(RateModel):
    """Demand a(1 + bt), with full backlog."""

    a: float = 100
    b: float = 0.1
    theta: float = 0.01
    h: float = 5

    def demand_rate(self, t: float, stock: float) -> float:
        return self.a * (1 + self.b * t)

    def decay_rate(self, t: float) -> float:
        return self.theta

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return self.h * stock


class Grocer(RateModel):
    """A price and cooling to choose, with partial backlog."""

    price: Any
    cooling: Any

    def demand_rate(self, t: float, stock: float) -> float:
        return 200 - 4 * self.price

    def decay_rate(self, t: float) -> float:
        return 0.4 * exp(-0.02 * self.cooling)

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return stock

    def backlog_fraction(self, wait: float) -> float:
        return 1 / (1 + 0.5 * wait)

    def revenue_rate(self, t: float, sales: float) -> float:
        return self.price * sales

    def other_cost_rates(self, t: float, stock: float, sales: float) -> dict[str, float]:
        return {"energy": self.cooling}


class Summer(HorizonModel):
    """Growing demand, decay, partial backlog and discounting, all at once."""

    def demand_rate(self, t: float, stock: float) -> float:
        return 100 * exp(0.3 * (self.start + t))

    def decay_rate(self, t: float) -> float:
        return 0.1

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return 2 * stock

    def backlog_fraction(self, wait: float) -> float:
        return exp(-0.5 * wait)


def _growing() -> Growing:
    return Growing(order_cost=200, spoilage_cost=20, backlog_cost=15)


def the_grocer() -> Grocer:
    """The model by whose time others are judged."""
    price, cooling = Choose(20, 50), Choose(0, 500)
    return Grocer(
        price=price, cooling=cooling, order_cost=250, unit_cost=20, backlog_cost=5, lost_sale_cost=2
    )


def summer(order_cost: float = 150) -> Summer:
    """A season of four years. The cheaper an order, the more of them are best."""
    return Summer(
        order_cost=order_cost, unit_cost=5, backlog_cost=6, lost_sale_cost=12, discount_rate=0.08, horizon=4
    )


def _stock_phase(demand: Rate, theta: float, s: float) -> tuple[float, float]:
    """The script's way to the first stock, and to the area under the stock curve."""
    solved = solve_ivp(lambda t, y: [-demand(t) - theta * y[0], -y[0]], (s, 0), [0, 0], rtol=1e-9, atol=1e-9)
    return solved.y[0, -1], solved.y[1, -1]


def growing() -> Race:
    """The script has SciPy's defaults, which stop early and then polish."""

    def demand(t: float) -> float:
        return 100 * (1 + 0.1 * t)

    def cost(x: Sequence[float]) -> float:
        T, s = x[0], x[0] * x[1]
        area = _stock_phase(demand, 0.01, s)[1]
        return (200 + (5 + 20 * 0.01) * area + 15 * quad(lambda t: demand(t) * (T - t), s, T)[0]) / T

    (ours, best), (theirs, found) = in_turns(
        lambda: _growing().solve(), lambda: differential_evolution(cost, [(0.01, 5), (0.01, 1)], rng=1), 15
    )
    return Race(ours, theirs, gap(best.cost, found.fun, 1e-8))


def grocer_script() -> float:
    """The grocer's greatest profit, by SciPy alone. Its time is the unit of goals for the slowest calls."""

    def loss(x: Sequence[float]) -> float:
        price, cooling, T, s = x[0], x[1], x[2], x[2] * x[3]
        D = 200 - 4 * price
        first, area = _stock_phase(lambda t: D, 0.4 * exp(-0.02 * cooling), s)
        owed = quad(lambda t: D / (1 + 0.5 * (T - t)), s, T)[0]
        waited = quad(lambda t: D * (T - t) / (1 + 0.5 * (T - t)), s, T)[0]
        cost = 250 + 20 * (first + owed) + area + 5 * waited + 2 * (D * (T - s) - owed)
        return (cost - price * (D * s + owed)) / T + cooling

    bounds = [(20, 50), (0, 500), (0.01, 10), (0.01, 1)]
    return -differential_evolution(loss, bounds, rng=1).fun


def grocer() -> Race:
    """The script has SciPy's defaults here too."""
    (ours, best), (theirs, profit) = in_turns(lambda: the_grocer().solve(), grocer_script, 5)
    return Race(ours, theirs, gap(best.profit, profit, 1e-7))


def fuzzy(arithmetic: str) -> Race:
    """The times of a solve with six fuzzy inputs, and of the crisp one."""
    inputs = {"a": "60~100~140", "b": "0.06~0.1~0.14", "theta": "0.006~0.01~0.014", "h": "3~5~7"}
    inputs |= {"spoilage_cost": "16~20~24", "backlog_cost": "12~15~18"}
    (vague, _), (crisp, _) = in_turns(
        lambda: FuzzyModel(_growing(), **inputs).solve(arithmetic=arithmetic), lambda: _growing().solve(), 15
    )
    return Race(vague, crisp)


def yang() -> Race:
    """Table 5 of Yang et al.: five inputs, each at five values, by eq. 8."""

    def cost(T: float, theta: float, A: float, beta: float, c: float, h0: float, h: float) -> float:
        H, D = h + c * theta + h0 * (1 - theta) ** 2, 100 - beta * theta
        return A / T + H * D * (math.expm1(theta * T) / theta - T) / (theta * T)

    base = {"A": 50, "beta": 25, "c": 10, "h0": 13, "h": 8}
    rows = [base | {name: base[name] * factor} for name in base for factor in (0.6, 0.8, 1, 1.2, 1.4)]

    def by_formula() -> list[Values]:
        return [formula(cost, T=Choose(0, math.inf), theta=Choose(0, 1), **row).solve().cost for row in rows]

    def by_script() -> list[float]:
        bounds = [(0.01, 5), (0.01, 1)]
        searches = (
            differential_evolution(lambda x, row=row: cost(*x, **row), bounds, tol=1e-8, rng=1)
            for row in rows
        )
        return [found.fun for found in searches]

    (ours, costs), (theirs, found) = in_turns(by_formula, by_script, 3)
    return Race(ours, theirs, gap(costs, found, 1e-8))


def horizon() -> Race:
    """The script calls our own `evaluate`, from equal cycles, for each of 3 to 6 orders."""
    model = summer()

    def least(n: int) -> float:
        def cost(x: Any) -> float:
            edges = np.cumsum([0, *x[: n - 1], 1]) * 4 / (x[: n - 1].sum() + 1)
            stockouts = edges[:-1] + np.diff(edges) * [*x[n - 1 :], 1]
            return model.evaluate(times=edges[:-1], stockouts=stockouts).total_cost

        bounds = [(0.1, 10)] * (n - 1) + [(0.01, 1)] * (n - 1)
        return minimize(cost, [1] * (n - 1) + [0.8] * (n - 1), method="L-BFGS-B", bounds=bounds).fun

    (ours, best), (theirs, found) = in_turns(
        lambda: summer().solve(), lambda: min(map(least, range(3, 7))), 5
    )
    return Race(ours, theirs, gap(best.total_cost, found, 1e-8))


def long_horizons() -> Iterator[tuple[int, float]]:
    """The same season as orders get cheaper: their number, and the time to find them."""
    for order_cost in (150, 1.5):
        seconds, best = timed(summer(order_cost).solve)
        yield best.orders, seconds
