"""An owned warehouse of fixed capacity and a rented one, under exponentially growing demand."""

from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.models.cycle_checks import FREE_STOCK, KEEPS_FALLING, within_cycle
from fuzzyinv.models.errors import NoOptimumError, refuse
from fuzzyinv.models.fields import Spec, declare, positive, price
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.roots import NOT_CONVERGED, in_blocks, rising_root, select
from fuzzyinv.numerics.special import e1, e3, l1
from fuzzyinv.numerics.values import Array, Values

_SCAN = np.array([0, *np.geomspace(1e-5, 1, 48)])[:, None]


class TwoWarehouse(ExactModel, built_in=True):
    """Fill the owned warehouse first and empty the rented one first (after Mandal).

    Demand is `demand * exp(growth * t)`, and restarts with each cycle.

    Parameters
    ----------
    demand
        Units per unit time, as a cycle starts.
    order_cost
        Money per order, above 0.
    holding_cost, rented_holding_cost
        Money per unit and unit time, in the owned and in the rented warehouse.
    decay, rented_decay
        The fraction of stock that spoils per unit time, in each.
    spoilage_cost
        Money per unit spoiled.
    capacity
        The units that the owned warehouse holds; may be inf.
    growth
        The relative growth of demand per unit time.
    rent
        Money for each cycle that uses the rented warehouse.

    Examples
    --------
    >>> best = TwoWarehouse(
    ...     demand=100, order_cost=800, holding_cost=1, capacity=200, rented_holding_cost=1.5
    ... ).solve()
    >>> round(best.quantity, 1), round(best.rented_quantity, 1)
    (346.4, 146.4)
    """

    demand: Values = positive("a", "units per unit time, as a cycle starts")
    order_cost: Values = positive("d_o", "per order", price=True)
    holding_cost: Values = price("h_o", "per unit and unit time, owned")
    decay: Values = declare("y", "per unit time, owned", 0.0)
    spoilage_cost: Values = price("d_c", "per unit spoiled", 0.0)
    capacity: Values = declare("W", "units, owned", infinite=True, limit=True)
    rented_holding_cost: Values = price("h_r", "per unit and unit time, rented")
    rented_decay: Values = declare("x", "per unit time, rented", 0.0)
    growth: Values = declare("λ", "per unit time", 0.0)
    rent: Values = price("F", "per cycle that rents", 0.0)

    decisions = ("cycle",)
    vectorised = True
    results = (
        "cycle",
        "quantity",
        "rented_until",
        "rented_quantity",
        "cost",
        "ordering",
        "holding",
        "spoilage",
        "rent",
    )

    @np.errstate(all="ignore")
    def evaluate(self, *, cycle: Values) -> Policy:
        """Evaluate a cycle. It rents only if its order exceeds the capacity.

        Parameters
        ----------
        cycle
            The time between orders.

        Returns
        -------
        Policy
            With the cost per unit time, and its parts.
        """
        T = self._decision("cycle", cycle)
        a, lam, x, y = self.demand, self.growth, self.rented_decay, self.decay
        t1, u, stored = _split(T, self.capacity / a, lam + y)
        rented, own = stock_areas(t1, u, stored, lam, x, y)
        sold = a * T * e1(lam * T)
        spoiled = a * (x * rented + y * own)
        quantity = sold + spoiled
        return self._policy(
            cycle=T,
            quantity=quantity,
            rented_until=t1,
            rented_quantity=a * t1 * e1((lam + x) * t1),
            ordering=self.order_cost / T,
            holding=a * (self.rented_holding_cost * rented + self.holding_cost * own) / T,
            spoilage=self.spoilage_cost * spoiled / T,
            rent=np.where(t1 > 0, self.rent, 0) / T,
            counts=partial(dict, peak_stock=quantity, sold=sold, spoiled=spoiled),
        )

    @np.errstate(all="ignore")
    def stock(self, t: Values, policy: Policy, warehouse: str | None = None) -> Values:
        """The stock over time.

        Parameters
        ----------
        t
            A time from the first order, or an array of times.
        policy
            A result of this model's `solve` or `evaluate`.
        warehouse
            "own" or "rented"; by default, both together.

        Returns
        -------
        float or array
            The units on hand at `t`.
        """
        a, lam, x, y, T = self.demand, self.growth, self.rented_decay, self.decay, policy.cycle
        t = within_cycle(t, T)
        t1, _, stored = _split(T, self.capacity / a, lam + y)
        left = np.maximum(t1 - t, 0)
        drawn = np.exp(lam * t) * (T - t) * e1((lam + y) * (T - t))
        stocks = {
            "own": a * np.where(t <= t1, stored * np.exp(-y * t), drawn)[()],
            "rented": a * np.exp(lam * t) * left * e1((lam + x) * left),
        }
        if warehouse is None:
            return stocks["own"] + stocks["rented"]
        return stocks[Spec(choices=tuple(stocks)).check("warehouse", warehouse)]

    def _solve(self, cycle: Values | None) -> Policy:
        if cycle is None:
            cycle = self._best_cycle()
        return self.evaluate(cycle=cycle)

    def _best_cycle(self) -> Values:
        a, lam, x, y, W = self.demand, self.growth, self.rented_decay, self.decay, self.capacity
        cr = self.rented_holding_cost + self.spoilage_cost * x
        co = self.holding_cost + self.spoilage_cost * y
        refuse((co == 0) & (np.isinf(W) | (cr == 0)), FREE_STOCK + KEEPS_FALLING, NoOptimumError)
        terms = _CycleTerms(self.order_cost / a, W / a, lam, x, y, cr, co)
        T, cost, converged = in_blocks(_best_of_block, 1024, self.rent / a, *terms)
        refuse(converged == 0, NOT_CONVERGED)
        # With free rented storage, a very long cycle pays only for the owned stock, if that keeps.
        limit = np.where(y == 0, co * W, 0)
        message = (
            f"rented storage costs nothing per unit{{at}} (rented_holding_cost is 0), so {KEEPS_FALLING}"
        )
        refuse((cr == 0) & np.isfinite(W) & (a * cost > limit), message, NoOptimumError)
        return T


