"""A horizon's schedule as one array of times, and two sets of coordinates in which a search can change it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fuzzyinv.models.solving.space import SHARE, Decisions, Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Array

MOST_STRETCHES, MOST_SHIFTS = 6, 4  # with the number of orders, about as much as a fuzzy search can afford
BEND = Choose(-10, 10)
SHIFT = 0.1  # of a share, for a bend of 1; so the greatest bend spans a whole cycle
MOVE = Choose(-100, 100)  # of an order, in cycles: in effect no limit


@dataclass(frozen=True)
class Season:
    """A schedule, with the values of any `fields` that are decisions.

    `times` has each order's time and then the horizon. `shares` has the share of each cycle in which there
    is stock; the last cycle has no shortage, whatever its share.
    """

    times: Array
    shares: Array
    fields: Decisions

    @classmethod
    def of(cls, decisions: Decisions, horizon: float) -> "Season":
        """The season with these `times`, these `stockouts` if there are any, and the rest as fields."""
        times = np.append(decisions["times"], horizon)
        stockouts = decisions.get("stockouts", times[1:])
        shares = (stockouts - times[:-1]) / np.diff(times)
        return cls(times, shares.clip(0, 1), without(decisions, "times", "stockouts"))

    @property
    def orders(self) -> int:
        """How many orders there are."""
        return len(self.shares)

    @property
    def stockouts(self) -> Array:
        """When each order runs out, on the calendar."""
        stockouts = self.times[1:] - (1 - self.shares) * np.diff(self.times)
        stockouts[-1] = self.times[-1]
        return stockouts

    def at(self, times: Sequence[float] | Array) -> "Season":
        """The season with other times, in which every cycle has the first one's share."""
        return Season(np.array(times), np.full(len(times) - 1, self.shares[0]), self.fields)

    def resampled(self, orders: int) -> "Season":
        """The same pattern, with another number of orders."""
        places = np.linspace(0, self.orders, int(orders) + 1)
        times = np.interp(places, range(self.orders + 1), self.times)
        counted = self.shares[: max(self.orders - 1, 1)]  # the last share means nothing, unless it is alone
        shares = np.interp(places[:-1], range(len(counted)), counted)
        return Season(times, shares, self.fields)

    def decisions(self) -> Decisions:
        """The `times`, the fields and, if there is a shortage, the `stockouts`, as `evaluate` takes them."""
        decisions = {"times": self.times[:-1], **self.fields}
        if (self.shares[:-1] < 1).any():
            decisions["stockouts"] = self.stockouts
        return decisions


