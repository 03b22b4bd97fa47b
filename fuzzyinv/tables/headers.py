"""Finding a table's header, and matching its headings, as people write them, to the names that we know."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fuzzyinv.tables.limits import TITLE_ROWS

Rows = list[list[Any]]
"""A file's cells, row by row. The rows may differ in length."""

_BRACKET = re.compile(r"(?<=.)[(\[]([^()\[\]]*)[)\]]\s*$")
_TOTAL = re.compile(r"(grand|sub)?totals?|sum|(zwischen)?summe|gesamt|totale|totaal")
_OF_TOTAL = re.compile(
    r"grand|sub|of|row|column|items?|products?|sales|sold|units|demand|qty|quantity|amount|revenue|"
    r"day|daily|(week|month|year|quarter)(ly)?|annual|all|q\d|\d{4}"
)


def text_of(cell: object) -> str:
    """A cell as text, without the space around it."""
    return str(cell).strip()


class HeaderRank(NamedTuple):
    """How much a row looks like a header: by its `known` names, then its `filled` cells, then its `words`."""

    known: int
    filled: int
    words: int


@dataclass(frozen=True)
class HeaderSearch:
    """Tells a table's header from the titles above it and the data under it.

    `keys` are the known names, as `header_key` spells them. `is_heading` says whether a cell may head
    a column of numbers, in a table whose known names stand at the side.
    """

    keys: set[str]
    is_heading: Callable[[str], object]

    def rank(self, row: Sequence[object]) -> HeaderRank:
        """How much one row looks like the header."""
        filled = list(filter(None, map(text_of, row)))
        words = {text for text in filled if not text[0].isdigit()}
        merged_title = words and len(set(filled)) == 1
        return HeaderRank(
            len(self.keys & set(map(header_key, filled))), 1 if merged_title else len(filled), len(words)
        )

    def best_rank(self, rows: Rows) -> HeaderRank:
        """The rank of the row that looks most like a header."""
        return max(map(self.rank, rows[:TITLE_ROWS]))

    def find(self, rows: Rows) -> int:
        """The position of the header: the row that ranks best, unless that is data with a header above it.

        A row of data can rank best by a remark in a column with no heading, or by a cell that says `item`.
        """
        texts = [list(map(text_of, row)) for row in rows[:TITLE_ROWS]]
        candidates = list(range(len(texts)))
        while candidates:
            best = max(candidates, key=lambda place: self.rank(texts[place]))
            candidates = [
                place
                for place in candidates
                if place < best and self._heads(texts[place], *texts[best : best + 2])
            ]
        return best

    def _heads(self, above: list[str], row: list[str], below: Sequence[str] = ()) -> bool:
        """Whether `row` is data, and `above` has headings for the numbers in it and in the row `below`."""
        numbers, digit_first = _numbers(row), row[0][:1].isdigit()
        if self.rank(row).known and not digit_first:  # `item, 1, 2` is a header; `Demand, 4, 5`, data
            heads = _cells_at(above, numbers)
            fitting = list(filter(self.is_heading, heads))
            return len(heads) == len(numbers) and len(fitting) > max(1, len(heads) / 2)
        columns = numbers | _numbers(below) or {0}
        # A title may stand over a few numbers of a header, but those never follow 2026-03-09.
        least = 0 if numbers and re.match(r"\d+[-./]\w", row[0]) else len(columns) / 2
        return bool(numbers or digit_first) and len(_cells_at(above, columns)) > least


def _numbers(row: Sequence[str]) -> set[int]:
    """The positions of the numbers that follow a row's first cell."""
    return {i for i, text in enumerate(row) if i and re.fullmatch(r"\W*\d[\d.,]*\W*", text)}


def _cells_at(row: list[str], places: set[int]) -> list[str]:
    """The filled cells at `places`. A title in a merged cell counts once."""
    cells = [text for i, text in enumerate(row) if text and i in places]
    return cells if len(set(cells)) > 1 else cells[:1]


def split_header(header: object) -> tuple[str, str]:
    """A header's name, and what follows it in brackets."""
    text = unicodedata.normalize("NFKC", str(header))
    found = _BRACKET.search(text)
    return (text[: found.start()], found[1]) if found else (text, "")


def header_key(header: object) -> str:
    """A header without case, spacing, or a unit in brackets: `Order Cost (€)` is `ordercost`."""
    return re.sub(r"[\W_]+", "", split_header(header)[0].casefold())


def header_words(header: object) -> list[str]:
    """A header's words, without a unit in brackets: `ISOWeek_no` has `iso`, `week` and `no`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", split_header(header)[0])
    return re.findall(r"[^\W_]+", spaced.casefold())


def mentions_total(label: object) -> bool:
    """Whether a label may be that of a sum: `rye total` is, but `Total yoghurt` may be a product."""
    return any(map(_TOTAL.fullmatch, header_words(label))) or is_total(label)


def is_total(label: object) -> bool:
    """Whether a label can only be that of a sum, as `Grand Total` and `Total sales` are."""
    words = [word for word in header_words(label) if not _OF_TOTAL.fullmatch(word)]
    return header_key(label) in ("all", "allitems", "allproducts") or bool(_TOTAL.fullmatch(" ".join(words)))


def find_columns(headers: Sequence[object], names: Iterable[str]) -> dict[str, int]:
    """The position among `headers` of each of `names` that the table has. Raises if it has one twice."""
    known = {header_key(name): name for name in names}
    found: dict[str, int] = {}
    for position, header in enumerate(headers):
        name = known.get(header_key(header))
        if name and found.setdefault(name, position) != position:
            raise ValueError(
                f"the columns {headers[found[name]]!r} and {header!r} both give {name}; keep one"
            )
    return found


def misspelt(headers: Sequence[str], names: Iterable[str]) -> dict[str, str]:
    """The `headers` that resemble one of `names` which the table lacks, each with that name."""
    known = {header_key(name): name for name in names}
    lacking = sorted(known.keys() - map(header_key, headers))
    found = {}
    for header in headers:
        key = header_key(header)
        # 0.8 catches decya; it would also take day for decay, and product_name for production_rate.
        near = difflib.get_close_matches(key, lacking, cutoff=0.8 if 4 < len(key) < 10 else 0.85)
        near += [k for k in lacking if k in key and len(k) > 4]
        if near and key not in known:
            found[header] = known[near[0]]
    return found
