"""A notebook's parameter from the text of a cell or a `-p`. Its default says what kind of value is meant."""

import ast
import math
import re
from contextlib import suppress

from fuzzyinv.fuzzy.parsing import parse_fuzzy

YES, NO = r"(?i)true|yes|y|on|1", r"(?i)false|no|n|off|0"
WORDS = {"inf": math.inf, "true": True, "false": False, "none": None, "null": None}
BRACKETS = ("[", "(", "{")
FUZZY = r"[-+\d.e@ ]+(~[-+\d.e@ ]+)+"
PYTHON = r"""(?is)[\[({'"].*|true|false|none"""
PLAIN_NUMBER = r"(?!0\d+$)-?([Ii]nf|\d+|(\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]\d+|[1-9]e\d\d?)"
"""What is surely a number. `00123` is a code, as nobody writes a number so."""
AMBIGUOUS = (
    r"(?i)yes|y|on|no|n|off"
    r"|(?!0\d+$)[-+]?(nan|inf(inity)?|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\d[\d.]*,[\d.,]+)"
)
"""What else may be a switch or a number, and may as well be text: `no`, `12E3`, `+49` and `0,5`."""


def takes_number(default: object) -> bool:
    """Whether this default is a number, or a fuzzy one such as `"200~400~600"`."""
    return type(default) in (int, float) or bool(re.fullmatch(FUZZY, str(default)))


def read_parameter(name: str, text: str, default: object) -> object:
    """What `text` means for a parameter with this `default`. Raises if it has no meaning, or two."""
    if takes_number(default):
        return _number(name, text, whole=isinstance(default, int))
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        if not re.fullmatch(YES, text) and not re.fullmatch(NO, text):
            raise ValueError(f"{name} is {text!r}; it must be true or false, or yes or no")
        return bool(re.fullmatch(YES, text))
    if isinstance(default, list | tuple | set | dict):
        return _collection(name, text, default)
    return _by_spelling(name, text)


def _number(name: str, text: str, whole: bool) -> int | float | str:
    """A number, or a fuzzy one as text. With `whole`, 4.0 is the integer 4."""
    if "~" in text:
        parse_fuzzy(text, name)
        return text
    with suppress(ValueError):
        number = float(text)
        if re.fullmatch(r"[-+]?\d+", text):
            return int(text)
        if not re.search("(?i)nan|_", text):
            if whole and number.is_integer() and abs(number) < 2**53:  # beyond, a float has lost digits
                return int(number)
            return number
    raise ValueError(f"{name} is {text!r}; it must be a number, with a decimal point and not a comma")


def _collection(name: str, text: str, default: list | tuple | set | dict) -> object:
    """A collection of the same type as `default`. A list and a tuple stand for each other, and for a set."""
    kind = type(default)
    accepted = (dict,) if kind is dict else (list, tuple, kind)
    with suppress(TypeError):  # a set of lists
        if text.startswith(BRACKETS) and isinstance(value := _literal(name, text), accepted):
            return kind(value)
    raise ValueError(f"{name} is {text!r}; it must be a {kind.__name__}, written like {default!r}")


def _by_spelling(name: str, text: str) -> object:
    """A value whose default, such as None, does not tell its kind."""
    if re.fullmatch(PYTHON, text):
        return _literal(name, text)
    if re.fullmatch(PLAIN_NUMBER, text):
        return _number(name, text, whole=False)
    if re.fullmatch(AMBIGUOUS, text):
        raise ValueError(
            f"{name} is {text!r}, and its default does not say whether that is text; write '{text}' "
            "with the quotes, or a plain number, True or False"
        )
    return text


class _Words(ast.NodeTransformer):
    """Makes constants of `inf`, and of true, false and null as other languages spell them."""

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(WORDS[node.id.lower()]) if node.id.lower() in WORDS else node


def _literal(name: str, text: str) -> object:
    try:
        return ast.literal_eval(_Words().visit(ast.parse(text, mode="eval")))
    except (ValueError, SyntaxError, TypeError):
        raise ValueError(f"{name} is {text!r}; write it as in Python, with quotes around any text") from None
