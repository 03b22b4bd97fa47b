"""Whether a paper's formulas follow from its assumptions, found by comparing numbers."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result, html_table
from fuzzyinv.models.solving.space import without
from fuzzyinv.numerics.values import Array, is_number
from fuzzyinv.referee.derivation_gaps import JITTER, SCALES, judge
from fuzzyinv.referee.derivation_names import Names, renamed

Point = dict[str, Any]
"""A value for each numeric input and each decision of the printed formula."""

STEPS = (0.15, -0.15, 1, -1)
"""How far four more points lie from the printed optimum: the first value moves by half of this share."""
ZERO = 0.01  # what stands in for a value of 0, which would hide every term that it multiplies
TINY = 1e-10  # with a smaller θ, exp(θT) rounds alike across a jitter, and its error would pass for a slip

FINDINGS = {  # the gravest first
    "differs": "The formulas do not follow from the stated model: they differ from it in {}.",
    "unclear": "Whether the formulas follow from the stated model is unclear, for {}.",
    "truncated": "The formulas follow from the stated model, once higher powers are neglected in {}.",
    "exact": "The formulas for {} follow exactly from the stated model.",
}

NOT_COMPARED = "Not compared, for want of a counterpart in names: {}."
UNUSED = "These inputs reach no field of the stated model, and were not varied: {}."
PER_CYCLE = (
    "The objective does not differ, so make sure that the paper and names mean the same by {}. "
    "The stated model's costs are per unit time, and a paper's are often per cycle."
)
AT_AN_END = "The printed optimum has {} at an end of its range. If a series has run off there, narrow it."
FREER = "The stated model also chooses {}, which the formula does not. What that gains is part of the loss."


@dataclass(frozen=True, eq=False, repr=False)
class Derivation:
    """What `check_derivation` found. A notebook shows it as its summary, above a table of the terms.

    Attributes
    ----------
    verdicts
        For each term that was compared: "exact", "truncated", "differs" or "unclear".
    loss
        How much worse the printed optimum is than the best policy, both evaluated in the stated model, as a
        fraction of the best cost or profit. If it is NaN, `consequence()` says why.
    exact
        The stated model, with the inputs of the printed formula and under its names.
    notes
        Sentences on why a term is unclear, on what was not compared, and on what else to check before
        a slip is reported.

    Examples
    --------
    >>> from fuzzyinv import Choose, Perishable, formula
    >>> def printed(cycle, demand=100, order_cost=8, holding_cost=1):
    ...     return order_cost / cycle + holding_cost * demand * cycle
    >>> found = check_derivation(formula(printed, cycle=Choose(0, 9)), Perishable)
    >>> found.verdicts, round(found.loss, 4), round(found.exact.solve().cycle, 4)
    ({'cost': 'differs'}, 0.0607, 0.4)
    """

    verdicts: dict[str, str]
    loss: float
    exact: Any
    notes: list[str]
    _table: pd.DataFrame
    _consequence: str

    def finding(self) -> str:
        """A sentence on whether the formulas follow from the model. It names the terms that fare worst."""
        verdicts = self._table.verdict
        worst = min(verdicts, key=list(FINDINGS).index)
        return FINDINGS[worst].format(", ".join(verdicts.index[verdicts == worst]))

    def consequence(self) -> str:
        """How much that matters: the `loss`, and the printed optimum beside the true one."""
        return self._consequence

    def summary(self) -> str:
        """The finding, the notes and the consequence, as one paragraph."""
        return " ".join([self.finding(), *self.notes, self.consequence()])

    def to_frame(self) -> pd.DataFrame:
        """One row a term.

        Returns
        -------
        DataFrame
            The `printed` and the `stated` value at the printed optimum, and their `gap`; the `power` of the
            small inputs with which the gap vanishes, which is 0 if it stays; and the `verdict`.
        """
        return self._table.copy()

    __repr__ = summary

    def _repr_html_(self) -> str:
        return (
            f"<p>{escape(self.summary())}</p>{html_table(self._table, index=True)}"
            "<p><small>Each term is shown at the printed optimum, by the paper's formula and by the stated "
            "model. Their gap vanishes with this <i>power</i> of the inputs that the paper takes to be "
            "small. A term is <i>truncated</i> if it lacks only powers that the paper neglects.</small></p>"
        )


def check_derivation(
    printed: Model,
    stated: Model | type[Model],
    *,
    names: Names = {},  # noqa: B006 (it is only read)
    small: Sequence[str] = (),
    order: int = 1,
) -> Derivation:
    """Compare a paper's objective and each of its terms with the model that the paper's assumptions state.

    They are compared at the printed optimum, and at four other sets of policies and inputs.

    Parameters
    ----------
    printed
        The paper's objective: a `formula` that also returns its terms. It must have an optimum in its ranges.
    stated
        The assumptions: any model, usually a `RateModel`, or its class. The inputs of `printed` are carried
        over to its fields, in place of any values that it has.
    names
        For each input, decision and result of the paper, its name in the stated model, unless that is the
        same. For a result it may be a function of the stated policy, as for a cost per cycle.
    small
        The paper's names for the inputs whose higher powers it neglects.
    order
        The highest power of those that it keeps.

    Returns
    -------
    Derivation
        A term is "exact" if its gap is within rounding, and "truncated" if the gap vanishes faster than the
        power `order` of the small inputs as they shrink together. It "differs" if the gap does not, and is
        "unclear" if we cannot tell.

    Examples
    --------
    >>> from fuzzyinv import Choose, Perishable, formula
    >>> def printed(T, D=100, A=8, h=1, theta=0.1):
    ...     HC = h * D * (T / 2 + theta * T**2 / 3)
    ...     return {"cost": A / T + HC, "HC": HC, "Q": D * (T + theta * T**2 / 2)}
    >>> names = {"T": "cycle", "D": "demand", "A": "order_cost", "h": "holding_cost", "theta": "decay"}
    >>> names |= {"HC": "holding", "Q": "quantity"}
    >>> check_derivation(formula(printed, T=Choose(0, 9)), Perishable, names=names, small=["theta"]).verdicts
    {'HC': 'differs', 'Q': 'truncated', 'cost': 'differs'}
    """
    policy = printed.solve()
    reported = policy.to_dict()
    exact, unused = renamed(printed, stated, names, reported)
    numbers = {name: value for name, value in field_values(printed).items() if is_number(value)}
    optimum = printed.decisions_of(policy) | numbers  # the decisions come first, and so move furthest
    check_names(small, without(optimum, *unused), "an input that reaches a field of the stated model")
    decisions = exact.decisions_of(policy)
    true = exact.evaluate(**decisions).to_dict()
    terms = [name for name in without(reported, *decisions) if name in true]

    values = _around(printed, exact, terms, optimum, small)
    rows, notes = [], []
    for k, term in enumerate(terms):
        verdict, power, reason = judge(values[..., k, :], order)
        gap = 0.0 if verdict == "exact" else reported[term] - true[term]  # rounding differs between machines
        rows.append((reported[term], true[term], gap, round(power, 2) + 0, verdict))
        if reason:
            notes.append(f"{term} is unclear: {reason}.")
    table = pd.DataFrame(rows, terms, ["printed", "stated", "gap", "power", "verdict"])
    verdicts = table.verdict.to_dict()
    differing = [term for term in terms if verdicts[term] == "differs"]
    doubts = {
        NOT_COMPARED: without(reported, *true),
        UNUSED: unused,
        PER_CYCLE: () if policy.goal in differing else differing,
        AT_AN_END: policy.at_bounds,
        FREER: without(decisions, *printed.decisions) if len(decisions) > len(printed.decisions) else (),
    }
    notes += [words.format(", ".join(which)) for words, which in doubts.items() if which]

    try:
        best = exact.solve()
        loss = abs(getattr(exact.solve(**decisions), best.goal) / getattr(best, best.goal) - 1)
        share = "less than 0.01%" if loss < 0.0001 else f"{loss:.2%}"
        consequence = (
            f"In the stated model, the printed optimum is {share} worse than the best policy. "
            f"The formula's optimum is {_optimum(policy, decisions)}; "
            f"the model's is {_optimum(best, decisions)}."
        )
    except ItemError as error:
        loss = math.nan
        consequence = f"What the printed optimum loses could not be found: in the stated model, {error}."
    return Derivation(verdicts, loss, exact, notes, table, consequence)


def _optimum(policy: Result, decisions: Iterable[str]) -> str:
    """The numbers among a policy's `decisions`, and its cost or profit."""
    values = {name: getattr(policy, name) for name in (*decisions, policy.goal)}
    return ", ".join(f"{name} = {value:.5g}" for name, value in values.items() if is_number(value))


