"""Each of the three ways in which `Weibull.flow` is found, against SciPy's integration."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from fuzzyinv.numerics.weibull import Weibull


@pytest.mark.parametrize(
    ("scale", "shape", "start", "length"),
    [(2, 1, 0.5, 9), (0.05, 1.5, 0, 2), (0.2, 0.4, 0.01, 3), (0.3, 2.5, 1, 3)],
)
def test_flow(scale, shape, start, length):
    def slopes(t, y):
        decay = scale * shape * t ** (shape - 1)
        fed, alone = y[:2]
        return [np.exp(0.1 * t) - decay * fed, -decay * alone, fed, alone, decay * fed, decay * alone]

    solved = solve_ivp(slopes, (start, start + length), [0, 1, 0, 0, 0, 0], "DOP853", rtol=1e-12, atol=1e-18)
    assert Weibull(scale, shape, 0.1).flow(start, length).ravel() == approx(solved.y[:, -1], rel=1e-8)
