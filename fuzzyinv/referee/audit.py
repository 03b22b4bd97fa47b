"""Checking a printed table against a function that computes it."""

import html
import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.models.fields import Spec, check_names
from fuzzyinv.models.policy import html_table
from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.referee.printed import printed_cells
from fuzzyinv.referee.printed_number import how_shortened, read_printed, within

AGREEING = ("reproduced", "amended", "reconstructed")
VERDICTS = (*AGREEING, "close", "misprint", "unexplained")


def _is_close(printed: float, computed: float, percent: bool) -> bool:
    gap = abs(computed - printed)
    if percent:
        return gap <= 0.05 and computed * printed > 0
    return gap <= 5e-4 * abs(computed) < math.inf


@dataclass(frozen=True, repr=False, eq=False)
class Audit:
    """The printed values, each with what was `computed` for it and its `verdict`.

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
        return {verdict: int((self.table["verdict"] == verdict).sum()) for verdict in VERDICTS}

    @property
    def agreeing(self) -> int:
        """How many values agree."""
        return sum(self.counts[verdict] for verdict in AGREEING)

    @property
    def rounding(self) -> dict[str, int]:
        """Of the values that agree, how many are the computed one "rounded", "truncated" or "neither"."""
        agree = self.table[self.table["verdict"].isin(AGREEING)]
        ways = list(map(how_shortened, agree["printed"], agree["computed"]))
        return {way: ways.count(way) for way in ("rounded", "truncated", "neither")}

    @property
    def failures(self) -> dict[Hashable, str]:
        """The rows whose computation failed, each with its error. Their values count as not agreeing."""
        missing = self.table[self.table["computed"].isna()]
        errors = zip(missing["row"], missing.get("error", []), strict=False)
        return {row: error for row, error in errors if isinstance(error, str) and error}

    def summary(self) -> str:
        """The counts in a sentence, and one for each way in which rows failed."""
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        sentences = [f"{self.agreeing} of {len(self.table)} printed values agree ({counts})."]
        failures = self.failures
        for error in dict.fromkeys(failures.values()):
            rows = [repr(row) for row in failures if failures[row] == error]
            noun = "Rows" if len(rows) > 1 else "Row"
            sentences.append(f"{noun} {', '.join(rows)} could not be computed ({error}).")
        return " ".join(sentences)

    def to_frame(self) -> pd.DataFrame:
        """One row a printed value."""
        return self.table.copy()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        off = self.table.loc[
            ~self.table["verdict"].isin(AGREEING), ["row", "column", "printed", "computed", "verdict"]
        ]
        first = f" The first 12 of the other {len(off)}:" if len(off) > 12 else ""
        text = html.escape(self.summary() + self._reading() + first)
        return f"<p>{text}</p>{html_table(off.head(12)) if len(off) else ''}"

    def _reading(self) -> str:
        """What of a wide table was not audited: its labels, and its empty cells."""
        headings = [f"“{heading}”" for heading in self.table.attrs.get("headings", []) if heading != ""]
        blanks = len(self.table.attrs.get("blanks", []))
        text = f" The rows are named by {' and '.join(headings)}." if headings else ""
        return text + (f" Cells with no value: {blanks}." if blanks else "")


def _numbers(table: pd.DataFrame, strict: bool = False) -> tuple[Array, Array]:
    """The printed values, and how far off each may be."""
    values, tolerances = np.array([read_printed(text, strict=strict) for text in table["printed"]]).T
    return values, tolerances


def _entry(result: Any, row: Hashable, column: Hashable) -> complex:
    """One value of what `compute` returned: a mapping, or an object such as a policy."""
    try:
        value = result[column] if hasattr(result, "__getitem__") else getattr(result, str(column))
        return math.nan if value is None else complex(value)
    except (KeyError, TypeError, IndexError, ValueError, AttributeError):
        has = f"; it has {list(result)}" if isinstance(result, Mapping) else ""
        raise ValueError(
            f"compute({row!r}) must return a mapping with a number for column {column!r}{has}. "
            "Return None for a value that the method does not give, and use labels= for a column of labels"
        ) from None


def _compute(table: pd.DataFrame, compute: Callable[[Any], Any]) -> tuple[Array, list[str]]:
    """Each value, from one call a row, and its error or "". None or NaN says that the method gives none."""
    results, failures = {}, {}
    for row in dict.fromkeys(table["row"]):
        try:
            results[row] = compute(row)
        except Exception as error:
            failures[row] = f"{type(error).__name__}: {error}"
    values, errors = [], []
    for row, column in zip(table["row"], table["column"], strict=True):
        value = math.nan if row in failures else _entry(results[row], row, column)
        values.append(math.nan if value.imag else value.real)
        errors.append(f"{column} is a complex number" if value.imag else failures.get(row, ""))
    return np.array(values), errors


def audit(
    printed: Any,
    compute: Callable[[Any], Any],
    agreeing: str | Callable[[Any], str] = "reproduced",
    misprints: Iterable[tuple[Any, Any]] = (),
    *,
    strict: bool = False,
    labels: int | None = None,
) -> Audit:
    """Give each printed value its verdict.

    `printed` is pasted text, a wide frame of text, or a long one with the columns `row`, `column` and
    `printed`; see `printed_cells`, also for `labels`. `compute(row)` returns that row's values by column.
    If it raises, the row is recorded as failed, and the audit goes on.

    A value that agrees gets the verdict `agreeing`, which may be a function of the row. With `strict`,
    it must round to what is printed. `misprints` lists the (row, column) cells that other evidence shows
    to be slips of the pen.
    """
    table = printed_cells(printed, labels)
    if "verdict" in table:  # an earlier audit, whose failures are not this one's
        table = table.drop(columns="error", errors="ignore")
    cells = list(zip(table["row"], table["column"], strict=True))
    slips = [tuple(cell) for cell in misprints]
    if unknown := [cell for cell in slips if cell not in cells]:
        raise ValueError(f"misprints has {unknown[0]}, which is no (row, column) of the printed table")
    table["computed"], errors = _compute(table, compute)
    verdicts = []
    for (row, column), text, computed in zip(cells, table["printed"], table["computed"], strict=True):
        label = Spec(choices=AGREEING).check("agreeing", agreeing(row) if callable(agreeing) else agreeing)
        value, tolerance = read_printed(text, strict=strict)
        if within(value, computed, tolerance):
            verdicts.append(label)
        elif _is_close(value, computed, percent=str(column).startswith("pct") or "%" in text):
            verdicts.append("close")
        else:
            verdicts.append("misprint" if (row, column) in slips else "unexplained")
    table["verdict"] = verdicts
    return Audit(table.assign(error=errors) if any(errors) else table)


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The `inputs` that a table implies, with audits of the `fitted` values and of those `held_out`.

    >>> table = "x | area | edge \\n 1 | 3.14 | 6.28 \\n 2 | 12.57 | 12.57"
    >>> def circle(row, pi):
    ...     return {"area": pi * float(row) ** 2, "edge": 2 * pi * float(row)}
    >>> fit_inputs(table, circle, start={"pi": 3}, fit_on=["area"]).held_out
    2 of 2 printed values agree (2 amended).
    """

    inputs: dict[str, float]
    fitted: Audit
    held_out: Audit | None
    identified: bool  # False if other inputs fit as well

    def summary(self) -> str:
        """The inputs and the evidence for them, in a few sentences."""
        inputs = ", ".join(f"{name} = {value:.4g}" for name, value in self.inputs.items())
        evidence = "No value was left out of the fit, so it proves nothing."
        if self.held_out is not None:
            evidence = f"Left out of the fit: {self.held_out.summary()}"
        caution = (
            "" if self.identified else "\nThe fitted values do not fix these inputs: others fit as well."
        )
        return f"Fitted inputs: {inputs}.\nIn the fit: {self.fitted.summary()}\n{evidence}{caution}"

    def to_frame(self) -> pd.DataFrame:
        """One row a printed value; `fitted` marks those whose agreement is no evidence."""
        audits = ((self.fitted, True), (self.held_out, False))
        return pd.concat([a.table.assign(fitted=fitted) for a, fitted in audits if a], ignore_index=True)

    def __repr__(self) -> str:
        return self.summary()


