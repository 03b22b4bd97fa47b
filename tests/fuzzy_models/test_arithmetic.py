"""Fuzzy inputs in users' own models, under each of the three arithmetics."""

import pickle
from dataclasses import replace
from math import inf, sqrt

import numpy as np
import pytest
from examples import AGING, PERISHABLE, Ramp
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from stated import GROCER, GROWING, YANG

from fuzzyinv import (
    Choose,
    FuzzyModel,
    FuzzyNumber,
    Polygon,
    RateModel,
    Triangle,
    TwoWarehouse,
    extend,
    formula,
)

ANY = Choose(0, inf)
POWER = formula(lambda T, eta=1500, beta=2.4: 200 / T + 0.1 * eta * 4**-beta * T, T=ANY)
SIX = FuzzyModel(
    GROWING,
    a="60~100~140",
    b="0.06~0.1~0.14",
    theta="0.006~0.01~0.014",
    h="3~5~7",
    spoilage_cost="16~20~24",
    backlog_cost="12~15~18",
)


@pytest.mark.parametrize(
    ("arithmetic", "cost"), [("exact", 66.561807), ("function_principle", 67.501858), ("vertices", 65.655846)]
)
def test_the_three_arithmetics(arithmetic, cost):
    vague = FuzzyModel(POWER, eta="1200~1500~1800", beta="2.1~2.4~2.7")
    best = vague.solve(arithmetic=arithmetic)
    assert (best.cost, vague.cost(best, arithmetic=arithmetic).graded_mean()) == approx(
        (cost, cost), abs=1e-6
    )


@pytest.mark.parametrize(
    ("method", "by_vertices", "exactly"),
    [
        ("graded_mean", (0.938311, 414.625863), 409.54),
        ("signed_distance", (0.926552, 419.623109), 414.63),
        ("centroid", (0.915306, 424.535472), 419.63),
    ],
)
def test_six_fuzzy_inputs(method, by_vertices, exactly):
    best = SIX.solve(method, arithmetic="vertices")
    assert (best.cycle, best.cost) == approx(by_vertices, abs=1e-6)
    assert SIX.solve(method).cost == approx(exactly, abs=0.005)


def test_a_papers_own_weights_and_a_function_as_the_method():
    hexagon, weights = Polygon(900, 1000, 1400, 1500, 1700, 2900), (1, 3, 2, 2, 3, 1)
    vague = FuzzyModel(POWER, eta=hexagon)

    def crisp(eta):
        return approx(replace(POWER, eta=eta).solve().cost, rel=1e-9)

    assert vague.solve(weights, arithmetic="vertices").cost == crisp(
        np.average(hexagon.corners, weights=weights)
    )
    for arithmetic in ("exact", "function_principle", "vertices"):
        graded = np.average(hexagon.corners, weights=(1, 6, 5, 5, 6, 1))
        assert vague.solve(arithmetic=arithmetic).cost == crisp(graded)
        assert vague.solve(lambda cost: cost.cut(0.5)[1], arithmetic=arithmetic).cost == crisp(1700)


@pytest.mark.parametrize("method", ["graded_mean", "signed_distance", "centroid"])
def test_costs_at_the_vertices_are_weighed_in_their_own_order(method):
    vague = FuzzyModel(AGING, demand="50~200~600")
    policy = AGING.evaluate(quantity=100)
    costs = [replace(AGING, demand=demand).evaluate(quantity=100).cost for demand in (50, 200, 600)]
    weights = {"graded_mean": (1, 4, 1), "signed_distance": (1, 2, 1), "centroid": (1, 1, 1)}[method]
    with pytest.warns(UserWarning, match="out of order"):
        cost = vague.cost(policy, arithmetic="vertices")
    assert cost.defuzzify(method) == approx(np.average(costs, weights=weights))
    assert vague.solve(method, arithmetic="vertices", quantity=100).cost == approx(cost.defuzzify(method))


@pytest.mark.parametrize(
    "method",
    [
        lambda cost: np.average(cost.corners, weights=(1, 4, 1)),
        lambda cost: np.average(cost.vertices, weights=(1, 2, 2, 1)),
        lambda cost: (sum(cost.support) + 2 * sum(cost.core)) / 6,
    ],
)
def test_a_function_of_ones_own_weighs_them_in_that_order_too(method):
    vague = FuzzyModel(formula(lambda Q, x=5: (x - 5) ** 2 + 1 / Q + Q, Q=ANY), x="2~5~6")
    assert vague.solve(method, arithmetic="vertices").cost == approx((11 + 4 * 2 + 3) / 6)


