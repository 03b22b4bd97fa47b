"""The cause that a column is in another unit than the formula."""

import math
from collections.abc import Iterator
from itertools import chain

from fuzzyinv.referee.causes.evidence import (
    CHANCE,
    LEFT_OVER,
    WINDOW,
    Cause,
    Cell,
    Rows,
    chance_of,
)
from fuzzyinv.referee.printed_number import agrees
from fuzzyinv.referee.words import counted

UNITS = (365, 360, 52, 30, 24, 12, 7, 100, 1000, 100_000)  # days in a year, and so on; per cent; thousands


def other_units(rows: Rows) -> Iterator[Cause]:
    """A cause for each column that follows once it is converted, as a cycle in days does from years."""
    columns: dict[str, list[Cell]] = {}
    for cell in chain.from_iterable(rows.values()):
        if math.isfinite(cell.computed):
            columns.setdefault(cell.column, []).append(cell)
    factors: dict[str, float] = {f"multiplied by {factor:,}": factor for factor in UNITS}
    factors |= {f"divided by {factor:,}": 1 / factor for factor in UNITS}
    for column, cells in columns.items():
        off = [cell for cell in cells if cell.is_unexplained]
        for how, factor in factors.items():
            agreeing = [cell for cell in off if agrees(factor * cell.computed, cell.printed)]
            windows = [(cell, WINDOW * cell.unit) for cell in {one.printed: one for one in agreeing}.values()]
            is_most = len(agreeing) >= (1 - LEFT_OVER) * len(cells)
            if is_most and len(factors) * chance_of(windows, len(cells), {column: cells}) <= CHANCE:
                text = (
                    f"{counted(len(agreeing), 'value')} of {column} would follow if ours were {how}. "
                    "So that column is probably in another unit than the formula."
                )
                yield Cause(text, [cell.place for cell in agreeing], {}, in_other_unit=column)
                break
