"""Seeded problems of each kind, whose optima a release recorded. Never edit one: the record would not fit."""

import random
from dataclasses import dataclass
from math import ceil, exp, inf, sqrt

from fuzzyinv import Choose, FuzzyModel, HorizonModel, Perishable, Production, RateModel, formula

ANY = Choose(0, inf)


def price_break(T, K, D, h, least, rebate):
    return K / T + h * D * T / 2 + D * (10 - rebate * (D * T >= least))


def truck_loads(Q, K, D, h, load, freight):
    return (K + freight * ceil(Q / load)) * D / Q + h * Q / 2


def pricing(T, p, K, D, h):
    demand = D * exp(-p / 15)
    return {"profit": (p - 5) * demand - K / T - h * demand * T / 2}


def shelf(Q, B, K, D, h, room):
    return {"cost": K * D / Q + h * (Q - B) ** 2 / (2 * Q) + 4 * B**2 / Q, "constraints": [room - Q + B]}


def shipments(Q, n, K, D, h):
    return (K + 900 / n) * D / Q + h * Q / 2 * (1 + 0.4 * (n - 1))


@dataclass(frozen=True, kw_only=True)
class Rates:
    D: float
    h: float
    theta: float
    trend: float = 0
    display: float = 0
    fresh: float = 0
    shape: float = 1
    impatience: float = 0
    credit: float = inf
    least: float = inf

    def demand_rate(self, t, stock):
        return self.D * (1 + self.trend * (getattr(self, "start", 0) + t)) + self.display * stock

    def decay_rate(self, t):
        return self.theta * self.shape * t ** (self.shape - 1) if t > self.fresh else 0

    def holding_cost_rate(self, t, stock):
        return self.h * stock * (1.5 if t > self.credit else 1)

    def backlog_fraction(self, wait):
        return 1 / (1 + self.impatience * wait)


@dataclass(frozen=True, kw_only=True)
class Cycle(Rates, RateModel):
    pass


@dataclass(frozen=True, kw_only=True)
class Season(Rates, HorizonModel):
    pass


class Discounted(Cycle):
    def other_order_costs(self, quantity):
        return {"discount": -0.1 * quantity * (quantity >= self.least)}


class DiscountedSeason(Season):
    other_order_costs = Discounted.other_order_costs


class Made(Cycle):
    def production_rate(self, t, stock):
        return 3 * self.D


class Switching(Cycle):
    def holding_cost_rate(self, t, stock):
        return self.h * (stock + max(stock - self.least, 0))


@dataclass(frozen=True, kw_only=True)
class Seller(Cycle):
    price: float

    def demand_rate(self, t, stock):
        return self.D * exp(-self.price / 15)

    def revenue_rate(self, t, sales):
        return self.price * sales


def problems(seed):
    """By name, a function that solves one problem."""
    draw = random.Random(seed).uniform
    K, D, h, theta = draw(40, 200), draw(100, 900), draw(0.5, 3), draw(0.02, 0.4)
    lot = sqrt(2 * K * D / h)
    plain = {"K": K, "D": D, "h": h}
    rates = {"order_cost": K, "D": D, "h": h, "theta": theta, "spoilage_cost": 4}
    short = {"backlog_cost": draw(3, 9), "lost_sale_cost": 5, "impatience": draw(0.2, 1)}
    season = {"horizon": 4.5 * lot / D, "trend": draw(0.1, 0.6), "discount_rate": 0.08}
    closed = {"demand": D, "order_cost": K, "holding_cost": h, "decay": theta, "spoilage_cost": 4}
    models = {
        "price break": formula(price_break, T=ANY, least=lot * draw(1.1, 2), rebate=0.1, **plain),
        "truck loads": formula(truck_loads, Q=ANY, load=lot * draw(0.3, 0.9), freight=60, **plain),
        "pricing": formula(pricing, T=ANY, p=Choose(5, 60), **plain),
        "shelf": formula(shelf, Q=ANY, B=ANY, room=lot * draw(0.4, 0.8), **plain),
        "shipments": formula(shipments, Q=ANY, n=Choose(range(1, 30)), **plain),
        "trend": Cycle(trend=draw(0.1, 1), display=0.1, **rates),
        "shortage": Cycle(**rates, **short),
        "fresh period and credit": Cycle(fresh=0.3 * lot / D, credit=0.6 * lot / D, **rates, **short),
        "weibull": Cycle(shape=draw(0.4, 0.9), **rates),
        "discount": Discounted(least=lot * draw(1, 1.4), **rates),
        "production": Made(**rates, **short),
        "stock level": Switching(least=lot / 3, **rates),
        "seller": Seller(price=Choose(5, 60), unit_cost=5, **rates),
        "present value": Season(discount_rate=0.1, unit_cost=3, **rates, **short),
        "season": Season(**season, **rates),
        "short season": Season(**season, **rates, **short),
        "equal cycles": Season(equal_cycles=True, **season, **rates, **short),
    }
    if seed == 0:  # it takes seconds
        models["season with a discount"] = DiscountedSeason(least=1.3 * lot, **season, **rates)
    demand, decay = f"{0.8 * D}~{D}~{1.3 * D}", f"{theta / 2}~{theta}~{2 * theta}"
    fuzzy = {
        "perishable": FuzzyModel(Perishable(backlog_cost=5, **closed), demand=demand, decay=decay),
        "plant": FuzzyModel(Production(backlog_cost=5, rate_multiples=(2,), **closed), decay=decay),
        "pricing": FuzzyModel(models["pricing"], D=demand),
        "shelf": FuzzyModel(models["shelf"], D=demand, room=f"{0.3 * lot}~{0.5 * lot}~{0.6 * lot}"),
        "shipments": FuzzyModel(models["shipments"], D=demand),
        "shortage": FuzzyModel(models["shortage"], D=demand, theta=decay),
    }
    solvers = {name: model.solve for name, model in models.items()}
    solvers |= {f"fuzzy {name}": model.solve for name, model in fuzzy.items()}
    solvers["fuzzy trend by vertices"] = lambda: FuzzyModel(models["trend"], D=demand, theta=decay).solve(
        "signed_distance", arithmetic="vertices"
    )
    if seed == 1:  # it takes seconds
        solvers["fuzzy season"] = lambda: FuzzyModel(models["season"], theta=decay).solve("centroid")
    return solvers
