"""Where the units of a cycle, or of a horizon, come from, and where they go."""

import pandas as pd

from fuzzyinv.models.result import Result
from fuzzyinv.rates.cycles import PEAKS, UNITS
from fuzzyinv.rates.rate_model import RateModel


def stock_balance(model: RateModel, policy: Result) -> pd.Series:
    """Count the units of one cycle, or of a horizon. Those ordered and grown equal those sold and spoiled.

    Parameters
    ----------
    model
        A `RateModel`, or a `HorizonModel`.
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
    ...     demand_rate = "100"
    ...     holding_cost_rate = "stock"
    >>> model = Steady(order_cost=8, backlog_cost=3)
    >>> balance = stock_balance(model, model.evaluate(cycle=1, stockout=0.75))
    >>> print(balance[["sold", "peak_stock", "peak_backlog"]].round(6).tolist())
    [100.0, 75.0, 25.0]
    """
    if not isinstance(model, RateModel):
        raise ValueError(f"stock_balance counts the units of a RateModel, not of {type(model).__name__}")
    checked = model.evaluate(**model.decisions_of(policy))
    units = {name: checked.details[name] for name in (*UNITS, *PEAKS)}
    return pd.Series({"ordered": checked.summary()["quantity"], **units})
