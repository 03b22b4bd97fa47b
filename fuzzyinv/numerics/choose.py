"""What may be chosen: a number from a range, or one of a list."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyinv.numerics.values import is_number


@dataclass(frozen=True, init=False, repr=False)
class Choose:
    """A decision: `Choose(low, high)` is a number in that range, and `Choose([…])` is one of a list.

    Parameters
    ----------
    low
        The least value, which may be -inf. Alone, it is a list of choices, or a `range` of whole numbers.
    high
        The greatest value, which may be inf.

    Examples
    --------
    >>> Choose(0, float("inf")), Choose(range(1, 30)), Choose(["air", "sea"])
    (Choose(0, inf), Choose(range(1, 30)), Choose(['air', 'sea']))
    """

    low: float
    high: float
    options: Sequence[Any]  # empty for a range of numbers

    def __init__(self, low: float | Iterable[Any], high: float | None = None) -> None:
        if high is None:
            vars(self).update(low=math.nan, high=math.nan, options=_listed(low))
            return
        if isinstance(low, Iterable) or not _are_ends(low, high):
            raise ValueError(f"Choose({low!r}, {high!r}) needs two numbers, the lower one first")
        vars(self).update(low=float(low), high=float(high), options=())

    @property
    def ends(self) -> tuple[float, ...]:
        """The ends of a range, of numbers or of whole numbers. A list has none."""
        if isinstance(self.options, range):
            return self.options[0], self.options[-1]
        if self.options:
            return ()
        return self.low, self.high

    def __repr__(self) -> str:
        if not self.options:
            return f"Choose({self.low:.12g}, {self.high:.12g})"
        if isinstance(self.options, range):
            return f"Choose({self.options})"
        return f"Choose({list(self.options)})"


def _are_ends(low: float, high: float) -> bool:
    return is_number(low) and is_number(high) and low <= high and low < math.inf and high > -math.inf


def _listed(options: object) -> Sequence[Any]:
    if isinstance(options, str | Mapping | set | frozenset) or not isinstance(options, Iterable):
        raise ValueError(f"Choose({options!r}) needs a list, or two ends as in Choose(0, inf)")
    listed: Sequence[Any]
    if isinstance(options, range):
        listed = options
    elif isinstance(options, np.ndarray):
        listed = tuple(options.tolist())
    else:
        listed = tuple(options)
    if not listed:
        raise ValueError(f"Choose({options!r}) has nothing to choose from")
    return listed
