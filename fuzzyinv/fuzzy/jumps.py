"""Where a function jumps along a line, as a cost does at a price break."""

from typing import Any

import numpy as np

from fuzzyinv.fuzzy.box import Function, Sampling
from fuzzyinv.fuzzy.levels import clenshaw_curtis
from fuzzyinv.numerics.values import Array

SMOOTH = 1e-7  # a stretch is smooth if a polynomial fits so well; a jump of 20 times that is always seen
STANDS_OUT = 0.7  # of all that the usual slope leaves unexplained; with two equal jumps, neither does
MOST_STRETCHES = 300  # enough for some 40 truck loads; a function that rounding swamps would need no end


def find_jumps(function: Function, box: Array, argument: int, through: Array, sampling: Sampling) -> Array:
    """The jumps on the line across `box` that runs `through` a point, and along which `argument` moves.

    Each has a row: that argument just before and just after it, and the rise. If there are too many to find,
    there is one row of NaN.

    A stretch that is not smooth is split: at a jump if one gap between its samples stands out, and else in
    half. A jump far smaller than the function's own rise is still seen, since no polynomial has it.
    """

    def line(x: Array) -> Array:
        return function(np.where(np.arange(len(through)) == argument, x[:, None], through))

    nodes, _, to_tail = clenshaw_curtis(8)
    stretches: list[Any] = [box[:, argument]]
    jumps = []
    width = sampling.tolerance / 100 * np.abs(stretches).max()  # to which a jump is narrowed
    for _ in range(MOST_STRETCHES):
        start, end = stretches.pop()
        x = np.interp(nodes, [0, 1], [start, end])
        y = line(x)
        least = max(sampling.tolerance, SMOOTH) * np.abs(y).max()
        if end - start > 100 * width and np.abs(y @ to_tail).max() > least:
            slope = np.median(np.diff(y) / np.diff(x))
            while True:  # zoom in on the gap that the usual slope explains least
                excess = np.diff(y - slope * x)
                gap = np.abs(excess).argmax()
                before, after, rise = x[gap], x[gap + 1], excess[gap]
                found = abs(rise) > max(least, STANDS_OUT * np.abs(excess).sum())
                if not found or after - before < width:
                    break
                x = np.linspace(before, after, sampling.zoom_points)
                y = line(x)
            if found:
                jumps.append((before, after, rise))
            else:
                before = after = (start + end) / 2
            stretches += [(start, before), (after, end)]
        if not stretches:
            return np.reshape(sorted(jumps), (-1, 3))
    return np.full((1, 3), np.nan)
