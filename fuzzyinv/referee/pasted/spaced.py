"""The cells of a table whose columns are parted by spaces: aligned text, or what a PDF gives."""

import re
from contextlib import suppress
from itertools import zip_longest

from fuzzyinv.referee.pasted.cells import (
    LAYOUT_ADVICE,
    STEP,
    Grid,
    header_depth,
    is_number,
    is_value,
    miscounted,
)
from fuzzyinv.referee.pasted.headings import line_up
from fuzzyinv.referee.printed_number import DASHES

WORD = re.compile(
    r"""(?x)
    (?<=[\d.]\d\ ) [^\W\d]\D*$             # a remark after the last value
    | S[lr]?\.\ No\.? | (?:Base|Initial|Original|New)\ [vV]alues?
    | (?:Example|Case|Model|Scenario|Problem|Policy|Strategy|Option|Item|Product|Set|Run)\ \d\d?(?=\ |$)
    | (?: (?:%|[Pp]ercent(?:age)?)\ (?=[cC]hange|[vV]ariation) )?
    (?: [+−]\ (?=\d) )? [^ ]+              # a PDF may part a sign from its digits
    (?: \ [%*∗](?!\S|\ [cC]hange|\ [vV]ariation) | (?<=hange)\ (?:in|of)\ [^ ]+
      | \ [×=]\ [^ ]+                      # 12.5 %, T *, 1.2 × 10−3, K = 20
      | \ \( [^()\d]* \)                   # T (years)
      | \ \( [^()a-z]* %\)                 # 40 (−20%)
    )*
    """
)
"""What stands in one cell, where single spaces may also part the cells."""

_PHRASE = re.compile(r"\S+(?: \S+)*")
_OFF_CENTRE = 2  # centring a cell in fixed-width text leaves up to this many more spaces on one side


def spaced_cells(lines: list[str], columns: list[str] | None) -> tuple[Grid, list[str]]:
    """The header's lines and the rows as cells, and the captions above them.

    We try the cells' places on the line, then wide gaps, and last single spaces. If `columns` replace the
    header, they say how many cells a row has.
    """
    words = [WORD.findall(line) or [""] for line in lines]
    depth = header_depth(words)
    if columns is not None and is_number(words[0][-1]):
        depth = 0
    header, body = lines[:depth], lines[depth:]
    if not body:
        return words, []
    has_gaps = any("  " in line.rstrip() for line in lines)

    if columns is not None:
        rows = _rows_for(body, columns) if has_gaps else []
        return words[:depth] + (rows or _by_words(columns, words[depth:])), []
    if has_gaps:
        for pattern in (WORD, _PHRASE):
            if grid := _by_place(header, body, pattern):
                return grid, []
        with suppress(ValueError):  # single spaces may yet explain the header
            phrases = [_PHRASE.findall(line) for line in lines]
            rows, width = phrases[depth:], max(map(len, phrases[depth:]))
            lined_up, captions = line_up(phrases[:depth], width)
            if 1 < width == len(lined_up[-1]) and not _holds_a_value(lined_up[-1], rows):
                return lined_up + rows, captions
    lined_up, captions = line_up(words[:depth], max(map(len, words[depth:])))
    return lined_up + _by_words(lined_up[-1], words[depth:]), captions


def _rows_for(body: list[str], columns: list[str]) -> Grid:
    """The rows, if they stand in as many straight columns as there are `columns`."""
    for pattern in (WORD, _PHRASE):
        spans = _spans(body, pattern)
        rows = _cut(body, spans)
        if len(spans) == len(columns) and _are_straight(rows, pattern):
            return rows
    return []


def _holds_a_value(headings: list[str], rows: Grid) -> bool:
    """Whether a label may have run into a value, while two headings ran together."""
    endings = [WORD.findall(row[0])[-1] for row in rows if len(WORD.findall(row[0])) > 1]
    return "decimal" in map(_kind, endings) and " " in "".join(headings)


