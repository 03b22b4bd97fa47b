"""Which attributes a user's code mentions. It need have no source file, as in a notebook or under `exec`."""

import inspect
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType


def function_of(member: object) -> FunctionType | None:
    """The plain function behind a method, a property, a partial or a decorated function."""
    for wrapped in ("fget", "func", "__func__", "__wrapped__"):
        inner = inspect.getattr_static(member, wrapped, None) and getattr(member, wrapped)
        if callable(inner) and inner is not member:
            return function_of(inner)
    if isinstance(member, FunctionType):
        return member
    return None


def attributes_in(member: object) -> set[str]:
    """The attributes that the code of a method or a property mentions."""
    function = function_of(member)
    if function is None:
        return set()
    names = {name for code in _code_within(function.__code__) for name in code.co_names}
    return names - _read_only_as_globals(function, names)


def mentioned_by(members: Iterable[object]) -> set[str]:
    """The attributes and texts in the code of `members`, and of each helper that they may call."""
    found: set[str] = set()
    seen: set[FunctionType] = set()
    waiting = list(members)
    while waiting:
        function = function_of(waiting.pop())
        if function is None or function in seen:
            continue
        seen.add(function)
        found |= attributes_in(function) | _texts_in(function)
        waiting += _helpers(function)
    return found


def _code_within(code: CodeType) -> Iterator[CodeType]:
    """`code`, and that of each function, comprehension and generator inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_within(constant)


def _texts_in(function: FunctionType) -> set[str]:
    """The texts in a function, which `getattr` may take for names."""
    texts = set()
    for code in _code_within(function.__code__):
        for constant in code.co_consts:
            items = constant if isinstance(constant, tuple | frozenset) else [constant]
            texts |= {item for item in items if isinstance(item, str)}
    return texts


def _read_only_as_globals(function: FunctionType, names: set[str]) -> set[str]:
    """A notebook often has a variable `h` beside the field `h`. Only the source shows which one is read."""
    ambiguous = names & function.__globals__.keys()
    if not ambiguous:
        return set()
    try:
        source = inspect.getsource(function)
    except OSError:
        return set()
    words = set(re.findall(r"\w+", source))
    attributes = set(re.findall(r"\.\s*(\w+)", source))
    return (ambiguous & words) - attributes


def _helpers(function: FunctionType) -> list[object]:
    """What `function` may call: the functions that it names, also within a module, a class or a table."""
    names = {name for code in _code_within(function.__code__) for name in code.co_names}
    named = [function.__globals__[name] for name in names & function.__globals__.keys()]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            named.append(cell.cell_contents)

    helpers = list(named)
    for holder in named:
        if isinstance(holder, ModuleType | type):
            helpers += [vars(holder)[name] for name in names & vars(holder).keys()]
        elif isinstance(holder, Mapping):
            helpers += holder.values()
        elif isinstance(holder, list | tuple):
            helpers += holder
    return [helper for helper in helpers if callable(helper)]
