"""Searching along one coordinate, where a kink, a jump or the edge of the feasible set is no obstacle."""

import math
from collections.abc import Callable, Iterator, Sequence

from fuzzyinv.numerics.optimize.coordinates import Scale, scale_at
from fuzzyinv.numerics.optimize.objective import FARTHEST, UNBOUNDED, Objective, Point, moved

Profile = dict[float, float]
"""The values at some numbers along a line."""

GOLDEN = (3 - math.sqrt(5)) / 2
NEAR_STEPS = (1.001, 1.004, 1.016, 1.064, 1.3)  # they see across a jump, such as the next truck load
STRIDE = 30.0  # the ratio of a scan's steps beyond those that it is given
MOST_STRIDES = 24  # enough to cross any range
TURN_BACK = 1e3  # a scan ends where values rise to this many times the least; fading demand peaks below it
JUST_INSIDE = 1e-4  # of the scan's last gap
MOST_PARABOLAS = 8  # a smooth minimum takes three or four, where golden sections take twenty
MISLEADS = 0.5  # the share by which a parabola's promised gain may be off; beside a jump it is off by more
LAST_DIGITS = 1e-14  # a jump is located to this share, beyond which a float cannot go
ROUND_DIGITS = 8  # a minimum on a jump is often a round number, such as a price break at 800


def scan(objective: Objective, x: Point, axis: int, steps: Sequence[float]) -> Profile:
    """The values at the ratios `steps` on both sides of `x`, and farther for as long as they fall."""
    start = x[axis]
    scale = scale_at(objective, x, axis)
    least = objective.value(x)
    profile = {start: least}
    for side in (1, -1):
        previous = profile[start]
        for ratio in _ratios(steps):
            at = _away(scale, start, ratio, side)
            value = objective.value(moved(x, axis, at))
            profile[at] = value
            least = min(least, value)
            falling = least == math.inf or UNBOUNDED < value < previous - objective.tolerance(value)
            far_above = 0 < TURN_BACK * abs(least) < value - least < math.inf
            if not falling and (ratio >= steps[-1] or far_above):
                break
            previous = value
    return profile


def _ratios(steps: Sequence[float]) -> Iterator[float]:
    yield from steps
    for strides in range(1, MOST_STRIDES + 1):
        yield steps[-1] * STRIDE**strides


def _away(scale: Scale, start: float, ratio: float, side: int) -> float:
    """The number at `ratio` above `start` if `side` is 1, or below it if -1, within the range."""
    if start > 0 and scale.low >= 0 and scale.origin == 0:
        at = start * ratio**side
    else:
        at = start + side * (ratio - 1) * max(abs(start - scale.origin), scale.unit)
    if abs(at) <= 1 / FARTHEST:
        at = 0.0
    return min(max(at, scale.low), scale.high)


def line_minimum(objective: Objective, x: Point, axis: int) -> Point:
    """The least point near `x` along one axis."""
    profile = scan(objective, x, axis, NEAR_STEPS)
    # The scan's lowest may lie beyond a jump, and yet be worse than the foot of the slope that `x` is on.
    rough = dict.fromkeys([min(profile, key=profile.__getitem__), _downhill(profile, x[axis])])
    return min((_refined(objective, x, axis, profile, at) for at in rough), key=objective.value)


def _downhill(profile: Profile, start: float) -> float:
    """The number at which the values stop falling, on the way from `start`."""
    numbers = sorted(profile)
    place = numbers.index(start)
    while True:
        lowest = min(numbers[max(place - 1, 0) : place + 2], key=profile.__getitem__)
        if profile[lowest] >= profile[numbers[place]]:
            return numbers[place]
        place = numbers.index(lowest)


def _refined(objective: Objective, x: Point, axis: int, profile: Profile, best: float) -> Point:
    """The least point between the neighbours of `best`, which is a local minimum of `profile`."""
    if not UNBOUNDED < profile[best] < math.inf:
        return moved(x, axis, best)
    left = max((at for at in profile if at < best), default=best)
    right = min((at for at in profile if at > best), default=best)

    def value(at: float) -> float:
        return objective.value(moved(x, axis, at))

    if best in (left, right):  # an end of the range; the values most often fall all the way to it
        just_inside = best + JUST_INSIDE * (left + right - 2 * best)
        if value(just_inside) > profile[best]:
            return moved(x, axis, best)
    found = _by_parabolas(value, left, best, right, objective.noise)
    if found is None:
        found = _golden(value, left, best, right, objective.noise)
    return moved(x, axis, found)


def _by_parabolas(
    value: Callable[[float], float], left: float, best: float, right: float, noise: float
) -> float | None:
    """The minimum, from parabolas through the three lowest points. None as soon as one of them misleads."""
    if not (left < best < right and value(left) + value(right) < math.inf):
        return None
    points = [left, best, right]
    for turn in range(MOST_PARABOLAS):
        a, b, c = sorted(points, key=value)[:3]
        chord = (value(b) - value(a)) / (b - a)
        square = ((value(c) - value(a)) / (c - a) - chord) / (c - b)
        if not square > 0:
            return None
        vertex = (a + b - chord / square) / 2
        promised = square * (vertex - a) ** 2
        if not left < vertex < right or vertex in points:
            return None
        if promised <= noise * abs(value(a)):
            # The first parabola has shown nothing yet: a kink may lie midway between equal values.
            return min(a, vertex, key=value) if turn > 0 else None
        if abs(value(a) - value(vertex) - promised) > MISLEADS * promised:
            return None
        points.append(vertex)
    return None


def _golden(value: Callable[[float], float], left: float, best: float, right: float, noise: float) -> float:
    """Golden-section search. Unlike SciPy's, it takes a best point that is an end of its bracket."""
    least = value(best)
    while right - left > LAST_DIGITS * abs(best) + 1 / FARTHEST**2:
        if right - best > best - left:
            trial = best + GOLDEN * (right - best)
        else:
            trial = best - GOLDEN * (best - left)
        found = value(trial)
        if math.isclose(found, least, rel_tol=noise):
            break
        if found < least:
            best, trial = trial, best
            least = found
        if trial < best:
            left = trial
        else:
            right = trial
    rounded = float(f"{best:.{ROUND_DIGITS}g}")
    if math.isclose(rounded, best, rel_tol=1e4 * noise) and value(rounded) <= least:
        return rounded
    return best
