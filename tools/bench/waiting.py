"""The calls at which a user waits longest, each against a goal that does not depend on the machine.

Run alone, with `python -m tools.bench.waiting`, it prints the times and rewrites nothing.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import exp, inf, log, sqrt
from typing import NamedTuple

import numpy as np

from fuzzyinv import (
    Choose,
    FuzzyModel,
    Model,
    NoOptimumError,
    Paper,
    Perishable,
    Production,
    RateModel,
    Table,
    Triangle,
    check_derivation,
    formula,
    sensitivity,
)
from tools.bench import general
from tools.bench.work import timed

ANY = Choose(0, inf)
MOST_GROCERS = 30  # for a built-in model with up to three fuzzy inputs, and for a refusal
MOST_POWER = 3  # of the number of items that share a limit


class Wait(NamedTuple):
    """A call, and the most that it may take, in the unit of its table."""

    name: str
    call: Callable[[], object]
    most: float


class Shop(RateModel):
    """Growing demand, decay and partial backlog."""

    a: float = 200
    b: float = 60
    theta: float = 0.1
    h: float = 1.2
    delta: float = 0.5

    def demand_rate(self, t: float, stock: float) -> float:
        return self.a + self.b * t

    def decay_rate(self, t: float) -> float:
        return self.theta

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return self.h * stock

    def backlog_fraction(self, wait: float) -> float:
        return exp(-self.delta * wait)


class Fading(RateModel):
    """Its demand dies away, so an ever longer cycle costs ever less."""

    a: float = 200
    b: float = 0.2

    def demand_rate(self, t: float, stock: float) -> float:
        return self.a * exp(-self.b * t)

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return stock


def vendor(
    p: float,
    T: float,
    n: int,
    a: float = 1000,
    b: float = 10,
    A: float = 50,
    S: float = 400,
    hb: float = 5,
    hv: float = 4,
    P: float = 3200,
    c: float = 20,
    M: float = 0.1,
    Ie: float = 0.1,
    Ip: float = 0.15,
) -> dict[str, float]:
    """A vendor ships a batch in n lots to a buyer, who sets the price and has credit until M."""
    D = a - b * p
    if T >= M:
        interest = (c * Ip * D * (T - M) ** 2 - p * Ie * D * M**2) / (2 * T)
    else:
        interest = -p * Ie * D * (M - T / 2)
    holding = D * T / 2 * (hb + hv * (n * (1 - D / P) - 1 + 2 * D / P))
    return {"profit": (p - c) * D - (A + S / n) / T - holding - interest}


def printed_cost(T: float, A: float = 250, a: float = 200, h: float = 1.2, theta: float = 0.1) -> float:
    """The cost of a `Shop` with steady demand and no shortage, to first order in its decay."""
    return A / T + h * a * (T / 2 + theta * T**2 / 6)


def vague(model: Model, *names: str) -> FuzzyModel:
    """`model`, with these inputs from 30% below their values to 40% above."""
    return FuzzyModel(model, **{name: getattr(model, name) * Triangle(0.7, 1, 1.4) for name in names})


def refused(model: Model | FuzzyModel) -> None:
    """Solve a model that has no optimum."""
    try:
        model.solve()
    except NoOptimumError:
        return
    raise SystemExit(f"{model!r} was solved, but it has no optimum")


def in_grocers() -> list[Wait]:
    """The slowest built-in models that we know, and refusals."""
    plant = Production(demand=200, order_cost=100, holding_cost=0.1, backlog_cost=0.5, rate_multiples=(2,))
    weibull = Production(
        demand=200,
        order_cost=100,
        holding_cost=2,
        backlog_cost=5,
        decay=0.05,
        decay_shape=1.5,
        growth=0.1,
        rate_multiples=(2,),
    )
    made = Perishable(
        demand=1000, order_cost=100, holding_cost=2, decay=0.2, backlog_cost=5, production_rate=3000
    )
    ruined = general.Grocer(
        price=Choose(20, 50),
        cooling=Choose(0, 500),
        order_cost=25_000,
        unit_cost=40,
        backlog_cost=5,
        lost_sale_cost=2,
    )
    fading = Fading(order_cost=100)
    calls: dict[str, Callable[[], object]] = {
        "`Production` with a fuzzy decay": FuzzyModel(plant, decay="0.01~0.05~0.1").solve,
        "The same with a fuzzy demand and order cost too": FuzzyModel(
            plant, decay="0.01~0.05~0.1", order_cost="80~100~130", demand="150~200~260"
        ).solve,
        "`Production` with a fuzzy Weibull decay and growth": vague(
            weibull, "decay", "decay_shape", "growth"
        ).solve,
        "`Perishable` with three fuzzy inputs": vague(made, "demand", "decay", "production_rate").solve,
        "Refusing a demand that fades": partial(refused, fading),
        "The same with two fuzzy inputs": partial(refused, vague(fading, "a", "b")),
        "Refusing a grocer who cannot profit": partial(refused, ruined),
    }
    return [Wait(name, call, MOST_GROCERS) for name, call in calls.items()]


def exact_column() -> object:
    """Nine rows of a table with three inputs of six vertices, by the model that the paper states."""
    model = formula(printed_cost, T=Choose(0, 9))
    names = {"T": "cycle", "A": "order_cost"}
    stated = Shop(order_cost=250, backlog_cost=inf, b=0)
    found = check_derivation(model, stated, names=names, small=["theta"], order=1)
    fuzzy = {
        "a": "140~160~190~210~240~280",
        "h": "0.8~1~1.1~1.3~1.4~1.7",
        "theta": "0.07~0.08~0.09~0.11~0.12~0.14",
    }
    rows = "".join(f"\n A = {A} | 1.0" for A in range(200, 290, 10))
    table = Table("case | T" + rows, defuzzifier="signed_distance", arithmetic="vertices")
    paper = Paper(name="waiting", model=model, derivation=found, fuzzy=fuzzy, sources={"table": table})
    return paper.tables(paper.read({}), "exact")


def in_scripts() -> list[Wait]:
    """Each goal is a quarter of what the call took at release 765b43f, in runs of the grocer's script."""
    chain = formula(vendor, p=Choose(20, 100), T=ANY, n=Choose(range(1, 50)))
    shop = vague(Shop(order_cost=250, backlog_cost=3, lost_sale_cost=2, spoilage_cost=4), "a", "theta", "h")
    season = FuzzyModel(general.summer(80), order_cost="60~80~110", unit_cost="4~5~7")
    return [
        Wait("`sensitivity` of a vendor with a buyer", partial(sensitivity, chain), 26),
        Wait("`sensitivity` of a `RateModel` with three fuzzy inputs", partial(sensitivity, shop), 6.3),
        Wait("The centroid of its `optimum`", lambda: shop.optimum("quantity").centroid(), 1.9),
        Wait("The exact column of a fuzzy table", exact_column, 3.5),
        Wait("A horizon of 182 orders", general.summer(0.1).solve, 19),
        Wait("A horizon of 7 orders with two fuzzy prices", season.solve, 5.4),
    ]


