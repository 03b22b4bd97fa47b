"""What evaluating a model gives: a repeating `Policy`, or a `Schedule` over a finite horizon.

Both are open: they hold whatever decisions and parts their model has, each as an attribute.
"""

import difflib
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import InitVar, dataclass, field, replace
from functools import cache
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fuzzyinv.models.errors import OutOfRangeError, refuse
from fuzzyinv.models.spelling import short, spelt
from fuzzyinv.numerics.values import Array, Values

PARTS = ("ordering", "holding", "spoilage", "shortage", "rent", "purchasing")
TURNS = ("stockout", "stop", "restart", "rented_until")
"""The times within a cycle at which the stock curve turns."""

LOOSE = (
    "the policy's {0} is not added to its cost. If it should be, write parts={{'{0}': …}}; "
    "if not, others={{'{0}': …}}"
)
LIKENESS = 0.85  # "proft" is 0.91 like what was meant; "constant" is 0.84 like "constraints"
ONLY_REPORTED = '{!r} is only reported. For the search to obey it, name it "{}"'
OBEYED = ("profit", "constraints", "subject_to", "restrictions")  # the last two are words for the second


def html_table(frame: pd.DataFrame, index: bool = False) -> str:
    """A result as a notebook shows it, to six digits."""
    return frame.to_html(index=index, max_rows=60, float_format=short, na_rep="")


def read_constraints(values: Any) -> tuple[float, ...]:
    """Constraints as floats, from one number, or from a list or a mapping of numbers and arrays."""
    if isinstance(values, Mapping):
        values = values.values()
    flat: list[Any] = []
    for value in values if isinstance(values, Iterable) else [values]:
        flat += np.ravel(value).tolist() if isinstance(value, np.ndarray | list) else [value]
    for value in flat:
        if isinstance(value, bool | np.bool_ | str | None):
            raise ValueError(
                f"constraints holds {value!r}; a constraint is a number that must be at least 0, "
                "so write capacity - Q for Q <= capacity"
            )
    numbers = tuple(map(float, flat))
    refuse(any(map(math.isnan, numbers)), "a constraint is nan", OutOfRangeError)
    return numbers


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Result:
    """What a policy and a schedule share. Code that serves every model uses only this."""

    parts: Mapping[str, Values] = field(hash=False)  # of the cost, by name
    others: Mapping[str, Any] = field(hash=False)  # the model's own decisions, and whatever else it reports
    constraints: tuple[float, ...]  # each must be at least 0
    at_bounds: tuple[str, ...] = field(compare=False)  # from `solve`: the decisions on an end of their range
    _sums: InitVar[Any] = field(default=None, kw_only=True)  # the cost and the profit, if worked out here

    COST: ClassVar[str]
    REVENUE: ClassVar[str]
    PROFIT: ClassVar[str]
    UNIT: ClassVar[str]  # of those three
    REPEATS: ClassVar[bool]
    _PLAN: ClassVar[tuple[str, ...]]  # the usual attributes that are not money
    _PARTS: ClassVar[tuple[str, ...]]  # the parts that are 0 unless given

    def __init__(
        self,
        *,
        parts: Mapping[str, Values] | None = None,
        others: Mapping[str, Any] | None = None,
        constraints: Any = None,
        at_bounds: Iterable[str] = (),
        **values: Any,
    ) -> None:
        # `dataclasses.replace` passes the old sums, which would not follow a part that it changes.
        for name, old in values.pop("_sums", {}).items():
            if values[name] is old:
                del values[name]
        given = {name: value for name, value in values.items() if value is not None}
        # A keyword wins over the two mappings, which is what `dataclasses.replace` needs.
        others = {name: given.pop(name, value) for name, value in (others or {}).items()}
        plan = {name: given.pop(name) for name in self._PLAN if name in given}
        profit, revenue, cost = (given.pop(name, None) for name in (self.PROFIT, self.REVENUE, self.COST))
        parts = dict(parts or {})
        parts |= {name: given.pop(name) for name in (*PARTS, *parts) if name in given}
        others |= given
        loose = tuple(given) if parts and cost is None else ()
        if parts:
            parts = dict.fromkeys(self._PARTS, 0.0) | parts
            cost = sum(parts.values()) if cost is None else cost
        if profit is None and revenue is not None and cost is not None:
            profit = revenue - cost
        if cost is None and profit is None:
            raise ValueError(
                f"a {type(self).__name__} needs {self.COST}, {self.PROFIT} or parts such as holding"
            )
        money = {self.PROFIT: profit, self.REVENUE: revenue, self.COST: cost}
        money = {name: value for name, value in money.items() if value is not None}
        shown = plan | others | money | parts
        if len(shown) < len(plan) + len(others) + len(money) + len(parts) or not _RESERVED.isdisjoint(shown):
            _refuse_names([*_RESERVED, *plan, *others, *money, *parts])
        shown |= self._tidied(plan, money | parts)
        vars(self).update(
            shown,
            _shown=shown,
            _sums={name: shown[name] for name in money if values.get(name) is None},
            _loose=loose,  # keywords that were not added to the cost, though others were
            parts={name: shown[name] for name in parts},
            others=others,
            constraints=() if constraints is None else read_constraints(constraints),
            at_bounds=tuple(at_bounds),
        )

    def _tidied(self, plan: dict[str, Any], money: dict[str, Any]) -> dict[str, Any]:
        """These values in their final types. Raises if they are not finite."""
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        """The usual attributes that this model lacks are None."""
        if name in self.__dataclass_fields__:
            return None
        has = ", ".join(vars(self).get("_shown", ()))
        raise AttributeError(f"this {type(self).__name__} has no {name}; it has {has}")

    @property
    def goal(self) -> str:
        """The attribute that `solve` makes best: the profit if there is one, else the cost."""
        return self.PROFIT if self.PROFIT in self._shown else self.COST

    @property
    def sense(self) -> int:
        """1 if less of `goal` is better, and -1 if more is."""
        return -1 if self.PROFIT in self._shown else 1

    def to_dict(self) -> dict[str, Any]:
        """The decisions, the money and the parts of the cost, by name."""
        return dict(self._shown)

    def summary(self) -> dict[str, Any]:
        """What a row of a table shows of it: no parts, and one value for each name."""
        return {name: value for name, value in self._shown.items() if name not in self.parts}

    def moments(self) -> Array:
        """The times at which the stock curve turns or jumps. The last is where it ends, or repeats."""
        raise NotImplementedError


