"""Reading one cell as a date, or as a period such as `week 11`."""

import re
from collections.abc import Mapping
from datetime import date, datetime, timedelta

from fuzzyinv.tables.headers import header_words, text_of
from fuzzyinv.tables.workbook import EXCEL_EPOCH

ORDERS = ("dmy", "mdy")
"""Day first, and month first."""
SUREST = ("date", "day", "weekday", "week", "month", "quarter", "period", "", "year", "hour")
"""The parts of the calendar, with the surest to tell rows apart first. A column may name none."""
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_NAMED = {
    name[:length]: (kind, number)
    for kind, names in (("month", _MONTHS), ("weekday", _WEEKDAYS))
    for number, name in enumerate(names.split(), start=1)
    for length in range(3, 10)
}
_TIME = re.compile(r"(?i)(?:[t ,]+|(?<=z))\d{1,2}:\d\d.*$")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|\bof\b")
_SPELLINGS = {
    "date": "date dates datum fecha datetime timestamp ds",
    "year": "year years y yr yy yyyy fy jahr jaar année annee año ano anno",
    "quarter": "quarter quarters q qtr quartal trimestre",
    "month": "month months m mon mo mm mth mnth moy monat maand mois mes mese",
    "week": "week weeks w wk ww woy cw kw woche kalenderwoche semaine semana settimana",
    "day": "day days d dd dom doy tag dag jour día dia giorno",
    "weekday": "weekday wday dow wochentag",
    "period": "period periods p t periode",
    "hour": "hour hours hr minute time daypart uhrzeit stunde heure hora",
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split()}
_BESIDE = (
    "iso|calendar|cal|fiscal|financial|of|the|in|no|nr|num|number|name|id|index|"
    "sales?|sold|order|invoice|transaction|trans|txn|purchase|delivery|ship|posting|billing|report"
)
_HEADER = re.compile("|".join([_BESIDE, *sorted(_KINDS, key=len, reverse=True)]))


def calendar_part(header: object) -> str:
    """The part of the calendar that `header` names, if any: `ISO week no.` is week; `DayOfWeek`, weekday."""
    words = header_words(header)
    if len(words) == 1 and words[0] not in _KINDS:  # run together, as in weeknum
        pieces = re.findall(r"iso|year|month|weekday|week|day|of|number|num|name|no|.", words[0])
        words = pieces if min(map(len, pieces)) > 1 else words
    words = [word for word in words if len(word) > 1]  # a lone letter may well name an item
    if not all(map(_HEADER.fullmatch, words)):
        return ""
    kinds = [_KINDS[word] for word in words if word in _KINDS]
    if sorted(kinds) == ["day", "week"]:
        return "weekday"
    if kinds[:1] == ["hour"] and "period" not in kinds:
        return "hour"
    return min(kinds, key=SUREST.index, default="")


def read_period(cell: object) -> tuple[str, int] | None:
    """The kind and number of `W11`, `March` or `Mon`. A bare number is of the kind period."""
    text = text_of(cell).lower().removesuffix(".")
    found = re.fullmatch(r"(?:([^\W\d_]+)[ ._-]*)?(\d{1,9})(?:\.0+)?", text)
    if found and (kind := _KINDS.get(found[1] or "period")):
        return kind, int(found[2])
    return _NAMED.get(text)


def period_kind(cell: object) -> str:
    """The kind of period that a cell names, or date, or nothing."""
    period = read_period(cell)
    return period[0] if period else "date" if is_date(cell) else ""


def is_date(cell: object) -> bool:
    """Whether a cell is spelt as a date, and not as a number that might stand for one."""
    number = re.fullmatch(r"[+-]?\d*[.,]?\d*", text_of(cell))
    return not number and any(read_date(cell, order) for order in ORDERS)


def without_time(cell: object) -> str:
    """A cell as text, without its time of day."""
    return _TIME.sub("", text_of(cell))


def read_date(cell: object, order: str, epoch: date = EXCEL_EPOCH) -> date | None:
    """The day that `cell` names or starts, if any. `order` settles 01/02/2026, and `epoch` is day 0."""
    text = _FILLER.sub("", without_time(cell).lower())
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return epoch + timedelta(int(text[:5]))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if not numbers or re.search(r"\d{5}", text):
        return None
    year_first = len(numbers[0]) == 4
    year = numbers.pop(0 if year_first else -1)
    try:
        y = datetime.strptime(year, "%Y" if len(year) == 4 else "%y").year
        match words, list(map(int, numbers)):
            case [word], [number] if _KINDS.get(word) in ("week", "quarter", "month"):
                return date_from({"year": y, _KINDS[word]: number})
            case ["w"], [week, weekday]:
                return date.fromisocalendar(y, week, weekday)
            case [month], [] | [_] as day if "month" in _NAMED.get(month[:3], ()):
                return date(y, _NAMED[month[:3]][1], *day or [1])
            case [], [month] if len(year) == 4:
                return date(y, month, 1)
            case [], [a, b]:
                return date(y, a, b) if year_first or order == "mdy" else date(y, b, a)
    except ValueError:
        pass
    return None


def date_from(parts: Mapping[str, int]) -> date:
    """The first day of a year's month, quarter or ISO week, or a day in one. Raises if `parts` give none."""
    year = parts["year"]
    if year < 100:
        year += 2000 if year < 69 else 1900
    match parts:
        case {"month": month, "day": day}:
            return date(year, month, day)
        case {"week": week}:
            start = date.fromisocalendar(year, week, parts.get("weekday", parts.get("day", 1)))
            if parts.get("month", start.month) not in (
                (start - timedelta(1)).month,
                (start + timedelta(6)).month,
            ):
                raise ValueError("that ISO week is not in that month")
            return start
        case {"day": day}:
            start = date(year, 1, 1) + timedelta(day - 1)
            if start.year != year:
                raise ValueError("the year has no such day")
            return start
    return date(year, parts.get("month", 3 * parts.get("quarter", 1) - 2), 1)
