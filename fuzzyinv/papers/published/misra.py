"""Misra & Mishra: constant demand, and a holding cost that grows with age."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fuzzyinv.fuzzy.number import FuzzyNumber, Trapezoid
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.inventory.aging_cost import AgingCost
from fuzzyinv.models.policy import Policy
from fuzzyinv.papers.paper import Paper, Tables
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import Table, by_input
from fuzzyinv.referee.rows import table


def algorithm(model: AgingCost) -> pd.DataFrame:
    """§5: the real solutions of U′(Q) = 0 (step 5), each with U″(Q) (step 7) and the test of step 8."""
    lam, A, h = model.demand, model.order_cost, model.holding_slope
    roots = np.roots(np.array([h / (3 * lam), 0, 0, -A * lam]))
    Q = roots.real[np.abs(roots.imag) < 1e-9 * np.abs(roots)]
    curvature = 2 * A * lam / Q**3 + h / (3 * lam)
    return pd.DataFrame({"Q": Q, "second derivative": curvature, "minimum": curvature > 0})


def by_algorithm(model: AgingCost) -> Policy:
    """The first solution that passes step 8."""
    candidates = algorithm(model)
    return model.evaluate(quantity=candidates["Q"][candidates["minimum"]].iloc[0])


def fuzzy_cost(inputs: Inputs, quantity: float) -> FuzzyNumber:
    """Eq. 4.1, by the function principle."""
    lam, Q = inputs.demand, quantity
    return lam / Q * inputs.fuzzy_order_cost + Q**2 / (6 * lam) * inputs.fuzzy_holding_slope


def fuzzy_policy(inputs: Inputs, as_printed: bool = False) -> Policy:
    """The root of eq. 4.4, evaluated by eq. 4.5. As printed, θ′ is twice the derivative of θ."""
    A, h = inputs.fuzzy_order_cost.graded_mean(), inputs.fuzzy_holding_slope.graded_mean()
    crisp = replace(inputs.model, order_cost=A, holding_slope=h)
    policy = by_algorithm(replace(crisp, holding_slope=2 * h) if as_printed else crisp)
    evaluated = crisp.evaluate(quantity=policy.quantity)
    return replace(evaluated, cost=fuzzy_cost(inputs, float(policy.quantity)).graded_mean())


def arithmetic() -> dict[str, FuzzyNumber]:
    """The worked example of §1.1."""
    A, B = Trapezoid(1, 2, 3, 4), Trapezoid(1, 3, 4, 6)
    return {"add": A + B, "multiply": A * B, "subtract": A - B, "divide": A / B, "scale": 2.5 * B}


def _tables(inputs: Inputs, method: str) -> Tables:
    def rows(policies: dict[str, Policy]) -> pd.DataFrame:
        found = {row: {"Q": p.quantity, "U": p.cost, "T": p.cycle} for row, p in policies.items()}
        return table(found, ["Q", "U", "T"])

    model, exact = inputs.model, method == "exact"
    solve = AgingCost.solve if exact else by_algorithm
    vague = FuzzyModel(model, **inputs.fuzzy).solve() if exact else fuzzy_policy(inputs, method == "literal")
    varied = {f"h={h:.12g}": replace(model, holding_slope=h) for h in inputs.holding_slope_values}
    varied |= {f"A={A:.12g}": replace(model, order_cost=A) for A in inputs.order_cost_values}
    vertices = {name: number.to_trapezoid().vertices for name, number in arithmetic().items()}
    return {
        "arithmetic": pd.DataFrame.from_dict(vertices, orient="index", columns=["a1", "a2", "a3", "a4"]),
        "example": rows({"crisp": solve(model), "fuzzy": vague}),
        "table1": rows({row: solve(variant) for row, variant in varied.items()}),
    }


SOURCES = {
    "arithmetic": Table(
        title="The example of §1.1",
        caption="The function principle on the trapezoids A = (1, 2, 3, 4) and B = (1, 3, 4, 6).",
        rows="result",
        labels={"add": "A + B", "multiply": "A × B", "subtract": "A − B", "divide": "A / B", "scale": "2.5 B"}
        | {"a1": "a₁", "a2": "a₂", "a3": "a₃", "a4": "a₄"},
        key={"a₁ to a₄": "the vertices of the resulting trapezoid"},
    ),
    "example": Table(
        title="The examples of §6",
        caption="The best order with crisp and with fuzzy costs. A fuzzy U is shown by its graded mean.",
        rows="costs",
    ),
    "table1": Table(
        caption="The best crisp order as one cost changes at a time.",
        layout=partial(by_input, setting="value"),
        key={"h": "holding cost (per unit and unit time squared)", "A": "order cost (per order)"},
    ),
}

PAPER = Paper(
    name="misra",
    notebook="01_misra",
    citation="N. Misra and S. Mishra, “Fuzzy Inventory Model with Single Item Under Constant Demand and Time "
    "Dependent Holding Cost”.",
    subject="constant demand, a holding cost that grows with age",
    review="The crisp ones do. The fuzzy eq. 4.4 does not: a derivative in it is doubled (erratum misra-2).\n"
    "Taken literally, eq. 4.4 gives an order that costs 4.99% more than the optimum.",
    model=AgingCost,
    values={
        "demand": 500,
        "order_cost": 400,
        "holding_slope": 40,
        "holding_slope_values": [40, 45, 50, 55, 60],
        "order_cost_values": [400, 420, 440, 460, 480],
    },
    fuzzy={"order_cost": "200~400~400~600", "holding_slope": "20~40~40~60"},
    key={"Q": "order quantity (units)", "U": "cost (per unit time)", "T": "length of the cycle (time)"},
    sources=SOURCES,
    policies={"policy": "The exact optimum of the crisp model. Costs are per unit time."},
    compute=_tables,
    recipe=lambda source, row: "as printed: eq. 4.5 minimised" if row == "fuzzy" else "as printed",
)
