"""What the user of a `RateModel` states: its prices, and its rates as text or as methods."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import ClassVar

from fuzzyinv.models.fields import defaults, positive, price
from fuzzyinv.models.model import Model
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.slips import check_rates
from fuzzyinv.rates.symbols import adopt_texts, advice_on_symbols

NOT_GIVEN = float("inf")
"""The default `backlog_cost`. It is another object than any inf that a user gives to forbid shortage."""

TRIAL_WAITS = (0.01, 1.0, 100.0)  # at which to see whether every customer waits, whatever the unit of time


class StatedRates(Model, built_in=True):
    """The fields of a `RateModel`, and the rates that its subclasses define."""

    order_cost: float = positive("K", "per order", price=True)
    unit_cost: float = price("c", "per unit bought or made", 0.0)
    spoilage_cost: float = price("C", "per unit spoiled", 0.0)
    backlog_cost: float = price("b", "per unit short and unit time", NOT_GIVEN, infinite=True)
    lost_sale_cost: float = price("l", "per sale lost", 0.0)

    probe_fineness: ClassVar[int] = 1
    text_symbols: ClassVar[frozenset[str]] = frozenset()  # the fields that exist only because a text has them

    def __init_subclass__(cls, built_in: bool = False, **options: object) -> None:
        cls._built_in = built_in
        cls.text_symbols = adopt_texts(cls)
        super().__init_subclass__(built_in, **options)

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

    @classmethod
    def explain_keywords(cls, given: Collection[str]) -> str:
        """What is wrong with building a model from these keywords, with advice on a text's symbols."""
        fault = super().explain_keywords(given)
        if not fault:
            return ""
        lacking = cls.text_symbols - {*given, *defaults(cls)}
        return ". ".join([fault, *advice_on_symbols(lacking)])

    def _check_class(self) -> None:
        super()._check_class()
        check_rates(self, stated_methods(self))

    def _try_at(self, decisions: Decisions) -> None:
        vars(self).update(cycle=1.0, stockout=1.0)
        for name in stated_methods(self):
            with suppress(Exception):  # a rate need not hold there, and the others are still to be tried
                getattr(self, name)(*[0.5] * len(RATES[name]))

    def asked_ranges(self, given: Mapping[str, object]) -> dict[str, Choose]:
        """The keywords of `solve` as ranges. Raises if the search would pass over a stated shortage."""
        self._check_shortage()
        return super().asked_ranges(given)

    def _check_shortage(self) -> None:
        if self.backlog_cost is not NOT_GIVEN:
            return
        if self.lost_sale_cost != 0:
            stated = "lost_sale_cost"
        elif not self._all_customers_wait():
            stated = "backlog_fraction"
        else:
            return
        raise ValueError(
            f"{stated} would be ignored, since {type(self).__name__} has no backlog_cost and so no shortage. "
            "Give a backlog_cost: it may be 0, or inf to forbid shortage all the same"
        )

    def _all_customers_wait(self) -> bool:
        try:
            return all(self.backlog_fraction(wait) == 1 for wait in TRIAL_WAITS)
        except Exception:  # it depends on a decision
            return False


def stated_methods(model: StatedRates) -> tuple[str, ...]:
    """The rates that a model's class defines, as text or as methods."""
    kind = type(model)
    return tuple(name for name in RATES if getattr(kind, name) is not getattr(StatedRates, name))
