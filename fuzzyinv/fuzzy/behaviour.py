"""Whether a function rises, falls or jumps with each argument, in the box of their supports."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzyinv.fuzzy.grids import Function, Sampling, grid, points_in, unit_corners
from fuzzyinv.fuzzy.jumps import Line, find_jumps
from fuzzyinv.fuzzy.polynomial import interpolate, needed_degrees
from fuzzyinv.numerics.values import Array

RISES, FALLS, TURNS = 1, -1, 0
INSIDE = 1e-5  # of a support; a function that turns farther than this from an end is seen to turn
SAME_PLACE = 1e-7  # a jump that other arguments move by less than this share is taken to be fixed


class Behaviour(NamedTuple):
    """How a function behaves over its arguments' supports."""

    trends: Array  # RISES, FALLS or TURNS for each argument, apart from the jumps in `jumping`
    jumping: tuple[int, ...]  # the arguments in which it jumps, at values that the others do not move
    degrees: tuple[int, ...] | None = None  # of a polynomial that may stand in for it


class JumpError(ValueError):
    """A cut may miss jumps, whose `size` in all is as much as it may be too narrow."""

    size = math.inf


def survey(function: Function, box: Array, sampling: Sampling, names: Sequence[object]) -> Behaviour:
    """How `function` behaves in `box`. Jumps that a cut may miss are refused, by the arguments' `names`.

    It looks for jumps along two paths from the corner where the function is least to that where it is
    greatest. Each changes one argument at a time, so it crosses any jump that lies between those corners.
    A jump that goes the way of the trend does no harm, since the extremes stay at the ends of a cut.
    """
    trends = find_trends(function, box, sampling)
    lowest, highest = np.where(trends == FALLS, box[::-1], box)
    jumping = []
    for argument, trend in enumerate(trends):
        earlier = np.arange(len(trends)) < argument
        first = find_jumps(function, box, argument, np.where(earlier, lowest, highest), sampling)
        second = find_jumps(function, box, argument, np.where(earlier, highest, lowest), sampling)
        rises = np.array([jump.rise for jump in first.jumps + second.jumps])
        if not (first.complete and second.complete):
            raise _refusal(names[argument], "more often than can be followed (or rounding swamps it)", rises)
        if _same_jumps(first, second):
            jumping.append(argument)
        elif (rises * trend <= 0).any():
            raise _refusal(names[argument], "at a place that another fuzzy input moves", rises)
    if jumping:
        each = [find_trends(function, piece, sampling) for piece in pieces(function, box, jumping, sampling)]
        trends = common_trends(*each)
    return Behaviour(trends, tuple(jumping))


def _same_jumps(first: Line, second: Line) -> bool:
    """Whether both lines jump, and at the same places."""
    if not 0 < len(first.jumps) == len(second.jumps):
        return False
    pairs = zip(first.jumps, second.jumps, strict=True)
    return all(math.isclose(one.before, other.before, rel_tol=SAME_PLACE) for one, other in pairs)


def _refusal(name: object, why: str, rises: Array) -> JumpError:
    error = JumpError(
        f"the result jumps within the support of {name}, {why}, so its exact range cannot be found. "
        'Narrow that support, or make that input crisp; a model\'s cost also has arithmetic="vertices"'
    )
    error.size = float(np.abs(rises).sum())
    return error


def common_trends(*trends: Array) -> Array:
    """The trend of each argument where all of `trends` agree, and else TURNS."""
    return np.where(np.ptp(trends, axis=0) == 0, trends[0], TURNS)


def pieces(function: Function, box: Array, jumping: Sequence[int], sampling: Sampling) -> Array:
    """The boxes into which the jumps in the arguments `jumping` split `box`."""
    stretches = []  # for each argument, the two ends of each stretch between its jumps
    for argument, (low, high) in enumerate(box.T):
        ends = [low]
        if argument in jumping:
            for jump in find_jumps(function, box, argument, box[0], sampling).jumps:
                ends += [jump.before, jump.after]
        stretches.append(np.reshape([*ends, high], (-1, 2)))
    return np.array([np.reshape(piece, (-1, 2)).T for piece in product(*stretches)])


def find_trends(function: Function, box: Array, sampling: Sampling) -> Array:
    """For each argument, whether the function only RISES with it in `box`, only FALLS, or TURNS.

    The evidence is the values along lines across the box. Each has a point just inside each end, where a
    turn would otherwise go unseen.
    """
    count = box.shape[1]
    shares = _support_shares(count, sampling)
    edge = max(INSIDE, 10 * math.sqrt(sampling.noise))
    marks = np.union1d(shares, [edge, 1 - edge])

    def trend(argument: int, through: Array) -> int:
        moves = np.arange(count) == argument
        starts = np.unique(np.where(moves, 0, through), axis=0)
        lines = starts[:, None] + np.outer(marks, moves)
        values = function(points_in(box, np.concatenate(lines)))
        steps = np.diff(values.reshape(-1, len(marks)))
        rounding = sampling.noise * np.abs(values).max()
        if steps.min() >= -rounding:
            return RISES
        if steps.max() <= rounding:
            return FALLS
        return TURNS

    if count <= len(sampling.support_points):
        through = grid(shares, count)
    else:  # the centre and some corners, among them the two where the function looks least and greatest
        centre = np.full((1, count), 0.5)
        falling = np.array([trend(argument, centre) == FALLS for argument in range(count)])
        corners = unit_corners(count, sampling.corners)
        through = np.vstack([centre, np.where(falling, 1 - corners, corners)])
    return np.array([trend(argument, through) for argument in range(count)])


def _support_shares(count: int, sampling: Sampling) -> Array:
    """The shares of each of `count` supports at which the trends are read."""
    if count <= len(sampling.support_points):
        return np.linspace(0, 1, sampling.support_points[count - 1])
    return np.array([0, 0.5, 1])


def with_polynomial(behaviour: Behaviour, function: Function, box: Array, sampling: Sampling) -> Behaviour:
    """`behaviour`, with the degrees of a stand-in, if the cuts need a search and a polynomial fits."""
    if behaviour.jumping or TURNS not in behaviour.trends:
        return behaviour
    degrees = needed_degrees(function, box, sampling.tolerance)
    polynomial = interpolate(function, box, degrees, sampling.tolerance)
    if polynomial is None:
        return behaviour
    count = box.shape[1]
    if count <= len(sampling.support_points):  # the trends' grid may have shown a narrow peak
        shares = grid(_support_shares(count, sampling), count)
        if not polynomial.fits(function, shares, sampling.tolerance):
            return behaviour
    return behaviour._replace(degrees=degrees)
