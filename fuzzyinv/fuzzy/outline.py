"""The outline of a polygon: its vertices and their levels, checked, and read as two sides."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from fuzzyinv.fuzzy.cuts import REAL
from fuzzyinv.numerics.values import Array

Floats = tuple[float, ...]
ROUNDING = 1e-15  # a level that is no further than this above a flat step is on the step


class Side(NamedTuple):
    """One side of a polygon: its vertices from the foot to the top, and their levels."""

    vertices: Floats
    levels: Floats

    def at(self, level: Array) -> Array:
        """This side's end of the cut at each level. The cut at a flat step holds the whole step."""
        if len(set(self.levels)) == len(self.levels):
            return np.interp(level, self.levels, self.vertices)
        levels, vertices = np.array(self.levels), np.array(self.vertices)
        above = np.maximum(np.searchsorted(levels, level - ROUNDING), 1)
        share = np.minimum((level - levels[above - 1]) / (levels[above] - levels[above - 1]), 1)
        return (1 - share) * vertices[above - 1] + share * vertices[above]


@dataclass(frozen=True)
class Outline:
    """The two sides of a polygon."""

    low: Side
    high: Side

    @classmethod
    def of(cls, corners: Floats, levels: Floats) -> Self:
        """The sides that run from the first and from the last of `corners` up to the level 1."""
        rising, falling = levels.index(1) + 1, levels[::-1].index(1) + 1
        return cls(
            Side(corners[:rising], levels[:rising]), Side(corners[::-1][:falling], levels[::-1][:falling])
        )

    def __call__(self, level: Array) -> tuple[Array, Array]:
        return self.low.at(level), self.high.at(level)


@cache
def even_levels(count: int) -> Floats:
    """The default levels of `count` vertices: 0, ½, 1, ½, 0 for five, and 0, ½, 1, 1, ½, 0 for six."""
    if count < 3:
        raise ValueError("a fuzzy number has three or more vertices, as in 200~400~600")
    steps = (count - 1) // 2
    return tuple(min(place, count - 1 - place) / steps for place in range(count))


def spell(numbers: Iterable[float], separator: str = ", ") -> str:
    """Numbers as text, to twelve digits."""
    return separator.join(f"{number:.12g}" for number in numbers)


def checked_vertices(vertices: Sequence[float]) -> Floats:
    """`vertices` as floats, if they are finite and rise."""
    for vertex in vertices:
        if not (isinstance(vertex, REAL) and math.isfinite(vertex)):
            raise ValueError(f"a fuzzy number's vertices must be finite numbers, not {vertex!r}")
    corners = [float(vertex) + 0.0 for vertex in vertices]  # adding 0 turns -0 into 0
    if corners != sorted(corners):
        raise ValueError(f"a fuzzy number's vertices must be in rising order, not {spell(corners, '~')}")
    return tuple(corners)


def checked_levels(levels: Iterable[float], count: int) -> Floats:
    """`levels` as floats, if they can be the memberships at `count` vertices."""
    given = tuple(levels) if isinstance(levels, Iterable) else ()
    if len(given) != count or not all(isinstance(level, REAL) and 0 <= level <= 1 for level in given):
        raise ValueError(f"levels is {levels!r}; give each of the {count} vertices one, from 0 to 1")
    if given[0] != 0 or given[-1] != 0 or 0 in given[1:-1]:
        raise ValueError(f"the levels are {spell(given)}; the first and the last must be 0, and no other")
    peak = given.index(max(given))
    for side in (list(given[: peak + 1]), list(given[peak:][::-1])):
        if side != sorted(side):
            raise ValueError(f"the levels are {spell(given)}; they must rise to one top, and then fall")
    return tuple(map(float, given))
