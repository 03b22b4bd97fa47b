"""Refusing a per cent sign or a currency in a table's cells, where to drop it would change the answer."""

from collections.abc import Mapping

import pandas as pd

from fuzzyinv.planning.units import POWERS
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.workbook import Percent

_CURRENCIES = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR"}


def check_cell_units(cells: pd.DataFrame, fields: Mapping[int, str]) -> None:
    """Refuse a per cent that is no rate, and a row with two currencies. `fields` are those of the columns."""
    currencies: set[str] = set()
    for place, name in fields.items():
        column = cells.iloc[:, place]
        values = column.tolist()
        text = "".join([cell for cell in values if isinstance(cell, str)])
        if "percent" not in POWERS.get(name, {}) and ("%" in text or Percent in set(map(type, values))):
            _refuse_percent(name, column)
        currencies |= _currencies_in(text)
    if len(currencies) > 1:
        for row, *values in cells.iloc[:, list(fields)].itertuples():
            signs = sorted(_currencies_in("".join(map(str, values))))
            if len(signs) > 1:
                raise ValueError(f"row {row} has both {' and '.join(signs)}; give its costs in one currency")


def _currencies_in(text: str) -> set[str]:
    return {sign for sign, code in _CURRENCIES.items() if sign in text or code in text}


def _refuse_percent(name: str, column: pd.Series) -> None:
    for row, cell in column.items():
        if isinstance(cell, Percent):
            cell = f"{100 * cell:g}%"
        if "%" in str(cell) and is_numeric(cell):
            advice = "give it as a plain number"
            if "money" in POWERS.get(name, {}):
                advice = "if that is a share of the price, multiply it by the price"
            raise ValueError(f"row {row}: {column.name} is {cell!r}, but {name} is no per cent; {advice}")
