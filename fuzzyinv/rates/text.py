"""Turns a rate that is written as text into a method.

The text never reaches Python's parser. Ours reads it into a tree, and the method is assembled from that tree,
out of numbers, reads of the model's fields, arithmetic and the few functions below. So it is as fast as one
written by hand, and can do nothing but calculate.
"""

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from types import CodeType, FunctionType
from typing import NamedTuple

from fuzzyinv.rates.text_parser import (
    CYCLE_TIMES,
    Named,
    Numeral,
    RateTextError,
    Tree,
    names_in_tree,
    parse,
)

NAMED_COSTS = ("other_cost_rates", "other_order_costs")  # the rates that give a dict

SIGNS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div}
ORDERINGS = {"<": ast.Lt, "<=": ast.LtE, ">": ast.Gt, ">=": ast.GtE, "==": ast.Eq, "!=": ast.NotEq}
CALLS = {
    "^": math.pow,  # in floats: with whole numbers, 9 ** 9 ** 9 would take hours
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "min": min,
    "max": max,
    "ceil": math.ceil,
    "floor": math.floor,
    "sin": math.sin,
    "cos": math.cos,
}


class RateText(NamedTuple):
    """A rate as it was written, and as it was read.

    `trees` has one entry, under the rate's own name, or else one for each named cost. `inputs` are the
    symbols that the model must have as fields, in the order of the text.
    """

    written: str | dict[str, str]
    trees: dict[str, Tree]
    arguments: tuple[str, ...]
    inputs: tuple[str, ...]


def text_method(rate: str, written: object, arguments: Sequence[str]) -> Callable[..., object]:
    """The method `rate(self, *arguments)` that calculates what is `written`. Raises `RateTextError`.

    Examples
    --------
    >>> from types import SimpleNamespace
    >>> method = text_method("demand_rate", "a + b*t^2", ["t", "stock"])
    >>> method(SimpleNamespace(a=200, b=60), 0.5, 10.0)
    215.0
    >>> text_of(method).inputs
    ('a', 'b')
    """
    text = _read(rate, written, arguments)
    values = [_as_python(tree, arguments) for tree in text.trees.values()]
    if rate in NAMED_COSTS:
        body: ast.expr = ast.Dict([ast.Constant(name) for name in text.trees], values)
    else:
        (body,) = values
    method = _assemble(rate, ["self", *arguments], body)
    method.__doc__ = str(text.written)
    vars(method)["text"] = text
    return method


def text_of(method: object) -> RateText | None:
    """The text from which `text_method` made `method`, or None for any other method."""
    text = getattr(method, "text", None)
    if isinstance(text, RateText) and not hasattr(method, "__wrapped__"):  # a decorator may change its value
        return text
    return None


def is_polynomial_text(method: object) -> bool:
    """Whether `method` is a text that only adds and multiplies its arguments, and so takes arrays of them."""
    text = text_of(method)
    return text is not None and all(_is_polynomial(tree, text.arguments) for tree in text.trees.values())


def _is_polynomial(tree: Tree, arguments: Sequence[str]) -> bool:
    if isinstance(tree, Numeral | Named) or set(arguments).isdisjoint(names_in_tree(tree)):
        return True
    is_plain = tree.operator in ("+", "-", "*", "negative")
    return is_plain and all(_is_polynomial(operand, arguments) for operand in tree.operands)


def _read(rate: str, written: object, arguments: Sequence[str]) -> RateText:
    if rate in NAMED_COSTS:
        written = _named_texts(rate, written)
        trees = {name: parse(text, f"{rate}[{name!r}]", arguments) for name, text in written.items()}
    else:
        written = _one_text(rate, written)
        trees = {rate: parse(written, rate, arguments)}
    names = dict.fromkeys(name for tree in trees.values() for name in names_in_tree(tree))
    inputs = tuple(name for name in names if name not in (*arguments, *CYCLE_TIMES))
    return RateText(written, trees, tuple(arguments), inputs)


def _named_texts(rate: str, written: object) -> dict[str, str]:
    if not isinstance(written, Mapping) or not all(isinstance(name, str) for name in written):
        raise RateTextError(f'{rate} must give each cost a name, as in {{"freight": "…"}}; it is {written!r}')
    return {name: _one_text(f"{rate}[{name!r}]", text) for name, text in written.items()}


def _one_text(rate: str, written: object) -> str:
    """The text of a rate. A constant may be given as a number."""
    if not isinstance(written, str | int | float) or isinstance(written, bool):
        raise RateTextError(f'{rate} must be a method, or text such as "a + b*t"; it is {written!r}')
    if isinstance(written, float) and not math.isfinite(written):
        raise RateTextError(f"{rate} must be finite; it is {written}")
    return str(written)


def _as_python(tree: Tree, arguments: Sequence[str]) -> ast.expr:
    """Our tree as Python's."""
    if isinstance(tree, Numeral):
        return ast.Constant(float(tree.digits))
    if isinstance(tree, Named):
        if tree.name in arguments:
            return ast.Name(tree.name, ast.Load())
        return ast.Attribute(ast.Name("self", ast.Load()), tree.name, ast.Load())

    operands = []
    for operand in tree.operands:  # a comprehension would halve the depth to which a text can nest
        operands.append(_as_python(operand, arguments))
    if tree.operator in SIGNS:
        return ast.BinOp(operands[0], SIGNS[tree.operator](), operands[1])
    if tree.operator in ORDERINGS:
        return ast.Compare(operands[0], [ORDERINGS[tree.operator]()], [operands[1]])
    if tree.operator == "negative":
        return ast.UnaryOp(ast.USub(), operands[0])
    if tree.operator == "and":
        return ast.BoolOp(ast.And(), operands)
    if tree.operator == "if":
        value, condition, otherwise = operands
        return ast.IfExp(condition, value, otherwise)
    return ast.Call(ast.Name(tree.operator, ast.Load()), operands, [])


def _assemble(name: str, parameters: Sequence[str], body: ast.expr) -> FunctionType:
    """The function that returns `body`. It can see `CALLS`, and none of Python's built-in names."""
    signature = ast.arguments(
        posonlyargs=[],
        args=[ast.arg(parameter) for parameter in parameters],
        kwonlyargs=[],
        kw_defaults=[],
        defaults=[],
    )
    expression = ast.fix_missing_locations(ast.Expression(ast.Lambda(signature, body)))
    outer = compile(expression, f"<the text of {name}>", "eval")
    (code,) = (constant for constant in outer.co_consts if isinstance(constant, CodeType))
    return FunctionType(code.replace(co_name=name, co_qualname=name), {"__builtins__": {}, **CALLS})
