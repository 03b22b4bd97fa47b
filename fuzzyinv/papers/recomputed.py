"""A table as one method computes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import AllRows, RowFunction
from fuzzyinv.referee.rows import by_rows, table

MOST_LISTED = 6  # a longer list of rows is not read; the CSV file has the note on each


@dataclass(frozen=True, eq=False)
class Recomputed:
    """The numbers of a table by one method, and what a reader must know of them."""

    values: pd.DataFrame  # labelled as the printed values are; `reason_for` says why a cell is blank
    remarks: list[str] = field(default_factory=list)  # sentences on the whole table
    notes: dict[str, list[str]] = field(default_factory=dict)  # for each clause, the rows of which it is true

    def note_on(self, row: str) -> str:
        """What a reader must know of one row."""
        return " ".join(f"In this row, {clause}." for clause, rows in self.notes.items() if row in rows)

    def sentences(self, label: Callable[[str], str]) -> list[str]:
        """The remarks, and each note once with all its rows, which `label` makes readable."""
        every = [label(row) for row in self.values.index]
        sentences = list(self.remarks)
        for clause, rows in self.notes.items():
            sentences.append(f"In {rows_in_words([label(row) for row in rows], every)}, {clause}.")
        return sentences


def rows_in_words(rows: Sequence[str], every: Sequence[str], all_of: str = "every") -> str:
    """Some `rows` of a table that has `every` row, in few enough words to read."""
    others = [row for row in every if row not in rows]
    if len(rows) == 1:
        return f"the row {rows[0]}"
    if not others:
        return f"{all_of} row"
    if len(rows) <= MOST_LISTED:
        return f"the rows {'; '.join(rows)}"
    if len(others) <= MOST_LISTED:
        return f"{all_of} row but {'; '.join(others)}"
    return f"{len(rows)} of the {len(every)} rows, the first of them {rows[0]}"


def by_function(compute: RowFunction | AllRows, cells: pd.DataFrame, inputs: Inputs) -> Recomputed:
    """The table whose printed values are `cells`, by a function of each row or of all at once."""
    if not isinstance(compute, AllRows):
        return Recomputed(by_rows(lambda row: compute(row, inputs), cells))
    printed_columns = list(cells["column"].unique())
    try:
        rows = compute.function(inputs)
    except (ValueError, ArithmeticError) as reason:
        return Recomputed(table({}, printed_columns, reason))
    filled = [values for values in rows.values() if not isinstance(values, str)]
    columns = list(dict.fromkeys(column for values in filled for column in values))
    columns += [column for column in printed_columns if column not in columns]
    return Recomputed(table(rows, columns))