@pytest.mark.parametrize("use", [lambda x: 2 * x, lambda x: Triangle(1, 2, 3) + x, lambda x: x.membership(9)])
def test_costs_that_are_out_of_order_are_no_fuzzy_number(use):
    with pytest.warns(UserWarning, match="out of order"):
        cost = FuzzyModel(AGING, demand="50~200~600").cost(
            AGING.evaluate(quantity=100), arithmetic="vertices"
        )
    with pytest.raises(ValueError, match="out of order"):
        use(cost)


def test_a_polygon_with_a_step_and_a_curved_number_against_quadrature():
    stepped = Polygon(2.0, 2.1, 2.3, 2.4, 2.9, levels=(0, 1 / 3, 1 / 3, 1, 0))
    curved = FuzzyNumber.from_cuts(lambda a: 1200 + 300 * a**2, lambda a: 1800 - 300 * a)
    policy = POWER.evaluate(T=5)

    def middle(a):
        (low, high), (least, most) = curved.cut(a), stepped.cut(a)
        return 40 + (low * 4**-most + high * 4**-least) / 4

    cost = FuzzyModel(POWER, eta=curved, beta=stepped).cost(policy)
    assert cost.signed_distance() == approx(quad(middle, 0, 1, points=[1 / 3])[0], rel=1e-10)


def test_a_fuzzy_price_that_a_rate_reads():
    class Elastic(RateModel):
        def demand_rate(self, t, stock):
            return 1e5 * (1.5 * self.unit_cost) ** -2

        def holding_cost_rate(self, t, stock):
            return 0.2 * self.unit_cost * stock

    best = FuzzyModel(Elastic(order_cost=100, unit_cost=10), unit_cost="5~10~15").solve()
    assert best.cost == approx(5082.4225, abs=1e-4)


def test_more_than_six_fuzzy_inputs_in_a_rate_model():
    inputs = SIX.inputs | {"order_cost": Triangle(100, 200, 300), "lost_sale_cost": Triangle(1, 2, 3)}
    assert FuzzyModel(GROWING, **inputs).solve().cost == approx(SIX.solve().cost, rel=1e-8)


def test_twelve_fuzzy_inputs():
    def cost(T, **x):
        values = list(x.values())
        return sum(values[:6]) / T + T * sum(1 / value for value in values[6:])

    names = [f"x{k}" for k in range(12)]
    vague = FuzzyModel(formula(cost, T=ANY, **dict.fromkeys(names, 2)), **dict.fromkeys(names, "1~2~5"))
    expected = 12 * sqrt(Triangle(1, 2, 5).graded_mean() * (1 / Triangle(1, 2, 5)).graded_mean())
    assert vague.solve().cost == approx(expected, rel=1e-8)


@pytest.mark.parametrize("arithmetic", ["exact", "vertices"])
def test_a_fuzzy_profit_is_maximised(arithmetic):
    shop = replace(GROCER, cooling=100, backlog_cost=inf)
    vague = FuzzyModel(shop, unit_cost="16~20~30")  # the profit is linear in it
    best, expected = vague.solve(arithmetic=arithmetic), replace(shop, unit_cost=21).solve()
    assert (best.price, best.profit) == approx((expected.price, expected.profit), rel=1e-6)
    assert vague.profit(best, arithmetic=arithmetic).graded_mean() == approx(best.profit)
    assert vague.cost(best).graded_mean() == approx(expected.cost, rel=1e-6)


def test_a_constraint_holds_over_the_whole_support():
    def cost(T, D=100, room=30):
        return {"cost": 8 / T + D * T / 2, "constraints": [room - D * T]}

    vague = FuzzyModel(formula(cost, T=ANY), D="80~100~150", room="24~30~60")
    assert vague.solve().T == approx(24 / 150)
    assert vague.solve(arithmetic="vertices").T == approx(min(24 / 80, 30 / 100, 60 / 150))


def test_fuzziness_can_change_a_listed_choice():
    def cost(Q, mode, risk=2):
        return 100 / Q + Q + (risk**2 if mode == "sea" else 4.5)

    model = formula(cost, Q=ANY, mode=Choose(["sea", "air"]))
    assert (model.solve().mode, FuzzyModel(model, risk="0~2~4").solve().mode) == ("sea", "air")


def discounted(T, D=1300):
    return 8 / T + (0.68 if D * T >= 800 else 0.75) * D * (1 + 0.15 * T)


