"""Python's operators and NumPy's functions, on fuzzy numbers."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, Generic, Self, TypeVar

import numpy as np

from fuzzyinv.fuzzy.cuts import REAL, Cuts
from fuzzyinv.fuzzy.intervals import EXACT, FOUR_RULES, is_defined

Number = TypeVar("Number")


class Operators(Cuts, Generic[Number]):
    """Turns each operator into a call of `_apply`, which gives a `Number`."""

    def _apply(self, function: np.ufunc, *operands: Any) -> Number:
        raise NotImplementedError

    def _operate(self, function: np.ufunc, *operands: Any) -> Number:
        """`_apply`, unless an operand is no number. Then Python asks that operand, which may be an array."""
        for operand in operands:
            if isinstance(operand, Cuts):
                continue
            if not isinstance(operand, REAL):
                return NotImplemented
            if not math.isfinite(operand):
                raise ValueError(f"a fuzzy number combines only with finite numbers, not {operand!r}")
        return self._apply(function, *operands)

    def __add__(self, other: Cuts | float) -> Number:
        return self._operate(np.add, self, other)

    def __sub__(self, other: Cuts | float) -> Number:
        return self._operate(np.subtract, self, other)

    def __mul__(self, other: Cuts | float) -> Number:
        return self._operate(np.multiply, self, other)

    def __truediv__(self, other: Cuts | float) -> Number:
        return self._operate(np.divide, self, other)

    def __pow__(self, other: Cuts | float) -> Number:
        return self._operate(np.power, self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> Number:
        return self._operate(np.subtract, other, self)

    def __rtruediv__(self, other: float) -> Number:
        return self._operate(np.divide, other, self)

    def __rpow__(self, other: float) -> Number:
        return self._operate(np.power, other, self)

    def __neg__(self) -> Number:
        return self * -1

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Number:
        return self._apply(np.absolute, self)

    def sqrt(self) -> Number:
        """The square root. NumPy looks for this method on the entries of an array.

        Returns
        -------
        FuzzyNumber
            Its cuts are the range of the square root over each cut of this number.
        """
        return self._apply(np.sqrt, self)

    def exp(self) -> Number:
        """The exponential. NumPy looks for this method on the entries of an array.

        Returns
        -------
        FuzzyNumber
            Its cuts are the range of the exponential over each cut of this number.
        """
        return self._apply(np.exp, self)

    def log(self) -> Number:
        """The natural logarithm. NumPy looks for this method on the entries of an array.

        Returns
        -------
        FuzzyNumber
            Its cuts are the range of the natural logarithm over each cut of this number.
        """
        return self._apply(np.log, self)

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        """NumPy calls this for `np.sqrt(A)` and `array * A`. An array gives an array of fuzzy numbers."""
        if method != "__call__" or options:
            return NotImplemented
        if function not in EXACT and function not in _AS_OPERATORS:
            if "d->d" not in function.types:
                return NotImplemented  # a comparison, say
            name = f"np.{function.__name__}"
            raise TypeError(f"{name} has no exact rule for a fuzzy number A; use extend({name}, A)")

        def on_entries(*entries: Any) -> Any:
            if function in _AS_OPERATORS:
                return _AS_OPERATORS[function](*entries)
            result = self._operate(function, *entries)
            if result is NotImplemented:
                raise TypeError(f"np.{function.__name__} takes numbers, not {entries}")
            return result

        arrays = [np.asarray(operand).astype(object) for operand in operands]
        return np.frompyfunc(on_entries, len(arrays), 1)(*arrays)


_AS_OPERATORS: dict[np.ufunc, Callable[..., Any]] = {
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.reciprocal: lambda number: 1 / number,
    np.equal: operator.eq,
    np.not_equal: operator.ne,
}


def _support(operand: Cuts | float) -> tuple[float, float]:
    return operand.support if isinstance(operand, Cuts) else (float(operand), float(operand))


def check_domain(function: np.ufunc, operands: Sequence[Cuts | float]) -> None:
    """Refuse operands on whose supports `function` does not always have a finite real value."""
    if function is np.divide:
        low, high = _support(operands[1])
        if low <= 0 <= high:
            raise ValueError(f"cannot divide by {operands[1]!r}: its support contains zero")
    elif function not in FOUR_RULES and not is_defined(function, list(map(_support, operands))):
        raise ValueError(
            f"cannot take {function.__name__}({', '.join(map(repr, operands))}): "
            "it must be finite and real on the whole support"
        )
