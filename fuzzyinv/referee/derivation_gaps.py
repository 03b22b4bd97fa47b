"""How fast the gap between a printed term and the stated model's vanishes, and the verdict that follows."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

GRAVEST_FIRST = ("differs", "unclear", "truncated", "exact")
SOUND = ("truncated", "exact")

JITTER = (1, 0.999, 0.9963)
"""Multiples of a point, across which a gap is straight but for rounding. Even steps often round alike."""
ROUGHNESS = (73, -100, 27)
"""Their weights, which cancel a straight line. They leave 100 times the rounding error, to be safe."""

LARGER = (2, 4, 8)  # scales above the paper's own lift a third-order gap out of rounding
SMALL_ENOUGH = 1 / 1024  # at this scale the lowest power of a gap has outlasted the others
SMALLEST = 2.0**-24  # far along a range, θT may be large even there, and then the halving goes on to this
QUICK_STEP = 8  # a quick look divides the scale by this

ROUNDING = 1e-8  # a smaller share of a term is no gap, since a RateModel is good to nine digits
FAINT = 1e-6  # a constant gap below this share may be the error of a user's own quadrature
LOST = 1e-4  # with a larger share in doubt, a slip could pass for rounding
BETWEEN = 0.4  # a sound formula's power is `order` + 1, and a slip's at most `order`; this parts them

TOO_FAINT = "its gap is too near to rounding to tell how fast it vanishes"
NO_DIGITS = (
    "rounding has taken its digits, as when a formula divides by a tiny input, or it cannot be "
    "evaluated round the formula's optimum"
)


class BothValues(NamedTuple):
    """A term by the printed formula and by the stated model. Both are NaN where either does not hold."""

    printed: float
    stated: float

    @property
    def gap(self) -> float:
        """What the formula has too much."""
        return self.printed - self.stated


Sample = Callable[[float, float], BothValues]
"""A term at one point, given the scale of what is small, and a jitter."""


class Gap(NamedTuple):
    """The size of a gap, and how much of that may be rounding."""

    size: float
    doubt: float

    @property
    def is_seen(self) -> bool:
        """Whether it is more than rounding. A NaN is not."""
        return self.size > self.doubt


class Judged(NamedTuple):
    """A term's verdict, the power with which its gap vanishes, and the reason if it is unclear."""

    verdict: str
    power: float = math.nan
    reason: str = ""


def gravest(verdicts: Iterable[str]) -> str:
    """The one of these verdicts that counts most against a formula."""
    return min(verdicts, key=GRAVEST_FIRST.index)


def judge(sample: Sample, size: float, order: int) -> Judged:
    """Judge a term of about this `size` at one point. It is sound if its gap has a power above `order`."""
    as_printed = _measure(sample, 1, size)
    seen, lost = _halvings(sample, size)
    for scale in LARGER:
        if len(seen) >= 3:
            break
        larger = _measure(sample, scale, size)
        if not larger.is_seen:
            break
        seen.insert(0, larger.size)

    if len(seen) >= 3:
        before = math.log2(seen[-3] / seen[-2])
        power = math.log2(seen[-2] / seen[-1])
        drift = 3 * abs(power - before)  # how far it may still move, where two powers of the gap compete
        if power - drift > order + BETWEEN:
            return Judged("truncated", power)
        is_constant = power < 0.5
        is_faint = np.nanmin([*seen, lost]) <= FAINT * size
        if power + drift < order + BETWEEN and not (is_constant and is_faint):
            return Judged("differs", power)
    if as_printed.is_seen:
        return Judged("unclear", reason=TOO_FAINT)
    if as_printed.doubt <= LOST * size:
        return Judged("exact")
    return Judged("unclear", reason=NO_DIGITS)


def has_gap(sample: Sample, size: float) -> bool:
    """Whether a term is plainly off at the paper's own scale, by one evaluation."""
    return abs(sample(1, 1).gap) > FAINT * size


def vanishes_fast(sample: Sample, size: float, order: int) -> bool:
    """Whether a gap seems to have a power above `order`, by a few evaluations. If not, `judge` it."""
    scale = 1 / QUICK_STEP
    before, gap = abs(sample(1, 1).gap), abs(sample(scale, 1).gap)
    while gap > FAINT * size and scale > QUICK_STEP * SMALL_ENOUGH:
        scale /= QUICK_STEP
        before, gap = gap, abs(sample(scale, 1).gap)
    return before > gap * QUICK_STEP ** (order + BETWEEN)


def _measure(sample: Sample, scale: float, size: float) -> Gap:
    gaps = [sample(scale, jitter).gap for jitter in JITTER]
    roughness = sum(weight * gap for weight, gap in zip(ROUGHNESS, gaps, strict=True))
    return Gap(abs(gaps[0]), abs(roughness) + ROUNDING * size)


def _halvings(sample: Sample, size: float) -> tuple[list[float], float]:
    """The gap as the scale halves from 1, for as long as it is seen; and the first that is not, or NaN.

    Once a gap is lost in rounding, only chance could show it again.
    """
    seen: list[float] = []
    scale = 1.0
    while scale >= SMALLEST:
        gap = _measure(sample, scale, size)
        if not gap.is_seen:
            return seen, gap.size
        seen.append(gap.size)
        if scale <= SMALL_ENOUGH and gap.size < LOST * size:
            break
        scale /= 2
    return seen, math.nan
