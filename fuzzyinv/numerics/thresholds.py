"""The numbers at which a function's comparisons turn, such as the two ends of `100 <= t < 100.5`.

Sampling can step over a short pulse. So the function is also called with a float that notes what it is
compared with. That sees through sums, multiples, `abs`, `%`, `min` and `max`, and through nothing else.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

MOST_THRESHOLDS = 800  # two years of daily steps; a function with more is left to sampling
SAME = 1e-12  # a share of the span; thresholds that are so near differ by rounding


class Traced(float):
    """A number that changes at the rate `slope` with some x, which is now `at`.

    Each comparison adds to `turns` the x at which its outcome would change.
    """

    __array_priority__ = 1.0  # so that a NumPy number on the left leaves the comparison to this one
    slope: float
    at: float
    turns: list[float]

    def __new__(cls, value: float, slope: float, at: float, turns: list[float]) -> "Traced":
        number = super().__new__(cls, value)
        number.slope, number.at, number.turns = slope, at, turns
        return number

    def _with(self, value: float, slope: float) -> "Traced":
        return Traced(value, slope, self.at, self.turns)

    def _meet(self, other: Any) -> float:
        """Note where this number would equal `other`, and return it as a plain float."""
        if closing := self.slope - _slope(other):
            self.turns.append(self.at + (float(other) - float(self)) / closing)
        return float(self)

    def __lt__(self, other: Any) -> bool:
        return self._meet(other) < float(other)

    def __le__(self, other: Any) -> bool:
        return self._meet(other) <= float(other)

    def __gt__(self, other: Any) -> bool:
        return self._meet(other) > float(other)

    def __ge__(self, other: Any) -> bool:
        return self._meet(other) >= float(other)

    def __add__(self, other: Any) -> "Traced":
        return self._with(float(self) + float(other), self.slope + _slope(other))

    def __sub__(self, other: Any) -> "Traced":
        return self + -other

    def __rsub__(self, other: Any) -> "Traced":
        return -self + other

    def __neg__(self) -> "Traced":
        return self._with(-float(self), -self.slope)

    def __mul__(self, other: Any) -> float:
        if isinstance(other, Traced):  # the product is no straight line
            return float(self) * float(other)
        return self._with(float(self) * float(other), self.slope * float(other))

    def __truediv__(self, other: Any) -> float:
        if isinstance(other, Traced):
            return float(self) / float(other)
        return self._with(float(self) / float(other), self.slope / float(other))

    def __abs__(self) -> "Traced":
        return -self if self < 0 else self

    def __mod__(self, period: Any) -> "Traced":
        whole = float(self) - float(self) % period
        self._meet(whole)
        self._meet(whole + period)
        return self - whole

    __radd__, __rmul__ = __add__, __mul__


def _slope(number: Any) -> float:
    return number.slope if isinstance(number, Traced) else 0.0


def thresholds(function: Callable[[float], object], low: float, high: float) -> list[float]:
    """The numbers between `low` and `high` at which a comparison in `function` turns, in order.

    Examples
    --------
    >>> thresholds(lambda t: 201 if 100 <= t < 100.5 else 1, 0, 365)
    [100.0, 100.5]
    """
    found: list[float] = []
    margin = SAME * (high - low)
    spans = [(low, high)]
    while spans:
        start, end = spans.pop()
        middle, turns = (start + end) / 2, list[float]()
        with suppress(Exception):  # a true fault of the function is met again by whoever needs its values
            function(Traced(middle, 1.0, middle, turns))
        inner = [turn for turn in turns if start + margin < turn < end - margin]
        if inner:  # another branch may be taken on either side, with other comparisons
            found.append(inner[0])
            spans += pairwise([start, inner[0], end])
        if len(found) > MOST_THRESHOLDS:
            return []
    return sorted(found)
