"""Sarkar & Chakrabarti: two production rates, Weibull decay, fuzzy demand, and backlog."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.fuzzy_models.compromise import POWER, SCALE, Compromise
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.fuzzy_models.fuzzy_search import DecisionSearch
from fuzzyinv.inventory.production import Production
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.special import e1
from fuzzyinv.numerics.values import Values
from fuzzyinv.papers.errata import stored_errata
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import AllRows, Rows, Table

PRINTED = PUBLISHED / "sarkar.csv"
PRINTED_CYCLE = 7.0
COLUMNS = ["GC", "TVC+", "TVC-", "y", "T"]
NEGATIVE_COST = "the crossed cuts give a negative cost, which no demand can cause (erratum 6)"


def undecayed_stock(model: Production, t: Values, stop: float) -> Values:
    """What has been made by time `t`, less what has been demanded."""

    def demanded(t: Values) -> Values:
        return model.demand * t * e1(model.growth * t)

    runs = zip(model.rate_multiples, pairwise([0.0, *model.switch_times, stop]), strict=True)
    made = sum(rate * (demanded(np.clip(t, start, end)) - demanded(start)) for rate, (start, end) in runs)
    return made - demanded(t)


def first_order_stock(model: Production, t: Values, stop: float) -> Values:
    """Stock to first order in γ: the undecayed stock I₀, less ∫θ·I₀."""
    beta, I0 = model.decay_shape, partial(undecayed_stock, model, stop=stop)

    def lost(t: float) -> float:
        kinks = [z**beta for z in (*model.switch_times, stop) if z < t]
        return scipy.integrate.quad(lambda w: I0(w ** (1 / beta)), 0, t**beta, points=kinks or None)[0]

    return I0(t) - model.decay * np.vectorize(lost, otypes=[float])(t)


def printed_first_phase(model: Production, t: Values) -> Values:
    """The first line of eq. 4.13, as far as it can be read, for a crisp demand."""
    beta, net = model.decay_shape, (model.rate_multiples[0] - 1) * model.demand
    return net * (t * e1(model.growth * t) - model.decay * beta * t ** (beta + 1) / (1 + beta))


def crossed_costs(model: Production, cut: tuple[float, float], decisions: Decisions) -> tuple[float, float]:
    """TVC⁻ and TVC⁺ by eqs. 4.2–4.11: one end of the demand's cut until production stops, the other after."""
    policy: Any = model.evaluate(**decisions)  # of one item, so its values are floats
    a = model.demand
    y, T = policy.stop, policy.cycle
    made = undecayed_stock(model, y, y) / a
    before = (model.holding_cost * model.phases(y).building + model.spoilage_cost * made) / T
    after = (policy.cost - policy.ordering) / a - before
    low, high = cut
    return policy.ordering + low * before + high * after, policy.ordering + high * before + low * after


def crossed(
    model: Production, cut: tuple[float, float], cycle: float, power: float = 2, scale: str = "range"
) -> Compromise:
    """The paper's method: the global criterion of §5 between the crossed costs, for a fixed cycle."""
    return Compromise(
        partial(crossed_costs, model, cut), DecisionSearch(model, {"cycle": Choose([cycle])}), power, scale
    )


def describe(policy: Policy) -> pd.DataFrame:
    """A policy in the paper's symbols."""
    values = {
        "production stops at y": policy.stop,
        "stock runs out at t₁": policy.stockout,
        "production restarts at t₂": policy.restart,
        "the cycle ends at T": policy.cycle,
        "produced in a cycle (units)": policy.quantity,
        "cost TVC (per unit time)": policy.cost,
        "of which setting up": policy.ordering,
        "of which holding": policy.holding,
        "of which decay": policy.spoilage,
        "of which backlog": policy.shortage,
    }
    return pd.DataFrame({"best policy": values})


def _by_crossed_cuts(inputs: Inputs) -> Compromise:
    cut = inputs.fuzzy_demand.cut(inputs.alpha)
    return crossed(inputs.model, cut, inputs.cycle or PRINTED_CYCLE, inputs.power, inputs.scale)


def _by_proper_cuts(inputs: Inputs) -> Compromise:
    vague = FuzzyModel(inputs.model, **inputs.fuzzy)
    return vague.compromise(inputs.alpha, inputs.power, inputs.scale, cycle=inputs.cycle)


