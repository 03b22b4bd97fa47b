"""A user's rates within one cycle, called one float at a time and checked."""

import math
from collections.abc import Container, Mapping
from copy import copy
from functools import cache, cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from fuzzyinv.models.errors import OutOfRangeError, OverflowsError, leaves_domain, locate
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.numerics.values import Array, Values
from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.stated import StatedRates, stated_methods
from fuzzyinv.rates.text import NAMED_COSTS, is_polynomial_text

LEAST_STOCK = 1e-100  # what a rate gets as stock runs out, so that it can tell that from a shortage
LARGEST = 1.7e308
RESERVED = (Policy.__dataclass_fields__.keys() | Schedule.__dataclass_fields__.keys()) - {"rent"}
FLAT_HOLDING = (
    "holding_cost_rate gives {cost:.6g} at time t = {t:.6g} whatever the stock, and even with none. It is "
    "the cost of all the stock, so multiply a cost per unit by stock. Put a fixed rent in other_cost_rates"
)

Flows = dict[str, Array]
"""Amounts per unit time, by name."""


class RateError(OutOfRangeError):
    """One of the user's rates failed, or gave a value that makes no sense."""


class Rule(NamedTuple):
    """What a rate may give."""

    least: float
    most: float
    allowed: str


MONEY = Rule(-LARGEST, LARGEST, "finite")
RULES = dict.fromkeys(RATES, Rule(0.0, LARGEST, "finite and at least 0")) | {
    "backlog_fraction": Rule(0.0, 1.0, "from 0 to 1"),
    "revenue_rate": MONEY,
    "other_cost_rates": MONEY,
    "other_order_costs": MONEY,
}


class CycleTimes(NamedTuple):
    """A cycle's `start` on the calendar; and from then, when its stock runs out and when it ends."""

    start: float
    stockout: float
    cycle: float


