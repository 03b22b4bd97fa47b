"""Telling a user how their table was understood."""

from collections.abc import Iterable


class Notes:
    """What a run says: the `columns` that it used, what it `changed`, and `warnings` of what may be wrong."""

    def __init__(self) -> None:
        self.columns: list[str] = []
        self.changed: list[str] = []
        self.warnings: list[str] = []


def listed(texts: Iterable[str]) -> str:
    """`texts` in quotes and with commas, or the word none."""
    return ", ".join(map(repr, texts)) or "none"


def counted(number: int, noun: str) -> str:
    """A `number` with its `noun`: 1 row, or 1,200 rows."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
