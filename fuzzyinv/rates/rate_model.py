"""A model that its user states by its rates."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

from fuzzyinv.models.cycle_checks import check_stockout, within_cycle
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Policy, Result, as_result, with_decisions
from fuzzyinv.models.solving.space import Decisions, Ranges, Space, StockPhase, without
from fuzzyinv.numerics.values import Values
from fuzzyinv.rates.cycles import CALLER, NOT_MONEY, Cycles, Hints
from fuzzyinv.rates.stated import StatedRates

FINER = 4  # times as many points probe the result of a search as probed each candidate
AGREEMENT = 1e-7  # between the two. A singular rate within the cycle leaves a cost with eight digits


class RateModel(StatedRates, built_in=True):
    """A repeating cycle whose stock I follows I′ = production − demand − decay × I, with rates of your own.

    Subclass it, add your own fields, and define `demand_rate` and `holding_cost_rate`. You may also define
    `decay_rate`, `amelioration_rate`, `production_rate`, `backlog_fraction`, `revenue_rate`,
    `other_cost_rates`, `other_order_costs` and `constraints`. The decisions are the `cycle`, the `stockout`,
    and any field that is given a `Choose`. Rates get plain floats, and may read `self.cycle` and
    `self.stockout`, which are those of the cycle that is being evaluated.

    Parameters
    ----------
    order_cost
        Money per order.
    unit_cost
        Money per unit that is bought or made.
    spoilage_cost
        Money per unit that spoils.
    backlog_cost
        Money per unit short and unit time. At its default of inf, no shortage is allowed.
    lost_sale_cost
        Money per sale that is lost.

    Attributes
    ----------
    probe_fineness
        A pulse in a rate is seen if it lasts 1/400 of its phase. Set this in your class to divide that.

    Examples
    --------
    >>> class Steady(RateModel):
    ...     def demand_rate(self, t, stock):
    ...         return 100
    ...
    ...     def holding_cost_rate(self, t, stock):
    ...         return stock
    >>> Steady(order_cost=8).solve()
    Policy(cycle=0.4, quantity=40, stockout=0.4, cost=40)
    """

    decisions = ("cycle", "stockout")
    noise = 1e-10
    slow_to_evaluate = True

    def evaluate(self, *, cycle: float, stockout: float | None = None, **chosen: Any) -> Any:
        """Work out what a cycle costs.

        Parameters
        ----------
        cycle
            The time between orders.
        stockout
            When stock runs out, from the cycle's start. By default, as it ends.
        **chosen
            A value for each field that was given a `Choose`.

        Returns
        -------
        Policy
            With its money per unit time.
        """
        return with_decisions(self._policy(self._cycles(chosen), cycle, stockout), chosen)

    def stock(self, t: Values, policy: Any) -> Values:
        """The stock over time.

        Parameters
        ----------
        t
            A time from the first order, or an array of times.
        policy
            A result of this model's `solve` or `evaluate`.

        Returns
        -------
        float or array
            The units on hand at `t`. A backlog is negative.
        """
        decisions = self.decisions_of(policy)
        policy = self.evaluate(**decisions)
        cycles = self._cycles_at(decisions)
        return cycles.stock(0.0, policy.stockout, policy.cycle, within_cycle(t, policy.cycle))[()]

    # What a search needs. `Searchable`, in solving/searchable.py, explains each.

    def cached_evaluate(self, hints: dict[Any, Any]) -> Cycles:
        """A function like `evaluate`, which keeps the phases that it has integrated."""
        return self._new_cycles(hints.setdefault(Hints, Hints()))

    def tied_decisions(self) -> tuple[str, ...]:
        """The stock-out is the cycle's end where shortage is forbidden."""
        return ("stockout", "stockouts") if self.backlog_cost == math.inf else ()

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """Coordinates in which stock runs out by the cycle's end."""
        return StockPhase().space(self.decision_ranges() | dict(asked), shortage=not self.tied_decisions())

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether a rate breaks within five such cycles, or an order's cost at a size like this one."""
        cycles, s, T = self._cycles_at(decisions), decisions["stockout"], decisions["cycle"]
        try:
            rough = cycles.roughness(cycles.rates(0.0, s, T), 0.0, 5 * T, True).any()
            return bool(rough) or (
                cycles.has_order_costs and cycles.order_costs_jump(cycles.totals(0.0, s, T)["quantity"])
            )
        except ItemError:
            return True

    def why_unbounded(self, far: Any) -> str:
        """Words to follow "the cost keeps falling as the cycle grows", given a policy `far` out."""
        if far.stop is not None and far.stop > far.cycle / 2:
            return ": never stopping production is cheapest"
        rates = self._cycles_at(self.decisions_of(far)).rates(0.0, far.stockout, far.cycle)
        wait = (far.cycle - far.stockout) / 2
        if (
            wait > far.cycle / 4
            and rates.call("backlog_fraction", wait) < 1e-3
            and rates.call("demand_rate", far.cycle - wait, 0.0)
        ):
            return ": it is cheapest to lose every sale"
        return ""

    def check_optimum(self, best: Result) -> None:
        """Raise if `best` comes out otherwise when the rates are probed more finely."""
        decisions = self.decisions_of(best)
        cycles = self._cycles_at(decisions)
        cycles.fineness *= FINER
        finer: Any = as_result(cycles(**without(decisions, *self.chosen_fields)), decisions)
        found, true = getattr(best, best.goal), getattr(finer, best.goal)
        if abs(found - true) > AGREEMENT * sum(map(abs, [true, *finer.parts.values()])):
            raise ValueError(
                f"the best policy that the search found has a {best.goal} of {found:.9g}, but {true:.9g} on "
                f"a closer look: a rate has a pulse too short for the search to see. Put probe_fineness = "
                f"{cycles.fineness} in the body of {type(self).__name__}"
            )

    def _new_cycles(self, hints: Hints | None = None) -> Cycles:
        return Cycles(self, hints=hints)

    def _cycles(self, chosen: Decisions) -> Cycles:
        """The cycles of the model that has the `chosen` fields: those of the search, if one is calling."""
        if chosen or self.chosen_fields:
            check_names(chosen, self.decisions, f"a decision of {type(self).__name__}")
            if lacking := [name for name in self.chosen_fields if name not in chosen]:
                raise ValueError(f"evaluate needs {', '.join(lacking)}")
            return replace(self, **chosen)._new_cycles()
        caller = CALLER.get()
        return caller if caller and caller.model is self else self._new_cycles()

    def _cycles_at(self, decisions: Decisions) -> Cycles:
        return self._cycles({name: decisions[name] for name in self.chosen_fields})

    def _policy(self, cycles: Cycles, cycle: float, stockout: float | None) -> Policy:
        T = self._decision("cycle", cycle)
        s = T if stockout is None else self._decision("stockout", stockout, zero=True)
        s = float(check_stockout(s, T, cycles.model.backlog_cost))
        money, span = cycles.totals(0.0, s, T), cycles.rates(0.0, s, T).annuity(T)
        plan: Decisions = {name: money.pop(name, None) for name in NOT_MONEY}
        parts = {name: amount / span for name, amount in money.items()}
        return Policy(cycle=T, stockout=s, **plan, revenue=parts.pop("revenue", None), parts=parts)
