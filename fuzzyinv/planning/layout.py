"""What each column of a table of demand holds, whether its periods run down or across."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fuzzyinv.models.fields import check_names, specs
from fuzzyinv.models.orders import Periods
from fuzzyinv.planning.columns import ITEM, Chosen, Notes, find_fields, find_header, likeness, listed
from fuzzyinv.tables.dates import calendar_part, is_date, period_kind, read_period
from fuzzyinv.tables.headers import header_key, header_words, is_total, mentions_total, misspelt
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet

FIELDS = specs(Periods)
HEADERS = ("date", "period", "week", "month", "day", "item", *FIELDS)
PARTS = ("year", "quarter", "month", "week", "day")
"""The parts of a date that `--column` can name."""
_SUREST = ("date", "day", "period", "week", "month", "quarter", "", "weekday", "year", "hour")
_COARSER = {"day": ("year", "month"), "weekday": ("year", "week")}
_WAYS = (
    ("year", "month", "day"),
    ("year", "week", "weekday"),
    ("year", "week", "day"),
    ("year", "month", "week"),
    *(("year", part) for part in ("week", "month", "day", "period", "quarter")),
    ("week", "weekday"),
    ("week", "day"),
    *((part,) for part in ("period", "week", "month", "day", "quarter", "year")),
)
"""The parts that make a date, the finest first."""

# The headers of numbers in sales files that are no item's demand.
_NO_ITEM = re.compile(
    r"(.* )?(id|no|nr|number|code|index|price|cost|revenue|temperature)|unnamed \d+|"
    r"(is )?(ticket|receipt|transaction|invoice|discount|tax|store|shop|branch|average|avg|mean|"
    r"temp|rain|holiday|promo|promotion|weekend|open|closed)"
)
_QUANTITY = re.compile(r"(quantity|qty|units?|sales|sold|amount|umsatz|menge|ventes|ventas){1,2}")


@dataclass(frozen=True)
class Layout:
    """Positions: of the `dates` by part, of the item and the fields, and of each demand with its item."""

    dates: dict[str, int]
    places: dict[str, int]
    demands: dict[int, str]

    @property
    def roles(self) -> dict[int, str]:
        """What each column that is used is used as."""
        items = {place: "items" if name else "demand" for place, name in self.demands.items()}
        named = {place: name for name, place in self.places.items()}
        return items | named | dict.fromkeys(self.dates.values(), "date")


def find_layout(cells: pd.DataFrame, chosen: Chosen, counting: bool, notes: Notes) -> Layout:
    """The layout of a table whose periods run down. If `counting`, no column need hold demand."""
    headers = list(cells.columns)
    roles: dict[int, str] = {}
    for name, header in chosen:
        if (other := roles.setdefault(find_header(headers, header), name)) != name:
            raise ValueError(f"--column reads {header!r} as both {other} and {name}")
    dated = {name: i for i, name in roles.items() if name in ("date", *PARTS)}
    picked = sorted(i for i, name in roles.items() if name == "demand")
    fields = list(FIELDS)
    if len(picked) > 1:  # each is an item's demand
        fields.remove("demand")
    free = ["" if i in dated.values() else header for i, header in enumerate(headers)]
    places = find_fields(free, fields, [pair for pair in chosen if pair[0] in ("item", *fields)])
    others = [i for i in range(len(headers)) if i not in (*places.values(), *picked)]
    dates = _find_dates(cells, others, dated)
    others = [i for i in others if i not in dates.values()]
    if "year" not in dates and not any(is_date(cells.iloc[0, i]) for i in dates.values()):
        _doubt_years(cells.iloc[:, others], notes)
    if "demand" in places:
        return Layout(dates, places, {places["demand"]: ""})
    items = picked or [i for i in others if _is_item(cells.iloc[:, i])]
    if counting and ("item" in places or not items):
        return Layout(dates, places, {})
    # Beside a column called Quantity, the other numbers are no items.
    mixed = len(items) > 1 and any(_QUANTITY.fullmatch(header_key(headers[i])) for i in items)
    if "item" in places or not items or (mixed and not picked):
        raise ValueError(
            f"no column is named demand; the columns are: {listed(headers)}. Name it with --column demand "
            "HEADER, and any column of items with --column item HEADER; or give each item a column. "
            "If each row is one unit sold, give -p demand 1"
        )
    left = [headers[i] for i in others if i not in items and is_numeric(cells.iloc[0, i])]
    _check_items([headers[i] for i in items], [] if picked else left, set(fields) - places.keys(), notes)
    return Layout(dates, places, {i: headers[i] for i in items})


def _doubt_years(cells: pd.DataFrame, notes: Notes) -> None:
    for header, column in cells.items():
        if not calendar_part(header) and all(re.fullmatch(r"(19|20)\d\d", str(cell)) for cell in column):
            notes.warnings.append(
                f"the column {header!r} looks like years. If it is, give --column year {header!r}, "
                "and likewise the month, week or day"
            )


def _check_items(items: list[str], left: list[str], lacking: set[str], notes: Notes) -> None:
    """Refuse two items of one name; tell of numbers that were `left`, and of an item that may be a field."""
    for item, count in Counter(items).items():
        if count > 1:
            raise ValueError(f"two columns are named {item!r}; give each item its own name")
    if left:
        notes.changed.append(
            f"not planned as items: {listed(left)}. To pick the items, give --column demand HEADER for each"
        )
    for item, name in misspelt(items, sorted(lacking - {"demand"})).items():
        notes.warnings.append(
            f"the column {item!r} is planned as an item. If it is {name}, give --column {name} {item!r}"
        )


def check_chosen(chosen: Chosen) -> None:
    """Refuse a `--column` that names nothing that a plan reads, or names it twice."""
    names = [name for name, _ in chosen]
    check_names(names, ["date", *PARTS, "item", *FIELDS], "a name that --column takes here")
    for name in names:
        if name != "demand" and names.count(name) > 1:
            raise ValueError(f"--column gives {name} twice")


def _is_item(column: pd.Series) -> bool:
    header = column.name
    if not header or is_total(header) or calendar_part(header) or likeness(header):
        return False
    if _NO_ITEM.fullmatch(" ".join(header_words(header))):
        return False
    return any(map(is_numeric, column.unique()[:1000]))


def _find_dates(cells: pd.DataFrame, others: list[int], chosen: dict[str, int]) -> dict[str, int]:
    """One column of dates or periods, or a column of years with those that divide it."""
    first, keys = cells.iloc[0].tolist(), [header_key(header) for header in cells.columns]
    kinds = {i: _kind(cells.columns[i], first[i]) for i in others}
    kinds |= {i: name for name, i in chosen.items() if name != "date"}
    # Of two columns for one part, the one that was chosen wins, and then the one with the plainer name.
    ranked = sorted(others, key=lambda i: (i not in chosen.values(), keys[i] != kinds[i]))
    parts = {kinds[i]: i for i in reversed(ranked) if kinds[i] not in ("", "hour")}
    spelt = [i for i in others if is_date(first[i]) and not likeness(cells.columns[i])]  # no date of expiry
    spelt.sort(key=lambda i: _SUREST.index(kinds[i]))
    whole = [i for i in others if keys[i] == "date"] + spelt + [i for i in others if kinds[i] == "date"]
    main = chosen.get("date") if chosen else next(iter(whole), None)
    if main is not None:  # it is the whole date, or else the finest part
        kind, period = kinds[main] or "date", read_period(first[main])
        if kind == "date" and period and period[1] <= 31 and {"year", "month"} <= parts.keys():
            kind = "day"
        if not period or kind in ("date", "hour", "year"):
            return {kind: main}
        parts = {name: i for name, i in parts.items() if name in _COARSER.get(kind, ("year",))} | {kind: main}
    for way in (way for way in _WAYS if set(way) <= parts.keys()):
        places = [parts[kind] for kind in way]
        # A lone year, or the day of a numbered week, is a date only if it tells rows apart.
        doubtful = way in (("year",), ("week", "weekday"), ("week", "day"))
        if not doubtful or _distinct(cells, places) > _distinct(cells, places[:-1]):
            return dict(zip(way, places, strict=True))
    return {} if main is None else {kind: main}


def _distinct(cells: pd.DataFrame, places: list[int]) -> int:
    return len(cells.iloc[:, places].drop_duplicates()) if places else 1


def _kind(header: str, first: object) -> str:
    """The part of the calendar that a column holds. `Day` holds weekdays if it starts with `Mon`."""
    named, spelt = calendar_part(header) or "", period_kind(first)
    return spelt if named not in ("", "hour") and spelt not in ("", "period", "date") else named


def drop_totals(table: Sheet, chosen: Chosen, notes: Notes) -> Sheet:
    """Leave out the rows that add up others. `rye total` is one only if it lacks a date or stands for one."""
    cells, named = table.cells, {header_key(header): name for name, header in chosen}
    roles = [named.get(header_key(header), header_key(header)) for header in cells.columns]
    dated = [i for i, role in enumerate(roles) if calendar_part(role) or calendar_part(cells.columns[i])]
    dated += [0] if is_date(cells.iloc[0, 0]) else []
    undated = (cells.iloc[:, dated] == "").all(axis="columns").to_numpy() & bool(dated)
    totals = np.zeros(len(cells), bool)
    for i in {0, *dated, *(i for i, role in enumerate(roles) if role in ITEM)}:
        column = cells.iloc[:, i]
        worded = (cell for cell in column.unique() if re.search("[a-zA-Z]{3}", str(cell)))
        for label in filter(mentions_total, worded):
            totals |= (column == label).to_numpy() & (undated | is_total(label) | (i in dated))
    if totals.all() or not totals.any():
        return table
    rows = cells.index[totals].unique()
    shown = ", ".join(map(str, rows[:10])) + (" and more" if len(rows) > 10 else "")
    notes.changed.append(f"left out the totals in row{'s' * (len(rows) > 1)} {shown}")
    return replace(table, cells=cells[~totals])