_RESERVED = {*Result.__dataclass_fields__, "goal", "sense", "to_dict", "to_frame", "summary", "moments"}


def _refuse_names(names: list[str]) -> None:
    twice = next(name for name in names if names.count(name) > 1)
    raise ValueError(f"the name {twice!r} is used twice in the policy; give one of them another name")


@dataclass(frozen=True, init=False, repr=False)
class Policy(Result):
    """A cycle's decisions, and its cost per unit time. The usual decisions that a model lacks are None.

    Parameters
    ----------
    **values
        The usual decisions: `cycle`, `quantity`, `stockout`, `stop`, `restart`, `rented_until` and
        `rented_quantity`. The usual parts of the cost: `ordering`, `holding`, `spoilage`, `shortage`,
        `rent` and `purchasing`. `cost`, by default the sum of all parts. `revenue`, with which there is a
        `profit`. Any other keyword joins `others`. Each becomes an attribute.
    parts
        Further parts of the cost, by name.
    others
        Whatever else is to be reported, by name. It is not added to the cost.
    constraints
        Values that must be at least 0 for this to be feasible.
    at_bounds
        Set by `solve`: the decisions that lie on an end of their range.

    Examples
    --------
    >>> Policy(cycle=2, price=9, ordering=50, parts={"energy": 5}, revenue=80)
    Policy(cycle=2, price=9, profit=25, revenue=80, cost=55)
    """

    cycle: Values
    quantity: Values
    stockout: Values
    stop: Values
    restart: Values
    rented_until: Values
    rented_quantity: Values
    profit: Values
    revenue: Values
    cost: Values
    ordering: Values
    holding: Values
    spoilage: Values
    shortage: Values
    rent: Values
    purchasing: Values

    COST, REVENUE, PROFIT, UNIT, REPEATS = "cost", "revenue", "profit", "per unit time", True
    _PLAN = ("cycle", "quantity", *TURNS, "rented_quantity")
    _PARTS = PARTS

    def _tidied(self, plan: dict[str, Any], money: dict[str, Any]) -> dict[str, Any]:
        values = plan | money
        goal, quantity = money["profit" if "profit" in money else "cost"], plan.get("quantity", 0.0)
        broken: Any
        shapes = {value.shape for value in values.values() if isinstance(value, np.ndarray)} - {()}
        if shapes:
            shape = np.broadcast_shapes(*shapes)
            values = {name: np.broadcast_to(value, shape) for name, value in values.items()}
            broken = np.broadcast_to(~(np.isfinite(goal) & np.isfinite(quantity)), shape)
        else:
            values = {name: float(value) for name, value in values.items()}
            broken = not (math.isfinite(goal) and math.isfinite(quantity))
        if "cycle" in plan:
            overflows = "the stock or cost of a cycle of {T:.6g}{at} overflows a float"
            refuse(broken, overflows, OutOfRangeError, T=plan["cycle"])
        refuse(broken, "the objective is {value}{at}; it must be finite", OutOfRangeError, value=goal)
        return values

    def moments(self) -> Array:
        """The times at which the stock curve turns, and last the cycle's end."""
        return np.sort([self._shown[name] for name in (*TURNS, "cycle") if name in self._shown])

    def to_frame(self) -> pd.DataFrame:
        """One row an item."""
        count = np.size(getattr(self, self.goal))
        columns = {
            name: np.ravel(value)
            if isinstance(value, np.ndarray) and value.size == count
            else [value] * count
            for name, value in self._shown.items()
        }
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        return f"Policy({spelt(self.summary(), '=')})"

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        return html_table(frame.drop(columns=[name for name in self.parts if not frame[name].any()]))


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Schedule(Result):
    """When to order and how much, with the cost over the whole horizon and its parts.

    Parameters
    ----------
    **values
        `times`, `quantities` and `stockouts`, with an entry for each order, and the `horizon`. The usual
        parts of the cost, as in a `Policy`. `total_cost`, by default the sum of all parts.
        `total_revenue`, with which there is a `total_profit`. Each becomes an attribute.
    parts
        Further parts of the cost, by name.
    others
        Whatever else is to be reported, by name. It is not added to the cost.
    constraints
        Values that must be at least 0 for this to be feasible.
    at_bounds
        Set by `solve`: the decisions that lie on an end of their range.

    Examples
    --------
    >>> from fuzzyinv import plan_orders
    >>> plan_orders([90, 120, 80, 70], order_cost=500, holding_cost=2)
    Schedule(times=[0, 2], quantities=[210, 150], total_cost=1380)
    """

    times: Array
    quantities: Array
    stockouts: Array  # when each order runs out, on the calendar; None in a model with no shortage
    horizon: float
    total_profit: float
    total_revenue: float
    total_cost: float
    ordering: float
    holding: float
    spoilage: float

    COST, REVENUE, PROFIT, UNIT, REPEATS = "total_cost", "total_revenue", "total_profit", "in all", False
    _PLAN = ("times", "quantities", "stockouts", "horizon")
    _PARTS = PARTS[:3]

    def _tidied(self, plan: dict[str, Any], money: dict[str, Any]) -> dict[str, Any]:
        refuse(
            not all(map(math.isfinite, money.values())), "the total cost overflows a float", OutOfRangeError
        )
        return {name: float(value) for name, value in money.items()}

    @property
    def orders(self) -> int:
        """How many orders there are."""
        return len(self.times)

    def _totals(self) -> dict[str, Any]:
        return {name: value for name, value in super().summary().items() if name not in self._PLAN}

    def summary(self) -> dict[str, Any]:
        """The number of orders, all that they bring, and the totals."""
        return {"orders": self.orders, "quantity": np.sum(self.quantities), **self._totals()}

    def moments(self) -> Array:
        """The orders and the stock-outs, and last the horizon."""
        ends = [self._shown[name] for name in ("times", "stockouts", "horizon") if name in self._shown]
        return np.sort(np.hstack(ends))

    def to_frame(self) -> pd.DataFrame:
        """One row an order. The totals are the whole schedule's."""
        orders = {"time": self.times, "quantity": self.quantities, "stockout": self.stockouts}
        totals = {name: [value] * self.orders for name, value in self._totals().items()}
        return pd.DataFrame({name: column for name, column in orders.items() if column is not None} | totals)

    def __repr__(self) -> str:
        shown = {"times": self.times, "quantities": self.quantities, **self._totals()}
        return f"Schedule({spelt(shown, '=')})"

    def _repr_html_(self) -> str:
        orders = self.to_frame().drop(columns=list(self._totals()))
        return html_table(orders) + html_table(pd.DataFrame([self.summary()]))


