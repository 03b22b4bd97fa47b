"""Numbers as people write them, with either decimal mark, thousands separators and currency signs."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.tables.reader import Sheet
from fuzzyinv.tables.workbook import Percent

MARKS = (".", ",")
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|Rs\\.?|kr\\.?|zł|Kč|Fr\\."
CURRENCY = rf"(?:(?:[A-Z]{{1,2}}(?=\$))?[$£¥₹\u20a0-\u20bf]|{_CODES})"
_SIMPLE = re.compile(r"[0-9]+(?:([.,])[0-9]+)?")
_DRESSED = re.compile(
    rf"(\()?([+-]?) ?(?:{CURRENCY} ?)?([+-]?)"
    rf"([\d.,](?:[\d.,' ]*[\d.,])?)([eE][+-]?\d+)? ?(%)?(?:{CURRENCY})?(?(1)\))"
)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?")
    for mark, other in (MARKS, MARKS[::-1])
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
    digits = _DIGITS[mark].fullmatch(dressed[4]) if dressed else None
    if not dressed or not digits or not (digits[1] or digits[3]):
        return None
    bracket, before, after, _, exponent, percent = dressed.groups("")
    whole = digits[1].replace(digits[2], "") if digits[2] else digits[1]
    number = (whole or "0") + (f".{digits[3]}" if digits[3] else "")
    sign = "-" if bracket or "-" in before + after else ""
    return sign + (format(Decimal(number).scaleb(-2), "f") if percent else number) + exponent


def is_numeric(cell: object) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return is_number(cell) or any(_plain(str(cell), mark) for mark in MARKS)


def plain_numbers(
    table: Sheet, columns: Collection[int], decimal: str | None = None, percent: Collection[int] = ()
) -> pd.DataFrame:
    """The table's cells, with the numbers in `columns` spelt plainly. What is no number stays as it is.

    Unless `decimal` gives the mark, a column's own numbers decide it, then most of the table's. Raises if
    that leaves a value such as 1.300 open. A value that contradicts the mark is marked as not a number.
    The columns in `percent` count in per cent, so there 5% is 5.
    """
    cells = table.cells.copy()
    for i in percent:
        cells.isetitem(i, pd.Series(map(_in_percent, cells.iloc[:, i]), cells.index, object))
    texts = {
        i: [cell for cell in cells.iloc[:, i].tolist() if isinstance(cell, str) and cell] for i in columns
    }
    if not decimal and table.separator == "," and not any("," in "".join(t) for t in texts.values()):
        decimal = "."
    votes = {i: Counter(islice(_evidence(() if decimal else texts[i]), 1000)) for i in columns}
    for i in columns:
        mark = decimal or _winner(votes[i] if len(votes[i]) == 1 else sum(votes.values(), Counter()))
        if mark != "." or not _all_plain(texts[i]):
            column = cells.iloc[:, i]
            spelt = [_respell(cell, mark, row, column.name) for row, cell in column.items()]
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
            yield fitting[0]


def _winner(votes: Counter[str]) -> str | None:
    return None if votes["."] == votes[","] else votes.most_common(1)[0][0]


def _respell(cell: Any, mark: str | None, row: Any, header: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    if mark and (plain := _plain(cell, mark)):
        return plain
    point, comma = (_plain(cell, either) for either in MARKS)
    if mark:  # as it stands, a number with a point would pass for a plain one
        return f"{cell} (where decimals follow a comma)" if point else cell
    if point and comma and point != comma:
        raise ValueError(
            f"row {row}: {header} is {cell!r}, which may be {point} or {comma}; "
            "say which mark is the decimal one with --decimal . or --decimal ,"
        )
    return point or comma or cell


def _all_plain(texts: list[str]) -> bool:
    try:
        np.array(texts, dtype=object).astype(float)
    except ValueError:
        return False
    return True


def as_floats(column: pd.Series) -> tuple[Array, dict[int, Any]]:
    """A column of plain numbers as floats, NaN where blank; and by position, the cells that are neither."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True), {}
    cells = column.to_numpy(dtype=object, na_value="")
    values, filled = np.full(len(cells), np.nan), cells != ""
    try:
        if pd.api.types.infer_dtype(cells) == "string":
            values[filled] = cells[filled].astype(float)
    except ValueError:
        pass
    others = {}
    for i in np.flatnonzero(filled & np.isnan(values)).tolist():
        cell = cells[i]
        with suppress(ValueError, OverflowError):
            values[i] = float(cell) if isinstance(cell, str) or is_number(cell) else np.nan
        if np.isnan(values[i]) and str(cell).strip():
            others[i] = cell
    return values, others
