"""How the optimum moves when one input changes at a time."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from fuzzyinv.analysis.sensitivity_table import SensitivityTable
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import Spec, check_names, specs
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import is_number

NUMBERS = Spec(least=-math.inf, sequence=True, infinite=True)
OWN_COLUMNS = ("field", "change", "value", "error")


def sensitivity(
    model: Model | FuzzyModel,
    changes: Sequence[float] = (-0.4, -0.2, 0.2, 0.4),
    *,
    fields: Iterable[str] | None = None,
    values: Any = None,
    cycle: Any = None,
    method: Method = "graded_mean",
    arithmetic: str = "exact",
    **decisions: Any,
) -> pd.DataFrame:
    """Solve a model again with one input changed at a time.

    Parameters
    ----------
    model
        A crisp or a fuzzy model. A fuzzy input is scaled as a whole, and its `value` is the defuzzified one.
    changes
        The fractions by which each input changes.
    fields
        The inputs to change; by default all that are numbers. Those at 0 or inf are skipped.
    values
        For some inputs, the values to take in place of `changes`, as in `{"decay": [0.1, 0.2]}`. The others
        then change only if `fields` names them. In a model with a decision of this name, it is that decision.
    method, arithmetic
        For a fuzzy model, as in `FuzzyModel.solve`.
    cycle, **decisions
        A number fixes that decision, and a `Choose` gives it another range.

    Returns
    -------
    DataFrame
        A row has the `field`, its `change` and new `value`, the optimum, the optimum's changes in percent
        (`pct_…`), and an `error` if the changed model has no answer. Its `to_latex` writes it for a journal.

    Examples
    --------
    >>> from fuzzyinv import Perishable
    >>> table = sensitivity(Perishable(demand=100, order_cost=8, holding_cost=1), [3], fields=["demand"])
    >>> table[["field", "value", "quantity", "pct_quantity"]]
        field  value  quantity  pct_quantity
    0  demand  400.0      80.0         100.0
    """
    vague = model if isinstance(model, FuzzyModel) else FuzzyModel(model)
    changes = NUMBERS.check("changes", changes)
    crisp = vague.defuzzified(method)
    numeric = [field.name for field in dataclasses.fields(crisp) if is_number(getattr(crisp, field.name))]
    if "values" in crisp.decisions:
        decisions["values"], values = values, None
    if not isinstance(values, Mapping | None):
        raise ValueError(f'values is {values!r}; give a list for each input, as in {{"decay": [0.1, 0.2]}}')
    given = {name: NUMBERS.check(name, own) for name, own in (values or {}).items()}
    if fields is None:
        fields = given or numeric
    names = dict.fromkeys([fields, *given] if isinstance(fields, str) else [*fields, *given])
    check_names(names, numeric, f"a numeric field of {type(crisp).__name__}")

    def solved(changed: dict[str, Any]) -> dict[str, Any]:
        variant = FuzzyModel(vague.model, **vague.inputs | changed)
        best = variant.solve(method, cycle=cycle, arithmetic=arithmetic, **decisions)
        return {f"optimal_{k}" if k in OWN_COLUMNS else k: value for k, value in best.summary().items()}

    rows = []
    with progress("sensitivity"):
        base = solved({})
        numbers = [name for name, value in base.items() if is_number(value)]
        for name in names:
            value = getattr(crisp, name)
            scales = 0 < abs(value) < math.inf
            steps = [(change, value * (1 + change)) for change in changes if scales]
            if name in given:
                steps = [(new / value - 1 if scales else math.nan, new) for new in given[name]]
            for change, new in steps:
                row = {"field": name, "change": change, "value": new, "error": ""}
                try:
                    row |= solved({name: vague.inputs[name] * (1 + change) if name in vague.inputs else new})
                    row |= {f"pct_{k}": _percent(row.get(k), base[k]) for k in numbers}
                except ValueError as error:
                    row["error"] = str(error)
                rows.append(row)
    columns = ["field", "change", "value", *base, *(f"pct_{k}" for k in numbers), "error"]
    table = SensitivityTable(rows, columns=columns)
    table.attrs["symbols"] = {name: spec.symbol for name, spec in specs(crisp).items() if spec.symbol}
    return table


def _percent(value: Any, base: float) -> float:
    """The change from `base`. A rise is positive, also from a loss."""
    return 100 * (value - base) / abs(base) if base and is_number(value) else math.nan
