"""The one reader of users' tables: CSV, TSV or xlsx, as people save them."""

import codecs
import csv
import io
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.tables.dates import EXCEL_EPOCH, period_kind
from fuzzyinv.tables.headers import header_key, is_total
from fuzzyinv.tables.limits import TITLE_ROWS, check_size
from fuzzyinv.tables.workbook import read_workbook
from fuzzyinv.tables.writer import unguard

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8-sig"}


@dataclass(frozen=True)
class Sheet:
    """A file's cells, indexed by row number. They are text, but for a workbook's numbers and dates."""

    cells: pd.DataFrame
    separator: str = ""
    faults: dict[int, str] = field(default_factory=dict)  # rows whose cells do not line up with the header
    notes: list[str] = field(default_factory=list)
    epoch: date = EXCEL_EPOCH  # the day whose number is 0


def read_table(path: str | Path, names: Iterable[str], encoding: str | None = None) -> Sheet:
    """Read a file, or standard input for `-`. The header is the row that has most of `names`."""
    keys = {header_key(name) for name in names}
    try:
        data = _read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            table = _from_workbook(data, keys)
        else:
            text, notes = decode(data, encoding)
            table = _from_text(text, keys)
            table.notes.extend(notes)
        if table.cells.empty:
            raise ValueError("it has a header but no rows under it")
        check_size(rows=len(table.cells), width=len(table.cells.columns))
        return table
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def _read_bytes(path: str | Path) -> bytes:
    data = io.BytesIO()
    with nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
        check_size(size=0 if str(path) == "-" else Path(path).stat().st_size)
        while block := file.read(2**20):  # to ask for the most at once would reserve that much memory
            data.write(block)
            check_size(size=data.tell())
    return data.getvalue()


def decode(data: bytes, given: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or a protected Excel file; save it as xlsx or CSV")
    stated = [given] if given else [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    guesses = ["utf-8", "cp1252"]
    if data[:200].count(0) > len(data[:200]) / 4:
        guesses = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in stated or guesses:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"--encoding is {given!r}; it must be one such as utf-8 or cp1251") from None
        if "\0" in text:
            continue
        if stated or encoding == "utf-8":
            return text, []
        sample = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[:1_000_000])
        shown = f", which gives {sample[0]!r}" if sample else ""
        return text, [f"the encoding is a guess: {encoding}{shown}. If that is wrong, give --encoding"]
    tried = given or "UTF-8, UTF-16 or Windows-1252"
    raise ValueError(
        f"it is neither xlsx nor text in {tried}, or it holds a NUL byte. Name another with --encoding"
    )


def _rank(row: Sequence[Any], keys: set[str]) -> tuple[int, ...]:
    """How much a row looks like the header: by known names, then by filled cells, then by words."""
    filled = [text for cell in row if (text := str(cell).strip())]
    known = len(keys.intersection(map(header_key, filled)))
    if len(set(filled)) == 1 and not filled[0][0].isdigit():  # a title in a merged cell
        filled = filled[:1]
    return known, len(filled), len({text for text in filled if not text[0].isdigit()})


def _find_header(rows: Sequence[Sequence[Any]], keys: set[str]) -> tuple[tuple[int, ...], int]:
    ranks = [_rank(row, keys) for row in rows] or [(0, 0, 0)]
    place = ranks.index(max(ranks))
    while place and _heads(rows[place - 1], rows[place], keys):
        place -= 1
    return max(ranks), place


def _heads(above: Sequence[Any], row: Sequence[Any], keys: set[str]) -> bool:
    """Whether `row` is a label and numbers, under a header that lacks a known word for its first cell."""
    upper, lower = ([str(cell).strip() for cell in cells] for cells in (above, row))
    numbers = [i for i, text in enumerate(lower) if i and re.fullmatch(r"[\d.,]+", text)]
    heads = [upper[i] for i in numbers if i < len(upper) and upper[i]]
    if not numbers or len(heads) < len(numbers) or len(set(heads)) < min(len(heads), 2):
        return False
    if any(header_key(text) in keys for text in lower):
        return sum(map(bool, map(period_kind, heads))) > max(1, len(heads) / 2)
    return not upper[0]