def fit_inputs(
    printed: Any,
    compute: Callable[..., Any],
    start: Mapping[str, float],
    fit_on: Iterable[Any],
    *,
    strict: bool = False,
    labels: int | None = None,
) -> Fit:
    """Fit the inputs in `start` to the columns `fit_on`, and audit the other columns with the result.

    `compute(row, **inputs)` returns a row's values by column. Errors count in units of the last printed
    digit, under a robust loss, so that a few misprints do not drag the fit. The fit is local.
    `printed`, `strict` and `labels` are as in `audit`.
    """
    table = printed_cells(printed, labels)
    columns = [fit_on] if isinstance(fit_on, str) else list(fit_on)
    check_names(columns, map(str, dict.fromkeys(table["column"])), "a column of the printed table")
    if (
        not columns
        or not start
        or not all(is_number(value) and math.isfinite(value) for value in start.values())
    ):
        raise ValueError("fit_on needs a column, and start a finite first guess for each input to fit")
    used = table["column"].isin(columns).to_numpy()
    size = np.array([abs(value) or 1.0 for value in start.values()])

    def at(x: Any) -> Callable[[Any], Any]:
        return partial(compute, **dict(zip(start, (x * size).tolist(), strict=True)))

    values, units = _numbers(table[used])

    def errors(x: Array) -> Array:
        return (_compute(table[used], at(x))[0] - values) / units

    def residuals(x: Array, known: Array) -> Array:
        """Outside the model's range they are huge, so that the fit steps back."""
        return np.nan_to_num(errors(x)[known], nan=1e12, posinf=1e12, neginf=-1e12)

    x = np.array(list(start.values())) / size
    first, failures = _compute(table[used], at(x))
    if not np.isfinite(first).any():
        why = f" ({failures[0]})" if failures[0] else ""
        raise ValueError(f"compute gives no value for the columns {columns} at the start, {dict(start)}{why}")
    for loss in ("linear", "soft_l1"):
        known = np.isfinite(errors(x))  # a row that cannot be computed must not drown the others
        fit = scipy.optimize.least_squares(
            residuals, x, args=(known,), loss=loss, diff_step=1e-6, xtol=1e-12, ftol=1e-12
        )
        x = fit.x
    strength = np.linalg.svd(fit.jac, compute_uv=False)
    return Fit(
        inputs=dict(zip(start, (x * size).tolist(), strict=True)),
        fitted=audit(table[used], at(x), "amended", strict=strict),
        held_out=None if used.all() else audit(table[~used], at(x), "amended", strict=strict),
        identified=bool(len(strength) == len(x) and strength[-1] > 1e-6 * strength[0]),
    )
