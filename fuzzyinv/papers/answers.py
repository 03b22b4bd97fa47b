"""The three answers on a paper: do its numbers follow, do its formulas, and how much does that matter?"""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fuzzyinv.models.fields import field_values
from fuzzyinv.numerics.values import is_number
from fuzzyinv.papers.ledger import like_printed, summarise
from fuzzyinv.papers.model_table import CRISP, ModelTable
from fuzzyinv.papers.table import kind_of
from fuzzyinv.referee.causes import CANNOT_SOLVE, Cause, converted_columns
from fuzzyinv.referee.derivation import Derivation
from fuzzyinv.referee.derivation_gaps import SOUND
from fuzzyinv.referee.model_rows import percent_columns, result_in
from fuzzyinv.referee.words import listed, with_values

FEW = 3  # unexplained values of a table that the first answer names one by one
OTHER_RUN = "At the paper's own inputs, not this run's: "


@dataclass(frozen=True, eq=False)
class CheckedDerivation:
    """One of a paper's derivations, and the tables to which it applies."""

    derivation: Derivation
    sources: list[str]


def at_rows(derivation: Derivation, tables: Mapping[str, ModelTable]) -> Derivation:
    """A `derivation`, compared at the inputs of each row too. The `tables` go by their titles."""
    rows: dict[str, dict[str, Any]] = {}
    for title, table in tables.items():
        for row, changes in table.changes.items():
            values = _own_inputs(table, derivation) | changes
            if values and type(table.model) is type(derivation.formula) and table.method(row) == CRISP:
                with suppress(*CANNOT_SOLVE):  # the table has solved this row already, if it can be
                    values |= table.model.decisions_of(table.solve(changes).policy)
            if values and values not in rows.values():
                rows[f"{title}, row {row}"] = values
    return derivation.at(rows)


def _own_inputs(table: ModelTable, derivation: Derivation) -> dict[str, Any]:
    """The numbers in which a table's model departs from the formula that was checked."""
    checked = field_values(derivation.formula)
    shared = {name: value for name, value in table.inputs.items() if name in checked and is_number(value)}
    return {name: value for name, value in shared.items() if value != checked[name]}


def _opened(opening: str, sentence: str) -> str:
    """A `sentence` of ours, after any `opening` words."""
    if not opening:
        return sentence
    return f"{opening}, {sentence[0].lower()}{sentence[1:]}"


