import numpy as np
import pytest
from examples import MODELS, PERISHABLE, PRODUCTION, SEASON, Ramp
from matplotlib import pyplot as plt

from fuzzyinv import FuzzyModel, Triangle, plots, sensitivity


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("model", [*MODELS, Ramp(order_cost=200, peak=100)], ids=lambda m: type(m).__name__)
def test_the_stock_and_cost_curves_of_every_model(model):
    best = model.solve()
    t, level = plots.stock(model, best).lines[-1].get_data()
    assert level == pytest.approx(model.stock(t, best)) and level[-1] == pytest.approx(0, abs=1e-6)
    if model is not SEASON:
        assert np.nanmin(plots.cost_curve(model, best).lines[0].get_ydata()) == pytest.approx(best.cost)


def test_a_membership_is_drawn_on_the_given_axes_and_keeps_its_labels():
    number, ax = Triangle(1, 2, 6) * Triangle(1, 2, 6), plots.axes(xlabel="mine")
    assert plots.membership(number, ax, alpha=0.5) is ax and ax.get_xlabel() == "mine"
    x, mu = ax.lines[0].get_data()
    assert number.membership(x) == pytest.approx(mu, abs=1e-9)


def test_the_tornado_has_the_largest_effect_on_top():
    table = sensitivity(PERISHABLE)
    ax = plots.tornado(table)
    assert abs(ax.containers[0][-1].get_width()) == table["pct_cost"].abs().max()
    assert ax.get_yticklabels()[0].get_text() == "holding_cost"


def test_the_ideal_point_lies_below_the_front():
    front, ideal, _ = plots.pareto(FuzzyModel(PRODUCTION, demand="100~200~300").compromise()).lines
    assert ideal.get_xydata()[0] == pytest.approx([41.35569050, 56.32389187])
    assert front.get_xydata().min(axis=0) == pytest.approx(ideal.get_xydata()[0])
