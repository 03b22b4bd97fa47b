"""Models as users state them: by a formula, by their rates, and over a horizon."""

from math import exp, inf

from fuzzyinv import Choose, HorizonModel, Model, Policy, RateModel, formula, positive


def yang(T, theta, A=50, beta=25, c=10, h=8, h0=13, alpha=2):
    H, D = h + c * theta + h0 * (1 - theta) ** alpha, 100 - beta * theta
    return {"cost": A / T + H * D * T / 2, "Q": D * T}


def yang_exactly(T, theta, A=50, beta=25, c=10, h=8, h0=13, alpha=2, D0=100):
    """Eq. 8 as printed, which loses all its digits as theta nears 0."""
    H, D = h + c * theta + h0 * (1 - theta) ** alpha, D0 - beta * theta
    return A / T + H * D * ((exp(theta * T) - 1) / theta - T) / (theta * T)


def shipping(Q, mode, D=1000, K=50):
    freight, transit = {"sea": (400, 0.1), "air": (90, 0.9)}[mode]
    return {"profit": 5 * D - (K + freight) * D / Q - Q - transit * D, "constraints": [900 - Q]}


class Lots(Model):
    demand: float = positive("D", "units per unit time")
    order_cost: float = 8

    def evaluate(self, *, lot):
        return Policy(ordering=self.order_cost * self.demand / lot, parts={"space": lot / 2})


class Grocer(RateModel):
    price: float
    cooling: float

    def demand_rate(self, t, stock):
        return 200 - 4 * self.price

    def decay_rate(self, t):
        return 0.4 * exp(-0.02 * self.cooling)

    def holding_cost_rate(self, t, stock):
        return stock

    def backlog_fraction(self, wait):
        return 1 / (1 + 0.5 * wait)

    def revenue_rate(self, t, sales):
        return self.price * sales

    def other_cost_rates(self, t, stock, sales):
        return {"energy": self.cooling}


class Growing(RateModel):
    a: float = 100
    b: float = 0.1
    theta: float = 0.01
    h: float = 5

    def demand_rate(self, t, stock):
        return self.a * (1 + self.b * t)

    def decay_rate(self, t):
        return self.theta

    def holding_cost_rate(self, t, stock):
        return self.h * stock


class Summer(HorizonModel):
    growth: float = 0.3

    def demand_rate(self, t, stock):
        return 100 * exp(self.growth * (self.start + t))

    def decay_rate(self, t):
        return 0.1

    def holding_cost_rate(self, t, stock):
        return 2 * stock

    def backlog_fraction(self, wait):
        return exp(-0.5 * wait)


YANG = formula(yang, T=Choose(0, inf), theta=Choose(0, 1), alpha=3)
SHIPPING = formula(shipping, Q=Choose(0, inf), mode=Choose(["sea", "air"]))
GROCER = Grocer(
    price=Choose(20, 50),
    cooling=Choose(0, 500),
    order_cost=250,
    unit_cost=20,
    backlog_cost=5,
    lost_sale_cost=2,
)
GROWING = Growing(order_cost=200, spoilage_cost=20, backlog_cost=15)
SUMMER = Summer(order_cost=150, unit_cost=5, backlog_cost=6, lost_sale_cost=12, discount_rate=0.08, horizon=4)
