"""A user's rates at arrays of times, checked, and the money that flows from them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from fuzzyinv.models.errors import OutOfRangeError, leaves_domain, locate
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.models.rates.stated import METHODS, StatedRates, defines
from fuzzyinv.numerics.values import Array, Values

LEAST_STOCK = 1e-100  # what a rate gets as stock runs out, so that it can tell that from a shortage
LARGEST = 1.7e308
RATE = (0, LARGEST, "finite and at least 0")
RANGES = {
    "production_rate": (0, math.inf, "at least 0"),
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


class Rates:
    """The rates of `model`, whose money is discounted at `interest`. Its methods get one float at a time."""

    def __init__(self, model: StatedRates, interest: float) -> None:
        self.model, self.interest = model, interest
        self.defined = {name for name in METHODS if defines(model, name)}

    def sample(self, name: str, *arguments: Array) -> Array:
        """The rate `name` at each of the points. Raises `RateError` at the first that makes no sense."""
        columns, (least, most, _) = list(map(np.ndarray.tolist, arguments)), RANGES.get(name, RATE)
        with suppress(Exception):  # the second round meets it again, and says where
            values = np.fromiter(map(getattr(self.model, name), *columns), float)
            if least <= values[values.argmin()] and values[values.argmax()] <= most:  # either finds a nan
                return values
        return np.array([self.call(name, *point) for point in zip(*columns, strict=True)])

    def call(self, name: str, *point: float) -> Any:
        """What the method `name` gives at one point, checked: a number, or named money."""
        least, most, allowed = RANGES.get(name, RATE)
        inputs = dict(zip(LABELS.get(name, ["time t", "stock", "sales"]), point, strict=False))
        try:
            value = getattr(self.model, name)(*point)
            if name.startswith("other"):
                allowed, value = "finite", _named_money(value)
                if math.isfinite(sum(value.values())):
                    return value
                problem = f"gives {value}"
            elif least <= value <= most:
                return float(value)
            else:
                problem = f"gives {value:.6g}"
        except Exception as error:
            if not leaves_domain(error):
                locate(error, inputs, within=name)
                raise
            problem = "overflows" if isinstance(error, OverflowError) else f"fails ({error})"
        where = " and ".join(f"{label} = {value:.6g}" for label, value in inputs.items())
        raise RateError(f"{name} {problem} at {where}; it must be {allowed}")

    def made(self, t: Array, stock: Array) -> Array:
        """The production of a model in which it is finite."""
        made = self.sample("production_rate", t, stock)
        if made.max() == math.inf:
            raise RateError(
                f"production_rate gives inf at time t = {t[made.argmax()]:.6g}, but is finite at other times"
            )
        return made

    def money(self, t: Array, stock: Array, sales: Array, **usual: Array) -> Flows:
        """The `usual` costs, the revenue and the other costs per unit time, as worth at the cycle's start."""
        if "revenue_rate" in self.defined:
            usual["revenue"] = self.sample("revenue_rate", t, sales)
        if "other_cost_rates" in self.defined:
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

    def _other_costs(self, t: Array, stock: Array, sales: Array) -> Flows:
        columns = t.tolist(), stock.tolist(), sales.tolist()
        with suppress(Exception):  # likewise
            # Each is copied at once, since a method may update and return one dict.
            flows = _by_name([{**costs} for costs in map(self.model.other_cost_rates, *columns)])
            if math.isfinite(sum(_named_money({name: row.sum() for name, row in flows.items()}).values())):
                return flows
        return _by_name([self.call("other_cost_rates", *point) for point in zip(*columns, strict=True)])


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
