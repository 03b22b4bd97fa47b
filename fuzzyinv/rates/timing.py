"""The search for a `HorizonModel`'s orders: how many, when, and when each runs out.

1. The general search finds the best single cycle in mid-season, and with it any chosen fields.
2. A shortest path over a grid of times, as in Wagner and Whitin's problem, lays out the whole season.
3. Newton's method moves all the times at once. Each cycle's cost depends on a few of them only, so the
   work grows in proportion to the number of orders.
4. That is repeated for more and for fewer orders, for as long as it gains.

If an order's cost jumps with its size, as with a discount, `price_breaks.py` does steps 3 and 4.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import or_no_value
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.schedule_space import Neighbourhood, Season, bent_seasons
from fuzzyinv.models.solving.space import Decisions, Ranges, Space, StockPhase, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.numerics.optimize import LEAN, LOCAL, Effort, Outcome, minimise
from fuzzyinv.rates.cycle_costs import CycleCosts
from fuzzyinv.rates.price_breaks import OrderPaths, WithinBrackets
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.rates.sampling import CycleTimes
from fuzzyinv.rates.schedule_request import MOST_ORDERS, ScheduleRequest

# These two are shares of one order's cost. After a move that gains so little, less than its square is left.
SLIGHT = 0.01  # so the descent for a number of orders ends there, until that number is known to be the best
TIED = 0.001  # numbers of orders whose costs differ by less are all taken to the end
EVEN_COUNTS = 20  # on each side of the usual number; a peak or a price break can suit any one of them
ROUGHLY, EXACTLY = 1e-3, 1e-8  # the finest grids, in orders: that choose the brackets, and that end a search
GRID_ERROR = 0.03  # of all the orders' fixed costs; a descent within the brackets gains less than this
MOST_TURNS = 5  # between the brackets on grids, and all else within them
NO_GAIN = 1e-6  # a turn that gains less than this share is the last
BINDS = 1e-6  # a constraint whose value is less than this holds the optimum

TOO_MANY = f"this season needs {MOST_ORDERS} orders or more; check the units of order_cost and horizon"
UNSETTLED = (
    "the search for the times of {orders} orders did not converge. Most often a rate or a constraint jumps "
    "with several of them. Use equal_cycles=True, or fix the times with solve(times=…)"
)
ON_JUMPS = (
    "an order's cost jumps with its size. With {what}, the search cannot try every choice of the orders that "
    "reach the jump, so a better schedule may exist"
)
SOME_CASES = (
    "the search tried {tried} of the {count:,} combinations of listed fields, so a better one may exist. It "
    "tries them all if you narrow them to {most}"
)


@dataclass(order=True)
class Found:
    """A season with its cost less its revenue. The feasible sort first, by that value."""

    violation: float
    value: float
    season: Season = field(compare=False)
    converged: bool = field(compare=False)  # whether it is a local minimum, with all its digits
    caveat: str = field(default="", compare=False)  # why a better one may exist


class Timing:
    """One search for the schedule of `model` until its `horizon`.

    `by_cycles` says that its cost is the sum of its cycles'. With a user's own `evaluate` it need not be.
    """

    def __init__(self, model: RateModel, horizon: float, request: ScheduleRequest, by_cycles: bool) -> None:
        self.model, self.horizon = model, horizon
        self.request, self.by_cycles = request, by_cycles
        self.free, self.counts = request.free, request.counts
        self.costs = CycleCosts(model, horizon)

    def best(self) -> Result:
        """The best schedule."""
        found = self._best_found()
        problem, decisions = self._checked(found)
        return problem.finished(self.costs.evaluator.policy(decisions), found.caveat)

    def space(self) -> Space:
        """Coordinates round the best schedule, for a search with another objective."""
        found = self._best_found()
        _, start = self._checked(found)
        on_jumps = "times" in self.free and self.costs.jumps(found.season)

        def best_with(orders: int) -> Season:
            if orders == found.season.orders:
                return found.season
            start = found.season.resampled(orders)
            if on_jumps:
                return self._improved_over_jumps(self._retimed(start, ROUGHLY)).season
            return self._improved(start).season

        space = bent_seasons(
            best_with,
            self.request.ranges,
            start,
            self.horizon,
            stretch="times" in self.free,
            shift="stockouts" in self.free,
        )
        if on_jumps:
            return replace(space, caveat=ON_JUMPS.format(what="fuzzy inputs"))
        return replace(space, caveat=found.caveat)

    def _best_found(self) -> Found:
        """The best season of any case of the listed fields."""
        typical = self._typical_cycles()
        found = min(map(self._best_like, typical))
        count = math.prod(len(choice.options) or 1 for choice in self.request.fields.values())
        if len(typical) < count:
            found.caveat = SOME_CASES.format(tried=len(typical), count=count, most=LEAN.cases)
        return found

    def _checked(self, found: Found) -> tuple[Problem, Decisions]:
        """The decisions of what was `found`. Raises if they are no answer."""
        schedule = found.season.decisions() | self.request.given
        # The general search says why, if no season is feasible or a field runs away.
        fields = without(self.free, "times", "stockouts")
        problem = self._problem(Space(fields, decode=lambda x: schedule | x), LOCAL)
        decisions = problem.best(self.costs.evaluator.outcome, [schedule])
        if found.season.orders == MOST_ORDERS and not self.request.limits_orders:
            raise ValueError(TOO_MANY)
        if not found.converged and not found.caveat:
            raise NotConvergedError(UNSETTLED.format(orders=found.season.orders))
        return problem, decisions

    def _problem(self, space: Space, effort: Effort) -> Problem:
        return Problem(self.model, self.request.ranges, space, effort, self.model.noise)

    # Step 1: one cycle.

    def _typical_cycles(self) -> list[Decisions]:
        """The best cycle in mid-season for each case of the listed fields; of too many, for the best."""
        lengths = Choose(0, self.horizon)
        if len(self.counts) == 1:
            lengths = Choose([self.horizon / self.counts[0]])
        space = StockPhase().space({"cycle": lengths, **self.request.fields}, "stockouts" in self.free)
        problem = self._problem(space, LEAN)
        minima = problem.minima(self._in_mid_season)

        cases: dict[str, Decisions] = {}
        for minimum in sorted(minima, key=lambda minimum: minimum.limit is not None):  # true minima first
            decisions = problem.decisions(minimum.point)
            listed = without(decisions, "cycle", "stockout", *self.free)
            cases.setdefault(repr(listed), decisions)
        return list(cases.values())[: LEAN.cases]

    def _in_mid_season(self, decisions: Decisions) -> Outcome:
        """The loss per unit time of one cycle in the middle of the horizon."""
        length = decisions["cycle"]
        cycle = CycleTimes((self.horizon - length) / 2, decisions["stockout"], length)
        loss = self.costs.loss(without(decisions, "cycle", "stockout"), cycle, before=cycle)
        return Outcome(loss / length)

    # Step 2: a first season.

    def _best_like(self, typical: Decisions) -> Found:
        """The best season whose listed fields are those of the `typical` cycle."""
        orders = self.horizon / typical["cycle"]
        if orders > 2 * MOST_ORDERS and not self.request.limits_orders:
            raise ValueError(TOO_MANY)
        share = typical["stockout"] / typical["cycle"]
        single = Season(np.array([0, self.horizon]), np.array([share]), without(typical, "cycle", "stockout"))
        season = single.resampled(min(round(orders), MOST_ORDERS))

        if "times" not in self.free:
            return self._with_set_times(season)
        season, *rivals = self.costs.laid_out(season, MOST_ORDERS)
        if self.costs.jumps(season):
            return self._over_jumps(season)
        return self._over_counts(season, rivals)

    def _with_set_times(self, season: Season) -> Found:
        """The best season like this one whose times are given, or equally far apart."""
        if self.request.given:
            found = self._improved(season.at([*self.request.given["times"], self.horizon]))
        else:
            found = self._over_counts(self._best_equal_cycles(season))
        if self.free and self.costs.jumps(found.season):
            found.caveat = ON_JUMPS.format(what="set times, and stock-outs or fields to choose")
        return found

    def _best_equal_cycles(self, season: Season) -> Season:
        """The best number of equal cycles near that of `season`, with its share and its fields."""
        reach = min(2 * season.orders + 3, EVEN_COUNTS)
        near = [season.resampled(count) for count in self.counts if abs(count - season.orders) <= reach]
        return min(near, key=self._as_it_is, default=season)

    # Steps 3 and 4: the best times, and the best number of them.

    def _over_counts(self, season: Season, rivals: Sequence[Season] = ()) -> Found:
        """The best season like this one or its `rivals`, with as many orders or with more or fewer."""
        order_cost = self.costs.least_order_cost(season.fields)
        found: list[Found] = []
        start: Season | None = season.resampled(self._nearest_count(season))
        while start:
            found.append(self._improved(start, SLIGHT * order_cost))
            start = self._next_start(found, rivals)

        best = min(found)
        tie = replace(best, value=best.value + TIED * order_cost)
        return min(self._finished(one) for one in found if one <= tie)

    def _next_start(self, found: Sequence[Found], rivals: Sequence[Season]) -> Season | None:
        """A season with the likeliest untried number of orders; None once both beside the best are tried."""
        best = min(found).season
        tried = {one.season.orders for one in found}
        starts = self._beside(best, best.orders, tried)
        starts += [rival for rival in rivals if rival.orders in {start.orders for start in starts}]
        likeliest = min(map(self._as_it_is, starts), default=None)
        # The same pattern may do better still with a number that is farther away.
        while likeliest and likeliest < min(found):
            tried.add(likeliest.season.orders)
            farther = list(map(self._as_it_is, self._beside(best, likeliest.season.orders, tried)))
            if not farther or likeliest <= farther[0]:
                break
            likeliest = farther[0]
        return likeliest.season if likeliest else None

    def _beside(self, season: Season, count: int, tried: set[int]) -> list[Season]:
        """`season` with each number of orders next to `count`, unless that has been `tried`."""
        place = self.counts.index(count)
        beside = self.counts[max(place - 1, 0) : place + 2]
        return [season.resampled(other) for other in beside if other not in tried]

    def _nearest_count(self, season: Season) -> int:
        return min(self.counts, key=lambda count: abs(count - season.orders))

    def _improved(self, season: Season, slight: float = 0.0) -> Found:
        """The best season near this one: by Newton's method cycle by cycle, or else by the general search.

        The first ends early once a move gains less than what is `slight`.
        """
        near = Neighbourhood(season, self.free)
        if self.by_cycles and near.moves_cycles and self._outcome(near, near.start).value < math.inf:
            descent = self.costs.as_sum(near).descend(near.start, slight)
            value, constraints = self._outcome(near, descent.point)
            if min(constraints, default=0) >= 0:
                season = near.at(descent.point)
                if descent.succeeded:
                    return Found(0.0, value, season, converged=not slight)
        return self._descended(season, self.free)

    def _finished(self, found: Found) -> Found:
        if found.converged:
            return found
        return self._improved(found.season)

    def _as_it_is(self, season: Season) -> Found:
        return self._descended(season, free={})

    def _descended(self, season: Season, free: Ranges) -> Found:
        """Where the general search leads from `season`, if it may move the decisions in `free`."""
        near = Neighbourhood(season, free)
        reached = minimise(partial(self._outcome, near), near.axes, self.model.noise, LOCAL, [near.start])[0]
        return Found(reached.violation, reached.value, near.at(reached.point), reached.converged)

    def _outcome(self, near: Neighbourhood, x: Sequence[float]) -> Outcome:
        return or_no_value(self.costs.evaluator.outcome, near.at(x).decisions() | self.request.given)

    # In their place, if an order's cost jumps.

    def _over_jumps(self, season: Season) -> Found:
        """The best of a fine grid's seasons, each improved."""
        season = season.resampled(self._nearest_count(season))
        starts = OrderPaths(self.costs, season.fields).on_fine_grid(season, self.counts)
        rivals = sorted(self._retimed(start, ROUGHLY) for start in starts or [season])
        if rivals[-1].violation:  # a constraint may call for more orders than a grid has
            best = min(self._over_counts(season), *map(self._improved_over_jumps, rivals))
            return replace(best, caveat=ON_JUMPS.format(what="a constraint that binds"))
        error = GRID_ERROR * season.orders * self.costs.cycles(season.fields).model.order_cost
        best = min(self._improved_over_jumps(one) for one in rivals if one.value <= rivals[0].value + error)
        if unseen := self._unseen_by_grids(best.season):
            best.caveat = ON_JUMPS.format(what=unseen)
        elif not best.converged:
            best.caveat = ON_JUMPS.format(what="stock-outs to choose where a rate jumps too")
        return best

    def _unseen_by_grids(self, best: Season) -> str:
        """What may make other brackets the best than those that a shortest path chooses; or nothing."""
        if not self.by_cycles:
            return "an evaluate of your own"
        if min(self.costs.evaluator(best.decisions()).constraints, default=math.inf) < BINDS:
            return "a constraint that binds"
        if without(self.free, "times", "stockouts"):
            return "fields to choose"
        return ""

    def _improved_over_jumps(self, rough: Found) -> Found:
        """The best season near this one: in turns all else within its brackets, and those on grids."""
        best = self._within_brackets(rough.season)
        for _ in range(MOST_TURNS):
            retimed = self._retimed(best.season, ROUGHLY)
            if retimed >= replace(best, value=best.value - NO_GAIN * abs(best.value)):
                break
            best = min(best, self._within_brackets(retimed.season))
        if best.converged:
            return best
        # An order lies on a jump in a rate as well. That is no obstacle to grids, but they move only times.
        exact = min(best, self._retimed(best.season, EXACTLY))
        return replace(exact, converged=self.free.keys() == {"times"})

    def _retimed(self, season: Season, finest: float) -> Found:
        return self._as_it_is(OrderPaths(self.costs, season.fields).retimed(season, finest))

    def _within_brackets(self, season: Season) -> Found:
        """The best season whose orders have their sizes in the same brackets."""
        if (as_it_is := self._as_it_is(season)).value == math.inf:
            return as_it_is
        near, within = Neighbourhood(season, self.free), WithinBrackets(self.costs, season)
        outcome = partial(or_no_value, lambda x: within.outcome(near.at(x)))
        reached = minimise(outcome, near.axes, self.model.noise, replace(LOCAL, depth=0), [near.start])[0]
        return replace(self._as_it_is(near.at(reached.point)), converged=reached.converged)
