"""Finding the inputs that a printed table implies."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.referee.audit import Audit, audit, recompute
from fuzzyinv.referee.model_rows import ModelRows, input_names
from fuzzyinv.referee.printed import Printed, printed_cells
from fuzzyinv.referee.printed_number import read_printed

OUT_OF_RANGE = 1e12  # the error where `compute` gives no value, so that the fit steps back
STEP = 1e-6  # of the finite differences: wide enough for a `compute` that has a search of its own
AS_WELL = 0.25  # of the robust loss: about the most that rounding in print adds at the true input
NEAR = 0.0075
"""The largest share by which an input is moved to shorten it. It is set by mahata's Table II, whose cycles
fit μ = 1 as well as 1.0065, rightly; and θ = 0.032 as well as 0.0317, which its costs refute."""
MOST_DIGITS = 10  # of a fitted input; an input that needs more stays as it is
FLAT = 1e-6  # a direction this much weaker than the strongest is not fixed, as where only D/h counts


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The inputs that a printed table implies, and the evidence for them. `fit_inputs` makes one.

    Attributes
    ----------
    inputs
        The fitted inputs, by name.
    fitted, held_out
        The audits of the values in the fit, and of those left out of it; None if there are none.
    identified
        False if other inputs fit as well.

    Examples
    --------
    >>> table = "x | area | edge \\n 1 | 3.14 | 6.28 \\n 2 | 12.57 | 12.57"
    >>> def circle(row, pi):
    ...     return {"area": pi * float(row) ** 2, "edge": 2 * pi * float(row)}
    >>> fit_inputs(table, circle, start={"pi": 3}, fit_on=["area"]).held_out
    2 of 2 printed values agree (2 amended).
    """

    inputs: dict[str, float]
    fitted: Audit
    held_out: Audit | None
    identified: bool

    def summary(self) -> str:
        """The inputs and the evidence for them, in a few sentences."""
        inputs = ", ".join(f"{name} = {value:.9g}" for name, value in self.inputs.items())
        text = f"Fitted inputs: {inputs}.\nIn the fit: {self.fitted}\n"
        if self.held_out:
            text += f"Left out of the fit: {self.held_out}"
        else:
            text += "No value was left out of the fit, so it proves nothing."
        if not self.identified:
            text += "\nThe fitted values do not fix these inputs: others fit as well."
        return text

    def to_frame(self) -> pd.DataFrame:
        """One row a printed value; `fitted` marks those whose agreement is no evidence."""
        parts = [self.fitted.table.assign(fitted=True)]
        if self.held_out:
            parts.append(self.held_out.table.assign(fitted=False))
        return pd.concat(parts, ignore_index=True)

    __repr__ = summary


def fit_inputs(
    printed: Printed,
    compute: Callable[..., Any] | Model,
    start: Mapping[str, float],
    fit_on: Iterable[Any],
    *,
    strict: bool = False,
    labels: int | None = None,
    columns: Sequence[str] | None = None,
) -> Fit:
    """Fit inputs to some columns of a printed table, and audit the other columns with the result.

    The fit is local. Errors count in units of the last printed digit, under a robust loss, so that a few
    misprints do not drag it. An author types short numbers, so the result is the shortest that fits as
    well: 25, and not 25.0018. That moves no input by more than 0.75%.

    Parameters
    ----------
    printed
        The table, in any form that `audit` takes.
    compute
        `compute(row, **inputs)` gives a row's values by column. Or a model, which is solved with the changes
        that each label names.
    start
        A first guess for each input to fit.
    fit_on
        The columns to fit. Only the others are evidence for the result.
    strict
        Whether a value must round to what is printed.
    labels, columns
        How many leading columns name the rows, and other headings, as in `audit`.

    Returns
    -------
    Fit
        The inputs, with audits of the fitted values and of those left out.
    """
    table = printed_cells(printed, labels, inputs=input_names(compute), columns=columns)
    if isinstance(compute, Model):
        check_names(start, input_names(compute) or (), "an input of the model")
        compute = ModelRows(compute, table)
    fit_on = [fit_on] if isinstance(fit_on, str) else list(fit_on)
    check_names(fit_on, map(str, table["column"].unique()), "a column of the printed table")
    if not (fit_on and start and all(is_number(x) and math.isfinite(x) for x in start.values())):
        raise ValueError("fit_on needs a column, and start a finite first guess for each input to fit")
    used = table["column"].isin(fit_on)
    first = recompute(table[used], partial(compute, **start))
    if not any(np.isfinite(first.values)):
        raise ValueError(
            f"compute gives no value for the columns {fit_on} at the start, {start}. {first.errors[0]}"
        )

    problem = _LeastSquares(table[used], compute, start)
    best, identified = problem.solve()
    inputs = problem.shortened(best)
    judge = partial(audit, compute=partial(compute, **inputs), agreeing="amended", strict=strict)
    held_out = None if all(used) else judge(table[~used])
    return Fit(inputs, judge(table[used]), held_out, identified)