def stock_areas(
    t1: Values, u: Values, stored: Values, lam: Values, x: Values, y: Values
) -> tuple[Values, Values]:
    """The areas under the rented and the owned stock curve per unit of a (eqs. 3.10 and 3.11).

    The owned warehouse starts with `stored`, waits until `t1`, and then meets demand for `u`.
    """
    own = stored * t1 * e1(-y * t1) + np.exp(lam * t1) * u * u * e3(lam * u, y * u)
    return t1 * t1 * e3(lam * t1, x * t1), own


def _full_cycle(W: Values, k: Values) -> Array:
    """The cycle whose order just fills the owned warehouse."""
    return np.where(np.isinf(W), np.inf, W * l1(k * W))


def _split(T: Values, W: Values, k: Values) -> tuple[Values, Values, Values]:
    """How long the rented and then the owned warehouse meet demand, and the stock put in the owned one."""
    full = _full_cycle(W, k)
    beyond = T - full
    excess = np.exp(k * full) * beyond * e1(k * beyond)
    t1 = np.where(beyond > 1e-13 * T, excess * l1(k * excess), 0.0)
    # Where the owned phase is short, T − t1 would cancel: find that phase first.
    left = W * np.exp(-k * T)
    u = left * l1(-k * left)
    short = (k * left < 0.5) & (u < T / 2)
    return np.where(short, T - u, t1), np.where(short, u, T - t1), np.minimum(W, T * e1(k * T))


class _CycleTerms(NamedTuple):
    """What a cycle's cost depends on, with money and stock per unit of a."""

    K: Values  # the fixed cost of a cycle
    W: Values  # the owned capacity
    lam: Values  # the growth of demand
    x: Values  # decay, rented
    y: Values  # decay, owned
    cr: Values  # holding and spoilage per unit and unit time, rented
    co: Values  # the same, owned


