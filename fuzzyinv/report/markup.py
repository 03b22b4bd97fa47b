"""Anyone's Markdown, TeX or HTML, as HTML that runs no script and fetches nothing.

Whatever we rewrite, we rewrite first: the sanitiser has the last word.
"""

import base64
import re
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

import mistune
import nh3
from latex2mathml.converter import convert_to_element
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_LEXER, _FORMATTER = PythonLexer(), HtmlFormatter()
CODE_STYLE = Markup("\n".join(_FORMATTER.get_token_style_defs(".highlight")))

_MATH_TAGS = """math menclose mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow
    mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover"""
_MATH_ATTRIBUTES = """accent accentunder columnalign depth display displaystyle fence form height largeop
    linethickness lspace mathcolor mathsize mathvariant maxsize minsize movablelimits notation rspace
    scriptlevel stretchy width"""
_TAGS = {*nh3.ALLOWED_TAGS, *_MATH_TAGS.split(), "tfoot"} - {"area", "map", "nav"}
_ATTRIBUTES = {
    **nh3.ALLOWED_ATTRIBUTES,
    **{tag: set(_MATH_ATTRIBUTES.split()) for tag in _MATH_TAGS.split()},
    "*": {"class", "id", "style", "title"},
    "a": {"href", "name", "tabindex"},
    "details": {"open"},
    "div": {"tabindex"},
}
_STYLES = {"background-color", "color", "font-style", "font-weight", "text-align"}  # none takes an address
_ENVIRONMENT = r"\\begin\{(?P<kind>\w+\*?)\}[\s\S]*?\\end\{(?P=kind)\}"
_LOOSE_BLOCK = rf"^ {{0,3}}(?:{_ENVIRONMENT}|\$\$[^$]+\$\$)"
_EMPTY_ANCHOR = r'<(a|span) id="([^"]*)"></\1>'
_LOOSE_MATH = r"\$(?!\$)(?P<tex>(?:[^$`\\]|\\.)+?)\$(?!\d)"  # but "$5 and $6" are prices
_CODE_OR_MATH = re.compile(
    r"(?P<fence>`+|~~~+)[\s\S]*?(?P=fence)|\\."  # code, or an escaped sign
    r"|(?P<displayed>\$\$(?:[^$\n]|\n(?![ \t]*\n))+\$\$)"
    r"|(?P<inline>\$(?![\s$)/\]])(?:[^$`\\\n]|\\.)+?\$(?!\d))"  # but "cost ($) | price ($)" is none
)
_BAR, _LINE_BREAK = "\ue000", "\ue001"
"""Characters for private use, which stand for these two within TeX while the Markdown is parsed."""
_TYPESET_AS = {
    "align*": "align|aligned|eqnarray|gather|gathered|multline|split",  # `align` would count from 1 each time
    "cases": "dcases",
}
_KNOWN_ENVIRONMENT = r"align\*|array|cases|subarray|(small|[pbBvV])?matrix\*?"


def slug(text: str) -> str:
    """The anchor of a name. Jupyter's `#Order-plans` and GitHub's `#order-plans` come to the same."""
    return re.sub(r"[^\w-]", "", re.sub(r"\s", "-", text.strip().lower()))


def data_address(kind: str, content: bytes) -> str:
    """An address that holds `content` itself, of the media type `kind`."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def uncoloured(text: str) -> str:
    """Text without a terminal's codes for colour."""
    return re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", text)


def python(source: str) -> Markup:
    """Highlighted code."""
    return Markup(highlight(source, _LEXER, _FORMATTER))


