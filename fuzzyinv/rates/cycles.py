"""The cycles of one model that is stated by its rates, integrated once each."""

import math
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.chebyshev import Curve, Equation
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.flows import RateError, Rates, check_unused, dated
from fuzzyinv.rates.stated import StatedRates, stated_methods
from fuzzyinv.rates.stretches import Stretch, added, shortage, stock_phase

USUAL = dict.fromkeys(["holding", "spoilage", "shortage", "purchasing"], 0.0)
NOT_MONEY = ("quantity", "stop", "restart")
TOO_ROUGH = "the rates are too rough or too large to be integrated near time t = {:.6g}"
# A phase may have the few breaks, and its share of the most. More are rounding, as in 1 + cos t near its 0.
FEW_BREAKS, MOST_BREAKS = 8, 4000

CALLER: ContextVar["Cycles | None"] = ContextVar("CALLER", default=None)
"""The `Cycles` whose call is under way. So it reaches our `evaluate` even through a user's override."""


@dataclass
class Hints:
    """What a search has learnt of the rates, for all its copies of the model to share."""

    ages: list[float] = field(default_factory=list)  # the breaks, from a cycle's start
    dates: list[float] = field(default_factory=list)  # the same, on the calendar
    shares: list[float] = field(default_factory=list)  # the same, over the cycle's length, if a rate reads it
    marks: dict[float, int] = field(default_factory=dict)  # how rough the rates are before each time


