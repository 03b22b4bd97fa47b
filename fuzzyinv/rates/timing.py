"""The search for a `HorizonModel`'s orders: how many, when, and when each runs out.

1. The general search finds the best single cycle in mid-season, and with it any chosen fields.
2. A shortest path over a grid of times, as in Wagner and Whitin's problem, lays out the whole season.
3. Newton's method moves all the times at once. Each cycle's cost depends on a few of them only, so the
   work grows in proportion to the number of orders.
4. That is repeated for more and for fewer orders, for as long as it gains.

If an order's cost jumps with its size, as with a discount, many orders may lie on the jump at once, and
Newton's method cannot move them. Ever finer grids then take the place of steps 3 and 4.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fuzzyinv.models.cycle_checks import even_times
from fuzzyinv.models.fields import POSITIVE
from fuzzyinv.models.policy import Result
from fuzzyinv.models.solving.problem import Problem, or_no_value
from fuzzyinv.models.solving.schedule_space import MOVE, Neighbourhood, Season, bent_seasons
from fuzzyinv.models.solving.space import SHARE, Decisions, Ranges, Space, StockPhase, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize import LEAN, LOCAL, Effort, Outcome, minimise, minimise_sum
from fuzzyinv.rates.cycle_costs import CycleCosts

MOST_ORDERS = 500
MOST_CASES = 12  # of the listed fields; those that do best in mid-season get a whole search
EVEN_COUNTS = 20  # on each side of the usual number; a peak or a price break can suit any one of them
FINE_PARTS, FINE_POINTS = 24, 120  # of each cycle, and of the whole grid, that places orders on a price break
MOST_TURNS = 5  # between the times on grids and the other decisions
TOO_MANY = f"this season needs {MOST_ORDERS} orders or more; check the units of order_cost and horizon"
UNSURE = (
    "an order's cost has a jump, which the search follows only in the times of a crisp, unconstrained model. "
    "This is the best schedule that it found, and a better one may exist"
)
UNSETTLED = "the search did not converge. This is the best schedule that it found, and a better one may exist"


@dataclass(order=True)
class Found:
    """A season with its cost less its revenue. The feasible sort first, by that value."""

    violation: float
    value: float
    season: Season = field(compare=False)
    doubt: str = ""  # why a better one may exist


class Timing:
    """One search for the schedule of a `HorizonModel`, with the keywords that `solve` was `asked`."""

    def __init__(self, model: Any, asked: Ranges) -> None:
        self.model, self.horizon, self.costs = model, model.horizon, CycleCosts(model)
        self.given = _given(asked, self.horizon)
        self.ranges = model.decision_ranges() | without(asked, "cycle", "times", "stockouts")
        if self.given:
            self.ranges["orders"] = Choose([len(self.given["times"])])
        self.counts = self.ranges["orders"].options
        if not self.counts or any(count % 1 or not 1 <= count <= MOST_ORDERS for count in self.counts):
            raise ValueError(
                f"orders is {self.ranges['orders']}; it must be whole numbers from 1 to {MOST_ORDERS}"
            )
        self.limited = "orders" in asked or self.given
        self.fields = without(self.ranges, "orders")
        # What a descent may move: the times and the stock-outs unless they are fixed, and the fields' ranges.
        fixed = [*self.given, *model.tied_decisions(), *["times"] * model.equal_cycles]
        self.free = without({"times": MOVE, "stockouts": SHARE}, *fixed)
        self.free |= {name: choice for name, choice in self.fields.items() if not choice.options}

    def best(self) -> Result:
        """The best schedule."""
        found = min(map(self._best_like, self._typical()))
        # The general search says why, if no season is feasible or a field runs away.
        fields = without(self.free, "times", "stockouts")
        schedule = found.season.decisions() | self.given
        problem = self._problem(Space(fields, decode=lambda x: schedule | x), LOCAL)
        decisions = problem.best(self.costs.evaluator.outcome, [schedule])
        if found.season.orders == MOST_ORDERS and not self.limited:
            raise ValueError(TOO_MANY)
        if found.doubt:
            warnings.warn(found.doubt, stacklevel=2)
        return problem.finished(self.costs.evaluator.policy(decisions))

    def space(self) -> Space:
        """Coordinates round the best schedule, for a search with another objective."""
        start = self.model.decisions_of(self.best())
        best, improved = Season.of(start, self.horizon), self._improved
        stretch, shift = "times" in self.free, "stockouts" in self.free
        if stretch and self.costs.jumps(best):
            warnings.warn(UNSURE, stacklevel=2)
            improved = self._improved_on_grids

        def best_with(orders: int) -> Season:
            return improved(best.resampled(orders)).season

        return bent_seasons(best_with, self.ranges, start, self.horizon, stretch=stretch, shift=shift)

    def _problem(self, space: Space, effort: Effort) -> Problem:
        return Problem(self.model, self.ranges, space, effort, self.model.noise)

    def _outcome(self, near: Neighbourhood, x: Sequence[float]) -> Outcome:
        return or_no_value(self.costs.evaluator.outcome, near.at(x).decisions() | self.given)

    def _nearest_count(self, season: Season) -> int:
        return min(self.counts, key=lambda count: abs(count - season.orders))

    def _typical(self) -> list[Decisions]:
        """The best cycle in mid-season, for each promising case of the listed fields."""
        cycles = Choose([self.horizon / self.counts[0]]) if len(self.counts) == 1 else Choose(0, self.horizon)
        space = StockPhase().space({"cycle": cycles, **self.fields}, "stockouts" in self.free)
        problem = self._problem(space, LEAN)

        def per_unit_time(decisions: Decisions) -> Outcome:
            T = decisions["cycle"]
            start = (self.horizon - T) / 2
            cycle = start, start + decisions["stockout"], start + T
            return Outcome(self.costs.loss(without(decisions, "cycle", "stockout"), cycle, cycle) / T)

        cases: dict[str, Decisions] = {}
        for minimum in sorted(problem.minima(per_unit_time), key=lambda minimum: minimum.limit is not None):
            decisions = problem.decisions(minimum.point)
            cases.setdefault(repr(without(decisions, "cycle", "stockout", *self.free)), decisions)
        return list(cases.values())[:MOST_CASES]

    def _best_like(self, typical: Decisions) -> Found:
        """The best season whose listed fields are those of the `typical` cycle."""
        T = typical["cycle"]
        if self.horizon > 2 * MOST_ORDERS * T and not self.limited:
            raise ValueError(TOO_MANY)
        share = np.array([typical["stockout"] / T])
        season = Season(np.array([0, self.horizon]), share, without(typical, "cycle", "stockout"))
        season = season.resampled(min(round(self.horizon / T), MOST_ORDERS))
        if self.given:
            return self._improved(season.at([*self.given["times"], self.horizon]))
        if "times" not in self.free:
            reach = min(2 * season.orders + 3, EVEN_COUNTS)
            near = [season.resampled(count) for count in self.counts if abs(count - season.orders) <= reach]
            return self._over_counts(min(near or [season], key=lambda one: self._descended(one, {})))
        season, *rivals = self.costs.laid_out(season, MOST_ORDERS)
        if not self.costs.jumps(season):
            return self._over_counts(season, *rivals)
        return self._over_jumps(season) or replace(self._over_counts(season), doubt=UNSURE)

    def _over_counts(self, season: Season, *rivals: Season) -> Found:
        """The best season like this one or its `rivals`, with as many orders or with more or fewer."""
        starts = {rival.orders: rival for rival in rivals}
        solved: list[Found] = []

        def with_orders(point: Sequence[int]) -> Outcome:
            like = starts.get(point[0], min(solved).season if solved else season)
            found = self._improved(like.resampled(point[0]))
            solved.append(found)
            return Outcome(found.value, (-found.violation,))

        minimise(
            with_orders, [self.ranges["orders"]], self.model.noise, LOCAL, [(self._nearest_count(season),)]
        )
        return min(solved)

    def _over_jumps(self, season: Season) -> Found | None:
        """The best of a fine grid's seasons, each improved. None if a grid cannot see the whole problem."""
        if not self.costs.calendar(season.fields).sums_cycles:
            return None
        season = season.resampled(self._nearest_count(season))
        on_grid = self.costs.on_grid(season, max(FINE_PARTS, FINE_POINTS // season.orders))
        starts = [start for start in on_grid if start.orders in self.counts]
        found = sorted(map(self._improved_on_grids, starts or [season]))
        if found[-1].violation:
            return None
        return found[0] if starts else replace(found[0], doubt=UNSURE)

    def _improved_on_grids(self, season: Season) -> Found:
        """The best season near this one: in turns its times on grids, and then all else by a descent."""
        free, value = self.free if len(self.free) > 1 else {}, math.inf
        for _ in range(MOST_TURNS):
            found = self._descended(self.costs.retimed(season), free, replace(LOCAL, depth=0))
            if not free or math.isclose(found.value, value, rel_tol=1e-6):
                break
            season, value = found.season, found.value
        return replace(found, doubt=found.doubt and UNSURE)

    def _improved(self, season: Season) -> Found:
        """The best season near this one: by Newton's method cycle by cycle, or else by the general search."""
        near = Neighbourhood(season, self.free)
        outcome = partial(self._outcome, near)

        def cycle_loss(k: int, x: Sequence[float]) -> float:
            there = near.at(x)
            *times, end = there.times[: k + 2].tolist()
            return self.costs.next_loss(there, times, end)

        by_cycles = len(near.axes) > len(near.fields) and outcome(near.start).value < math.inf
        if by_cycles and (calendar := self.costs.calendar(season.fields)).sums_cycles:
            back = calendar.has_order_costs  # an order's size then counts, and it holds the last backlog
            reads = (near.read_by(max(k - back, 0), k) for k in range(season.orders))
            terms = [(axes, partial(cycle_loss, k)) for k, axes in enumerate(reads) if axes]
            reached = minimise_sum(outcome, terms, near.axes, self.model.noise, near.start)
            season = near.at(reached.point)
            if reached.converged:
                return Found(*reached.rank, season)
        return self._descended(season, self.free)

    def _descended(self, season: Season, free: Ranges, effort: Effort = LOCAL) -> Found:
        """Where the general search leads from `season`, if it may move the decisions in `free`."""
        near = Neighbourhood(season, free)
        reached = minimise(partial(self._outcome, near), near.axes, self.model.noise, effort, [near.start])[0]
        return Found(*reached.rank, near.at(reached.point), "" if reached.converged else UNSETTLED)


def _given(asked: Ranges, horizon: float) -> Decisions:
    """The `times` and `stockouts` that are fixed."""
    fixed = {name: asked[name] for name in ("cycle", "times", "stockouts") if name in asked}
    if any(len(choice.options) != 1 for choice in fixed.values()):
        raise ValueError("with a horizon, cycle, times and stockouts can only be fixed; give orders a Choose")
    given = {name: choice.options[0] for name, choice in fixed.items()}
    if len(asked.keys() & {"cycle", "times", "orders"}) > 1 or given.keys() == {"stockouts"}:
        raise ValueError("give only one of cycle, times and orders, and stockouts only with cycle or times")
    if "cycle" in given:
        given["times"] = even_times(POSITIVE.check("cycle", given.pop("cycle")), horizon, MOST_ORDERS)
    return given