def _mathml(tex: str, display: str) -> str | None:
    """MathML, or None if the converter fails, or would show something other than what was meant."""
    bare = re.sub(r"\\.", "", tex)
    if bare.count("{") != bare.count("}") or tex.count(r"\begin") != tex.count(r"\end"):
        return None
    tex = re.sub(r"\\label\{[^}]*\}|\\nonumber|\\notag|\\(begin|end)\{equation\*?\}", "", tex)
    for known, others in _TYPESET_AS.items():
        tex = re.sub(rf"\\(begin|end)\{{({others})\*?\}}", rf"\\\1{{{known}}}", tex)
    if not all(re.fullmatch(_KNOWN_ENVIRONMENT, name) for name in re.findall(r"\\begin\{(.*?)\}", tex)):
        return None
    try:
        element = convert_to_element(tex, display=display)
    except Exception:  # the converter has no one error for TeX that it cannot read
        return None
    for name in element.iter("mi"):
        if name.text == "&" or (name.text or "").startswith("\\"):  # a stray tab, or an unknown command
            return None
    return ElementTree.tostring(element, "unicode", short_empty_elements=False).replace("&amp;#x", "&#x")


def equation(tex: str, display: str = "inline") -> str:
    """TeX as MathML, or else as it was typed."""
    return _mathml(tex, display) or f'<code class="tex">{escape(tex)}</code>'


def _shield(found: re.Match[str]) -> str:
    """Hide from Markdown the bars of an equation, and its line breaks. They would start cells and lists."""
    if not found["displayed"] and not found["inline"]:
        return found[0]
    tex = found[0].replace("|", _BAR)
    line_before = found.string[: found.start()].rpartition("\n")[2]
    if not line_before.strip(" \t>"):  # on lines of its own, it is a block already
        return tex
    if line_before.lstrip().startswith(">"):
        tex = re.sub(r"\n *>", "\n", tex)
    return tex.replace("\n", _LINE_BREAK)


def _unshield(text: str) -> str:
    return text.replace(_BAR, "|").replace(_LINE_BREAK, "\n")


class Heading(NamedTuple):
    """An entry of a page's contents."""

    level: int
    anchor: str
    text: str


class Writer(mistune.HTMLRenderer):
    """Writes the text of one page, and keeps its `headings`.

    `locate` gives the address of the page that shows a linked file, or None if the report has none.
    No heading gets one of the `taken` anchors.
    """

    def __init__(self, locate: Callable[[str], str | None], taken: Iterable[str] = ()) -> None:
        super().__init__(escape=False, allow_harmful_protocols=True)  # the sanitiser judges each address
        self.headings: list[Heading] = []
        self.taken, self._locate = set(taken), locate
        plugins = [
            "math",
            "table",
            "strikethrough",
            "url",
            "mistune.plugins.math.math_in_list",
            "mistune.plugins.math.math_in_quote",
        ]
        self._parser = mistune.create_markdown(renderer=self, plugins=plugins)
        self._parser.block.register("loose_block", _LOOSE_BLOCK, _parse_loose_block, before="list")
        self._parser.inline.register("loose_math", _LOOSE_MATH, _parse_loose_math)
        self._cleaner = nh3.Cleaner(
            tags=_TAGS,
            attributes=_ATTRIBUTES,
            attribute_filter=self._attribute,
            url_schemes={"http", "https", "mailto", "data"},
            filter_style_properties=_STYLES,
            link_rel=None,
        )

    def sections(self, source: str) -> list[Markup]:
        """Markdown as safe HTML, parted after its title and before each section."""
        html = _unshield(str(self._parser(_CODE_OR_MATH.sub(_shield, source))))
        parts = re.split("(?m)^(?=<h2 )|(?<=</h1>)", html)
        return [self.html(part) for part in parts]

    def markdown(self, source: str) -> Markup:
        """Markdown as safe HTML."""
        return Markup().join(self.sections(source))

    def html(self, source: str) -> Markup:
        """HTML made safe, with each table in a box that scrolls."""
        # An empty anchor is there for JupyterLab. On a page, its heading or erratum has that name already.
        source = re.sub(_EMPTY_ANCHOR, lambda found: "" if slug(found[2]) in self.taken else found[0], source)
        source = re.sub(r"(?is)<svg\b.*?</svg>", _drawing, source)
        source = re.sub(r"(?i)<(img|iframe|video|audio|object|embed)\b[^>]*>", _embedded, source)
        return self._clean(re.sub(r"(?is)<table\b.*?</table>", _table, source))

    def words(self, text: str) -> Markup:
        """Plain text, but for equations between dollar signs."""
        parts = re.split(r"\$([^$\s](?:[^$]*[^$\s])?)\$(?!\d)", text)
        parts[0::2] = map(escape, parts[0::2])
        parts[1::2] = map(equation, parts[1::2])
        return self._clean("".join(parts))

    def _clean(self, source: str) -> Markup:
        """What the sanitiser leaves of HTML, with every tag closed."""
        return Markup(self._cleaner.clean(source))

    def _attribute(self, tag: str, name: str, value: str) -> str | None:
        if name == "href":
            return self._address(value)
        if name == "src":
            return value if value.startswith("data:image/") else None
        return slug(value) if name in ("id", "name") else value

    def _address(self, link: str) -> str | None:
        if re.match("(?i)https?://|mailto:", link):
            return link
        file, _, anchor = unquote(link).partition("#")
        page = self._locate(file) if file else ""
        if page is None:
            return None
        if anchor:
            return f"{page}#{slug(anchor)}"
        return page or None

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        """A heading, with an anchor of its own."""
        words = Markup(text).striptags()
        anchor = slug(words) or "section"
        while anchor in self.taken:
            anchor += "-1"
        self.taken.add(anchor)
        self.headings.append(Heading(level, anchor, words))
        return super().heading(text, level, id=anchor)

    def block_code(self, code: str, info: str | None = None) -> str:
        """Fenced code; Python is highlighted."""
        code = _unshield(code)
        if info == "python":
            return str(python(code))
        return super().block_code(code, info)

    def inline_math(self, text: str) -> str:
        """An equation within a line."""
        return equation(_unshield(text))

    def block_math(self, text: str) -> str:
        """An equation on a line of its own, in a box that scrolls."""
        return f'<div class="equations" tabindex="0">{equation(_unshield(text), "block")}</div>'


