"""Solving a model for a row of a printed table, with the changes that the row's label names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import pandas as pd

from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.rows import by_rows, find_name, spelt

_NUMBER = r"[+-]?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+/[1-9]\d*|\d*\.?\d+(?:[eE][+-]?\d+)?)"
_CHANGE = re.compile(rf"([^\s=,;+-]+)(?:\s*=\s*|\s+|(?=[+-]))({_NUMBER})\s*(%?)(?:[\s,;]+|$)")
_BASE = re.compile(
    r"(base|basic|baseline|crisp|example|optimal|optimum|original)( (case|model|policy|solution|values?))?",
    re.IGNORECASE,
)
_PERCENT = re.compile(r"(?:pct_|% ?(?:change in )?)(.+)", re.IGNORECASE)


def changes_in(row: str, values: Mapping[str, Any], headings: Sequence[str] = ()) -> dict[str, float]:
    """The `values` that a row's label changes, given the `headings` of the labels.

    >>> changes_in("A = 90, β -20%", {"A": 50, "beta": 25})
    {'A': 90, 'beta': 20.0}
    """
    if _BASE.fullmatch(row):
        return {}
    text, parts = row.replace("−", "-"), row.split()
    if len(parts) == len(headings) and all(re.fullmatch(f"{_NUMBER}%?", part) for part in parts):
        text = " ".join(f"{spelt(name)}={part}" for name, part in zip(headings, parts, strict=True))
    if _CHANGE.sub("", text) or not text:
        raise ValueError(
            f"the row {row!r} does not say which inputs it changes. Label it as in 'A = 90', 'A +20%' or "
            "'base', or give the Table a function as compute="
        )
    heading = "".join(headings[-1:]).lower()
    changes = {}
    for symbol, digits, percent in _CHANGE.findall(text):
        name, number = find_name(symbol, values), float(Fraction(digits.replace(",", "")))
        check_names([name], values, f"an input of the model, though the row {row!r} changes it")
        if percent or "%" in heading:
            a_change = digits[0] in "+-" or number == 0 or "change" in heading  # 5% alone may be a rate
            if not (a_change and is_number(values[name])):
                raise ValueError(f"the row {row!r} is unclear; write a value as 0.05, and a change as +5%")
            changes[name] = values[name] * (1 + number / 100)
        elif digits.startswith("+") or "change" in heading.split():
            raise ValueError(
                f"the row {row!r} may be a value or a change; write {symbol} = 90 or {symbol} +20%"
            )
        else:
            changes[name] = int(number) if isinstance(values[name], int) and number.is_integer() else number
    return changes


def by_model(model: Model, cells: pd.DataFrame, inputs: object, headings: Sequence[str]) -> pd.DataFrame:
    """The optimum of `model` at a run's `inputs`, changed as the label of each row of `cells` says."""
    values = {name: getattr(inputs, name, value) for name, value in field_values(model).items()}
    changes = {row: changes_in(row, values, headings) for row in cells["row"]}
    shares = {column: found[1] for column in cells["column"] if (found := _PERCENT.fullmatch(column))}

    def solve(row: str) -> dict[str, Any]:
        best = replace(model, **values | changes[row]).solve().to_dict()
        base = replace(model, **values).solve().to_dict() if shares else {}
        names = {
            column: name for column, symbol in shares.items() if (name := find_name(symbol, best)) in best
        }
        return {column: 100 * (best[name] / base[name] - 1) for column, name in names.items()} | best

    return by_rows(solve, cells)
