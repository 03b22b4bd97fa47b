"""The search among the combinations of whole numbers and listed choices. Each combination is a case.

If there are not too many, every case is searched. Otherwise a sample is, and the best of it are improved.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.effort import Effort
from fuzzyinv.numerics.optimize.knapsack import recombined
from fuzzyinv.numerics.optimize.objective import NO_VALUE, Objective, Outcome, Point, moved
from fuzzyinv.numerics.optimize.ranges import Minimum, RangeSearch
from fuzzyinv.numerics.optimize.scans import other_minima
from fuzzyinv.numerics.optimize.starts import scatter

# In the time of one case that is searched afresh, so many can be tried in these cheaper ways.
DESCENDED = 10  # by a descent from a neighbour's minimum
EVALUATED = 1000  # by one evaluation, where there is no range
EVALUATED_IN_A_LINE = 200  # fewer along one long range of whole numbers, which a scan searches as well

SAMPLED_ONE_IN = 8  # of the cases that could all be scanned; the rest of that time goes to the neighbours
POINTS_A_CASE = 100  # with no range, the sample is this many times as large
FEW = 3  # so many entries, beside one long range of whole numbers, are each tried with their best number
NEARBY = 100  # a knapsack has this many whole numbers on each side of the present one, and as many far off


def _sizes(axes: Sequence[Choose]) -> list[int]:
    """The number of entries along each axis. A range of numbers counts as one."""
    return [len(choice.options) or 1 for choice in axes]


def most_tried(axes: Sequence[Choose], effort: Effort) -> int:
    """Up to this many cases, all are tried."""
    if not all(choice.options for choice in axes):
        return DESCENDED * effort.cases
    if _is_one_line(_sizes(axes)):
        return EVALUATED_IN_A_LINE * effort.cases
    return EVALUATED * effort.cases


def _is_one_line(sizes: Sequence[int]) -> bool:
    """Whether the cases are one long range of whole numbers, beside at most a short list."""
    return math.prod(sizes) <= FEW * max(sizes)


def is_sampled(axes: Sequence[Choose], effort: Effort) -> bool:
    """Whether a search afresh can neither try all the cases, nor scan them as one line."""
    sizes = _sizes(axes)
    return math.prod(sizes) > most_tried(axes, effort) and not _is_one_line(sizes)


class CaseSearch:
    """The search among the cases. A case is written as a point whose ranges are all at 0."""

    def __init__(self, objective: Objective, effort: Effort) -> None:
        self.objective = objective
        self.effort = effort
        self.sizes = _sizes(objective.axes)
        self.listed = [axis for axis, size in enumerate(self.sizes) if size > 1]
        self.whole = [axis for axis in self.listed if isinstance(objective.axes[axis].options, range)]
        self.cases: dict[Point, RangeSearch] = {}

    def found(self) -> list[Minimum]:
        """Where each descent ended."""
        return [minimum for case in self.cases.values() for minimum in case.found]

    def search_from(self, starts: Sequence[Point]) -> None:
        """Search the cases of `starts` from them, and then the neighbours of the best."""
        reached = []
        for start in starts:
            sizes = [abs(start[axis]) for axis in self.objective.free]
            self.objective.farthest = self.effort.reach * max([1.0, *sizes])
            reached.append(self._explore_from([start], self.effort))
        self._improve(self._share_out(min(reached)))

    def search_afresh(self) -> None:
        """Search every case, or a sample of them if they are too many."""
        count = math.prod(self.sizes)
        can_try_all = count <= most_tried(self.objective.axes, self.effort)
        if count <= self.effort.cases:
            self._scan_all()
        elif can_try_all and not self.objective.free:
            self._explore_afresh(min(self._all_cases(), key=self.objective.rank))
        else:
            sample = self._best_of_sample()
            best = min(map(self._improve, [self._share_out(sample[0]), *sample]))
            if _is_one_line(self.sizes):
                best = min([best, *map(self._improve, self._along_the_line(best.point))])
            elif can_try_all:
                self._descend_in_all(best.point)
                best = min(self.found())
            self._improve(self._share_out(self._explore_afresh(best.point)))

    def _all_cases(self) -> Iterator[Point]:
        return product(*map(range, self.sizes))

    def _scan_all(self) -> None:
        """Search every case, with its scans.

        The minima move little from one whole number to the next, so most cases start from those of the case
        before. The 1st, 2nd, 4th, 8th and so on start afresh, and in the end so does the best.
        """
        carried = set()
        for case in self._all_cases():
            between = [axis for axis in self.whole if not math.log2(case[axis] + 1).is_integer()]
            starts = self._carried(case, between)
            if starts:
                self._explore_from(starts, self.effort)
                carried.add(case)
            else:
                self._explore_afresh(case)
        best = min(self.found())
        if self._case_of(best.point) in carried:
            self._explore_afresh(best.point)

    def _descend_in_all(self, best: Point) -> None:
        """In each case that is still new, descend from the minima of the one before, or else from `best`."""
        for case in self._all_cases():
            if case in self.cases:
                continue
            beyond_first = [axis for axis in self.listed if case[axis] > 0]
            starts = self._carried(case, beyond_first) or [self._within(case, best)]
            self._explore_from(starts, self.effort.nearby())

    def _carried(self, case: Point, axes: list[int]) -> list[Point]:
        """As starts in `case`, the minima of the one before it along the last of `axes`, the best first."""
        if not axes:
            return []
        axis = axes[-1]
        before = self.cases[moved(case, axis, case[axis] - 1)]
        return [self._within(case, minimum.point) for minimum in sorted(before.minima())]

    def _within(self, case: Point, x: Point) -> Point:
        """The point of `case` that has the numbers of `x` in its ranges."""
        for axis in self.objective.free:
            case = moved(case, axis, x[axis])
        return case

    def _best_of_sample(self) -> list[Minimum]:
        """Search a sample that is even in the logarithm, since a best whole number is more often small."""
        count = self.effort.cases // SAMPLED_ONE_IN
        if not self.objective.free:
            count *= POINTS_A_CASE
        places = np.add(self.sizes, 1) ** scatter(count, len(self.sizes)) - 1
        sample = set(map(tuple, places.astype(int).tolist()))
        return sorted(map(self._explore_afresh, sample))[: self.effort.descents]

    def _share_out(self, best: Minimum) -> Minimum:
        """Under constraints, change all the choices at once, for as long as that gains."""
        while len(self.listed) > 1 and self.objective.outcome(best.point).constraints:
            candidates = {axis: self._candidates(best.point, axis) for axis in self.listed}
            other = self._best_in_case(recombined(self.objective, best.point, candidates))
            if not other < best:
                break
            best = other
        return best

    def _candidates(self, x: Point, axis: int) -> set[int]:
        """The places along `axis` that are near to that of `x`, and others throughout its length."""
        place, size = int(x[axis]), self.sizes[axis]
        near = range(max(place - NEARBY, 0), min(place + NEARBY + 1, size))
        throughout = np.geomspace(1, size, NEARBY).round().astype(int) - 1
        return {*near, *throughout.tolist()}

    def _along_the_line(self, x: Point) -> list[Minimum]:
        """Scan the one long range of whole numbers as a line, since a rebate may begin at any of them."""
        axis = int(np.argmax(self.sizes))

        def best_at(number: Point) -> Minimum:
            """The numbers count from 1, so that they have ratios."""
            there = self._best_in_case(moved(x, axis, round(number[0]) - 1))
            return self._improve(there, held=axis)

        def outcome(number: Point) -> Outcome:
            best = best_at(number)
            if best.violation:
                return NO_VALUE
            return Outcome(best.value)

        line = Objective(outcome, [Choose(1, self.sizes[axis])], self.objective.noise)
        return [best_at(number) for number in other_minima(line, (x[axis] + 1,), 0, self.effort.steps)]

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
                    place = min(max(best.point[axis] + step, 0), self.sizes[axis] - 1)
                    other = self._best_in_case(moved(best.point, axis, place))
                    if held is None:
                        other = self._improve(other, held=axis)
                    if not other < best:
                        break
                    best = other
                    step *= 2
        return best

    def _steps(self, x: Point, held: int | None) -> Iterator[tuple[int, float]]:
        """Each axis with a step along it: to the next whole number, or to any entry of a list."""
        for axis in self.listed:
            if axis == held:
                continue
            if axis in self.whole:
                yield axis, 1
                yield axis, -1
            else:
                for place in range(self.sizes[axis]):
                    yield axis, place - x[axis]

    def _best_in_case(self, x: Point) -> Minimum:
        """The best that is known in the case of `x`; in a new case, where a descent from `x` leads."""
        known = self.cases.get(self._case_of(x))
        if known:
            return known.best
        return self._explore_from([x], self.effort.nearby())

    def _explore_from(self, starts: list[Point], effort: Effort) -> Minimum:
        search = self._search_of(starts[0])
        search.search_from(starts, effort)
        return search.best

    def _explore_afresh(self, x: Point) -> Minimum:
        search = self._search_of(x)
        search.search_afresh(x, self.effort)
        return search.best

    def _search_of(self, x: Point) -> RangeSearch:
        return self.cases.setdefault(self._case_of(x), RangeSearch(self.objective))

    def _case_of(self, x: Point) -> Point:
        case = list(x)
        for axis in self.objective.free:
            case[axis] = 0
        return tuple(case)
