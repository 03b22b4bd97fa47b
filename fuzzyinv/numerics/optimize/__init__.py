"""The general search: the least value of a function of numbers and listed choices. It knows no model.

`minimise` is the way in. The files, in the order in which to read them:

- `search`: the cases, the starts and the scans, and how much effort goes into each.
- `starts`: where to begin, when nobody gives a starting point or a scale.
- `descent`: from a start to a local minimum, by `newton`, by SciPy's SLSQP, and by searches along a `line`.
- `limits`: whether that is a minimum, or the values keep falling towards infinity or an edge.
- `objective`: the function with its cache, and coordinates of order 1 for its arguments.
"""

from fuzzyinv.numerics.optimize.newton import Slopes, differences
from fuzzyinv.numerics.optimize.objective import NO_VALUE, TIE, Outcome, moved
from fuzzyinv.numerics.optimize.search import (
    LEAN,
    LOCAL,
    MEDIUM,
    WIDE,
    Effort,
    Minimum,
    minimise,
    minimise_sum,
)
from fuzzyinv.numerics.optimize.starts import scatter
from fuzzyinv.numerics.optimize.unbounded import Limit

__all__ = [
    "LEAN",
    "LOCAL",
    "MEDIUM",
    "NO_VALUE",
    "TIE",
    "WIDE",
    "Effort",
    "Limit",
    "Minimum",
    "Outcome",
    "Slopes",
    "differences",
    "minimise",
    "minimise_sum",
    "moved",
    "scatter",
]
