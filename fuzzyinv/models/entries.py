"""Entries that a user's function only reports, although their names say that the search should obey them."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

LIKENESS = 0.85  # "proft" is 0.91 like what was meant; "constant" is 0.84 like "constraints"
CONSTRAINTS = ("constraints", "subjectto", "restrictions")
NO_OBJECTIVE = ("margin", "unit", "ratio", "share", "percent")  # as in "profit_margin"
NO_PLAIN_NUMBER = (list, tuple, dict, np.ndarray, bool, np.bool_)  # as a limit may be written
LISTS_OF_LIMITS = re.compile(
    r"st|suchthat|g|cons?|constr|conds?|conditions?|ineq\w*|limits?|bounds?|require\w*|feasib\w*|slacks?"
    r"|capacity|budget"
)


def check_entries(entries: Mapping[str, object], names: Iterable[str], obeyed: tuple[str, ...]) -> None:
    """Refuse any of `names` that seems meant as "profit" or "constraints". Of those, `obeyed` are given."""
    for name in names:
        meant = _meant(name, isinstance(entries[name], NO_PLAIN_NUMBER), obeyed)
        if meant:
            raise ValueError(
                f'{name!r} would only be reported. For the search to obey it, name it "{meant}"; '
                f"to report it, return Policy(…, others={{{name!r}: …}})"
            )


@lru_cache(maxsize=1024)
def _meant(name: str, is_list: bool, obeyed: tuple[str, ...]) -> str:
    word = re.sub(r"[\W\d_]", "", str(name).lower())
    if _resembles(word, CONSTRAINTS):
        return "constraints"
    is_a_limit = "constraint" in word or (is_list and LISTS_OF_LIMITS.fullmatch(word))
    if "constraints" not in obeyed and is_a_limit:
        return "constraints"
    is_a_profit = "profit" in word and not any(other in word for other in NO_OBJECTIVE)
    if "profit" not in obeyed and (is_a_profit or _resembles(word, ["profit"])):
        return "profit"
    return ""


def _resembles(word: str, others: Iterable[str]) -> bool:
    return bool(difflib.get_close_matches(word, others, 1, LIKENESS))