class Rates:
    """The rates of a model in the cycle that it has last entered. Money is discounted at `interest`."""

    times: CycleTimes

    def __init__(self, model: StatedRates, interest: float) -> None:
        self.model = copy(model)  # it gets each cycle's times, which the user's own must not keep
        self.interest = interest
        self.stated = stated_methods(model)
        kind: type = type(model)
        self._cached = _cached_properties(kind)
        self._by_arrays = _rates_by_arrays(kind)

    def enter(self, times: CycleTimes) -> None:
        """Let the rates read these times. No `cached_property` keeps its value from another cycle."""
        self.times = times
        attributes = vars(self.model)
        for name in self._cached:
            attributes.pop(name, None)
        attributes["cycle_times"] = times

    @property
    def read_the_cycle(self) -> bool:
        """Whether a rate has read `self.cycle` in this cycle."""
        return "cycle" in vars(self.model)

    @property
    def produces(self) -> bool:
        """Whether stock is made at a finite rate."""
        if "production_rate" not in self.stated:
            return False
        try:
            return self.model.production_rate(self.times.cycle / 2, LEAST_STOCK) != math.inf
        except Exception:  # a rate that fails is met again, where it is needed
            return True

    def sample(self, name: str, *arguments: Array) -> Array:
        """The rate `name` at each of the points. Raises `RateError` at the first that makes no sense."""
        method = getattr(self.model, name)
        if name not in self.stated:  # the default is one number, which stands for them all
            return method(*arguments)
        rule = RULES[name]
        count = len(arguments[0])
        try:
            if name in self._by_arrays:
                values = np.zeros(count) + method(*arguments)
            else:
                values = np.fromiter(map(method, *map(np.ndarray.tolist, arguments)), float, count)
            # Either of these finds a nan, and both together are faster than one `min`.
            if rule.least <= values[values.argmin()] and values[values.argmax()] <= rule.most:
                return values
        except Exception:  # the second round meets it again, and says where
            pass
        return np.array([self.call(name, *point) for point in np.transpose(arguments).tolist()])

    def other_costs(self, t: Array, stock: Array, sales: Array) -> Flows:
        """The same for `other_cost_rates`, which gives several costs by name."""
        columns = t.tolist(), stock.tolist(), sales.tolist()
        try:
            # Each is copied at once, since a method may update and return one dict.
            flows = _by_name([{**costs} for costs in map(self.model.other_cost_rates, *columns)])
            if all(_is_free(name) and math.isfinite(row.dot(row)) for name, row in flows.items()):
                return flows
        except Exception:  # likewise
            pass
        return _by_name([self.call("other_cost_rates", *point) for point in zip(*columns, strict=True)])

    def call(self, name: str, *point: float) -> Any:
        """What the method `name` gives at one point, checked: a number, or named money."""
        rule = RULES[name]
        kind: type[OutOfRangeError] = RateError
        try:
            value = getattr(self.model, name)(*point)
            if name in NAMED_COSTS:
                value = _named_money(value)
                if math.isfinite(sum(value.values())):
                    return value
                problem = f"gives {value}"
            elif not isinstance(value, complex) and rule.least <= value <= rule.most:
                return float(value)
            else:
                problem = f"gives {value:.6g}"
        except Exception as error:
            if not leaves_domain(error):
                locate(error, _labelled(name, point), within=name)
                raise
            problem = f"fails ({error})"
            if isinstance(error, OverflowError):
                problem, kind = "overflows", OverflowsError
        where = " and ".join(f"{label} = {x:.6g}" for label, x in _labelled(name, point).items())
        raise kind(f"{name} {problem} at {where}; it must be {rule.allowed}")

    def check_holding(self) -> None:
        """Refuse a holding cost that was meant for one unit. Any arithmetic on a stock of nan gives nan."""
        times = [share * self.times.cycle for share in (0.01, 0.4, 0.99)]
        try:
            costs = [self.model.holding_cost_rate(t, 1.0) for t in times]
            for stock in (0.0, 1e9, math.nan):
                if [self.model.holding_cost_rate(t, stock) for t in times] != costs:
                    return
        except Exception:  # it minds the stock, or else its fault is met again where it is needed
            return
        for t, cost in zip(times, costs, strict=True):
            if cost:
                raise ValueError(FLAT_HOLDING.format(cost=cost, t=t))

    def worth(self, t: Values) -> Values:
        """What 1, paid at `t`, is worth at the cycle's start."""
        if not self.interest:
            return 1.0
        return np.exp(-self.interest * t)

    def annuity(self, length: Values) -> Values:
        """What 1 per unit time, paid for so long, is worth as it begins."""
        if not self.interest:
            return length
        return np.expm1(-self.interest * length) / -self.interest


@cache
def _cached_properties(kind: type) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)]


@cache
def _rates_by_arrays(kind: type) -> set[str]:
    return {name for name in RATES if is_polynomial_text(getattr(kind, name))}


def _labelled(name: str, point: tuple[float, ...]) -> dict[str, float]:
    """The arguments of a rate, as a message names them."""
    labels = ["time t" if argument == "t" else argument for argument in RATES[name]]
    return dict(zip(labels, point, strict=True))


def _by_name(costs: list[dict[str, float]]) -> Flows:
    """A row for each name. A cost that a point does not name is 0 there."""
    names = dict.fromkeys(chain.from_iterable(costs))
    return {name: np.array([point.get(name, 0.0) for point in costs], float) for name in names}


def _is_free(name: object) -> bool:
    return isinstance(name, str) and name not in RESERVED


def _named_money(costs: object) -> dict[str, float]:
    if not isinstance(costs, Mapping) or not all(isinstance(name, str) for name in costs):
        raise ValueError(f'it gives {costs!r}; it must give named money, as in {{"freight": 30}}')
    check_unused(costs, RESERVED)
    return {name: float(value) for name, value in costs.items()}


def check_unused(costs: Mapping[str, float], taken: Container[str]) -> None:
    """Refuse a user's cost whose name is among those `taken`."""
    for name in costs:
        if name in taken:
            raise ValueError(f"the name {name!r} is used twice in the policy; give your cost another name")
