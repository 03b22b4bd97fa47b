"""Which attributes a user's code mentions. It need have no source file, as in a notebook or under `exec`."""

import inspect
import re
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial, partialmethod
from types import CodeType, FunctionType, MethodType, ModuleType

LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
"""The folders of installed code. That SciPy mentions `theta` says nothing of a model's `theta`."""


def function_of(member: object) -> FunctionType | None:
    """The plain function behind a method, a property, a partial or a decorated function."""
    if isinstance(member, property):
        return function_of(member.fget)
    if isinstance(member, cached_property | partial | partialmethod):
        return function_of(member.func)
    if isinstance(member, MethodType | staticmethod | classmethod):
        return function_of(member.__func__)
    if callable(member) and not isinstance(member, type):
        member = inspect.unwrap(member)
    if isinstance(member, FunctionType):
        return member
    return None


def names_in(member: object) -> set[str]:
    """The attributes and the global variables that the code of a method or a property mentions."""
    function = function_of(member)
    if function is None:
        return set()
    return {name for code in _code_within(function.__code__) for name in code.co_names}


def unmentioned(attributes: Iterable[str], members: Iterable[object]) -> set[str]:
    """Those of `attributes` that no code of `members` mentions, nor any helper that they may call."""
    left = set(attributes)
    seen: set[FunctionType] = set()
    waiting = list(members)
    while waiting and left:
        function = function_of(waiting.pop())
        if function is None or function in seen:
            continue
        seen.add(function)
        left -= _texts_in(function)
        left -= {name for name in left & names_in(function) if not _is_only_a_global(name, function)}
        waiting += filter(_is_the_users, _helpers(function))
    return left


def _code_within(code: CodeType) -> Iterator[CodeType]:
    """`code`, and that of each function, comprehension and generator inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_within(constant)


def _texts_in(function: FunctionType) -> set[str]:
    """The texts in a function, which `getattr` may take for names."""
    constants = [constant for code in _code_within(function.__code__) for constant in code.co_consts]
    for constant in list(constants):
        if isinstance(constant, tuple | frozenset):
            constants += constant
    return {constant for constant in constants if isinstance(constant, str)}


def _is_only_a_global(name: str, function: FunctionType) -> bool:
    """A notebook often has a variable `h` beside the field `h`. Only the source shows which one is read."""
    if name not in function.__globals__:
        return False
    try:
        source = inspect.getsource(function)
    except OSError:
        return False
    return name in re.findall(r"\w+", source) and name not in re.findall(r"\.\s*(\w+)", source)


def _helpers(function: FunctionType) -> list[object]:
    """What `function` may call: whatever it names, also within a module, a class or a table."""
    names = names_in(function)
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
    return helpers


def _is_the_users(helper: object) -> bool:
    function = function_of(helper)
    return function is not None and not function.__code__.co_filename.startswith(LIBRARIES)
