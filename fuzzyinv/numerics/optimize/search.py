"""The least value of a function of numbers and listed choices, with no starting point and no scale.

Each combination of the listed choices is a case. Within a case, descents start from a scatter of points,
and the lines through the best minimum are scanned for other minima. Nothing in it is random.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, islice, product
from typing import Any

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.descent import Term, descend, newton_descent, smooth_descent
from fuzzyinv.numerics.optimize.line import line_minimum, other_minima, scaled_minima
from fuzzyinv.numerics.optimize.objective import NO_VALUE, Objective, Outcome, Point, clipped, moved
from fuzzyinv.numerics.optimize.starts import central, scatter, scattered
from fuzzyinv.numerics.optimize.unbounded import Limit, limit_of

MOST_SCATTERED = 1024
POINTS_A_CASE = 200  # about what a case with ranges costs, so that so many more cases without are tried
FEW = 3  # so many entries, beside one long range of whole numbers, are each tried with their best number
SAMPLED = (
    "the search tried {:,} of the {:,} combinations of whole numbers and listed choices, so a better one may "
    "exist. It tries them all if you narrow their ranges to {:,} combinations"
)
SAMPLED_ONE_IN = 8  # of the cases that could all be searched; the rest of that time goes to the neighbours
POINTS_A_DESCENT = 12  # so a slow function of one or two ranges gets one descent from its scatter
WIDER = 8  # times as many points are scattered if none has led to a minimum, as in a shop that barely profits
WAYPOINTS = 6  # on the straight way from a start to a known minimum, to see a ridge between them
SAME = 1e-6  # points this near to each other, relatively, are one minimum


@dataclass(frozen=True)
class Effort:
    """How widely to search."""

    sample: int  # scattered points, times the square of the number of ranges
    decades: float  # over which they spread each way, in a range with no scale
    descents: int  # from the scatter; and as many minima of each line are located
    followed: int  # of those, from all the lines together, the best so many get a descent
    steps: tuple[float, ...]  # the ratios at which a line is scanned; with none, no line is
    cases: int  # up to this many, every case is searched
    depth: int  # curved kinks or jumps that can be followed at once
    reach: float  # an infinite range is cut off at this many times the size at which the search starts
    far: float  # a start at this many times the best minimum's size is followed only if it beats that
    checks_rounding: bool = False  # whether a value that rounding error has swamped counts as none

    def nearby(self) -> "Effort":
        """The same descents, with no scan."""
        return replace(self, steps=())

    def closer(self) -> "Effort":
        """The same, with lines scanned in steps of 4% out to five times, and more of their minima tried."""
        return replace(self, steps=(*(1.04**k for k in range(1, 42)), *_FAR), descents=6)


_FAR = (15, 100, 1e4)  # a fading demand makes only very long cycles cheap
_CLOSE = tuple(1.03**k for k in range(1, 8)) + tuple(1.25 * 1.1**k for k in range(17))
WIDE = Effort(
    sample=32,
    decades=4,
    descents=5,
    followed=10,
    steps=(*_CLOSE, 7, 10, 15, 25, 50, 100, 300, 1e3, 1e4),
    cases=250,
    depth=2,
    reach=1e15,
    far=1e6,
    checks_rounding=True,
)
"""For a function that takes microseconds."""

LEAN = Effort(
    sample=3,
    decades=1.5,
    descents=3,
    followed=2,
    steps=(1.04, 1.12, 1.3, 1.7, 2.5, 5, *_FAR),
    cases=32,
    depth=1,
    reach=1e7,
    far=30,
)
"""For one that integrates a differential equation."""

MEDIUM = replace(LEAN, checks_rounding=True)
"""For one that evaluates a formula many times, as a fuzzy cost does."""

LOCAL = LEAN.nearby()
"""Descents from the given starts, with no scan."""


@dataclass(frozen=True)
class Minimum:
    """Where a descent ended. It is a local minimum if it `converged`, and has no `violation` or `limit`."""

    point: tuple[Any, ...]
    value: float
    violation: float
    converged: bool
    limit: Limit | None

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts the feasible first, by their values."""
        return self.violation, self.value

    def __lt__(self, other: "Minimum") -> bool:
        return self.rank < other.rank


def minimise(
    function: Callable[[tuple[Any, ...]], Outcome],
    axes: Sequence[Choose],
    noise: float,
    effort: Effort,
    starts: Sequence[tuple[Any, ...]] = (),
) -> list[Minimum]:
    """Find the local minima of a function, with no need of a starting point or a scale.

    Parameters
    ----------
    function
        Takes a tuple with an entry for each axis, and gives the value and any constraints.
    axes
        The range or the list from which each entry is chosen.
    noise
        The relative error of the function's values.
    effort
        How widely to search: `WIDE`, `MEDIUM`, `LEAN` or `LOCAL`.
    starts
        If there are any, the descents begin at these points and not afresh.

    Returns
    -------
    list of Minimum
        Where each descent ended, the best first. There is at least one.

    Examples
    --------
    >>> best = minimise(lambda x: Outcome(800 / x[0] + x[0] / 2), [Choose(0, math.inf)], 1e-13, WIDE)[0]
    >>> round(best.point[0], 6), round(best.value, 6)
    (40.0, 40.0)
    """

    def entries(x: Point) -> tuple[Any, ...]:
        return tuple(axis.options[int(at)] if axis.options else at for axis, at in zip(axes, x, strict=True))

    objective = Objective(lambda x: function(entries(x)), axes, noise, effort.checks_rounding)
    search = _Search(objective, effort)
    search.run([tuple(map(_place, start, axes)) for start in starts])
    return sorted(replace(m, point=entries(m.point)) for case in search.cases.values() for m in case.found)


