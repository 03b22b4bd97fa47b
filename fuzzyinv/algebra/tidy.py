"""Gathers the terms of a form as a paper would: h a (T/2 + θ (T − μ)² (T + 2μ)/(6T))."""

from collections.abc import Collection, Mapping

import sympy as sp

from fuzzyinv.algebra.terms import Multiplier, Shape, Terms, TooLongError, gathered, merged, product_of

# Nobody reads a form of many pages, and SymPy takes 10 ms to factor a sum. So long forms get less care.
BUDGET = 2500  # multiplications; a form that needs more stays as it was derived
MOST_FACTORED = 150  # terms in a form whose sums are factored
LONGEST_FACTOR = 4  # terms; a longer one could not be broken across lines


def tidied(form: sp.Expr, times: Collection[str], values: Mapping[str, float]) -> sp.Expr:
    """`form` as a common factor times a sum. In that, polynomials in the `times` are factored."""
    multiplier = Multiplier(values.keys(), values, BUDGET)
    try:
        terms = multiplier.terms(form)
    except TooLongError:
        return form
    if len(terms) <= MOST_FACTORED:
        factors = {factor for shape in terms for factor in shape}
        exponents = _names(*(exponent for _, exponent in factors))
        logarithms = _names(*(base for base, _ in factors if isinstance(base, sp.log)))
        terms = _factored(terms, exponents.difference(times), multiplier)
        terms = _factored(terms, logarithms.union(times), multiplier)

    common = _common_factor(terms, times)
    without = [(base, -exponent) for base, exponent in common]
    inner = [number * _product(merged(shape, without), multiplier) for shape, number in terms.items()]
    return product_of(common) * sp.Add(*inner)


def _names(*expressions: sp.Expr) -> set[str]:
    return {symbol.name for expression in expressions for symbol in expression.free_symbols}


def _factored(terms: Terms, names: set[str], multiplier: Multiplier) -> Terms:
    """Add up the terms that differ only by a rational function of these `names`, and factor each sum."""

    def is_rational(base: sp.Expr, exponent: sp.Expr) -> bool:
        return exponent.is_Integer and _names(base) <= names and base.is_polynomial() is True

    groups: dict[Shape, Terms] = {}
    for shape, number in terms.items():
        rational = frozenset(factor for factor in shape if is_rational(*factor))
        groups.setdefault(shape - rational, {})[rational] = number

    result = []
    for shared, group in groups.items():
        total = sp.Add(*(number * product_of(shape) for shape, number in group.items()))
        factors = multiplier.positive_factors(total) if len(group) > 1 else []
        if factors and all(len(sp.Add.make_args(base)) <= LONGEST_FACTOR for base, _ in factors):
            number = sp.Mul(*(base**exponent for base, exponent in factors if base.is_number))
            result.append((merged(shared, [pair for pair in factors if not pair[0].is_number]), number))
        else:
            result += [(shared | shape, number) for shape, number in group.items()]
    return gathered(result)


def _common_factor(terms: Terms, times: Collection[str]) -> Shape:
    """The inputs that multiply every term, whatever divides every term, and the times that divide any."""
    powers = [dict(shape) for shape in terms]
    common = set()
    for base in {base for shape in powers for base in shape if not isinstance(base, sp.exp)}:
        exponents = [shape.get(base, sp.S.Zero) for shape in powers]
        if not all((exponent - exponents[0]).is_Number for exponent in exponents):
            continue
        least = min(exponents, key=lambda exponent: exponent - exponents[0])
        most = max(exponents, key=lambda exponent: exponent - exponents[0])
        if base.is_Symbol and base.name in times:
            if least.is_negative:
                common.add((base, least))
        elif most.is_negative:
            common.add((base, least if base.is_Symbol else most))
        elif _names(base).isdisjoint(times) and (least.is_positive or not least.is_Number):
            common.add((base, least))
    return frozenset(common)


def _product(shape: Shape, multiplier: Multiplier) -> sp.Expr:
    """A shape as an expression, with exp(−δ(T − t₁)) for exp(δt₁ − δT)."""
    exponential = product_of(factor for factor in shape if isinstance(factor[0], sp.exp))
    if isinstance(exponential, sp.exp) and exponential.exp.is_Add:
        factors = multiplier.positive_factors(exponential.exp)
        exponential = sp.exp(sp.Mul(*(base**exponent for base, exponent in factors)))
    return exponential * product_of(factor for factor in shape if not isinstance(factor[0], sp.exp))