def _cycle_cost(T: Values, terms: _CycleTerms) -> tuple[Values, Values]:
    """A cycle's cost per unit of a, and its derivative by T."""
    K, W, lam, x, y, cr, co = terms
    t1, u, stored = _split(T, W, lam + y)
    rented, own = stock_areas(t1, u, stored, lam, x, y)
    last_unit = cr * t1 * e1(x * t1) * np.exp(y * u) + co * u * e1(y * u)  # the cost of keeping it until T
    return K + cr * rented + co * own, np.exp(lam * T) * last_unit


def _mean_cost(T: Array, terms: _CycleTerms) -> Array:
    return _cycle_cost(T, terms)[0] / T


def _excess(T: Array, *terms: Values) -> tuple[Array, float]:
    """The logarithm of marginal over mean cost, which rises through 0 at a local minimum."""
    cost, marginal = _cycle_cost(T, _CycleTerms(*terms))
    return np.log(T * marginal / cost), 1.0


def _best_of_block(rent: Array, *columns: Values) -> Array:
    """Three rows: the best cycle, its cost, and whether every search for it converged.

    The best is the cheapest of owning only and of each local minimum that rents.
    """
    rent, *arrays = np.broadcast_arrays(rent, *columns)
    terms = _CycleTerms(*arrays)
    T, converged = _owning_only(terms)
    cost = _mean_cost(T, terms)

    may_rent = np.flatnonzero(np.isfinite(terms.W) & (terms.cr > 0))
    with_rent = terms._replace(K=terms.K + rent)
    among, low, high = _bracket_minima(_CycleTerms(*select(may_rent, *with_rent)))
    item = may_rent[among]  # an item appears once for each of its minima
    renting = _CycleTerms(*select(item, *with_rent))
    minima, found = rising_root(_excess, (low + high) / 2, *renting, low=low, high=high, secant=True)
    converged[item[~found]] = False

    costs = _mean_cost(minima, renting)
    np.fmin.at(cost, item, costs)
    cheapest = costs == cost[item]
    T[item[cheapest]] = minima[cheapest]
    return np.array([T, cost, converged])


def _one_warehouse(K: Values, lam: Values, decay: Values, c: Values) -> tuple[Array, Array]:
    """The best cycle for one warehouse of any size, and whether the search converged."""
    plain = np.sqrt(2 * K / c)
    guess = plain * l1((lam + decay) * plain)
    terms = _CycleTerms(K=K, W=np.inf, lam=lam, x=0.0, y=decay, cr=0.0, co=c)
    return rising_root(_excess, guess, *terms, secant=True)


def _owning_only(terms: _CycleTerms) -> tuple[Array, Array]:
    """The best cycle that does not rent, and whether the search converged."""
    K, W, lam, _, y, _, co = terms
    free = co == 0  # then it is best to fill the warehouse, and the search is given a stand-in cost
    unlimited, converged = _one_warehouse(K, lam, y, np.where(free, K, co))
    full = _full_cycle(W, lam + y)
    return np.where(free, full, np.minimum(unlimited, full)), converged | free


def _bracket_minima(terms: _CycleTerms) -> tuple[Array, Array, Array]:
    """Scan the cycles that rent. For each local minimum: its item, and a cycle on either side of it."""
    K, W, lam, x, y, cr, co = terms
    full = _full_cycle(W, lam + y)

    # The scan can end `span` beyond the full warehouse once rented stock alone outweighs a known cost.
    span, converged = _one_warehouse(K, lam, np.maximum(x, y), np.maximum(cr, co))
    span = np.where(converged, span, 1.0)  # any start will do, as the span is doubled until it is enough
    known = _mean_cost(span, terms)
    while True:
        rented_alone = cr * span**2 * e3(lam * span, x * span) / (full + span)
        too_short = rented_alone < known
        if not too_short.any():
            break
        span = np.where(too_short, 2 * span, span)

    cycles = full + span * _SCAN
    falling = _excess(cycles, *terms)[0] < 0
    step, item = np.nonzero(falling[:-1] & ~falling[1:])
    return item, cycles[step, item], cycles[step + 1, item]
