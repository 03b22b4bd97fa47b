"""Mandal: two warehouses, exponentially growing demand, and fuzzy costs."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.inventory.two_warehouse import TwoWarehouse, stock_areas
from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import declare, positive, price, specs
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.special import e1
from fuzzyinv.numerics.values import Values
from fuzzyinv.papers.errata import stored_errata
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import CHANGES, Inputs
from fuzzyinv.papers.table import AllRows, Rows, Table, by_input

PRINTED = PUBLISHED / "mandal.csv"
VARIED = {"dc": "spoilage_cost", "hr": "rented_holding_cost", "ho": "holding_cost"}
COSTS = {"dc": "spoilage cost d_c", "hr": "rented storage cost hᵣ", "ho": "owned storage cost hₒ"}
LABELS = {"t1": "t₁", "Wo": "Wₒ", "pct_Wo": "change in Wₒ (%)", "pct_TAC": "change in TAC (%)"}


class Stated(ExactModel, built_in=True):
    """The model as the paper states it: the cycle is given, and the owned stock follows from t1."""

    demand: float = positive("a", "units per unit time, as a cycle starts")
    order_cost: float = positive("d_o", "per order", price=True)
    holding_cost: float = price("h_o", "per unit and unit time, owned")
    decay: float = declare("y", "per unit time, owned")
    spoilage_cost: float = price("d_c", "per unit spoiled")
    rented_holding_cost: float = price("h_r", "per unit and unit time, rented")
    rented_decay: float = declare("x", "per unit time, rented")
    growth: float = declare("λ", "per unit time")
    cycle: float = positive("T", "time", limit=True)

    vectorised = True

    def decision_ranges(self) -> dict[str, Choose]:
        """The rented warehouse empties within the cycle."""
        return {"rented_until": Choose(0, self.cycle)}

    @property
    def carrying_costs(self) -> tuple[float, float]:
        """What a unit costs per unit time, in holding and spoilage: rented, and owned."""
        d_c = self.spoilage_cost
        return self.rented_holding_cost + d_c * self.rented_decay, self.holding_cost + d_c * self.decay

    def owned(self, t1: Values) -> Values:
        """W_o (eq. 3.8)."""
        k, u = self.growth + self.decay, self.cycle - t1
        return self.demand * np.exp(k * t1) * u * e1(k * u)

    @np.errstate(all="ignore")
    def evaluate(self, *, rented_until: Values) -> Policy:
        """Evaluate emptying the rented warehouse at t1 (eq. 3.14)."""
        t1, T = self._decision("rented_until", rented_until, zero=True), self.cycle
        refuse(t1 > T, "rented_until is {t1:.12g}{at}; it must be at most cycle, {T:.12g}", t1=t1, T=T)
        a, lam, x, y = self.demand, self.growth, self.rented_decay, self.decay
        rented, own = stock_areas(t1, T - t1, self.owned(t1) / a, lam, x, y)
        in_rented = a * t1 * e1((lam + x) * t1)
        return Policy(
            cycle=T,
            quantity=in_rented + self.owned(t1),
            rented_until=t1,
            rented_quantity=in_rented,
            ordering=self.order_cost / T,
            holding=a * (self.rented_holding_cost * rented + self.holding_cost * own) / T,
            spoilage=a * self.spoilage_cost * (x * rented + y * own) / T,
        )

    def stock(self, t: Values, policy: Policy, warehouse: str | None = None) -> Values:
        """Eqs. 3.5 to 3.7: the stock of `TwoWarehouse` whose capacity is W_o."""
        return self.well_posed(capacity=self.owned(policy.rented_until)).stock(t, policy, warehouse)

    def well_posed(self, **fields: Any) -> TwoWarehouse:
        """The model with a given capacity and a free cycle, and otherwise these inputs."""
        return TwoWarehouse(**{name: getattr(self, name) for name in specs(self) if name != "cycle"} | fields)

    def condition(self, t1: Values) -> Values:
        """The left side of eq. 3.15, which is T/a times the cost's derivative."""
        return t1 * np.exp(self.growth * t1) * self._margin(t1)

    def _margin(self, t1: Values) -> Values:
        cr, co = self.carrying_costs
        return cr * e1(self.rented_decay * t1) - co * e1(self.decay * t1)

    def roots(self) -> list[float]:
        """The roots of eq. 3.15 in [0, T]: always 0, and at most one more."""
        crosses = self._margin(0.0) * self._margin(self.cycle) < 0
        return [0.0, scipy.optimize.brentq(self._margin, 0, self.cycle, xtol=1e-15)] if crosses else [0.0]

    def _solve(self, cycle: float | None) -> Policy:
        model = self if cycle is None else replace(self, cycle=cycle)
        policies = [model.evaluate(rented_until=t1) for t1 in (*model.roots(), model.cycle)]
        return min(policies, key=lambda policy: policy.cost)


