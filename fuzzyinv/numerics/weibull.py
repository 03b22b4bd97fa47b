"""The linear equation of a level that is lost at a Weibull rate: y′ + γβt^(β−1)·y = m·exp(bt)."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzyinv.numerics.chebyshev import Terms, follow
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.special import clustered_rule
from fuzzyinv.numerics.values import Array, Values


@dataclass(frozen=True)
class Weibull:
    """Decay at the rate `scale * shape * t**(shape - 1)`, beside a flow that grows as `exp(growth * t)`."""

    scale: float
    shape: float
    growth: float

    def rate(self, t: Array) -> Array:
        """The decay rate at time `t`."""
        return self.scale * self.shape * t ** (self.shape - 1)

    def hazard(self, start: float, length: Values) -> Values:
        """The integral of the rate, for `length` from `start` on."""
        if not start:
            return self.scale * length**self.shape
        return self.scale * start**self.shape * np.expm1(self.shape * np.log1p(length / start))

    def flow(self, start: float, length: float) -> Array:
        """Follow two solutions from `start`: an inflow of exp(bt) onto a level of 0, and 1 left alone.

        Rows: the level at the end, the area under it, and the amount lost. Any solution is a combination
        of the two columns.
        """
        if length <= 0:
            return np.array([[0.0, 1.0], [0.0, 0.0], [0.0, 0.0]])

        def equation(since: Array) -> Terms:
            inflow, decay = np.exp(self.growth * (start + since)), self.rate(start + since)
            kept = np.exp(-self.hazard(start, since))
            return Terms(decay, lambda y: (inflow, lambda: {"area": y, "lost": decay * y, "kept": kept}))

        curve, hazard = follow(equation, 0, length, scale=1e-30 * length), self.hazard(start, length)
        area, lost, kept = curve.totals().values()
        return np.array([[curve.level, np.exp(-hazard)], [area, kept], [lost, -np.expm1(-hazard)]])

    def lasts(self, start: float, level: float) -> float:
        """How long `level` feeds an outflow of exp(bt) from `start` on."""
        longest = level * math.exp(-self.growth * start)
        if longest <= 0:
            return 0.0
        nodes, weights = clustered_rule(48)

        def surplus(log_length: float) -> float:
            d = math.exp(log_length) * nodes
            exponent = self.growth * d + self.hazard(start, d)
            return log_length + math.log(weights @ np.exp(np.minimum(exponent, 600)) / longest)

        top = math.log(longest) + 1e-9
        bottom = top - 1
        while surplus(bottom) > 0:
            bottom -= 4
        return math.exp(root_between(surplus, bottom, top, xtol=1e-15))
