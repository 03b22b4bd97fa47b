"""The primer, its sliders and the audit's template, as a reader who changes them finds them."""

import re
from unittest import mock

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
import reader
from pytest import approx

from fuzzyinv import plots
from fuzzyinv.notebook import sliders


@pytest.fixture
def boxes():
    """Each set of sliders that is made, followed by its picture."""
    made, real = [], ipywidgets.VBox
    with mock.patch.object(ipywidgets, "VBox", lambda children: made.append(children) or real(children)):
        yield made


def positions(slider):
    return slider.min + slider.step * np.arange(round((slider.max - slider.min) / slider.step) + 1)


def alt(picture):
    return re.search(r'alt="(.*?)"', picture.value)[1]


@pytest.mark.parametrize(
    "span", [(5, 20, 85), (0.05, 0.1, 0.25), (0, 0.3, 2), (0, 1 / 3, 1), (1.825, 7.3, 36.5), (1e4, 1e4, 1e6)]
)
def test_a_slider_shows_each_position_differently(span, boxes):
    sliders(lambda x: plots.axes(), x=span)
    slider, _ = boxes[0]
    assert slider.value == span[1]
    shown = [format(x, slider.readout_format) for x in positions(slider)]
    assert len(set(shown)) == len(shown) > 20


def test_a_figure_that_fails_says_why_and_recovers(boxes):
    sliders(lambda x: plots.axes(title=f"<{1 / x:g}>"), x=(0, 1, 2))
    slider, picture = boxes[0]
    slider.value = 0
    assert "ZeroDivisionError" in picture.value and "<img" not in picture.value
    slider.value = 2
    assert alt(picture) == "&lt;0.5&gt;"


def test_a_start_outside_the_range_is_refused():
    with pytest.raises(ValueError, match="least, first value, most"):
        sliders(lambda x: plots.axes(), x=(0, 2, 1))


@pytest.mark.parametrize(("D", "K", "h"), [(100, 20, 0.1), (25_000, 7.3, 4), (3, 900, 0.02)])
def test_the_primer_follows_its_parameters(D, K, h, boxes, monkeypatch):
    seen = reader.read("00a_primer", demand=D, order_cost=K, holding_cost=h, until="### When they differ")
    order, cost = np.sqrt(2 * K * D / h), np.sqrt(2 * K * D * h)
    assert seen.says(f"The best order is {order:.6g} cartons")
    assert seen.says(rf"extension:  FuzzyNumber\(support=\({cost:.6g}, ")
    assert float(seen.says(r"arithmetic: FuzzyNumber\(support=\((.*?),")[1]) < cost
    assert all(seen.policies[method].quantity > order for method in seen.methods)
    assert np.isclose(positions(boxes[0][0]), 4 * K, rtol=0.03).any()  # the answer to the slider's question
    monkeypatch.setattr(plots, "render", lambda ax: plt.close(ax.figure) or b"")  # the next test draws them
    for *controls, picture in boxes:
        for control in controls:
            for end in (control.min, control.max):
                control.value = end
                assert alt(picture)


def test_a_students_own_names_leave_the_sliders_working(boxes):
    seen = reader.read("00a_primer", solutions=False, until="## 6.")
    namespace = seen.draw_cut.__globals__
    namespace.update(seen.names)
    namespace.update(K=20, D=1, h=1, A=2, Q=3, cafe=None, guess=None, best=None, methods=None, demand=0)
    for control, *_, picture in boxes:
        control.value = control.max
        assert alt(picture)
    assert alt(boxes[2][-1]) == "At α = 1.00 the cut is [20, 20]"


def stored_table(code):
    """The numbers that a cell shows. nbval holds them against a fresh run."""
    (cell,) = (cell for cell in reader.cells("00a_primer") if code in cell.source)
    _, *rows = cell.outputs[0].data["text/plain"].splitlines()
    return np.array([row.split()[1:] for row in rows], dtype=float)


def test_the_lesson_on_the_three_arithmetics_is_true():
    """tests/analysis/test_arithmetic.py has the same examples to more digits."""
    assert np.ptp(stored_table("def least_costs"), axis=1).tolist() == [0, 0, 0]
    assert stored_table("def elastic")[0] == approx([66.561807, 67.501858, 65.655846], abs=5e-5)
    exact, *others = stored_table("nine = ").T
    assert exact.tolist() == [409.54, 414.63, 419.63]
    assert [column.tolist() for column in others] == [[414.63, 419.62, 424.54]] * 2
