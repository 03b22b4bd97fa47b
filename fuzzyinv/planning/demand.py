"""From a table of demand by date, for one item or many, to each item's order plan."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy_models.inputs import read_value
from fuzzyinv.inventory.orders import BY_PERIOD, Periods
from fuzzyinv.models.errors import ItemError, refuse
from fuzzyinv.models.fields import check_names, defaults
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.across import periods_down
from fuzzyinv.planning.cell_units import check_cell_units
from fuzzyinv.planning.columns import (
    Chosen,
    ask_about_unused,
    tell_columns,
    unused_parameter,
    without_ignored,
)
from fuzzyinv.planning.conversion import find_factors, scaled
from fuzzyinv.planning.layout import FIELDS, PARTS, Layout, check_header, drop_totals, find_layout
from fuzzyinv.planning.timeline import ItemRows, Rules, Timeline, read_timeline
from fuzzyinv.planning.units import Unit, in_percent, with_units_row
from fuzzyinv.tables.headers import header_key, mentions_total, text_of
from fuzzyinv.tables.notes import Notes, counted
from fuzzyinv.tables.numbers import as_floats, plain_numbers
from fuzzyinv.tables.reader import Sheet

RESULTS = ["order", "stock", "spoiled", "cost"]
"""The columns that a plan adds to the item, the date and the demand."""


def plan_table(
    table: Sheet,
    parameters: Mapping[str, Any],
    chosen: Chosen,
    ignored: Collection[str],
    decimal: str | None,
    rules: Rules,
    notes: Notes,
) -> tuple[pd.DataFrame, Unit | None]:
    """Find the cheapest orders for every item in a table of demand.

    Parameters
    ----------
    table
        The table as it was read, in any of the layouts.
    parameters
        Values for the fields that have no column, and for the blank cells of those that have.
    chosen
        Each `--column NAME HEADER`.
    ignored
        Each `--ignore HEADER`.
    decimal
        The decimal mark, if it was given.
    rules
        How to read the dates, and whether periods may be absent or repeated.
    notes
        Takes how the table was understood.

    Returns
    -------
    tuple
        A row for each item and period; and the length of a period, if the dates tell it.
    """
    check_names(parameters, FIELDS, "a parameter of a plan")
    check_names(dict(chosen), [*PARTS, "item", *FIELDS], "a name that --column takes here")
    given = {name: read_value(name, value, FIELDS[name]) for name, value in parameters.items()}
    if table.faults:
        row = min(table.faults)
        raise ValueError(f"row {row}: {table.faults[row]}")
    table, layout = _laid_out(table, chosen, ignored, given, notes)
    fallback = defaults(Periods) | given
    for name in FIELDS:
        if name not in ("demand", *layout.places, *fallback):
            raise ValueError(f"{name} is missing: give it as a column, or as -p {name} VALUE")
    timeline = read_timeline(table, layout, rules, notes)
    fields, demands = _read_numbers(table, layout, timeline, decimal, rules, given, notes)
    for name in given:
        if name in fields and not np.isnan(fields[name]).any():
            notes.warnings.append(unused_parameter(name, table.cells.columns[layout.places[name]]))
    _refuse_a_total(demands)

    blank = given.get("demand", 0 if rules.missing else np.nan)
    if rules.missing and (count := np.isnan(list(demands.values())).sum()):
        notes.changed.append(f"took {counted(count, 'blank cell')} as a demand of {blank:g}")
    if not demands:  # -p gives it
        demands = {"": np.full(len(table.cells), np.nan)}
    plans = []
    for header, column in demands.items():
        fields["demand"] = np.where(np.isnan(column), blank, column)
        for rows in timeline.items:
            item = rows.item or header
            plans.append(_plan(item, rows, fields, fallback))
            if mentions_total(item):
                notes.warnings.append(f"{item!r} may be a total, but is planned as an item")
    frame = pd.DataFrame({name: np.concatenate([plan[name] for plan in plans]) for name in plans[0]})
    return frame, timeline.period


def _laid_out(
    table: Sheet, chosen: Chosen, ignored: Collection[str], given: Collection[str], notes: Notes
) -> tuple[Sheet, Layout]:
    """The table with a row for each period, and what its columns hold. Raises if that is in doubt."""
    check_header(table.cells)
    table = with_units_row(table, notes)
    if list(table.cells)[-len(RESULTS) :] == RESULTS:  # an earlier plan
        ignored = [*ignored, *RESULTS]
    # Where the periods run across, a row's label becomes a heading only once the table is turned.
    headings = set(map(header_key, table.cells))
    columns = [header for header in ignored if header_key(header) in headings]
    table, chosen = periods_down(_without(table, columns), chosen, notes)
    table = _without(table, [header for header in ignored if header not in columns])

    # A row of totals may put a 0 under a column of notes, so the layout is found again without it.
    table = drop_totals(table, find_layout(table.cells, chosen, given, Notes()), notes)
    layout = find_layout(table.cells, chosen, given, notes)
    tell_columns(notes, list(table.cells), layout.roles)
    unused = [place for place in range(len(table.cells.columns)) if place not in layout.roles]
    lacking = [name for name in FIELDS if name not in ("demand", *layout.places)]
    if "item" not in layout.places and list(layout.demands.values()) in ([], [""]):
        lacking.append("item")
    ask_about_unused(notes, table.cells.iloc[:, unused], FIELDS, lacking, given, {})
    notes.stop_if_unsure()
    return table, layout


def _without(table: Sheet, ignored: Collection[str]) -> Sheet:
    headers = list(table.cells)
    kept = [new == old for new, old in zip(without_ignored(headers, ignored), headers, strict=True)]
    if not any(kept):
        raise ValueError("--ignore leaves no column")
    return replace(table, cells=table.cells.loc[:, kept])


def _refuse_a_total(demands: Mapping[str, Array]) -> None:
    """Refuse a column that is named like a total, and is the sum of the others."""
    for item, demand in demands.items():
        if len(demands) > 2 and mentions_total(item):
            everything = np.nansum(list(demands.values()), axis=0)
            if np.allclose(2 * np.nan_to_num(demand), everything):
                raise ValueError(
                    f"the column {item!r} is the sum of the others; give --ignore {item!r}, or rename it"
                )


def _read_numbers(
    table: Sheet,
    layout: Layout,
    timeline: Timeline,
    decimal: str | None,
    rules: Rules,
    given: Collection[str],
    notes: Notes,
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The numbers of each field, in the period's units, and of each item's demand. A blank is NaN."""
    fields = {name: place for name, place in layout.places.items() if name != "item"}
    places = {*fields.values(), *layout.demands}
    check_cell_units(
        table.cells, dict.fromkeys(layout.demands, "demand") | {i: name for name, i in fields.items()}
    )
    cells = plain_numbers(table, places, decimal, in_percent)
    numbers = {}
    for place in places:
        numbers[place], others = as_floats(cells.iloc[:, place])
        for row, cell in others.items():
            if not (rules.missing and place in layout.demands and text_of(cell) in ("-", "–", "—")):
                when = timeline.calendar.label(timeline.calendar.counts[row])
                where = f"row {cells.index[row]} ({when}): {cells.columns[place]}"
                raise ValueError(f"{where} is {cell!r}; it must be a number")
    headers = {name: cells.columns[place] for name, place in fields.items()}
    for name, factor in find_factors(headers, FIELDS, given, notes, timeline.period).items():
        numbers[fields[name]] = scaled(numbers[fields[name]], factor)
    demands = {item: numbers[place] for place, item in layout.demands.items()}
    return {name: numbers[place] for name, place in fields.items()}, demands


