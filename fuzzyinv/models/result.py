"""What a `Policy` and a `Schedule` share. Both hold whatever decisions and parts their model has."""

import html
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fuzzyinv.models.errors import OutOfRangeError, refuse
from fuzzyinv.models.spelling import short, spelt
from fuzzyinv.numerics.values import Array, Values

PARTS = ("ordering", "holding", "spoilage", "shortage", "rent", "purchasing")

DETAILS = ("peak_stock", "peak_backlog", "sold", "spoiled", "grown", "lost", "backlog", "lost_sales")
"""What a model may tell besides: units in a cycle, and last the two parts of the cost `shortage`."""

ROUNDING_MISS = 1e-7  # an optimum on an equation, written as two constraints, may miss one of them by so much


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Result:
    """The decisions that were evaluated, and what they cost. Code that serves every model uses only this."""

    parts: Mapping[str, Values] = field(hash=False)  # of the cost, by name
    others: Mapping[str, Any] = field(hash=False)  # the model's own decisions, and whatever else it reports
    constraints: tuple[float, ...]  # each must be at least 0
    details: Mapping[str, Values] = field(compare=False)  # those of `DETAILS` that the model knows
    at_bounds: tuple[str, ...] = field(compare=False)  # from `solve`: the decisions on an end of their range
    caveat: str = field(compare=False)  # from `solve`: why a better policy may exist, or ""
    _sums: InitVar[Any] = field(default=None, kw_only=True)  # the cost and the profit, if worked out here

    COST: ClassVar[str]
    REVENUE: ClassVar[str]
    PROFIT: ClassVar[str]
    UNIT: ClassVar[str]  # of those three
    REPEATS: ClassVar[bool]
    _PLAN: ClassVar[tuple[str, ...]]  # the usual attributes that are not money
    _PARTS: ClassVar[tuple[str, ...]]  # the parts that are 0 unless given

    def __init__(
        self,
        *,
        parts: Mapping[str, Values] | None = None,
        others: Mapping[str, Any] | None = None,
        constraints: object = None,
        details: Mapping[str, Values] | None = None,
        at_bounds: Iterable[str] = (),
        caveat: str = "",
        **values: Any,
    ) -> None:
        given = _given(values)

        # Each keyword goes to one of four groups. It wins over an entry of a mapping, as `replace` needs.
        others = dict(others or {})
        others |= _take(given, others)
        plan = _take(given, self._PLAN)
        stated_money = _take(given, (self.PROFIT, self.REVENUE, self.COST))
        parts = dict(parts or {})
        parts |= _take(given, (*PARTS, *parts))
        others |= given

        if parts:
            parts = dict.fromkeys(self._PARTS, 0.0) | parts
        money = self._completed(stated_money, parts)
        shown = _joined(plan, others, money, parts)
        shown |= self._checked(plan, money | parts)

        vars(self).update(
            shown,
            parts={name: shown[name] for name in parts},
            others=others,
            constraints=() if constraints is None else read_constraints(constraints),
            details={} if details is None else details,
            at_bounds=tuple(at_bounds),
            caveat=caveat,
            _shown=shown,
            _sums={name: shown[name] for name in money if name not in stated_money},
            _keywords=tuple(given),
        )

    def _completed(self, stated: dict[str, Values], parts: dict[str, Values]) -> dict[str, Values]:
        """The profit, the revenue and the cost, in that order, as far as they are stated or follow."""
        profit, revenue, cost = stated.get(self.PROFIT), stated.get(self.REVENUE), stated.get(self.COST)
        if cost is None and parts:
            cost = sum(parts.values())
        if profit is None:
            if cost is None:
                raise ValueError(
                    f"a {type(self).__name__} needs {self.COST}, {self.PROFIT} or parts such as holding"
                )
            if revenue is not None:
                profit = revenue - cost
        money = {self.PROFIT: profit, self.REVENUE: revenue, self.COST: cost}
        return {name: value for name, value in money.items() if value is not None}

    def _checked(self, plan: dict[str, Any], money: dict[str, Values]) -> dict[str, Values]:
        """These values in their final types. Raises if they are not finite."""
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        """A detail; or None, for a usual attribute that this model lacks."""
        if name in self.__dataclass_fields__:
            return None
        if name in DETAILS and name in self.details:
            return self.details[name]
        has = ", ".join(vars(self).get("_shown", ()))
        raise AttributeError(f"this {type(self).__name__} has no {name}; it has {has}")

    @property
    def goal(self) -> str:
        """The attribute that `solve` makes best: the profit if there is one, else the cost."""
        if self.PROFIT in self._shown:
            return self.PROFIT
        return self.COST

    @property
    def sense(self) -> int:
        """1 if less of `goal` is better, and -1 if more is."""
        if self.PROFIT in self._shown:
            return -1
        return 1

    @cached_property
    def feasible(self) -> bool:
        """Whether each of `constraints` is at least 0, but for rounding."""
        return all(value >= -ROUNDING_MISS for value in self.constraints)

    def to_dict(self) -> dict[str, Any]:
        """The decisions, the money and the parts of the cost, by name."""
        return dict(self._shown)

    def summary(self) -> dict[str, Any]:
        """What a row of a table shows of it: no parts, and one value for each name."""
        return {name: value for name, value in self._shown.items() if name not in self.parts}

    def moments(self) -> Array:
        """The times at which the stock curve turns or jumps. The last is where it ends, or repeats."""
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        """A table, with one row for each item or order."""
        raise NotImplementedError

    def loose_keywords(self) -> tuple[str, ...]:
        """The names that joined `others` as plain keywords, which a user may have meant otherwise."""
        return self._keywords

    def sums_its_parts(self) -> bool:
        """Whether the goal was worked out from the parts, and not given."""
        return self.COST in self._sums and self.goal in self._sums

    def _as_text(self, shown: Mapping[str, Any]) -> str:
        shown = dict(shown)
        if self.constraints and not self.feasible:
            shown["feasible"] = False
        if self.caveat:
            shown["caveat"] = self.caveat
        return f"{type(self).__name__}({spelt(shown, '=')})"

    def _notes_as_html(self) -> str:
        notes = []
        if self.constraints and not self.feasible:
            values = short(np.array(self.constraints))
            notes.append(f"Not feasible: the constraints are {values}, and each must be at least 0.")
        if self.caveat:
            notes.append(f"Caveat: {self.caveat}")
        return "".join(f"<p>{html.escape(note)}</p>" for note in notes)


