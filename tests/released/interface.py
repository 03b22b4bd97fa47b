"""The package's interface as plain data, so that today's can be compared with a release's."""

import inspect
from pkgutil import resolve_name

import fuzzyinv as fi
from fuzzyinv.cli import build_parser
from fuzzyinv.papers import misra

OPERATORS = [f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv") for side in ("", "r")]
COSTS = {"demand": 100, "order_cost": 8, "holding_cost": 1}


def examples():
    """An instance of each class whose attributes are not all on the class."""
    model, seasonal = fi.Perishable(**COSTS), fi.Seasonal(**COSTS, horizon=1)
    return {
        "fuzzyinv.Policy": model.solve(),
        "fuzzyinv.Schedule": seasonal.solve(),
        "fuzzyinv.FuzzyModel": fi.FuzzyModel(model, order_cost="4~8~9"),
        "fuzzyinv.FuzzyNumber": fi.Triangle(1, 2, 3) * fi.Triangle(1, 2, 3),
        "fuzzyinv.Triangle": fi.Triangle(1, 2, 3),
        "fuzzyinv.Trapezoid": fi.Trapezoid(1, 2, 3, 4),
        "fuzzyinv.papers.paper.Paper": misra.PAPER,
    }


def members(path, examples):
    """The public attributes of the class at `path`, or of its instances."""
    kind = resolve_name(path)
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "_fields", ())}
    names |= set(dir(examples.get(path)))
    return sorted(name for name in names if not name.startswith("_") or name in OPERATORS)


def signature(thing):
    """Each argument's kind and default, in order; None for what has no signature."""
    try:
        arguments = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return {argument.name: [argument.kind.name, _default(argument.default)] for argument in arguments}


def _default(value):
    if value is inspect.Parameter.empty:
        return "required"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return repr(float(value))
    return repr(value) if isinstance(value, str | bool | tuple | None) else "optional"


def label(path):
    """A file of released code, by its release and its name."""
    return f"{path.parts[-3]}-{path.stem}"


def commands():
    """Each command's arguments: an option by its flag, any other by its place."""
    (subparsers,) = build_parser()._subparsers._group_actions
    found = {}
    for command, parser in subparsers.choices.items():
        places = [action for action in parser._actions if not action.option_strings]
        found[command] = {
            flag: {
                "nargs": action.nargs,
                "default": action.default,
                "choices": action.choices and list(action.choices),
                "required": action.required and action.nargs != "*",
            }
            for action in parser._actions
            for flag in action.option_strings or [f"argument {places.index(action) + 1}"]
        }
    return found
