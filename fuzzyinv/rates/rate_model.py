"""A model that its user states by its rates."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from fuzzyinv.models.cycle_checks import check_stockout, within_cycle
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.mentions import names_in, unmentioned
from fuzzyinv.models.names import READ_ANY, user_code, user_members
from fuzzyinv.models.policy import Policy, as_result, with_decisions
from fuzzyinv.models.result import Result, size_of_parts
from fuzzyinv.models.solving.space import Decisions, Ranges, Space, StockPhase, without
from fuzzyinv.numerics.values import Values
from fuzzyinv.rates.breaks import FINER, Hints
from fuzzyinv.rates.cycles import Cycles
from fuzzyinv.rates.sampling import CycleTimes
from fuzzyinv.rates.stated import StatedRates

DECISIONS = ("cycle", "stockout")
PRICES = ("order_cost", "unit_cost", "spoilage_cost", "backlog_cost", "lost_sale_cost")
AGREEMENT = 1e-7  # of a search with `evaluate`. A singular rate within the cycle leaves eight digits
NEAR = 5  # cycles; a break in a rate within so many may hide a narrow local minimum
NOBODY_WAITS = 1e-3  # a backlog fraction below this
NO_CYCLE = "self.{name} is set only within a rate, while a cycle is evaluated. Elsewhere use policy.{name}"
TOO_SHORT = (
    "the best policy that the search found has a {goal} of {found:.9g}, but {true:.9g} on a closer look: a "
    "rate has a pulse too short for the search to see. Put probe_fineness = {fineness} in the body of {kind}"
)


class RateModel(StatedRates, built_in=True):
    """A repeating cycle whose stock I follows I′ = production − demand − decay × I, with rates of your own.

    Subclass it, and give `demand_rate` and `holding_cost_rate`, each as text or as a method. You may also
    give `decay_rate`, `amelioration_rate`, `production_rate`, `backlog_fraction`, `revenue_rate`,
    `other_cost_rates`, `other_order_costs` and `constraints`. The symbols in a text become fields. The
    decisions are the `cycle`, the `stockout`, and any field that is given a `Choose`. A rate may read the
    first two, which are those of the cycle that is being evaluated.

    With production, time 0 is when the backlog has just been cleared, and stock begins to build.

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
        A pulse that is written with comparisons, as in `100 <= t < 101`, is seen however short it is. Any
        other is seen if it lasts 1/400 of the cycle. Set this in your class to divide that.

    Examples
    --------
    >>> class Steady(RateModel):
    ...     demand_rate = "D"
    ...     holding_cost_rate = "h * stock"
    >>> Steady(D=100, h=1, order_cost=8).solve()
    Policy(cycle=0.4, quantity=40, stockout=0.4, cost=40)
    """

    decisions = DECISIONS
    noise = 1e-10
    slow_to_evaluate = True

    @cached_property
    def cycle(self) -> float:
        """Within a rate: the length of the cycle that is being evaluated."""
        return self._own_time("cycle")

    @cached_property
    def stockout(self) -> float:
        """Within a rate: when the stock of that cycle runs out, from its start."""
        return self._own_time("stockout")

    def evaluate(self, *, cycle: float, stockout: float | None = None, **chosen: Any) -> Policy:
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
            With its money per unit time. `backlog` and `lost_sales` are the two parts of `shortage`, and
            `sold`, `spoiled`, `grown`, `lost`, `peak_stock` and `peak_backlog` are units in one cycle.
        """
        cycles = self._cycles(chosen)
        T = s = self._decision("cycle", cycle)
        if stockout is not None:
            s = self._decision("stockout", stockout, zero=True)
        s = float(check_stockout(s, T, cycles.model.backlog_cost))

        account = cycles.account(CycleTimes(0.0, s, T))
        span = float(cycles.rates.annuity(T))
        parts = {name: amount / span for name, amount in account.money.items()}
        shortage = {name: amount / span for name, amount in account.shortage.items()}
        turns: Decisions = account.turns
        policy = Policy(
            cycle=T,
            stockout=s,
            quantity=account.quantity,
            **turns,
            revenue=parts.pop("revenue", None),
            parts=parts,
            details=account.units | shortage,
        )
        return with_decisions(policy, chosen)

    def stock(self, t: Values, policy: Result) -> Values:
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
        times = CycleTimes(0.0, float(policy.stockout), float(policy.cycle))
        return self._cycles_at(decisions).stock(times, within_cycle(t, policy.cycle))[()]

    # What a search needs. `Searchable`, in solving/searchable.py, explains each.

    def cached_evaluate(self, hints: dict[Any, Any]) -> "CachedEvaluate":
        """A function like `evaluate`, which keeps the stretches that it has integrated."""
        if Hints not in hints:
            hints[Hints] = Hints()
        return CachedEvaluate(self, self._new_cycles(hints[Hints]))

    def tied_decisions(self) -> tuple[str, ...]:
        """The stock-out is the cycle's end where shortage is forbidden."""
        if self.backlog_cost == math.inf:
            return "stockout", "stockouts"
        return ()

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """Coordinates in which stock runs out by the cycle's end."""
        return StockPhase().space(self.decision_ranges() | dict(asked), shortage=not self.tied_decisions())

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether a rate breaks within a few such cycles, or an order's cost at a size like this one."""
        cycles = self._cycles_at(decisions)
        times = CycleTimes(0.0, decisions["stockout"], decisions["cycle"])
        try:
            if cycles.is_rough(times, until=NEAR * times.cycle):
                return True
            return cycles.has_order_costs and cycles.order_costs_jump(times, cycles.account(times).quantity)
        except ItemError:
            return True

    @property
    def reports_jumps(self) -> bool:
        """Whether `is_rough_near` sees all that could make the cost jump."""
        return not self.chosen_fields and len(_unread(type(self), DECISIONS)) == len(DECISIONS)

    @property
    def linear_prices(self) -> list[str]:
        """The prices that only we read."""
        return sorted(_unread(type(self), PRICES))

    def why_unbounded(self, far: Result) -> str:
        """Words to follow "the cost keeps falling as the cycle grows", given a policy `far` out."""
        if far.stop is not None and far.stop > far.cycle / 2:
            return ": never stopping production is cheapest"
        if far.stockout >= far.cycle / 2:
            return ""
        rates = self._cycles_at(self.decisions_of(far)).rates
        rates.enter(CycleTimes(0.0, far.stockout, far.cycle))
        wait = (far.cycle - far.stockout) / 2
        nobody_waits = rates.call("backlog_fraction", wait) < NOBODY_WAITS
        if nobody_waits and rates.call("demand_rate", far.cycle - wait, 0.0):
            return ": it is cheapest to lose every sale"
        return ""

    def check_optimum(self, best: Result) -> None:
        """Raise if `evaluate`, which probes the rates more finely than a search does, contradicts `best`."""
        decisions = self.decisions_of(best)
        chosen = {name: decisions[name] for name in self.chosen_fields}
        finer = as_result(self._with(chosen).evaluate(**without(decisions, *chosen)), decisions)
        found, true = getattr(best, best.goal), getattr(finer, best.goal)
        size = abs(true) + size_of_parts(finer)
        if abs(found - true) > AGREEMENT * size:
            fineness, kind = FINER * self.probe_fineness, type(self).__name__
            raise ValueError(
                TOO_SHORT.format(goal=best.goal, found=found, true=true, fineness=fineness, kind=kind)
            )

    def _own_time(self, name: str) -> float:
        """One of the times that `Rates` gives the copy of the model whose rates it calls."""
        if "cycle_times" not in vars(self):
            raise AttributeError(NO_CYCLE.format(name=name))
        return getattr(vars(self)["cycle_times"], name)

    def _with(self, chosen: Decisions) -> Self:
        """The model in which the fields that were given a `Choose` have these values."""
        if not (chosen or self.chosen_fields):
            return self
        check_names(chosen, self.decisions, f"a decision of {type(self).__name__}")
        if lacking := [name for name in self.chosen_fields if name not in chosen]:
            raise ValueError(f"evaluate needs {', '.join(lacking)}")
        return replace(self, **chosen)

    def _new_cycles(self, hints: Hints | None = None) -> Cycles:
        return Cycles(self, hints=hints)

    def _cycles(self, chosen: Decisions) -> Cycles:
        """The cycles of the model that has the `chosen` fields. A search's copy of it keeps its own."""
        model = self._with(chosen)
        return vars(model).get("kept_cycles") or model._new_cycles()

    def _cycles_at(self, decisions: Decisions) -> Cycles:
        return self._cycles({name: decisions[name] for name in self.chosen_fields})


def _unread(kind: type, names: tuple[str, ...]) -> set[str]:
    """Those of `names` on which no code of a user's class depends. Code that sees a policy may on any."""
    code = user_code(kind)
    sees_policy = user_members(kind).keys() & {"evaluate", "constraints"}
    if sees_policy or any(READ_ANY & names_in(member) for member in code):
        return set()
    return unmentioned(names, code)


class CachedEvaluate:
    """`evaluate` of a copy of `model` that keeps its `cycles`. So a user's own `evaluate` gains too."""

    def __init__(self, model: RateModel, cycles: Cycles) -> None:
        self.model, self.cycles = copy(model), cycles
        vars(self.model)["kept_cycles"] = cycles

    def __call__(self, **decisions: Any) -> object:
        """What the `evaluate` of its class gives. The search adds the constraints."""
        return type(self.model).evaluate(self.model, **decisions)
