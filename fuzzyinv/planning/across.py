"""Turning a table whose periods run along its header into one whose periods run down."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import Chosen, Notes, find_fields, likeness, split_unit
from fuzzyinv.planning.layout import FIELDS
from fuzzyinv.tables.dates import calendar_part, is_date, period_kind
from fuzzyinv.tables.headers import header_key, is_total, mentions_total
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet


def periods_down(table: Sheet, chosen: Chosen, notes: Notes) -> tuple[Sheet, Chosen]:
    """The table with a row for each period, and the `--column`s that it then needs.

    Each row is an item's demand, unless a column names what the rows hold: `Demand`, `Order cost`.
    """
    cells, headers = table.cells, list(table.cells.columns)
    periods = _period_columns(cells, chosen)
    if not periods:
        return table, chosen
    others = [i for i in range(len(headers)) if i not in periods]
    naming = next((i for i in others if _names_fields(cells.iloc[:, i], chosen)), None)
    kept = [i for i in others if i != naming]
    item = _item_column(cells, kept, chosen, guess=naming is None)
    _doubt_neighbours(cells, periods, [i for i in kept if i != item], notes)
    # The header's first cell often names the periods, and not what stands under it.
    corner = headers[0] if 0 in (naming, item) and calendar_part(headers[0]) else "period"
    chosen = [(name, header) for name, header in chosen if name not in ("date", "item")]
    chosen.append(("year" if calendar_part(corner) == "year" else "date", corner))
    if item is not None:
        headers[item] = "item" if headers[item] in ("", corner) else headers[item]
        chosen.append(("item", headers[item]))
    labels, series = _series(cells, naming, item)
    sources = np.repeat(np.unique(series, return_index=True)[1], len(periods))
    columns = [pd.Series([headers[i] for i in periods] * (series.max() + 1), name=corner)]
    columns += [pd.Series(cells.iloc[:, i].to_numpy()[sources], name=headers[i]) for i in kept]
    columns += _rows_as_columns(cells.iloc[:, periods], labels, series)
    turned = pd.concat(columns, axis="columns").astype(object).set_axis(cells.index[sources])
    span = f"from {headers[periods[0]]!r} to {headers[periods[-1]]!r}"
    rows = "hold demand" if naming is None else "each row counts as a column"
    notes.columns.append(f"The periods run across, {span}, and {rows}.")
    return replace(table, cells=turned), chosen


def _series(cells: pd.DataFrame, naming: int | None, item: int | None) -> tuple[Array, Array]:
    """What each row holds, and the number of the series to which it belongs."""
    if naming is None:
        return np.full(len(cells), "demand"), np.arange(len(cells))
    labels = np.array([str(cell).strip() for cell in cells.iloc[:, naming]])
    return labels, np.zeros(len(cells), int) if item is None else pd.factorize(cells.iloc[:, item])[0]


def _doubt_neighbours(cells: pd.DataFrame, periods: list[int], others: list[int], notes: Notes) -> None:
    """Warn of numbers among the periods, or next to them, whose header may be a mistyped period."""
    fields = find_fields(list(cells.columns), FIELDS).values()
    for i in others:
        header, near = cells.columns[i], periods[0] - 1 <= i <= periods[-1] + 1
        explained = i in fields or period_kind(header) or calendar_part(header) or mentions_total(header)
        if near and is_numeric(cells.iloc[0, i]) and not explained:
            notes.warnings.append(f"the column {header!r} stands by the periods, but is not read as one")


def _period_columns(cells: pd.DataFrame, chosen: Chosen) -> list[int]:
    """The columns whose headers are periods of one kind, unless the periods run down."""
    headers, first = list(cells.columns), cells.iloc[0].tolist()
    kinds = [period_kind(header) for header in headers]
    kind, count = next(iter(Counter(filter(None, kinds)).most_common(1)), ("", 0))
    others = [i for i in range(len(headers)) if kinds[i] != kind]
    named = {header_key(header) for name, header in chosen if name == "demand"} | {"demand"}
    if count < 2 or any(header_key(split_unit(header)[0]) in named for header in headers):
        return []
    # Items too may be named 101 or P1. Then another column has the periods, or none is left to name the rows.
    for i in others:
        part = calendar_part(headers[i]) if period_kind(first[i]) else None
        divided = kind in {"year": ("month", "week", "quarter", "weekday"), "week": ("weekday",)}.get(
            part or "", ()
        )
        index = kind == "period" and not headers[i] and period_kind(first[i])
        if (part and not divided) or index or (is_date(first[i]) and kind != "date"):
            return []
    if kind == "period" and not others and (len(cells) > 1 or headers[:2] != ["1", "2"]):
        return []
    return [i for i in range(len(headers)) if i not in others]


def _names_fields(column: pd.Series, chosen: Chosen) -> bool:
    names = {header_key(name) for name in (*FIELDS, *(header for name, header in chosen if name in FIELDS))}
    texts = (cell for cell in column.unique() if isinstance(cell, str))
    return any({header_key(text), header_key(split_unit(text)[0])} & names for text in texts)


def _item_column(cells: pd.DataFrame, kept: list[int], chosen: Chosen, guess: bool) -> int | None:
    """The column that is named as the item's; or if `guess`, the first that can be nothing else."""
    headers = [header if i in kept else "" for i, header in enumerate(cells.columns)]
    places = find_fields(headers, FIELDS, [(name, header) for name, header in chosen if name == "item"])
    if "item" in places or not guess:
        return places.get("item")
    taken = {header for _, header in chosen} | {headers[i] for i in places.values()}
    for i in kept:
        dated = period_kind(headers[i]) or (calendar_part(headers[i]) and period_kind(cells.iloc[0, i]))
        field = headers[i] in taken or likeness(headers[i]) not in (None, "item")
        if not (dated or field or is_total(headers[i])):
            return i
    return None


def _rows_as_columns(values: pd.DataFrame, labels: Array, series: Array) -> Iterator[pd.Series]:
    """For each label, the rows that have it, end to end in the order of their `series`."""
    for label in dict.fromkeys(labels.tolist()):
        rows = np.flatnonzero(labels == label)
        if len(set(series[rows])) < len(rows):
            raise ValueError(f"several rows are named {label!r}; name their items with --column item HEADER")
        block = np.full((series.max() + 1, values.shape[1]), "", object)
        block[series[rows]] = values.iloc[rows].to_numpy()
        yield pd.Series(block.ravel(), name=label)
