"""Comparing each term of a printed formula with the stated model, wherever the formula claims to hold."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import without
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.derivation_gaps import (
    FAINT,
    GRAVEST_FIRST,
    NO_DIGITS,
    SOUND,
    BothValues,
    Judged,
    Sample,
    has_gap,
    judge,
    vanishes_fast,
)
from fuzzyinv.referee.derivation_names import Translation
from fuzzyinv.referee.derivation_points import Point, along_ranges, beside, moved, on_the_way, scaled

NEAR_STEP = 0.15  # how far two neighbours lie from the optimum: the first value moves by half of this share
FAR_STEP = 1  # the same for two further points
FRACTION = 0.037  # added to a whole number, to see whether the models take anything else
NEXT = 0.9983  # the multiple of a point at which a gap is confirmed
CANNOT_EVALUATE = (ValueError, ArithmeticError, TypeError)  # the last, as for a power of a negative number
TIMES = ("cycle", "stockout", "stop", "restart", "rented_until")
SHORT = 1 / 256  # the times are multiplied by this, to see which inputs must shrink with them
MOST_SHRINKING = 2  # such inputs, as a delay of decay and a credit period
SMOOTH_NODES = 64  # of the polynomial that tests whether a formula has cases of its own
SMOOTH = 1e-8  # its last coefficients are below this share of a term, unless the term has a kink

ONE_CASE = (
    "it agrees round the formula's optimum, but not everywhere. That is a slip, unless the formula is meant "
    "for one case only; if it is, its constraints must say where it holds"
)
DISAGREE = "its verdicts at the formula's optimum and on each side of it disagree"
SAME_ORDER = (
    "its gap vanishes with the small inputs, but no faster than the cycle, so it is as large as what the "
    "formula keeps"
)
NO_TIMES = "its gap vanishes with the small inputs, but we could not tell if it does so faster than the cycle"


class Finding(NamedTuple):
    """A term's verdict, and the point that decided it. That may be at the inputs of a table's `row`."""

    verdict: str
    power: float
    reason: str
    point: Point
    row: str = ""


def _is_final(found: Finding) -> bool:
    """Whether further points could add nothing. Where a term has no digits, they could only mislead."""
    return found.verdict == "differs" or found.reason == NO_DIGITS


class Comparison:
    """A printed `formula`, with its best `policy`, beside the stated model of a `translation`."""

    def __init__(
        self, formula: Model, policy: Result, translation: Translation, small: Sequence[str], order: int
    ) -> None:
        self.formula, self.translation, self.small, self.order = formula, translation, small, order
        self.policy, self.goal = policy, policy.goal
        self.ranges = formula.decision_ranges()
        numbers = {name: value for name, value in translation.inputs.items() if is_number(value)}
        self.optimum = formula.decisions_of(policy) | numbers  # the decisions come first, and move furthest
        self._known: dict[str, dict[str, BothValues]] = {}

        model = translation.model_at({})
        self.stated_policy = translation.evaluate(model, translation.inputs | policy.to_dict())
        translation.check_names_against(self.stated_policy)
        self.counterparts = translation.reported(model, self.stated_policy)
        self.terms = [
            name
            for name, value in self.counterparts.items()
            if name not in translation.ranges and is_number(value) and is_number(getattr(policy, name))
        ]

    def changes(self, point: Point) -> Point:
        """The values in which `point` departs from the formula's optimum."""
        return {name: value for name, value in point.items() if value != self.optimum[name]}

    def worth_showing(self, differing: Sequence[str]) -> list[str]:
        """Of the terms that differ, all but the objective, if one of them is money and so shows its slip."""
        money = (*self.stated_policy.parts, "revenue", "backlog", "lost_sales")
        terms = [term for term in differing if term != self.goal]
        counterparts = [self.translation.names[term] for term in terms]
        if any(callable(theirs) or theirs in money for theirs in counterparts):
            return terms
        return list(differing)

    # The two models at one point

    def printed_at(self, point: Point) -> Result | None:
        """The formula's policy at `point`, or None if its constraints do not hold there."""
        inputs = {name: value for name, value in point.items() if name not in self.ranges}
        decisions = {name: point[name] for name in self.ranges}
        policy: Result = replace(self.formula, **inputs).evaluate(**decisions)
        if min(policy.constraints, default=0) < 0:
            return None
        return policy

    def pairs(self, point: Point) -> dict[str, BothValues]:
        """Each term by both models. It is empty where either does not hold."""
        key = repr(point)
        if key not in self._known:
            try:
                with np.errstate(all="ignore"):
                    self._known[key] = self._compare(point)
            except CANNOT_EVALUATE:
                self._known[key] = {}
        return self._known[key]

    def _compare(self, point: Point) -> dict[str, BothValues]:
        policy = self.printed_at(point)
        if policy is None:
            return {}
        printed = policy.to_dict()
        stated = self.translation.reported(*self.stated_at(point | printed))
        both = [term for term in self.terms if term in printed and term in stated]
        return {term: BothValues(float(printed[term]), float(stated[term])) for term in both}

    def stated_at(self, values: Point) -> tuple[Model, Result]:
        """The stated model and its policy, for the formula's inputs and for its results at those."""
        model = self.translation.model_at({name: values[name] for name in self.optimum})
        return model, self.translation.evaluate(model, self.translation.inputs | values)

    def pair(self, term: str, point: Point) -> BothValues:
        """One term by both models."""
        return self.pairs(point).get(term, BothValues(math.nan, math.nan))

    def _size(self, term: str, point: Point) -> float:
        """What a gap is measured against. A term that is 0 in one case borrows a little of the objective."""
        return abs(self.pair(term, point).stated) + FAINT * abs(self.pair(self.goal, point).stated)

    def _continuous(self, point: Point) -> list[str]:
        """The values of `point` that can be moved by a hair: not options, whole inputs or fixed ones."""
        free = [name for name, span in self.ranges.items() if not span.options]
        movable = without(point, *self.ranges, *self.translation.unused)
        return free + [name for name in movable if point[name] % 1 > 0]

    def _sample(self, term: str, point: Point, shrinking: Sequence[str]) -> Sample:
        """The term round `point`, as the values that are `shrinking` are scaled."""
        continuous = self._continuous(point)

        def sample(scale: float, jitter: float) -> BothValues:
            return self.pair(term, scaled(scaled(point, shrinking, scale), continuous, jitter))

        return sample

    def judge_at(self, term: str, point: Point) -> Finding:
        """The verdict on a term at one point."""
        sample = self._sample(term, point, self.small)
        return Finding(*judge(sample, self._size(term, point), self.order), point)

    # Where to compare

    @cached_property
    def _whole(self) -> set[str]:
        """The inputs that are counts: those that either model declares as int, or that are used as such."""
        own = {field.name for field in fields(self.formula) if field.type in (int, "int")}
        theirs = {field.name for field in fields(self.translation.stated) if field.type in (int, "int")}
        whole = set()
        for name, value in without(self.optimum, *self.ranges, *self.small).items():
            is_declared = name in own or theirs.intersection(self.translation.fields_of(name))
            if is_declared or (value % 1 == 0 and self._is_used_as_count(name)):
                whole.add(name)
        return whole

    def _is_used_as_count(self, name: str) -> bool:
        """Whether the models agree at this whole input and at the next, but fail or differ between them."""
        value = self.optimum[name]
        between, next_whole = self.optimum | {name: value + FRACTION}, self.optimum | {name: value + 1}
        if not self.pairs(next_whole):
            return False
        if not self.pairs(between):
            return True
        sound = [term for term in self.terms if not self._differs_at(term, self.optimum)]
        return any(
            self._differs_at(term, between) and not self._differs_at(term, next_whole) for term in sound
        )

    def _differs_at(self, term: str, point: Point) -> bool:
        return self._look_at(term, Finding("unclear", math.nan, "", point), point).verdict == "differs"

    @cached_property
    def _times(self) -> list[str]:
        """The decisions that fix the cycle's times. One that is a field there, as a price is, does not."""
        free = [name for name, span in self.ranges.items() if not span.options]
        names, fields = self.translation.names, self.translation.fields
        times = [name for name in free if names[name] in TIMES or names[name] not in fields]
        if not times and len(free) == 1:
            return free
        return times

    def _neighbours(self, step: float) -> list[Point]:
        """A point on each side of the optimum, at which every number has another value."""

        def is_allowed(name: str, point: Point) -> bool:
            span = self.ranges.get(name)
            if span and not span.low <= point[name] <= span.high:  # one of a list stays as it is
                return False
            return bool(self.pairs(point))

        return [moved(self.optimum, sign * step, self._whole, is_allowed) for sign in (1, -1)]

    @cached_property
    def _near(self) -> list[Point]:
        return self._neighbours(NEAR_STEP)

    @cached_property
    def _elsewhere(self) -> list[Point]:
        along = along_ranges(self.optimum, self.ranges, self._times)
        return [*along, *self._near, *self._neighbours(FAR_STEP)]

    # The verdicts

    def finding(self, term: str) -> Finding:
        """The verdict on a term: round the optimum, along each decision's range, and at other inputs."""
        found = self.round_optimum(term)
        if _is_final(found):
            return found
        found = self._also_at(term, found, self.optimum, self._elsewhere)
        if term == self.goal and self.order == 0 and found.verdict == "truncated":
            return self._as_times_shrink(found)
        return found

    def round_optimum(self, term: str) -> Finding:
        """The verdict at the optimum and on each side of it, since a slip may hide where a value is 1."""
        at_optimum = self.judge_at(term, self.optimum)
        sides = [self.judge_at(term, point) for point in self._near]
        if at_optimum.verdict == "differs" and any(side.verdict != "unclear" for side in sides):
            return at_optimum
        if all(side.verdict == "differs" for side in sides):
            return self._by_one_change(term, sides[0])

        three = [at_optimum, *sides]
        sound = [found for found in three if found.verdict in SOUND]
        if len(sound) >= 2:
            worst = min(sound, key=lambda found: GRAVEST_FIRST.index(found.verdict))
            return worst._replace(point=self.optimum)
        reasons = [found.reason for found in three if found.reason]
        return Finding("unclear", math.nan, (reasons or [DISAGREE])[0], self.optimum)

    def at_row(self, term: str, found: Finding, row: str, optimum: Point) -> Finding:
        """What was `found` of a term, once it is also compared round the `optimum` of a table's `row`."""
        if _is_final(found):
            return found
        here = self._look_at(term, found, optimum)
        if here.verdict == "differs":  # the paper itself uses the formula here
            return here._replace(row=row)
        here = self._also_at(term, here, optimum, beside(optimum, self.ranges, self._times))
        if here.verdict == found.verdict:
            return found
        return here._replace(row=row)

    def _look_at(self, term: str, found: Finding, point: Point) -> Finding:
        """The finding at `point`, if the term has a gap there that is graver than what was `found`."""
        sample, size = self._sample(term, point, self.small), self._size(term, point)
        if not has_gap(sample, size):
            return found
        if found.verdict != "exact" and vanishes_fast(sample, size, self.order):
            return found
        here = self.judge_at(term, point)
        if here.verdict == "truncated" and found.verdict == "exact":
            return here
        # Among a hundred points, rounding may pass for a gap at one. It will not at the next.
        again = scaled(point, self._continuous(point), NEXT)
        if here.verdict == "differs" and self.judge_at(term, again).verdict == "differs":
            return here
        return found

    def _also_at(self, term: str, found: Finding, origin: Point, points: Iterable[Point]) -> Finding:
        """What was `found` of a term round `origin`, once it is also compared at these `points`."""
        for point in points:
            found = self._look_at(term, found, point)
            if found.verdict != "differs":
                continue
            if origin is self.optimum:
                found = self._by_one_change(term, found)
            if self._has_cases_between(origin, found.point):
                return found
            return found._replace(verdict="unclear", reason=ONE_CASE)
        return found

    def _by_one_change(self, term: str, found: Finding) -> Finding:
        """A term that differs where many values were moved, at a point where only one is, if that will do."""
        for name, value in self.changes(found.point).items():
            alone = self.optimum | {name: value}
            if self._differs_at(term, alone):
                return self.judge_at(term, alone)
        return found

    def _has_cases_between(self, start: Point, end: Point) -> bool:
        """Whether the formula changes to another case on the way, and so means to cover more than one."""
        if any(span.options and start[name] != end[name] for name, span in self.ranges.items()):
            return True
        nodes = chebyshev.chebpts2(SMOOTH_NODES)
        try:
            policies = [self.printed_at(on_the_way(start, end, float(x + 1) / 2)) for x in nodes]
        except CANNOT_EVALUATE:
            return False
        values = np.array([[getattr(policy, term, math.nan) for term in self.terms] for policy in policies])
        values = values[:, np.isfinite(values).all(axis=0)]
        if not values.size:
            return False
        coefficients = chebyshev.chebfit(nodes, values, SMOOTH_NODES - 1)
        last = abs(coefficients[-SMOOTH_NODES // 4 :])
        return bool((last > SMOOTH * abs(values).max(axis=0)).any())

    # With order=0

    def _as_times_shrink(self, found: Finding) -> Finding:
        """The objective of a paper that neglects θT beside 1. Its gap must vanish faster than the cycle.

        Otherwise anything at all could multiply θ, as in the cost of decay.
        """
        judged: list[Judged] = []
        for point in [self.optimum, *self._near]:
            shrinking = self._shrinking_at(point)
            if shrinking:
                here = judge(self._sample(self.goal, point, shrinking), self._size(self.goal, point), order=1)
                if here.verdict == "differs":
                    return found._replace(verdict="differs", reason=SAME_ORDER, point=point)
                judged.append(here)
        if any(here.verdict in SOUND for here in judged):
            return found
        return found._replace(verdict="unclear", reason=NO_TIMES)

    def _shrinking_at(self, point: Point) -> list[str]:
        """The times at `point`, with the inputs that must shrink too if a short cycle is to be the same case.

        In a cycle shorter than the delay of decay, say, there would be no decay to compare.
        """
        names = self.translation.names
        times = self._times + [name for name in point if name not in self.ranges and names[name] in TIMES]
        if not times:
            return []
        longest = max(getattr(self.stated_policy, "cycle", None) or 0, *(point[name] for name in times))
        others = [name for name in point if name not in (*self.ranges, *times, *self.small)]
        candidates = [name for name in others if 0 < point[name] < longest]
        for count in range(MOST_SHRINKING + 1):
            for extra in combinations(candidates, count):
                shrinking = [*times, *extra]
                if self._depends_on_small(scaled(point, shrinking, SHORT)):
                    return shrinking
        return []

    def _depends_on_small(self, point: Point) -> bool:
        as_given = self.pair(self.goal, point).stated
        halved = self.pair(self.goal, scaled(point, self.small, 1 / 2)).stated
        return bool(abs(as_given - halved) > 100 * math.ulp(as_given))
