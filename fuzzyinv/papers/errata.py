"""A note on one slip in a paper, and the stored errata of our five."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

import pandas as pd

from fuzzyinv.bundled import PUBLISHED


def _matches(cell: str, pattern: str) -> bool:
    return cell == pattern or fnmatchcase(cell, pattern)


def _as_text(words: str) -> str:
    """Markdown that shows Q* and <b> as they are. Equations between dollar signs are left alone."""
    return re.sub(
        r"(\$[^$\s](?:[^$<]*[^$\s])?\$)|[*<\[`]", lambda found: found[1] or f"&#{ord(found[0])};", words
    )


@dataclass(frozen=True)
class Erratum:
    """A note on one slip in a paper.

    Parameters
    ----------
    id
        The paper's name and a number, such as "smith-1".
    title, text
        The slip in a few words, and the evidence for it.
    cells
        The values on which it bears, as patterns over `source/row/column`, such as "table5/*/Q".
    misprints
        Single cells that the paper's other numbers show to be slips of the pen.

    Examples
    --------
    >>> slip = Erratum("smith-1", "Two digits are swapped", "Q/D is 0.283.", cells="table1/*/T")
    >>> slip.bears_on("table1/base/T")
    True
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
        lost += [cell for cell in self.misprints if cell not in cells]
        if lost:
            raise ValueError(
                f"erratum {self.id} names {lost[0]!r}, which is no printed value such as {cells[0]!r}"
            )

    def _repr_markdown_(self) -> str:
        return f"**{_as_text(repr(self))}.** {_as_text(self.text)}"

    def __repr__(self) -> str:
        return f"Erratum {self.id}: {self.title}"


def check_errata(errata: Sequence[Erratum], published: pd.DataFrame) -> None:
    """Refuse two errata with one id, and an erratum of a value that is not among those `published`."""
    cells = ["/".join(place) for place in published[["source", "row", "column"]].to_numpy()]
    ids = [erratum.id for erratum in errata]
    for erratum in errata:
        if ids.count(erratum.id) > 1:
            raise ValueError(f"two errata have the id {erratum.id}")
        erratum.check(cells)


def stored_errata(paper: str) -> list[Erratum]:
    """The errata of one of our five papers."""
    return [erratum for erratum in _read_errata() if erratum.id.startswith(f"{paper}-")]


@cache
def _read_errata() -> list[Erratum]:
    stored = tomllib.loads((PUBLISHED / "errata.toml").read_text(encoding="utf-8"))
    return [Erratum(key, **entry) for key, entry in stored.items()]