def signed_distance(inputs: Inputs, **factors: float) -> Stated:
    """Eq. 3.16, with fuzzy costs scaled by `factors`. The cost is linear in them, so they defuzzify first."""
    fuzzy = {name: number * factors.get(name, 1) for name, number in inputs.fuzzy.items()}
    crisp: Any = FuzzyModel(inputs.model, **fuzzy).defuzzified("signed_distance")
    return crisp


def newton_steps(model: Stated, count: int = 10) -> list[float]:
    """The conjectured search: ten steps from 0.5, on a derivative with + for −. It stops unconverged."""
    lam, steps = model.growth, [0.5]
    for _ in range(count):
        t = steps[-1]
        slope = sum(
            c / k * ((lam + k) * np.exp((lam + k) * t) - lam * np.exp(lam * t))
            for c, k in zip(model.carrying_costs, (model.rented_decay, model.decay), strict=True)
        )
        steps.append(float(t - model.condition(t) / slope))
    return steps


def reconstructed(model: Stated, fuzzy: bool, t1: Values | None = None) -> dict[str, Values]:
    """A conjecture about what was run, identified at a = T = 1 only. Each comment marks a slip."""
    t = newton_steps(model)[-1] if t1 is None else t1
    (cr, co), lam, x, y, T = model.carrying_costs, model.growth, model.rented_decay, model.decay, model.cycle
    G = np.exp(lam + y) * (T - t)  # a misplaced bracket
    rented = cr / (lam + x) * (np.exp(lam * t) * np.expm1(x * t) / t - np.expm1(lam * t) / lam)  # /t for /x
    d = np.exp(lam * t) - np.exp(lam * T)
    own = co * ((G + d) / y + d / lam)  # 1/(λ + y) dropped
    weight = 4 if fuzzy else 1  # eq. 3.16's 1/4 dropped
    return {"t1": t, "Wo": G / (lam + y), "TAC": (model.order_cost + weight * (rented + own)) / T}


def _in_symbols(model: Stated, policy: Policy) -> dict[str, Values]:
    return {"t1": policy.rented_until, "Wo": model.owned(policy.rented_until), "TAC": policy.cost}


def _solve(model: Stated, fuzzy: bool, method: str, inputs: Inputs) -> dict[str, Values]:
    """t₁, Wₒ and TAC by one method. The conjecture is a recipe only at the paper's own inputs."""
    if method == "recipe" and inputs.at_defaults:
        return reconstructed(model, fuzzy)
    if method == "literal":
        return _in_symbols(model, model.evaluate(rented_until=model.roots()[-1]))
    return _in_symbols(model, cast(Policy, model.solve()))


def _example(method: str, row: str, inputs: Inputs) -> dict[str, Values]:
    """The crisp or the fuzzy example of §4."""
    if row == "crisp":
        return _solve(inputs.model, False, method, inputs)
    return _solve(signed_distance(inputs), True, method, inputs)


def _table_a(method: str, inputs: Inputs) -> Rows:
    """Table A, with a row for each fuzzy cost and each change that the run asks for."""
    base = _example(method, "fuzzy", inputs)
    rows = {}
    for symbol, name in VARIED.items():
        for change in inputs.change_values:
            found = _solve(signed_distance(inputs, **{name: 1 + change}), True, method, inputs)
            rows[f"{symbol}{100 * change:+.10g}"] = {
                "pct_Wo": _change_in("Wo", found, base),
                "pct_TAC": _change_in("TAC", found, base),
            }
    return rows


def _change_in(name: str, found: dict[str, Values], base: dict[str, Values]) -> Values | str:
    if base[name] == 0:
        return f"{label(name)} is 0 before the change"
    return 100 * (found[name] / base[name] - 1)


