"""Whether a run's tables match the committed ones, and where they do not.

A paper's committed tables lie in `expected/<name>/` beside its notebook, laid out as in an output folder.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from fuzzyinv.batch.folder import files_under
from fuzzyinv.bundled import NOTEBOOKS
from fuzzyinv.report.written import read_rows

EXPECTED = "expected"
TOLERANCE = 1e-6
"""Of a number's size, or of 1 if it is smaller. An optimiser's later digits vary with the processor."""
AS_TEXT = ("printed", "row", "column")
"""In these columns 1.50 is not 1.5."""


@dataclass(frozen=True)
class Checked:
    """How many committed tables a paper has, and each place where the run's differ."""

    name: str
    tables: int
    differences: dict[str, list[str]]  # how each table differs, if it does

    @property
    def matches(self) -> bool:
        """Whether there was something to compare with, and all of it agrees."""
        return self.tables > 0 and not any(self.differences.values())

    def describe(self, most: int) -> str:
        """The outcome in words. It names each table that differs, and up to `most` places in each."""
        if self.matches:
            return f"{self.name}: all {self.tables} tables match."
        if not self.tables:
            return (
                f"{self.name}: there are no committed tables to compare with. To commit this run's, "
                f"reproduce it with --output {EXPECTED} from its notebook's folder."
            )
        lines = [f"{self.name}: the tables differ from the committed ones."]
        for table, places in self.differences.items():
            lines += [f"  {table}, {place}" for place in places[:most]]
            if len(places) > most:
                lines.append(f"  {table}, and in {len(places) - most:,} more places")
        return "\n".join(lines)


def tables_of(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The ledger and the CSV tables among a paper's files, without the edited ones that were set aside."""
    tables = re.compile(r"(?!.*\.edited)(ledger|tables/.*)\.csv")
    return {name: content for name, content in files.items() if tables.fullmatch(name)}


def check_paper(name: str, notebook: Path, files: Mapping[str, bytes]) -> Checked:
    """Compare the `files` of a run. A copy of one of our notebooks is compared with our tables."""
    committed = tables_of(files_under(notebook.parent / EXPECTED / name))
    if not committed:
        committed = tables_of(files_under(NOTEBOOKS / EXPECTED / name))
    found = tables_of(files)
    differences = {table: ["which was written, is not committed"] for table in found}
    for table, content in committed.items():
        if table in found:
            differences[table] = list(compare(content, found[table]))
        else:
            differences[table] = ["which is committed, was not written"]
    return Checked(name, len(committed), dict(sorted(differences.items())))


def compare(committed: bytes, found: bytes) -> Iterator[str]:
    """Each place where two CSV tables differ."""
    header, *old_rows = read_rows(committed)
    new_header, *new_rows = read_rows(found)
    if header != new_header:
        yield f"the columns: {', '.join(new_header)}; committed: {', '.join(header)}"
    elif len(old_rows) != len(new_rows):
        yield f"the number of rows: {len(new_rows)}; committed: {len(old_rows)}"
    else:
        for line, rows in enumerate(zip(old_rows, new_rows, strict=True), start=2):
            cells = list(zip_longest(header, *rows, fillvalue=""))
            label = " ".join(old for column, old, _ in cells if column in ("source", "row", "column"))
            place = f"line {line} ({label})" if label else f"line {line}"
            for column, old, new in cells:
                if old != new and (column in AS_TEXT or not _close(old, new)):
                    yield f"{place}, {column}: {new or 'blank'}; committed: {old or 'blank'}"


def _close(old: str, new: str) -> bool:
    try:
        return math.isclose(float(old), float(new), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    except ValueError:
        return False
