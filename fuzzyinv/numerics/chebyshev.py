"""Solving y′ = gain − loss·y, and adding up flows along the way, by one polynomial for each smooth piece.

`follow` tries the whole span at once, from values at Chebyshev's points. Where a polynomial does not fit, it
finds the cause and subdivides: at a jump or a kink, ever more finely towards a singular end, or in halves.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import chebyshev

from fuzzyinv.numerics.values import Array

POINTS = 33  # in a piece. They are up to 5% of it apart; `probe` looks for what may lie between them
TOLERANCE = 1e-11  # of a piece's last coefficients, beside what it adds to
ROUNDING = 4e-16  # of a time. A steep rate, such as (t − 1)^−½ near 1, is no more exact than that allows
NARROW = 1e-10  # a share of a span that is too short to matter, unless a rate is singular there
AT_END = 1e-4  # a share of a span: what is still rough so near to an end is taken for a singularity there
GRADES = (0.2, 0.04, 0.008, 0.0016)  # of the way from a singular time; a piece can span a factor of 5
DEPTHS = (1e-4, 1e-9, 1e-16, 1e-27, 1e-45, 1e-80)  # the same from time 0, where t^0.1 dies out only so late
WIDE = 100  # near a singular time 0, a piece whose ends have a greater ratio is a polynomial in log t
STIFF = 5  # a level that would shrink by more than e to this power in one piece needs implicit steps
MOST_PASSES = 14  # of Newton's method. Demand that is linear in the stock takes 3, and √stock about 7
FIRST_SPLITS, MOST_SPLITS = 150, 1000  # at the outset, and in all; a year of daily figures takes about 400
BLOCKS = 20  # of a probe. The points of a block are less than 1/400 of the whole span apart
ORDER = 8  # of the differences in which a probe sees a jump or a kink
FINE_STEPS = 1000  # across a piece; the highest of so many levels is its peak to six digits
NO_LIMITS = (-math.inf, math.inf)
DOMAIN_ERRORS = (ValueError, LookupError, ArithmeticError)

_X = -np.cos(np.linspace(0, np.pi, POINTS))
_ZEROS, _ONES, _IDENTITY = np.zeros(POINTS), np.ones(POINTS), np.eye(POINTS)
_SIZE = 2 * _ONES / POINTS  # twice a row's mean stands for its largest value, which is slower to find
_NODES = np.clip((_X + 1) / 2, TOLERANCE, 1 - TOLERANCE)  # a rate may jump, or be infinite, at either end
_SERIES = np.linalg.inv(chebyshev.chebvander(_X, POINTS - 1)).T  # from values to coefficients
_TAIL = _SERIES[:, -4:].copy()
_DEGREES = np.arange(float(POINTS))
# From values at the nodes to evenly spread ones.
_FINE = _SERIES @ chebyshev.chebvander(np.linspace(-1, 1, FINE_STEPS + 1), POINTS - 1).T
# From values to their part of high degree, which is largest within two nodes of a jump or a kink.
_RIPPLE = (_SERIES * np.maximum(np.arange(POINTS) - 6, 0)) @ np.linalg.inv(_SERIES)


def _integrals(used: slice) -> Array:
    """The matrix from values at the nodes to integrals from 0 to each node. It reads only those `used`."""
    count, matrix = len(_X[used]), np.zeros((POINTS, POINTS))
    series = np.linalg.inv(chebyshev.chebvander(_X[used], count - 1)).T
    limits = np.append(2 * _NODES[:-1] - 1, 1)
    matrix[used] = series @ chebyshev.chebval(limits, chebyshev.chebint(np.eye(count), lbnd=-1)) / 2
    return matrix


_OPEN = _integrals(slice(1, -1))  # Fejér's second rule, which a singular end cannot spoil
_WHOLE = _OPEN[:, -1].copy()  # the integral over the whole piece
_DAMPING = _integrals(slice(1, None))  # like Radau's, it lets a stiff level settle
_DAMPING[:, 0] = 0  # the first level is given. Summed from very stiff terms, it would be rounding error


class TooRough(Exception):
    """No number of pieces that can be afforded resolves the equation. The argument is the time reached."""


class Terms(Protocol):
    """The equation at some times. The flows are asked for only once the levels are right."""

    loss: Array

    def gain(self, level: Array) -> Array:
        """The gain, if these are the levels."""

    def flows(self) -> Mapping[str, Array]:
        """What is to be added up, by name, at the levels that `gain` was last given."""


Equation = Callable[[Array], Terms]


class Piece(NamedTuple):
    """The solution at the nodes from `start` to `end`."""

    start: float
    end: float
    rows: Array  # the level, the gain, the loss, and then the flows
    names: list[str]  # of the flows
    settled: bool  # whether the levels agree with the gains that they cause
    in_logs: bool = False  # whether the nodes are spread over log t

    def holds(self, t: float) -> bool:
        """Whether the time `t` lies in this piece."""
        return (t - self.start) * (t - self.end) <= 0

    def share(self, t: float) -> float:
        """How far through the nodes the time `t` lies, from 0 to 1."""
        if self.in_logs:
            return math.log(t / self.start) / math.log(self.end / self.start)
        return (t - self.start) / (self.end - self.start)

    def between(self, t: float) -> Array:
        """The weights that interpolate between the nodes, at the time `t`."""
        return _SERIES.dot(np.cos(_DEGREES * math.acos(2 * self.share(t) - 1)))


class Curve(NamedTuple):
    """What `follow` found."""

    level: float  # where the last piece ends
    pieces: list[Piece]
    breaks: list[float]  # the jumps and kinks that had to be looked for

    def level_at(self, t: float) -> float:
        """The level at a time that the curve has passed."""
        piece = next(piece for piece in self.pieces if piece.holds(t))
        return float(piece.rows[0].dot(piece.between(t)))

    def highest(self, until: float) -> float:
        """The highest level `until` a time that the curve has passed."""
        highest = self.level_at(until)
        for piece in self.pieces:
            levels = piece.rows[0].dot(_FINE)
            if piece.holds(until):
                return max(highest, float(levels[: 1 + int(FINE_STEPS * piece.share(until))].max()))
            highest = max(highest, float(levels.max()))
        return highest

    def totals(self, until: float = math.nan) -> dict[str, float]:
        """The integral of each flow: over the whole curve, or `until` a time that it has passed."""
        totals: dict[str, float] = {}
        for piece in self.pieces:
            last = piece.holds(until)
            weights = _OPEN.dot(piece.between(until)) if last else _WHOLE
            integrals = piece.rows[3:].dot(weights) * abs(piece.end - piece.start)
            for name, integral in zip(piece.names, integrals.tolist(), strict=True):
                totals[name] = totals.get(name, 0.0) + integral
            if last:
                break
        return totals


@np.errstate(all="ignore")
def follow(
    equation: Equation,
    start: float,
    end: float,
    *,
    scale: float,
    cuts: Sequence[float] = (),
    limits: tuple[float, float] = NO_LIMITS,
    plain: bool = False,
) -> Curve:
    """Solve `equation` from a level of 0 at `start`, forwards or backwards in time.

    Parameters
    ----------
    equation
        Gives the `Terms` at an array of times. The level changes by gain − loss·level for each unit
        of time that is covered. An error of its own is raised only if the solution truly runs into it.
    start, end
        The times between which to solve.
    scale
        A total beside which the errors of the flows are judged, if their own totals are smaller.
    cuts
        Times at which a rate is thought to break. A wrong one costs only time.
    limits
        The solution ends with the first piece that takes the level outside these.
    plain
        Whether the level is a plain integral: there is no loss, and the gain does not read the level.

    Returns
    -------
    Curve
    """
    level, pieces, breaks, splits = 0.0, [], [], 0
    length, singular = abs(end - start), set[float]()
    waiting = _parts(start, end, *cuts) if cuts else [(start, end)]
    while waiting and limits[0] <= level <= limits[1]:
        a, b = waiting.pop()
        fault = a if a in singular else b if b in singular else None
        in_logs = 0 in singular and 0 < WIDE * min(a, b) < max(a, b)
        try:
            piece = _solve(partial(_InLogs, equation, a, b) if in_logs else equation, a, b, level, plain)
            worst = _unresolved(piece, scale)
            # Far past its limit, a polynomial has too few digits where it crosses the limit.
            if worst is None and piece.settled and piece.rows[0, -1] <= 1e3 * limits[1]:
                pieces.append(piece._replace(in_logs=True) if in_logs else piece)
                level = float(piece.rows[0, -1])
                continue
            if fault is None and worst is not None and not in_logs:
                fault = _locate(equation, piece, worst)
        except DOMAIN_ERRORS:  # perhaps only at the levels of a poor polynomial, or at a singular time
            if fault is None:
                if abs(b - a) <= NARROW * length or (plain and limits == NO_LIMITS):
                    raise
                _frozen(equation, a + TOLERANCE * (b - a), 0, level)  # raises if no step at all can be taken
        splits += 1
        if splits > FIRST_SPLITS + MOST_SPLITS * abs(a - start) / length:
            raise TooRough(a)
        if fault is None:
            waiting += _parts(a, b, math.sqrt(a * b) if in_logs else (a + b) / 2)
        elif fault not in (a, b):
            breaks.append(fault)
            waiting += _parts(a, b, (a + b) / 2, fault)  # halving too keeps many breaks from piling up
        elif graded := _grades(fault, abs(b - a), fault in singular):
            singular.add(fault)
            waiting += _parts(a, b, *(fault + (a + b - 2 * fault) * grade for grade in graded))
        else:
            pieces.append(_sliver(equation, fault, a, b, level))
            level = float(pieces[-1].rows[0, -1])
    return Curve(level, pieces, breaks)


def _parts(start: float, end: float, *cuts: float) -> list[tuple[float, float]]:
    """The spans between `start`, those `cuts` that lie within, and `end`; the last one first."""
    edges = sorted({start, end, *(t for t in cuts if (t - start) * (t - end) < 0)}, reverse=start > end)
    return list(pairwise(edges))[::-1]


def _grades(fault: float, width: float, again: bool) -> Sequence[float]:
    """The shares of `width` at which to cut on the way from the singular time `fault`; none for a sliver."""
    if fault:
        return [grade for grade in GRADES if grade * width > NARROW * abs(fault)]
    return () if again else DEPTHS


class _InLogs:
    """`equation` on a `clock` that runs from `a` to `b` evenly in log t, so that t^p is smooth."""

    def __init__(self, equation: Equation, a: float, b: float, clock: Array) -> None:
        t = a * (b / a) ** ((clock - a) / (b - a))
        self.pace = t * math.log(b / a) / (b - a)
        self.terms = equation(t)
        self.loss = self.pace * self.terms.loss

    def gain(self, level: Array) -> Array:
        return self.pace * self.terms.gain(level)

    def flows(self) -> Mapping[str, Array]:
        return {name: self.pace * flow for name, flow in self.terms.flows().items()}


def _solve(equation: Equation, a: float, b: float, first: float, plain: bool = False) -> Piece:
    """One polynomial from the level `first`: by an integrating factor, then by Newton's method if need be."""
    width, level = abs(b - a), _ONES * (first or 1.0)
    terms = equation(a + (b - a) * _NODES)
    loss, gain = terms.loss, terms.gain(level)
    feedback = _ZEROS  # the slope of the gain by the level
    for passes in range(MOST_PASSES):
        if settled := plain:
            level = first + width * gain.dot(_OPEN)
            break
        damping = (loss - feedback) * width
        lost = damping.dot(_OPEN)
        stiff = lost[lost.argmax()] > STIFF
        if passes or stiff:
            integrals = _DAMPING if stiff else _OPEN
            residual = first + width * (gain - loss * level).dot(integrals) - level
            better = level + np.linalg.solve(_IDENTITY + integrals.T * damping, residual)
        else:
            kept = np.exp(-lost) if first or np.count_nonzero(gain) else _ONES  # 0 stays 0, with no overflow
            better = kept * (first + width * (gain / kept).dot(_OPEN))
        step, level, before = better - level, better, gain
        gain = terms.gain(level)
        # Newton's method has settled once the level stays. The first pass is exact if the gain stays.
        change, size = (step, level) if passes else (gain - before, gain)
        if settled := not np.count_nonzero(change) or _largest(change) <= 0.1 * TOLERANCE * _largest(size):
            break
        feedback = np.where(np.abs(step) > TOLERANCE * np.abs(level), (gain - before) / step, feedback)
    named = terms.flows()
    return Piece(a, b, np.array([level, gain, loss, *named.values()]), list(named), settled)


