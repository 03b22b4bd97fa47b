"""Integration over the membership level, on which every defuzzifier rests."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from fuzzyinv.numerics.values import Array

Sides = Callable[[Array], tuple[Array, Array]]
"""Maps levels (α over the height, from 0 to 1) to the low and high ends of their cuts."""

MOST_PANELS = 4096
ABOVE_A_STEP = 4e-15  # a panel begins so far above its level, since the cut at a flat step holds all of it

_legendre = cache(legendre.leggauss)


class Sample(NamedTuple):
    """Levels, their weights in a quadrature, and the low and high ends of their cuts."""

    level: Array
    weight: Array
    low: Array
    high: Array


class ChebyshevRule(NamedTuple):
    """Chebyshev's points on [0, 1], and what follows from a function's values there."""

    nodes: Array
    weights: Array  # of Clenshaw and Curtis's quadrature
    to_series: Array  # the matrix from values to Chebyshev coefficients
    to_tail: Array  # the same for the last two, which are small if a polynomial fits


@cache
def clenshaw_curtis(degree: int) -> ChebyshevRule:
    """The rule that is exact for polynomials of this degree."""
    x = -np.cos(np.pi * np.arange(degree + 1) / degree)
    to_series = np.linalg.inv(chebyshev.chebvander(x, degree))
    even = np.arange(0, degree + 1, 2)
    weights = (1 / (1 - even**2)) @ to_series[::2]
    return ChebyshevRule((x + 1) / 2, weights, to_series.T, to_series[-2:].T)


def sample_straight_sides(sides: Sides, breaks: Sequence[float]) -> Sample:
    """The same as `sample_sides`, for sides that are straight between the levels `breaks`.

    Milne's rule is exact for them, and has no node on a flat step. Only the ratios of its weights matter.
    """
    return _sample_by_rule(sides, breaks, nodes=np.array([0.25, 0.5, 0.75]), weights=np.array([2, -1, 2]))


def sample_by_gauss(sides: Sides, count: int, breaks: Sequence[float]) -> Sample:
    """The sides at `count` of Gauss's points between each two `breaks`, which suits smooth ones."""
    x, weights = _legendre(count)
    return _sample_by_rule(sides, breaks, (x + 1) / 2, weights)


def _sample_by_rule(sides: Sides, breaks: Sequence[float], nodes: Array, weights: Array) -> Sample:
    edges = np.unique(breaks)
    start = edges[:-1, None]
    width = np.diff(edges)[:, None]
    level = (start + width * nodes).ravel()
    return Sample(level, (width * weights).ravel(), *sides(level))


def sample_sides(sides: Sides, tolerance: float, breaks: Sequence[float] = (0, 1), parts: int = 2) -> Sample:
    """The sides at enough levels to integrate them within `tolerance`.

    The first panels lie between the levels `breaks`, at which the sides may bend or step.
    A panel is split into `parts` until both sides are polynomials on it. The rule includes the panel's ends,
    so a kink cannot hide between the last node and the edge, as it can from a Gauss rule. Each round asks
    for all its levels in one call, which `scipy.integrate.quad` cannot do.
    """
    rule = clenshaw_curtis(16 if tolerance < 1e-8 else 8)
    edges = np.array(sorted(breaks), dtype=float)
    width = edges[1:] - edges[:-1]
    wide = width > tolerance  # the two sides of a jump have a panel between them that is not
    starts, width = edges[:-1][wide], width[wide]
    scale = 0.0
    kept = []
    while True:
        level = starts[:, None] + width[:, None] * rule.nodes
        level[starts > 0, 0] += ABOVE_A_STEP
        level[:, -1] = np.minimum(level[:, -1], 1)
        ends = np.reshape(sides(level.ravel()), (2, *level.shape))
        size = np.abs(ends).max(axis=0)
        scale = scale or float(size[0, len(rule.nodes) // 2]) or float(size.mean())
        error = np.abs(ends @ rule.to_tail).max(axis=(0, 2))
        rough = width * error > tolerance * np.maximum(scale, width * size.min(axis=1))
        if rough.sum() > MOST_PANELS:
            raise ValueError("the sides of this fuzzy number are too rough to integrate")
        weight = width[:, None] * rule.weights
        kept.append(np.array([level, weight, *ends])[:, ~rough].reshape(4, -1))
        if not rough.any():
            return Sample(*np.concatenate(kept, axis=1))
        narrower = width[rough] / parts
        starts = (starts[rough] + np.outer(np.arange(parts), narrower)).ravel()
        width = np.tile(narrower, parts)
