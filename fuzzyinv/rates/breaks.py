"""Where to cut a stretch before it is integrated: round any pulse in a rate, and at breaks that are known.

The integration finds a lone jump or kink by itself, since it samples both ends of each piece. A pulse can lie
between its points. So the rates are probed at many more, and watched for the times that they compare t with.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.thresholds import thresholds
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.phases import Amount
from fuzzyinv.rates.sampling import CycleTimes, Rates

FINER = 4  # a cycle that is evaluated alone gets this many times the points that a search gives a stretch
HORIZON_FINENESS = 10  # a survey of a horizon has as many points as the probes of ten cycles
# A stretch may have the few breaks, and its share of the most. More are rounding, as in 1 + cos t near its 0.
FEW_BREAKS, MOST_BREAKS = 8, 4000

WITH_STOCK = ("demand_rate", "holding_cost_rate", "decay_rate", "amelioration_rate")
WITHOUT_STOCK = ("demand_rate", "backlog_fraction")


class Survey(NamedTuple):
    """How rough the rates are up to some time."""

    marks: int  # how many places a probe marks, in the roughest rate
    turns: int  # how many times a comparison turns, in the rate that has most


@dataclass
class Hints:
    """What a search has learnt of the rates, for all its copies of the model to share."""

    ages: list[float] = field(default_factory=list)  # the breaks, from a cycle's start
    dates: list[float] = field(default_factory=list)  # the same, on the calendar
    shares: list[float] = field(default_factory=list)  # the same, over the cycle's length, if a rate reads it
    marks: dict[float, int] = field(default_factory=dict)  # of the probes up to each time
    surveys: dict[float, Survey] = field(default_factory=dict)  # up to each time
    checked: bool = False  # whether the holding cost is known to read the stock


class Breaks:
    """Chooses the cuts for the stretches of one model. Without a search's `hints` it takes no short cut."""

    def __init__(self, rates: Rates, horizon: float, hints: Hints | None) -> None:
        self.rates, self.horizon = rates, horizon
        self.thorough = hints is None
        self.hints = hints or Hints()
        self.ages = self.hints.ages  # then its own, since a field may move them

    def cuts(self, low: float, high: float, stocked: bool) -> list[float]:
        """The cuts for the stretch from `low` to `high`, in the cycle that the rates have entered."""
        rates = self.rates
        fineness = rates.model.probe_fineness
        if self.thorough:
            fineness *= math.ceil(FINER * (high - low) / rates.times.cycle)
            probes = traces = True
        else:
            survey = self.survey(high)
            probes, traces = survey.marks > chebyshev.ORDER, survey.turns > 1

        cuts = self._known(low, high)
        if probes:
            cuts += chebyshev.cuts_round(roughness(rates, low, high, stocked, fineness), low, high)
        if traces:
            for turns in _turns(rates, low, high, stocked):
                cuts += turns
        return cuts

    def learn(self, low: float, high: float, found: Collection[float]) -> None:
        """Keep the breaks that had to be `found` in that stretch, as cuts for later ones."""
        start, _, cycle = self.rates.times
        hints = self.hints
        is_noise = len(found) > FEW_BREAKS + MOST_BREAKS * (high - low) / self._reach(high)
        if is_noise or self._known(low, high):  # if known breaks did not suffice, they may move with a field
            found = []
        self.ages = hints.ages = [t for t in self.ages if not low < t < high] + [*found]
        hints.dates = [t for t in hints.dates if not low < t - start < high] + [t + start for t in found]
        if self.rates.read_the_cycle:
            hints.shares = [x for x in hints.shares if not low < x * cycle < high]
            hints.shares += [t / cycle for t in found]

    def survey(self, time: float) -> Survey:
        """How rough the rates are up to `time`, and somewhat beyond. A search looks at each time once."""
        reach = self._reach(time)
        if reach not in self.hints.surveys:
            times = self.rates.times
            marks = self._marks(reach)
            self.rates.enter(CycleTimes(0.0, reach, reach))
            turns = _turns(self.rates, 0.0, reach, True) + _turns(self.rates, 0.0, reach, False)
            self.hints.surveys[reach] = Survey(marks, max(map(len, turns)))
            self.rates.enter(times)
        return self.hints.surveys[reach]

    def _reach(self, time: float) -> float:
        """The horizon, or else the first of 1, 2, 4, … that is not before `time`."""
        if self.horizon < math.inf:
            return self.horizon
        return 2.0 ** math.ceil(math.log2(max(time, 1)))

    def _marks(self, reach: float) -> int:
        """How many places a probe marks before `reach`, in the roughest rate."""
        if reach in self.hints.marks:
            return self.hints.marks[reach]
        low, marks, fineness = 0.0, 0, 1
        if self.horizon < math.inf:
            fineness = HORIZON_FINENESS
        elif reach == 1:
            fineness = 2
        else:  # only the later half is new; the probe covers it with some to spare
            low, marks = 0.48 * reach, self._marks(reach / 2)
        self.rates.enter(CycleTimes(0.0, reach, reach))
        rough = roughness(self.rates, low, reach, True, fineness * self.rates.model.probe_fineness)
        if rough.any():
            # Near an end a pulse marks as few places as a jump does elsewhere.
            marks += rough.sum(axis=-1).max() + chebyshev.ORDER * rough[:, [0, -1]].sum()
        self.hints.marks[reach] = marks
        return marks

    def _known(self, low: float, high: float) -> list[float]:
        """The times at which breaks of earlier cycles would fall within this stretch."""
        start, _, cycle = self.rates.times
        times = self.ages
        if self.hints.shares:
            times = times + [share * cycle for share in self.hints.shares]
        if start and self.hints.dates:
            times = times + [date - start for date in self.hints.dates]
        return [t for t in times if low < t < high]


