"""What the cells of a printed table may hold: values, steps, units, and the headings of labels."""

import re
from collections.abc import Sequence

from fuzzyinv.referee.printed_number import DASHES, as_decimal, is_blank

Grid = list[list[str]]
"""The lines of a table, each as its cells."""

MERGED = "\0"
"""Stands for a cell that is merged with the one on its left."""

STEP = re.compile(rf"[+{DASHES}]\s?\d+\s?%?|\d+\s?%|[+{DASHES}]\s?[\d.]+\s?%|0")
"""A step of a sensitivity table, such as +20% or -50."""

STEP_HEADING = re.compile(
    r"""(?ix)
    [%(\s)]* (percent(age)?\ ?)? (change|variation)?s?
    (\ (in|of) (\ the)? \ param\w*)? [%(\s)]*
    """
)
VALUE_HEADING = re.compile(
    r"(?i)((param\w*|changed|new|actual|base|initial|original) )?values?( of( the)? param\w*)?"
)
"""The heading of the values that an input is given."""

NAME_HEADING = re.compile(
    r"(?i)(chang(ing|ed) ?)?(param\w*|inputs?)?|examples?|cases?|models?|methods?|(s[lr]?\.? ?)?no\.?"
)
"""The heading of the column that names the rows, or the inputs that they change."""

UNIT = re.compile(r"[(\[]\D*[)\]]")

LAYOUT_ADVICE = (
    "Give each column a heading, the labels' too; put a dash in each empty cell; "
    "and part the cells by tabs, bars or two spaces"
)
HEADER_ADVICE = "To replace the header, name every column, the labels' too, as in columns={}"
EXAMPLE_COLUMNS = ["A", "T", "cost"]


def header_error(cause: str, headings: Sequence[object] = EXAMPLE_COLUMNS) -> ValueError:
    """The refusal of a header, with the way on."""
    return ValueError(f"{cause}. {HEADER_ADVICE.format(list(headings))}")


def miscounted(row: list[str], headings: list[str]) -> ValueError:
    """The refusal of a row that has more or fewer cells than there are headings."""
    return header_error(
        f"row {next(filter(None, row))!r} has {len(row)} cells, {row}, but the header has {len(headings)}, "
        f"{headings}, so we cannot tell which column is empty or has no heading. {LAYOUT_ADVICE}"
    )


def is_number(cell: str) -> bool:
    """Whether a cell prints a number."""
    return as_decimal(cell) is not None


def is_value(cell: str) -> bool:
    """Whether a cell prints a number, or stands for a missing one."""
    return is_blank(cell) or is_number(cell)


def heads_settings(heading: str) -> bool:
    """Whether a heading stands over the steps, or over the values that an input is given."""
    return bool(heading and (STEP_HEADING.fullmatch(heading) or VALUE_HEADING.fullmatch(heading)))


def heads_labels(heading: str) -> bool:
    """Whether a heading's words show that its column names the rows."""
    return heads_settings(heading) or bool(heading and NAME_HEADING.fullmatch(heading))


def spelling(cell: str) -> int | None:
    """How many decimals a cell's number has; None if it is no number."""
    number = as_decimal(cell)
    if number is None:
        return None
    return -int(number.as_tuple().exponent)


def header_depth(lines: Grid) -> int:
    """How many lines stand above the rows: the first, and the next ones that print no value."""
    depth = 1
    while depth < len(lines) and not any(cell and is_value(cell) for cell in lines[depth]):
        depth += 1
    # A lone word in the first column, right above the values, names a row or a group of rows.
    if depth > 1 and is_lone_label(lines[depth - 1]) and not is_lone_label(lines[depth - 2]):
        depth -= 1
    return depth


def is_lone_label(line: list[str]) -> bool:
    """Whether only the first cell of a line holds anything."""
    return bool(line[0]) and all(cell in ("", MERGED) for cell in line[1:])
