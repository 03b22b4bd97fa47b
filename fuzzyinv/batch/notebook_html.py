"""An executed notebook as HTML that needs no network and no script: its equations become MathML."""

from collections.abc import Iterator
from html import escape
from typing import Any

import mistune
import nbformat
from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

CODE_STYLE = HtmlFormatter(style="default").get_style_defs(".highlight")


def _code(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


class _Renderer(mistune.HTMLRenderer):
    def inline_math(self, text: str) -> str:
        return convert(text)

    def block_math(self, text: str) -> str:
        """Equations that stand side by side may wrap on a narrow screen."""
        parts = "".join(convert(part, display="block") for part in text.split(r"\qquad"))
        return f'<div class="wide equations">{parts}</div>'

    def block_code(self, code: str, info: str | None = None) -> str:
        return _code(code) if info == "python" else super().block_code(code, info)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """The report does not hold the notebooks that a notebook links to."""
        return text


_markdown = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["math", "table"])


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        shown = output.metadata.get("image/png", {})
        size, alt = int(shown.get("width", 600)), escape(shown.get("alt", "figure"))
        return f'<img src="data:image/png;base64,{data["image/png"]}" width="{size}" alt="{alt}">'
    if "text/markdown" in data:
        return f'<div class="erratum">{_markdown(data["text/markdown"])}</div>'
    if "text/html" in data:
        return f'<div class="wide">{data["text/html"]}</div>'
    return f'<pre class="output">{escape(data.get("text/plain", output.get("text", "")))}</pre>'


def _cells(notebook: Any) -> Iterator[str]:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield str(_markdown(cell.source))
        elif cell.cell_type == "code":
            yield _code(cell.source)
            yield from map(_output, cell.outputs)


def notebook_body(content: bytes) -> str:
    """The cells and outputs of one of our executed notebooks."""
    return "\n".join(_cells(nbformat.reads(content.decode(), as_version=4)))
