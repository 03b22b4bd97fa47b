"""The one reader of users' tables: CSV, TSV or xlsx, as people save them."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
from bs4 import UnicodeDammit

from fuzzyinv.numerics.values import Array
from fuzzyinv.tables.headers import HeaderSearch, header_key, text_of
from fuzzyinv.tables.limits import MOST_BYTES, TITLE_ROWS, check_size
from fuzzyinv.tables.notes import listed
from fuzzyinv.tables.workbook import EXCEL_EPOCH, Worksheet, read_workbook
from fuzzyinv.tables.writer import unguard

_XLSX_START, _XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """A table as it was read from a file.

    Attributes
    ----------
    cells
        Indexed by the file's row numbers. Each is text, but for a workbook's numbers and dates.
    separator
        What stood between the cells of a text file.
    faults
        By row number, why a row does not line up with the header.
    notes
        What was guessed or skipped, for the user to read.
    epoch
        The day that the file counts as day 0.
    """

    cells: pd.DataFrame
    separator: str = ""
    faults: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    epoch: date = EXCEL_EPOCH


def read_table(
    path: str | Path,
    names: Iterable[str],
    encoding: str | None = None,
    is_heading: Callable[[str], object] = lambda text: False,
    sheet: str | None = None,
) -> Sheet:
    """Read the table in a CSV, TSV or xlsx file.

    Parameters
    ----------
    path
        The file, or `-` for standard input.
    names
        The headings that the caller knows. They tell the header from a title above it.
    encoding
        That of a text file, if it is not UTF-8, UTF-16 with a byte-order mark, or Windows-1252.
    is_heading
        Whether a cell may head a column of numbers, in a table whose `names` stand at the side.
    sheet
        The name of a workbook's sheet. By default it is the one whose header has most of the `names`.

    Returns
    -------
    Sheet
        The rows under the header. A file that cannot be read raises `ValueError`, with the cause.
    """
    search = HeaderSearch(set(map(header_key, names)), is_heading)
    try:
        data = _read_bytes(path)
        if data.startswith(_XLSX_START):
            return _from_workbook(data, search, sheet)
        if sheet is not None:
            raise ValueError("--sheet is given, but it is no workbook")
        return _from_text(*decode(data, encoding), search)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def _read_bytes(path: str | Path) -> bytes:
    data = bytearray()
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
        while block := file.read(2**20):  # to ask for the most at once would reserve that much memory
            data += block
            check_size(size=len(data))
    if not data:
        raise ValueError("it is empty")
    return bytes(data)


def decode(data: bytes, given: str | None = None) -> tuple[str, list[str]]:
    """Turn a file's bytes into text.

    Parameters
    ----------
    data
        The file's content.
    given
        Its encoding. Without one, it must be UTF-8, Unicode with a byte-order mark, or Windows-1252.

    Returns
    -------
    tuple
        The text, and a list that holds a note if the encoding is a guess.
    """
    if data.startswith(_XLS_START):
        raise ValueError("it is an old or a protected Excel file; save it as xlsx or CSV")
    # Latin-1 fits any bytes, so the library stops there and makes no guess of its own.
    encoding = given or str(
        UnicodeDammit(data, user_encodings=["utf-8", "cp1252", "latin-1"]).original_encoding
    )
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise ValueError(f"--encoding is {given!r}; it must be one such as utf-8 or cp1251") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text or (not given and encoding == "latin-1"):
        raise ValueError(
            f"it is neither xlsx nor text in {given or 'UTF-8, UTF-16 with a mark or Windows-1252'}, "
            "or it holds a NUL byte. Name another with --encoding, such as utf-16-le or cp1251"
        )
    if given or encoding != "cp1252":
        return text, []
    sample = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}|$", text[:1_000_000])[0]
    return text, [
        f"the encoding is a guess: cp1252, which gives {sample!r}. If that is wrong, give --encoding"
    ]


def _from_text(text: str, notes: list[str], search: HeaderSearch) -> Sheet:
    """Split the text at the separator that gives the best header."""
    csv.field_size_limit(MOST_BYTES)
    data = text.encode()

    def split(separator: str) -> Iterator[list[str]]:
        lines = io.TextIOWrapper(io.BytesIO(data + b"\n"), encoding="utf-8", newline="")
        return csv.reader(lines, delimiter=separator, skipinitialspace=f'{separator} "' in text)

    declared = re.match(r'(?i)"?sep=(.)"?[,;\t ]*[\r\n]', text)
    starts = {mark: list(islice(split(mark), TITLE_ROWS)) for mark in (declared[1] if declared else ",;\t|")}
    separator = max(starts, key=lambda mark: search.best_rank(starts[mark]))
    place = search.find(starts[separator])
    width = len(starts[separator][place])
    if width == 1:  # then a comma is part of a number
        separator = "\x1f"
    widths = Counter(map(len, split(separator)))
    widest = max(1, *widths)
    check_size(rows=widths.total() - TITLE_ROWS, width=widest)
    try:  # pandas takes half the time of keeping the rows that `split` gives, but must be told the widest
        grid = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            names=range(widest),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=f'{separator} "' in text,
        ).to_numpy()
    except pd.errors.ParserError:
        raise ValueError("a quotation mark opens a cell, and none closes it") from None
    if "'" in text:
        grid = np.vectorize(unguard, [object])(grid)
    cells = _under_header(grid, place)
    fault = f"it has more cells than the header; put quotes around a value that contains {separator!r}"
    spilled = _filled_rows(grid[place:, width:]) + place + 1
    return Sheet(cells, separator, dict.fromkeys(spilled.tolist(), fault), notes)


def _from_workbook(data: bytes, search: HeaderSearch, title: str | None) -> Sheet:
    """Read the sheet of this `title`, or else the one that fits best."""
    sheets, epoch = read_workbook(data)
    notes = []
    titles = [sheet.title for sheet in sheets]
    if title is None:
        sheet = _best_sheet(sheets, search)
        if len(sheets) > 1:
            notes.append(f"read the sheet {sheet.title!r}, and none of the other {len(sheets) - 1}")
    elif title in titles:
        sheet = sheets[titles.index(title)]
    else:
        raise ValueError(f"--sheet is {title!r}, and its visible sheets with content are {listed(titles)}")
    if cells := sheet.uncalculated:
        notes.append(
            f"the formula in the cell {cells[0]} was never calculated ({len(cells):,} in all); "
            "open the workbook in a spreadsheet, recalculate it, and save it"
        )
    check_size(rows=len(sheet.rows) - TITLE_ROWS, width=max(map(len, sheet.rows)))
    grid = np.array(list(zip_longest(*sheet.rows, fillvalue="")), object).T
    return Sheet(_under_header(grid, search.find(sheet.rows)), notes=notes, epoch=epoch)


def _best_sheet(sheets: list[Worksheet], search: HeaderSearch) -> Worksheet:
    """The table whose header has most of the known names. Raises if several have as many."""
    known = [search.best_rank(sheet.rows).known for sheet in sheets]
    best = [sheet for sheet, count in zip(sheets, known, strict=True) if count == max(known)]
    tables = [sheet for sheet in best if any(map(_has_number, sheet.rows[:TITLE_ROWS]))]
    if len(tables) > 1:
        titles = listed(sheet.title for sheet in tables)
        raise ValueError(f"its sheets {titles} each hold such a table; choose one with --sheet NAME")
    return (tables or best)[0]


def _has_number(row: list[object]) -> bool:
    return any(re.fullmatch(r"\W?\d[\d.,]*", text_of(cell)) for cell in row)


def _under_header(grid: Array, place: int) -> pd.DataFrame:
    """The rows of `grid` under the header at `place`, numbered from 1, without empty rows and columns."""
    values = grid[place:]
    rows = _filled_rows(values)
    if len(rows) < 2:
        raise ValueError("it is empty, or has a header but no rows under it")
    values = values[rows][:, [any(map(text_of, column)) for column in values.T]]
    check_size(rows=len(rows) - 1, width=len(values[0]))
    return pd.DataFrame(values[1:], rows[1:] + place + 1, list(map(text_of, values[0])), object)


def _filled_rows(grid: Array) -> Array:
    """The positions of the rows in which a cell holds more than space."""
    empty = np.arange(len(grid))
    for column in grid.T:  # after the first, few rows are left to look at
        empty = empty[[not text_of(cell) for cell in column[empty]]]
    return np.delete(np.arange(len(grid)), empty)
