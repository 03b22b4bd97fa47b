"""From pasted text, in whichever format, to its headings and rows."""

import csv
import re
import textwrap
from dataclasses import dataclass

from fuzzyinv.referee.pasted.cells import MERGED, Grid, header_depth, header_error, is_number, spelling
from fuzzyinv.referee.pasted.headings import join_header, line_up
from fuzzyinv.referee.pasted.spaced import WORD, spaced_cells
from fuzzyinv.referee.pasted.tabular import is_latex, latex_cells, without_markup
from fuzzyinv.referee.pasted.web_table import html_cells, is_html

_CAPTION = re.compile(r"(?i)\s*(?:Table|Tab\.)\s+(?:[A-Z]?\d+|[IVX]+)\b[^\t|&]*\t*")
_FOOTNOTE = re.compile(r"(?i) *(?:[*∗†‡]+ ?[^\W\d]|Notes?[:.]|Source:)(?!.*\d\s+[\d.]+\s*$)[^\t|&]*\t*")
_CONTINUED = re.compile(r"(?i).*\bcont(?:inued\b|d?\.).*")
_RULE = re.compile(r"[\s|+:]*[-=_─━—]{2,}[-=_─━—\s|+:]*|[\s|]*:?-:?(\s*\|\s*:?-:?)+[\s|]*")
_LOST_SIGN = re.compile(r"(?:[\x00-\x08\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]|\(cid:\d+\)) ?(\S*)")


@dataclass(frozen=True)
class Pasted:
    """A table's text, taken apart. A row is shorter than the headings if the paste left a cell out."""

    headings: list[str]
    rows: Grid
    skipped: list[str]
    """What is no part of the table, such as a caption or a footnote."""


def read_pasted(text: str, columns: list[str] | None = None) -> Pasted:
    """The headings and the rows of a pasted table. If `columns` are given, they replace its header."""
    lines, skipped = _cells(text, columns)
    lines = _without_empty_edges(lines)
    if columns is None:
        depth = header_depth(lines)
    else:
        depth = _replaced_depth(lines, len(columns))
    header, rows = lines[:depth], lines[depth:]
    if not rows or max(map(len, lines)) < 2:
        raise header_error(
            "a pasted table needs a header with two or more columns, and under it a row a line, as in "
            f"'Q* TC*' over '353.55 565.69'; this one starts {text.strip()[:40]!r}"
        )
    # A long table repeats its header on each page.
    rows = [row for row in rows if row not in header]
    rows = [[cell.replace(MERGED, "") for cell in row] for row in rows]
    if columns is not None:
        numbered = [" ".join(line).replace(MERGED, "") for line in header if any(map(is_number, line))]
        return Pasted(columns, rows, skipped + numbered)

    width = max(map(len, rows))
    captions: list[str] = []
    if len({len(line) for line in header}) > 1:
        header, captions = line_up(header, width)
    headings, groups = join_header(header)
    return Pasted(headings, rows, skipped + captions + groups)


def _cells(text: str, columns: list[str] | None) -> tuple[Grid, list[str]]:
    """The lines of a table as cells, and the text that stands around it."""
    text = re.sub(r"\r\n?", "\n", re.sub("[\ufeff\u200b]", "", text))
    skipped: list[str] = []
    if is_html(text):
        _refuse_lost_signs(text)
        grid, skipped = html_cells(text)
    else:
        lines, skipped = _without_asides(text)
        if is_latex(lines):
            grid = latex_cells("\n".join(lines))
            _refuse_lost_signs(text)
        else:
            _refuse_lost_signs(text)
            grid, captions = _plain_cells(lines, columns)
            skipped += captions
    grid = [list(map(without_markup, line)) for line in grid]
    return grid, list(map(without_markup, skipped))


def _refuse_lost_signs(text: str) -> None:
    if found := _LOST_SIGN.search(text):
        raise ValueError(
            f"the table has a character that cannot be printed, in {found[0]!r}. A PDF's minus sign, or "
            "another symbol, is often lost like this; look at the page, and type the sign in its place"
        )


