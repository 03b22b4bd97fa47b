"""What every cause rests on: the cells of a table, and how often chance would give as many agreements."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.printed_number import read_printed
from fuzzyinv.referee.rows import Place

CHANCE = 0.01  # the most often that random numbers may give as many agreements as a reported cause has
WINDOW = 1.5  # units of its last digit within which a computed value rounds or truncates to a printed one
LEFT_OVER = 1 / 4  # the share of the unexplained values that another input may leave, as mistyped ones

CANNOT_SOLVE = (ValueError, ArithmeticError)


class SolvedTable(Protocol):
    """A printed table that a model recomputes."""

    model: Model
    inputs: dict[str, Any]
    changes: dict[str, dict[str, float]]

    def row(
        self, row: str, other: Mapping[str, float] = ..., decisions: Mapping[str, float] = ...
    ) -> dict[str, Any]:
        """A row's values by column, and the model's results: at `other` inputs, with `decisions` held."""

    def decision_columns(self, row: str) -> dict[str, str]:
        """For each decision that a row prints, its column."""


@dataclass(frozen=True)
class Cause:
    """What would explain the values at some `places` of a table."""

    text: str
    places: list[Place]
    values: dict[Place, float]  # what a conjectured input gives for every cell; otherwise empty
    in_other_unit: str = ""  # the column, if that is the cause


class Cell(NamedTuple):
    """A printed value, and what the paper's own inputs give for it."""

    row: str
    column: str
    printed: str
    computed: float
    verdict: str

    @property
    def place(self) -> Place:
        """Its row and its column."""
        return self.row, self.column

    @property
    def value(self) -> float:
        """The printed number."""
        return read_printed(self.printed).value

    @property
    def unit(self) -> float:
        """That of its last digit."""
        return read_printed(self.printed).unit

    @property
    def is_unexplained(self) -> bool:
        """Whether it was computed, and is off."""
        return self.verdict == "unexplained" and math.isfinite(self.computed)


Rows = dict[str, list[Cell]]


def unexplained_in(rows: Rows) -> list[Cell]:
    """The cells that were computed, and are off."""
    return [cell for cells in rows.values() for cell in cells if cell.is_unexplained]


def number_in(found: Mapping[str, Any], column: str) -> float:
    """What was `found` for a column, or nan if that is no number."""
    value = found.get(column)
    if value is not None and is_number(value):
        return float(value)
    return math.nan


def chance_of(windows: Sequence[tuple[Cell, float]], among: int, rows: Rows) -> float:
    """How often as many of `among` values would fall in their windows, each of this width, by chance.

    By chance, we take it, a value is off by a share that is spread as widely as this table's are.
    """
    shares = [abs(cell.computed / cell.value - 1) for cell in unexplained_in(rows) if cell.value]
    spread = 2 * min(statistics.median(shares or [0]), 1)
    chance = float(math.comb(among, len(windows)))
    for cell, width in windows:
        if width < spread * abs(cell.value):
            chance *= width / (spread * abs(cell.value))
    return chance


def converted_columns(causes: Sequence[Cause]) -> set[str]:
    """The columns that are in another unit, by these `causes`."""
    return {cause.in_other_unit for cause in causes if cause.in_other_unit}
