"""The errors of a model: which items of an array are at fault, and which faults a search steps around."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fuzzyinv.models.spelling import spelt

T = TypeVar("T")

OUTSIDE_DOMAINS: dict[Callable[[float], float], float] = {
    math.log: 0.0,
    math.log1p: -1.0,
    math.sqrt: -1.0,
    math.acos: 2.0,
    math.asin: 2.0,
    math.acosh: 0.0,
    math.atanh: 2.0,
    math.gamma: 0.0,
    math.lgamma: 0.0,
    math.sin: math.inf,
    lambda x: math.pow(x, 0.5): -1.0,
}
"""For each function of `math` that has a limited domain, a number outside it."""


def _domain_messages() -> tuple[str, ...]:
    """How this Python begins a domain error. It is a plain ValueError, and from 3.14 its words vary."""
    messages = set()
    for function, outside in OUTSIDE_DOMAINS.items():
        try:
            function(outside)
        except ValueError as error:
            messages.add(str(error).partition(", got")[0])
    return tuple(messages)


DOMAIN_MESSAGES = _domain_messages()


class ItemError(ValueError):
    """A bad value. The message is about the first item at fault; `reasons` covers them all.

    Raised by `evaluate`, it tells a search that these decisions are not feasible.

    >>> from fuzzyinv import Perishable
    >>> try:
    ...     Perishable(demand=[100, -1, 50], order_cost=8, holding_cost=1)
    ... except ItemError as error:
    ...     print(error.reasons(3))
    {1: 'demand is -1; it must be finite and above 0'}
    """

    bad: ArrayLike = True
    template: str = ""
    values: Mapping[str, Any] = {}

    def reasons(self, count: int) -> dict[int, str]:
        """The message for each item at fault, by its position among `count` items."""
        columns = {name: np.broadcast_to(value, count) for name, value in self.values.items()}
        reasons = {}
        for position in np.flatnonzero(np.broadcast_to(self.bad, count)).tolist():
            row = {name: column[position] for name, column in columns.items()}
            reasons[position] = self.template.format(at="", **row)
        return reasons


class OutOfRangeError(ItemError):
    """The model stops making sense at these decisions, so no optimum lies up against them."""


class OverflowsError(OutOfRangeError):
    """At these decisions a stock or a cost is too large for a float."""


class NoOptimumError(ItemError):
    """No policy is best: the objective keeps improving towards infinity, or to where the model ends.

    >>> from fuzzyinv import Perishable
    >>> try:
    ...     Perishable(demand=100, order_cost=8, holding_cost=1, backlog_cost=0).solve()
    ... except NoOptimumError as error:
    ...     print(error)
    backlog_cost is 0, so customers wait for nothing and the cost keeps falling as the cycle grows
    """


def refuse(bad: ArrayLike, template: str, kind: type[ItemError] = ItemError, **values: Any) -> None:
    """Raise if a condition holds. In `evaluate`, that tells the search that the decisions are not feasible.

    Parameters
    ----------
    bad
        The condition: one truth value, or an array with one for each item.
    template
        The message, for `str.format`. In it, `{at}` names the first item at fault in an array.
    kind
        The class of the error.
    **values
        What else the template names. Of an array it gets that item's entry.
    """
    if isinstance(bad, np.ndarray):
        if not bad.any():
            return
    elif not bad:
        return
    items, *columns = np.broadcast_arrays(bad, *values.values())
    index = tuple(int(i) for i in np.unravel_index(items.argmax(), items.shape))
    first = {name: column[index] for name, column in zip(values, columns, strict=True)}
    error = kind(template.format(at=_at(index), **first))
    error.bad, error.template, error.values = items, template, values
    raise error


def _at(index: tuple[int, ...]) -> str:
    """Where an item stands in its array, in words."""
    if not index:
        return ""
    if len(index) == 1:
        return f" at index {index[0]}"
    return f" at index {index}"


def leaves_domain(error: Exception) -> bool:
    """Whether `error` is a division by zero, an overflow, or a logarithm or a power of a negative."""
    if isinstance(error, ArithmeticError):
        return True
    # Python has no kind of error for the rest, so only its words tell them from the user's own.
    words = str(vars(error).get("first_words", error))
    if isinstance(error, TypeError):  # a power of a negative is complex, and fails where it is next used
        return "complex" in words
    return type(error) is ValueError and words.startswith(DOMAIN_MESSAGES)


def is_infeasible(error: Exception) -> bool:
    """Whether `error` only marks a point that cannot be evaluated. Any other is the user's to see."""
    if isinstance(error, ItemError):
        return not isinstance(error, NoOptimumError)
    return leaves_domain(error)


def attempt(function: Callable[..., T], *arguments: object) -> T | Exception:
    """What `function` returns; or its error, if that only says that the decisions are not feasible."""
    try:
        return function(*arguments)
    except Exception as error:
        if not is_infeasible(error):
            raise
        return error


def locate(error: Exception, inputs: Mapping[str, object], within: str = "") -> None:
    """Add to an error in the user's own code the `inputs` at which it happened. It keeps its type."""
    if isinstance(error, ItemError) or getattr(error, "located", False):
        return
    vars(error).setdefault("first_words", str(error))
    where = spelt(inputs)
    if within:  # the caller of that method adds the model's inputs
        where += f", in {within}"
    else:
        vars(error)["located"] = True
    if len(error.args) == 1 and error.args[0] == str(error):
        error.args = (f"{error} (at {where})",)
    else:
        error.add_note(f"It happened at {where}.")
