"""The value of a SymPy expression, to about eleven digits even where its terms nearly cancel.

A form that divides by θ³ subtracts huge terms when θ is small, so `lambdify` would give noise. It also takes
seconds for a long form.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import mpmath  # type: ignore[import-untyped]
import numpy as np
import sympy as sp

from fuzzyinv.models.errors import OutOfRangeError

FLOAT_FUNCTIONS = {sp.exp: np.exp, sp.log: np.log, sp.sin: np.sin, sp.cos: np.cos}
LONG_FUNCTIONS = {sp.exp: mpmath.exp, sp.log: mpmath.log, sp.sin: mpmath.sin, sp.cos: mpmath.cos}

MOST_CANCELLING = 1e5  # how much larger than their sum its terms may be, in floats
MOST_CANCELLING_INTEGRALS = 1e8  # the same with an integral, which is only ever computed in floats
NUDGE = 1e-25  # moves the inputs off a divisor's zero, where a form holds as a limit
LIMIT_DIGITS = 300  # enough to divide by the tenth power of that
SPARE_DIGITS = 20  # beyond those that cancel

# The tanh-sinh rule on (0, 1). Its nodes crowd towards the ends, so it integrates t^-0.9 too.
_STEP = 1 / 10
_GRID = np.arange(-4.6, 3.2, _STEP)
NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_GRID)))
WEIGHTS = _STEP * np.pi * np.cosh(_GRID) / (2 + 2 * np.cosh(np.pi * np.sinh(_GRID)))
HALF_RULE = 1e-5  # if every other node gives so many digits, all of them give twice as many

Number = Any
"""A float, an array of floats, or one of mpmath's long numbers."""


class Calculator:
    """Computes one expression, step by step. A part that occurs twice is computed once."""

    def __init__(self, expression: sp.Expr) -> None:
        self.steps: list[tuple[sp.Expr, list[int]]] = []  # each part, and the steps that give its operands
        self.integrands: dict[sp.Expr, Calculator] = {}
        self._add_step(sp.sympify(expression, strict=True), {})

    def _add_step(self, part: sp.Expr, places: dict[sp.Expr, int]) -> int:
        if part not in places:
            operands = part.args
            if isinstance(part, sp.Integral):
                self.integrands[part] = Calculator(integrand_of(part))
                _, *operands = part.limits[-1]
            self.steps.append((part, [self._add_step(operand, places) for operand in operands]))
            places[part] = len(self.steps) - 1
        return places[part]

    @property
    def depth(self) -> int:
        """How deep its integrals lie within each other."""
        return max((1 + integrand.depth for integrand in self.integrands.values()), default=0)

    def parts(self) -> Iterator[sp.Expr]:
        """Each part of the expression, once."""
        for part, _ in self.steps:
            yield part
        for integrand in self.integrands.values():
            yield from integrand.parts()

    def __call__(self, values: Mapping[str, float], scale: float) -> float:
        """The value, or nan if there is none. An error that is small beside `scale` does not matter."""
        try:
            with np.errstate(all="ignore", divide="raise"):
                value, size = self._run(values, long=False)
        except FloatingPointError:
            nudges = {name: NUDGE * (math.pi / 2) ** k for k, name in enumerate(values)}
            return self._in_long_numbers(values, nudges, LIMIT_DIGITS)
        if not math.isfinite(size):
            return math.nan
        cancelling = size / max(abs(value), scale)
        if cancelling <= (MOST_CANCELLING_INTEGRALS if self.integrands else MOST_CANCELLING):
            return float(value)
        return self._in_long_numbers(values, {}, SPARE_DIGITS + int(math.log10(size / scale)))

    def _in_long_numbers(
        self, values: Mapping[str, float], nudges: Mapping[str, float], digits: int
    ) -> float:
        if self.integrands:
            raise OutOfRangeError("a form loses its digits here; name in small the input by which it divides")
        with mpmath.workdps(digits):
            nudged = {name: mpmath.mpf(x) + nudges.get(name, 0) for name, x in values.items()}
            value, _ = self._run(nudged, long=True)
        if abs(value.imag) > math.sqrt(NUDGE):  # more than a nudge below 0 gives a power
            return math.nan
        return float(value.real)

    def in_floats(self, values: Mapping[str, Number]) -> tuple[Number, Number]:
        """The value, and the size that it would have if no terms cancelled. `values` may hold arrays."""
        with np.errstate(all="ignore"):
            return self._run(values, long=False)

    def _run(self, values: Mapping[str, Number], long: bool) -> tuple[Number, Number]:
        results: list[Number] = []
        sizes: list[Number] = []
        for part, places in self.steps:
            operands = [results[place] for place in places]
            if part.is_Mul:
                value, size = math.prod(operands), math.prod([sizes[place] for place in places])
            elif part.is_Add:
                value, size = sum(operands), sum([sizes[place] for place in places])
            elif part.is_Symbol:
                value = values[part.name] if long else np.float64(values[part.name])
                size = abs(value)
            elif part.func is sp.Integral:
                value, size = self._integral(part, operands[0], operands[1], values)
            else:
                value = _elementary(part, operands, long)
                size = abs(value)
                if part.func is sp.log:  # log(1 + δw) has only the digits of δw that survive the sum
                    size = size + sizes[places[0]] / abs(operands[0])
                elif part.is_Pow and part.base.is_Add and part.exp.is_Integer and part.exp.p < 0:
                    size = size * sizes[places[0]] / abs(operands[0])
            results.append(value)
            sizes.append(size)
        return results[-1], sizes[-1]

    def _integral(
        self, integral: sp.Integral, low: Number, high: Number, values: Mapping[str, Number]
    ) -> tuple[Number, Number]:
        shape = (-1,) + (1,) * max(map(np.ndim, values.values()))  # a new first axis
        points = low + (high - low) * NODES.reshape(shape)
        weights = (high - low) * WEIGHTS.reshape(shape)
        value, size = self.integrands[integral].in_floats({**values, integral.variables[-1].name: points})
        inside = (points != low) & (points != high)  # at an end, the integrand may be infinite
        terms, size = np.where(inside, weights * value, 0), np.where(inside, abs(weights) * size, 0).sum(0)
        total = terms.sum(0)
        is_outermost = total.ndim == 0
        if is_outermost and not abs(total - 2 * terms[::2].sum()) <= HALF_RULE * size:
            return total, math.inf
        return total, size


def _elementary(part: sp.Expr, operands: list[Number], long: bool) -> Number:
    """A power, a function or a number."""
    if part.is_Pow:
        base, exponent = operands
        return base**exponent
    if operands:
        functions = LONG_FUNCTIONS if long else FLOAT_FUNCTIONS
        return functions[part.func](*operands)
    if part.is_Rational:
        return mpmath.mpf(part.p) / part.q if long else np.float64(part.p / part.q)
    if not part.is_real:
        return np.float64(math.nan)
    return mpmath.mpf(part.evalf(mpmath.mp.dps)) if long else np.float64(part)


def value_of(expression: sp.Expr, values: Mapping[str, Number]) -> Number:
    """The value of a short expression, in plain floats."""
    value, _ = Calculator(expression).in_floats(values)
    return value


def integrand_of(integral: sp.Integral) -> sp.Expr:
    """What the outermost integral acts on. SymPy stores ∫∫ as one integral with two ranges."""
    *inner, _ = integral.limits
    if inner:
        return sp.Integral(integral.function, *inner)
    return integral.function
