"""A printed table, in whichever form it comes, as one row for each value."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from fuzzyinv.referee.pasted.cells import (
    EXAMPLE_COLUMNS,
    HEADER_ADVICE,
    header_error,
)
from fuzzyinv.referee.pasted.formats import read_pasted
from fuzzyinv.referee.pasted.row_groups import full_rows
from fuzzyinv.referee.printed_number import is_blank, read_printed
from fuzzyinv.referee.rows import places
from fuzzyinv.referee.wide import from_wide, with_index_as_labels

Printed: TypeAlias = str | pd.DataFrame | Mapping[Any, Any]
"""A printed table: pasted text, or a frame of text, or a mapping that makes such a frame."""

LONG = ["row", "column", "printed"]


def printed_cells(
    printed: Printed,
    labels: int | None = None,
    *,
    inputs: Collection[str] | None = None,
    columns: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read a printed table into one row for each value, which stays text so that it keeps its digits.

    Parameters
    ----------
    printed
        Pasted text, a wide DataFrame of text, or a long one with the columns `row`, `column` and `printed`.
    labels
        How many leading columns of a wide table name its rows. They are joined by spaces; with 0 the rows
        are numbered. By default it is the first column, and the next ones if they hold words, or steps
        such as +20%. A single row that starts under a starred heading, such as Q*, has no label.
    inputs
        The names of the model's inputs, if they are known. Leading columns with these headings are labels
        too, and a single row under any other symbol has no label.
    columns
        A heading for every column of a wide table, the labels' too. They replace all the lines of its header.

    Returns
    -------
    DataFrame
        The columns `row`, `column` and `printed`. A cell with no value is left out: `attrs["blanks"]`
        lists those. `attrs["headings"]` has the headings of the labels, and `attrs["reading"]` says what
        was skipped.

    Examples
    --------
    >>> printed_cells('''
    ... input  change  T     cost
    ... K      +20%    0.55  1,095.4
    ...        -20%    –     894.4
    ... ''').to_numpy().tolist()
    [['K +20%', 'T', '0.55'], ['K +20%', 'cost', '1,095.4'], ['K -20%', 'cost', '894.4']]
    """
    if columns is not None:
        if isinstance(columns, str) or not all(isinstance(name, str) for name in columns):
            raise header_error(f"columns is {columns!r}, and must be a list of headings")
        columns = list(columns)
    skipped: list[str] = []
    if isinstance(printed, str):
        pasted = read_pasted(printed, columns)
        rows = full_rows(pasted.headings, pasted.rows, labels, inputs or ())
        frame = pd.DataFrame(rows, columns=pasted.headings, dtype=object)
        skipped = pasted.skipped
    else:
        frame = _renamed(pd.DataFrame(printed), columns)
    if frame.empty:
        raise ValueError("the printed table has no values")

    if _is_long(frame):
        if missing := [name for name in LONG if name not in frame]:
            raise ValueError(
                f"the printed table needs the columns row, column and printed; it lacks {missing[0]}"
            )
        cells = frame
    else:
        cells = from_wide(frame, labels, inputs, skipped)
    blank = cells["printed"].map(is_blank)
    cells.attrs["blanks"] = places(cells[blank])
    cells = cells[~blank].reset_index(drop=True)
    if cells.empty:
        raise ValueError("the printed table has no values")
    for row, column, text in cells[LONG].to_numpy():
        read_printed(text, f"row {row}, column {column}")
    _refuse_unclear_commas(cells)
    return cells


def columns_advice(cells: pd.DataFrame) -> str:
    """How to give other headings to the table that `printed_cells` read, as a sentence without its stop."""
    return HEADER_ADVICE.format(cells.attrs.get("header", EXAMPLE_COLUMNS))


def printed_values(
    printed: Printed, labels: int | None = None, *, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """Read a printed table as numbers, to see how it was read or to check it against itself.

    Parameters
    ----------
    printed, labels, columns
        The table, how many leading columns name its rows, and other headings, as in `printed_cells`.

    Returns
    -------
    DataFrame
        The numbers, in the table's own rows and columns.
    """
    cells = printed_cells(printed, labels, columns=columns)
    cells["value"] = [read_printed(text)[0] for text in cells["printed"]]
    values = cells.pivot(index="row", columns="column", values="value")
    order = cells.attrs.get("columns", cells["column"].unique())
    return values.reindex(index=cells["row"].unique(), columns=order).rename_axis(index=None, columns=None)


def _is_long(frame: pd.DataFrame) -> bool:
    return "printed" in frame or {"row", "column"} <= set(frame)


def _renamed(frame: pd.DataFrame, columns: list[str] | None) -> pd.DataFrame:
    """A wide frame under the headings `columns`, if there are any."""
    if columns is None:
        return frame
    if _is_long(frame):
        raise ValueError("columns= replaces the header of a wide table, and this is a long one")
    frame = with_index_as_labels(frame)
    if len(columns) != len(frame.columns):
        cause = f"columns has {len(columns)} headings, and the table has {len(frame.columns)} columns"
        raise header_error(cause, list(map(str, frame.columns)))
    return frame.set_axis(columns, axis="columns")


def _refuse_unclear_commas(cells: pd.DataFrame) -> None:
    """Refuse 1,234 unless the table shows that its commas part thousands, and are no decimal commas."""
    texts = [*map(str, cells["row"]), *cells["printed"]]
    if any(re.search(r"[.·]\d|\d\.\W*$|,\d+,\d", text) for text in texts):
        return
    for row, column, text in cells[LONG].to_numpy():
        if "," in text:
            raise ValueError(
                f"row {row}, column {column} is {text!r}, and the table has no decimal point, so we cannot "
                f"tell what its comma means; write {text.replace(',', '')} or {text.replace(',', '.')}"
            )
