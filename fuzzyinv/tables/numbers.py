"""Numbers as people write them, with either decimal mark, thousands separators and currency signs."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.tables.headers import text_of
from fuzzyinv.tables.reader import Sheet
from fuzzyinv.tables.workbook import Percent

MARKS = ".,"
ENOUGH_VOTES = 1000
"""So many numbers settle a column's decimal mark, and to read all of a long column twice would be slow."""
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|Rs\\.?|kr\\.?|zł|Kč|Fr\\."
CURRENCY = rf"(?:(?:[A-Z]{{1,2}}(?=\$))?[$£¥₹\u20a0-\u20bf]|{_CODES})"
_SIMPLE = re.compile(r"[0-9]+(?:([.,])[0-9]+)?")
_NOT_PLAIN = re.compile(r"[^\d.eE+\-inf]")  # Python reads a number with no other character as it stands
_DRESSED = re.compile(
    rf"(\()?([+-]?) ?(?:{CURRENCY} ?)?([+-]?)"
    rf"([\d.,](?:[\d.,' ]*[\d.,])?)([eE][+-]?\d+)? ?(%)?(?:{CURRENCY})?(?(1)\))"
)
_DIGITS = {
    mark: re.compile(rf"(?=.?\d)(\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}


def _plain(text: str, mark: str) -> str | None:
    """`text` as Python spells it, if it is a number, or a fuzzy one, under this decimal mark."""
    if (simple := _SIMPLE.fullmatch(text)) and simple[1] in (None, mark):
        return text.replace(",", ".")
    if "~" in text:
        vertices = [_plain(part, mark) for part in text.split("~")]
        return None if None in vertices else "~".join(map(str, vertices))
    text = unicodedata.normalize("NFKC", text).strip().replace("\N{MINUS SIGN}", "-").replace("’", "'")
    if text == "∞":
        return "inf"
    dressed = _DRESSED.fullmatch(text)
    digits = dressed and _DIGITS[mark].fullmatch(dressed[4])
    if not dressed or not digits:
        return None
    bracket, before, after, _, exponent, percent = dressed.groups("")
    whole, thousands, decimals = digits.groups("")
    number = f"{whole.replace(thousands, '') or 0}.{decimals}".rstrip(".")
    sign = "-" if bracket or "-" in before + after else ""
    return sign + (f"{Decimal(number).scaleb(-2):f}" if percent else number) + exponent


def is_numeric(cell: object) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    return any(_plain(str(cell), mark) for mark in MARKS)


def plain_numbers(
    table: Sheet,
    columns: Iterable[int],
    decimal: str | None = None,
    in_percent: Callable[[str], bool] = lambda header: False,
) -> pd.DataFrame:
    """Spell a table's numbers as Python does. What is no number stays as it is.

    Parameters
    ----------
    table
        The table as it was read.
    columns
        The positions of the columns that hold numbers.
    decimal
        The decimal mark. Without it, a column's own numbers decide, and then most of the table's. If
        that leaves a value such as 1.300 open, `ValueError` is raised.
    in_percent
        Whether the column under a heading counts in per cent, so that 5% there is 5.

    Returns
    -------
    DataFrame
        All the table's cells. A value that contradicts the decimal mark is marked as not a number.
    """
    cells = table.cells.copy()
    texts = {i: [cell for cell in cells.iloc[:, i].tolist() if isinstance(cell, str)] for i in columns}
    if not decimal and table.separator == "," and not any("," in "".join(t) for t in texts.values()):
        decimal = "."
    votes = {i: Counter(islice(_evidence(() if decimal else texts[i]), ENOUGH_VOTES)) for i in texts}
    for i, own in votes.items():
        column = cells.iloc[:, i]
        mark = decimal or _winner(own if len(own) == 1 else sum(votes.values(), Counter()))
        percent = in_percent(column.name)
        # Most columns are plain already, and to respell them would take most of the time of a large table.
        if percent or mark != "." or _NOT_PLAIN.search("".join(texts[i])):
            spelt = [
                _respell(_in_percent(cell) if percent else cell, mark, row, column.name)
                for row, cell in column.items()
            ]
            cells.isetitem(i, pd.Series(spelt, cells.index, object))
    return cells


def _in_percent(cell: object) -> object:
    if isinstance(cell, Percent):
        return float(Decimal(str(cell)) * 100)
    return cell.replace("%", "").strip() if isinstance(cell, str) and is_numeric(cell) else cell


def _evidence(texts: Iterable[str]) -> Iterator[str]:
    """The mark of each text that is a number under one mark only."""
    for text in texts:
        fitting = [mark for mark in MARKS if _plain(text, mark)]
        if len(fitting) == 1:
            yield from fitting


def _winner(votes: Counter[str]) -> str | None:
    return None if votes["."] == votes[","] else votes.most_common()[0][0]


def _respell(cell: Any, mark: str | None, row: int, header: str) -> Any:
    if not isinstance(cell, str):
        return cell
    if mark and (plain := _plain(cell, mark)):
        return plain
    point, comma = _plain(cell, "."), _plain(cell, ",")
    if mark:  # as it stands, a number with a point would pass for a plain one
        return f"{cell} (where decimals follow a comma)" if point else cell
    if point and comma and point != comma:
        raise ValueError(
            f"row {row}: {header} is {cell!r}, which may be {point} or {comma}; "
            "say which mark is the decimal one with --decimal point or --decimal comma"
        )
    return point or comma or cell


def as_floats(column: pd.Series) -> tuple[Array, dict[int, Any]]:
    """A column of plain numbers as floats, with NaN for other cells; and by position, those not blank."""
    cells = column.to_numpy(object, na_value="")
    if pd.api.types.infer_dtype(cells) == "string":
        with suppress(ValueError):  # most columns hold only numbers, and are read at once
            values = cells.astype(float)
            if not np.isnan(values).any():
                return values, {}
    values = np.fromiter(map(_float, cells), float)
    return values, {i: cells[i] for i in np.flatnonzero(np.isnan(values)).tolist() if text_of(cells[i])}


def _float(cell: Any) -> float:
    try:
        return float(cell) if isinstance(cell, (str, float)) or is_number(cell) else np.nan
    except (ValueError, OverflowError):
        return np.nan
