"""The cause that a row's results follow at its printed decisions, which are no optimum."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fuzzyinv.referee.audit import AGREEING
from fuzzyinv.referee.causes.evidence import (
    CANNOT_SOLVE,
    CHANCE,
    WINDOW,
    Cause,
    Cell,
    Rows,
    SolvedTable,
    chance_of,
    number_in,
)
from fuzzyinv.referee.model_rows import as_decisions
from fuzzyinv.referee.printed_number import agrees
from fuzzyinv.referee.rows import Place
from fuzzyinv.referee.words import counted, percent


class Followed(NamedTuple):
    """A row whose results follow at its printed decisions."""

    places: list[Place]
    windows: list[tuple[Cell, float]]  # the results that follow only there, and the range that each may have
    loss: float


def no_optimum(rows: Rows, table: SolvedTable, percentages: set[str]) -> Cause | None:
    """The cause, if enough results follow at the printed decisions. `percentages` are left aside."""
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
    if not windows or chance_of(windows, results_tried, rows) > CHANCE:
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
        centre = number_in(there, cell.column)
        shifts = [[0.0, *(number_in(end, cell.column) - centre for end in both)] for both in ends]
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
