"""A printed table, in whichever form it comes, as one row for each value."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, TypeAlias

import pandas as pd

from fuzzyinv.referee.labels import COUNTER
from fuzzyinv.referee.pasted.cells import (
    HEADER_ADVICE,
    STEP,
    STEP_HEADING,
    VALUE_HEADING,
    header_error,
    heads_settings,
)
from fuzzyinv.referee.pasted.formats import read_pasted
from fuzzyinv.referee.pasted.row_groups import full_rows, repeats
from fuzzyinv.referee.printed_number import DASHES, as_decimal, is_blank, read_printed
from fuzzyinv.referee.rows import find_name, places

Printed: TypeAlias = str | pd.DataFrame | Mapping[Any, Any]
"""A printed table: pasted text, or a frame of text, or a mapping that makes such a frame."""

LONG = ["row", "column", "printed"]
_REMARKS = re.compile("(?i)remark|comment|note|observation|status")


def printed_cells(
    printed: Printed,
    labels: int | None = None,
    *,
    inputs: Collection[str] = (),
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
        rows = full_rows(pasted.headings, pasted.rows, labels, inputs)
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
        cells = _from_wide(frame, labels, inputs, skipped)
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
    columns = cells.attrs.get("columns", cells["column"].unique())
    return HEADER_ADVICE.format([*cells.attrs.get("headings", ()), *map(str, columns)])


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
    frame = _with_index_as_labels(frame)
    if len(columns) != len(frame.columns):
        cause = f"columns has {len(columns)} headings, and the table has {len(frame.columns)} columns"
        raise header_error(cause, list(map(str, frame.columns)))
    return frame.set_axis(columns, axis="columns")


def _with_index_as_labels(frame: pd.DataFrame) -> pd.DataFrame:
    if not _is_labelled_by_index(frame):
        return frame
    return frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)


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


def _from_wide(
    frame: pd.DataFrame, labels: int | None, inputs: Collection[str], skipped: list[str]
) -> pd.DataFrame:
    """The cells of a table in its printed shape. `skipped` names what has been left out of it so far."""
    last = str(frame.columns[-1])
    if _are_words(frame.iloc[:, -1]) and (len(frame) > 1 or _REMARKS.match(last)):
        frame = frame.iloc[:, :-1]
        skipped.append(last)
    least = frame.index.nlevels if _is_labelled_by_index(frame) else 1
    frame = _with_index_as_labels(frame)
    headings = [_joined(name) if isinstance(name, tuple) else name for name in frame.columns]
    columns = [column.tolist() for _, column in frame.items()]

    first = str(headings[0])
    starts_with_number = as_decimal(str(columns[0][0])) is not None and not COUNTER.fullmatch(first)
    is_lone_row = len(frame) == 1 and starts_with_number
    if labels is None:
        starts_with_result = find_name(first, inputs) not in inputs and (inputs or "*" in first)
        if is_lone_row and starts_with_result:
            labels = 0
        else:
            labels = _count_labels(headings, columns, least, inputs)
    if not (isinstance(labels, int) and 0 <= labels < len(columns)):
        raise ValueError(f"labels is {labels!r}; it counts columns, and must be from 0 to {len(columns) - 1}")

    if labels:
        rows = _row_labels(columns[:labels])
    else:
        rows = [str(line + 1) for line in range(len(frame))]
    _check_distinct(rows, headings, labels)
    texts = frame.iloc[:, labels:].to_numpy(dtype=object).ravel()
    cells = pd.DataFrame(product(rows, headings[labels:]), columns=["row", "column"]).assign(printed=texts)
    if is_lone_row and labels and not inputs:  # with `inputs`, the label is known to be one
        skipped.append(f"{first} = {columns[0][0]}, the row's label")
    if skipped:
        cells.attrs["reading"] = f"These parts of the table get no verdict: “{'”; “'.join(skipped)}”."
    cells.attrs["headings"] = list(map(_label_heading, headings[:labels], columns))
    cells.attrs["columns"] = headings[labels:]
    return cells


def _label_heading(heading: Hashable, cells: list[object]) -> str:
    """The heading of some labels. If they show that they are changes in percent, it comes to say so."""
    text = str(heading)
    printed = " ".join(_joined([cell]) for cell in cells)
    has_both_signs = re.search(r"(?<!\S)-\d", printed) and re.search(r"(?<!\S)\d", printed)
    is_in_percent = "%" in printed or re.fullmatch(r"(?i)\W*(%|percent(age)?)\W*", text)
    if has_both_signs and is_in_percent and not re.search("(?i)change|variation|value", text):
        return f"{text} change".strip()
    return text


def _count_labels(
    headings: list[Hashable], columns: list[list[object]], least: int, inputs: Collection[str]
) -> int:
    """How many leading columns name the rows."""
    count = least
    while count < len(columns) - 1:
        is_input = find_name(headings[count], inputs) in inputs
        heading, cells = str(headings[count]), columns[count]
        is_beside = _is_step_or_value(heading, cells, str(headings[count - 1]), columns[count - 1])
        if not (is_input or is_beside or _is_label(heading, cells, columns[:count])):
            break
        count += 1
    return count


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


def _are_steps(cells: Iterable[object]) -> bool:
    return all(STEP.fullmatch(str(cell).strip()) for cell in cells if not is_blank(cell))


def _is_step_or_value(heading: str, cells: list[object], left_heading: str, left: list[object]) -> bool:
    """Whether a column holds an input's new values beside their steps, or its steps beside their values."""
    if VALUE_HEADING.fullmatch(heading):
        follows_steps = all("%" in str(cell) for cell in left) or STEP_HEADING.fullmatch(left_heading)
        holds_both = all("%)" in str(cell) for cell in cells)
        return bool(left_heading and follows_steps) or holds_both
    return bool(VALUE_HEADING.fullmatch(left_heading) and STEP_HEADING.fullmatch(heading))


def _is_label(heading: str, cells: list[object], before: list[list[object]]) -> bool:
    """Whether this column carries on the labels in the columns `before` it. In doubt it holds values."""
    if _are_words(cells):
        return True
    so_far = list(map(_joined, zip(*before, strict=True)))
    if len(set(so_far)) < len(so_far) or any(map(is_blank, before[-1])):
        return _are_steps(cells) or heads_settings(heading) or repeats(cells)
    return (_are_steps(cells) or _are_words(before[-1])) and bool(STEP_HEADING.fullmatch(heading))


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


def _check_distinct(rows: list[Hashable], headings: list[Hashable], labels: int) -> None:
    columns = headings[labels:]
    for place, name in enumerate(columns, start=labels + 1):
        if not str(name).strip():
            raise header_error(f"column {place} has no heading", headings)
        if columns.count(name) > 1:
            cause = f"two columns are headed {name!r}, and each needs its own heading, such as 'Crisp {name}'"
            raise header_error(cause, headings)
    for row in rows:
        if rows.count(row) > 1:
            raise ValueError(
                f"two rows are labelled {row!r}; give each its own label, "
                f"or pass labels={labels + 1} if the column {columns[0]!r} is part of it"
            )
