"""A model stated by its rates, with a value of money, and a horizon that may be finite."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.models.cycle_checks import ROUNDING, check_stockout, check_times, within_horizon
from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import NON_NEGATIVE, declare, positive
from fuzzyinv.models.policy import Policy, Schedule, with_decisions
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions, Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Values
from fuzzyinv.rates.breaks import Hints
from fuzzyinv.rates.cycles import Cycles, joined
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.rates.sampling import CycleTimes
from fuzzyinv.rates.schedule_request import MOST_ORDERS, read_request
from fuzzyinv.rates.timing import Timing


class HorizonModel(RateModel, built_in=True):
    """A `RateModel` whose money is discounted, and whose cycles may differ until a `horizon`.

    In a rate, `t` runs from the cycle's start, and `start` is that start on the calendar.

    Parameters
    ----------
    order_cost, unit_cost, spoilage_cost, backlog_cost, lost_sale_cost
        The prices, as in `RateModel`. Each is discounted from the moment that it is paid.
    horizon
        The time at which the last cycle ends; the result is then a `Schedule`. At its default of inf, one
        cycle repeats for ever, and the result is a `Policy`.
    discount_rate
        Per unit time, continuous and net of inflation. It may be negative only with a horizon.
    equal_cycles
        Whether the cycles of a horizon must be equally long.

    Examples
    --------
    >>> class Launch(HorizonModel):
    ...     demand_rate = "900 * (start + t)"
    ...     holding_cost_rate = "2 * stock"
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

    @cached_property
    def start(self) -> float:
        """Within a rate: when the cycle that is being evaluated starts, on the calendar. Elsewhere 0."""
        if "cycle_times" in vars(self):
            return self._own_time("start")
        return 0.0

    def _check(self) -> None:
        super()._check()
        if not isinstance(self.equal_cycles, bool | np.bool_):
            raise ValueError(f"equal_cycles is {self.equal_cycles!r}; it must be True or False")
        if "horizon" in self.chosen_fields or "start" in {field.name for field in fields(self)}:
            raise ValueError("horizon must be a number, and start is set by the model; it cannot be a field")
        if self.horizon < math.inf:
            stated = type(self).decisions
            if isinstance(stated, Mapping) and stated.keys() & {"cycle", "stockout", "orders"}:
                raise ValueError("with a horizon, decisions cannot limit the cycles; use solve(orders=…)")
            others = [name for name in self.decisions if name not in ("cycle", "stockout")]
            object.__setattr__(self, "decisions", ("times", "stockouts", *others))
        elif "discount_rate" not in self.chosen_fields:
            message = (
                "discount_rate is {r:.12g}; with no horizon it must be at least 0, or no value is finite"
            )
            refuse(self.discount_rate < 0, message, r=self.discount_rate)

    def evaluate(  # type: ignore[override]  # with a horizon it gives a Schedule
        self,
        *,
        cycle: float | None = None,
        stockout: float | None = None,
        times: ArrayLike | None = None,
        stockouts: ArrayLike | None = None,
        **chosen: Any,
    ) -> Policy | Schedule:
        """Work out what a repeating cycle costs or, with a horizon, what a schedule of orders does.

        Parameters
        ----------
        cycle, stockout
            With no horizon: the time between orders, and when stock runs out, by default as the cycle ends.
        times, stockouts
            With a horizon: when each order arrives, from 0, and when it runs out, by default as the next
            arrives. Both are on the calendar.
        **chosen
            A value for each field that was given a `Choose`.

        Returns
        -------
        Policy or Schedule
            A policy has the constant flows of the same present value, and a schedule the values at time 0.
        """
        if self.horizon == math.inf:
            if cycle is None or times is not None or stockouts is not None:
                raise ValueError("with no horizon, evaluate takes a cycle and a stockout, and no times")
            return super().evaluate(cycle=cycle, stockout=stockout, **chosen)
        if times is None or cycle is not None or stockout is not None:
            raise ValueError("with a horizon, evaluate takes times and stockouts, and no cycle")
        cycles = self._cycles(chosen)
        starts = check_times(times, self.horizon).tolist()
        ends = runs_out = [*starts[1:], self.horizon]
        if stockouts is not None:
            runs_out = self._checked_stockouts(stockouts, starts, ends, cycles.model.backlog_cost)

        accounts, owed = [], 0.0
        for start, s, end in zip(starts, runs_out, ends, strict=True):
            accounts.append(cycles.account(CycleTimes(start, s - start, end - start), brought=owed))
            owed = accounts[-1].owed
        whole = joined(accounts)
        schedule = Schedule(
            times=np.array(starts),
            quantities=np.array([account.quantity for account in accounts]),
            stockouts=np.array(runs_out),
            horizon=self.horizon,
            total_revenue=whole.money.pop("revenue", None),
            parts=whole.money,
            details=whole.units | whole.shortage,
        )
        return with_decisions(schedule, chosen)

    def stock(self, t: Values, policy: Result) -> Values:
        """The stock over time.

        Parameters
        ----------
        t
            A time on the calendar, or an array of times.
        policy
            A result of this model's `solve` or `evaluate`.

        Returns
        -------
        float or array
            The units on hand at `t`, just after any order that arrives then. A backlog is negative.
        """
        if self.horizon == math.inf:
            return super().stock(t, policy)
        t = np.asarray(within_horizon(t, self.horizon))
        decisions = self.decisions_of(policy)
        schedule = self.evaluate(**decisions)
        cycles = self._cycles_at(decisions)
        starts = schedule.times.tolist()
        ends = [*starts[1:], self.horizon]

        level = np.zeros(t.shape)
        orders = np.searchsorted(starts, t, side="right") - 1  # the latest to have arrived by each time
        for order in np.unique(orders).tolist():
            start = starts[order]
            times = CycleTimes(start, schedule.stockouts.item(order) - start, ends[order] - start)
            level[orders == order] = cycles.stock(times, t[orders == order] - start)
        return level[()]

    # What a search needs. `Searchable`, in solving/searchable.py, explains each.

    def decision_ranges(self) -> dict[str, Choose]:
        """The range of each decision that is free. With a horizon, `orders` stands for the times."""
        ranges = super().decision_ranges()
        if self.horizon == math.inf:
            return ranges
        return {"orders": Choose(range(1, MOST_ORDERS + 1)), **without(ranges, "cycle", "stockout")}

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The coordinates of a search; with a horizon, those that bend the best schedule."""
        if self.horizon == math.inf:
            return super().search_space(asked, corners)
        return self._timing(asked).space()

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether a repeating cycle needs a finer scan. A horizon's search lays a grid of its own."""
        return self.horizon == math.inf and super().is_rough_near(decisions)

    def _keywords(self) -> list[str]:
        return [*super()._keywords(), "cycle"]

    def _search(self, asked: Ranges) -> Result:
        if self.horizon == math.inf:
            return super()._search(asked)
        return self._timing(asked).best()

    def _timing(self, asked: Ranges) -> Timing:
        request = read_request(self, asked, self.horizon, self.equal_cycles)
        return Timing(self, self.horizon, request, by_cycles=type(self).evaluate is HorizonModel.evaluate)

    def _new_cycles(self, hints: Hints | None = None) -> Cycles:
        return Cycles(self, self.discount_rate, self.horizon, hints)

    def _checked_stockouts(
        self, stockouts: ArrayLike, starts: list[float], ends: list[float], backlog_cost: float
    ) -> list[float]:
        given = np.atleast_1d(NON_NEGATIVE.check("stockouts", stockouts))
        if given.shape != (len(starts),):
            raise ValueError(
                f"stockouts has {given.size} values; it needs one for each of the {len(starts)} orders"
            )
        early = "stock runs out at {s:.9g}{at}, before its order at {t:.9g}; stockouts are on the calendar"
        refuse(given * ROUNDING < starts, early, s=given, t=starts)
        last = "the last order runs out at {s:.9g}; its cycle has no shortage, so it must last until {H:.9g}"
        refuse(given[-1] * ROUNDING < self.horizon, last, s=given[-1], H=self.horizon)
        runs_out = np.maximum(check_stockout(given, np.array(ends), backlog_cost), starts)
        return [*runs_out[:-1].tolist(), self.horizon]
