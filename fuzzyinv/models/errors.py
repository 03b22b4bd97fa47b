"""Errors that say which items of an array are at fault, and why."""

from typing import Any

import numpy as np


class ItemError(ValueError):
    """A bad value. The message is about the first item at fault; `reasons` covers them all."""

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


class NoOptimumError(ItemError):
    """No policy is cheapest, because the cost keeps falling as the cycle grows."""


def refuse(bad: Any, template: str, kind: type[ItemError] = ItemError, **values: Any) -> None:
    """Raise if `bad` holds anywhere. The template takes `values`, and `{at}` for the index in an array."""
    if not (bad.any() if isinstance(bad, np.ndarray) else bad):
        return
    bad, *columns = np.broadcast_arrays(bad, *values.values())
    index = tuple(int(i) for i in np.unravel_index(bad.argmax(), bad.shape))
    at = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    first = {name: column[index] for name, column in zip(values, columns, strict=True)}
    error = kind(template.format(at=at, **first))
    error.bad, error.template, error.values = bad, template, values
    raise error
