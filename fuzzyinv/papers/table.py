"""One table of a paper, as it is declared."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS
from fuzzyinv.fuzzy_models.arithmetic import ARITHMETICS, Method, weights_of
from fuzzyinv.models.fields import Spec, check_names
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Values
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.referee.derivation import Derivation
from fuzzyinv.referee.labels import method_in
from fuzzyinv.referee.printed import Printed
from fuzzyinv.referee.rows import reason_for as reason_for  # released notebooks import it from here

KINDS = {
    "as printed": "reproduced",
    "amended": "amended",
    "reconstructed": "reconstructed",
    "none": "reconstructed",  # it computes nothing, so nothing agrees
}
"""How a recipe starts, and the verdict of a value that agrees with it."""

TITLES = {"arithmetic": "Fuzzy arithmetic", "example": "Numerical example", "text": "Values in the text"}

Labels = Mapping[str, str] | Callable[[str], str]
Layout = Callable[[pd.DataFrame], pd.DataFrame]
RowFunction = Callable[[str, Inputs], Any]
Rows = Mapping[str, Mapping[str, Values | str] | str]
"""Each row's values by column, under its label. Text in place of a row or a value says why it is blank."""


@dataclass(frozen=True)
class AllRows:
    """A way to recompute a table whose rows are found together, or follow the parameters.

    Parameters
    ----------
    function
        A function of the inputs that gives each row's values by column, under the row's label. Text in
        place of a row or a value says why it is blank, and a ValueError why the whole table is.

    Examples
    --------
    >>> from fuzzyinv import Paper
    >>> def orders(inputs):
    ...     return {f"{D:g}": {"Q": (16 * D) ** 0.5} for D in inputs.demands}
    >>> table = Table("D | Q \\n 100 | 40.0", compute=AllRows(orders))
    >>> paper = Paper(name="smith", values={"demands": [100]}, sources={"table1": table})
    >>> paper.tables(paper.read({"demands": [25, 400]}))["table1"]["Q"].to_dict()
    {'25': 20.0, '400': 80.0}
    """

    function: Callable[[Inputs], Rows]


Compute = Model | RowFunction | AllRows


