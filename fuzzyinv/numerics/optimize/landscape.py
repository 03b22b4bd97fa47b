"""A function of a few numbers, each within a range, as a search sees it."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Array

Point = tuple[float, ...]
FARTHEST = 1e15
"""An infinite range is searched up to this size, and a range from 0 down to its inverse."""

BOTTOMLESS = -1e30
"""A value below this is on its way to an overflow, and is followed no further."""


class Outcome(NamedTuple):
    """The value to minimise, which is inf where there is none, and constraints that must be at least 0."""

    value: float
    constraints: tuple[float, ...] = ()


UNPRICED = Outcome(math.inf)


def moved(x: Point, axis: int, to: float) -> Point:
    """`x` with one coordinate replaced."""
    return (*x[:axis], to, *x[axis + 1 :])


class Landscape:
    """`function` over the ranges `axes`, with the relative error `noise`. No point is computed twice.

    With `wary`, a value that rounding error has swamped counts as none. Papers' formulas divide by θ²,
    and a search would otherwise find its best values among the wrong digits near θ = 0.
    """

    def __init__(
        self, function: Callable[[Point], Outcome], axes: Sequence[Choose], noise: float, wary: bool = False
    ) -> None:
        self.function, self.axes, self.noise, self.wary = function, axes, noise, wary
        self.farthest = FARTHEST
        self.constrained = False  # until a point shows a constraint
        self.tolerated: set[Point] = set()  # these miss a constraint by rounding alone
        self._known: dict[Point, Outcome] = {}

    @property
    def count(self) -> int:
        """How many points have been computed."""
        return len(self._known)

    def outcome(self, x: Point) -> Outcome:
        """The function at `x`."""
        found = self._known.get(x)
        if found is None:
            found = self.function(x)
            if self.wary and found.value < math.inf and self._swamped(x, found.value):
                found = UNPRICED
            self._known[x] = found
            self.constrained |= bool(found.constraints)
        return found

    def violation(self, x: Point) -> float:
        """By how much `x` misses the constraints; inf where the function has no value."""
        value, constraints = self.outcome(x)
        if value == math.inf:
            return math.inf
        if not constraints or x in self.tolerated:
            return 0.0
        return sum(-c for c in constraints if c < -1e-12)

    def height(self, x: Point) -> float:
        """The value at `x`, or inf if `x` is not feasible."""
        return math.inf if self.violation(x) else self.outcome(x).value

    def rank(self, x: Point) -> tuple[float, float]:
        """Sorts the feasible points first, by their values, and then the others by how nearly they are."""
        return self.violation(x), self.outcome(x).value

    def ruler(self, x: Point, axis: int) -> "Ruler":
        """A ruler for one axis, that suits the neighbourhood of `x`."""
        return Ruler.around(x[axis], self.axes[axis], max(self.farthest, abs(x[axis])))

    def blur(self, value: float) -> float:
        """Values that differ from `value` by less than this may be equal."""
        return 10 * self.noise * abs(value) if value < math.inf else 0.0

    def _swamped(self, x: Point, value: float) -> bool:
        """Whether a nudge of 1e-9 to the small coordinates, either way, changes the seventh digit."""
        small = [0 < abs(at) < 1e-3 for at in x]
        if not any(small):
            return False
        for nudge in (1 + 1e-9, 1 - 1e-9):
            near = tuple(at * nudge if is_small else at for at, is_small in zip(x, small, strict=True))
            inside = all(axis.low <= at <= axis.high for axis, at in zip(self.axes, near, strict=True))
            if inside and abs(self.function(near).value - value) <= 1e-7 * abs(value):
                return False
        return True


@dataclass(frozen=True)
class Ruler:
    """A coordinate u of order 1 for a number x = origin + unit·sinh(u).

    It is linear within `unit` of the origin and logarithmic beyond, so no decision needs scaling.
    """

    low: float
    high: float
    origin: float
    unit: float

    @classmethod
    def around(cls, x: float, axis: Choose, farthest: float) -> "Ruler":
        """A ruler that suits the neighbourhood of `x`, and cuts an endless range off at `farthest`."""
        low = axis.low if axis.low > -math.inf else min(-farthest, 2 * axis.high)
        high = axis.high if axis.high < math.inf else max(farthest, 2 * low)
        width = high - low
        if low < 0 < high:
            return cls(low, high, 0.0, max(abs(x), min(width / 10, 1)))
        if width < abs(x):
            return cls(low, high, x, width)
        return cls(low, high, 0.0, 0.03 * (abs(x) or min(width, 1)))

    def to_u(self, x: float) -> float:
        """The coordinate of `x`."""
        return math.asinh((x - self.origin) / self.unit)

    def to_x(self, u: float) -> float:
        """The number at `u`, within the range, and exactly on an end if it is within rounding of it."""
        x = self.origin + self.unit * math.sinh(u)
        for end, beyond in ((self.low, x <= self.low), (self.high, x >= self.high)):
            if beyond or abs(x - end) <= 1e-14 * (abs(end) + self.unit):
                return end
        return x


class Chart:
    """Rulers for the `free` coordinates around the point `x`. The others stay as they are."""

    def __init__(self, land: Landscape, x: Point, free: Sequence[int]) -> None:
        self.x, self.free = x, free
        self.rulers = [land.ruler(x, i) for i in free]
        self.start = np.array([ruler.to_u(x[i]) for i, ruler in zip(free, self.rulers, strict=True)])
        self.low = np.array([ruler.to_u(ruler.low) for ruler in self.rulers])
        self.high = np.array([ruler.to_u(ruler.high) for ruler in self.rulers])

    def point(self, u: Array) -> Point:
        """The point at the coordinates `u`."""
        x = list(self.x)
        for i, ruler, here, start in zip(
            self.free, self.rulers, u.tolist(), self.start.tolist(), strict=True
        ):
            if here != start:
                x[i] = ruler.to_x(here)
        return tuple(x)

    def part(self, x: Point, places: Sequence[int]) -> "Chart":
        """The same rulers for some of the free coordinates, with the others at `x`."""
        part = copy(self)
        part.x, part.free = x, [self.free[place] for place in places]
        part.rulers = [self.rulers[place] for place in places]
        part.start = np.array([ruler.to_u(x[i]) for i, ruler in zip(part.free, part.rulers, strict=True)])
        part.low, part.high = self.low[places], self.high[places]
        return part

    def lifted(self, function: Callable[[Point], float]) -> Callable[[Array, Array], Array]:
        """`function` as `newton` takes it, for one start."""
        return lambda rows, u: np.array([[function(self.point(one)) for one in u[0]]])