class Cycles:
    """Evaluates the cycles of `model`, which has no chosen field left, and keeps them.

    A search calls it in place of `model.evaluate`, and gives it `hints`. Without them it takes no short cut.
    Money is discounted at `interest`.
    """

    def __init__(
        self, model: StatedRates, interest: float = 0.0, horizon: float = math.inf, hints: Hints | None = None
    ) -> None:
        self.model, self.interest, self.horizon, self.hints = model, interest, horizon, hints
        self.fineness, self.methods = model.probe_fineness, stated_methods(model)
        self.has_order_costs = "other_order_costs" in self.methods
        self.rates_class = Rates
        self._ages = hints.ages if hints else []  # then its own, since a field may move them
        self._copies: dict[float, StatedRates] = {}
        self._totals: dict[tuple[float, ...], dict[str, float]] = {}

    def __call__(self, **decisions: Any) -> Any:
        """`model.evaluate`, with these cycles."""
        token = CALLER.set(self)
        try:
            return self.model.evaluate(**decisions)
        finally:
            CALLER.reset(token)

    @property
    def sums_cycles(self) -> bool:
        """Whether the model's cost is the sum of its cycles' losses, as it is with our own `evaluate`."""
        return self.model.evaluate.__module__.startswith("fuzzyinv.")

    def rates(self, start: float, s: float, T: float) -> Rates:
        """The rates in the cycle that begins at `start`, runs out `s` later, and is `T` long."""
        given = {"start": start} if start else {}
        if start not in self._copies:
            self._copies[start] = dated(self.model, given) if start else self.model
        offered = {"stockout": s, "cycle": T}
        return self.rates_class(self._copies[start], self.methods, self.interest, given, offered)

    def totals(self, start: float, s: float, T: float, owed: float | None = None) -> dict[str, float]:
        """A cycle's money by name, as worth at time 0, and those of `NOT_MONEY` that it has.

        Its order brings the units `owed` from the cycle before: by default, as many as it leaves itself.
        """
        rates = self.rates(start, s, T)
        stocked, short = self._phase_totals(rates, 0.0, s, True), self._phase_totals(rates, s, T, False)
        totals = added({"ordering": self.model.order_cost}, USUAL, stocked, short)
        totals["quantity"] += 0 if owed is None else owed - short["quantity"]
        if self.has_order_costs:
            per_order = rates.call("other_order_costs", totals["quantity"])
            check_unused(per_order, totals)
            totals |= per_order
        if rates.produces(T / 2):
            totals = {"stop": 0.0, "restart": T} | totals
        worth = math.exp(-self.interest * start)
        return {name: value if name in NOT_MONEY else worth * value for name, value in totals.items()}

    def stock(self, start: float, s: float, T: float, t: Array) -> Array:
        """The stock at the times `t` from the start of such a cycle; a backlog is negative."""
        rates, level, t = self.rates(start, s, T), np.zeros(t.shape), np.clip(t, 0, T)
        for low, high, stocked, within in ((0.0, s, True, t < s), (s, T, False, t > s)):
            if within.any():
                level[within] = list(map(self._phase(rates, low, high, stocked).stock, t[within].tolist()))
        return level

    # What the search of a horizon needs. These times are on the calendar.

    def loss(self, start: float, stockout: float, end: float, owed: float) -> float:
        """One cycle's cost less its revenue, as worth at time 0. Its order also brings the units `owed`."""
        totals = self.totals(start, stockout - start, end - start, owed)
        revenue = totals.pop("revenue", 0.0)
        return sum(money for name, money in totals.items() if name not in NOT_MONEY) - revenue

    def backlog(self, start: float, stockout: float, end: float) -> float:
        """The units that are owed as a cycle ends."""
        s, T = stockout - start, end - start
        return self._phase_totals(self.rates(start, s, T), s, T, False)["quantity"]

    def demand(self, time: float) -> float:
        """The demand rate as a cycle begins at `time`."""
        return self.rates(time, self.horizon, self.horizon).call("demand_rate", 1e-9 * self.horizon, 1.0)

    def order_costs_jump(self, quantity: float) -> bool:
        """Whether `other_order_costs` has a jump or a kink, within a factor of eight of `quantity`."""
        rates = self.rates(0.0, 1.0, 1.0)

        def costs(powers: Array) -> Array:
            sizes = (quantity * 8**powers).tolist()
            return np.array([sum(rates.call("other_order_costs", size).values()) for size in sizes])

        return self.has_order_costs and bool(chebyshev.probe(costs, -1, 1).any())

    # The integration.

    def roughness(self, rates: Rates, low: float, high: float, stocked: bool, fineness: int = 1) -> Array:
        """Where the rates are not smooth in time, at a stock of 1 or of 0. If one fails, everywhere."""

        def by_time(t: Array) -> Array:
            stock = np.full(len(t), float(stocked))
            rows = [rates.sample("demand_rate", t, stock), *rates.money(t, stock, np.ones(len(t))).values()]
            if stocked:
                rows += [rates.shrinkage(t)[1], rates.sample("holding_cost_rate", t, stock)]
            if rates.produces(high / 2):
                rows.append(rates.sample("production_rate", t, stock))
            return np.array(rows)

        try:
            return chebyshev.probe(by_time, low, high, fineness)
        except (ValueError, LookupError):
            return chebyshev.probe(lambda t: np.array([t * math.nan]), low, high, fineness)

    def _marks(self, hints: Hints, reach: float) -> int:
        """How many places a probe marks before `reach`, in the roughest rate. A search probes each time once.

        With no horizon `reach` is a power of 2, and the probe covers its later half with some to spare.
        """
        if reach not in hints.marks:
            low = 0.48 * reach if reach > 1 and self.horizon == math.inf else 0.0
            fineness = self.fineness * (1 if low else 2 if self.horizon == math.inf else 10)
            rough = self.roughness(self.rates(0.0, reach, reach), low, reach, True, fineness)
            # Near an end a pulse marks as few places as a jump does elsewhere.
            marks = rough.sum(axis=-1).max() + chebyshev.ORDER * rough[:, [0, -1]].sum()
            hints.marks[reach] = marks + (self._marks(hints, reach / 2) if low else 0)
        return hints.marks[reach]

    def _phase_totals(self, rates: Rates, low: float, high: float, stocked: bool) -> dict[str, float]:
        key = rates.given.get("start", 0.0), low, high, stocked
        if key in self._totals:
            return self._totals[key]
        totals = self._phase(rates, low, high, stocked).totals if low < high else {"quantity": 0.0}
        if "cycle" not in rates.given or not stocked:  # else it may differ in a longer cycle
            self._totals[key] = totals
        return totals

    def _phase(self, rates: Rates, low: float, high: float, stocked: bool) -> Stretch:
        """The phase from `low` to `high`, cut where breaks are known and round where a pulse may be."""
        start, T, hints = rates.given.get("start", 0.0), rates.offered["cycle"], self.hints or Hints()
        moved = [date - start for date in hints.dates if start] + [share * T for share in hints.shares]
        known = [t for t in self._ages + moved if low < t < high]
        cuts, found = list(known), set()
        reach = 2 ** math.ceil(math.log2(max(high, 1))) if self.horizon == math.inf else self.horizon
        # One jump or kink cannot hide, since both ends of a piece are sampled.
        if self.hints is None or self._marks(hints, reach) > chebyshev.ORDER:
            cuts += chebyshev.cuts_round(self.roughness(rates, low, high, stocked, self.fineness), low, high)

        def follow(equation: Equation, *ends: float, **options: Any) -> Curve:
            try:
                curve = chebyshev.follow(equation, *ends, scale=self.model.order_cost, cuts=cuts, **options)
            except chebyshev.TooRough as error:
                raise RateError(TOO_ROUGH.format(*error.args)) from None
            found.update(curve.breaks)
            return curve

        phase = stock_phase(rates, follow, high) if stocked else shortage(rates, follow, low, high)
        if found:
            # If known breaks did not suffice, they may move with a field. The next phase finds all anew.
            noise = len(found) > FEW_BREAKS + MOST_BREAKS * (high - low) / reach
            new = [] if known or noise else found
            self._ages = hints.ages = [t for t in self._ages if not low < t < high] + [*new]
            hints.dates = [t for t in hints.dates if not low < t - start < high] + [t + start for t in new]
            if "cycle" in rates.given:
                hints.shares = [x for x in hints.shares if not low < x * T < high] + [t / T for t in new]
        return phase
