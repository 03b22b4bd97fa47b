"""One table of a paper, as it is declared."""

import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pandas as pd

from fuzzyinv.fuzzy_models.arithmetic import ARITHMETICS
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.referee.labels import method_in
from fuzzyinv.referee.printed import Printed
from fuzzyinv.referee.rows import reason_for as reason_for  # notebooks import it from here
from fuzzyinv.referee.rows import table as table

KINDS = {
    "as printed": "reproduced",
    "reproduced": "reproduced",
    "amended": "amended",
    "reconstructed": "reconstructed",
    "none": "reconstructed",  # it computes nothing, so nothing agrees
}
"""How a recipe starts, and the verdict of a value that agrees with it."""

TITLES = {"arithmetic": "Fuzzy arithmetic", "example": "Numerical example", "text": "Values in the text"}

Labels = Mapping[str, str] | Callable[[str], str]
RowMethod = Callable[[str, Inputs], Any] | Model


@dataclass(frozen=True, eq=False)
class Table:
    """A table as a paper prints it, how to recompute it, and the words that go with it.

    Parameters
    ----------
    printed
        The table, in any form that `audit` takes.
    compute
        How a row is recomputed, which decides the verdicts. A model is solved with the changes that the
        row's label names, such as "A = 90". A function `compute(row, inputs)` gives the row's values by
        column. By default it is the paper's model.
    exact, literal
        Likewise a model or a function: for the right answer, and for the printed formulas where the recipe
        amends them.
    recipe
        What `compute` does, or a function of the row that says so. It starts with "as printed" (the
        default), "amended:", "reconstructed:" for a conjecture, or "none:".
    elsewhere
        The recipe at other inputs than the paper's, if it is another there.
    defuzzifier
        For a model with fuzzy inputs: the method of each row that names none, such as "graded mean". Without
        it, such a row is crisp.
    arithmetic
        How the fuzzy inputs combine: "exact", "function_principle" or "vertices", which most papers use.
    strict
        Whether a value must round to what is printed.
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

    Examples
    --------
    >>> table = Table("demand | quantity \\n 100 | 40.0 \\n 200 | 56.6", caption="The best order.")
    >>> model = Perishable(demand=100, order_cost=8, holding_cost=1)
    >>> Paper(name="smith", model=model, sources={"table1": table}).summary()
    '2 of 2 printed values follow from the paper (2 as printed).'
    """

    printed: Printed | None = None
    _: KW_ONLY
    compute: RowMethod | None = None
    exact: RowMethod | None = None
    literal: RowMethod | None = None
    recipe: str | Callable[[str], str] | None = None
    elsewhere: str = ""
    defuzzifier: str = ""
    arithmetic: str = "exact"
    strict: bool = False
    label_columns: int | None = None
    title: str = ""
    caption: str | Callable[[Inputs], str] = ""
    note: str | Callable[[Inputs], str] = ""
    key: Mapping[str, str] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)
    rows: str = ""
    layout: Callable[[pd.DataFrame], pd.DataFrame] | None = None

    def __post_init__(self) -> None:
        ARITHMETICS.check("arithmetic", self.arithmetic)
        if method_in(self.defuzzifier)[1]:
            raise ValueError(
                f"defuzzifier is {self.defuzzifier!r}; it must be graded mean, signed distance or centroid"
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
