"""The cause that the table was computed with another value of one input. It is a conjecture."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuzzyinv.numerics.values import is_number
from fuzzyinv.referee.audit import AGREEING, is_close
from fuzzyinv.referee.causes.evidence import (
    CANNOT_SOLVE,
    CHANCE,
    LEFT_OVER,
    WINDOW,
    Cause,
    Cell,
    Rows,
    SolvedTable,
    chance_of,
    number_in,
    unexplained_in,
)
from fuzzyinv.referee.printed_number import agrees
from fuzzyinv.referee.rows import Place
from fuzzyinv.referee.words import counted

ANCHORS = 2  # rows on which an input is fitted in turn, since the first may have a mistyped value
FIRST_STEP = 0.05  # the share by which an input is moved, to see which values it moves
UNEVEN = 10  # the changes of an input that a row's values call for, by their slopes, are within this factor
MOST_STEPS = 12  # of the secant method
LEAP = 10  # the most by which one step multiplies or divides an input
MOST_DIGITS = 5  # of an input that an author would have typed


class Conjecture(NamedTuple):
    """Another value for an input, and the table that it gives."""

    name: str
    value: float
    values: dict[Place, float]
    explained: list[Place]
    held_out: int  # the values that agree only now, but for the one that it was fitted to


def conjectured_input(rows: Rows, table: SolvedTable) -> Cause | None:
    """The cause, if another value of one input explains most of what is unexplained."""
    if len(unexplained_in(rows)) < 2:  # nothing could be left out of the fit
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
    anchors = [row for row in rows if name not in table.changes[row] and unexplained_in({row: rows[row]})]
    anchors = anchors or [cell.row for cell in unexplained_in(rows)]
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
    slopes = {cell: (number_in(moved, cell.column) - cell.computed) / step for cell in off}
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
        there = number_in(table.row(row, {name: trial}), cell.column)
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
    may_fail = int(LEFT_OVER * len(unexplained_in(rows)))
    values: dict[Place, float] = {}
    gained: list[Cell] = []
    explained: list[Place] = []
    for row in dict.fromkeys([fitted.row, *rows]):
        try:
            found = table.row(row, {name: value})
        except CANNOT_SOLVE:
            found = {}
        for cell in rows[row]:
            computed = values[cell.place] = number_in(found, cell.column)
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
    if not windows or among * chance_of(windows, off - 1, rows) > CHANCE:
        return None
    return Conjecture(name, value, values, explained, len(windows))
