"""The stock equation of one phase as terms for `follow`, with the money and the units that flow in it."""

import numpy as np

from fuzzyinv.numerics.chebyshev import POINTS
from fuzzyinv.numerics.values import Array
from fuzzyinv.rates.phases import Phase, aging, trade
from fuzzyinv.rates.sampling import LEAST_STOCK, Flows, Rates

# The flows that are no part of a policy's cost. With their spaces, they cannot clash with a user's names.
ORDERED, SOLD, LOST = "units ordered", "units sold", "units lost"
SPOILED, GROWN = "units spoiled", "units grown"
BACKLOG, LOST_SALES = "cost of the backlog", "cost of lost sales"

NONE = np.zeros(POINTS)


class PhaseTerms:
    """What the terms with stock and without share, at the times `t`.

    The level that is followed is `sign` times the I of `phases.py`, for each unit of time that is covered.
    """

    stock: Array

    def __init__(self, rates: Rates, phase: Phase, sign: int, t: Array) -> None:
        self.rates, self.phase, self.sign, self.t = rates, phase, sign, t
        self.aging = aging(phase, rates.sample, t)

    def _trade_at(self, stock: Array) -> Array:
        """What trade adds to the level."""
        self.stock = stock
        self.trade = trade(self.phase, self.rates.sample, self.t, stock, self.rates.times.cycle)
        self.net = self.trade.net
        if self.sign > 0:
            return self.net
        return -self.net

    def _with_shared(self, money: Flows, units: Flows) -> Flows:
        """These flows and those of every phase, with the money as worth at the cycle's start."""
        rates, t = self.rates, self.t
        units[SOLD] = self.trade.sold
        if self.phase.produces:
            units[ORDERED] = self.trade.made
            money["purchasing"] = rates.model.unit_cost * self.trade.made
        if "revenue_rate" in rates.stated:
            money["revenue"] = rates.sample("revenue_rate", t, self.trade.sold)
        if "other_cost_rates" in rates.stated:
            money |= rates.other_costs(t, self.stock, self.trade.sold)
        if rates.interest:
            worth = rates.worth(t)
            for name, flow in money.items():
                money[name] = worth * flow
        return money | units


class StockedTerms(PhaseTerms):
    """The level is the stock to the `power`.

    If demand fades as stock^β, an empty shelf is a singular start; for stock^(1 − β) it is regular.
    """

    def __init__(self, rates: Rates, phase: Phase, sign: int, t: Array, power: float) -> None:
        super().__init__(rates, phase, sign, t)
        self.power = power
        self.loss = NONE + sign * power * self.aging.net

    def gain(self, level: Array) -> Array:
        """What trade adds to the level."""
        self.level = level
        if self.power == 1:
            return self._trade_at(np.maximum(level, LEAST_STOCK))
        stock = np.maximum(level, LEAST_STOCK**self.power) ** (1 / self.power)
        return self.power * stock ** (self.power - 1) * self._trade_at(stock)

    def flows(self) -> Flows:
        """Money and units per unit time."""
        rates = self.rates
        money = {"holding": rates.sample("holding_cost_rate", self.t, self.stock)}
        if self.level[self.level.argmin()] <= 0:  # demand has ceased, and nothing is held
            held = self.level > 0
            money["holding"] = held * money["holding"]
            self.stock = held * self.stock
        units = {}
        if "decay_rate" in rates.stated:
            units[SPOILED] = self.aging.decay * self.stock
            money["spoilage"] = rates.model.spoilage_cost * units[SPOILED]
        if "amelioration_rate" in rates.stated:
            units[GROWN] = self.aging.growth * self.stock
        return self._with_shared(money, units)


class BacklogTerms(PhaseTerms):
    """The level is a backlog. No rate reads it, so it is a plain integral."""

    loss = NONE

    def gain(self, level: Array) -> Array:
        """What trade adds to the level."""
        return self._trade_at(NONE)

    def flows(self) -> Flows:
        """Money and units per unit time.

        A unit is charged, as it joins the backlog, for the whole wait until the cycle ends. One that is
        made gets the rest of that back. So the cost needs no level.
        """
        model = self.rates.model
        wait = self.rates.annuity(self.rates.times.cycle - self.t)
        money = {BACKLOG: -model.backlog_cost * wait * self.net}
        units = {}
        if "backlog_fraction" in self.rates.stated:
            units[LOST] = self.trade.lost
            money[LOST_SALES] = model.lost_sale_cost * self.trade.lost
        return self._with_shared(money, units)