def _by_place(header: list[str], body: list[str], pattern: re.Pattern[str]) -> Grid:
    """The cells, if they stand in straight columns, each under a heading. Only this shows an empty cell."""
    *above, lowest = header
    spans = _spans([lowest, *body], pattern)
    headings, *rows = _cut([lowest, *body], spans)
    groups = [_over(line, spans) for line in above]
    # A label may have several words, but then only one heading is safe.
    if (
        len(spans) < 2
        or len(pattern.findall(headings[0])) > 1
        or not _are_straight([headings, *rows], pattern)
    ):
        return []
    grid = [*groups, headings]
    for place in range(1, len(spans)):
        if not (any(line[place] for line in grid) and any(row[place] for row in rows)):
            return []
    return grid + rows


def _spans(lines: list[str], pattern: re.Pattern[str]) -> list[slice]:
    """The stretches of the line in which any of the `lines` has a cell."""
    masks = [pattern.sub(lambda found: "x" * len(found[0]), line) for line in lines]
    filled = "".join(map(max, zip_longest(*masks, fillvalue=" ")))
    return [slice(*found.span()) for found in re.finditer("x+", filled)]


def _cut(lines: list[str], spans: list[slice]) -> Grid:
    return [[line[span].rstrip() for span in spans] for line in lines]


def _over(line: str, spans: list[slice]) -> list[str]:
    """A higher line of the header, with each phrase in the first column that it reaches."""
    cells = [""] * len(spans)
    for phrase in _PHRASE.finditer(line):
        place = sum(span.stop <= phrase.start() for span in spans[:-1])
        cells[place] = f"{cells[place]} {phrase[0]}".strip()
    return cells


def _are_straight(lines: Grid, pattern: re.Pattern[str]) -> bool:
    """Whether each column but the labels' has single cells that stand flush left, flush right or centred."""
    for column in list(zip(*lines, strict=True))[1:]:
        cells = [cell for cell in column if cell]
        if not all(pattern.fullmatch(cell.lstrip()) for cell in cells):
            return False
        starts = [len(cell) - len(cell.lstrip()) for cell in cells]
        ends = [len(cell) for cell in cells]
        centres = [start + end for start, end in zip(starts, ends, strict=True)]
        is_flush = len(set(starts)) == 1 or len(set(ends)) == 1
        if not is_flush and max(centres) - min(centres) > _OFF_CENTRE:
            return False
    return True


def _by_words(headings: list[str], rows: Grid) -> Grid:
    """Count the values from the right. What is left is the label, which may be several words."""
    count = len(headings) - 1
    if not count:
        return rows
    stems = [row[: -count - 1] for row in rows]
    cells = []
    for row in rows:
        label, values = row[:-count], row[-count:]
        if len(label) > 1 and is_value(label[-1]):
            # "Plant 1" beside "Plant 2" needs its number. Otherwise a number may be a value with no heading.
            is_numbered = stems.count(label[:-1]) > 1
            if is_value(label[0]) or not (is_numbered or STEP.fullmatch(label[-1])):
                raise miscounted(row, headings)
        elif label and not is_value(label[0]) and _may_end_a_label(values[0], headings, rows):
            raise ValueError(
                f"row {' '.join(label)!r}, column {headings[1]!r}: {values[0]!r} may be its value, "
                f"or the end of the label in a row with an empty cell. {LAYOUT_ADVICE}"
            )
        if label:
            cells.append([" ".join(label), *values])
        else:
            cells.append(row)
    return cells


def _may_end_a_label(word: str, headings: list[str], rows: Grid) -> bool:
    """Whether a row's first value is spelt as other labels end, or is a step under no heading for steps."""
    is_percent_step = re.fullmatch(rf"[+{DASHES}] ?\d+ ?%", word)
    if is_percent_step and not re.search(r"(?i)%|Δ|chang|var|val|percent", headings[1]):
        return True
    endings = {_kind(row[-len(headings)]) for row in rows if len(row) > len(headings)}
    return _kind(word) in endings - {"other"}


def _kind(word: str) -> str:
    """Whether a word is a "step", a "decimal" or a "whole" number, or some "other" thing."""
    if word == "0":
        return "other"
    if STEP.fullmatch(word):
        return "step"
    if not is_number(word) or "%" in word:
        return "other"
    return "decimal" if "." in word else "whole"
