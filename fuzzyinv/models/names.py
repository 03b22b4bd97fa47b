"""Noticing what a user wrote in a model's class, and that nothing reads."""

import difflib
import inspect
import warnings
from collections.abc import Iterable
from dataclasses import Field, fields
from functools import cache, cached_property
from types import CodeType, FunctionType
from typing import Any

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number

LIKENESS = 0.84  # "deterioation_rate" and "backlog_costs" are 0.95 like what was meant; "demand" is 0.71
RATE_ARGUMENTS = {"t", "time", "stock", "sales", "wait", "quantity"}  # a method of these alone is a rate
READ_ALL = {"asdict", "astuple", "fields", "vars", "__dict__", "getattr"}  # these need not name a field
NO_DEFAULT = (FunctionType, cached_property, Field, int, float)  # under a field's name, as in `demand: 100`
SYNONYMS = {
    "__post_init__": "",
    "evaluate": "",
    "decisions": "bounds ranges decision_variables",
    "constraints": "subject_to restrictions capacity_constraint",
    "demand_rate": "demand",
    "holding_cost_rate": "holding_cost holding_rate",
    "decay_rate": "deterioration deterioration_rate deterioration_function decay decay_function theta "
    "decay_fraction spoilage spoilage_rate perishing_rate",
    "backlog_fraction": "backlog backlogging backlog_rate backlogging_rate backorder backorder_rate "
    "backorder_fraction backlog_probability partial_backlog partial_backlogging",
    "production_rate": "production replenishment_rate supply_rate manufacturing_rate",
    "amelioration_rate": "amelioration growth_rate",
    "revenue_rate": "revenue sales_revenue income income_rate",
    "other_cost_rates": "other_costs extra_costs extra_cost_rates",
    "other_order_costs": "order_costs extra_order_costs",
    "order_cost": "ordering_cost setup_cost",
    "unit_cost": "purchase_cost",
    "spoilage_cost": "deterioration_cost decay_cost",
    "backlog_cost": "shortage_cost shortage_cost_rate backorder_cost backlog_cost_rate",
}
"""What a user may define, besides the fields, and other words for it. They serve the advice."""


class Copied:
    """A base for a frozen dataclass that `replace` copies. A subclass with no decorator is not frozen."""

    def __setattr__(self, name: str, value: Any) -> None:
        made = names_in(vars(base).get("__post_init__") for base in type(self).__mro__)
        if not (name.startswith("_") or name in made):
            warnings.warn(
                f"{type(self).__name__}.{name} is not a field, so it is lost when the model is copied, as "
                "for a fuzzy input or a horizon. Declare it under @dataclass(frozen=True, kw_only=True)",
                stacklevel=2,
            )
        super().__setattr__(name, value)


def warn_of_ignored(kind: Any) -> None:
    """Warn of each value and each rate in a model's class that has no effect."""
    for name, reason in _ignored(kind).items():
        warnings.warn(f"{kind.__name__}.{name} is ignored, since {reason}", stacklevel=4)


def library_base(kind: type) -> Any:
    """The class of ours from which a user's class derives."""
    return next(base for base in kind.__mro__ if base.__module__.startswith("fuzzyinv."))


def own_members(kind: type) -> dict[str, Any]:
    """What a user wrote in a class and its mix-ins, by name. A field with no default has its annotation."""
    return {
        name: member
        for base in reversed(kind.__mro__)
        if not base.__module__.startswith("fuzzyinv.")
        for name, member in (inspect.get_annotations(base) | vars(base)).items()
        if not name.startswith("__") or "post" in name
    }


def names_in(members: Iterable[Any]) -> set[Any]:
    """The names that the code of these methods and properties mentions, also as text.

    A method may hand the model to a function of its module, so that function's names count too.
    """
    found: set[Any] = set()
    for member in members:
        function = inspect.unwrap(getattr(member, "fget", getattr(member, "func", member)))
        if isinstance(code := getattr(function, "__code__", member), CodeType):
            called = map(getattr(function, "__globals__", {}).get, code.co_names)
            inner = [*code.co_consts, *(helper.__code__ for helper in called if inspect.isfunction(helper))]
            found.update(code.co_names, code.co_consts, names_in(inner))
    return found


@cache
def _ignored(kind: Any) -> dict[str, str]:
    """Each name in a user's class that has no effect, with the reason."""
    own, ours = own_members(kind), library_base(kind)
    read = names_in(member for base in kind.__mro__ for member in own_members(base).values())
    # `decay_rate = deterioration_rate` gives a method a second name, which is then no slip.
    read |= {getattr(own[name], "__name__", "") for name in own.keys() & dir(ours)}
    declared = {field.name: field.default for field in fields(kind)}
    usual = [field.name for field in fields(ours)]
    known = {*dir(ours), *ours.__dataclass_fields__}
    meant = {
        word: name for name in known & {*SYNONYMS, *usual} for word in [name, *SYNONYMS.get(name, "").split()]
    }
    ignored = {}
    for name, member in own.items():
        if member is not declared.get(name, member) and isinstance(member, NO_DEFAULT):
            ignored[name] = f"that is a field. Give it a plain value, as in {name} = 3"
        elif name in read:
            continue
        elif name in known:
            if name in SYNONYMS and callable(getattr(ours, name, None)) and not callable(member):
                ignored[name] = "that must be a method"
        elif near := difflib.get_close_matches(name.lower(), meant, 1, LIKENESS):
            ignored[name] = f"nothing reads it. Did you mean {meant[near[0]]}?"
        elif _needs_a_reader(name, member, name in declared) and read.isdisjoint(READ_ALL):
            ignored[name] = "nothing reads it"
    return ignored


def _needs_a_reader(name: str, member: Any, is_field: bool) -> bool:
    """Whether this is a rate, a range or a number. A capital may mark a constant for the class's body."""
    if isinstance(member, FunctionType):
        return set() < inspect.signature(member).parameters.keys() - {"self"} <= RATE_ARGUMENTS
    numeric = is_number(member) or member is float
    return isinstance(member, Choose | Field) or (numeric and (is_field or name[0].islower()))
