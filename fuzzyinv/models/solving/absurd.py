"""Optima that a formula allows, and that no shop could have: a negative order, or a series that ran off.

A formula can be computed far beyond where it means anything, and a search is drawn to just those places.
"""

import math
import re
from collections.abc import Callable, Collection
from itertools import pairwise

from fuzzyinv.models.result import Result
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number

ORDER = re.compile(r"(?i:q|quantity|order|lot|(order|lot)[_ ](size|quantity)|demand)_?\d*|D_?\d*|Q_\w+")
"""The names under which a formula reports an order, or the demand that it meets."""

ROUNDING = 1e-6  # an order that a constraint holds at 0 may miss it by this much
STEP = 0.01  # of a range; the last three such steps show how the objective arrives at its end
STRAIGHT = 1e-8  # if they differ by less than this share, it is a straight line, and so no series
STEADY = 1e-3  # if by less than this, it is like K/T - cT: a long cycle is paid for its stock
SUDDEN = 1.0  # if by more than this, there is a jump between them
WIDE = 10  # the ratio of its ends at which a range is too wide to be a real limit, such as a price's
HALVINGS = 20  # of the way back through the range, in search of a positive value


def negative_order(result: Result, decisions: Collection[str]) -> str | None:
    """The name of an order or a demand that is negative in `result`. A decision has the user's own range."""
    for name, value in result.to_dict().items():
        if name not in decisions and is_number(value) and value < -ROUNDING and ORDER.fullmatch(str(name)):
            return name
    return None


def runs_off(loss: Callable[[float], float], choice: Choose, end: float) -> bool:
    """Whether `loss` falls from above 0 to below it along a range, and is not levelling off at `end`.

    A truncated series falls ever faster, and a negative holding cost at a steady rate. A profit that is
    written as a negative cost levels off, and a rebate comes all at once.
    """
    low, high = choice.ends
    start = high if end == low else low
    if not math.isfinite(start):
        return False
    step = STEP * (end - start)
    if choice.options:
        step = round(step) or (1 if end > start else -1)
    if not 0 < 3 * abs(step) < abs(end - start):
        return False

    last = [loss(end - steps * step) for steps in (3, 2, 1, 0)]
    gains = [before - after for before, after in pairwise(last)]
    if not (last[-1] < 0 < min(gains) and all(map(math.isfinite, gains))):
        return False
    quickening = [after / before - 1 for before, after in pairwise(gains)]
    faster = all(STRAIGHT < share < SUDDEN for share in quickening)
    steady = all(-STEADY < share < -STRAIGHT for share in quickening) and abs(end) >= WIDE * abs(start)
    if not (faster or steady):
        return False

    earlier = [start + (end - start) / 2**k for k in range(1, HALVINGS)]
    if choice.options:
        earlier = [round(at) for at in earlier]
    return any(0 < loss(at) < math.inf for at in earlier)
