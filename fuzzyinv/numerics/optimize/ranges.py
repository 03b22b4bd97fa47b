"""The search over the ranges, while the listed choices stay as they are.

Descents start from a scatter of points. Then the lines through the best minima are scanned for
others, for as long as that finds any.
"""

import math
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import numpy as np

from fuzzyinv.numerics.optimize.blocked import beyond_constraints
from fuzzyinv.numerics.optimize.descent import descend, smooth_descent
from fuzzyinv.numerics.optimize.effort import Effort
from fuzzyinv.numerics.optimize.line import line_minimum
from fuzzyinv.numerics.optimize.objective import Objective, Point, Rank
from fuzzyinv.numerics.optimize.scans import growing_together, other_minima, scaled_minima
from fuzzyinv.numerics.optimize.starts import central, scattered
from fuzzyinv.numerics.optimize.unbounded import Limit, limit_of

MOST_SCATTERED = 1024
POINTS_A_DESCENT = 12  # so a slow function of one or two ranges gets one descent from its scatter
WIDER = 8  # times as many points are scattered if none has led to a minimum, as in a shop that barely profits
STARTS_A_DESCENT = 3  # so many are looked at for each descent, since most lead to a known minimum
WAYPOINTS = (0.02, 0.25, 0.5, 0.75)  # shares of the way from a start to a known minimum, to see a ridge
SAME = 1e-6  # points this near to each other, relatively, are one minimum
NO_GAIN = 1000  # times the noise; minima that differ by less are scanned as one


@dataclass(frozen=True)
class Minimum:
    """Where a descent ended. It is a local minimum if it `converged`, and has no `violation` or `limit`."""

    point: tuple[Any, ...]  # a listed choice may be of any type
    value: float
    violation: float
    converged: bool
    limit: Limit | None

    @property
    def rank(self) -> Rank:
        """Sorts the feasible first, by their values."""
        return Rank(self.violation, self.value)

    def __lt__(self, other: "Minimum") -> bool:
        return self.rank < other.rank


