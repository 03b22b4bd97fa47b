"""Why a table's values are unexplained: a column's unit, decisions that are no optimum, or another input.

A cause changes no verdict. It is reported only if chance would rarely give as many agreements.
"""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple, Protocol

import pandas as pd

from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.audit import AGREEING, is_close
from fuzzyinv.referee.model_rows import as_decisions, percent_columns
from fuzzyinv.referee.printed_number import agrees, read_printed
from fuzzyinv.referee.rows import Place
from fuzzyinv.referee.words import counted, percent

CHANCE = 0.01  # the most often that random numbers may give as many agreements as a reported cause has
WINDOW = 1.5  # units of its last digit within which a computed value rounds or truncates to a printed one
LEFT_OVER = 1 / 4  # the share of the unexplained values that another input may leave, as mistyped ones
ANCHORS = 2  # rows on which an input is fitted in turn, since the first may have a mistyped value
FIRST_STEP = 0.05  # the share by which an input is moved, to see which values it moves
UNEVEN = 10  # the changes of an input that a row's values call for, by their slopes, are within this factor
MOST_STEPS = 12  # of the secant method
LEAP = 10  # the most by which one step multiplies or divides an input
MOST_DIGITS = 5  # of an input that an author would have typed
UNITS = (365, 360, 52, 30, 24, 12, 7, 100, 1000, 100_000)  # days in a year, and so on; per cent; thousands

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


def find_causes(lines: pd.DataFrame, table: SolvedTable) -> list[Cause]:
    """The causes of what is unexplained among a `table`'s `lines` of the ledger. There may be none."""
    rows: Rows = {}
    for values in lines[list(Cell._fields)].itertuples(index=False):
        cell = Cell(*values)
        if cell.verdict != "misprint":  # it has its cause
            rows.setdefault(cell.row, []).append(cell)
    if not _unexplained(rows):
        return []

    causes = list(_other_units(rows))
    converted = {cause.in_other_unit for cause in causes}
    rows = {row: [cell for cell in cells if cell.column not in converted] for row, cells in rows.items()}
    unexplained = _unexplained(rows)
    if not unexplained:
        return causes

    by_decisions = _no_optimum(rows, table, percent_columns(lines))
    # Some input can be fitted to any one decision, and the results that follow from that prove nothing more.
    if by_decisions and len({cell.row for cell in unexplained}) == 1:
        return [*causes, by_decisions]
    if cause := _other_input(rows, table) or by_decisions:
        causes.append(cause)
    return causes


def _unexplained(rows: Rows) -> list[Cell]:
    return [cell for cells in rows.values() for cell in cells if cell.is_unexplained]


def _number(found: Mapping[str, Any], column: str) -> float:
    value = found.get(column)
    if value is not None and is_number(value):
        return float(value)
    return math.nan


def _chance(windows: Sequence[tuple[Cell, float]], among: int, rows: Rows) -> float:
    """How often as many of `among` values would fall in their windows, each of this width, by chance.

    By chance, we take it, a value is off by a share that is spread as widely as this table's are.
    """
    shares = [abs(cell.computed / cell.value - 1) for cell in _unexplained(rows) if cell.value]
    spread = 2 * min(statistics.median(shares or [0]), 1)
    chance = float(math.comb(among, len(windows)))
    for cell, width in windows:
        if width < spread * abs(cell.value):
            chance *= width / (spread * abs(cell.value))
    return chance


# A column is in another unit


def _other_units(rows: Rows) -> Iterator[Cause]:
    """A cause for each column that follows once it is converted, as a cycle in days does from years."""
    columns: dict[str, list[Cell]] = {}
    for cell in chain.from_iterable(rows.values()):
        if math.isfinite(cell.computed):
            columns.setdefault(cell.column, []).append(cell)
    factors: dict[str, float] = {f"multiplied by {factor:,}": factor for factor in UNITS}
    factors |= {f"divided by {factor:,}": 1 / factor for factor in UNITS}
    for column, cells in columns.items():
        off = [cell for cell in cells if cell.is_unexplained]
        for how, factor in factors.items():
            agreeing = [cell for cell in off if agrees(factor * cell.computed, cell.printed)]
            windows = [(cell, WINDOW * cell.unit) for cell in {one.printed: one for one in agreeing}.values()]
            is_most = len(agreeing) >= (1 - LEFT_OVER) * len(cells)
            if is_most and len(factors) * _chance(windows, len(cells), {column: cells}) <= CHANCE:
                text = (
                    f"{counted(len(agreeing), 'value')} of {column} would follow if ours were {how}. "
                    "So that column is probably in another unit than the formula."
                )
                yield Cause(text, [cell.place for cell in agreeing], {}, in_other_unit=column)
                break


# The printed decisions are no optimum


class Followed(NamedTuple):
    """A row whose results follow at its printed decisions."""

    places: list[Place]
    windows: list[tuple[Cell, float]]  # the results that follow only there, and the range that each may have
    loss: float


