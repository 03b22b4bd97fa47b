"""Whether a paper's formulas follow from its assumptions, found by comparing numbers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result, html_table
from fuzzyinv.models.solving.space import without
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.derivation_equations import right_formulas, stated_rates
from fuzzyinv.referee.derivation_exact import under_papers_names
from fuzzyinv.referee.derivation_gaps import SOUND, gravest
from fuzzyinv.referee.derivation_loss import Optima
from fuzzyinv.referee.derivation_names import Names, Translation, takes_model
from fuzzyinv.referee.derivation_notes import notes_on, place_of, terms_in_words
from fuzzyinv.referee.derivation_terms import CANNOT_EVALUATE, Comparison
from fuzzyinv.referee.words import listed, with_values

FINDINGS = {
    "differs": "The formulas do not follow from the stated model: they differ from it in {}.",
    "unclear": "Whether the formulas follow from the stated model is unclear, for {}.",
    "truncated": "The formulas follow from the stated model, once higher powers are neglected in {}.",
    "exact": "The formulas for {} follow exactly from the stated model.",
}
ELSEWHERE = "The slip does not show at this optimum, so at other inputs it may cost more."
FIXED_INPUT = (
    "it agrees at the paper's inputs and not at others, but its counterpart is worked out from the policy "
    "alone. If that holds the value of an input, let the function in names take the stated model too, as "
    "in lambda policy, model: policy.holding / model.h"
)


class Settings(NamedTuple):
    """What `check_derivation` was told, besides the formula."""

    stated: Model | type[Model]
    names: Names
    small: Sequence[str]
    order: int
    per_cycle: Sequence[str]


class Derivation:
    """What `check_derivation` found. A notebook shows it as its summary, above a table of the terms.

    Attributes
    ----------
    formula
        The model that was checked.
    verdicts
        For each term that was compared: "exact", "truncated", "differs" or "unclear".
    verdict
        The gravest of those.
    loss
        How much worse the formula's optimum is than the best policy, both evaluated in the stated model, as a
        fraction of the best cost or profit. If it is NaN, `consequence()` says why.
    exact
        The stated model, with the inputs of the formula and under its names.
    notes
        Sentences on where a term is off, on why one is unclear, on what was not compared, and on what else
        to check before a slip is reported.

    Examples
    --------
    >>> from fuzzyinv import Choose, Perishable, formula
    >>> def printed(cycle, demand=100, order_cost=8, holding_cost=1):
    ...     return order_cost / cycle + holding_cost * demand * cycle
    >>> found = check_derivation(formula(printed, cycle=Choose(0, 9)), Perishable)
    >>> found.verdicts, round(found.loss, 4), round(found.exact.solve().cycle, 4)
    ({'cost': 'differs'}, 0.0607, 0.4)
    """

    def __init__(self, formula: Model, settings: Settings) -> None:
        self.formula, self.settings = formula, settings
        self._policy: Result = formula.solve()
        self._comparison = self._compare(settings.per_cycle)
        self._translation = self._comparison.translation
        self.exact = under_papers_names(self._translation)
        self._optima = Optima(formula, self._policy, self.exact)
        self._findings = {term: self._comparison.finding(term) for term in self._comparison.terms}
        self._doubt_fixed_inputs()
        self._refuse_our_own_slips()

    def _compare(self, per_cycle: Sequence[str]) -> Comparison:
        stated, names, small, order, _ = self.settings
        translation = Translation(self.formula, stated, names, list(self._policy.to_dict()), per_cycle)
        numbers = [name for name, value in translation.inputs.items() if is_number(value)]
        can_shrink = [name for name in (*self.formula.decisions, *numbers) if name not in translation.unused]
        check_names(small, can_shrink, "an input that reaches a field of the stated model")
        try:
            return Comparison(self.formula, self._policy, translation, small, order)
        except ItemError as error:
            optimum = with_values(self.formula.decisions_of(self._policy))
            advice = translation.unmapped_advice() or "Give the formula its constraints, or narrower ranges."
            raise ValueError(
                f"the stated model cannot be evaluated at the formula's optimum, {optimum}: {error}. {advice}"
            ) from error

    # The verdicts

    @property
    def verdicts(self) -> dict[str, str]:
        """The verdict on each term."""
        return {term: found.verdict for term, found in self._findings.items()}

    @property
    def verdict(self) -> str:
        """The gravest of the `verdicts`."""
        return gravest(self.verdicts.values())

    def terms(self, verdict: str) -> list[str]:
        """The terms that got this verdict."""
        return [term for term, found in self._findings.items() if found.verdict == verdict]

    @property
    def _objective_is_sound(self) -> bool:
        return self.verdicts[self._policy.goal] in SOUND

    def _doubt_fixed_inputs(self) -> None:
        """A function in `names` that has an input's value typed into it goes wrong as that input moves."""
        for term in self.terms("differs"):
            found, theirs = self._findings[term], self._translation.names[term]
            inputs_moved = not self._comparison.changes(found.point).keys() <= set(self.formula.decisions)
            if callable(theirs) and not takes_model(theirs) and inputs_moved and self._objective_is_sound:
                self._findings[term] = found._replace(verdict="unclear", reason=FIXED_INPUT)

    def _refuse_our_own_slips(self) -> None:
        """Lay nothing on the author that may come from how the check was asked for."""
        differing = self.terms("differs")
        if differing and self._translation.unmapped:
            raise ValueError(
                f"the formula differs from the stated model in {listed(differing)}, but that may be no slip "
                f"of the paper's. {self._translation.unmapped_advice()}"
            )
        if self._objective_is_sound and (terms := self._agreeing_the_other_way()):
            per_cycle = [
                term for term in self._findings if (term in terms) != (term in self.settings.per_cycle)
            ]
            raise ValueError(
                f"the objective agrees with the stated model, and so will {listed(terms)} once you say which "
                f"terms are per cycle, and not per unit time: give per_cycle={per_cycle}"
            )

    def _agreeing_the_other_way(self) -> list[str]:
        """The terms that differ per unit time and would agree per cycle, or the reverse."""
        terms = [term for term in self.terms("differs") if term != self._policy.goal]
        if not terms or getattr(self._comparison.stated_policy, "cycle", None) is None:
            return []
        other_way = self._compare(list(set(terms) ^ set(self.settings.per_cycle)))
        return [term for term in terms if other_way.round_optimum(term).verdict in SOUND]

    def at(self, rows: Mapping[str, Mapping[str, Any]]) -> "Derivation":
        """Compare the terms at further inputs too, since those may call on another case of the formula.

        Parameters
        ----------
        rows
            Under a label for each, the inputs that it changes. A decision among them is held at that value,
            and the others are the formula's best.

        Returns
        -------
        Derivation
            A new one, whose verdicts are the gravest that were found anywhere.
        """
        comparison, findings = self._comparison, dict(self._findings)
        for row, values in rows.items():
            held = {name: values[name] for name in self.formula.decisions if name in values}
            inputs = {name: values[name] for name in without(comparison.optimum, *held) if name in values}
            optimum = comparison.optimum | inputs | held
            with suppress(*CANNOT_EVALUATE):  # a slip may leave no optimum; then any decisions will show it
                optimum |= self.formula.decisions_of(replace(self.formula, **inputs).solve(**held))
            for term in findings:
                findings[term] = comparison.at_row(term, findings[term], row, optimum)
        rechecked = copy(self)
        rechecked._findings = findings
        rechecked._refuse_our_own_slips()
        return rechecked

    # What it costs

    def loss_of(self, **decisions: Any) -> float:
        """How much worse these decisions are than the best policy, both evaluated in the stated model.

        Parameters
        ----------
        **decisions
            A value for each decision of the formula, as a table prints them.

        Returns
        -------
        float
            A fraction of the best cost or profit.

        Raises
        ------
        ValueError
            If the stated model has no best policy, or does not allow these decisions.
        """
        return self._optima.loss_of(decisions)

    @property
    def loss(self) -> float:
        """The `loss_of` the formula's optimum, or NaN."""
        return self._optima.loss()

    # The words

    def finding(self) -> str:
        """A sentence on whether the formulas follow from the model. It names the terms that fare worst."""
        return FINDINGS[self.verdict].format(terms_in_words(self._comparison, self.terms(self.verdict)))

    @property
    def notes(self) -> list[str]:
        """Where a term is off or why it is unclear, and what else to know before a slip is reported."""
        per_cycle = [term for term in self._agreeing_the_other_way() if term not in self.settings.per_cycle]
        return notes_on(self._comparison, self._findings, per_cycle)

    def consequence(self, printed: Mapping[str, str] | None = None) -> str:
        """How much that matters: the `loss`, and the formula's optimum beside the true one.

        Parameters
        ----------
        printed
            The formula's decisions as a paper prints them, as text. Their loss is then given first.
        """
        text = self._optima.in_words(printed or {})
        objective = self._findings[self._policy.goal]
        if (
            objective.verdict == "differs"
            and not objective.reason
            and self._comparison.changes(objective.point)
        ):
            return f"{text} {ELSEWHERE}"
        return text

    def summary(self) -> str:
        """The finding, the notes and the consequence, as one paragraph."""
        return " ".join([self.finding(), *self.notes, self.consequence()])

    __repr__ = summary

    def equations(self) -> str:
        """The stated rates, and the formula that they give for each term that differs, as Markdown.

        They are in the paper's symbols, and to its order. It is empty unless the rates are text.
        """
        rates = stated_rates(self._translation)
        if not rates:
            return ""
        differing = {term: self._findings[term] for term in self.terms("differs")}
        return "\n\n".join([rates, *right_formulas(self._comparison, differing)])

    def to_frame(self) -> pd.DataFrame:
        """One row a term.

        Returns
        -------
        DataFrame
            The `printed` and the `stated` value, and their `gap`; the `power` of the small inputs with which
            the gap vanishes, which is 0 if it stays; the `verdict`; and `at` which point those were found.
            That is the formula's optimum, unless the term is off only elsewhere.
        """
        rows = []
        for term, found in self._findings.items():
            pair = self._comparison.pair(term, found.point)
            gap = pair.gap
            if found.verdict == "exact":
                gap = 0.0  # its rounding differs between machines
            power = round(found.power, 2) + 0.0  # which turns -0.0 into 0.0
            rows.append(
                (pair.printed, pair.stated, gap, power, found.verdict, place_of(self._comparison, found))
            )
        return pd.DataFrame(
            rows, list(self._findings), ["printed", "stated", "gap", "power", "verdict", "at"]
        )

    def _repr_html_(self) -> str:
        return (
            f"<p>{escape(self.summary())}</p>{html_table(self.to_frame(), index=True)}"
            "<p><small>Each term is shown by the paper's formula and by the stated model. Their gap vanishes "
            "with this <i>power</i> of the inputs that the paper takes to be small. A term is "
            "<i>truncated</i> if it lacks only powers that the paper neglects.</small></p>"
        )


