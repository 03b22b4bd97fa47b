"""Checks that whatever a user's class states has an effect.

A name that nothing reads is refused if it looks like one that the model would obey. If it only looks like an
input or a rate, the answer is right for what was written, and it gets a warning.
"""

import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import MISSING, Field, fields
from types import FunctionType
from typing import Any, TypeVar

from fuzzyinv.models.frozen import built_in_classes, inherited_fields, user_classes
from fuzzyinv.models.mentions import function_of, names_in, unmentioned
from fuzzyinv.models.signatures import annotations_of, named_arguments
from fuzzyinv.models.synonyms import hooks_among, meant_by
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number

M = TypeVar("M")

NO_FIELDS = (
    "solve",
    "evaluate",
    "constraints",
    "decisions",
    "decisions_of",
    "vectorised",
    "noise",
    "unimodal",
    "slow_to_evaluate",
)
"""The names of a model's own that a user might give to an input."""

RATE_ARGUMENTS = {"t", "time", "stock", "sales", "wait", "quantity"}  # a method of these alone is a rate
RATE_ENDINGS = ("_rate", "_rates", "_cost", "_costs", "_fraction")
RESULTS = {"revenue", "income", "backlog", "spoilage", "production", "demand"}  # a method may report one
READ_ANY = {"getattr", "vars", "__dict__"}  # with these, code can read a field that it does not name


def check_class(model: M, trial: Callable[[M], object], decisions: Collection[str]) -> None:
    """Refuse or warn of what has no effect in the class of `model`. `trial` evaluates a model once."""
    kind = type(model)
    stated = user_members(kind)
    ours = built_in_names(kind)
    _check_replacements(kind, stated)

    added = {name: member for name, member in stated.items() if name not in ours}
    suspects = [name for name, member in added.items() if _needs_a_reader(kind, name, member)]
    unread = {name for name in suspects if _is_unmentioned(name, model)} - _with_second_names(kind, added)
    if unread:
        unread -= _read_in_trial(model, trial)

    for name in sorted(unread):
        ignored = f"{kind.__name__}.{name} would be ignored, since nothing reads it"
        if name in decisions:
            raise ValueError(f"{ignored}. To fix that decision, or give it a range, use solve({name}=…)")
        if meant := _meant(kind, name, added[name]):
            raise ValueError(f"{ignored}. Did you mean {meant}? If not, remove it or give it another name")
        if not _reads_by_any_name(kind):
            warnings.warn(f"{kind.__name__}.{name} is ignored, since nothing reads it", stacklevel=1)


def wrong_keywords(kind: Any, given: Collection[str]) -> str:
    """Which keyword is no field of `kind`, and what was meant; or which fields lack a value; or ""."""
    own = [field for field in fields(kind) if field.init]
    names = [field.name for field in own]
    for name in given:
        if name in names:
            continue
        meant = meant_by(name, obeyed_names(kind) | set(names))
        hint = ""
        if meant in names:
            hint = f" Did you mean {meant}?"
        elif meant:
            hint = f" Did you mean {meant}, in the body of the class?"
        elif name in kind.decisions:
            hint = f" To fix that decision, use solve({name}=…)."
        return f"{kind.__name__} has no field {name}.{hint} Its fields are: {', '.join(names)}"

    required = [field.name for field in own if field.default is field.default_factory is MISSING]
    lacking = [name for name in required if name not in given]
    if lacking:
        return f"{kind.__name__} needs a value for {', '.join(lacking)}"
    return ""


def user_members(kind: type) -> dict[str, object]:
    """What a user wrote in a class, its bases and its mix-ins. A field with no default has its annotation."""
    members: dict[str, object] = {}
    for base in reversed(user_classes(kind)):
        members |= annotations_of(base)
        members |= vars(base)
    return members


