"""Panda & Basu: a seasonal perishable whose trend in demand follows the temperature."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.inventory.seasonal import MOST_ORDERS, Seasonal
from fuzzyinv.models.cycle_checks import ROUNDING
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.policy import Schedule
from fuzzyinv.numerics.special import e1
from fuzzyinv.numerics.values import Array, Values
from fuzzyinv.papers.errata import stored_errata
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import CHANGES, Inputs
from fuzzyinv.papers.table import AllRows, Rows, Table, by_input
from fuzzyinv.referee.rows import places, reason_for, table

PRINTED = PUBLISHED / "panda.csv"
CASES = {"table1": "discrete", "table2": "none", "table3": "continuous"}
VARIED = {
    "a": "demand",
    "b": "trend",
    "theta": "decay",
    "C1": "order_cost",
    "C2": "holding_cost",
    "C3": "spoilage_cost",
}
INPUTS = {
    "a": "initial demand α",
    "b": "temperature effect β",
    "theta": "decay rate θ",
    "C1": "order cost C₁",
    "C2": "holding cost C₂",
    "C3": "spoilage cost C₃",
}
LABELS = {
    **{f"table{number}": f"Table {number}" for number in range(1, 5)},
    "none": "no fluctuation",
    "K_last": "K of the last cycle",
    "T_last": "T of the last cycle",
    "horizon": "end of the last cycle",
    "pct_I": "change in I (%)",
    "pct_ETC": "change in ETCU (%)",
    "pct_cost_vs_discrete": "cost above the discrete case (%)",
    "pct_I_vs_discrete": "I above the discrete case (%)",
    "pct_cost_vs_none": "cost above no fluctuation (%)",
    "pct_I_below_none": "I below no fluctuation (%)",
}
Method = Callable[[Seasonal], Schedule]


def trends(inputs: Inputs) -> dict[str, float]:
    """B = β(Eτ − b) in the paper's three cases. Its "no fluctuation" is τ − b = 1."""
    excess = {
        "discrete": math.fsum(
            np.multiply(np.subtract(inputs.temperatures, inputs.base_temperature), inputs.probabilities)
        ),
        "none": 1.0,
        "continuous": sum(inputs.temperature_range) / 2 - inputs.base_temperature,
    }
    return {case: inputs.temperature_effect * degrees for case, degrees in excess.items()}


def as_stated(model: Seasonal) -> Seasonal:
    """The model with C2 and C3 exchanged back to the order in the text."""
    return replace(model, holding_cost=model.spoilage_cost, spoilage_cost=model.holding_cost)


def cycle_cost(model: Seasonal, start: Values, length: Values) -> Values:
    """What one cycle costs in all: eq. 3 times its length."""
    return model.order_cost + model.carrying_cost * model.cover(start, length)[1]


def curvature(model: Seasonal, start: float, T: float) -> float:
    """The paper's second derivative of the cost per unit time, after eq. 6."""
    kept = np.exp(model.decay * T)
    return (
        model.carrying_cost
        / T
        * (model.demand * kept + model.trend * ((T + start) * kept + T * e1(model.decay * T)))
    )


@np.errstate(over="ignore")
def next_cycle(model: Seasonal, start: float) -> float:
    """The first positive root of the cubic (eqs. 5, 6 and 9) that meets the second-order condition."""
    A, h, C1 = model.demand + model.trend * start, model.carrying_cost, model.order_cost
    roots = np.roots([3 * model.trend * h, 2 * A * h, 2 * model.decay * C1, -4 * C1])
    for T in np.sort(roots.real[(roots.imag == 0) & (roots.real > 0)]):
        if curvature(model, start, T) > 0:
            return float(T)
    raise ValueError("the paper's cubic has no minimum for one of the cycles")


def cycle_ends(model: Seasonal) -> Array:
    """Steps 1 to 5: K₀ to Kₙ, where Kₙ is the end that lies nearest to the horizon."""
    K = [0.0]
    while K[-1] < model.horizon:
        K.append(K[-1] + next_cycle(model, K[-1]))
        if len(K) > 2 * MOST_ORDERS:
            raise ValueError("the paper's algorithm needs too many orders")
    overshoots = model.horizon - K[-2] < K[-1] - model.horizon
    return np.array(K[:-1] if overshoots and len(K) > 2 else K)


