"""What the user of a `RateModel` states: its prices and its rates, and whether they bear the right names."""

import difflib
import inspect
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import positive, price

NEEDED = ("demand_rate", "holding_cost_rate")
ALWAYS_CALLED = (*NEEDED, "decay_rate", "production_rate", "backlog_fraction")
METHODS = (*ALWAYS_CALLED, "revenue_rate", "other_cost_rates", "other_order_costs", "constraints")
SYNONYMS = {
    r"(deteriorat(ion|ing)|decay|spoilage|perishing)(_rate|_fraction|_function)?|theta": "decay_rate",
    r"(partial_)?(backlog|backorder)(g?ing)?(_rate|_fraction|_probability|_function)?": "backlog_fraction",
    r"production|(replenishment|supply|manufacturing)_rate": "production_rate",
    r"revenue|(sales_revenue|income)(_rate)?": "revenue_rate",
    r"(other|extra)_costs?(_rates?)?": "other_cost_rates",
}


@dataclass(frozen=True, kw_only=True)
class StatedRates(Model):
    """The fields of a `RateModel`, and the methods that its subclasses define."""

    order_cost: float = positive("K", "per order", price=True)
    unit_cost: float = price("c", "per unit bought or made", 0.0)
    spoilage_cost: float = price("C", "per unit spoiled", 0.0)
    backlog_cost: float = price("b", "per unit short and unit time", math.inf, infinite=True)
    lost_sale_cost: float = price("l", "per sale lost", 0.0)

    def demand_rate(self, t: float, stock: float) -> float:
        """The demand. Every model must define it.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.
        stock
            The units on hand; 0 in a shortage.

        Returns
        -------
        float
            Units per unit time.
        """
        raise NotImplementedError

    def holding_cost_rate(self, t: float, stock: float) -> float:
        """The cost of holding stock. Every model must define it.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.
        stock
            The units on hand.

        Returns
        -------
        float
            Money per unit time, for all of `stock`.
        """
        raise NotImplementedError

    def decay_rate(self, t: float) -> float:
        """How fast stock spoils. By default it keeps.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.

        Returns
        -------
        float
            The fraction of the stock that spoils per unit time.
        """
        return 0.0

    def production_rate(self, t: float, stock: float) -> float:
        """How fast stock is made while production runs. By default an order arrives at once.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.
        stock
            The units on hand; 0 while a backlog is cleared.

        Returns
        -------
        float
            Units per unit time.
        """
        return math.inf

    def backlog_fraction(self, wait: float) -> float:
        """How many of the customers who find no stock will wait. By default all do.

        Parameters
        ----------
        wait
            The time until the cycle ends.

        Returns
        -------
        float
            A fraction from 0 to 1. The other sales are lost.
        """
        return 1.0

    def revenue_rate(self, t: float, sales: float) -> float:
        """The revenue. If a model defines it, `solve` maximises the profit.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.
        sales
            The demand that is met or backlogged at `t`, in units per unit time.

        Returns
        -------
        float
            Money per unit time.
        """
        return 0.0

    def other_cost_rates(self, t: float, stock: float, sales: float) -> Mapping[str, float]:
        """Further costs that run all through the cycle, such as interest or energy.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.
        stock
            The units on hand; 0 in a shortage.
        sales
            The demand that is met or backlogged at `t`, in units per unit time.

        Returns
        -------
        dict
            Money per unit time, of either sign, by name. Each becomes a part of the policy's cost.
        """
        return {}

    def other_order_costs(self, quantity: float) -> Mapping[str, float]:
        """Further costs of an order, such as freight or a discount. They are paid as the cycle starts.

        Parameters
        ----------
        quantity
            The units ordered, with the backlog that the order clears.

        Returns
        -------
        dict
            Money per order, of either sign, by name. Each becomes a part of the policy's cost.
        """
        return {}

    def _check(self) -> None:
        kind: type = type(self)
        for name in ALWAYS_CALLED:
            if not callable(getattr(self, name)):
                raise ValueError(f"{name} is a method of RateModel; give your field another name")
        for name in NEEDED:
            if not defines(self, name):
                raise ValueError(f"{kind.__name__} must define {name}(self, t, stock)")
        for message in _slips(kind):
            warnings.warn(message, stacklevel=4)


def defines(model: StatedRates, method: str) -> bool:
    """Whether the model's class has a `method` of its own. A field of that name is none."""
    return getattr(type(model), method) is not getattr(StatedRates, method) and callable(
        getattr(model, method)
    )


@cache
def _slips(kind: type) -> list[str]:
    """A warning for each method of a class that nothing names, and that looks like one of `METHODS`."""
    members = {name: getattr(member, "fget", member) for name, member in inspect.getmembers(kind)}
    functions = {name: member for name, member in members.items() if inspect.isfunction(member)}
    named = {name for function in functions.values() for name in function.__code__.co_names}
    called = [members[name] for name in METHODS]  # perhaps under a second name
    return [
        f"{kind.__name__}.{name} is ignored, since no rate calls it. Did you mean {meant}?"
        for name, function in functions.items()
        if name not in named and function not in called and (meant := _meant_by(name))
    ]


def _meant_by(name: str) -> str | None:
    for pattern, method in SYNONYMS.items():
        if re.fullmatch(pattern, name.lower()):
            return method
    return next(iter(difflib.get_close_matches(name, METHODS, n=1, cutoff=0.87)), None)
