"""A notebook's parameters cell: its defaults, and the same cell with other values.

papermill adds a cell of new values after this one. What the cell computed from the old values would then be
stale, and a reader's later edit would be undone. So we write each value in the place of its default.
"""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from fuzzyinv.cell_code import idle_line, names_defined, names_read, names_set, parse, statements

Assignment = ast.Assign | ast.AnnAssign


class ParametersCell:
    """The `code` of the parameters cell in the file called `notebook`."""

    def __init__(self, code: str, notebook: str) -> None:
        self.code = code
        self.where = f"the parameters cell of {notebook}"
        try:
            body = parse(code).body
        except SyntaxError as error:
            raise ValueError(f"{self.where} is not Python: {error.msg}, in line {error.lineno}") from None
        if idle := idle_line(body):
            raise ValueError(f"in {self.where}, {idle}")
        self.times_set = Counter(name for statement in body for name in names_set(statement))
        self.lines: dict[str, Assignment] = {}  # those that set one name each
        for statement in body:
            match statement:
                case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
                    self.lines[name] = statement

    def defaults(self) -> dict[str, object]:
        """Each name that the cell sets, with its value if that is a literal, and otherwise None."""
        found: dict[str, object] = dict.fromkeys([*self.lines, *self.times_set])
        for name, line in self.lines.items():
            with suppress(ValueError, TypeError):
                found[name] = ast.literal_eval(line.value or "None")
        return found

    def values_as_code(self) -> dict[str, str]:
        """The right-hand side of each line."""
        return {name: _portable(line.value) for name, line in self.lines.items() if line.value}

    def with_values(self, values: Mapping[str, str]) -> str:
        """The cell's code with these `values`, which are code too. A name that it lacks gets a new line."""
        for name in values:
            if self.times_set[name] > 1 or (self.times_set[name] and name not in self.lines):
                raise ValueError(
                    f"{self.where} must set {name} once, as `{name} = …` on a line of its own, to take "
                    "another value; move the rest into the next cell"
                )
        lines = self.code.encode().splitlines(keepends=True)  # the syntax tree counts columns in bytes
        replaced = [name for name in self.lines if name in values]
        for name in reversed(replaced):  # from the end, so that the others keep their places
            old = self.lines[name]
            first, last = old.lineno - 1, (old.end_lineno or old.lineno) - 1
            new = f"{name} = {values[name]}".encode()
            lines[first : last + 1] = [
                lines[first][: old.col_offset] + new + lines[last][old.end_col_offset :]
            ]
        added = [f"{name} = {code}" for name, code in values.items() if name not in replaced]
        return "\n".join([b"".join(lines).decode().rstrip(), *added]).lstrip("\n")


class _SpellInfinity(ast.NodeTransformer):
    """Writes infinity so that it needs no import."""

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id == "inf":
            return ast.Call(ast.Name("float"), [ast.Constant("inf")], [])
        return node


def _portable(value: ast.AST) -> str:
    return ast.unparse(_SpellInfinity().visit(value))


def as_code(value: object) -> str:
    """The Python that gives `value`, which is made of numbers, text and collections."""
    return _portable(ast.parse(repr(value), mode="eval"))


@dataclass(frozen=True)
class LaterStatement:
    """A statement below the parameters: its first line, and the names that it reads and defines."""

    line: str
    reads: set[str]
    defines: set[str]
    is_definition: bool  # a function reads its names only when it is called


def steps_of(cells: Sequence[str]) -> list[LaterStatement]:
    """The statements of these cells, in order."""
    return [_step(part) for code in cells for statement in statements(code) for part in _parts(statement)]


def _parts(statement: ast.stmt) -> Iterator[ast.stmt]:
    """The statements of a block, one by one. One that fills a gap, as `if a is None:`, stays whole."""
    match statement:
        case ast.With(items, body):
            inner = [*(ast.Expr(item.context_expr) for item in items), *body]
        case ast.If(test, body, otherwise) if not names_read(test) & names_defined(statement):
            inner = [ast.Expr(test), *body, *otherwise]
        case _:
            yield statement
            return
    for child in inner:
        yield from _parts(child)


def _step(statement: ast.stmt) -> LaterStatement:
    reads = names_read(statement)
    defines = names_defined(statement)
    if isinstance(statement, ast.For):
        reads -= set(names_set(statement.target)) - names_read(statement.iter)
    elif isinstance(statement, ast.Import | ast.ImportFrom):
        defines = {alias.asname or alias.name for alias in statement.names}
    is_definition = isinstance(statement, ast.FunctionDef | ast.ClassDef)
    return LaterStatement(ast.unparse(statement).splitlines()[0], reads, defines, is_definition)


def overriding_line(name: str, steps: Sequence[LaterStatement]) -> str:
    """A later line that gives the parameter `name` another value, on which the saved results then rest.

    It is empty if there is none. A notebook may well convert a parameter, or go on to try other values.
    """
    readers = {name, "globals"}  # the ways to read the parameter, which include the functions that do
    used = False
    culprit = ""
    overridden: set[str] = set()  # the names that hold, or come from, the other value
    for step in steps:
        reads_it = bool(step.reads & readers)
        if step.reads & overridden:
            if "output_dir" in step.reads:
                return culprit
            overridden |= step.defines
        if step.is_definition and reads_it:
            readers |= step.defines
        elif reads_it:
            used = True
        elif name in step.defines:
            if not used:
                return step.line
            culprit = step.line
            overridden |= readers - {"globals"}
    return ""