def label(name: str) -> str:
    """The readable name of a row or a column: "hr-50" is the rented storage cost, less 50%."""
    symbol, change = name[:2], name[2:]
    if symbol in COSTS:
        return f"{COSTS[symbol]} {change.replace('-', '−')}%"
    return LABELS.get(name, name)


def describe(policy: Policy) -> pd.DataFrame:
    """A policy in the paper's symbols."""
    values = {
        "cycle T (years)": policy.cycle,
        "rented until t₁ (years)": policy.rented_until,
        "order (units)": policy.quantity,
        "of which in rented room": policy.rented_quantity,
        "cost TAC (per year)": policy.cost,
        "of which ordering": policy.ordering,
        "of which storage, with any rent": policy.holding + policy.rent,
        "of which spoilage": policy.spoilage,
    }
    return pd.DataFrame({"best policy": values})


def _warning(inputs: Inputs) -> str:
    if not inputs.at_defaults:
        return ""
    return "The recipe is our conjecture about what was run. The paper's equations give the exact values."


CONJECTURE = "reconstructed: six slips found by search, a conjecture"
STATED = "as printed: the optimum of the stated model"
SOURCES = {
    "example": Table(
        PRINTED,
        compute=partial(_example, "recipe"),
        literal=partial(_example, "literal"),
        exact=partial(_example, "exact"),
        recipe=CONJECTURE,
        title="The examples of §4",
        caption="The optimum with crisp and with fuzzy costs. A fuzzy TAC is shown by its signed distance.",
        note=_warning,
        rows="costs",
        elsewhere=STATED,
    ),
    "tableA": Table(
        PRINTED,
        compute=AllRows(partial(_table_a, "recipe")),
        literal=AllRows(partial(_table_a, "literal")),
        exact=AllRows(partial(_table_a, "exact")),
        recipe=CONJECTURE,
        caption="How the fuzzy optimum changes as one fuzzy cost is scaled at a time.",
        note=_warning,
        layout=by_input,
        labels=COSTS,
        elsewhere=STATED,
    ),
}

PAPER = Paper(
    name="mandal",
    notebook="04_mandal",
    citation="B. Mandal (2023), “A Two-Warehouse Fuzzy Inventory Model of Deteriorating Items under "
    "Exponentially Increasing Demand”, IJSR 12(9).",
    subject="two warehouses, exponential demand, fuzzy costs",
    review="The cost, eq. 3.14, follows exactly. But nothing in the model limits the owned warehouse "
    "(erratum mandal-3).\n"
    "At the paper's inputs the best policy never rents, so it uses one warehouse (erratum mandal-1).",
    model=Stated,
    values={
        "demand": 1,
        "order_cost": 500,
        "holding_cost": 0.4,
        "decay": 0.07,
        "spoilage_cost": 0.5,
        "rented_holding_cost": 0.75,
        "rented_decay": 0.06,
        "growth": 0.1,
        "cycle": 1,
        "change_values": [-0.5, -0.2, 0.2, 0.5],
        "two_warehouse_demand": 1000,
        "capacity": 600,
        "rent": 0,
    },
    fuzzy={
        "spoilage_cost": "0.4~0.5~0.6",
        "rented_holding_cost": "0.5~0.7~0.9",
        "holding_cost": "0.2~0.4~0.6",
    },
    others={
        "change_values": CHANGES,
        "two_warehouse_demand": specs(TwoWarehouse)["demand"],
        **{name: specs(TwoWarehouse)[name] for name in ("capacity", "rent")},
    },
    origins=dict.fromkeys(["two_warehouse_demand", "capacity", "rent"], "ours, for the well-posed model"),
    key={
        "t₁": "when the rented warehouse is empty (years)",
        "Wₒ": "the owned warehouse's stock as the cycle starts (units)",
        "TAC": "total average cost (per year)",
    },
    labels=label,
    sources=SOURCES,
    policies={
        "policy": "The exact optimum of the model that the paper states, with crisp costs and a given cycle.",
        "policy_two_warehouse": "The optimum of our well-posed model, which is not the paper's: the owned "
        "warehouse has a capacity, the cycle is free, and demand starts at two_warehouse_demand.",
    },
    errata=stored_errata("mandal"),
)
