"""Why a table's values are unexplained: a column's unit, decisions that are no optimum, or another input.

A cause changes no verdict. It is reported only if chance would rarely give as many agreements.
"""

import pandas as pd

from fuzzyinv.referee.causes.evidence import (
    CANNOT_SOLVE,
    Cause,
    Cell,
    Rows,
    SolvedTable,
    converted_columns,
    unexplained_in,
)
from fuzzyinv.referee.causes.other_input import conjectured_input
from fuzzyinv.referee.causes.other_unit import other_units
from fuzzyinv.referee.causes.printed_decisions import no_optimum
from fuzzyinv.referee.model_rows import percent_columns

__all__ = ["CANNOT_SOLVE", "Cause", "converted_columns", "find_causes"]


def find_causes(lines: pd.DataFrame, table: SolvedTable) -> list[Cause]:
    """The causes of what is unexplained among a `table`'s `lines` of the ledger. There may be none."""
    rows: Rows = {}
    for values in lines[list(Cell._fields)].itertuples(index=False):
        cell = Cell(*values)
        if cell.verdict != "misprint":  # it has its cause
            rows.setdefault(cell.row, []).append(cell)
    if not unexplained_in(rows):
        return []

    causes = list(other_units(rows))
    converted = converted_columns(causes)
    rows = {row: [cell for cell in cells if cell.column not in converted] for row, cells in rows.items()}
    unexplained = unexplained_in(rows)
    if not unexplained:
        return causes

    by_decisions = no_optimum(rows, table, percent_columns(lines))
    # Some input can be fitted to any one decision, and the results that follow from that prove nothing more.
    if by_decisions and len({cell.row for cell in unexplained}) == 1:
        return [*causes, by_decisions]
    if cause := conjectured_input(rows, table) or by_decisions:
        causes.append(cause)
    return causes
