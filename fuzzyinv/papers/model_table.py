"""Recomputing a printed table by solving a model, as the label of each row and each heading says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.fuzzy_models.arithmetic import Method, Vertices
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.papers.parameters import Inputs, rescaled
from fuzzyinv.papers.printed_table import PrintedTable
from fuzzyinv.papers.recomputed import Recomputed
from fuzzyinv.papers.table import Table
from fuzzyinv.referee.labels import changes_in, method_in
from fuzzyinv.referee.model_rows import (
    change_in_percent,
    changes_by_row,
    percent_columns,
    result_in,
    results_of,
)
from fuzzyinv.referee.printed import LONG
from fuzzyinv.referee.rows import UnknownColumnError, by_rows, places

CRISP = "crisp"
Changes = Mapping[str, float]
"""New values for some of a model's inputs, or values at which to hold its decisions."""
UNCHANGED: Changes = MappingProxyType({})

_PER_CYCLE = re.compile(r"(?i)(\bper[ _]|/ ?)cycle\b")

ARITHMETIC_IN_WORDS = {
    "exact": "Each cut of the fuzzy objective is its exact range over the cuts of the inputs.",
    "function_principle": "The fuzzy objective is found by the function principle.",
    "vertices": "The fuzzy objective is taken at the first vertex of every input, at the second, and so on.",
}
CHANGED_FUZZY_IN_WORDS = {
    "rescaled": "an input that the label changes stays fuzzy, and its fuzzy number is rescaled in proportion",
    "crisp": "an input that the label changes is crisp",
}


@dataclass(frozen=True, eq=False)
class Solution:
    """A model's best policy for one row."""

    model: Model  # with the row's inputs
    policy: Result
    results: dict[str, Any]  # by name

    def value(self, name: str, heading: str) -> Any:
        """The result `name`. Our models' money is per unit time, and a `heading` may ask for a cycle's."""
        policy = self.policy
        is_money = name in (*policy.parts, "cost", "revenue", "profit")
        if policy.parts and is_money and "cycle" in self.results and _PER_CYCLE.search(heading):
            return self.results[name] * self.results["cycle"]
        return self.results[name]


