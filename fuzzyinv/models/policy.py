"""What evaluating a model gives: a repeating `Policy`, or a `Schedule` over a finite horizon.

Both are open: they hold whatever decisions and parts their model has, each as an attribute.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fuzzyinv.models.entries import check_entries
from fuzzyinv.models.errors import OutOfRangeError, OverflowsError, refuse
from fuzzyinv.models.result import PARTS, Result, html_table, read_constraints, used_twice
from fuzzyinv.numerics.values import Array, Values, is_number

R = TypeVar("R", bound=Result)

TURNS = ("stockout", "stop", "restart", "rented_until")
"""The times within a cycle at which the stock curve turns."""


@dataclass(frozen=True, init=False, repr=False)
class Policy(Result):
    """A cycle's decisions, and its cost per unit time. The usual decisions that a model lacks are None.

    Parameters
    ----------
    **values
        The usual decisions: `cycle`, `quantity`, `stockout`, `stop`, `restart`, `rented_until` and
        `rented_quantity`. The usual parts of the cost: `ordering`, `holding`, `spoilage`, `shortage`,
        `rent` and `purchasing`. `cost`, by default the sum of all parts. `revenue`, with which there is a
        `profit`. Any other keyword, such as a decision, joins `others`. Each becomes an attribute.
    parts
        Further parts of the cost, by name.
    others
        Whatever else is to be reported, by name. It is not added to the cost.
    constraints
        Values that must be at least 0 for this to be `feasible`.
    details
        What the model knows of `peak_stock`, `peak_backlog`, the units `sold`, `spoiled`, `grown` and `lost`,
        and the costs `backlog` and `lost_sales`. Each becomes an attribute, and is not printed.
    at_bounds
        Set by `solve`: the decisions that lie on an end of their range.
    caveat
        Set by `solve` if it could not be sure of its answer: why a better one may exist.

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

    def _checked(self, plan: dict[str, Any], money: dict[str, Values]) -> dict[str, Values]:
        values = plan | money
        goal = money.get("profit", money.get("cost", 0.0))
        quantity = plan.get("quantity", 0.0)
        shapes = [value.shape for value in values.values() if isinstance(value, np.ndarray) and value.ndim]
        if shapes:
            shape = np.broadcast_shapes(*shapes)
            is_finite = np.isfinite(goal) & np.isfinite(quantity)
            _refuse_infinite(np.broadcast_to(~is_finite, shape), goal, plan.get("cycle"))
            return {name: np.broadcast_to(value, shape) for name, value in values.items()}
        if not (math.isfinite(goal) and math.isfinite(quantity)):
            _refuse_infinite(True, goal, plan.get("cycle"))
        return {name: float(value) for name, value in values.items()}

    def moments(self) -> Array:
        """The times at which the stock curve turns, and last the cycle's end."""
        return np.sort([self._shown[name] for name in (*TURNS, "cycle") if name in self._shown])

    def to_frame(self) -> pd.DataFrame:
        """One row an item."""
        count = np.size(getattr(self, self.goal))
        columns: dict[str, Any] = {}
        for name, value in self._shown.items():
            if isinstance(value, np.ndarray) and value.size == count:
                columns[name] = np.ravel(value)
            else:
                columns[name] = [value] * count
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        return self._as_text(self.summary())

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        unused = [name for name in self.parts if not frame[name].any()]
        return html_table(frame.drop(columns=unused)) + self._notes_as_html()


def _refuse_infinite(bad: bool | Array, goal: Values, cycle: Values | None) -> None:
    if cycle is None:
        refuse(bad, "the objective is {value}{at}; it must be finite", OutOfRangeError, value=goal)
    else:
        refuse(bad, "the stock or cost of a cycle of {T:.6g}{at} overflows a float", OverflowsError, T=cycle)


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
        Values that must be at least 0 for this to be `feasible`.
    details
        What the model knows of `peak_stock`, `peak_backlog`, the units `sold`, `spoiled`, `grown` and `lost`,
        and the costs `backlog` and `lost_sales`. Each becomes an attribute, and is not printed.
    at_bounds
        Set by `solve`: the decisions that lie on an end of their range.
    caveat
        Set by `solve` if it could not be sure of its answer: why a better one may exist.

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

    def _checked(self, plan: dict[str, Any], money: dict[str, Values]) -> dict[str, Values]:
        is_finite = all(map(math.isfinite, money.values()))
        refuse(not is_finite, "the total cost overflows a float", OverflowsError)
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
        return self._as_text({"times": self.times, "quantities": self.quantities, **self._totals()})

    def _repr_html_(self) -> str:
        orders = self.to_frame().drop(columns=list(self._totals()))
        return html_table(orders) + html_table(pd.DataFrame([self.summary()])) + self._notes_as_html()


def as_result(returned: Any, decisions: Mapping[str, Any]) -> Result:
    """What a user's function `returned` for `decisions`: a result, a cost, or a mapping of named values."""
    if isinstance(returned, Result):
        _check_keywords(returned, decisions)
        return returned
    if isinstance(returned, Mapping):
        return _from_entries(returned, decisions)
    if isinstance(returned, str | tuple | list | None):
        raise ValueError(
            f'the function returns {returned!r}; return a cost, or a dict with "cost" or "profit"'
        )
    return Policy(cost=returned, others=decisions)


def _from_entries(entries: Mapping[str, Any], decisions: Mapping[str, Any]) -> Policy:
    reported = dict(entries)
    obeyed = {}
    for name in ("cost", "profit", "constraints"):
        if (value := reported.pop(name, None)) is not None:
            obeyed[name] = value
    if "cost" not in obeyed and "profit" not in obeyed:
        raise ValueError(f'the function returns {list(entries)}, but neither "cost" nor "profit"')
    for name in reported.keys() & decisions.keys():
        if np.any(reported.pop(name) != decisions[name]):
            raise used_twice(name)
    check_entries(reported, reported, tuple(obeyed))
    return Policy(**obeyed, others={**decisions, **reported})


def _check_keywords(result: Result, decisions: Mapping[str, Any]) -> None:
    """Refuse a keyword of a user's policy that is no decision, and may have been meant to count."""
    loose = [name for name in result.loose_keywords() if name not in decisions]
    if not loose:
        return
    obeyed = []
    if result.goal == result.PROFIT:
        obeyed.append("profit")
    if result.constraints:
        obeyed.append("constraints")
    check_entries(result.others, loose, tuple(obeyed))
    for name in loose:
        value = result.others[name]
        if result.sums_its_parts() and (is_number(value) or isinstance(value, np.ndarray)):
            raise ValueError(
                f"the policy's {name} would not be added to its cost. If it should be, write "
                f"parts={{{name!r}: …}}; if not, others={{{name!r}: …}}"
            )


def with_decisions(result: R, decisions: Mapping[str, Any]) -> R:
    """`result`, with those of `decisions` that it does not hold yet. One named like a part is refused."""
    if not decisions:
        return result
    held = result.to_dict().keys() - result.parts.keys()
    lacking = {name: value for name, value in decisions.items() if name not in held}
    if not lacking:
        return result
    return replace(result, others=lacking | dict(result.others))


def with_constraints(result: R, constraints: object) -> R:
    """`result`, with these constraints after its own."""
    return replace(result, constraints=(*result.constraints, *read_constraints(constraints)))
