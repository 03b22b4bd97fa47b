"""Putting each item's rows in order of time, and checking that its periods follow each other evenly."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.calendars import Calendar, read_calendars
from fuzzyinv.planning.columns import is_bookkeeping, likeness
from fuzzyinv.planning.dates import calendar_part, without_time
from fuzzyinv.planning.layout import Layout
from fuzzyinv.planning.units import UNITS, Unit
from fuzzyinv.tables.headers import text_of
from fuzzyinv.tables.limits import MOST_ROWS
from fuzzyinv.tables.notes import Notes, counted
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet

_OF_A_SALE = re.compile(
    r"(?i)customer|client|cashier|clerk|staff|till|payment|paid|channel|note|comment|remark"
)
"""In a heading, words that describe a sale, and not what was sold."""


class Rules(NamedTuple):
    """The values of `--date-order`, `--missing` and `--repeats`; None for one that was not given."""

    order: str | None
    missing: str | None
    repeats: str | None


class ItemRows(NamedTuple):
    """An `item`'s `rows` in the table, the period of each from 0, and each period's label."""

    item: str
    rows: Array
    periods: Array
    labels: Array


class Timeline(NamedTuple):
    """The rows of each of the `items`, their `calendar`, and the length of a `period` if it is known."""

    items: list[ItemRows]
    calendar: Calendar
    period: Unit | None


class _Reading:
    """The rows in order of item and time, under one reading of the dates."""

    def __init__(self, calendar: Calendar, items: Array) -> None:
        self.calendar, self.items = calendar, items
        rows = np.lexsort((calendar.counts, pd.factorize(items)[0]))
        same = items[rows[:-1]] == items[rows[1:]]
        self.pairs = np.column_stack([rows[:-1], rows[1:]])[same]  # each row, and its item's next
        self.steps = np.diff(calendar.counts[self.pairs]).ravel()
        self.step = int(min(pd.Series(self.steps[self.steps > 0]).mode(), default=1))  # the commonest

    def whose(self, row: int) -> str:
        """The words that name the item of `row`, if it has one."""
        return self.items[row] and f" for the item {self.items[row]!r}"

    def fault(self) -> str:
        """The first step from row to row that is not the commonest, in words; empty if there is none."""
        uneven = self.pairs[(self.steps > 0) & (self.steps != self.step)]
        if not uneven.size:
            return ""
        label, unit = self.calendar.label, self.calendar.unit
        before, after = self.calendar.counts[uneven[0]]
        cause = f"a period is {counted(self.step, unit)}"
        if after - before > self.step:
            absent = str(label(before + self.step))
            cause = f"{absent[:7] if unit == 'month' else absent} is missing"
        return (
            f"there is a gap or an uneven step between {label(before)} and {label(after)}"
            f"{self.whose(uneven[0, 0])}: {cause}. If a period with no row has no demand, give --missing zero"
        )


def read_timeline(table: Sheet, layout: Layout, rules: Rules, notes: Notes) -> Timeline:
    """The periods of each item in `table`, under the one reading of its dates that leaves no gap."""
    cells = table.cells
    items = _items(cells, layout, notes)
    columns = {kind: cells.iloc[:, place] for kind, place in layout.dates.items()}
    if not columns:
        notes.columns.append("No column has dates, so the rows are the periods 1, 2, 3 and so on.")
        columns = {"period": pd.Series(range(1, len(cells) + 1))}
    missing = bool(rules.missing and layout.dates)
    calendars = read_calendars(columns, rules.order, table.epoch)
    readings = {order: _Reading(calendar, items) for order, calendar in calendars.items()}
    repeats = _check_repeats(next(iter(readings.values())), cells, layout, rules, notes)
    reading = _even_reading(readings, missing, notes)
    calendar = reading.calendar
    step = _common_step(calendar) if missing else reading.step
    found = _split(calendar, items, step, missing)
    if absent := sum(len(each.labels) for each in found) - len(cells) + repeats:
        notes.changed.append(f"took {counted(absent, 'absent period')} as having no demand")
    period = None
    if calendar.unit in UNITS and np.ptp(calendar.counts):
        unit = UNITS[calendar.unit]
        period = replace(unit, size=unit.size * step, name=counted(step, unit.name))
    return Timeline(found, calendar, period)


def _items(cells: pd.DataFrame, layout: Layout, notes: Notes) -> Array:
    """The name of each row's item. Names that differ only in case or spacing are one, spelt as at first."""
    if "item" not in layout.places:
        return np.full(len(cells), "", object)
    items = cells.iloc[:, layout.places["item"]].map(text_of)
    if any(items) and not all(items):
        raise ValueError(f"row {items.eq('').idxmax()}: item is empty")
    first_spellings: dict[str, str] = {}
    names = {}
    for spelling in items.unique():
        names[spelling] = first_spellings.setdefault(" ".join(spelling.casefold().split()), spelling)
        if names[spelling] != spelling:
            notes.changed.append(f"read the item {spelling!r} as {names[spelling]!r}")
    return items.map(names).to_numpy(object)


