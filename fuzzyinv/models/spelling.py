"""How a message or a result writes values: to six digits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyinv.numerics.values import is_number


def short(value: Any) -> str:
    """One value. Of a long array, only the ends."""
    if isinstance(value, np.ndarray):
        return np.array2string(value, threshold=8, edgeitems=2, separator=", ", formatter={"all": short})
    if is_number(value):
        return f"{value:.6g}"
    return repr(value)


def spelt(values: Mapping[str, Any], equals: str = " = ") -> str:
    """Named values, as in "T = 0.3, mode = 'sea'"."""
    return ", ".join(f"{name}{equals}{short(value)}" for name, value in values.items())
