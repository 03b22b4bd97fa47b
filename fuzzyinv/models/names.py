"""Noticing what a user wrote in a model's class, and that nothing reads."""

import difflib
import dis
import inspect
import warnings
from collections.abc import Iterable
from contextlib import suppress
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
    "demand_rate": "",
    "holding_cost_rate": "",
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
        kind: type = type(self)
        if not (name.startswith("_") or name in _set_in_each_copy(kind)):
            warnings.warn(
                f"{kind.__name__}.{name} is not a field, so it is lost when the model is copied, as "
                "for a fuzzy input or a horizon. Declare it under @dataclass(frozen=True, kw_only=True)",
                stacklevel=2,
            )
        super().__setattr__(name, value)


@cache
def _set_in_each_copy(kind: type) -> set[Any]:
    """The names in a user's `__post_init__`, which runs again in a copy."""
    return names_in(own_members(base).get("__post_init__") for base in kind.__mro__)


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
    """The attributes that the code of these methods and properties mentions, also as text.

    A method may hand the model to a plain function, so those of that function count too.
    """
    found: set[Any] = set()
    for member in members:
        function = inspect.unwrap(getattr(member, "fget", getattr(member, "func", member)))
        if isinstance(code := getattr(function, "__code__", member), CodeType):
            # A notebook often has a global variable `h`, and a rate that reads it does not read `self.h`.
            steps = (step for step in dis.get_instructions(code) if step.opcode in dis.hasname)
            found.update(s.argval for s in steps if s.opname != "LOAD_GLOBAL" or s.argval in READ_ALL)
            found.update(code.co_consts, names_in([*code.co_consts, *_helpers(function)]))
    return found


def _helpers(function: Any) -> list[CodeType]:
    """The code of the plain functions that `function` names."""
    with suppress(TypeError, ValueError):  # it is no function, or names a variable that has no value yet
        outer = inspect.getclosurevars(function)
        named = [*outer.globals.values(), *outer.nonlocals.values()]
        return [helper.__code__ for helper in named if inspect.isfunction(helper)]
    return []


@cache
def _ignored(kind: Any) -> dict[str, str]:
    """Each name in a user's class that has no effect, with the reason."""
    own, ours = own_members(kind), library_base(kind)
    read = names_in(member for base in kind.__mro__ for member in own_members(base).values())
    declared = {field.name: field.default for field in fields(kind)}
    usual = [field.name for field in fields(ours)]
    known = {*dir(ours), *ours.__dataclass_fields__}
    # `decay_rate = deterioration_rate` gives a method a second name, which is then no slip.
    read |= {getattr(own[name], "__name__", "") for name in own.keys() & known} - known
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
            default = getattr(ours, name, None)
            if name in SYNONYMS and callable(default) and not callable(member):
                ignored[name] = "that must be a method"
            elif callable(default) and getattr(kind, name) is default is not member:
                ignored[name] = f"its class stands after {ours.__name__} among the bases"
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
    return isinstance(member, Choose | Field | bool) or (numeric and (is_field or name[0].islower()))
