"""Pricing decisions in a model, of which some may be its own fields."""

import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from fuzzyinv.models.errors import locate
from fuzzyinv.models.policy import Result, as_result, read_constraints
from fuzzyinv.models.space import Decisions, without
from fuzzyinv.numerics.optimize.landscape import Outcome
from fuzzyinv.numerics.progress import tick

if TYPE_CHECKING:
    from fuzzyinv.models.base import Model

MOST_VARIANTS = 4096
LOOSE = (
    "the policy's {0} is not added to its cost. If it should be, write parts={{'{0}': …}}; "
    "if not, others={{'{0}': …}}"
)


class Pricer:
    """Prices decisions in `model`, through its own `evaluate` and `constraints`.

    With `remember`, the models that it builds keep what they compute. A user's rate may read a global
    that changes later, so such a pricer must not outlive its search.
    """

    def __init__(self, model: "Model", remember: bool = False) -> None:
        self.model, self.remember = model, remember
        self._variants: dict[tuple[Any, ...], Model] = {}
        self._hints: dict[Any, Any] = {}  # what one variant has learnt, and the others may try first

    def variant(self, changes: Mapping[str, Any]) -> "Model":
        """The model with these fields changed."""
        key = (*changes, *changes.values())
        try:
            found = self._variants.get(key) if self.remember else None
        except TypeError:  # an array, or a listed choice that has no hash
            return replace(self.model, **changes)
        if found is None:
            found = replace(self.model, **changes) if changes or self.remember else self.model
            if self.remember:
                if len(self._variants) > MOST_VARIANTS:
                    self._variants.clear()
                vars(found).update(_memory={}, _hints=self._hints)
                self._variants[key] = found
        return found

    def __call__(self, decisions: Decisions, **inputs: Any) -> Result:
        """The result of `decisions`, with the fields in `inputs` changed too."""
        tick()
        chosen = self.model._chosen_fields
        inputs |= {name: decisions[name] for name in chosen}
        try:
            model = self.variant(inputs)
            result = as_result(model.evaluate(**without(decisions, *chosen)), decisions)
            for name in result._loose:
                if name not in decisions:
                    warnings.warn(LOOSE.format(name), stacklevel=1)
            if model._overrides("constraints"):
                result = with_decisions(result, decisions)
                more = read_constraints(model.constraints(result))
                result = replace(result, constraints=(*result.constraints, *more))
            return result
        except Exception as error:
            known = {field.name: getattr(self.model, field.name) for field in fields(self.model)}
            locate(error, decisions | without(known | inputs, *decisions))
            raise

    def outcome(self, decisions: Decisions) -> Outcome:
        """What a search minimises, and the constraints."""
        result = self(decisions)
        return Outcome(result.sense * getattr(result, result.goal), result.constraints)

    def policy(self, decisions: Decisions) -> Result:
        """The result of `decisions`, with each of them as an attribute."""
        return with_decisions(self(decisions), decisions)


def with_decisions(result: Result, decisions: Decisions) -> Result:
    """`result`, with those of `decisions` that it does not hold yet."""
    held = result.to_dict().keys() - result.parts.keys()
    lacking = {name: value for name, value in decisions.items() if name not in held}
    if not lacking:
        return result
    if twice := lacking.keys() & result.parts.keys():
        raise ValueError(f"the name {twice.pop()!r} is used twice, for a decision and for a part of the cost")
    return replace(result, others=lacking | dict(result.others))
