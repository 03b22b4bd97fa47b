"""Putting each item's rows in order of time, and checking that its periods follow each other evenly."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import Notes, likeness
from fuzzyinv.planning.layout import Layout
from fuzzyinv.tables.calendars import Calendar, read_calendars
from fuzzyinv.tables.dates import calendar_part
from fuzzyinv.tables.limits import MOST_ROWS
from fuzzyinv.tables.numbers import is_numeric
from fuzzyinv.tables.reader import Sheet
from fuzzyinv.tables.units import UNITS, Unit


@dataclass(frozen=True)
class Rules:
    """How to read the dates; and whether a period may be `missing`, or have `repeats` to add up."""

    order: str | None = None
    missing: bool = False
    repeats: bool = False


@dataclass(frozen=True)
class Series:
    """An item's `rows` in the table, the period of each from 0, and each period's label."""

    item: str
    rows: Array
    periods: Array
    labels: Array


@dataclass(frozen=True)
class Timeline:
    """Each item's series, each row's label, and the length of a period if the dates tell it."""

    series: list[Series]
    labels: Array
    period: Unit | None


def read_timeline(table: Sheet, layout: Layout, rules: Rules, notes: Notes) -> Timeline:
    """The timeline under the one reading of the dates that is even."""
    cells = table.cells
    codes, items = _items(cells, layout)
    columns = {kind: cells.iloc[:, place] for kind, place in layout.dates.items()}
    if not columns:
        notes.columns.append("No column has dates, so the rows are the periods 1, 2, 3 and so on.")
        columns = {"period": pd.Series(range(1, len(cells) + 1))}
        rules = replace(rules, missing=False)  # then no period can be absent
    calendars = read_calendars(columns, rules.order, table.epoch)
    rows = {order: _in_order(calendar, codes, items) for order, calendar in calendars.items()}
    repeated = _repeated(next(iter(rows.values())), next(iter(calendars.values())))
    splitter = _splitter(cells, layout, repeated)
    way = f"--column item {splitter!r}"
    if repeated.size and not rules.repeats:
        row = repeated[0, 0]
        whose = f" for the item {items[codes[row]]!r}" if items[codes[row]] else ""
        hint = (
            "" if whose or len(layout.demands) > 1 else ". If a column names items, give --column item HEADER"
        )
        hint = f". If {splitter!r} names the items, give {way}" if splitter else hint
        label = " ".join(str(column.iloc[row]) for column in columns.values())
        label = label if len(calendars) > 1 else next(iter(calendars.values())).labels[row]
        raise ValueError(f"{label} appears twice{whose}; to add up a period's rows, give --repeats sum{hint}")
    order, step = _even_reading(calendars, rows, rules.missing)
    calendar = calendars[order]
    if len(calendars) > 1:
        notes.changed.append(f"read the dates in the order {order}, as only that leaves no gap")
    series = _series(calendar, rows[order], step, rules.missing)
    if repeated.size:
        notes.changed.append(
            f"added up {len(cells):,} rows into {len(cells) - len(repeated):,}, one a period"
        )
    if splitter and "item" not in layout.places:
        notes.warnings.append(
            f"rows that differ in {splitter!r} were added up. If it names the items, give {way}"
        )
    if absent := sum(len(each.labels) for each in series) - len(cells) + len(repeated):
        notes.changed.append(f"took {absent:,} absent period{'s' * (absent > 1)} as having no demand")
    period = None
    if calendar.unit in UNITS and np.ptp(calendar.counts):
        unit = UNITS[calendar.unit]
        period = replace(unit, size=unit.size * step, name=calendar.length(step))
    return Timeline(series, calendar.labels, period)


def _items(cells: pd.DataFrame, layout: Layout) -> tuple[Array, list[str]]:
    """Each row's item, as a position among the items' names."""
    if "item" not in layout.places:
        return np.zeros(len(cells), int), [""]
    codes, items = pd.factorize(cells.iloc[:, layout.places["item"]].map(lambda cell: str(cell).strip()))
    if "" in items and len(items) > 1:
        raise ValueError(f"row {cells.index[codes == list(items).index('')][0]}: item is empty")
    return codes, list(items)


def _in_order(calendar: Calendar, codes: Array, items: list[str]) -> dict[str, Array]:
    rows = np.split(np.lexsort((calendar.counts, codes)), np.cumsum(np.bincount(codes))[:-1])
    return dict(zip(items, rows, strict=True))


def _repeated(series: dict[str, Array], calendar: Calendar) -> Array:
    """Pairs of rows that have the same item and period."""
    pairs = np.concatenate([np.column_stack([rows[:-1], rows[1:]]) for rows in series.values()])
    return pairs[calendar.counts[pairs[:, 0]] == calendar.counts[pairs[:, 1]]]


def _splitter(cells: pd.DataFrame, layout: Layout, repeated: Array) -> str:
    """An unused column in which the rows of one period differ, as if they were several items'."""
    if not repeated.size or len(layout.demands) > 1:
        return ""
    unused = [
        i for i, header in enumerate(cells.columns) if i not in layout.roles and not calendar_part(header)
    ]
    named = [i for i in unused if likeness(cells.columns[i]) == "item"]
    for i in named + [i for i in unused if not is_numeric(cells.iloc[0, i])]:
        pairs = cells.iloc[:, i].to_numpy()[repeated]
        if (pairs[:, 0] != pairs[:, 1]).any():
            return cells.columns[i]
    return ""


