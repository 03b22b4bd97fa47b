"""Telling a user how their table was understood."""

from collections.abc import Iterable


class Notes:
    """What a run says of its table.

    Attributes
    ----------
    columns
        What each column was used as.
    changed
        What was converted, added up or left out.
    warnings
        What looks odd, though the answer is right for what was written.
    questions
        What could change the answer, and only the user can settle. They are asked together.
    """

    def __init__(self) -> None:
        self.columns: list[str] = []
        self.changed: list[str] = []
        self.warnings: list[str] = []
        self.questions: list[str] = []

    def stop_if_unsure(self) -> None:
        """Refuse the table if there are any questions."""
        if self.questions:
            raise ValueError("\n".join(self.questions))


def listed(texts: Iterable[str]) -> str:
    """`texts` in quotes and with commas, or the word none."""
    return ", ".join(map(repr, texts)) or "none"


def counted(number: int, noun: str) -> str:
    """A `number` with its `noun`: 1 row, or 1,200 rows."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
