"""A sensitivity table, which a paper can take as LaTeX."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.tables.latex import escape, math_symbol, tabular, with_caption

USUAL_SYMBOLS = {
    "cycle": "T",
    "quantity": "Q",
    "stockout": "t_s",
    "stop": "t_p",
    "restart": "t_r",
    "orders": "n",
    "cost": "TC",
    "profit": "TP",
    "revenue": "TR",
}
SIZES = {
    8: r"\small",
    9: r"\footnotesize\setlength{\tabcolsep}{3pt}",
    10: r"\scriptsize\setlength{\tabcolsep}{2pt}",
}
"""The size of type in which so many columns fit a page of LaTeX's article, and `ROWS` times as many rows."""

ROWS, TINY = 4.5, r"\tiny\setlength{\tabcolsep}{2pt}"
MOST_COLUMNS = 10  # with more, the type would be too small to read


class SensitivityTable(pd.DataFrame):
    """What `sensitivity` returns: a DataFrame, and so are its parts. Only `to_latex` is its own."""

    @property
    def _constructor(self) -> type["SensitivityTable"]:
        return SensitivityTable

    def to_latex(
        self, buf: Any = None, *, symbols: Mapping[str, str] | None = None, digits: int = 6, **options: Any
    ) -> str | None:
        r"""The table for a journal: in one piece, with aligned decimals, and symbols with a key to them.

        The type shrinks until the table fits the page. With more than 10 columns, the only changes in
        percent that it keeps are those of the cost and the profit. A row with no answer has dashes.

        Parameters
        ----------
        buf
            A path or an open file to write to.
        symbols
            Your own symbols, as in `{"price": "p", "ramp_time": r"\mu"}`. A name that has no symbol is
            given its initial.
        digits
            The significant digits of the largest number in each column. Percentages have two decimals.
        **options
            `caption`, as plain text. Any other option of pandas gives pandas' own table.

        Returns
        -------
        str or None
            LaTeX that needs only booktabs; None if it was written to `buf`.
        """
        if options.keys() - {"caption"}:
            return super().to_latex(buf, **{"escape": True, **options})
        frame = self.reset_index(drop=not any(self.index.names)).drop(columns="error", errors="ignore")
        if len(frame.columns) > MOST_COLUMNS:
            frame = frame.filter(regex="^(?!pct_)|^pct_(total_)?(cost|profit)$")
        results = [name.removeprefix("pct_") for name in frame if name not in ("field", "change", "value")]
        known = self._symbols([*frame.get("field", ()), *results], symbols or {})
        columns = [_column(frame[name], known, digits) for name in frame]
        key = [
            f"${symbol}$: {escape(name.replace('_', ' '))}"
            for name, symbol in known.items()
            if symbol != math_symbol(name)
        ]
        table = tabular(list(zip(*columns, strict=True)), "r" * len(columns))
        size = SIZES.get(max(len(columns), math.ceil(len(frame) / ROWS), min(SIZES)), TINY)
        text = with_caption([table], escape(options.get("caption", "")), ["; ".join(key)], size)
        if buf is None:
            return text
        if hasattr(buf, "write"):
            buf.write(text)
        else:
            Path(buf).write_text(text, encoding="utf-8")
        return None

    def _symbols(self, names: list[str], given: Mapping[str, str]) -> dict[str, str]:
        """The mathematics for each name. No symbol serves two names."""
        found = {name: given[name].strip("$") if name in given else math_symbol(name) for name in names}
        declared = USUAL_SYMBOLS | self.attrs.get("symbols", {})
        for name in sorted(found, key=lambda name: name not in declared):
            options = declared.get(name.removeprefix("total_"), ""), name[0], name[:2].upper()
            unused = (symbol for symbol in map(math_symbol, options) if symbol not in found.values())
            found[name] = found[name] or next(unused, rf"\mbox{{{escape(name)}}}")
        return found


def _column(values: pd.Series, symbols: Mapping[str, str], digits: int) -> list[str]:
    """A column's heading, and its cells."""
    name = values.name.removeprefix("pct_")
    if name == "field":
        firsts = zip(values, values != values.shift(), strict=True)
        return ["Input", *(rf"\addlinespace ${symbols[field]}$" if first else "" for field, first in firsts)]
    if name == "change":
        return [r"\shortstack{Change\\(\%)}", *_aligned(100 * values, 4, "+")]
    if name == "value":
        return ["Value", *_aligned(values, digits + 3)]  # the inputs differ in size
    if name != values.name:
        return [rf"\shortstack{{$\Delta {symbols[name]}$\\(\%)}}", *_aligned(values.round(2), digits)]
    return [f"${symbols[name]}$", *_aligned(values, digits)]


def _aligned(values: pd.Series, digits: int, sign: str = "") -> list[str]:
    """Numbers with equally many decimals: the fewest that keep `digits` digits of the largest."""
    cells = values.astype(str)
    if values.dtype.kind == "f":
        error = values.abs().max() * 5 / 10**digits
        decimals = next((k for k in range(15) if not (values.round(k) - values).abs().max() > error), 15)
        cells = values.map(lambda value: f"{value:{sign}z.{decimals}f}")
    return list(cells.map(escape, "ignore").where(values.notna(), "--"))
