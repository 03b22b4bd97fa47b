"""Multiplies an expression out into terms, and expands one as a power series.

SymPy's `expand` and `series` take minutes for a model with several small inputs. These do less: whatever does
not vary stays one coefficient, which is never opened.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

import sympy as sp

from fuzzyinv.algebra.calculator import value_of

t = sp.Symbol("t")
_X = sp.Dummy("x")

Shape = frozenset[tuple[sp.Expr, sp.Expr]]
"""A product of powers, as pairs of base and exponent. exp(θt) has the base exp(t) and the exponent θ."""

Terms = dict[Shape, sp.Expr]
"""A sum of shapes, each with its coefficient."""

Series = list[sp.Expr]
"""The terms of order 0, 1, 2, … in the small inputs."""

CONSTANT: Shape = frozenset()
HIGHEST_POWER = 30  # of a sum, that is multiplied out


class TooLongError(ValueError):
    """An expression has more terms than can be multiplied out in a few seconds."""


class Multiplier:
    """Writes expressions as `Terms` in the `variables`, with at most `budget` multiplications.

    The `values` of all symbols tell it a sum's sign, so that it writes log(m − t), and not log(t − m).
    """

    def __init__(self, variables: Collection[str], values: Mapping[str, float], budget: int) -> None:
        self.variables, self.values, self.budget = variables, values, budget
        self._varies: dict[sp.Basic, bool] = {}
        self._terms: dict[sp.Expr, Terms] = {}

    def varies(self, expression: sp.Basic) -> bool:
        """Whether `expression` holds one of the variables."""
        if expression.is_Symbol:
            return expression.name in self.variables
        if expression not in self._varies:
            self._varies[expression] = any(map(self.varies, expression.args))
        return self._varies[expression]

    def terms(self, expression: sp.Expr) -> Terms:
        """`expression`, multiplied out."""
        if expression not in self._terms:
            self._terms[expression] = self._multiply_out(expression)
        return self._terms[expression]

    def _multiply_out(self, expression: sp.Expr) -> Terms:
        if not self.varies(expression):
            return gathered([(CONSTANT, expression)])
        if expression.is_Add:
            return gathered(term for part in expression.args for term in self.terms(part).items())
        if expression.is_Mul:
            return self._product(map(self.terms, expression.args))
        if isinstance(expression, sp.exp):
            return self._exponential(expression.exp)
        if isinstance(expression, sp.log):
            factors = self.positive_factors(expression.args[0])
            return gathered(term for base, k in factors for term in self._single(sp.log(base), times=k))
        if not expression.is_Pow:
            return dict(self._single(expression))
        base, exponent = expression.args
        if exponent.has(t):
            return self._exponential(exponent * sp.log(base))
        if is_natural(exponent):
            return self._power(base, exponent)
        return self._product(self._power(factor, k * exponent) for factor, k in self.positive_factors(base))

    def _single(self, base: sp.Expr, times: sp.Expr = sp.S.One) -> list[tuple[Shape, sp.Expr]]:
        """So many `times` a `base` that cannot be multiplied out."""
        if not self.varies(base):
            return [(CONSTANT, times * base)]
        return [(frozenset({(base, sp.S.One)}), times)]

    def _exponential(self, exponent: sp.Expr) -> Terms:
        factors = []
        for shape, coefficient in self.terms(exponent).items():
            if shape == CONSTANT:
                factors.append({CONSTANT: sp.exp(coefficient)})
            else:  # SymPy turns exp(log(x)) into x
                factors.append(self._power(sp.exp(product_of(shape)), coefficient))
        return self._product(factors)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Terms:
        if not self.varies(base) and not self.varies(exponent):
            return {CONSTANT: base**exponent}
        exponent = sp.expand_mul(exponent)
        if is_natural(exponent) and not isinstance(base, sp.exp | sp.Symbol):
            return self._product([self.terms(base)] * int(exponent))
        return {frozenset({(base, exponent)}): sp.S.One}

    def positive_factors(self, expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Bases that are positive, with exponents, and -1 if `expression` is negative."""
        factors, sign = [], sp.S.One
        for base, exponent in _factors(expression):
            if value_of(base, self.values) < 0:
                base, sign = -base, sign * (-1) ** exponent
            factors.append((base, exponent))
        if sign != 1:
            factors.append((sign, sp.S.One))
        return factors

    def _product(self, factors: Iterable[Terms]) -> Terms:
        result: Terms = {CONSTANT: sp.S.One}
        for factor in sorted(factors, key=len):
            self.budget -= len(result) * len(factor)
            if self.budget < 0:
                raise TooLongError(
                    "the forms have too many terms; lower the order, or name fewer small inputs"
                )
            result = gathered(
                (merged(shape, other), coefficient * times)
                for shape, coefficient in result.items()
                for other, times in factor.items()
            )
        return result


