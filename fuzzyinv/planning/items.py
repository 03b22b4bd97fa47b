"""Solving a table of items, one row each."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.analysis.fuzzy_model import FuzzyModel
from fuzzyinv.analysis.inputs import read_fuzzy, read_value
from fuzzyinv.fuzzy.number import FuzzyNumber, check_defuzzifier
from fuzzyinv.models.aging_cost import AgingCost
from fuzzyinv.models.base import Model
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import Spec, check_names, defaults, specs
from fuzzyinv.models.perishable import Perishable
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.stock_dependent import StockDependent
from fuzzyinv.models.two_warehouse import TwoWarehouse
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import Chosen, Notes, find_fields, tell_columns
from fuzzyinv.planning.units import find_factors, in_percent, scaled, with_units_row
from fuzzyinv.tables.headers import misspelt
from fuzzyinv.tables.numbers import as_floats, plain_numbers
from fuzzyinv.tables.reader import Sheet, doubt_total

MODELS: dict[str, type[Model]] = {
    "perishable": Perishable,
    "aging-cost": AgingCost,
    "stock-dependent": StockDependent,
    "two-warehouse": TwoWarehouse,
}


def result_columns(kind: type[Model]) -> dict[str, str]:
    """The column for each attribute of a policy. `rent` is an input too, so its part is `rent_paid`."""
    totals = kind.results.index("cost") + 1  # the decisions and the cost; its parts follow
    optimal = {name: f"optimal_{name}" for name in kind.results[:totals]}
    return optimal | {name: f"{name}_paid" if name in specs(kind) else name for name in kind.results[totals:]}


def solve_items(
    frame: pd.DataFrame, model: str = "perishable", defuzzify: str = "graded_mean", **parameters: Any
) -> pd.DataFrame:
    """Each row of `frame` with its best policy, or with an `error`.

    A field is a column, or one of `parameters`, which also fill that column's blank cells. A value may be
    fuzzy, as in `"200~400~600"`. A column that looks like a misspelt field gives a warning, and so
    does one that is converted from the unit in its header.
    """
    notes = Notes()
    solved = solve_table(Sheet(pd.DataFrame(frame)), model, defuzzify, parameters, notes)
    for note in notes.changed + notes.warnings:
        warnings.warn(note, stacklevel=2)
    return solved


def solve_table(
    table: Sheet,
    model: str,
    defuzzify: str,
    parameters: Mapping[str, Any],
    notes: Notes,
    chosen: Chosen = (),
    progress: Callable[[list[int]], Iterable[int]] = iter,
) -> pd.DataFrame:
    """`solve_items`, for a table with plain numbers. `progress` wraps the fuzzy rows, which go one by one."""
    kind = MODELS[Spec(choices=tuple(MODELS)).check("model", model)]
    check_defuzzifier(defuzzify)
    known, columns = specs(kind), result_columns(kind)
    check_names(parameters, known, f"a field of the {model} model")
    given = {name: _read(name, value, known[name]) for name, value in parameters.items()}
    frame = _without_results(table.cells)
    items = _Items(frame, kind, given, chosen, notes)
    items.errors |= {frame.index.get_loc(row): fault for row, fault in table.faults.items()}
    if doubts := doubt_total(frame):
        demand = np.broadcast_to(items.values["demand"], len(frame))
        if len(frame) > 1 and np.isclose(np.nansum(demand[:-1]), demand[-1], rtol=1e-3):
            items.errors[len(frame) - 1] = ""
            doubts = [f"row {frame.index[-1]} looks like a total of the others, and is not solved"]
        notes.warnings.extend(doubts)
    results = {name: np.full(len(frame), np.nan) for name in columns}

    def keep(rows: Array | int, policy: Policy) -> None:
        for name, values in results.items():
            values[rows] = getattr(policy, name)

    batches = items.crisp_batches()
    while batches:
        rows = batches.pop()
        try:
            keep(rows, kind(**items.at(rows)).solve())
        except Exception as error:  # whatever stops one row must stop no other
            batches += items.retries(rows, error)
    for row in progress([row for row in items.fuzzy if row not in items.errors]):
        try:
            keep(row, FuzzyModel(kind(**items.at(row)), **items.fuzzy[row]).solve(defuzzify))
        except Exception as error:
            items.errors[row] = _reason(error)
    errors = np.full(len(frame), "", dtype=object)
    errors[list(items.errors)] = list(items.errors.values())
    renamed = {name: f"input_{name}" for name in (*columns.values(), "error") if name in frame}
    for old, new in renamed.items():
        notes.warnings.append(f"the column {old!r} has the name of a result, so it is now {new!r}")
    solved = {columns[name]: values for name, values in results.items()}
    return frame.rename(columns=renamed).assign(**solved, error=errors)


def spell_plainly(table: Sheet, model: str, chosen: Chosen, decimal: str | None, notes: Notes) -> Sheet:
    """A file's table, with the numbers in the model's fields spelt as Python reads them."""
    table = with_units_row(table, notes)
    known, headers = specs(MODELS[model]), list(table.cells.columns)
    places = find_fields(headers, known, chosen)
    numeric = [places[name] for name, spec in known.items() if name in places and not spec.choices]
    percent = [place for place in numeric if in_percent(headers[place])]
    return replace(table, cells=plain_numbers(table, set(numeric), decimal, percent))


def _reason(error: Exception) -> str:
    if isinstance(error, ValueError) and str(error):
        return str(error)
    return f"the model fails on these numbers ({type(error).__name__}: {error})"


def _read(name: str, value: Any, spec: Spec) -> Any:
    if spec.choices:
        return spec.check(name, value.strip().lower() if isinstance(value, str) else value)
    if isinstance(value, FuzzyNumber):
        return value
    return read_fuzzy(name, value, spec) if "~" in str(value) else read_value(name, value, spec)


def _without_results(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the results of an earlier run."""
    if not {"optimal_cycle", "optimal_quantity", "optimal_cost", "error"} <= set(frame.columns):
        return frame
    ours = {name for kind in MODELS.values() for name in result_columns(kind).values()}
    # A column before the results is the user's own, even if another model has a result of that name.
    after = list(frame.columns)[list(frame.columns).index("optimal_cycle") :]
    return frame.drop(columns=[name for name in after if name in ours | {"error"}])


