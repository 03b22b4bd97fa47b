"""The printed values and the errata, as stored, and views of a ledger."""

import math
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

import pandas as pd

from fuzzyinv.analysis.audit import AGREEING, VERDICTS
from fuzzyinv.bundled import PUBLISHED

COLUMNS = ["paper", "source", "row", "column", "printed", "literal", "recipe", "computed", "exact"]
COLUMNS += ["verdict", "errata", "note"]
MEANINGS = {
    "reproduced": "Agrees, with formulas and inputs as printed.",
    "amended": "Agrees after a named change that the paper's own numbers establish.",
    "reconstructed": "Agrees only with slips that were found by search: a conjecture.",
    "close": "Within 0.05% of the recipe; a percentage, within 0.05 points and of the same sign.",
    "misprint": "Off, and the paper's other numbers show a slip of the pen.",
    "unexplained": "Off. The erratum says what was tried.",
}


@dataclass(frozen=True)
class Erratum:
    """A slip in a paper. `cells` and `misprints` are patterns over `source/row/column`."""

    id: str
    title: str
    text: str
    cells: tuple[str, ...] = ()
    misprints: tuple[str, ...] = ()

    def bears_on(self, cell: str) -> bool:
        """Whether this erratum bears on the printed value at `source/row/column`."""
        return any(fnmatchcase(cell, pattern) for pattern in (*self.cells, *self.misprints))

    def _repr_markdown_(self) -> str:
        return f"**Erratum {self.id}: {self.title}.** {self.text}"

    def __repr__(self) -> str:
        return f"Erratum {self.id}: {self.title}"


@cache
def read_errata() -> list[Erratum]:
    """Every erratum, from the one file that stores them."""
    stored = tomllib.loads((PUBLISHED / "errata.toml").read_text(encoding="utf-8"))
    return [
        Erratum(key, **{**entry, "text": " ".join(entry["text"].split())}) for key, entry in stored.items()
    ]


def read_published(paper: str) -> pd.DataFrame:
    """A paper's printed values, as text."""
    return pd.read_csv(PUBLISHED / f"{paper}.csv", dtype=str, keep_default_na=False)


def count_verdicts(ledger: pd.DataFrame) -> pd.DataFrame:
    """One row a paper, and one for all if there are several."""
    counts = pd.crosstab(ledger["paper"], ledger["verdict"])
    counts = counts.reindex(index=ledger["paper"].unique(), columns=VERDICTS, fill_value=0)
    if len(counts) > 1:
        counts.loc["all"] = counts.sum()
    return counts.assign(total=counts.sum(axis=1)).rename_axis(index=None, columns=None)


def like_printed(value: float, printed: str) -> str:
    """`value` with as many decimals as `printed`, but at least three significant digits."""
    if math.isnan(value):
        return ""
    if abs(value) < 1e-12 or (value == round(value) and "." not in printed):
        return str(round(value))
    decimals = max(len(printed.partition(".")[2]), 2 - math.floor(math.log10(abs(value)) + 1e-9))
    return f"{value:.{decimals}f}"


def side_by_side(ledger: pd.DataFrame) -> pd.DataFrame:
    """One source's printed, recomputed and exact values. A printed value that disagrees says its verdict."""
    rows: dict[str, dict[tuple[str, str], str]] = {}
    for cell in ledger.itertuples():
        flag = "" if cell.verdict in AGREEING else f" ({cell.verdict})"
        rows.setdefault(cell.row, {}).update(
            {
                (cell.column, "printed"): cell.printed + flag,
                (cell.column, "recipe"): like_printed(cell.computed, cell.printed),
                (cell.column, "exact"): like_printed(cell.exact, cell.printed),
            }
        )
    table = pd.DataFrame(list(rows.values()), index=list(rows)).fillna("")
    return table.set_axis(pd.MultiIndex.from_tuples(table.columns), axis="columns")