def _example(method: Callable[[Inputs], Compromise], inputs: Inputs) -> Rows:
    """No recipe reaches the printed example, so the only row is ours, and the ledger finds nothing."""
    row = "repaired example" if inputs.at_defaults else "this run"
    try:
        found = method(inputs)
    except ValueError as reason:
        return {row: dict.fromkeys(COLUMNS, str(reason))}
    if found.payoff[["low", "high"]].min(axis=None) < 0:
        return {row: dict.fromkeys(COLUMNS, NEGATIVE_COST)}
    values = [found.criterion, found.high, found.low, found.policy.stop, found.policy.cycle]
    return {row: dict(zip(COLUMNS, values, strict=True))}


def _recipe(row: str) -> str:
    if row == "compromise":
        return "none: the printed example is infeasible"
    return "amended: the paper's crossed cuts at a fixed cycle, two signs mended, the balances imposed"


def _note(inputs: Inputs) -> str:
    whose = "our repaired inputs" if inputs.at_defaults else "this run's inputs"
    return (
        f"These values are for {whose}. The paper's own are infeasible, so the three values that it prints "
        "cannot be compared with them."
    )


EXAMPLE = Table(
    PRINTED,
    compute=AllRows(partial(_example, _by_crossed_cuts)),
    exact=AllRows(partial(_example, _by_proper_cuts)),
    recipe=_recipe,
    title="The compromise, on our inputs",
    caption="By the paper's crossed cuts (the recipe), and by proper cuts (exact).",
    note=_note,
    rows="inputs",
    labels={"TVC+": "TVC⁺", "TVC-": "TVC⁻"},
    key={
        "GC": "the global criterion (no unit)",
        "TVC⁺ and TVC⁻": "the upper and the lower end of the cost (per unit time)",
        "y": "when production stops (time)",
        "T": "length of the cycle (time)",
    },
)

PAPER = Paper(
    name="sarkar",
    notebook="05_sarkar",
    citation="S. Sarkar and T. Chakrabarti (2012), “An EPQ Model with Two-Component Demand under Fuzzy "
    "Environment and Weibull Distribution Deterioration with Shortages”, Advances in Operations Research, "
    "article 264182, doi:10.1155/2012/264182.",
    subject="two production rates, Weibull decay, fuzzy demand, backlog",
    review="They do not. Two signs are wrong in the shortage, and the crossed cuts are not α-cuts "
    "(errata sarkar-4 and sarkar-6).\n"
    "As printed, a backlog earns money, and the “lower” cost can exceed the “upper”. We can give no loss, "
    "since the example does not determine a cost (erratum sarkar-5).",
    model=Production,
    values={
        "demand": 200,
        "order_cost": 100,
        "holding_cost": 0.1,
        "backlog_cost": 0.5,
        "spoilage_cost": 0.2,
        "decay": 0.001,
        "decay_shape": 1.9,
        "growth": 0.2,
        "rate_multiples": [1.9, 2.9],
        "switch_times": [1],
        "cycle": None,
        "alpha": 0.25,
        "power": 2,
        "scale": "range",
    },
    fuzzy={"demand": "100~200~300"},
    others={
        "cycle": Spec("T", "time; None lets the model choose", strict=True),
        "alpha": Spec("α", "the level of the cut", most=1),
        "power": Spec("Q", "of the global criterion", least=POWER.least, infinite=True),
        "scale": Spec("", "of the deviations: eq. 5.1 or eq. 2.6", choices=SCALE.choices),
    },
    origins={
        "fuzzy_demand": "repaired: the paper prints (100, 200, 100)",
        "growth": "repaired: the paper prints 2",
        "rate_multiples": "repaired: the paper prints 0.9 and 1.9",
        "alpha": "repaired: the paper prints 25",
        "switch_times": "ours: the paper gives none",
        "power": "ours: the paper gives none",
        "cycle": "the paper fixes 7",
    },
    literal="empty, since the printed example is infeasible",
    sources={"example": EXAMPLE},
    policies={"policy": "The exact optimum for a crisp demand, at our inputs and not at the paper's."},
    errata=stored_errata("sarkar"),
)
