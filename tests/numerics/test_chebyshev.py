"""`follow`, against integrals that are known in closed form."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from fuzzyinv.numerics.chebyshev import TooRough, cuts_round, follow, probe


class Area:
    """The terms of y′ = gain(t, y) − loss·y, with the area under y as a flow."""

    def __init__(self, gain, loss, t):
        self.function, self.loss, self.t = gain, loss + 0 * t, t

    def gain(self, level):
        self.level = level
        return self.function(self.t, level)

    def flows(self):
        return {"area": self.level}


def integrate(function, start, end, **options):
    return follow(partial(Area, lambda t, y: function(t), 0), start, end, scale=1e-3, **options)


@pytest.mark.parametrize("seed", range(20))
def test_a_jump_and_a_kink_anywhere_cost_no_digits(seed):
    jump, kink = np.random.default_rng(seed).uniform(1.01, 3.99, 2)

    def function(t):
        return np.exp(t) + 5 * (t > jump) + np.abs(t - kink)

    def exact(t):
        return np.exp(t) + 5 * max(t - jump, 0) + (t - kink) * abs(t - kink) / 2

    curve = integrate(function, 1, 4)
    assert curve.level == approx(exact(4) - exact(1), rel=1e-12)
    assert curve.level_at(2.5) == approx(exact(2.5) - exact(1), rel=1e-11)
    assert sorted(curve.breaks) == approx(sorted([jump, kink]), rel=1e-10)
    assert len(integrate(function, 4, 1, cuts=curve.breaks).pieces) == 3


@pytest.mark.parametrize("power", [0.1, 0.3, 0.5, 0.9, 1.5])
@pytest.mark.parametrize("origin", [0, 0.2])
@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
def test_a_singularity(power, origin, ends):
    curve = integrate(lambda t: np.where(t > origin, power * np.abs(t - origin) ** (power - 1), 0), *ends)
    assert curve.level == approx((1 - origin) ** power, rel=1e-5 if origin and power < 0.5 else 1e-9)


def test_the_highest_level_may_lie_between_the_nodes():
    curve = integrate(np.cos, 0, 4)
    assert (curve.highest(1.2), curve.highest(3)) == approx((np.sin(1.2), 1), rel=2e-6)


def test_a_year_of_daily_steps():
    assert integrate(np.floor, 0, 365).level == approx(365 * 364 / 2, rel=1e-11)


def test_a_stiff_level_settles():
    curve = follow(partial(Area, lambda t, y: 5 - y * y, 4), 0, 1e6, scale=1)
    # y′ = (1 − y)(5 + y), so the area under 1 − y is log(6/5).
    assert (curve.level, curve.totals()["area"]) == approx((1, 1e6 - np.log(1.2)), rel=1e-11)


@pytest.mark.parametrize("function", [lambda t: 1 / t, lambda t: np.sin(1e9 * t)], ids=["pole", "noise"])
def test_what_has_no_integral_or_no_end_of_detail_is_refused(function):
    with pytest.raises(TooRough):
        integrate(function, 0, 1)


def test_a_probe_shows_follow_each_day_of_a_year():
    for day in [0, 1, 2, *range(3, 362, 13), 362, 363, 364]:

        def pulse(t, day=day):
            return 1.0 + ((day <= t) & (t < day + 1))

        cuts = cuts_round(probe(pulse, 0, 365), 0, 365)
        assert integrate(pulse, 0, 365, cuts=cuts).level == approx(366, rel=1e-11)
