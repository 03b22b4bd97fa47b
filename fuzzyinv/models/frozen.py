"""The base that makes each model a frozen dataclass, with or without the decorator."""

from collections.abc import Callable, Collection
from copy import copy
from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields, is_dataclass
from functools import partial, wraps
from typing import Any, ClassVar, dataclass_transform

from fuzzyinv.models.mentions import names_in
from fuzzyinv.models.signatures import annotations_of
from fuzzyinv.numerics.choose import Choose


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Frozen:
    """Each subclass is a frozen dataclass that takes its fields by keyword.

    An annotated name in its body is a field. A value under the name of an inherited field is that field's
    new default. The package's own classes are declared with `built_in=True`, which sets their members apart
    from what a user states.
    """

    _built_in: ClassVar[bool]

    def __init_subclass__(cls, built_in: bool = False, **options: object) -> None:
        super().__init_subclass__(**options)
        cls._built_in = built_in
        if "__dataclass_fields__" in vars(cls):  # `@dataclass(slots=True)` builds its class a second time
            return
        annotations = _field_annotations(cls)
        adds_nothing = not annotations and len(cls.__bases__) == 1 and is_dataclass(cls)
        if not adds_nothing:
            _make_dataclass(cls, annotations)

    @classmethod
    def explain_keywords(cls, given: Collection[str]) -> str:
        """What is wrong with building the class from these keywords, or ""."""
        return ""

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        if name in vars(self) or name in inherited_fields(kind):
            raise FrozenInstanceError(
                f"{kind.__name__}.{name} cannot be changed; "
                f"dataclasses.replace(model, {name}=…) gives a copy with another value of a field"
            )
        if not _is_set_in_each_copy(kind, name):
            raise FrozenInstanceError(
                f"{kind.__name__}.{name} is not a field, so it would be lost when the model is copied. "
                f"Declare it in the class, as in {name}: float, or compute it in a cached_property"
            )
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"{type(self).__name__}.{name} cannot be deleted")


def built_in_classes(kind: type) -> list[type]:
    """The package's own classes from which `kind` derives."""
    return [base for base in kind.__mro__ if vars(base).get("_built_in") or base in (Frozen, object)]


def user_classes(kind: type) -> list[type]:
    """`kind` and those of its bases and mix-ins that a user wrote, the nearest first."""
    ours = built_in_classes(kind)
    return [base for base in kind.__mro__ if base not in ours]


def inherited_fields(kind: type) -> dict[str, Field[Any]]:
    """The fields that the bases of `kind` have, as `dataclass` gathers them."""
    found: dict[str, Field[Any]] = {}
    for base in reversed(kind.__bases__):
        if is_dataclass(base):
            found |= {inherited.name: inherited for inherited in fields(base)}
    return found


def check_default(kind: type, declared: Field[Any]) -> None:
    """Refuse a default that was assigned to the class after its definition, since it would have no effect."""
    value = getattr(kind, declared.name, declared.default)
    if value is declared.default or declared.default is MISSING:
        return
    if not (isinstance(value, Field) or _is_method(value)):
        raise ValueError(
            f"{kind.__name__}.{declared.name} was assigned after the class was defined, which changes no "
            f"default. Run the class's definition again, and give {declared.name} there or as a keyword"
        )


def _is_set_in_each_copy(kind: type, name: str) -> bool:
    """Whether a user's `__post_init__`, which runs again in a copy, mentions `name`."""
    return any(name in names_in(vars(base).get("__post_init__")) for base in user_classes(kind))


def _field_annotations(kind: type) -> dict[str, object]:
    """An annotation for each field that the body of `kind`, or one of its mix-ins, declares or changes."""
    annotations = _annotations_of_mix_ins(kind) | annotations_of(kind)
    if "decisions" in annotations and not isinstance(vars(kind).get("decisions"), Field):
        annotations["decisions"] = ClassVar  # the ranges belong to the class, however they are annotated
    for name, inherited in inherited_fields(kind).items():
        value = _stated_for(kind, name, inherited)
        changed = value is not inherited and value is not inherited.default
        if changed and not _is_method(value):
            annotations.setdefault(name, inherited.type)
    for name, value in vars(kind).items():
        if isinstance(value, Field | Choose) and name != "decisions":
            annotations.setdefault(name, object)
    return annotations


def _stated_for(kind: type, name: str, inherited: Field[Any]) -> object:
    """What the nearest class gives under `name`: a value, or the field that it made of a declaration."""
    for base in kind.__mro__:
        if name in vars(base):
            value = vars(base)[name]
            if isinstance(value, Field):
                return vars(base).get("__dataclass_fields__", {}).get(name, value)
            return value
    return inherited


def _annotations_of_mix_ins(kind: type) -> dict[str, object]:
    """The fields that the plain classes among the bases of `kind` declare, and that no other base has."""
    annotations: dict[str, object] = {}
    for base in reversed(user_classes(kind)):
        if not is_dataclass(base):
            annotations |= annotations_of(base)
    inherited = inherited_fields(kind)
    return {
        name: annotation
        for name, annotation in annotations.items()
        if name not in inherited and not _is_method(getattr(kind, name, None))
    }


def _is_method(value: object) -> bool:
    """Whether this is a method or a property, and so no default."""
    return hasattr(value, "__get__")


def _make_dataclass(kind: type, annotations: dict[str, object]) -> None:
    """Do what `@dataclass(frozen=True, kw_only=True)` does, so that the decorator can still follow."""
    for name, annotation in annotations.items():
        if "ClassVar" in str(annotation):
            continue
        value = getattr(kind, name, MISSING)
        is_inherited = name not in vars(kind)
        if is_inherited and _is_method(value):  # a field may be called `stock`, as a method of ours is
            setattr(kind, name, field())
        elif is_inherited and isinstance(value, Field):  # `dataclass` would alter the base's own
            setattr(kind, name, copy(value))
        elif type(value).__hash__ is None:  # `dataclass` refuses a list or an array as a default
            setattr(kind, name, field(default_factory=partial(copy, value)))
    declared = {name: copy(value) for name, value in vars(kind).items() if isinstance(value, Field)}
    has_own_init = "__init__" in vars(kind)

    kind.__annotations__ = annotations
    dataclass(frozen=True, kw_only=True)(kind)
    if not has_own_init:
        kind.__init__ = _explaining(kind.__init__)  # type: ignore[misc]

    # The decorator needs the declarations again, and refuses a class that has these two. We inherit them.
    for name, declaration in declared.items():
        setattr(kind, name, declaration)
    delattr(kind, "__setattr__")
    delattr(kind, "__delattr__")


def _explaining(init: Callable[..., None]) -> Callable[..., None]:
    """`init`, with advice in place of Python's message for a keyword that is unknown or missing."""

    @wraps(init)
    def __init__(self: Any, /, *values: object, **given: object) -> None:
        if values:  # a decorator with no `kw_only` lets fields be given in order, and cannot replace this
            names = [own.name for own in fields(self) if own.init and not own.kw_only][: len(values)]
            if len(names) == len(values) and given.keys().isdisjoint(names):
                given |= zip(names, values, strict=True)
                values = ()
        try:
            init(self, *values, **given)
        except TypeError:
            if not values and (fault := self.explain_keywords(given)):
                raise TypeError(fault) from None
            raise

    return __init__
