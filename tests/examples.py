"""One instance of each model, and the same models stated by their rates."""

import math
from bisect import bisect_right

from fuzzyinv import AgingCost, Perishable, Production, RateModel, Seasonal, StockDependent, TwoWarehouse

AGING = AgingCost(demand=500, order_cost=400, holding_slope=40)
STOCK = StockDependent(
    demand=1.2,
    order_cost=200,
    holding_cost=0.5,
    decay=0.03 + 0.005 / 3,
    spoilage_cost=10,
    stock_elasticity=0.5,
    holding_power=2,
    fresh_period=1,
)
SEASON = Seasonal(
    demand=1000, order_cost=200, holding_cost=0.4, decay=0.03, spoilage_cost=3, horizon=5, trend=150
)
WAREHOUSES = TwoWarehouse(
    demand=1000,
    order_cost=500,
    holding_cost=0.4,
    decay=0.07,
    spoilage_cost=0.5,
    capacity=600,
    rented_holding_cost=0.75,
    rented_decay=0.06,
    growth=0.1,
)
PRODUCTION = Production(
    demand=200,
    order_cost=100,
    holding_cost=0.1,
    decay=0.001,
    spoilage_cost=0.2,
    backlog_cost=0.5,
    rate_multiples=(1.9, 2.9),
    switch_times=(1,),
    growth=0.2,
    decay_shape=1.9,
)
PERISHABLE = Perishable(demand=1300, order_cost=8, holding_cost=0.225, decay=2, spoilage_cost=0.75)
MODELS = [AGING, STOCK, SEASON, WAREHOUSES, PRODUCTION, PERISHABLE]


class Ramp(RateModel):
    peak: float

    def demand_rate(self, t, stock):
        return self.peak * min(t, 1)

    def decay_rate(self, t):
        return 0.1 * t

    def holding_cost_rate(self, t, stock):
        return 0.5 * stock


def from_rates(demand, holding, decay=None, production=None, waiting=None, **costs):
    """A RateModel with these functions as its rates."""
    rates = {
        "demand_rate": demand,
        "holding_cost_rate": holding,
        "decay_rate": decay,
        "production_rate": production,
        "backlog_fraction": waiting,
    }
    return type("Stated", (RateModel,), {name: staticmethod(f) for name, f in rates.items() if f})(**costs)


def as_rates(m):
    """The differential equation of one of the closed-form models, as a RateModel."""
    costs = {
        name: getattr(m, name) for name in ("order_cost", "spoilage_cost", "backlog_cost") if hasattr(m, name)
    }
    if isinstance(m, AgingCost):
        return from_rates(lambda t, q: m.demand, lambda t, q: m.holding_slope * t * q, **costs)
    if isinstance(m, StockDependent):
        n, h = m.holding_power, m.holding_cost
        return from_rates(
            lambda t, q: m.demand * q**m.stock_elasticity,
            lambda t, q: h * n * t ** (n - 1) * q if m.holding_basis == "time" else h * q**n,
            lambda t: m.decay * (t > m.fresh_period),
            **costs,
        )
    if isinstance(m, Perishable):
        rates = (lambda t, q: m.demand, lambda t, q: m.holding_cost * q, lambda t: m.decay)
        return from_rates(*rates, lambda t, q: m.production_rate, **costs)

    def demand(t, q):
        return m.demand * math.exp(m.growth * t)

    return from_rates(
        demand,
        lambda t, q: m.holding_cost * q,
        lambda t: m.decay * m.decay_shape * t ** (m.decay_shape - 1),
        lambda t, q: demand(t, q) * m.rate_multiples[0 if q == 0 else bisect_right(m.switch_times, t)],
        **costs,
    )


def cost_of(result):
    """The cost of a policy, or the total cost of a schedule."""
    return getattr(result, result.COST)
