"""The types of the numbers that pass through the package."""

from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""An array, where one number will not do."""

Values: TypeAlias = float | Array
"""One number, or an array of them with an entry for each item."""


def is_number(value: object) -> bool:
    """Whether `value` is one real number. True and False are not."""
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)