def test_a_fuzzy_demand_moves_a_price_break_to_its_lowest_vertex():
    best = FuzzyModel(formula(discounted, T=ANY), D="1250~1300~1400").solve(arithmetic="vertices")
    graded_mean = (discounted(0.64, 1250) + 4 * discounted(0.64) + discounted(0.64, 1400)) / 6
    assert (best.T, best.cost) == approx((800 / 1250, graded_mean))


def test_the_dearest_demand_of_a_cut_may_lie_just_short_of_a_price_break():
    """The cut is [1256, 1388], the break is at 1260, and the cost at 1388 is between those at the two."""
    T = 800 / 1260
    vague = FuzzyModel(formula(discounted, T=ANY), D="1250~1300~1400")
    dearest = vague.cost(vague.model.evaluate(T=T)).cut(0.12)[1]
    assert dearest == approx(8 / T + 0.75 * 1260 * (1 + 0.15 * T), rel=1e-9)


def test_a_fuzzy_demand_moves_a_price_break_through_the_cuts():
    def graded_mean(T):
        """For a break between the demands 1250 and 1300. A cut that holds it has an extreme on each side."""
        edge = 800 / T

        def ends(alpha):
            low, high = 1250 + 50 * alpha, 1400 - 100 * alpha
            return 0.68 * max(low, edge) + max(0.68 * high, 0.75 * edge * (low < edge))

        purchases = quad(lambda alpha: alpha * ends(alpha), 0, 1, points=[(edge - 1250) / 50])[0]
        return 8 / T + purchases * (1 + 0.15 * T)

    least = minimize_scalar(graded_mean, bounds=(800 / 1300, 800 / 1250), options={"xatol": 1e-8})
    best = FuzzyModel(formula(discounted, T=ANY), D="1250~1300~1400").solve()
    assert best.T == approx(least.x, rel=1e-4) and best.cost == approx(least.fun, rel=1e-8)


def test_a_compromise_finds_the_ideal_point_at_a_step():
    stores = TwoWarehouse(
        demand=150, order_cost=840, holding_cost=1.6, capacity=250, rented_holding_cost=4, rent=58
    )
    least = FuzzyModel(stores, demand="75~150~600").compromise().payoff.loc["least low"]
    assert (least["cycle"], least["low"]) == approx((250 / 93.75, 515), rel=1e-8)


def test_a_compromise_between_the_ends_of_a_profit():
    def profit(Q, K=8):
        return {"profit": 500 - 100 * K / Q - Q / 2}

    found = FuzzyModel(formula(profit, Q=ANY), K="2~8~32").compromise(alpha=0)
    assert found.ideal == approx((500 - 80, 500 - 20)) and 20 < found.policy.Q < 80
    assert found.front["low"].is_monotonic_decreasing and found.front["high"].is_monotonic_increasing


def test_fuzzy_models_and_their_results_pickle():
    for vague in (FuzzyModel(PERISHABLE, decay="1~2~5"), FuzzyModel(YANG, A="40~50~90")):
        best = vague.solve()
        for kept in (vague.cost(best), vague.optimum(), extend(np.sin, Triangle(0, 1, 2))):
            assert pickle.loads(pickle.dumps(kept)).core == kept.core
        assert pickle.loads(pickle.dumps(vague)).solve() == best


class Untyped(Ramp):
    peak: object


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (
            lambda: FuzzyModel(Untyped(order_cost=1, peak=5), peak=(3, 5, 7)),
            "peak is .*for a fuzzy number write",
        ),
        (lambda: FuzzyModel(AGING, demand=[3, 5, 7]), "for a fuzzy number write"),
        (lambda: FuzzyModel(GROCER, price="20~30~40"), "price .* cannot be fuzzy"),
        (lambda: SIX.solve(arithmetic="vertex"), "arithmetic is 'vertex'"),
        (lambda: SIX.solve((1, 4, 1)), 'weights need arithmetic="vertices"'),
        (lambda: SIX.solve((1, 3, 2, 2, 3, 1), arithmetic="vertices"), "6 weights, and the inputs have 3"),
        (lambda: FuzzyModel(POWER, eta="1~2~3", beta="1~2~3~4").solve(arithmetic="vertices"), "equally many"),
        (lambda: FuzzyModel(POWER, eta=Triangle(1, 2, 3) ** 2).solve(arithmetic="vertices"), "curved sides"),
        (lambda: SIX.profit(GROWING.evaluate(cycle=1)), "has no profit"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()
