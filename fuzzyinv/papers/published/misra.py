"""Misra & Mishra: constant demand, and a holding cost that grows with age."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.fuzzy.number import FuzzyNumber, Trapezoid
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.inventory.aging_cost import AgingCost
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.values import Values
from fuzzyinv.papers.errata import stored_errata
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import AllRows, Rows, Table, by_input

PRINTED = PUBLISHED / "misra.csv"
REAL = 1e-9  # a root is real if its imaginary part is below this share of its size


def algorithm(model: AgingCost) -> pd.DataFrame:
    """§5: the real solutions of U′(Q) = 0 (step 5), each with U″(Q) (step 7) and the test of step 8."""
    lam, A, h = model.demand, model.order_cost, model.holding_slope
    roots = np.roots(np.array([h / (3 * lam), 0, 0, -A * lam]))
    is_real = np.abs(roots.imag) < REAL * np.abs(roots)
    Q = roots.real[is_real]
    curvature = 2 * A * lam / Q**3 + h / (3 * lam)
    return pd.DataFrame({"Q": Q, "second derivative": curvature, "minimum": curvature > 0})


def by_algorithm(model: AgingCost) -> Policy:
    """The first solution that passes step 8."""
    solutions = algorithm(model)
    minima = solutions[solutions["minimum"]]
    return model.evaluate(quantity=minima["Q"].iloc[0])


def fuzzy_cost(inputs: Inputs, quantity: float) -> FuzzyNumber:
    """Eq. 4.1, by the function principle."""
    lam, Q = inputs.demand, quantity
    return lam / Q * inputs.fuzzy_order_cost + Q**2 / (6 * lam) * inputs.fuzzy_holding_slope


def fuzzy_policy(inputs: Inputs, as_printed: bool = False) -> Policy:
    """The root of eq. 4.4, evaluated by eq. 4.5. As printed, θ′ is twice the derivative of θ."""
    A = inputs.fuzzy_order_cost.graded_mean()
    h = inputs.fuzzy_holding_slope.graded_mean()
    crisp = replace(inputs.model, order_cost=A, holding_slope=h)
    if as_printed:
        Q = by_algorithm(replace(crisp, holding_slope=2 * h)).quantity
    else:
        Q = by_algorithm(crisp).quantity
    cost = fuzzy_cost(inputs, float(Q)).graded_mean()
    return replace(crisp.evaluate(quantity=Q), cost=cost)


# How each table is recomputed


def arithmetic(row: str, inputs: Inputs) -> dict[str, float]:
    """A row of the worked example of §1.1: the vertices of one result."""
    A, B = Trapezoid(1, 2, 3, 4), Trapezoid(1, 3, 4, 6)
    results = {"add": A + B, "multiply": A * B, "subtract": A - B, "divide": A / B, "scale": 2.5 * B}
    a1, a2, a3, a4 = results[row].to_trapezoid().vertices
    return {"a1": a1, "a2": a2, "a3": a3, "a4": a4}


def in_symbols(policy: Policy) -> dict[str, Values]:
    """A policy under the headings of the paper's tables."""
    return {"Q": policy.quantity, "U": policy.cost, "T": policy.cycle}


def example(row: str, inputs: Inputs, as_printed: bool = False) -> dict[str, Values]:
    """The crisp or the fuzzy example of §6, by the paper's method."""
    if row == "crisp":
        return in_symbols(by_algorithm(inputs.model))
    return in_symbols(fuzzy_policy(inputs, as_printed))


def exactly(model: AgingCost) -> Policy:
    """The optimum by our own model. It repeats its cycle, and so has a policy and no schedule."""
    return cast(Policy, model.solve())


def example_exactly(row: str, inputs: Inputs) -> dict[str, Values]:
    """The crisp or the fuzzy example of §6, by our own models."""
    if row == "crisp":
        return in_symbols(exactly(inputs.model))
    best = FuzzyModel(inputs.model, **inputs.fuzzy).solve()
    return in_symbols(cast(Policy, best))


def example_recipe(row: str) -> str:
    """What `example` does. Eq. 4.4 has a slip, so the fuzzy row takes the objective that it came from."""
    if row == "crisp":
        return "as printed"
    return "as printed: eq. 4.5 minimised"


def table1(inputs: Inputs, solve: Callable[[AgingCost], Policy] = by_algorithm) -> Rows:
    """Table 1, with a row for each value of h and of A that the run asks for."""
    rows = {}
    for h in inputs.holding_slope_values:
        rows[f"h={h:.12g}"] = in_symbols(solve(replace(inputs.model, holding_slope=h)))
    for A in inputs.order_cost_values:
        rows[f"A={A:.12g}"] = in_symbols(solve(replace(inputs.model, order_cost=A)))
    return rows


SOURCES = {
    "arithmetic": Table(
        PRINTED,
        compute=arithmetic,
        exact=arithmetic,
        title="The example of §1.1",
        caption="The function principle on the trapezoids A = (1, 2, 3, 4) and B = (1, 3, 4, 6).",
        rows="result",
        labels={"add": "A + B", "multiply": "A × B", "subtract": "A − B", "divide": "A / B", "scale": "2.5 B"}
        | {"a1": "a₁", "a2": "a₂", "a3": "a₃", "a4": "a₄"},
        key={"a₁ to a₄": "the vertices of the resulting trapezoid"},
    ),
    "example": Table(
        PRINTED,
        compute=example,
        recipe=example_recipe,
        literal=partial(example, as_printed=True),
        exact=example_exactly,
        title="The examples of §6",
        caption="The best order with crisp and with fuzzy costs. A fuzzy U is shown by its graded mean.",
        rows="costs",
    ),
    "table1": Table(
        PRINTED,
        compute=AllRows(table1),
        exact=AllRows(partial(table1, solve=exactly)),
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
    errata=stored_errata("misra"),
)
