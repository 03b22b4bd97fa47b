"""Writing tables: whole or not at all, and so that a spreadsheet takes text for text."""

import csv
import io
import os
import re
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import pandas as pd

from fuzzyinv.tables.workbook import to_xlsx

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|\.\d+)([eE][+-]?\d+)?")
_NEEDS_GUARD = re.compile(r"\0['\s=+\-@]")  # among a column's cells, each after a NUL
_BLOCK = 20_000  # rows that are turned into text at a time; all of a large table would double its memory


def guard(cell: str) -> str:
    """The text `cell`, with `'` before it if a spreadsheet would run it as a formula."""
    return "'" + cell if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def unguard(cell: str) -> str:
    """The text `cell` as it was before `guard`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_csv(frame: pd.DataFrame, separator: str = ",") -> bytes:
    """`frame` without its index as UTF-8 text, with a decimal point and twelve significant digits."""
    content = _delimited(frame, separator, "\n")
    if b"\r" in content:  # a carriage return inside a cell is quoted only if the line ending has one too
        return _delimited(frame, separator, "\r\n")
    return content


def _delimited(frame: pd.DataFrame, separator: str, line_end: str) -> bytes:
    def lines(rows: Iterable[Iterable[str]]) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
        return text.getvalue().encode()

    content = io.BytesIO()
    content.write(lines([[guard(str(name)) for name in frame.columns]]))
    for start in range(0, len(frame), _BLOCK):
        columns = [_texts(column) for _, column in frame.iloc[start : start + _BLOCK].items()]
        content.write(lines(zip(*columns, strict=True)))
    return content.getvalue()


def _texts(column: pd.Series) -> Iterable[str]:
    """A column's cells as text. With pandas' `float_format`, `solve` would miss its speed goal."""
    if column.dtype.kind == "f":
        texts = list(map("{:.12g}".format, (column + 0.0).tolist()))  # 0.0 turns -0 into 0
        for row in column.isna().to_numpy().nonzero()[0]:
            texts[row] = ""
        return texts
    texts = list(map(str, column.to_numpy(object, na_value="")))
    return map(guard, texts) if _NEEDS_GUARD.search("\0" + "\0".join(texts)) else texts


def check_output(output: str | None, source: str) -> None:
    """Refuse, before any work, an `output` file that we cannot write, or that is the input `source`."""
    if output is None:
        return
    path = Path(output)
    if path.exists():
        if not path.is_file():
            raise ValueError(f"--output is {output}, which is not a file")
        if os.path.exists(source) and path.samefile(source):
            raise ValueError(f"--output is {output}, which is the input; choose another file")
    if path.suffix.lower() not in (".csv", ".tsv", ".xlsx", ".txt", ""):
        raise ValueError(f"--output is {output}; it must end in .csv, .tsv or .xlsx")


def write_table(frame: pd.DataFrame, output: str | None) -> None:
    """Write `frame` as CSV, TSV or xlsx by the suffix of `output`, or else as CSV to standard output."""
    if output is None:
        sys.stdout.buffer.write(to_csv(frame))
        sys.stdout.flush()
    elif output.lower().endswith(".xlsx"):
        write_whole(Path(output), to_xlsx(frame))
    else:
        write_whole(Path(output), to_csv(frame, "\t" if output.lower().endswith(".tsv") else ","))


def write_whole(path: Path, content: bytes) -> None:
    """Write `content` beside `path` and rename it, so that a failure leaves what was there."""
    target = path.resolve()
    temporary = target.with_name(f".fuzzyinv-{uuid4().hex}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content)
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        message = f"cannot write {path}: {error.strerror}"
        if isinstance(error, PermissionError) and os.path.exists(path):
            message += ". It is unchanged; if it is open in Excel or another program, close it and run again"
        raise OSError(message) from None
    finally:
        with suppress(OSError):  # it is gone, or never came to be
            temporary.unlink()
