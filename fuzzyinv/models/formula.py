"""A model from a function that gives its cost or its profit."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from inspect import Parameter
from typing import Any, ClassVar, cast

from fuzzyinv.models.errors import locate
from fuzzyinv.models.fields import check_names, field_values
from fuzzyinv.models.model import Model
from fuzzyinv.models.names import NO_FIELDS
from fuzzyinv.models.policy import Policy, Schedule, as_result, with_decisions
from fuzzyinv.models.signatures import named_arguments, takes_any_keyword
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import is_number


class Formula(Model, built_in=True):
    """What `formula` makes. Its fields are the function's arguments."""

    _function: ClassVar[Callable[..., object]]
    _whole: ClassVar[frozenset[str]]  # the arguments that are annotated as int

    @property
    def chosen_fields(self) -> Mapping[str, Choose]:
        """None: a formula's decisions reach `evaluate` as arguments, which is quicker than a copy."""
        return {}

    @cached_property
    def _inputs(self) -> dict[str, object]:
        return {name: self._plain(name, value) for name, value in field_values(self).items()}

    def _plain(self, name: str, value: Any) -> object:
        """A number as the function gets it: a float, or an int where it asks for one."""
        if not is_number(value):
            return value
        if name in self._whole and value % 1 == 0:
            return int(value)
        return float(value)

    def evaluate(self, **decisions: object) -> Policy | Schedule:
        """Call the function with these decisions.

        Parameters
        ----------
        **decisions
            A value for each argument that was given a `Choose`.

        Returns
        -------
        Policy
            With the decisions, and each entry that the function returns.
        """
        choices = self._choices
        if decisions.keys() != choices.keys():
            check_names(decisions, choices, f"a decision of {type(self).__name__}")
            lacking = [name for name in choices if name not in decisions]
            raise ValueError(f"evaluate needs {', '.join(lacking)}")
        for name, value in decisions.items():
            if type(value) is not float and not choices[name].options:
                decisions[name] = self._plain(name, value)
        arguments = self._inputs | decisions
        try:
            returned = type(self)._function(**arguments)
            result = as_result(returned, decisions)
        except Exception as error:
            locate(error, arguments)
            raise
        if result is returned:
            result = with_decisions(result, decisions)
        return cast("Policy | Schedule", result)

    def __reduce__(self) -> tuple[object, ...]:
        """Its class has no importable name, so a pickle holds the function and the inputs."""
        return _build, (type(self)._function, field_values(self))


def formula(function: Callable[..., object], /, **inputs: object) -> Formula:
    """Make a model from its objective, as a paper prints it.

    Parameters
    ----------
    function
        It gets plain floats. It returns a cost, or a mapping with "cost" or "profit". In the mapping,
        "constraints" lists values that must be at least 0, and any other entry is reported on the policy.
    **inputs
        A value for any argument of the function, in place of its default. A `Choose` makes it a decision.

    Returns
    -------
    Model
        Its fields are the function's arguments, so `dataclasses.replace` changes an input.

    Examples
    --------
    >>> def eoq(Q, D=100, K=8, h=1):
    ...     return {"cost": K * D / Q + h * Q / 2, "T": Q / D}
    >>> formula(eoq, Q=Choose(0, float("inf")), h=4).solve()
    Policy(Q=20, T=0.2, cost=80)
    """
    if not callable(function):
        raise ValueError(f"formula takes a function first, not {function!r}")
    named = {name: argument.default for name, argument in named_arguments(function).items()}
    if not takes_any_keyword(function):
        check_names(inputs, named, f"an argument of {_name_of(function)}")
    values = named | inputs
    for name, value in values.items():
        if value is Parameter.empty:
            raise ValueError(f"{name} has no value: give it a number, or a Choose to decide it")
        if name in NO_FIELDS or name.startswith("_"):
            raise ValueError(f"a model keeps the name {name!r} for itself; give the argument another")
    return _build(function, values)


def _name_of(function: Callable[..., object]) -> str:
    name = getattr(function, "__name__", "")
    if name.isidentifier():
        return name
    return "formula"  # for a lambda


def _build(function: Callable[..., object], values: dict[str, object]) -> Formula:
    return _class_for(function, tuple(values))(**values)


@lru_cache(maxsize=64)
def _class_for(function: Callable[..., object], names: tuple[str, ...]) -> type:
    arguments = named_arguments(function).values()
    whole = frozenset(argument.name for argument in arguments if argument.annotation in (int, "int"))
    body = {
        "__annotations__": {name: int if name in whole else object for name in names},
        "__doc__": function.__doc__,
        "_function": staticmethod(function),
        "_whole": whole,
    }
    return type(_name_of(function), (Formula,), body, built_in=True)
