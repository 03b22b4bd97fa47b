"""Rows that share a label, which a paper prints once for the whole group."""

from collections.abc import Collection, Sequence

from fuzzyinv.referee.pasted.cells import (
    STEP,
    Grid,
    heads_settings,
    is_lone_label,
    is_number,
    is_value,
    miscounted,
    spelling,
)
from fuzzyinv.referee.printed_number import is_blank
from fuzzyinv.referee.rows import find_name


def full_rows(headings: list[str], rows: Grid, labels: int | None, inputs: Collection[str]) -> Grid:
    """The rows, each with a cell for every heading, and each group's label on its first row.

    `labels` and `inputs` are those of `printed_cells`.
    """
    width = len(headings)
    complete = [row for row in rows if len(row) == width and not is_lone_label(row)]
    filled = []
    for row in rows:
        missing = width - len(row)
        if is_lone_label(row) and not is_number(row[0]):
            filled.append([row[0]] + [""] * (width - 1))
        elif missing == 0:
            filled.append(row)
        elif 0 < missing < width - 1 and _lacks_only_labels(row, complete):
            filled.append([""] * missing + row)
        else:
            raise miscounted(row, headings)

    for row in rows:
        missing = width - len(row)
        if missing and not is_lone_label(row):
            column = [cells[missing] for cells in filled if not is_lone_label(cells)]
            is_label = missing < (labels or 0) or find_name(headings[missing], inputs) in inputs
            has_group = any(cells[0] for cells in filled)
            if not (has_group and (is_label or _are_settings(headings[missing], column))):
                raise miscounted(row, headings)
    return _with_sections(_with_labels_first(filled))


def _lacks_only_labels(row: list[str], complete: Grid) -> bool:
    """Whether a short row's cells are spelt as the `complete` rows end, and not as they start."""
    if not complete:  # the labels stand on lines of their own
        return is_value(row[0])
    spellings = [{spelling(cell) for cell in column} for column in zip(*complete, strict=True)]
    own = [spelling(cell) for cell in row]
    from_left = sum(cell in column for cell, column in zip(own, spellings, strict=False))
    from_right = sum(cell in column for cell, column in zip(own[::-1], spellings[::-1], strict=False))
    has_a_label = not is_value(row[0]) and None not in spellings[-len(row)]
    return from_right >= from_left and not has_a_label


def _are_settings(heading: str, cells: list[str]) -> bool:
    """Whether a column holds what tells the rows of a group apart."""
    return heads_settings(heading) or all(map(STEP.fullmatch, cells)) or repeats(cells)


def repeats(cells: Sequence[object]) -> bool:
    """Whether the same two or more cells come again in each group, as in 1, 4, 1, 4."""
    group = list(dict.fromkeys(cells))
    times = len(cells) // len(group)
    return len(group) > 1 and times > 1 and list(cells) == group * times


def _with_labels_first(rows: Grid) -> Grid:
    """Move a label to its group's first row, if it stands at the same lower place in each equal group."""
    labelled = [place for place, row in enumerate(rows) if not is_blank(row[0])]
    if not labelled or labelled[0] == 0:
        return rows
    size, rest = divmod(len(rows), len(labelled))
    if rest or labelled != list(range(labelled[0], len(rows), size)):
        return rows
    moved = []
    for start in range(0, len(rows), size):
        group = rows[start : start + size]
        first, *others = (row[1:] for row in group if not is_lone_label(row))
        moved.append([group[labelled[0]][0], *first])
        moved += [["", *cells] for cells in others]
    return moved


def _with_sections(rows: Grid) -> Grid:
    """If lines that hold only a label divide the table, make each a part of the labels below it."""
    places = [place for place, row in enumerate(rows) if is_lone_label(row)]
    is_empty_row = any(place + 1 in places or place + 1 == len(rows) for place in places)
    has_no_label_below = not is_empty_row and all(not rows[place + 1][0] for place in places)
    if places[:1] != [0] or is_empty_row or (len(places) < 2 and not has_no_label_below):
        return rows
    labelled = []
    section = ""
    for label, *cells in rows:
        if not any(cells):
            section = label
        elif label or has_no_label_below:
            labelled.append([f"{section} {label}".strip(), *cells])
        else:
            labelled.append(["", *cells])
    return labelled
