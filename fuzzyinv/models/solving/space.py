"""The coordinates in which a model's decisions are searched. Each has a range of its own.

Decisions often bound each other: a stock-out comes before the cycle's end, and one order before the next.
A search wants a box, so a model may describe its policies in other terms.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fuzzyinv.models.errors import refuse
from fuzzyinv.numerics.choose import Choose

Decisions = dict[str, Any]
"""By name: a number, an array of times, or a listed choice of any type."""

Ranges = Mapping[str, Choose]
ANY_TIME = Choose(0, math.inf)
SHARE = Choose(0, 1)


@dataclass(frozen=True)
class Space:
    """Named `axes`, with the maps from their values to decisions and back. By default they are the same."""

    axes: Ranges
    decode: Callable[[Decisions], Decisions] = dict
    encode: Callable[[Decisions], Decisions] = dict
    stands_for: Mapping[str, str] = field(default_factory=dict)  # the decision that names an axis to a user
    start: Decisions | None = None  # the model's optimum, if a search is to keep near it
    caveat: str = ""  # why a policy that these axes cannot reach may be better

    def decisions(self, point: Sequence[Any]) -> Decisions:
        """The decisions at a point, which has an entry for each axis."""
        return self.decode(dict(zip(self.axes, point, strict=True)))


def without(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """`values`, less these names."""
    return {name: value for name, value in values.items() if name not in names}


def between(low: float, high: float) -> Choose:
    """The numbers from `low` to `high`. A fixed decision is a list of one."""
    if low == high:
        return Choose([low])
    return Choose(low, high)


@dataclass(frozen=True)
class StockPhase:
    """The decision `name` settles how long stock `lasts`. `latest` is the inverse of that."""

    name: str = "stockout"
    lasts: Callable[[float], float] = float
    latest: Callable[[float], float] = float

    def space(self, ranges: Ranges, shortage: bool) -> Space:
        """Coordinates for this decision and the cycle, in which stock runs out by the cycle's end."""
        own = ranges.get(self.name, ANY_TIME)
        cycle = ranges.get("cycle", ANY_TIME)
        rest = without(ranges, self.name, "cycle")
        if cycle == ANY_TIME or (own.options and not shortage and not cycle.options):
            return self._with_wait(own, cycle, shortage, rest)
        if own.options:
            return Space({self.name: own, "cycle": self._at_least(cycle, min(own.options)), **rest})
        return self._with_share(own, self._at_least(cycle, own.low), shortage, rest)

    def _at_least(self, cycle: Choose, own: float) -> Choose:
        """The cycles that are no shorter than the stock lasts, if this decision is `own`."""
        if cycle.options:
            return cycle
        return between(min(max(cycle.low, self.lasts(own)), cycle.high), cycle.high)

    def _with_wait(self, own: Choose, cycle: Choose, shortage: bool, rest: Ranges) -> Space:
        """The cycle is as long as the stock lasts, and then the wait."""

        def decode(x: Decisions) -> Decisions:
            T = self.lasts(x[self.name]) + x["the wait"]
            refuse(not cycle.low <= T <= cycle.high, f"a cycle of {{T:.9g}} is outside {cycle}", T=T)
            return {"cycle": T, **without(x, "the wait")}

        def encode(decisions: Decisions) -> Decisions:
            if not shortage:
                return {**decisions, "the wait": 0.0}
            return {**decisions, "the wait": decisions["cycle"] - self.lasts(decisions[self.name])}

        wait = ANY_TIME if shortage else Choose([0.0])
        stands_for = {"the wait": "cycle", self.name: "cycle"}
        return Space({self.name: own, "the wait": wait, **rest}, decode, encode, stands_for)

    def _with_share(self, own: Choose, cycle: Choose, shortage: bool, rest: Ranges) -> Space:
        """The decision lies a share of the way to the most that the cycle allows; with no shortage, there."""

        def reach(T: float) -> float:
            return min(self.latest(T), own.high) - own.low

        def decode(x: Decisions) -> Decisions:
            value = own.low + x.get("the share", 1) * reach(x["cycle"])
            return {self.name: value, **without(x, "the share")}

        def encode(decisions: Decisions) -> Decisions:
            share = (decisions[self.name] - own.low) / (reach(decisions["cycle"]) or 1)
            return {**decisions, "the share": share}

        axes = {"cycle": cycle}
        if shortage:
            axes["the share"] = SHARE
        return Space({**axes, **rest}, decode, encode, {"the share": self.name})
