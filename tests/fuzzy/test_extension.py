import math

import numpy as np
import pytest
from pytest import approx

from fuzzyinv import Trapezoid, Triangle, extend


def test_finds_a_minimum_inside_the_cut():
    cost = extend(lambda q: 10400 / q + 0.1125 * q, Triangle(200, 350, 500))
    assert cost.cut(0) == approx((2 * math.sqrt(10400 * 0.1125), 10400 / 500 + 0.1125 * 500), rel=1e-10)
    assert cost.cut(0.9)[0] == approx(10400 / 335 + 0.1125 * 335)


@pytest.mark.parametrize("count", [2, 3, 6])
def test_finds_a_coupled_extreme_inside_the_box(count):
    centre = np.random.default_rng(count).uniform(0.2, 0.8, count)

    def bump(*x):
        d = np.subtract(x, centre)
        return math.exp(-(d @ d) - d.sum() ** 2)

    assert extend(bump, *[Triangle(0, 0.5, 1)] * count).support[1] == approx(1, abs=1e-9)


def test_finds_the_least_of_several_dips():
    low, high = extend(lambda x: math.sin(5 * x) + 0.1 * x, Triangle(0, 3, 6)).support
    x = np.linspace(0, 6, 2_000_001)
    assert (low, high) == approx(((y := np.sin(5 * x) + 0.1 * x).min(), y.max()), abs=1e-9)


def test_operands_of_a_product_are_independent_but_one_argument_is_not():
    A = Triangle(-1, 1, 2)
    assert (A * A).support == (-2, 4)
    assert extend(lambda a: a * a, A).support == approx((0, 4), abs=1e-12)


def test_agrees_with_arithmetic_and_passes_floats_and_crisp_arguments():
    A, B, seen = Trapezoid(1, 2, 3, 5), Triangle(2, 3, 7), set()

    def ratio(a, k, b):
        seen.update({type(a), type(b)})
        return k * a / b

    assert extend(ratio, A, 2, B).centroid() == approx((2 * A / B).centroid(), rel=1e-10)
    assert seen == {float}


def test_bad_functions_and_too_many_arguments_are_named():
    with pytest.raises(ValueError, match=r"fails at \(-1.0,\)"):
        extend(math.log, Triangle(-1, 1, 2))
    with pytest.raises(ValueError, match="gives nan"):
        extend(lambda x: math.nan, Triangle(-1, 1, 2))
    with pytest.raises(ValueError, match="at most 6"):
        extend(lambda *x: sum(x), *[Triangle(0, 1, 2)] * 7)
