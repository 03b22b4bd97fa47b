"""A printed table read against a model: which result each heading names, and what each row changes."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fuzzyinv.models.fields import field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.referee.labels import changes_in, method_in, symbol_in
from fuzzyinv.referee.printed_number import read_printed
from fuzzyinv.referee.rows import find_name, places, spelt

_GOAL = re.compile(
    r"(?P<cost>TCU?|TAC|ATC|(?i:total(?:average|inventory)?cost))|(?P<profit>TPU?|TAP|ATP|(?i:totalprofit))"
)
_IN_WORDS = re.compile(  # "Units spoiled", "Holding cost" and "Peak stock (kg)"
    r"(?i)(?:units (?P<units>\w+)|(?P<part>[a-z ]{4,}) cost|(?P<peak>peak \w+)) ?(?:\(.*\))?"
)
_PERCENT_CHANGE = re.compile(r"(?i)%|pct_|(?=.*(%|percent)).*(change|variation|[Δ∆]| [+−–-]\.?\d)")


def results_of(policy: Result) -> dict[str, Any]:
    """All that a table may print of a policy, by name."""
    return dict(policy.details) | policy.to_dict() | policy.summary()


def result_in(column: str, results: Collection[str], is_percent: bool) -> str | None:
    """The one of `results` that a column holds or, if it `is_percent`, holds the change of."""
    if column in results:
        return column
    symbol = method_in(column)[1]
    if is_percent:
        symbol = symbol_in(symbol)
    names = [find_name(symbol, results)]
    if words := _IN_WORDS.fullmatch(symbol):
        names.append(find_name(words[words.lastgroup or 0].lower(), results))
    if goal := _GOAL.fullmatch(spelt(symbol)):
        names += [goal.lastgroup, f"total_{goal.lastgroup}"]  # a horizon has only its total
    return next((name for name in names if name in results), None)


def percent_columns(cells: pd.DataFrame) -> set[str]:
    """The columns that hold changes in percent. A bare "TC (%)" must have signs, or stand beside TC."""
    texts = cells.groupby("column")["printed"].agg(" ".join)
    found = set()
    for column, text in texts.items():
        beside = "%" in column and spelt(column) in map(spelt, texts.index.drop(column))
        if beside or _PERCENT_CHANGE.match(f"{column} {text}"):
            found.add(column)
    return found


def change_in_percent(value: float, base: float) -> float | str:
    """How far `value` lies from `base`; or why that is no percentage."""
    if base == 0:
        return "it is 0 before the change"
    return 100 * (value - base) / abs(base)


def changes_by_row(
    rows: Iterable[str], known: Mapping[str, Any], headings: Sequence[str], *, check_value: bool = True
) -> dict[str, dict[str, float]]:
    """What each label changes of the `known` inputs and decisions. Only one row may change nothing."""
    changes = {}
    alike = []
    for row in rows:
        method, rest = method_in(row)
        changes[row] = changes_in(rest, known, headings, check_value=check_value)
        if not (changes[row] or method):
            alike.append(row)
    if len(alike) > 1:
        raise ValueError(
            f"the rows {alike} do not say how their inputs differ; add that, as in 'Example 2, A = 90'"
        )
    return changes


def as_decisions(printed: Mapping[str, str], model: Model) -> dict[str, float]:
    """Decisions of `model` that are `printed` as text. One that is chosen from a list stays whole."""
    ranges = model.decision_ranges()
    decisions: dict[str, float] = {}
    for name, text in printed.items():
        value = read_printed(text).value
        if name in ranges and ranges[name].options and value.is_integer():
            value = int(value)
        decisions[name] = value
    return decisions


def input_names(compute: object) -> list[str] | None:
    """The inputs of `compute` if it is a model, and else None."""
    if not isinstance(compute, Model):
        return None
    return [name for name in field_values(compute) if name not in compute.decisions]


class ModelRows:
    """A crisp `model` as the function that `audit` and `fit_inputs` call for a row of the printed `cells`."""

    def __init__(self, model: Model, cells: pd.DataFrame) -> None:
        self.model = model
        self.headings = cells.attrs.get("headings", [])
        self.columns = list(cells["column"].unique())
        self.percent_columns = percent_columns(cells)
        for row, column in places(cells):
            if method_in(f"{row} {column}")[0] not in (None, "crisp"):
                raise ValueError(
                    f"the value in row {row!r}, column {column!r} is a fuzzy one, and a model alone is "
                    "crisp. Give a function that solves a FuzzyModel, or make the table part of a Paper"
                )
        changes_by_row(
            map(str, cells["row"].unique()), self._known(model), self.headings
        )  # or refuse a label

    @staticmethod
    def _known(model: Model) -> dict[str, Any]:
        return field_values(model) | dict.fromkeys(model.decisions)

    def __call__(self, row: object, /, **inputs: float) -> dict[str, Any]:
        """The values of a `row` by column, with these `inputs` in place of the model's own."""
        base = replace(self.model, **inputs)
        changes = changes_in(method_in(str(row))[1], self._known(base), self.headings, check_value=False)
        held = {name: changes.pop(name) for name in base.decisions if name in changes}
        results = results_of(replace(base, **changes).solve(**held))
        unchanged = results_of(base.solve()) if self.percent_columns else {}
        found = dict(results)
        for column in self.columns:
            name = result_in(column, results, column in self.percent_columns)
            if name is None or name == column:
                continue
            found[column] = results[name]
            if column in self.percent_columns:
                found[column] = change_in_percent(results[name], unchanged[name])
        return found
