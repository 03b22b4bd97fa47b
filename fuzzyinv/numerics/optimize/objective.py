"""The function that is minimised, with its cache and its constraints."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fuzzyinv.numerics.choose import Choose

Point = tuple[float, ...]
"""A number for each range, and a place in its list for each listed choice."""

FARTHEST = 1e15  # an infinite range is searched up to this size, and a range from 0 down to its inverse
UNBOUNDED = -1e30  # a value below this, as of a profit exp(x), would soon overflow, and is not followed
MISS = 1e-12  # by which rounding may miss a constraint, as in 0.3 - 0.1 - 0.2
TIE = 100  # times the noise; values of two descents that differ by less are one minimum

# A formula that divides by θ² has wrong digits near θ = 0, and those would be its best values.
SMALL = 1e-3  # a coordinate below this is checked for that,
NUDGE = 1e-9  # by changing it by this share,
SWAMPED = 1e-7  # which must change the value by less than this share


class Outcome(NamedTuple):
    """The value to minimise, which is inf where there is none, and constraints that must be at least 0."""

    value: float
    constraints: tuple[float, ...] = ()


NO_VALUE = Outcome(math.inf)


class Rank(NamedTuple):
    """Sorts the feasible points first, by their values, and then the others by how nearly they are."""

    violation: float
    value: float


def moved(x: Point, axis: int, to: float) -> Point:
    """`x` with one coordinate replaced."""
    return (*x[:axis], to, *x[axis + 1 :])


def clipped(number: float, choice: Choose) -> float:
    """The nearest to `number` within a range."""
    return min(max(number, choice.low), choice.high)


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
        self.function = function
        self.axes = axes
        self.noise = noise
        self.checks_rounding = checks_rounding
        self.free = [axis for axis, choice in enumerate(axes) if not choice.options]
        self.farthest = FARTHEST  # where an infinite range is cut off
        self.known: dict[Point, Outcome] = {}
        self.tolerated: set[float] = set()  # values of constraints that miss 0 by the error of SLSQP alone
        self.smooth: set[Point] = set()  # minima round which Newton's method saw no kink and no edge

    def outcome(self, x: Point) -> Outcome:
        """The function at `x`."""
        found = self.known.get(x)
        if found is None:
            found = self.function(x)
            if self.checks_rounding and self._is_swamped(x, found.value):
                found = NO_VALUE
            self.known[x] = found
        return found

    def rank(self, x: Point) -> Rank:
        """By how much `x` misses the constraints, and its value. Both are inf where there is no value."""
        value, constraints = self.outcome(x)
        if value == math.inf:
            return Rank(math.inf, math.inf)
        if not constraints:
            return Rank(0.0, value)
        misses = (-slack for slack in constraints if slack < -MISS and slack not in self.tolerated)
        return Rank(sum(misses), value)

    def violation(self, x: Point) -> float:
        """By how much `x` misses the constraints; inf where the function has no value."""
        return self.rank(x).violation

    def value(self, x: Point) -> float:
        """The value at `x`, or inf if `x` is not feasible."""
        value, constraints = self.outcome(x)
        if constraints and self.violation(x):
            return math.inf
        return value

    def tolerance(self, value: float) -> float:
        """Values that differ from `value` by less than this may be equal."""
        if value == math.inf:
            return 0.0
        return 10 * self.noise * abs(value)

    def infinite_axes(self, x: Point) -> list[int]:
        """The axes along which `x` can move away from 0 without end."""
        return [axis for axis in self.free if x[axis] * math.inf in self.axes[axis].ends]

    def stretched(self, x: Point, axes: Sequence[int], factor: float) -> Point:
        """`x` with some coordinates multiplied by `factor`, within their ranges."""
        y = list(x)
        for axis in axes:
            y[axis] = clipped(x[axis] * factor, self.axes[axis])
        return tuple(y)

    def unconstrained(self) -> "Objective":
        """The same function without its constraints."""
        return self._like(lambda x: Outcome(self.outcome(x).value), self.axes)

    def narrowed(self, axes: Sequence[Choose]) -> "Objective":
        """The same function over narrower ranges."""
        narrow = self._like(self.outcome, axes)
        narrow.tolerated = self.tolerated
        return narrow

    def _like(self, function: Callable[[Point], Outcome], axes: Sequence[Choose]) -> "Objective":
        other = Objective(function, axes, self.noise)
        other.free = [axis for axis in self.free if axes[axis].low < axes[axis].high]
        other.farthest = self.farthest
        return other

    def _is_swamped(self, x: Point, value: float) -> bool:
        """Whether a nudge to the small coordinates, either way, changes the value's seventh digit."""
        small = [axis for axis in self.free if 0 < abs(x[axis]) < SMALL]
        if not small:
            return False
        for factor in (1 + NUDGE, 1 - NUDGE):
            nudged = self.stretched(x, small, factor)
            if nudged != x and abs(self.function(nudged).value - value) <= SWAMPED * abs(value):
                return False
        return True
