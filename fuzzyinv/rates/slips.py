"""Slips in the class of a `RateModel` that would give a wrong number, and no error."""

from collections.abc import Collection, Mapping

from fuzzyinv.models.fields import field_values
from fuzzyinv.models.frozen import user_classes
from fuzzyinv.models.mentions import names_in
from fuzzyinv.models.model import Model
from fuzzyinv.models.names import built_in_names, user_members
from fuzzyinv.rates.arguments import RATES, check_arguments

NEEDED = ("demand_rate", "holding_cost_rate")
MOVE_STOCK = ("decay_rate", "demand_rate", "production_rate")


def check_rates(model: Model, stated: Collection[str]) -> None:
    """Refuse the class of `model` if one of its `stated` rates would not mean what its author thinks."""
    kind = type(model)
    owner = kind.__name__
    members = user_members(kind)
    for name in NEEDED:
        if name not in stated:
            raise ValueError(f"{owner} must define {name}(self, t, stock), or give it as text")
    for name in ("cycle", "stockout"):
        if name in members:
            raise ValueError(
                f"{owner}.{name} would hide the decision of that name. To fix the decision, use "
                f"solve({name}=…); if this is something else, give it another name"
            )
    if "start" in members and "start" in built_in_names(kind):
        raise ValueError(f"{owner}.start would hide the cycle's start on the calendar; give it another name")
    for name in stated:
        method = getattr(model, name)
        if not callable(method):
            raise ValueError(f"{owner}.{name} must be text, or a method of ({', '.join(RATES[name])})")
        check_arguments(owner, name, method, field_values(model))

    if "amelioration_rate" in stated:
        for name in MOVE_STOCK:
            if "amelioration_rate" in _reached_from(members.get(name), members):
                raise ValueError(
                    f"{owner}.{name} calls amelioration_rate, which the model applies by itself, so it would "
                    f"count twice. Leave it out of {name}, or give that method another name"
                )
    _check_times_are_not_shared(kind, members)


def _check_times_are_not_shared(kind: type, members: Mapping[str, object]) -> None:
    """Refuse code that reads a cycle's times, and runs only once for all cycles."""
    times = {"cycle", "stockout"} | ({"start"} & built_in_names(kind))
    for base in user_classes(kind):
        for name, member in vars(base).items():
            runs_once = name == "__post_init__" or hasattr(member, "cache_info")
            if runs_once and (read := times & _reached_from(member, members)):
                raise ValueError(
                    f"{base.__name__}.{name} reads self.{min(read)}, which differs from cycle to cycle, but "
                    "it runs only once. Read that in a plain method or a cached_property"
                )


def _reached_from(member: object, members: Mapping[str, object]) -> set[str]:
    """The attributes that `member` mentions, itself or through other `members` of its class."""
    reached: set[str] = set()
    waiting = names_in(member)
    while waiting:
        name = waiting.pop()
        reached.add(name)
        waiting |= names_in(members.get(name)) - reached
    return reached
