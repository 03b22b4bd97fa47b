from dataclasses import replace

import numpy as np
import pytest
from examples import AGING, MODELS, PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES, Ramp, as_rates, cost_of
from pytest import approx
from scipy.optimize import minimize_scalar

from fuzzyinv import FuzzyModel, HorizonModel, Trapezoid, Triangle, sensitivity
from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS

SKEWED = FuzzyModel(AGING, order_cost=Trapezoid(300, 380, 420, 700), holding_slope="20~38~42~46")
SARKAR = FuzzyModel(PRODUCTION, demand=Triangle(100, 200, 300))
RAMP = Ramp(order_cost=200, spoilage_cost=3, peak=100)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("graded_mean", (205.104595, 1584.557379)),
        ("signed_distance", (209.890913, 1607.978137)),
        ("centroid", (213.818453, 1625.322011)),
    ],
)
def test_defuzzified_optimum(method, expected):
    best = SKEWED.solve(method)
    assert (best.quantity, best.cost) == approx(expected, rel=1e-8)


def test_the_optimum_as_a_fuzzy_number():
    vague = FuzzyModel(AGING, order_cost="200~400~600", holding_slope="20~40~60")
    assert vague.optimum("quantity").cut(0) == approx((135.720881, 282.310809))
    assert vague.optimum("cost").cut(0.5) == approx((1149.464149, 1915.773581))


def test_the_optimum_of_a_model_stated_by_its_rates_agrees_with_its_closed_form():
    inputs, levels = {"order_cost": "6~8~11", "spoilage_cost": "0.5~0.75~1"}, np.linspace(0, 1, 101)
    found = FuzzyModel(as_rates(PERISHABLE), **inputs).optimum("quantity").cut(levels)
    exact = FuzzyModel(PERISHABLE, **inputs).optimum("quantity").cut(levels)
    assert np.array(found) == approx(np.array(exact))


def test_the_cost_of_a_policy_finds_an_extreme_inside_the_box():
    policy = AGING.evaluate(quantity=100)  # at a fixed Q, the cost is least at one demand
    cost = FuzzyModel(AGING, demand="50~200~600").cost(policy)
    assert cost.support[0] == approx(2 * np.sqrt(400 / 100 * 40 * 100**2 / 6), rel=1e-10)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        (STOCK, {"decay": "0.01~0.03~0.3", "demand": "1~1.2~2"}),
        (PERISHABLE, {"decay": "0~2~9", "order_cost": "4~8~9"}),
        (WAREHOUSES, {"demand": "500~1000~1200", "rent": "0~20~30"}),
    ],
)
def test_solve_agrees_with_a_plain_search_of_the_defuzzified_cost(model, inputs, method):
    vague = FuzzyModel(model, **inputs)
    best, (name, *_) = vague.solve(method), model.decisions
    found = minimize_scalar(
        lambda x: vague.cost(model.evaluate(**{name: x * getattr(best, name)})).defuzzify(method),
        bounds=(0.8, 1.3),
    )
    assert (found.x, found.fun) == approx((1, best.cost), rel=1e-4)
    assert best.cost <= found.fun * (1 + 1e-10)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
@pytest.mark.parametrize("model", MODELS)
def test_every_model_takes_a_fuzzy_rate(model, method):
    name = "demand" if model is AGING else "decay"
    narrow = FuzzyModel(model, **{name: getattr(model, name) * Triangle(0.9999, 1, 1.0001)})
    assert cost_of(narrow.solve(method)) == approx(cost_of(model.solve()), rel=1e-7)


def test_a_rate_model_agrees_with_its_closed_form():
    model = replace(PERISHABLE, backlog_cost=5)
    inputs = {"order_cost": "4~8~20", "spoilage_cost": "0.5~0.75~2"}
    expected = FuzzyModel(model, **inputs).solve("centroid").cost
    assert FuzzyModel(as_rates(model), **inputs).solve("centroid").cost == approx(expected, rel=1e-7)


def test_a_rate_model_takes_its_own_fields_as_fuzzy():
    best = FuzzyModel(RAMP, peak="60~100~200").solve("signed_distance")  # the cost is linear in the peak
    assert best.cost == approx(replace(RAMP, peak=115).solve().cost, rel=1e-7)


def test_a_season_whose_cost_is_linear_in_its_fuzzy_inputs_has_the_crisp_optimum():
    class Stated(HorizonModel):
        demand_rate = "300 + 60 * (start + t)"
        holding_cost_rate = "h * stock"

    model = Stated(h=2, order_cost=300, horizon=3, backlog_cost=5)
    best, crisp = FuzzyModel(model, h="1~2~6").solve(), replace(model, h=2.5).solve()
    assert (*best.times, best.total_cost) == approx((*crisp.times, crisp.total_cost))