class ModelTable:
    """A printed table that is recomputed by solving `model`, which has the run's `inputs` already.

    Attributes
    ----------
    inputs
        The model's fields, by name.
    changes
        For each row, the inputs that its label changes and the decisions that it holds.
    """

    def __init__(self, model: Model, printed: PrintedTable, declared: Table, inputs: Inputs) -> None:
        self.model = model
        self.decisions = model.decisions
        self.cells = printed.cells
        self.declared = declared
        self.inputs = field_values(model)
        known = self.inputs | dict.fromkeys(model.decisions)
        rows = self.cells["row"].unique()
        self.changes = changes_by_row(rows, known, printed.headings, check_value=inputs.at_defaults)
        self._run = inputs
        self.methods = _methods_by_cell(self.cells, declared, has_fuzzy_inputs=bool(self._fuzzy_names()))
        self._headings = printed.headings
        self._printed: dict[str, dict[str, str]] = {row: {} for row in self.changes}
        for row, column, text in self.cells[LONG].to_numpy():
            self._printed[row][column] = text
        self._percent_columns = percent_columns(self.cells)
        self._solutions: dict[tuple[Any, ...], Solution] = {}
        self._check_fuzzy_inputs()

    def _check_fuzzy_inputs(self) -> None:
        """Refuse a declaration with which every fuzzy row would fail, since that is no slip of the paper."""
        for method in set(self.methods.values()) - {CRISP}:
            fuzzy = {name: self._run.fuzzy[name] for name in self._fuzzy_names()}
            FuzzyModel(self.model, **fuzzy)
            if self.declared.fuzzy_arithmetic == "vertices":
                Vertices(fuzzy, weights=len(method) if isinstance(method, tuple) else 0)

    def recomputed(self, required: bool) -> Recomputed:
        """Every row. A column that the model does not give is refused if it is `required`, and else blank."""
        notes: dict[str, list[str]] = {}
        given: dict[str, dict[str, Any]] = {}  # by each row that has a solution

        def compute(row: str) -> dict[str, Any]:
            given[row] = self.row(row)
            for clause in self._notes_on(row):
                notes.setdefault(clause, []).append(row)
            return dict.fromkeys(self._printed[row], "the model does not give it") | given[row]

        values = by_rows(compute, self.cells)
        if required:
            self._check_columns(given)
        return Recomputed(values, self._remarks(), notes)

    def _check_columns(self, given: Mapping[str, Mapping[str, Any]]) -> None:
        """Refuse a heading that names no result, since that is no slip of the paper."""
        for row, results in given.items():
            for column in self._printed[row]:
                if column not in results:
                    names = self.solve(self.changes[row], self.method(row), row).results
                    raise UnknownColumnError(
                        f"the table has a column {column!r}, and the model gives only {', '.join(names)}. "
                        "Have the formula return it, or head it with one of those"
                    )

    def row(self, row: str, other: Changes = UNCHANGED, decisions: Changes = UNCHANGED) -> dict[str, Any]:
        """The values of one `row` by column, and all the model's results by name.

        Parameters
        ----------
        row
            Its label.
        other
            Values in place of some of the paper's inputs. A change in percent is then a change from those.
        decisions
            Values at which to hold some of the decisions, in the columns that use the row's `method`.
        """
        changes = {**other, **self._changes_from(row, {**self.inputs, **other})}
        found: dict[str, Any] = {}
        results: dict[str, Any] = {}
        for column in self._printed[row]:
            method = self.methods[row, column]
            held = decisions if method == self.method(row) else UNCHANGED
            solution = self.solve({**changes, **held}, method, row)
            results = solution.results
            name = self._result_in(column, results)
            if name is None:
                continue
            found[column] = solution.value(name, column)
            if column in self._percent_columns and name != column:
                base = self.solve(other, method).value(name, column)
                found[column] = change_in_percent(found[column], base)
        return results | found

    def method(self, row: str) -> Method:
        """CRISP, or the defuzzifier of `row`. If methods stand side by side, it is that of the first."""
        first = next(iter(self._printed[row]))
        return self.methods[row, first]

    def decision_columns(self, row: str) -> dict[str, str]:
        """For each decision that `row` prints by its `method`, the column that holds it."""
        columns = {}
        for column in self._printed[row]:
            if column in self._percent_columns or self.methods[row, column] != self.method(row):
                continue
            if name := self._result_in(column, dict.fromkeys(self.decisions)):
                columns[name] = column
        return columns

    def printed_decisions(self, row: str) -> dict[str, str]:
        """The decisions that `row` prints by its `method`, as text."""
        return {name: self._printed[row][column] for name, column in self.decision_columns(row).items()}

    def solve(self, changes: Changes, method: Method = CRISP, row: str | None = None) -> Solution:
        """The best policy by `method`, after these `changes`. Rows with the same inputs share one solve."""
        changed = {name: value for name, value in changes.items() if self.inputs.get(name) != value}
        made_crisp = self._changed_fuzzy(row) if self.declared.changed_fuzzy == "crisp" else []
        key = (method, frozenset(changed.items()), *made_crisp)
        if key not in self._solutions:
            self._solutions[key] = self._solve(changed, method, made_crisp)
        return self._solutions[key]

    def _solve(self, changes: Changes, method: Method, made_crisp: list[str]) -> Solution:
        held = {name: value for name, value in changes.items() if name in self.decisions}
        model = replace(self.model, **{name: changes[name] for name in changes.keys() - held})
        if method == CRISP:
            best = model.solve(**held)
            return Solution(model, best, results_of(best))
        fuzzy = {name: self._rescaled(name, model) for name in self._fuzzy_names() if name not in made_crisp}
        best = FuzzyModel(model, **fuzzy).solve(method, arithmetic=self.declared.fuzzy_arithmetic, **held)
        # A result that repeats the objective, as TC repeats cost, is defuzzified with it.
        crisp = model.evaluate(**model.decisions_of(best)).summary()
        repeats = [name for name in crisp if np.all(crisp[name] == crisp[best.goal])]
        return Solution(model, best, results_of(best) | dict.fromkeys(repeats, getattr(best, best.goal)))

    def _fuzzy_names(self) -> list[str]:
        return [name for name in self._run.fuzzy if name in self.inputs]

    def _changed_fuzzy(self, row: str | None) -> list[str]:
        """The fuzzy inputs that the label of `row` changes."""
        return [name for name in self._fuzzy_names() if row and name in self.changes[row]]

    def _rescaled(self, name: str, model: Model) -> FuzzyNumber:
        """A fuzzy input follows its crisp twin in `model`, as it does among the parameters."""
        return rescaled(name, self._run.fuzzy[name], getattr(self._run, name), getattr(model, name))

    def _changes_from(self, row: str, inputs: Mapping[str, Any]) -> dict[str, float]:
        known = {**inputs, **dict.fromkeys(self.decisions)}
        return changes_in(method_in(row)[1], known, self._headings, check_value=False)

    def _result_in(self, column: str, results: Mapping[str, Any]) -> str | None:
        """The one of `results` that a column holds, or holds the change of."""
        if column in results:
            return column
        return result_in(_PER_CYCLE.sub("", column).strip(), results, column in self._percent_columns)

    # What a reader must know

    @cached_property
    def _names_a_method(self) -> bool:
        """Whether the table, a label or a heading names a defuzzifier, or says crisp."""
        return bool(self.declared.defuzzifier) or any(method_in(" ".join(place))[0] for place in self.methods)

    def _notes_on(self, row: str) -> list[str]:
        methods = dict.fromkeys(self.methods[row, column] for column in self._printed[row])
        notes = []
        for name in self.decisions:
            if name in self.changes[row]:
                notes.append(f"{name} is held at the value in the label, and is not checked")
        if self._fuzzy_names() and not self._names_a_method:
            notes.append("every input is crisp, since no defuzzifier is named")
        for method in methods:
            for name in self.solve(self.changes[row], method, row).policy.at_bounds:
                notes.append(f"{name} lies at an end of the range that it was given")
            if method != CRISP and self._changed_fuzzy(row):
                notes.append(CHANGED_FUZZY_IN_WORDS[self.declared.changed_fuzzy])
        return list(dict.fromkeys(notes))

    def _remarks(self) -> list[str]:
        methods = set(self.methods.values()) - {CRISP}
        if not methods:
            return []
        remarks = [ARITHMETIC_IN_WORDS[self.declared.fuzzy_arithmetic]]
        for method in methods:
            if isinstance(method, tuple):
                remarks.append(f"Those values get the weights {', '.join(f'{w:g}' for w in method)}.")
        return remarks


