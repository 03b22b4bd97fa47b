"""The least value of a function of numbers and listed choices, with no starting point and no scale.

Each combination of the listed choices is a case. Within a case, descents start from a scatter of points,
and the lines through the best minimum are scanned for other valleys. Nothing in it is random.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.descent import descend, glide
from fuzzyinv.numerics.optimize.landscape import BOTTOMLESS, Landscape, Outcome, Point
from fuzzyinv.numerics.optimize.limits import Limit, limit_of, lower_beyond
from fuzzyinv.numerics.optimize.line import dips, lowest
from fuzzyinv.numerics.optimize.starts import central, scatter, scattered

Case = tuple[int, ...]  # the place of each listed choice in its list


@dataclass(frozen=True)
class Effort:
    """How widely to search."""

    sample: int  # scattered points, times the square of the number of ranges
    decades: float  # over which they spread each way, in a range with no scale
    descents: int  # from the scatter, and from each line's valleys
    ladder: tuple[float, ...]  # the ratios at which a line is scanned; none scans no line
    cases: int  # up to this many, every case is searched
    depth: int  # curved kinks or jumps that can be followed at once
    reach: float  # an endless range is cut off at this many times the size at which the search starts
    wary: bool = False  # see `Landscape`
    far: float = math.inf  # a start at this many times the best minimum's size must come close to its value

    @property
    def scans(self) -> bool:
        """Whether the lines through the best minimum are scanned for others."""
        return bool(self.ladder)

    def nearby(self) -> "Effort":
        """The same descents, with no scan."""
        return replace(self, ladder=())

    def closer(self) -> "Effort":
        """The same, with lines scanned in steps of 4% out to five times, and more of their valleys tried."""
        wider = (ratio for ratio in self.ladder if ratio > 5)
        return replace(self, ladder=(*(1.04**k for k in range(1, 42)), *wider), descents=6)


_CLOSE = tuple(1.03**k for k in range(1, 8)) + tuple(1.25 * 1.1**k for k in range(17))
WIDE = Effort(
    32, 4, 5, (*_CLOSE, 7, 10, 15, 25, 50, 100, 300, 1e3, 1e4), cases=250, depth=2, reach=1e15, wary=True
)
"""For a function that takes microseconds."""

LEAN = Effort(3, 1.5, 3, (1.04, 1.12, 1.3, 1.7, 2.5, 5, 15, 100, 1e4), cases=32, depth=1, reach=1e7, far=1e3)
"""For one that integrates a differential equation."""

MEDIUM = replace(LEAN, wary=True)
"""For one that evaluates a formula many times, as a fuzzy cost does."""

LOCAL = LEAN.nearby()
"""Descents from the given starts, with no scan."""


@dataclass(frozen=True)
class Minimum:
    """Where a descent ended. It is a local minimum if it `converged`, and has no `violation` or `limit`."""

    point: tuple[Any, ...]
    value: float
    violation: float = 0.0
    converged: bool = True
    limit: Limit | None = None

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts the feasible first, by their values."""
        return self.violation, self.value


def search(
    function: Callable[[tuple[Any, ...]], Outcome],
    axes: Sequence[Choose],
    noise: float,
    effort: Effort,
    starts: Sequence[tuple[Any, ...]] = (),
) -> list[Minimum]:
    """The minima that were found, the best first. With `starts`, the descents begin there and not afresh."""
    cases = _Cases(function, axes, noise, effort)
    try:
        _explore(cases, starts)
    except _Bottomless as stop:
        return [stop.args[0]]
    return sorted((minimum for found in cases.found.values() for minimum in found), key=lambda m: m.rank)


class _Bottomless(Exception):
    """One case falls without bound, so the others do not matter."""


