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
from fuzzyinv.planning.columns import Chosen, find_fields, find_header, likeness
from fuzzyinv.planning.dates import SUREST, calendar_part, is_date, period_kind, read_period
from fuzzyinv.tables.headers import header_key, header_words, is_total, mentions_total, misspelt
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

# The headings of numbers in sales files that are no item's demand.
_NO_ITEM = re.compile(
    r"(.* )?(id|no|nr|number|code|index|price|cost|revenue|temperature)|unnamed \d+|"
    r"(is )?(ticket|receipt|transaction|invoice|discount|tax|store|shop|branch|average|avg|mean|"
    r"temp|rain|holiday|promo|promotion|weekend|open|closed)"
)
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
        _doubt_years(cells.iloc[:, others], notes)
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
    if all(map(is_numeric, headers)):
        notes.warnings.append(
            "the header holds only numbers. If that is a row of data, add a header above it"
        )
    _check_items(list(items.values()), fields - {"demand", *places}, notes)
    return Layout(dates, places, items)


def _doubt_years(cells: pd.DataFrame, notes: Notes) -> None:
    """Warn of a column of years under a heading that we do not know."""
    for header, column in cells.items():
        if not calendar_part(header) and all(re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in column):
            notes.warnings.append(
                f"the column {header!r} looks like years. If it is, give --column year {header!r}, "
                "and likewise the month, week or day"
            )


def _check_items(items: list[str], lacking: set[str], notes: Notes) -> None:
    """Refuse two `items` of one name, and warn of one that may be a field that the table is `lacking`."""
    if len(set(items)) < len(items):
        raise ValueError(f"two of the columns {listed(items)} have one name; give each item its own")
    for item, name in misspelt(items, lacking).items():
        notes.warnings.append(
            f"the column {item!r} is planned as an item. If it is {name}, give --column {name} {item!r}"
        )


def _is_item(column: pd.Series) -> bool:
    """Whether `column` has numbers, under a heading that means nothing else."""
    header = column.name
    other = (
        is_total(header)
        or calendar_part(header)
        or likeness(header)
        or _NO_ITEM.fullmatch(" ".join(header_words(header)))
    )
    return bool(header) and not other and any(map(is_numeric, column.unique()[:1000]))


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
