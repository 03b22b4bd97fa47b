"""What a cell's code sets and reads. We learn that from its syntax, and run none of it."""

import ast
import re
import textwrap
from collections.abc import Iterator

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
TYPES = r"(float|int|str|bool|list|tuple|set|dict)\b.*"
"""What may follow the colon of a parameter that has a type and no default."""


def parse(code: str) -> ast.Module:
    """A cell's syntax tree, in which a line for IPython, such as `%matplotlib inline`, is `None`."""
    try:
        return ast.parse(code)
    except SyntaxError:
        return ast.parse(re.sub(r"(?m)^([ \t]*(?:\w+ *= *)?)[%!].*", r"\1None", code))


def statements(code: str) -> list[ast.stmt]:
    """A cell's statements, or none if it is not Python. IPython takes a cell that is indented as a whole."""
    try:
        return parse(textwrap.dedent(code)).body
    except SyntaxError:
        return []


def names_set(node: ast.AST) -> Iterator[str]:
    """The variables that `node` assigns in its own scope, once for each assignment."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif isinstance(node, ast.AnnAssign) and node.value is None:
        return
    elif not isinstance(node, SCOPES + COMPREHENSIONS):
        for child in ast.iter_child_nodes(node):
            yield from names_set(child)


def names_defined(statement: ast.stmt) -> set[str]:
    """The variables that `statement` assigns, or the function or class that it defines."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    return set(names_set(statement))


def names_read(node: ast.AST) -> set[str]:
    """The names that `node` takes from outside itself, also within the functions that it defines."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        return {node.id}
    read = set()
    for child in ast.iter_child_nodes(node):
        read |= names_read(child)
    if isinstance(node, ast.AugAssign):
        read.update(names_set(node.target))
    elif isinstance(node, COMPREHENSIONS):
        for loop in node.generators:
            read -= set(names_set(loop.target)) - names_read(loop.iter)
    elif isinstance(node, ast.FunctionDef | ast.Lambda):
        local = {argument.arg for argument in ast.walk(node.args) if isinstance(argument, ast.arg)}
        for child in ast.iter_child_nodes(node):
            local.update(names_set(child))
        read -= local - names_read(node.args)
    return read


def idle_line(cell: list[ast.stmt]) -> str:
    """Why a line of a parameters cell sets nothing, although it seems meant to; empty if none does."""
    assigned = {name for statement in cell for name in names_set(statement)}
    for statement in cell:
        match statement:
            case ast.AnnAssign(ast.Name(name), annotation, None):
                idle = not re.fullmatch(TYPES, ast.unparse(annotation))
            case ast.Expr(ast.Compare(ast.Name(name))):
                idle = True
            case ast.Expr(ast.BinOp(ast.Name(name)) | ast.Tuple([ast.Name(name), *_])):
                idle = name not in assigned  # or else the cell shows something
            case _:
                idle = False
        if idle:
            return f"`{ast.unparse(statement)}` sets nothing; write `{name} = ` and then the value"
    return ""
