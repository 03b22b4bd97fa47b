import math
import pickle
from dataclasses import replace
from itertools import product
from math import exp, inf, log, sqrt

import numpy as np
import pytest
from pytest import approx
from stated import SHIPPING, YANG, shipping, yang, yang_exactly

from fuzzyinv import Choose, NoOptimumError, formula, refuse

ANY = Choose(0, inf)


@pytest.mark.parametrize(
    ("function", "inputs", "expected"),
    [
        (yang_exactly, {}, (0.753119, 0.257396, 376.354253)),
        (yang, {"alpha": 3}, (0.621625, 0.281699, 354.989280)),
        (yang_exactly, {"alpha": 3}, (0.575079, 0.267266, 364.817439)),
    ],
)
def test_decay_as_a_decision(function, inputs, expected):
    best = formula(function, T=ANY, theta=Choose(0, 1), **inputs).solve()
    assert (best.theta, best.T, best.cost) == approx(expected, abs=1e-6) and best.at_bounds == ()


@pytest.mark.parametrize("inputs", [{"beta": 45}, {"alpha": 1}, {"alpha": 1, "beta": 45, "D0": 46}])
def test_an_end_that_the_user_gave_may_be_the_optimum(inputs, recwarn):
    best = formula(yang_exactly, T=ANY, theta=Choose(0, 1), **inputs).solve()
    assert (best.theta, best.at_bounds, len(recwarn)) == (1, ("theta",), 0)


@pytest.mark.parametrize("low", [0, 1e-12])
def test_rounding_error_near_an_end_is_not_taken_for_a_minimum(low):
    """Both ends are local minima. Near 0 the printed formula gives any number, and 1 is truly better."""
    inputs = {"alpha": 1, "c": 25, "beta": 60}
    model = formula(yang_exactly, T=ANY, theta=Choose(low, 1), **inputs)
    assert model.solve(theta=1e-3).cost < model.solve(theta=0.02).cost
    assert model.solve().cost == approx(model.solve(theta=1).cost, rel=1e-10)


def test_evaluate_replace_and_keywords():
    priced = YANG.evaluate(T=0.3, theta=0.5)
    assert (priced.cost, priced.Q) == approx((50 / 0.3 + 14.625 * 87.5 * 0.15, 26.25))
    assert list(priced.to_dict()) == ["T", "theta", "Q", "cost"]
    assert YANG.solve(theta=0.5).T == approx(sqrt(100 / (14.625 * 87.5)), rel=1e-9)
    assert replace(YANG, A=200, theta=0.5).solve().T == approx(sqrt(400 / (14.625 * 87.5)), rel=1e-9)
    assert YANG.solve(T=Choose(0.5, 2)).at_bounds == ("T",)
    assert pickle.loads(pickle.dumps(YANG)).solve() == YANG.solve()


def items(y1, y2, y3):
    rows = zip((10, 5, 15), (2, 4, 4), (0.3, 0.1, 0.2), (y1, y2, y3), strict=True)
    return {"cost": sum(K * D / y + h * y / 2 for K, D, h, y in rows), "constraints": [25 - y1 - y2 - y3]}


def test_three_items_in_limited_space():
    """Taha, Operations Research, example 13.3-3."""
    best = formula(items, y1=ANY, y2=ANY, y3=ANY).solve()
    assert (best.y1, best.y2, best.y3, best.cost) == approx((6.3375, 7.0892, 11.5733, 13.6238), abs=6e-5)
    assert 0 <= best.constraints[0] < 1e-8


@pytest.mark.filterwarnings("ignore:the search tried")
@pytest.mark.parametrize("most", [15, 3000])
def test_whole_numbers_under_a_constraint(most):
    feasible = (y for y in product(range(1, 24), repeat=3) if sum(y) <= 25)
    lots = Choose(range(1, most))
    best = formula(items, y1=lots, y2=lots, y3=lots).solve()
    assert (best.y1, best.y2, best.y3) == min(feasible, key=lambda y: items(*y)["cost"])


def all_units(Q):
    return Q * (0.68 if Q >= 800 else 0.72 if Q >= 400 else 0.75)


def incremental(Q):
    return 0.75 * min(Q, 400) + 0.72 * min(max(Q - 400, 0), 400) + 0.68 * max(Q - 800, 0)


@pytest.mark.parametrize("lots", [ANY, Choose(1, 5000), Choose(0, 1e9)])
@pytest.mark.parametrize(
    ("bill", "expected"), [(all_units, (800, 978.6)), (incremental, (304.046780, 1043.410526))]
)
def test_quantity_discounts(bill, expected, lots):
    """The values are from stockpyl's tests."""
    best = formula(lambda Q: (8 + bill(Q)) * 1300 / Q + 0.3 * bill(Q) / 2, Q=lots).solve()
    assert (best.Q, best.cost) == approx(expected, abs=1e-6)


