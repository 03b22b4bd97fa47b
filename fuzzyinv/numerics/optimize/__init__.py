"""The general search: the least value of a function of numbers and listed choices. It knows no model."""

from fuzzyinv.numerics.optimize.landscape import UNPRICED as NO_VALUE
from fuzzyinv.numerics.optimize.landscape import Outcome
from fuzzyinv.numerics.optimize.limits import Limit
from fuzzyinv.numerics.optimize.newton import Slopes, differences
from fuzzyinv.numerics.optimize.search import LEAN, LOCAL, MEDIUM, WIDE, Effort, Minimum
from fuzzyinv.numerics.optimize.search import search as minimise
from fuzzyinv.numerics.optimize.starts import scatter

__all__ = [
    "LEAN",
    "LOCAL",
    "MEDIUM",
    "NO_VALUE",
    "WIDE",
    "Effort",
    "Limit",
    "Minimum",
    "Outcome",
    "Slopes",
    "differences",
    "minimise",
    "scatter",
]