class _Items:
    """A table's inputs: `values` by field; by row, the `fuzzy` ones and the first of its `errors`."""

    def __init__(
        self, frame: pd.DataFrame, kind: type[Model], given: dict[str, Any], chosen: Chosen, notes: Notes
    ) -> None:
        known, fallback, headers = specs(kind), defaults(kind) | given, list(map(str, frame.columns))
        places = find_fields(headers, known, chosen)
        self.count, self.values, self.notes = len(frame), dict[str, Any](), notes
        self.fuzzy, self.errors = dict[int, dict[str, FuzzyNumber]](), dict[int, str]()
        self.texts = [name for name, spec in known.items() if spec.choices and name in places]
        homes = {name: model for model, other in MODELS.items() for name in specs(other) if name not in known}
        tell_columns(notes, headers, {place: name for name, place in places.items()}, known, homes)
        factors = find_factors(
            {name: headers[places[name]] for name in known if name in places}, known, notes
        )
        for name, spec in known.items():
            if name in places:
                column = frame.iloc[:, places[name]]
                column = _converted(column, factors[name]) if name in factors else column
                self._column(name, spec, column, fallback.get(name), name in given)
            elif name in fallback:
                self.values[name] = self._crisp(name, fallback[name], range(self.count))
            else:
                others = [header for i, header in enumerate(headers) if i not in places.values()]
                hint = "".join(f" Is {header!r} meant for it?" for header in misspelt(others, [name]))
                raise ValueError(
                    f"{name} is missing: give it as a column or a parameter, or name its column with "
                    f"--column {name} HEADER.{hint} The columns are: {', '.join(headers)}"
                )

    def _crisp(self, name: str, value: Any, rows: Iterable[int]) -> Any:
        """`value`, or if it is fuzzy, a crisp one to stand in for it in these rows."""
        if not isinstance(value, FuzzyNumber):
            return value
        for row in rows:
            self.fuzzy.setdefault(int(row), {})[name] = value
        return value.core[0]

    def _column(self, name: str, spec: Spec, column: pd.Series, fallback: Any, given: bool) -> None:
        values, others = as_floats(column)
        if spec.choices:
            others |= {int(row): column.iloc[row] for row in np.flatnonzero(~np.isnan(values))}
            values = np.full(self.count, np.nan, dtype=object)
        blank = pd.isna(values)
        blank[list(others)] = False
        for row, cell in others.items():
            try:
                values[row] = self._crisp(name, _read(name, cell, spec), [row])
            except ValueError as error:
                self.errors.setdefault(row, str(error))
        rows = np.flatnonzero(blank)
        if fallback is None:
            self.errors = (
                dict.fromkeys(rows.tolist(), f"{name} is empty; it must be {spec.allowed}") | self.errors
            )
        else:
            values[rows] = self._crisp(name, fallback, rows)
        if given and not rows.size:
            self.notes.warnings.append(
                f"the parameter {name} is not used: its column has a value in every row"
            )
        self.values[name] = values

    def at(self, rows: Any) -> dict[str, Any]:
        """The fields of one row, or of an array of rows that agree in their text fields."""
        values = {name: value[rows] if np.ndim(value) else value for name, value in self.values.items()}
        return values | {name: self.values[name][np.ravel(rows)[0]] for name in self.texts}

    def crisp_batches(self) -> list[Array]:
        """The sound crisp rows, in batches that one call can solve: a text field takes one value a call."""
        batches = [np.delete(np.arange(self.count), list(self.errors.keys() | self.fuzzy.keys()))]
        for column in (self.values[name] for name in self.texts):
            batches = [rows[column[rows] == text] for rows in batches for text in set(column[rows])]
        return [rows for rows in batches if rows.size]

    def retries(self, rows: Array, error: Exception) -> list[Array]:
        """Record the rows that `error` blames, and give the rest to try again; if it blames none, halves."""
        if isinstance(error, ItemError) and error.template and np.size(error.bad) in (1, len(rows)):
            reasons = error.reasons(len(rows))
        elif len(rows) == 1:
            reasons = {0: _reason(error)}
        else:
            return np.array_split(rows, 2)
        self.errors |= {int(rows[i]): reason for i, reason in reasons.items()}
        return [np.delete(rows, list(reasons))] if len(reasons) < len(rows) else []


def _converted(column: pd.Series, factor: Fraction) -> pd.Series:
    """A column's crisp and fuzzy numbers times `factor`. What is neither stays, to be refused as it is."""
    values, others = as_floats(column)
    converted = pd.Series(scaled(values, factor), dtype=object if others else float)
    for row, cell in others.items():
        with suppress(ValueError):
            cell = (cell if isinstance(cell, FuzzyNumber) else read_fuzzy("", cell, Spec())) * float(factor)
        converted.iloc[row] = cell
    return converted