def _explore(cases: "_Cases", starts: Sequence[tuple[Any, ...]]) -> None:
    effort = cases.effort
    if starts:
        for start in starts:
            cases.explore(*cases.split(start))
        cases.improve(cases.best())
    elif math.prod(cases.sizes) <= effort.cases * (1 if cases.ranges else 200):
        for case in product(*map(range, cases.sizes)):
            cases.explore(case)
    else:
        for shares in scatter(effort.cases // 8 * (1 if cases.ranges else 100), len(cases.sizes)):
            cases.explore(tuple(int(share * size) for share, size in zip(shares, cases.sizes, strict=True)))
        for case in sorted(cases.found, key=cases.rank)[: effort.descents]:
            cases.improve(case)
        cases.explore(cases.best())


class _Cases:
    """The cases of one search, with what has been `found` in each."""

    def __init__(
        self,
        function: Callable[[tuple[Any, ...]], Outcome],
        axes: Sequence[Choose],
        noise: float,
        effort: Effort,
    ) -> None:
        self.function, self.axes, self.noise, self.effort = function, axes, noise, effort
        self.lists = [i for i, axis in enumerate(axes) if axis.options]
        self.ranges = [i for i, axis in enumerate(axes) if not axis.options]
        self.sizes = [len(axes[i].options) for i in self.lists]
        self.found: dict[Case, list[Minimum]] = {}

    def split(self, point: tuple[Any, ...]) -> tuple[Case, Point]:
        """A point's case, and its numbers within their ranges."""
        case = tuple(self.axes[i].options.index(point[i]) for i in self.lists)
        return case, tuple(
            float(min(max(point[i], self.axes[i].low), self.axes[i].high)) for i in self.ranges
        )

    def join(self, case: Case, x: Point) -> tuple[Any, ...]:
        """The point that has these choices and numbers."""
        if not case:
            return x
        chosen = {i: self.axes[i].options[place] for i, place in zip(self.lists, case, strict=True)}
        chosen |= dict(zip(self.ranges, x, strict=True))
        return tuple(chosen[i] for i in range(len(self.axes)))

    def rank(self, case: Case) -> tuple[float, float]:
        """That of the case's best minimum."""
        return min(minimum.rank for minimum in self.found[case])

    def best(self) -> Case:
        """The best case so far."""
        return min(self.found, key=self.rank)

    def explore(self, case: Case, start: Point | None = None, effort: Effort | None = None) -> None:
        """Search the numbers of one case."""
        effort = effort or self.effort
        axes = [self.axes[i] for i in self.ranges]
        land = Landscape(lambda x: self.function(self.join(case, x)), axes, self.noise, effort.wary)
        for minimum in _Valleys(land, effort).search(start):
            limit = minimum.limit and minimum.limit._replace(axis=self.ranges[minimum.limit.axis])
            joined = replace(minimum, point=self.join(case, minimum.point), limit=limit)
            if self.lists and limit and joined.value <= BOTTOMLESS:
                raise _Bottomless(joined)
            self.found.setdefault(case, []).append(joined)

    def improve(self, case: Case) -> None:
        """Move to a better neighbouring case for as long as there is one, in ever longer strides."""
        while True:
            for move in self._moves(case):
                start = case
                while (other := self._tried(case, move)) and self.rank(other) < self.rank(case):
                    case, move = other, tuple(2 * step for step in move)
                if case != start:
                    break
            else:
                return

    def _tried(self, case: Case, move: Case) -> Case | None:
        """The case that `move` leads to, if there is one, searched from the best numbers of `case`."""
        other = tuple(place + step for place, step in zip(case, move, strict=True))
        if not all(0 <= place < size for place, size in zip(other, self.sizes, strict=True)):
            return None
        if other not in self.found:
            best = min(self.found[case], key=lambda minimum: minimum.rank)
            self.explore(other, self.split(best.point)[1], self.effort.nearby())
        return other

    def _moves(self, case: Case) -> Iterator[Case]:
        """One choice changed: to a neighbouring whole number, or to any entry of a list. Then two at once."""
        places = range(len(case))
        for k in places:
            ordered = isinstance(self.axes[self.lists[k]].options, range)
            for step in (1, -1) if ordered else range(-case[k], self.sizes[k] - case[k]):
                yield tuple(step * (i == k) for i in places)
        for (j, k), (first, second) in product(combinations(places, 2), product((1, -1, 2, -2), repeat=2)):
            yield tuple(first * (i == j) + second * (i == k) for i in places)


class _Valleys:
    """The search within one case."""

    def __init__(self, land: Landscape, effort: Effort) -> None:
        self.land, self.effort = land, effort
        self.found: list[Minimum] = []

    def search(self, start: Point | None) -> list[Minimum]:
        """The minima below `start`, or below starts of our own; and those that the scans show."""
        if not self.land.axes:
            return [Minimum((), self.land.outcome(()).value, self.land.violation(()))]
        if start is None:
            self._from_nothing()
        else:
            self.land.farthest = self.effort.reach * max(1.0, *map(abs, start))
            self._descend(start)
        scanned: list[Minimum] = []
        while self.effort.ladder and (best := self._to_scan()) not in scanned:
            scanned.append(best)
            for axis in range(len(best.point)):
                for dip in dips(self.land, best.point, axis, self.effort.ladder)[: self.effort.descents]:
                    if not self._hopeless(dip):
                        self._descend(lowest(self.land, dip, axis))
        return self.found

    def _from_nothing(self) -> None:
        land, effort = self.land, self.effort
        middles, size = central(land, effort.reach)
        land.farthest = effort.reach * max(size, 1.0)
        for x in middles[:2]:
            self._descend(x)
        count = min(effort.sample * len(land.axes) ** 2, 1024)
        descents = min(effort.descents, max(effort.sample * len(land.axes) // 4, 1))
        for x in scattered(land, count, size, effort.decades)[:descents]:
            if not any(self._slopes_down(x, minimum) for minimum in self.found):
                self._descend(x)
        feasible = [minimum for minimum in self.found if not minimum.violation]
        if not feasible or (count > 20 and all(minimum.limit for minimum in feasible)):
            for x in scattered(land, min(8 * count, 4096), size, effort.decades + 2)[: 2 * effort.descents]:
                self._descend(x)
        if not self.found:
            self.found.append(Minimum(tuple(axis.low for axis in land.axes), math.inf, math.inf))

    def _to_scan(self) -> Minimum:
        """The best true minimum, ignoring gains within the noise; failing that, the best of the rest."""
        true = [minimum for minimum in self.found if minimum.limit is None and not minimum.violation]
        best = min(true or self.found, key=lambda minimum: minimum.rank)
        bar = best.value + 100 * self.land.blur(best.value)
        return next((minimum for minimum in true if minimum.value <= bar), best)

    def _slopes_down(self, x: Point, minimum: Minimum) -> bool:
        """Whether the way from `x` to a known minimum is all downhill, so that `x` is in its valley."""
        if minimum.limit or minimum.violation:
            return False
        way = [
            tuple(a + share * (b - a) for a, b in zip(x, minimum.point, strict=True))
            for share in (0.2, 0.4, 0.6, 0.8)
        ]
        heights = [self.land.height(point) for point in (x, *way, minimum.point)]
        return heights[0] < math.inf and heights == sorted(heights, reverse=True)

    def _futile(self, start: Point) -> bool:
        """Whether `start` leads on the way to infinity, where an earlier descent has done better."""
        endless = [m.value for m in self.found if m.limit and math.isinf(m.limit.end)]

        def on_the_way(x: Point) -> bool:
            sizes = (abs(at) for at, axis in zip(x, self.land.axes, strict=True) if math.isinf(axis.high))
            return self.land.height(x) >= min(endless) and max(sizes, default=0) > self.land.farthest / 1e5

        return bool(endless) and (
            on_the_way(start) or on_the_way(glide(self.land, start, range(len(start)))[0])
        )

    def _hopeless(self, start: Point) -> bool:
        """Whether `start` is `far` out, where points are dear, and poor whatever its other coordinates."""
        true = [minimum for minimum in self.found if minimum.limit is None and not minimum.violation]
        if not true:
            return False
        best = min(true, key=lambda minimum: minimum.rank)
        endless = [i for i, axis in enumerate(self.land.axes) if axis.high == math.inf]
        size = max((abs(best.point[i]) for i in endless), default=0)
        near = [i for i in range(len(start)) if i not in endless or start[i] <= self.effort.far * size]
        if not size or len(near) == len(start):
            return False
        return self.land.height(glide(self.land, start, near)[0]) > best.value + abs(best.value) / 4

    def _descend(self, start: Point) -> None:
        if self._futile(start) or self._hopeless(start):
            return
        x, converged = descend(self.land, start, self.effort.depth)
        violation = self.land.violation(x)
        limit = None if violation else limit_of(self.land, x)
        self.found.append(Minimum(x, self.land.outcome(x).value, violation, converged, limit))
        if not (limit or violation) and (further := lower_beyond(self.land, x)):
            self._descend(further)
