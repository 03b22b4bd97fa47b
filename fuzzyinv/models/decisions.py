"""The ranges of a model's decisions, as its class states them and as `solve` is asked for them."""

import math
from collections.abc import Mapping
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np

from fuzzyinv.models.fields import check_names
from fuzzyinv.models.frozen import user_classes
from fuzzyinv.models.signatures import named_arguments, takes_any_keyword
from fuzzyinv.models.solving.space import ANY_TIME, Ranges, between
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number


@lru_cache(maxsize=256)
def stated_ranges(kind: Any) -> Ranges:
    """The ranges in a class's `decisions`, and 0 to inf for any other argument that its `evaluate` needs."""
    if not hasattr(kind, "evaluate"):
        raise ValueError(f"{kind.__name__} must define evaluate(self, *, …), with its decisions as arguments")
    _, *arguments = named_arguments(kind.evaluate).values()
    needed = [argument.name for argument in arguments if argument.default is argument.empty]
    if isinstance(kind.decisions, tuple | list):
        return dict.fromkeys([*kind.decisions, *needed], ANY_TIME)
    if not isinstance(kind.decisions, Mapping):
        raise ValueError(f"{kind.__name__}.decisions must give ranges, as in {{'Q': Choose(0, 30)}}")

    ranges = dict.fromkeys([*_inherited_decisions(kind), *kind.decisions, *needed], ANY_TIME)
    for name, value in kind.decisions.items():
        if isinstance(value, tuple | list | range):
            raise ValueError(
                f"{kind.__name__}.decisions gives {name} the value {value!r}; "
                "write Choose(low, high) for a range, or Choose([…]) for a list"
            )
        ranges[name] = as_range(name, value, ANY_TIME)
    return ranges


def check_stated_decisions(kind: Any) -> None:
    """Refuse a name in a class's `decisions` that can reach neither its `evaluate` nor a field."""
    if not isinstance(kind.decisions, Mapping):
        return
    _, *known = named_arguments(kind.evaluate)
    if takes_any_keyword(kind.evaluate):
        if has_own_evaluate(kind) or not _inherited_decisions(kind):
            return  # only a `RateModel` is known to take its other keywords for fields
        known += [field.name for field in fields(kind)]
    check_names(kind.decisions, known, f"a decision that {kind.__name__} can have")


def has_own_evaluate(kind: type) -> bool:
    """Whether a user wrote the `evaluate` of this class."""
    return any("evaluate" in vars(base) for base in user_classes(kind))


def _inherited_decisions(kind: Any) -> list[str]:
    """Those that a base lists by name: a range for the cycle of a `RateModel` leaves its stock-out free."""
    stated = (vars(base).get("decisions") for base in kind.__mro__)
    names = next(names for names in stated if isinstance(names, tuple | list))
    if takes_any_keyword(kind.evaluate):
        return list(names)
    return [name for name in names if name in named_arguments(kind.evaluate)]


def as_range(name: str, value: Any, usual: Choose) -> Choose:
    """What a user gave for the decision `name`, whose range is otherwise `usual`. A number fixes it."""
    if isinstance(value, Choose):
        if value.options:
            return value
        return between(value.low, value.high)
    if usual.options or isinstance(value, list | tuple | np.ndarray):
        return Choose([value])
    if not (is_number(value) and math.isfinite(value)):
        raise ValueError(f"{name} is {value!r}; it must be a finite number, or a Choose")
    return Choose([float(value)])


def a_value_in(choice: Choose) -> object:
    """Any value that may be chosen, away from the ends of a range."""
    if choice.options:
        return choice.options[0]
    if math.isfinite(choice.high - choice.low):
        return (choice.low + choice.high) / 2
    return min(max(1.0, choice.low + 1), choice.high - 1)
