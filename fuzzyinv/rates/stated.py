"""What the user of a `RateModel` states: its prices, and its rates as methods."""

import inspect
import math
import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

from fuzzyinv.models.fields import positive, price
from fuzzyinv.models.model import Model
from fuzzyinv.models.names import names_in, own_members

NEEDED = ("demand_rate", "holding_cost_rate")
ALWAYS_CALLED = (*NEEDED, "decay_rate", "production_rate", "backlog_fraction")
MONEY = ("holding_cost_rate", "revenue_rate", "other_cost_rates", "other_order_costs")
RATES = (*ALWAYS_CALLED, *MONEY, "amelioration_rate")
TIMES = ("cycle", "stockout")
ARGUMENTS = {"t", "stock", "sales", "cycle"}  # a method that names one of these expects to get it
SPELLINGS = {"time": "t", "inventory": "stock", "I": "stock", "level": "stock", "sold": "sales"}

_STATED: dict[Hashable, dict[str, list[int]]] = {}  # `stated_methods`, since signatures are slow to read


@dataclass(frozen=True, kw_only=True)
class StatedRates(Model):
    """The fields of a `RateModel`, and the methods that its subclasses define."""

    order_cost: float = positive("K", "per order", price=True)
    unit_cost: float = price("c", "per unit bought or made", 0.0)
    spoilage_cost: float = price("C", "per unit spoiled", 0.0)
    backlog_cost: float = price("b", "per unit short and unit time", math.inf, infinite=True)
    lost_sale_cost: float = price("l", "per sale lost", 0.0)

    probe_fineness: ClassVar[int] = 1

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

    def amelioration_rate(self, t: float) -> float:
        """How fast stock grows, as fish or poultry do. By default it does not.

        Growth does not offset `spoilage_cost`, which is paid on all that spoils.

        Parameters
        ----------
        t
            The time from the cycle's start, above 0.

        Returns
        -------
        float
            The fraction by which the stock grows per unit time.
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
            if name not in stated_methods(self):
                raise ValueError(f"{kind.__name__} must define {name}(self, t, stock)")
        for doubt in _doubts(kind):
            warnings.warn(f"{kind.__name__}.{doubt}", stacklevel=4)


def stated_methods(model: StatedRates) -> dict[str, list[int]]:
    """The rates that a model's class defines, each with the order of our arguments if it takes another."""
    kind = type(model)
    own = [name for name in RATES if getattr(kind, name) is not getattr(StatedRates, name)]
    key = kind, *own  # a notebook may add a rate to a class later
    if key not in _STATED:
        if _grows_by_hand(kind):
            own.remove("amelioration_rate")
        _STATED[key] = {name: _order(model, name) for name in own if callable(getattr(model, name))}
    return _STATED[key]


def _order(model: StatedRates, name: str) -> list[int]:
    """An argument that has one of our names gets that value, wherever it stands. The others go in order."""
    _, *usual = inspect.signature(getattr(StatedRates, name)).parameters
    try:
        words = inspect.signature(getattr(model, name)).parameters
    except ValueError:  # a built-in function may have no signature
        return []
    given = [SPELLINGS.get(word, word) for word in words][: len(usual)]
    unnamed = (place for place, argument in enumerate(usual) if argument not in given)
    order = [usual.index(argument) if argument in usual else next(unnamed) for argument in given]
    for argument, place in zip(given, order, strict=True):
        if argument in ARGUMENTS.difference(usual):
            warnings.warn(
                f"the argument {argument} of {name} is given the value of {usual[place]}", stacklevel=2
            )
    return [] if order == sorted(order) else order


def _grows_by_hand(kind: type) -> bool:
    """Whether the class has a method `amelioration_rate` that its own stock equation already uses."""
    own = own_members(kind)
    moving = (own[name] for name in own.keys() - {*MONEY, "amelioration_rate"})
    return inspect.isroutine(own.get("amelioration_rate")) and "amelioration_rate" in names_in(moving)


@cache
def _doubts(kind: type) -> list[str]:
    """What may not mean what its author thinks, in a user's class."""
    own = own_members(kind)
    doubts = [
        f"{name} is not the decision; to fix that, use solve({name}=…)" for name in TIMES if name in own
    ]
    if _grows_by_hand(kind):
        doubts.append("amelioration_rate is called by another method, so it is not applied a second time")
    for name, member in own.items():
        shared = name == "__post_init__" or hasattr(member, "cache_info")
        if shared and names_in([member]) & {"start", *TIMES} - own.keys():
            doubts.append(f"{name} gives all cycles the value of one; use a method or a cached_property")
    return doubts
