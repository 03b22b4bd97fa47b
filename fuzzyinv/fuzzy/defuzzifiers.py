"""The defuzzifiers that have a name. To add one, give it an entry in `DEFUZZIFIERS`.

`FuzzyModel`, the command line and the labels of a printed table all take their names from here.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from fuzzyinv.fuzzy.cuts import Cuts


class Defuzzifier(NamedTuple):
    """A way to reduce a fuzzy number to one crisp number."""

    function: Callable[[Cuts], float]
    spellings: tuple[str, ...]  # what papers call it, beside its name
    linear: bool  # whether that of a sum is the sum of theirs, so that a fuzzy price can be defuzzified first


DEFUZZIFIERS = {
    "graded_mean": Defuzzifier(
        function=Cuts.graded_mean,
        spellings=(
            "graded mean integration",
            "graded mean representation",
            "graded mean integration representation",
            "GMI",
            "GMIM",
            "GMIR",
            "GMIRM",
        ),
        linear=True,
    ),
    "signed_distance": Defuzzifier(
        function=Cuts.signed_distance,
        spellings=("SDM",),
        linear=True,
    ),
    "centroid": Defuzzifier(
        function=Cuts.centroid,
        spellings=(
            "centre of gravity",
            "center of gravity",
            "centre of area",
            "center of area",
            "COG",
            "COA",
        ),
        linear=False,
    ),
}


def spelling_pattern(name: str) -> str:
    """A regular expression for each way to write one of `DEFUZZIFIERS`. Initials must be in capitals."""
    patterns = []
    for spelling in sorted([name, *DEFUZZIFIERS[name].spellings], key=len, reverse=True):
        if spelling.isupper():
            patterns.append(f"(?-i:{re.escape(spelling)})")
        else:
            words = map(re.escape, re.split("[ _]", spelling))
            patterns.append(f"(?i:{'[ _-]?'.join(words)})")
    return "|".join(patterns)


def find_defuzzifier(spelling: object) -> Defuzzifier:
    """The defuzzifier that has this name, or this other spelling.

    >>> find_defuzzifier("Centre of gravity") is DEFUZZIFIERS["centroid"]
    True
    """
    if isinstance(spelling, str):
        for name, defuzzifier in DEFUZZIFIERS.items():
            if spelling == name or re.fullmatch(spelling_pattern(name), spelling):
                return defuzzifier
    raise ValueError(f"the defuzzifier is {spelling!r}; it must be one of {', '.join(DEFUZZIFIERS)}")


def check_defuzzifier(method: object) -> None:
    """Refuse what is neither a function nor the name of a defuzzifier."""
    if not callable(method):
        find_defuzzifier(method)
