"""What every model shares: checked fields, its decisions and their ranges, and `solve`."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np

from fuzzyinv.models.fields import NON_NEGATIVE, POSITIVE, check_names, check_undeclared, specs
from fuzzyinv.models.policy import Policy, Result
from fuzzyinv.models.pricing import Pricer
from fuzzyinv.models.problem import Problem, with_bounds
from fuzzyinv.models.space import ANY_TIME, Decisions, Ranges, Space, between, without
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.search import WIDE, Effort
from fuzzyinv.numerics.progress import progress
from fuzzyinv.numerics.values import Values, is_number


@dataclass(frozen=True, kw_only=True)
class Model:
    """An inventory model. Subclass it with your fields, and an `evaluate` that prices any decisions.

    The decisions are `evaluate`'s arguments, each from 0 to inf unless `decisions` gives it a range.
    A field that is given a `Choose` is one more.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Lots(Model):
    ...     demand: float
    ...     decisions = {"quantity": Choose(0, 30)}
    ...
    ...     def evaluate(self, *, quantity):
    ...         return Policy(quantity=quantity, ordering=8 * self.demand / quantity, holding=quantity / 2)
    >>> Lots(demand=25).solve(), Lots(demand=100).solve().at_bounds
    (Policy(quantity=20, cost=20), ('quantity',))
    """

    decisions: ClassVar[tuple[str, ...] | Mapping[str, Choose]] = ()
    vectorised: ClassVar[bool] = False  # whether fields and decisions may be arrays
    unimodal: ClassVar[bool] = False  # whether the cost has one minimum, so that no fuzzy search need scan
    noise: ClassVar[float] = 1e-13  # the relative error of `evaluate`
    results: ClassVar[tuple[str, ...]] = ()  # what a table of solved items shows of a policy
    _effort: ClassVar[Effort] = WIDE

    evaluate: ClassVar[Callable[..., Any]]

    def __post_init__(self) -> None:
        shapes, choices, declared = {}, {}, specs(type(self))
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if isinstance(value, Choose):
                choices[name] = value
            elif name in declared:
                value = vars(self)[name] = declared[name].check(name, value)
                if isinstance(value, np.ndarray):
                    shapes[name] = value.shape
            elif type(value) is not float or math.isnan(value):
                check_undeclared(field, value)
        if shapes and not self.vectorised:
            raise ValueError(f"{type(self).__name__} takes one number for {next(iter(shapes))}, not an array")
        try:
            shape = np.broadcast_shapes(*shapes.values()) if shapes else ()
        except ValueError:
            raise ValueError(f"the fields' shapes do not broadcast: {shapes}") from None
        vars(self).update(_shape=shape, _choices=choices, decisions=(*self._stated_ranges(), *choices))
        solver = self._solver()
        if solver and (fixed := choices.keys() & specs(solver).keys()):
            raise ValueError(
                f"{solver.__name__} takes a number for {fixed.pop()}; to decide it, use RateModel or formula"
            )
        self._check()

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape to which the fields broadcast; () for one item."""
        return vars(self)["_shape"]

    def solve(self, cycle: Values | Choose | None = None, **decisions: Any) -> Any:
        """The best policy. A decision given as a number is fixed, and one given a `Choose` has that range."""
        with np.errstate(all="ignore"), progress(f"solving {type(self).__name__}"):
            if self._solves_itself and not decisions and not isinstance(cycle, Choose):
                best = self._solve(None if cycle is None else self._decision("cycle", cycle))
                return with_bounds(best, without(self._ranges(), *(() if cycle is None else ["cycle"])))
            return self._search(self._ask({"cycle": cycle, **decisions}))

    def stock(self, t: Values, policy: Any) -> Values:
        """Stock at time `t` under `policy`; a backlog is negative."""
        raise ValueError(f"{type(self).__name__} has no stock curve: it states costs, and no stock equation")

    def constraints(self, policy: Any) -> Iterable[float]:
        """Values that must be at least 0 under `policy`, such as the capacity less the quantity."""
        return ()

    def decisions_of(self, policy: Any) -> Decisions:
        """A policy's decisions, as `evaluate` takes them."""
        values = {name: getattr(policy, name, None) for name in self.decisions}
        for name, value in values.items():
            if value is None and name not in getattr(policy, "others", ()):
                raise ValueError(f"{policy!r} is no policy of {type(self).__name__}: it has no {name}")
        return values

    # A subclass may override the rest.

    def _check(self) -> None:
        """Refuse fields that are each in range but do not go together."""

    def _solve(self, cycle: Any) -> Any:
        """The best policy by a method of the model's own; with `cycle`, the best that has this cycle."""
        raise NotImplementedError

    def _tied(self) -> tuple[str, ...]:
        """The decisions that follow from the others here, and that `evaluate` then does without."""
        return ()

    def _ranges(self) -> dict[str, Choose]:
        """The range of each decision that is free."""
        return without(self._stated_ranges() | vars(self)["_choices"], *self._tied())

    def _keywords(self) -> list[str]:
        """What `solve` takes."""
        return list(dict.fromkeys([*self.decisions, *self._ranges(), *(["cycle"] if self._solver() else [])]))

    def _space(self, asked: Ranges, corners: Sequence[Self]) -> Space:
        """The coordinates of a search, for decisions that are feasible in each of the models `corners`."""
        if "cycle" not in asked or "cycle" in self.decisions:
            return Space(self._ranges() | dict(asked))
        if len(asked) > 1:
            raise ValueError(f"{type(self).__name__}'s cycle settles its other decisions; give only one")
        return Space(
            asked,
            decode=lambda x: self.decisions_of(self._solve(self._decision("cycle", x["cycle"]))),
            encode=lambda decisions: {"cycle": self.evaluate(**decisions).moments()[-1]},
        )

    def _uneven(self, decisions: Decisions) -> bool:
        """Whether narrow valleys may lie near these decisions, which the usual scan would step over."""
        return False

    def _why_endless(self, far: Any) -> str:
        """Words to follow "the cost keeps falling as the cycle grows", given the policy `far` out."""
        return ""

    def _search(self, asked: Ranges) -> Result:
        """The best policy by the general search."""
        price, problem = Pricer(self, remember=True), Problem.of(self, asked)
        starts = [] if problem.space.start is None else [problem.space.start]
        return problem.finished(price.policy(problem.best(price.outcome, starts)))

    # What those methods can use.

    def _ask(self, given: Mapping[str, Any]) -> dict[str, Choose]:
        """The keywords of `solve` as ranges. A fixed decision is a list of one, and None leaves it free."""
        given = {name: value for name, value in given.items() if value is not None}
        ranges = self._ranges()
        check_names(given, self._keywords(), f"a decision of {type(self).__name__}")
        if vars(self)["_shape"]:
            raise ValueError(f"with these decisions {type(self).__name__} solves one item, and not an array")
        return {name: _as_range(name, value, ranges.get(name, ANY_TIME)) for name, value in given.items()}

    @property
    def _chosen_fields(self) -> Mapping[str, Choose]:
        """The decisions that reach `evaluate` as fields, and not as arguments."""
        return vars(self)["_choices"]

    @property
    def _solves_itself(self) -> bool:
        """Whether `_solve` exists, and was written for this `evaluate` and these constraints."""
        solver = self._solver()
        if solver is None or vars(self)["_choices"]:
            return False
        return not (self._overrides("evaluate", solver) or self._overrides("constraints", solver))

    def _overrides(self, method: str, base: type | None = None) -> bool:
        """Whether this model has a `method` other than that of `base`, by default `Model`."""
        own = getattr(type(self), method) is not getattr(base or Model, method)
        return own and callable(getattr(self, method))

    def _decision(self, name: str, value: Any, zero: bool = False) -> Any:
        """A decision's value, checked to be above 0, or with `zero` at least 0."""
        if type(value) is float and 0 < value < math.inf:
            return value
        value = (NON_NEGATIVE if zero else POSITIVE).check(name, value)
        if np.ndim(value) and not self.vectorised:
            raise ValueError(f"{type(self).__name__} takes one number for {name}, not an array")
        return value

    def _policy(self, *, cycle: Values, **values: Any) -> Policy:
        """A policy with one entry for each item, even where a field has no bearing on it."""
        if shape := vars(self)["_shape"]:
            cycle = np.broadcast_to(cycle, np.broadcast_shapes(shape, np.shape(cycle)))
        return Policy(cycle=cycle, **values)

    @classmethod
    @cache
    def _solver(cls) -> type | None:
        """The class from which this one has its `_solve`, unless that is `Model`."""
        owner = next(base for base in cls.__mro__ if "_solve" in vars(base))
        return None if owner is Model else owner

    @classmethod
    @cache
    def _stated_ranges(cls) -> dict[str, Choose]:
        """The ranges in `decisions`, and 0 to inf for any other argument that `evaluate` needs."""
        if not hasattr(cls, "evaluate"):
            raise ValueError(f"{cls.__name__} must define evaluate(self, *, …), which prices its decisions")
        _, *arguments = inspect.signature(cls.evaluate).parameters.values()
        named = (a for a in arguments if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL))
        needed = [argument.name for argument in named if argument.default is argument.empty]
        ranges = dict.fromkeys([*cls.decisions, *needed], ANY_TIME)
        if isinstance(cls.decisions, Mapping):
            ranges |= {name: _as_range(name, value, ANY_TIME) for name, value in cls.decisions.items()}
        return ranges


def _as_range(name: str, value: Any, usual: Choose) -> Choose:
    if isinstance(value, Choose):
        return value if value.options else between(value.low, value.high)
    if usual.options or isinstance(value, list | tuple | np.ndarray):
        return Choose([value])
    if not (is_number(value) and math.isfinite(value)):
        raise ValueError(f"{name} is {value!r}; it must be a finite number, or a Choose")
    return Choose([float(value)])
