"""Splitting a pasted table into cells. Where a value's column is in doubt, the table is refused."""

import csv
import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fuzzyinv.referee.pasted_latex import latex_rows, without_markup
from fuzzyinv.referee.printed_number import DASHES, as_decimal, is_blank

Grid = list[list[str]]
"""The header, and then the rows."""

CHANGE = re.compile(rf"[+{DASHES}]\s?\d+\s?%?|\d+\s?%|[+{DASHES}]\s?[\d.]+\s?%|0")
"""A step of a sensitivity table, such as +20% or -50."""
CHANGE_HEADING = re.compile(r"(?i)[%(\s)]*(change|variation)?s?( (in|of)( the)? param\w*)?[%(\s)]*")
SETTING_HEADING = re.compile(rf"{CHANGE_HEADING.pattern}|((param\w*|changed|new) )?values?")
"""The heading of the steps, or of the values that an input is given."""

_ASIDE = re.compile(
    r"""(?imx)
    \A \s* Table\s+ (?:[A-Z]?\d+|[IVX]+)\b [^\t|&\n]* \t* $                  # the table's number
    | ^\ * (?:[*∗†‡]+\ ?[^\W\d] | Notes?[:.] | Source:) (?!.*\d\s+[\d.]+\s*$) [^\t|&\n]* \t* $  # a footnote
    """
)
_HEADINGS = re.compile(
    rf"""(?x)
    (?! [\s|]* [(\[] )                                        # no line of units,
    (?! .* (?<![\w^{{]) (?:\d | […{DASHES}](?!\w) | [nN]/[aA]) )  # no value or dash,
    (?! [\s|]* [^\t|,;]+ [\t|,;] [\s|,;]* $ )                  # no label with empty cells,
    \W* \w+ \W+ \w                                            # but two or more words
    """
)
"""A line that can only be the header. What stands above it is a caption, or the groups of the headings."""
_RULE = re.compile(r"[\s|+:]*[-=_─━—]{2,}[-=_─━—\s|+:]*|[\s|]*:?-:?(\s*\|\s*:?-:?)+[\s|]*")
_GROUP = re.compile(r"[^\s|;,]+(?: [^\s|;,]+)*")
_UNIT = re.compile(r"|[(\[]\D*[)\]]")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(
    r"""(?x)
    (?<=[\d.]\d\ ) [^\W\d]\D*$             # a remark after the last value
    | Example\ \d\d?(?=\ )
    | (?: %\ (?=[cC]hange|[vV]ariation) )?
    (?: [+−]\ (?=\d) )? [^ ]+              # a PDF may part a sign from its digits
    (?: \ [%*∗](?!\S|\ [cC]hange|\ [vV]ariation) | (?<=hange)\ (?:in|of)\ [^ ]+
      | \ [×=]\ [^ ]+      # 12.5 %, T *, 1.2 × 10−3, K = 20
      | \ \( [^()\d]* \)                   # T (years)
    )*
    """
)
_ADVICE = (
    "Give each column a heading, the labels' too; put a dash in each empty cell; "
    "and part the cells by tabs, bars or two spaces."
)


def split_cells(text: str) -> tuple[Grid, list[str]]:
    """The cells of a table, and the lines that are no part of it, such as a caption or a footnote.

    Its columns may be parted by tabs, bars, `&`, semicolons, commas or spaces.
    """
    text = re.sub(r"\r\n?", "\n", re.sub("[\ufeff\u200b]", "", text))
    skipped, text = _ASIDE.findall(text), textwrap.dedent(_ASIDE.sub("", text))
    lines = [line for line in text.split("\n") if line.strip() and not _RULE.fullmatch(line)]
    if "&" in text and (re.search(r"\\(\\|begin|hline)", text) or all("&" in line for line in lines)):
        lines = list(map("\t".join, latex_rows(text)))
    while lines[2:] and _HEADINGS.match(lines[1]):
        skipped.append(lines.pop(0))
    if len(lines) < 2 or len((grid := _split_lines(lines))[0]) < 2:
        raise ValueError(
            "a pasted table needs a header with two or more columns, and under it a row a line, as in "
            f"'Q* TC*' over '353.55 565.69'; this one starts {text.strip()[:40]!r}"
        )
    header, *rows = _rectangle(*(list(map(without_markup, row)) for row in grid))
    if skipped and len(set(header)) < len(header):
        header = _under_groups(header, skipped.pop())
    return [header, *rows], list(map(without_markup, skipped))


def _under_groups(header: list[str], above: str) -> list[str]:
    """Headings such as T TC T TC, each joined to its group in the line `above`, such as Crisp or Fuzzy."""
    count = max(map(header.count, header))
    groups = above.split() if len(above.split()) == count else _GROUP.findall(above)
    if len(groups) < count:
        return header
    own = {name: iter(groups[-count:]) for name in header if header.count(name) == count}
    first, *others = (f"{next(own[name])} {name}" if name in own else name for name in header)
    return [first or " ".join(groups[:-count]), *others]


def _split_lines(lines: list[str]) -> Grid:
    header = re.sub(r"\(.*?\)", "", lines[0])  # the comma in TC(T, Q) parts nothing
    for delimiter in "\t|;":
        if delimiter in header.rstrip():
            return _delimited(lines, delimiter)
    if "," in header and "  " not in re.sub(r"\s*,\s*", ",", header.strip()):
        if "," not in header.replace(", ", "") and '"' not in "".join(lines):
            return [re.split(r"(?<!\d),|,(?!\d{3})", line) for line in lines]  # as in a, 96,336.94
        return _delimited(lines, ",")
    return _spaced([re.sub(r"(?<!\d)[^\S ]|[^\S ](?!\d{3})", " ", line.expandtabs()) for line in lines])


