"""A fuzzy input that moves a price break or a truck load: each cut is right, or a refusal names the input."""

from math import ceil, floor, inf, log, sqrt, tan

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from fuzzyinv import Choose, FuzzyModel, Polygon, RateModel, Trapezoid, Triangle, extend, formula

ANY = Choose(0, inf)
LEVELS = (0, 0.3, 0.6, 0.9, 1)
KINDS = ("one break", "two breaks", "truck loads", "a turn", "a fuzzy order cost", "a fuzzy threshold")


def cost(T, D, K, least, rebate, second=inf, load=inf, curve=0):
    """It takes arrays too, for the brute force."""
    price = 10 * (1 - rebate * (D * T >= least) - rebate * (D * T >= second))
    return (K + 30 * np.ceil(D * T / load)) / T + D * T + price * D + curve / D


def trial(seed):
    """A policy whose price break lies in the support of demand; the fuzzy inputs; and the crisp ones."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    T, D, spread = rng.uniform(0.1, 0.6), rng.uniform(200, 3000), rng.uniform(0.05, 0.5)
    vertices = np.sort(D * (1 + spread * np.array([-1, 1, *rng.uniform(-1, 1, rng.integers(1, 4))])))
    least, second = T * rng.uniform(vertices[0], vertices[-1], 2)
    crisp = {"D": D, "K": 100, "least": least, "rebate": 10 ** rng.uniform(-5, -1)}
    crisp |= {
        "two breaks": {"second": second},
        "truck loads": {"load": D * T * rng.uniform(0.05, 0.5)},
        "a turn": {"curve": 10 * D**2},
    }.get(kind, {})
    fuzzy = {"D": Polygon(*vertices)} | {
        "a fuzzy order cost": {"K": Triangle(60, 100, 180)},
        "a fuzzy threshold": {"least": least * Triangle(0.9, 1, 1.05)},
    }.get(kind, {})
    return kind, T, fuzzy, crisp


def brute_force(T, fuzzy, crisp, alpha):
    """The range over a fine grid, which has a point on each side of each jump."""
    low, high = fuzzy["D"].cut(alpha)
    others = {name: np.linspace(*fuzzy[name].cut(alpha), 5)[:, None] for name in fuzzy if name != "D"}
    inputs = crisp | others
    jumps = np.r_[
        np.ravel(inputs["least"]), inputs.get("second", inf), inputs.get("load", inf) * np.arange(1, 40)
    ]
    demands = np.r_[np.linspace(low, high, 2001), np.outer(jumps / T, [1 - 1e-13, 1 + 1e-13]).ravel()]
    costs = cost(T, **inputs | {"D": np.clip(demands, low, high)})
    return costs.min(), costs.max()


@pytest.mark.filterwarnings("error")
def test_each_cut_is_right_unless_two_inputs_move_one_jump_and_that_is_refused():
    for seed in range(36):
        kind, T, fuzzy, crisp = trial(seed)
        model = formula(cost, T=ANY, **crisp)
        try:
            found = np.transpose(FuzzyModel(model, **fuzzy).cost(model.evaluate(T=T)).cut(LEVELS))
        except ValueError as error:
            assert kind == "a fuzzy threshold" and "that another fuzzy input moves" in str(error), seed
            continue
        right = np.array([brute_force(T, fuzzy, crisp, alpha) for alpha in LEVELS])
        assert found == approx(right, rel=2e-6), seed


def test_a_search_is_refused_only_if_such_a_jump_could_decide_it():
    inputs = {"D": "800~1000~1300", "least": "550~600~700"}
    with pytest.raises(ValueError, match='support of D.*arithmetic="vertices"'):
        FuzzyModel(formula(cost, T=ANY, D=1000, K=100, least=600, rebate=0.02), **inputs).solve()
    slight = FuzzyModel(formula(cost, T=ANY, D=1000, K=100, least=600, rebate=1e-4), **inputs)
    demand = Triangle(800, 1000, 1300).graded_mean()
    assert slight.solve().T == approx(sqrt(100 / demand))


def test_each_input_may_have_jumps_of_its_own():
    found = extend(lambda x, y: x - 0.7 * floor(x) + y - 0.4 * (y > 1), *[Triangle(0.8, 0.9, 1.1)] * 2)
    assert found.support == approx((0.3 + 0.6, 1 + 1))


@pytest.mark.parametrize("seed", range(5))
def test_the_defuzzifiers_across_jumps(seed):
    _, T, fuzzy, crisp = trial(seed)
    alpha = (np.arange(1000) + 0.5) / 1000
    middles = [np.mean(brute_force(T, fuzzy, crisp, level)) for level in alpha]
    model = formula(cost, T=ANY, **crisp)
    found = FuzzyModel(model, **fuzzy).cost(model.evaluate(T=T))
    jump = 10 * crisp["rebate"] * crisp["D"] + 30 / T
    assert found.graded_mean() == approx(np.average(middles, weights=alpha), rel=1e-6, abs=jump / 1000)


def test_a_break_far_smaller_than_the_rise_of_the_cost():
    model = formula(lambda T, D=1000: 100 / T + D * T + D * (9.9 if D * T >= 300 else 10), T=ANY)
    found = FuzzyModel(model, D="800~1000~1300").cost(model.evaluate(T=0.305))
    assert found.cut(0.9)[0] == approx(10365.57, abs=0.005)


def test_a_break_in_a_model_stated_by_its_rates():
    class Rebate(RateModel):
        D: float = 1000

        def demand_rate(self, t, stock):
            return self.D

        def holding_cost_rate(self, t, stock):
            return 2 * stock

        def other_order_costs(self, quantity):
            return {"goods": quantity * (9.9 if quantity >= 300 else 10)}

    model = Rebate(order_cost=100)
    found = FuzzyModel(model, D="800~1000~1300").cost(model.evaluate(cycle=0.305))
    assert found.cut(0.9)[0] == approx(100 / 0.305 + 300 + 9.9 * 300 / 0.305, rel=1e-8)


def test_extend_sees_a_small_jump_and_refuses_endless_ones():
    assert extend(lambda x: x - 1e-4 * (x >= 1.00001), Triangle(1, 2, 3)).support[0] == approx(0.99991)
    with pytest.raises(ValueError, match=r"jumps within the support of Triangle\(1, 2, 3\), more often"):
        extend(lambda x: x - ceil(1000 * x) / 2000, Triangle(1, 2, 3))


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 1 / (x - 101.3),
        lambda x: (x - 101.3) ** -2,
        lambda x: x + 1e-3 / (x - 101.3),
        lambda x: log(abs(x - 101.3)),
        lambda x: tan(x / 64.49),
    ],
)
def test_a_pole_is_refused(function):
    with pytest.raises(ValueError, match=r"without bound where the fuzzy inputs near \(101\.3"):
        extend(function, Triangle(90, 100, 120))


def test_a_pole_at_one_point_of_two_arguments_is_refused_and_a_peak_or_a_cusp_is_not():
    def distance(x, y):
        return (x - 1.37) ** 2 + (y - 2.21) ** 2

    numbers = [Triangle(1, 2, 3)] * 2
    with pytest.raises(ValueError, match=r"without bound.*\(1.37, 2.21\)"):
        extend(lambda x, y: 1 / distance(x, y), *numbers)
    assert extend(lambda x, y: 1 / (1e-6 + distance(x, y)), *numbers).support[1] == approx(1e6)
    assert extend(lambda x: abs(x - 1.37) ** 0.5, numbers[0]).support[0] == approx(0, abs=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_a_smooth_or_kinked_cost_is_right_and_quiet(seed):
    rng = np.random.default_rng(seed)
    power, room = rng.uniform(-3, 3), rng.uniform(100, 600)

    def smooth(T, D, theta):
        stock = D * (np.exp(theta * T) - 1) / theta
        return (
            100 / T
            + stock
            + 50 * (D / 500) ** power
            + 2 * np.maximum(stock - room, 0)
            + 90 * np.sqrt(theta - 0.01)
        )

    D, theta = Trapezoid(*np.sort(rng.uniform(50, 1500, 4))), Triangle(0.01, 0.2, rng.uniform(0.3, 5))
    model = formula(smooth, T=ANY, D=500, theta=0.2)
    found = FuzzyModel(model, D=D, theta=theta).cost(model.evaluate(T=0.5))
    costs = smooth(0.5, np.linspace(*D.cut(0.2), 100_001), np.array(theta.cut(0.2))[:, None])
    assert found.cut(0.2) == approx((costs.min(), costs.max()), rel=1e-5)


@pytest.mark.filterwarnings("error")
def test_the_optimum_jumps_where_a_whole_number_changes():
    def shipments(Q, n, D=1000):
        return (25 + 400 / n) * D / Q + Q / 2 * (1 + 4 * n * (1 - D / 3200) + D / 400)

    D, n = np.linspace(600, 1500, 300_001), np.arange(1, 8)[:, None]
    ordering, holding = (25 + 400 / n) * D, (1 + 4 * n * (1 - D / 3200) + D / 400) / 2
    lots = np.take_along_axis(np.sqrt(ordering / holding), (ordering * holding).argmin(axis=0)[None], 0)[0]
    found = FuzzyModel(formula(shipments, Q=ANY, n=Choose(range(1, 8))), D="600~1000~1500").optimum("Q")
    assert lots.max() > max(lots[0], lots[-1])
    assert found.support == approx((lots.min(), lots.max()), rel=1e-5)
    inner = lots[(D >= 800) & (D <= 1250)]
    assert found.cut(0.5) == approx((inner.min(), inner.max()), rel=1e-5)


def test_the_optimum_may_leap_to_a_price_break_near_the_end_of_the_support():
    """The discount pays from a little above the least demand. Short of that, the lot is the usual one."""

    def lots(Q, D=1000):
        return 100 * D / Q + Q + D * (10 - 0.5 * (Q >= 640))

    turn = brentq(lambda D: 20 * sqrt(D) + 10 * D - lots(640, D), 500, 700)
    found = FuzzyModel(formula(lots, Q=ANY), D="500~900~1500").optimum("Q")
    level = (turn - 500) / 400
    assert found.cut(0.9 * level)[0] == approx(10 * sqrt(500 + 360 * level), rel=1e-6)
    assert found.cut(1.1 * level) == approx((640, 640), rel=1e-6)
