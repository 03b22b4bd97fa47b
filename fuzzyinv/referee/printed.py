"""A printed table, in whichever form it comes, as one row for each value."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, TypeAlias

import pandas as pd

from fuzzyinv.referee.labels import COUNTER
from fuzzyinv.referee.pasted import CHANGE, CHANGE_HEADING, SETTING_HEADING, split_cells
from fuzzyinv.referee.printed_number import DASHES, as_decimal, is_blank, read_printed
from fuzzyinv.referee.rows import find_name, places

Printed: TypeAlias = str | pd.DataFrame | Mapping[Any, Any]
"""A printed table: pasted text, or a frame of text, or a mapping that makes such a frame."""

LONG = ["row", "column", "printed"]
_REMARKS = re.compile("(?i)remark|comment|note|observation|status")


def printed_cells(
    printed: Printed, labels: int | None = None, *, inputs: Collection[str] = ()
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
    skipped: list[str] = []
    if isinstance(printed, str):
        (header, *rows), skipped = split_cells(printed)
        frame = pd.DataFrame(rows, columns=header, dtype=object)
    else:
        frame = pd.DataFrame(printed)
    if frame.empty:
        raise ValueError("the printed table has no values")
    if "printed" in frame or {"row", "column"} <= set(frame):
        if missing := [name for name in LONG if name not in frame]:
            raise ValueError(
                f"the printed table needs the columns row, column and printed; it lacks {missing[0]}"
            )
        cells = frame
    else:
        cells = _from_wide(frame, labels, inputs, skipped)
    blank = cells["printed"].map(is_blank)
    cells.attrs["blanks"] = places(cells[blank])
    cells = cells[~blank].reset_index(drop=True)
    if cells.empty:
        raise ValueError("the printed table has no values")
    for row, column, text in cells[LONG].to_numpy():
        read_printed(text, f"row {row}, column {column}")
    return cells


def printed_values(printed: Printed, labels: int | None = None) -> pd.DataFrame:
    """Read a printed table as numbers, to see how it was read or to check it against itself.

    Parameters
    ----------
    printed, labels
        The table, and how many leading columns name its rows, as in `printed_cells`.

    Returns
    -------
    DataFrame
        The numbers, in the table's own rows and columns.
    """
    cells = printed_cells(printed, labels)
    cells["value"] = [read_printed(text)[0] for text in cells["printed"]]
    values = cells.pivot(index="row", columns="column", values="value")
    columns = cells.attrs.get("columns", cells["column"].unique())
    return values.reindex(index=cells["row"].unique(), columns=columns).rename_axis(index=None, columns=None)


def _from_wide(
    frame: pd.DataFrame, labels: int | None, inputs: Collection[str], skipped: list[str]
) -> pd.DataFrame:
    """The cells of a table in its printed shape. `skipped` names what has been left out of it so far."""
    last = str(frame.columns[-1])
    if _are_words(frame.iloc[:, -1]) and (len(frame) > 1 or _REMARKS.match(last)):
        frame = frame.iloc[:, :-1]
        skipped.append(last)
    least = 1
    if _is_labelled_by_index(frame):
        least = frame.index.nlevels
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    headings = [_joined(name) if isinstance(name, tuple) else name for name in frame.columns]
    columns = [column.tolist() for _, column in frame.items()]
    first = str(headings[0])
    lone_number = (
        len(frame) == 1 and as_decimal(str(columns[0][0])) is not None and not COUNTER.fullmatch(first)
    )
    if labels is None and lone_number and find_name(first, inputs) not in inputs and (inputs or "*" in first):
        labels = 0
    elif labels is None:
        labels = least
        while labels < len(columns) - 1 and (
            find_name(headings[labels], inputs) in inputs
            or _is_label(headings[labels], columns[labels], columns[:labels])
        ):
            labels += 1
    if not (isinstance(labels, int) and 0 <= labels < len(columns)):
        raise ValueError(f"labels is {labels!r}; it counts columns, and must be from 0 to {len(columns) - 1}")
    rows = _row_labels(columns[:labels]) if labels else [str(line + 1) for line in range(len(frame))]
    names = headings[labels:]
    _check_distinct(rows, names, labels)
    texts = frame.iloc[:, labels:].to_numpy(dtype=object).ravel()
    cells = pd.DataFrame(product(rows, names), columns=["row", "column"]).assign(printed=texts)
    if lone_number and labels and not inputs:  # with `inputs`, the label is known to be one
        skipped.append(f"{first} = {columns[0][0]}, the row's label")
    if skipped:
        cells.attrs["reading"] = f"These parts of the table get no verdict: “{'”; “'.join(skipped)}”."
    cells.attrs.update(headings=list(map(str, headings[:labels])), columns=names)
    return cells


def _is_labelled_by_index(frame: pd.DataFrame) -> bool:
    """An index of whole numbers with no name is only pandas' own, if it counts from 0 or labels follow it."""
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        return True
    has_labels = frame.columns[0] == "row" or _are_words(frame.iloc[:, 0])
    return not (has_labels or list(index) == list(range(len(frame))))


def _are_words(cells: Iterable[object]) -> bool:
    texts = [str(cell).strip() for cell in cells if not is_blank(cell)]
    return bool(texts) and all(text[0].isalpha() and as_decimal(text) is None for text in texts)


def _is_label(heading: Hashable, cells: list[object], before: list[list[object]]) -> bool:
    """Whether this column carries on the labels in the columns `before` it. In doubt it holds values."""
    if _are_words(cells):
        return True
    steps = all(CHANGE.fullmatch(str(cell).strip()) for cell in cells if not is_blank(cell))
    so_far = list(map(_joined, zip(*before, strict=True)))
    if len(set(so_far)) < len(so_far) or any(map(is_blank, before[-1])):
        return steps or bool(SETTING_HEADING.fullmatch(str(heading)))
    return (steps or _are_words(before[-1])) and bool(CHANGE_HEADING.fullmatch(str(heading)))


def _joined(parts: Sequence[object]) -> str:
    """One label, with a minus sign that `float` can read."""
    text = " ".join(word for part in parts if not is_blank(part) for word in str(part).split())
    return re.sub(rf"(?<![\w%])(?:(\+)|[{DASHES}]) ?(?=\.?\d)", lambda sign: sign[1] or "-", text)


def _row_labels(columns: list[list[Any]]) -> list[Any]:
    """A label for each row. Leading parts that are left empty repeat those above, as in a printed table."""
    labels: list[Any] = []
    above: list[Any] = []
    for line, cells in enumerate(zip(*columns, strict=True), start=1):
        first = next((place for place, cell in enumerate(cells) if not is_blank(cell)), None)
        if first is None or first > len(above):
            raise ValueError(
                f"row {line} lacks its label. A name that several rows share goes on the first "
                "of them; and if the labels fill several columns, say how many, as in labels=2"
            )
        above = [*above[:first], *cells[first:]]
        labels.append(above[0] if len(above) == 1 and not isinstance(above[0], str) else _joined(above))
    return labels


def _check_distinct(rows: list[Hashable], columns: list[Hashable], labels: int) -> None:
    for place, name in enumerate(columns, start=labels + 1):
        if not str(name).strip():
            raise ValueError(f"column {place} has no heading; the header must be one line")
        if columns.count(name) > 1:
            raise ValueError(f"two columns are headed {name!r}; give each its own heading, as in 'Crisp T'")
    for row in rows:
        if rows.count(row) > 1:
            raise ValueError(
                f"two rows are labelled {row!r}; give each its own label, "
                f"or pass labels={labels + 1} if the column {columns[0]!r} is part of it"
            )
