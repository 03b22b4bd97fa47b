"""Demand that grows with the stock on display, a non-linear holding cost, and decay after a fresh period.

With a = 1 − β, the variable x = qᵃ falls along a line while stock is fresh and along an exponential
after that. So stock is known in closed form. So are the costs, but on the time basis and under strong decay,
where they need a quadrature. A cycle's cost is convex in its length, so the first-order condition has one
root, the global optimum.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.models.cycle_checks import FREE_STOCK, KEEPS_FALLING, within_cycle
from fuzzyinv.models.errors import NoOptimumError, refuse
from fuzzyinv.models.fields import declare, positive, price
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.roots import NOT_CONVERGED, in_blocks, rising_root, select
from fuzzyinv.numerics.special import clustered_rule, e1, l1, power_over_line
from fuzzyinv.numerics.values import Array, Values


class _StockTerms(NamedTuple):
    """The model in x, where q = xᵖ: x′ = −speed while stock is fresh, and x′ = −speed − kx after that.

    Per unit time, holding costs h·t^age·xᵐ, and spoilage c·xᵖ once decay has begun.
    """

    speed: Values
    k: Values
    fresh: Values
    p: Values
    m: Values
    age: Values
    h: Values
    c: Values


class StockDependent(ExactModel, built_in=True):
    """Demand is `demand * stock**stock_elasticity`; decay starts after `fresh_period` (Mahata & Goswami).

    On the `"stock"` basis, holding q costs h·qⁿ per unit time. On the `"time"` basis, a unit held for t
    costs h·tⁿ in all.

    Parameters
    ----------
    demand
        Units per unit time, at a stock of 1.
    order_cost
        Money per order, above 0.
    holding_cost, holding_power, holding_basis
        The h and the n above, with n at least 1; and "stock" or "time".
    decay
        The fraction of stock that spoils per unit time.
    spoilage_cost
        Money per unit spoiled.
    stock_elasticity
        The power of the stock to which demand is proportional, from 0 to below 1.
    fresh_period
        The time from an order's arrival until it starts to decay.

    Examples
    --------
    >>> best = StockDependent(demand=1.2, order_cost=200, holding_cost=0.5, stock_elasticity=0.5).solve()
    >>> round(best.quantity, 2), round(best.cost, 2)
    (50.61, 25.3)
    """

    demand: Values = positive("D", "units per unit time, at a stock of 1")
    order_cost: Values = positive("K", "per order", price=True)
    holding_cost: Values = price("h", "per unitⁿ and unit time, or per unit and unit timeⁿ")
    decay: Values = declare("θ", "per unit time", 0.0)
    spoilage_cost: Values = price("C", "per unit spoiled", 0.0)
    stock_elasticity: Values = declare("β", "no unit", below=1)
    holding_power: Values = declare("n", "no unit", 1.0, least=1)
    holding_basis: str = declare("", "what the power applies to", "stock", choices=("stock", "time"))
    fresh_period: Values = declare("μ", "time", 0.0)

    decisions = ("quantity",)
    vectorised = True
    unimodal = True
    results = ("cycle", "quantity", "cost", "ordering", "holding", "spoilage")

    @np.errstate(all="ignore")
    def evaluate(self, *, quantity: Values) -> Policy:
        """Evaluate an order quantity.

        Parameters
        ----------
        quantity
            The units ordered each cycle.

        Returns
        -------
        Policy
            With the cost per unit time, and its parts.
        """
        Q = self._decision("quantity", quantity)
        return self._policy_for(self._lasts(Q), Q)

    def stock(self, t: Values, policy: Policy) -> Values:
        T = self._lasts(policy.quantity)
        return self._stock(within_cycle(t, T), T)

    def _lasts(self, Q: Values) -> Values:
        a = 1 - self.stock_elasticity
        undecayed = Q**a / (a * self.demand)
        fresh = np.minimum(self.fresh_period, undecayed)
        return fresh + (undecayed - fresh) * l1(a * self.decay * (undecayed - fresh))

    def _stock(self, t: Values, T: Values) -> Values:
        a = 1 - self.stock_elasticity
        onset = np.clip(self.fresh_period, t, T)
        return (a * self.demand * (onset - t + (T - onset) * e1(a * self.decay * (T - onset)))) ** (1 / a)

    def _terms(self) -> _StockTerms:
        a = 1 - self.stock_elasticity
        power_of_time: Values = 1.0
        power_of_stock: Values = 1.0
        if self.holding_basis == "time":
            power_of_time = self.holding_power
        else:
            power_of_stock = self.holding_power
        return _StockTerms(
            speed=a * self.demand,
            k=a * self.decay,
            fresh=self.fresh_period,
            p=1 / a,
            m=power_of_stock / a,
            age=power_of_time - 1,
            h=self.holding_cost * power_of_time,
            c=self.spoilage_cost * self.decay,
        )

    def _policy_for(self, T: Values, Q: Values) -> Policy:
        holding, spoilage, _ = _costs(T, *self._terms())
        return self._policy(
            cycle=T,
            quantity=Q,
            ordering=self.order_cost / T,
            holding=holding / T,
            spoilage=spoilage / T,
            counts=partial(self._counts, T, Q),
        )

    def _counts(self, T: Values, Q: Values) -> dict[str, Values]:
        _, spoiled, _ = _costs(T, *self._terms()._replace(c=self.decay))  # their cost, at 1 a unit
        return {"peak_stock": Q, "sold": Q - spoiled, "spoiled": spoiled}

    def _solve(self, cycle: Values | None) -> Policy:
        T = self._best_cycle() if cycle is None else cycle
        Q = self._stock(0.0, T)
        refuse(Q < 1e-300, "the quantity for a cycle of {T:.6g}{at} is too small for a float", T=T)
        return self._policy_for(T, Q)

    def _best_cycle(self) -> Values:
        terms = self._terms()
        refuse((terms.h == 0) & (terms.c == 0), FREE_STOCK + KEEPS_FALLING, NoOptimumError)
        T, converged = rising_root(_excess, 1.0, self.order_cost, *terms, secant=True)
        refuse(~converged, NOT_CONVERGED)
        return T


def _excess(T: Values, K: Values, *terms: Values) -> tuple[Values, Values]:
    """ln((T·G′ − G)/K) for a cycle that costs K + G(T), and its slope if G were a power of T."""
    holding, spoilage, marginal = _costs(T, *terms)
    G = holding + spoilage
    return np.log((T * marginal - G) / K), T * marginal / G


def _costs(T: Values, *terms: Values) -> Array:
    """A cycle's holding cost, its spoilage cost, and the derivative of their sum by the cycle's length."""
    return in_blocks(_costs_of_block, 8192, T, *terms)


def _costs_of_block(T: Array, *columns: Values) -> Array:
    terms = _StockTerms(*columns)
    speed, k, m = terms.speed, terms.k, terms.m
    fresh = np.minimum(terms.fresh, T)
    span = T - fresh
    length = span * e1(k * span)  # how long the stock at the onset of decay would last if it kept

    spoiled, more_spoiled = _decaying(span, length, speed, k, terms.p)
    if np.any(terms.age):
        held, more_held = in_blocks(_by_quadrature, 256, span, speed, k, m, fresh, terms.age)
    else:
        while_fresh, more_while_fresh = _fresh(fresh, length, speed, k, m)
        held, more_held = _decaying(span, length, speed, k, m)
        held, more_held = held + while_fresh, more_held + more_while_fresh
    return np.array([terms.h * held, terms.c * spoiled, terms.h * more_held + terms.c * more_spoiled])


def _fresh(fresh: Array, length: Array, speed: Values, k: Values, m: Values) -> tuple[Values, Values]:
    """∫xᵐ dt over the fresh phase, and its derivative by the cycle's length."""
    onset = speed * length + 1e-200
    start = onset + speed * fresh
    log_fall = -np.log1p(speed * fresh / onset)  # ln(onset / start)
    top = start**m
    area = -top * start * np.expm1((m + 1) * log_fall) / ((m + 1) * speed)
    return area, -top * np.expm1(m * log_fall) * (1 + k * onset / speed)