def with_an_if(p, T):
    d = 2000 - 80 * p
    return {"profit": (p - (9 if d * T >= 1000 else 10)) * d - 100 / T - d * T}


def with_a_list(p, T, c):
    d = 2000 - 80 * p
    return {"profit": (p - c) * d - 100 / T - d * T, "constraints": [d * T - 1000] if c == 9 else []}


@pytest.mark.parametrize("cycles", [Choose(0.01, 5), ANY])
@pytest.mark.parametrize(("function", "more"), [(with_an_if, {}), (with_a_list, {"c": Choose([10, 9])})])
def test_an_optimum_on_a_curved_jump(function, more, cycles):
    best = formula(function, p=Choose(10, 24), T=cycles, **more).solve()
    assert (best.p, best.T, best.profit) == approx((17.05, 1000 / 636, 4056.2), rel=1e-7)
    assert best.cost is None


def test_a_listed_choice_arrives_as_it_was_listed_and_the_rest_as_floats():
    seen = set()

    def cost(Q, n, tier, K=8, k: int = 2):
        seen.add(tuple(map(type, (Q, n, tier, K, k))))
        return (400 / n + K) * 100 / Q + Q * n * tier[0]

    best = formula(cost, Q=ANY, n=Choose(range(1, 4)), tier=Choose([[2], [1]])).solve()
    assert seen == {(float, int, list, float, int)}
    assert (best.n, best.tier, best.at_bounds) == (1, [1], ("n",))
    assert SHIPPING.solve().mode == "sea" and SHIPPING.solve(mode="air").Q == approx(sqrt(140_000))


@pytest.mark.parametrize("seed", range(3))
def test_ten_decisions_of_any_scale(seed):
    best = 10 ** np.random.default_rng(seed).uniform(-6, 8, 10)

    def cost(**y):
        return sum(a / q + q / a for a, q in zip(best, y.values(), strict=True))

    found = formula(cost, **{f"y{k}": ANY for k in range(10)}).solve()
    assert list(found.others.values()) == approx(best, rel=1e-7)


@pytest.mark.parametrize(
    ("function", "x", "message"),
    [
        (lambda x: 5 + 1 / x, ANY, "the cost keeps falling as x grows"),
        (lambda x: 5 + exp(-x), ANY, "keeps falling as x grows"),
        (lambda x: {"profit": exp(x)}, ANY, "the profit keeps rising as x"),
        (lambda x: x, Choose(-inf, 3), "keeps falling as x falls"),
        (lambda x: (exp(x) - 1) / x, Choose(0, 1), "keeps falling as x nears 0"),
        (lambda x: (exp(x) - 1 - x) / x**2, Choose(0, 1), "keeps falling as x nears"),
        (lambda x: log(x - 1), Choose(0, 9), "keeps falling as x nears 1,"),
        (
            lambda x: 50 / x + 50 * x - x**3,
            ANY,
            r"best local minimum \(x = 1.03.*narrow the ranges",
        ),
    ],
)
def test_no_optimum(function, x, message):
    with pytest.raises(NoOptimumError, match=message):
        formula(function, x=x).solve()


def test_a_plateau_and_an_idle_decision_are_no_runaways():
    assert formula(lambda x, idle: 5 + max(3 - x, 0), x=ANY, idle=ANY).solve().cost == 5


def test_an_optimum_on_the_edge_of_the_domain_says_so():
    with pytest.warns(UserWarning, match="edge of the function's domain"):
        assert formula(lambda x: x + sqrt(x - 1), x=Choose(0, 9)).solve().cost == approx(1, abs=1e-6)


@pytest.mark.parametrize(
    "outside",
    [
        lambda y: log(y),
        lambda y: y**0.5 / 2,
        lambda y: np.log(y),
        lambda y: sqrt(y**0.5),
        lambda y: math.acosh(1 + y),
        lambda y: math.gamma(max(y, 0)),
        lambda y: math.atanh(1 - y / 3),
        lambda y: math.pow(y, 0.5),
    ],
)
def test_leaving_the_domain_marks_a_point_as_infeasible(outside):
    assert formula(lambda x: (x - 7) ** 2 + 0 * outside(x - 6), x=Choose(0, 10)).solve().x == approx(7)


def test_a_series_that_ends_at_a_logarithms_edge():
    best = formula(lambda T: 8 / T - 100 * math.log1p(-0.5 * T), T=ANY).solve()
    assert best.T == approx(0.361995, abs=1e-6)


