"""Solving a table of items, one row each."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from fuzzyinv.fuzzy.defuzzifiers import check_defuzzifier
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.fuzzy_models.inputs import read_fuzzy, read_value
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import Spec, check_names, defaults, specs
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import Chosen, find_fields, tell_columns
from fuzzyinv.planning.units import find_factors, in_percent, scaled, with_units_row
from fuzzyinv.tables.headers import header_key
from fuzzyinv.tables.notes import Notes
from fuzzyinv.tables.numbers import as_floats, plain_numbers
from fuzzyinv.tables.reader import Sheet, doubt_total


def result_columns(kind: type[Model]) -> dict[str, str]:
    """The column for each result of a `kind` of model. `rent` is an input too, so its part is `rent_paid`."""
    columns = {name: f"optimal_{name}" for name in kind.results}
    for part in kind.results[kind.results.index("cost") + 1 :]:  # these follow the decisions and the cost
        columns[part] = f"{part}_paid" if part in specs(kind) else part
    return columns


def solve_items(
    frame: pd.DataFrame, model: str = "perishable", defuzzify: str = "graded_mean", **parameters: Any
) -> pd.DataFrame:
    """Find the best policy for each row of a table of items.

    A column that looks like a misspelt field gives a warning, and so does one that is converted from the
    unit in its heading.

    Parameters
    ----------
    frame
        A row for each item, and a column for each field that varies. A cell may be fuzzy: `"200~400~600"`.
    model
        "perishable", "aging-cost", "stock-dependent" or "two-warehouse".
    defuzzify
        How a fuzzy cost becomes one number: "graded_mean", "signed_distance" or "centroid".
    **parameters
        Values for the fields that have no column, and for the blank cells of those that have.

    Returns
    -------
    DataFrame
        `frame`, with the optimal decisions, the cost and its parts. A row that could not be solved has
        the reason in the column `error`.

    Examples
    --------
    >>> import pandas as pd
    >>> solved = solve_items(pd.DataFrame({"demand": [100, 400]}), order_cost=8, holding_cost=1)
    >>> solved["optimal_quantity"].round(6).tolist()
    [40.0, 80.0]
    """
    notes = Notes()
    solved = solve_table(Sheet(pd.DataFrame(frame)), model, defuzzify, parameters, notes)
    for note in notes.changed + notes.warnings:
        warnings.warn(note, stacklevel=2)
    return solved


def spell_plainly(table: Sheet, model: str, chosen: Chosen, decimal: str | None, notes: Notes) -> Sheet:
    """A file's `table`, with its units in its header, and the `model`'s numbers spelt plainly."""
    known = specs(MODELS[model])
    check_names(dict(chosen), ["item", *known], "a name that --column takes here")
    table = with_units_row(table, notes)
    numeric = [
        place for name, place in find_fields(list(table.cells), known, chosen).items() if name != "item"
    ]
    return replace(table, cells=plain_numbers(table, numeric, decimal, in_percent))


def solve_table(
    table: Sheet,
    model: str,
    defuzzify: str,
    parameters: Mapping[str, Any],
    notes: Notes,
    chosen: Chosen = (),
) -> pd.DataFrame:
    """`solve_items`, for a `table` whose numbers are plain, with the columns that were `chosen`.

    What `solve_items` warns of goes into `notes`.
    """
    kind = MODELS[Spec(choices=tuple(MODELS)).check("model", model)]
    check_defuzzifier(defuzzify)
    known, columns = specs(kind), result_columns(kind)
    check_names(parameters, known, f"a field of the {model} model")
    given = {name: _read(name, value, known[name]) for name, value in parameters.items()}
    frame = _without_results(table.cells)
    items = _Items(frame, kind, given, chosen, notes)
    errors = items.errors | {frame.index.get_loc(row): fault for row, fault in table.faults.items()}
    if doubts := doubt_total(frame):
        *others, last = np.broadcast_to(items.values["demand"], len(frame))
        if others and np.isclose(np.nansum(others), last, rtol=1e-3):
            errors[len(others)] = ""
            doubts = [f"row {frame.index[-1]} looks like a total of the others, and is not solved"]
        notes.warnings += doubts
    results = {column: np.full(len(frame), np.nan) for column in columns.values()}

    def solve(rows: Array, fuzzy: Mapping[str, FuzzyNumber] | None = None) -> None:
        """Solve `rows` in one call. If that fails, note the rows to blame, and try the rest again."""
        if not rows.size:
            return
        try:
            if fuzzy:
                policy = FuzzyModel(kind(**items.at(rows[0])), **fuzzy).solve(defuzzify)
            else:
                policy = kind(**items.at(rows)).solve()
        except Exception as error:  # whatever stops one row must stop no other
            blamed = _blame(error, len(rows))
            errors.update(zip(rows[list(blamed)], blamed.values(), strict=True))
            for half in np.array_split(np.delete(rows, list(blamed)), 2):
                solve(half)
            return
        for name, column in columns.items():
            results[column][rows] = getattr(policy, name)

    for rows in items.batches(np.delete(np.arange(len(frame)), [*errors, *items.fuzzy])):
        solve(rows)
    for row in tqdm(sorted(items.fuzzy.keys() - errors), unit="fuzzy row", delay=2):
        with warnings.catch_warnings(record=True, action="default") as caught:
            solve(np.array([row]), items.fuzzy[row])
        notes.warnings += [f"row {frame.index[row]}: {each.message}" for each in caught]
    results["error"] = np.array([errors.get(row, "") for row in range(len(frame))], object)
    for name in results:
        if name in frame:
            notes.warnings.append(
                f"the column {name!r} has the name of a result, so it is now 'input_{name}'"
            )
            frame = frame.rename(columns={name: f"input_{name}"})
    return frame.assign(**results)


def _blame(error: Exception, count: int) -> dict[int, str]:
    """By position among `count` rows, the reasons of those that are known to have caused `error`."""
    if isinstance(error, ItemError) and error.template and np.size(error.bad) in (1, count):
        return error.reasons(count)
    if count > 1:
        return {}
    if isinstance(error, ValueError) and str(error):
        return {0: str(error)}
    return {0: f"the model fails on these numbers ({type(error).__name__}: {error})"}


def _read(name: str, value: Any, spec: Spec) -> Any:
    """A parameter or a cell as a choice, a fuzzy number or a crisp one."""
    if spec.choices:
        return spec.check(name, value.strip().lower() if isinstance(value, str) else value)
    if isinstance(value, FuzzyNumber):
        return value
    return read_fuzzy(name, value, spec) if "~" in str(value) else read_value(name, value, spec)


def _without_results(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` without the results of an earlier run."""
    if not {"optimal_cycle", "optimal_quantity", "optimal_cost", "error"} <= set(frame):
        return frame
    ours = {name for kind in MODELS.values() for name in result_columns(kind).values()}
    # A column before the results is the user's own, even if another model has a result of that name.
    after = frame.columns[list(frame).index("optimal_cycle") :]
    return frame.drop(columns=after.intersection([*ours, "error"]))


