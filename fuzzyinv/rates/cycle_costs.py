"""What each cycle of a horizon would cost, and the cheapest chains of cycles on a grid of times."""

import math
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from fuzzyinv.models.errors import ItemError, is_infeasible, locate
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.schedule_space import Season
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.paths import Times, cheapest, refined
from fuzzyinv.numerics.progress import tick
from fuzzyinv.rates.cycles import Cycles

Moments = tuple[float, float, float]
"""A cycle's start, stock-out and end, on the calendar."""

REACH = 2.5  # the longest cycle on a grid, in cycles of the season that the grid divides
LEAST_PARTS, LEAST_POINTS = 4, 24  # of each cycle, and of the whole grid, that lays out a season
MOST_GRIDS = 6  # each can change the cycles' length fourfold, as demand with sharp peaks needs
RIVALS = 3  # a grid can miscount the orders by one either way, as under a narrow peak of demand
SLACK = 20  # demand counts as at least its mean over this, so that a lull gives no huge step


class CycleCosts:
    """The cycles of a model with a horizon, for any values of its chosen fields."""

    def __init__(self, model: Any) -> None:
        self.model, self.evaluator = model, Evaluator(model, remember=True)

    def calendar(self, fields: Decisions) -> Cycles:
        """The cycles of the model that has these `fields`. It keeps those that it has integrated."""
        return self.evaluator.prepared(fields)[1]

    def loss(self, fields: Decisions, cycle: Moments, before: Moments | None) -> float:
        """A cycle's cost less its revenue, or inf. Its order also brings the backlog of the one `before`."""
        tick()
        if not cycle[0] < cycle[2] <= self.model.horizon:
            return math.inf
        try:
            calendar = self.calendar(fields)
            owed = calendar.backlog(*before) if before and calendar.has_order_costs else 0.0
            return calendar.loss(*cycle, owed)
        except Exception as error:
            if is_infeasible(error):
                return math.inf
            locate(error, {"start": cycle[0], "stockout": cycle[1], "end": cycle[2], **fields})
            raise

    def next_loss(self, season: Season, times: Times, end: float) -> float:
        """The loss of the cycle from the last of `times` to `end`, with the shares and fields of `season`."""

        def moments(k: int, end: float) -> Moments:
            share = season.shares.item(min(k, season.orders - 1)) if end < self.model.horizon else 1
            return times[k], max(end - (1 - share) * (end - times[k]), times[k]), end

        k = len(times) - 1
        return self.loss(season.fields, moments(k, end), moments(k - 1, times[k]) if k else None)

    def on_grid(self, season: Season, parts: int) -> list[Season]:
        """The best few seasons, each with its own number of orders, on a grid of `parts` to each cycle."""
        grid = season.resampled(parts * season.orders).times.tolist()
        sources = [range(max(j - int(REACH * parts), 0), j) for j in range(len(grid))]
        paths = cheapest(partial(self.next_loss, season.at(season.times)), grid, sources, RIVALS)
        return [season.at(path.times) for path in paths]

    def laid_out(self, season: Season, most: int) -> list[Season]:
        """The best seasons on a grid that divides its cycles, again until the grid limits none of them."""
        for _ in range(MOST_GRIDS):
            parts, old = max(LEAST_PARTS, math.ceil(LEAST_POINTS / season.orders)), season
            rivals = self.on_grid(old, parts) or [old]
            season = rivals[0]
            steps = np.diff(np.interp(season.times, old.times, range(old.orders + 1)) * parts).round()
            if season.orders > most or (steps.min() > 1 and steps.max() < int(REACH * parts)):
                break
        return rivals

    def jumps(self, season: Season) -> bool:
        """Whether an order's cost has a jump or a kink, at sizes like those of the `season`'s orders."""
        try:
            sizes = self.evaluator({"times": season.times[:-1], **season.fields}).quantities
            return self.calendar(season.fields).order_costs_jump(float(np.median(sizes)))
        except ItemError:
            return False

    def retimed(self, season: Season) -> Season:
        """The best times near those of `season`, with the same shares and fields."""
        demand = self.calendar(season.fields).demand
        times = tuple(season.times.tolist())
        usual = fmean(map(demand, times[:-1])) or 1.0

        def pace(time: float) -> float:
            """In these spans equally much is sold, so a row of orders can shift and keep their sizes."""
            return times[-1] / season.orders / max(demand(time) / usual, 1 / SLACK)

        found = refined(partial(self.next_loss, season), times, pace, self.model.noise)
        return replace(season, times=np.array(found))
