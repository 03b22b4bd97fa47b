"""Telling a minimum from a place where the search merely had to stop."""

import math
from typing import NamedTuple

from fuzzyinv.numerics.optimize.landscape import BOTTOMLESS, FARTHEST, Landscape, Point, moved

NEAR = 1e-3  # a point is at an open end if it is within this share of the range from it
FURTHER = 4  # the factor by which a minimum is checked towards infinity


class Limit(NamedTuple):
    """Along `axis` the values keep falling towards `end`, where there is none.

    That is an end of the axis, which may be infinite, or else an `edge` of the function's domain within it.
    At a `steep` edge the values do not settle.
    """

    axis: int
    end: float
    edge: bool = False
    steep: bool = False


def limit_of(land: Landscape, x: Point) -> Limit | None:
    """Why the feasible point `x`, at which a descent ended, is no true minimum; None if it is one."""
    endless = _endless(land, x)
    if endless and land.height(x) < BOTTOMLESS:
        return Limit(max(endless, key=lambda i: land.outcome(moved(x, i, 0.99 * x[i])).value), math.inf)
    for axis, choice in enumerate(land.axes):
        for end in choice.ends:
            if math.isinf(end) and _runs_away(land, x, [axis], end):
                return Limit(axis, end)
    if len(endless) > 1 and _runs_away(land, x, endless, math.inf):
        return Limit(max(endless, key=x.__getitem__), math.inf)
    for axis, choice in enumerate(land.axes):
        for end in choice.ends:
            if limit := _against(land, x, axis, end):
                return limit
    return None


def lower_beyond(land: Landscape, x: Point) -> Point | None:
    """A point below the minimum `x`, among those farther out at which `limit_of` has looked."""
    endless, value = _endless(land, x), land.height(x)
    further = (_scaled(land, x, axes, FURTHER) for axes in (*([axis] for axis in endless), endless))
    return next((point for point in further if land.height(point) < value - 10 * land.blur(value)), None)


def _endless(land: Landscape, x: Point) -> list[int]:
    return [i for i, choice in enumerate(land.axes) if choice.high == math.inf and x[i] > 0]


def _scaled(land: Landscape, x: Point, axes: list[int], factor: float) -> Point:
    scaled = [at * factor if i in axes else at for i, at in enumerate(x)]
    return tuple(min(max(at, axis.low), axis.high) for at, axis in zip(scaled, land.axes, strict=True))


def _runs_away(land: Landscape, x: Point, axes: list[int], end: float) -> bool:
    """Whether the values fall without end as these coordinates grow together, if only below the noise."""
    if not all(x[axis] * end > 0 for axis in axes):
        return False
    value = land.height(x)

    def excess(factor: float) -> float:
        return land.height(_scaled(land, x, axes, factor)) - value

    blur = 10 * land.blur(value) + 1e-300
    if any(abs(x[axis]) >= land.farthest for axis in axes):
        return excess(1.001) <= blur and excess(1e-6) > 0
    if (further := excess(FURTHER)) > blur:
        return False
    if further < -blur:  # a rise on the way there makes this a true minimum, if not the least
        return excess(1.001) <= blur
    # It is flat here. That is an asymptote if it flattens gradually, and a true plateau if all at once.
    factor = 1.0
    while excess(factor) <= blur:
        if (factor := factor / 2) < 1 / FARTHEST**2:
            return False
    flat = 2 * factor
    while flat > 1.02 * factor:
        middle = math.sqrt(flat * factor)
        flat, factor = (middle, factor) if excess(middle) <= blur else (flat, middle)
    return excess(0.95 * factor) < 100 * blur


def _against(land: Landscape, x: Point, axis: int, end: float) -> Limit | None:
    """The limit, if the function has no value just beyond `x` on the way to `end`."""
    at, choice = x[axis], land.axes[axis]
    if at == end:
        return None

    def outcome(where: float) -> float:
        return land.outcome(moved(x, axis, where)).value

    value, distance = outcome(at), abs(end - at)
    if distance < NEAR * min(choice.high - choice.low, 1) and outcome(end) == math.inf:
        nearer = outcome(end + (at - end) / 8)
        if nearer == math.inf or nearer <= value + land.blur(value):
            further = (outcome(end + (at - end) * 4**k) for k in range(1, 60) if distance * 4**k < NEAR * 4)
            matters = any(found > value + land.blur(value) for found in further)
            return Limit(axis, end) if matters else None
    step = math.copysign(min(1e-6 * (abs(at) or land.ruler(x, axis).unit), distance), end - at)
    if outcome(at + step) < math.inf:
        return None
    inner = outcome(min(max(at - step, choice.low), choice.high))
    return Limit(axis, at + step, edge=True, steep=abs(inner - value) > 0.02 * abs(value))
