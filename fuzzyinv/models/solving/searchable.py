"""What the general search, in this folder, asks of a model. `Model` has a default for each member.

The fuzzy search and the analyses ask for more, which `Model` lists under a heading of its own.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import Field
from typing import Any, ClassVar, Protocol, Self

from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions, Ranges, Space
from fuzzyinv.numerics.choose import Choose


class Searchable(Protocol):
    """A frozen dataclass that states its decisions and evaluates them.

    The members have long names, so that none is likely to be a field of a user's model.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    noise: ClassVar[float]
    """The relative error of an evaluation. The search takes smaller differences for ties."""

    slow_to_evaluate: ClassVar[bool]
    """Whether an evaluation integrates rates. The search then tries fewer points, and suspects no series."""

    # What may be decided.

    def decision_ranges(self) -> dict[str, Choose]:
        """The range of each decision that is free."""

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The coordinates of a search within the ranges `asked`, feasible in each of the models `corners`."""

    @property
    def chosen_fields(self) -> Ranges:
        """The decisions that reach `evaluate` as fields of a copy of the model, and not as arguments."""

    # What a decision comes to.

    def cached_evaluate(self, hints: dict[Any, Any]) -> Callable[..., object]:
        """A function like `evaluate`, which may keep what it computes. It lives only as long as the search.

        The search passes the same `hints` to every copy of the model, for guesses that they can share.
        """

    @property
    def has_constraints(self) -> bool:
        """Whether `constraints` need be called."""

    def constraints(self, policy: Result) -> Iterable[float]:
        """Values that must be at least 0 under `policy`."""

    # What the model can say of the search's result.

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether jumps or kinks near these decisions may hide a narrow local minimum from the usual scan."""

    @property
    def reports_jumps(self) -> bool:
        """Whether `is_rough_near` sees all that could make the cost jump. The first scan is then coarser."""

    def why_unbounded(self, far: Result) -> str:
        """Words to follow "the cost keeps falling as the cycle grows", given a policy `far` out."""

    def check_optimum(self, best: Result) -> None:
        """Raise if a finer evaluation contradicts `best`: the search may have profited from an error."""
