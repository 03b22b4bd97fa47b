"""Where the units of one cycle come from, and where they go."""

import numpy as np
import pandas as pd

from fuzzyinv.models.policy import Policy
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.flows import Flows, Rates
from fuzzyinv.rates.rate_model import RateModel

MOMENTS = 2001  # with growth, a peak need not be where production stops; so many find it to six digits


class UnitFlows(Rates):
    """Rates that count units in place of money."""

    def money(self, t: Array, stock: Array, sales: Array, **usual: Array) -> Flows:
        """Units per unit time, by where they go."""
        decay, net = self.shrinkage(t) if stock.any() else (stock, stock)
        lost = self.sample("demand_rate", t, stock) - sales
        return {"grown": (decay - net) * stock, "sold": sales, "spoiled": decay * stock, "lost": lost}


def stock_balance(model: RateModel, policy: Policy) -> pd.Series:
    """Count the units of one cycle. What is ordered and grown equals what is sold and spoiled.

    Parameters
    ----------
    model
        A `RateModel`, or a `HorizonModel` with no horizon.
    policy
        A result of its `solve` or `evaluate`.

    Returns
    -------
    pandas.Series
        The units `ordered` (or made), `grown`, `sold` (at once or from the backlog) and `spoiled`; the sales
        `lost`; and the `peak_stock` and the `peak_backlog`.

    Examples
    --------
    >>> class Steady(RateModel):
    ...     def demand_rate(self, t, stock):
    ...         return 100
    ...
    ...     def holding_cost_rate(self, t, stock):
    ...         return stock
    >>> model = Steady(order_cost=8, backlog_cost=3)
    >>> balance = stock_balance(model, model.evaluate(cycle=1, stockout=0.75))
    >>> print(balance[["sold", "peak_stock", "peak_backlog"]].round(6).tolist())
    [100.0, 75.0, 25.0]
    """
    if not (isinstance(model, RateModel) and "cycle" in model.decisions):
        raise ValueError("stock_balance counts the repeating cycle of a RateModel, which has no horizon")
    decisions = model.decisions_of(policy)
    checked = model.evaluate(**decisions)
    s, T = checked.stockout, checked.cycle
    _, cycles = Evaluator(model).prepared({name: decisions[name] for name in model.chosen_fields})
    cycles.rates_class, cycles.has_order_costs = UnitFlows, False
    totals = cycles.totals(0.0, s, T)
    levels = cycles.stock(0.0, s, T, np.append(np.linspace(0, T, MOMENTS), checked.moments()))
    flows = {name: totals[name] for name in ("grown", "sold", "spoiled", "lost")}
    peaks = {"peak_stock": levels.max(), "peak_backlog": abs(levels.min())}
    return pd.Series({"ordered": totals["quantity"], **flows, **peaks})