class RangeSearch:
    """The search of one case. `found` holds where each of its descents ended."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.found: list[Minimum] = []

    @property
    def best(self) -> Minimum:
        """The best of what has been found."""
        return min(self.found)

    def minima(self) -> list[Minimum]:
        """What has been found that is feasible, and is not on the way to an infinite or open end."""
        return [minimum for minimum in self.found if not (minimum.limit or minimum.violation)]

    def search_from(self, starts: list[Point], effort: Effort) -> None:
        """Descend from the first of `starts`, from any other that leads elsewhere, and from the scans."""
        first, *others = starts
        self._descend(first, effort)
        self._descend_if_new(others, effort.descents, effort)
        self._scan(effort)

    def search_afresh(self, case: Point, effort: Effort) -> None:
        """Descend from starts of our own, with the listed choices of `case`, and then from the scans."""
        objective = self.objective
        if not objective.free:
            self._descend(case, effort)
            return
        start, size = central(objective, case)
        objective.farthest = effort.reach * max(size, 1.0)
        self._descend(start, effort)

        count = min(effort.sample * len(objective.free) ** 2, MOST_SCATTERED)
        descents = min(effort.descents, math.ceil(count / POINTS_A_DESCENT))
        self._descend_if_new(scattered(objective, case, count, size, effort.decades), descents, effort)

        # The feasible set may be small, or the prices and cycles that make a profit may be few. Where
        # nothing sells the cost is flat, and the price has not moved from its start.
        best = self.best
        unmoved = any(best.point[axis] == start[axis] for axis in objective.free)
        if unmoved or not self.minima():
            wider = scattered(objective, case, WIDER * count, size, effort.decades + 2)
            better = [x for x in wider if best.violation or objective.value(x) < best.value]
            self._descend_if_new(better, effort.descents, effort)
        self._scan(effort)

    def _scan(self, effort: Effort) -> None:
        """Descend from what the scans through the best minima show, until each of those has been scanned.

        An order may earn a rebate only by overfilling the store. From there, though it is worse, one
        decision leads to a policy that has the rebate and no rent.
        """
        if not (effort.steps and self.objective.free):
            return
        objective = self.objective
        most = effort.scanned if len(objective.free) > 1 else 1
        done: list[Minimum] = []
        while True:
            leading = self._distinct(self.minima() or [self.best])[:most]
            new = [one for one in leading if not any(self._is_level(one, other) for other in done)]
            if not new:
                return
            through = new[0]
            done.append(through)
            starts = self._starts_in_sight(through.point, effort)
            if through is leading[0]:
                starts += beyond_constraints(objective, through.point, effort.steps)
            else:  # most of these lead back to the best, and a descent along a jump is slow
                starts = [start for start in starts if objective.rank(start) < leading[0].rank]
            self._descend_if_new(sorted(starts, key=objective.rank), effort.followed, effort)

    def _is_level(self, one: Minimum, other: Minimum) -> bool:
        return math.isclose(one.value, other.value, rel_tol=NO_GAIN * self.objective.noise)

    def _distinct(self, minima: list[Minimum]) -> list[Minimum]:
        """`minima`, the best first, less any that is level with a better one."""
        kept: list[Minimum] = []
        for minimum in sorted(minima):
            if not (kept and self._is_level(minimum, kept[-1])):
                kept.append(minimum)
        return kept

    def _starts_in_sight(self, x: Point, effort: Effort) -> list[Point]:
        """The other minima on the lines through `x`, and on the rays along which several axes grow."""
        objective = self.objective
        starts = []
        for axis in objective.free:
            for start in other_minima(objective, x, axis, effort.steps)[: effort.descents]:
                if not self._far_and_poor(start, effort):
                    starts.append(line_minimum(objective, start, axis))
        for group in islice(growing_together(objective, x), effort.rays):
            starts += scaled_minima(objective, x, group, effort.steps)
        return starts

    def _descend_if_new(self, starts: list[Point], most: int, effort: Effort) -> None:
        """Descend from the first few of `starts` that may lead to a new minimum."""
        new = (start for start in starts[: STARTS_A_DESCENT * most] if not self._leads_to_known(start))
        for start in islice(new, most):
            if not self._far_and_poor(start, effort):
                self._descend(start, effort)

    def _descend(self, start: Point, effort: Effort) -> None:
        x, converged = descend(self.objective, start, effort.depth)
        violation, value = self.objective.rank(x)
        limit = None
        if self.objective.free and not violation:
            limit = limit_of(self.objective, x)
        self.found.append(Minimum(x, value, violation, converged, limit))

    def _leads_to_known(self, x: Point) -> bool:
        """Whether `x` is a known minimum, or the straight way to one is all downhill."""
        for minimum in self.minima():
            if self.objective.value(x) < minimum.value - self.objective.tolerance(minimum.value):
                continue  # however near it is, `x` may lie between two jumps
            if np.allclose(x, minimum.point, rtol=SAME, atol=0):
                return True
            way = np.add(x, np.outer(WAYPOINTS, np.subtract(minimum.point, x))).tolist()
            values = map(self.objective.value, [x, *map(tuple, way), minimum.point])
            if all(before >= after for before, after in pairwise(values)):
                return True
        return False

    def _far_and_poor(self, x: Point, effort: Effort) -> bool:
        """Whether `x` is far out, and no better than the best even once its other coordinates are improved.

        A very long cycle takes long to integrate, and with discounting each infinite range ends in a plateau.
        """
        objective = self.objective
        best = self.best
        if best.limit:  # see first whether `x` leads the same way, as in a shop that cannot profit
            x = smooth_descent(objective, x, objective.free).point
            size = objective.farthest / effort.reach
        else:
            sizes = [abs(best.point[axis]) for axis in objective.infinite_axes(best.point)]
            size = max(sizes, default=math.inf)
        far = [axis for axis in objective.infinite_axes(x) if abs(x[axis]) > effort.far * size]
        if not far:
            return False
        near = [axis for axis in objective.free if axis not in far]
        improved = smooth_descent(objective, x, near).point
        return objective.rank(improved) >= best.rank
