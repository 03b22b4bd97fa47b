"""What each column of a table of demand holds, whether its periods run down or across."""

import re
import textwrap
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fuzzyinv.inventory.orders import Periods
from fuzzyinv.models.fields import specs
from fuzzyinv.planning.columns import (
    Chosen,
    find_fields,
    find_header,
    is_bookkeeping,
    likeness,
    name_key,
    sample,
)
from fuzzyinv.planning.dates import SUREST, calendar_part, is_date, period_kind, read_period
from fuzzyinv.tables.headers import header_key, is_total, mentions_total, misspelt
from fuzzyinv.tables.notes import Notes, listed
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet

FIELDS = specs(Periods)
HEADERS = ("date", "period", "week", "month", "day", "item", *FIELDS)
"""The headings that tell a table's header from a title."""
PARTS = ("date", "year", "quarter", "month", "week", "day")
"""The date and its parts, as `--column` names them."""
_COARSER = {"day": "year month", "weekday": "year week"}
_WAYS = (
    "year month day, year week weekday, year week day, year month week, "
    "year week, year month, year day, year period, year quarter, week weekday, week day, "
    "period, week, month, day, quarter, year"
)
"""The sets of columns that make a date, the finest first."""

_QUANTITY = re.compile(r"(quantity|qty|units?|sales|sold|amount|umsatz|menge|ventes|ventas){1,2}")


class Layout(NamedTuple):
    """Positions: of the `dates` by part, of the item and the fields by name, and of each item's demand."""

    dates: dict[str, int]
    places: dict[str, int]
    demands: dict[int, str]

    @property
    def roles(self) -> dict[int, str]:
        """By position, what each column that is used is used as."""
        named = {place: name for name, place in self.places.items()}
        return dict.fromkeys(self.demands, "items") | named | dict.fromkeys(self.dates.values(), "date")


def check_header(cells: pd.DataFrame) -> None:
    """Refuse a table whose header is a row like the next one, with a date and numbers."""
    for header, first in zip(cells, cells.iloc[0], strict=True):
        if period_kind(header) == period_kind(first) not in ("", "period") and any(map(is_numeric, cells)):
            raise ValueError(
                f"the row with {header!r} holds data, and we find no header above it; "
                "add a first row that names the columns, such as date,demand"
            )


def find_layout(cells: pd.DataFrame, chosen: Chosen, given: Collection[str], notes: Notes) -> Layout:
    """The layout of `cells`, whose periods run down. If demand is `given`, no column need hold it."""
    headers = list(cells)
    roles: dict[int, str] = {}
    for name, header in chosen:
        if (other := roles.setdefault(find_header(headers, header), name)) != name:
            raise ValueError(f"--column reads {header!r} as both {other} and {name}")
    dated = {name: i for i, name in roles.items() if name in PARTS}
    picked = sorted(i for i, name in roles.items() if name == "demand")
    fields = set(FIELDS)
    if len(picked) > 1:  # each is an item's demand
        fields.remove("demand")
    free = ["" if i in dated.values() else header for i, header in enumerate(headers)]
    places = find_fields(free, fields, [pair for pair in chosen if pair[0] in ("item", *fields)])
    others = [i for i in range(len(headers)) if i not in (*places.values(), *picked)]
    dates = _find_dates(cells, others, dated)
    others = [i for i in others if i not in dates.values()]
    if "year" not in dates and not any(is_date(cells.iat[0, i]) for i in dates.values()):
        _ask_about_years(cells.iloc[:, others], "demand" in places or bool(picked), notes)
    if "demand" in places:
        return Layout(dates, places, {places["demand"]: ""})
    items = {i: headers[i] for i in picked or others if picked or _is_item(cells.iloc[:, i])}
    if "demand" in given and ("item" in places or not items):
        return Layout(dates, places, {})
    # Beside a column called Quantity, the other numbers are no items.
    mixed = len(items) > 1 and any(map(_QUANTITY.fullmatch, map(header_key, items.values())))
    if "item" in places or not items or (mixed and not picked):
        raise ValueError(
            f"no column is named demand; the columns are: {listed(headers)}. Name it with --column demand "
            "HEADER, and any column of items with --column item HEADER; or give each item a column. "
            "If each row is one unit sold, give -p demand 1"
        )
    if not picked:
        if all(map(is_numeric, headers)):
            raise ValueError(
                "the first row holds only numbers, and we find no header above it. Add one, such as demand; "
                f"or if those are the items' codes, give --column demand {headers[0]}, and so on for each"
            )
        for item, name in misspelt(list(items.values()), fields - {"demand", *places}).items():
            notes.questions.append(
                f"the column {item!r} may be an item, or {name}. Give --column {name} {item!r}, or "
                f"--ignore {item!r}; or name each item's column with --column demand HEADER"
            )
    if len({item.casefold() for item in items.values()}) < len(items):
        raise ValueError(f"two of the columns {listed(items.values())} have one name; give each item its own")
    return Layout(dates, places, items)


