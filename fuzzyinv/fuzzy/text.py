"""The one reader of a fuzzy number that is written as text."""

from fuzzyinv.fuzzy.number import Polygon, simplest
from fuzzyinv.fuzzy.outline import even_levels


def parse_fuzzy(text: str, name: str = "the text") -> Polygon:
    """Read `200~400~600`, or more vertices. An error says that it is about `name`.

    A vertex may have its membership after `@`. One that has none keeps the level of the default polygon.

    >>> parse_fuzzy("1~2@0.3~3~4@0.3~5")
    Polygon(1, 2, 3, 4, 5, levels=(0, 0.3, 1, 0.3, 0))
    """
    try:
        parts = [part.partition("@") for part in text.split("~")]
        vertices = [_number("a vertex", vertex) for vertex, _, _ in parts]
        levels = list(even_levels(len(parts)))
        for place, (_, marked, level) in enumerate(parts):
            if marked:
                levels[place] = _number("a level", level)
        return simplest(vertices, levels)
    except ValueError as error:
        raise ValueError(f"{name} is {text!r}: {error}") from None


def _number(what: str, text: str) -> float:
    try:
        if "_" not in text:
            return float(text)
    except ValueError:
        pass
    hint = " with a decimal point, not a comma" if "," in text else ""
    raise ValueError(f"{what} is {text!r}; it must be one number{hint}")
