"""A paper: its tables by three methods, and its ledger."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.papers.errata import Erratum, read_errata
from fuzzyinv.papers.ledger import summarise
from fuzzyinv.papers.parameters import Inputs, Parameters
from fuzzyinv.papers.solved import by_model
from fuzzyinv.papers.table import KINDS, Labels, RowMethod, Table, kind_of
from fuzzyinv.referee.audit import AGREEING, verdict_of
from fuzzyinv.referee.derivation import Derivation
from fuzzyinv.referee.printed import LONG, printed_cells, printed_values
from fuzzyinv.referee.rows import by_rows, reason_for, value_at
from fuzzyinv.referee.rows import table as table  # a user's `compute` imports it from here

Tables = dict[str, pd.DataFrame]
"""By source. Rows and columns are labelled as the printed values are."""

METHODS = ("literal", "recipe", "exact")
NO_TABLE = pd.DataFrame()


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
        What `check_derivation` found. Its `exact` model is then that of each table that has none of its own.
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
    compute, recipe, reshape
        For tables that share their work, or whose rows follow the parameters. `compute(inputs, method)` gives
        all the frames by name, `recipe(source, row)` names a row's recipe, and `reshape(frame)` lays a frame
        out for its CSV file.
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
    compute: Callable[[Inputs, str], Tables] | None = None
    recipe: Callable[[str, str], str] = lambda source, row: "as printed"
    reshape: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame.rename_axis("row")
    notebook: str = ""

    def __post_init__(self) -> None:
        check_word(self.name, "the paper's name")
        for source, declared in self.sources.items():
            check_word(source, "the name of a table")
            if not isinstance(declared, Table):
                raise ValueError(f"sources[{source!r}] must be a Table, as in Table(printed, compute=…)")
            if not (self.compute or self._method(declared, "recipe")):
                raise ValueError(f"{source} needs compute=: a model, or a function of a row and the inputs")
        super().__post_init__()
        if self._pasted:
            self._check_errata()
        elif not self.errata:
            stored = [erratum for erratum in read_errata() if erratum.id.startswith(f"{self.name}-")]
            object.__setattr__(self, "errata", stored)

    def __repr__(self) -> str:
        return f"Paper({self.name})"

    def _check_errata(self) -> None:
        cells = list(map("/".join, self.published[["source", "row", "column"]].to_numpy()))
        for erratum in self.errata:
            check_word(erratum.id, "the id of an erratum")
            if sum(other.id == erratum.id for other in self.errata) > 1:
                raise ValueError(f"two errata have the id {erratum.id}")
            erratum.check(cells)

    # What is printed

    @cached_property
    def _pasted(self) -> dict[str, pd.DataFrame]:
        """The cells of each table that was given. A paper that comes with the package has them in a file."""
        found = {}
        for source, declared in self.sources.items():
            try:
                if declared.printed is not None:
                    model = self._method(declared, "recipe")
                    inputs = field_values(model).keys() - model.decisions if isinstance(model, Model) else ()
                    found[source] = printed_cells(declared.printed, declared.label_columns, inputs=inputs)
            except ValueError as error:
                raise ValueError(f"{source}: {str(error).replace('labels=', 'label_columns=')}") from None
        return found

    @cached_property
    def published(self) -> pd.DataFrame:
        """Every printed value, as text, with its source, row, column and note."""
        stored = PUBLISHED / f"{self.name}.csv"
        if self._pasted:
            cells = pd.concat(
                [part.assign(source=name) for name, part in self._pasted.items()], ignore_index=True
            )
        elif stored.is_file():
            cells = pd.read_csv(stored, dtype=str, keep_default_na=False)
        else:
            raise ValueError(
                f"{self.name} has no printed values; give them as sources={{'table1': Table(printed, …)}}"
            )
        return cells.reindex(columns=["source", *LONG, "note"]).astype(object).fillna("").map(str)

    def printed(self, source: str) -> pd.DataFrame:
        """The values that the paper prints in the table `source`, as text, ready for `audit`."""
        check_names([source], self.published["source"].unique(), f"a printed table of {self.name}")
        return self.published.loc[self.published["source"] == source, LONG]

    def printed_table(self, source: str) -> pd.DataFrame:
        """The values that the paper prints in the table `source`, as numbers, laid out like `tables`."""
        return printed_values(self.printed(source))

    def headings(self, source: str) -> list[str]:
        """The printed headings of the rows' labels in the table `source`, if it has any."""
        return self._pasted.get(source, NO_TABLE).attrs.get("headings", [])

    def reading(self, source: str) -> str:
        """What of the pasted table `source` was skipped or taken for a label, in words."""
        return self._pasted.get(source, NO_TABLE).attrs.get("reading", "")

    # What we compute

    def source(self, name: str) -> Table:
        """The declaration of the table `name`."""
        return self.sources.get(name, Table())

    def recipe_of(self, source: str, row: str, inputs: Inputs | None = None) -> str:
        """The recipe of a `row` of the table `source`, at `inputs` or else at the paper's own."""
        declared = self.source(source)
        recipe = declared.recipe or self.recipe(source, row)
        if declared.elsewhere and inputs and not inputs.at_defaults:
            recipe = declared.elsewhere
        text = recipe(row) if callable(recipe) else recipe
        kind_of(text)  # which refuses a misspelt one
        return text

    def _method(self, declared: Table, method: str) -> RowMethod | None:
        if method != "recipe":
            return getattr(declared, method)
        return declared.compute or (
            self.model if isinstance(self.model, Model) and not self.compute else None
        )

    def tables(self, inputs: Inputs, method: str = "recipe") -> Tables:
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
        check_names([method], METHODS, "a method")
        if method not in inputs.recomputed:
            found = dict(self.compute(inputs, method)) if self.compute else {}
            for source, declared in self.sources.items():
                if compute := self._method(declared, method):
                    found[source] = self._recompute(source, compute, inputs, method)
                elif method == "exact" and self.derivation and source not in found:
                    try:
                        found[source] = self._recompute(source, self.derivation.exact, inputs, method)
                    except ValueError as reason:  # only the table's own function can read its labels
                        found[source] = table({}, [], reason)
                elif method == "literal" and self._method(declared, "recipe"):  # the rows that are as printed
                    recipe = self.tables(inputs)[source]
                    kept = [
                        KINDS[kind_of(self.recipe_of(source, row))] == "reproduced" for row in recipe.index
                    ]
                    found[source] = recipe.loc[kept]
            inputs.recomputed[method] = found
        return inputs.recomputed[method]

    def _recompute(self, source: str, compute: RowMethod, inputs: Inputs, method: str) -> pd.DataFrame:
        cells = self.printed(source)
        if isinstance(compute, Model):
            return by_model(
                compute, cells, self.headings(source), inputs, self.source(source), method == "recipe"
            )
        return by_rows(lambda row: compute(row, inputs), cells)

    # The verdicts

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """One row a printed value, with its verdict. It ignores any run's parameters."""
        return pd.DataFrame([self._judged(**value) for value in self.published.to_dict("records")])

    def _judged(self, source: str, row: str, column: str, printed: str, note: str) -> dict[str, Any]:
        """The ledger's line for one printed value."""
        literal, recomputed, exact = (self.tables(self.defaults, m).get(source, NO_TABLE) for m in METHODS)
        recipe, cell = self.recipe_of(source, row), "/".join([source, row, column])
        kind = kind_of(recipe)
        computed = math.nan if kind == "none" else value_at(recomputed, row, column)
        misprint = any(cell in erratum.misprints for erratum in self.errata)
        verdict = verdict_of(printed, computed, column, KINDS[kind], misprint, self.source(source).strict)
        hint = "" if verdict in AGREEING else recomputed.attrs.get("notes", {}).get(row, "")
        return {
            "paper": self.name,
            "source": source,
            "row": row,
            "column": column,
            "printed": printed,
            "literal": value_at(literal, row, column),
            "recipe": recipe,
            "computed": computed,
            "exact": value_at(exact, row, column),
            "verdict": verdict,
            "errata": " ".join(erratum.id for erratum in self.errata if erratum.bears_on(cell)),
            "note": note or reason_for(recomputed, row, column) or hint,
        }

    def answers(self) -> list[str]:
        """Three answers: do the numbers follow from the formulas, do these follow from the model, and how
        much does it matter? With no `derivation` or `review` there are two, and the second says so.
        """
        numbers, found = summarise(Counter(self.ledger["verdict"])), self.derivation
        if not found:
            return [numbers, *self.review.splitlines()]
        return [numbers, " ".join([found.finding(), *found.notes]), found.consequence()]

    def summary(self) -> str:
        """How many printed values follow from the paper; and with a `derivation`, whether its formulas do."""
        return " ".join(self.answers()[: 3 if self.derivation else 1])
