"""Reading a table's dates, from one column or from several, as periods that can be counted."""

import re
from calendar import monthrange
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.dates import ORDERS, date_from, read_date, read_period, without_time

_IN_A_TURN = {"month": (12,), "quarter": (4,), "week": (52, 53), "weekday": (7,)}
_FIRST_DAY_NUMBER = 20_000  # Excel's number for a day in 1954; a smaller number counts periods


class Calendar(NamedTuple):
    """Each row's period, as `counts` of a `unit`; and the `label` of any count, even if no row has it."""

    counts: Array
    unit: str  # day, week, month, quarter, year, or just period
    label: Callable[[int], object]


def read_calendars(columns: Mapping[str, pd.Series], order: str | None, epoch: date) -> dict[str, Calendar]:
    """Read a table's dates in each way that gives real ones.

    Parameters
    ----------
    columns
        By part of the calendar, one column, or a column of years and those that divide them.
    order
        "dmy" or "mdy", or None to try both.
    epoch
        The day that the file counts as day 0.

    Returns
    -------
    dict
        One calendar, or by order, two that differ.
    """
    kind, column = list(columns.items())[-1]
    if len(columns) > 1 and not _runs_on(columns, kind):
        return {"": _from_parts(columns)}
    codes, texts = pd.factorize(column.map(without_time))  # receipts have many times, but few days
    cells = texts
    periods: list[Any] = list(map(read_period, cells))
    if all(periods):
        if min(number for _, number in periods) < _FIRST_DAY_NUMBER:
            return {"": _numbered(periods, cells, codes, kind)}
        cells = cells.str.replace(
            r"^((?:19|20)\d\d)(\d\d)$", r"\1-w\2" if kind == "week" else r"\1-\2", regex=True
        )
    _refuse_days_without_year(cells, column.name)
    readings = {
        how: [read_date(cell, how, epoch) for cell in cells] for how in ([order] if order else ORDERS)
    }
    whole = {tuple(filter(None, days)): how for how, days in readings.items() if all(days)}
    if not whole:
        tried = [*readings.values()] if all(periods) else [periods, *readings.values()]
        bad = min(tried, key=lambda read: read.count(None)).index(None)
        raise ValueError(
            f"row {column.index[codes == bad][0]}: {column.name} is {texts[bad]!r}; it must be a date "
            "such as 2026-03-09, or a period like the others. Check any --date-order, or if another column "
            "has the dates, give --column date HEADER"
        )
    return {how: _dated(days, codes) for days, how in whole.items()}


def _runs_on(columns: Mapping[str, pd.Series], kind: str) -> bool:
    """Whether the finest part, of this `kind`, needs no year: it is counted on, or spelt as 202603."""
    numbers = []
    for cells in set(zip(*columns.values(), strict=True)):
        match list(map(read_period, cells)):
            case [(_, outer), (_, inner)]:
                numbers.append((outer, inner))
            case _:
                return False
    turns = {after - before for (year, before), (then, after) in pairwise(sorted(numbers)) if year != then}
    return min(numbers)[1] > _FIRST_DAY_NUMBER or (turns == {1} if turns else kind == "period")


def _refuse_days_without_year(texts: Sequence[str], header: str) -> None:
    """`10 Mar` would pass for March 2010. Months have fewer years than names; days do not."""
    if all(re.fullmatch(r"\d\d?\W*[a-zA-Z]{3,}|[a-zA-Z]{3,}\W*\d\d?", text) for text in texts):
        joined = " , ".join(texts)
        if len(set(re.findall(r"\d+", joined))) > len(set(re.findall("[a-zA-Z]+", joined))):
            raise ValueError(f"{header} is {texts[-1]!r}; write each date with a year of four digits")


def _numbered(periods: list[tuple[str, int]], texts: Sequence[str], codes: Array, kind: str) -> Calendar:
    """Periods with no year. If the file runs through the year's end, from July to June say, so do they."""
    kinds, numbers = zip(*periods, strict=True)
    kind = kind if kinds[0] == "period" else kinds[0]
    newest_first = len(numbers) > 2 and _turn(numbers[::-1], kind)
    first, turn = numbers[-1 if newest_first else 0], newest_first or _turn(numbers, kind)
    counts = [number + turn * (number < first) for number in numbers]
    labels = dict(zip(counts, texts, strict=True))

    def label(count: int) -> str:
        return labels.get(count, str((count - 1) % turn + 1 if turn else count))

    unit = {"weekday": "day", "date": "period", "hour": "period"}.get(kind, kind)
    return Calendar(np.take(counts, codes), unit, label)


