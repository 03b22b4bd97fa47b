"""A paper: its checked parameters, its tables by three methods, and its ledger."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import pandas as pd

from fuzzyinv.analysis.inputs import plain, read_fuzzy, read_value
from fuzzyinv.fuzzy.polygon import Polygon
from fuzzyinv.fuzzy.text import parse_fuzzy
from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.numerics.values import is_number
from fuzzyinv.papers.ledger import COLUMNS, Erratum, count_verdicts, read_errata, read_published, summarise
from fuzzyinv.papers.rows import by_model, by_rows
from fuzzyinv.papers.table import KINDS, Inputs, Labels, RowMethod, Table, kind_of, reason_for, table
from fuzzyinv.referee.audit import audit
from fuzzyinv.referee.printed import printed_cells, printed_values

__all__ = ["CHANGES", "Inputs", "Paper", "Table", "Tables", "table"]

Tables = dict[str, pd.DataFrame]
"""By source. Rows and columns are labelled as the printed values are."""

CHANGES = Spec(unit="fractions by which each input changes", least=-1, strict=True, sequence=True)
METHODS = {"literal": "literal", "recipe": "computed", "exact": "exact"}  # each with its column of the ledger
RESERVED = ("at_defaults", "fuzzy", "model", "output_dir", "policy")


def check_word(word: object, what: str) -> None:
    """Refuse a name that could not be that of a file, and of a link."""
    if not (isinstance(word, str) and re.fullmatch(r"\w[\w-]*", word)):
        raise ValueError(f"{what} is {word!r}; it may have only letters, digits, - and _")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Paper:
    """A paper, as its notebook or its module declares it.

    >>> def eoq(row, inputs):
    ...     return {"Q": (2 * inputs.A * float(row) / inputs.h) ** 0.5}
    >>> printed = {"row": ["100", "200"], "column": "Q", "printed": ["40.0", "65.6"]}
    >>> paper = Paper(name="smith", values={"A": 8, "h": 1}, sources={"table1": Table(printed, compute=eoq)})
    >>> paper.ledger["verdict"].tolist()
    ['reproduced', 'unexplained']
    """

    name: str
    citation: str = ""
    subject: str = ""
    sources: Mapping[str, Table] = field(default_factory=dict)  # its tables, by a name such as "table1"
    errata: Sequence[Erratum] = ()
    values: dict[str, Any] = field(default_factory=dict)  # its crisp inputs: the parameters' defaults
    model: type[Model] | Model | None = None  # the numbers among an instance's fields are values too
    fuzzy: dict[str, str] = field(default_factory=dict)  # its fuzzy inputs, by their crisp twins
    others: dict[str, Spec] = field(default_factory=dict)  # ranges that the model does not declare
    origins: dict[str, str] = field(default_factory=dict)  # why a default is not the printed value
    derive: Callable[[Inputs], dict[str, Any] | None] = (
        lambda inputs: {}
    )  # checks further; gives other fields
    key: Mapping[str, str] = field(default_factory=dict)  # what each symbol means, with its unit
    labels: Labels = field(default_factory=dict)  # readable names for rows and columns
    policies: Mapping[str, str] = field(default_factory=dict)  # the captions of the policies that it saves
    literal: str = "the printed formulas on the printed inputs"  # what that column of the ledger holds
    # For tables that share their work, or whose rows follow the parameters: all at once, by a method.
    compute: Callable[[Inputs, str], Tables] | None = None
    recipe: Callable[[str, str], str] = lambda source, row: "as printed"
    reshape: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame.rename_axis("row")  # for CSV
    notebook: str = ""  # that of a bundled paper

    def __post_init__(self) -> None:
        check_word(self.name, "the paper's name")
        for source, declared in self.sources.items():
            check_word(source, "the name of a table")
            if not isinstance(declared, Table):
                raise ValueError(f"sources[{source!r}] must be a Table, as in Table(printed, compute=…)")
            if not (self.compute or self._method(declared, "recipe")):
                raise ValueError(f"{source} needs compute=: a model, or a function of a row and the inputs")
        if isinstance(self.model, Model):
            own = {f.name: getattr(self.model, f.name) for f in fields(self.model) if f.init}
            numbers = {name: value for name, value in own.items() if is_number(value)}
            object.__setattr__(self, "values", numbers | self.values)
        if taken := [name for name in self.values if name in RESERVED]:
            raise ValueError(f"an input cannot be called {taken[0]}; give it another name")
        check_names(self.fuzzy, self.values, "a crisp input that could have a fuzzy twin")
        if self._bundled:
            stored = [erratum for erratum in read_errata() if erratum.id.startswith(f"{self.name}-")]
            object.__setattr__(self, "errata", list(self.errata) or stored)
        else:
            self._check_errata()

    def __repr__(self) -> str:
        return f"Paper({self.name})"

    def _check_errata(self) -> None:
        cells = ["/".join(cell) for cell in self.published[["source", "row", "column"]].to_numpy()]
        ids = [erratum.id for erratum in self.errata]
        for erratum in self.errata:
            check_word(erratum.id, "the id of an erratum")
            if ids.count(erratum.id) > 1:
                raise ValueError(f"two errata have the id {erratum.id}")
            erratum.check(cells)

    # The parameters

    @property
    def parameters(self) -> dict[str, Any]:
        """The notebook's parameters and their defaults. A fuzzy input of None follows its crisp twin."""
        return {**self.values, **{f"fuzzy_{name}": None for name in self.fuzzy}}

    @cached_property
    def _specs(self) -> dict[str, Spec]:
        return {**(specs(self.model) if self.model else {}), **self.others}

    def spec(self, name: str) -> Spec:
        """What the parameter `name` means, and its range. An undeclared one may be any number."""
        if name in self._specs:
            return self._specs[name]
        twin = name.removeprefix("fuzzy_").removesuffix("_values")
        if twin in self._specs:
            return replace(self._specs[twin], sequence=name.endswith("_values"))
        default = self.values.get(name)
        infinite = is_number(default) and default == math.inf
        return Spec(least=-math.inf, infinite=infinite, sequence=isinstance(default, list | tuple))

    def read(self, given: Mapping[str, Any]) -> Inputs:
        """Check parameters given as Python or as text; the others keep their defaults."""
        values = self._resolve(given)
        usual = all(plain(value) == plain(getattr(self.defaults, name)) for name, value in values.items())
        return self.defaults if usual else self._inputs(values, at_defaults=False)

    @cached_property
    def defaults(self) -> Inputs:
        """The recipe's inputs."""
        return self._inputs(self._resolve({}), at_defaults=True)

    def _resolve(self, given: Mapping[str, Any]) -> dict[str, Any]:
        check_names(given, self.parameters, f"a parameter of {self.name}")
        values = {name: self._read(name, given.get(name, default)) for name, default in self.values.items()}
        for name, text in self.fuzzy.items():
            twin = given.get(f"fuzzy_{name}")
            if twin in (None, "None"):
                twin = parse_fuzzy(text) * (values[name] / self.values[name])
            values[f"fuzzy_{name}"] = read_fuzzy(f"fuzzy_{name}", twin, self.spec(name))
        return values

    def _read(self, name: str, value: Any) -> Any:
        """One parameter, which is of the same kind as its default."""
        default, spec = self.values[name], self.spec(name)
        if default is None and (value is None or (isinstance(value, str) and value == "None")):
            return None
        if isinstance(default, bool):
            return Spec(choices=("True", "False")).check(name, str(value).capitalize()) == "True"
        if isinstance(default, Polygon) or (isinstance(default, str) and "~" in default):
            return read_fuzzy(name, value, spec)
        if isinstance(default, str) and not spec.choices:
            return str(value)
        value = read_value(name, value, spec, name in self.fuzzy)
        if name.endswith("_values") and not value:
            raise ValueError(f"{name} is empty; it needs at least one value")
        counts = isinstance(default, int) and name not in self._specs and value.is_integer()
        return int(value) if counts else value

    def _inputs(self, values: dict[str, Any], at_defaults: bool) -> Inputs:
        fuzzy = {name: values[f"fuzzy_{name}"] for name in self.fuzzy}
        inputs = Inputs(**values, fuzzy=fuzzy, at_defaults=at_defaults, _tables={})
        derived = self.derive(inputs) or {}
        if self.model is None:
            return inputs
        own = {f.name: values[f.name] for f in fields(self.model) if f.name in values} | derived
        inputs.model = replace(self.model, **own) if isinstance(self.model, Model) else self.model(**own)
        fixed = "cycle" not in own and values.get("cycle") is not None
        inputs.policy = inputs.model.solve(cycle=values["cycle"]) if fixed else inputs.model.solve()
        return inputs

    # The tables

    @property
    def _bundled(self) -> bool:
        return all(declared.printed is None for declared in self.sources.values())

    @cached_property
    def _cells(self) -> dict[str, pd.DataFrame]:
        found = {}
        for source, declared in self.sources.items():
            try:
                if declared.printed is not None:
                    found[source] = printed_cells(declared.printed, declared.label_columns)
            except ValueError as error:
                raise ValueError(f"{source}: {str(error).replace('labels=', 'label_columns=')}") from None
        return found

    @cached_property
    def published(self) -> pd.DataFrame:
        """Every printed value, as text, with its source, row, column and note."""
        if self._bundled:
            return read_published(self.name)
        cells = pd.concat([part.assign(source=name) for name, part in self._cells.items()], ignore_index=True)
        cells = cells.reindex(columns=["source", "row", "column", "printed", "note"])
        return cells.astype(object).fillna("").map(str)

    def headings(self, source: str) -> list[str]:
        """The printed headings of a table's row labels, if it has any."""
        return list(map(str, self._cells[source].attrs.get("headings", ()))) if source in self._cells else []

    def source(self, name: str) -> Table:
        """The declaration of the table `name`."""
        return self.sources.get(name, Table())

    def recipe_of(self, source: str, row: str, inputs: Inputs | None = None) -> str:
        """The recipe of a row, which starts with its kind."""
        declared = self.source(source)
        recipe = declared.recipe or self.recipe(source, row)
        if declared.elsewhere and inputs is not None and not inputs.at_defaults:
            recipe = declared.elsewhere
        text = recipe(row) if callable(recipe) else recipe
        kind_of(text)
        return text

    def _method(self, declared: Table, method: str) -> RowMethod | None:
        if method != "recipe":
            return getattr(declared, method)
        return declared.compute or (
            self.model if isinstance(self.model, Model) and not self.compute else None
        )

    def tables(self, inputs: Inputs, method: str = "recipe") -> Tables:
        """The paper's tables at `inputs`, by its `"recipe"`, its `"literal"` text or the `"exact"` model."""
        check_names([method], METHODS, "a method")
        if method not in inputs._tables:
            found = dict(self.compute(inputs, method)) if self.compute else {}
            for source, declared in self.sources.items():
                compute = self._method(declared, method)
                if isinstance(compute, Model):
                    found[source] = by_model(compute, self.printed(source), inputs, self.headings(source))
                elif compute:
                    found[source] = by_rows(compute, self.printed(source), inputs)
                elif method == "literal" and self._method(declared, "recipe"):  # the rows that are as printed
                    recipe = self.tables(inputs)[source]
                    kinds = [KINDS[kind_of(self.recipe_of(source, row))] for row in recipe.index]
                    found[source] = recipe[[kind == "reproduced" for kind in kinds]]
            inputs._tables[method] = found
        return inputs._tables[method]

    def printed(self, source: str) -> pd.DataFrame:
        """The values that the paper prints in `source`, as text, ready for `audit`."""
        check_names([source], self.published["source"].unique(), f"a printed table of {self.name}")
        return self.published.loc[self.published["source"] == source, ["row", "column", "printed"]]

    def printed_table(self, source: str) -> pd.DataFrame:
        """The same values as numbers, laid out like `tables`."""
        return printed_values(self.printed(source))

    # The verdicts

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """One row a printed value, with its verdict. It ignores any run's parameters."""
        parts = [self._audit(source, cells) for source, cells in self.published.groupby("source", sort=False)]
        return pd.concat(parts).sort_index()[COLUMNS]

    def _audit(self, source: str, printed: pd.DataFrame) -> pd.DataFrame:
        ledger = printed.assign(
            paper=self.name, recipe=[self.recipe_of(source, row) for row in printed["row"]]
        )
        cells = list(zip(ledger["row"], ledger["column"], strict=True))
        for method, heading in METHODS.items():
            found = self.tables(self.defaults, method).get(source, pd.DataFrame()).to_dict("index")
            ledger[heading] = [found.get(row, {}).get(column, math.nan) for row, column in cells]
        ledger.loc[ledger["recipe"].map(kind_of) == "none", "computed"] = math.nan
        recipe = self.tables(self.defaults).get(source, pd.DataFrame())
        ledger["note"] = [
            note or reason_for(recipe, *c) for note, c in zip(ledger["note"], cells, strict=True)
        ]
        places = {cell: "/".join([source, *cell]) for cell in cells}
        ledger["errata"] = [" ".join(e.id for e in self.errata if e.bears_on(places[cell])) for cell in cells]
        computed: dict[str, dict[str, float]] = {}
        for (row, column), value in zip(cells, ledger["computed"], strict=True):
            computed.setdefault(row, {})[column] = value
        audited = audit(
            ledger[["row", "column", "printed"]],
            computed.__getitem__,
            agreeing=lambda row: KINDS[kind_of(self.recipe_of(source, row))],
            misprints=[cell for cell in cells if any(places[cell] in e.misprints for e in self.errata)],
            strict=self.source(source).strict,
        )
        return ledger.assign(verdict=audited.table["verdict"].to_numpy())

    def summary(self) -> str:
        """How many printed values follow from the paper, in a sentence or two."""
        return summarise(count_verdicts(self.ledger).loc[self.name].to_dict())
