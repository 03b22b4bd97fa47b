"""What can be read from a fuzzy number's α-cuts: membership, and the three defuzzifiers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.fuzzy.intervals import support_of
from fuzzyinv.fuzzy.levels import Sample, Sides, sample_sides
from fuzzyinv.numerics.values import Array

REAL = (float, int, Real)  # the first two only for speed, as isinstance tries them first
CHECKED_LEVELS = np.linspace(0, 1, 1025)


class Cuts:
    """A membership function, held as its nested α-cuts. `FuzzyNumber` adds arithmetic to it."""

    def __init__(self, sides: Sides, height: float = 1.0, tolerance: float = 1e-12) -> None:
        self.sides = sides
        self._height = height
        self.tolerance = tolerance

    @property
    def height(self) -> float:
        """The greatest membership."""
        return self._height

    @cached_property
    def support(self) -> tuple[float, float]:
        """The widest cut: all that is possible."""
        return support_of(self.sides)

    @property
    def core(self) -> tuple[float, float]:
        """The narrowest cut: what is most plausible."""
        return self.cut(self.height)

    def cut(self, alpha: ArrayLike) -> tuple[Any, Any]:
        """The α-cut: the lowest and the highest value whose membership is at least `alpha`.

        Parameters
        ----------
        alpha
            A number from 0 to the height, or an array of them.

        Returns
        -------
        low, high
            Numbers, or arrays of the shape of `alpha`.
        """
        levels = np.asarray(alpha, dtype=float)
        outside = ~((levels >= 0) & (levels <= self.height))
        if outside.any():
            raise ValueError(
                f"alpha is {levels[outside][0]:g}; it must be from 0 to the height, {self.height:g}"
            )
        low, high = self.sides(levels.ravel() / self.height)
        return _plain(low.reshape(levels.shape)), _plain(high.reshape(levels.shape))

    def membership(self, x: ArrayLike) -> Any:
        """How plausible `x` is: the greatest α whose cut holds it.

        Parameters
        ----------
        x
            A number, or an array of them.

        Returns
        -------
        float or array
            From 0 to the height.
        """
        values = np.asarray(x, dtype=float)
        if np.isnan(values).any():
            raise ValueError("x is nan; membership needs a number")
        a, b, c, d = self._ends()
        level = np.array((b <= values) & (values <= c), dtype=float)
        sloping = (a <= values) & (values <= d) & (level == 0)
        if sloping.any():
            level[sloping] = self._level_on_slope(values[sloping])
        return _plain(self.height * level)

    def _ends(self) -> list[float]:
        """The ends of the support and of the core, rising."""
        return sorted(np.ravel(self.sides(np.array([0.0, 1.0]))).tolist())

    def _level_on_slope(self, x: Array) -> Array:
        """By bisection, to about 14 digits."""
        level = np.zeros_like(x)
        for step in 0.5 ** np.arange(1, 45):
            low, high = self.sides(level + step)
            level += step * ((low <= x) & (x <= high))
        return level

    @cached_property
    def _sample(self) -> Sample:
        return sample_sides(self.sides, self.tolerance)

    def _mean_midpoint(self, weight: Array) -> float:
        midpoints = (self._sample.low + self._sample.high) / 2
        return float(weight @ midpoints / weight.sum())

    def graded_mean(self) -> float:
        """Defuzzify by the mean of the cuts' midpoints, each weighted by its α.

        Returns
        -------
        float
            For a triangle, (low + 4 peak + high) / 6.
        """
        return self._mean_midpoint(self._sample.weight * self._sample.level)

    def signed_distance(self) -> float:
        """Defuzzify by the plain mean of the cuts' midpoints.

        Returns
        -------
        float
            For a triangle, (low + 2 peak + high) / 4.
        """
        return self._mean_midpoint(self._sample.weight)

    def centroid(self) -> float:
        """Defuzzify by the centre of the area under the membership function.

        Returns
        -------
        float
            The mean of the cuts' midpoints, each weighted by its width. For a triangle, that of the vertices.
        """
        area = self._sample.weight * np.abs(self._sample.high - self._sample.low)
        if not area.any():  # a crisp number
            return self.signed_distance()
        return self._mean_midpoint(area)


def check_height(height: float) -> float:
    """`height` as a float, if it can be the greatest membership."""
    if not (isinstance(height, REAL) and 0 < height <= 1):
        raise ValueError(f"height is {height!r}; it must be above 0 and at most 1")
    return float(height)


def common_height(*numbers: Cuts) -> float:
    """The height that all of `numbers` share."""
    heights = sorted({number.height for number in numbers})
    if len(heights) > 1:
        raise ValueError(f"fuzzy numbers must have equal heights to be combined, not {heights}")
    return heights[0] if heights else 1.0


def _plain(values: Array) -> Any:
    """A float for one number, and else the array."""
    if np.ndim(values) == 0:
        return float(values)
    return values


@dataclass(frozen=True)
class GivenCuts:
    """Sides from functions that take α as a plain float. They are checked at `CHECKED_LEVELS`."""

    low: Callable[[float], float]
    high: Callable[[float], float]
    height: float

    def __post_init__(self) -> None:
        alpha = CHECKED_LEVELS * self.height
        # Nested cuts never move left, on the way up the low side and then down the high one.
        outline = np.append(self._end("low", alpha), self._end("high", alpha[::-1]))
        if (np.maximum.accumulate(outline) - outline).max() > 1e-12 * np.abs(outline).max():
            raise ValueError("the cuts must nest: as α rises, low must not fall or pass high, nor high rise")

    def __call__(self, level: Array) -> tuple[Array, Array]:
        low, high = self._end("low", level * self.height), self._end("high", level * self.height)
        return np.minimum(low, high), np.maximum(low, high)  # at a peak, rounding may swap them

    def _end(self, name: str, alphas: Array) -> Array:
        values = []
        for alpha in alphas.tolist():
            try:
                with np.errstate(all="ignore"):
                    value = float(getattr(self, name)(alpha))
                if not math.isfinite(value):
                    raise ValueError(f"it gives {value}")
            except (ArithmeticError, TypeError, ValueError) as error:
                hint = ". Cut off an infinite tail, as with max(α, 0.001)" if alpha == 0 else ""
                raise ValueError(f"{name} has no finite value at α = {alpha:g}: {error}{hint}") from error
            values.append(value)
        return np.array(values)
