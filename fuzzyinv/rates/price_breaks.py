"""The seasons of a horizon in which an order's cost jumps with its size, as with a discount.

Many orders may lie on a jump at once, and a descent cannot carry them across one. So a shortest path on grids
of times settles the bracket of each order's size. Within those brackets the cost is smooth.

An order serves the demand from one stock-out to the next. So those settle its size, and they are the nodes
of the paths. They are counted in units of demand since time 0, so that a row of orders can shift and keep
their sizes. An order's *lead* is the share of its demand that has passed when it arrives.
"""

import math
from bisect import bisect
from collections.abc import Callable, Container, Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fuzzyinv.models.solving.schedule_space import Season
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.optimize import Outcome, is_between_jumps
from fuzzyinv.numerics.paths import Times, refined, through_layers
from fuzzyinv.rates.cycle_costs import REACH, CycleCosts, cheapest_on_grid
from fuzzyinv.rates.sampling import CycleTimes

FINE_PARTS, FINE_POINTS = 16, 64  # of each order, and of the whole grid
STRAY = 1.5  # in orders; in a lull that many small ones may follow each other
STEPS = 2000  # in which the demand of the horizon is added up
SLACK = 20  # demand counts as at least its mean over this, so that time passes in a lull too
SIZES = 4  # breaks are sought from an order's size over this, to its size times this
ROOM = 1e-3  # a share of its size by which an order on a grid clears a break
MARGIN = 1e-9  # the same within a bracket, whose ends have a digit more

TOO_NARROW = (
    "an order of {size:.6g} is cheaper than any that is 1% larger or smaller, as when a discount begins at a "
    "full lorry. The search for a schedule cannot keep orders within so narrow a bracket. Let it begin 1% "
    "lower, and round those orders up; or compare your own schedules with solve(times=…)"
)


