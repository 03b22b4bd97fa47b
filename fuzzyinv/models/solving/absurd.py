"""Optima that a formula allows, and that no shop could have: a negative order, or a series that ran off.

A formula can be computed far beyond where it means anything, and a search is drawn to just those places.
"""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from fuzzyinv.models.result import Result
from fuzzyinv.numerics.values import is_number

ORDER = re.compile(r"(?i:q|quantity|order|lot|(order|lot)[_ ](size|quantity)|demand)_?\d*|D_?\d*|Q_\w+")
"""The names under which a formula reports an order, or the demand that it meets."""

ROUNDING = 1e-6  # an order that a constraint holds at 0 may miss it by this much
STEP = 0.01  # of a range; the last two such steps show how the objective arrives at its end
STRAIGHT = 1e-8  # if they differ by less than this share, it is a straight line, and so no series
STEADY = 1e-3  # if by less than this, it is like K/T - cT: a long cycle is paid for its stock
WIDE = 10  # the ratio of its ends at which a range is too wide to be a real limit, such as a price's
HALVINGS = 20  # of the way back through the range, in search of a positive value


def negative_order(result: Result, decisions: Collection[str]) -> str | None:
    """The name of an order or a demand that is negative in `result`. A decision has the user's own range."""
    for name, value in result.to_dict().items():
        if name not in decisions and is_number(value) and value < -ROUNDING and ORDER.fullmatch(str(name)):
            return name
    return None


class Arrival(NamedTuple):
    """How a loss that began above 0 arrives below it, at the end of a range, with no sign of levelling."""

    steady: bool  # as a negative holding cost makes it; otherwise ever faster, as a truncated series does


def run_off(loss: Callable[[float], float], start: float, end: float) -> Arrival | None:
    """How `loss` runs off below 0 between the two ends of a range. None if it does not.

    A profit that is written as a negative cost levels off towards its optimum, and so does not.
    """

    def at(share: float) -> float:
        return loss(start + share * (end - start))

    last = at(1 - STEP) - loss(end)
    before = at(1 - 2 * STEP) - at(1 - STEP)
    if not (loss(end) < 0 < last and 0 < before):
        return None
    quickening = last / before - 1
    steady = -STEADY < quickening < -STRAIGHT and abs(end) >= WIDE * abs(start)
    if not (steady or quickening > STRAIGHT):
        return None
    if not any(0 < at(0.5**k) < float("inf") for k in range(1, HALVINGS)):
        return None
    return Arrival(steady)
