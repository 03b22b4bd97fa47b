import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from fuzzyinv import Trapezoid, Triangle
from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS
from fuzzyinv.fuzzy.parsing import parse_fuzzy


def by_quadrature(cut, method, points=None):
    def weight(a):
        return {"graded_mean": a, "signed_distance": 1, "centroid": cut(a)[1] - cut(a)[0]}[method]

    def integral(f):
        return quad(f, 0, 1, points=points, epsabs=1e-13, epsrel=1e-13, limit=400)[0]

    return integral(lambda a: weight(a) * sum(cut(a)) / 2) / integral(weight)


@pytest.mark.parametrize("height", [1, 0.4])
def test_defuzzifiers_of_a_trapezoid_match_the_textbook_formulas(height):
    a, b, c, d = 300, 380, 420, 700
    number = Trapezoid(a, b, c, d, height=height)
    assert number.graded_mean() == approx((a + 2 * b + 2 * c + d) / 6, rel=1e-13)
    assert number.signed_distance() == approx((a + b + c + d) / 4, rel=1e-13)
    assert number.centroid() == approx(
        (d * d + c * c + c * d - a * a - b * b - a * b) / (3 * (c + d - a - b))
    )


def test_cuts_and_membership_invert_each_other():
    number = Triangle(1, 2, 6, height=0.5) * Trapezoid(2, 3, 4, 5, height=0.5)
    alpha = np.linspace(0, 0.5, 6)
    for side in number.cut(alpha):
        assert number.membership(side) == approx(alpha, abs=1e-10)
    assert number.membership([0, 7, 31]).tolist() == [0, 0.5, 0]
    assert Trapezoid(200, 400, 400, 600).membership(350) == 0.75


def test_a_product_has_curved_sides_and_the_function_principle_straightens_them():
    product = Trapezoid(1, 2, 3, 4) * Trapezoid(1, 3, 4, 6)
    assert product.cut(0.5) == (1.5 * 2, 3.5 * 5)
    assert product.to_trapezoid().vertices == (1, 6, 12, 24)


@pytest.mark.parametrize("operation", [np.add, np.subtract, np.multiply, np.divide])
def test_arithmetic_is_the_range_over_each_cut(operation):
    rng = np.random.default_rng(1)
    for _ in range(10):
        A, B = Trapezoid(*np.sort(rng.uniform(-5, 5, 4))), Trapezoid(*np.sort(rng.uniform(1, 5, 4)))
        alpha = rng.uniform()
        values = operation(np.linspace(*A.cut(alpha), 9)[:, None], np.linspace(*B.cut(alpha), 9))
        result = {np.add: A + B, np.subtract: A - B, np.multiply: A * B, np.divide: A / B}[operation]
        assert result.cut(alpha) == approx((values.min(), values.max()))


def test_crisp_numbers_work_on_either_side():
    h = Triangle(20, 40, 50)
    assert 10 - h == Triangle(-40, -30, -10)
    assert np.float64(-2) * h == Triangle(-100, -80, -40)
    assert (1 / h).cut(0.5) == approx((1 / 45, 1 / 30))
    assert (1 / h).signed_distance() == approx((np.log(2) / 20 + np.log(1.25) / 10) / 2, rel=1e-12)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
def test_a_product_that_crosses_zero_keeps_its_digits(method):
    rng = np.random.default_rng(2)
    for _ in range(3):
        A, B = Triangle(-rng.uniform(0.1, 3), 2, 5), Trapezoid(-rng.uniform(0.1, 3), 1, 3, 4)
        kinks = [n.vertices[0] / (n.vertices[0] - n.vertices[1]) for n in (A, B)]
        assert (A * B).defuzzify(method) == approx(by_quadrature((A * B).cut, method, kinks), rel=1e-10)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
def test_a_crisp_number_defuzzifies_to_itself(method):
    assert Triangle(3, 3, 3).defuzzify(method) == approx(3)
    assert Triangle(0, 0, 0).defuzzify(method) == 0


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Triangle(100, 200, 100), "rising order"),
        (lambda: Triangle(1, np.nan, 3), "finite"),
        (lambda: Triangle(1, 2, 3, height=1.5), "height is 1.5"),
        (lambda: Triangle(1, 2, 3, height=0.5).cut(0.6), "alpha is 0.6"),
        (lambda: Triangle(1, 2, 3, height=0.5) + Triangle(1, 2, 3), "equal heights"),
        (lambda: 1 / Triangle(-1, 2, 3), "contains zero"),
        (lambda: Triangle(1, 2, 3).defuzzify("mean"), "graded_mean"),
        (lambda: parse_fuzzy("1~2"), "three or more"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_text_round_trip():
    for text in ("200~400~600", "0.2~0.38~0.42~6"):
        assert parse_fuzzy(text).to_text() == text


@pytest.mark.parametrize(("spelling", "value"), [("Graded mean", 45), ("SDM", 47.5), ("centre of area", 50)])
def test_a_defuzzifier_may_be_spelt_as_papers_do(spelling, value):
    assert Triangle(20, 40, 90).defuzzify(spelling) == approx(value)


@pytest.mark.parametrize("name", DEFUZZIFIERS)
def test_the_table_says_which_defuzzifiers_are_linear(name):
    A, B = Triangle(20, 40, 90), Trapezoid(1, 30, 35, 36)
    adds_up = (A + 2 * B).defuzzify(name) == approx(A.defuzzify(name) + 2 * B.defuzzify(name))
    assert adds_up == DEFUZZIFIERS[name].linear
