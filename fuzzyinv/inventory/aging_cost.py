"""Constant demand, with a holding cost that grows with age."""

import numpy as np

from fuzzyinv.inventory.exact import ExactModel
from fuzzyinv.models.cycle_checks import within_cycle
from fuzzyinv.models.fields import positive
from fuzzyinv.models.policy import Policy
from fuzzyinv.numerics.values import Values


class AgingCost(ExactModel, built_in=True):
    """Constant demand; a unit held for t costs `holding_slope * t` per unit time (Misra & Mishra).

    Parameters
    ----------
    demand
        Units per unit time.
    order_cost
        Money per order, above 0.
    holding_slope
        Money per unit and unit time squared, above 0.

    Examples
    --------
    >>> AgingCost(demand=500, order_cost=400, holding_slope=40).solve()
    Policy(cycle=0.391487, quantity=195.743, cost=1532.62)
    """

    demand: Values = positive("λ", "units per unit time")
    order_cost: Values = positive("A", "per order", price=True)
    holding_slope: Values = positive("h", "per unit and unit time squared", price=True)

    decisions = ("quantity",)
    vectorised = True
    unimodal = True
    results = ("cycle", "quantity", "cost", "ordering", "holding")

    @np.errstate(all="ignore")
    def evaluate(self, *, quantity: Values) -> Policy:
        """Evaluate an order quantity (eq. 3.7).

        Parameters
        ----------
        quantity
            The units ordered each cycle.

        Returns
        -------
        Policy
            With the cost per unit time, and its parts.
        """
        return self._policy_for(self._decision("quantity", quantity) / self.demand, quantity)

    def stock(self, t: Values, policy: Policy) -> Values:
        T = policy.quantity / self.demand
        return self.demand * (T - within_cycle(t, T))  # eq. 3.3

    def _policy_for(self, T: Values, Q: Values) -> Policy:
        A, h, Q = self.order_cost, self.holding_slope, np.asarray(Q, dtype=float)
        return self._policy(cycle=T, quantity=Q, ordering=A / T, holding=h * Q * T / 6)

    def _solve(self, cycle: Values | None) -> Policy:
        """Solve the first-order condition (eq. 3.13)."""
        T = np.cbrt(3 * self.order_cost / (self.holding_slope * self.demand)) if cycle is None else cycle
        return self._policy_for(T, self.demand * T)
