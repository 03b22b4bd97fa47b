"""The cycles of one model that is stated by its rates, integrated once each."""

import math
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fuzzyinv.models.rates.flows import LEAST_STOCK, RateError, Rates, check_unused
from fuzzyinv.models.rates.phases import Phase, added, shortage, stock_phase
from fuzzyinv.models.rates.stated import StatedRates, defines
from fuzzyinv.numerics import chebyshev
from fuzzyinv.numerics.chebyshev import Curve, Equation
from fuzzyinv.numerics.values import Array

USUAL = dict.fromkeys(["holding", "spoilage", "shortage", "purchasing"], 0.0)
NOT_MONEY = ("quantity", "stop", "restart")
TOO_ROUGH = "the rates are too rough or too large to be integrated near time t = {:.6g}"

CALLER: ContextVar["Cycles | None"] = ContextVar("CALLER", default=None)
"""The `Cycles` whose call is under way. So it reaches our `evaluate` even through a user's override."""


@dataclass
class Hints:
    """What a search has learnt of the rates, for all its copies of the model to share."""

    ages: list[float] = field(default_factory=list)  # the breaks, from a cycle's start
    dates: list[float] = field(default_factory=list)  # the same, on the calendar
    pulses: dict[float, np.bool_] = field(default_factory=dict)  # whether there may be one before each time


