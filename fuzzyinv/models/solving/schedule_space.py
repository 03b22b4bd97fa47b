"""A horizon's schedule as one array of times, and two sets of coordinates in which a search can change it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fuzzyinv.models.solving.space import SHARE, Decisions, Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Array

MOST_STRETCHES, MOST_SHIFTS = 6, 4  # with the number of orders, about as much as a fuzzy search can afford
BEND = Choose(-10, 10)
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
        shares = (decisions.get("stockouts", times[1:]) - times[:-1]) / np.diff(times)
        return cls(times, shares.clip(0, 1), without(decisions, "times", "stockouts"))

    @property
    def orders(self) -> int:
        """How many orders there are."""
        return len(self.shares)

    def at(self, times: Sequence[float] | Array) -> "Season":
        """The season with other times, in which every cycle has the first one's share."""
        return Season(np.array(times), np.full(len(times) - 1, self.shares[0]), self.fields)

    def resampled(self, orders: int) -> "Season":
        """The same pattern, with another number of orders."""
        places = np.linspace(0, self.orders, int(orders) + 1)
        short = self.shares[: max(self.orders - 1, 1)]
        times = np.interp(places, range(self.orders + 1), self.times)
        return Season(times, np.interp(places[:-1], range(len(short)), short), self.fields)

    def decisions(self) -> Decisions:
        """The `times`, the fields and, if there is a shortage, the `stockouts`, as `evaluate` takes them."""
        decisions = {"times": self.times[:-1], **self.fields}
        if (self.shares[:-1] < 1).any():
            stockouts = self.times[1:] - (1 - self.shares) * np.diff(self.times)
            decisions["stockouts"] = np.append(stockouts[:-1], self.times[-1])
        return decisions


class Neighbourhood:
    """The seasons with as many orders as `season`, in which the decisions in `free` may differ.

    A point has a move for each order after the first, then a share for each cycle but the last, and then
    the fields. An order's move is measured in lengths of the cycle before it.
    """

    def __init__(self, season: Season, free: Ranges) -> None:
        self.season, self.fields = season, without(free, "times", "stockouts")
        moves, shares = ((season.orders - 1) * (name in free) for name in ("times", "stockouts"))
        self._parts = slice(moves), slice(moves, moves + shares), slice(moves + shares, None)
        self._units = np.diff(season.times)[:moves]
        self.axes = [MOVE] * moves + [SHARE] * shares + list(self.fields.values())
        self.start = (
            *[0.0] * moves,
            *season.shares[:shares].tolist(),
            *map(season.fields.__getitem__, self.fields),
        )

    def at(self, x: Sequence[float]) -> Season:
        """The season at the point `x`."""
        moves, shares, fields = (x[part] for part in self._parts)
        times = self.season.times.copy()
        times[1 : len(moves) + 1] += self._units * moves
        chosen = self.season.fields | dict(zip(self.fields, fields, strict=True))
        return Season(times, np.append(shares, self.season.shares[len(shares) :]), chosen)

    def read_by(self, first: int, last: int) -> list[int]:
        """The coordinates on which the cycles from `first` to `last` depend."""
        moves, shares, fields = (range(len(self.axes))[part] for part in self._parts)
        return [*moves[max(first - 1, 0) : last + 1], *shares[first : last + 1], *fields]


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
    inner = len(start["times"]) - (len(ranges["orders"].options) == 1)  # one order more may be better
    stretches = [f"stretch {k}" for k in range(min(inner, MOST_STRETCHES)) if stretch]
    shifts = [f"shift {k}" for k in range(min(inner, MOST_SHIFTS)) if shift]
    stands_for = dict.fromkeys(stretches, "times") | dict.fromkeys(shifts, "stockouts")

    @cache
    def bases(orders: int) -> tuple[Season, Array, Array]:
        """That optimum, and Chebyshev's polynomials at its cycles; 0 where so few cannot tell them apart."""
        polynomials = chebvander(np.linspace(-1, 1, orders), MOST_STRETCHES)
        by_length, by_share = polynomials[:, 1 : len(stretches) + 1], polynomials[:, : len(shifts)] / 10
        by_length[:, orders - 1 :] = by_share[:, orders - 1 :] = 0
        return best_with(orders), by_length, by_share

    def decode(x: Decisions) -> Decisions:
        like, by_length, by_share = bases(x["orders"])
        ends = np.cumsum(np.diff(like.times) * np.exp(by_length @ [x[name] for name in stretches]))
        shares = like.shares + by_share @ [x[name] for name in shifts]
        fields = without(x, "orders", *stands_for)
        return Season(np.append(0, ends / ends[-1] * horizon), shares.clip(0, 1), fields).decisions()

    def encode(decisions: Decisions) -> Decisions:
        """A descent starts from the unbent optimum with as many orders."""
        return dict.fromkeys(stands_for, 0.0) | decisions | {"orders": len(decisions["times"])}

    return Space({**ranges, **dict.fromkeys(stands_for, BEND)}, decode, encode, stands_for, start)
