"""The annotations of a class, and the arguments of a function, read alike on every Python.

From 3.14 an annotation is evaluated when it is read. It may name what is imported only for a type checker.
"""

import inspect
import sys
from collections.abc import Callable
from inspect import Parameter

if sys.version_info >= (3, 14):
    import annotationlib

    def annotations_of(kind: type) -> dict[str, object]:
        """The annotations in the body of `kind` itself."""
        return annotationlib.get_annotations(kind, format=annotationlib.Format.FORWARDREF)

    def _signature(function: Callable[..., object]) -> inspect.Signature:
        return inspect.signature(function, annotation_format=annotationlib.Format.FORWARDREF)

else:

    def annotations_of(kind: type) -> dict[str, object]:
        """The annotations in the body of `kind` itself."""
        return inspect.get_annotations(kind)

    def _signature(function: Callable[..., object]) -> inspect.Signature:
        return inspect.signature(function)


def named_arguments(function: Callable[..., object]) -> dict[str, Parameter]:
    """The arguments of `function` in their order, without `*args` and `**kwargs`."""
    starred = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    arguments = _signature(function).parameters
    return {name: argument for name, argument in arguments.items() if argument.kind not in starred}


def takes_any_keyword(function: Callable[..., object]) -> bool:
    """Whether `function` has `**kwargs`."""
    arguments = _signature(function).parameters.values()
    return any(argument.kind is Parameter.VAR_KEYWORD for argument in arguments)


def can_take(function: Callable[..., object], count: int) -> bool:
    """Whether `function` can be called with `count` values, by position."""
    try:
        _signature(function).bind(*range(count))
    except TypeError:
        return False
    return True
