"""Constant demand, with a holding cost that grows with age."""

from functools import partial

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
        Q = self._decision("quantity", quantity)
        return self._policy_for(Q / self.demand, Q)

    def stock(self, t: Values, policy: Policy) -> Values:
        T = policy.quantity / self.demand
        return self.demand * (T - within_cycle(t, T))  # eq. 3.3

    def _solve(self, cycle: Values | None) -> Policy:
        """The policy with this cycle; by default, the one that meets the first-order condition (eq. 3.13)."""
        if cycle is None:
            lam, A, h = self.demand, self.order_cost, self.holding_slope
            cycle = np.cbrt(3 * A / (h * lam))
        return self._policy_for(cycle, self.demand * cycle)

    def _policy_for(self, T: Values, Q: Values) -> Policy:
        """The policy that orders Q every T (eq. 3.7)."""
        return self._policy(
            cycle=T,
            quantity=Q,
            ordering=np.divide(self.order_cost, T),
            holding=self.holding_slope * Q * T / 6,
            counts=partial(dict, peak_stock=Q, sold=Q),
        )