class Cycles:
    """Evaluates the cycles of `model`, which has no chosen field left, and keeps them.

    A search calls it in place of `model.evaluate`, and gives it `hints`. Without them it takes no short cut.
    Money is discounted at `interest`.
    """

    def __init__(
        self, model: StatedRates, interest: float = 0.0, horizon: float = math.inf, hints: Hints | None = None
    ) -> None:
        self.model, self.interest, self.horizon, self.hints = model, interest, horizon, hints
        self.fineness = 1
        self.has_order_costs = defines(model, "other_order_costs")
        self._rates: dict[float, Rates] = {}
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

    def rates(self, start: float = 0.0) -> Rates:
        """The rates in the cycle that begins at `start`."""
        if start not in self._rates:
            model = self.model
            if self.horizon < math.inf:  # a new copy, so that no cached_property holds another cycle's value
                model = replace(model)
                object.__setattr__(model, "start", start)
            self._rates[start] = Rates(model, self.interest)
        return self._rates[start]

    def totals(self, start: float, s: float, T: float, owed: float | None = None) -> dict[str, float]:
        """A cycle's money by name, as worth at time 0, and those of `NOT_MONEY` that it has.

        It begins at `start`, runs out `s` later, and is `T` long. Its order brings the units `owed` from the
        cycle before: by default, as many as it leaves itself.
        """
        rates = self.rates(start)
        stocked, short = self._phase_totals(start, 0.0, s, True), self._phase_totals(start, s, T, False)
        totals = added({"ordering": self.model.order_cost}, USUAL, stocked, short)
        totals["quantity"] += 0 if owed is None else owed - short["quantity"]
        if self.has_order_costs:
            per_order = rates.call("other_order_costs", totals["quantity"])
            check_unused(per_order, totals)
            totals |= per_order
        if self._produces(rates, T):
            totals = {"stop": 0.0, "restart": T} | totals
        worth = math.exp(-self.interest * start)
        return {name: value if name in NOT_MONEY else worth * value for name, value in totals.items()}

    def stock(self, start: float, s: float, T: float, t: Array) -> Array:
        """The stock at the times `t` from the start of such a cycle; a backlog is negative."""
        level, t = np.zeros(t.shape), np.clip(t, 0, T)
        for low, high, stocked, within in ((0.0, s, True, t < s), (s, T, False, t > s)):
            if within.any():
                level[within] = list(map(self._phase(start, low, high, stocked).stock, t[within].tolist()))
        return level

    # What the search of a horizon needs. These times are on the calendar.

    def loss(self, start: float, stockout: float, end: float, owed: float) -> float:
        """One cycle's cost less its revenue, as worth at time 0. Its order also brings the units `owed`."""
        totals = self.totals(start, stockout - start, end - start, owed)
        revenue = totals.pop("revenue", 0.0)
        return sum(money for name, money in totals.items() if name not in NOT_MONEY) - revenue

    def backlog(self, start: float, stockout: float, end: float) -> float:
        """The units that are owed as a cycle ends."""
        return self._phase_totals(start, stockout - start, end - start, False)["quantity"]

    def demand(self, time: float) -> float:
        """The demand rate as a cycle begins at `time`."""
        return self.rates(time).call("demand_rate", 1e-9 * self.horizon, 1.0)

    def order_costs_jump(self, quantity: float) -> bool:
        """Whether `other_order_costs` has a jump or a kink, within a factor of eight of `quantity`."""

        def costs(powers: Array) -> Array:
            sizes = (quantity * 8**powers).tolist()
            return np.array([sum(self.rates().call("other_order_costs", size).values()) for size in sizes])

        return self.has_order_costs and bool(chebyshev.probe(costs, -1, 1).any())

    # The integration.

    def roughness(self, start: float, low: float, high: float, stocked: bool, fineness: int = 1) -> Array:
        """Where the rates are not smooth in time, at a stock of 1 or of 0. If one fails, everywhere."""
        rates = self.rates(start)

        def by_time(t: Array) -> Array:
            stock = np.full(len(t), float(stocked))
            rows = [rates.sample("demand_rate", t, stock), *rates.money(t, stock, np.ones(len(t))).values()]
            if stocked:
                rows += [rates.sample("decay_rate", t), rates.sample("holding_cost_rate", t, stock)]
            if self._produces(rates, high):
                rows.append(rates.made(t, stock))
            return np.array(rows)

        try:
            return chebyshev.probe(by_time, low, high, fineness)
        except (ValueError, LookupError):
            return chebyshev.probe(partial(np.multiply, math.nan), low, high, fineness)

    def _may_hide_pulse(self, end: float) -> bool | np.bool_:
        """Whether a phase that lasts until `end` must be probed. A search asks once for each doubling."""
        if self.hints is None:
            return True
        reach, fineness = (
            (2 ** math.ceil(math.log2(end)), 2) if self.horizon == math.inf else (self.horizon, 10)
        )
        if reach not in self.hints.pulses:
            rough = self.roughness(0.0, 0.0, reach, True, fineness)
            # One jump or kink in a rate cannot hide, since both ends of a piece are sampled.
            self.hints.pulses[reach] = rough.sum(axis=-1).max() > chebyshev.ORDER or rough[..., [0, -1]].any()
        return self.hints.pulses[reach]

    def _produces(self, rates: Rates, T: float) -> bool:
        """Whether stock is made at a finite rate, in a cycle of length `T`."""
        return (
            "production_rate" in rates.defined
            and rates.call("production_rate", T / 2, LEAST_STOCK) < math.inf
        )

    def _phase_totals(self, start: float, low: float, high: float, stocked: bool) -> dict[str, float]:
        key = start, low, high, stocked
        if key not in self._totals:
            self._totals[key] = self._phase(*key).totals if low < high else {"quantity": 0.0}
        return self._totals[key]

    def _phase(self, start: float, low: float, high: float, stocked: bool) -> Phase:
        """The phase from `low` to `high`, cut where breaks are known and round where a pulse may be."""
        rates, hints = self.rates(start), self.hints or Hints()
        known = [t for t in (*hints.ages, *(date - start for date in hints.dates)) if low < t < high]
        cuts, found = list(known), set()
        if self._may_hide_pulse(high):
            cuts += chebyshev.cuts_round(self.roughness(start, low, high, stocked, self.fineness), low, high)

        def follow(equation: Equation, *ends: float, **options: Any) -> Curve:
            try:
                curve = chebyshev.follow(equation, *ends, scale=self.model.order_cost, cuts=cuts, **options)
            except chebyshev.TooRough as error:
                raise RateError(TOO_ROUGH.format(*error.args)) from None
            found.update(curve.breaks)
            return curve

        produces = self._produces(rates, high)
        phase = (
            stock_phase(rates, follow, high, produces)
            if stocked
            else shortage(rates, follow, low, high, produces)
        )
        if found:
            # If known breaks did not suffice, they may move with a field. The next phase finds all anew.
            for breaks, shift in ((hints.ages, 0.0), (hints.dates, start)):
                breaks[:] = [t for t in breaks if not low < t - shift < high]
                breaks += [] if known else [t + shift for t in found]
        return phase