def roughness(rates: Rates, low: float, high: float, stocked: bool, fineness: int = 1) -> Array:
    """Where the rates are not smooth in time, with a row for each. If one fails, everywhere."""
    try:
        return chebyshev.probe(partial(_values, rates, stocked), low, high, fineness)
    except (ValueError, LookupError):
        return chebyshev.probe(lambda t: np.array([t * math.nan]), low, high, fineness)


def _names(rates: Rates, stocked: bool) -> list[str]:
    """The stated rates that count in a stretch."""
    names = [*(WITH_STOCK if stocked else WITHOUT_STOCK), "revenue_rate", "other_cost_rates"]
    if rates.produces:
        names.append("production_rate")
    return [name for name in names if name in rates.stated]


def _arguments(rates: Rates, name: str, t: Amount, stock: Amount, sales: Amount) -> list[Amount]:
    by_name = {"t": t, "stock": stock, "sales": sales, "wait": rates.times.cycle - t}
    return [by_name[argument] for argument in RATES[name]]


def _values(rates: Rates, stocked: bool, t: Array) -> Array:
    """A row for each rate at the times `t`, with sales of 1 and a stock of 1 or 0."""
    sales = np.ones(len(t))
    rows: list[Array] = []
    for name in _names(rates, stocked):
        arguments = _arguments(rates, name, t, stocked * sales, sales)
        if name == "other_cost_rates":
            rows += rates.other_costs(*arguments).values()
        else:
            rows.append(rates.sample(name, *arguments))
    return np.array(rows)


def _turns(rates: Rates, low: float, high: float, stocked: bool) -> list[list[float]]:
    """For each rate, the times at which one of its comparisons turns."""

    def call(name: str, method: Callable[..., object], t: float) -> object:
        return method(*_arguments(rates, name, t, float(stocked), 1.0))

    names = _names(rates, stocked)
    return [thresholds(partial(call, name, getattr(rates.model, name)), low, high) for name in names]