def _ask_about_years(cells: pd.DataFrame, has_demand: bool, notes: Notes) -> None:
    """Ask about a column of years under a heading that we do not know."""
    for header, column in cells.items():
        if calendar_part(header) or is_bookkeeping(header):
            continue
        values = sample(column)
        matters = len(values) > 1 or not has_demand
        if matters and all(re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in values):
            notes.questions.append(
                f"the column {header!r} looks like years. If it is, give --column year {header!r}, and "
                f"likewise the month, week or day; if not, --column demand {header!r} or --ignore {header!r}"
            )


def _is_item(column: pd.Series) -> bool:
    """Whether `column` has numbers, or formulas for them, under a heading that means nothing else."""
    header = column.name
    if not header or is_total(header) or calendar_part(header):
        return False
    if likeness(name_key(header)) or is_bookkeeping(header):
        return False
    return any(is_numeric(cell) or str(cell).startswith("=") for cell in sample(column))


def _find_dates(cells: pd.DataFrame, others: list[int], chosen: dict[str, int]) -> dict[str, int]:
    """By part, the position of one column of dates or periods, or of years and their parts."""
    headers, first = list(cells), list(cells.iloc[0])
    kinds = {i: _kind(headers[i], first[i]) for i in others}
    kinds |= {i: name for name, i in chosen.items() if name != "date"}
    # Of two columns for one part, the one that was chosen wins, and then the one with the plainer name.
    ranked = sorted(others, key=lambda i: (i not in chosen.values(), header_key(headers[i]) != kinds[i]))
    parts = {kinds[i]: i for i in reversed(ranked)}
    spelt = [i for i in others if is_date(first[i]) and not likeness(headers[i])]  # no date of expiry
    spelt.sort(key=lambda i: SUREST.index(kinds[i]))
    whole = [i for i in others if header_key(headers[i]) == "date"] + spelt
    main = chosen.get("date") if chosen else next(iter(whole), parts.get("date"))
    found = {}
    if main is not None:  # it is the whole date, or else the finest part
        kind, period = kinds[main] or "date", read_period(first[main])
        if kind == "date" and period and period[1] <= 31 and {"year", "month"} <= set(parts):
            kind = "day"
        found = {kind: main}
        if not period or kind in ("date", "hour", "year"):
            return found
        parts = {name: i for name, i in parts.items() if name in _COARSER.get(kind, "year").split()} | found
    for way in map(str.split, _WAYS.split(", ")):
        if set(way) <= set(parts):
            # A lone year, or the day of a numbered week, is no date if all rows share it.
            doubtful = way in (["year"], ["week", "weekday"], ["week", "day"])
            if not doubtful or len(set(cells.iloc[:, parts[way[-1]]])) > 1:
                return {part: parts[part] for part in way}
    return found


def _kind(header: str, first: object) -> str:
    """The part of the calendar that a column holds. `Day` holds weekdays if it starts with `Mon`."""
    named, spelt = calendar_part(header), period_kind(first)
    return spelt if named not in ("", "hour") and spelt not in ("", "period", "date") else named


def drop_totals(table: Sheet, layout: Layout, notes: Notes) -> Sheet:
    """`table` without its totals. `rye total` is one only if it has no date, or stands where one should."""
    cells, dated = table.cells, list(layout.dates.values())
    undated = bool(dated) and cells.iloc[:, dated].eq("").all(axis="columns").to_numpy()
    totals = np.zeros(len(cells), bool)
    for i in {0, *dated, layout.places.get("item", 0)}:
        column = cells.iloc[:, i].to_numpy()
        worded = (cell for cell in set(column) if re.search("(?i)[a-z]{3}", str(cell)))  # and no mere times
        for label in filter(mentions_total, worded):
            totals |= (column == label) & (i in dated or is_total(label) or undated)
    rows = cells.index[totals].unique()
    if totals.all() or rows.empty:
        return table
    shown = textwrap.shorten(", ".join(map(str, rows)), 60)
    notes.changed.append(f"left out the totals in row{'s' * (len(rows) > 1)} {shown}")
    return replace(table, cells=cells[~totals])
