"""Cases in which a plain descent, or a coarse look at the inputs, gives a plausible wrong answer.

Each right answer comes from a formula written out here, by brute force or by hand.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicSpline

from fuzzyinv import (
    AgingCost,
    Choose,
    FuzzyModel,
    NoOptimumError,
    Production,
    Triangle,
    TwoWarehouse,
    extend,
    formula,
    hessian,
)

STORES = {"demand": 100, "order_cost": 800, "holding_cost": 1, "capacity": 200, "rented_holding_cost": 1.5}


def two_store_cost(T, *, demand, order_cost, holding_cost, capacity, rented_holding_cost, rent):
    """Without decay or growth, the rented stock is a triangle that is cut from the top of the whole."""
    excess = np.maximum(demand * T - capacity, 0)
    rented = excess**2 / (2 * demand)
    owned = demand * T**2 / 2 - rented
    return (order_cost + rent * (excess > 0) + holding_cost * owned + rented_holding_cost * rented) / T


def graded_mean_cost(cycles, inputs, demand):
    """The graded mean for a triangular demand, with each cut's range taken over a grid."""
    low, mode, high = demand
    alpha = (np.arange(100) + 0.5) / 100
    cuts = np.linspace(low + alpha * (mode - low), high - alpha * (high - mode), 5)
    costs = two_store_cost(cycles[:, None, None], **inputs | {"demand": cuts})
    middle = (costs.min(axis=1) + costs.max(axis=1)) / 2
    return middle @ alpha / alpha.sum()


def test_the_fuzzy_optimum_lies_across_the_step_from_the_crisp_one():
    inputs = STORES | {"rent": 400}
    model = TwoWarehouse(**inputs)
    assert model.solve().rented_until == 0

    cycles = np.arange(0.5, 8, 0.005)
    costs = graded_mean_cost(cycles, inputs, (80, 100, 120))
    best = FuzzyModel(model, demand="80~100~120").solve()
    assert best.rented_until > 0
    assert best.cycle == approx(cycles[costs.argmin()], abs=0.005)
    assert best.cost == approx(costs.min(), rel=1e-5)


def test_a_cost_that_rises_with_an_input_at_the_start_may_turn_at_the_result():
    """At the crisp optimum the cost rises over the whole support. At larger orders it dips inside it."""
    model = AgingCost(demand=500, order_cost=400, holding_slope=40)
    demands = np.linspace(400, 700, 30_001)

    def costs(Q):
        return 400 * demands / Q + 40 * Q**2 / (6 * demands)

    vague = FuzzyModel(model, demand="400~500~700")
    assert (np.diff(costs(vague.defuzzified().solve().quantity)) > 0).all()

    least_high = vague.compromise(alpha=0).payoff.loc["least high"]
    there = costs(least_high["quantity"])
    assert there.min() < 0.99 * there[0]
    assert (least_high["low"], least_high["high"]) == approx((there.min(), there.max()), rel=1e-8)


@pytest.mark.parametrize("turn", [0.001, 0.999])
def test_a_turn_just_inside_the_support_is_seen(turn):
    distance = extend(lambda x: 1e6 * (x - turn) ** 2, Triangle(0, 0.5, 1))
    assert distance.support[0] == approx(0, abs=1e-6)  # at the nearer end it is 1


@pytest.mark.parametrize("power", [2, np.inf])
def test_a_compromise_in_a_dent_of_the_front(power):
    """The rent breaks the front in two, and no weighted sum of the ends is least at the compromise."""
    inputs = STORES | {"rent": 200}
    cycles = np.arange(0.5, 8, 1e-5)
    ends = np.array([two_store_cost(cycles, **inputs | {"order_cost": K}) for K in (100, 2400)])
    payoff = ends[:, ends.argmin(axis=1)]
    deviations = (ends - ends.min(axis=1, keepdims=True)) / np.ptp(payoff, axis=1, keepdims=True)
    distances = np.linalg.norm(deviations, power, axis=0)

    found = FuzzyModel(TwoWarehouse(**inputs), order_cost="100~800~2400").compromise(alpha=0, power=power)
    assert found.criterion == approx(distances.min(), rel=1e-4)
    assert found.policy.cycle == approx(cycles[distances.argmin()], rel=1e-3)


def test_a_fuzzy_cost_may_fall_for_ever_though_the_crisp_one_does_not():
    """Rented storage is free per unit, so ever longer cycles cost ever nearer to 100, from above."""
    inputs = STORES | {"order_cost": 35, "capacity": 100, "rented_holding_cost": 0, "rent": 30}
    costs = graded_mean_cost(np.geomspace(0.01, 1e5, 2000), inputs, (50, 100, 300))
    assert costs.argmin() == len(costs) - 1

    vague = FuzzyModel(TwoWarehouse(**inputs), demand="50~100~300")
    assert vague.defuzzified().solve().cost < 100
    with pytest.raises(NoOptimumError):
        vague.solve()


def test_an_extreme_on_a_kink_needs_more_than_newtons_method():
    found = extend(lambda x, y: abs(x - y) + abs(x + y - 1.2345), Triangle(0, 0.5, 1), Triangle(0, 0.7, 1))
    assert found.support[0] == approx(0, abs=1e-9)


def shelved(Q, w=2):
    return {"cost": 50000 / Q + Q, "constraints": [Q, 300 - w * Q]}