@dataclass(frozen=True, eq=False)
class Table:
    """A table as a paper prints it, how to recompute it, and the words that go with it.

    Parameters
    ----------
    printed
        The table, in any form that `audit` takes. Or the `Path` of a CSV file that holds all the paper's
        values, with the columns `source`, `row`, `column` and `printed`.
    compute
        How a row is recomputed, which decides the verdicts. A model is solved with the changes that the
        row's label names, such as "A = 90". A function `compute(row, inputs)` gives the row's values by
        column, and `AllRows` gives all the rows at once. By default it is the paper's model.
    exact, literal
        Likewise a model or a function: for the right answer, and for the printed formulas where the recipe
        amends them.
    derivation
        What `check_derivation` found for this table's objective, if that is not the paper's main one. Its
        stated model then gives the table's exact values.
    recipe
        What `compute` does, or a function of the row that says so. It starts with "as printed" (the
        default), "amended:", "reconstructed:" for a conjecture, or "none:".
    elsewhere
        The recipe at other inputs than the paper's, if it is another there.
    defuzzifier
        For a model with fuzzy inputs: the method of each row that names none, such as "graded mean", or the
        paper's own weight for each vertex, such as `(1, 3, 2, 2, 3, 1)`. Without it, such a row is crisp.
    arithmetic
        How the fuzzy inputs combine: "exact", "function_principle" or "vertices", which most papers use.
        By default it is "exact", or "vertices" with weights.
    changed_fuzzy
        What becomes of a fuzzy input that a row's label changes, as in "A = 90". Its fuzzy number is
        "rescaled" in proportion, or it is "crisp" in that row.
    strict
        Whether a value must round to what is printed.
    columns
        Headings in place of all the lines of the printed header, those of the labels included.
    label_columns
        How many leading columns of `printed` name its rows, where that is unclear.
    title
        The paper's own numbering, such as "Table 3".
    caption, note
        Text, or a function of the inputs. A note is a warning that goes wherever the table goes.
    key
        What each symbol means, with its unit.
    labels
        Readable names for rows and columns: a mapping, or a function.
    rows
        The heading of the rows' labels.
    layout
        A function that moves a frame's cells to where the paper has them, such as `lambda frame: frame.T`.
    csv_layout
        Likewise for the table's CSV files, which otherwise have a line for each row.

    Examples
    --------
    >>> from fuzzyinv import Paper, Perishable
    >>> table = Table("demand | quantity \\n 100 | 40.0 \\n 200 | 56.6", caption="The best order.")
    >>> model = Perishable(demand=100, order_cost=8, holding_cost=1)
    >>> Paper(name="smith", model=model, sources={"table1": table}).summary()
    '2 of 2 printed values follow from the paper (2 as printed).'
    """

    printed: Printed | Path
    _: KW_ONLY
    compute: Compute | None = None
    exact: Compute | None = None
    literal: Compute | None = None
    derivation: Derivation | None = None
    recipe: str | Callable[[str], str] = "as printed"
    elsewhere: str = ""
    defuzzifier: Method = ""
    arithmetic: str | None = None
    changed_fuzzy: str = "rescaled"
    strict: bool = False
    columns: Sequence[str] | None = None
    label_columns: int | None = None
    title: str = ""
    caption: str | Callable[[Inputs], str] = ""
    note: str | Callable[[Inputs], str] = ""
    key: Mapping[str, str] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)
    rows: str = ""
    layout: Layout | None = None
    csv_layout: Layout = lambda frame: frame.rename_axis("row")

    def __post_init__(self) -> None:
        for name in ("compute", "exact", "literal"):
            _check_compute(name, getattr(self, name))
        Spec(choices=("rescaled", "crisp")).check("changed_fuzzy", self.changed_fuzzy)
        ARITHMETICS.check("arithmetic", self.fuzzy_arithmetic)
        if isinstance(self.defuzzifier, str):
            if method_in(self.defuzzifier)[1]:
                raise ValueError(
                    f"defuzzifier is {self.defuzzifier!r}; it must be one of {', '.join(DEFUZZIFIERS)}, "
                    "or a weight for each vertex"
                )
        elif not callable(self.defuzzifier):
            weights_of(self.defuzzifier, self.fuzzy_arithmetic)  # which refuses bad ones
            object.__setattr__(self, "defuzzifier", tuple(self.defuzzifier))

    @property
    def fuzzy_arithmetic(self) -> str:
        """How the fuzzy inputs combine, whether or not that was given."""
        if self.arithmetic is not None:
            return self.arithmetic
        if isinstance(self.defuzzifier, str) or callable(self.defuzzifier):
            return "exact"
        return "vertices"  # which weights need


def _check_compute(name: str, compute: object) -> None:
    if isinstance(compute, type):
        raise ValueError(f"{name} is the class {compute.__name__}; give it with its inputs, as a model")
    if not (compute is None or isinstance(compute, Model | AllRows) or callable(compute)):
        raise ValueError(
            f"{name} is {compute!r}; it must be a model, or a function of a row and the inputs. "
            "For fuzzy inputs, give the Paper fuzzy= and the Table a defuzzifier"
        )


def by_input(frame: pd.DataFrame, setting: str = "change (%)") -> pd.DataFrame:
    """A layout for rows such as "C1-40" and "h=40": the input, and beside it its `setting`."""
    parts = frame.index.str.extract(r"(\w+)=?(.*)")
    return frame.set_axis(pd.MultiIndex.from_frame(parts, names=["input", setting]))


def title_of(source: str) -> str:
    """`table1` as Table 1, and `cost_curve` as Cost curve."""
    if numbered := re.fullmatch(r"(table|figure|example)(\d+|[A-Z])", source):
        return f"{numbered[1].title()} {numbered[2]}"
    return TITLES.get(source, source.replace("_", " ").capitalize())


def kind_of(recipe: str) -> str:
    """The word with which a recipe starts. A misspelt one must not earn a verdict."""
    kind = re.split("[:,;]", recipe)[0].strip()
    check_names([kind], KINDS, "a kind of recipe, as in 'amended: what was changed'")
    return kind
