"""Names and numbers as a referee's sentences have them."""

from collections.abc import Iterable, Mapping
from typing import Any

from fuzzyinv.numerics.values import is_number


def listed(names: Iterable[str]) -> str:
    """Names as in "T, Q and TC"."""
    *first, last = list(names) or [""]
    if not first:
        return last
    return f"{', '.join(first)} and {last}"


def with_values(values: Mapping[str, Any]) -> str:
    """Named values as in "T = 0.352, mode = sea"."""
    texts = {name: f"{value:.5g}" if is_number(value) else value for name, value in values.items()}
    return ", ".join(f"{name} = {text}" for name, text in texts.items())


def percent(share: float) -> str:
    """A loss as a percentage. A tiny one is within the error of a search."""
    if share < 0.0001:
        return "less than 0.01%"
    if share < 1:
        return f"{share:.2%}"
    return f"{share:.1%}"


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 row", "3 rows"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"
