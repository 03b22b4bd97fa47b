"""Reading and writing xlsx cell by cell, as pandas would lose error values, padded codes and text."""

import io
import re
import warnings
import zipfile
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd

from fuzzyinv.tables.headers import Rows, text_of
from fuzzyinv.tables.limits import TITLE_ROWS, check_size

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_TEXT = 1_048_576, 16_384, 32_767
EXCEL_EPOCH = date(1899, 12, 30)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# Set by programs that write formulas but cannot calculate them, and store 0 for each.
_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Blank, or a short number that reads back as the same text. 1.234 is left out, as it may be a thousand.
_PLAIN = re.compile(r"|(?!.{17}|[1-9]\d{0,2}\.\d{3}$)-?(0|[1-9]\d{0,10})(\.\d{0,14}[1-9])?")


class Percent(float):
    """A number that its workbook shows in per cent."""


class Worksheet(NamedTuple):
    """A sheet's `title` and `rows`, and the addresses of its `uncalculated` formulas."""

    title: str
    rows: Rows
    uncalculated: list[str]


def read_workbook(data: bytes) -> tuple[list[Worksheet], date]:
    """The visible sheets of the xlsx file `data` that are not empty, and the day that it counts as day 0.

    A formula gives its stored value, or its own text if it has none. A merged cell fills its range.
    """
    try:
        # The warnings are about styles that openpyxl cannot keep.
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            check_size(size=sum(part.file_size for part in archive.infolist()))
            if b"purl.oclc.org/ooxml" in archive.read("_rels/.rels"):  # openpyxl would find no sheet in it
                raise ValueError(
                    "it is in the format Strict Open XML; save it as an Excel Workbook, or as CSV"
                )
            return _read(data, archive)
    except ValueError:
        raise
    except Exception:  # openpyxl has no one error for a damaged file
        raise ValueError(
            "it is a damaged workbook, or another kind of zip file; save it as xlsx or CSV"
        ) from None


def _read(data: bytes, archive: zipfile.ZipFile) -> tuple[list[Worksheet], date]:
    from openpyxl.reader.excel import ExcelReader, load_workbook  # slow to import, and most files are CSV

    # Read-only mode takes a fraction of the memory, but only a sheet's own XML then shows its merged cells.
    source = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    source.read()
    paths = {sheet.name: link.target for sheet, link in source.parser.find_sheets()}
    stale = bool(_CALCULATE.search(archive.read(source.parser.workbook_part_name)))
    # openpyxl strips the mark from text that only looks like an escape.
    strings = b"".join(archive.read(name) for name in archive.namelist() if "sharedStrings" in name)
    literal = re.findall(r"_x005F(_x\w{4}_)", strings.decode(errors="replace"))
    sheets = []
    for sheet in source.wb.worksheets:
        if sheet.sheet_state != "visible":
            continue
        xml, stored, uncalculated = archive.read(paths[sheet.title]), _cells(sheet), []
        rows = [[_value(cell, literal) for cell in row] for row in stored]
        if _FORMULA.search(xml):
            for cell in chain(*_cells(load_workbook(io.BytesIO(data), read_only=True)[sheet.title])):
                if cell.data_type == "f" and _lacks_value(stored[cell.row - 1][cell.column - 1], stale):
                    # An array's formula is an object.
                    rows[cell.row - 1][cell.column - 1] = getattr(cell.value, "text", cell.value)
                    uncalculated.append(cell.coordinate)
        if any(map(any, rows)):
            _trim(rows)
            _fill_merged(rows, _MERGED.findall(xml))
            sheets.append(Worksheet(sheet.title, rows, uncalculated))
    if not sheets:
        raise ValueError("it is empty")
    return sheets, source.wb.epoch.date()


def _cells(sheet: Any) -> Rows:
    """All of an openpyxl sheet's cells, whatever size the file claims for it."""
    sheet.reset_dimensions()
    rows, count = [], 0
    for row in sheet.rows:
        rows.append(row)
        if len(rows) > TITLE_ROWS:
            count += len(row)
        check_size(rows=len(rows) - TITLE_ROWS, cells=count)
    return rows


def _trim(rows: Rows) -> None:
    """Drop the empty cells at each row's end, and the empty rows at the sheet's, which only have a format."""
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    while not rows[-1]:
        rows.pop()


def _lacks_value(cell: Any, stale: bool) -> bool:
    """Whether a formula was never calculated. Empty text is a value; in a `stale` workbook, 0 is not."""
    return cell.data_type != "str" if cell.value is None else stale and cell.value in (0, "0")


def _fill_merged(rows: Rows, ranges: list[bytes]) -> None:
    """Spread each merged cell. A row or column with nothing of its own is only layout, and stays empty."""
    from openpyxl.utils import range_boundaries

    used = {c for row in rows for c, value in enumerate(row) if value != ""}
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged.decode())
        block = rows[top - 1 : bottom]
        for row in block:
            if len(block[0]) >= left and any(map(text_of, row)):
                for c in used.intersection(range(left - 1, right)):
                    row += [""] * (c + 1 - len(row))
                    row[c] = block[0][left - 1]


def _value(cell: Any, literal: list[str]) -> Any:
    """A cell's value as its user sees it. The `literal` texts only look like escapes."""
    value = cell.value
    if isinstance(value, str) and "_x" in value:
        text = _ESCAPE.sub(lambda found: found[0] if found[0] in literal else chr(int(found[1], 16)), value)
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    if type(value) in (int, float) and re.search("[0#] ?%", cell.number_format):
        return Percent(value)
    return "" if value is None else value


def to_xlsx(frame: pd.DataFrame) -> bytes:
    """`frame` as a workbook of one sheet. A column of plain numbers becomes numbers; other text stays."""
    import openpyxl

    if len(frame) >= EXCEL_ROWS or len(frame.columns) > EXCEL_COLUMNS:
        raise ValueError("a sheet holds at most 1,048,575 rows and 16,384 columns; write a CSV file")
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("fuzzyinv")
    sheet.freeze_panes = "A2"
    sheet.sheet_format.defaultColWidth = 20  # enough for a date, and for each of our headings

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value if pd.notna(value) else None
        # Protect text that looks like an escape, and a carriage return, which XML would drop.
        text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value).replace("\r", "_x000D_")
        if _NOT_XML.search(text) or len(text.encode("utf-16-le")) > 2 * EXCEL_TEXT:
            raise ValueError(f"xlsx cannot hold {value[:40]!r}; write a CSV file")
        if not text.startswith(("=", "#")):
            return text or None
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # and not a formula or an error
        return cell

    columns = [[as_cell(value) for value in (str(name), *_typed(column))] for name, column in frame.items()]
    for row in zip(*columns, strict=True):
        sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def _typed(column: pd.Series) -> list[Any]:
    """A column's values, with its text as numbers if all of that text is plain numbers."""
    if all(_PLAIN.fullmatch(value) for value in column if isinstance(value, str)):
        return [float(value or "nan") if isinstance(value, str) else value for value in column]
    return column.tolist()
