"""From a table of items to each row's inputs for a model."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy_models.inputs import read_fuzzy, read_value
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.fields import Spec, defaults, specs
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.columns import (
    Chosen,
    ask_about_unused,
    find_fields,
    tell_columns,
    unused_parameter,
    without_ignored,
)
from fuzzyinv.planning.conversion import find_factors, scaled
from fuzzyinv.tables.headers import header_key
from fuzzyinv.tables.notes import Notes
from fuzzyinv.tables.numbers import as_floats

Input = float | str | FuzzyNumber


def read_input(name: str, value: object, spec: Spec) -> Any:
    """A parameter or a cell as a choice, a fuzzy number or a crisp one."""
    if spec.choices:
        if isinstance(value, str):
            value = value.strip().lower()
        return spec.check(name, value)
    if isinstance(value, FuzzyNumber):
        return value
    if "~" in str(value):
        return read_fuzzy(name, value, spec)
    return read_value(name, value, spec)


def find_inputs(
    frame: pd.DataFrame,
    kind: type[Model],
    chosen: Chosen,
    ignored: Collection[str],
    given: Collection[str],
    notes: Notes,
) -> dict[str, int]:
    """The position of the item's column and of each field's. Raises if another column may matter."""
    fields, headers = specs(kind), list(map(str, frame))
    visible = without_ignored(headers, ignored)
    places = find_fields(visible, fields, chosen)
    tell_columns(notes, headers, {place: name for name, place in places.items()})

    homes: dict[str, str] = {}
    for model, other in MODELS.items():
        homes |= {header_key(name): model for name in specs(other) if name not in fields}
    unused = [place for place, header in enumerate(visible) if header and place not in places.values()]
    lacking = [name for name in fields if name not in places]
    ask_about_unused(notes, frame.iloc[:, unused], fields, lacking, given, homes)
    notes.stop_if_unsure()
    return places


class ItemInputs:
    """A table's inputs, from the columns at `places` and the parameters that were `given`.

    Attributes
    ----------
    values
        By field, an array with a crisp value for each row, or one value for all.
    fuzzy
        By position, a row's fuzzy inputs.
    errors
        By position, the first fault of a row.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        kind: type[Model],
        places: Mapping[str, int],
        given: dict[str, Input],
        notes: Notes,
    ) -> None:
        fields, fallback = specs(kind), defaults(kind) | given
        headers = {name: str(frame.columns[places[name]]) for name in fields if name in places}
        factors = find_factors(headers, fields, given, notes)
        self.values: dict[str, Any] = {}
        self.fuzzy: dict[int, dict[str, FuzzyNumber]] = {}
        self.errors: dict[int, str] = {}
        self._texts = [name for name in headers if fields[name].choices]
        for name, spec in fields.items():
            if name in places:
                blanks = self._read_column(name, spec, frame.iloc[:, places[name]], factors[name])
                self._fill(name, spec, blanks, fallback.get(name))
                if name in given and not blanks:
                    notes.warnings.append(unused_parameter(name, headers[name]))
            elif name in fallback:
                self.values[name] = self._crisp(name, fallback[name], range(len(frame)))
            else:
                raise ValueError(
                    f"{name} is missing: give it as a column or a parameter, or name its column with "
                    f"--column {name} HEADER. The columns are: {', '.join(map(str, frame))}"
                )

    def _crisp(self, name: str, value: Input, rows: Iterable[int]) -> float | str:
        """`value`, or if it is fuzzy, a crisp one to stand in for it in these `rows`."""
        if not isinstance(value, FuzzyNumber):
            return value
        for row in rows:
            self.fuzzy.setdefault(row, {})[name] = value
        return value.core[0]

    def _read_column(self, name: str, spec: Spec, column: pd.Series, factor: Fraction) -> list[int]:
        """Read a field's `column` times `factor`, and return its blank rows."""
        numbers, others = as_floats(column)
        blanks = [row for row in np.flatnonzero(np.isnan(numbers)).tolist() if row not in others]
        if spec.choices:
            values = column.to_numpy(object, copy=True)
            others = {row: values[row] for row in np.delete(np.arange(len(values)), blanks).tolist()}
        else:
            values = scaled(numbers, factor)
        for row, cell in others.items():
            try:
                if factor != 1:
                    cell = read_input(name, cell, Spec()) * float(factor)
                values[row] = self._crisp(name, read_input(name, cell, spec), [row])
            except ValueError as error:
                self.errors.setdefault(row, str(error))
        self.values[name] = values
        return blanks

    def _fill(self, name: str, spec: Spec, blanks: list[int], fallback: Input | None) -> None:
        if fallback is not None:
            self.values[name][blanks] = self._crisp(name, fallback, blanks)
            return
        for row in blanks:
            self.errors.setdefault(row, f"{name} is empty; it must be {spec.allowed}")

    def at(self, rows: Array | int) -> dict[str, Any]:
        """The fields of one row, or of an array of `rows` that agree in their text fields."""
        fields = {}
        for name, values in self.values.items():
            if name in self._texts:
                fields[name] = values[np.min(rows)]
            elif np.ndim(values):
                fields[name] = values[rows]
            else:
                fields[name] = values
        return fields

    def batches(self, rows: Array) -> list[Array]:
        """`rows`, in batches that one call can solve: a text field takes one value a call."""
        batches = [rows]
        for name in self._texts:
            column = self.values[name]
            batches = [rows[column[rows] == text] for rows in batches for text in set(column[rows])]
        return batches