def _no_optimum(rows: Rows, table: SolvedTable, percentages: set[str]) -> Cause | None:
    followed, results_tried = [], 0
    for row, cells in rows.items():
        by_column = {cell.column: cell for cell in cells}
        columns = table.decision_columns(row)
        decisions = {name: by_column[column] for name, column in columns.items() if column in by_column}
        if not any(cell.is_unexplained for cell in decisions.values()):
            continue
        # A percentage rests on the base row too, whose printed decisions may be no optimum either.
        results = [cell for cell in cells if cell.column not in (*columns.values(), *percentages)]
        results_tried += len(results)
        try:
            found = _at_printed_decisions(row, decisions, results, table)
        except CANNOT_SOLVE:
            continue
        if found:
            followed.append(found)

    windows = [window for found in followed for window in found.windows]
    if not windows or _chance(windows, results_tried, rows) > CHANCE:
        return None
    loss = percent(max(found.loss for found in followed))
    if len(followed) > 1 and not loss.startswith("less"):
        loss = f"up to {loss}"
    text = f"The results in {counted(len(followed), 'row')} follow at the printed decisions"
    if min(found.loss for found in followed) < 0:  # then the slip is the referee's, and not the author's
        text += ". Some of those do better than ours, so the ranges that we searched are too narrow."
    else:
        text += f", which are not the formula's optimum. By the formula itself those are {loss} worse."
    return Cause(text, [place for found in followed for place in found.places], {})


def _at_printed_decisions(
    row: str, decisions: Mapping[str, Cell], results: Sequence[Cell], table: SolvedTable
) -> Followed | None:
    """The `row`, if its `results` follow at decisions that would be printed as its `decisions` are."""
    held = as_decisions({name: cell.printed for name, cell in decisions.items()}, table.model)
    there = table.row(row, decisions=held)
    loss = _loss(there, table.row(row))

    # A printed decision stands for any that rounds or truncates to it, so each result has a range.
    rounded = [name for name, value in held.items() if not isinstance(value, int)]
    ends = [list(_at_ends(row, held, name, decisions[name], table)) for name in rounded]
    windows = []
    explained = [cell.place for cell in decisions.values() if cell.is_unexplained]
    for cell in results:
        centre = _number(there, cell.column)
        shifts = [[0.0, *(_number(end, cell.column) - centre for end in both)] for both in ends]
        low, high = centre + sum(map(min, shifts)), centre + sum(map(max, shifts))
        if low == high == cell.computed:  # it is another method's, or rests on no decision
            continue
        if not agrees(min(max(cell.value, low), high), cell.printed):
            return None
        if cell.verdict not in AGREEING:
            windows.append((cell, high - low + WINDOW * cell.unit))
        if cell.is_unexplained:
            explained.append(cell.place)
    if not windows:  # a decision that is off while its results agree is more likely mistyped
        return None
    return Followed(explained, windows, loss)


def _at_ends(
    row: str, held: Mapping[str, float], name: str, cell: Cell, table: SolvedTable
) -> Iterator[dict[str, Any]]:
    """The row with the decision `name` at the least and the greatest value that its `cell` may stand for."""
    away = math.copysign(cell.unit, cell.value)
    for end in (cell.value - away / 2, cell.value + away):
        try:
            yield table.row(row, decisions={**held, name: end})
        except CANNOT_SOLVE:
            continue  # as where t₁ would pass T


def _loss(there: Mapping[str, Any], best: Mapping[str, Any]) -> float:
    """The share by which the objective `there` is worse than at the `best` policy."""
    for profit in ("profit", "total_profit"):
        if profit in best:
            return float((best[profit] - there[profit]) / abs(best[profit]))
    cost = "cost" if "cost" in best else "total_cost"
    return float((there[cost] - best[cost]) / abs(best[cost]))


# One input was another


class Conjecture(NamedTuple):
    """Another value for an input, and the table that it gives."""

    name: str
    value: float
    values: dict[Place, float]
    explained: list[Place]
    held_out: int  # the values that agree only now, but for the one that it was fitted to


def _other_input(rows: Rows, table: SolvedTable) -> Cause | None:
    if len(_unexplained(rows)) < 2:  # nothing could be left out of the fit
        return None
    names = [name for name, value in table.inputs.items() if is_number(value) and math.isfinite(value)]
    trials = (_conjecture(name, rows, table, among=len(names)) for name in names)
    found = [conjecture for conjecture in trials if conjecture]
    if not found:
        return None
    most = max(len(conjecture.explained) for conjecture in found)
    # Where only a sum such as h + cθ counts, several do as well. An author types the shortest.
    best = [conjecture for conjecture in found if len(conjecture.explained) == most]
    best.sort(key=lambda conjecture: len(f"{conjecture.value:g}".replace(".", "").strip("0")))
    ways = [f"with {one.name} = {one.value:g} in place of {table.inputs[one.name]:g}" for one in best]
    text = (
        f"{counted(most, 'value')} would follow {', or '.join(ways)}. That is a conjecture: the input was "
        f"fitted to one printed value, and {best[0].held_out} more then agreed."
    )
    return Cause(text, best[0].explained, best[0].values)


