"""What the cycles of a model that is stated by its rates come to. Each stretch is integrated once."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates import flows
from fuzzyinv.rates.breaks import Breaks, Hints, roughness
from fuzzyinv.rates.sampling import CycleTimes, Rates, check_unused
from fuzzyinv.rates.stated import StatedRates
from fuzzyinv.rates.stretches import Course, Stretch, added, course_of, stretches_of

USUAL_COSTS = ("holding", "spoilage", "shortage", "purchasing")
UNITS = {"grown": flows.GROWN, "sold": flows.SOLD, "spoiled": flows.SPOILED, "lost": flows.LOST}
SHORTAGE = {"backlog": flows.BACKLOG, "lost_sales": flows.LOST_SALES}
PEAKS = ("peak_stock", "peak_backlog")
SIZE_DIGITS = 13  # so that an order of 1,000 is not a hair short of a discount, or over a full lorry
SIZES = 8.0  # an order's costs are probed from its size over this to its size times this


class Summary(NamedTuple):
    """What is kept of a stretch's course."""

    totals: dict[str, float]
    peak: float
    meeting: float


class Account(NamedTuple):
    """What one cycle comes to, or several. Money is as worth at time 0."""

    quantity: float  # ordered or made
    owed: float  # the part of it that clears this cycle's backlog
    money: dict[str, float]  # the parts of the cost, and any "revenue"
    shortage: dict[str, float]  # the two parts of that part
    units: dict[str, float]  # by where they go, and the `PEAKS`
    turns: dict[str, float]  # the times that are found, such as when production stops

    @property
    def net_cost(self) -> float:
        """The cost less the revenue."""
        return sum(self.money.values()) - 2 * self.money.get("revenue", 0.0)


def joined(accounts: Sequence[Account]) -> Account:
    """What several cycles come to."""
    units = added(*(account.units for account in accounts))
    for name in PEAKS:
        units[name] = max(account.units[name] for account in accounts)
    return Account(
        quantity=sum(account.quantity for account in accounts),
        owed=accounts[-1].owed,
        money=added(*(account.money for account in accounts)),
        shortage=added(*(account.shortage for account in accounts)),
        units=units,
        turns={},
    )


class Cycles:
    """Integrates the cycles of `model`, which has no chosen field left, and keeps what they come to.

    Money is discounted at `interest`. A search gives it `hints`; without them it takes no short cut.
    """

    def __init__(
        self, model: StatedRates, interest: float = 0.0, horizon: float = math.inf, hints: Hints | None = None
    ) -> None:
        self.model = model
        self.rates = Rates(model, interest)
        self.breaks = Breaks(self.rates, horizon, hints)
        self.has_order_costs = "other_order_costs" in self.rates.stated
        self._kept: dict[tuple[float, ...], Summary] = {}

    def account(self, times: CycleTimes, brought: float | None = None) -> Account:
        """What a cycle comes to.

        Its order includes the units `brought` for the cycle before: by default, as many as it owes itself.
        """
        totals = {"ordering": self.model.order_cost, **dict.fromkeys(USUAL_COSTS, 0.0)}
        peaks, turns, owed = dict.fromkeys(PEAKS, 0.0), {}, 0.0
        for stretch, low, high in self._stretches(times):
            summary = self._summary(stretch, low, high)
            for name, amount in summary.totals.items():
                totals[name] = totals.get(name, 0.0) + amount
            if stretch.stocked:
                peaks["peak_stock"] = summary.peak
            else:
                peaks["peak_backlog"] = summary.peak
                owed = summary.totals[flows.ORDERED]
            if stretch.opening and stretch.closing:
                turns[stretch.opening[-1].ends] = summary.meeting

        quantity = totals.pop(flows.ORDERED)
        if brought is not None:
            quantity += brought - owed
        units = {name: totals.pop(key, 0.0) for name, key in UNITS.items()} | peaks
        shortage = {name: totals.pop(key, 0.0) for name, key in SHORTAGE.items()}
        totals["shortage"] = sum(shortage.values())
        if self.has_order_costs:
            quantity = float(f"{quantity:.{SIZE_DIGITS}g}")
            per_order = self.rates.call("other_order_costs", quantity)
            check_unused(per_order, totals)
            totals |= per_order
        if times.start and self.rates.interest:
            worth = math.exp(-self.rates.interest * times.start)
            totals = {name: worth * amount for name, amount in totals.items()}
            shortage = {name: worth * amount for name, amount in shortage.items()}
        return Account(quantity, owed, totals, shortage, units, turns)

    def stock(self, times: CycleTimes, t: Array) -> Array:
        """The stock at the times `t` from the start of a cycle; a backlog is negative."""
        t = np.clip(t, 0, times.cycle)
        level = np.zeros(t.shape)
        for stretch, low, high in self._stretches(times):
            within = (low <= t) & (t <= high) & (t != times.stockout)
            if within.any():
                course = self._course(stretch, low, high)
                sizes = np.array([course.size_at(time) for time in t[within].tolist()])
                level[within] = sizes if stretch.stocked else -sizes
        return level

    def is_rough(self, times: CycleTimes, until: float) -> bool:
        """Whether a rate of this cycle would have a jump or a kink, if its stock lasted `until` then."""
        self.rates.enter(times)
        return bool(roughness(self.rates, 0.0, until, True).any())

    def order_costs_jump(self, times: CycleTimes, quantity: float) -> bool:
        """Whether `other_order_costs` has a jump or a kink in this cycle, at sizes like `quantity`."""

        def costs(powers: Array) -> Array:
            sizes = (quantity * SIZES**powers).tolist()
            return np.array([sum(self.rates.call("other_order_costs", size).values()) for size in sizes])

        self.rates.enter(times)
        return self.has_order_costs and bool(chebyshev.probe(costs, -1, 1).any())

    def _stretches(self, times: CycleTimes) -> Iterator[tuple[Stretch, float, float]]:
        """Enter a cycle, and give each of its stretches with the times at which it begins and ends."""
        self.rates.enter(times)
        if not self.breaks.hints.checked:
            self.rates.check_holding()
            self.breaks.hints.checked = True
        by_name = {"zero": 0.0, "stockout": times.stockout, "cycle": times.cycle}
        for stretch in stretches_of(self.rates.produces):
            yield stretch, by_name[stretch.begins], by_name[stretch.ends]

    def _summary(self, stretch: Stretch, low: float, high: float) -> Summary:
        if low >= high:
            return Summary({flows.ORDERED: 0.0}, peak=0.0, meeting=high)
        in_any_cycle = (stretch.stocked, self.rates.times.start, low, high)
        in_this_cycle = (*in_any_cycle, *self.rates.times)
        summary = self._kept.get(in_any_cycle) or self._kept.get(in_this_cycle)
        if summary is None:
            course = self._course(stretch, low, high)
            summary = Summary(course.totals, course.peak, course.meeting)
            # Stock that lasts as long costs the same in a longer cycle, unless a rate reads the length.
            if stretch.stocked and not self.rates.read_the_cycle:
                self._kept[in_any_cycle] = summary
            else:
                self._kept[in_this_cycle] = summary
        return summary

    def _course(self, stretch: Stretch, low: float, high: float) -> Course:
        course = course_of(stretch, self.rates, low, high, self.breaks.cuts(low, high, stretch.stocked))
        if found := {time for leg in course.legs for time in leg.curve.breaks}:
            self.breaks.learn(low, high, found)
        return course