def _around(printed: Model, exact: Model, terms: list[str], optimum: Point, small: Sequence[str]) -> Array:
    """Both models' values of the `terms` around the printed `optimum`, by point, jitter, scale and term."""

    @cache  # with nothing small, every scale gives the same point
    def compare(**point: Any) -> Any:
        """Each term's printed and stated value. They are NaN where either model does not hold."""
        decisions = {name: point.pop(name) for name in printed.decisions}
        with suppress(ValueError, ArithmeticError, TypeError):
            ours = replace(printed, **point).evaluate(**decisions)
            if min(ours.constraints, default=0) >= 0:
                theirs = replace(exact, **point).evaluate(**exact.decisions_of(ours))
                return [(getattr(ours, term), getattr(theirs, term)) for term in terms]
        return np.full((len(terms), 2), math.nan)

    def moved(step: float) -> Point:
        """The optimum with each number moved in turn, by a share of its own, so that no two stay equal.

        One that cannot go that way goes the other, and a whole number goes up by one.
        """
        point = optimum
        for k, (name, value) in enumerate(optimum.items(), 2):
            if is_number(value):
                own = getattr(printed, name)
                start = (value or ZERO) + TINY
                for trial in (start * (1 + step / k), start * (1 - step / k), value // 1 + 1):
                    inside = is_number(own) or trial in own.options or own.low <= trial <= own.high
                    if inside and np.isfinite(compare(**point | {name: trial})).all():
                        point = point | {name: trial}
                        break
        return point

    points = [optimum, *map(moved, STEPS)]
    continuous = [name for name, value in points[1].items() if value != optimum[name] and value % 1]
    return np.array(
        [
            [
                [compare(**_scaled(_scaled(point, small, scale), continuous, shift)) for scale in SCALES]
                for shift in JITTER
            ]
            for point in points
        ]
    )


def _scaled(point: Point, names: Iterable[str], factor: float) -> Point:
    """The `point` with these of its values multiplied by `factor`."""
    return point | {name: point[name] * factor for name in names}
