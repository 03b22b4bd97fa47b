"""A form as LaTeX, in the order in which a paper writes its terms, and in lines that fit a page."""

import math
import re
from collections.abc import Collection, Mapping

import sympy as sp
from sympy.printing.latex import LatexPrinter

from fuzzyinv.algebra.notation import symbol_latex

TIMES = ("cycle", "restart", "stockout", "stop", "t")  # in a product, these follow the inputs
PAGE_WIDTH = 54  # characters of a formula and its name on one line of an article, beside its number
WORD_SPACING = 6  # characters, for the dots between the factors of a product that holds a word
LONGEST_NUMERATOR = 14  # characters; a longer sum follows its fraction


class FormPrinter(LatexPrinter):
    """Writes t₁ − t + θ(…), where SymPy would write θ(…) − t + t₁."""

    def __init__(self, symbols: Mapping[str, str], small: Collection[str]) -> None:
        super().__init__({"ln_notation": True})
        self.symbols, self.small = symbols, set(map(sp.Symbol, small))
        self._printed: dict[sp.Basic, str] = {}

    def lines(self, form: sp.Expr, width: float = math.inf) -> list[str]:
        """`form`, with its longest sum broken into lines of about so many characters."""
        if self._width(form) <= width:
            return [self.doprint(form)]
        factors = sp.Mul.make_args(form)
        longest = max(factors, key=self._width)
        if not longest.is_Add:
            return [self.doprint(form)]
        common = sp.Mul(*(factor for factor in factors if factor is not longest))
        lines, used = [""], 0.0
        if common != 1:
            lines, used = [rf"{self.doprint(common)} \biggl["], self._width(common)
        for place, term in enumerate(self._ordered(longest)):
            if place > 0 and used + self._width(term) > width:
                lines.append("")
                used = 0
            lines[-1] += self._signed(term, first=place == 0)
            used += self._width(term) + 2
        if common != 1:
            lines[-1] += r"\biggr]"
        return lines

    def _width(self, expression: sp.Expr) -> float:
        """About how many characters wide it is set."""
        if expression.is_Add:
            return sum(map(self._width, expression.args)) + 2 * (len(expression.args) - 1)
        if expression.is_Mul:
            sides = _fraction(expression)
            return max(sum(self._width(factor) + 2 * factor.is_Add for factor in side) for side in sides)
        if expression.is_Pow:
            return (
                self._width(expression.base) + 2 * expression.base.is_Add + 0.6 * self._width(expression.exp)
            )
        if expression.args:
            return 2 + sum(map(self._width, expression.args))
        text = self._print(expression)
        if text.startswith(r"\textit"):
            return len(expression.name) + WORD_SPACING
        return len(re.sub(r"[_{}]", "", re.sub(r"\\\w+", "x", text)))

    def _ordered(self, total: sp.Expr) -> list[sp.Expr]:
        """The terms of a sum: by their order in the small inputs, and then by the inputs in them."""
        terms = sorted(total.args, key=self._place_in_sum)
        is_linear = all(term.as_coeff_Mul()[1].is_Atom for term in terms)
        if is_linear and terms[0].is_Number:  # β + 1, but 1 + θT
            terms.append(terms.pop(0))
        order = min(self._place_in_sum(term)[0] for term in terms)
        for term in terms:  # begin with a positive one, if there is one of the lowest order
            if self._place_in_sum(term)[0] == order and not _is_negative(term):
                terms.remove(term)
                return [term, *terms]
        return terms

    def _place_in_sum(self, term: sp.Expr) -> tuple[int, int, list[str], bool, bool, str]:
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
        symbols = {base: int(k) for base, k in powers if base.is_Symbol and k.is_Integer and k > 0}
        order = sum(k for symbol, k in symbols.items() if symbol in self.small)
        inputs = sorted(symbol.name for symbol in symbols if symbol.name not in TIMES)
        return order, len(inputs), inputs, _is_negative(term), not term.is_Symbol, self._print(term)

    def _signed(self, term: sp.Expr, first: bool) -> str:
        text = self._print(term)
        if first:
            return text
        if text.startswith("-"):
            return f" - {text[1:].lstrip()}"
        return f" + {text}"

    def _print(self, expression: sp.Basic, **options: object) -> str:
        if options or not isinstance(expression, sp.Basic):
            return super()._print(expression, **options)
        if expression not in self._printed:  # sorting prints each term too, at every depth
            self._printed[expression] = super()._print(expression)
        return self._printed[expression]

    def _print_Add(self, total: sp.Expr, order: object = None) -> str:
        return "".join(self._signed(term, first=k == 0) for k, term in enumerate(self._ordered(total)))

    def _print_Mul(self, product: sp.Expr) -> str:
        above, below = _fraction(product)
        sign = "-" if _is_negative(product) else ""
        if not below:
            return sign + self._product(above, alone=not sign)
        after = [factor for factor in above if self._follows_fraction(factor)]
        above = [factor for factor in above if factor not in after]
        fraction = rf"{sign}\frac{{{self._product(above)}}}{{{self._product(below)}}}"
        if after:
            return f"{fraction} {self._product(after, alone=False)}"
        return fraction

    def _follows_fraction(self, factor: sp.Expr) -> bool:
        """Whether `factor` is too long or too tall for a numerator."""
        if factor.is_Add:
            return self._width(factor) > LONGEST_NUMERATOR or r"\frac" in self._print(factor)
        return isinstance(factor, sp.Integral)

    def _product(self, factors: list[sp.Expr], alone: bool = True) -> str:
        if len(factors) == 1 and alone:
            return self._print(factors[0])

        parts = []
        for factor in sorted(factors, key=self._place_in_product):
            parts.append(rf"\left({self._print(factor)}\right)" if factor.is_Add else self._print(factor))
        if any(part.startswith(r"\textit") for part in parts) or any(part[0].isdigit() for part in parts[1:]):
            return r" \cdot ".join(parts)
        return " ".join(parts) or "1"

    def _place_in_product(self, factor: sp.Expr) -> tuple[int, str]:
        """A number comes first; then Latin inputs, Greek ones, times, sums, functions and integrals."""
        base, text = factor.base if factor.is_Pow else factor, self._print(factor)
        is_raised = factor.is_Pow and not factor.exp.is_Number  # as is u^β, in an integral over u
        if base.is_Symbol and (base.name in TIMES or is_raised):
            return 3, text
        if base.is_Symbol:
            return 2 if text.startswith("\\") else 1, text
        if base.is_Add:
            return 4, text
        if isinstance(base, sp.Integral):
            return 6, text
        return 0 if factor.is_Number else 5, text

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        name = symbol.name
        return self.symbols.get(name) or symbol_latex(re.sub(r"^switch(?=\d+$)", "tau", name))

    def _print_Integral(self, integral: sp.Integral) -> str:
        text = self._product([integral.function], alone=False)
        for variable, low, high in integral.limits:
            text = rf"\int_{{{self._print(low)}}}^{{{self._print(high)}}} {text} \, d{self._print(variable)}"
        return text


def aligned(rows: list[str], environment: str, newline: str) -> str:
    """The `rows` of one equation, in an environment of amsmath."""
    body = f" {newline}\n".join(rows)
    return f"\\begin{{{environment}}}\n{body}\n\\end{{{environment}}}"


def _is_negative(term: sp.Expr) -> bool:
    number, _ = term.as_coeff_Mul()
    return bool(number < 0)


def _fraction(product: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The factors above the line and below it, with no sign."""
    number, rest = product.as_coeff_mul()
    above = [sp.Integer(abs(number.p))] if abs(number.p) != 1 else []
    below = [sp.Integer(number.q)] if number.q != 1 else []
    for factor in rest:
        if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
            below.append(1 / factor)
        else:
            above.append(factor)
    return above, below
