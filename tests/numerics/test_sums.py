"""Newton's method for a sum of terms that each read few numbers."""

from functools import partial
from math import cosh

from pytest import approx

from fuzzyinv import Choose
from fuzzyinv.numerics.sums import Sum, Summand


def chain(link, count, axis):
    """Links from 0 through `count` numbers to `count` + 1."""

    def term(k, x):
        return link([0, *x, count + 1][k + 1] - [0, *x][k])

    terms = [Summand([i for i in (k - 1, k) if 0 <= i < count], partial(term, k)) for k in range(count + 1)]
    return Sum(terms, [axis] * count, 1e-13)


def test_equal_links_are_best():
    descent = chain(cosh, 30, Choose(-99, 99)).descend([k**2 / 31 for k in range(1, 31)])
    assert descent.succeeded and descent.point == approx(range(1, 31), rel=1e-6)


def test_a_bound_holds_some_of_the_numbers():
    descent = chain(cosh, 3, Choose(0, 1.5)).descend([0.1, 0.2, 0.3])
    assert descent.succeeded and descent.point == approx([0.5, 1, 1.5], rel=1e-5)


def test_it_does_not_claim_a_minimum_on_a_kink():
    for start in (1, 1.0001, 0.7):
        assert not chain(lambda link: abs(link - 1) + link**2, 1, Choose(0, 2)).descend([start]).succeeded