def adjust_last(model: Seasonal) -> Schedule:
    """The paper's schedule: its last cycle ends at the horizon."""
    return model.evaluate(times=cycle_ends(model)[:-1])


def rescale_all(model: Seasonal) -> Schedule:
    """The rule that the paper argues against: stretch every cycle by the same factor."""
    K = cycle_ends(model)
    return model.evaluate(times=K[:-1] * model.horizon / K[-1])


def goal(model: Seasonal, last: Values, per_unit_time: bool = False) -> Values:
    """Step 5's objective for a last cycle of length `last`, with the cost per cycle as in the tables."""
    *_, start, end = cycle_ends(model)

    def cost(T: Values) -> Values:
        return cycle_cost(model, start, T) / (T if per_unit_time else 1)

    over_time = start + last - model.horizon
    d2 = over_time if end >= model.horizon else -over_time
    return np.maximum(cost(last) - cost(end - start), 0) + np.maximum(d2, 0)


def variants(model: Seasonal, changes: tuple[float, ...]) -> dict[str, dict[str, float]]:
    """The changed field behind each row of Table 4."""
    return {
        f"{symbol}{100 * change:+.10g}": {name: getattr(model, name) * (1 + change)}
        for symbol, name in VARIED.items()
        for change in changes
    }


def by_change(frame: pd.DataFrame) -> pd.DataFrame:
    """Table 4 indexed by the input's name and the fraction by which it changes."""
    split = by_input(frame).rename(index=INPUTS, level=0)
    return split.rename(index=lambda percent: float(percent) / 100, level=1).rename_axis(["field", "change"])


def attempt(method: Method, model: Seasonal, **changes: float) -> pd.DataFrame:
    """`method`'s schedule for the changed model, one row a cycle; or no rows, and the reason."""
    try:
        demand, trend = changes.get("demand", model.demand), changes.get("trend", model.trend)
        if trend * model.horizon < -demand * ROUNDING:
            raise ValueError("demand would turn negative before the horizon")
        model = replace(model, **changes)
        schedule = method(model)
    except ValueError as reason:
        return table({}, ["K", "T", "ETC", "I"], reason)
    K, T = schedule.times, np.diff(schedule.times, append=model.horizon)
    columns = {"K": K, "T": T, "ETC": cycle_cost(model, K, T), "I": schedule.quantities}
    return pd.DataFrame(columns, index=[str(i + 1) for i in range(len(K))])


Row = dict[str, float | str]
"""Values by column. Text says why a value is missing."""


def _totals(cycles: pd.DataFrame) -> Row:
    if cycles.empty:
        return dict.fromkeys(["n", "K_last", "T_last", "horizon", "ETC", "I"], reason_for(cycles))
    K, T = cycles["K"].iloc[-1], cycles["T"].iloc[-1]
    sums = {name: cycles[name].sum() for name in ("ETC", "I")}
    return {"n": len(cycles), "K_last": K, "T_last": T, "horizon": K + T, **sums}


def _percent(value: float | str, against: float | str, of: float | str) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(against, str) or isinstance(of, str):
        return "the case that it is compared with has no schedule"
    return 100 * (value - against) / of


def _optimum(model: Seasonal) -> Schedule:
    return cast(Schedule, model.solve())


def _cycles(case: str, method: str, inputs: Inputs, **changes: float) -> pd.DataFrame:
    """The schedule of one of the three cases, by one method."""
    solve = _optimum if method == "exact" else adjust_last
    return attempt(solve, _model(method, inputs), **{"trend": trends(inputs)[case], **changes})


def _model(method: str, inputs: Inputs) -> Seasonal:
    if method == "literal":
        return as_stated(inputs.model)
    return inputs.model