def minimise_sum(
    function: Callable[[Point], Outcome],
    terms: Sequence[Term],
    axes: Sequence[Choose],
    noise: float,
    start: Point,
) -> Minimum:
    """Find the smooth minimum below `start` of a sum whose terms each read only a few of many ranges.

    Parameters
    ----------
    function, axes, noise
        As for `minimise`, with no listed choice.
    terms
        For each term, the axes that it reads and its function. Derivatives are taken term by term.
    start
        Where Newton's method begins.

    Returns
    -------
    Minimum
        Where it ended. At a kink or against a constraint it has not `converged`; `minimise` can go on.
    """
    objective = Objective(function, axes, noise)
    x, converged = newton_descent(objective, start, objective.free, terms)
    return Minimum(x, objective.value(x), 0.0, converged and not objective.violation(x), None)


def _place(entry: Any, choice: Choose) -> float:
    """The nearest number within a range, or the place in a list; the first, for what is not listed."""
    if not choice.options:
        return float(clipped(entry, choice))
    return choice.options.index(entry) if len(choice.options) > 1 and entry in choice.options else 0


class _Search:
    """The search among the cases. A case is written as a point whose ranges are all at 0."""

    def __init__(self, objective: Objective, effort: Effort) -> None:
        self.objective = objective
        self.effort = effort
        self.sizes = [len(choice.options) or 1 for choice in objective.axes]
        self.cases: dict[Point, _Case] = {}

    def run(self, starts: Sequence[Point]) -> None:
        """Search from `starts`; with none, every case, or a sample of them if they are too many."""
        count = math.prod(self.sizes)
        most = self.effort.cases * (1 if self.objective.free else POINTS_A_CASE)
        if starts:
            self._improve(min(self._explore(start, self.effort) for start in starts))
        elif count <= most:
            for case in product(*map(range, self.sizes)):
                self._explore(case, self.effort, afresh=True)
        else:
            # The sample is even in the logarithm, since the best whole number is more often small than large.
            sample = (np.add(self.sizes, 1) ** scatter(most // SAMPLED_ONE_IN, len(self.sizes)) - 1).astype(
                int
            )
            found = sorted(
                self._explore(case, self.effort, afresh=True) for case in set(map(tuple, sample.tolist()))
            )
            best = min(map(self._improve, found[: self.effort.descents]))
            if count > FEW * max(self.sizes):
                warnings.warn(SAMPLED.format(len(self.cases), count, most), stacklevel=2)
            else:
                best = min([best, *map(self._improve, self._other_minima(best.point))])
            self._explore(best.point, self.effort, afresh=True)

    def _other_minima(self, x: Point) -> list[Minimum]:
        """Scan the one long range of whole numbers as a line, since a rebate may begin at any of them."""
        axis = int(np.argmax(self.sizes))

        def best_at(place: Point) -> Minimum:
            """Places count from 1, so that they have ratios."""
            return self._improve(self._neighbour(x, axis, round(place[0]) - 1 - x[axis]), held=axis)

        def outcome(place: Point) -> Outcome:
            return NO_VALUE if best_at(place).violation else Outcome(best_at(place).value)

        line = Objective(outcome, [Choose(1, self.sizes[axis])], self.objective.noise)
        return list(map(best_at, other_minima(line, (x[axis] + 1,), 0, self.effort.steps)))

    def _case_of(self, x: Point) -> Point:
        return tuple(at if choice.options else 0 for at, choice in zip(x, self.objective.axes, strict=True))

    def _explore(self, x: Point, effort: Effort, afresh: bool = False) -> Minimum:
        """The best minimum of the case of `x`, once that is searched from `x` or `afresh`."""
        case = self.cases.setdefault(self._case_of(x), _Case(self.objective))
        case.search(x, effort, afresh)
        return min(case.found)

    def _improve(self, best: Minimum, held: int | None = None) -> Minimum:
        """Change one choice at a time, but for the one `held`, in ever longer steps while that gains.

        A change is judged once the other choices have followed it. Under a shared limit one lot can grow
        only if another shrinks, and in a joint replenishment a longer base period pushes the others up.
        """
        before = None
        while best is not before:
            before = best
            for axis, step in self._steps(best.point, held):
                while True:
                    other = self._neighbour(best.point, axis, step)
                    if held is None:
                        other = self._improve(other, held=axis)
                    if not other < best:
                        break
                    best, step = other, 2 * step
        return best

    def _steps(self, x: Point, held: int | None) -> Iterator[tuple[int, float]]:
        """Each axis with a step along it: to the next whole number, or to any entry of a list."""
        for axis, choice in enumerate(self.objective.axes):
            if axis != held and self.sizes[axis] > 1:
                ordered = isinstance(choice.options, range)
                yield from product([axis], (1, -1) if ordered else np.arange(len(choice.options)) - x[axis])

    def _neighbour(self, x: Point, axis: int, step: float) -> Minimum:
        """The best minimum of the case that is `step` away along `axis`, searched from the numbers of `x`."""
        y = moved(x, axis, min(max(x[axis] + step, 0), self.sizes[axis] - 1))
        known = self.cases.get(self._case_of(y))
        return min(known.found) if known else self._explore(y, self.effort.nearby())


class _Case:
    """The search over the ranges, while the listed choices stay as they are."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.found: list[Minimum] = []

    def search(self, x: Point, effort: Effort, afresh: bool) -> None:
        """Descend from `x`, or `afresh` from starts of our own; and then from what the scans show."""
        objective = self.objective
        if afresh and objective.free:
            self._start_afresh(x, effort)
        else:
            objective.farthest = effort.reach * max([1, *(abs(x[axis]) for axis in objective.free)])
            self._descend(x, effort)
        scanned = math.nan
        while effort.steps:
            best = min(self._true() or self.found)
            if math.isclose(
                best.value, scanned, rel_tol=1000 * objective.noise
            ):  # the last scan gained nothing
                break
            scanned = best.value
            starts = [
                line_minimum(objective, start, axis)
                for axis in objective.free
                for start in other_minima(objective, best.point, axis, effort.steps)[: effort.descents]
                if not self._far_and_poor(start, effort)
            ]
            if len(objective.free) > 1:
                starts += scaled_minima(objective, best.point, effort.steps)
            self._descend_if_new(sorted(starts, key=objective.rank), effort.followed, effort)

    def _start_afresh(self, case: Point, effort: Effort) -> None:
        objective = self.objective
        start, typical = central(objective, case)
        objective.farthest = effort.reach * max(typical, 1.0)
        count = min(effort.sample * len(objective.free) ** 2, MOST_SCATTERED)
        self._descend(start, effort)
        descents = min(effort.descents, math.ceil(count / POINTS_A_DESCENT))
        self._descend_if_new(scattered(objective, case, count, typical, effort.decades), descents, effort)
        # The feasible set may be small, or the prices and cycles that make a profit may be few. Where
        # nothing sells the cost is flat, and the price has not moved from its start.
        best = min(self.found)
        if not self._true() or np.equal(best.point, start)[objective.free].any():
            wider = scattered(objective, case, WIDER * count, typical, effort.decades + 2)
            better = [x for x in wider if best.violation or objective.value(x) < best.value]
            self._descend_if_new(better, effort.descents, effort)

    def _descend_if_new(self, starts: list[Point], most: int, effort: Effort) -> None:
        """Descend from the first few of `starts` that may lead to a new minimum."""
        for start in islice(filterfalse(self._leads_to_known, starts[: 3 * most]), most):
            if not self._far_and_poor(start, effort):
                self._descend(start, effort)

    def _descend(self, start: Point, effort: Effort) -> None:
        x, converged = descend(self.objective, start, effort.depth)
        violation, value = self.objective.rank(x)
        limit = None if violation else limit_of(self.objective, x)
        self.found.append(Minimum(x, value, violation, converged, limit))

    def _true(self) -> list[Minimum]:
        return [minimum for minimum in self.found if not (minimum.limit or minimum.violation)]

    def _leads_to_known(self, x: Point) -> bool:
        """Whether `x` is a known minimum, or the straight way to one is all downhill."""
        for minimum in self._true():
            way = [self.objective.value(tuple(y)) for y in np.linspace(x, minimum.point, WAYPOINTS).tolist()]
            if way == sorted(way, reverse=True) or np.allclose(x, minimum.point, SAME, 0):
                return True
        return False

    def _far_and_poor(self, x: Point, effort: Effort) -> bool:
        """Whether `x` is far out, and no better than the best even once its other coordinates are improved.

        A very long cycle takes long to integrate, and with discounting each infinite range ends in a plateau.
        """
        objective = self.objective
        best = min(self.found)
        size = max((abs(best.point[axis]) for axis in objective.infinite_axes(best.point)), default=math.inf)
        if best.limit:  # see first whether `x` leads the same way, as in a shop that cannot profit
            x = smooth_descent(objective, x, objective.free)[0]
            size = objective.farthest / effort.reach
        far = [axis for axis in objective.infinite_axes(x) if abs(x[axis]) > effort.far * size]
        near = [axis for axis in objective.free if axis not in far]
        return bool(far) and objective.rank(smooth_descent(objective, x, near)[0]) >= best.rank