def _turn(numbers: Sequence[int], kind: str) -> int:
    """How many periods the year (or week) has, if `numbers` rise but for passing its end once; else 0."""
    falls = [(before, after) for before, after in pairwise(numbers) if after < before]
    if kind not in _IN_A_TURN or len(falls) != 1 or numbers[-1] >= numbers[0]:
        return 0
    before, after = falls[0]
    turn = max(before, _IN_A_TURN[kind][0])
    return turn if turn in _IN_A_TURN[kind] and after + turn - before < before - after else 0


def _from_parts(columns: Mapping[str, pd.Series]) -> Calendar:
    """The dates of a column of years, with columns of months, weeks, days or the like."""
    codes, rows = pd.MultiIndex.from_arrays([column.astype(str) for column in columns.values()]).factorize()
    coarse, *_, fine = columns
    nested = coarse != "year" or fine == "period"  # a firm's own periods, or the days of numbered weeks
    parts, days = [], []
    for code, cells in enumerate(rows):
        try:
            numbers = list(map(_number, columns, cells))
            if coarse == "week" and numbers[-1] > 7:
                raise ValueError("a week has 7 days")
            if not nested:
                days.append(date_from(dict(zip(columns, numbers, strict=True))))
        except (ValueError, OverflowError) as error:
            named = (f"{column.name} {cell!r}" for column, cell in zip(columns.values(), cells, strict=True))
            row = columns[coarse].index[codes == code][0]
            raise ValueError(
                f"row {row}: {' with '.join(named)} is no date ({error}). Weeks are ISO weeks, from Monday. "
                "Give a column of dates, or name the finest part to use with --column date HEADER"
            ) from None
        parts.append(numbers)
    from_sunday = [[*week, day % 7] for *week, day in parts]
    if fine == "weekday" and parts != sorted(parts) and from_sunday == sorted(from_sunday):
        # The rows are in order only if weeks start on Sunday, which then ends the ISO week before.
        parts, days = from_sunday, [day - timedelta(7) if day.isoweekday() == 7 else day for day in days]
    if nested:
        return _nested(np.array(parts)[codes], coarse)
    if "month" in columns and "week" not in columns:
        _refuse_fiscal_years(days)
    return _dated(days, codes)


def _refuse_fiscal_years(days: list[date]) -> None:
    for year in {day.year for day in days}:
        months = list(dict.fromkeys(day.month for day in days if day.year == year))
        if len(months) > 2 and (_turn(months, "month") or _turn(months[::-1], "month")):
            raise ValueError(
                f"the months of {year} run through December into January, as in a fiscal year; "
                "give each row its calendar year"
            )


def _number(kind: str, cell: str) -> int:
    """The number of the month, week or other `kind` of period that `cell` names."""
    match read_period(cell):
        case (found, number) if found in (kind, "period") and number:
            return number
    raise ValueError(f"{cell!r} is no {kind}, by English name or by number from 1")


def _nested(pairs: Array, outer: str) -> Calendar:
    """Periods that are counted afresh in each year, or days in each week. Each row has a pair of numbers."""
    first, second = pairs.T
    most, unit = (7, "day") if outer == "week" else (second.max(), "period")
    return Calendar(
        first * most + second - 1, unit, lambda count: f"{outer} {count // most} {unit} {count % most + 1}"
    )


def _dated(days: Sequence[date], codes: Array) -> Calendar:
    """Months if the `days` all fall on one day of their months, or on the last of a short one; else days."""
    latest = max(day.day for day in days)

    def in_month(count: int) -> date:
        year, month = count // 12, count % 12 + 1
        return date(year, month, min(latest, monthrange(year, month)[1]))

    months = [12 * day.year + day.month - 1 for day in days]
    if list(map(in_month, months)) == list(days):
        return Calendar(np.take(months, codes), "month", in_month)
    return Calendar(np.take(list(map(date.toordinal, days)), codes), "day", date.fromordinal)