def as_result(returned: Any, decisions: Mapping[str, Any]) -> Result:
    """What a user's function `returned` for `decisions`: a result, a cost, or a mapping of named values."""
    if isinstance(returned, Result):
        for name in returned._loose - decisions.keys():
            warnings.warn(LOOSE.format(name), stacklevel=1)
        _warn_of_misspelt(returned.others.keys() - decisions.keys())
        return returned
    if not isinstance(returned, Mapping):
        if isinstance(returned, str | tuple | list | None):
            raise ValueError(
                f'the function returns {returned!r}; return a cost, or a dict with "cost" or "profit"'
            )
        return Policy(cost=returned, others=decisions)
    reported = dict(returned)
    cost, profit, constraints = (reported.pop(name, None) for name in ("cost", "profit", "constraints"))
    if cost is None and profit is None:
        raise ValueError(f'the function returns {list(returned)}, but neither "cost" nor "profit"')
    for name in reported.keys() & decisions.keys():
        if np.any(reported[name] != decisions[name]):
            _refuse_names([name, name])
    _warn_of_misspelt(reported)
    return Policy(cost=cost, profit=profit, constraints=constraints, others={**decisions, **reported})


def _warn_of_misspelt(reported: Iterable[str]) -> None:
    for name in reported:
        for near in _resembled(name):
            warnings.warn(
                ONLY_REPORTED.format(name, "profit" if near == "profit" else "constraints"), stacklevel=1
            )


@cache
def _resembled(name: str) -> list[str]:
    """The entry that a search obeys, if `name` looks like one. A cost that is missing is an error anyway."""
    return difflib.get_close_matches(str(name).lower(), OBEYED, 1, LIKENESS)


def with_decisions(result: Result, decisions: Mapping[str, Any]) -> Result:
    """`result`, with those of `decisions` that it does not hold yet. One named like a part is refused."""
    held = result._shown.keys() - result.parts.keys()
    lacking = {name: value for name, value in decisions.items() if name not in held}
    return replace(result, others=lacking | dict(result.others)) if lacking else result
