"""The policies and inputs at which a printed formula is compared with the stated model."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number

Point = dict[str, Any]
"""A value for each decision of the printed formula, and then for each input that is a number."""

ZERO = 0.01  # what stands in for a value of 0, which would hide every term that it multiplies
TINY = 1e-10  # with a smaller θ, exp(θT) rounds alike across a jitter, and its error would pass for a slip

NEARBY = np.geomspace(1 / 4, 4, 12)  # multiples of the optimum, where a paper's other cases mostly lie
REACH = 100  # a range that ends at 0 or at inf is followed to this factor of the optimum
SPREAD = 12  # how many values are spread over a whole range, evenly and again by equal ratios
BESIDE_A_ROW = (1 / 3, 3)  # multiples of the optimum of a table's row. A table may have dozens of rows


def scaled(point: Point, names: Iterable[str], factor: float) -> Point:
    """The `point` with these of its values multiplied by `factor`."""
    return point | {name: point[name] * factor for name in names}


def moved(
    origin: Point, step: float, whole: Collection[str], is_allowed: Callable[[str, Point], bool]
) -> Point:
    """The `origin` with each number moved in turn, by a share of its own, so that no two stay equal.

    The first moves by half of `step`. One that cannot go that way goes the other, and one that can go
    neither way stays. Those that are `whole` move by whole steps.
    """
    point = origin
    for place, (name, value) in enumerate(origin.items()):
        if not is_number(value):
            continue
        share = step / (place + 2)
        if name in whole:
            trials = _whole_moves(value, share, taken=list(point.values()))
        else:
            start = (value or ZERO) + TINY
            trials = [start * (1 + share), start * (1 - share)]
        for trial in trials:
            if is_allowed(name, point | {name: trial}):
                point = point | {name: trial}
                break
    return point


def _whole_moves(value: float, share: float, taken: list[Any]) -> list[float]:
    """Whole numbers on both sides of `value`, about this `share` of it away, that are not 0 or `taken`."""
    distance = max(1, round(abs(value * share)))
    direction = int(math.copysign(1, share))
    trials = []
    for sign in (direction, -direction):
        trial = value + sign * distance
        while trial in taken:
            trial += sign
        if trial != 0 and trial * value >= 0:
            trials.append(trial)
    return trials


def along_ranges(origin: Point, ranges: Mapping[str, Choose], times: Sequence[str]) -> Iterator[Point]:
    """Points along each decision's whole range, the nearest to `origin` first."""
    inputs = [value for name, value in origin.items() if name not in ranges]
    for name, span in ranges.items():
        if span.options:
            yield from (origin | {name: option} for option in _some_options(span.options))
        else:
            values = _values_along(origin[name], span, inputs)
            yield from _moving(origin, name, values, ranges, times)


def beside(origin: Point, ranges: Mapping[str, Choose], times: Sequence[str]) -> Iterator[Point]:
    """A few points on each side of `origin`, along each decision that is a number."""
    for name, span in ranges.items():
        if not span.options:
            yield from _moving(origin, name, np.multiply(origin[name], BESIDE_A_ROW), ranges, times)


def _moving(
    origin: Point, name: str, values: Iterable[float], ranges: Mapping[str, Choose], times: Sequence[str]
) -> Iterator[Point]:
    """The `origin` with `name` at each of these `values`.

    The `times` bound each other, as t₁ ≤ T, so with the first of them they also move together.
    """
    leads_times = len(times) > 1 and name == times[0] and origin[name] > 0
    for value in map(float, values):
        points = [origin | {name: value}]
        if leads_times:
            points.append(scaled(origin, times, value / origin[name]))
        for point in points:
            if all(span.options or span.low <= point[own] <= span.high for own, span in ranges.items()):
                yield point


def _some_options(options: Sequence[Any]) -> Sequence[Any]:
    """All of a list, or some of a long range of whole numbers: its ends, and more of the small ones."""
    if not isinstance(options, range):
        return options
    places = np.unique(np.geomspace(1, len(options), SPREAD).round().astype(int))
    return [options[place - 1] for place in places]


def _values_along(centre: float, span: Choose, inputs: Iterable[float]) -> list[float]:
    """Values of a decision across its `span`, in the order of their distance from `centre`."""
    unit = abs(centre) or 1.0
    low = span.low if math.isfinite(span.low) else centre - REACH * unit
    high = span.high if math.isfinite(span.high) else centre + REACH * unit
    values = [*np.linspace(low, high, SPREAD), *(centre * NEARBY)]
    if low >= 0 and high > 0:
        values += [*np.geomspace(low or min(unit, high) / REACH, high, SPREAD)]

    # Cases part where a decision passes an input, as at T = M. So visit each stretch between two inputs.
    marks = sorted({value for value in inputs if 0 < value < high})
    if marks:
        values += [marks[0] / 2, *(math.sqrt(a * b) for a, b in pairwise(marks))]
    return sorted({value for value in values if low <= value <= high}, key=lambda value: abs(value - centre))


def on_the_way(start: Point, end: Point, share: float) -> Point:
    """The point that lies a `share` of the way from `start` to `end`: by ratio, unless a sign changes."""
    point = dict(start)
    for name, first in start.items():
        last = end[name]
        if first == last:
            continue
        if first * last > 0:
            point[name] = first * (last / first) ** share
        else:
            point[name] = first + (last - first) * share
    return point
