"""The linear equation of a level that is lost at a Weibull rate: y′ + γβt^(β−1)·y = m·exp(bt)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from fuzzyinv.numerics.chebyshev import follow
from fuzzyinv.numerics.roots import root_between
from fuzzyinv.numerics.special import clustered_rule, e1
from fuzzyinv.numerics.values import Array, Values

MILD = 5  # up to this hazard an integrating factor keeps its digits, and beyond it the equation is stiff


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
        if self.shape == 1 and self.scale * length > MILD:
            return self._flow_at_constant_rate(start, length)
        near_singular = self.shape % 1 and start < length / 10
        if near_singular and self.hazard(0, start + length) <= MILD:
            return self._flow_by_quadrature(start, length)

        equation = partial(_Inflow, self, start)
        curve, hazard = follow(equation, 0, length, scale=1e-30 * length), self.hazard(start, length)
        area, lost, kept = curve.totals().values()
        return np.array([[curve.level, np.exp(-hazard)], [area, kept], [lost, -np.expm1(-hazard)]])

    def _flow_at_constant_rate(self, start: float, length: float) -> Array:
        """`flow` in closed form, for so long a time that the equation is stiff and most inflow is lost."""
        b, rate = self.growth, self.scale
        inflow = np.exp(b * start) * length * e1(b * length)
        level = np.exp(b * (start + length)) * length * e1(-(b + rate) * length)
        left = np.exp(-rate * length)
        lost = np.array([inflow - level, 1 - left])
        return np.array([[level, left], lost / rate, lost])

    def _flow_by_quadrature(self, start: float, length: float) -> Array:
        """`flow` near time 0, where a power of t is not smooth, and `follow` would need dozens of pieces.

        With H as the hazard, the level is exp(−H) times the integral of exp(bt + H). On the clock u, where
        the time since `start` is length·u⁴, that is smooth enough for one polynomial.
        """
        hazard = self.hazard(start, length)
        curve = follow(partial(_Quadrature, self, start, length), 0, 1, scale=1e-30 * length)
        area, lost, kept = curve.totals().values()
        left = np.exp(-hazard)
        return np.array([[left * curve.level, left], [area, kept], [lost, -np.expm1(-hazard)]])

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


class _Inflow:
    """The terms for `follow`, at some times `since` the `start`."""

    def __init__(self, decay: Weibull, start: float, since: Array) -> None:
        self.loss = decay.rate(start + since)
        self.inflow = np.exp(decay.growth * (start + since))
        self.kept = np.exp(-decay.hazard(start, since))

    def gain(self, level: Array) -> Array:
        self.level = level
        return self.inflow

    def flows(self) -> dict[str, Array]:
        return {"area": self.level, "lost": self.loss * self.level, "kept": self.kept}


class _Quadrature:
    """The terms for `_flow_by_quadrature`, at some times `u` of its clock."""

    def __init__(self, decay: Weibull, start: float, length: float, u: Array) -> None:
        since = length * u**4
        hazard = decay.hazard(start, since)
        self.loss = 0 * u
        self.pace = 4 * length * u**3
        self.kept = np.exp(-hazard)
        self.inflow = self.pace * np.exp(decay.growth * (start + since))
        self.gone = -np.expm1(hazard - decay.hazard(start, length))  # of a unit that comes in then

    def gain(self, integral: Array) -> Array:
        self.integral = integral
        return self.inflow / self.kept

    def flows(self) -> dict[str, Array]:
        kept = self.pace * self.kept
        return {"area": kept * self.integral, "lost": self.inflow * self.gone, "kept": kept}
