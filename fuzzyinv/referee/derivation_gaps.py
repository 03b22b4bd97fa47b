"""How fast the gap between a printed term and the stated model's vanishes, and the verdict that follows."""

import math
from typing import NamedTuple

import numpy as np

from fuzzyinv.numerics.values import Array

SCALES = np.geomspace(8, 1 / 1024, 14).tolist()
"""Multiples of the small inputs, each half the last. Those above 1 lift a third-order gap out of rounding."""
AS_PRINTED = 3  # the place of 1 among them

JITTER = (1, 0.999, 0.9963)
"""Multiples of a point, across which a gap is straight but for rounding. Even steps often round alike."""
ROUGHNESS = (73, -100, 27)
"""Their weights, which cancel a straight line. They leave 100 times the rounding error, to be safe."""

ROUNDING = 1e-8  # a smaller share of a term is no gap, since a RateModel is good to nine digits
FAINT = 1e-6  # a constant gap below this share may be the error of a user's own quadrature
LOST = 1e-4  # with a larger share in doubt, a slip could pass for rounding
BETWEEN = 0.4  # a sound formula's power is `order` + 1, and a slip's at most `order`; this parts them

ELSEWHERE = (
    "it differs at some policies and inputs, but not all round the printed optimum. That is a slip, unless "
    'the formula is meant for one case only; if it is, let it return that case\'s "constraints"'
)


class Judged(NamedTuple):
    """A term's verdict, the power at which its gap vanishes, and the reason if it is unclear."""

    verdict: str
    power: float = math.nan
    reason: str = ""


def judge_at_point(values: Array, bar: float) -> Judged:
    """Judge a term from its printed and stated `values`, each by `SCALES` and then by `JITTER`.

    It is sound if its gap vanishes with a power above `bar`.
    """
    printed, stated = values
    gaps, size = printed - stated, abs(stated[AS_PRINTED, 0])
    gap, doubt = abs(gaps[:, 0]), abs(gaps @ ROUGHNESS) + ROUNDING * size
    seen = gap > doubt
    seen[AS_PRINTED:] = seen[AS_PRINTED:].cumprod()  # once a gap is lost, only chance could show it again
    last = gap[seen][-3:]
    if len(last) == 3:
        before, power = -np.diff(np.log2(last))
        drift = 3 * abs(power - before)  # how far it may still move, where two powers of the gap compete
        if power - drift > bar:
            return Judged("truncated", power)
        if power + drift < bar and (power > 0.5 or np.nanmin(gap) > FAINT * size):
            return Judged("differs", power)
    if seen[AS_PRINTED]:
        return Judged("unclear", reason="its gap is too near to rounding to tell how fast it vanishes")
    if doubt[AS_PRINTED] <= LOST * size:
        return Judged("exact")
    return Judged(
        "unclear",
        reason="rounding has taken its digits, as when a formula divides by a tiny input, or it cannot be "
        "evaluated round the printed optimum",
    )


def judge(values: Array, order: int) -> Judged:
    """Judge a term from its values by point, jitter and scale, and last by printed and stated.

    The first three points are the printed optimum and one on each side of it. Two of them must agree: a slip
    may hide at the optimum, and a formula for one case may stop holding on one side.
    """
    judged = [judge_at_point(point.T, order + BETWEEN) for point in values]
    middle = sorted(judged[:3])[1]  # in the alphabet "differs" comes first and "unclear" last
    if min(judged).verdict == "differs" and middle.verdict in ("exact", "truncated"):
        return Judged("unclear", reason=ELSEWHERE)
    return middle
