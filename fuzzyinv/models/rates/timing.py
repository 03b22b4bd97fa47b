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
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzyinv.models.cycles import even_times
from fuzzyinv.models.errors import ItemError, is_infeasible, locate
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.policy import Result
from fuzzyinv.models.problem import Problem
from fuzzyinv.models.rates import cycle_costs
from fuzzyinv.models.rates.names import library_base
from fuzzyinv.models.season import Season, bent_seasons
from fuzzyinv.models.space import SHARE, Decisions, Ranges, Space, StockPhase, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.descent import descend, polish
from fuzzyinv.numerics.optimize.landscape import Chart, Landscape, Outcome, Point
from fuzzyinv.numerics.optimize.limits import limit_of
from fuzzyinv.numerics.optimize.newton import Slopes, differences
from fuzzyinv.numerics.optimize.search import LEAN, search
from fuzzyinv.numerics.values import Array

if TYPE_CHECKING:
    from fuzzyinv.models.rates.horizon import HorizonModel

MOST_ORDERS = 500
MOST_CASES = 12  # of the listed fields; those that do best in mid-season get a whole search
TOO_MANY = f"this season needs {MOST_ORDERS} orders or more; check the units of order_cost and horizon"
UNSURE = (
    "an order's cost has a jump, which the search follows only in the times of a crisp, unconstrained model. "
    "This is the best schedule that it found, and a better one may exist"
)


class Found(NamedTuple):
    """The best schedule with so many orders. Unless it is `settled`, the general search must finish."""

    violation: float
    value: float
    decisions: Decisions
    settled: bool
    unsure: bool = False  # it lies on jumps that the search cannot follow


