"""Solving a table of items, one row each."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from tqdm import tqdm

from fuzzyinv.fuzzy.defuzzifiers import check_defuzzifier
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.cell_units import check_cell_units
from fuzzyinv.planning.columns import Chosen, find_fields, without_ignored
from fuzzyinv.planning.item_inputs import ItemInputs, find_inputs, read_input
from fuzzyinv.planning.units import in_percent, with_units_row
from fuzzyinv.tables.headers import header_key, is_total
from fuzzyinv.tables.notes import Notes
from fuzzyinv.tables.numbers import plain_numbers
from fuzzyinv.tables.reader import Sheet


def result_columns(kind: type[Model]) -> dict[str, str]:
    """The column for each result of a `kind` of model. `rent` is an input too, so its part is `rent_paid`."""
    columns = {name: f"optimal_{name}" for name in kind.results}
    for part in kind.results[kind.results.index("cost") + 1 :]:  # these follow the decisions and the cost
        columns[part] = f"{part}_paid" if part in specs(kind) else part
    return columns


def solve_items(
    frame: pd.DataFrame,
    model: str = "perishable",
    defuzzify: str = "graded_mean",
    *,
    ignore: Collection[str] = (),
    **parameters: float | str | FuzzyNumber,
) -> pd.DataFrame:
    """Find the best policy for each row of a table of items.

    A column that may be a misnamed field is refused. One that is converted from the unit in its heading
    gives a warning.

    Parameters
    ----------
    frame
        A row for each item, and a column for each field that varies. A cell may be fuzzy: `"200~400~600"`.
    model
        "perishable", "aging-cost", "stock-dependent" or "two-warehouse".
    defuzzify
        How a fuzzy cost becomes one number: "graded_mean", "signed_distance" or "centroid".
    ignore
        The headings of columns that are only to be copied, like the command's `--ignore`.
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
    if isinstance(ignore, str):
        ignore = [ignore]
    try:
        solved = solve_table(Sheet(pd.DataFrame(frame)), model, defuzzify, parameters, notes, ignored=ignore)
    except ValueError as error:
        if notes.questions:
            error.add_note(
                "In Python, rename a column in place of --column, and pass ignore=[…] for --ignore."
            )
        raise
    for note in notes.changed + notes.warnings:
        warnings.warn(note, stacklevel=2)
    return solved


def spell_plainly(
    table: Sheet, model: str, chosen: Chosen, ignored: Collection[str], decimal: str | None, notes: Notes
) -> Sheet:
    """A file's `table`, with its units in its header, and the `model`'s numbers spelt plainly."""
    known = specs(MODELS[model])
    check_names(dict(chosen), ["item", *known], "a name that --column takes here")
    table = with_units_row(table, notes)
    places = find_fields(without_ignored(list(table.cells), ignored), known, chosen)
    numeric = {place: name for name, place in places.items() if name != "item"}
    check_cell_units(table.cells, numeric)
    return replace(table, cells=plain_numbers(table, numeric, decimal, in_percent))


def solve_table(
    table: Sheet,
    model: str,
    defuzzify: str,
    parameters: Mapping[str, object],
    notes: Notes,
    chosen: Chosen = (),
    ignored: Collection[str] = (),
) -> pd.DataFrame:
    """`solve_items`, for a `table` whose numbers are plain, with the columns that were `chosen`.

    What `solve_items` warns of goes into `notes`.
    """
    kind = MODELS[Spec(choices=tuple(MODELS)).check("model", model)]
    check_defuzzifier(defuzzify)
    fields = specs(kind)
    check_names(parameters, fields, f"a field of the {model} model")
    given = {name: read_input(name, value, fields[name]) for name, value in parameters.items()}
    frame = _without_results(table.cells)
    places = find_inputs(frame, kind, chosen, ignored, given, notes)
    items = ItemInputs(frame, kind, places, given, notes)

    results = _Results(kind, items, defuzzify, len(frame))
    for row, fault in table.faults.items():
        results.errors[frame.index.get_loc(row)] = fault
    demand = np.broadcast_to(items.values["demand"], len(frame))
    results.errors |= _totals(frame, places.get("item", 0), demand, notes)

    crisp_rows = np.delete(np.arange(len(frame)), [*results.errors, *items.fuzzy])
    for rows in items.batches(crisp_rows):
        results.solve(rows)
    for row in tqdm(sorted(items.fuzzy.keys() - results.errors), unit="fuzzy row", delay=2):
        with warnings.catch_warnings(record=True, action="default") as caught:
            warnings.simplefilter("ignore", ResourceWarning)  # the collector may close anything meanwhile
            results.solve(np.array([row]))
        notes.warnings += [f"row {frame.index[row]}: {each.message}" for each in caught]

    columns = results.columns()
    for name in columns:
        if name in frame:
            notes.warnings.append(
                f"the column {name!r} has the name of a result, so it is now 'input_{name}'"
            )
            frame = frame.rename(columns={name: f"input_{name}"})
    return frame.assign(**columns)


