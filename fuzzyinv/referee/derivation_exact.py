"""A stated model under a paper's names, so that it can stand wherever the paper's formula does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import as_result
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.space import Decisions, Ranges, Space
from fuzzyinv.referee.derivation_names import Translation


def under_papers_names(translation: Translation) -> "Renamed":
    """The stated model of a `translation`, whose fields are the formula's inputs."""
    body = {
        "__annotations__": dict.fromkeys(translation.inputs, object),
        "decisions": translation.ranges,
        "noise": translation.stated.noise,
        "slow_to_evaluate": translation.stated.slow_to_evaluate,
        "translation_": translation,
    }
    exact: Renamed = type("Exact", (Renamed,), body, built_in=True)(**translation.inputs)
    return exact


class Renamed(Model, built_in=True):
    """A model that passes each call on to the stated one. Its own names end in _, unlike a paper's."""

    translation_: ClassVar[Translation]

    @cached_property
    def stated_(self) -> Model:
        """The stated model at these inputs."""
        return self.translation_.model_at(self._inputs)

    @cached_property
    def _inputs(self) -> dict[str, Any]:
        return field_values(self)

    def evaluate(self, **decisions: Any) -> Result:
        """Evaluate the stated model at these decisions, which have the paper's names, as the result has."""
        check_names(decisions, self.translation_.ranges, "a decision of the stated model")
        return self._renamed(self._stated_policy(decisions))

    def solve(self, cycle: Any = None, **decisions: Any) -> Any:
        """Solve the stated model, within the formula's ranges. A keyword fixes a decision, or limits it."""
        best = self.solve_stated_(cycle=cycle, **decisions)
        at_bounds = self.translation_.papers_names(best.at_bounds)
        return replace(self._renamed(best), at_bounds=at_bounds, caveat=best.caveat)

    def solve_stated_(self, **decisions: Any) -> Result:
        """Like `solve`, but the policy has the stated model's own names."""
        decisions = {name: value for name, value in decisions.items() if value is not None}
        check_names(decisions, self.translation_.ranges, "a decision of the stated model")
        best: Result = self.stated_.solve(**self._asked(decisions))
        return best

    def _asked(self, decisions: Mapping[str, Any]) -> Decisions:
        """The formula's ranges, or else these `decisions`, as the keywords of the stated model's `solve`."""
        return self.translation_.arguments(
            self.stated_, {**self.translation_.values, **self._inputs, **decisions}
        )

    def _stated_policy(self, decisions: Decisions) -> Result:
        return self.translation_.evaluate(self.stated_, self._inputs | decisions)

    def _renamed(self, policy: Result) -> Result:
        found = self.translation_.reported(self.stated_, policy)
        return as_result(found | {"constraints": policy.constraints}, {})

    # What a fuzzy search needs. The stated model's own coordinates and cache make it several times as fast.

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The stated model's coordinates."""
        translation, stated = self.translation_, self.stated_
        if translation.counts_orders:  # a whole number needs none
            return super().search_space(asked, corners)
        ranges = stated.asked_ranges(self._asked(asked))
        space = stated.search_space(ranges, [corner.stated_ for corner in corners])
        theirs = {name: str(translation.names[name]) for name in translation.ranges}
        ours = {their_name: name for name, their_name in theirs.items()}

        def renamed(decisions: Decisions) -> Decisions:
            return {name: decisions[theirs[name]] for name in theirs}

        def decode(coordinates: Decisions) -> Decisions:
            return renamed(space.decode(coordinates))

        def encode(decisions: Decisions) -> Decisions:
            return space.encode(self._stated_decisions(decisions))

        stands_for = {axis: space.stands_for.get(axis, axis) for axis in space.axes}
        return replace(
            space,
            decode=decode,
            encode=encode,
            stands_for={axis: ours.get(name, name) for axis, name in stands_for.items()},
            start=space.start and renamed(space.start),
        )

    def _stated_decisions(self, decisions: Decisions) -> Decisions:
        """All the stated model's decisions, with those that follow from the paper's."""
        return self.stated_.decisions_of(self._stated_policy(decisions))

    def cached_evaluate(self, hints: dict[Any, Any]) -> Callable[..., Any]:
        """A function like `evaluate`, with the stated model's cache."""
        if self.translation_.counts_orders:
            return self.evaluate
        evaluator = Evaluator(self.stated_, remember=True)

        def evaluate(**decisions: Any) -> Result:
            arguments = self.translation_.arguments(self.stated_, self._inputs | decisions)
            return self._renamed(evaluator.policy(arguments))

        return evaluate

    @property
    def linear_prices(self) -> list[str]:
        """The inputs that reach only such prices of the stated model, if its objective is the paper's."""
        translation, prices = self.translation_, set(self.stated_.linear_prices)
        if callable(translation.names.get("cost")) or "cost" not in translation.names:
            return []
        return [name for name in self._inputs if set(translation.fields_of(name)) <= prices]

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether the stated model has jumps or kinks near these decisions."""
        return self.stated_.is_rough_near(self._stated_decisions(decisions))

    def check_optimum(self, best: Result) -> None:
        """Raise if a finer evaluation of the stated model contradicts `best`."""
        self.stated_.check_optimum(self._stated_policy(self.decisions_of(best)))
