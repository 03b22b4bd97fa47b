"""The errors of a model: which items of an array are at fault, and which faults a search steps around."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzyinv.models.spelling import spelt

# How `math` words a domain error, before Python 3.14 and since.
_MATH_ERRORS = (
    "math domain error",
    "expected a positive",
    "expected a nonnegative",
    "expected a number",
    "expected a finite",
)


class ItemError(ValueError):
    """A bad value. The message is about the first item at fault; `reasons` covers them all.

    Raised by `evaluate`, it tells a search that these decisions are not feasible.
    """

    bad: Any = np.True_
    template: str = ""
    values: dict[str, Any] = {}

    def reasons(self, count: int) -> dict[int, str]:
        """The message for each item at fault, by its position among `count` items."""
        columns = {name: np.broadcast_to(value, count) for name, value in self.values.items()}
        return {
            int(i): self.template.format(at="", **{name: column[i] for name, column in columns.items()})
            for i in np.flatnonzero(np.broadcast_to(self.bad, count))
        }


class OutOfRangeError(ItemError):
    """The model stops making sense at these decisions, so no optimum lies up against them."""


class NoOptimumError(ItemError):
    """No policy is best: the objective keeps improving towards infinity, or to where the model ends.

    >>> from fuzzyinv import Perishable
    >>> try:
    ...     Perishable(demand=100, order_cost=8, holding_cost=1, backlog_cost=0).solve()
    ... except NoOptimumError as error:
    ...     print(error)
    backlog_cost is 0, so customers wait for nothing and the cost keeps falling as the cycle grows
    """


def refuse(bad: Any, template: str, kind: type[ItemError] = ItemError, **values: Any) -> None:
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
    if not (bad.any() if isinstance(bad, np.ndarray) else bad):
        return
    bad, *columns = np.broadcast_arrays(bad, *values.values())
    index = tuple(int(i) for i in np.unravel_index(bad.argmax(), bad.shape))
    at = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    first = {name: column[index] for name, column in zip(values, columns, strict=True)}
    error = kind(template.format(at=at, **first))
    error.bad, error.template, error.values = bad, template, values
    raise error


def leaves_domain(error: Exception) -> bool:
    """Whether `error` is a division by zero, an overflow, or a logarithm or a power of a negative."""
    if isinstance(error, TypeError):
        return "complex" in str(error).partition(" (at ")[0]
    return isinstance(error, ArithmeticError) or (
        type(error) is ValueError and str(error).startswith(_MATH_ERRORS)
    )


def is_infeasible(error: Exception) -> bool:
    """Whether `error` only marks a point that cannot be evaluated. Any other is the user's to see."""
    return leaves_domain(error) or (isinstance(error, ItemError) and not isinstance(error, NoOptimumError))


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """What `function` returns; or its error, if that only says that the decisions are not feasible."""
    try:
        return function(*arguments)
    except Exception as error:
        if not is_infeasible(error):
            raise
        return error


def locate(error: Exception, inputs: dict[str, Any], within: str = "") -> None:
    """Add to an error in the user's own code the `inputs` at which it happened. It keeps its type."""
    if isinstance(error, ItemError) or getattr(error, "located", False):
        return
    where = spelt(inputs)
    if within:  # the caller of that method adds the model's inputs
        where += f", in {within}"
    else:
        vars(error)["located"] = True
    if len(error.args) == 1 and error.args[0] == str(error):
        error.args = (f"{error} (at {where})",)
    else:
        error.add_note(f"It happened at {where}.")
