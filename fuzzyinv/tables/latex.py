"""Text, symbols and tables as LaTeX that pdflatex compiles with booktabs alone, and that fits the page."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd
from pylatexenc.latexencode import (
    RULE_REGEX,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    unicode_to_latex,
)

WIDTH, HEIGHT = 73, 36  # the digits and lines of small type that an article's page holds, with a margin
CELL_WIDTH = 24  # characters; longer text is wrapped

# The letters and signs that LaTeX has type for with no package. pylatexenc knows more, such as Cyrillic.
_KNOWN = r" -~¡-±µ-·¿-ňŊ-žΑ-ΡΣ-ω–—‘’“”…′″‰€−∗√∞∈∂∫∑≈≠≤≥→⁄"
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|"
    "phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
# The width of any character, in digits; and what the narrow, the wide and the widest ones add to that.
_WIDTHS = {".": 1.05, "[ .,:;()fijlrst]": -0.35, "[-+=−<>≤≥×%mwA-Z]": 0.55, "[MW]": 0.55}


def _stand_in(found: re.Match[str]) -> str:
    """For a character that LaTeX has no type for: a plainer one, raised or lowered; or else its code."""
    letter = found[0]
    kind, plainer = unicodedata.decomposition(letter).partition(" ")[0], unicodedata.normalize("NFKC", letter)
    if kind in ("<sub>", "<super>"):
        return rf"\text{kind.strip('<>')}script{{{escape(plainer)}}}"
    return escape(plainer) if plainer != letter else f"{{[}}U+{ord(letter):04X}{{]}}"


_RULES = {
    r"\s": " ",
    r"(?<!\w)-(?=\.?\d)": "$-$",
    r"[][*]": r"{\g<0>}",  # at the start of a row, they would be read as part of the \\ before it
    r"\|": "$|$",
    "(.)\u0303": lambda found: rf"\~{{{escape(found[1])}}}",  # the tilde of a fuzzy symbol
    "[«»ÐÞðþĄąĐđĘęĮįŊŋŲų]": lambda found: rf"{{\fontencoding{{T1}}\selectfont{unicode_to_latex(found[0])}}}",
    f"[^{_KNOWN}]": _stand_in,
}
_OURS = UnicodeToLatexConversionRule(RULE_REGEX, [(re.compile(old), new) for old, new in _RULES.items()])
_ENCODER = UnicodeToLatexEncoder(conversion_rules=[_OURS, "defaults"])


def escape(text: str) -> str:
    """Plain text as LaTeX. A character that pdflatex has no type for is shown by its code, as [U+4E2D]."""
    return _ENCODER.unicode_to_latex(text)


def math_symbol(name: str) -> str:
    r"""The symbol that `name` spells, without dollars; or nothing, if it is a word.

    >>> math_symbol("theta_1"), math_symbol("C2"), math_symbol("price")
    ('\\theta_{1}', 'C_{2}', '')
    """
    name = re.sub("^(lam|lambda_)$|^lam(?=[_0-9])", "lambda", name)  # `lambda` is a word of Python's
    found = re.fullmatch(rf"(?:({_GREEK})|([A-Z]{{1,3}}|[a-zΑ-ω]))(?:_|(?=\d)|$)([A-Za-z0-9]{{0,3}})", name)
    if not found:
        return ""
    letter = "\\" + found[1] if found[1] else re.sub(r"\\ensuremath\{(.*)\}", r"\1", escape(found[2]))
    return f"{letter}_{{{found[3]}}}" if found[3] else letter


def tabular(rows: Sequence[Sequence[str]], aligns: Iterable[str]) -> str:
    """A heading and the rows below it, all of them LaTeX, between booktabs' rules."""
    heading, *body = (" & ".join(row) + r" \\" for row in rows)
    start = rf"\begin{{tabular}}{{{''.join(aligns)}}}"
    return "\n".join([start, r"\toprule", heading, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])


def with_caption(blocks: Iterable[str], caption: str, notes: Iterable[str], size: str = r"\small") -> str:
    """Tabulars under a `caption`, with `notes` below, in type of this `size`. All of them are LaTeX."""
    first, *others = blocks
    if caption:
        first = rf"\expandafter\def\csname @captype\endcsname{{table}}\caption{{{caption}}}\medskip {first}"
    parts = [
        f"\\noindent\\begin{{minipage}}{{\\linewidth}}\\centering\n{block}\n\\end{{minipage}}\\par\\medskip"
        for block in (first, *others)
    ]
    parts += [rf"{{\footnotesize\raggedright\noindent {note}\par}}" for note in notes]
    opening = (
        f"% This needs \\usepackage{{booktabs}}.\n\\par\\begingroup\\setlength{{\\tabcolsep}}{{4pt}}{size}"
    )
    return "\n".join([opening, *parts, "\\endgroup\\medskip\n"])


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    if pd.isna(value):
        return ""
    return f"{value + 0.0:.7g}" if isinstance(value, float) else str(value)


def _cell(lines: list[str], align: str) -> str:
    text = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text


def _groups(sizes: Sequence[float], first: int, room: float) -> Iterator[list[int]]:
    """The places from `first` on, as many at a time as there is room for. Those before it are in each."""
    group = list(range(first))
    for place in range(first, len(sizes)):
        if len(group) > first and sum(sizes[other] for other in group) + sizes[place] > room:
            yield group
            group = list(range(first))
        group.append(place)
    yield group


def _width(line: str) -> float:
    """About how many digits would take the same room as this plain text."""
    coded = escape(line).count("{[}U+")
    return 8 * coded + sum(width * len(re.findall(kind, line)) for kind, width in _WIDTHS.items())


def _blocks(rows: list[list[str]], aligns: Sequence[str], stubs: int) -> Iterator[str]:
    """The header and body in `rows` as tabulars, split where they would be too wide or too long."""
    columns = []
    for heading, *cells in zip(*rows, strict=True):
        room = min(max(10, *map(len, [*heading.split(), *cells, ""])), CELL_WIDTH)
        columns.append([textwrap.wrap(cell, room, break_on_hyphens=False) for cell in (heading, *cells)])
    widths = [1.75 + max((_width(line) for cell in column for line in cell), default=0) for column in columns]
    for shown in _groups(widths, stubs, WIDTH):
        heights = [max(len(columns[j][i]) or 1 for j in shown) for i in range(len(rows))]
        for part in _groups(heights, 1, HEIGHT):
            block = [[_cell(columns[j][i], aligns[j]) for j in shown] for i in part]
            yield tabular(block, (aligns[j] for j in shown))


def to_latex(frame: pd.DataFrame, caption: str, notes: Iterable[str]) -> str:
    r"""`frame` with its index, under its `caption` and with `notes` below it. All of them are plain text.

    It does not float, so `\input` takes it anywhere, also inside a `table` of your own. A table that is
    too wide goes on in a second block, which repeats the index.
    """
    names = [name or "" for name in frame.index.names]
    body = frame.reset_index(allow_duplicates=True)
    aligns = ["r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in body.dtypes]
    rows = [list(map(_text, row)) for row in [[*names, *frame.columns], *body.itertuples(index=False)]]
    return with_caption(_blocks(rows, aligns, len(names)), escape(caption), map(escape, notes))
