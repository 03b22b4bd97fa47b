"""The printed values and the errata, as stored, and views of a ledger."""

import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

import pandas as pd

from fuzzyinv.bundled import PUBLISHED
from fuzzyinv.referee.audit import AGREEING, VERDICTS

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


def _matches(cell: str, pattern: str) -> bool:
    return cell == pattern or fnmatchcase(cell, pattern)


def _as_text(words: str) -> str:
    """Markdown that shows Q* and <b> as they are. Equations between dollar signs are left alone."""
    return re.sub(
        r"(\$[^$\s](?:[^$<]*[^$\s])?\$)|[*<\[`]", lambda found: found[1] or f"&#{ord(found[0])};", words
    )


@dataclass(frozen=True)
class Erratum:
    """A slip in a paper.

    `cells` are patterns over `source/row/column`, such as `"table5/*/Q"`, for the values on which it bears.
    `misprints` are single cells that the paper's other numbers show to be slips of the pen.
    """

    id: str
    title: str
    text: str
    cells: Sequence[str] = ()
    misprints: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", " ".join(self.text.split()))
        for name in ("cells", "misprints"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))

    def bears_on(self, cell: str) -> bool:
        """Whether this erratum bears on the printed value at `source/row/column`."""
        return cell in self.misprints or any(_matches(cell, pattern) for pattern in self.cells)

    def check(self, cells: Sequence[str]) -> None:
        """Refuse a pattern or a misprint that names none of the printed `cells`."""
        lost = [pattern for pattern in self.cells if not any(_matches(cell, pattern) for cell in cells)]
        if lost := lost + [cell for cell in self.misprints if cell not in cells]:
            raise ValueError(
                f"erratum {self.id} names {lost[0]!r}, which is no printed value such as {cells[0]!r}"
            )

    def _repr_markdown_(self) -> str:
        return f"**Erratum {_as_text(f'{self.id}: {self.title}')}.** {_as_text(self.text)}"

    def __repr__(self) -> str:
        return f"Erratum {self.id}: {self.title}"


@cache
def read_errata() -> list[Erratum]:
    """Every erratum, from the one file that stores them."""
    stored = tomllib.loads((PUBLISHED / "errata.toml").read_text(encoding="utf-8"))
    return [Erratum(key, **entry) for key, entry in stored.items()]


def read_published(paper: str) -> pd.DataFrame:
    """A paper's printed values, as text."""
    if not (PUBLISHED / f"{paper}.csv").is_file():
        raise ValueError(
            f"{paper} has no printed values; give them as sources={{'table1': Table(printed, …)}}"
        )
    return pd.read_csv(PUBLISHED / f"{paper}.csv", dtype=str, keep_default_na=False)


def count_verdicts(ledger: pd.DataFrame) -> pd.DataFrame:
    """One row a paper, and one for all if there are several."""
    counts = pd.crosstab(ledger["paper"], ledger["verdict"])
    counts = counts.reindex(index=ledger["paper"].unique(), columns=VERDICTS, fill_value=0)
    if len(counts) > 1:
        counts.loc["all"] = counts.sum()
    return counts.assign(total=counts.sum(axis=1)).rename_axis(index=None, columns=None)


def summarise(counts: Mapping[str, int]) -> str:
    """The count of each verdict, in words. Agreeing with a conjecture is not following from the paper."""
    count = {verdict: counts.get(verdict, 0) for verdict in VERDICTS}
    following = count["reproduced"] + count["amended"]
    ways = {"as printed": count["reproduced"], "after a named change": count["amended"]}
    how = ", ".join(f"{n} {way}" for way, n in ways.items() if n)
    verb = "follows" if following == 1 else "follow"
    sentences = [
        f"{following} of {sum(count.values())} printed values {verb} from the paper{how and f' ({how})'}."
    ]
    if conjectured := count["reconstructed"]:
        sentences.append(f"{conjectured} {'agrees' if conjectured == 1 else 'agree'} only with a conjecture.")
    names = {"misprint": "misprints" if count["misprint"] > 1 else "misprint"}
    if off := [f"{n} {names.get(v, v)}" for v, n in count.items() if n and v not in AGREEING]:
        sentences.append(f"The rest: {', '.join(off)}.")
    return " ".join(sentences)


def like_printed(value: float, printed: str) -> str:
    """`value` with as many decimals as `printed`, but at least three significant digits."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value)
    if abs(value) < 1e-12 or (value == round(value) and "." not in printed):
        return str(round(value))
    decimals = max(
        len(re.findall(r"\d", printed.partition(".")[2])), 2 - math.floor(math.log10(abs(value)) + 1e-9)
    )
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