class _Items:
    """A table's inputs: `values` by field; and by row, the `fuzzy` ones and the first of its `errors`."""

    def __init__(
        self, frame: pd.DataFrame, kind: type[Model], given: dict[str, Any], chosen: Chosen, notes: Notes
    ) -> None:
        known, fallback, headers = specs(kind), defaults(kind) | given, list(map(str, frame))
        places = find_fields(headers, known, chosen)
        homes = {
            header_key(name): model for model in MODELS for name in specs(MODELS[model]) if name not in known
        }
        tell_columns(notes, headers, {place: name for name, place in places.items()}, known, homes)
        factors = find_factors(
            {name: headers[places[name]] for name in known if name in places}, known, notes
        )
        self.values: dict[str, Any] = {}
        self.fuzzy: dict[int, dict[str, FuzzyNumber]] = {}
        self.errors: dict[int, str] = {}
        self.texts = [name for name in factors if known[name].choices]
        for name, spec in known.items():
            if name in places:
                blanks = self._column(
                    name, spec, frame.iloc[:, places[name]], factors[name], fallback.get(name)
                )
                if name in given and not blanks:
                    notes.warnings.append(
                        f"the parameter {name} is not used: its column has a value in every row"
                    )
            elif name in fallback:
                self.values[name] = self._crisp(name, fallback[name], range(len(frame)))
            else:
                raise ValueError(
                    f"{name} is missing: give it as a column or a parameter, or name its column with "
                    f"--column {name} HEADER. The columns are: {', '.join(headers)}"
                )

    def _crisp(self, name: str, value: Any, rows: Iterable[int]) -> Any:
        """`value`, or if it is fuzzy, a crisp one to stand in for it in these `rows`."""
        if not isinstance(value, FuzzyNumber):
            return value
        for row in rows:
            self.fuzzy.setdefault(row, {})[name] = value
        return value.core[0]

    def _column(self, name: str, spec: Spec, column: pd.Series, factor: Fraction, fallback: Any) -> list[int]:
        """Read a field's `column` times `factor`. Returns its blank rows, which take the `fallback`."""
        numbers, others = as_floats(column)
        blanks = [row for row in np.flatnonzero(np.isnan(numbers)).tolist() if row not in others]
        values = self.values[name] = scaled(numbers, factor)
        if spec.choices:
            values = self.values[name] = column.to_numpy(object, copy=True)
            others = {row: values[row] for row in np.delete(np.arange(len(values)), blanks).tolist()}
        for row, cell in others.items():
            try:
                cell = cell if factor == 1 else _read(name, cell, Spec()) * float(factor)
                values[row] = self._crisp(name, _read(name, cell, spec), [row])
            except ValueError as error:
                self.errors.setdefault(row, str(error))
        if fallback is None:
            self.errors = dict.fromkeys(blanks, f"{name} is empty; it must be {spec.allowed}") | self.errors
        else:
            values[blanks] = self._crisp(name, fallback, blanks)
        return blanks

    def at(self, rows: Any) -> dict[str, Any]:
        """The fields of one row, or of an array of `rows` that agree in their text fields."""
        values = {name: value[rows] if np.ndim(value) else value for name, value in self.values.items()}
        return values | {name: self.values[name][np.min(rows)] for name in self.texts}

    def batches(self, rows: Array) -> list[Array]:
        """`rows`, in batches that one call can solve: a text field takes one value a call."""
        batches = [rows]
        for name in self.texts:
            column = self.values[name]
            batches = [rows[column[rows] == text] for rows in batches for text in set(column[rows])]
        return batches
