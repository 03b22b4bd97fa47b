"""Moving many coordinates at once, where they share a limit.

Under a shared budget one lot can grow only if others shrink, so no change of one or two lots need gain.
But the cost and the budget are most often sums over the items. The change that each lot makes alone then
tells what any combination comes to, and to pick the best is a knapsack problem, which SciPy solves exactly.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import scipy

from fuzzyinv.numerics.optimize.objective import Objective, Point, moved

HOPELESS = 1e6  # times the usual change; so large an entry would cost the solver its digits
VALUE_UNIT = 1e-4  # of the usual change; the solver takes a difference of 1e-6 units for a tie
MOST_NODES = 2000  # of the solver's tree; fifty items take a few hundred


def recombined(objective: Objective, x: Point, candidates: Mapping[int, Iterable[float]]) -> Point:
    """The best combination of the `candidates` for each axis, if their effects on `x` simply add up.

    Where they do not, it is only a guess, which the caller must evaluate. With no feasible one, it is `x`.
    """
    here = objective.outcome(x)
    entries = []
    outcomes = []
    for axis, numbers in candidates.items():
        for at in sorted({x[axis], *numbers}):
            there = objective.outcome(moved(x, axis, at))
            if there.value < math.inf and len(there.constraints) == len(here.constraints):
                entries.append((axis, at))
                outcomes.append([there.value, *there.constraints])
    if not entries:
        return x

    # A row for the value and for each constraint, and a column for each entry.
    changes = np.transpose(np.subtract(outcomes, [here.value, *here.constraints]))
    usual = np.array([np.median(np.abs(row[row != 0])) if row.any() else 1.0 for row in changes])
    changes /= usual[:, None]
    allowed = (np.abs(changes) < HOPELESS).all(axis=0)
    changes[:, ~allowed] = 0
    of_axis = np.equal.outer(list(candidates), [axis for axis, _ in entries])

    result = scipy.optimize.milp(
        changes[0] / VALUE_UNIT,
        integrality=np.ones(len(entries)),
        bounds=scipy.optimize.Bounds(0, allowed.astype(float)),
        constraints=[
            scipy.optimize.LinearConstraint(of_axis.astype(float), 1, 1),  # one entry for each axis
            scipy.optimize.LinearConstraint(changes[1:], -np.array(here.constraints) / usual[1:], np.inf),
        ],
        options={"mip_rel_gap": 0, "node_limit": MOST_NODES, "presolve": False},
    )
    if result.x is None:
        return x
    for chosen in np.flatnonzero(result.x > 0.5):
        x = moved(x, *entries[chosen])
    return x
