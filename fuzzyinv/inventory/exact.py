"""A model that finds its own optimum, as each built-in one does."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self, cast

import numpy as np

from fuzzyinv.inventory.details import Counts, lazy_details
from fuzzyinv.models.fields import specs
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.models.solving.problem import with_bounds
from fuzzyinv.models.solving.space import Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Values


class ExactModel(Model, built_in=True):
    """A model whose `_solve` meets the first-order conditions of its own `evaluate`.

    Those conditions do not hold for a user's subclass with another `evaluate`, or with constraints, or for
    other ranges of the decisions. Then `solve` takes the general search.
    """

    _solved: ClassVar[type[Model]]  # the class for which `_solve` was written

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_solve" in vars(cls):
            cls._solved = cls

    def __post_init__(self) -> None:
        if fixed := self._choices.keys() & specs(self._solved):
            raise ValueError(
                f"{self._solved.__name__} takes a number for {fixed.pop()}; "
                "to decide it, use RateModel or formula"
            )
        super().__post_init__()

    def solve(self, cycle: Values | Choose | None = None, **decisions: object) -> Policy | Schedule:
        """Find the policy with the least cost, for one item or for an array of them.

        Parameters
        ----------
        cycle
            A number fixes the time between orders.
        **decisions
            For one item, a number fixes any other decision, and a `Choose` gives a decision another range.

        Returns
        -------
        Policy, or Schedule for a model with a finite horizon
            The global optimum. Where fields are arrays, so are its attributes.

        Raises
        ------
        NoOptimumError
            If the cost keeps falling as the cycle grows.
        """
        if decisions or isinstance(cycle, Choose) or not self.has_exact_solver:
            return super().solve(cycle, **decisions)
        with np.errstate(all="ignore"):
            if cycle is None:
                best = with_bounds(self._solve(None), self.decision_ranges())
            else:
                best = self._solve(self._decision("cycle", cycle))
                best = with_bounds(best, without(self.decision_ranges(), "cycle"))
        return cast(Policy | Schedule, best)

    @property
    def has_exact_solver(self) -> bool:
        """Whether `_solve` was written for this `evaluate`, these ranges and these constraints."""
        kind = type(self)
        if kind.evaluate is not self._solved.evaluate or kind.decisions != self._solved.decisions:
            return False
        return not (self.has_constraints or self._choices)

    @property
    def linear_prices(self) -> list[str]:
        """The fields that are declared as prices; none in a subclass, whose own code may read them."""
        if type(self) is not self._solved:
            return []
        return [name for name, spec in specs(self).items() if spec.price]

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The decisions; or the cycle, if that has a range and is not one of them."""
        if "cycle" not in asked or "cycle" in self.decisions:
            return super().search_space(asked, corners)
        if len(asked) > 1:
            raise ValueError(f"{type(self).__name__}'s cycle settles its other decisions; give only one")
        return Space(
            asked,
            decode=lambda x: self.decisions_of(self._solve(self._decision("cycle", x["cycle"]))),
            encode=lambda decisions: {"cycle": self.evaluate(**decisions).moments()[-1]},
        )

    def _solve(self, cycle: Any) -> Any:
        """The best policy; with `cycle`, the best that has this cycle."""
        raise NotImplementedError

    def _keywords(self) -> list[str]:
        return [*super()._keywords(), "cycle"]

    def _policy(self, *, cycle: Values, counts: Counts | None = None, **values: Any) -> Policy:
        """A policy with one entry for each item, even where a field has no bearing on it.

        `counts` gives its details, such as `peak_stock`.
        """
        if self._shapes:
            cycle = np.broadcast_to(cycle, np.broadcast_shapes(*self._shapes.values(), np.shape(cycle)))
        if counts:
            values["details"] = lazy_details(counts, like=cycle)
        return Policy(cycle=cycle, **values)
