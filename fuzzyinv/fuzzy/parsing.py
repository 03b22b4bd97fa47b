"""The one reader of numbers, crisp or fuzzy, that are written as text."""

from typing import Any

from fuzzyinv.fuzzy.number import Polygon, simplest
from fuzzyinv.fuzzy.outline import even_levels
from fuzzyinv.numerics.values import is_number


def parse_fuzzy(text: str, name: str = "the text") -> Polygon:
    """Read `200~400~600`, or more vertices. An error says that it is about `name`.

    A vertex may have its membership after `@`. One that has none keeps the level of the default polygon.

    >>> parse_fuzzy("1~2@0.3~3~4@0.3~5")
    Polygon(1, 2, 3, 4, 5, levels=(0, 0.3, 1, 0.3, 0))
    """
    try:
        parts = [part.partition("@") for part in text.split("~")]
        vertices = [read_number("a vertex", vertex) for vertex, _, _ in parts]
        levels = list(even_levels(len(parts)))
        for place, (_, marked, level) in enumerate(parts):
            if marked:
                levels[place] = read_number("a level", level)
        return simplest(vertices, levels)
    except ValueError as error:
        raise ValueError(f"{name} is {text!r}: {error}") from None


def read_number(name: str, value: Any, hint: str = "") -> float:
    """A number, or text that spells one. The error is about `name`, and may end with a `hint`."""
    try:
        if is_number(value) or (isinstance(value, str) and "_" not in value):
            return float(value)
    except (ValueError, OverflowError):
        if "," in str(value) and "[" not in str(value):
            hint = " with a decimal point, not a comma"
    raise ValueError(f"{name} is {value!r}; it must be one number{hint}")
