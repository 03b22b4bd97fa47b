"""Turning a table whose periods run along its header into one whose periods run down."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np
import pandas as pd

from fuzzyinv.planning.columns import Chosen, find_fields, is_bookkeeping, likeness, name_key, sample
from fuzzyinv.planning.dates import calendar_part, is_date, period_kind
from fuzzyinv.planning.layout import FIELDS
from fuzzyinv.tables.headers import header_key, is_total, mentions_total, text_of
from fuzzyinv.tables.notes import Notes
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet

_SUMMARY = re.compile(r"(?i)(max|min)(imum)?|median|st ?dev|sd|ytd|weight|share|rank|count|%")
_DIVIDED_INTO = {"year": ("month", "week", "quarter", "weekday"), "week": ("weekday",)}


def periods_down(table: Sheet, chosen: Chosen, notes: Notes) -> tuple[Sheet, Chosen]:
    """`table` with a row for each period, and the `--column`s that it then needs in place of `chosen`.

    Each row is an item's demand, unless a column names what the rows hold: `Demand`, `Order cost`.
    """
    cells, headers = table.cells, list(table.cells)
    periods = _period_columns(cells, chosen)
    if not periods:
        return table, chosen
    others = [i for i in range(len(headers)) if i not in periods]
    naming = next((i for i in others if _names_fields(cells.iloc[:, i], chosen)), None)
    kept = [i for i in others if i != naming]
    free = [header if i in kept else "" for i, header in enumerate(headers)]
    places = find_fields(free, FIELDS, [pair for pair in chosen if pair[0] == "item"])
    taken = dict(chosen).values()
    spare = [i for i in kept if not (i in places.values() or headers[i] in taken or period_kind(headers[i]))]
    item = places.get("item")
    if item is None and naming is None:
        item = next((i for i in spare if _may_name_items(headers[i], cells.iat[0, i])), None)
    _ask_about_neighbours(cells, periods, [i for i in spare if i != item], notes)
    # The header's first cell often names the periods, and not what stands under it.
    corner = headers[0] if 0 in (naming, item) and calendar_part(headers[0]) else "period"
    chosen = [(name, header) for name, header in chosen if name not in ("date", "item")]
    chosen.append(("year" if calendar_part(corner) == "year" else "date", corner))
    if item is not None:
        headers[item] = "item" if headers[item] in ("", corner) else headers[item]
        chosen.append(("item", headers[item]))
    # The rows of one series become its columns, each under its label.
    grid, labels, series = cells.to_numpy(), ["demand"] * len(cells), np.arange(len(cells))
    if naming is not None:
        labels = list(map(text_of, grid[:, naming]))
        series = np.zeros_like(series) if item is None else pd.factorize(grid[:, item])[0]
    columns, names = pd.factorize(pd.Series(labels))
    if (twice := pd.Index(series * len(names) + columns).duplicated()).any():
        raise ValueError(
            f"several rows are named {labels[twice.argmax()]!r}; name their items with --column item HEADER"
        )
    firsts = np.unique(series, return_index=True)[1]
    values = np.full((len(firsts), len(periods), len(names)), "", object)
    values[series, :, columns] = grid[:, periods]
    sources, dates = firsts.repeat(len(periods)), list(cells.columns[periods])
    turned = np.column_stack([dates * len(firsts), grid[:, kept][sources], np.concatenate(values)])
    notes.columns.append(
        f"The periods run across, from {dates[0]!r} to {dates[-1]!r}, so each row is read as a column."
    )
    headers = [corner, *(headers[i] for i in kept), *names]
    return replace(table, cells=pd.DataFrame(turned, cells.index[sources], headers, object)), chosen


def _ask_about_neighbours(cells: pd.DataFrame, periods: list[int], others: list[int], notes: Notes) -> None:
    """Ask about numbers among the periods, after them or just before, whose heading may be a period."""
    for i in others:
        header = cells.columns[i]
        is_explained = (
            calendar_part(header)
            or mentions_total(header)
            or is_bookkeeping(header)
            or likeness(header)
            or _SUMMARY.fullmatch(header)
        )
        is_near = i >= periods[0] - 1 or re.search(r"\d", header)
        if header and is_near and not is_explained and any(map(is_numeric, sample(cells.iloc[:, i]))):
            notes.questions.append(
                f"the column {header!r} stands by the periods, but we cannot read it as one. Spell it like "
                f"{cells.columns[periods[0]]!r}, in English; or to leave it out, give --ignore {header!r}"
            )


def _period_columns(cells: pd.DataFrame, chosen: Chosen) -> list[int]:
    """The columns whose headings are periods of one kind, unless the periods run down."""
    headers = list(cells)
    kinds = list(map(period_kind, headers))
    kind = mode([*filter(None, kinds), "none"])
    periods = [i for i, own in enumerate(kinds) if own == kind]
    demand = {"demand", *(header_key(header) for name, header in chosen if name == "demand")}
    if len(periods) < 2 or demand & set(map(name_key, headers)):
        return []
    # Items too may be named 101 or P1. Then another column has the periods, or none is left to name the rows.
    for header, own, first in zip(headers, kinds, cells.iloc[0], strict=True):
        if own == kind or not period_kind(first):
            continue
        part = calendar_part(header)
        numbering = kind == "period" and not header
        if (
            numbering
            or (part and kind not in _DIVIDED_INTO.get(part, ()))
            or (is_date(first) and kind != "date")
        ):
            return []
    if set(kinds) == {"period"} and (len(cells) > 1 or headers[:2] != ["1", "2"]):
        return []
    return periods


def _names_fields(column: pd.Series, chosen: Chosen) -> bool:
    """Whether a cell of `column` names a field, as `Order cost` does."""
    names = {*map(header_key, FIELDS), *(header_key(header) for name, header in chosen if name in FIELDS)}
    return any({header_key(cell), name_key(cell)} & names for cell in set(column) if isinstance(cell, str))


def _may_name_items(header: str, first: object) -> bool:
    """Whether a column with this `header` and `first` cell can be nothing but the items' names."""
    dated = calendar_part(header) and period_kind(first)
    return not (dated or is_total(header)) and likeness(header) in (None, "item")
