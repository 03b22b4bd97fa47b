"""The cells of a pasted LaTeX table, and a cell's text as a reader sees it."""

import re
import unicodedata
from collections.abc import Callable

from pylatexenc.latex2text import LatexNodes2Text

from fuzzyinv.referee.pasted.cells import MERGED, Grid

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # braces, up to three deep
_OPTION = r"(?:\[[^]]*\])?"
_BEGIN = rf"\\begin\{{(tabular[*xy]?|longtable|array)\}}{_OPTION}(?:{_GROUP}){{1,2}}"
_STACKED = re.compile(
    rf"""(?x)
    \\begin\{{tabular\}} {_OPTION} \{{(?:@\{{\}})?[lcr](?:@\{{\}})?\}} ([^&]*?) \\end\{{tabular\}}
    | \\(?:makecell|shortstack|thead) {_OPTION} ({_GROUP})
    """
)
"""A cell of several lines."""
_LAYOUT = re.compile(
    rf"""(?x)
    \\(?:hline|toprule|midrule|bottomrule|addlinespace|centering|raggedright|raggedleft|arraybackslash)\b
      {_OPTION}
    | \\(?:cline|cmidrule|noalign|caption\*?|label|rowcolor|cellcolor|(?:text)?color|[hv]?phantom|[hv]space)
      {_OPTION} (?:\(\w*\))? {_GROUP}
    | \\multirow {_OPTION} {_GROUP} {_OPTION} (?:{_GROUP}|\*) {_OPTION}
    | \\end {_GROUP}
    """
)
_PAGE_PART = re.compile(r"\\end(firsthead|head|foot|lastfoot)\b")
_SPAN = re.compile(rf"\\multicolumn\{{(\d{{1,2}})\}}{_GROUP}({_GROUP})")
_SYMBOLS = {r"\ast": "*", r"\star": "*", r"\textminus": "−"}
_SWALLOWED = re.compile(r"[\a\b\f\v]|\t(?:oprule|heta|ext|imes|au\b)")
"""What Python makes of \\alpha or \\theta in a plain string."""


def is_latex(lines: list[str]) -> bool:
    """Whether `&` parts the cells of these lines."""
    text = "\n".join(lines)
    if "&" not in text:
        return False
    return bool(re.search(r"\\(\\|begin|hline)", text)) or all("&" in line for line in lines)


def latex_cells(text: str) -> Grid:
    """The cells of a `tabular` or a `longtable`, or of its rows alone."""
    if _SWALLOWED.search(text):
        raise ValueError('Python has read the backslashes in this LaTeX; paste it in a raw string, r"""…"""')
    text = re.sub(r"(?m)(^|(?<=\\\\))[ \t]*%.*$", "", text)
    text = _STACKED.sub(lambda cell: (cell[1] or cell[2] or "").replace("\\\\", " "), text)
    if len(re.findall(_BEGIN, text)) > 1:
        raise ValueError("the LaTeX has several tables, or one inside another; paste one at a time")
    if found := re.search(rf"(?s){_BEGIN}(.*?)(?:\\end\{{\1\}}|\Z)", text):
        text = found[2]
    text = _LAYOUT.sub("", _on_one_page(text))
    text = _SPAN.sub(lambda span: span[2] + f"&{MERGED}" * (int(span[1]) - 1), text)
    row_end = r"\\\\\*?(?:\[-?[\d.]+\w\w\])?|\\tabularnewline"
    if not re.search(row_end, text):
        row_end = r"\\? *(?:\n|\Z)"  # outside a raw string, Python leaves one backslash or none
    rows = [row for row in re.split(row_end, text) if row.strip()]
    return [[_latex_text(cell) for cell in re.split(r"(?<!\\)&", row)] for row in rows]


def _on_one_page(body: str) -> str:
    """A `longtable` with its first header, and without what it repeats at the top and foot of each page."""
    *pieces, rows = _PAGE_PART.split(body)
    parts = dict(zip(pieces[1::2], pieces[::2], strict=True))
    return parts.get("firsthead", parts.get("head", "")) + rows


def _symbol(command: re.Match[str]) -> str:
    """The character for a command such as \\theta. Any other command stays, so that its cell is no number."""
    return _SYMBOLS.get(command[0]) or LatexNodes2Text().latex_to_text(command[0]) or command[0]


def _accented(command: re.Match[str]) -> str:
    """A symbol with its accent, since a paper's T̃ is not its T."""
    accent, symbol = command.groups()
    return LatexNodes2Text().latex_to_text(rf"\{accent}{{{symbol}}}")


_AS_READ: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"\\(?:text|math)(?:bf|it|rm|sf|tt|sc|sl|up|cal|normal)?\b ?": "",
    r"\\(?:bf|it|rm|sf|tt|sc|sl|em)(?:series|shape|family)?\b ?": "",
    r"\\(?:tiny|small|large|(?:script|footnote|normal)size|displaystyle|left|right|quad)\b ?": "",
    r"\\(?:bold(?:symbol|math)|bm|pmb|emph|underline|[mf]box|num|tablenum|ensuremath|operatorname)\b ?": "",
    r"\\(?:wide)?(tilde|hat|bar)\{(\w+)\}": _accented,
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
