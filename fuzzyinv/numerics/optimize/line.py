"""Searching along one coordinate, where a kink, a jump or the edge of the feasible set is no obstacle."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count

from fuzzyinv.numerics.optimize.landscape import BOTTOMLESS, FARTHEST, Landscape, Point, Ruler, moved

Heights = dict[float, float]
GOLDEN = (3 - math.sqrt(5)) / 2
STRIDE = 30.0  # the factor by which a walk goes on beyond its ladder
HOPELESS = 1e3  # a walk turns back at this many times the best value


def lowest(land: Landscape, x: Point, axis: int) -> Point:
    """The least point near `x` along one axis. It looks some way round first, to see across a jump."""
    ruler = land.ruler(x, axis)
    start = ruler.to_u(x[axis])

    def height(at: float) -> float:
        return land.height(moved(x, axis, at))

    near = (ruler.to_x(start + side * 1e-3 * 4**k) for k in range(5) for side in (-1, 1))
    heights = {at: height(at) for at in (x[axis], *near)}
    best = min(heights, key=heights.__getitem__)
    if heights[best] == math.inf:
        return x
    for side, outermost in ((-1, min), (1, max)):
        stride = 0.5
        while best == outermost(heights) and heights[best] > BOTTOMLESS:
            further = ruler.to_x(ruler.to_u(best) + side * stride)
            heights[further] = height(further)
            if heights[further] >= heights[best] - land.blur(heights[best]):
                break
            best, stride = further, min(2 * stride, math.log(STRIDE))
    if heights[best] <= BOTTOMLESS:
        return moved(x, axis, best)
    left = max((at for at in heights if at < best), default=best)
    right = min((at for at in heights if at > best), default=best)
    return moved(x, axis, _golden(height, left, best, right, land.noise))


def _golden(height: Callable[[float], float], left: float, best: float, right: float, noise: float) -> float:
    """Golden-section search. Unlike SciPy's, it takes a best point that is an end of its bracket."""
    least = height(best)
    while right - left > 1e-14 * abs(best) + 1 / FARTHEST**2:
        trial = best + GOLDEN * (right - best if right - best > best - left else left - best)
        found = height(trial)
        if abs(found - least) <= noise * abs(least):
            break
        if found < least:
            best, trial, least = trial, best, found
        left, right = (trial, right) if trial < best else (left, trial)
    # A minimum on a jump is often a round number, such as a price break at 800.
    tidy = float(f"{best:.8g}")
    return tidy if abs(tidy - best) < 1e4 * noise * abs(best) and height(tidy) <= least else best


def _walk(start: float, ruler: Ruler, side: int, ladder: Sequence[float]) -> Iterator[tuple[float, bool]]:
    """Ever farther points on one side of `start`, up to the end, each with whether it is on the ladder."""
    end = ruler.high if side > 0 else ruler.low
    for step, ratio in enumerate(chain(ladder, (ladder[-1] * STRIDE**k for k in count(1)))):
        if start and ruler.low >= 0:
            at = start * ratio**side
        else:
            at = start + side * (ratio - 1) * max(abs(start), ruler.unit)
        if side * (at - end) >= 0 or 0 < abs(at) < 1 / FARTHEST:
            yield end, step < len(ladder)
            return
        yield at, step < len(ladder)


def survey(
    height: Callable[[float], float], start: float, ruler: Ruler, ladder: Sequence[float], noise: float
) -> Heights:
    """Heights at the ratios `ladder` on both sides of `start`, and farther for as long as they fall."""
    heights = {start: height(start)}
    for side in (1, -1):
        previous, falling = heights[start], True
        for at, on_ladder in _walk(start, ruler, side, ladder):
            if not (on_ladder or falling):
                break
            found = heights[at] = height(at)
            least = min(heights.values())
            falling = least == math.inf or found < previous - 10 * noise * abs(found)
            if not falling and found < math.inf and found - least > HOPELESS * abs(least) > 0:
                break
            previous = found
    return heights


def dips(land: Landscape, x: Point, axis: int, ladder: Sequence[float]) -> list[Point]:
    """The other local minima on the line through `x` along one axis, roughly, the lowest first."""
    choice = land.axes[axis]

    def height(at: float) -> float:
        return land.height(moved(x, axis, at))

    heights = survey(height, x[axis], land.ruler(x, axis), ladder, land.noise)
    width = choice.high - choice.low
    if width < math.inf:
        marks = (choice.low + width * k / len(ladder) for k in range(len(ladder)))
        heights |= {at: height(at) for at in (*marks, choice.high)}
    for _ in range(6):
        middles = list(_suspects(heights, finest=ladder[0] - 1))
        heights |= {at: height(at) for at in middles}
    return [moved(x, axis, at) for at in valleys(heights, land.noise) if at != x[axis]]


def valleys(heights: Heights, noise: float) -> list[float]:
    """The points that lie below both neighbours, the lowest first. Of a flat stretch, its least counts."""
    found, bottom, peak = [], None, math.inf
    for at in sorted(heights):
        here = heights[at]
        blur = 10 * noise * abs(here) if here < math.inf else 0
        if bottom is None:
            bottom, peak = (at if here < peak - blur else None), here
        elif here < heights[bottom]:
            bottom = at
        elif here > heights[bottom] + blur:
            found.append(bottom)
            bottom, peak = None, here
    return sorted(found if bottom is None else [*found, bottom], key=heights.__getitem__)


def _suspects(heights: Heights, finest: float) -> Iterator[float]:
    """The middles of the gaps that may hide a better point: at an edge, or behind a jump.

    A convex stretch hides none. Elsewhere the slope of each neighbouring gap is continued into this one.
    """
    x = sorted(heights)
    y = [heights[at] for at in x]
    least = min(y)
    slopes = [(y[i + 1] - y[i]) / (x[i + 1] - x[i]) for i in range(len(x) - 1)]
    for i, slope in enumerate(slopes):
        width = x[i + 1] - x[i]
        if width <= finest * max(abs(x[i]), abs(x[i + 1])):
            continue
        middle = math.sqrt(x[i] * x[i + 1]) if x[i] > 0 else x[i] + width / 2
        if math.isinf(slope) and x[i] and x[i + 1]:
            yield middle
        elif math.isfinite(slope):
            before = slopes[i - 1] if i and math.isfinite(slopes[i - 1]) else slope
            after = slopes[i + 1] if i + 1 < len(slopes) and math.isfinite(slopes[i + 1]) else slope
            hope = min(y[i] + before * width, y[i + 1] - after * width)
            if not before <= slope <= after and hope < least - 1e-9 * abs(least):
                yield middle
