"""Whether decisions are feasible, whatever the fuzzy inputs turn out to be."""

import warnings
from functools import partial
from typing import NamedTuple

from fuzzyinv.fuzzy_models.fuzzy_objective import FuzzyObjective, Point
from fuzzyinv.models.errors import attempt
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.models.spelling import spelt

SLACK = 1e-8  # by which, relative to its size, rounding may break a constraint that binds
LEAST_SIZE = 0.1  # of a constraint that no fuzzy input moves
OFFSET = 1.0  # a constraint that binds at all inputs is mere rounding error, which beside 0 looks like jumps


class Failure(NamedTuple):
    """Inputs at which decisions are not feasible, and why."""

    point: Point
    reason: str

    @property
    def place(self) -> str:
        """Words that say at which inputs it happens, if any are fuzzy."""
        if not self.point:
            return ""
        return f"; at {spelt(self.point)}"


def refusals(objective: FuzzyObjective, decisions: Decisions) -> list[Failure]:
    """The corners at which the model cannot evaluate `decisions`."""
    found = []
    for point in objective.corners:
        outcome = attempt(objective.result, decisions, point)
        if isinstance(outcome, Exception):
            found.append(Failure(point, str(outcome)))
    return found


def breaches(objective: FuzzyObjective, decisions: Decisions) -> list[Failure]:
    """For each constraint that `decisions` break within the support: where most, and by how much."""
    found = []
    count = len(objective.result(decisions, objective.typical).constraints)
    for place in range(count):
        constraint = FuzzyObjective(
            objective.model,
            objective.inputs,
            arithmetic=objective.arithmetic,
            read=partial(_constraint, place),
        )
        low, high = constraint.number(decisions).support  # which searches the support for its extremes
        point, raised = constraint.least(decisions)
        least = raised - OFFSET
        if least < -SLACK * (high - low + LEAST_SIZE):
            found.append(Failure(point, f"constraint {place + 1} is {least:.6g}"))
    return found


def warn_of_breaches(objective: FuzzyObjective, decisions: Decisions) -> bool:
    """Warn of each constraint that `decisions` break, and say whether they meet them all."""
    found = breaches(objective, decisions)
    for breach in found:
        message = f"the policy breaks a constraint: {breach.reason}, and must be at least 0{breach.place}"
        warnings.warn(message, stacklevel=4)
    return not found


def _constraint(place: int, result: Result) -> float:
    """One of the constraints, raised by `OFFSET`. It is 0 if the model states fewer at these inputs."""
    if place < len(result.constraints):
        return OFFSET + result.constraints[place]
    return OFFSET
