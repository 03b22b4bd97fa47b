"""Closed forms as a model to solve."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Self

from fuzzyinv.algebra.cases import Ties
from fuzzyinv.algebra.form_values import FormValues, Numbers
from fuzzyinv.algebra.integrals import is_zero
from fuzzyinv.algebra.request import Request
from fuzzyinv.models.cycle_checks import check_stockout
from fuzzyinv.models.errors import NoOptimumError, attempt
from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.result import Result, read_constraints, size_of_parts
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import ANY_TIME, Decisions, Ranges, Space, StockPhase
from fuzzyinv.models.spelling import spelt
from fuzzyinv.numerics.optimize import LOCAL
from fuzzyinv.numerics.values import is_number
from fuzzyinv.rates.rate_model import RateModel

MOST_ERROR = 0.5  # of the true cost; a series that flatters a policy by more is out of its reach
OUT_OF_REACH = (
    "the forms have no optimum within their reach: at {where}, they promise a {goal} that the model is far "
    "from having. If they are a series, the inputs are not small: raise the order, or expand in fewer"
)


class FormModel(Model, built_in=True):
    """A model that computes closed forms. Its fields are their inputs, and its constraints their case."""

    noise = 1e-11

    _request: ClassVar[Request]
    _forms: ClassVar[FormValues]
    _ties: ClassVar[Ties]

    def evaluate(self, *, cycle: float, stockout: float | None = None, **chosen: float) -> Policy:
        """Compute the forms.

        Parameters
        ----------
        cycle, stockout, **chosen
            As for the model that they came from.
        """
        if chosen.keys() != self._choices.keys():
            check_names(chosen, self.decisions, "a decision of these forms")
            raise ValueError(f"evaluate needs {', '.join(self._choices)}")
        inputs = self._inputs | chosen
        for symbol, value in self._ties.items():
            if not is_zero(symbol - value, inputs):
                raise ValueError(f"these forms hold only for {symbol} = {value}; call closed_forms again")
        cycle = self._decision("cycle", cycle)
        stockout = cycle if stockout is None else self._decision("stockout", stockout, zero=True)
        stockout = float(check_stockout(stockout, cycle, math.inf if self.tied_decisions() else 0.0))
        policy = self._forms.policy(inputs | {"cycle": cycle, "stockout": stockout}, others=chosen)

        stated = self._request.model
        if not stated.has_constraints:
            return policy
        own = read_constraints(replace(stated, **inputs).constraints(policy))
        return replace(policy, constraints=policy.constraints + own)

    @cached_property
    def _inputs(self) -> Numbers:
        return {name: float(value) for name, value in field_values(self).items() if is_number(value)}

    # What a search needs. `Searchable`, in solving/searchable.py, explains each.

    @property
    def chosen_fields(self) -> Ranges:
        """None: chosen inputs reach `evaluate` as arguments, which is quicker than a copy."""
        return {}

    def tied_decisions(self) -> tuple[str, ...]:
        """The stock-out is the cycle's end where shortage is forbidden."""
        return () if self._request.shortage else ("stockout",)

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """Coordinates in which stock runs out by the cycle's end, near the stated model's optimum.

        Far out, a series may promise any profit, and have optima that the stated model has not.
        """
        space = StockPhase().space(self.decision_ranges() | dict(asked), shortage=self._request.shortage)
        start = self._stated_optimum(asked)
        if start is None and not self._request.order:  # exact forms hold everywhere in their case
            return space
        if start is None:
            start = self._request.model.decisions_of(self._request.policy)
        near = Problem(self, asked, replace(space, start=start), LOCAL, self.noise)
        return replace(space, start=near.best(Evaluator(self).outcome))

    def check_optimum(self, best: Result) -> None:
        """Raise if the forms have led so far that they no longer resemble the stated model."""
        if self._request.small and not self._request.order:  # they are exact for another model
            return
        decisions = self.decisions_of(best)
        true = attempt(Evaluator(self._stated), decisions)
        if isinstance(true, Result):
            flattery = best.sense * (getattr(true, best.goal) - getattr(best, best.goal))
            if flattery < MOST_ERROR * size_of_parts(true):
                return
        raise NoOptimumError(OUT_OF_REACH.format(where=spelt(decisions), goal=best.goal))

    @property
    def _stated(self) -> RateModel:
        """The model that the forms came from, with these inputs."""
        return replace(self._request.model, **field_values(self))

    def _stated_optimum(self, asked: Ranges) -> Decisions | None:
        """The stated model's best decisions, if it has any and they lie in the forms' case."""
        stated = self._stated
        with suppress(ValueError):
            decisions = Problem.of(stated, asked).best(Evaluator(stated, remember=True).outcome)
            if Evaluator(self)(decisions).feasible:
                return decisions
        return None


def form_model(request: Request, forms: FormValues, ties: Ties) -> FormModel:
    """The model of these `forms`, with the inputs and the ranges of the one that they came from."""
    ranges = request.model.decision_ranges()
    body = {
        "__annotations__": dict.fromkeys(request.inputs, float),
        "decisions": {name: ranges.get(name, ANY_TIME) for name in ("cycle", "stockout")},
        "_request": request,
        "_forms": forms,
        "_ties": ties,
    }
    kind = type(f"{type(request.model).__name__}Forms", (FormModel,), body, built_in=True)
    return kind(**request.inputs | dict(request.model.chosen_fields))
