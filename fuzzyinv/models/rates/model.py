"""A model that its user states by its rates."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from fuzzyinv.models.base import Model
from fuzzyinv.models.cycles import check_stockout, within_cycle
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.evaluator import Evaluator
from fuzzyinv.models.fields import check_names, positive, price
from fuzzyinv.models.policy import PARTS, Policy, Schedule, with_decisions
from fuzzyinv.models.rates import smooth
from fuzzyinv.models.rates.flows import LEAST_STOCK, Rates, Short, Stocked, named_money
from fuzzyinv.models.rates.names import METHODS, library_base, misnamed
from fuzzyinv.models.rates.stepping import Stepper
from fuzzyinv.models.space import Decisions, Ranges, Space, StockPhase
from fuzzyinv.numerics.chebyshev import Rough
from fuzzyinv.numerics.values import Values


class Cycle(NamedTuple):
    """The two phases of one cycle."""

    stocked: Stocked
    short: Short
    produces: bool

    @property
    def revenue(self) -> float:
        """From both phases."""
        return self.stocked.revenue + self.short.revenue


@dataclass(frozen=True, kw_only=True)
class RateModel(Model):
    """Subclass this, add your own fields, and define `demand_rate` and `holding_cost_rate`.

    Rates get plain floats: `t` > 0 from the cycle's start, and `stock`, which is positive until it runs
    out and 0 in a shortage. A field that is given a `Choose` becomes a decision.

    >>> class Steady(RateModel):
    ...     def demand_rate(self, t, stock):
    ...         return 100
    ...
    ...     def holding_cost_rate(self, t, stock):
    ...         return stock
    >>> Steady(order_cost=8).solve()
    Policy(cycle=0.4, quantity=40, stockout=0.4, cost=40)
    """

    order_cost: float = positive("K", "per order", price=True)
    unit_cost: float = price("c", "per unit bought or made", 0.0)
    spoilage_cost: float = price("C", "per unit spoiled", 0.0)
    backlog_cost: float = price("b", "per unit short and unit time", math.inf, infinite=True)
    lost_sale_cost: float = price("l", "per sale lost", 0.0)

    decisions = ("cycle", "stockout")
    noise = 1e-10
    slow_to_evaluate = True

    def demand_rate(self, t: float, stock: float) -> float:
        """Units demanded per unit time."""
        raise NotImplementedError

    def holding_cost_rate(self, t: float, stock: float) -> float:
        """Money per unit time for holding all of `stock`."""
        raise NotImplementedError

    def decay_rate(self, t: float) -> float:
        """The fraction of stock that spoils per unit time."""
        return 0.0

    def production_rate(self, t: float, stock: float) -> float:
        """Units made per unit time while production runs. By default an order arrives at once."""
        return math.inf

    def backlog_fraction(self, wait: float) -> float:
        """The fraction of customers who wait, when the cycle has `wait` to go. The others are lost."""
        return 1.0

    def revenue_rate(self, t: float, sales: float) -> float:
        """Money per unit time from `sales`, the demand met or backlogged. With it, profit is maximised."""
        return 0.0

    def other_cost_rates(self, t: float, stock: float, sales: float) -> Mapping[str, float]:
        """Named money per unit time, of either sign, all through the cycle."""
        return {}

    def other_order_costs(self, quantity: float) -> Mapping[str, float]:
        """Named money per order, of either sign, paid as the cycle starts."""
        return {}

    def _check(self) -> None:
        kind: type = type(self)
        for name in METHODS[:5]:
            if not callable(getattr(self, name)):
                raise ValueError(f"{name} is a method of RateModel; give your field another name")
        for name in METHODS[:2]:
            if not self._defines(name):
                raise ValueError(f"{kind.__name__} must define {name}(self, t, stock)")
        for name, meant in misnamed(kind).items():
            warnings.warn(
                f"{kind.__name__}.{name} is ignored, since no rate calls it. Did you mean {meant}?",
                stacklevel=4,
            )

    def _defines(self, method: str) -> bool:
        own = getattr(type(self), method) is not getattr(RateModel, method)
        return own and callable(getattr(self, method))

    @property
    def _interest(self) -> float:
        """The rate at which money is discounted."""
        return 0.0

    def evaluate(self, *, cycle: float, stockout: float | None = None, **chosen: Any) -> Any:
        """Price a cycle that runs out at `stockout`, by default at its end, with the `chosen` fields."""
        if chosen or self.chosen_fields:
            return self._with_fields(chosen, cycle=cycle, stockout=stockout)
        T = self._decision("cycle", cycle)
        s = T if stockout is None else self._decision("stockout", stockout, zero=True)
        s = check_stockout(s, T, self.backlog_cost)
        found = self._cycle(s, T)
        quantity = found.stocked.quantity + found.short.quantity
        # A flow of 1, kept up through the cycle, is worth this much at its start.
        span = -math.expm1(-self._interest * T) / self._interest if self._interest else T
        return Policy(
            cycle=T,
            quantity=quantity,
            stockout=s,
            stop=found.stocked.stop if found.produces else None,
            restart=found.short.restart if found.produces else None,
            revenue=found.revenue / span if self._defines("revenue_rate") else None,
            parts={name: money / span for name, money in self._costs(found, quantity).items()},
        )

    def cached_evaluate(self, hints: dict[Any, Any]) -> Callable[..., Any]:
        """`evaluate` of a private copy, which keeps the phases that it has integrated."""
        copy = replace(self)
        vars(copy).update(_memory={}, _hints=hints)
        return copy.evaluate

    def stock(self, t: Values, policy: Any) -> Values:
        """Stock at time `t`; a backlog is negative."""
        model = self._fixed_at(policy)
        policy = model.evaluate(**model.decisions_of(policy))
        stepper = Stepper(model, policy.stop is not None)
        return stepper.curve(within_cycle(t, policy.cycle), policy.stockout, policy.cycle)[()]

    def _fixed_at(self, policy: Any) -> Any:
        """The model whose chosen fields have their values in `policy`."""
        decisions = self.decisions_of(policy)
        return replace(self, **{name: decisions[name] for name in self.chosen_fields})

    def _with_fields(self, chosen: Decisions, **timing: Any) -> Any:
        """Price the decisions `timing` in the model that has the `chosen` fields."""
        check_names(chosen, self.decisions, f"a decision of {type(self).__name__}")
        if lacking := [name for name in self.chosen_fields if name not in chosen]:
            raise ValueError(f"evaluate needs {', '.join(lacking)}")
        # Not through `self.evaluate`: an override of it has called us, and must not add its costs twice.
        model = replace(self, **chosen)
        return with_decisions(library_base(type(self)).evaluate(model, **timing), chosen)

    def _produces(self, T: float) -> bool:
        """Whether stock is made at a finite rate, in a cycle of length `T`."""
        return self._defines("production_rate") and Rates(self).production(T / 2, LEAST_STOCK) < math.inf

    def _cycle(self, s: float, T: float) -> Cycle:
        """Integrate a cycle of length `T` whose stock runs out at `s`."""
        produces = self._produces(T)
        stocked, short = Stocked(0, 0, 0, 0, 0, 0, {}), Short(0, 0, T, 0, 0, 0, {})
        memory = vars(self).get("_memory", {})  # only the private copy of a search has one
        if s > 0:
            if (s,) not in memory:
                memory[(s,)] = self._phase(smooth.stock_phase, Stepper.stock_phase, (s,), produces)
            stocked = memory[(s,)]
        if s < T:
            if (s, T) not in memory:
                memory[s, T] = self._phase(smooth.shortage, Stepper.shortage, (s, T), produces)
            short = memory[s, T]
        return Cycle(stocked, short, produces)

    def _phase(
        self, quick: Callable[..., Any], sure: Callable[..., Any], times: tuple[float, ...], produces: bool
    ) -> Any:
        """One phase by polynomials, with the breaks that last served or with new ones; else step by step."""
        breaks = vars(self).get("_hints", {}).setdefault(quick, [])
        start, end, stock = (0.0, *times, 1.0) if len(times) == 1 else (*times, 0.0)
        with np.errstate(all="ignore"):
            with suppress(Rough):
                return quick(self, *times, produces, breaks)
            with suppress(Rough):
                if found := smooth.breaks_between(self, start, end, stock, produces):
                    phase = quick(self, *times, produces, found)
                    breaks[:] = found
                    return phase
        return sure(Stepper(self, produces), *times)

    def _costs(self, cycle: Cycle, quantity: float) -> dict[str, float]:
        """A cycle's costs by name, as they are worth at its start, when its order is `quantity`."""
        stocked, short, _ = cycle
        backlog = self.backlog_cost * short.waiting if short.waiting else 0.0
        costs = {
            "ordering": self.order_cost,
            "holding": stocked.holding,
            "spoilage": stocked.spoilage,
            "shortage": backlog + self.lost_sale_cost * short.lost,
            "purchasing": self.unit_cost * (stocked.bought + short.bought),
        }
        running = {
            name: stocked.others.get(name, 0.0) + short.others.get(name, 0.0)
            for name in stocked.others | short.others
        }
        per_order = (
            named_money(self.other_order_costs, quantity) if self._defines("other_order_costs") else {}
        )
        for name, money in (*running.items(), *per_order.items()):
            if name in costs or name in RESERVED:
                raise ValueError(
                    f"the name {name!r} is used twice in the policy; give your cost another name"
                )
            costs[name] = money
        return costs

    def tied_decisions(self) -> tuple[str, ...]:
        return ("stockout",) if self.backlog_cost == math.inf else ()

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        return StockPhase().space(
            self.decision_ranges() | dict(asked), shortage=self.backlog_cost != math.inf
        )

    def is_rough_near(self, decisions: Decisions) -> bool:
        try:
            policy: Any = Evaluator(self).policy(decisions)
            model, T = self._fixed_at(policy), decisions["cycle"]
            with np.errstate(all="ignore"):
                breaks = smooth.breaks_between(model, 0, 5 * T, 1.0, model._produces(T))
            return bool(breaks) or smooth.order_costs_jump(model, policy.quantity)
        except (Rough, ItemError):
            return True

    def why_unbounded(self, far: Policy) -> str:
        if far.stop is not None and far.stop > far.cycle / 2:
            return ": never stopping production is cheapest"
        model = self._fixed_at(far)
        wait = (far.cycle - far.stockout) / 2
        if (
            wait > far.cycle / 4
            and Rates(model).waiting(wait) < 1e-3
            and Rates(model).demand(far.cycle - wait, 0.0)
        ):
            return ": it is cheapest to lose every sale"
        return ""


RESERVED = (Policy.__dataclass_fields__.keys() | Schedule.__dataclass_fields__.keys()) - set(PARTS)
