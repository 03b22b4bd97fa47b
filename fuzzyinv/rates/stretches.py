"""Integrating a cycle's phases, a stretch at a time.

A stretch is a row of phases with stock, or a row with a backlog. Its opening phases are followed on from its
beginning, and its closing ones back from its end, each from a level of 0. These two legs meet where their
levels are equal. If it has only one leg, an order makes up the level at the other end.
"""

import math
from bisect import bisect
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

from fuzzyinv.models.errors import ItemError, OverflowsError
from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.chebyshev import NO_LIMITS, Curve
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.flows import ORDERED, BacklogTerms, StockedTerms
from fuzzyinv.rates.phases import Phase, phases_of
from fuzzyinv.rates.sampling import LEAST_STOCK, RateError, Rates

MOST_STOCK = 1e250
SLACK = 1e-7  # a share of the stock by which production may seem to fall short by rounding
SCARCE = 1e20 * LEAST_STOCK  # the power of the stock in demand is read between this and the least
LAST_MOMENT = 1 - 1e-11  # a share of a stretch; a rate may jump at its very end
LATER_HALF = (0.5, 0.57, 0.66, 0.71, 0.83, 0.94, LAST_MOMENT)  # uneven, so that no periodic pulse meets all
OVERFLOWS = "the stock needed to last until {t:.6g} overflows a float"
TOO_ROUGH = "the rates are too rough or too large to be integrated near time t = {t:.6g}"
RUNS_DRY = "production_rate falls short of demand_rate: the stock runs dry before time t = {t:.6g}"
NOT_CLEARED = "production_rate cannot clear the backlog between times {low:.6g} and {high:.6g}"
NEVER_RUNS_OUT = "demand_rate vanishes as fast as stock at time t = {t:.6g}, so stock never runs out"


class Stretch(NamedTuple):
    """The phases between two times at which the level is 0 or an order arrives. Times are given by name."""

    begins: str
    ends: str
    stocked: bool
    opening: tuple[Phase, ...]
    closing: tuple[Phase, ...]


@cache
def stretches_of(production: bool) -> list[Stretch]:
    """The phases of a cycle, by stretch."""
    stretches = []
    for stocked, group in groupby(phases_of(production), key=lambda phase: phase.stocked):
        phases = list(group)
        opening = tuple(phase for phase in phases if phase.known_at == phase.begins)
        closing = tuple(phase for phase in phases if phase.known_at == phase.ends)
        stretches.append(Stretch(phases[0].begins, phases[-1].ends, stocked, opening, closing))
    return stretches


def added(*totals: Mapping[str, float]) -> dict[str, float]:
    """The sum of `totals`, name by name."""
    result: dict[str, float] = {}
    for one in totals:
        for name, amount in one.items():
            result[name] = result.get(name, 0.0) + amount
    return result