def _conjecture(name: str, rows: Rows, table: SolvedTable, among: int) -> Conjecture | None:
    """The value of one input that explains the table, if there is one. It is one `among` several tried."""
    anchors = [row for row in rows if name not in table.changes[row] and _unexplained({row: rows[row]})]
    anchors = anchors or [cell.row for cell in _unexplained(rows)]
    for row in list(dict.fromkeys(anchors))[:ANCHORS]:
        try:
            fitted = _fit_row(name, rows[row], table)
        except CANNOT_SOLVE:
            continue
        if fitted is None:
            continue
        for value in fitted.short_values():
            if conjecture := _tested(name, value, fitted.cell, rows, table, among):
                return conjecture
    return None


class Fitted(NamedTuple):
    """The `value` of an input at which one `cell` is as printed, and how fast that cell moves with it."""

    cell: Cell
    value: float
    slope: float

    def short_values(self) -> list[float]:
        """The value to fewer digits, the shortest first, where those could still give the printed cell."""
        values = [0.0, *(float(f"{self.value:.{digits}g}") for digits in range(1, MOST_DIGITS + 1))]
        near = [x for x in values if abs(self.slope * (x - self.value)) <= WINDOW * self.cell.unit]
        return list(dict.fromkeys(near))


def _fit_row(name: str, cells: Sequence[Cell], table: SolvedTable) -> Fitted | None:
    """Fit one input to the most precise of a row's `cells`, unless the others call for another change."""
    stated, row = table.inputs[name], cells[0].row
    step = FIRST_STEP * (stated or 1)
    moved = table.row(row, {name: stated + step})
    off = [cell for cell in cells if cell.is_unexplained]
    slopes = {cell: (_number(moved, cell.column) - cell.computed) / step for cell in off}
    cell = max(off, key=lambda cell: abs(slopes[cell]) / cell.unit)
    # Where a number of deliveries is off, the other results jump with it, and their slopes say nothing.
    jumps = any(other.unit == 1 and other.computed.is_integer() and slopes[other] == 0 for other in off)
    if not abs(slopes[cell]) > 0 or not (jumps or _call_for_one_change(slopes)):
        return None

    value, computed, slope = stated, cell.computed, slopes[cell]
    for _ in range(MOST_STEPS):
        if abs(computed - cell.value) < cell.unit / 4:
            return Fitted(cell, value, slope)
        trial = value + (cell.value - computed) / slope
        if value > 0:
            trial = min(max(trial, value / LEAP), value * LEAP)
        there = _number(table.row(row, {name: trial}), cell.column)
        if not abs(there - computed) > cell.unit / 100:  # the input can move it no further
            return None
        slope = (there - computed) / (trial - value)
        value, computed = trial, there
    return None


def _call_for_one_change(slopes: Mapping[Cell, float]) -> bool:
    """Whether cells that move with an input at these `slopes` would all be mended by much the same change."""
    if not all(abs(slope) > 0 for slope in slopes.values()):
        return False
    changes = [(cell.value - cell.computed) / slope for cell, slope in slopes.items()]
    same_sign = min(changes) * max(changes) > 0
    return same_sign and max(changes, key=abs) / min(changes, key=abs) <= UNEVEN


def _tested(
    name: str, value: float, fitted: Cell, rows: Rows, table: SolvedTable, among: int
) -> Conjecture | None:
    """The whole table with another `value` of one input, unless that leaves too much of it unexplained."""
    may_fail = int(LEFT_OVER * len(_unexplained(rows)))
    values: dict[Place, float] = {}
    gained: list[Cell] = []
    explained: list[Place] = []
    for row in dict.fromkeys([fitted.row, *rows]):
        try:
            found = table.row(row, {name: value})
        except CANNOT_SOLVE:
            found = {}
        for cell in rows[row]:
            computed = values[cell.place] = _number(found, cell.column)
            if agrees(computed, cell.printed):
                if cell.verdict not in AGREEING:
                    gained.append(cell)
                if cell.verdict == "unexplained":
                    explained.append(cell.place)
            elif cell == fitted:
                return None
            elif math.isfinite(cell.computed) and not is_close(computed, cell.printed, cell.column):
                may_fail -= 1
        if may_fail < 0:
            return None

    # A sensitivity table may print its base case once for each input. That is one piece of evidence.
    distinct = {(cell.column, cell.printed): cell for cell in gained}
    distinct.pop((fitted.column, fitted.printed), None)
    windows = [(cell, WINDOW * cell.unit) for cell in distinct.values()]
    off = sum(cell.verdict not in AGREEING for cells in rows.values() for cell in cells)
    if not windows or among * _chance(windows, off - 1, rows) > CHANCE:
        return None
    return Conjecture(name, value, values, explained, len(windows))
