"""Roots are found at any scale, and a search that fails says so."""

from dataclasses import replace

import numpy as np
import pytest
from examples import PERISHABLE, PRODUCTION, SEASON, STOCK, WAREHOUSES
from pytest import approx

from fuzzyinv.inventory import seasonal
from fuzzyinv.numerics import roots
from fuzzyinv.numerics.roots import rising_root


@pytest.mark.parametrize("secant", [False, True])
def test_roots_far_from_the_guess(secant):
    def cubic(x, target):
        return np.log((x**3 + x) / target), (3 * x**2 + 1) / (x**2 + 1)

    expected = np.geomspace(1e-60, 1e60, 10_000)  # more than one block
    found, converged = rising_root(cubic, 1.0, expected**3 + expected, secant=secant)
    assert converged.all()
    assert found / expected == approx(1, rel=1e-10)


def test_only_the_items_without_a_root_are_marked():
    found, converged = rising_root(lambda x, c: (np.tanh(x) - c, 1.0), 1.0, [0.5, 2, np.nan], secant=True)
    assert converged.tolist() == [True, False, False]
    assert found[0] == approx(np.arctanh(0.5))


def test_the_point_at_which_a_function_overflows_is_no_root():
    _, converged = rising_root(lambda x: (np.where(x < 5, -1.0, np.inf), 1.0), 1.0)
    assert not converged


UNSEEN_PLANT = replace(PRODUCTION, decay=0.00137)  # the phases of a plant are remembered


@pytest.mark.parametrize("model", [PERISHABLE, STOCK, WAREHOUSES, SEASON, UNSEEN_PLANT])
def test_a_model_whose_search_runs_out_of_steps_says_so(model, monkeypatch):
    monkeypatch.setattr(roots, "MOST_STEPS", 1)
    monkeypatch.setattr(seasonal, "MOST_STEPS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        model.solve()
