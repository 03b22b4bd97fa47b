"""The function that is minimised, and coordinates of order 1 for its arguments."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.newton import Slopes, differences
from fuzzyinv.numerics.values import Array

Point = tuple[float, ...]
"""A number for each range, and a place in its list for each listed choice."""

FARTHEST = 1e15  # an infinite range is searched up to this size, and a range from 0 down to its inverse
UNBOUNDED = -1e30  # a value below this, as of a profit exp(x), would soon overflow, and is not followed
MISS = 1e-12  # by which rounding may miss a constraint, as in 0.3 - 0.1 - 0.2
LINEAR = 0.03  # below this share of a number its scale is linear, so that a descent can reach 0
ON_END = 1e-10  # a coordinate this near an end is on it; SLSQP stops just short of a bound
TIE = 100  # times the noise; values of two descents that differ by less are one minimum

# Yang's eq. 8 divides by θ², and near θ = 0 its wrong digits would be the best values.
SMALL, NUDGE, SWAMPED = 1e-3, 1e-9, 1e-7


class Outcome(NamedTuple):
    """The value to minimise, which is inf where there is none, and constraints that must be at least 0."""

    value: float
    constraints: tuple[float, ...] = ()


NO_VALUE = Outcome(math.inf)


def moved(x: Point, axis: int, to: float) -> Point:
    """`x` with one coordinate replaced."""
    return (*x[:axis], to, *x[axis + 1 :])


def clipped(number: float, choice: Choose) -> float:
    """The nearest to `number` within a range."""
    return min(max(number, choice.low), choice.high)


class Scale(NamedTuple):
    """A coordinate u of order 1 for a number x = origin + unit·sinh(u) between `low` and `high`.

    It is linear within `unit` of the origin and logarithmic beyond, so the user need not scale anything.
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
        return self.low if x <= self.low + margin else self.high if x >= self.high - margin else x


class Objective:
    """`function` over `axes`, with the relative error `noise`. No point is computed twice.

    The axes that are ranges are `free`: a descent moves those, and leaves the listed choices as they are.
    If it `checks_rounding`, a value that rounding error has swamped counts as none.
    """

    def __init__(
        self,
        function: Callable[[Point], Outcome],
        axes: Sequence[Choose],
        noise: float,
        checks_rounding: bool = False,
    ) -> None:
        self.function, self.axes, self.noise, self.checks_rounding = function, axes, noise, checks_rounding
        self.free = [i for i, choice in enumerate(axes) if not choice.options]
        self.farthest = FARTHEST  # where an infinite range is cut off
        self.known: dict[Point, Outcome] = {}
        self.tolerated: set[Point] = set()  # these miss a constraint by the error of SLSQP alone

    def outcome(self, x: Point) -> Outcome:
        """The function at `x`."""
        if x not in self.known:
            found = self.function(x)
            self.known[x] = NO_VALUE if self.checks_rounding and self._swamped(x, found.value) else found
        return self.known[x]

    def violation(self, x: Point) -> float:
        """By how much `x` misses the constraints; inf where the function has no value."""
        value, constraints = self.outcome(x)
        if value == math.inf:
            return math.inf
        return sum(-c for c in constraints if c < -MISS and x not in self.tolerated)

    def value(self, x: Point) -> float:
        """The value at `x`, or inf if `x` is not feasible."""
        return math.inf if self.violation(x) else self.outcome(x).value

    def rank(self, x: Point) -> tuple[float, float]:
        """Sorts the feasible points first, by their values, and then the others by how nearly they are."""
        return self.violation(x), self.outcome(x).value

    def tolerance(self, value: float) -> float:
        """Values that differ from `value` by less than this may be equal."""
        return 10 * self.noise * abs(value) if value < math.inf else 0.0

    def scale(self, x: Point, axis: int) -> Scale:
        """The scale of one axis that suits the neighbourhood of `x`."""
        choice = self.axes[axis]
        size = abs(x[axis])
        farthest = max(self.farthest, size)
        low = choice.low if choice.low > -math.inf else -farthest
        high = choice.high if choice.high < math.inf else max(farthest, 2 * low)
        width = high - low
        if low < 0 < high:
            return Scale(low, high, 0.0, max(size, min(width / 10, 1)))
        if width < size:  # a narrow range, such as 1000 to 1001
            return Scale(low, high, x[axis], width)
        return Scale(low, high, 0.0, LINEAR * (size or min(width, 1)))

    def _swamped(self, x: Point, value: float) -> bool:
        """Whether a nudge to the small coordinates, either way, changes the value's seventh digit."""
        small = [axis for axis in self.free if 0 < abs(x[axis]) < SMALL]
        if not small:
            return False
        nudged = (self.stretched(x, small, factor) for factor in (1 + NUDGE, 1 - NUDGE))
        return all(abs(self.function(y).value - value) > SWAMPED * abs(value) for y in nudged if y != x)

    def infinite_axes(self, x: Point) -> list[int]:
        """The axes along which `x` can move away from 0 without end."""
        return [axis for axis in self.free if x[axis] * math.inf in self.axes[axis].ends]

    def stretched(self, x: Point, axes: Sequence[int], factor: float) -> Point:
        """`x` with some coordinates multiplied by `factor`, within their ranges."""
        return tuple(clipped(at * factor, self.axes[i]) if i in axes else at for i, at in enumerate(x))


class Coordinates:
    """The scaled coordinates of some `axes` around the point `x`. The other axes stay as they are."""

    def __init__(self, objective: Objective, x: Point, axes: Sequence[int]) -> None:
        self.x, self.noise = x, objective.noise
        self.scales = {axis: objective.scale(x, axis) for axis in axes}
        ends = [
            list(map(scale.to_u, (x[axis], scale.low, scale.high))) for axis, scale in self.scales.items()
        ]
        self.start, self.low, self.high = np.transpose(ends)

    def point(self, u: Array) -> Point:
        """The point at the coordinates `u`. One that has not moved keeps every digit."""
        x = list(self.x)
        for (axis, scale), here, start in zip(self.scales.items(), u.tolist(), self.start, strict=True):
            if here != start:
                x[axis] = scale.to_x(here)
        return tuple(x)

    def for_newton(self, function: Callable[[Point], float]) -> Callable[[Array, Array], Array]:
        """A function of points, in the form that `newton` and `differences` take, for one start."""
        return lambda rows, u: np.array([[function(self.point(one)) for one in u[0]]])

    def slopes(self, function: Callable[[Point], float], u: Array) -> Slopes:
        """The derivatives of a function of points, at the one row of coordinates in `u`."""
        return differences(self.for_newton(function), np.arange(1), u, self.low, self.high, self.noise)
