"""Telling a pole, near which a function has no bound, from a jump or a cusp."""

import numpy as np

from fuzzyinv.numerics.values import Array

DISTANCES = np.array([1e3, 1e4, 1e5])
"""Where a function is sampled beside a suspect place, in multiples of that place's own uncertainty."""

KEEPS_GROWING = 0.9  # with each step nearer, 1/x changes 10 times as much, log x as much, and √x a third


class PoleError(ValueError, ArithmeticError):
    """The function has no bound. As for a division by zero, a search steps around such decisions."""


def is_pole(values: Array, tolerance: float) -> Array:
    """Whether values at `DISTANCES` from a place, along the last axis, do not settle as they near it."""
    nearer, farther = np.moveaxis(np.diff(values), -1, 0)
    noticeable = np.abs(nearer) > tolerance * np.abs(values).max(axis=-1)
    return noticeable & (nearer * farther > 0) & (np.abs(nearer) > KEEPS_GROWING * np.abs(farther))


def pole_at(point: Array) -> PoleError:
    """The error for a pole at these values of the fuzzy arguments."""
    place = ", ".join(f"{x:.6g}" for x in point)
    return PoleError(
        f"the result grows without bound where the fuzzy inputs near ({place}), so it is no fuzzy number. "
        "Narrow their supports to leave that point out"
    )