class OrderPaths:
    """Shortest paths through the stock-outs of the seasons that have these `fields`."""

    def __init__(self, costs: CycleCosts, fields: Decisions) -> None:
        self.costs, self.fields = costs, fields
        self.times = np.linspace(0, costs.horizon, STEPS + 1)
        length = costs.horizon / STEPS
        demands = [costs.demand(fields, start, length) for start in self.times[:-1].tolist()]
        least = (fmean(demands) or 1.0) / SLACK
        self.units = np.append(0, length * np.maximum(demands, least).cumsum())  # by each of the times
        self.total: float = self.units.item(-1)

    def on_fine_grid(self, season: Season, counts: Container[int]) -> list[Season]:
        """The best few seasons with orders like this one's, each with another of the allowed `counts`."""
        parts = max(FINE_PARTS, FINE_POINTS // season.orders)
        step = self.total / season.orders / parts
        # If a whole number of steps just clears the nearest break, the grid costs such orders nothing.
        sizes = self.costs.evaluator(season.decisions()).quantities
        cost, size = partial(_order_cost, self.costs, season, 0), float(sizes.mean())
        if breaks := chebyshev.breaks_of(cost, size / SIZES, size * SIZES):
            _refuse_narrow_brackets(cost, breaks, self.costs.model.noise)
            nearest = min(breaks, key=lambda at: abs(math.log(at / size)))
            units = min(nearest * (1 - ROOM), nearest * (1 + ROOM), key=cost) * self.total / sizes.sum()
            step = units / math.ceil(units / step)

        grid = [*np.arange(0, self.total - step / 2, step).tolist(), self.total]
        leads = [0.0, 1 - season.shares.item(0)]
        added_loss = partial(self._added_loss, leads)
        usual = self.total / season.orders
        paths = cheapest_on_grid(added_loss, grid, reach=int(REACH * usual / step))
        paths = [nodes for nodes in paths if len(nodes) - 1 in counts]
        if not paths:  # keep the number of orders, and let each stock-out stray from its even place
            places = usual * np.arange(1, season.orders)
            layers = [[node for node in grid if abs(node - place) < STRAY * usual] for place in places]
            paths = [through_layers(added_loss, 0.0, [*layers, [self.total]]).times]
        return [self._season(nodes, leads) for nodes in paths if nodes]

    def retimed(self, season: Season, finest: float) -> Season:
        """The best season near this one with the same leads, on grids down to `finest` of an order."""
        nodes = np.interp([0, *season.stockouts], self.times, self.units)
        arrivals = np.interp(season.times[:-1], self.times, self.units)
        leads = ((arrivals - nodes[:-1]) / np.maximum(np.diff(nodes), 1e-300)).tolist()
        usual = self.total / season.orders
        found = refined(partial(self._added_loss, leads), tuple(nodes.tolist()), usual, finest)
        return self._season(found, leads)

    def _time(self, units: float) -> float:
        return float(np.interp(units, self.units, self.times))

    def _arrival(self, nodes: Times, leads: Sequence[float], order: int) -> float:
        """When an order arrives. The last of `leads` holds for any later orders."""
        lead = leads[min(order, len(leads) - 1)]
        return self._time(nodes[order] + lead * (nodes[order + 1] - nodes[order]))

    def _season(self, nodes: Times, leads: Sequence[float]) -> Season:
        times = [self._arrival(nodes, leads, order) for order in range(len(nodes) - 1)]
        stockouts = np.interp(nodes[1:], self.units, self.times)
        return Season.of({"times": times, "stockouts": stockouts, **self.fields}, self.costs.horizon)

    def _added_loss(self, leads: Sequence[float], path: Times, node: float) -> float:
        """What one more order adds, whose stock lasts until `node`. The cycle before it gains a shortage."""
        loss = partial(self.costs.loss, self.fields)
        nodes, order = (*path, node), len(path) - 1
        ran_out, start = self._time(path[-1]), self._arrival(nodes, leads, order)
        lasts = self._time(node) - start
        new = CycleTimes(start, lasts, lasts)
        if start <= ran_out:
            return loss(new, before=None)
        earlier = self._arrival(nodes, leads, order - 1)
        was = CycleTimes(earlier, ran_out - earlier, ran_out - earlier)
        now = was._replace(cycle=start - earlier)
        both = loss(now, before=None) + loss(new, before=now)
        if both == math.inf:
            return both
        return both - loss(was, before=None)


class Bracket(NamedTuple):
    """Sizes of an order between which its cost is smooth."""

    low: float
    high: float

    def continued(self, cost: Callable[[float], float], size: float) -> float:
        """The `cost` of a size in the bracket. Beyond an end it goes on smoothly, as its mirror image."""
        inside = self._clipped(size)
        return 2 * cost(inside) - cost(self._clipped(2 * inside - size))

    def _clipped(self, size: float) -> float:
        return min(max(size, self.low), self.high)


class WithinBrackets:
    """The loss of the schedules whose orders stay in the brackets that they have in `season`."""

    def __init__(self, costs: CycleCosts, season: Season) -> None:
        self.costs = costs
        self.brackets = []
        for order, size in enumerate(costs.evaluator(season.decisions()).quantities.tolist()):
            self.brackets.append(_bracket(partial(_order_cost, costs, season, order), size))

    def outcome(self, season: Season) -> Outcome:
        """The loss with no jumps; and as constraints, the model's own and the ends of the brackets."""
        schedule = self.costs.evaluator(season.decisions())
        loss = schedule.sense * getattr(schedule, schedule.goal)
        constraints = list(schedule.constraints)
        for order, size in enumerate(schedule.quantities.tolist()):
            bracket = self.brackets[order]
            constraints += [size - bracket.low, bracket.high - size]
            if not bracket.low <= size <= bracket.high:
                cost = partial(_order_cost, self.costs, season, order)
                loss += bracket.continued(cost, size) - cost(size)
        return Outcome(loss, tuple(constraints))


def _order_cost(costs: CycleCosts, season: Season, order: int, size: float) -> float:
    """What `other_order_costs` is worth at time 0, if an order of the `season` has this size."""
    rates = costs.cycles(season.fields).rates
    start, end = season.times[order : order + 2].tolist()
    rates.enter(costs.times(start, end, season.shares.item(order)))
    return float(rates.worth(start)) * sum(rates.call("other_order_costs", size).values())


def _refuse_narrow_brackets(cost: Callable[[float], float], breaks: Sequence[float], noise: float) -> None:
    """Raise if the `cost` of an order is low only between two `breaks` that a grid would step over."""
    for found in breaks:
        size = float(f"{found:.8g}")  # the two may be at the same round number
        if is_between_jumps(cost, size, noise):
            raise ValueError(TOO_NARROW.format(size=size))


def _bracket(cost: Callable[[float], float], size: float) -> Bracket:
    """The bracket of an order's `size`. One that lies on a jump gets the cheaper side."""
    size = max(size, 1e-100)  # an order in a lull may be empty
    low, high = size / SIZES, size * SIZES
    ends = [low, *chebyshev.breaks_of(cost, low, high), high]
    inside = min(size * (1 - MARGIN), size * (1 + MARGIN), key=cost)
    place = bisect(ends, inside)
    return Bracket(ends[place - 1] * (1 + MARGIN), ends[place] * (1 - MARGIN))
