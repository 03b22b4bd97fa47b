"""Evaluating decisions in a model and in its copies with other inputs. A search's cache is here."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar, cast

from fuzzyinv.models.errors import attempt, locate
from fuzzyinv.models.fields import field_values
from fuzzyinv.models.policy import as_result, with_constraints, with_decisions
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.searchable import Searchable
from fuzzyinv.models.solving.space import Decisions, without
from fuzzyinv.numerics.optimize import NO_VALUE, Outcome
from fuzzyinv.numerics.progress import tick

T = TypeVar("T")
M = TypeVar("M", bound=Searchable)
Objective = Callable[[Decisions], Outcome]
"""What a search minimises, with the constraints, as a function of the decisions."""

MOST_COPIES = 4096  # bounds the memory of a search in which a field is a continuous decision


class Prepared(NamedTuple):
    """A copy of a model, and its `cached_evaluate`."""

    model: Searchable
    evaluate: Callable[..., object]


class Evaluator(Generic[M]):
    """Evaluates decisions in `model`, through the model's own `evaluate` and `constraints`.

    With `remember`, it keeps what has been computed. A user's rate may read a global variable that changes
    later, so such an evaluator must not outlive its search.
    """

    def __init__(self, model: M, remember: bool = False) -> None:
        self.model = model
        self.remember = remember
        self._copies: dict[tuple[Any, ...], Prepared] = {}
        self._hints: dict[Any, Any] = {}

    def variant(self, changes: Mapping[str, Any]) -> M:
        """The model with these fields changed."""
        return cast(M, self.prepared(changes).model)

    def prepared(self, changes: Mapping[str, Any]) -> Prepared:
        """The model with these fields changed, and its `cached_evaluate`."""
        key = (*changes, *changes.values())
        try:
            return self._copies[key]
        except KeyError:
            keep = self.remember
        except TypeError:  # an array, or a listed choice that has no hash
            keep = False
        model = replace(self.model, **changes) if changes else self.model
        found = Prepared(model, model.cached_evaluate(self._hints))
        if keep:
            if len(self._copies) > MOST_COPIES:
                self._copies.clear()
            self._copies[key] = found
        return found

    def __call__(self, decisions: Decisions, **inputs: Any) -> Result:
        """The result of `decisions`, with the fields in `inputs` changed too."""
        tick()
        chosen = self.model.chosen_fields
        inputs |= {name: decisions[name] for name in chosen}
        try:
            model, evaluate = self.prepared(inputs)
            result = as_result(evaluate(**without(decisions, *chosen)), decisions)
            if model.has_constraints:
                result = with_decisions(result, decisions)
                result = with_constraints(result, model.constraints(result))
            return result
        except Exception as error:
            locate(error, decisions | without(field_values(self.model) | inputs, *decisions))
            raise

    def policy(self, decisions: Decisions) -> Result:
        """The result of `decisions`, with each of them as an attribute."""
        return with_decisions(self(decisions), decisions)

    def outcome(self, decisions: Decisions) -> Outcome:
        """What a search minimises, and the constraints."""
        result = self(decisions)
        return Outcome(result.sense * getattr(result, result.goal), result.constraints)


def or_no_value(function: Callable[[T], Outcome], at: T, refusals: list[Exception] | None = None) -> Outcome:
    """`function(at)`, or no value if that is not feasible. The first reason why not joins `refusals`."""
    found = attempt(function, at)
    if not isinstance(found, Exception):
        return found
    if refusals == []:
        refusals.append(found)
    return NO_VALUE
