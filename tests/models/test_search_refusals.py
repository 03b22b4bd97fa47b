"""What a search must not hand out as an optimum, and the right programs that only look like it."""

from math import exp, inf, log, sqrt

import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from fuzzyinv import Choose, FuzzyModel, NoOptimumError, formula, sensitivity
from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.numerics.optimize import descent

ANY = Choose(0, inf)


def shop(p, T, a=200):
    """Above a price of a/4 demand is negative, and the formula pays for stock."""
    D = a - 4 * p
    return {"profit": (p - 20) * D - 250 / T - D * T / 2, "Q": D * T}


def best_profit(a):
    """With the best cycle for each price, ordering and holding cost √(2KD)."""
    found = minimize_scalar(
        lambda p: sqrt(500 * (a - 4 * p)) - (p - 20) * (a - 4 * p), bounds=(20, a / 4 - 1)
    )
    return -found.fun


@pytest.mark.parametrize("cycles", [Choose(0, 100), ANY])
def test_no_optimum_has_a_negative_order(cycles):
    best = formula(shop, p=Choose(20, 50), T=cycles, a=160).solve()
    assert (best.p, best.profit) == approx((30.93, best_profit(160)), abs=0.005)


def test_nor_has_a_row_of_sensitivity():
    table = sensitivity(formula(shop, p=Choose(20, 50), T=Choose(0, 100)), [-0.2, 0.2], fields=["a"])
    assert list(table["profit"]) == approx([best_profit(160), best_profit(240)])


def test_nor_has_a_fuzzy_optimum():
    """The profit is linear in a, so its graded mean is the profit at a = 160."""
    model = FuzzyModel(formula(shop, p=Choose(20, 50), T=Choose(0, 100)), a="150~160~170")
    assert model.solve(arithmetic="vertices").profit == approx(best_profit(160))
    assert model.solve().profit == approx(best_profit(160))


def test_a_shop_that_can_profit_only_by_a_negative_order_has_no_optimum():
    with pytest.raises(NoOptimumError, match="Q would be negative"):
        formula(shop, p=Choose(20, 50), T=Choose(0, 100), a=90).solve()


def test_a_negative_order_that_is_not_reported_is_refused_with_the_real_optimum():
    model = formula(lambda p, T: {"profit": shop(p, T, 160)["profit"]}, p=Choose(20, 50), T=Choose(0, 100))
    with pytest.raises(NoOptimumError, match=r"turned negative.*against 261\.856.*p = 30\.9"):
        model.solve()


@pytest.mark.parametrize(
    ("series", "cycles", "message"),
    [
        (lambda T: 50 / T + 50 * T - T**3, Choose(0, 100), r"against 98\.9.*T = 1\.03"),
        (lambda T: 50 / T + 50 * T - T**3, Choose(1, 8), r"against 98\.9"),
        (lambda T: 50 / T + 50 * T - 200 * T**2, Choose(0, 5), "until a range"),
        (lambda T: 50 / T + 200 * T * (1 - 1.2), Choose(0.1, 30), "until a range"),
        (lambda T: 50 / T + 50 * T - T**3, Choose(range(1, 50)), "against 99 "),
        (lambda T: {"cost": 50 / T + 50 * T - T**3, "constraints": [40 - T]}, ANY, r"against 98\.9"),
    ],
)
def test_a_cost_that_runs_off_below_zero_is_refused(series, cycles, message):
    with pytest.raises(NoOptimumError, match=f"runs off below zero.*{message}"):
        formula(series, T=cycles).solve()


def test_so_is_a_profit_that_such_a_cost_carries_off():
    with pytest.raises(NoOptimumError, match=r"profit runs off.*against 801\.0"):
        formula(lambda T: {"profit": 900 - 50 / T - 50 * T + T**3}, T=Choose(0, 100)).solve()


@pytest.mark.parametrize(
    ("cost", "x", "best"),
    [
        (lambda x: 50 / x + 50 * x - 900, Choose(0, 0.5), 0.5),  # a profit, with a shelf life
        (lambda x: 300 - (x - 20) * (1000 - x), Choose(20, 22), 22),  # and with a ceiling on the price
        (lambda x: 50 / x + 50 * x - 400 * (x >= 4), Choose(0, 4.02), 4),  # a rebate
        (lambda x: 50 / x + 50 * x - 400 * (x >= 4), Choose(0, 4), 4),
        (lambda x: {"profit": x**1.5 - 5 / x}, Choose(0, 50), 50),  # stock draws demand, up to a full shelf
        (lambda x: 10 - 3 * x, Choose(0, 5), 5),
        (lambda x: -exp(x), Choose(0, 5), 5),
    ],
)
def test_a_cost_that_is_meant_to_be_negative_is_not(cost, x, best):
    assert formula(cost, x=x).solve().x == approx(best)


def test_a_logarithm_has_no_least_value_however_large_the_other_costs():
    with pytest.raises(NoOptimumError, match="keeps falling as x nears 1,"):
        formula(lambda x: 1e5 + log(x - 1), x=Choose(0, 9)).solve()


def test_an_item_that_takes_no_room_runs_away_beside_those_that_share_it():
    def cost(**lots):
        Q = list(lots.values())
        return {"cost": sum((k + 1) / Q[k] for k in range(10)), "constraints": [50 - sum(Q[1:])]}

    with pytest.raises(NoOptimumError, match="keeps falling as Q0 grows"):
        formula(cost, **{f"Q{k}": ANY for k in range(10)}).solve()


def test_a_runaway_is_not_followed_farther_with_each_whole_number():
    with pytest.raises(NoOptimumError, match=r"at T = 1e\+15$"):
        formula(lambda T, n: (50 + 9 / n) / T, T=ANY, n=Choose(range(1, 31))).solve()


def test_a_search_that_does_not_converge_raises(monkeypatch):
    def valley(x, y):
        return 1 + 50 * abs(y - x**2) + (x - 3) ** 2

    model = formula(valley, x=Choose(0, 9), y=Choose(0, 99))
    assert model.solve().x == approx(3, abs=1e-4)
    monkeypatch.setattr(descent, "MOST_POINTS", 10)
    with pytest.raises(NotConvergedError, match="did not converge; it stopped at x = "):
        model.solve()
