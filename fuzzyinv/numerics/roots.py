"""Root finding, for one item or for many at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy

from fuzzyinv.numerics.convergence import NotConvergedError
from fuzzyinv.numerics.values import Array, Values

Equation = Callable[..., tuple[Values, Values]]

NOT_CONVERGED = "the search for the optimum did not converge{at}; check the inputs' sizes and units"
MOST_STEPS = 300
LONGEST_STEP = 8.0  # in ln x
BLOCK = 8192  # items whose arrays stay in the processor's cache
SETTLED = 1e-8  # after a step this short, in ln x, Newton's next would be beyond a float's digits
CLOSED = 1e-13  # a bracket this narrow, in ln x, holds the root
TRUSTED_TURNS = 12  # Newton's method has nearly always settled by then


def root_between(function: Callable[[float], float], low: float, high: float, **tolerances: float) -> float:
    """The root of a function that changes sign between `low` and `high`, by Brent's method."""
    root, report = scipy.optimize.brentq(
        function, low, high, maxiter=MOST_STEPS, full_output=True, disp=False, **tolerances
    )
    if not report.converged:
        raise NotConvergedError(NOT_CONVERGED.format(at=""))
    return root


def select(items: Array | slice, *columns: Values) -> list[Any]:
    """The entries of each column for `items`. A scalar holds for every item, so it passes through."""
    return [column[items] if isinstance(column, np.ndarray) and column.ndim else column for column in columns]


def in_blocks(function: Callable[..., Values], size: int, first: Values, *others: Values) -> Array:
    """Apply `function` to flat blocks of the broadcast arguments, small enough to stay in cache.

    The function returns an array whose last axis runs over the block. `first` always reaches it as an
    array; scalars among `others` stay scalar.
    """
    shape = np.broadcast(first, *others).shape

    def flat(values: Values) -> Array:
        return np.broadcast_to(values, shape).ravel()

    first = flat(first)
    others = tuple(flat(other) if np.ndim(other) else other for other in others)
    blocks = []
    for start in range(0, max(first.size, 1), size):
        blocks.append(function(*select(slice(start, start + size), first, *others)))
    joined = np.concatenate(blocks, axis=-1)
    return joined.reshape(joined.shape[:-1] + shape)


def rising_root(
    function: Equation,
    guess: Values,
    *arguments: Values,
    low: Values = 0.0,
    high: Values = np.inf,
    secant: bool = False,
) -> tuple[Array, Array]:
    """For each item, the x > 0 at which a rising function crosses zero, and whether the search converged.

    `function(x, *arguments)` gives its value and its slope against ln x. With `secant`, that slope is a
    first estimate only. Newton's steps are taken in ln x, so units do not matter, and a step that leaves
    the bracket is replaced by bisection. A value that overflows counts as positive. SciPy's elementwise
    finder needs a bracket and takes no slope, which costs several times as many evaluations.
    """
    with np.errstate(all="ignore"):
        roots = in_blocks(partial(_roots_of_block, function, secant), BLOCK, guess, low, high, *arguments)
    return roots, ~np.isnan(roots)


@dataclass
class _Brackets:
    """The items whose root is still sought. Positions are logarithms: u = ln x."""

    items: Array
    u: Array  # where to look next
    below: Array  # the root lies between these two
    above: Array
    last_u: Array
    last_value: Array

    def keep(self, which: Array) -> None:
        """Drop all other items."""
        for name, column in vars(self).items():
            setattr(self, name, column[which])

    def chord(self, value: Array, otherwise: Values) -> Array:
        """The slope of the line through the last two points, where that line rises."""
        slope = (value - self.last_value) / (self.u - self.last_u)
        return np.where((slope > 0) & (slope < np.inf), slope, otherwise)

    def advance(self, value: Array, step: Array) -> None:
        """Narrow the bracket by the sign of `value`, the function at `u`, and move on by `step`."""
        negative = value < 0
        self.below = np.where(negative, self.u, self.below)
        self.above = np.where(negative, self.above, self.u)
        self.last_u = self.u
        self.last_value = value
        self.u = self.u + step

    def bisect(self, which: Array) -> None:
        """Go to the bracket's middle instead. An end that is still open counts as one long step away."""
        below = np.maximum(self.below, self.last_u - LONGEST_STEP)
        above = np.minimum(self.above, self.last_u + LONGEST_STEP)
        self.u = np.where(which, (below + above) / 2, self.u)


def _roots_of_block(
    function: Equation, secant: bool, guess: Array, low: Array, high: Array, *arguments: Values
) -> Array:
    """The roots, with NaN for those that were not found. An item leaves the search once it is done."""
    roots = np.full(len(guess), np.nan)
    start = np.log(guess)
    search = _Brackets(
        items=np.arange(len(guess)),
        u=start,
        below=np.log(low),
        above=np.log(high),
        last_u=start,
        last_value=start,
    )
    for turn in range(MOST_STEPS):
        value, slope = map(np.asarray, function(np.exp(search.u), *arguments))
        if secant and turn > 0:
            slope = search.chord(value, otherwise=slope)
        step = np.clip(-value / slope, -LONGEST_STEP, LONGEST_STEP)

        done = (np.abs(step) < SETTLED) & (slope < np.inf)  # an infinite slope makes every step small
        search.advance(value, step)

        # If Newton's method is slow to settle, every second step bisects, so that the bracket must shrink.
        trusted = turn < TRUSTED_TURNS or turn % 2 == 0
        astray = ~(done | (trusted & (search.below < search.u) & (search.u < search.above)))
        if astray.any():
            search.bisect(astray)
            closed = astray & (search.above - search.below < CLOSED)
            if closed.any():
                # The bracket may have closed on the point where the function overflows, which is no root.
                at_top, _ = function(np.exp(search.above), *arguments)
                search.u[closed & ~np.isfinite(at_top)] = np.nan
                done |= closed

        if done.any():
            roots[search.items[done]] = np.exp(search.u[done])
            rest = np.flatnonzero(~done)
            search.keep(rest)
            arguments = tuple(select(rest, *arguments))
        if not search.items.size:
            break
    return roots
