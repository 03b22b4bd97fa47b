"""What every model shares: checked fields, its decisions and their ranges, and `solve`."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self, cast

import numpy as np

from fuzzyinv.models.decisions import (
    a_value_in,
    as_range,
    check_stated_decisions,
    has_own_evaluate,
    stated_ranges,
)
from fuzzyinv.models.fields import NON_NEGATIVE, POSITIVE, check_field, check_names, field_values, specs
from fuzzyinv.models.frozen import Frozen, check_default
from fuzzyinv.models.names import check_class, wrong_keywords
from fuzzyinv.models.policy import Policy, Schedule, as_result, with_constraints, with_decisions
from fuzzyinv.models.result import Result
from fuzzyinv.models.signatures import named_arguments
from fuzzyinv.models.solving.evaluator import Evaluator
from fuzzyinv.models.solving.problem import Problem
from fuzzyinv.models.solving.space import ANY_TIME, Decisions, Ranges, Space, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Values


class Model(Frozen, built_in=True):
    """An inventory model. Subclass it, annotate your fields, and define `evaluate`.

    A subclass is a frozen dataclass by itself, and takes its fields by keyword.
    `evaluate` takes the decisions by keyword, and returns their `Policy`, their `Schedule` or their cost.
    A field that is given a `Choose` is one more decision.

    Attributes
    ----------
    decisions
        In your class, a `Choose` for each decision whose range is not 0 to inf. In a model, their names.
    noise
        The relative error of `evaluate`. The search takes smaller differences for ties.
    vectorised
        Whether fields and decisions may be arrays, with an entry for each item.

    Examples
    --------
    >>> from fuzzyinv import Policy
    >>> class Lots(Model):
    ...     demand: float
    ...     decisions = {"quantity": Choose(0, 30)}
    ...
    ...     def evaluate(self, *, quantity):
    ...         return Policy(quantity=quantity, ordering=8 * self.demand / quantity, holding=quantity / 2)
    >>> Lots(demand=25).solve(), Lots(demand=100).solve().at_bounds
    (Policy(quantity=20, cost=20), ('quantity',))
    """

    decisions: ClassVar[tuple[str, ...] | Ranges] = ()
    vectorised: ClassVar[bool] = False
    noise: ClassVar[float] = 1e-13
    slow_to_evaluate: ClassVar[bool] = False
    unimodal: ClassVar[bool] = False  # whether the cost has one minimum, so that no fuzzy search need scan
    results: ClassVar[tuple[str, ...]] = ()  # what a table of solved items shows of a policy

    evaluate: ClassVar[Callable[..., Any]]  # a user's may return a bare cost, or a mapping
    _has_own_evaluate: ClassVar[bool]  # whether a user wrote it

    def __post_init__(self) -> None:
        """Check the fields, and the first time the class too. A subclass that extends this must call it."""
        kind = type(self)
        declared = specs(kind)
        for field in fields(self):
            check_default(kind, field)
            value = check_field(field, declared.get(field.name), getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        if self._shapes:
            self._check_shapes(self._shapes)
        object.__setattr__(self, "decisions", (*self._stated_ranges, *self._choices))

        if "_has_own_evaluate" not in vars(kind):  # this is the first model of its class
            self._check_class()
            kind._has_own_evaluate = has_own_evaluate(kind)
        self._check()
        if self._has_own_evaluate or self.has_constraints:
            # On the model, and not its class: so `super().evaluate` and a search still get the plain method.
            object.__setattr__(self, "evaluate", self._evaluate_in_full)

    def solve(self, cycle: Values | Choose | None = None, **decisions: object) -> Policy | Schedule:
        """Find the policy with the least cost, or with the greatest profit if the model has one.

        Parameters
        ----------
        cycle, **decisions
            A number fixes that decision, and a `Choose` gives it another range. The others are free.

        Returns
        -------
        Policy, or Schedule for a model with a finite horizon
            It has each decision as an attribute. `at_bounds` names those on an end of their range.

        Raises
        ------
        NoOptimumError
            If the cost keeps falling, or the profit rising, as a decision grows or nears an open end.
        """
        with np.errstate(all="ignore"), progress(f"solving {type(self).__name__}"):
            best = self._search(self.asked_ranges({"cycle": cycle, **decisions}))
        return cast(Policy | Schedule, best)

    def stock(self, t: Values, policy: Any) -> Values:
        """The stock over time, in a model that has a stock equation.

        Parameters
        ----------
        t
            A time from the first order, or an array of times.
        policy
            A result of this model's `solve` or `evaluate`.

        Returns
        -------
        float or array
            The units on hand at `t`. A backlog is negative.
        """
        raise ValueError(f"{type(self).__name__} has no stock curve: it states costs, and no stock equation")

    def constraints(self, policy: Any) -> Iterable[float]:
        """Define this to limit the policies that `solve` may return.

        Parameters
        ----------
        policy
            What `evaluate` gave for the decisions that are being tried.

        Returns
        -------
        list of float
            Values that must be at least 0, such as the capacity less `policy.quantity`.
        """
        return ()

    def decisions_of(self, policy: Result) -> Decisions:
        """Read the decisions from a policy, as when it is to be evaluated in a model with other inputs.

        Parameters
        ----------
        policy
            A result of a model that has the same decisions.

        Returns
        -------
        dict
            The keywords for `evaluate`.
        """
        values = {name: getattr(policy, name, None) for name in self.decisions}
        for name, value in values.items():
            if value is None and name not in getattr(policy, "others", ()):
                raise ValueError(f"{policy!r} is no policy of {type(self).__name__}: it has no {name}")
        return values

    @property
    def items_shape(self) -> tuple[int, ...]:
        """The shape to which the fields broadcast; () for one item."""
        return np.broadcast_shapes(*self._shapes.values())

    @classmethod
    def explain_keywords(cls, given: Collection[str]) -> str:
        """What is wrong with building a model from these keywords, or ""."""
        return wrong_keywords(cls, given)

    # What a search needs. `Searchable`, in solving/searchable.py, explains each.

    def decision_ranges(self) -> dict[str, Choose]:
        """The range of each decision that is free."""
        if "decisions" not in self.__dict__:
            raise ValueError(f"{type(self).__name__}.__post_init__ must call super().__post_init__()")
        return without({**self._stated_ranges, **self._choices}, *self.tied_decisions())

    def search_space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The coordinates of a search. By default they are the decisions."""
        return Space(self.decision_ranges() | dict(asked))

    @property
    def chosen_fields(self) -> Ranges:
        """The decisions that reach `evaluate` as fields, and not as arguments."""
        return self._choices

    def cached_evaluate(self, hints: dict[Any, Any]) -> Callable[..., Any]:
        """A function like `evaluate`, for one search. By default it keeps nothing."""
        return partial(type(self).evaluate, self)

    @property
    def has_constraints(self) -> bool:
        """Whether the model's class defines `constraints`."""
        return type(self).constraints is not Model.constraints

    def is_rough_near(self, decisions: Decisions) -> bool:
        """Whether jumps or kinks near these decisions call for a finer scan."""
        return False

    @property
    def reports_jumps(self) -> bool:
        """Whether `is_rough_near` sees all that could make the cost jump."""
        return False

    def why_unbounded(self, far: Any) -> str:
        """Words to follow "the cost keeps falling as the cycle grows", given a policy `far` out."""
        return ""

    def check_optimum(self, best: Result) -> None:
        """Raise if a finer evaluation contradicts `best`."""

    # What the fuzzy search and the plots need besides.

    def asked_ranges(self, given: Mapping[str, object]) -> dict[str, Choose]:
        """The keywords of `solve` as ranges. A fixed decision is a list of one, and None leaves it free."""
        given = {name: value for name, value in given.items() if value is not None}
        ranges = self.decision_ranges()
        check_names(given, dict.fromkeys(self._keywords()), f"a decision of {type(self).__name__}")
        if self._shapes:
            raise ValueError(f"with these decisions {type(self).__name__} solves one item, and not an array")
        return {name: as_range(name, value, ranges.get(name, ANY_TIME)) for name, value in given.items()}

    def tied_decisions(self) -> tuple[str, ...]:
        """The decisions that follow from the others, as the stock-out does where shortage is forbidden."""
        return ()

    @property
    def has_exact_solver(self) -> bool:
        """Whether `solve` needs no general search."""
        return False

    @property
    def linear_prices(self) -> list[str]:
        """The fields with which the cost of any one policy is known to rise, and linearly."""
        return []

    def cost_of_endless_cycle(self) -> float:
        """What an ever longer cycle tends to cost, if the model knows: a search may not reach so far."""
        return math.inf

    # What a subclass in this package may replace, or use.

    def _evaluate_in_full(self, *values: object, **decisions: Any) -> object:
        """Evaluate these decisions as a search does: check what is returned, and add the `constraints`."""
        plain = type(self).evaluate
        returned = plain(self, *values, **decisions)
        _, *arguments = named_arguments(plain).values()
        defaults = {each.name: each.default for each in arguments if each.name in self.decisions}
        by_position = {each.name: value for each, value in zip(arguments, values, strict=False)}
        decisions = defaults | by_position | decisions
        result = as_result(returned, decisions)
        if not self.has_constraints:
            return returned

        chosen = {name: decisions[name] for name in self.chosen_fields if name in decisions}
        model = replace(self, **chosen)
        del vars(model)["evaluate"]  # `constraints` may itself evaluate a policy, and must not come back here
        given = {name: value for name, value in decisions.items() if value is not None}
        result = with_decisions(result, given)
        return with_constraints(result, model.constraints(result))

    def _check_class(self) -> None:
        """Refuse what the class states to no effect. This is called once for each class."""
        check_stated_decisions(type(self))
        check_class(self, lambda model: model._trial(), self._stated_ranges)

    def _trial(self) -> None:
        """Run the user's code once, at any decisions, to see what it reads."""
        decisions = {name: a_value_in(choice) for name, choice in self.decision_ranges().items()}
        vars(self).update({name: decisions[name] for name in self.chosen_fields})
        self._try_at(decisions)

    def _try_at(self, decisions: Decisions) -> None:
        result = as_result(self.evaluate(**without(decisions, *self.chosen_fields)), decisions)
        list(self.constraints(with_decisions(result, decisions)))

    def _check(self) -> None:
        """Refuse fields that are each in range but do not go together."""

    def _keywords(self) -> list[str]:
        """What `solve` takes."""
        return [*self.decisions, *self.decision_ranges()]

    def _search(self, asked: Ranges) -> Result:
        """The best policy within the ranges `asked`, by the general search."""
        evaluator = Evaluator(self, remember=True)
        problem = Problem.of(self, asked)
        decisions = problem.best(evaluator.outcome)
        return problem.finished(evaluator.policy(decisions))

    def _decision(self, name: str, value: Any, zero: bool = False) -> Any:
        """A decision's value, checked to be above 0, or with `zero` at least 0."""
        if type(value) is float and 0 < value < math.inf:
            return value
        allowed = NON_NEGATIVE if zero else POSITIVE
        value = allowed.check(name, value)
        if np.ndim(value):
            self._check_shapes({name: value.shape})
        return value

    def _check_shapes(self, shapes: Mapping[str, tuple[int, ...]]) -> None:
        if not self.vectorised:
            raise ValueError(f"{type(self).__name__} takes one number for {next(iter(shapes))}, not an array")
        try:
            np.broadcast_shapes(*shapes.values())
        except ValueError:
            raise ValueError(f"the fields' shapes do not broadcast: {shapes}") from None

    @property
    def _stated_ranges(self) -> Ranges:
        """The decisions that the class states, with their ranges."""
        kind: type = type(self)
        return stated_ranges(kind)

    @cached_property
    def _shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each declared field that is an array."""
        values = {name: getattr(self, name) for name in specs(self)}
        return {name: value.shape for name, value in values.items() if isinstance(value, np.ndarray)}

    @cached_property
    def _choices(self) -> Ranges:
        """The fields that were given a `Choose`."""
        return {name: value for name, value in field_values(self).items() if isinstance(value, Choose)}
