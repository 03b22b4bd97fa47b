"""The least value of a function of numbers and listed choices, with no starting point and no scale.

Each combination of the listed choices is a case. Within a case, descents start from a scatter of points,
and the lines through the best minimum are scanned for other minima. Nothing in it is random.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.optimize.choices import CaseSearch
from fuzzyinv.numerics.optimize.effort import Effort
from fuzzyinv.numerics.optimize.objective import Objective, Outcome, Point, clipped
from fuzzyinv.numerics.optimize.ranges import Minimum

Entries = tuple[Any, ...]
"""A number for each range, and for each list one of its entries, which may be of any type."""


def minimise(
    function: Callable[[Entries], Outcome],
    axes: Sequence[Choose],
    noise: float,
    effort: Effort,
    starts: Sequence[Entries] = (),
) -> list[Minimum]:
    """Find the local minima of a function, with no need of a starting point or a scale.

    Parameters
    ----------
    function
        Takes a tuple with an entry for each axis, and gives the value and any constraints.
    axes
        The range or the list from which each entry is chosen.
    noise
        The relative error of the function's values.
    effort
        How widely to search: one of those in effort.py.
    starts
        If there are any, the descents begin at these points and not afresh.

    Returns
    -------
    list of Minimum
        Where each descent ended, the best first. There is at least one.

    Examples
    --------
    >>> from math import inf
    >>> from fuzzyinv.numerics.optimize import WIDE
    >>> best = minimise(lambda x: Outcome(800 / x[0] + x[0] / 2), [Choose(0, inf)], 1e-13, WIDE)[0]
    >>> round(best.point[0], 6), round(best.value, 6)
    (40.0, 40.0)
    """
    lists = {axis: choice.options for axis, choice in enumerate(axes) if choice.options}

    def entries(x: Point) -> Entries:
        chosen = list(x)
        for axis, options in lists.items():
            chosen[axis] = options[int(x[axis])]
        return tuple(chosen)

    objective = Objective(lambda x: function(entries(x)), axes, noise, effort.checks_rounding)
    search = CaseSearch(objective, effort)
    if starts:
        search.search_from([tuple(map(_place, start, axes)) for start in starts])
    else:
        search.search_afresh()
    return sorted(replace(minimum, point=entries(minimum.point)) for minimum in search.found())


def _place(entry: Any, choice: Choose) -> float:
    """The nearest number within a range, or the place in a list; the first, for what is not listed."""
    if not choice.options:
        return float(clipped(entry, choice))
    if len(choice.options) > 1 and entry in choice.options:  # a list of one may hold an array
        return choice.options.index(entry)
    return 0