def _even_reading(
    calendars: dict[str, Calendar], rows: dict[str, dict[str, Array]], missing: bool
) -> tuple[str, int]:
    """The order of day and month that leaves no gap, or the only one there is, and a period's length."""
    steps, faults = {}, {}
    for order, calendar in calendars.items():
        try:
            steps[order] = _step(calendar, rows[order])
        except ValueError as error:
            faults[order] = str(error)
    if len(steps) == 1 or (missing and len(calendars) == 1):
        order = next(iter(steps or calendars))
        return order, _common_step(calendars[order]) if missing else steps[order]
    if len(faults) == 1:
        raise ValueError(*faults.values())
    spans = {order: f"from {min(c.labels)} to {max(c.labels)}" for order, c in calendars.items()}
    readings = spans if missing or steps else faults
    raise ValueError(
        "the dates are ambiguous; settle it with --date-order dmy or --date-order mdy. "
        f"With the day first: {readings['dmy']}. With the month first: {readings['mdy']}"
    )


def _step(calendar: Calendar, series: dict[str, Array]) -> int:
    """A period's length, which is the commonest step from row to row. Raises at any other step."""
    steps = {item: np.diff(calendar.counts[rows]) for item, rows in series.items()}
    every = np.concatenate(list(steps.values()))
    lengths, seen = np.unique(every[every > 0], return_counts=True)
    step = int(lengths[seen.argmax()]) if lengths.size else 1
    for item, rows in series.items() if lengths.size > 1 else ():
        if (uneven := (steps[item] > 0) & (steps[item] != step)).any():
            i = uneven.argmax()
            before, after = calendar.labels[rows[i : i + 2]]
            whose = f" for the item {item!r}" if item else ""
            fault = f"{after} follows {before}{whose}, but a period is {calendar.length(step)}"
            if steps[item][i] > step:
                absent = str(calendar.label(int(calendar.counts[rows[i]]) + step))
                absent = absent[:7] if calendar.unit == "month" and isinstance(before, date) else absent
                fault = f"there is a gap between {before} and {after}{whose}: {absent} is missing"
            raise ValueError(f"{fault}. If a period with no row has no demand, give --missing zero")
    return step


def _common_step(calendar: Calendar) -> int:
    """The longest period on which all dates fall. That two or three share an odd one may be chance."""
    steps = np.diff(np.unique(calendar.counts))
    step = int(np.gcd.reduce(steps)) or 1
    usual = {"day": (7, 1), "month": (12, 3, 1)}.get(calendar.unit, (1,))
    return step if (steps == step).sum() > 2 else next(length for length in usual if step % length == 0)


def _series(calendar: Calendar, series: dict[str, Array], step: int, missing: bool) -> list[Series]:
    """Each item's periods: from its first row to its last, or if some are `missing`, the whole table's."""
    counts = calendar.counts
    if missing:
        span = range(counts.min(), counts.max() + 1, step)
        if len(span) * len(series) > MOST_ROWS:
            raise ValueError(
                f"from {calendar.label(span[0])} to {calendar.label(span[-1])}, --missing zero makes more "
                f"than {MOST_ROWS:,} rows; check those dates, or split the file"
            )
        labels = np.array([calendar.label(count) for count in span], object)
        return [Series(item, rows, (counts[rows] - span[0]) // step, labels) for item, rows in series.items()]
    found = []
    for item, rows in series.items():
        _, firsts, periods = np.unique(counts[rows], return_index=True, return_inverse=True)
        found.append(Series(item, rows, periods, calendar.labels[rows[firsts]]))
    return found
