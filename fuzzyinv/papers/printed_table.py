"""What a paper prints in one table, read from a paste or from a file."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from fuzzyinv.papers.table import Table
from fuzzyinv.referee.printed import LONG, columns_advice, printed_cells


@dataclass(frozen=True, eq=False)
class PrintedTable:
    """The printed values of a table, and how they were read."""

    cells: pd.DataFrame  # a line for each value, as text: its row, its column, what is printed, and a note
    headings: list[str] = field(default_factory=list)  # of the rows' labels
    reading: str = ""  # what was skipped or taken for a label, in words
    advice: str = ""  # how to give it other headings


def read_table(source: str, declared: Table, inputs: Collection[str] | None) -> PrintedTable:
    """The printed values of the table `source`, whose model, if it has one, has these `inputs`."""
    if isinstance(declared.printed, Path):
        return _from_file(declared.printed, source)
    try:
        cells = printed_cells(
            declared.printed, declared.label_columns, inputs=inputs, columns=declared.columns
        )
    except ValueError as error:
        message = str(error).replace("labels=", "label_columns=")
        raise ValueError(f"{source}: {message}") from None
    return PrintedTable(
        _as_text(cells),
        headings=cells.attrs.get("headings", []),
        reading=cells.attrs.get("reading", ""),
        advice=columns_advice(cells),
    )


def _from_file(path: Path, source: str) -> PrintedTable:
    stored = pd.read_csv(path, dtype=str, keep_default_na=False)
    if not {"source", *LONG} <= set(stored):
        raise ValueError(
            f"{path.name} needs the columns source, row, column and printed. "
            "For a table in its printed shape, give the file's text"
        )
    cells = stored[stored["source"] == source]
    if cells.empty:
        raise ValueError(f"{path.name} has no line whose source is {source}")
    return PrintedTable(_as_text(cells))


def _as_text(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.reindex(columns=[*LONG, "note"]).astype(object).fillna("").map(str)