def user_code(kind: type) -> list[object]:
    """Each member that a user wrote, overridden or not. Those that Python adds name every field."""
    members = (item for base in user_classes(kind) for item in vars(base).items())
    return [member for name, member in members if name == "__post_init__" or not name.startswith("__")]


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


def _is_unmentioned(name: str, model: object) -> bool:
    """Whether no code mentions `name`, but for a method of that name as it calls `super()`."""
    kind = type(model)
    namesakes = [vars(base).get(name) for base in user_classes(kind)]
    code = [*user_code(kind), *vars(model).values()]  # a field may hold a function too
    others = [member for member in code if all(member is not namesake for namesake in namesakes)]
    return bool(unmentioned([name], others))


def _with_second_names(kind: type, added: dict[str, object]) -> set[str]:
    """The methods that are obeyed under another name, as `theta` is after `decay_rate = theta`."""
    ours = built_in_names(kind)
    obeyed = [vars(base)[name] for base in user_classes(kind) for name in vars(base).keys() & ours]
    methods = list(filter(callable, obeyed))
    return {name for name, member in added.items() if any(member is method for method in methods)}


def _reads_by_any_name(kind: type) -> bool:
    return any(READ_ANY & names_in(member) for member in user_code(kind))


def _needs_a_reader(kind: type, name: str, member: object) -> bool:
    """Whether it would be a slip, or odd, if nothing read this."""
    if name.startswith("_"):
        return "post" in name and "init" in name
    if any("InitVar" in str(annotations_of(base).get(name)) for base in user_classes(kind)):
        return False  # `__post_init__` gets it as an argument
    if name.isupper() and name not in _field_names(kind) and not isinstance(member, Choose):
        return False  # a constant, which the class's body may use
    return _is_input_or_rate(kind, name, member) or bool(_meant(kind, name, member))


def _is_input_or_rate(kind: type, name: str, member: object) -> bool:
    if isinstance(member, FunctionType):
        return _is_a_rate(member)
    if isinstance(member, str):
        return name.endswith(RATE_ENDINGS)
    if isinstance(member, Choose | Field | bool) or is_number(member):
        return True
    return name in _field_names(kind) and member in (float, int, "float", "int")


def _is_a_rate(function: FunctionType) -> bool:
    """Whether a method takes a rate's arguments, and is no report on the solved model."""
    arguments = named_arguments(function).keys() - {"self"}
    return bool(arguments) and arguments <= RATE_ARGUMENTS and not _reports_on_a_policy(function)


def _reports_on_a_policy(function: FunctionType) -> bool:
    takes_one = named_arguments(function).keys() & {"policy", "schedule", "best", "result"}
    return bool(takes_one or names_in(function) & {"solve", "evaluate", "stock"})


def obeyed_names(kind: type) -> set[str]:
    """The built-in fields of `kind`, and the other names under which a subclass may state something."""
    ours = built_in_names(kind)
    return (_field_names(kind) & ours) | hooks_among(ours)


def _meant(kind: type, name: str, member: object) -> str:
    """What the model would obey, if `name` looks like a word for that; or ""."""
    obeyed = obeyed_names(kind)
    meant = meant_by(name, obeyed)
    function = function_of(member)
    if function is None:
        is_an_input = not isinstance(member, str | dict)
        if not (is_an_input and callable(user_members(kind).get(meant))):
            return meant
        if name == "theta" or _reads_by_any_name(kind):  # the rate is there, and may be right as it is
            return ""
        return f"{meant} to read self.{name}"

    if not _is_a_rate(function):
        reports = name in RESULTS or _reports_on_a_policy(function)
        if reports and meant != "constraints":  # as `holding_cost(self, policy)` does, for a user's table
            return ""
        return meant
    if meant or not name.endswith(RATE_ENDINGS):
        return meant
    if "other_cost_rates" not in obeyed:
        return "to subclass RateModel, which takes rates"
    if "quantity" in named_arguments(function):
        return "other_order_costs to call it"
    return "other_cost_rates, or another rate, to call it"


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