class Timing:
    """One search, with the keywords that `solve` was `asked`."""

    def __init__(self, model: "HorizonModel", asked: Ranges) -> None:
        self.model, self.horizon, self.price = model, model.horizon, Evaluator(model, remember=True)
        self.given = self._given(asked)
        self.ranges = model.decision_ranges() | without(asked, "cycle", "times", "stockouts")
        if "times" in self.given:
            self.ranges["orders"] = Choose([len(self.given["times"])])
        counts = self.ranges["orders"].options
        if not counts or any(count % 1 or not 1 <= count <= MOST_ORDERS for count in counts):
            raise ValueError(
                f"orders is {self.ranges['orders']}; it must be whole numbers from 1 to {MOST_ORDERS}"
            )
        self.fields = without(self.ranges, "orders")
        self.free_times = not (model.equal_cycles or "times" in self.given)
        self.free_shares = model.backlog_cost != math.inf and "stockouts" not in self.given
        self.plain = type(model).evaluate is library_base(type(model)).evaluate  # it sums its cycles
        self.limited = "orders" in asked or "times" in self.given

    def _cached(self, fields: Decisions) -> "HorizonModel":
        """The copy of the model with these `fields` that keeps the cycles which it has integrated."""
        return self.price.prepared(fields)[1].__self__

    def _given(self, asked: Ranges) -> Decisions:
        """The `times` and `stockouts` that are fixed."""
        fixed = {name: asked[name] for name in ("cycle", "times", "stockouts") if name in asked}
        if any(len(choice.options) != 1 for choice in fixed.values()):
            raise ValueError(
                "with a horizon, cycle, times and stockouts can only be fixed; give orders a Choose"
            )
        given = {name: choice.options[0] for name, choice in fixed.items()}
        if len(asked.keys() & {"cycle", "times", "orders"}) > 1 or given.keys() == {"stockouts"}:
            raise ValueError(
                "give only one of cycle, times and orders, and stockouts only with cycle or times"
            )
        if "cycle" in given:
            given["times"] = even_times(
                self.model._decision("cycle", given.pop("cycle")), self.horizon, MOST_ORDERS
            )
        return given

    def best(self) -> Result:
        """The best schedule."""
        found = min((self._best_count(typical) for typical in self._typical()), key=lambda found: found[:2])
        decisions = found.decisions
        problem, land, x = self._around(decisions)
        if not found.settled or (self.fields and limit_of(land, x)):
            decisions = problem.best(self.price.outcome, [decisions])
        if len(decisions["times"]) == MOST_ORDERS and not self.limited:
            raise ValueError(TOO_MANY)
        if found.unsure:
            warnings.warn(UNSURE, stacklevel=2)
        return problem.finished(self.price.policy(decisions))

    def space(self) -> Space:
        """Coordinates round the best schedule, for a search with another objective."""
        start = self.model.decisions_of(self.best())
        season, fields = Season.of(start, self.horizon), {name: start[name] for name in self.fields}
        jumps = self.free_times and cycle_costs.jumps(self._cached(fields), season)
        if jumps:
            warnings.warn(UNSURE, stacklevel=2)

        def best_with(orders: int) -> Season:
            if orders == len(season.lengths):
                return season
            if jumps:
                return Season.of(self._refined(season.resampled(orders), fields).decisions, self.horizon)
            near = without(start, "stockouts") | season.resampled(orders).decisions(
                self.horizon, self.free_shares
            )
            return Season.of(self._polished(near).decisions, self.horizon)

        return bent_seasons(
            best_with, self.ranges, start, self.horizon, stretch=self.free_times, shift=self.free_shares
        )

    def _loss(
        self, fields: Decisions, start: float, share: float, end: float, owed: float | None = None
    ) -> float:
        """`cycle_costs.loss`, in the model that has these `fields`."""
        try:
            return cycle_costs.loss(self._cached(fields), start, share, end, owed)
        except Exception as error:
            if is_infeasible(error):  # the model refuses these fields
                return math.inf
            locate(error, fields)
            raise

    def _typical(self) -> list[Decisions]:
        """The best cycle in mid-season, for each promising case of the listed fields."""
        counts = self.ranges["orders"].options
        cycles = Choose([self.horizon / counts[0]]) if len(counts) == 1 else Choose(0, self.horizon)
        space = StockPhase().space({"cycle": cycles, **self.fields}, self.free_shares)
        problem = Problem(self.model, {}, space, LEAN, self.model.noise)

        def per_unit_time(decisions: Decisions) -> Outcome:
            T, fields = decisions["cycle"], {name: decisions[name] for name in self.fields}
            if not T:
                return Outcome(math.inf)
            start = (self.horizon - T) / 2
            return Outcome(self._loss(fields, start, decisions["stockout"] / T, start + T) / T)

        cases: dict[str, Decisions] = {}
        for minimum in sorted(problem.minima(per_unit_time), key=lambda minimum: minimum.limit is not None):
            decisions = problem.decisions(minimum.point)
            case = repr([decisions[name] for name, choice in self.fields.items() if choice.options])
            cases.setdefault(case, decisions)
        return list(cases.values())[:MOST_CASES]

    def _best_count(self, typical: Decisions) -> Found:
        """The best schedule whose listed fields are those of the `typical` cycle."""
        fields, T = {name: typical[name] for name in self.fields}, typical["cycle"] or self.horizon
        if self.horizon / T > 2 * MOST_ORDERS and not self.limited:
            raise ValueError(TOO_MANY)
        count = min(max(round(self.horizon / T), 1), MOST_ORDERS)
        share = typical["stockout"] / T if typical["cycle"] else 1.0
        season = Season(np.full(count, self.horizon / count), np.full(count, share))
        if "times" in self.given:
            season = Season(
                Season.of(self.given, self.horizon).lengths, season.resampled(len(self.given["times"])).shares
            )
        elif self.free_times:
            season = cycle_costs.laid_out(self._cached(fields), season, MOST_ORDERS)
        else:
            season = self._best_even(season, fields)
        if not (self.free_times and cycle_costs.jumps(self._cached(fields), season)):
            return self._over_counts(season, fields)
        found = self._over_jumps(season, fields) if self.plain else None
        return found or self._over_counts(season, fields)._replace(unsure=True)

    def _best_even(self, season: Season, fields: Decisions) -> Season:
        """The best of many numbers of equal cycles. A peak or a price break can suit any one of them."""
        usual, counts = len(season.lengths), self.ranges["orders"].options
        near = [count for count in counts if abs(count - usual) <= min(2 * usual + 3, 20)] or [usual]

        def rank(count: int) -> tuple[float, float]:
            _, land, x = self._around(
                season.resampled(int(count)).decisions(self.horizon, self.free_shares) | fields
            )
            return land.rank(x)

        return season.resampled(int(min(near, key=rank)))

    def _over_counts(self, season: Season, fields: Decisions) -> Found:
        """The best schedule like `season`, with as many orders or with more or fewer."""
        solved: dict[int, Found] = {}

        def with_orders(point: Sequence[int]) -> Outcome:
            count, start, chosen = int(point[0]), season, fields
            if feasible := [found for found in solved.values() if found.value < math.inf]:
                best = min(feasible, key=lambda found: found[:2]).decisions
                start, chosen = Season.of(best, self.horizon), {name: best[name] for name in fields}
            decisions = start.resampled(count).decisions(self.horizon, self.free_shares) | chosen | self.given
            solved[count] = self._polished(decisions)
            return Outcome(solved[count].value, (-solved[count].violation,))

        counts = self.ranges["orders"]
        nearest = min(counts.options, key=lambda count: abs(count - len(season.lengths)))
        search(with_orders, [counts], self.model.noise, LEAN.nearby(), [(nearest,)])
        return min(solved.values(), key=lambda found: found[:2])

    def _over_jumps(self, season: Season, fields: Decisions) -> Found | None:
        """The best of a fine grid's paths, each refined. None if a constraint stands in its way."""
        counts, usual = self.ranges["orders"].options, len(season.lengths)
        if usual not in counts:
            season = season.resampled(min(counts, key=lambda count: abs(count - usual)))
        parts = max(24, 120 // len(season.lengths))
        _, paths = cycle_costs.on_grid(self._cached(fields), season, parts, keep=3)
        starts = [season.at(path) for path in paths if len(path) - 1 in counts]
        found = [self._refined(start, fields) for start in starts or [season]]
        best = min(found, key=lambda found: found.value)
        return (
            None if any(one.violation for one in found) else best._replace(unsure=best.unsure or not starts)
        )

    def _refined(self, season: Season, fields: Decisions) -> Found:
        """The best schedule near `season`: in turns its times on grids, and all else by a descent."""
        more = self.free_shares or any(not choice.options for choice in self.fields.values())
        value, converged = math.inf, True
        for _ in range(5 if more else 1):
            season = cycle_costs.retimed(self._cached(fields), season)
            problem, land, x = self._around(season.decisions(self.horizon, self.free_shares) | fields)
            if more and x and not land.violation(x):
                x, converged = descend(land, x, depth=0)
            decisions, before, value = problem.decisions(x), value, land.height(x)
            season, fields = Season.of(decisions, self.horizon), {name: decisions[name] for name in fields}
            if not value < before - 1e-6 * abs(value):
                break
        return Found(land.violation(x), value, decisions, settled=True, unsure=not converged)

    def _around(self, decisions: Decisions) -> tuple[Problem, Landscape, Point]:
        """Every schedule with as many orders and the same listed fields, and `decisions` among them."""
        season, times = Season.of(decisions, self.horizon), np.asarray(decisions["times"], dtype=float)
        count = len(times)
        moves = [f"move {k}" for k in range(1, count) if self.free_times]
        shares = [f"share {k}" for k in range(count - 1) if self.free_shares]
        open_fields = {name: choice for name, choice in self.fields.items() if not choice.options}
        units = np.minimum(season.lengths[1:], season.lengths[:-1])

        def decode(x: Decisions) -> Decisions:
            moved = times + [0, *(units * [x[name] for name in moves])] if moves else times
            found = decisions | {"times": moved} | {name: x[name] for name in open_fields}
            if self.free_shares:
                lengths = np.diff(moved, append=self.horizon)
                found["stockouts"] = moved + lengths * [*(x[name] for name in shares), 1]
            return found

        here = dict.fromkeys(moves, 0.0) | dict(
            zip(shares, np.clip(season.shares, 0, 1).tolist(), strict=False)
        )
        here |= {name: decisions[name] for name in open_fields}
        axes = dict.fromkeys(moves, Choose(-100, 100)) | dict.fromkeys(shares, SHARE) | open_fields
        stands_for = dict.fromkeys(moves, "times") | dict.fromkeys(shares, "stockouts")
        space = Space(axes, decode, lambda _: here, stands_for, start=decisions)
        problem = Problem(self.model, self.ranges, space, LEAN.nearby(), self.model.noise)
        land = Landscape(problem.function(self.price.outcome), list(axes.values()), problem.noise)
        return problem, land, tuple(here.values())

    def _polished(self, decisions: Decisions) -> Found:
        """The best schedule near `decisions`, with as many orders."""
        problem, land, x = self._around(decisions)
        if self.plain and "stockouts" not in self.given and land.height(x) < math.inf:
            settled = True
            if x:
                x, settled = polish(land, x, range(len(x)), partial(self._slopes, problem))
            decisions = problem.decisions(x)
            if settled:
                return Found(0.0, land.height(x), decisions, True)
            problem, land, x = self._around(decisions)
        minimum = problem.minima(self.price.outcome, [decisions])[0]
        return Found(minimum.violation, minimum.value, problem.decisions(minimum.point), False)

    def _slopes(self, problem: Problem, chart: Chart, u: Array) -> Slopes:
        """The derivatives of the whole cost, as the sum of each cycle's in the coordinates that it reads."""
        names, size = list(problem.space.axes), u.shape[1]
        total = Slopes(np.zeros((1, size)), np.zeros((1, size, size)), np.zeros((1, size), dtype=bool))
        x = chart.point(u[0])
        start = problem.space.start
        assert start is not None
        edges = [*np.asarray(start["times"], dtype=float).tolist(), self.horizon]
        back = 2 if self.model._defines("other_order_costs") else 1  # an order brings the earlier backlog
        for k in range(len(edges) - 1):
            reads = {f"move {k + 1}", *self.fields}
            reads |= {f"{kind} {k - j}" for kind in ("move", "share") for j in range(back)}
            window = [i for i, name in enumerate(names) if name in reads]
            if not window:
                continue
            part = chart.part(x, window)

            def loss(point: Point, k: int = k) -> float:
                return self._cycle_loss(start, edges, dict(zip(names, point, strict=True)), k)

            found = differences(
                part.lifted(loss), np.arange(1), u[:, window], part.low, part.high, self.model.noise
            )
            total.gradient[0, window] += found.gradient[0]
            total.hessian[0][np.ix_(window, window)] += found.hessian[0]
            total.rough[0, window] |= found.rough[0]
        return total

    def _cycle_loss(self, start: Decisions, edges: list[float], x: Decisions, k: int) -> float:
        """The loss of cycle `k` at the coordinates `x` of `_around(start)`."""

        def time(j: int) -> float:
            if f"move {j}" not in x:
                return edges[j]
            return edges[j] + x[f"move {j}"] * min(edges[j] - edges[j - 1], edges[j + 1] - edges[j])

        def cycle(j: int) -> tuple[float, float, float]:
            return time(j), x.get(f"share {j}", 1.0), time(j + 1)

        fields = {name: x.get(name, start[name]) for name in self.fields}
        try:
            owed = cycle_costs.backlog(self._cached(fields), *cycle(k - 1)) if k else 0.0
        except ItemError:
            return math.inf
        return self._loss(fields, *cycle(k), owed)
