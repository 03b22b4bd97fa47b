import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from fuzzyinv import FuzzyNumber, Polygon, Trapezoid, Triangle, extend
from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS
from fuzzyinv.fuzzy.number import shared_levels
from fuzzyinv.fuzzy.parsing import parse_fuzzy
from fuzzyinv.fuzzy_models.inputs import plain, read_fuzzy
from fuzzyinv.models.fields import Spec

OCTAGON = Polygon(1, 2, 4, 5, 6, 8, 11, 12, levels=(0, 0.3, 0.3, 1, 1, 0.3, 0.3, 0))
SHAPES = [
    Triangle(1, 2, 6),
    Trapezoid(2, 3, 3, 7),
    Polygon(1, 2, 4, 7, 12),
    Polygon(1, 2, 4, 7, 12, 13, 20),
    Polygon(1, 2, 4, 7, 12, levels=(0, 0.2, 0.9, 1, 0)),
    Polygon(1, 1, 4, 7, 7, 9, levels=(0, 0.6, 1, 0.7, 0.1, 0)),
    OCTAGON,
]


def test_default_levels_rise_evenly():
    assert Polygon(1, 2, 3, 4, 5).levels == (0, 0.5, 1, 0.5, 0)
    assert Polygon(1, 2, 3, 4, 5, 6).levels == (0, 0.5, 1, 1, 0.5, 0)
    assert Polygon(1, 2, 3) == Triangle(1, 2, 3) == Trapezoid(1, 2, 2, 3)
    assert len({Polygon(1, 2, 3), Triangle(1, 2, 3), Trapezoid(1, 2, 2, 3)}) == 1


def test_the_graded_mean_of_a_hexagon_has_the_weights_of_its_integral():
    vertices = np.array([1, 2, 4, 7, 12, 20])
    assert Polygon(*vertices).graded_mean() == approx(vertices @ [1, 6, 5, 5, 6, 1] / 24, rel=1e-15)


@pytest.mark.parametrize("shape", SHAPES, ids=repr)
def test_defuzzifiers_match_integrals_over_x(shape):
    """Along an edge, x and the level are both linear in one parameter. No cut is asked for."""
    x, level = np.array(shape.corners), np.array(shape.levels)

    def along_edges(integrand, step):
        def on_edge(t, i):
            return integrand(x[i] + t * (x[i + 1] - x[i]), level[i] + t * (level[i + 1] - level[i]))

        return sum(step[i] * quad(on_edge, 0, 1, args=(i,))[0] for i in range(len(step)))

    rise, run = np.abs(np.diff(level)), np.diff(x)
    assert shape.signed_distance() == approx(along_edges(lambda x, m: x, rise) / 2, rel=1e-13)
    assert shape.graded_mean() == approx(along_edges(lambda x, m: x * m, rise), rel=1e-13)
    area = along_edges(lambda x, m: m, run)
    assert shape.centroid() == approx(along_edges(lambda x, m: x * m, run) / area, rel=1e-13)


def test_a_cut_holds_the_whole_of_a_flat_step():
    assert OCTAGON.cut(0.3) == (2, 11)
    assert OCTAGON.cut(0.3 + 1e-9) == approx((4, 8))
    assert OCTAGON.membership([0, 1.5, 3, 4.5, 5.5, 9, 12]) == approx([0, 0.15, 0.3, 0.65, 1, 0.3, 0])
    assert SHAPES[5].membership([1, 7, 8]) == approx([0.6, 0.7, 0.05])


@pytest.mark.parametrize("A", SHAPES, ids=repr)
def test_sums_and_multiples_are_polygons_with_the_right_cuts(A):
    alpha = np.array([*np.linspace(0, 1, 41), 0.3, 0.3001, 1 / 3])
    low, high = A.cut(alpha)
    for B in SHAPES:
        least, most = B.cut(alpha)
        expected = [(A + B, low + least, high + most), (A - B, low - most, high - least)]
        expected += [(3 - 2 * A, 3 - 2 * high, 3 - 2 * low), (A / 4 + 1, low / 4 + 1, high / 4 + 1)]
        for result, *cut in expected:
            assert isinstance(result, Polygon)
            assert np.array(result.cut(alpha)) == approx(np.array(cut), abs=1e-12)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
def test_a_curved_number_with_a_step_defuzzifies_as_its_polygon_does(method):
    assert (OCTAGON**1).defuzzify(method) == approx(OCTAGON.defuzzify(method), rel=1e-10)


