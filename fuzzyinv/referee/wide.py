"""From a table in its printed shape to its cells: which columns label the rows, and which hold values."""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import product, takewhile
from typing import Any

import pandas as pd

from fuzzyinv.referee.labels import COUNTER, is_case
from fuzzyinv.referee.pasted.cells import (
    STEP,
    STEP_HEADING,
    VALUE_HEADING,
    header_error,
    heads_settings,
)
from fuzzyinv.referee.pasted.row_groups import repeats
from fuzzyinv.referee.printed_number import DASHES, as_decimal, is_blank
from fuzzyinv.referee.rows import find_name

_REMARKS = re.compile("(?i)remark|comment|note|observation|status|case|regime|region")


def from_wide(
    frame: pd.DataFrame, labels: int | None, inputs: Collection[str] | None, skipped: list[str]
) -> pd.DataFrame:
    """The cells of a table in its printed shape. `skipped` names what has been left out of it so far."""
    header = with_index_as_labels(frame).columns
    last = str(frame.columns[-1])
    if _are_words(frame.iloc[:, -1]) and (len(frame) > 1 or _REMARKS.match(last)):
        frame = frame.iloc[:, :-1]
        skipped.append(last)
    least = frame.index.nlevels if _is_labelled_by_index(frame) else 1
    frame = with_index_as_labels(frame)
    headings = [_joined(name) if isinstance(name, tuple) else name for name in frame.columns]
    columns = [column.tolist() for _, column in frame.items()]

    first = str(headings[0])
    starts_with_number = as_decimal(str(columns[0][0])) is not None and not COUNTER.fullmatch(first)
    is_lone_row = len(frame) == 1 and starts_with_number
    if labels is None:
        if inputs is None:
            starts_with_result = "*" in first
        else:
            starts_with_result = find_name(first, inputs) not in inputs
        if is_lone_row and starts_with_result:
            labels = 0
        else:
            labels = _count_labels(headings, columns, least, inputs or ())
    if not (isinstance(labels, int) and 0 <= labels < len(columns)):
        raise ValueError(f"labels is {labels!r}; it counts columns, and must be from 0 to {len(columns) - 1}")
    if inputs is not None and labels and _has_results_in_rows(headings[labels:], columns[labels - 1]):
        turned = _turned(headings, columns, labels)
        return from_wide(turned, labels, inputs, skipped)

    is_numbered = list(map(str, columns[0])) == [str(line + 1) for line in range(len(frame))]
    if is_numbered and labels > 2 and _are_inputs(columns[1], inputs or ()):  # a name holds for its group
        columns[1] = [parts[0] for parts in _carried_down(columns[1:labels])]
    if labels:
        rows = _row_labels(columns[:labels])
    else:
        rows = [str(line + 1) for line in range(len(frame))]
    _check_distinct(rows, headings, labels)
    # A column among the values may say in words which case holds.
    worded = [
        i for i in range(labels, len(columns)) if _REMARKS.match(str(headings[i])) and _are_words(columns[i])
    ]
    skipped += [str(headings[i]) for i in worded]
    kept = [i for i in range(labels, len(columns)) if i not in worded]
    names = [headings[i] for i in kept]
    texts = frame.iloc[:, kept].to_numpy(dtype=object).ravel()
    cells = pd.DataFrame(product(rows, names), columns=["row", "column"]).assign(printed=texts)
    if is_lone_row and labels and inputs is None:  # with `inputs`, the label is known to be one
        skipped.append(f"{first} = {columns[0][0]}, the row's label")
    if skipped:
        cells.attrs["reading"] = f"These parts of the table get no verdict: “{'”; “'.join(skipped)}”."
    cells.attrs["headings"] = list(map(_label_heading, headings[:labels], columns))
    cells.attrs["columns"] = names
    cells.attrs["header"] = list(map(str, header))
    return cells