SHELF = formula(shelved, Q=Choose(0, np.inf))


def test_the_fuzzy_cost_says_where_a_constraint_is_broken():
    with pytest.warns(UserWarning, match="breaks a constraint: constraint 2 is -150.*at w = 3"):
        FuzzyModel(SHELF, w="1~2~3").cost(SHELF.evaluate(Q=150))


def test_a_constraint_may_be_broken_only_inside_the_support():
    model = formula(lambda Q, w=2: shelved(Q, 3 - (w - 1.7) ** 2), Q=Choose(0, np.inf))
    vague = FuzzyModel(model, w="1~2~3")
    assert vague.solve().Q == approx(100, rel=1e-7)
    with pytest.warns(UserWarning, match="constraint 2 is -3.*at w = 1.7"):
        vague.cost(model.evaluate(Q=101))


def test_the_hessian_proves_nothing_where_a_constraint_is_broken():
    with pytest.warns(UserWarning, match="breaks a constraint: constraint 2 is -147.2"):
        found = hessian(SHELF, SHELF.evaluate(Q=50000**0.5))
    assert found.stationary and not found.feasible
    assert "breaks a constraint" in repr(found) and "local minimum" not in repr(found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("arithmetic", ["exact", "function_principle", "vertices"])
def test_a_constraint_that_binds_is_not_broken(arithmetic):
    vague = FuzzyModel(SHELF, w="1~2~3")
    best = vague.solve(arithmetic=arithmetic)
    assert vague.cost(best, arithmetic=arithmetic).core == approx((600, 600))
    assert hessian(vague, best, arithmetic=arithmetic).feasible and hessian(SHELF, SHELF.solve()).feasible


@pytest.mark.parametrize("action", [FuzzyModel.solve, FuzzyModel.compromise])
def test_no_policy_may_be_feasible_over_the_whole_support(action):
    with pytest.raises(ValueError, match="meets all the constraints"):
        action(FuzzyModel(SHELF, w="1~2~3"), Q=Choose(120, 140))


def test_the_hessian_at_a_policy_beyond_the_models_own_range():
    model = formula(lambda Q: 800 / Q + Q / 2, Q=Choose(0, 30))
    found = hessian(model, model.solve(Q=Choose(0, 100)))
    assert found.stationary and found.matrix.at["Q", "Q"] == approx(1600 / 40**3, rel=1e-5)


def test_a_cost_that_turns_with_an_input_of_a_slow_model_against_brute_force():
    """The cuts are searched on a polynomial that stands in for the model. Here they are not."""
    plant = Production(demand=200, order_cost=100, holding_cost=0.1, backlog_cost=0.5, rate_multiples=(2,))
    best = FuzzyModel(plant, decay="0.01~0.05~0.1").solve()

    def graded_mean(stop, cycle):
        decays = np.linspace(0.01, 0.1, 19)
        costs = [replace(plant, decay=decay).evaluate(stop=stop, cycle=cycle).cost for decay in decays]
        alpha = (np.arange(400) + 0.5) / 400
        cuts = CubicSpline(decays, costs)(np.linspace(0.01 + 0.04 * alpha, 0.1 - 0.05 * alpha, 400))
        return np.average(cuts.min(axis=0) + cuts.max(axis=0), weights=alpha) / 2

    assert best.cost == approx(graded_mean(best.stop, best.cycle), rel=1e-7)
    for stop, cycle in [(1.002, 1), (0.998, 1), (1, 1.002), (1, 0.998)]:
        assert graded_mean(stop * best.stop, cycle * best.cycle) > best.cost


def test_never_stopping_production_may_be_cheapest_beyond_the_searchs_reach():
    """In the long run all the surplus spoils, which costs 200 × 0.1 per unit time."""
    plant = Production(
        demand=200,
        order_cost=100,
        holding_cost=0.1,
        backlog_cost=0.5,
        rate_multiples=(2,),
        decay=1e-3,
        decay_shape=1.2,
        spoilage_cost=0.1,
    )
    with pytest.raises(NoOptimumError, match="keeps falling"):
        FuzzyModel(plant, decay="0.0005~0.001~0.002").solve()


def test_a_constraint_that_binds_at_every_input_is_not_taken_for_jumps():
    def cost(T, D=100):
        return {"cost": 50 / T + D * T / 2, "constraints": [0.6 * D - (D * T / 3) * 3]}

    vague = FuzzyModel(formula(cost, T=Choose(0, np.inf)), D="70~100~130")
    assert vague.cost(vague.model.evaluate(T=0.6)).graded_mean() == approx(50 / 0.6 + 30)


@pytest.mark.parametrize("arithmetic", ["exact", "vertices"])
def test_a_fuzzy_cost_is_refused_with_the_crisp_one_only_if_it_too_falls_for_ever(arithmetic):
    model = formula(lambda T, g=0: 8 / T + max(g, 0) * T, T=Choose(0, np.inf))
    with pytest.raises(NoOptimumError, match="keeps falling.*each end of the supports"):
        FuzzyModel(model, g="-3~-2~-1").solve(arithmetic=arithmetic)
    slope = {"exact": 1 / 24, "vertices": 1 / 6}[arithmetic]  # the graded mean of max(g, 0)
    assert FuzzyModel(model, g="-3~-1~1").solve(arithmetic=arithmetic).T == approx((8 / slope) ** 0.5)
