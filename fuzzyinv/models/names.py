"""Checks that whatever a user's class states has an effect.

A name that nothing reads is refused if it looks like one that the model would obey. If it only looks like an
input or a rate, the answer is right for what was written, and it gets a warning.
"""

import difflib
import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import Field, fields
from types import FunctionType
from typing import Any, TypeVar

from fuzzyinv.models.frozen import built_in_classes, inherited_fields, user_classes
from fuzzyinv.models.mentions import function_of, names_in, unmentioned
from fuzzyinv.models.signatures import annotations_of, named_arguments
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number

M = TypeVar("M")

LIKENESS = 0.84  # "deterioation_rate" and "backlog_costs" are 0.95 like what was meant; "demand" is 0.71
RATE_ARGUMENTS = {"t", "time", "stock", "sales", "wait", "quantity"}  # a method of these alone is a rate
READ_ANY = {"getattr", "vars", "__dict__"}  # with these, code can read a field that it does not name
NO_FIELDS = ("solve", "evaluate", "constraints", "decisions", "decisions_of", "vectorised", "noise")

SYNONYMS = [
    "__post_init__",
    "evaluate",
    "decisions bounds ranges decision_variables",
    "constraints subject_to restrictions capacity_constraint",
    "demand_rate demand demand_function",
    "holding_cost_rate holding_cost holding_rate carrying_cost",
    "decay_rate decay deterioration deterioration_rate deterioration_function decay_function theta "
    "decay_fraction spoilage spoilage_rate perishing_rate",
    "backlog_fraction backlog backlogging backlog_rate backlogging_rate backorder backorder_rate "
    "backorder_fraction backlog_probability partial_backlog partial_backlogging",
    "production_rate production replenishment_rate supply_rate manufacturing_rate",
    "amelioration_rate amelioration growth_rate",
    "revenue_rate revenue sales_revenue income income_rate",
    "other_cost_rates other_costs extra_costs extra_cost_rates",
    "other_order_costs order_costs extra_order_costs",
    "order_cost ordering_cost setup_cost",
    "unit_cost purchase_cost purchasing_cost",
    "spoilage_cost deterioration_cost decay_cost",
    "backlog_cost shortage_cost shortage_cost_rate backorder_cost backlogging_cost backlog_cost_rate",
    "lost_sale_cost opportunity_cost goodwill_cost",
    "horizon planning_horizon time_horizon",
    "discount_rate discounting discount_factor",
]
"""Each line has words for one thing. The first of them that a built-in model has is the one that it obeys."""


def check_class(model: M, trial: Callable[[M], object], decisions: Collection[str]) -> None:
    """Refuse or warn of what has no effect in the class of `model`. `trial` evaluates a model once."""
    kind = type(model)
    stated = user_members(kind)
    ours = built_in_names(kind)
    _check_replacements(kind, stated)

    added = {name: member for name, member in stated.items() if name not in ours}
    suspects = [name for name, member in added.items() if _needs_a_reader(kind, name, member)]
    code = user_code(kind)
    unread = unmentioned(suspects, [*code, *vars(model).values()]) - _with_second_names(kind, added)
    if unread:
        unread -= _read_in_trial(model, trial)

    reads_by_any_name = any(READ_ANY & names_in(member) for member in code)
    for name in sorted(unread):
        ignored = f"{kind.__name__}.{name} would be ignored, since nothing reads it"
        if name in decisions:
            raise ValueError(f"{ignored}. To fix that decision, or give it a range, use solve({name}=…)")
        if meant := _meant(kind, name, added[name]):
            raise ValueError(f"{ignored}. Did you mean {meant}? If not, remove it or give it another name")
        if not reads_by_any_name:
            warnings.warn(f"{kind.__name__}.{name} is ignored, since nothing reads it", stacklevel=1)


def user_members(kind: type) -> dict[str, object]:
    """What a user wrote in a class, its bases and its mix-ins. A field with no default has its annotation."""
    members: dict[str, object] = {}
    for base in reversed(user_classes(kind)):
        members |= annotations_of(base)
        members |= vars(base)
    return members


def user_code(kind: type) -> list[object]:
    """Each member that a user wrote, overridden or not. What `dataclass` adds mentions every field."""
    generated = ("__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__")
    members = (item for base in user_classes(kind) for item in vars(base).items())
    return [member for name, member in members if name not in generated]


def built_in_names(kind: type) -> set[str]:
    """The fields, methods and settings that `kind` has from the package."""
    return {name for base in built_in_classes(kind) for name in (*annotations_of(base), *vars(base))}


def _field_names(kind: Any) -> set[str]:
    return {field.name for field in fields(kind)}