def is_natural(exponent: sp.Expr) -> bool:
    """Whether `exponent` is 0, 1, 2, … and not huge."""
    return exponent.is_Integer and 0 <= exponent.p <= HIGHEST_POWER


def product_of(shape: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """A shape as an expression, with one exponential at most."""
    powers, exponents = [], []
    for base, exponent in shape:
        if isinstance(base, sp.exp):
            exponents.append(exponent * base.exp)
        else:
            powers.append(base**exponent)
    return sp.Mul(*powers, sp.exp(sp.Add(*exponents)))


def sum_of(terms: Terms) -> sp.Expr:
    """`terms` as an expression."""
    return sp.Add(*(coefficient * product_of(shape) for shape, coefficient in terms.items()))


def _factors(expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    if expression.is_Add and expression.is_rational_function():
        expression = sp.factor(expression)
    if expression.is_Mul:
        return [factor for part in expression.args for factor in _factors(part)]
    if expression.is_Pow:
        return [(base, k * expression.exp) for base, k in _factors(expression.base)]
    return [(expression, sp.S.One)]


def merged(shape: Shape, other: Iterable[tuple[sp.Expr, sp.Expr]]) -> Shape:
    """The product of two shapes."""
    exponents = dict(shape)
    for base, exponent in other:
        if base in exponents:
            exponent += exponents.pop(base)
        if exponent is not sp.S.Zero:
            exponents[base] = exponent
    return frozenset(exponents.items())


def gathered(terms: Iterable[tuple[Shape, sp.Expr]]) -> Terms:
    """The sum of `terms`."""
    alike: dict[Shape, list[sp.Expr]] = {}
    for shape, coefficient in terms:
        alike.setdefault(shape, []).append(coefficient)
    sums = {shape: sp.Add(*coefficients) for shape, coefficients in alike.items()}
    return {shape: total for shape, total in sums.items() if total is not sp.S.Zero}


def series(expression: sp.Expr, known: Mapping[sp.Symbol, Sequence[sp.Expr]], order: int) -> Series:
    """The series of `expression`, given those of the `known` symbols. That of a small input θ is [0, θ]."""
    zeros = [sp.S.Zero] * order
    if expression in known:
        return [*known[expression], *zeros][: order + 1]
    if expression.free_symbols.isdisjoint(known):
        return [expression, *zeros]
    if expression.is_Pow and not expression.exp.free_symbols.isdisjoint(known):
        return _composed(sp.exp(_X), series(expression.exp * sp.log(expression.base), known, order))

    operands = [series(operand, known, order) for operand in expression.args]
    if expression.is_Add:
        return [sp.Add(*terms) for terms in zip(*operands, strict=True)]
    if expression.is_Mul:
        result = operands.pop()
        for operand in operands:
            result = _times(result, operand)
        return result
    return _composed(expression.func(_X, *expression.args[1:]), operands[0])


def _times(one: Series, other: Series) -> Series:
    return [sp.Add(*(one[j] * other[k - j] for j in range(k + 1))) for k in range(len(one))]


def _composed(function: sp.Expr, inner: Series) -> Series:
    """Taylor's series of a `function` of x, with `inner` for x."""
    centre, *change = inner
    result = [sp.S.Zero] * len(inner)
    power = [sp.S.One, *result[1:]]  # of the change
    for k in range(len(inner)):
        coefficient = function.xreplace({_X: centre}) / math.factorial(k)
        for j, term in enumerate(power):
            if term is not sp.S.Zero:  # the coefficient may be infinite
                result[j] += coefficient * term
        function, power = function.diff(_X), _times(power, [sp.S.Zero, *change])
    return result