def _schedule_rows(case: str, method: str, inputs: Inputs) -> Rows:
    """One of Tables 1 to 3, with a row for each cycle."""
    cycles = _cycles(case, method, inputs)
    if cycles.empty:
        raise ValueError(reason_for(cycles))
    if case == "none":  # with no fluctuation the cost is no expectation
        cycles = cycles.rename(columns={"ETC": "TC"})
    return cycles.to_dict("index")


def _sensitivity_rows(method: str, inputs: Inputs) -> Rows:
    """Table 4, with a row for each input and each change that the run asks for."""
    base = _totals(_cycles("discrete", method, inputs))
    rows = {}
    for row, change in variants(_model(method, inputs), inputs.change_values).items():
        found = _totals(_cycles("discrete", method, inputs, **change))
        rows[row] = {
            "n": found["n"],
            "pct_I": _percent(found["I"], base["I"], base["I"]),
            "ETCU": found["ETC"],
            "pct_ETC": _percent(found["ETC"], base["ETC"], base["ETC"]),
        }
    return rows


def _total_rows(method: str, inputs: Inputs) -> Rows:
    """The totals in the text, with a row for each case."""
    cycles = {case: _cycles(case, method, inputs) for case in CASES.values()}
    totals = {case: _totals(cycles[case]) for case in cycles}
    discrete, none, continuous = totals.values()
    base = discrete if method == "exact" else none  # the paper divides by the larger number
    none["pct_cost_vs_discrete"] = _percent(none["ETC"], discrete["ETC"], base["ETC"])
    none["pct_I_vs_discrete"] = _percent(none["I"], discrete["I"], base["I"])
    continuous["pct_cost_vs_none"] = _percent(continuous["ETC"], none["ETC"], none["ETC"])
    continuous["pct_I_below_none"] = _percent(none["I"], continuous["I"], none["I"])
    none["TC"] = none.pop("ETC")
    columns = [*discrete, *none, *continuous]
    for case in cycles:
        if cycles[case].empty:
            totals[case] = dict.fromkeys(columns, reason_for(cycles[case]))
    return totals


def _derive(inputs: Inputs) -> dict[str, float]:
    p, count = list(inputs.probabilities), len(inputs.temperatures)
    if len(p) != count:
        raise ValueError(f"probabilities has {len(p)} entries and temperatures has {count}; they must match")
    if abs(sum(p) - 1) > 1e-6:
        raise ValueError(f"probabilities is {p}; they must sum to 1, not {sum(p):.6g}")
    ends = list(inputs.temperature_range)
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError(f"temperature_range is {ends}; it must be a low and a high temperature")
    trend = trends(inputs)["discrete"]
    if trend * inputs.horizon < -inputs.demand:
        raise ValueError(
            "temperatures, probabilities, base_temperature and temperature_effect give a trend of "
            f"{trend:.6g}, so demand turns negative before the horizon"
        )
    return {"trend": trend}


def label(name: str) -> str:
    """The readable name of a table, a row or a column: "C1-40" is the order cost, less 40%."""
    changed = re.fullmatch(r"(?P<symbol>\w+)(?P<percent>[+-].*)", name)
    if changed is None or changed["symbol"] not in INPUTS:
        return LABELS.get(name, name)
    percent = changed["percent"].replace("-", "−")
    return f"{INPUTS[changed['symbol']]} {percent}%"


def _as_list(frame: pd.DataFrame) -> pd.DataFrame:
    """The text's totals one under another, since each case has its own."""
    printed = places(PAPER.printed("text"))
    index = pd.MultiIndex.from_tuples(printed, names=["case", "total"])
    return pd.DataFrame({"value": [frame.at[place] for place in printed]}, index)


def _table(function: Callable[[str, Inputs], Rows], caption: str, key: dict[str, str], **more: Any) -> Table:
    """A table whose rows are a `function` of the method and the inputs."""
    return Table(
        PRINTED,
        compute=AllRows(partial(function, "recipe")),
        literal=AllRows(partial(function, "literal")),
        exact=AllRows(partial(function, "exact")),
        recipe="amended: C2 and C3 exchanged, cost per cycle, last cycle ends at H",
        elsewhere="amended: cost per cycle, last cycle ends at H",
        caption=caption,
        note="By default C₂ = 0.4 and C₃ = 3. The paper prints them the other way round.",
        key=key,
        **more,
    )