def _has_results_in_rows(headings: list[Hashable], last_labels: list[object]) -> bool:
    """Whether each heading is a case, such as 0.05, +20% or Crisp, so that the labels must name results."""
    names_results = _are_words(last_labels) and not any(is_case(str(label)) for label in last_labels)
    return names_results and all(is_case(_joined([heading])) for heading in headings)


def _turned(headings: list[Hashable], columns: list[list[Any]], labels: int) -> pd.DataFrame:
    """The table with its headings in place of its last column of labels, and those labels as headings."""
    _check_distinct(_row_labels(columns[:labels]), headings, labels)
    rows: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for line, (*group, result) in enumerate(_carried_down(columns[:labels])):
        for case, column in zip(headings[labels:], columns[labels:], strict=True):
            rows.setdefault((*group, case), {})[result] = column[line]
    values = pd.DataFrame(list(rows.values()), dtype=object)
    return pd.concat([pd.DataFrame(list(rows), columns=headings[:labels]), values], axis="columns")


def _label_heading(heading: Hashable, cells: list[object]) -> str:
    """The heading of some labels. If they show that they are changes in percent, it comes to say so."""
    text = str(heading)
    settings = [_joined([cell]) for cell in cells if re.search(r"\d", str(cell))]
    is_in_percent = "%" in "".join(settings) and all(cell == "0" or cell.endswith("%") for cell in settings)
    if re.fullmatch(r"(?i)\W*(%|percent(age)?)\W*", text):
        is_in_percent = True
    printed = " ".join(settings)
    has_both_signs = re.search(r"(?<!\S)-\d", printed) and re.search(r"(?<!\S)\d", printed)
    says_so = re.search("(?i)change|variation|value", text)
    if has_both_signs and is_in_percent and "=" not in printed and not says_so:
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
        is_new_value = VALUE_HEADING.fullmatch(heading) and _are_inputs(columns[count - 1], inputs)
        if not (is_input or is_beside or is_new_value or _is_label(heading, cells, columns[:count])):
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


def _are_inputs(cells: Sequence[object], inputs: Collection[str]) -> bool:
    return _are_words(cells) and any(find_name(str(cell), inputs) in inputs for cell in cells)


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
    so_far = list(map(_joined, _carried_down(before)))
    if len(set(so_far)) < len(so_far):
        return _are_steps(cells) or heads_settings(heading) or repeats(cells)
    return (_are_steps(cells) or _are_words(before[-1])) and bool(STEP_HEADING.fullmatch(heading))


def _joined(parts: Sequence[object]) -> str:
    """One label, with a minus sign that `float` can read."""
    text = " ".join(word for part in parts if not is_blank(part) for word in str(part).split())
    return re.sub(rf"(?<![\w%])(?:(\+)|[{DASHES}]) ?(?=\.?\d)", lambda sign: sign[1] or "-", text)


def _carried_down(columns: list[list[Any]]) -> list[list[Any]]:
    """The parts of each row's label. Leading parts that are left empty repeat any above."""
    labels = []
    above: list[Any] = []
    for cells in zip(*columns, strict=True):
        empty = len(list(takewhile(is_blank, cells)))
        above = [*above[:empty], *cells[empty:]]
        labels.append(above)
    return labels


def _row_labels(columns: list[list[Any]]) -> list[Any]:
    """A label for each row, from the `columns` that name the rows."""
    labels = []
    for line, parts in enumerate(_carried_down(columns)):
        if len(parts) < len(columns) or all(is_blank(column[line]) for column in columns):
            raise ValueError(
                f"row {line + 1} lacks its label. A name that several rows share goes on the first "
                "of them; and if the labels fill several columns, say how many, as in labels=2"
            )
        if len(parts) == 1 and not isinstance(parts[0], str):
            labels.append(parts[0])
        else:
            labels.append(_joined(parts))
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


def with_index_as_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` with its index as leading columns, if that names the rows."""
    if not _is_labelled_by_index(frame):
        return frame
    return frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
