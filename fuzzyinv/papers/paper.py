"""A paper: its tables by three methods, and its ledger."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.papers.answers import CheckedDerivation, Findings, at_rows
from fuzzyinv.papers.errata import Erratum, check_errata
from fuzzyinv.papers.model_table import ModelTable
from fuzzyinv.papers.parameters import Inputs, Parameters
from fuzzyinv.papers.printed_table import PrintedTable, read_table
from fuzzyinv.papers.recomputed import Recomputed, by_function
from fuzzyinv.papers.table import KINDS, Compute, Labels, Table, kind_of, title_of
from fuzzyinv.referee.audit import AGREEING, verdict_of
from fuzzyinv.referee.causes import Cause, find_causes
from fuzzyinv.referee.derivation import Derivation
from fuzzyinv.referee.model_rows import input_names
from fuzzyinv.referee.printed import LONG, printed_values
from fuzzyinv.referee.rows import UnknownColumnError, reason_for, table, value_at

METHODS = ("literal", "recipe", "exact")
NOT_COMPUTED = Recomputed(pd.DataFrame())
FORMULA_IS = {  # by the verdict of its derivation, the gravest first
    "differs": "That formula does not follow from the stated model, so this is not the best policy.",
    "unclear": "Whether that formula follows from the stated model is unclear.",
    "truncated": "That formula neglects higher powers, so the best policy may differ.",
    "exact": "That formula follows exactly from the stated model.",
}


def check_word(word: object, what: str) -> None:
    """Refuse a name that could not be that of a file, and of a link."""
    if not (isinstance(word, str) and re.fullmatch(r"\w[\w-]*", word)):
        raise ValueError(f"{what} is {word!r}; it may have only letters, digits, - and _")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Paper(Parameters):
    """A paper: its inputs, its printed tables and how to recompute them, and its errata.

    Parameters
    ----------
    name
        A word of letters, digits, - and _, which names its folder.
    citation, subject
        Its authors, year and title; and its model in a few words.
    sources
        Its printed tables: each a `Table`, under a name such as "table1".
    errata
        Its slips, each an `Erratum`.
    model
        Its model. The numbers among its fields are the parameters. It may be a class, with `values`.
    derivation
        What `check_derivation` found. It applies to each table that has no derivation of its own: it is
        checked again at the inputs of each row, and its stated model gives the exact values.
    review
        For a derivation that was checked by other means, two lines of your own: whether the formulas follow
        from the model, and how much that matters.
    values
        Further parameters, with their printed values.
    fuzzy
        Its fuzzy inputs as text, under the names of their crisp twins. Each adds the parameter
        `fuzzy_<name>`.
    others
        A `Spec` for each parameter whose range the model does not declare.
        Otherwise any finite number passes.
    origins
        Why a default is not the printed value, by parameter.
    derive
        A function of the inputs that raises ValueError on bad ones. It may return further
        fields of the model.
    key, labels
        As in a `Table`, for all its tables. The key also explains the parameters.
    policies
        The caption of each policy that its notebook saves.
    literal
        What the ledger's column `literal` holds.
    notebook
        The notebook of a paper that comes with the package.

    Examples
    --------
    >>> def eoq(row, inputs):
    ...     return {"Q": (2 * inputs.A * float(row) / inputs.h) ** 0.5}
    >>> printed = {"row": ["100", "200"], "column": "Q", "printed": ["40.0", "65.6"]}
    >>> paper = Paper(name="smith", values={"A": 8, "h": 1}, sources={"table1": Table(printed, compute=eoq)})
    >>> paper.ledger["verdict"].tolist()
    ['reproduced', 'unexplained']
    """

    citation: str = ""
    subject: str = ""
    sources: Mapping[str, Table] = field(default_factory=dict)
    errata: Sequence[Erratum] = ()
    derivation: Derivation | None = None
    review: str = "The derivation was not checked: whether the formulas follow from the model is not known."
    key: Mapping[str, str] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)
    policies: Mapping[str, str] = field(default_factory=dict)
    literal: str = "the printed formulas on the printed inputs"
    notebook: str = ""

    def __post_init__(self) -> None:
        check_word(self.name, "the paper's name")
        for source, declared in self.sources.items():
            check_word(source, "the name of a table")
            if not isinstance(declared, Table):
                raise ValueError(f"sources[{source!r}] must be a Table, as in Table(printed, compute=…)")
            self._compute_of(source)  # which refuses a table that has none
        for erratum in self.errata:
            check_word(erratum.id, "the id of an erratum")
        super().__post_init__()
        # A slip in a pasted table is refused in the cell that has it. A file is read when it is needed.
        if any(not isinstance(declared.printed, Path) for declared in self.sources.values()):
            check_errata(self.errata, self.published)

    def __repr__(self) -> str:
        return f"Paper({self.name})"

    def source(self, name: str) -> Table:
        """The declaration of the table `name`."""
        check_names([name], self.sources, f"a table of {self.name}")
        return self.sources[name]

    # What is printed

    @cached_property
    def printed_tables(self) -> dict[str, PrintedTable]:
        """Each table's printed values, and how they were read."""
        tables = {}
        for source, declared in self.sources.items():
            tables[source] = read_table(source, declared, input_names(self._compute_of(source)))
        return tables

    @cached_property
    def published(self) -> pd.DataFrame:
        """Every printed value, as text, with its source, row, column and note."""
        if not self.sources:
            raise ValueError(
                f"{self.name} has no printed values; give them as sources={{'table1': Table(printed, …)}}"
            )
        parts = [printed.cells.assign(source=source) for source, printed in self.printed_tables.items()]
        return pd.concat(parts, ignore_index=True)[["source", *LONG, "note"]]

    def printed(self, source: str) -> pd.DataFrame:
        """The values that the paper prints in the table `source`, as text, ready for `audit`."""
        check_names([source], self.sources, f"a printed table of {self.name}")
        return self.published.loc[self.published["source"] == source, LONG]

    def printed_table(self, source: str) -> pd.DataFrame:
        """The values that the paper prints in the table `source`, as numbers, laid out like `tables`."""
        return printed_values(self.printed(source))

    # What we compute

    def tables(self, inputs: Inputs, method: str = "recipe") -> dict[str, pd.DataFrame]:
        """Recompute the paper's tables.

        Parameters
        ----------
        inputs
            `paper.defaults`, or what `paper.read` gives.
        method
            "recipe" for the method that decides the verdicts, "literal" for the printed formulas, or "exact".

        Returns
        -------
        dict
            A DataFrame of numbers for each table that has this method, labelled as the printed values are.
        """
        return {source: found.values for source, found in self.recomputed(inputs, method).items()}

    def recomputed(self, inputs: Inputs, method: str = "recipe") -> dict[str, Recomputed]:
        """As `tables`, and with each table what a reader must know of how it was solved."""
        check_names([method], METHODS, "a method")
        if method not in inputs.recomputed:
            recompute = {"recipe": self._by_recipe, "literal": self._literally, "exact": self._exactly}[
                method
            ]
            tables = {source: recompute(source, inputs) for source in self.sources}
            inputs.recomputed[method] = {source: found for source, found in tables.items() if found}
        return inputs.recomputed[method]

    def recipe_of(self, source: str, row: str, inputs: Inputs | None = None) -> str:
        """The recipe of a `row` of the table `source`, at `inputs` or else at the paper's own."""
        declared = self.source(source)
        recipe = declared.recipe
        if declared.elsewhere and inputs and not inputs.at_defaults:
            recipe = declared.elsewhere
        if callable(recipe):
            recipe = recipe(row)
        kind_of(recipe)  # which refuses a misspelt one
        return recipe

    @cached_property
    def model_tables(self) -> dict[str, ModelTable]:
        """The tables whose recipe is to solve a model, at the paper's own inputs."""
        tables = {}
        for source in self.sources:
            compute = self._compute_of(source)
            if isinstance(compute, Model):
                tables[source] = self._model_table(source, compute, self.defaults, self.own_inputs(compute))
        return tables

    def _compute_of(self, source: str) -> Compute:
        declared = self.sources[source]
        if declared.compute is not None:
            return declared.compute
        if declared.derivation is not None:
            raise ValueError(f"{source} has its own derivation, so give it that formula as compute=")
        if isinstance(self.model, Model):
            return self.model
        raise ValueError(f"{source} needs compute=: a model, or a function of a row and the inputs")

    def _by_recipe(self, source: str, inputs: Inputs) -> Recomputed:
        compute = self._compute_of(source)
        try:
            if not isinstance(compute, Model):
                return by_function(compute, self.printed(source), inputs)
            if inputs is self.defaults:
                solved = self.model_tables[source]
            else:
                solved = self._model_table(source, compute, inputs, self.own_inputs(compute))
            return solved.recomputed(required=True)
        except UnknownColumnError as error:
            raise ValueError(f"{source}: {error}. {self.printed_tables[source].advice}".strip()) from None

    def _literally(self, source: str, inputs: Inputs) -> Recomputed:
        """By the table's own `literal`; or else the rows of the recipe that are as printed."""
        if literal := self.sources[source].literal:
            return self._by(literal, source, inputs, self.own_inputs(literal))
        values = self.tables(inputs)[source]
        as_printed = [kind_of(self.recipe_of(source, row)) == "as printed" for row in values.index]
        return Recomputed(values.loc[as_printed])

    def _exactly(self, source: str, inputs: Inputs) -> Recomputed | None:
        """By the table's own `exact`, or else by the stated model; both on the inputs of the recipe."""
        declared = self.sources[source]
        own = self.own_inputs(self._compute_of(source))
        if declared.exact:
            return self._by(declared.exact, source, inputs, own | self.own_inputs(declared.exact))
        derivation = declared.derivation or self.derivation
        if derivation is None:
            return None
        try:
            return self._by(derivation.exact, source, inputs, own)
        except ValueError as reason:  # only the table's own function can read its labels
            return Recomputed(table({}, [], reason))

    def _by(self, compute: Compute, source: str, inputs: Inputs, own: Mapping[str, float]) -> Recomputed:
        if isinstance(compute, Model):
            return self._model_table(source, compute, inputs, own).recomputed(required=False)
        return by_function(compute, self.printed(source), inputs)

    def _model_table(self, source: str, model: Model, inputs: Inputs, own: Mapping[str, float]) -> ModelTable:
        model = self.at_inputs(model, inputs, own)
        try:
            return ModelTable(model, self.printed_tables[source], self.sources[source], inputs)
        except ValueError as error:
            raise ValueError(f"in {source}, {error}") from None

    # The verdicts

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """One row a printed value, with its verdict. It ignores any run's parameters."""
        ledger = self._verdicts.copy()
        for line in ledger.itertuples():
            causes = self.causes.get(line.source, [])
            said = [cause.text for cause in causes if (line.row, line.column) in cause.places]
            if said:
                ledger.at[line.Index, "note"] = " ".join([*said, line.note]).strip()
        return ledger

    @cached_property
    def _verdicts(self) -> pd.DataFrame:
        """The ledger, before any cause is noted."""
        check_errata(self.errata, self.published)
        return pd.DataFrame([self._judged(**value) for value in self.published.to_dict("records")])

    @cached_property
    def causes(self) -> dict[str, list[Cause]]:
        """For each table that a model recomputes, what would explain its unexplained values."""
        by_source = self._verdicts.groupby("source")
        return {
            source: find_causes(by_source.get_group(source), table)
            for source, table in self.model_tables.items()
        }

    def _judged(self, source: str, row: str, column: str, printed: str, note: str) -> dict[str, str | float]:
        """The ledger's line for one printed value."""
        found = {m: self.recomputed(self.defaults, m).get(source, NOT_COMPUTED) for m in METHODS}
        values = {method: value_at(found[method].values, row, column) for method in METHODS}
        recipe = self.recipe_of(source, row)
        kind = kind_of(recipe)
        computed = math.nan if kind == "none" else values["recipe"]
        cell = f"{source}/{row}/{column}"
        misprint = any(cell in erratum.misprints for erratum in self.errata)
        verdict = verdict_of(printed, computed, column, KINDS[kind], misprint, self.sources[source].strict)
        note = note or reason_for(found["recipe"].values, row, column)
        if not note and verdict not in AGREEING:
            note = found["recipe"].note_on(row)
        return {
            "paper": self.name,
            "source": source,
            "row": row,
            "column": column,
            "printed": printed,
            "literal": values["literal"],
            "recipe": recipe,
            "computed": computed,
            "exact": values["exact"],
            "verdict": verdict,
            "errata": " ".join(erratum.id for erratum in self.errata if erratum.bears_on(cell)),
            "note": note,
        }

    @cached_property
    def derivations(self) -> list[CheckedDerivation]:
        """The paper's own derivation and then those of its tables, each with the tables that it covers."""
        covered: dict[Derivation, list[str]] = {}
        if self.derivation:
            covered[self.derivation] = []
        for source, declared in self.sources.items():
            if derivation := declared.derivation or self.derivation:
                covered.setdefault(derivation, []).append(source)
        checked = []
        for derivation, sources in covered.items():
            solved = [source for source in sources if source in self.model_tables]
            tables = {self._titles[source]: self.model_tables[source] for source in solved}
            checked.append(CheckedDerivation(at_rows(derivation, tables), sources))
        return checked

    @property
    def _titles(self) -> dict[str, str]:
        return {source: declared.title or title_of(source) for source, declared in self.sources.items()}

    def derivation_verdict(self) -> str:
        """The gravest verdict on any term of the paper's derivations, or "" if none was checked."""
        found = {verdict for checked in self.derivations for verdict in checked.derivation.verdicts.values()}
        return next((verdict for verdict in FORMULA_IS if verdict in found), "")

    def policy_caption(self, name: str) -> str:
        """What the saved policy `name` is. The optimum of a formula is not the best unless that is exact."""
        if name in self.policies:
            return self.policies[name]
        if name != "policy":
            return "A policy that the notebook saved, at this run's inputs."
        caption = "The optimum by the paper's formula, at this run's inputs."
        for checked in self.derivations:
            found = checked.derivation
            if type(found.formula) is type(self.model):
                return f"{caption} {FORMULA_IS[found.verdicts.get(self.defaults.policy.goal, found.verdict)]}"
        return f"{caption} That formula was not checked against a stated model."

    # The answers

    @cached_property
    def findings(self) -> Findings:
        """All that the three answers rest on."""
        return Findings(
            self.ledger, self.derivations, self.review, self.model_tables, self._titles, self.causes
        )

    def answers(self, inputs: Inputs | None = None) -> list[str]:
        """Do the numbers follow from the formulas, do these follow from the model, and does it matter?

        The answers are for the paper's own inputs, and say so if a run has other `inputs`. With no
        `derivation` or `review` there are two, and the second says that nothing was checked.
        """
        return self.findings.answers(at_defaults=inputs is None or inputs.at_defaults)

    def summary(self) -> str:
        """How many printed values follow from the paper; and with a `derivation`, whether its formulas do."""
        return self.findings.summary()
