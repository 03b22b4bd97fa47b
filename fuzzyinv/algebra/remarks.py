"""What a reader is told beside the forms: by what they divide, and why an integral stays."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import sympy as sp

from fuzzyinv.algebra.calculator import Calculator, value_of
from fuzzyinv.algebra.cases import stock
from fuzzyinv.algebra.integrals import BUDGET
from fuzzyinv.algebra.statement import Statement
from fuzzyinv.algebra.terms import Multiplier, t
from fuzzyinv.algebra.typeset import FormPrinter

SALES_RATES = ("revenue_rate", "other_cost_rates")


class Remark:
    """A sentence, in pieces that are words or formulas."""

    def __init__(self, *pieces: str | sp.Basic) -> None:
        self.pieces = pieces

    def as_text(self) -> str:
        """With its formulas as Python would write them."""
        return "".join(f"{x.lhs} = {x.rhs}" if isinstance(x, sp.Eq) else str(x) for x in self.pieces)

    def typeset(self, printer: FormPrinter, escape: Callable[[str], str]) -> str:
        """With its formulas between dollars, and its words passed through `escape`."""
        return "".join(escape(x) if isinstance(x, str) else f"${printer.doprint(x)}$" for x in self.pieces)


def listing(before: str, formulas: Sequence[sp.Basic], after: str) -> Remark:
    """A sentence that lists x, y and z."""
    pieces = [before, formulas[0]]
    for formula in formulas[1:-1]:
        pieces += [", ", formula]
    if len(formulas) > 1:
        pieces += [" and ", formulas[-1]]
    return Remark(*pieces, after)


def together(rates: Sequence[str]) -> str:
    """The names of rates that are a cause jointly."""
    *others, last = rates
    if not others:
        return last
    return f"{', '.join(others)} and {last} together"


def divisors_in(
    forms: Iterable[sp.Expr], values: Mapping[str, float], inputs: Collection[str]
) -> tuple[sp.Expr, ...]:
    """The factors with an input by which `forms` divide. One such as β + 1 is far from 0, and left out."""
    multiplier = Multiplier(values.keys(), values, BUDGET)
    parts = {part for form in forms for part in Calculator(form).parts()}
    divisors = set()
    for part in parts:
        is_divisor = part.is_Pow and part.exp.is_Integer and part.exp < 0
        if is_divisor and all(symbol.name in values for symbol in part.free_symbols):
            for factor, exponent in multiplier.positive_factors(part.base):
                number, terms = factor.as_coeff_add()
                is_safe = number > 0 and all(value_of(term, values) > 0 for term in terms)
                has_input = any(symbol.name in inputs for symbol in factor.free_symbols)
                if exponent.is_positive and has_input and not is_safe:
                    divisors.add(factor)
    return tuple(sorted(divisors, key=str))


def causes_of_integrals(statement: Statement) -> tuple[str, ...]:
    """Where an integral stays, the rates that share an input with it, or whose series is no polynomial."""
    algebra, causes = statement.algebra, []
    for piece, _, integrator in algebra.solved:
        if not integrator.left:
            continue
        symbols = {symbol for integrand in integrator.left for symbol in integrand.free_symbols}
        inputs = [symbol for symbol in symbols if symbol.name not in statement.times]
        rates = piece.reader.rates | {"discount_rate": [algebra.case.symbols["discount_rate"]]}
        for name, expressions in rates.items():
            if name in SALES_RATES:  # a factor `sales` is the demand's doing
                sold = piece.flows.units["sold"]
                expressions = [min(x, sp.powsimp(x / sold), key=sp.count_ops) for x in expressions]
            terms = [term for expression in expressions for term in algebra.series(expression)]
            if any(term.has(*inputs) or not term.is_polynomial(t, stock) for term in terms):
                causes.append(name)
    return tuple(dict.fromkeys(causes))
