"""From a table of demand by date, for one item or many, to each item's order plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.analysis.inputs import read_value
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import check_names, defaults
from fuzzyinv.models.orders import BY_PERIOD, Periods
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.across import periods_down
from fuzzyinv.planning.columns import Chosen, Notes, tell_columns
from fuzzyinv.planning.layout import FIELDS, Layout, check_chosen, drop_totals, find_layout
from fuzzyinv.planning.timeline import Rules, Series, Timeline, read_timeline
from fuzzyinv.planning.units import find_factors, in_percent, scaled, with_units_row
from fuzzyinv.tables.headers import mentions_total
from fuzzyinv.tables.numbers import as_floats, plain_numbers
from fuzzyinv.tables.reader import Sheet

DEFAULTS = defaults(Periods)
_DASHES = ("-", "–", "—")


@dataclass(frozen=True)
class Plans:
    """A row for each item and period, and the length of a period in words, if it is known."""

    frame: pd.DataFrame
    period: str


def plan_table(
    table: Sheet,
    parameters: Mapping[str, Any],
    chosen: Chosen,
    decimal: str | None,
    rules: Rules,
    notes: Notes,
) -> Plans:
    """Plan every item. A field is a column or one of `parameters`, which also fill its blank cells."""
    check_names(parameters, FIELDS, "a parameter of a plan")
    check_chosen(chosen)
    given = {name: read_value(name, value, FIELDS[name]) for name, value in parameters.items()}
    for row, fault in table.faults.items():
        raise ValueError(f"row {row}: {fault}")
    table, chosen = periods_down(with_units_row(table, notes), chosen, notes)
    table = drop_totals(table, chosen, notes)
    layout, headers = find_layout(table.cells, chosen, "demand" in given, notes), list(table.cells.columns)
    tell_columns(notes, headers, layout.roles, ["item", *FIELDS], {})
    for name in BY_PERIOD[1:]:
        if name not in layout.places and name not in given:
            raise ValueError(f"{name} is missing: give it as a column, or as -p {name} VALUE")
    timeline = read_timeline(table, layout, rules, notes)
    fields, demands = _read_columns(table, layout, timeline, decimal, rules, notes)
    for name in given:
        if name in fields and not np.isnan(fields[name]).any():
            notes.warnings.append(f"the parameter {name} is not used: its column has a value in every row")
    fields.pop("demand", None)
    blank = given.get("demand", 0 if rules.missing else np.nan)
    plans = []
    for header, column in (demands or {"": np.full(len(table.cells), np.nan)}).items():
        demand = np.where(np.isnan(column), blank, column)
        for series in timeline.series:
            plans.append(_plan(series.item or header, series, demand, fields, DEFAULTS | given))
    if rules.missing and (count := sum(int(np.isnan(column).sum()) for column in demands.values())):
        notes.changed.append(f"took {count:,} blank cell{'s' * (count > 1)} as a demand of {blank:g}")
    for item in filter(mentions_total, (plan["item"][0] for plan in plans)):
        notes.warnings.append(f"{item!r} may be a total, but is planned as an item")
    frame = pd.DataFrame({name: np.concatenate([plan[name] for plan in plans]) for name in plans[0]})
    return Plans(frame, timeline.period.name if timeline.period else "")


def _read_columns(
    table: Sheet, layout: Layout, timeline: Timeline, decimal: str | None, rules: Rules, notes: Notes
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The numbers of each field, in the period's units, and of each demand. A blank is NaN."""
    places = {name: place for name, place in layout.places.items() if name in FIELDS}
    headers = {name: table.cells.columns[place] for name, place in places.items()}
    percent = [places[name] for name, header in headers.items() if in_percent(header)]
    cells = plain_numbers(table, {*places.values(), *layout.demands}, decimal, percent)
    numbers = {}
    for place in {*places.values(), *layout.demands}:
        numbers[place], others = as_floats(cells.iloc[:, place])
        for row, cell in others.items():
            if not (rules.missing and place in layout.demands and str(cell).strip() in _DASHES):
                where = f"row {cells.index[row]} ({timeline.labels[row]})"
                raise ValueError(f"{where}: {cells.columns[place]} is {cell!r}; it must be a number")
    for name, factor in find_factors(headers, FIELDS, notes, timeline.period).items():
        numbers[places[name]] = scaled(numbers[places[name]], factor)
    fields = {name: numbers[place] for name, place in places.items()}
    return fields, {item: numbers[place] for place, item in layout.demands.items()}


def _plan(
    item: str, series: Series, demand: Array, fields: dict[str, Array], fallback: dict[str, Any]
) -> dict[str, Array]:
    dates, inputs, whose = series.labels, dict(fallback), f"item {item!r}, " if item else ""
    inputs["demand"] = np.bincount(series.periods, demand[series.rows], len(dates))
    for name, column in fields.items():
        values = column[series.rows]
        if name in BY_PERIOD:
            inputs[name] = _by_period(name, values, series, fallback.get(name, np.nan), whose)
        elif not np.isnan(values).all():
            inputs[name], *more = np.unique(values[~np.isnan(values)])
            if more:
                raise ValueError(
                    f"{whose}{name} is {inputs[name]:.12g} and also {more[0]:.12g}; an item has one"
                )
    for name in BY_PERIOD:
        if np.isnan(inputs[name]).any():
            way = (
                "give it a number, or give --missing zero"
                if name == "demand"
                else f"give it a number, or -p {name} VALUE"
            )
            raise ValueError(f"{whose}{_when(dates[np.isnan(inputs[name])][0])}: {name} is empty; {way}")
    try:
        periods = Periods(**inputs)
        flows = periods.trace(periods.best_times())
    except ItemError as error:
        period, reason = next(iter(error.reasons(len(dates)).items()))
        raise ValueError(f"{whose}{_when(dates[period])}: {reason}") from None
    cost = flows.pop("ordering") + flows.pop("holding") + flows.pop("spoilage")
    return {
        "item": np.full(len(dates), item, object),
        "date": dates,
        "demand": periods.demand,
        **flows,
        "cost": cost,
    }


def _by_period(name: str, values: Array, series: Series, fallback: float, whose: str) -> Array:
    """A cost in each period. One with no row takes the parameter, or else the item's only value."""
    known = ~np.isnan(values)
    costs = np.full(len(series.labels), fallback)
    if np.isnan(fallback) and len(set(values[known].tolist())) == 1:
        costs[:] = values[known][0]
        costs[series.periods] = np.nan
    costs[series.periods[known]] = values[known]
    if (clashing := known & (costs[series.periods] != values)).any():
        row = clashing.argmax()
        period = series.periods[row]
        raise ValueError(
            f"{whose}{_when(series.labels[period])}: {name} is {values[row]:.12g} and also "
            f"{costs[period]:.12g}; a period has one"
        )
    return costs


def _when(label: Any) -> str:
    return f"period {label}" if str(label).isdigit() else str(label)
