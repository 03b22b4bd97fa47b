"""Recomputing a printed table by solving a model, as the label of each row and each heading says."""

import re
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import field_values
from fuzzyinv.models.model import Model
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import Table
from fuzzyinv.referee.labels import changes_in, method_in, symbol_in
from fuzzyinv.referee.rows import by_rows, find_name, spelt

_GOAL = re.compile(
    r"(?P<cost>TCU?|TAC|ATC|(?i:total(?:average|inventory)?cost))|(?P<profit>TPU?|TAP|ATP|(?i:totalprofit))"
)
_PERCENT_CHANGE = re.compile(r"(?i)%|pct_|(?=.*(%|percent)).*(change|variation|[Δ∆]| [+−–-]\.?\d)")


def by_model(
    model: Model, cells: pd.DataFrame, headings: list[str], inputs: Inputs, declared: Table, required: bool
) -> pd.DataFrame:
    """The optimum of `model` at a run's `inputs`, for each of the printed `cells`.

    A column that the model does not give is refused if it is `required`, and else blank. What a reader must
    know of a row is in `attrs["notes"]`.
    """
    values = {name: getattr(inputs, name, value) for name, value in field_values(model).items()}
    known = values | dict.fromkeys(model.decisions)
    changes = {row: changes_in(method_in(row)[1], known, headings) for row in cells["row"]}
    if len(alike := [row for row in changes if not (changes[row] or method_in(row)[0])]) > 1:
        raise ValueError(
            f"the rows {alike} do not say how their inputs differ; add that, as in 'Example 2, A = 90'"
        )
    printed = cells.groupby("column")["printed"].agg(" ".join)
    methods = {place: _method(" ".join(place), declared, inputs) for place in product(changes, printed.index)}
    notes: dict[str, str] = {}

    @cache
    def optimum(row: str, method: str) -> dict[str, Any]:
        changed = changes.get(row, {})
        held = {name: changed[name] for name in model.decisions if name in changed}
        crisp = replace(model, **values | {name: changed[name] for name in changed.keys() - held})
        twins = {}
        if method == "crisp":
            best = crisp.solve(**held)
        else:
            # A fuzzy input follows its crisp twin, as it does among the parameters.
            fuzzy = {name: x * (getattr(crisp, name) / values[name]) for name, x in inputs.fuzzy.items()}
            best = FuzzyModel(crisp, **fuzzy).solve(method, arithmetic=declared.arithmetic, **held)
            # A result that repeats the objective, as TC repeats cost, is defuzzified with it.
            plain = crisp.evaluate(**crisp.decisions_of(best)).summary()
            twins = {
                name: getattr(best, best.goal) for name in plain if np.all(plain[name] == plain[best.goal])
            }
            notes[""] = f"The fuzzy objective is found with arithmetic={declared.arithmetic!r}."
        if held:
            notes[row] = f"{', '.join(held)} is held at the value in a row's label, and is not checked."
        if ends := ", ".join(best.at_bounds):
            notes[row] = f"In the row {row}, {ends} lies at an end of the range that it was given."
        return best.to_dict() | twins

    def compute(row: str) -> dict[str, Any]:
        found = {}
        for column in printed.index:
            best = optimum(row, methods[row, column])
            is_change = _is_change(column, printed)
            symbol = method_in(column)[1]
            name = find_name(symbol_in(symbol) if is_change else symbol, best)
            if name not in best and (goal := _GOAL.fullmatch(spelt(name))):
                name = goal.lastgroup
            if name in best and is_change:
                base = optimum("with no change", methods[row, column])[name]
                found[column] = 100 * (best[name] - base) / abs(base)
            elif name in best or not required:
                found[column] = best.get(name, "the model does not give it")
        return found | best  # a column that has a result's very name is that result

    frame = by_rows(compute, cells)
    frame.attrs["notes"] = notes
    return frame


def _is_change(column: str, printed: pd.Series) -> bool:
    """Whether a column holds changes in percent. A bare "TC (%)" must have signs, or stand beside TC."""
    beside = "%" in column and spelt(column) in map(spelt, printed.index.drop(column))
    return beside or bool(_PERCENT_CHANGE.match(f"{column} {printed[column]}"))


def _method(label: str, declared: Table, inputs: Inputs) -> str:
    """The defuzzifier that a cell's label and heading name, or else the table's; or "crisp"."""
    method = method_in(label)[0]
    if method in (None, "fuzzy"):
        method = method_in(declared.defuzzifier)[0] or method or "crisp"
    if method == "fuzzy" or (method != "crisp" and not inputs.fuzzy):
        raise ValueError(
            f"{label!r} needs the Paper's fuzzy inputs, as in fuzzy={{'A': '40~50~70'}}, and a defuzzifier: "
            "in the label, or as in Table(…, defuzzifier='graded mean')"
        )
    return method
