"""The cheapest orders for demand that is given period by period.

A period's demand is best met from the latest order before it, so orders serve runs of periods, as in
Wagner and Whitin's problem. Once a later order meets the demand so far as cheaply as an earlier one, it
does so for good, and the earlier one is dropped.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import Spec, declare, specs
from fuzzyinv.models.policy import Schedule
from fuzzyinv.numerics.values import Array, Values, is_number

BY_PERIOD = ("demand", "order_cost", "holding_cost")
UNREACHABLE = (
    "no delivery can reach the demand of {d:.12g}{at}: order_cost is inf then, "
    "and in every earlier period from which shelf_life and decay let stock last"
)


class InitialStock(NamedTuple):
    """By period: the demand that the initial stock leaves unmet, what is left of it, and what then spoils."""

    unmet: Array
    left: Array
    spoiled: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Periods:
    """One item's demand and costs. Orders arrive, and demand is met, at the start of a period."""

    demand: Array = declare("", "units in the period")
    order_cost: Array = declare("", "per order; inf means no delivery then", infinite=True)
    holding_cost: Array = declare("", "per unit left after the period's demand")
    decay: float = declare("", "per period: 1 − exp(−decay) of what is left spoils", 0.0, most=100)
    spoilage_cost: float = declare("", "per unit spoiled", 0.0)
    shelf_life: float = declare(
        "", "periods that an order serves, its own included", np.inf, least=1, infinite=True
    )
    initial_stock: float = declare("", "units, fresh in the first period", 0.0)

    def __post_init__(self) -> None:
        if is_number(self.shelf_life):  # 0.3 / 0.1 is just under 3, and must not count as 2 periods
            object.__setattr__(self, "shelf_life", round(float(self.shelf_life), 9))
        for name, spec in specs(self).items():
            value = spec.check(name, getattr(self, name))
            self._check_shape(name, value)
            if name in BY_PERIOD:
                value = value + np.zeros(len(self.demand))
            object.__setattr__(self, name, value)

    def _check_shape(self, name: str, value: Values) -> None:
        if name == "demand" and np.ndim(value) != 1:
            raise ValueError("demand must be a list of numbers, one for each period")
        if np.ndim(value) and name not in BY_PERIOD:
            raise ValueError(f"{name} must be one number; only order_cost and holding_cost vary by period")
        if np.ndim(value) and np.shape(value) != np.shape(self.demand):
            raise ValueError(f"{name} has {np.size(value)} values, and demand has {len(self.demand)} periods")

    @property
    def _life(self) -> int:
        return int(min(self.shelf_life, len(self.demand) + 1))

    @cached_property
    def initial(self) -> InitialStock:
        """What becomes of the initial stock."""
        unmet = self.demand.copy()
        left, spoiled = np.zeros_like(unmet), np.zeros_like(unmet)
        stock = self.initial_stock
        for t, wanted in enumerate(self.demand[: self._life]):
            if not stock:
                break
            rest = stock - wanted
            if abs(rest) <= 1e-12 * self.initial_stock:
                rest = 0  # rounding must not call for an order
            unmet[t] = max(-rest, 0)
            left[t] = max(rest, 0)
            if t + 1 == self._life:
                spoiled[t] = left[t]
            else:
                spoiled[t] = left[t] * -math.expm1(-self.decay)
            stock = left[t] - spoiled[t]
        return InitialStock(unmet, left, spoiled)

    @np.errstate(over="ignore")
    def best_times(self) -> Array:
        """The periods in which the cheapest plan orders."""
        unmet = self.initial.unmet
        count, life = len(unmet), self._life
        growth = math.exp(self.decay)  # the units to keep now for each one that is needed a period later
        carry = (growth * self.holding_cost + math.expm1(self.decay) * self.spoilage_cost).tolist()
        # For a last order in each period: the cost of all demand so far, and of one more unit now.
        total, unit = self.order_cost.copy(), np.zeros(count)
        source = [-1] * count  # the order that serves each period, if that period were the last
        first = 0  # the earliest order that may still be the best
        least = 0.0  # the least cost of all demand so far
        for t, wanted in enumerate(unmet.tolist()):
            total[t] += least
            first = max(first, t + 1 - life)
            if wanted:
                totals = total[first : t + 1]
                totals += wanted * unit[first : t + 1]
                first = t - int(totals[::-1].argmin())  # of equals, the latest
                source[t], least = first, total[first]
                if least == math.inf:
                    refuse(np.arange(count) == t, UNREACHABLE, d=wanted)
            units = unit[first : t + 1]
            if growth != 1:
                units *= growth
            units += carry[t]
        times = []
        t = count - 1
        while t >= 0:
            if source[t] >= 0:
                t = source[t]
                times.append(t)
            t -= 1
        return np.array(times[::-1], dtype=int)

    def trace(self, times: Array) -> dict[str, Array]:
        """By period, for orders at `times` that each last just until the next: the flows and their costs."""
        unmet, left, spoiled = self.initial
        ordered = np.zeros(len(unmet), dtype=bool)
        ordered[times] = True
        growth = math.exp(self.decay)
        held = np.zeros(len(unmet))  # after each period's demand, for the periods until the next order
        needed = 0.0
        for t, wanted in reversed(list(enumerate(unmet.tolist()))):
            held[t] = kept = needed * growth
            if ordered[t]:
                needed = 0.0
            else:
                needed = wanted + kept
        refuse(np.isinf(held), "so much decays that the stock{at} overflows a float")
        spoiled = spoiled - math.expm1(-self.decay) * held
        left = left + held
        return {
            "order": np.where(ordered, unmet + held, 0),
            "stock": left - spoiled,
            "spoiled": spoiled,
            "ordering": np.where(ordered, self.order_cost, 0),
            "holding": self.holding_cost * left,
            "spoilage": self.spoilage_cost * spoiled,
        }

    def schedule(self, times: Array) -> Schedule:
        """Orders at `times`, with their quantities and cost."""
        flows = self.trace(times)
        parts = {name: flows[name].sum() for name in ("ordering", "holding", "spoilage")}
        return Schedule(times=times, quantities=flows["order"][times], parts=parts)