def check_derivation(
    printed: Model,
    stated: Model | type[Model],
    *,
    names: Names | None = None,
    small: Sequence[str] = (),
    order: int = 1,
    per_cycle: Sequence[str] = (),
) -> Derivation:
    """Compare a paper's objective and each of its terms with the model that the paper's assumptions state.

    They are compared round the formula's optimum, at other inputs, and along each decision's whole range,
    wherever the formula's constraints hold.

    Parameters
    ----------
    printed
        The paper's objective: a `formula` that also returns its terms. It must have an optimum in its ranges.
    stated
        The assumptions: any model, usually a `RateModel`, or its class. The inputs of `printed` are carried
        over to its fields, in place of any values that it has.
    names
        For each input, decision and result of the paper, its name in the stated model, unless that is the
        same; or None if it has none. For a result it may be a function of the stated policy, or of that and
        the stated model.
    small
        The paper's names for the inputs whose higher powers it neglects.
    order
        The highest power of those that it keeps. 0 means that it neglects θT beside 1.
    per_cycle
        The terms that the paper gives per cycle, and not per unit time.

    Returns
    -------
    Derivation
        A term is "exact" if its gap is within rounding, and "truncated" if the gap vanishes faster than the
        power `order` of the small inputs as they shrink together. It "differs" if the gap does not, and is
        "unclear" if we cannot tell.

    Raises
    ------
    ValueError
        If a term differs for a reason that may lie in this call: an input reaches no field of the stated
        model, or the term would agree per cycle.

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
    if not isinstance(printed, Model):
        raise ValueError("check_derivation takes a model first, as in formula(objective, T=Choose(0, 5))")
    if not issubclass(stated if isinstance(stated, type) else type(stated), Model):
        raise ValueError("the assumptions must be a model or its class, such as a subclass of RateModel")
    if not isinstance(order, int) or order < 0:
        raise ValueError(f"order is {order!r}; it is the highest power that the paper keeps: 0, 1, 2, …")
    return Derivation(printed, Settings(stated, names or {}, _as_list(small), order, _as_list(per_cycle)))


def _as_list(names: Sequence[str]) -> list[str]:
    if isinstance(names, str):
        return [names]
    return list(names)
