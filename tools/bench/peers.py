"""Each race gives our time, the peer's time, and the relative gap between the answers."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import skfuzzy
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from stockpyl.eoq import economic_order_quantity
from stockpyl.wagner_whitin import wagner_whitin

from fuzzyinv import Perishable, StockDependent, Trapezoid, plan_orders
from tools.bench.work import (
    CLASSICAL,
    DECAYING,
    ITEMS,
    STOCK_DEPENDENT,
    Race,
    draw,
    gap,
    python,
    series,
    timed,
    write_items,
)


def _against_loop(kind: Any, ranges: Any, one: Any, sample: int, repeats: int) -> Race:
    items = draw(ranges)
    rows = np.column_stack(list(items.values()))[:sample].tolist()
    ours, policy = timed(lambda: kind(**items).solve(), repeats)
    theirs, costs = timed(lambda: [one(*row) for row in rows])
    return Race(ours, theirs * ITEMS / sample, gap(policy.cost[:sample], costs, 1e-8))


def stock_dependent(basis: str) -> Race:
    """The peer knows the stock curve in closed form, as we do."""

    def one(D: float, K: float, h: float, theta: float, C: float, beta: float, n: float, mu: float) -> float:
        a = 1 - beta

        def rate(t: float, T: float, spoiling: float) -> float:
            onset = min(max(mu, t), T)
            q = (a * D * (onset - t) + D / theta * math.expm1(a * theta * (T - onset))) ** (1 / a)
            return (h * q**n if basis == "stock" else h * n * t ** (n - 1) * q) + spoiling * q

        def cost(T: float) -> float:
            onset = min(mu, T)
            return (K + quad(rate, 0, onset, (T, 0))[0] + quad(rate, onset, T, (T, C * theta))[0]) / T

        return minimize_scalar(cost, bounds=(0.01, 30)).fun

    return _against_loop(partial(StockDependent, holding_basis=basis), STOCK_DEPENDENT, one, 200, 5)


def perishable() -> Race:
    """The peer minimises the closed-form cost."""

    def one(D: float, K: float, h: float, theta: float, C: float) -> float:
        scale = (h + theta * C) * D / theta**2
        return minimize_scalar(
            lambda T: (K + scale * (math.expm1(theta * T) - theta * T)) / T,
            bounds=(1e-3, 5),
            options={"xatol": 1e-7},
        ).fun

    return _against_loop(Perishable, DECAYING, one, 2000, 15)


def classical() -> Race:
    """The peer's formula, on plain floats."""
    return _against_loop(
        Perishable, CLASSICAL, lambda D, K, h: economic_order_quantity(K, h, D)[1], ITEMS, 50
    )


def plan() -> Race:
    """No decay, as the peer has none."""
    demand = series(500)
    ours, schedule = timed(lambda: plan_orders(demand, order_cost=500, holding_cost=2), 30)
    theirs, found = timed(lambda: wagner_whitin(500, 2, 500, demand), 1)
    return Race(ours, theirs, gap(schedule.total_cost, found[1], 1e-12))


def centroid() -> Race:
    """Ours must match the polynomial integral to 1e-10. The peer uses its faster, α-cut arithmetic."""
    vertices = K, D, h = (200, 380, 420, 700), (300, 480, 520, 900), (0.5, 0.9, 1.1, 2)

    def peer() -> float:
        grids = [np.linspace(v[0], v[3], 101) for v in vertices]
        (x, k), (y, d), (z, c) = (
            (grid, skfuzzy.trapmf(grid, v)) for grid, v in zip(grids, vertices, strict=True)
        )
        product, membership = skfuzzy.dsw_mult(x, k, y, d, 101)
        return skfuzzy.defuzz(*skfuzzy.dsw_add(product / 300, membership, 150 * z, c, 101), "centroid")

    def side(end: int, core: int) -> Polynomial:
        k, d, c = (Polynomial([v[end], v[core] - v[end]]) for v in vertices)
        return k * d / 300 + 150 * c

    ours, found = timed(lambda: (Trapezoid(*K) * Trapezoid(*D) / 300 + 150 * Trapezoid(*h)).centroid(), 200)
    low, high = side(0, 1), side(3, 2)
    gap(found, (high**2 - low**2).integ()(1) / 2 / (high - low).integ()(1), 1e-10)
    theirs, rough = timed(peer, 10)
    return Race(ours, theirs, gap(found, rough, 2e-2))


COPY = """
import sys
import numpy as np
import pandas as pd
items = pd.read_csv(sys.argv[1])
items.assign(**np.load(sys.argv[2]), error="").to_csv(sys.argv[3], index=False)
"""


def command(folder: Path) -> Race:
    """The peer solves nothing: it reads the items, attaches our results from a binary file, and writes."""
    items, results, solved, copied = (folder / name for name in ("i.csv", "r.npz", "s.csv", "c.csv"))
    write_items(items, ITEMS)
    ours, _ = timed(lambda: python("-m", "fuzzyinv", "solve", items, "--output", solved), 5)
    columns = pd.read_csv(solved).loc[:, "optimal_cycle":"shortage"]
    np.savez(results, **columns)
    theirs, _ = timed(lambda: python("-c", COPY, items, results, copied), 5)
    expected = Perishable(**pd.read_csv(items, index_col="item")).solve().cost
    return Race(ours, theirs, gap(columns["optimal_cost"], expected, 1e-10))