def test_corners_are_kept_as_they_were_written():
    assert (2 * Triangle(1, 2, 3)).corners == (2, 4, 6)
    assert Triangle(1, 2, 3).vertices == (1, 2, 2, 3)
    assert (parse_fuzzy("1~2~2~3") * -2).corners == (-6, -4, -4, -2)
    assert Trapezoid(1, 2, 2, 3).to_text() == "1~2~3"


@pytest.mark.parametrize(
    "shape", [*SHAPES, Triangle(1, 2, 3, 0.8), Polygon(1, 2, 3, 4, 5, height=0.5)], ids=repr
)
def test_a_parameter_survives_text_and_pickle(shape):
    assert read_fuzzy("x", plain(shape), Spec()) == shape
    for copy in (parse_fuzzy(shape.to_text(full=True)), pickle.loads(pickle.dumps(shape))):
        assert (copy, copy.corners, type(copy)) == (shape, shape.corners, type(shape))


def test_levels_that_stop_below_one_give_the_height():
    low = Polygon(1, 2, 3, 4, 5, levels=(0, 0.2, 0.8, 0.4, 0))
    assert (low.height, low.levels, low.cut(0.2)) == (0.8, (0, 0.25, 1, 0.5, 0), (2, 4.5))


def test_the_function_principle_at_several_levels_keeps_a_step():
    pentagon = Polygon(1, 2, 4, 7, 12)
    assert (pentagon * pentagon).to_polygon((0, 0.5, 1)) == Polygon(1, 4, 16, 49, 144)
    assert shared_levels(pentagon, OCTAGON) == (0, 0.3, 0.3, 0.5, 1)
    for height in (1, 0.7, 0.9):
        octagon = Polygon(*OCTAGON.corners, levels=OCTAGON.levels, height=height)
        squared = extend(lambda x: x * x, octagon).to_polygon(shared_levels(octagon))
        assert squared.corners == approx(np.square(octagon.corners), rel=1e-13)


def test_any_shape_from_its_cuts():
    dome = FuzzyNumber.from_cuts(lambda a: 5 - math.sqrt(1 - a), lambda a: 5 + 2 * math.sqrt(1 - a))
    assert dome.membership(4.5) == approx(0.75)
    assert dome.signed_distance() == approx(5 + 1 / 3, rel=1e-10)
    assert FuzzyNumber.from_cuts(lambda a: a, lambda a: 2 - a, height=0.5).core == (0.5, 1.5)


def test_a_function_is_a_defuzzifier():
    assert Triangle(1, 2, 6).defuzzify(lambda number: number.cut(0.5)[1]) == 4


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Polygon(1, 2), "three or more"),
        (lambda: Polygon(1, 2, 3, 4, 5, levels=(0, 1, 0)), "each of the 5"),
        (lambda: Polygon(1, 2, 3, 4, 5, levels=0.5), "each of the 5"),
        (lambda: Polygon(1, 2, 3, 4, 5, levels=(0, 1, 0.5, 1, 0)), "one top"),
        (lambda: Polygon(1, 2, 3, 4, levels=(0.2, 1, 1, 0)), "must be 0"),
        (lambda: Polygon(1, 2, 3, 4, levels=(0, 0, 1, 0)), "and no other"),
        (lambda: Polygon(1, 2, 3, levels=(0, 0.5, 0), height=0.8), "reach the height"),
        (lambda: Triangle(1, 2, 3).to_polygon((0, 0.5)), "from 0 to 1"),
        (lambda: Triangle(1, 2, 3).to_polygon((0, 0.7, 0.2, 1)), "rise"),
        (lambda: Triangle(1, 2, 3).defuzzify(lambda number: number.core), "finite number"),
        (lambda: parse_fuzzy("1~2,5~3", "demand"), "demand is '1~2,5~3'.*decimal point"),
        (lambda: parse_fuzzy("1~2@x~3"), "a level is 'x'"),
        (lambda: parse_fuzzy("1~2@0~3"), "above 0"),
        (lambda: FuzzyNumber.from_cuts(lambda a: 1 - a, lambda a: 3 - a), "must nest"),
        (lambda: FuzzyNumber.from_cuts(lambda a: a, lambda a: 3 + a), "must nest"),
        (lambda: FuzzyNumber.from_cuts(lambda a: 2 * a, lambda a: 2 - a), "must nest"),
        (lambda: FuzzyNumber.from_cuts(math.log, lambda a: 1), "infinite tail"),
        (lambda: FuzzyNumber.from_cuts(1, 2), "not callable"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()
