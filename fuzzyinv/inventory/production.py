"""Production at several rates, with Weibull decay, growing demand and full backlog."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from fuzzyinv.inventory.details import lazy_details
from fuzzyinv.models.cycle_checks import FREE_BACKLOG, FREE_STOCK, KEEPS_FALLING, check_stockout, within_cycle
from fuzzyinv.models.errors import ItemError, NoOptimumError, OutOfRangeError, refuse
from fuzzyinv.models.fields import declare, positive, price, specs
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import ANY_TIME, Ranges, Space, StockPhase
from fuzzyinv.numerics.chebyshev import TooRough
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.special import e1, e2, l1
from fuzzyinv.numerics.values import Array, Values
from fuzzyinv.numerics.weibull import Weibull

ENDLESS = ": never stopping production is cheapest"
MOST_KEPT = 2048  # integrals, which bounds the memory of a model that is evaluated again and again
PEAK_SAMPLES = 33  # the stock turns only once or twice in each phase
LARGEST_EXPONENT = 600  # exp overflows a float at 710


class Totals(NamedTuple):
    """The stock at some time, the area under it until then, and the amount spoiled; per unit of a."""

    stock: float
    area: float
    spoiled: float


class Phases(NamedTuple):
    """The stock phases of a cycle, per unit of a."""

    stockout: float
    building: float  # area under the stock curve until production stops
    draining: float  # and from then on
    spoiled: float


@dataclass(frozen=True)
class Plant:
    """The stock phases per unit of a, which depend on no price. It keeps the integrals that it has done."""

    weibull: Weibull
    rates: tuple[float, ...]
    switches: tuple[float, ...]
    _flows: dict[tuple[float, float], Array] = field(default_factory=dict, compare=False)
    _phases: dict[float, Phases] = field(default_factory=dict, compare=False)

    def produce(self, until: float) -> Totals:
        """What production from time 0 has come to at `until`."""
        totals = Totals(stock=0.0, area=0.0, spoiled=0.0)
        for rate, (start, end) in zip(self.rates, pairwise([0.0, *self.switches, np.inf]), strict=True):
            stock, area, spoiled = self._flow(start, min(end, until) - start) @ [rate - 1, totals.stock]
            totals = Totals(stock, totals.area + area, totals.spoiled + spoiled)
        return totals

    def phases(self, stop: float) -> Phases:
        """What follows from stopping production at `stop`."""
        if stop not in self._phases:
            made = self.produce(stop)
            length = self.weibull.lasts(stop, made.stock)
            _, draining, spoiled = self.weibull.flow(stop, length) @ [-1, made.stock]
            self._phases[stop] = Phases(stop + length, made.area, draining, made.spoiled + spoiled)
        return self._phases[stop]

    def peak(self, stop: float) -> float:
        """The greatest stock. It may come before production stops, as decay speeds up or the rate drops."""
        times = np.union1d(np.linspace(0, stop, PEAK_SAMPLES), self.switches)
        levels = [self.produce(t).stock for t in times]
        top = int(np.argmax(levels))
        around = times[max(top - 1, 0)], times[min(top + 1, len(times) - 1)]
        refined = scipy.optimize.minimize_scalar(
            lambda t: -self.produce(t).stock, bounds=around, options={"xatol": 1e-8 * stop}
        )
        return max(levels[top], -refined.fun)

    def _flow(self, start: float, length: float) -> Array:
        if len(self._flows) > MOST_KEPT:
            self._flows.clear()
            self._phases.clear()
        if (start, length) not in self._flows:
            self._flows[start, length] = self.weibull.flow(start, length)
        return self._flows[start, length]


class Production(Model, built_in=True):
    """Demand is `demand * exp(growth * t)`, and production a multiple of it (after Sarkar & Chakrabarti).

    Production moves to its next multiple at each of `switch_times`, and ends at `stop`. Stock runs out,
    a backlog builds, and production at the first multiple clears it as the cycle ends.

    Parameters
    ----------
    demand
        Units per unit time, as a cycle starts.
    order_cost
        Money per cycle, above 0.
    holding_cost
        Money per unit and unit time.
    decay, decay_shape
        Weibull's γ and β: at time t, the fraction γβt^(β−1) of stock spoils per unit time.
    spoilage_cost
        Money per unit spoiled.
    backlog_cost
        Money per unit short and unit time; inf forbids shortage.
    rate_multiples
        Production over demand, in each phase; each is above 1.
    switch_times
        When each phase but the first begins.
    growth
        The relative growth of demand per unit time.

    Examples
    --------
    >>> best = Production(
    ...     demand=200, order_cost=100, holding_cost=0.1, backlog_cost=0.5, rate_multiples=(2,)
    ... ).solve()
    >>> round(best.stop, 2), round(best.cycle, 2), round(best.cost, 2)
    (2.04, 4.9, 40.82)
    """

    demand: float = positive("a", "units per unit time, as a cycle starts")
    order_cost: float = positive("C4", "per cycle", price=True)
    holding_cost: float = price("C1", "per unit and unit time")
    decay: float = declare("γ", "per unit timeᵝ", 0.0)
    spoilage_cost: float = price("C3", "per unit spoiled", 0.0)
    backlog_cost: float = price("C2", "per unit short and unit time", infinite=True)
    rate_multiples: tuple[float, ...] = positive(
        "β1, β2, …", "production over demand", least=1, sequence=True
    )
    switch_times: tuple[float, ...] = positive("z, …", "time", (), sequence=True)
    growth: float = declare("b", "per unit time", 0.0)
    decay_shape: float = positive("β", "no unit", 1.0)

    decisions = ("stop", "cycle")
    noise = 1e-12
    slow_to_evaluate = True

    def _check(self) -> None:
        for name in self._choices.keys() & specs(Production):
            raise ValueError(f"Production takes a number for {name}; to decide it, use RateModel or formula")
        rates, switches = list(self.rate_multiples), list(self.switch_times)
        if len(rates) != len(switches) + 1:
            raise ValueError(
                f"rate_multiples is {rates}; it needs one entry more than switch_times, {switches}"
            )
        if any(later <= earlier for earlier, later in pairwise(switches)):
            raise ValueError(f"switch_times is {switches}; they must rise")

    @cached_property
    def _plant(self) -> Plant:
        return Plant(
            Weibull(self.decay, self.decay_shape, self.growth), self.rate_multiples, self.switch_times
        )

    @property
    def _last_switch(self) -> float:
        return max(self.switch_times, default=0.0)

    def phases(self, stop: float) -> Phases:
        """What follows from stopping production at `stop`."""
        return self._phases_of(self._plant, stop)

    def _phases_of(self, plant: Plant, stop: float) -> Phases:
        overflows = "demand overflows a float by the time production stops, {y:.6g}"
        refuse(self.growth * stop > LARGEST_EXPONENT, overflows, y=stop)
        try:
            return plant.phases(stop)
        except TooRough:
            raise OutOfRangeError(f"stock decays too fast to be integrated until {stop:.6g}") from None

    def backlog(self, stockout: float, cycle: float) -> tuple[float, float]:
        """When production restarts, and the area under the backlog curve per unit of a."""
        b, net, w = self.growth, self.rate_multiples[0] - 1, cycle - stockout
        unmet = net / (net + 1) * w * e1(b * w)
        idle = unmet * l1(b * unmet)
        area = idle**2 * e2(b * idle) + net * np.exp(b * w) * (w - idle) ** 2 * e2(-b * (w - idle))
        return stockout + float(idle), np.exp(b * stockout) * area

    def evaluate(self, *, stop: float, cycle: float | None = None) -> Policy:
        """Evaluate a cycle.

        Parameters
        ----------
        stop
            When production stops; no earlier than the last of `switch_times`.
        cycle
            The cycle's length; by default it ends as stock runs out.

        Returns
        -------
        Policy
            With the cost per unit time, and its parts.
        """
        return self._evaluate(self._plant, stop=stop, cycle=cycle)

    def cached_evaluate(self, hints: dict[Any, Any]) -> Callable[..., Any]:
        """`evaluate`, with one plant for all the copies in a search that differ only in demand and prices."""
        if type(self).evaluate is not Production.evaluate:
            return self.evaluate
        return partial(self._evaluate, hints.setdefault(self._plant, self._plant))

    @np.errstate(all="ignore")
    def _evaluate(self, plant: Plant, *, stop: float, cycle: float | None = None) -> Policy:
        a = self.demand
        y = float(self._decision("stop", stop, zero=True))
        if y < self._last_switch:
            raise ItemError(
                f"stop is {y:.12g}; it must be at least the last of switch_times, {self._last_switch:g}"
            )
        phases = self._phases_of(plant, y)
        if cycle is None:
            cycle = phases.stockout
        T = float(self._decision("cycle", cycle))
        t1 = check_stockout(phases.stockout, T, self.backlog_cost)
        restart, owed = self.backlog(float(t1), T)
        shortage = 0.0
        if t1 < T:  # else the backlog's cost may be inf
            shortage = a * self.backlog_cost * owed / T
        return Policy(
            cycle=T,
            quantity=a * (T * e1(self.growth * T) + phases.spoiled),
            stop=y,
            stockout=t1,
            restart=restart,
            ordering=self.order_cost / T,
            holding=a * self.holding_cost * (phases.building + phases.draining) / T,
            spoilage=a * self.spoilage_cost * phases.spoiled / T,
            shortage=shortage,
            details=lazy_details(partial(self._counts, y, T, shortage)),
        )

    def _counts(self, stop: float, T: float, shortage: float) -> dict[str, Values]:
        a, b = self.demand, self.growth
        phases = self.phases(stop)
        t1 = min(phases.stockout, T)
        restart, _ = self.backlog(t1, T)
        return {
            "peak_stock": a * self._plant.peak(stop),
            "peak_backlog": a * np.exp(b * t1) * (restart - t1) * e1(b * (restart - t1)),
            "sold": a * T * e1(b * T),
            "spoiled": a * phases.spoiled,
            "backlog": shortage,
        }

    def stock(self, t: Values, policy: Policy) -> Values:
        b, y, T = self.growth, float(policy.stop), float(policy.cycle)
        t1 = float(self.evaluate(stop=y, cycle=T).stockout)
        # Once it has stopped, the plant makes 0 times the demand.
        plant = Plant(self._plant.weibull, (*self.rate_multiples, 0.0), (*self.switch_times, y))
        net = self.rate_multiples[0] - 1

        def at(t: float) -> Values:
            if t < t1:
                return plant.produce(t).stock
            owed = math.exp(b * t1) * (t - t1) * e1(b * (t - t1))
            return -min(owed, net * math.exp(b * t) * (T - t) * e1(b * (T - t)))

        return self.demand * np.vectorize(at, otypes=[float])(within_cycle(t, T))[()]

    def latest_stop(self, cycle: float) -> float:
        """The stop whose stock lasts exactly until `cycle`."""
        z, cycle = self._last_switch, self._decision("cycle", cycle)
        if (shortest := self.phases(z).stockout) > cycle:
            raise ItemError(
                f"cycle is {cycle:.12g}; it must be at least {shortest:.9g}, "
                "when the stock made by the last of switch_times runs out"
            )
        return root_between(lambda y: self.phases(y).stockout - cycle, z, cycle, xtol=1e-15 * cycle)

    def _search(self, asked: Ranges) -> Result:
        """The general search. Never stopping may pay only beyond its reach, so that is checked apart."""
        if asked or type(self) is not Production:
            return super()._search(asked)
        refuse(self.backlog_cost == 0, FREE_BACKLOG, NoOptimumError)
        free = self.holding_cost == self.decay * self.spoilage_cost == 0
        refuse(free, FREE_STOCK + KEEPS_FALLING, NoOptimumError)
        best = super()._search(asked)
        endless = self.cost_of_endless_cycle()
        if endless < best.cost:
            raise NoOptimumError(
                f"{KEEPS_FALLING}{ENDLESS}, at {endless:.6g} per unit time, "
                f"against {best.cost:.6g} at the best local minimum (cycle = {best.cycle:.6g})"
            )
        return best

    def cost_of_endless_cycle(self) -> float:
        """The cost per unit time of never stopping. It is finite only if decay keeps up with production."""
        if type(self) is not Production:  # a subclass may have other costs
            return np.inf
        if self.growth > 0 or self.decay == 0:
            return np.inf
        surplus = self.demand * (self.rate_multiples[-1] - 1)  # all of which spoils, in the long run
        if self.decay_shape == 1:
            return surplus * (self.holding_cost / self.decay + self.spoilage_cost)
        if self.decay_shape < 1 and self.holding_cost > 0:  # decay slows, and the stock grows without end
            return np.inf
        return surplus * self.spoilage_cost

    @property
    def reports_jumps(self) -> bool:
        """Its own cost has none."""
        return type(self) is Production

    def why_unbounded(self, far: Policy) -> str:
        if far.stop > far.cycle / 2:
            return ENDLESS
        return ""

    def tied_decisions(self) -> tuple[str, ...]:
        if self.backlog_cost == np.inf:
            return ("cycle",)
        return ()

    def decision_ranges(self) -> dict[str, Choose]:
        ranges = super().decision_ranges()
        if ranges["stop"] == ANY_TIME:
            ranges["stop"] = Choose(self._last_switch, np.inf)
        return ranges

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        # Corners that differ only in demand and prices have one plant, and their stock lasts equally long.
        by_plant = {self._plant: self}
        distinct = [by_plant.setdefault(corner._plant, corner) for corner in corners]
        phase = StockPhase(
            "stop",
            lasts=lambda stop: max(corner.phases(stop).stockout for corner in distinct),
            latest=cache(lambda cycle: min(corner.latest_stop(cycle) for corner in distinct)),
        )
        return phase.space(self.decision_ranges() | dict(asked), shortage=not self.tied_decisions())