def _parse_loose_block(parser: mistune.BlockParser, found: re.Match[str], state: mistune.BlockState) -> int:
    """Jupyter takes `\\begin{align}` with no dollar signs, and `$$` on the equation's own lines."""
    state.append_token({"type": "block_math", "raw": found[0].strip().strip("$")})
    return found.end()


def _parse_loose_math(parser: mistune.InlineParser, found: re.Match[str], state: mistune.InlineState) -> int:
    """Jupyter also takes `$ x $`, and an equation that runs on to the next line."""
    state.append_token({"type": "inline_math", "raw": found["tex"]})
    return found.end()


def _table(found: re.Match[str]) -> str:
    """A table in a box that scrolls. A raised link by each value would be hundreds of tab stops."""
    table = re.sub(r"<sup>.*?</sup>", lambda marks: marks[0].replace("<a ", '<a tabindex="-1" '), found[0])
    return f'<div class="wide" tabindex="0">{table}</div>'


def _drawing(found: re.Match[str]) -> str:
    """SVG as a picture, in which a browser runs and fetches nothing."""
    svg = re.sub(r"(?i)\A<svg(?![^>]*xmlns=)", '<svg xmlns="http://www.w3.org/2000/svg"', found[0])
    return f'<img src="{data_address("image/svg+xml", svg.encode())}" alt="A drawing">'


def _embedded(tag: re.Match[str]) -> str:
    """A picture that holds its own data stays. Of anything else, the reader is told that it is missing."""
    source = re.search(r"""(?i)\s(?:src|data)\s*=\s*["']?([^"'\s>]*)""", tag[0])
    address = source[1] if source else ""
    if tag[1].lower() == "img" and address.startswith("data:image/"):
        return tag[0]
    what = f'<a href="{address}">{address}</a>' if 0 < len(address) < 300 else "embedded content"
    return f'<span class="missing">Not included: {what}</span>'
