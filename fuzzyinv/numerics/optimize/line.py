"""Searching along one coordinate, where a kink, a jump or the edge of the feasible set is no obstacle."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.objective import FARTHEST, UNBOUNDED, Objective, Point, clipped, moved

Profile = dict[float, float]
"""The values at some numbers along a line."""

GOLDEN = (3 - math.sqrt(5)) / 2
NEAR_STEPS = (1.001, 1.004, 1.016, 1.064, 1.3)  # they see across a jump, such as the next truck load
STRIDE = 30.0  # the ratio of a scan's steps beyond those that it is given
TURN_BACK = 1e3  # a scan ends where values rise to this many times the least; fading demand peaks below it
BISECTIONS = 6  # of a gap that may hide a price break; they narrow the widest to a few percent
FINEST = 0.005  # a narrower gap is left alone; two price breaks may be a few percent apart
WORTH = 1e-9  # a gap is bisected only if it may gain this share; the noise of a flat stretch cannot
NEAR_EDGE = 10  # times the least value; a falling demand can make the cost rise so, and then fall to its end
LAST_DIGITS = 1e-14  # a jump is located to this share, beyond which a float cannot go
ROUND_DIGITS = 8  # a minimum on a jump is often a round number, such as a price break at 800


def scan(objective: Objective, x: Point, axis: int, steps: Sequence[float]) -> Profile:
    """The values at the ratios `steps` on both sides of `x`, and farther for as long as they fall."""
    start = x[axis]
    scale = objective.scale(x, axis)
    profile = {start: objective.value(x)}
    ratios = [*steps, *(steps[-1] * STRIDE**k for k in range(1, 25))]  # enough to cross any range
    for side in (1, -1):
        previous = profile[start]
        for ratio in ratios:
            if start > 0 <= scale.low and not scale.origin:
                at = start * ratio**side
            else:
                at = start + side * (ratio - 1) * max(abs(start - scale.origin), scale.unit)
            at = min(max(at if abs(at) > 1 / FARTHEST else 0.0, scale.low), scale.high)
            value = profile[at] = objective.value(moved(x, axis, at))
            least = min(profile.values())
            falling = least == math.inf or UNBOUNDED < value < previous - objective.tolerance(value)
            if not falling and (ratio >= steps[-1] or 0 < TURN_BACK * abs(least) < value - least < math.inf):
                break
            previous = value
    return profile


def line_minimum(objective: Objective, x: Point, axis: int) -> Point:
    """The least point near `x` along one axis."""
    profile = scan(objective, x, axis, NEAR_STEPS)
    best = min(profile, key=profile.__getitem__)
    if UNBOUNDED < profile[best] < math.inf:
        left = max((at for at in profile if at < best), default=best)
        right = min((at for at in profile if at > best), default=best)
        best = _golden(lambda at: objective.value(moved(x, axis, at)), left, best, right, objective.noise)
    return moved(x, axis, best)


def _golden(value: Callable[[float], float], left: float, best: float, right: float, noise: float) -> float:
    """Golden-section search. Unlike SciPy's, it takes a best point that is an end of its bracket."""
    while right - left > LAST_DIGITS * abs(best) + 1 / FARTHEST**2:
        trial = best + GOLDEN * (right - best if right - best > best - left else left - best)
        if math.isclose(value(trial), value(best), rel_tol=noise):
            break
        if value(trial) < value(best):
            best, trial = trial, best
        left, right = (trial, right) if trial < best else (left, trial)
    tidy = float(f"{best:.{ROUND_DIGITS}g}")
    return tidy if math.isclose(tidy, best, rel_tol=1e4 * noise) and value(tidy) <= value(best) else best


def other_minima(objective: Objective, x: Point, axis: int, steps: Sequence[float]) -> list[Point]:
    """The other local minima on the line through `x` along one axis, roughly, the lowest first."""
    profile = scan(objective, x, axis, steps)
    low, high = objective.axes[axis].ends
    # Ratios alone would leave most of a finite range unseen, if `x` is near its low end.
    more = np.linspace(low, high, len(steps) + 1).tolist() if high - low < math.inf else []
    for _ in range(BISECTIONS + 1):
        profile |= {at: objective.value(moved(x, axis, at)) for at in more}
        more = _doubtful_gaps(profile)
    return [moved(x, axis, at) for at in local_minima(objective, profile) if at != x[axis]]


def scaled_minima(objective: Objective, x: Point, steps: Sequence[float]) -> list[Point]:
    """The other local minima as times and quantities grow together. A share, which ends at 1, stays.

    A longer cycle may reach a price break, and yet pay only if its stock lasts longer too. A range that
    begins at 1 or more, as a price's does, also stays.
    """

    def scaled(factor: Point) -> Point:
        return tuple(
            clipped(min(at * factor[0], objective.farthest), choice) if choice.low < 1 < choice.high else at
            for at, choice in zip(x, objective.axes, strict=True)
        )

    ray = Objective(lambda factor: objective.outcome(scaled(factor)), [Choose(0, math.inf)], objective.noise)
    return [scaled(line_minimum(ray, factor, 0)) for factor in other_minima(ray, (1.0,), 0, steps)]


def local_minima(objective: Objective, profile: Profile) -> list[float]:
    """The numbers at which the values stop falling, the lowest first."""
    numbers = sorted(profile)
    values = [math.inf, *map(profile.__getitem__, numbers), math.inf]
    falls = [after < before - objective.tolerance(after) for before, after in pairwise(values)]
    found = [at for k, at in enumerate(numbers) if falls[k] and not falls[k + 1]]
    return sorted(found, key=profile.__getitem__)


@np.errstate(all="ignore")
def _doubtful_gaps(profile: Profile) -> list[float]:
    """The middles of the gaps that may hide a better point: at the feasible set's edge, or behind a jump.

    A convex stretch hides none. Elsewhere the slope on each side is continued into this gap. It is the more
    hopeful slope of two gaps, since the nearer may hold the next price break.
    """
    x, y = np.transpose(sorted(profile.items()))
    left, right, width, least = x[:-1], x[1:], np.diff(x), y.min()
    slope = np.diff(y) / width
    before = np.roll(slope, 1)
    after = np.roll(slope, -1)
    falling = np.fmin(before, np.roll(slope, 2))
    rising = np.fmax(after, np.roll(slope, -2))
    hope = np.fmin(y[:-1] + falling * width, y[1:] - rising * width)
    jump = ((before > slope) | (slope > after)) & (hope < least - WORTH * abs(least))
    # An edge counts if the values beside it are like the least: a very long cycle merely fails to integrate.
    edge = np.isinf(slope) & (left * right != 0) & (np.fmin(y[:-1], y[1:]) < least + NEAR_EDGE * abs(least))
    middles = np.where(left > 0, np.sqrt(left * right), left + width / 2)
    return middles[(jump | edge) & (width > FINEST * np.maximum(-left, right))].tolist()