def _methods_by_cell(
    cells: pd.DataFrame, declared: Table, has_fuzzy_inputs: bool
) -> dict[tuple[str, str], Method]:
    """The defuzzifier that each cell's label and heading name, or else the table's; or CRISP."""
    named = {place: method_in(" ".join(place))[0] for place in places(cells)}
    own = declared.defuzzifier
    if isinstance(own, str):
        own = method_in(own)[0] or ""
    elif set(named.values()).isdisjoint([None, "fuzzy"]):
        named = _as_the_papers_own(named)
    methods: dict[tuple[str, str], Method] = {}
    for place, name in named.items():
        method: Method = name or CRISP
        if own and name in (None, "fuzzy"):
            method = own
        if method == "fuzzy" or (method != CRISP and not has_fuzzy_inputs):
            raise ValueError(
                f"{' '.join(place)!r} needs the Paper's fuzzy inputs, as in fuzzy={{'A': '40~50~70'}}, and a "
                "defuzzifier: in the label, or as in Table(…, defuzzifier='graded mean')"
            )
        methods[place] = method
    return methods


def _as_the_papers_own(named: dict[tuple[str, str], str | None]) -> dict[tuple[str, str], str | None]:
    """Where every cell names its method, a table's own weights are the paper's formula for the fuzzy one."""
    if len(set(named.values()) - {CRISP}) != 1:
        raise ValueError(
            "the table has a defuzzifier of its own, and its labels do not show which values use it. "
            "Label those 'fuzzy', or give each method a Table with its own weights"
        )
    return {place: CRISP if name == CRISP else "fuzzy" for place, name in named.items()}