def _schedule(case: str, when: str, cost: dict[str, str]) -> Table:
    key = {"K": "the cycle's start (months)", "T": "its length (months)", **cost, "I": "its order (units)"}
    return _table(partial(_schedule_rows, case), f"The season's orders {when}.", key, rows="cycle")


EXPECTED = {"ETC": "its expected cost, for the whole cycle"}
SOURCES = {
    "table1": _schedule("discrete", "when the temperature has a discrete distribution", EXPECTED),
    "table2": _schedule(
        "none",
        "with “no fluctuation”, which in the paper is a temperature one degree above the base",
        {"TC": "its cost, for the whole cycle"},
    ),
    "table3": _schedule(
        "continuous", "when the temperature is continuous, and uniform over its range", EXPECTED
    ),
    "table4": _table(
        _sensitivity_rows,
        "The discrete case as one input changes at a time. Each method is compared with its own Table 1.",
        {
            "α and β": "a and b in the paper's table",
            "n": "number of orders",
            "I": "all that the season orders (units)",
            "ETCU": "the season's expected cost",
        },
        layout=by_input,
        labels=INPUTS,
    ),
    "text": _table(
        _total_rows,
        "The totals of Tables 1 to 3, and how the three cases compare.",
        {
            "n": "number of orders",
            "K and T": "a cycle's start and length (months)",
            "ETC and TC": "the season's cost; expected, where the temperature fluctuates",
            "I": "all that the season orders (units)",
            "above the discrete case": "the recipe follows the paper in taking a share of the cost or I "
            "with no fluctuation; the exact value is a share of the discrete case's",
        },
        title="The totals in §4",
        layout=_as_list,
    ),
}

PAPER = Paper(
    name="panda",
    notebook="03_panda",
    citation="S. Panda and M. Basu (2008), “An order level inventory model for perishable seasonal products "
    "with demand fluctuation”.",
    subject="a seasonal perishable with fluctuating demand",
    review="The cost, eq. 3, follows exactly. Eq. 8 lacks a minus sign, and the goal program of Step 5 has "
    "no solution (errata panda-8 and panda-3).\n"
    "The sign does not reach the cubic that gives the cycles. But the method ignores the horizon until the "
    "last cycle, and the schedules of Tables 1 to 3 cost up to 1.3% more than the best.",
    model=Seasonal,
    values={
        "demand": 1000,
        "order_cost": 200,
        "holding_cost": 0.4,
        "decay": 0.03,
        "spoilage_cost": 3,
        "horizon": 5,
        "temperatures": [35, 36, 37, 38, 39, 40, 41],
        "probabilities": [0.11, 0.12, 0.18, 0.2, 0.13, 0.15, 0.11],
        "base_temperature": 38,
        "temperature_effect": 150,
        "temperature_range": [35, 42],
        "change_values": [-0.4, -0.2, 0.2, 0.4],
    },
    others={
        "temperatures": Spec("τⱼ", "degrees", least=-math.inf, sequence=True),
        "probabilities": Spec("pⱼ", "of each temperature", sequence=True),
        "base_temperature": Spec("b", "degrees", least=-math.inf),
        "temperature_effect": Spec("β", "trend per degree", least=-math.inf),
        "temperature_range": Spec(
            "", "degrees: the ends of the uniform case", least=-math.inf, sequence=True
        ),
        "change_values": CHANGES,
    },
    origins={
        "holding_cost": "inferred: the paper prints 3",
        "spoilage_cost": "inferred: the paper prints 0.4",
    },
    derive=_derive,
    labels=label,
    literal="the recipe with C2 and C3 as printed; it still has the cost per cycle, and ends at the horizon",
    sources=SOURCES,
    policies={"policy": "The cheapest schedule in the discrete case: each order's month, and its units."},
    errata=stored_errata("panda"),
)
