"""Numbers as people write them, with either decimal mark, thousands separators and currency signs."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.models.fields import Values, is_number
from fuzzyinv.planning.reader import Table

MARKS = (".", ",")
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|Rs\\.?|kr\\.?|zł|Kč|Fr\\."
_CURRENCY = rf"(?:(?:[A-Z]{{1,2}}(?=\$))?[$£¥₹\u20a0-\u20bf]|{_CODES})"
_DRESSED = re.compile(
    rf"(\()?([+-]?) ?(?:{_CURRENCY} ?)?([+-]?)"
    rf"([\d.,](?:[\d.,' ]*[\d.,])?)([eE][+-]?\d+)? ?(%)?(?:{_CURRENCY})?(?(1)\))"
)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{other} '])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?")
    for mark, other in (MARKS, MARKS[::-1])
}


def _plain(text: str, mark: str) -> str | None:
    """`text` as Python spells it, if it is a number, or a fuzzy one, under this decimal mark."""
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


def plain_numbers(table: Table, columns: Collection[int], decimal: str | None = None) -> pd.DataFrame:
    """The table's cells, with the numbers in `columns` spelt plainly. What is no number stays as it is.

    Unless `decimal` gives the mark, a column's own numbers decide it, then most of the table's. Raises if
    that leaves a value such as 1.300 open. A value that contradicts the mark is marked as not a number.
    """
    cells = table.cells.copy()
    texts = {i: [cell for cell in pd.unique(cells.iloc[:, i]) if isinstance(cell, str)] for i in columns}
    if not decimal and table.separator == "," and not any("," in "".join(t) for t in texts.values()):
        decimal = "."
    if decimal == ".":
        texts = {i: found for i, found in texts.items() if not _all_plain(found)}
    readings = {
        i: {text: [_plain(text, mark) for mark in decimal or MARKS] for text in found}
        for i, found in texts.items()
    }
    votes = {
        i: Counter(r.index(None) ^ 1 for r in found.values() if len(r) > 1 and r.count(None) == 1)
        for i, found in readings.items()
    }
    overall = sum(votes.values(), Counter())
    for i, found in readings.items():
        choice = 0 if decimal else _winner(votes[i] if len(votes[i]) == 1 else overall)
        spelt = {}
        for text, options in found.items():
            if choice is None and len(set(options) - {None}) > 1:
                row = cells.index[cells.iloc[:, i] == text][0]
                raise ValueError(
                    f"row {row}: {cells.columns[i]} is {text!r}, which may be {options[0]} or {options[1]}; "
                    "say which mark is the decimal one with --decimal . or --decimal ,"
                )
            fitting = options[0] or options[1] if choice is None else options[choice]
            clash = fitting is None and "." in text and _plain(text, ".")
            spelt[text] = f"{text} (where decimals follow a comma)" if clash else fitting or text
        cells.isetitem(
            i, pd.Series([spelt.get(cell, cell) for cell in cells.iloc[:, i]], cells.index, object)
        )
    return cells


def _winner(votes: Counter[int]) -> int | None:
    return None if votes[0] == votes[1] else int(votes[1] > votes[0])


def _all_plain(texts: list[str]) -> bool:
    try:
        np.array([text for text in texts if text], dtype=object).astype(float)
    except ValueError:
        return False
    return True


def as_floats(column: pd.Series) -> tuple[Values, dict[int, Any]]:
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