def _largest(values: Array) -> float:
    """The greatest size among `values`. For a short array this is three times as fast as `max`."""
    values = np.abs(values)
    return values[values.argmax()]


def _unresolved(piece: Piece, scale: float) -> int | None:
    """The row that its polynomial fits worst, unless all fit well enough."""
    width, sizes = abs(piece.end - piece.start), np.abs(piece.rows).dot(_SIZE)
    beside = [1e-280, (1e-280 + sizes[0]) / width, 1 / width] + [scale / width] * len(piece.names)
    errors = np.abs(piece.rows.dot(_TAIL).T) / (sizes + beside)
    worst = int(errors.argmax())
    return (
        None if errors.item(worst) <= TOLERANCE + ROUNDING * abs(piece.start) / width else worst % len(sizes)
    )


def _locate(equation: Equation, piece: Piece, row: int) -> float | None:
    """The time of a jump, a kink or a singularity in this row, by ever shorter pieces round it.

    None if the row turns out smooth on a piece of fair length, as one that oscillates does.
    """
    ends, length = piece[:2], abs(piece.end - piece.start)
    with suppress(*DOMAIN_ERRORS):  # a node has met the singular time itself, or the flow has ceased
        while True:
            values, width = piece.rows[row], abs(piece.end - piece.start)
            peak = int(np.abs(values @ _RIPPLE).argmax())
            nodes = [max(peak - 2, 0), peak, min(peak + 2, POINTS - 1)]
            before, found, after = (piece.start + (piece.end - piece.start) * _NODES[nodes]).tolist()
            noise = 10 * _largest(values) + np.ptp(values) * abs(found) / width
            if not _largest(values @ _TAIL) > ROUNDING * noise:
                break
            for end in ends:
                if abs(found - end) + width < AT_END * length:
                    return end
            piece = _solve(equation, before, after, float(piece.rows[0, nodes[0]]))
    return found if width < 0.01 * AT_END * length else None


