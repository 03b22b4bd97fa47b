"""What each cycle of a horizon would cost, and the cheapest rows of cycles on a grid of times."""

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from statistics import fmean

import numpy as np

from fuzzyinv.models.errors import ItemError, is_infeasible, locate
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.schedule_space import Neighbourhood, Season
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.paths import StepCost, Times, cheapest
from fuzzyinv.numerics.progress import tick
from fuzzyinv.numerics.sums import Sum, Summand
from fuzzyinv.rates.cycles import Cycles
from fuzzyinv.rates.rate_model import CachedEvaluate, RateModel
from fuzzyinv.rates.sampling import CycleTimes

REACH = 2.5  # the longest cycle on a grid, in cycles of the season that the grid divides
LEAST_PARTS, LEAST_POINTS = 3, 24  # of each cycle, and of the whole grid, that lays out a season
QUARTERS = 4  # of a cycle, at which demand is sampled to see whether it bends
BENT = 0.05  # of the mean demand, as a second difference over those; a wave of six cycles has as much
PARTS_IF_BENT = 8  # a coarser grid misjudges how many orders belong before a peak, and how many after
MOST_GRIDS = 6  # each can change the cycles' length fourfold, as demand with sharp peaks needs
RIVALS = 3  # a grid can miscount the orders by one either way, as under a narrow peak of demand


class CycleCosts:
    """The cycles of a model until its `horizon`, for any values of its chosen fields."""

    def __init__(self, model: RateModel, horizon: float) -> None:
        self.model, self.horizon = model, horizon
        self.evaluator = Evaluator(model, remember=True)

    def cycles(self, fields: Decisions) -> Cycles:
        """The cycles of the model that has these `fields`. It keeps those that it has integrated."""
        _, evaluate = self.evaluator.prepared(fields)
        assert isinstance(evaluate, CachedEvaluate)
        return evaluate.cycles

    def least_order_cost(self, fields: Decisions) -> float:
        """What the fixed cost of an order is worth at time 0, if it is paid when that is least."""
        rates = self.cycles(fields).rates
        return rates.model.order_cost * min(float(rates.worth(self.horizon)), 1.0)

    def times(self, start: float, end: float, share: float) -> CycleTimes:
        """The cycle from `start` to `end` with stock for this `share` of it. The last has it throughout."""
        length = end - start
        if end >= self.horizon:
            return CycleTimes(start, length, length)
        # Rounded as in `Season.stockouts`, so that the stretches that are kept serve `evaluate` too.
        stockout = end - (1 - share) * length
        return CycleTimes(start, max(stockout - start, 0.0), length)

    def loss(self, fields: Decisions, cycle: CycleTimes, before: CycleTimes | None) -> float:
        """A cycle's cost less its revenue, or inf. Its order also brings the backlog of the one `before`."""
        tick()
        if cycle.start < 0 or not 0 < cycle.cycle <= self.horizon - cycle.start:
            return math.inf
        try:
            cycles, brought = self.cycles(fields), 0.0
            if before and cycles.has_order_costs:
                brought = cycles.account(before).owed
            return cycles.account(cycle, brought).net_cost
        except Exception as error:
            if is_infeasible(error):
                return math.inf
            locate(error, cycle._asdict() | fields)
            raise

    def as_sum(self, near: Neighbourhood) -> Sum:
        """The loss of the seasons `near` one, as a sum over their cycles."""
        season = near.season
        # If an order's size has a price of its own, the backlog of the cycle before it counts.
        reads_before = self.cycles(season.fields).has_order_costs and not self.model.tied_decisions()

        def cycle_at(k: int, x: Sequence[float]) -> CycleTimes:
            return self.times(near.time(k, x), near.time(k + 1, x), near.share(k, x))

        def loss_of(k: int, x: Sequence[float]) -> float:
            before = cycle_at(k - 1, x) if k and reads_before else None
            return self.loss(near.fields(x), cycle_at(k, x), before)

        terms = []
        for k in range(season.orders):
            first = k - 1 if reads_before else k
            terms.append(Summand(near.read_by(first, k), partial(loss_of, k)))
        return Sum(terms, near.axes, self.model.noise)

    def laid_out(self, season: Season, most: int) -> list[Season]:
        """The best seasons on a grid that divides its cycles, again until the grid limits none of them."""
        for _ in range(MOST_GRIDS):
            divided = season
            parts = max(LEAST_PARTS, math.ceil(LEAST_POINTS / divided.orders))
            rivals = self._on_grid(divided, parts)
            season = rivals[0]
            places = parts * np.interp(season.times, divided.times, range(divided.orders + 1))
            steps = np.diff(places).round()
            is_limited = steps.min() <= 1 or steps.max() >= int(REACH * parts)
            if not is_limited or season.orders > most:
                break
        if season.orders <= most and parts < PARTS_IF_BENT and self._demand_bends(season):
            return self._on_grid(season, PARTS_IF_BENT)
        return rivals

    def demand(self, fields: Decisions, start: float, length: float) -> float:
        """The demand rate half-way through a cycle, with 1 unit in stock."""
        rates = self.cycles(fields).rates
        rates.enter(CycleTimes(start, length, length))
        return rates.call("demand_rate", length / 2, 1.0)

    def jumps(self, season: Season) -> bool:
        """Whether an order's cost has a jump or a kink, at sizes like those of the `season`'s orders."""
        try:
            cycles = self.cycles(season.fields)
            if not cycles.has_order_costs:
                return False
            schedule = self.evaluator({"times": season.times[:-1], **season.fields})
            first = self.times(0.0, season.times.item(1), share=1.0)
            return cycles.order_costs_jump(first, float(np.median(schedule.quantities)))
        except ItemError:
            return False

    def _on_grid(self, season: Season, parts: int) -> list[Season]:
        """The best few seasons, each with its own number of orders, on a grid of `parts` to each cycle."""
        share = season.shares.item(0)

        @cache  # several paths take the same step
        def loss(start: float, end: float) -> float:
            cycle = self.times(start, end, share)
            return self.loss(season.fields, cycle, before=cycle)

        grid = season.resampled(parts * season.orders).times.tolist()
        paths = cheapest_on_grid(lambda path, end: loss(path[-1], end), grid, int(REACH * parts))
        return [season.at(times) for times in paths] or [season]

    def _demand_bends(self, season: Season) -> bool:
        """Whether demand is far from a straight line within a cycle. Several patterns may then be close."""
        times = season.resampled(QUARTERS * season.orders).times.tolist()
        try:
            demands = [self.demand(season.fields, start, end - start) for start, end in pairwise(times)]
        except ItemError:
            return False
        return bool(np.abs(np.diff(demands, 2)).max() > BENT * fmean(demands))


def cheapest_on_grid(cost: StepCost, grid: Sequence[float], reach: int) -> list[Times]:
    """The best few paths along `grid`, each with its own number of steps of at most `reach` places."""
    sources = [range(max(place - reach, 0), place) for place in range(len(grid))]
    return [path.times for path in cheapest(cost, grid, sources, RIVALS)]
