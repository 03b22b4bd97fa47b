"""Checks and messages that the models of repeating cycles, and of seasons, share."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import NON_NEGATIVE
from fuzzyinv.numerics.values import Array, Values

ROUNDING = 1 + 1e-9
"""A decision may pass its bound by this factor, so that a computed optimum can be evaluated again."""

FREE_STOCK = "holding stock costs nothing{at} (holding_cost, and decay times spoilage_cost, are 0), so "
KEEPS_FALLING = "the cost keeps falling as the cycle grows"
FREE_BACKLOG = "backlog_cost is 0{at}, so customers wait for nothing and " + KEEPS_FALLING
SHORTAGE_FORBIDDEN = (
    "stock runs out at {s:.9g}{at}, before the cycle ends at {T:.9g}, but backlog_cost is inf"
)


def check_times(times: ArrayLike, horizon: float) -> Array:
    """The times of a schedule's orders, which must rise from 0 and end before the horizon."""
    t = np.atleast_1d(NON_NEGATIVE.check("times", times))
    if t.ndim > 1 or not t.size:
        raise ValueError(f"times is {times!r}; it must be a list that starts at 0")
    refuse(t[0] != 0, "times begins with {t:.12g}; it must be a list that starts at 0", t=t[0])
    message = "times has {t:.12g}{at}; each must be before the next, and before the horizon, {H:.12g}"
    refuse(np.diff(t, append=horizon) <= 0, message, t=t, H=horizon)
    return t


def even_times(cycle: float, horizon: float, most: int) -> Array:
    """An order every `cycle` until the horizon, which may cut the last one short."""
    refuse(horizon / cycle > most, f"with this cycle the season needs more than {most:,} orders")
    return cycle * np.arange(np.ceil(horizon / cycle / ROUNDING))


def within_horizon(t: Values, horizon: float) -> Values:
    """`t`, checked to lie in the season."""
    t = NON_NEGATIVE.check("t", t)
    refuse(
        t > horizon * ROUNDING, "t is {t:.12g}{at}; it must be at most the horizon, {H:.12g}", t=t, H=horizon
    )
    return t


def check_stockout(stockout: Values, cycle: Values, backlog_cost: Values) -> Any:
    """Refuse a stock-out after the cycle's end or a forbidden shortage; return it without rounding error."""
    late = "stock runs out at {s:.9g}{at}, after the cycle ends at {T:.9g}; stockout must be at most cycle"
    refuse(stockout > cycle * ROUNDING, late, s=stockout, T=cycle)
    forbidden = backlog_cost == math.inf
    refuse(forbidden & (stockout * ROUNDING < cycle), SHORTAGE_FORBIDDEN, s=stockout, T=cycle)
    if type(stockout) is type(cycle) is type(backlog_cost) is float:  # one item needs no NumPy
        if forbidden:
            return cycle
        return min(stockout, cycle)
    return np.asarray(np.where(forbidden, cycle, np.minimum(stockout, cycle)))[()]


def within_cycle(t: Values, cycle: Values) -> Array:
    """Time since the current cycle began. The first cycle includes its end."""
    t = NON_NEGATIVE.check("t", t)
    return np.where(t <= cycle * ROUNDING, np.minimum(t, cycle), np.mod(t, cycle))
