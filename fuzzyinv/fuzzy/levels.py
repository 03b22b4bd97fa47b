"""Integration over the membership level, on which every defuzzifier rests."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from fuzzyinv.numerics.values import Array

Sides = Callable[[Array], tuple[Array, Array]]
"""Maps levels (α over the height, from 0 to 1) to the low and high ends of their cuts."""

Sample = tuple[Array, Array, Array, Array]
"""Levels, their weights in a quadrature, and the low and high ends of their cuts."""

MOST_PANELS = 4096


@cache
def clenshaw_curtis(degree: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the map from values to the last two Chebyshev coefficients."""
    x = -np.cos(np.pi * np.arange(degree + 1) / degree)
    to_series = np.linalg.inv(chebyshev.chebvander(x, degree))
    even = np.arange(0, degree + 1, 2)
    return (x + 1) / 2, (1 / (1 - even**2)) @ to_series[::2], to_series[-2:].T


def sample_sides(sides: Callable[[Array], Any], tolerance: float, breaks: Sequence[float] = (0, 1)) -> Sample:
    """Levels, quadrature weights, and the low and high sides there, fine enough for `tolerance`.

    The first panels lie between the levels `breaks`, at which the sides may bend or step.
    A panel is halved until both sides are polynomials on it. The rule includes the panel's ends, so a
    kink cannot hide between the last node and the edge, as it can from a Gauss rule. Each round asks
    for all its levels in one call, which `scipy.integrate.quad` cannot do.
    """
    degree = 16 if tolerance < 1e-8 else 8
    nodes, weights, to_tail = clenshaw_curtis(degree)
    edges = np.unique(breaks)
    wide = np.diff(edges) > tolerance  # the two sides of a jump have a panel between them that is not
    starts, width, scale = edges[:-1][wide], np.diff(edges)[wide], 0.0
    kept = []
    while starts.size:
        level = starts[:, None] + width[:, None] * nodes
        level[starts > 0, 0] += 4e-15  # just above a step
        level[:, -1] = np.minimum(level[:, -1], 1)
        ends = np.reshape(sides(level.ravel()), (2, *level.shape))
        size = np.abs(ends).max(axis=0)
        scale = scale or float(size[0, len(nodes) // 2]) or float(size.mean())
        error = np.abs(ends @ to_tail).max(axis=(0, 2))
        rough = width * error > tolerance * np.maximum(scale, width * size.min(axis=1))
        if rough.sum() > MOST_PANELS:
            raise ValueError("the sides of this fuzzy number are too rough to integrate")
        weight = width[:, None] * weights
        kept.append(np.array([level, weight, *ends])[:, ~rough].reshape(4, -1))
        starts, halves = starts[rough], width[rough] / 2
        starts, width = np.append(starts, starts + halves), np.tile(halves, 2)
    return tuple(np.hstack(kept))