def plan_orders(
    demand: ArrayLike,
    *,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    decay: float = 0,
    spoilage_cost: float = 0,
    shelf_life: float = math.inf,
    initial_stock: float = 0,
) -> Schedule:
    """Find the cheapest orders for demand that is given period by period.

    Parameters
    ----------
    demand
        The units needed in each period. They are met, and an order arrives, as the period starts.
    order_cost
        Money per order: one number, or one for each period, where inf means no delivery then.
    holding_cost
        Money per unit left after a period's demand: one number, or one for each period.
    decay
        Of what is left, the fraction 1 − exp(−decay) then spoils.
    spoilage_cost
        Money per unit spoiled.
    shelf_life
        The most periods that an order serves, its own included.
    initial_stock
        Units that are fresh in the first period, and are used first.

    Returns
    -------
    Schedule
        Its `times` count periods from 0.

    Examples
    --------
    >>> plan_orders([90, 120, 80, 70], order_cost=500, holding_cost=2)
    Schedule(times=[0, 2], quantities=[210, 150], total_cost=1380)
    """
    periods = Periods(**locals())
    return periods.schedule(periods.best_times())


def price_orders(demand: ArrayLike, times: ArrayLike, **inputs: Any) -> Schedule:
    """Evaluate orders in periods of your own choice, each just large enough to last until the next.

    Parameters
    ----------
    demand
        The units needed in each period. They are met, and an order arrives, as the period starts.
    times
        The periods in which to order, counted from 0. An order that would be empty is not placed.
    **inputs
        The costs and the other keywords of `plan_orders`.

    Returns
    -------
    Schedule
        With the quantities and the total cost.

    Examples
    --------
    >>> price_orders([90, 120, 80, 70], [0], order_cost=500, holding_cost=2)
    Schedule(times=[0], quantities=[360], total_cost=1480)
    """
    periods = Periods(demand=demand, **inputs)  # type: ignore[arg-type]
    count = len(periods.demand)
    unmet = periods.initial.unmet
    chosen = np.array(Spec(below=count, sequence=True).check("times", times))
    refuse((chosen % 1 > 0) | (np.diff(chosen, prepend=-1) <= 0), "times must be whole and rising{at}")
    source = np.full(count, -1)
    source[chosen.astype(int)] = chosen
    source = np.maximum.accumulate(source)
    keeps = np.arange(count) - source < periods._life
    served = (source >= 0) & keeps & np.isfinite(periods.order_cost[source])
    message = "no order that can be delivered, and keeps long enough, meets the demand{at}"
    refuse((unmet > 0) & ~served, message)
    return periods.schedule(np.unique(source[unmet > 0]))
