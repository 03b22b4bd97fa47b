"""A model's field, declared once with its symbol, unit and range."""

import difflib
import math
import re
from collections.abc import Iterable
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fuzzyinv.models.errors import refuse
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Array, Values, is_number

FUZZY_TEXT = re.compile(r"[\d.e\s@+-]+(~[^~]+){2,}")
FUZZY_HINT = " (fuzzy inputs go to FuzzyModel)"


@dataclass(frozen=True)
class Spec:
    """What a field or a notebook's parameter means, and which values it takes. By default, finite and ≥ 0.

    `POSITIVE` and `NON_NEGATIVE` are the two usual ones.

    Parameters
    ----------
    symbol, unit
        As the notation table and the help show them.
    least, most, below
        The ends of the range. `below` itself is refused.
    strict
        Whether `least` itself is refused.
    infinite
        Whether inf is allowed.
    price
        Whether the cost of any one policy is linear in it, and never falls with it.
    limit
        Whether it bounds the decisions, so that it cannot be fuzzy.
    sequence
        Whether it is a list of such numbers.
    choices
        The texts that are allowed, if it is no number.

    Examples
    --------
    >>> share = Spec(most=1)
    >>> share.allowed, share.check_number("rebate", 0.03)
    ('at least 0 and at most 1', 0.03)
    """

    symbol: str = ""
    unit: str = ""
    least: float = 0.0
    strict: bool = False
    below: float = math.inf
    most: float = math.inf
    infinite: bool = False
    price: bool = False
    limit: bool = False
    sequence: bool = False
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The range, in words."""
        if self.choices:
            return " or ".join(self.choices)
        if self.least == -math.inf:
            return "finite"
        lower = f"at least {self.least:g}"
        if self.strict:
            lower = f"above {self.least:g}"
        if self.most < math.inf:
            return f"{lower} and at most {self.most:g}"
        if self.below < math.inf:
            return f"{lower} and below {self.below:g}"
        if self.infinite:
            return f"{lower}, or inf"
        return f"finite and {lower}"

    def _allows(self, x: Values) -> bool | Array:
        if self.strict or self.least == -math.inf:
            above = x > self.least
        else:
            above = x >= self.least
        if self.infinite:
            return above
        return above & (x < self.below) & (x <= self.most)

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as a float, a read-only array, a tuple or text; raise if it is out of range."""
        if self.choices:
            if not (isinstance(value, str) and value in self.choices):
                raise ValueError(f"{name} is {value!r}; it must be {self.allowed}")
            return value
        x = _as_floats(name, value)
        if self.sequence and np.ndim(x) != 1:
            raise ValueError(f"{name} is {value!r}; it must be a list of numbers, each {self.allowed}")
        allowed = self._allows(x)
        if allowed is not True:  # one good number, the usual case, needs no message
            refuse(np.logical_not(allowed), f"{name} is {{x:.12g}}{{at}}; it must be {self.allowed}", x=x)
        if self.sequence:
            return tuple(np.ravel(x).tolist())
        return x

    def check_number(self, name: str, value: object) -> float:
        """Return `value` as a float; raise if it is out of range, or is not one number."""
        number = self.check(name, value)
        if not isinstance(number, float):
            raise ValueError(f"{name} is {value!r}; it must be one number")
        return number


def _as_floats(name: str, value: Any) -> Values:
    """One float, or a read-only array of them."""
    if is_number(value):
        return float(value)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is {value!r}; its rows must be equally long") from None
    if array.dtype.kind not in "iuf":
        items = np.asarray(value, dtype=object)
        bad = np.vectorize(lambda item: not is_number(item), otypes=[bool])(items)
        hint = ""
        if _is_fuzzy(value):
            hint = FUZZY_HINT
        refuse(bad, f"{name} is {{x!r}}{{at}}; it must be a number{hint}", x=items)
    if not array.ndim:
        return float(array)
    array = array.astype(float)
    array.flags.writeable = False
    return array