def _delimited(lines: list[str], delimiter: str) -> Grid:
    return list(csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True))


def _is_value(cell: str) -> bool:
    return is_blank(cell) or as_decimal(cell) is not None


def _spaced(lines: list[str]) -> Grid:
    """Try the cells' places on the line, then wide gaps, and last single spaces, as a PDF gives them."""
    if any("  " in line.rstrip() for line in lines):
        if grid := _by_place(lines, _WORD) or _by_place(lines, _PHRASE):
            return grid
        phrases = list(map(_PHRASE.findall, lines))
        fits = 1 < len(phrases[0]) == max(map(len, phrases[1:]))
        if fits and not _holds_a_value(*phrases):
            return phrases
    return _by_words(*map(_WORD.findall, lines))


def _holds_a_value(header: list[str], *rows: list[str]) -> bool:
    """Whether a label may have run into a value, while two headings ran together."""
    spellings = [_spelling(word) for row in rows for word in _WORD.findall(row[0])[1:][-1:]]
    return "decimal" in spellings and " " in "".join(header)


def _by_place(lines: list[str], pattern: re.Pattern[str]) -> Grid | None:
    """The cells, if they stand in straight columns, each under its own heading. Only this shows a blank."""
    masks = [pattern.sub(lambda found: "x" * len(found[0]), line) for line in lines]
    filled = "".join(map(max, zip_longest(*masks, fillvalue=" ")))
    spans = [slice(*found.span()) for found in re.finditer("x+", filled)]
    labels, *others = [[line[span].rstrip() for line in lines] for span in spans]
    # A label may have several words, but then only one heading is safe.
    if not others or len(pattern.findall(labels[0])) > 1 or not all(_is_straight(c, pattern) for c in others):
        return None
    return np.transpose([labels, *others]).tolist()


def _is_straight(column: list[str], pattern: re.Pattern[str]) -> bool:
    """Whether a heading and single values stand flush left, flush right or centred."""
    cells = list(filter(None, column))
    if not (column[0] and cells[1:] and all(pattern.fullmatch(cell.lstrip()) for cell in cells)):
        return False
    ends = np.char.str_len(cells)
    starts = ends - np.char.str_len(np.char.lstrip(cells))
    return not (np.ptp(starts) and np.ptp(ends) and np.ptp(starts + ends) > 2)


def _by_words(header: list[str], *rows: list[str]) -> Grid:
    """Count the values from the right; what is left is the label, which may be several words."""
    count = len(header) - 1
    if not count:
        return [header]
    stems = [row[: -count - 1] for row in rows]
    for row in rows:
        label = row[:-count]
        # "Case 1" beside "Case 2" needs its number. Otherwise a number may be a value with no heading.
        numbered = stems.count(label[:-1]) > 1
        if len(label) > 1 and _is_value(label[-1]):
            if _is_value(label[0]) or not (numbered or CHANGE.fullmatch(label[-1])):
                raise _miscounted(row, header)
        elif label and not _is_value(label[0]) and _may_end_a_label(row[-count], header, rows):
            raise ValueError(
                f"row {' '.join(label)!r}, column {header[1]!r}: {row[-count]!r} may be its value, "
                f"or the end of the label in a row with an empty cell. {_ADVICE}"
            )
    return [header, *([" ".join(row[:-count]), *row[-count:]] if row[:-count] else row for row in rows)]


def _may_end_a_label(word: str, header: list[str], rows: Sequence[list[str]]) -> bool:
    """Whether a row's first value is spelt as other labels end, or is a step under no heading for steps."""
    if re.fullmatch(rf"[+{DASHES}] ?\d+ ?%", word) and not re.search(r"(?i)%|Δ|chang|var|val", header[1]):
        return True
    endings = {_spelling(row[-len(header)]) for row in rows if len(row) > len(header)}
    return _spelling(word) in endings - {"other"}


def _spelling(word: str) -> str:
    if CHANGE.fullmatch(word):
        return "other" if word == "0" else "step"
    if as_decimal(word) is None or "%" in word:
        return "other"
    return "decimal" if "." in word else "whole"


def _rectangle(header: list[str], *body: list[str]) -> Grid:
    """Check that each row has the header's cells, and drop the empty columns that outer bars leave."""
    while not header[-1] and any(header):
        header.pop()
    width = len(header)
    rows = [row if any(row[width:]) else row[:width] for row in filter(any, body)]
    if rows and len(rows[0]) == width and all(map(_UNIT.fullmatch, rows[0])):
        header = [f"{name} {unit}".strip() for name, unit in zip(header, rows.pop(0), strict=True)]
    named_once = _names_parameters(header, rows)
    for row in rows:
        if named_once and len(row) == width - 1 and as_decimal(row[0]) is not None:
            row.insert(0, "")
        if len(row) != width:
            raise _miscounted(row, header)
    grid = [header, *rows]
    return grid if any(row[0] for row in grid) else [row[1:] for row in grid]


def _names_parameters(header: list[str], rows: Grid) -> bool:
    """Whether rows start with a name and its setting. A paste may leave no empty cell below such a name."""
    full = [row for row in rows if len(row) == len(header)]
    if len(header) < 3 or not full or any(_is_value(row[0]) for row in full):
        return False
    return bool(SETTING_HEADING.fullmatch(header[1])) or all(CHANGE.fullmatch(row[1]) for row in full)


def _miscounted(row: list[str], header: list[str]) -> ValueError:
    return ValueError(
        f"row {next(filter(None, row))!r} has {len(row)} cells, {row}, but the header has {len(header)}, "
        f"{header}, so we cannot tell which column is empty or has no heading. {_ADVICE}"
    )