class Neighbourhood:
    """The seasons with as many orders as `season`, in which the decisions in `free` may differ.

    A point has a move for each order after the first, then a share for each cycle but the last, and then
    the fields. An order's move is measured in lengths of the cycle before it.
    """

    def __init__(self, season: Season, free: Ranges) -> None:
        self.season = season
        self._times: list[float] = season.times.tolist()
        self.axes: list[Choose] = []
        self.start: tuple[float, ...] = ()
        # The place in a point of each order's move, each cycle's share and each field, if that is free.
        self._moves: dict[int, int] = {}
        self._shares: dict[int, int] = {}
        self._fields: dict[str, int] = {}
        if "times" in free:
            for order in range(1, season.orders):
                self._moves[order] = self._new_axis(MOVE, 0.0)
        if "stockouts" in free:
            for cycle in range(season.orders - 1):
                self._shares[cycle] = self._new_axis(SHARE, season.shares.item(cycle))
        for name, choice in without(free, "times", "stockouts").items():
            self._fields[name] = self._new_axis(choice, season.fields[name])

    @property
    def moves_cycles(self) -> bool:
        """Whether any time or stock-out is free."""
        return bool(self._moves or self._shares)

    def time(self, order: int, x: Sequence[float]) -> float:
        """When an order arrives, at the point `x`. After the last comes the horizon."""
        time = self._times[order]
        if order in self._moves:
            time += x[self._moves[order]] * (time - self._times[order - 1])
        return time

    def share(self, cycle: int, x: Sequence[float]) -> float:
        """The share of a cycle in which there is stock, at the point `x`."""
        if cycle in self._shares:
            return x[self._shares[cycle]]
        return self.season.shares.item(cycle)

    def fields(self, x: Sequence[float]) -> Decisions:
        """The fields at the point `x`."""
        if not self._fields:
            return self.season.fields
        return self.season.fields | {name: x[place] for name, place in self._fields.items()}

    def at(self, x: Sequence[float]) -> Season:
        """The season at the point `x`."""
        times = [self.time(order, x) for order in range(self.season.orders + 1)]
        shares = [self.share(cycle, x) for cycle in range(self.season.orders)]
        return Season(np.array(times), np.array(shares), self.fields(x))

    def read_by(self, first: int, last: int) -> list[int]:
        """The places of the coordinates on which the cycles from `first` to `last` depend."""
        moves = [self._moves[order] for order in range(first, last + 2) if order in self._moves]
        shares = [self._shares[cycle] for cycle in range(first, last + 1) if cycle in self._shares]
        return [*moves, *shares, *self._fields.values()]

    def _new_axis(self, choice: Choose, start: float) -> int:
        """Add a coordinate, and give its place."""
        self.axes.append(choice)
        self.start += (start,)
        return len(self.axes) - 1


class Bends(NamedTuple):
    """A best season, and what a bend of 1 in each polynomial does to each of its cycles."""

    season: Season
    to_log_lengths: Array
    to_shares: Array


def bent_seasons(
    best_with: Callable[[int], Season],
    ranges: Ranges,
    start: Decisions,
    horizon: float,
    *,
    stretch: bool,
    shift: bool,
) -> Space:
    """The number of orders, and polynomials that bend the crisp optimum with that many, `best_with(orders)`.

    They `stretch` its cycles and `shift` its stock-outs. That reaches every schedule of up to seven orders,
    and every choice of stock-outs for up to five; and nearly the best of any longer one.
    """
    inner_times = len(start["times"]) - 1
    if len(ranges["orders"].options) > 1:  # one order more may be better
        inner_times += 1
    stretches = [f"stretch {k}" for k in range(min(inner_times, MOST_STRETCHES)) if stretch]
    shifts = [f"shift {k}" for k in range(min(inner_times, MOST_SHIFTS)) if shift]
    stands_for = dict.fromkeys(stretches, "times") | dict.fromkeys(shifts, "stockouts")

    @cache
    def bends_of(orders: int) -> Bends:
        polynomials = chebvander(np.linspace(-1, 1, orders), MOST_STRETCHES)
        to_log_lengths = polynomials[:, 1 : len(stretches) + 1]  # a constant would stretch nothing
        to_shares = SHIFT * polynomials[:, : len(shifts)]
        # So few cycles cannot tell the higher polynomials from the lower.
        to_log_lengths[:, orders - 1 :] = 0
        to_shares[:, orders - 1 :] = 0
        return Bends(best_with(orders), to_log_lengths, to_shares)

    def decode(x: Decisions) -> Decisions:
        bends = bends_of(x["orders"])
        factors = np.exp(bends.to_log_lengths @ [x[name] for name in stretches])
        ends = np.cumsum(np.diff(bends.season.times) * factors)
        times = np.append(0, ends / ends[-1] * horizon)
        shares = bends.season.shares + bends.to_shares @ [x[name] for name in shifts]
        return Season(times, shares.clip(0, 1), without(x, "orders", *stands_for)).decisions()

    def encode(decisions: Decisions) -> Decisions:
        """A descent starts from the unbent optimum with as many orders."""
        return dict.fromkeys(stands_for, 0.0) | decisions | {"orders": len(decisions["times"])}

    return Space({**ranges, **dict.fromkeys(stands_for, BEND)}, decode, encode, stands_for, start)