def _from_text(text: str, keys: set[str]) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[,;\t ]*[\r\n]', text, re.IGNORECASE)
    head, found = io.StringIO(text[:2_000_000], newline=""), []
    for separator in declared[1] if declared else ",;\t|":
        head.seek(0)
        rows, starts = [], [0]
        try:
            for row in islice(csv.reader(iter(head.readline, ""), delimiter=separator), TITLE_ROWS):
                rows.append(row)
                starts.append(head.tell())
        except csv.Error:  # a huge cell, which pandas can still read
            pass
        rank, place = _find_header(rows, keys)
        if rank[1]:
            found.append((rank, separator, place, starts[place], len(rows[place])))
    if not found:
        raise ValueError("it is empty")
    _, separator, place, start, width = max(found, key=lambda candidate: candidate[0])
    if width == 1:  # then a comma is part of a number
        separator = "\x1f"
    grid = _parse(text[start:], separator, width)
    if "'" in text:
        grid = grid.map(unguard)
    return _under_header(grid.set_axis(grid.index + place + 1), width, separator)


def _parse(text: str, separator: str, width: int) -> pd.DataFrame:
    spaced = f'{separator} "' in text
    options = {"header": None, "dtype": object, "na_filter": False, "skip_blank_lines": False}
    for attempt in range(2):
        check_size(rows=max(text.count("\n"), text.count("\r")) - TITLE_ROWS, width=width)
        try:
            source = io.BytesIO(text.encode())
            return pd.read_csv(source, sep=separator, names=range(width), skipinitialspace=spaced, **options)
        except pd.errors.ParserError as error:
            if attempt or "EOF inside string" in str(error):
                break
            rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=spaced)
            width = max(map(len, rows))
    raise ValueError("a quotation mark opens a cell, and none closes it")


def _from_workbook(data: bytes, keys: set[str]) -> Sheet:
    book = read_workbook(data)
    sheets = {name: rows for name, rows in book.sheets.items() if any(any(row) for row in rows)}
    if not sheets:
        raise ValueError("it is empty")
    headers = {name: _find_header(rows[:TITLE_ROWS], keys) for name, rows in sheets.items()}
    name = max(headers, key=lambda name: headers[name][0][0])
    place = headers[name][1]
    width = max(map(len, sheets[name]))
    grid = pd.DataFrame([row + [""] * (width - len(row)) for row in sheets[name][place:]], dtype=object)
    table = _under_header(grid.set_axis(grid.index + place + 1), width, "")
    if len(sheets) > 1:
        table.notes.append(f"read the sheet {name!r}, and none of the other {len(sheets) - 1}")
    if cells := book.uncalculated.get(name):
        more = f" and {len(cells) - 1:,} more" if len(cells) > 1 else ""
        table.notes.append(
            f"the formula in the cell {cells[0]}{more} was never calculated; "
            "open the workbook in a spreadsheet, recalculate it, and save it"
        )
    return replace(table, epoch=book.epoch)


def _under_header(grid: pd.DataFrame, width: int, separator: str) -> Sheet:
    """Name the columns by the first row, and drop empty rows, and empty columns that have no name."""
    values = grid.to_numpy()

    def filled(cells: Any) -> Any:
        return [cell != "" and not (isinstance(cell, str) and cell.isspace()) for cell in cells]

    doubtful = (~pd.Series(filled(values[:, 0]))).to_numpy().nonzero()[0]
    grid = grid.drop(grid.index[[row for row in doubtful if not any(filled(values[row]))]])
    grid = grid[[column for column in grid if str(grid[column].iloc[0]).strip() or any(filled(grid[column]))]]
    spilled = [row for column in grid if column >= width for row in grid.index[filled(grid[column])]]
    fault = f"it has more cells than the header; put quotes around a value that contains {separator!r}"
    cells = grid.iloc[1:].set_axis([str(header).strip() for header in grid.iloc[0]], axis="columns")
    return Sheet(cells, separator, dict.fromkeys(spilled, fault))


def doubt_total(cells: pd.DataFrame) -> list[str]:
    """A note if the last row looks like the sum of the others."""
    totals = [row for row, *texts in cells.tail(1).itertuples(name=None) if any(map(is_total, texts))]
    return [f"row {row} looks like a total, but is read like the others" for row in totals]
