import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fuzzyinv import FuzzyNumber, Trapezoid, Triangle
from fuzzyinv.fuzzy.intervals import EXACT

ACROSS, POSITIVE = Trapezoid(-3, 1, 1.5, 2), Triangle(0.25, 2, 3)


def points(number, alpha):
    low, high = number.cut(alpha)
    return np.append(np.linspace(low, high, 101), np.clip(0, low, high))


@pytest.mark.parametrize(
    "function",
    [abs, np.exp, np.square, np.negative, lambda x: x**2, lambda x: x**3, lambda x: x**0, lambda x: 0.5**x],
)
def test_functions_of_a_number_that_crosses_zero_are_its_range_over_each_cut(function):
    for alpha in (0, 0.3, 0.8, 1):
        values = function(points(ACROSS, alpha))
        assert function(ACROSS).cut(alpha) == approx((values.min(), values.max()))


@pytest.mark.parametrize("function", sorted(EXACT, key=str), ids=str)
def test_every_exact_rule_is_the_range_over_each_cut(function):
    operands = [POSITIVE, POSITIVE if function is np.divide else ACROSS][: function.nin]
    for alpha in (0, 0.3, 0.8, 1):
        values = function(*np.meshgrid(*(points(operand, alpha) for operand in operands)))
        assert function(*operands).cut(alpha) == approx((values.min(), values.max()))


def test_powers():
    assert (ACROSS**2).support == (0, 9)
    assert (ACROSS * ACROSS).support == (-6, 9)
    assert (Triangle(-4, -2, -1) ** -2).support == (1 / 16, 1)
    assert (Triangle(0, 1, 1) ** 0.5).signed_distance() == approx((2 / 3 + 1) / 2, rel=1e-11)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: np.sqrt(ACROSS), r"sqrt\(Trapezoid\(-3.*finite and real"),
        (lambda: np.log(Triangle(0, 1, 2)), r"cannot take log\("),
        (lambda: ACROSS**0.5, r"cannot take power\("),
        (lambda: (-2) ** POSITIVE, r"cannot take power\("),
        (lambda: ACROSS**-1, r"cannot take power\("),
        (lambda: (-2) ** Triangle(1, 2, 3), r"cannot take power\("),
        (lambda: Triangle(0, 1, 2) ** Triangle(0, 1, 2), r"cannot take power\("),
        (lambda: np.log1p(Triangle(-1, 0, 1)), r"cannot take log1p\("),
        (lambda: np.exp(1000 * POSITIVE), r"cannot take exp\("),
        (lambda: POSITIVE / 0, "contains zero"),
        (lambda: POSITIVE * POSITIVE * np.nan, "finite"),
    ],
)
def test_leaving_a_domain_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_a_function_with_no_rule_points_to_extend():
    with pytest.raises(TypeError, match=r"extend\(np.sin, A\)"):
        np.sin(ACROSS)


def test_an_array_times_a_fuzzy_number_is_an_array_of_them():
    expected = [POSITIVE, Triangle(0.5, 4, 6)]
    assert list(np.array([1, 2]) * POSITIVE) == list(POSITIVE * np.array([1, 2])) == expected
    assert list(pd.Series([1, 2]) * POSITIVE) == expected
    assert (np.array([1, 2]) * POSITIVE).sum() == 3 * POSITIVE
    assert (np.array([ACROSS, POSITIVE]) + POSITIVE)[0] == ACROSS + POSITIVE
    assert (np.array([ACROSS, 1]) * POSITIVE)[1] == POSITIVE
    assert np.sqrt(np.array([1, 4]) * POSITIVE)[1].support == (1, 12**0.5)
    assert np.float64(1) != POSITIVE


def test_a_long_sum_has_no_limit_of_depth():
    total = sum(POSITIVE * POSITIVE for _ in range(3000))
    for twin in (total, pickle.loads(pickle.dumps(total)), copy.deepcopy(total)):
        assert repr(twin) == "FuzzyNumber(support=(187.5, 27000), core=(12000, 12000))"
    assert total.centroid() == approx(3000 * (POSITIVE * POSITIVE).centroid())


def test_a_shared_part_is_computed_once():
    calls = []

    def sides(level):
        calls.append(level)
        return 1 + level, 3 - level

    x, rate = FuzzyNumber(sides), Triangle(0.001, 0.002, 0.003)
    for _ in range(500):
        x = x + x * rate
    assert x.cut(0.5) == approx((1.5 * 1.0015**500, 2.5 * 1.0025**500))
    assert len(calls) == 1
    for _ in range(500):
        x = 1 + 1 / x  # each step checks its divisor's support
    assert len(calls) < 5
    assert x.support == approx([(1 + 5**0.5) / 2] * 2)


def test_powers_and_functions_pickle():
    result = np.log(1 + abs(ACROSS) ** 1.5) / POSITIVE
    assert pickle.loads(pickle.dumps(result)).cut(0.4) == result.cut(0.4)
