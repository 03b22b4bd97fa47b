"""Rates as text: to solve them against the same as methods, and to derive their closed forms."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from fuzzyinv import RateModel, closed_forms
from tools.bench.stalls import stated
from tools.bench.waiting import Shop
from tools.bench.work import Race, gap, in_turns, timed

MOST_SECONDS = 5  # for the closed forms of one model


SHOP = {
    "demand_rate": "a + b*t",
    "decay_rate": "theta",
    "holding_cost_rate": "h * stock",
    "backlog_fraction": "exp(-delta * wait)",
}
WEIBULL = {
    "decay_rate": "theta * beta * t**(beta - 1)",
    "holding_cost_rate": "(h + g*t) * stock",
    "backlog_fraction": "1 / (1 + delta * wait)",
}
DELAYED = {"demand_rate": "a + b*stock", "decay_rate": "theta if t > mu else 0"}
PRICES: dict[str, Any] = {"order_cost": 250, "backlog_cost": 3, "lost_sale_cost": 2, "spoilage_cost": 4}
INPUTS: dict[str, Any] = {"a": 200, "b": 60, "theta": 0.1, "h": 1.2, "delta": 0.5}


def against_methods() -> Race:
    """The times to solve the `Shop` as text, and as methods."""
    as_text = stated(RateModel, **SHOP)
    (text, written), (methods, coded) = in_turns(
        lambda: as_text(**INPUTS, **PRICES).solve(), lambda: Shop(**INPUTS, **PRICES).solve(), 15
    )
    return Race(text, methods, gap(written.cost, coded.cost, 1e-10))


def derivations() -> Iterator[tuple[str, float]]:
    """The time of each derivation to second order. It runs once, since SymPy remembers its work."""
    models = {
        "linear demand": stated(RateModel, **SHOP)(**INPUTS, **PRICES),
        "Weibull decay": stated(RateModel, **SHOP | WEIBULL)(beta=1.5, g=0.3, **INPUTS, **PRICES),
        "delayed decay": stated(RateModel, **SHOP | DELAYED)(mu=0.3, **INPUTS | {"b": 0.2}, **PRICES),
    }
    for name, model in models.items():
        yield name, timed(partial(closed_forms, model, small=["theta", "delta"], order=2), 1)[0]
