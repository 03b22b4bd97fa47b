"""What a paper's decisions lose against the best policy, when both are evaluated in the stated model."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from fuzzyinv.models.errors import ItemError
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.derivation_exact import Renamed
from fuzzyinv.referee.model_rows import as_decisions
from fuzzyinv.referee.words import listed, percent, with_values


class Optima:
    """The best `policy` of a printed `formula`, and that of the stated model, `exact`."""

    def __init__(self, formula: Model, policy: Result, exact: Renamed) -> None:
        self.formula, self.policy, self.exact = formula, policy, exact

    @cached_property
    def best(self) -> Result:
        """The stated model's best policy, under its own names."""
        return self.exact.solve_stated_()

    def loss_of(self, decisions: Mapping[str, Any]) -> float:
        """The share by which these decisions of the formula are worse than `best`."""
        goal = self.best.goal
        policy = self.formula.evaluate(**decisions)
        given = self.exact.solve_stated_(**self.exact.decisions_of(policy))
        if getattr(self.best, goal) == 0:
            raise ItemError(f"the best {goal} is 0, so a loss is no share of it")
        return float(abs(getattr(given, goal) / getattr(self.best, goal) - 1))

    @cached_property
    def _loss(self) -> float | ItemError:
        """The loss of the formula's optimum, or why there is none."""
        try:
            return self.loss_of(self.formula.decisions_of(self.policy))
        except ItemError as error:
            return error

    def loss(self) -> float:
        """The loss of the formula's optimum, or NaN."""
        if isinstance(self._loss, ItemError):
            return math.nan
        return self._loss

    def in_words(self, printed: Mapping[str, str]) -> str:
        """That loss, and the two optima; and before them the loss of any `printed` decisions."""
        if isinstance(self._loss, ItemError):
            return f"What the formula's optimum loses could not be found: in the stated model, {self._loss}."
        loss = percent(self._loss)
        text = f"In the stated model, the formula's optimum is {loss} worse than the best policy."
        if printed:
            subject = f"the printed policy ({with_values(printed)})"
            try:
                as_printed = percent(self.loss_of(as_decisions(printed, self.formula)))
            except (ValueError, ArithmeticError) as error:
                text = f"What {subject} loses could not be found: {error}. {text}"
            else:
                text = (
                    f"In the stated model, {subject} is {as_printed} worse than the best policy, and the "
                    f"formula's optimum is {loss} worse."
                )
        translation = self.exact.translation_
        true = translation.reported(self.exact.stated_, self.best)
        text += f" The formula's optimum is {self._spelt(self.policy.to_dict())};"
        text += f" the model's is {self._spelt(true)}."
        if ends := translation.papers_names(self.best.at_bounds):
            text += f" That has {listed(ends)} at an end of the range in which it was sought."
        return text

    def _spelt(self, values: Mapping[str, Any]) -> str:
        """The numbers among a policy's decisions, and its cost or profit."""
        names = [*self.exact.translation_.ranges, self.policy.goal]
        return with_values({name: values[name] for name in names if is_number(values[name])})
