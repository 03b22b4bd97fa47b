"""A model's rates as SymPy expressions, in the case that holds at one policy.

Each `if`, `min`, `max`, `ceil` and `floor` is settled by the policy's numbers, and leaves a margin: an
expression that is at least 0 for as long as that case holds. Where one runs out, a phase is cut in pieces.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from fuzzyinv.algebra.calculator import Number, value_of
from fuzzyinv.algebra.integrals import linear_parts
from fuzzyinv.algebra.notation import texts_of
from fuzzyinv.algebra.request import PRICES, Request
from fuzzyinv.algebra.terms import t
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.rates.phases import Phase, aging, trade
from fuzzyinv.rates.text import NAMED_COSTS
from fuzzyinv.rates.text_parser import Named, Numeral, Tree

stock, quantity = sp.symbols("stock quantity")

Ties = dict[sp.Symbol, sp.Expr]
"""Inputs that happen to equal others, or 0, where the general forms would divide by the difference."""

ARITHMETIC: dict[str, Callable[..., sp.Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
    "exp": sp.exp,
    "log": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
UNSTATED = {"decay_rate": 0, "amelioration_rate": 0, "backlog_fraction": 1}

SLIVER = 1e-6  # of a phase: a case is read so far past its start, and one that is shorter is passed over
SAMPLES = 33  # times at which a margin is tried
HUGE_EXPONENT = 200  # SymPy works out every digit of a number's power
MOST_PIECES = 12  # in one phase


class Moment(NamedTuple):
    """A time in the cycle. If no formula gives it, it is a new symbol, at which a `margin` falls to 0."""

    time: sp.Expr
    value: float
    margin: sp.Expr | None = None


class Reader:
    """Turns rates into expressions with no cases, by their values at one `time`, and keeps them."""

    def __init__(self, case: "Case", time: float) -> None:
        self.case, self.time = case, time
        self.rates: dict[str, list[sp.Expr]] = {}
        self.margins: list[sp.Expr] = []

    def rate(self, name: str, *arguments: sp.Expr) -> Any:
        """The rate of this name: an expression, or a dict of named costs."""
        if name not in self.case.texts:
            return {} if name in NAMED_COSTS else sp.Integer(UNSTATED[name])
        text = self.case.texts[name]
        symbols = self.case.symbols | dict(zip(text.arguments, arguments, strict=True))
        found = {key: self._expression(tree, symbols) for key, tree in text.trees.items()}
        self.rates[name] = list(found.values())
        return found if name in NAMED_COSTS else found[name]

    def _expression(self, tree: Tree, symbols: Mapping[str, sp.Expr]) -> sp.Expr:
        if isinstance(tree, Numeral):
            return sp.Rational(tree.digits.replace("_", ""))
        if isinstance(tree, Named):
            return symbols[tree.name]
        if tree.operator == "if":
            value, condition, otherwise = tree.operands
            return self._expression(value if self._holds(condition, symbols) else otherwise, symbols)

        operands = [self._expression(operand, symbols) for operand in tree.operands]
        if tree.operator == "^":
            base, exponent = operands
            if exponent.is_Number and abs(exponent) > HUGE_EXPONENT:
                raise ValueError(f"a rate has a power above {HUGE_EXPONENT}, which is too high for formulas")
            return base**exponent
        if tree.operator == "min":
            least = min(operands, key=self._value)
            self.margins += [operand - least for operand in operands]
            return least
        if tree.operator == "max":
            greatest = max(operands, key=self._value)
            self.margins += [greatest - operand for operand in operands]
            return greatest
        if tree.operator == "floor":
            return self._floor(*operands)
        if tree.operator == "ceil":
            return -self._floor(-operands[0])
        return ARITHMETIC[tree.operator](*operands)

    def _holds(self, condition: Any, symbols: Mapping[str, sp.Expr]) -> bool:
        if condition.operator == "and":
            return all(self._holds(link, symbols) for link in condition.operands)
        left, right = (self._expression(side, symbols) for side in condition.operands)
        difference = self._value(left) - self._value(right)
        holds = COMPARISONS[condition.operator](difference, 0)
        # At a tie, the case extends to whichever side gives the same answer.
        above, below = (COMPARISONS[condition.operator](side, 0) == holds for side in (1, -1))
        if difference > 0 or (difference == 0 and not below):
            self.margins.append(left - right)
        if difference < 0 or (difference == 0 and not above):
            self.margins.append(right - left)
        return bool(holds)

    def _floor(self, operand: sp.Expr) -> sp.Expr:
        whole = sp.Integer(math.floor(self._value(operand)))
        self.margins += [operand - whole, whole + 1 - operand]
        return whole

    def _value(self, expression: sp.Expr) -> float:
        return float(self.case.value_at(expression, self.time))


class Flows(NamedTuple):
    """What happens per unit time, in terms of t and `stock`. In a shortage that is minus the backlog."""

    slope: sp.Expr  # of the stock
    units: dict[str, sp.Expr]
    money: dict[str, sp.Expr]  # not yet discounted


class CasePiece(NamedTuple):
    """A part of a phase in which no rate changes its case."""

    phase: Phase
    low: Moment
    high: Moment
    reader: Reader  # with the rates and the margins
    values: dict[str, float]  # half way through, and with some stock
    flows: Flows


class Case:
    """The case of a model's rates that holds at the policy of a `request`.

    `values` has a number for each input and time, and `symbols` an expression. That is 0 for a price that the
    model lacks, and for an input among the `ties` it is what that is tied to.
    """

    def __init__(self, request: Request, ties: Ties) -> None:
        self.model, self.texts = replace(request.model, **request.inputs), texts_of(request.model)
        times = request.times
        if request.shortage:  # a phase that the policy leaves empty has its forms too
            least = SLIVER * times["cycle"]
            times["stockout"] = min(max(times["stockout"], least), times["cycle"] - least)
        self.policy = self.model.evaluate(**times)
        self.values = request.inputs | times | {"quantity": float(request.policy.quantity)}
        if self.policy.stop is not None:
            self.values |= {"stop": float(self.policy.stop), "restart": float(self.policy.restart)}

        self.symbols = dict.fromkeys(["zero", "start", *PRICES], sp.S.Zero)
        self.symbols |= {name: sp.Symbol(name).xreplace(ties) for name in self.values}
        self.symbols.setdefault("stockout", self.symbols["cycle"])

    def pieces(self, phase: Phase) -> list[CasePiece]:
        """The pieces of `phase`, in the order of time."""
        low, end = self.moment(phase.begins), self.moment(phase.ends)
        sliver = SLIVER * (end.value - low.value)
        pieces: list[CasePiece] = []
        while low is not end:
            if len(pieces) == MOST_PIECES:
                raise ValueError(f"the rates have over {MOST_PIECES} cases in a cycle, too many for formulas")
            times = np.linspace(low.value + sliver, end.value - sliver, SAMPLES)
            reader = Reader(self, times[0])
            flows = self._flows(phase, reader)
            high = self._next_cut(reader.margins, times) or end
            values = self.values | {"t": (low.value + high.value) / 2, "stock": 1.0}
            pieces.append(CasePiece(phase, low, high, reader, values, flows))
            low = high
        return pieces

    def moment(self, name: str) -> Moment:
        """One of the times that a phase names."""
        time = self.symbols[name]
        return Moment(time, float(value_of(time, self.values)))

    def _flows(self, phase: Phase, reader: Reader) -> Flows:
        on_hand = stock if phase.stocked else sp.S.Zero
        traded = trade(phase, reader.rate, t, on_hand, self.symbols["cycle"])
        aged = aging(phase, reader.rate, t)
        units = {name: sp.sympify(amount, strict=True) for name, amount in traded._asdict().items()}
        units |= {"spoiled": aged.decay * stock, "grown": aged.growth * stock}
        money = {"purchasing": self.symbols["unit_cost"] * traded.made}
        if phase.stocked:
            money["holding"] = reader.rate("holding_cost_rate", t, stock)
            money["spoilage"] = self.symbols["spoilage_cost"] * units["spoiled"]
        else:
            money["backlog"] = -self.symbols["backlog_cost"] * stock
            money["lost_sales"] = self.symbols["lost_sale_cost"] * traded.lost
        if "revenue_rate" in self.texts:
            money["revenue"] = reader.rate("revenue_rate", t, traded.sold)
        money |= reader.rate("other_cost_rates", t, on_hand, traded.sold)
        return Flows(traded.net - aged.net * stock, units, money)

    def value_at(self, expression: sp.Expr, time: Number) -> Number:
        """An expression in t and the stock, at a time or an array of times."""
        values = self.values | {"t": time}
        if expression.has(stock):
            values["stock"] = self.model.stock(time, self.policy)
        return value_of(expression, values)

    def _next_cut(self, margins: list[sp.Expr], times: Number) -> Moment | None:
        """The first moment within these `times` at which one of the `margins` runs out."""
        margins = [margin for margin in dict.fromkeys(margins) if margin.has(t, stock) and margin != stock]
        if not margins:
            return None
        sampled = {margin: self.value_at(margin, times) for margin in margins}
        ends = {margin: self._root(margin, times, row) for margin, row in sampled.items() if row.min() < 0}
        end = min(ends.values(), default=math.inf)
        for margin, row in sampled.items():
            if margin.has(sp.sin, sp.cos) or _rises_and_falls(row[times <= end]):
                raise ValueError(
                    f"a rate has a case for {margin} >= 0. That both rises and falls in time, so no formula "
                    "says when the case holds; state the rate's cases by times"
                )
        if not ends:
            return None

        margin = min(ends, key=ends.__getitem__)
        line = None if margin.has(stock) else linear_parts(margin)
        if line is not None:
            p, q = line
            return Moment(sp.expand(-p / q), end)
        name = next(f"switch{k}" for k in range(1, 100) if f"switch{k}" not in self.values)
        self.values[name] = end
        return Moment(sp.Symbol(name), end, margin)

    def _root(self, margin: sp.Expr, times: Number, row: Number) -> float:
        """Where `margin`, which has the values in `row` at the `times`, first falls to 0."""
        after = np.argmax(row < 0)
        if after == 0:
            return times[0]
        return root_between(lambda time: self.value_at(margin, time), times[after - 1], times[after])


def _rises_and_falls(row: Number) -> bool:
    steps, rounding = np.diff(row), SLIVER * np.abs(row).max()
    return bool((steps > rounding).any() and (steps < -rounding).any())