class _Results:
    """The results of `count` rows as they are found; and by position, the `errors` of those not solved."""

    def __init__(self, kind: type[Model], items: ItemInputs, defuzzify: str, count: int) -> None:
        self.kind, self.items, self.defuzzify, self.count = kind, items, defuzzify, count
        self.errors = dict(items.errors)
        self.values = {name: np.full(count, np.nan) for name in kind.results}

    def solve(self, rows: Array) -> None:
        """Solve crisp `rows`, or one fuzzy row, in one call. If that fails, try without the culprits."""
        if not rows.size:
            return
        try:
            if fuzzy := self.items.fuzzy.get(rows[0]):
                policy = FuzzyModel(self.kind(**self.items.at(rows[0])), **fuzzy).solve(self.defuzzify)
            else:
                policy = self.kind(**self.items.at(rows)).solve()
        except Exception as error:  # whatever stops one row must stop no other
            blamed = _blame(error, len(rows))
            self.errors.update(zip(rows[list(blamed)], blamed.values(), strict=True))
            for half in np.array_split(np.delete(rows, list(blamed)), 2):
                self.solve(half)
            return
        for name, values in self.values.items():
            values[rows] = getattr(policy, name)

    def columns(self) -> dict[str, Array]:
        """The columns to add to the table."""
        columns = {column: self.values[name] for name, column in result_columns(self.kind).items()}
        errors = np.full(self.count, "", object)
        errors[list(self.errors)] = list(self.errors.values())
        return columns | {"error": errors}


def _totals(frame: pd.DataFrame, names: int, demand: Array, notes: Notes) -> dict[int, str]:
    """By position, the rows that the column at `names` calls totals. A wrong sum is an error."""
    labels = list(map(str, frame.iloc[:, names].tolist()))
    text = " ".join(labels).lower()
    rows = []
    if any(part in text for part in ("tota", "sum", "gesamt")):  # to read each label takes long
        rows = [row for row, label in enumerate(labels) if is_total(label) and header_key(label) != "all"]
    last = len(frame) - 1
    # The last row's label may stand in any column, but there only the sum can show what it means.
    is_last_labelled = last > 0 and any(map(is_total, frame.iloc[last]))
    if (
        is_last_labelled
        and last not in rows
        and np.isclose(np.nansum(demand[:last]), demand[last], rtol=1e-3)
    ):
        rows.append(last)

    items = demand.copy()
    items[rows] = 0
    totals = {}
    for start, row in zip([0, *rows], rows, strict=False):
        sums = [np.nansum(items[start:row]), np.nansum(items)]
        if np.isnan(demand[row]) or np.isclose(sums, demand[row], rtol=1e-3).any():
            totals[row] = ""
            notes.changed.append(
                f"row {frame.index[row]} looks like a total of the others, and is not solved"
            )
        else:
            totals[row] = (
                f"it looks like a total, but the demands add up to {sums[0]:.12g}, and not "
                f"{demand[row]:.12g}; delete the row, or if it is an item, rename it"
            )
    return totals


def _blame(error: Exception, count: int) -> dict[int, str]:
    """By position among `count` rows, the reasons of those that are known to have caused `error`."""
    if isinstance(error, ItemError) and error.template and np.size(error.bad) in (1, count):
        return error.reasons(count)
    if count > 1:
        return {}
    if isinstance(error, ValueError) and str(error):
        return {0: str(error)}
    return {0: f"the model fails on these numbers ({type(error).__name__}: {error})"}


def _without_results(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` without the results of an earlier run."""
    if not {"optimal_cycle", "optimal_quantity", "optimal_cost", "error"} <= set(frame):
        return frame
    ours = {name for kind in MODELS.values() for name in result_columns(kind).values()}
    # A column before the results is the user's own, even if another model has a result of that name.
    after = frame.columns[list(frame).index("optimal_cycle") :]
    return frame.drop(columns=after.intersection([*ours, "error"]))