def _sliver(equation: Equation, fault: float, a: float, b: float, first: float) -> Piece:
    """The piece from `a` to `b`, one of which is the singular time `fault`, where floats are too coarse.

    A rate that grows as distance^−p adds up to its value at the far end, times the width, over 1 − p.
    """
    reach = a + b - 2 * fault
    near, middle, far = (
        _frozen(equation, fault + k * reach, abs(reach), first).rows[1:, 0] for k in (0.25, 0.5, 1)
    )
    # A power falls by the same factor over both doublings of the distance, and a jump over one only.
    power = math.log2(np.fmax.reduce(np.minimum(near / middle, middle / far), initial=1))
    if power > 0.999:
        raise TooRough(fault)
    piece = _frozen(equation, fault + reach, abs(reach) / (1 - power), first)
    piece.rows[1:] /= 1 - power
    return piece._replace(start=a, end=b)


def _frozen(equation: Equation, time: float, width: float, first: float) -> Piece:
    """A piece of this width, in which the rates stay as they are at one time."""
    return _solve(lambda t: equation(0 * t + time), 0, width, first)


def breaks_of(function: Callable[[float], float], low: float, high: float) -> list[float]:
    """Where a function jumps or has a kink, in order. They are what integrating it has to look for."""
    return sorted(follow(partial(_Integrand, function), low, high, scale=0, plain=True).breaks)


