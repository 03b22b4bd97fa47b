"""Noticing a name in a user's model that was meant as one of ours, and that nothing reads."""

import difflib
import inspect
import warnings
from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from types import CodeType
from typing import Any

LIKENESS = 0.84  # "deterioation_rate" and "backlog_costs" are 0.95 like what was meant; "demand" is 0.71
NO_METHOD = "that is a field, which takes a number and no method"
SYNONYMS = {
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


def warn_of_ignored(kind: Any) -> None:
    """Warn of each name in a model's class that looks like one of ours, but that none of its code reads."""
    for name, advice in _ignored(kind).items():
        warnings.warn(f"{kind.__name__}.{name} is ignored, since {advice}", stacklevel=4)


def own_members(kind: type) -> dict[str, Any]:
    """What a user wrote in a class and its mix-ins, by name. A field with no default has its annotation."""
    return {
        name: member
        for base in reversed(kind.__mro__)
        if not base.__module__.startswith("fuzzyinv.")
        for name, member in (inspect.get_annotations(base) | vars(base)).items()
        if not name.startswith("__") or name == "__post_init__"
    }


def names_in(members: Iterable[Any]) -> set[Any]:
    """The names that the code of these methods and properties mentions, also as text."""
    found: set[Any] = set()
    for member in members:
        function = inspect.unwrap(getattr(member, "fget", getattr(member, "func", member)))
        if isinstance(code := getattr(function, "__code__", member), CodeType):
            found.update(code.co_names, code.co_consts, names_in(code.co_consts))
    return found


@cache
def _ignored(kind: type) -> dict[str, str]:
    own = own_members(kind)
    ours: Any = next(base for base in kind.__mro__ if base.__module__.startswith("fuzzyinv."))
    known = {*dir(ours), *ours.__dataclass_fields__}
    spellings = {spelling: name for name in known for spelling in [name, *SYNONYMS.get(name, "").split()]}
    methods = {name: own[name].__name__ for name in known & own.keys() if inspect.isfunction(own[name])}
    # `decay_rate = deterioration_rate` gives a method a second name, which is then no slip.
    unread = own.keys() - {*known, *methods.values()} - names_in(own.values())
    return {
        name: f"nothing reads it. Did you mean {spellings[near]}?"
        for name in sorted(unread)
        for near in difflib.get_close_matches(name.lower(), spellings, 1, LIKENESS)
    } | dict.fromkeys(methods.keys() & {field.name for field in fields(ours)}, NO_METHOD)
