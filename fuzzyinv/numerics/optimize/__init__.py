"""The general search: the least value of a function of numbers and listed choices. It knows no model.

`minimise` is the way in. The files, in the order in which to read them:

- `search`: `minimise` itself, and `effort`: how widely it looks.
- `choices`: the search among the combinations of whole numbers and listed choices.
- `ranges`: the search over the ranges of one case, by descents from `starts` and by `scans` for other minima.
- `descent`: from a start to a local minimum, by `newton` on `frugal` derivatives, by SciPy's `slsqp`, and
  by searches along a `line`.
- `bisection`: where a scan shows a jump, and what lies between two that are close together.
- `blocked`: starts beyond a constraint, on a jump or picked as a `knapsack`. `kinks` bounds a descent there.
- `unbounded`: whether a descent found a minimum, or the values keep falling towards infinity or an edge.
- `objective`: the function with its cache, and `coordinates` of order 1 for its arguments.
"""

from fuzzyinv.numerics.optimize.bisection import is_between_jumps
from fuzzyinv.numerics.optimize.choices import is_sampled, most_tried
from fuzzyinv.numerics.optimize.effort import LEAN, LOCAL, MEDIUM, SMOOTH, WIDE, Effort
from fuzzyinv.numerics.optimize.newton import Slopes, differences, newton_step
from fuzzyinv.numerics.optimize.objective import NO_VALUE, TIE, Outcome, moved
from fuzzyinv.numerics.optimize.ranges import Minimum
from fuzzyinv.numerics.optimize.search import minimise
from fuzzyinv.numerics.optimize.starts import scatter
from fuzzyinv.numerics.optimize.unbounded import Limit

__all__ = [
    "LEAN",
    "LOCAL",
    "MEDIUM",
    "NO_VALUE",
    "SMOOTH",
    "TIE",
    "WIDE",
    "Effort",
    "Limit",
    "Minimum",
    "Outcome",
    "Slopes",
    "differences",
    "is_between_jumps",
    "is_sampled",
    "minimise",
    "most_tried",
    "moved",
    "newton_step",
    "scatter",
]