@pytest.mark.parametrize(
    "error", [ValueError("expected a positive price"), KeyError("tier"), TypeError("oops")]
)
def test_an_error_of_the_users_own_reaches_them_with_the_inputs(error):
    def cost(x, K=8):
        if x > 50:
            raise error
        return K / x + x

    with pytest.raises(type(error), match=r"at x = \d+.*, K = 8"):
        formula(cost, x=ANY).solve()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Choose(3, 1), "the lower one first"),
        (lambda: Choose(0, math.nan), "two numbers"),
        (lambda: Choose([]), "nothing to choose"),
        (lambda: Choose(5), "needs a list, or two ends"),
        (lambda: formula(yang, T=ANY), "theta has no value"),
        (lambda: formula(yang, T=ANY, theta=0.5, alpah=3), "Did you mean alpha"),
        (lambda: formula(yang, T=ANY, theta="0~0.5~1"), "fuzzy inputs go to FuzzyModel"),
        (lambda: YANG.solve(thetta=0.5), "Did you mean theta"),
        (lambda: YANG.solve(theta="0.5"), "theta is '0.5'"),
        (lambda: YANG.evaluate(T=1), "evaluate needs theta"),
        (lambda: formula(lambda x: {"TC": x}, x=ANY).solve(), 'neither "cost" nor "profit"'),
        (lambda: formula(lambda x: None, x=ANY).solve(), "returns None"),
        (lambda: formula(lambda x: {"cost": x, "constraints": [x <= 3]}, x=ANY).solve(), "at least 0"),
        (lambda: formula(lambda x: log(-1 - x), x=ANY).solve(), "no policy .* can be evaluated"),
        (
            lambda: formula(shipping, Q=Choose(1000, inf), mode="sea").solve(),
            r"meets all .* they are \[-100\]",
        ),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_a_profit_that_overflows_is_reported_and_not_followed():
    calls = []

    def preserved(t1, T, outlay, p):
        """Above a price of 75 demand is negative, and the formula pays for stock."""
        calls.append(p)
        theta, D, wait = 0.2 * exp(-0.01 * outlay), 300 - 4 * p, log(1 + 2 * (T - t1))
        Q, B = D / theta * (exp(theta * t1) - 1), D / 2 * wait
        costs = 120 + 20 * (Q + B) + 3 * (Q - D * t1) / theta + 3.5 * D * (2 * (T - t1) - wait)
        return {"profit": (p * (D * t1 + B) - costs) / T - outlay, "constraints": [T - t1]}

    with pytest.raises(NoOptimumError, match="profit keeps rising"):
        formula(preserved, t1=ANY, T=ANY, outlay=ANY, p=ANY).solve()
    assert len(calls) < 500_000


def test_a_local_minimum_with_lower_values_far_out_is_not_called_a_runaway():
    model = formula(lambda x: 1 / x + x if x < 3.5 else 1 / x, x=ANY)
    with pytest.raises(NoOptimumError, match=r"against 2 at the best local minimum \(x = 1\)"):
        model.solve()


def test_a_minimum_beside_a_bound_keeps_its_digits():
    best = formula(
        lambda Q, s: 1e5 / Q + Q * (s * s + 1000 * (1 - s) ** 2) / 2, Q=ANY, s=Choose(0, 1)
    ).solve()
    assert best.s == approx(1000 / 1001, rel=1e-9) and best.Q == approx(sqrt(2e5 * 1.001), rel=1e-7)


def test_a_joint_replenishment_in_powers_of_two_is_found_and_said_to_be_sampled():
    def cost(a, b, c, d, e):
        T, periods = 2**a, [2**b, 2**c, 2**d, 2**e]
        items = sum(k / u + u for k, u in zip((80, 110, 150, 160), periods, strict=True))
        return {"cost": 180 / T + items, "constraints": [u - T for u in periods]}

    with pytest.warns(UserWarning, match="of the 3,200,000 combinations .* a better one may exist"):
        best = formula(cost, **dict.fromkeys("abcde", Choose(range(20)))).solve()
    assert (best.a, best.b, best.c, best.d, best.e, best.cost) == (4, 4, 4, 4, 4, 106.5)


def test_one_long_range_of_whole_numbers_beside_a_short_list_is_quiet(recwarn):
    def cost(Q, n, mode):
        setup, growth = {"own": (9e4, 0.4), "hired": (300, 25)}[mode]
        return (50 + setup / n) * 1000 / Q + Q * (1 + growth * (n - 1))

    best = formula(cost, Q=ANY, n=Choose(range(1, 5000)), mode=Choose(["hired", "own"])).solve()
    n = np.arange(1, 5000)
    least = min((4000 * (50 + s / n) * (1 + g * (n - 1))).min() for s, g in ((9e4, 0.4), (300, 25)))
    assert best.cost == approx(sqrt(least)) and not recwarn


def test_a_profit_is_found_where_the_first_starts_lead_to_selling_nothing():
    """Cycles beyond 1/2 have no value, and from a price of 30 nothing sells and long cycles lose least."""

    def profit(T, p):
        sold = max(3000 - 100 * p, 0) * (1 - T)
        refuse(T > 0.5 and p < 30, "demand has turned negative")
        return {"profit": (p - 10) * sold - 60 / T - 12 * sold * T}

    model = formula(profit, T=ANY, p=ANY)
    assert model.solve().profit == approx(model.solve(T=Choose(0.01, 0.5), p=Choose(10, 30)).profit)