def shared_store(count: int) -> Model:
    """Items whose lots must fit in 60% of the room that they would take if it were free."""
    random = np.random.default_rng(1)
    items = random.uniform((20, 100, 0.5, 0.5), (200, 2000, 4, 3), (count, 4)).tolist()
    room = 0.6 * sum(size * sqrt(2 * K * D / h) for K, D, h, size in items)

    def cost(**lots: float) -> dict[str, object]:
        total = taken = 0.0
        for (K, D, h, size), Q in zip(items, lots.values(), strict=True):
            total += K * D / Q + h * Q / 2
            taken += size * Q
        return {"cost": total, "constraints": [room - taken]}

    return formula(cost, **{f"Q{k}": ANY for k in range(count)})


def shared_times() -> dict[int, float]:
    """The time to solve a shared store, by its number of items."""
    return {count: timed(shared_store(count).solve)[0] for count in (10, 20, 30, 40, 50)}


def steepest_power(times: dict[int, float]) -> float:
    """The greatest power of the number of items by which a time exceeds that of the fewest."""
    fewest, *others = times
    return max(log(times[count] / times[fewest]) / log(count / fewest) for count in others)


def multiples(waits: list[Wait], unit: Callable[[], object]) -> Iterator[tuple[Wait, float, float]]:
    """Each wait with its time, and with that as a multiple of the time of `unit`, measured beside it."""
    for wait in waits:
        seconds = timed(wait.call, 1)[0]
        yield wait, seconds, seconds / timed(unit)[0]


if __name__ == "__main__":
    for waits, unit in ((in_grocers(), general.the_grocer().solve), (in_scripts(), general.grocer_script)):
        for wait, seconds, multiple in multiples(waits, unit):
            print(f"{wait.name:60}{seconds:6.2f} s{multiple:6.1f} of {wait.most}", flush=True)
    print(shared_times())
