"""Where a function jumps along a line, as a cost does at a price break."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyinv.fuzzy.grids import Function, Sampling, along
from fuzzyinv.fuzzy.levels import clenshaw_curtis
from fuzzyinv.fuzzy.poles import DISTANCES, is_pole, pole_at
from fuzzyinv.numerics.values import Array

SMOOTH = 1e-7  # a stretch is smooth if a polynomial fits so well; a jump of 20 times that is always seen
STANDS_OUT = 0.7  # of all that the usual slope leaves unexplained; with two equal jumps, neither does
MOST_STRETCHES = 300  # enough for some 40 truck loads; a function that rounding swamps would need no end
NARROWEST = 100  # times the width to which a jump is narrowed; a shorter stretch is not split again


class Jump(NamedTuple):
    """The argument just before a jump and just after it, and by how much the function rises."""

    before: float
    after: float
    rise: float


class Line(NamedTuple):
    """What `find_jumps` saw."""

    jumps: list[Jump]  # in the order of the argument
    complete: bool  # False if there were too many to find


def find_jumps(function: Function, box: Array, argument: int, through: Array, sampling: Sampling) -> Line:
    """The jumps on the line across `box` that runs `through` a point, and along which `argument` moves.

    A stretch that is not smooth is split: at a jump if one gap between its samples stands out, and else in
    half. A jump far smaller than the function's own rise is still seen, since no polynomial has it.
    A pole is refused.
    """
    on_line = along(function, through, argument)
    low, high = box[:, argument]
    width = sampling.tolerance / 100 * max(abs(low), abs(high))  # to which a jump is narrowed
    tolerance = max(sampling.tolerance, SMOOTH)

    def refuse_pole(place: float) -> None:
        for x in (place - width * DISTANCES, place + width * DISTANCES):
            if low <= x[-1] <= high and is_pole(on_line(x), tolerance):
                point = through.copy()
                point[argument] = place
                raise pole_at(point)

    rule = clenshaw_curtis(8)
    stretches = [(low, high)]
    jumps = []
    for _ in range(MOST_STRETCHES):
        if not stretches:
            break
        start, end = stretches.pop()
        x = np.interp(rule.nodes, [0, 1], [start, end])
        y = on_line(x)
        noticeable = tolerance * np.abs(y).max()
        if start == end or np.abs(y @ rule.to_tail).max() <= noticeable:
            continue
        middle = (start + end) / 2
        if end - start <= NARROWEST * width:
            refuse_pole(middle)
        elif jump := _zoom(on_line, x, y, noticeable, width, sampling.zoom_points):
            refuse_pole(jump.before)
            jumps.append(jump)
            stretches += [(start, jump.before), (jump.after, end)]
        elif x[np.abs(y - np.median(y)).argmax()] < middle:  # the wilder half comes next, to reach a pole
            stretches += [(middle, end), (start, middle)]
        else:
            stretches += [(start, middle), (middle, end)]
    return Line(sorted(jumps), complete=not stretches)


def _zoom(
    on_line: Callable[[Array], Array], x: Array, y: Array, noticeable: float, width: float, points: int
) -> Jump | None:
    """Narrow the gap between samples that the usual slope explains least, for as long as it stands out."""
    slope = np.median(np.diff(y) / np.diff(x))
    while True:
        excess = np.diff(y - slope * x)
        gap = np.abs(excess).argmax()
        jump = Jump(x[gap], x[gap + 1], excess[gap])
        if abs(jump.rise) <= max(noticeable, STANDS_OUT * np.abs(excess).sum()):
            return None
        if jump.after - jump.before < width:
            return jump
        x = np.linspace(jump.before, jump.after, points)
        y = on_line(x)