def _without_asides(text: str) -> tuple[list[str], list[str]]:
    """The lines of the table itself; and its number and caption, above or below it, and its footnotes."""
    lines = [line for line in text.split("\n") if line.strip() and not _RULE.fullmatch(line)]
    table: list[str] = []
    asides: list[str] = []
    for place, line in enumerate(lines):
        is_caption = _CAPTION.fullmatch(line)
        is_footnote = _FOOTNOTE.fullmatch(line)
        if table and (is_caption or is_footnote) and all(map(_is_prose, lines[place + 1 :])):
            asides += lines[place:]
            break
        if is_footnote or (is_caption and (not table or _CONTINUED.fullmatch(line))):
            asides.append(line)
        else:
            table.append(line)
    return textwrap.dedent("\n".join(table)).split("\n"), asides


def _is_prose(line: str) -> bool:
    """Whether a line below a table carries on its caption or its footnote."""
    if _FOOTNOTE.fullmatch(line):
        return True
    words = WORD.findall(line)
    return not re.search(r"[\t|&\\]", line.strip()) and 3 * sum(map(is_number, words)) < len(words)


def _plain_cells(lines: list[str], columns: list[str] | None) -> tuple[Grid, list[str]]:
    """Cells that are parted by tabs, bars, semicolons, commas or spaces; and any captions above them."""
    words = [WORD.findall(re.sub(r"[\t|;,]", "  ", line)) or [""] for line in lines]
    depth = header_depth(words)
    # The comma in TC(T, Q) parts nothing.
    header = [re.sub(r"\(.*?\)", "", line).rstrip() for line in lines[:depth]]
    for delimiter in "\t|;":
        if delimiter in header[-1] or all(delimiter in line for line in lines[depth - 1 :]):
            return _delimited(lines, delimiter), []
    if "," in header[-1] and "  " not in re.sub(r"\s*,\s*", ",", header[-1].strip()):
        if "," not in header[-1].replace(", ", "") and '"' not in "".join(lines):
            return [re.split(r"(?<!\d),|,(?!\d{3})", line) for line in lines], []  # as in a, 96,336.94
        return _delimited(lines, ","), []
    # A thin space between thousands stays; any other kind of space is a plain one.
    lines = [re.sub(r"(?<!\d)[^\S ]|[^\S ](?!\d{3})", " ", line.expandtabs()) for line in lines]
    return spaced_cells(lines, columns)


def _delimited(lines: list[str], delimiter: str) -> Grid:
    return list(csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True))


def _without_empty_edges(lines: Grid) -> Grid:
    """Drop the empty lines, and the empty columns that outer bars or a wide selection leave."""
    lines = [line for line in lines if any(line)]
    while lines and not any(line[0] for line in lines):
        lines = [line[1:] for line in lines]
    used = [place + 1 for line in lines for place, cell in enumerate(line) if cell]
    return [line[: max(used)] for line in lines]


def _replaced_depth(lines: Grid, width: int) -> int:
    """How many lines `columns` replace. The paste may have no header, or numbers for headings."""
    if not lines or _is_row_like(lines[0], lines[1:]):
        return 0
    depth = header_depth(lines)
    if depth < len(lines):
        line = lines[depth]
        headings = [cell for cell in lines[depth - 1] if cell not in ("", MERGED)]
        lacks_label = not line[0] or len(line) < width
        if lacks_label and len(headings) < width and not _is_row_like(line, lines[depth + 1 :]):
            depth += 1  # as where β stands over 0.1, 0.2 and 0.3
    return depth


def _is_row_like(line: list[str], below: Grid) -> bool:
    """Whether a line ends in values that have as many decimals as those below it."""
    if not is_number(line[-1]):
        return False
    if not below or all(map(is_number, line)):
        return True
    return spelling(line[-1]) in [spelling(row[-1]) for row in below]