def _is_fuzzy(value: object) -> bool:
    """Whether this is a fuzzy number, or the text of one, such as "1~2~3"."""
    if isinstance(value, str):
        return FUZZY_TEXT.fullmatch(value) is not None
    return hasattr(value, "cut")


def declare(symbol: str, unit: str, default: Any = MISSING, **options: Any) -> Any:
    """A field of a model that is checked as the model is built. By default it is finite and at least 0.

    Parameters
    ----------
    symbol, unit
        As the notation table and the help show them.
    default
        The value if none is given. Without one, the field is required.
    **options
        `least`, `most` and `below` move the range, and `strict=True` refuses `least` itself.
        `infinite=True` allows inf, `sequence=True` asks for a list, and `choices` lists the texts that
        are allowed. `limit=True` says that it bounds the decisions, and so cannot be fuzzy.

    Returns
    -------
    dataclasses.Field
        To assign in the model's class body.
    """
    return field(default=default, metadata={"spec": Spec(symbol, unit, **options)})


def positive(symbol: str, unit: str, default: Any = MISSING, **options: Any) -> Any:
    """A field of a model that is checked to be above 0.

    Parameters
    ----------
    symbol, unit
        As the notation table and the help show them.
    default
        The value if none is given. Without one, the field is required.
    **options
        Those of `declare`.

    Returns
    -------
    dataclasses.Field
        To assign in the model's class body.
    """
    return declare(symbol, unit, default, strict=True, **options)


def price(symbol: str, unit: str, default: Any = MISSING, **options: Any) -> Any:
    """A field of a model that is in money, is at least 0, and enters the cost linearly.

    Parameters
    ----------
    symbol, unit
        As the notation table and the help show them.
    default
        The value if none is given. Without one, the field is required.
    **options
        Those of `declare`.

    Returns
    -------
    dataclasses.Field
        To assign in the model's class body.
    """
    return declare(symbol, unit, default, price=True, **options)


def specs(model: Any) -> dict[str, Spec]:
    """The declared fields of a model or its class. A field that gets a new default keeps its declaration."""
    if not isinstance(model, type):
        model = type(model)
    return dict(_specs_of_class(model))


@lru_cache(maxsize=256)
def _specs_of_class(kind: Any) -> dict[str, Spec]:
    found: dict[str, Spec] = {}
    for base in filter(is_dataclass, reversed(kind.__mro__)):
        found |= {each.name: each.metadata["spec"] for each in fields(base) if "spec" in each.metadata}
    return {each.name: found[each.name] for each in fields(kind) if each.name in found}


def check_field(field: Field[Any], spec: Spec | None, value: Any) -> Any:
    """`value` as the model keeps it. With no declared range, only a sure mistake for a number is refused."""
    if isinstance(value, Choose):
        return value
    if spec:
        return spec.check(field.name, value)
    is_no_number = field.type in (float, "float") and isinstance(value, tuple | list | str)
    if is_no_number or _is_fuzzy(value) or (is_number(value) and math.isnan(value)):
        raise ValueError(f"{field.name} is {value!r}; it must be a number{FUZZY_HINT}")
    return value


def defaults(model: Any) -> dict[str, Any]:
    """The fields that may be left out, with the values that they then take."""
    return {f.name: f.default for f in fields(model) if f.default is not MISSING}


def field_values(model: Any) -> dict[str, Any]:
    """A model's fields, by name."""
    return {f.name: getattr(model, f.name) for f in fields(model)}


def check_names(names: Iterable[str], known: Iterable[str], what: str) -> None:
    """Refuse a name that is not among `known`, and offer the nearest one."""
    known = list(known)
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(str(name), known, n=1)
            hint = ""
            if near:
                hint = f" Did you mean {near[0]}?"
            raise ValueError(f"{name!r} is not {what}.{hint} Choose from: {', '.join(known)}")


POSITIVE = Spec(strict=True)
NON_NEGATIVE = Spec()
