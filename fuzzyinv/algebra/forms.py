"""The closed forms of a model, as a user gets them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

import sympy as sp

from fuzzyinv.algebra.agreement import check_forms
from fuzzyinv.algebra.calculator import Calculator
from fuzzyinv.algebra.cases import Case, Ties
from fuzzyinv.algebra.cycle_algebra import CycleAlgebra
from fuzzyinv.algebra.form_model import FormModel, form_model
from fuzzyinv.algebra.form_values import FormValues
from fuzzyinv.algebra.integrals import ZeroDivisorError
from fuzzyinv.algebra.notation import notation, symbol_latex
from fuzzyinv.algebra.remarks import Remark, causes_of_integrals, divisors_in, listing, together
from fuzzyinv.algebra.request import Request
from fuzzyinv.algebra.statement import Statement, sides
from fuzzyinv.algebra.terms import t
from fuzzyinv.algebra.tidy import tidied
from fuzzyinv.algebra.typeset import PAGE_WIDTH, FormPrinter, aligned
from fuzzyinv.tables.latex import escape

DEEPEST_INTEGRAL = 2  # one more would take a second for each evaluation
PARTS_ON_A_LINE = 4

Names = Mapping[str, str] | None
Keys = Collection[str] | Mapping[str, sp.Expr] | None


def derive(request: Request) -> "ClosedForms":
    """Derive the forms, and check them."""
    ties: Ties = {}
    while True:
        try:
            statement = Statement(CycleAlgebra(Case(request, ties), request), request.also)
            break
        except ZeroDivisorError as error:
            ties = _tied(ties, error.divisor, request)
    numbers = FormValues(statement, request.policy)
    if max(calculator.depth for calculator in numbers.results.values()) > DEEPEST_INTEGRAL:
        rates = together(causes_of_integrals(statement))
        raise ValueError(f"{rates} would leave triple integrals in the forms; name more inputs in small")
    check_forms(numbers, request)
    return ClosedForms(request, numbers, ties)


def _tied(ties: Ties, divisor: sp.Expr, request: Request) -> Ties:
    """`ties`, and one more input in terms of the others, so that `divisor` is 0 and never arises."""
    inputs = [symbol for symbol in map(sp.Symbol, request.inputs) if divisor.has(symbol)]
    zeros = [symbol for symbol in inputs if request.inputs[symbol.name] == 0]
    if zeros:
        symbol, solution = zeros[0], sp.S.Zero
    else:
        symbol, solution = sp.solve_linear(divisor, symbols=inputs[:1])
    if symbol not in inputs:
        raise ValueError(f"the forms divide by {divisor}, which is 0 for these inputs; change one of them")
    return {old: value.xreplace({symbol: solution}) for old, value in ties.items()} | {symbol: solution}


class ClosedForms(Mapping[str, sp.Expr]):
    """What `closed_forms` gives: a SymPy expression for the stock, and for each result of a `Policy`.

    Attributes
    ----------
    conditions
        Inequalities that hold in the case that the forms are for. An equation among them is a coincidence of
        the inputs, such as b = θ, that has forms of its own.
    equations
        For `stop`, `restart` and any other time that has no formula, the equation that fixes it.
    divisors
        What the forms divide by, and other inputs could make 0.
    causes
        The rates because of which an integral stays in the forms.
    """

    def __init__(self, request: Request, numbers: FormValues, ties: Ties) -> None:
        statement = numbers.statement
        self._request, self._statement, self._numbers, self._ties = request, statement, numbers, ties
        self._forms = {"stock": _piecewise(statement)} | statement.results
        self.small, self.order = request.small, request.order
        self.equations = {unknown.name: unknown.equation for unknown in statement.unknowns}
        self.conditions = (
            *(sp.Ge(*sides(margin), evaluate=False) for margin in statement.margins),
            *(sp.Eq(symbol, value, evaluate=False) for symbol, value in ties.items()),
        )
        self.divisors = self._divisors(statement.results.values())
        self.causes = causes_of_integrals(statement)

    def __getitem__(self, name: str) -> sp.Expr:
        if name in self.equations:
            raise KeyError(f"{name} is a symbol in the forms; equations[{name!r}] fixes it")
        if name not in self._forms:
            raise KeyError(f"there is no form of {name!r}; choose from {', '.join(self._forms)}")
        return self._forms[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._forms)

    def __len__(self) -> int:
        return len(self._forms)

    @cached_property
    def model(self) -> FormModel:
        """The forms as a model, with the same inputs and decisions. It keeps to their case."""
        return form_model(self._request, self._numbers, self._ties)

    @property
    def notes(self) -> list[str]:
        """What a reader must know to use the forms: their order, their case, their divisors and integrals."""
        return [remark.as_text() for remark in self._remarks(None)]

    def tidy(self, expression: sp.Expr) -> sp.Expr:
        """An `expression` that was made from the forms, such as a derivative, with its terms gathered."""
        values = self._statement.algebra.solved[0].piece.values
        if any(symbol.name not in values for symbol in expression.free_symbols):
            raise ValueError(f"tidy takes an expression in the forms' own symbols: {', '.join(values)}")
        return tidied(expression, self._statement.times, values)

    def latex(self, form: str | sp.Basic, names: Names = None) -> str:
        """One formula as LaTeX, on one line and with no dollars.

        Parameters
        ----------
        form
            A key, or any expression in the forms' symbols, such as `forms["holding"] * Symbol("cycle")`.
        names
            Other names for some symbols, as a paper has them: {"order_cost": "A", "stockout": "t2"}.
        """
        if isinstance(form, str):
            form = self[form]
        return self._printer(names).doprint(form)

    def to_latex(self, keys: Keys = None, names: Names = None) -> str:
        """The forms as numbered equations, with their notes. A document needs the package amsmath.

        Parameters
        ----------
        keys
            The forms to show: by default, all that are not 0. Or expressions of your own in the same symbols,
            by name, as in {"HC": forms["holding"] * Symbol("cycle")}.
        names
            Other names for some symbols, as in `latex`.
        """
        printer = self._printer(names)
        blocks = [aligned(rows, "align", r"\notag \\") for rows in self._equation_rows(keys, printer)]
        sentences = [remark.typeset(printer, escape) for remark in self._remarks(keys)]
        return "\n".join([*blocks, *sentences]) + "\n"

    def to_markdown(self, keys: Keys = None, names: Names = None) -> str:
        """The same as `to_latex`, and with the same arguments, as a notebook shows it."""
        printer = self._printer(names)
        blocks = [aligned(rows, "aligned", r"\\") for rows in self._equation_rows(keys, printer)]
        sentences = [remark.typeset(printer, str) for remark in self._remarks(keys)]
        return "".join(f"$$\n{block}\n$$\n\n" for block in blocks) + " ".join(sentences)

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def __repr__(self) -> str:
        forms = [f"{name} = {form}" for name, form in self.items() if form != 0]
        equations = [f"{equation.lhs} = {equation.rhs}" for equation in self.equations.values()]
        return "\n".join([*forms, *equations, *self.notes])

    def _printer(self, names: Names) -> FormPrinter:
        return FormPrinter(notation(self._request.inputs, names), self.small)

    def _equation_rows(self, keys: Keys, printer: FormPrinter) -> Iterator[list[str]]:
        """The rows of each equation, aligned at an &."""
        for name, form in self._shown(keys).items():
            if isinstance(keys, Mapping):
                lines = printer.lines(form, PAGE_WIDTH - 2 * len(name))
                yield _rows(f"{symbol_latex(name)} &=", lines)
            else:
                for lines in self._right_sides(name, printer):
                    yield _rows(f"{_label(name, printer)} &=", lines)
        for equation in self.equations.values():
            left, right = (printer.lines(side, PAGE_WIDTH - 2) for side in equation.args)
            yield _rows("&", left) + _rows("&=", right)

    def _right_sides(self, name: str, printer: FormPrinter) -> Iterator[list[str]]:
        """The lines of a form. The stock has one for each span of time, and a total names its parts."""
        form, width = self[name], PAGE_WIDTH - len(name)
        if name == "stock":
            for span in self._statement.spans:
                during = rf"\text{{for }} {printer.doprint(span.low)} \le t \le {printer.doprint(span.high)}"
                yield [*printer.lines(span.stock, width), during]
        elif name == "cost":
            parts = [_label(part, printer) for part, form in self._statement.parts.items() if form != 0]
            starts = range(0, len(parts), PARTS_ON_A_LINE)
            first, *others = (" + ".join(parts[k : k + PARTS_ON_A_LINE]) for k in starts)
            yield [first, *(f"+ {line}" for line in others)]
        elif name == "profit":
            yield [r"\text{revenue} - \text{cost}"]
        else:
            yield printer.lines(form, width)

    def _divisors(self, forms: Iterable[sp.Expr]) -> tuple[sp.Expr, ...]:
        halves = [side for equation in self.equations.values() for side in equation.args]
        return divisors_in([*forms, *halves], self._statement.algebra.case.values, self._request.inputs)

    def _shown(self, keys: Keys) -> dict[str, sp.Expr]:
        if keys is None:
            return {name: form for name, form in self.items() if form != 0}
        if isinstance(keys, Mapping):
            return {name: sp.sympify(form, strict=True) for name, form in keys.items()}
        if isinstance(keys, str):
            keys = [keys]
        return {name: self[name] for name in keys}

    def _remarks(self, keys: Keys) -> Iterator[Remark]:
        shown = self._shown(keys).values()
        if self.small:
            small = [sp.Symbol(name) for name in self.small]
            yield listing(f"Terms beyond order {self.order} in ", small, " are left out.")
        if self.equations:
            times = [sp.Symbol(name) for name in self.equations]
            if len(times) == 1:
                yield listing("The last equation fixes ", times, ".")
            else:
                yield listing(f"The last {len(times)} equations fix ", times, ".")
        if self.conditions:
            yield listing("The forms are for the case in which ", self.conditions, ".")
        if divisors := self._divisors(shown):
            yield listing("The forms divide by ", divisors, ". Where a divisor is 0, other forms hold.")
        if self.causes and any(Calculator(form).depth for form in [*shown, *self.equations.values()]):
            rates = together(self.causes)
            yield Remark(f"An integral stays, since it has no quick closed form with this {rates}.")


def _piecewise(statement: Statement) -> sp.Expr:
    *earlier, last = statement.spans
    if not earlier:
        return last.stock
    cases = [(span.stock, t < span.high) for span in earlier]
    return sp.Piecewise(*cases, (last.stock, True), evaluate=False)


def _rows(start: str, lines: list[str]) -> list[str]:
    first, *others = lines
    return [f"{start} {first}", *(rf"&\quad {line}" for line in others)]


def _label(name: str, printer: FormPrinter) -> str:
    if name == "stock":
        return f"{printer.symbols[name]}(t)"
    if name == "quantity":
        return printer.symbols[name]
    return rf"\text{{{escape(name.replace('_', ' '))}}}"