RESERVED = {*Result.__dataclass_fields__, "goal", "sense", "to_dict", "to_frame", "summary", "moments"}


class LazyDetails(Mapping[str, Values]):
    """The `details` that `compute` gives. It is called when one of them is first asked for."""

    def __init__(self, compute: Callable[[], Mapping[str, Values]]) -> None:
        self._compute = compute

    @cached_property
    def _values(self) -> Mapping[str, Values]:
        return self._compute()

    def __getitem__(self, name: str) -> Values:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))


def _given(values: dict[str, Any]) -> dict[str, Any]:
    """The keywords that have a value. `replace` passes the old sums, which would not follow a new part."""
    for name, old in values.pop("_sums", {}).items():
        if values[name] is old:
            del values[name]
    return {name: value for name, value in values.items() if value is not None}


def _take(values: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Remove from `values` those of `names` that it has, and return them."""
    if not values:
        return {}
    return {name: values.pop(name) for name in names if name in values}


def _joined(*groups: dict[str, Any]) -> dict[str, Any]:
    """The groups as one dict. Each name becomes an attribute, so it may stand only once."""
    joined: dict[str, Any] = {}
    for group in groups:
        joined |= group
    if len(joined) < sum(map(len, groups)) or not RESERVED.isdisjoint(joined):
        names = [*RESERVED, *(name for group in groups for name in group)]
        raise used_twice(next(name for name in names if names.count(name) > 1))
    return joined


def size_of_parts(result: Result) -> float:
    """The cost if none of its parts offset another, as a rebate does. Errors are judged beside it."""
    return sum(abs(float(part)) for part in result.parts.values())


def used_twice(name: str) -> ValueError:
    """The error for two values that would be the same attribute of a policy."""
    return ValueError(f"the name {name!r} is used twice in the policy; give one of them another name")


def read_constraints(values: object) -> tuple[float, ...]:
    """Constraints as floats, from one number, or from a list or a mapping of numbers and arrays."""
    if isinstance(values, Mapping):
        values = values.values()
    if not isinstance(values, Iterable):
        values = [values]

    flat = []
    for value in values:
        if isinstance(value, np.ndarray | list):
            flat += np.ravel(value).tolist()
        else:
            flat.append(value)
    for value in flat:
        if isinstance(value, bool | np.bool_ | str | None):
            raise ValueError(
                f"constraints holds {value!r}; a constraint is a number that must be at least 0, "
                "so write capacity - Q for Q <= capacity"
            )
    numbers = tuple(map(float, flat))
    refuse(any(map(math.isnan, numbers)), "a constraint is nan", OutOfRangeError)
    return numbers


def html_table(frame: pd.DataFrame, index: bool = False) -> str:
    """A result as a notebook shows it, to six digits."""
    return frame.to_html(index=index, max_rows=60, float_format=short, na_rep="")