def _plan(item: str, rows: ItemRows, fields: dict[str, Array], fallback: dict[str, Any]) -> dict[str, Array]:
    """One item's plan, as the columns of the output. An error names the item and the period."""
    whose, count = item and f"item {item!r}, ", len(rows.labels)
    try:
        inputs = {
            name: _input(name, column[rows.rows], rows, fallback.get(name, np.nan))
            for name, column in fields.items()
        }
        periods = Periods(**fallback | inputs)
        flows = periods.trace(periods.best_times())
    except ItemError as error:
        period, reason = min(error.reasons(count).items())
        raise ValueError(f"{whose}period {rows.labels[period]}: {reason}") from None
    cost = flows.pop("ordering") + flows.pop("holding") + flows.pop("spoilage")
    return {
        "item": np.full(count, item, object),
        "date": rows.labels,
        "demand": periods.demand,
        **flows,
        "cost": cost,
    }


def _input(name: str, values: Array, rows: ItemRows, fallback: float) -> Any:
    """The field `name` as `Periods` takes it, from its `values` in one item's rows, or the `fallback`."""
    count, distinct = len(rows.labels), np.unique(values[~np.isnan(values)])
    if name == "demand":
        demand = np.bincount(rows.periods, values, count)
        refuse(np.isnan(demand), "demand is empty; give it a number, or give --missing zero")
        refuse(
            demand < 0,
            "demand is {demand:g}. If returns exceed the sales, take them off the period in which "
            "they were sold, or make this demand 0",
            demand=demand,
        )
        return demand
    if name not in BY_PERIOD:
        if len(distinct) > 1:
            holder = f"the item {rows.item!r}" if rows.item else "an item"
            raise ValueError(f"{name} is {distinct[0]:.12g} and also {distinct[1]:.12g}; {holder} has one")
        return min(distinct, default=fallback)
    low, high = np.full((2, count), np.nan)  # the least and the greatest value in each period
    np.fmin.at(low, rows.periods, values)
    np.fmax.at(high, rows.periods, values)
    refuse(low < high, name + " is {low:.12g} and also {high:.12g}; a period has one", low=low, high=high)
    costs = np.where(np.isnan(low), fallback, low)
    if np.isnan(fallback) and len(distinct) == 1:  # a period with no row takes the item's only value
        costs[np.bincount(rows.periods, minlength=count) == 0] = distinct
    refuse(np.isnan(costs), f"{name} is empty; give it a number, or -p {name} VALUE")
    return costs