class Leg:
    """Phases of stock, followed from the time `empty` towards the time `far`. Its size is the stock."""

    curve: Curve
    plain = False  # whether the level is a plain integral

    def __init__(
        self, rates: Rates, phases: Sequence[Phase], empty: float, far: float, cuts: Sequence[float]
    ) -> None:
        self.rates, self.phases, self.empty, self.far = rates, phases, empty, far
        self.direction = 1 if empty < far else -1
        self.switches = [getattr(rates.model, phase.ends) for phase in phases[:-1]]
        self.cuts = [*cuts, *self.switches]
        self.power = 1.0  # of the size, that is followed as the level

    def follow(self, least: float = -math.inf, most: float = math.inf) -> None:
        """Integrate, until the size leaves these limits."""
        self._integrate(self.empty, self.far, (least, most**self.power))

    @property
    def reached(self) -> float:
        """The time up to which it has been followed."""
        return self.curve.pieces[-1].end

    @property
    def last_size(self) -> float:
        """The size at that time."""
        return max(self.curve.level, 0.0) ** (1 / self.power)

    def size_at(self, t: float) -> float:
        """The units in stock, or owed, at a time that it has passed."""
        return max(self.curve.level_at(t), 0.0) ** (1 / self.power)

    def peak(self, until: float) -> float:
        """The greatest size from `empty` `until` a time that it has passed."""
        return max(self.curve.highest(until), 0.0) ** (1 / self.power)

    def totals(self, until: float = math.nan) -> dict[str, float]:
        """The money and the units from `empty` on: all the way, or `until` a time that it has passed."""
        return self.curve.totals(until)

    def bound(self, complaint: str) -> float:
        """About the greatest size that it reaches. Raises with the `complaint` if it falls below 0."""
        least = min(piece.rows[0].min() for piece in self.curve.pieces)
        most = max(piece.rows[0].max() for piece in self.curve.pieces)
        if least <= -SLACK * most:
            raise ItemError(complaint.format(t=self.reached, low=self.far, high=self.empty))
        return float(most) ** (1 / self.power)

    def _phase_at(self, t: Array) -> Phase:
        """The phase of a piece's times. No piece spans two, since the switches are among the cuts."""
        return self.phases[bisect(self.switches, t[chebyshev.POINTS // 2])]

    def _terms(self, t: Array) -> chebyshev.Terms:
        return StockedTerms(self.rates, self._phase_at(t), self.direction, t, self.power)

    def _integrate(self, start: float, end: float, limits: tuple[float, float]) -> None:
        scale = self.rates.model.order_cost
        try:
            self.curve = chebyshev.follow(
                self._terms, start, end, scale=scale, cuts=self.cuts, limits=limits, plain=self.plain
            )
        except chebyshev.TooRough as error:
            raise RateError(TOO_ROUGH.format(t=error.args[0])) from None


class BacklogLeg(Leg):
    """Phases of a backlog. Its size is the units owed."""

    plain = True

    def _terms(self, t: Array) -> chebyshev.Terms:
        return BacklogTerms(self.rates, self._phase_at(t), -self.direction, t)


class WaitingLeg(BacklogLeg):
    """A backlog as it builds up, but added up back from the far end.

    The few who wait very long then need no digits of their own. The level is what is still to come.
    """

    def follow(self, least: float = -math.inf, most: float = math.inf) -> None:
        self._integrate(self.far, self.empty, NO_LIMITS)

    def size_at(self, t: float) -> float:
        return self.curve.level - self.curve.level_at(t)

    def peak(self, until: float) -> float:
        return self.size_at(until)

    def totals(self, until: float = math.nan) -> dict[str, float]:
        totals = self.curve.totals()
        if not math.isnan(until):
            for name, amount in self.curve.totals(until).items():
                totals[name] -= amount
        return totals


class Course(NamedTuple):
    """What happens in one stretch."""

    totals: dict[str, float]  # the units, and the money as worth at the cycle's start
    peak: float
    meeting: float  # the time at which its legs meet, or its order arrives
    legs: tuple[Leg, ...]  # in the order of time

    def size_at(self, t: float) -> float:
        """The units in stock, or owed, at a time within the stretch."""
        leg = self.legs[0] if t < self.meeting else self.legs[-1]
        return leg.size_at(t)


def course_of(stretch: Stretch, rates: Rates, low: float, high: float, cuts: Sequence[float]) -> Course:
    """Integrate a stretch from the time `low` to `high`. The rates may break at the `cuts`."""
    opening_kind, closing_kind = (Leg, Leg) if stretch.stocked else (WaitingLeg, BacklogLeg)
    if not stretch.closing:
        return _with_order(opening_kind(rates, stretch.opening, low, high, cuts))
    closing = closing_kind(rates, stretch.closing, high, low, cuts)
    if stretch.stocked:
        closing.power = 1 - _elasticity(rates, high)
    if not stretch.opening:
        return _with_order(closing)

    opening = opening_kind(rates, stretch.opening, low, high, cuts)
    if stretch.stocked:
        meeting = _stop(opening, closing)
    else:
        meeting = _restart(opening, closing)
    totals = added(opening.totals(meeting), closing.totals(meeting))
    return Course(totals, max(opening.peak(meeting), closing.peak(meeting)), meeting, (opening, closing))


def _with_order(leg: Leg) -> Course:
    """The course of a stretch that has one leg, at whose far end an order arrives."""
    rates = leg.rates
    if leg.plain:
        leg.follow()
    elif _plainly_overflows(rates, leg.empty):
        raise OverflowsError(OVERFLOWS.format(t=leg.empty))
    else:
        leg.follow(most=MOST_STOCK)
        if leg.curve.level > MOST_STOCK**leg.power:
            raise OverflowsError(OVERFLOWS.format(t=leg.empty))
    totals = leg.totals()
    totals[ORDERED] = peak = leg.last_size
    totals["purchasing"] = rates.model.unit_cost * totals[ORDERED] * math.exp(-rates.interest * leg.far)
    if "amelioration_rate" in rates.stated:  # otherwise the size is greatest beside the order
        peak = leg.peak(leg.far)
    return Course(totals, peak, leg.far, (leg,))


def _stop(building: Leg, draining: Leg) -> float:
    """Follow the stock from both ends, no farther than need be, and find when production stops."""
    rates, length = building.rates, building.far - building.empty
    enough = math.inf
    if "amelioration_rate" in rates.stated:  # such stock would soar, long after production has to stop
        draining.follow(most=MOST_STOCK)
        enough = 2 * draining.bound(RUNS_DRY)
    dry = -SLACK * length * rates.call("production_rate", building.far / 2, 1.0)
    building.follow(dry, enough)
    draining.follow(most=2 * building.bound(RUNS_DRY))
    return _meeting(building, draining, draining.reached, building.reached)


def _restart(waiting: Leg, clearing: Leg) -> float:
    """Follow the backlog from both ends, and find when production restarts."""
    waiting.follow()
    if not waiting.last_size:  # nobody waits
        clearing.follow()
        return clearing.empty
    clearing.follow(most=waiting.last_size)
    clearing.bound(NOT_CLEARED)
    return _meeting(waiting, clearing, clearing.reached, clearing.empty)


def _meeting(opening: Leg, closing: Leg, low: float, high: float) -> float:
    """When two legs have the same size; or the end of the span at which they have, but for rounding."""

    def excess(t: float) -> float:
        return closing.size_at(t) - opening.size_at(t)

    if excess(low) <= 0:
        return low
    if excess(high) >= 0:
        return high
    return root_between(excess, low, high, xtol=1e-15 * high, rtol=1e-15)


def _elasticity(rates: Rates, stockout: float) -> float:
    """The power of the stock in demand as stock runs out: then, or earlier if demand has ceased by then."""
    for share in (LAST_MOMENT, 0.7, 0.4, 0.1, 0.01):
        t = share * stockout
        if not rates.call("demand_rate", t, 1.0):
            continue
        scarce = rates.call("demand_rate", t, SCARCE)
        scarcer = rates.call("demand_rate", t, LEAST_STOCK)
        if scarce and scarcer:
            power = round(math.log(scarce / scarcer, SCARCE / LEAST_STOCK), 12)
            if power < 1:
                return max(power, 0)
        raise RateError(NEVER_RUNS_OUT.format(t=stockout))
    return 0


def _plainly_overflows(rates: Rates, stockout: float) -> bool:
    """Whether decay in the later half alone calls for more than `MOST_STOCK`. Integrating that is slow."""
    if "decay_rate" not in rates.stated or "amelioration_rate" in rates.stated:
        return False
    for share in LATER_HALF:
        if rates.call("decay_rate", share * stockout) * stockout / 2 < 2 * math.log(MOST_STOCK):
            return False
    return rates.call("demand_rate", LAST_MOMENT * stockout, LEAST_STOCK) > 0
