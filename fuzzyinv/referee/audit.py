"""Checking a printed table against a function that computes it."""

import html
import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from fuzzyinv.models.fields import Spec
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import html_table
from fuzzyinv.referee.model_rows import ModelRows, input_names
from fuzzyinv.referee.printed import LONG, Printed, columns_advice, printed_cells
from fuzzyinv.referee.printed_number import agrees, is_off_in_last_digit, read_printed, rounds_to
from fuzzyinv.referee.rows import Place, UnknownColumnError, by_rows, grouped, places, reason_for

AGREEING = ("reproduced", "amended", "reconstructed")
VERDICTS = (*AGREEING, "close", "misprint", "unexplained")
CLOSE = 5e-4  # a value within this share of the computed one is close, as after rounding on the way
CLOSE_POINTS = 0.05  # the same for a percentage, in points: a share of one near 0 would mean nothing
MOST_SHOWN = 12  # values that do not agree, in a notebook


def is_close(computed: float, text: str, column: Hashable) -> bool:
    """Whether the printed `text` is off by no more than rounding on the way would explain."""
    if is_off_in_last_digit(computed, text):
        return True
    value = read_printed(text).value
    gap = abs(computed - value)
    if str(column).startswith("pct") or "%" in text:
        return gap <= CLOSE_POINTS and computed * value > 0
    return math.isfinite(computed) and gap <= CLOSE * abs(computed)


def verdict_of(
    text: str, computed: float, column: Hashable, agreeing: str, misprint: bool, strict: bool
) -> str:
    """The verdict on a value that is printed as `text`. It is `agreeing` if the value agrees."""
    if agrees(computed, text, strict):
        return agreeing
    if is_close(computed, text, column):
        return "close"
    if misprint:
        return "misprint"
    return "unexplained"


@dataclass(frozen=True, repr=False, eq=False)
class Audit:
    """The printed values of a table, each with its verdict. `audit` makes one.

    Parameters
    ----------
    table
        One row a value, with the columns `row`, `column`, `printed`, `computed` and `verdict`.
        A paper's ledger will do.

    Examples
    --------
    >>> table = '''
    ... x  square  inverse
    ... 3  9.0     0.33
    ... 0  0.0     1.00
    ... '''
    >>> audit(table, lambda row: {"square": float(row) ** 2, "inverse": 1 / float(row)}).counts["reproduced"]
    2
    """

    table: pd.DataFrame

    @property
    def counts(self) -> dict[str, int]:
        """How many values got each verdict."""
        return {verdict: list(self.table["verdict"]).count(verdict) for verdict in VERDICTS}

    @property
    def agreeing(self) -> int:
        """How many values agree: those that are reproduced, amended or reconstructed."""
        return sum(self.table["verdict"].isin(AGREEING))

    @property
    def rounding(self) -> dict[str, int]:
        """Of the values that agree, how many are the computed one "rounded", and how many "truncated"."""
        agree = self.table[self.table["verdict"].isin(AGREEING)]
        rounded = sum(map(rounds_to, agree["computed"], agree["printed"]))
        return {"rounded": rounded, "truncated": len(agree) - rounded}

    @property
    def failures(self) -> dict[Hashable, str]:
        """The rows whose computation failed, each with its error. Their values count as not agreeing."""
        missing = self.table[self.table["computed"].isna()].dropna(axis="columns")
        return {line.row: line.error for line in missing.itertuples() if getattr(line, "error", "")}

    def summary(self) -> str:
        """The counts in a sentence, and one for each way in which rows failed."""
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        text = f"{self.agreeing} of {len(self.table)} printed values agree ({counts})."
        for error, rows in grouped(self.failures).items():
            names = ", ".join(map(repr, rows))
            text += f" {'Rows' if rows[1:] else 'Row'} {names} could not be computed ({error})."
        return f"{text} {self.table.attrs.get('reading', '')}".strip()

    def to_frame(self) -> pd.DataFrame:
        """One row a printed value, with what was computed for it and its verdict."""
        return self.table.copy()

    __repr__ = summary

    def _repr_html_(self) -> str:
        text = self.summary()
        if headings := " and ".join(f"“{name}”" for name in self.table.attrs.get("headings", ()) if name):
            text += f" The rows are named by {headings}."
        if blanks := self.table.attrs.get("blanks"):
            text += f" Cells with no value: {len(blanks)}."
        off = self.table.loc[~self.table["verdict"].isin(AGREEING), [*LONG, "computed", "verdict"]]
        if len(off) > MOST_SHOWN:
            text += f" The first {MOST_SHOWN} of the other {len(off)}:"
        if off.empty:
            return f"<p>{html.escape(text)}</p>"
        return f"<p>{html.escape(text)}</p>{html_table(off.head(MOST_SHOWN))}"


