"""Interval arithmetic on cuts: the functions that have an exact rule, and expressions made of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from fuzzyinv.fuzzy.levels import Sides
from fuzzyinv.numerics.values import Array

Cut = tuple[Any, ...]
"""The two ends of a cut, each a number or an array with an entry for each level. A crisp number has one."""

FOUR_RULES = {np.add, np.subtract, np.multiply, np.divide}
TURNING_AT_ZERO = {np.absolute, np.fabs, np.square, np.power}
RISING = {
    np.exp,
    np.exp2,
    np.expm1,
    np.log,
    np.log2,
    np.log10,
    np.log1p,
    np.sqrt,
    np.cbrt,
    np.tanh,
    np.arctan,
    np.minimum,
    np.maximum,
}
EXACT = FOUR_RULES | TURNING_AT_ZERO | RISING


def range_over(function: np.ufunc, *cuts: Cut) -> tuple[Any, Any]:
    """The least and greatest value of a function in `EXACT`, over the box of its arguments' cuts.

    Each is monotone in one argument while the other is held, so its extremes lie at the box's corners.
    Only |x| and even powers turn, at 0, so for them the point nearest 0 counts as a corner too.
    """
    if function in TURNING_AT_ZERO:
        first, *others = cuts
        cuts = ((*first, np.clip(0.0, first[0], first[-1])), *others)
    values = [function(*corner) for corner in product(*cuts)]
    return reduce(np.minimum, values), reduce(np.maximum, values)


def is_defined(function: np.ufunc, supports: list[tuple[float, float]]) -> bool:
    """Whether `function` has a finite real value everywhere on these supports."""
    if function is np.power:
        (low, _), (least, most) = supports
        # The corners do not show that (-1)^x has no value between whole x, nor that 0^x jumps at x = 0.
        if least < most and (low < 0 or low == 0 == least):
            return False
    with np.errstate(all="ignore"):
        return np.isfinite(range_over(function, *supports)).all().item()


@dataclass(eq=False, repr=False, slots=True)
class Expression:
    """The sides of `function(*operands)`. An operand is the sides of a fuzzy number, or a float.

    A long calculation is a deep graph whose parts are shared. Nothing here recurses into it, and each part
    is computed once, so the work is linear in the number of operations.
    """

    function: np.ufunc
    operands: list[Sides | float]
    known_support: tuple[float, float] | None = None

    def __call__(self, level: Array) -> tuple[Array, Array]:
        cuts: dict[int, Cut] = {}
        for part in self._parts():
            for operand in part.operands:
                if id(operand) not in cuts:
                    cuts[id(operand)] = operand(level) if callable(operand) else (operand,)
            cuts[id(part)] = range_over(part.function, *(cuts[id(operand)] for operand in part.operands))
        return cuts[id(self)]

    def support(self) -> tuple[float, float]:
        """The widest cut. Each part keeps its own, as every division and root asks for its operand's."""
        for part in self._parts(skip=lambda part: part.known_support is not None):
            low, high = range_over(part.function, *map(support_of, part.operands))
            part.known_support = float(low), float(high)
        return self.known_support  # type: ignore[return-value]  # the last part is this one

    def _parts(self, skip: Callable[[Expression], bool] = lambda part: False) -> list[Expression]:
        """The expressions within this one, and itself: each once, and after its operands."""
        parts, seen = [], set()
        stack = [(self, False)]
        while stack:
            part, ready = stack.pop()
            if ready:
                parts.append(part)
            elif part not in seen and not skip(part):
                seen.add(part)
                stack.append((part, True))
                stack += [(inner, False) for inner in part.operands if isinstance(inner, Expression)]
        return parts

    def __reduce__(self) -> tuple[Callable[..., Expression], tuple[Any, ...]]:
        """Pickle and copy as a flat list of steps, in which an int stands for an earlier step."""
        place = {part: index for index, part in enumerate(self._parts())}
        steps = [
            (part.function, [place[x] if isinstance(x, Expression) else x for x in part.operands])
            for part in place
        ]
        return _from_steps, (steps,)


def _from_steps(steps: list[tuple[np.ufunc, list[Sides | float]]]) -> Expression:
    parts: list[Expression] = []
    for function, operands in steps:
        parts.append(Expression(function, [parts[x] if isinstance(x, int) else x for x in operands]))
    return parts[-1]


def support_of(operand: Sides | float) -> tuple[float, float]:
    """The widest cut of an operand."""
    if isinstance(operand, Expression):
        return operand.support()
    if not callable(operand):
        return operand, operand
    low, high = operand(np.zeros(1))
    return float(low[0]), float(high[0])
