"""How the optimum moves when one input changes at a time."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fuzzyinv.analysis.sensitivity_table import SensitivityTable
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective
from fuzzyinv.fuzzy_models.fuzzy_search import solve_fuzzy
from fuzzyinv.fuzzy_models.warm_start import WarmStart, local_optima
from fuzzyinv.models.fields import Spec, check_names, field_values, specs
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import is_number

NUMBERS = Spec(least=-math.inf, sequence=True, infinite=True)


class Step(NamedTuple):
    """One row's input: its name, the fraction by which it changes, and its new value."""

    field: str
    change: float
    value: float


def sensitivity(
    model: Model | FuzzyModel,
    changes: Sequence[float] = (-0.4, -0.2, 0.2, 0.4),
    *,
    fields: Iterable[str] | None = None,
    values: Mapping[str, Sequence[float]] | None = None,
    cycle: float | Choose | None = None,
    method: Method = "graded_mean",
    arithmetic: str = "exact",
    **decisions: object,
) -> SensitivityTable:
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
        then change only if `fields` names them.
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
    crisp = vague.defuzzified(method)
    steps = _steps(crisp, changes, fields, values)
    given: Decisions = {"cycle": cycle, **decisions}

    with progress("sensitivity"):
        unchanged = FuzzyObjective(vague.model, vague.inputs, method, arithmetic)
        best = solve_fuzzy(unchanged, given, WarmStart())
        starts = local_optima(crisp, given, best)
        base = _results(best)
        numbers = [name for name, value in base.items() if is_number(value)]
        rows: dict[Step, dict[str, object]] = {}
        for side in _sides(steps, crisp):
            warm = WarmStart(starts)
            for step in side:
                row = rows[step] = {**step._asdict(), "error": ""}
                try:
                    row |= _results(solve_fuzzy(_changed(unchanged, step), given, warm))
                    row |= {f"pct_{name}": _percent(row.get(name), base[name]) for name in numbers}
                except ValueError as error:
                    row["error"] = str(error)

    columns = [*Step._fields, *base, *(f"pct_{name}" for name in numbers), "error"]
    table = SensitivityTable([rows[step] for step in steps], columns=columns)
    table.attrs["symbols"] = {name: spec.symbol for name, spec in specs(crisp).items() if spec.symbol}
    return table


def _steps(
    crisp: Model,
    changes: Sequence[float],
    fields: Iterable[str] | None,
    values: Mapping[str, Sequence[float]] | None,
) -> list[Step]:
    """The rows that the arguments of `sensitivity` ask for."""
    changes = NUMBERS.check("changes", changes)
    if not isinstance(values, Mapping | None):
        raise ValueError(f'values is {values!r}; give a list for each input, as in {{"decay": [0.1, 0.2]}}')
    listed = {name: NUMBERS.check(name, own) for name, own in (values or {}).items()}
    numeric = {name: value for name, value in field_values(crisp).items() if is_number(value)}
    if fields is None:
        fields = listed or numeric
    elif isinstance(fields, str):
        fields = [fields]
    names = dict.fromkeys([*fields, *listed])
    check_names(names, numeric, f"a numeric field of {type(crisp).__name__}")

    steps = []
    for name in names:
        old = numeric[name]
        can_scale = 0 < abs(old) < math.inf
        if name in listed and can_scale:
            steps += [Step(name, new / old - 1, new) for new in listed[name]]
        elif name in listed:
            steps += [Step(name, math.nan, new) for new in listed[name]]
        elif can_scale:
            steps += [Step(name, change, old * (1 + change)) for change in changes]
    return steps


def _sides(steps: list[Step], crisp: Model) -> Iterator[list[Step]]:
    """For each input, the steps that lower it and those that raise it; the largest step first."""
    for name in dict.fromkeys(step.field for step in steps):
        rising = sorted((step for step in steps if step.field == name), key=lambda step: step.value)
        old = getattr(crisp, name)
        yield [step for step in rising if step.value <= old]
        yield [step for step in reversed(rising) if step.value > old]


def _changed(unchanged: FuzzyObjective, step: Step) -> FuzzyObjective:
    """The objective after one step. It is taken to behave as before, which its search then checks."""
    inputs: dict[str, object] = dict(unchanged.inputs)
    if step.field in unchanged.inputs:
        inputs[step.field] = unchanged.inputs[step.field] * (1 + step.change)
    else:
        inputs[step.field] = step.value
    vague = FuzzyModel(unchanged.model, **inputs)
    changed = FuzzyObjective(vague.model, vague.inputs, unchanged.method, unchanged.arithmetic)
    if not unchanged.needs_search:  # a search within the cuts is too slow to be taken on without need
        changed.behaviour = unchanged.behaviour
    return changed


def _results(best: Result) -> dict[str, Any]:
    """What a row shows of an optimum, under names that the table's own columns leave free."""
    results = {}
    for name, value in best.summary().items():
        if name in (*Step._fields, "error"):
            name = f"optimal_{name}"
        results[name] = value
    return results


def _percent(value: Any, base: float) -> float:
    """The change from `base`. A rise is positive, also from a loss."""
    if base == 0 or not is_number(value):
        return math.nan
    return 100 * (value - base) / abs(base)
