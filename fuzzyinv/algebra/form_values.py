"""The forms as numbers, for any inputs and decisions."""

import math
from functools import cached_property

import sympy as sp

from fuzzyinv.algebra.calculator import Calculator
from fuzzyinv.algebra.integrals import ROUNDING
from fuzzyinv.algebra.statement import Statement, Unknown
from fuzzyinv.models.errors import OutOfRangeError
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.result import size_of_parts
from fuzzyinv.numerics.roots import root_between

Numbers = dict[str, float]


class FormValues:
    """Computes the forms of a `statement`. The `policy` tells how large its amounts and its money are."""

    def __init__(self, statement: Statement, policy: Policy) -> None:
        self.statement = statement
        self.results = {name: Calculator(form) for name, form in statement.results.items()}
        self.margins = [Calculator(margin) for margin in statement.margins]
        self.units = abs(float(policy.quantity))
        self.money = size_of_parts(policy)
        self._calculators: dict[sp.Expr, Calculator] = {}

    def value(self, expression: sp.Expr, values: Numbers) -> float:
        """A time, or an amount of stock."""
        if expression not in self._calculators:
            self._calculators[expression] = Calculator(expression)
        return self._calculators[expression](values, self.units)

    def result(self, name: str, values: Numbers) -> float:
        """One of the statement's results."""
        return self.results[name](values, self.scale(name))

    def scale(self, name: str) -> float:
        """The size of results of this kind: the order, or the whole cost."""
        if name in self.statement.amounts:
            return self.units
        return self.money

    def completed(self, values: Numbers) -> Numbers:
        """The inputs and decisions, and the times that follow from them."""
        values = dict(values)
        for unknown in self.statement.unknowns:
            values[unknown.name] = self._solution(unknown, values)
        return values

    def _solution(self, unknown: Unknown, values: Numbers) -> float:
        def gap(time: float) -> float:
            left, right = (self.value(side, values | {unknown.name: time}) for side in unknown.equation.args)
            if math.isnan(left - right):
                raise OutOfRangeError(f"the forms have no value for {unknown.name} = {time:.6g}")
            return left - right

        low, high = self.value(unknown.low, values), self.value(unknown.high, values)
        at_low, at_high = gap(low), gap(high)
        if at_low * at_high < 0:
            return root_between(gap, low, high, xtol=1e-15 * abs(high), rtol=1e-15)
        if at_low == at_high:
            return low
        return low + (high - low) * at_low / (at_low - at_high)  # outside, so a constraint says by how much

    def constraints(self, values: Numbers) -> list[float]:
        """What is at least 0 within the case."""
        return [margin(values, self.units) for margin in self.margins]

    @cached_property
    def _rates(self) -> list[Calculator]:
        return [
            Calculator(rate)
            for rate in {*self.statement.orderings, *self.statement.rates_at_ends()}
            if not rate.is_Atom
        ]

    def policy(self, values: Numbers, others: Numbers) -> Policy:
        """What the forms make of these inputs and decisions."""
        values = self.completed(values)
        constraints = self.constraints(values)
        if all(margin >= 0 for margin in constraints):
            for rate in self._rates:
                value, size = rate.in_floats(values)
                if value < -ROUNDING * size:
                    raise OutOfRangeError("a rate or the stock turns negative in these forms")
        found = {name: self.result(name, values) for name in self.statement.amounts}
        found |= {unknown.name: values[unknown.name] for unknown in self.statement.unknowns}
        if "stop" in found:
            found.setdefault("restart", values["cycle"])
        return Policy(
            cycle=values["cycle"],
            stockout=values["stockout"],
            quantity=found.pop("quantity"),
            stop=found.pop("stop", None),
            restart=found.pop("restart", None),
            revenue=None if self.statement.revenue is None else self.result("revenue", values),
            parts={name: self.result(name, values) for name in self.statement.parts},
            others=others | found,
            constraints=constraints,
        )