@dataclass(frozen=True, eq=False)
class Findings:
    """All that is known of a paper, at its own inputs."""

    ledger: pd.DataFrame
    derivations: list[CheckedDerivation]  # the paper's own, and then those of its tables
    review: str  # what stands in for them, if there is none
    model_tables: dict[str, ModelTable]  # the tables that a model recomputes
    titles: dict[str, str]  # of every table
    causes: dict[str, list[Cause]]  # by table

    def answers(self, at_defaults: bool = True) -> list[str]:
        """The three answers. With no derivation or review there are two, and the second says so."""
        if self.derivations:
            formulas = [self._formulas(checked) for checked in self.derivations]
            later = [" ".join(formulas), self._losses()]
        else:
            later = self.review.splitlines()
        if not at_defaults and len(later) > 1:  # a page labels the first answer itself
            later = [OTHER_RUN + answer for answer in later]
        return [self._numbers(), *later]

    def summary(self) -> str:
        """How many printed values follow from the paper; and with a derivation, whether its formulas do."""
        if self.derivations:
            return " ".join(self.answers())
        return self._numbers()

    # Do the numbers follow from the formulas?

    def _numbers(self) -> str:
        sentences = [summarise(Counter(self.ledger["verdict"]))]
        for source, causes in self.causes.items():
            for cause in causes:
                sentences.append(_opened(f"In {self.titles[source]}", cause.text))
            sentences += self._without_cause(source)
        return " ".join(sentences)

    def _without_cause(self, source: str) -> list[str]:
        """A sentence on each value of a table that no cause explains, if there are only a few."""
        causes = self.causes[source]
        explained = {place for cause in causes for place in cause.places}
        conjectured = {place: value for cause in causes for place, value in cause.values.items()}
        converted = converted_columns(causes)
        lines = self._lines(source).query("verdict == 'unexplained' and errata == ''")
        rest = [line for line in lines.itertuples() if (line.row, line.column) not in explained]
        if len(rest) > FEW:
            return []
        sentences = []
        for line in rest:
            value = conjectured.get((line.row, line.column), line.computed)
            if pd.notna(value) and line.column not in converted:
                whose = "the conjecture" if conjectured else "the formula"
                sentences.append(
                    f"In {self._row_in_words(source, line.row)}, {line.column} is printed as "
                    f"{line.printed}, where {whose} gives {like_printed(value, line.printed)}."
                )
        return sentences

    def _row_in_words(self, source: str, row: str) -> str:
        """A row and its table. A label such as "0.40" says little alone, so its inputs follow."""
        words = f"the row “{row}” of {self.titles[source]}"
        changes = self.model_tables[source].changes[row]
        if changes and "=" not in row and "%" not in row:
            return f"{words} ({with_values(changes)})"
        return words

    def _lines(self, source: str) -> pd.DataFrame:
        return self.ledger[self.ledger["source"] == source]

    # Do the formulas follow from the model?

    def _amendments(self, source: str) -> list[str]:
        """What the recipes of a table change, each in its own words. One that is as printed gives ""."""
        recipes = self._lines(source)["recipe"].unique()
        return ["" if kind_of(recipe) == "as printed" else recipe.strip(". ") for recipe in recipes]

    def _amended_by(self, checked: CheckedDerivation) -> str:
        """If the formula that was checked is not the printed one, the recipe that says so; or else ""."""
        amendments = [
            amendment
            for source, table in self.model_tables.items()
            if table.model == checked.derivation.formula
            for amendment in self._amendments(source)
        ]
        if not all(amendments):
            return ""
        return "; ".join(dict.fromkeys(amendments))

    def _label(self, checked: CheckedDerivation) -> str:
        """The words that open what is said of one derivation, if a reader could take it for another."""
        if amendment := self._amended_by(checked):
            return f"With our change ({amendment.removeprefix('amended: ')})"
        if len(self.derivations) == 1:
            return ""
        as_printed = [other for other in self.derivations if not self._amended_by(other)]
        if len(as_printed) == 1:
            return "As printed"
        if not checked.sources:
            return "For the paper's main objective"
        return f"For {listed(self.titles[source] for source in checked.sources)}"

    def heading(self, checked: CheckedDerivation) -> str:
        """What stands above the terms of one derivation. It is empty for a paper's only one, as printed."""
        if self._amended_by(checked):
            return f"{self._label(checked)}, and not as printed"
        return self._label(checked)

    def _formulas(self, checked: CheckedDerivation) -> str:
        found = checked.derivation
        sentences = [_opened(self._label(checked), found.finding()), *found.notes]
        if all(map(self._amended_by, self.derivations)) and checked is self.derivations[-1]:
            sentences.append("That is not the printed formula, which was not itself compared with the model.")
            if found.verdict in SOUND:
                sentences.append("Wherever our change alters it, the printed formula does not follow.")
        others = [
            self.titles[source]
            for source in checked.sources
            if source in self.model_tables
            and type(self.model_tables[source].model) is not type(found.formula)
            and any(self._amendments(source))
        ]
        if others:
            sentences.append(f"The amended formula that we use for {listed(others)} was not compared.")
        return " ".join(sentences)

    # How much does it matter?

    def _losses(self) -> str:
        """What the printed decisions and the printed formulas lose; ours, only if no other was checked."""
        amended = [checked for checked in self.derivations if self._amended_by(checked)]
        as_printed = [checked for checked in self.derivations if checked not in amended]
        amended_sources = [source for checked in amended for source in checked.sources]
        answers = []
        for checked in as_printed or amended:
            found = checked.derivation
            in_tables = (self._base_decisions(source, found) for source in checked.sources + amended_sources)
            printed = next(filter(None, in_tables), None)
            label = "" if len(as_printed) == 1 else self._label(checked)
            answers.append(_opened(label, found.consequence(printed)))
            if found.verdict == "differs":
                answers.append(self._widest_gap(checked))
        return " ".join(filter(None, answers))

    def _widest_gap(self, checked: CheckedDerivation) -> str:
        """Where in its tables a wrong formula misstates the best cost or profit most."""
        gaps = {}
        for source in checked.sources:
            table = self.model_tables.get(source)
            if table is None or type(table.model) is not type(checked.derivation.formula):
                continue
            lines = self._lines(source).dropna(subset=["computed", "exact"])
            for line in lines[~lines["column"].isin(percent_columns(lines))].itertuples():
                if line.exact and result_in(line.column, ["cost", "profit"], is_percent=False):
                    gaps[source, line] = abs(line.computed / line.exact - 1)
        if not gaps:
            return ""
        source, line = max(gaps, key=gaps.__getitem__)
        computed, exact = (like_printed(value, line.printed) for value in (line.computed, line.exact))
        return (
            f"The formula is furthest off in {self._row_in_words(source, line.row)}, where it gives "
            f"{line.column} = {computed} and the model {exact}."
        )

    def _base_decisions(self, source: str, derivation: Derivation) -> dict[str, str]:
        """All the decisions of a checked formula, as a table prints them at its crisp inputs; or nothing."""
        table = self.model_tables.get(source)
        if table is None or _own_inputs(table, derivation):
            return {}
        converted = converted_columns(self.causes[source])
        for row, changes in table.changes.items():
            is_base = all(table.inputs.get(name) == value for name, value in changes.items())
            is_in_our_units = converted.isdisjoint(table.decision_columns(row).values())
            if is_base and is_in_our_units and table.method(row) == CRISP:
                printed = table.printed_decisions(row)
                if printed.keys() == set(derivation.formula.decisions):
                    return printed
        return {}
