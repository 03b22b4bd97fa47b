"""Mahata & Goswami: stock-dependent demand, a non-linear holding cost, and fuzzy decay."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from math import comb
from typing import Any, cast

import numpy as np
import pandas as pd
import scipy

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.inventory.stock_dependent import StockDependent
from fuzzyinv.models.errors import refuse
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.special import e1
from fuzzyinv.numerics.values import Array, Values
from fuzzyinv.papers.errata import stored_errata
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.table import AllRows, Rows, Table

PRINTED = PUBLISHED / "mahata.csv"
BASES = {"table1": "time", "table2": "stock"}
COLUMNS = ["Q", "T", "TCU"]
PRINTED_DEMAND = 2
HIGHEST_POWER = 20  # past this, Model 1's alternating sums lose their digits
NO_SUMS = f"Model 1's sums need a whole n, up to {HIGHEST_POWER}"
SELLS_FRESH = "the order sells out while still fresh, which the formulas do not cover"
TOO_FAR = "so much decays that the expansion gives a negative time or cost"
RECONSTRUCTED = {2: "divisor", 8: "coefficient", 9: "power"}
VARIANTS = {
    "right_limits": "eq. 8 with each phase over its own range of stock",
    "printed_exponent": "C(Q) with (aTD)^a, as printed",
    "divisor": "C(Q)'s r = 1 term divided by (1 + 2a)(aTD)²",
    "coefficient": "C(Q)'s r = 2 coefficient taken as 175",
    "power": "A(Q) with one more factor of D below",
}


def _has_sums(model: StockDependent) -> bool:
    n = model.holding_power
    return model.holding_basis == "stock" or bool(n % 1 == 0 and n <= HIGHEST_POWER)


@lru_cache(maxsize=256)
def _optimum(model: StockDependent) -> Policy:
    """The exact optimum. Each reading of the formulas starts from it, so it is kept."""
    return cast(Policy, model.solve())


def cycle_time(model: StockDependent, Q: Values) -> Values:
    """Eq. 7, which is first order in θ."""
    a, D, mu = 1 - model.stock_elasticity, model.demand, model.fresh_period
    x1 = Q**a - mu * a * D
    return mu + x1 / (a * D) * (1 - model.decay * x1 / (2 * D))


@np.errstate(all="ignore")
def first_order(model: StockDependent, Q: Values, variants: Collection[str] = ()) -> tuple[Values, Values]:
    """f and g of the cost f(Q) + θ·g(Q): eq. 13 on the time basis, and the line after eq. 16 on the other.

    Both are NaN where the formulas do not apply: `fuzzy_cost` gives the reason.
    """
    check_names(variants, VARIANTS, "a variant of the formulas")
    a, D, K, h, n = (
        1 - model.stock_elasticity,
        model.demand,
        model.order_cost,
        model.holding_cost,
        model.holding_power,
    )
    x1 = Q**a - model.fresh_period * a * D
    applies = (np.real(x1) >= 0) & _has_sums(model)
    Q1, T0 = np.where(applies, x1, np.nan)[()] ** (1 / a), Q**a / (a * D)
    spoiled = model.spoilage_cost * Q1 ** (a + 1) / ((a + 1) * D)  # D(Q), which is eq. 11 over θ
    shortening = a / 2 * (Q1 / Q) ** (2 * a)
    if model.holding_basis == "stock":
        fixed = K + h * Q ** (n + a) / ((n + a) * D)
        return fixed / T0, (spoiled - h * Q1 ** (n + 2 * a) / ((n + 2 * a) * D**2)) / T0 + shortening * fixed
    A, B, C = _holding_terms(model, Q, Q1, variants)
    g = (
        shortening * (K + A)
        + T0 ** (n - 2) * (C - (n - 1) * Q1 ** (2 * a) / (2 * a * D**2) * B)
        + spoiled / T0
    )
    return (K + A) / T0 + T0 ** (n - 1) * B, g


def _holding_terms(model: StockDependent, Q: Values, Q1: Values, variants: Collection[str]) -> list[Values]:
    """A(Q), B(Q) and C(Q) of eq. 9."""
    a, D, h, n = 1 - model.stock_elasticity, model.demand, model.holding_cost, int(model.holding_power)
    span = a * cycle_time(model, Q) * D
    fresh, decaying = ((Q1, Q), (0, Q1)) if "right_limits" in variants else ((0, Q1), (Q1, Q))

    def integral(r: int, limits: tuple[Values, Values]) -> Values:
        return (limits[1] ** (1 + r * a) - limits[0] ** (1 + r * a)) / (1 + r * a)

    A = sum((-1) ** r * comb(n, r) * Q ** ((n - r) * a) * integral(r, fresh) for r in range(n + 1))
    B = sum((-1) ** r * comb(n, r) * integral(r, decaying) / span**r for r in range(n + 1))
    C = 0
    for r in range(n):
        coefficient = 175 if r == 2 and "coefficient" in variants else n * comb(n - 1, r)
        divisor = span ** (a if "printed_exponent" in variants else r)
        if r == 1 and "divisor" in variants:
            divisor = span**2 * (1 + 2 * a) / (1 + 3 * a)
        C = C + (-1) ** r * coefficient * integral(r + 2, decaying) / divisor
    return [h * A / (a**n * D ** (n + ("power" in variants))), h * B, h * C / (2 * a * D**2)]


def fuzzy_cost(model: StockDependent, Q: float, decay: FuzzyNumber) -> FuzzyNumber:
    """Eq. 20, the fuzzy cost of ordering Q. A ValueError says why the method gives none."""
    refuse(not _has_sums(model), NO_SUMS)
    refuse(model.evaluate(quantity=Q).cycle < model.fresh_period, SELLS_FRESH)
    f, g = first_order(model, Q)
    least = np.min(f + g * np.array(decay.support))
    refuse(not (cycle_time(model, Q) >= model.fresh_period and least > 0), TOO_FAR)
    return float(f) + decay * float(g)


@np.errstate(all="ignore")
def minimise(model: StockDependent, variants: Collection[str] = ()) -> dict[str, float]:
    """Q, T and TCU at the first local minimum of f + θg above Q1 = 0. A ValueError says why there is none."""
    refuse(not _has_sums(model), NO_SUMS)
    a, D = 1 - model.stock_elasticity, model.demand

    def cost(Q: Array) -> Any:
        f, g = first_order(model, Q, variants)
        return f + model.decay * g

    def slope(Q: Array) -> Array:
        return cost(Q * (1 + 1e-30j)).imag  # a complex step gives Q·cost′(Q), scaled, to full precision

    # Scan the stock at μ, from almost none to far past the exact optimum, while eq. 7 still gives T > μ.
    reach = _optimum(model).cycle
    lasts = reach * e1(min(a * model.decay * reach, 5)) * np.geomspace(1e-5, 30, 400)
    Q = (a * D * (model.fresh_period + lasts[a * model.decay * lasts < 2])) ** (1 / a)
    slopes = slope(Q)
    turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    if not turns.size:
        raise ValueError(SELLS_FRESH if reach <= model.fresh_period else "the expansion has no minimum")
    best = scipy.optimize.brentq(slope, Q[turns[0]], Q[turns[0] + 1], xtol=1e-300, rtol=1e-12)
    refuse(cost(best) <= 0, TOO_FAR)
    return {"Q": best, "T": cycle_time(model, best), "TCU": cost(best)}


def approximate(model: StockDependent, variants: Collection[str] = ()) -> dict[str, float]:
    """As `minimise`, but NaN where the method gives nothing."""
    check_names(variants, VARIANTS, "a variant of the formulas")
    try:
        return minimise(model, variants)
    except ValueError:
        return dict.fromkeys(COLUMNS, np.nan)


def cells(inputs: Inputs, source: str) -> dict[str, StockDependent]:
    """The model behind each row of a table. By eq. 23, the fuzzy decay enters through its centroid."""
    base = replace(inputs.model, decay=inputs.fuzzy_decay.centroid(), holding_basis=BASES[source])
    return {
        f"n={n:.12g} beta={beta:.12g}": replace(base, holding_power=n, stock_elasticity=beta)
        for n in inputs.holding_power_values
        for beta in inputs.stock_elasticity_values
    }


def _slips(row: str, source: str) -> list[str]:
    """The further slip that we conjecture for this row, if any."""
    n = float(row.split()[0].removeprefix("n="))
    return [slip for power, slip in RECONSTRUCTED.items() if power == n and source == "table1"]


def _rows(source: str, method: str, inputs: Inputs) -> Rows:
    """A table by one method, with a row for each n and β that the run asks for."""
    rows: dict[str, Mapping[str, Values] | str] = {}
    for row, model in cells(inputs, source).items():
        try:
            if method == "exact":
                best = _optimum(model)
                rows[row] = {"Q": best.quantity, "T": best.cycle, "TCU": best.cost}
            elif method == "literal":
                rows[row] = minimise(replace(model, demand=PRINTED_DEMAND))
            elif inputs.at_defaults:
                rows[row] = minimise(model, _slips(row, source))
            else:
                rows[row] = minimise(model)
        except ValueError as reason:
            rows[row] = str(reason)
    return rows


def _recipe(source: str, row: str) -> str:
    if slips := _slips(row, source):
        return f"reconstructed: the amended recipe, and {VARIANTS[slips[0]]}"
    if source == "table1":
        return "amended: D = 1.2, μ = 1, exponent r in C(Q), D(Q) = DC/θ"
    return "amended: D = 1.2, μ = 1"


def by_axes(frame: pd.DataFrame) -> pd.DataFrame:
    """A table indexed by the numbers n and β, in place of its row labels."""
    axes = frame.index.str.extract("n=(?P<n>.*) beta=(?P<beta>.*)").astype(float)
    return frame.set_axis(pd.MultiIndex.from_frame(axes))


def _as_printed(frame: pd.DataFrame) -> pd.DataFrame:
    """As printed: three rows for each n, and a column for each β."""
    rows: dict[tuple[float, str], dict[str, float]] = {}
    for (n, beta), values in by_axes(frame).iterrows():
        for name, value in values.items():
            rows.setdefault((n, name), {})[f"beta={beta:.12g}"] = value
    return pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(rows, names=["n", "value"]))


def _label(name: str) -> str:
    """A label such as "n=2 beta=0.1", as the paper would print it."""
    if "=" not in name:
        return name
    return name.replace("beta", "β").replace(" ", ", ").replace("=", " = ")


def _table(source: str, title: str, holding: str, elsewhere: str) -> Table:
    return Table(
        PRINTED,
        compute=AllRows(partial(_rows, source, "recipe")),
        literal=AllRows(partial(_rows, source, "literal")),
        exact=AllRows(partial(_rows, source, "exact")),
        recipe=partial(_recipe, source),
        elsewhere=elsewhere,
        title=title,
        caption=f"The best order in {holding}. The decay rate is the centroid of the fuzzy one.",
        note="By default D = 1.2 and μ = 1. We inferred both: the paper prints D = 2, and no μ.",
        layout=_as_printed,
        csv_layout=_as_printed,
    )


SOURCES = {
    "table1": _table(
        "table1",
        "Table I",
        "Model 1, where holding a unit until time t costs htⁿ",
        "amended: first order in θ, exponent r in C(Q), D(Q) = DC/θ",
    ),
    "table2": _table(
        "table2",
        "Table II",
        "Model 2, where holding q units costs hqⁿ per unit time",
        "as printed: first order in θ",
    ),
}

PAPER = Paper(
    name="mahata",
    notebook="02_mahata",
    citation="G. C. Mahata and A. Goswami, “Fuzzy EOQ Models for Deteriorating Items with Stock Dependent "
    "Demand & Non-Linear Holding Costs”.",
    subject="stock-dependent demand, non-linear holding cost, fuzzy decay",
    review="Model 2 does, to the first order in θ. Model 1 does not: the limits of eq. 8 are exchanged, "
    "and C(Q) has a wrong exponent (errata mahata-3 and mahata-4).\n"
    "At n = 2 and β = 0.5, the exchanged limits give an order that costs 0.118% more than the optimum. "
    "The exponent would matter far more, but Table I was not computed with it.",
    model=StockDependent,
    values={
        "demand": 1.2,
        "order_cost": 200,
        "holding_cost": 0.5,
        "decay": 0.03,
        "spoilage_cost": 10,
        "fresh_period": 1,
        "stock_elasticity": 0.5,
        "holding_power": 2,
        "holding_basis": "time",
        "stock_elasticity_values": [0.1, 0.3, 0.5, 0.7, 0.9],
        "holding_power_values": [2, 3, 4, 5, 6, 7, 8, 9, 10],
    },
    fuzzy={"decay": "0.02~0.03~0.045"},
    origins={"demand": "inferred: the paper prints 2", "fresh_period": "inferred: the paper gives none"},
    key={
        "n": "the power in the holding cost",
        "β": "the elasticity of demand, which is the power of the stock in it",
        "Q": "order quantity (units)",
        "T": "length of the cycle (time)",
        "TCU": "total cost (per unit time)",
    },
    labels=_label,
    sources=SOURCES,
    literal="the amended formulas and μ = 1, with the printed D = 2, since the printed formulas cannot be "
    "run as they stand",
    policies={"policy": "The exact optimum for one n and β, at the crisp θ. Costs are per unit time."},
    errata=stored_errata("mahata"),
)
