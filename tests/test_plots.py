import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from examples import MODELS, PERISHABLE, PRODUCTION, SEASON, Ramp
from matplotlib import pyplot as plt
from pytest import approx
from scipy.ndimage import binary_dilation
from tiny import write_notebook

from fuzzyinv import Choose, FuzzyModel, RateModel, Triangle, plots, sensitivity
from fuzzyinv.batch.runner import read_notebook, running
from fuzzyinv.batch.source import Source

SHORT = replace(PERISHABLE, backlog_cost=5)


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


def test_the_tornado_marks_a_change_that_leaves_no_optimum():
    table = sensitivity(SHORT, values={"backlog_cost": [0, 9], "demand": [1000, 1600]})
    ax = plots.tornado(table)
    (mark,) = (text for text in ax.texts if text.get_text())
    assert mark.get_text() == "no optimum"
    assert ax.get_yticklabels()[round(mark.xy[1])].get_text() == "backlog_cost"
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "input at its lowest",
        "input at its highest",
    ]


def test_a_pdf_has_no_type_3_font_however_it_is_saved():
    ours, theirs = io.BytesIO(), plt.subplots()[1]
    plots.membership(Triangle(1, 2, 3)).figure.savefig(ours, format="pdf")
    for pdf in (ours.getvalue(), plots.render(plots.membership(Triangle(1, 2, 3), theirs), "pdf")):
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_a_3d_surface_ends_on_the_edge_of_what_is_feasible_and_its_labels_do_not_touch(monkeypatch):
    model, drawn = replace(SHORT, order_cost=8000), []
    ax = plt.subplots(figsize=(6.4, 4.8), subplot_kw={"projection": "3d"})[1]
    draw = ax.plot_surface
    monkeypatch.setattr(
        ax, "plot_surface", lambda *grids, **look: drawn.extend(grids) or draw(*grids, **look)
    )
    plots.surface(model, model.solve(), ax, over=("cycle", "stockout"), kind="3d")
    cycle, stockout, cost = drawn
    edge = binary_dilation(np.isnan(cost)) & np.isfinite(cost)
    assert edge.sum() > 10 and stockout[edge] == approx(cycle[edge], rel=2e-3)

    ax.figure.canvas.draw()
    texts = []
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        low, high = axis.get_view_interval()
        texts += [axis.label, *(t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high)]
    upright = [
        text.get_window_extent() for text in texts if text.get_rotation() % 180 < 1 or text is ax.zaxis.label
    ]
    assert not any(a.overlaps(b) for a, b in combinations(upright, 2))


def test_every_figure_shows_in_a_notebook_that_chose_no_backend(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    draw = "plots.membership(Triangle(1, 2, 3));"
    cells = "from fuzzyinv import Triangle, plots", draw, draw, "import pylab; pylab.plot([1, 2]);"
    job = Source(str(write_notebook(tmp_path / "own.ipynb", "", *cells))).job({}, tmp_path / "staging")
    with running([job]) as results:
        assert list(results) == [(job, None)]
    for cell in read_notebook(job.executed).cells[2:]:
        assert ["image/png" in output.data for output in cell.outputs] == [True]


def test_a_cost_curve_ends_where_its_decision_does():
    class Short(RateModel):
        demand_rate = 100
        holding_cost_rate = "stock"
        decisions = {"cycle": Choose(0, 0.5)}  # the best cycle would be 1

    model = Short(order_cost=50)
    quantity, cost = plots.cost_curve(model, model.solve()).lines[0].get_data()
    assert (quantity.max(), cost.min()) == approx((50, 125))