def _check_replacements(kind: type, stated: dict[str, object]) -> None:
    """Refuse a member that has a name of ours, or of an inherited field, and cannot act under it."""
    own_fields = _field_names(kind)
    for name in NO_FIELDS:
        if name in own_fields:
            raise ValueError(
                f"a model keeps the name {name} for itself, so it cannot be a field of {kind.__name__}. "
                "Give the field another name; or, to set what the model has, write it with no annotation"
            )
    for base in user_classes(kind):
        _check_inherited_fields(base, own_fields)

    if "constraints" in stated and not callable(stated["constraints"]):
        raise ValueError(f"{kind.__name__}.constraints must be a method: def constraints(self, policy)")
    for name, member in stated.items():
        owner = next((base for base in kind.__mro__ if name in vars(base)), kind)
        is_hidden = owner in built_in_classes(kind) and name not in own_fields
        if is_hidden and not name.startswith("_") and member is not vars(owner)[name]:
            raise ValueError(
                f"{kind.__name__}.{name} would be ignored, since the class that states it stands after "
                "the model among the bases. Put that class first"
            )


def _check_inherited_fields(base: type, own_fields: set[str]) -> None:
    """Refuse a method under the name of an inherited field, and a colon in place of an equals sign."""
    inherited = inherited_fields(base).keys() & own_fields
    annotations = annotations_of(base)
    for name in inherited:
        is_method = name not in annotations and hasattr(vars(base).get(name), "__get__")
        if is_method or is_number(annotations.get(name)):
            raise ValueError(
                f"{base.__name__}.{name} would be ignored, since {name} is a field. "
                f"Give it a plain value, as in {name} = 3"
            )


def _with_second_names(kind: type, added: dict[str, object]) -> set[str]:
    """The methods that are obeyed under another name, as `theta` is after `decay_rate = theta`."""
    ours = built_in_names(kind)
    obeyed = [vars(base)[name] for base in user_classes(kind) for name in vars(base).keys() & ours]
    methods = list(filter(callable, obeyed))
    return {name for name, member in added.items() if any(member is method for method in methods)}


def _needs_a_reader(kind: type, name: str, member: object) -> bool:
    """Whether it would be a slip, or odd, if nothing read this."""
    if name.startswith("_"):
        return "post" in name and "init" in name
    if name.isupper() and name not in _field_names(kind) and not isinstance(member, Choose):
        return False  # a constant, which the class's body may use
    return _is_input_or_rate(kind, name, member) or bool(_meant(kind, name, member))


def _is_input_or_rate(kind: type, name: str, member: object) -> bool:
    if isinstance(member, FunctionType):
        return _takes_a_rates_arguments(member)
    if isinstance(member, str):
        return name.endswith(("_rate", "_cost", "_fraction"))
    if isinstance(member, Choose | Field | bool) or is_number(member):
        return True
    return name in _field_names(kind) and member in (float, int, "float", "int")


def _takes_a_rates_arguments(function: FunctionType) -> bool:
    arguments = named_arguments(function).keys() - {"self"}
    return bool(arguments) and arguments <= RATE_ARGUMENTS


def _meant(kind: type, name: str, member: object) -> str:
    """What the model would obey, if `name` looks like a word for that; or ""."""
    words = _words_for_names(kind)
    near = difflib.get_close_matches(name.lower(), words, 1, LIKENESS)
    if not near:
        return ""
    word = near[0]
    meant = words[word]
    function = function_of(member)
    if function is None:
        # Beside a `decay_rate`, an unread `theta` is an input too many, and no other word for that rate.
        if callable(user_members(kind).get(meant)) and not isinstance(member, str | dict):
            return ""
    elif "_" not in word and word != meant and not _takes_a_rates_arguments(function):
        return ""  # such as `revenue(self, policy)`, which is for the user's own tables
    return meant


def _words_for_names(kind: type) -> dict[str, str]:
    """For each word that a user may write, the name that the built-in bases of `kind` have for it."""
    ours = built_in_names(kind)
    words = {name: name for name in _field_names(kind) & ours}
    for line in SYNONYMS:
        synonyms = line.split()
        obeyed = [word for word in synonyms if word in ours]
        if obeyed:
            words |= dict.fromkeys(synonyms, obeyed[0])
    if "demand_rate" in ours and "horizon" not in ours:
        for name in ("horizon", "discount_rate"):
            words[name] = f"to subclass HorizonModel, which has a {name}"
    return words


def _read_in_trial(model: M, trial: Callable[[M], object]) -> set[str]:
    """The attributes that are read as `trial` evaluates the model. This finds those of any other helper."""
    read: set[str] = set()

    def note_and_get(spy: object, name: str) -> object:
        read.add(name)
        return object.__getattribute__(spy, name)

    kind = type(model)
    spy: Any = object.__new__(type(kind.__name__, (kind,), {"__getattribute__": note_and_get}))
    vars(spy).update(vars(model))
    with suppress(Exception):  # the trial's decisions need not be feasible; what it read until then counts
        trial(spy)
    return read
