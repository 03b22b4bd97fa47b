"""The rows of a pasted LaTeX table, and a cell's text as a reader sees it."""

import re
import unicodedata
from collections.abc import Callable

from pylatexenc.latex2text import LatexNodes2Text

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # braces, up to three deep
_BODY = re.compile(
    rf"\\begin\{{(tabular[*xy]?|longtable|array)\}}(?:\[\w\])?(?:{_GROUP}){{1,2}}(?P<body>.*?)(?:\\end\{{\1\}}|\Z)",
    re.DOTALL,
)
_LAYOUT = re.compile(
    rf"""(?x)
    \\(?:hline|toprule|midrule|bottomrule|addlinespace|centering|end(?:first)?head)\b (?:\[[^]]*\])?
    | \\(?:cline|cmidrule|noalign|caption|label|rowcolor|cellcolor|[hv]?phantom|end) (?:\(\w*\))? {_GROUP}
    | \\multirow (?:\[\w\])? {_GROUP}{_GROUP}
    """
)
_SPAN = re.compile(rf"\\multicolumn\{{(\d+)\}}{_GROUP}({_GROUP})")
_SYMBOLS = {r"\ast": "*", r"\star": "*", r"\textminus": "−"}
_SWALLOWED = re.compile(
    r"[\a\b\f\v]|\t(?:oprule|heta|ext|imes|au\b)"
)  # what Python makes of \alpha or \theta


def latex_rows(text: str) -> list[list[str]]:
    """The cells of a `tabular`, or of its rows alone."""
    if _SWALLOWED.search(text):
        raise ValueError('Python has read the backslashes in this LaTeX; paste it in a raw string, r"""…"""')
    text = re.sub(r"(?m)(^|(?<=\\\\))[ \t]*%.*$", "", text)
    if found := _BODY.search(text):
        text = found["body"]
    text = _SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), _LAYOUT.sub("", text))
    row_end = r"\\\\(?:\[[\d.]+\w\w\])?|\\tabularnewline"
    rows = re.split(row_end if re.search(row_end, text) else r"\\? *(?:\n|\Z)", text)
    return [[_latex_text(cell) for cell in re.split(r"(?<!\\)&", row)] for row in rows if row.strip()]


def _symbol(command: re.Match[str]) -> str:
    """The character for a command such as \\theta. Any other command stays, so that its cell is no number."""
    return _SYMBOLS.get(command[0]) or LatexNodes2Text().latex_to_text(command[0]) or command[0]


_AS_READ: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"\\(?:text(?:bf|it|rm)?|math(?:bf|it|rm)|boldsymbol|bm|emph|underline|num|bf|it|rm)\b ?": "",
    r"\\[dt]?frac\{(\w+)\}\{(\w+)\}": r"\1/\2",
    r"\\[A-Za-z]+": _symbol,
    r"(?<=\d)\\,(?=\d)": "\N{THIN SPACE}",  # between thousands
    r"\\[,;! ]|[~\n\t]": " ",
    r"(?<!\\)[${}]|\\[()]": "",
    r"\\([%$&_#])": r"\1",
    r"\^(?=[*†])": "",
    r"(?<!-)--(?!-)": "–",
}
"""What a reader sees of LaTeX's markup, in the order in which it is replaced."""


def _latex_text(cell: str) -> str:
    for markup, text in _AS_READ.items():
        cell = re.sub(markup, text, cell)
    return cell


def without_markup(cell: str) -> str:
    """A cell without Markdown's bold, the mathematics' dollars, or a word processor's italic letters."""
    cell = re.sub(r"^(\*\*|__|`)(.+)\1$", r"\2", cell.strip())
    if re.search(r"(?<!\\)\$.*[^\\(]\$", cell):
        cell = _latex_text(cell)
    cell = re.sub(r"[\U0001d400-\U0001d7ffℎ]", lambda letter: unicodedata.normalize("NFKC", letter[0]), cell)
    return re.sub(r"[ \n\t]+", " ", cell.replace("∗", "*")).strip()
