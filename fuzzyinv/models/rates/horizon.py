"""A model stated by its rates, with a value of money, and a horizon that may be finite."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.models.cycles import ROUNDING, check_stockout, check_times, within_horizon
from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import NON_NEGATIVE, declare, positive
from fuzzyinv.models.policy import Result, Schedule
from fuzzyinv.models.rates.model import Cycle, RateModel
from fuzzyinv.models.rates.stepping import Stepper
from fuzzyinv.models.rates.timing import MOST_ORDERS, Timing
from fuzzyinv.models.space import Decisions, Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Values


class Dated(NamedTuple):
    """One cycle of a schedule, with its money as it is worth at time 0."""

    cycle: Cycle
    order: float
    revenue: float
    costs: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class HorizonModel(RateModel):
    """A `RateModel` whose money is discounted, and whose cycles may differ until a `horizon`.

    `t` runs from the cycle's start, and `self.start` is that start on the calendar.

    >>> class Launch(HorizonModel):
    ...     def demand_rate(self, t, stock):
    ...         return 900 * (self.start + t)
    ...
    ...     def holding_cost_rate(self, t, stock):
    ...         return 2 * stock
    >>> best = Launch(order_cost=9, horizon=1).solve()
    >>> best.orders, round(best.total_cost, 2)
    (7, 125.26)
    """

    horizon: float = positive(
        "H", "time; inf repeats one cycle for ever", math.inf, infinite=True, limit=True
    )
    discount_rate: float = declare(
        "r", "per unit time, continuous and net of inflation", 0.0, least=-math.inf
    )
    equal_cycles: bool = False

    start: ClassVar[float] = 0.0

    def _check(self) -> None:
        super()._check()
        if not isinstance(self.equal_cycles, bool | np.bool_):
            raise ValueError(f"equal_cycles is {self.equal_cycles!r}; it must be True or False")
        if "horizon" in self.chosen_fields or "start" in {field.name for field in fields(self)}:
            raise ValueError("horizon must be a number, and start is set by the model; it cannot be a field")
        if self.horizon < math.inf:
            vars(self)["decisions"] = (
                "times",
                "stockouts",
                *without(dict.fromkeys(self.decisions), "cycle", "stockout"),
            )
        elif "discount_rate" not in self.chosen_fields:
            message = (
                "discount_rate is {r:.12g}; with no horizon it must be at least 0, or no value is finite"
            )
            refuse(self.discount_rate < 0, message, r=self.discount_rate)

    @property
    def _interest(self) -> float:
        return self.discount_rate

    def evaluate(
        self,
        *,
        cycle: float | None = None,
        stockout: float | None = None,
        times: ArrayLike | None = None,
        stockouts: ArrayLike | None = None,
        **chosen: Any,
    ) -> Any:
        """With no horizon, price a `cycle` and its `stockout`; with one, orders at `times` and `stockouts`.

        Those two are on the calendar. By default each order runs out as the next arrives.
        """
        if chosen or self.chosen_fields:
            return self._with_fields(chosen, cycle=cycle, stockout=stockout, times=times, stockouts=stockouts)
        if self.horizon == math.inf:
            if cycle is None or times is not None or stockouts is not None:
                raise ValueError("with no horizon, evaluate takes a cycle and a stockout, and no times")
            return super().evaluate(cycle=cycle, stockout=stockout)
        if times is None or cycle is not None or stockout is not None:
            raise ValueError("with a horizon, evaluate takes times and stockouts, and no cycle")
        starts = check_times(times, self.horizon).tolist()
        ends = [*starts[1:], self.horizon]
        runs_out = ends if stockouts is None else self._checked_stockouts(stockouts, starts, ends)
        orders, costs, revenue, owed = [], dict[str, float](), 0.0, 0.0
        for moments in zip(starts, runs_out, ends, strict=True):
            dated = self._dated(*moments, owed)
            orders.append(dated.order)
            revenue, owed = revenue + dated.revenue, dated.cycle.short.quantity
            for name, money in dated.costs.items():
                costs[name] = costs.get(name, 0.0) + money
        return Schedule(
            times=np.array(starts),
            quantities=np.array(orders),
            stockouts=np.array(runs_out),
            horizon=self.horizon,
            total_revenue=revenue if self._defines("revenue_rate") else None,
            parts=costs,
        )

    def _checked_stockouts(self, stockouts: ArrayLike, starts: list[float], ends: list[float]) -> list[float]:
        given = np.atleast_1d(NON_NEGATIVE.check("stockouts", stockouts))
        if given.shape != (len(starts),):
            raise ValueError(
                f"stockouts has {given.size} values; it needs one for each of the {len(starts)} orders"
            )
        early = "stock runs out at {s:.9g}{at}, before its order at {t:.9g}; stockouts are on the calendar"
        refuse(given * ROUNDING < starts, early, s=given, t=starts)
        last = "the last order runs out at {s:.9g}; its cycle has no shortage, so it must last until {H:.9g}"
        refuse(given[-1] * ROUNDING < self.horizon, last, s=given[-1], H=self.horizon)
        runs_out = np.maximum(check_stockout(given, np.array(ends), self.backlog_cost), starts)
        return [*runs_out[:-1].tolist(), self.horizon]

    def _dated(self, start: float, stockout: float, end: float, owed: float) -> Dated:
        """The cycle at these calendar times. Its order also brings the units `owed` from the one before."""
        model = self._starting(start)
        cycle = model._cycle(stockout - start, end - start)
        order, worth = cycle.stocked.quantity + owed, math.exp(-self.discount_rate * start)
        costs = {name: worth * money for name, money in model._costs(cycle, order).items()}
        return Dated(cycle, order, worth * cycle.revenue, costs)

    def _starting(self, start: float) -> Self:
        """A copy whose `start` is this one."""
        memory = vars(self).get("_memory", {})
        if start not in memory:
            memory[start] = object.__new__(type(self))
            vars(memory[start]).update(vars(self), start=start, _memory={})
        return memory[start]

    def stock(self, t: Values, policy: Any) -> Values:
        """Stock at time `t`, just after any order that arrives then; a backlog is negative."""
        if self.horizon == math.inf:
            return super().stock(t, policy)
        model, t = self._fixed_at(policy), np.asarray(within_horizon(t, self.horizon))
        policy = model.evaluate(**model.decisions_of(policy))
        level, current = np.zeros(t.shape), np.searchsorted(policy.times, t, side="right") - 1
        lengths = np.diff(policy.times, append=self.horizon)
        for k in np.unique(current):
            start, length = float(policy.times[k]), float(lengths[k])
            dated = model._starting(start)
            stepper = Stepper(dated, dated._produces(length))
            level[current == k] = stepper.curve(
                t[current == k] - start, float(policy.stockouts[k]) - start, length
            )
        return level[()]

    def tied_decisions(self) -> tuple[str, ...]:
        return ("stockout", "stockouts") if self.backlog_cost == math.inf else ()

    def decision_ranges(self) -> dict[str, Choose]:
        if self.horizon == math.inf:
            return super().decision_ranges()
        return {
            "orders": Choose(range(1, MOST_ORDERS + 1)),
            **without(super().decision_ranges(), "cycle", "stockout"),
        }

    def is_rough_near(self, decisions: Decisions) -> bool:
        return self.horizon == math.inf and super().is_rough_near(decisions)

    def _keywords(self) -> list[str]:
        return list(dict.fromkeys([*super()._keywords(), "cycle"]))

    def _search(self, asked: Ranges) -> Result:
        return super()._search(asked) if self.horizon == math.inf else Timing(self, asked).best()

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        if self.horizon == math.inf:
            return super().search_space(asked, corners)
        return Timing(self, asked).space()
