"""A smooth descent under constraints, by SciPy's SLSQP."""

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from fuzzyinv.numerics.optimize.coordinates import Coordinates
from fuzzyinv.numerics.optimize.objective import UNBOUNDED, Objective, Point
from fuzzyinv.numerics.values import Array

MARGIN = 1e-11  # SLSQP aims this far inside the constraints, so that its answer meets them
BAND = 1e-5  # along an equation SLSQP may stall, so it first follows a band this wide
PENALTY = 1e3  # times the value, for a point that has none: SLSQP cannot take inf, and backs away from this
PROBE = 0.01  # the step in the coordinates by which the value and the constraints are scaled for SLSQP
MOST_RUNS = 6  # fifty items of very different sizes take three or four
SLOPE_STEP = 1e-4  # of the differences that test the conditions for a minimum
BINDS = 1e-8  # a scaled constraint with less slack than this binds
STATIONARY = 1e-5  # of the slope; with so little of it unbalanced, the value can gain in its tenth digit only


class Ended(NamedTuple):
    """Where a descent ended, and whether it came to rest there."""

    point: Point
    converged: bool


def constrained_descent(objective: Objective, x: Point, axes: Sequence[int]) -> Ended:
    """SLSQP along `axes`. It runs at least twice, since one answer gives the right scales for the next."""
    for run in range(MOST_RUNS):
        here = _Scaled(objective, x, axes)
        found, converged = here.slsqp(MARGIN)
        if objective.violation(found):  # two constraints that make an equation leave no room for a margin
            near = here.slsqp(-BAND).point
            found, converged = _Scaled(objective, near, axes).slsqp(-MARGIN)
        if is_worse(objective, found, x):
            break
        gained = is_worse(objective, x, found)
        x = found
        if (run > 0 and converged) or objective.value(x) < UNBOUNDED:
            return Ended(x, True)
        if run > 0 and not gained:
            break
    # At a minimum SLSQP often reports failure, since it can find no step that gains.
    return Ended(x, not objective.violation(x) and _Scaled(objective, x, axes).is_stationary())


def is_worse(objective: Objective, x: Point, other: Point) -> bool:
    """Whether `x` is worse than `other`, by more than the margin inside the constraints can explain."""
    level = math.isclose(objective.value(x), objective.value(other), rel_tol=100 * MARGIN)
    return objective.rank(x) > objective.rank(other) and not level


class _Scaled:
    """The value and the constraints near `x`, each in units of its change as a coordinate changes by 1."""

    def __init__(self, objective: Objective, x: Point, axes: Sequence[int]) -> None:
        self.objective = objective
        self.coordinates = Coordinates(objective, x, axes)
        self.first = objective.outcome(x)
        at_start = np.array([self.first.value, *self.first.constraints])
        steps = PROBE * np.eye(len(axes))
        probes = [self._outcome(self.coordinates.start + step, worse=0) for step in (*steps, *-steps)]
        slopes = np.abs(np.subtract(probes, at_start)).max(axis=0) / PROBE
        self.units = np.where(slopes > 0, slopes, np.abs(at_start) + 1)

    def _outcome(self, u: Array, worse: float) -> Array:
        """The value and the constraints. Where there is no value, they are as at the start, but `worse`."""
        value, constraints = self.objective.outcome(self.coordinates.point(u))
        # A formula may list a constraint in one branch only. The line searches can cross to the other.
        if value == math.inf or len(constraints) != len(self.first.constraints):
            return np.array([self.first.value + worse, *self.first.constraints])
        return np.array([value, *constraints])

    def at(self, u: Array) -> Array:
        """The change of the value since the start, and then the constraints, in their units."""
        found = self._outcome(u, worse=PENALTY * (abs(self.first.value) + 1))
        found[0] -= self.first.value
        return found / self.units

    def slsqp(self, margin: float) -> Ended:
        """One run of SLSQP, which aims to meet each constraint by `margin`."""
        coordinates = self.coordinates
        with warnings.catch_warnings():
            # An older SciPy oversteps a bound by a rounding error, steps back, and warns of it.
            warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
            result = scipy.optimize.minimize(
                lambda u: self.at(u)[0],
                coordinates.start,
                method="SLSQP",
                jac="3-point",
                bounds=scipy.optimize.Bounds(coordinates.low, coordinates.high),
                constraints={"type": "ineq", "fun": lambda u: self.at(u)[1:] - margin},
                tol=max(1e-14, self.objective.noise / 100),
            )
        u = result.x
        if margin < 0 and (self.at(u)[1:] > -10 * MARGIN).all():
            u = self._onto_constraints(u)
            self.objective.tolerated.update(self.objective.outcome(coordinates.point(u)).constraints)
        return Ended(coordinates.point(u), bool(result.success))

    def _slopes(self, u: Array) -> Array:
        """A row of derivatives for the value, and one for each constraint."""
        columns = []
        for direction in np.eye(len(u)):
            ahead = np.minimum(u + SLOPE_STEP * direction, self.coordinates.high)
            behind = np.maximum(u - SLOPE_STEP * direction, self.coordinates.low)
            columns.append((self.at(ahead) - self.at(behind)) / (ahead - behind).sum())
        return np.transpose(columns)

    def _onto_constraints(self, u: Array) -> Array:
        """Take one Newton step onto the constraints that `u` barely misses, if that costs next to nothing."""
        here = self.at(u)
        missed = here[1:] < 0
        inside = (u > self.coordinates.low + BINDS) & (u < self.coordinates.high - BINDS)
        normals = self._slopes(u)[1:][missed] * inside
        if not (missed.any() and np.isfinite(normals).all()):
            return u
        closer = u - np.linalg.lstsq(normals, here[1:][missed], rcond=None)[0]
        there = self.at(closer)
        if there[1:].min() > here[1:].min() and there[0] < here[0] + 100 * MARGIN:
            return closer
        return u

    def is_stationary(self) -> bool:
        """Whether the constraints and the bounds that bind balance the slope (Karush, Kuhn and Tucker)."""
        u = self.coordinates.start
        slopes = self._slopes(u)
        binding = slopes[1:][self.at(u)[1:] < BINDS]
        at_low = np.eye(len(u))[u < self.coordinates.low + BINDS]
        at_high = np.eye(len(u))[u > self.coordinates.high - BINDS]
        normals = np.vstack([binding, at_low, -at_high])
        if not (len(normals) and np.isfinite(slopes).all()):
            return False
        unbalanced = scipy.optimize.lsq_linear(normals.T, slopes[0], (0, np.inf), method="bvls").fun
        return bool(np.linalg.norm(unbalanced) < STATIONARY * np.linalg.norm(slopes[0]))
