"""What a built-in model tells of a policy besides its cost: the peaks, and where the units go."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fuzzyinv.models.result import DETAILS, LazyDetails
from fuzzyinv.numerics.values import Values

Counts = Callable[[], dict[str, Values]]


def lazy_details(counts: Counts, like: Values = 0.0) -> LazyDetails:
    """The details that `counts` gives, once one is asked for, each in the shape of `like`. Others are 0."""
    return LazyDetails(partial(_details, counts, like))


@np.errstate(all="ignore")
def _details(counts: Counts, like: Values) -> dict[str, Values]:
    details = dict.fromkeys(DETAILS, 0.0) | counts()
    if np.ndim(like):
        return {name: np.broadcast_to(value, np.shape(like)) for name, value in details.items()}
    return {name: float(value) for name, value in details.items()}