class _LeastSquares:
    """The fit of some inputs to the printed `cells`. Its unknowns are the inputs, as multiples of `start`."""

    def __init__(self, cells: pd.DataFrame, compute: Callable[..., Any], start: Mapping[str, float]) -> None:
        self.cells, self.compute, self.start = cells, compute, start
        self.values, self.units = np.transpose([read_printed(text) for text in cells["printed"]])
        self.sizes = np.array([abs(value) or 1.0 for value in start.values()])
        self.known = np.ones(len(cells), bool)  # a row that cannot be computed must not drown the others

    def inputs_at(self, x: Array) -> dict[str, float]:
        return dict(zip(self.start, (x * self.sizes).tolist(), strict=True))

    def errors(self, inputs: Mapping[str, float]) -> Array:
        """Of each cell, in units of its last digit."""
        with np.errstate(all="ignore"):  # a trial step may leave the formula's domain
            computed = recompute(self.cells, partial(self.compute, **inputs)).values
            return (np.array(computed) - self.values) / self.units

    def residuals(self, x: Array) -> Array:
        errors = self.errors(self.inputs_at(x))[self.known]
        return np.nan_to_num(errors, nan=OUT_OF_RANGE).clip(-OUT_OF_RANGE, OUT_OF_RANGE)

    def misfit(self, inputs: Mapping[str, float]) -> float:
        """The robust loss, up to a constant."""
        return float(np.hypot(1, self.errors(inputs)[self.known]).sum())

    def solve(self) -> tuple[dict[str, float], bool]:
        """The best inputs, and whether the cells fix them. A plain fit gets near, and a robust one ends."""
        x = np.array(list(self.start.values())) / self.sizes
        for loss in ("linear", "soft_l1"):
            self.known = np.isfinite(self.errors(self.inputs_at(x)))
            fit = scipy.optimize.least_squares(
                self.residuals, x, loss=loss, diff_step=STEP, xtol=1e-12, ftol=1e-12
            )
            x = fit.x
        rank = np.linalg.matrix_rank(fit.jac, FLAT * np.linalg.norm(fit.jac, 2))
        return self.inputs_at(x), bool(rank == len(x))

    def shortened(self, best: dict[str, float]) -> dict[str, float]:
        """The inputs with the fewest digits that fit as well as the `best`."""
        allowed = self.misfit(best) + AS_WELL
        inputs = best
        alone = [[name] for name in best]
        for names in [list(best), *alone]:  # together first, as they may hang together
            for digits in range(1, MOST_DIGITS):
                shorter = inputs | {name: float(f"{inputs[name]:.{digits}g}") for name in names}
                is_near = np.allclose(list(shorter.values()), list(best.values()), rtol=NEAR, atol=0)
                if is_near and self.misfit(shorter) <= allowed:
                    inputs = shorter
                    break
        return inputs