def _check_repeats(reading: _Reading, cells: pd.DataFrame, layout: Layout, rules: Rules, notes: Notes) -> int:
    """How many rows repeat another's item and period. Raises unless the `rules` let them be added up."""
    repeated = reading.pairs[reading.steps == 0]
    if not repeated.size:
        return 0
    other = _telling_column(cells, layout, repeated)
    way = other and f". If {other!r} names the items, give --column item {other!r}"
    if not rules.repeats:
        row = repeated[0, 0]
        when = " ".join(map(without_time, cells.iloc[row, list(layout.dates.values())]))
        raise ValueError(
            f"{when} appears twice{reading.whose(row)}; to add up a period's rows, give --repeats sum{way}"
        )
    if other:
        raise ValueError(f"rows that differ in {other!r} would be added up{way}; if not, --ignore {other!r}")
    notes.changed.append(f"added up {len(cells):,} rows into {len(cells) - len(repeated):,}, one a period")
    return len(repeated)


def _telling_column(cells: pd.DataFrame, layout: Layout, repeated: Array) -> str:
    """An unused column in which the rows of one period differ, as if they were several items'."""
    if "item" in layout.places or len(layout.demands) > 1:
        return ""
    for i, (header, column) in enumerate(cells.items()):
        is_explained = calendar_part(header) or is_bookkeeping(header) or _OF_A_SALE.search(header)
        naming = likeness(header) == "item" or not (is_numeric(column.iloc[0]) or is_explained)
        first, second = column.to_numpy()[repeated.T]
        if naming and i not in layout.roles and any(first != second):
            return header
    return ""


def _even_reading(readings: dict[str, _Reading], missing: bool, notes: Notes) -> _Reading:
    """The only reading of the dates, or of day first and month first, the one that leaves no gap."""
    orders = list(readings)
    if len(orders) > 1:
        orders = [order for order in orders if not readings[order].fault()]
        if len(orders) != 1:
            raise ValueError(
                "the dates are ambiguous, as either the day or the month may stand first; "
                "settle it with --date-order dmy or --date-order mdy"
            )
        notes.changed.append(f"read the dates in the order {orders[0]}, as only that leaves no gap")
    reading = readings[orders[0]]
    if not missing and (fault := reading.fault()):
        raise ValueError(fault)
    return reading


def _common_step(calendar: Calendar) -> int:
    """The longest period on which all dates fall. That two or three share an odd one may be chance."""
    steps = np.diff(np.unique(calendar.counts))
    step = int(np.gcd.reduce(steps)) or 1
    usual = {"day": [7], "month": [12, 3]}.get(calendar.unit, [])
    return step if sum(steps == step) > 2 else next((length for length in usual if step % length == 0), 1)


def _split(calendar: Calendar, items: Array, step: int, missing: bool) -> list[ItemRows]:
    """Each item's periods: from its first row to its last, or if some may be `missing`, the whole table's."""
    groups = pd.Series(items).groupby(items, sort=False).indices
    found = []
    for item, rows in groups.items():
        counts = calendar.counts if missing else calendar.counts[rows]
        span = range(counts.min(), counts.max() + 1, step)
        if missing and len(span) * len(groups) > MOST_ROWS:
            raise ValueError(
                f"--missing zero makes more than {MOST_ROWS:,} rows; "
                "check the first and last dates, or split the file"
            )
        periods = (calendar.counts[rows] - span.start) // step
        found.append(ItemRows(item, rows, periods, np.fromiter(map(calendar.label, span), object)))
    return found
