"""A sensitivity table, which a paper can take as LaTeX."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np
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

ROWS = 4.5
TINY = r"\tiny\setlength{\tabcolsep}{2pt}"
MOST_COLUMNS = 10  # with more, the type would be too small to read
KEPT_CHANGES = ("pct_cost", "pct_profit", "pct_total_cost", "pct_total_profit")  # in a wider table
MOST_DECIMALS = 15


class SensitivityTable(pd.DataFrame):
    """What `sensitivity` returns: a DataFrame, and so are its parts. Only `to_latex` is its own."""

    @property
    def _constructor(self) -> type["SensitivityTable"]:
        return SensitivityTable

    def to_latex(
        self,
        buf: str | Path | TextIO | None = None,
        *,
        symbols: Mapping[str, str] | None = None,
        digits: int = 6,
        **options: Any,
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
        text = self._for_journal(symbols or {}, digits, options.get("caption", ""))
        if buf is None:
            return text
        if isinstance(buf, str | os.PathLike):
            Path(buf).write_text(text, encoding="utf-8")
        else:
            buf.write(text)
        return None

    def _for_journal(self, symbols: Mapping[str, str], digits: int, caption: str) -> str:
        frame = self.reset_index(drop=not any(self.index.names)).drop(columns="error", errors="ignore")
        if len(frame.columns) > MOST_COLUMNS:
            frame = frame[[name for name in frame if not name.startswith("pct_") or name in KEPT_CHANGES]]
        results = [name.removeprefix("pct_") for name in frame if name not in ("field", "change", "value")]
        known = self._symbols([*frame.get("field", ()), *results], symbols)
        columns = [_column(frame[name], known, digits) for name in frame]
        table = tabular(list(zip(*columns, strict=True)), "r" * len(columns))

        key = []
        for name, symbol in known.items():
            if symbol != math_symbol(name):
                key.append(f"${symbol}$: {escape(name.replace('_', ' '))}")
        room = max(len(columns), math.ceil(len(frame) / ROWS), min(SIZES))
        return with_caption([table], escape(caption), ["; ".join(key)], SIZES.get(room, TINY))

    def _symbols(self, names: list[str], given: Mapping[str, str]) -> dict[str, str]:
        """The mathematics for each name. No symbol serves two names."""
        found = {name: math_symbol(name) for name in names}  # "" for a name that is a word
        found |= {name: given[name].strip("$") for name in names if name in given}
        declared = USUAL_SYMBOLS | self.attrs.get("symbols", {})
        words = [name for name in found if not found[name]]
        for name in sorted(words, key=lambda name: name not in declared):  # the declared choose first
            options = declared.get(name.removeprefix("total_"), ""), name[0], name[:2].upper()
            unused = [symbol for symbol in map(math_symbol, options) if symbol not in ("", *found.values())]
            found[name] = unused[0] if unused else rf"\mbox{{{escape(name)}}}"
        return found


def _column(values: pd.Series, symbols: Mapping[str, str], digits: int) -> list[str]:
    """A column's heading, and its cells."""
    name = values.name.removeprefix("pct_")
    if name == "field":
        cells = [""] * len(values)
        for row in np.flatnonzero(values != values.shift()):  # the first of each input's rows
            cells[row] = rf"\addlinespace ${symbols[values.iloc[row]]}$"
        return ["Input", *cells]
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
        decimals = 0
        while decimals < MOST_DECIMALS and (values.round(decimals) - values).abs().max() > error:
            decimals += 1
        cells = values.map(lambda value: f"{value:{sign}z.{decimals}f}")
    return list(cells.map(escape, "ignore").where(values.notna(), "--"))