class Computed(NamedTuple):
    """The value of each printed cell, and why it has none."""

    values: list[float]
    errors: list[str]


def recompute(cells: pd.DataFrame, compute: Callable[[Any], Any]) -> Computed:
    """What `compute` gives for the printed `cells`. No error in `compute` stops the rest."""

    def attempt(row: Hashable) -> Any:
        try:
            return compute(row)
        except Exception as error:
            return f"{type(error).__name__}: {error}"

    try:
        found = by_rows(attempt, cells)
    except UnknownColumnError as error:
        raise UnknownColumnError(
            f"{error}. If it is a result under another name: {columns_advice(cells)}"
        ) from None
    values = [found.at[place] for place in places(cells)]
    errors = [reason_for(found, *place) for place in places(cells)]
    return Computed(values, errors)


def audit(
    printed: Printed,
    compute: Callable[[Any], Any] | Model,
    agreeing: str | Callable[[Any], str] = "reproduced",
    misprints: Iterable[Place] = (),
    *,
    strict: bool = False,
    labels: int | None = None,
    columns: Sequence[str] | None = None,
) -> Audit:
    """Compare each value of a printed table with what a function computes, and give it a verdict.

    Parameters
    ----------
    printed
        The table: pasted text, a wide DataFrame of text, or a long one with the columns `row`, `column`
        and `printed`.
    compute
        A function from a row's label to that row's values by column: a mapping, or an object such as a
        policy. None stands for a value that the method does not give. If the function raises, the row is
        recorded as failed, and the audit goes on. Or a model, which is solved with the changes that each
        label names, such as "A = 90".
    agreeing
        The verdict on a value that agrees: "reproduced", "amended" or "reconstructed"; or a function of
        the row's label that gives it.
    misprints
        The (row, column) cells that other evidence shows to be slips of the pen.
    strict
        Whether a value must round to what is printed. Otherwise its further decimals may have been
        cut off.
    labels
        How many leading columns name the rows, where that is unclear; see `printed_cells`.
    columns
        Headings for all the columns, those of the labels too, in place of the table's own header.

    Returns
    -------
    Audit
        Each printed value with the computed one and its verdict.
    """
    table = printed_cells(printed, labels, inputs=input_names(compute), columns=columns)
    if isinstance(compute, Model):
        compute = ModelRows(compute, table)
    if "verdict" in table:  # an earlier audit, whose failures are not this one's
        table = table.drop(columns="error", errors="ignore")
    slips = list(map(tuple, misprints))
    if unknown := [cell for cell in slips if cell not in places(table)]:
        raise ValueError(f"misprints has {unknown[0]}, which is no (row, column) of the printed table")
    table["computed"], errors = recompute(table, compute)
    verdicts = []
    for row, column, text, computed in table[[*LONG, "computed"]].to_numpy():
        word = agreeing(row) if callable(agreeing) else agreeing
        Spec(choices=AGREEING).check("agreeing", word)
        verdicts.append(verdict_of(text, computed, column, word, (row, column) in slips, strict))
    table["verdict"] = verdicts
    if any(errors):
        table["error"] = errors
    return Audit(table)
