"""Recomputing a printed table a row at a time, into a table of numbers that says why a cell is blank."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

Place = tuple[Any, Any]
"""The row and the column of a cell."""


class UnknownColumnError(ValueError):
    """A printed table has a column that its computation does not give."""


_NO_PART = re.compile(
    r"""(?ix)
    ^ (?:optimal|optimum|minimum|maximum|values?\ of)\  # a word before the symbol
    | \( (?!.*change) .* \)                             # a unit, or a function's arguments
    | [\s_*∗^$\\{}]
    """
)


def _letter_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0]).split()[-1]
    if letter[0].islower():
        return name.lower()
    return name.title()


def spelt(symbol: object) -> str:
    """A printed symbol as Python might spell it: θ* as theta, h₀ and h_0 as h0, and T (years) as T."""
    bare = _NO_PART.sub("", unicodedata.normalize("NFKC", str(symbol)))
    word = re.sub("[α-ωΑ-Ω]", _letter_name, bare)
    word = re.sub("amb?da$", "am", word)  # Python keeps the word lambda for itself
    if word in ("Cost", "Profit"):
        return word.lower()
    return word


def find_name(symbol: Any, names: Collection[Any]) -> Any:
    """The one of `names` that a printed `symbol` stands for, or else the symbol itself."""
    if symbol in names:
        return symbol
    alike = [name for name in names if spelt(name) == spelt(symbol)]
    if len(alike) == 1:
        return alike[0]
    return symbol


def by_rows(compute: Callable[[Any], Any], cells: pd.DataFrame) -> pd.DataFrame:
    """What `compute(row)` gives for the printed `cells`. A row with no solution is blank, with the reason."""
    rows: dict[Hashable, Any] = {}
    for row, columns in cells.groupby("row", sort=False)["column"]:
        try:
            found = compute(row)
        except (ValueError, ArithmeticError) as error:
            found = str(error)
        except Exception as error:
            error.add_note(f"This happened in the row {row!r}.")
            raise
        if isinstance(found, str):
            rows[row] = found
        else:
            rows[row] = {name: _pick(found, row, name) for name in columns}
    return table(rows, cells["column"].unique())


def _pick(found: Any, row: Hashable, column: Hashable) -> Any:
    """The value of `column` in a mapping, or in an object such as a policy."""
    values = found.to_dict() if hasattr(found, "to_dict") else found
    try:
        if isinstance(values, Mapping) and (name := find_name(column, values)) in values:
            return values[name]
        if hasattr(found, "__getitem__"):
            return found[column]
        return getattr(found, str(column))
    except (LookupError, TypeError, AttributeError):
        gives = ", ".join(map(str, values)) if isinstance(values, Mapping) else repr(found)
        raise UnknownColumnError(
            f"the table has a column {column!r}, and the row {row!r} gives only {gives}. Return a mapping "
            "with that column too, as None if the method does not give it. If it labels the rows, say how "
            "many columns do: labels= in audit, or label_columns= in a Table"
        ) from None


def table(rows: Mapping[Any, Any], columns: Iterable[Any], reason: str | Exception = "") -> pd.DataFrame:
    """Make a table of numbers that remembers why a cell is blank.

    Parameters
    ----------
    rows
        Each row's values by column, under its label. A value that a row lacks is blank. Text or an
        exception, in place of a row or of a value, says why it is blank.
    columns
        The columns, in order.
    reason
        Why the whole table is blank.

    Returns
    -------
    DataFrame
        The numbers. `reason_for` gives the reasons.
    """
    numbers: dict[Any, dict[Any, float]] = {row: {} for row in rows}
    reasons: dict[Place | str, str] = {"table": str(reason)}
    for row, values in rows.items():
        entries: Mapping[Any, Any] = {"": values} if isinstance(values, str | Exception) else values
        for column, value in entries.items():
            try:
                number = complex(math.nan if value is None else value)
            except (TypeError, ValueError):
                reasons[row, column] = str(value)
                continue
            if number.imag:
                reasons[row, column] = f"{column} is a complex number"
            else:
                numbers[row][column] = number.real
    frame = pd.DataFrame(list(numbers.values()), index=list(rows), columns=list(columns), dtype=float)
    frame.attrs["reasons"] = reasons
    return frame


def reason_for(frame: pd.DataFrame, row: Hashable = "", column: Hashable = "") -> str:
    """Why a cell, a row or all of a `table` is blank; or "" if it does not say."""
    reasons = frame.attrs.get("reasons", {})
    return reasons.get((row, column)) or reasons.get((row, "")) or reasons.get("table", "")


def value_at(frame: pd.DataFrame, row: Hashable, column: Hashable) -> float:
    """A cell of a `table`, or NaN if it has no such cell."""
    if column not in frame:
        return math.nan
    return frame[column].get(row, math.nan)


def places(cells: pd.DataFrame) -> list[Place]:
    """The row and the column of each of the printed `cells`."""
    return list(zip(cells["row"], cells["column"], strict=True))


def grouped(mapping: Mapping[Any, str]) -> dict[str, list[Any]]:
    """The keys that share each text."""
    groups: dict[str, list[Any]] = {}
    for key, value in mapping.items():
        groups.setdefault(value, []).append(key)
    return groups
