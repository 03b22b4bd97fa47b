"""Starts on price breaks that no scan can reach, since a constraint blocks the way along each line."""

from collections.abc import Sequence

import numpy as np

from fuzzyinv.numerics.optimize.bisection import bisected, gaps_with_breaks
from fuzzyinv.numerics.optimize.knapsack import recombined
from fuzzyinv.numerics.optimize.line import NEAR_STEPS, scan
from fuzzyinv.numerics.optimize.objective import UNBOUNDED, Objective, Point, moved

REACH = 3  # out to this many times its size, an item that shares a limit is tried in fine steps
FINER = 6  # times as many as a scan's, since two ways to share the limit may differ by a hair


def beyond_constraints(objective: Objective, x: Point, steps: Sequence[float]) -> list[Point]:
    """Points on the jumps of the lines through `x`, at which other coordinates have made room."""
    if len(objective.free) < 2 or not objective.outcome(x).constraints or objective.value(x) < UNBOUNDED:
        return []
    plain = objective.unconstrained()
    lines = {axis: scan(plain, x, axis, steps) for axis in objective.free}
    jumps: dict[int, list[float]] = {axis: [] for axis in lines}
    for axis, profile in lines.items():
        for gap in gaps_with_breaks(profile):
            if (at := bisected(plain, x, axis, gap).lower_side) is not None:
                jumps[axis].append(at)
    if not any(jumps.values()):
        return []

    starts = []
    for axis, numbers in jumps.items():
        for at in numbers:
            y = moved(x, axis, at)
            if objective.violation(y):
                starts.append(_made_feasible(objective, y, held=axis))

    # Where items share a limit, several may have to give up their breaks for one.
    factors = np.geomspace(1 / REACH, REACH, FINER * len(steps)).tolist()
    candidates = {}
    for axis in objective.free:
        finer = [objective.stretched(x, [axis], factor)[axis] for factor in factors]
        candidates[axis] = [*lines[axis], *jumps[axis], *finer]
    starts.append(recombined(objective, x, candidates))
    return starts


def _made_feasible(objective: Objective, x: Point, held: int) -> Point:
    """The best point near `x` on the lines along each axis but the one `held`."""
    points = []
    for axis in objective.free:
        if axis != held:
            points += [moved(x, axis, at) for at in scan(objective, x, axis, (*NEAR_STEPS, 2, 4))]
    return min(points, key=objective.rank)
