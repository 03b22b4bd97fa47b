"""Finding the inputs that a printed table implies."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.models.fields import check_names
from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.referee.audit import Audit, audit, recompute
from fuzzyinv.referee.printed import Printed, printed_cells
from fuzzyinv.referee.printed_number import read_printed

OUT_OF_RANGE = 1e12  # the error where `compute` gives no value, so that the fit steps back
STEP = 1e-6  # of the finite differences: wide enough for a `compute` that has a search of its own
AS_WELL = (
    0.25  # of the robust loss: about the most that the rounding of printed values adds at the true input
)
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
        audits = ((self.fitted, True), (self.held_out, False))
        return pd.concat([a.table.assign(fitted=fitted) for a, fitted in audits if a], ignore_index=True)

    __repr__ = summary


def fit_inputs(
    printed: Printed,
    compute: Callable[..., Any],
    start: Mapping[str, float],
    fit_on: Iterable[Any],
    *,
    strict: bool = False,
    labels: int | None = None,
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
        `compute(row, **inputs)` gives a row's values by column.
    start
        A first guess for each input to fit.
    fit_on
        The columns to fit. Only the others are evidence for the result.
    strict
        Whether a value must round to what is printed.
    labels
        How many leading columns name the rows, where that is unclear.

    Returns
    -------
    Fit
        The inputs, with audits of the fitted values and of those left out.
    """
    table = printed_cells(printed, labels)
    columns = [fit_on] if isinstance(fit_on, str) else list(fit_on)
    check_names(columns, map(str, table["column"].unique()), "a column of the printed table")
    if not (columns and start and all(is_number(x) and math.isfinite(x) for x in start.values())):
        raise ValueError("fit_on needs a column, and start a finite first guess for each input to fit")
    used = table["column"].isin(columns)
    cells = table[used]
    values, units = np.transpose(list(map(read_printed, cells["printed"])))
    first, failures = recompute(cells, partial(compute, **start))
    if not any(np.isfinite(first)):
        raise ValueError(
            f"compute gives no value for the columns {columns} at the start, {start}. {failures[0]}"
        )
    size = np.array([abs(value) or 1.0 for value in start.values()])

    def inputs_at(x: Array) -> dict[str, float]:
        return dict(zip(start, (x * size).tolist(), strict=True))

    @np.errstate(all="ignore")  # a trial step may leave the formula's domain
    def errors(inputs: dict[str, float]) -> Array:
        return (recompute(cells, partial(compute, **inputs))[0] - values) / units

    def residuals(x: Array) -> Array:
        return np.fmin(errors(inputs_at(x))[known], OUT_OF_RANGE).clip(-OUT_OF_RANGE)

    def misfit(inputs: dict[str, float]) -> float:
        return np.hypot(1, errors(inputs)[known]).sum()  # the robust loss, up to a constant

    x = list(start.values()) / size
    for loss in ("linear", "soft_l1"):
        known = np.isfinite(errors(inputs_at(x)))  # a row that cannot be computed must not drown the others
        fit = scipy.optimize.least_squares(residuals, x, loss=loss, diff_step=STEP, xtol=1e-12, ftol=1e-12)
        x = fit.x
    inputs = inputs_at(x)
    allowed = misfit(inputs) + AS_WELL
    for chosen in [start, *zip(start)]:  # together first, as they may hang together
        for digits in range(1, MOST_DIGITS):
            shorter = inputs | {name: float(f"{inputs[name]:.{digits}g}") for name in chosen}
            if np.allclose([*shorter.values()], x * size, NEAR, 0) and misfit(shorter) <= allowed:
                inputs = shorter
                break
    judge = partial(audit, compute=partial(compute, **inputs), agreeing="amended", strict=strict)
    return Fit(
        inputs=inputs,
        fitted=judge(cells),
        held_out=None if all(used) else judge(table[~used]),
        identified=bool(np.linalg.matrix_rank(fit.jac, FLAT * np.linalg.norm(fit.jac, 2)) == len(x)),
    )