def test_a_fuzzy_rate_can_change_the_number_of_orders():
    vague = FuzzyModel(SEASON, decay="0~0.03~1.5")
    best = vague.solve("signed_distance")
    rivals = [vague.cost(SEASON.with_orders(n)).signed_distance() for n in range(8, 18)]
    assert min(rivals) * (1 - 1e-4) < best.total_cost <= min(rivals)


@pytest.mark.parametrize(
    ("power", "expected"),
    [
        (1, (3.41998324, 42.00149595, 57.31539979, 0.49563376)),
        (2, (3.41998825, 42.00148219, 57.31542092, 0.35046599)),
        (np.inf, (3.41999077, 42.00147525, 57.31543157, 0.24781688)),
    ],
)
def test_global_criterion(power, expected):
    found = SARKAR.compromise(alpha=0.25, power=power)
    assert (found.policy.cycle, found.low, found.high, found.criterion) == approx(expected, rel=1e-6)


def test_payoff_table_and_front():
    found = SARKAR.compromise(scale="ideal")
    payoff = [
        [1.65930069, 3.91420980, 41.35569050, 60.32499024],
        [1.30548780, 2.97091503, 43.96158543, 56.32389187],
    ]
    assert found.payoff.to_numpy() == approx(np.array(payoff), rel=1e-6)
    assert found.front["high"].is_monotonic_decreasing and len(found.front) > 20
    distance = np.hypot(found.front["low"] / 41.35569050 - 1, found.front["high"] / 56.32389187 - 1)
    assert found.criterion == approx(distance.min(), rel=1e-6)


def test_with_a_fixed_cycle_there_is_no_conflict():
    found = SARKAR.compromise(cycle=7)
    assert (found.conflict, found.criterion, found.policy.stop) == (False, 0, approx(3.08315049))
    assert "no conflict" in repr(found)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_a_compromise(model):
    found = FuzzyModel(model, order_cost=model.order_cost * Triangle(0.3, 1, 3)).compromise(alpha=0)
    least = [cost_of(replace(model, order_cost=k * model.order_cost).solve()) for k in (0.3, 3)]
    assert np.diag(found.payoff[["low", "high"]]) == approx(least, rel=1e-7)
    assert 0 < found.criterion < 1


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: FuzzyModel(SEASON, horizon="4~5~6"), "horizon .* cannot be fuzzy"),
        (lambda: FuzzyModel(PRODUCTION, switch_times="1~2~3"), "cannot be fuzzy"),
        (lambda: FuzzyModel(AGING, order_cots="4~5~6"), "Did you mean order_cost"),
        (lambda: FuzzyModel(AGING, order_cost="6~5~4"), "order_cost is '6~5~4'.*rising"),
        (lambda: FuzzyModel(AGING, demand="-1~5~6"), "demand is -1"),
        (lambda: SKEWED.optimum("stop"), "not a number that"),
        (lambda: SKEWED.compromise(power=0.5), "power is 0.5"),
        (
            lambda: FuzzyModel(PRODUCTION, decay="0~1~2").cost(
                replace(PRODUCTION, decay=1).evaluate(stop=3, cycle=4)
            ),
            "feasible over the whole support; at decay = 0",
        ),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_sensitivity_follows_the_cube_root_law():
    table = sensitivity(AGING).set_index("field")
    for field, exponent in {"demand": 2 / 3, "order_cost": 1 / 3, "holding_slope": -1 / 3}.items():
        rows = table.loc[field]
        assert rows["pct_quantity"].to_numpy() == approx(
            100 * ((1 + rows["change"].to_numpy()) ** exponent - 1)
        )


@pytest.mark.parametrize("model", [*MODELS, RAMP, SKEWED])
def test_a_dearer_order_costs_more_in_every_model(model):
    table = sensitivity(model, changes=(-0.2, 0.2), fields=["order_cost"])
    assert np.sign(table["pct_total_cost" if model is SEASON else "pct_cost"]).tolist() == [-1, 1]


def test_sensitivity_skips_zero_and_infinite_fields_and_reports_a_change_out_of_range():
    assert "backlog_cost" not in set(sensitivity(PERISHABLE)["field"])
    table = sensitivity(STOCK, changes=(0.5, 1.5), fields=["stock_elasticity"], cycle=4)
    assert table["cycle"][0] == 4 and "stock_elasticity is 1.25" in table["error"][1]