class _Integrand:
    """The terms of a function's plain integral, at the points `x`."""

    loss = _ZEROS

    def __init__(self, function: Callable[[float], float], x: Array) -> None:
        self.values = np.array([function(point) for point in x.tolist()], float)

    def gain(self, level: Array) -> Array:
        return self.values

    def flows(self) -> Mapping[str, Array]:
        return {}


def probe(function: Callable[[Array], Array], start: float, end: float, fineness: int = 1) -> Array:
    """Where the rows of a function are not smooth, among 400 times `fineness` points from `start` to `end`.

    One jump or kink marks up to `ORDER` places in its row, and a pulse marks more.
    """
    count = fineness * BLOCKS**2
    values = function(start + (end - start) / count * np.arange(0.5, count))
    return ~(np.abs(np.diff(values, ORDER)) <= 10 * TOLERANCE * np.abs(values).max(axis=-1, keepdims=True))


def cuts_round(rough: Array, start: float, end: float) -> list[float]:
    """Cuts that make a short piece of each place that a `probe` found rough, so that `follow` sees it."""
    blocks = np.unique((np.nonzero(rough)[-1] + ORDER // 2) // BLOCKS)
    width = (end - start) * BLOCKS / (rough.shape[-1] + ORDER)
    return (start + width * np.union1d(blocks, blocks + 1)).tolist()
