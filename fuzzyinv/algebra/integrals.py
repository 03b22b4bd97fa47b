"""Integrates over time, term by term, by a few rules that always end. Any other integral stays as it is.

SymPy's `integrate` may search for hours, and answers ∫ dt/(m − t) with the logarithm of a negative number.
"""

import math
from collections.abc import Mapping

import sympy as sp

from fuzzyinv.algebra.calculator import Calculator, integrand_of
from fuzzyinv.algebra.terms import CONSTANT, Multiplier, Shape, is_natural, product_of, sum_of, t

BUDGET = 5000  # multiplications in one piece of a cycle. Every usual law at once, to order 2, takes 600
ROUNDING = 1e-12  # a sum that is so small beside its terms is 0
DUMMY_NAMES = ("u", "v", "w", "x", "y", "z", *(f"u{k}" for k in range(1, 20)))


class ZeroDivisorError(Exception):
    """A rule would divide by an expression that is 0 for the model's inputs."""

    def __init__(self, divisor: sp.Expr) -> None:
        super().__init__(f"{divisor} is 0")
        self.divisor = divisor


class Integrator:
    """Integrates expressions in t. The `values` hold for one time within the range."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self.values = values
        self.multiplier = Multiplier({"t"}, values, BUDGET)
        self.left: set[sp.Expr] = set()  # the integrands that no rule fits
        self._antiderivatives: dict[Shape, sp.Expr | None] = {}

    def integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """The integral from `low` to `high`, either of which may be t."""
        terms = self.multiplier.terms(integrand).items()
        return sp.Add(*(coefficient * self._of_shape(shape, low, high) for shape, coefficient in terms))

    def integrating_factor(self, growth: sp.Expr, time: sp.Expr) -> sp.Expr:
        """A solution of y′ = growth × y. If an integral stays in it, that starts at this `time`."""
        exponents = []
        for shape, coefficient in self.multiplier.terms(growth).items():
            antiderivative = self._antiderivative(shape)
            if antiderivative is None:
                antiderivative = self._of_shape(shape, time, t)
            exponents.append(coefficient * antiderivative)
        return sum_of(self.multiplier.terms(sp.exp(sp.Add(*exponents))))

    def at(self, expression: sp.Expr, time: sp.Expr) -> sp.Expr:
        """`expression` with `time` for t. A power of 0 is 0, as in any integral that converges."""
        if expression == t:
            return time
        if time == t or not self.multiplier.varies(expression):
            return expression
        if isinstance(expression, sp.Integral):
            variable, low, high = expression.limits[-1].xreplace({t: time})
            return sp.S.Zero if low == high else sp.Integral(integrand_of(expression), (variable, low, high))
        operands = [self.at(operand, time) for operand in expression.args]
        is_opaque = isinstance(expression, sp.log) or (expression.is_Pow and not is_natural(expression.exp))
        if is_opaque and expression.args[0].is_polynomial(t):
            operands[0] = sp.expand_mul(operands[0])  # so that 1 + δ(T − t) becomes 1 at T
        if (expression.is_Pow and operands[0] == 0) or (expression.is_Mul and 0 in operands):
            return sp.S.Zero
        return expression.func(*operands)

    def _of_shape(self, shape: Shape, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        antiderivative = self._antiderivative(shape)
        if antiderivative is not None:
            return self.at(antiderivative, high) - self.at(antiderivative, low)

        # By parts, ∫ f J = F J − ∫ F J′. That spares an integral J a second one around it.
        for inner, exponent in shape:
            if isinstance(inner, sp.Integral) and exponent == 1:
                outer = self._antiderivative(shape - {(inner, exponent)})
                if outer is not None:
                    ends = self.at(outer * inner, high) - self.at(outer * inner, low)
                    return ends - self.integral(outer * _derivative(inner), low, high)

        integrand = product_of(shape)
        self.left.add(integrand)
        taken = {*self.values, *(symbol.name for symbol in integrand.atoms(sp.Symbol))}
        variable = next(sp.Symbol(name) for name in DUMMY_NAMES if name not in taken)
        return sp.Integral(integrand.xreplace({t: variable}), (variable, low, high))

    def _antiderivative(self, shape: Shape) -> sp.Expr | None:
        if shape not in self._antiderivatives:
            self._antiderivatives[shape] = None
            for rule in (self._of_powers, self._of_waves, self._of_chain):
                found = rule(dict(shape))
                if found is not None:
                    self._antiderivatives[shape] = found
                    break
        return self._antiderivatives[shape]

    def _of_powers(self, powers: dict[sp.Expr, sp.Expr]) -> sp.Expr | None:
        """∫ tⁿ xˢ logᵏ x, where x = p + qt. We write tⁿ in powers of x."""
        degree = _take_degree(powers)
        bases = {base.args[0] if isinstance(base, sp.log) else base for base in powers}
        x = bases.pop() if bases else t
        line, logs = linear_parts(x), powers.get(sp.log(x), sp.S.Zero)
        if bases or line is None or not is_natural(logs):
            return None
        p, q = line
        terms = []
        for j in range(degree + 1):
            coefficient = math.comb(degree, j) * (-p) ** (degree - j)
            if coefficient != 0:
                terms.append(coefficient * self._power_and_log(x, powers.get(x, sp.S.Zero) + j, int(logs)))
        return sp.Add(*terms) / self._divisor(q) ** (degree + 1)

    def _power_and_log(self, x: sp.Expr, s: sp.Expr, k: int) -> sp.Expr:
        """∫ xˢ logᵏ x dx, by parts."""
        if s == -1:
            return sp.log(x) ** (k + 1) / (k + 1)
        found = x ** (s + 1) * sp.log(x) ** k
        if k > 0:
            found -= k * self._power_and_log(x, s, k - 1)
        return found / self._divisor(s + 1)

    def _of_waves(self, powers: dict[sp.Expr, sp.Expr]) -> sp.Expr | None:
        """∫ tⁿ exp(λt) g, where g is 1, or a sine or a cosine of p + qt. By parts, until tⁿ is gone."""
        degree = _take_degree(powers)
        growth = powers.pop(sp.exp(t), sp.S.Zero)
        wave = product_of(powers.items())
        if wave != 1:
            line = linear_parts(wave.args[0]) if isinstance(wave, sp.sin | sp.cos) else None
            if line is None:
                return None
            _, frequency = line
        terms = []
        for j in range(degree + 1):
            if not powers:
                wave = wave / self._divisor(growth)
            else:
                wave = sp.expand_mul(growth * wave - wave.diff(t)) / self._divisor(growth**2 + frequency**2)
            terms.append((-1) ** j * math.perm(degree, j) * t ** (degree - j) * wave)
        return sp.exp(growth * t) * sp.Add(*terms)

    def _of_chain(self, powers: dict[sp.Expr, sp.Expr]) -> sp.Expr | None:
        """∫ f′ exp(f), as with a Weibull rate."""
        factor, exponential = product_of(powers.items()).as_independent(sp.exp, as_Add=False)
        if not isinstance(exponential, sp.exp) or factor.has(sp.Integral):
            return None
        ratio = self.multiplier.terms(exponential.exp.diff(t) / factor)
        if list(ratio) != [CONSTANT]:
            return None
        return exponential / self._divisor(*ratio.values())

    def _divisor(self, divisor: sp.Expr) -> sp.Expr:
        """`divisor`, which must not be 0."""
        if not divisor.is_number and is_zero(divisor, self.values):
            raise ZeroDivisorError(divisor)
        return divisor


def is_zero(expression: sp.Expr, values: Mapping[str, float]) -> bool:
    """Whether `expression` is 0 for these `values`, but for rounding."""
    value, size = Calculator(expression).in_floats(values)
    return bool(abs(value) <= ROUNDING * size)


def linear_parts(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """p and q, if `expression` is p + qt."""
    if not expression.is_polynomial(t):
        return None
    q = expression.diff(t)
    if q.has(t):
        return None
    return expression.xreplace({t: 0}), q


def _take_degree(powers: dict[sp.Expr, sp.Expr]) -> int:
    """Take a whole power of t out of `powers`, and return its exponent."""
    if is_natural(powers.get(t, sp.S.NegativeOne)):
        return int(powers.pop(t))
    return 0


def _derivative(integral: sp.Integral) -> sp.Expr:
    """The derivative of an integral that has t as one of its limits."""
    variable, low, _ = integral.limits[-1]
    integrand = integrand_of(integral).xreplace({variable: t})
    return -integrand if low == t else integrand
