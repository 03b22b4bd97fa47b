"""Coordinates of order 1 around a point, so that nobody need scale a decision."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.optimize.newton import Function, Slopes, differences
from fuzzyinv.numerics.optimize.objective import Objective, Point, moved
from fuzzyinv.numerics.values import Array

LINEAR = 0.03  # below this share of a number its scale is linear, so that a descent can reach 0
ON_END = 1e-10  # a coordinate this near an end is on it; SLSQP stops just short of a bound


class Scale(NamedTuple):
    """A coordinate u of order 1 for a number x = origin + unit·sinh(u) between `low` and `high`.

    It is linear within `unit` of the origin, and logarithmic beyond.
    """

    low: float
    high: float
    origin: float
    unit: float

    def to_u(self, x: float) -> float:
        """The coordinate of the number `x`."""
        return math.asinh((x - self.origin) / self.unit)

    def to_x(self, u: float) -> float:
        """The number whose coordinate is `u`, within the range."""
        x = self.origin + self.unit * math.sinh(u)
        margin = ON_END * math.hypot(x - self.origin, self.unit)
        if x <= self.low + margin:
            return self.low
        if x >= self.high - margin:
            return self.high
        return x


def scale_at(objective: Objective, x: Point, axis: int) -> Scale:
    """The scale of one axis that suits the neighbourhood of `x`."""
    low, high = objective.axes[axis].ends
    size = abs(x[axis])
    farthest = max(objective.farthest, size)
    if low == -math.inf:
        low = -farthest
    if high == math.inf:
        high = max(farthest, 2 * low)
    width = high - low
    if low < 0 < high:
        return Scale(low, high, origin=0.0, unit=max(size, min(width / 10, 1)))
    if width < size:  # a narrow range, such as 1000 to 1001
        return Scale(low, high, origin=x[axis], unit=width)
    return Scale(low, high, origin=0.0, unit=LINEAR * (size or min(width, 1)))


def stepped(objective: Objective, x: Point, axis: int, step: float) -> Point:
    """`x`, moved along one axis by `step` in its scaled coordinate."""
    scale = scale_at(objective, x, axis)
    return moved(x, axis, scale.to_x(scale.to_u(x[axis]) + step))


class Coordinates:
    """The scaled coordinates of some `axes` around the point `x`. The other axes stay as they are."""

    def __init__(self, objective: Objective, x: Point, axes: Sequence[int]) -> None:
        self.x = x
        self.axes = axes
        self.noise = objective.noise
        self.scales = [scale_at(objective, x, axis) for axis in axes]
        self._start = [scale.to_u(x[axis]) for axis, scale in zip(axes, self.scales, strict=True)]
        self.start = np.array(self._start)
        self.low = np.array([scale.to_u(scale.low) for scale in self.scales])
        self.high = np.array([scale.to_u(scale.high) for scale in self.scales])

    def point(self, u: Array) -> Point:
        """The point at the coordinates `u`. One that has not moved keeps every digit."""
        x = list(self.x)
        for k, here in enumerate(u.tolist()):
            if here != self._start[k]:
                x[self.axes[k]] = self.scales[k].to_x(here)
        return tuple(x)

    def for_newton(self, function: Callable[[Point], float]) -> Function:
        """A function of points, in the form that `newton` and `differences` take, for one start."""

        def values(rows: Array, u: Array) -> Array:
            return np.array([[function(self.point(one)) for one in u[0]]])

        return values

    def slopes(self, function: Callable[[Point], float], u: Array) -> Slopes:
        """The derivatives of a function of points, at the one row of coordinates in `u`."""
        return differences(self.for_newton(function), np.arange(1), u, self.low, self.high, self.noise)


def rough_axes(objective: Objective, x: Point, axes: Sequence[int]) -> list[int]:
    """Those of `axes` along which the objective has a kink, a jump or an edge beside `x`."""
    rough = []
    for axis in axes:
        line = Coordinates(objective, x, [axis])
        if line.slopes(objective.value, line.start[None]).rough.any():
            rough.append(axis)
    return rough