def _decaying(span: Array, length: Array, speed: Values, k: Values, m: Values) -> tuple[Values, Values]:
    """∫xᵐ dt over a decaying phase that lasts for `span`, and its derivative by `span`: xᵐ at its start."""
    strong = k * span > 3  # beyond this, `power_over_line` is slow and may lose digits
    top = (speed * length) ** m
    area = np.asarray(top * length * power_over_line(m, np.where(strong, 0, k * length)))
    if strong.any():
        span, speed, k, m = select(strong, span, speed, k, m)
        area[strong] = _by_quadrature(span, speed, k, m, fresh=0.0, age=0.0)[0]
    return area, top


def _by_quadrature(span: Array, speed: Values, k: Values, m: Values, fresh: Values, age: Values) -> Array:
    """∫t^age·xᵐ dt over a whole cycle, and its derivative by the cycle's length."""
    sharpness = np.max(m * (1 + k * span) + age, initial=0)
    if not np.isfinite(sharpness):
        sharpness = 0
    count = min(8 * np.ceil(2.5 + np.sqrt(sharpness) / 2.2), 256)
    nodes, weights = clustered_rule(int(count))
    gone, to_go = nodes[:, None], nodes[::-1, None]  # shares of a phase: a row a node, a column an item
    k = k + 1e-100

    def integrals(x: Array, log_t: Array) -> tuple[Array, Array]:
        """The means of t^age·xᵐ and of t^age·xᵐ⁻¹. Most of the time goes here, so it works in place."""
        integrand = np.log(x)
        integrand *= m - 1
        log_t *= age
        integrand += log_t
        np.exp(integrand, out=integrand)
        over_x = weights @ integrand
        integrand *= x
        return weights @ integrand, over_x

    # Lengthening the cycle raises x at the rate speed + kx while it decays, and as at the onset before.
    x = np.expm1(k * span * to_go) * (speed / k) + 1e-200
    plain, over_x = integrals(x, np.log((fresh + 1e-300) + span * gone))
    area = span * plain
    more = span * m * (speed * over_x + k * plain)
    if np.any(fresh):
        onset = np.expm1(k * span) * (speed / k) + 1e-200
        plain, over_x = integrals(onset + speed * fresh * to_go, np.log(fresh + 1e-300) + np.log(gone))
        area += fresh * plain
        more += fresh * m * (speed + k * onset) * over_x
    return np.array([area, more])
