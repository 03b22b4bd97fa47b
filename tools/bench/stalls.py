"""Single-cycle models of the kinds that the field publishes, each solved with no range given.

Run alone, with `python -m tools.bench.stalls`, it prints the times and rewrites nothing.
"""

from collections.abc import Iterator
from math import exp, pi, sin
from typing import Any

from fuzzyinv import FuzzyModel, HorizonModel, RateModel
from tools.bench.general import the_grocer
from tools.bench.work import timed

MOST_CRISP, MOST_FUZZY = 20, 30  # times the grocer's solve, and times a model's own crisp solve


def stated(base: type = RateModel, **methods: Any) -> Any:
    """A class with these methods. Unless they say otherwise, demand is 1,000 and a unit costs 2 to hold."""
    usual = {
        "demand_rate": lambda self, t, stock: 1000,
        "holding_cost_rate": lambda self, t, stock: 2 * stock,
    }
    return type("Stated", (base,), usual | methods)


class Discounted(RateModel):
    """A rebate on all the units of a large order."""

    demand: float = 1000
    least: float = 600

    def demand_rate(self, t: float, stock: float) -> float:
        return self.demand

    def decay_rate(self, t: float) -> float:
        return 0.1

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return 2 * stock

    def other_order_costs(self, quantity: float) -> dict[str, float]:
        return {"rebate": -0.2 * quantity if quantity >= self.least else 0}


class Credit(Discounted):
    """Interest is earned until the supplier is due, and paid from then on."""

    due: float = 0.1

    def other_cost_rates(self, t: float, stock: float, sales: float) -> dict[str, float]:
        return {"paid": 3 * stock} if t > self.due else {"earned": -3.6 * sales * (self.due - t)}

    def other_order_costs(self, quantity: float) -> dict[str, float]:
        return {}


def crisp_models() -> dict[str, Any]:
    """By name."""
    short = {"backlog_cost": 6, "lost_sale_cost": 4}
    return {
        "Trade credit with decay": Credit(order_cost=200, unit_cost=20),
        "A greatest lifetime": stated(decay_rate=lambda self, t: 1 / (2 - t))(
            order_cost=200, spoilage_cost=2
        ),
        "Ramp demand with partial backlog": stated(
            demand_rate=lambda self, t, stock: 1000 * min(t / 0.2, 1),
            backlog_fraction=lambda self, wait: exp(-wait),
        )(order_cost=200, **short),
        "Power demand": stated(demand_rate=lambda self, t, stock: 500 * (t / self.cycle) ** -0.5)(
            order_cost=200
        ),
        "A markdown at 60% of the cycle": stated(
            demand_rate=lambda self, t, stock: 1500 if t > 0.6 * self.cycle else 1000
        )(order_cost=200),
        "Three-parameter Weibull decay": stated(
            decay_rate=lambda self, t: 0.05 * (t - 0.2) ** -0.5 if t > 0.2 else 0
        )(order_cost=200, spoilage_cost=10, **short),
        "Amelioration": stated(decay_rate=lambda self, t: 0.05, amelioration_rate=lambda self, t: 0.3)(
            order_cost=500, unit_cost=5
        ),
        "Demand that is a power of the stock": stated(demand_rate=lambda self, t, stock: 200 * stock**0.3)(
            order_cost=200
        ),
        "A rented store above a stock level": stated(
            holding_cost_rate=lambda self, t, stock: 2 * stock + max(stock - 150, 0)
        )(order_cost=200, **short),
        "Oscillating demand": stated(demand_rate=lambda self, t, stock: 1000 + 600 * sin(2 * pi * t))(
            order_cost=200, **short
        ),
        "A day's promotion in a long cycle": stated(
            demand_rate=lambda self, t, stock: 110 if 100 <= t < 101 else 10,
            holding_cost_rate=lambda self, t, stock: 0.002 * stock,
        )(order_cost=900),
        "Present value with partial backlog": stated(
            HorizonModel, decay_rate=lambda self, t: 0.1, backlog_fraction=lambda self, wait: 1 / (1 + wait)
        )(order_cost=200, unit_cost=3, discount_rate=0.1, **short),
        "Production with discounting": stated(
            HorizonModel,
            demand_rate=lambda self, t, stock: 200 + 20 * t,
            production_rate=lambda self, t, stock: 250 + 0.6 * (200 + 20 * t) - 0.2 * stock,
            decay_rate=lambda self, t: 0.05,
            holding_cost_rate=lambda self, t, stock: stock,
        )(order_cost=100, unit_cost=3, backlog_cost=4, discount_rate=0.08),
        "A price break": Discounted(order_cost=200),
        "Production with a price break and a shortage": type(
            "Plant", (Discounted,), {"production_rate": lambda self, t, stock: 2500}
        )(order_cost=200, least=900, **short),
    }


def crisp_ratios() -> Iterator[tuple[str, float]]:
    """The time of each model's solve, over that of the grocer's."""
    grocer = timed(the_grocer().solve)[0]
    for name, model in crisp_models().items():
        yield name, timed(model.solve, 2)[0] / grocer


def fuzzy_ratios() -> Iterator[tuple[str, float]]:
    """The time of each fuzzy solve, over that of the same model's crisp one."""
    models = crisp_models()
    for name, model, inputs in (
        ("Fuzzy demand, which moves a price break", models["A price break"], {"demand": "800~1000~1300"}),
        ("A fuzzy price break", models["A price break"], {"least": "500~600~700"}),
        ("A fuzzy period of credit", models["Trade credit with decay"], {"due": "0.05~0.1~0.2"}),
    ):
        yield name, timed(FuzzyModel(model, **inputs).solve, 1)[0] / timed(model.solve)[0]


if __name__ == "__main__":
    for ratios in (crisp_ratios, fuzzy_ratios):
        for work, ratio in ratios():
            print(f"{work:50}{ratio:6.1f}", flush=True)
