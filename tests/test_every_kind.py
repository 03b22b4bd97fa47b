"""Each kind of model works with everything that takes a model."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from examples import PERISHABLE, SEASON
from matplotlib import pyplot as plt
from pytest import approx
from stated import GROCER, SHIPPING, SUMMER, YANG, Lots

from fuzzyinv import Choose, FuzzyModel, Polygon, formula, hessian, plots, sensitivity
from fuzzyinv.batch.policies import join_policies, read_policy
from fuzzyinv.notebook import save_policy

# Each model, with an input that it pays more for.
KINDS = {
    "closed form": (replace(PERISHABLE, backlog_cost=5), "order_cost"),
    "closed season": (replace(SEASON, order_cost=900), "order_cost"),
    "subclass": (Lots(demand=100), "order_cost"),
    "formula": (YANG, "A"),
    "formula with a list": (SHIPPING, "K"),
    "rates with a profit": (replace(GROCER, cooling=100), "order_cost"),
    "discounted": (replace(SUMMER, horizon=np.inf, growth=0, backlog_cost=np.inf), "order_cost"),
    "horizon": (replace(SUMMER, horizon=1.5), "order_cost"),
}
every_kind = pytest.mark.parametrize(("model", "field"), KINDS.values(), ids=KINDS)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def goal(result):
    return getattr(result, result.goal)


@cache
def solved(model, **options):
    return model.solve(**options)


@cache
def blurred(model, field):
    """The model with a fuzzy input, and with that input's graded mean. A pentagon takes twice as long."""
    value = getattr(model, field)
    shape, mean = Polygon(0.8, 0.9, 1, 1.2, 1.5), (0.8 + 6 * 0.9 + 10 * 1 + 6 * 1.2 + 1.5) / 24
    if model.slow_to_evaluate:
        shape, mean = Polygon(0.8, 1, 1.5), (0.8 + 4 * 1 + 1.5) / 6
    return FuzzyModel(model, **{field: value * shape}), replace(model, **{field: value * mean})


@every_kind
@pytest.mark.parametrize("arithmetic", ["exact", "function_principle", "vertices"])
def test_a_fuzzy_order_cost_acts_as_its_graded_mean(model, field, arithmetic):
    vague, crisp = blurred(model, field)
    best = solved(vague, arithmetic=arithmetic)
    assert goal(best) == approx(goal(solved(crisp)), rel=1e-8)
    # A built-in model's solve knows that its cost is linear in a price. Its fuzzy cost does not.
    number = (vague.cost if best.sense > 0 else vague.profit)(best, arithmetic=arithmetic)
    assert number.graded_mean() == approx(goal(best), rel=1e-8)


@every_kind
def test_sensitivity_and_its_tornado(model, field):
    best, table = solved(model), sensitivity(model, (-0.2, 0.2), fields=[field])
    assert np.sign(best.sense * table[f"pct_{best.goal}"]).tolist() == [-1, 1]
    assert plots.tornado(table).get_xlabel() == f"change in {best.goal.replace('_', ' ')} (%)"


@every_kind
@pytest.mark.parametrize("fuzzy", [False, True])
def test_the_cost_curve_is_best_at_the_optimum(model, field, fuzzy):
    model = blurred(model, field)[0] if fuzzy else model
    best = solved(model, arithmetic="exact") if fuzzy else solved(model)
    y = plots.cost_curve(model, best).lines[0].get_ydata()
    assert np.nanmin(best.sense * y) == approx(best.sense * goal(best), rel=1e-7)


@every_kind
def test_the_stock_curve_or_why_there_is_none(model, field):
    best = solved(model)
    if model in (YANG, SHIPPING, Lots(demand=100)):
        with pytest.raises(ValueError, match="no stock curve"):
            plots.stock(model, best)
    else:
        t, level = plots.stock(model, best).lines[-1].get_data()
        assert t[-1] == best.moments()[-1] and level[0] > 0 and np.abs(level).min() < 1e-4


@every_kind
def test_the_hessian_proves_the_optimum(model, field):
    best = solved(model)
    found = hessian(model, best)
    assert found.stationary and found.kind == ("positive definite" if best.sense > 0 else "negative definite")


@every_kind
def test_save_policy(model, field, tmp_path):
    best = solved(model)
    save_policy(best, tmp_path)
    assert pd.read_csv(tmp_path / "tables" / "policy.csv")[best.goal][0] == approx(goal(best))
    assert "<table" in best._repr_html_()


def test_a_sweep_joins_the_policies_of_different_kinds(tmp_path):
    models, saved = [SHIPPING, GROCER, SUMMER], {}
    for row, model in enumerate(models):
        save_policy(solved(model), tmp_path)
        saved[row], _ = read_policy((tmp_path / "tables" / "policy.csv").read_bytes())
    rows = join_policies(pd.DataFrame({"kind": [*"abc"]}), saved, {}, {}).groupby("kind").first()
    assert rows.at["a", "mode"] == "sea" and float(rows.at["b", "profit"]) == approx(569.091339)
    assert float(rows.at["c", "total_cost"]) == approx(4458.898363)


@pytest.mark.parametrize("kind", ["contours", "3d"])
@pytest.mark.parametrize("model", [YANG, FuzzyModel(YANG, A="40~50~90")], ids=["crisp", "fuzzy"])
def test_a_surface_marks_the_policy_over_any_two_decisions(model, kind):
    best = model.solve()
    ax = plots.surface(model, best, over=("theta", "T"), kind=kind, xlim=(0, 1))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xlim()) == ("theta", "T", (0, 1))
    marked = ax.lines[0].get_data_3d() if kind == "3d" else ax.lines[0].get_data()
    assert np.ravel(marked) == approx([best.theta, best.T, best.cost][: len(marked)])
    if kind == "contours":
        for level, path in zip(ax.collections[0].levels, ax.collections[0].get_paths(), strict=True):
            theta, T = path.vertices[len(path.vertices) // 2]
            assert model.solve(T=T, theta=theta).cost == approx(level, rel=2e-3)


def test_a_cost_curve_against_a_list_and_across_a_constraint():
    best = SHIPPING.solve()
    assert plots.cost_curve(SHIPPING, best, against="mode").lines[0].get_xdata().tolist() == ["sea", "air"]
    allowed, broken = plots.cost_curve(SHIPPING, best, against="Q").lines[:2]
    Q = allowed.get_xdata()
    assert (np.isnan(allowed.get_ydata()) == (Q > 900)).all() and broken.get_label() == "breaks a constraint"


def test_the_hessian_against_the_derivatives_by_hand():
    model = formula(lambda x, y, n: x**3 * y - n * y**2, x=Choose(0, 5), y=Choose(0, 3), n=Choose([1, 2]))
    for y in (1.5, 3):  # the second is on a bound
        found = hessian(model, model.evaluate(x=2, y=y, n=2))
        assert found.matrix.to_numpy() == approx(np.array([[12 * y, 12], [12, -4]]), rel=1e-6)
        assert found.minors == approx([12 * y, -48 * y - 144], rel=1e-6)
        assert (found.kind, found.definite, found.stationary) == ("indefinite", False, False)
    flat = formula(lambda x, y: (x - y) ** 2 + 1, x=Choose(0, 5), y=Choose(0, 5))
    assert hessian(flat, flat.evaluate(x=2, y=2)).kind == "singular"


def test_a_kink_has_no_hessian():
    model = formula(lambda x: abs(x - 2), x=Choose(0, 5))
    with pytest.raises(ValueError, match="along x the policy is on a kink"):
        hessian(model, model.solve())
