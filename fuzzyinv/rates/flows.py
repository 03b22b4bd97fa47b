"""A user's rates at arrays of times, checked, and the money that flows from them."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from fuzzyinv.models.errors import OutOfRangeError, leaves_domain, locate
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.numerics.values import Array, Values
from fuzzyinv.rates.stated import StatedRates

LEAST_STOCK = 1e-100  # what a rate gets as stock runs out, so that it can tell that from a shortage
LARGEST = 1.7e308
RATE = (0, LARGEST, "finite and at least 0")
RANGES = {
    "backlog_fraction": (0, 1, "from 0 to 1"),
    "revenue_rate": (-LARGEST, LARGEST, "finite"),
}
LABELS = {
    "backlog_fraction": ["wait"],
    "revenue_rate": ["time t", "sales"],
    "other_order_costs": ["quantity"],
}
RESERVED = (Policy.__dataclass_fields__.keys() | Schedule.__dataclass_fields__.keys()) - {"rent"}

Flows = dict[str, Array]


class RateError(OutOfRangeError):
    """One of the user's rates failed, or gave a value that makes no sense."""


def dated(model: StatedRates, times: Mapping[str, float]) -> StatedRates:
    """A copy of `model` for one cycle, with these attributes. No `cached_property` holds another's value."""
    twin = copy(model)  # `replace` would check the fields again, in a quarter of a horizon's time
    for name in vars(model):
        if isinstance(getattr(type(model), name, None), cached_property):
            del vars(twin)[name]
    vars(twin).update(times)
    return twin


@dataclass
class Rates:
    """The rates of `model` in one cycle. Its methods get one float at a time."""

    model: StatedRates
    methods: Mapping[str, list[int]]  # from `stated_methods`
    interest: float
    given: dict[str, float]  # the times that `model` has as attributes
    offered: dict[str, float]  # those that it will get if a rate reads them, since a copy takes time

    def sample(self, name: str, *arguments: Array) -> Array:
        """The rate `name` at each of the points. Raises `RateError` at the first that makes no sense."""
        if name not in self.methods:  # ours is a constant
            return np.zeros(len(arguments[0])) + getattr(self.model, name)(1.0)
        columns, (least, most, _) = list(map(np.ndarray.tolist, arguments)), RANGES.get(name, RATE)
        try:
            values = np.fromiter(map(self._method(name), *columns), float, len(columns[0]))
            if least <= values[values.argmin()] and values[values.argmax()] <= most:  # either finds a nan
                return values
        except Exception:  # the second round meets it again, and says where
            pass
        return np.array([self.call(name, *point) for point in zip(*columns, strict=True)])

    def call(self, name: str, *point: float) -> Any:
        """What the method `name` gives at one point, checked: a number, or named money."""
        least, most, allowed = RANGES.get(name, RATE)
        try:
            value = self._method(name)(*point)
            if name.startswith("other"):
                allowed, value = "finite", _named_money(value)
                if math.isfinite(sum(value.values())):
                    return value
                problem = f"gives {value}"
            elif not isinstance(value, complex) and least <= value <= most:
                return float(value)
            else:
                problem = f"gives {value:.6g}"
        except Exception as error:
            if isinstance(error, AttributeError) and error.name in self.offered.keys() - self.given:
                self.given[error.name] = self.offered[error.name]
                self.model = dated(self.model, self.given)
                return self.call(name, *point)
            if not leaves_domain(error):
                locate(error, _labelled(name, point), within=name)
                raise
            problem = "overflows" if isinstance(error, OverflowError) else f"fails ({error})"
        where = " and ".join(f"{label} = {value:.6g}" for label, value in _labelled(name, point).items())
        raise RateError(f"{name} {problem} at {where}; it must be {allowed}")

    def produces(self, t: float) -> bool:
        """Whether stock is made at a finite rate, at a time `t` within the cycle."""
        try:
            return self._method("production_rate")(t, LEAST_STOCK) != math.inf
        except Exception:  # a rate that fails is met again, where it is needed
            return True

    def shrinkage(self, t: Array) -> tuple[Array, Array]:
        """The fraction of the stock that spoils per unit time, and the same less the fraction that grows."""
        decay = self.sample("decay_rate", t)
        if "amelioration_rate" in self.methods:
            return decay, decay - self.sample("amelioration_rate", t)
        return decay, decay

    def money(self, t: Array, stock: Array, sales: Array, **usual: Array) -> Flows:
        """The `usual` costs, the revenue and the other costs per unit time, as worth at the cycle's start."""
        if "revenue_rate" in self.methods:
            usual["revenue"] = self.sample("revenue_rate", t, sales)
        if "other_cost_rates" in self.methods:
            usual |= self._other_costs(t, stock, sales)
        if not self.interest:
            return usual
        worth = self.worth(t)
        return {name: worth * flow for name, flow in usual.items()}

    def worth(self, t: Values) -> Values:
        """What 1, paid at `t`, is worth at the cycle's start."""
        return np.exp(-self.interest * t)

    def annuity(self, length: Values) -> Values:
        """What 1 per unit time, paid for so long, is worth as it begins."""
        return np.expm1(-self.interest * length) / -self.interest if self.interest else length

    def _method(self, name: str) -> Callable[..., Any]:
        """The model's method, taking its arguments in our order."""
        method, order = getattr(self.model, name), self.methods.get(name)
        return (lambda *point: method(*(point[k] for k in order))) if order else method

    def _other_costs(self, t: Array, stock: Array, sales: Array) -> Flows:
        columns = t.tolist(), stock.tolist(), sales.tolist()
        with suppress(Exception):  # likewise
            # Each is copied at once, since a method may update and return one dict.
            flows = _by_name([{**costs} for costs in map(self._method("other_cost_rates"), *columns)])
            if math.isfinite(sum(_named_money({name: row.sum() for name, row in flows.items()}).values())):
                return flows
        return _by_name([self.call("other_cost_rates", *point) for point in zip(*columns, strict=True)])


def _labelled(name: str, point: tuple[float, ...]) -> dict[str, float]:
    return dict(zip(LABELS.get(name, ["time t", "stock", "sales"]), point, strict=False))


def _by_name(costs: list[dict[str, float]]) -> Flows:
    """A row for each name. A cost that a point does not name is 0 there."""
    names = dict.fromkeys(chain.from_iterable(costs))
    return {name: np.array([point.get(name, 0.0) for point in costs], float) for name in names}


def _named_money(costs: Any) -> dict[str, float]:
    if not isinstance(costs, Mapping) or not all(isinstance(name, str) for name in costs):
        raise ValueError(f'it gives {costs!r}; it must give named money, as in {{"freight": 30}}')
    check_unused(costs, RESERVED)
    return {name: float(value) for name, value in costs.items()}


def check_unused(costs: Mapping[str, float], taken: Any) -> None:
    """Refuse a user's cost whose name is among those `taken`."""
    for name in costs:
        if name in taken:
            raise ValueError(f"the name {name!r} is used twice in the policy; give your cost another name")
