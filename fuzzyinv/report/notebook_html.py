"""A notebook as the blocks of a page: its prose, its code and its outputs, in order."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import nbformat
from markupsafe import Markup
from nbformat import NotebookNode

from fuzzyinv.report.markup import Writer, data_address, python, slug, uncoloured

Json = Mapping[str, Any]

PICTURES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")
LEFT_OUT = {"exercise", "remove-cell"}  # tags: room for an answer, and whatever else only the notebook needs
MARKED = ("table", "figure", "erratum", "verdicts", "derivation")  # what `Run` names in an output's metadata


@dataclass
class Block:
    """Safe HTML of a `kind`: prose, code or output, or else one of `MARKED`, of this `name`."""

    kind: str
    html: Markup
    name: str = ""
    anchor: str = ""  # only where it is first shown


class Story:
    """A notebook as written by `writer`: its `opening` blocks, and the `rest`, from its first section on."""

    def __init__(self, notebook: Json, writer: Writer) -> None:
        cells = nbformat.v4.to_notebook_json(notebook).cells
        anchors = {}
        for cell in cells:
            for output in cell.get("outputs", ()):
                kind, name = _mark(output)
                if name:
                    anchors[kind, name] = _anchor(kind, name)
        writer.taken.update(anchors.values())
        self.blocks = list(_blocks(cells, writer))
        for block in self.blocks:
            block.anchor = anchors.pop((block.kind, block.name), "")
        first = next((n for n, block in enumerate(self.blocks) if block.html.startswith("<h2 ")), 1)
        self.opening, self.rest = self.blocks[:first], self.blocks[first:]

    def named(self, kind: str) -> dict[str, Block]:
        """The tables, figures or errata, by name and in order."""
        return {block.name: block for block in self.blocks if block.kind == kind and block.anchor}


def _anchor(kind: str, name: str) -> str:
    """A table and an erratum go by their own names, as links in a notebook have them."""
    if kind in ("table", "erratum") or name.startswith(kind):
        return slug(name)
    return slug(f"{kind}-{name}")


def title(notebook: Json) -> str:
    """The heading with which a notebook starts, if it does."""
    prose = ("".join(cell["source"]) for cell in notebook.get("cells", ()) if cell["cell_type"] == "markdown")
    heading = re.match(r"\s*# +(.*\S)", next(prose, ""))
    return heading[1] if heading else ""


def _blocks(cells: list[NotebookNode], writer: Writer) -> Iterator[Block]:
    """The cells' blocks. Code cells with nothing shown between them make one block."""
    code = ""
    for cell in cells:
        if LEFT_OUT.intersection(cell.metadata.get("tags", ())):
            continue
        if cell.cell_type == "code":
            code += f"{cell.source}\n\n"
            shown = [_block(output, writer) for output in cell.outputs]
        elif cell.cell_type == "markdown":
            source = cell.source
            for name, data in cell.get("attachments", {}).items():
                for spelling in (name, quote(name, safe="()")):
                    source = source.replace(f"attachment:{spelling}", _picture(data))
            shown = [Block("prose", section) for section in writer.sections(source)]
        else:
            shown = [Block("output", _plain(cell.source))]
        for block in shown:
            if block.html.strip():
                if code.strip():
                    yield Block("code", python(code))
                code = ""
                yield block
    if code.strip():
        yield Block("code", python(code))


def _mark(output: NotebookNode) -> tuple[str, str]:
    """The kind and the name that `Run` gave an output."""
    named = output.get("metadata", {}).get("fuzzyinv", {})
    for kind in MARKED:
        if kind in named:
            return kind, named[kind]
    return "output", ""


def _plain(text: str) -> Markup:
    if not text.strip():
        return Markup()
    return Markup('<pre class="printed">{}</pre>').format(uncoloured(text).rstrip())


def _picture(data: Json) -> str:
    """The data address of the picture among an output's forms, or nothing."""
    kind = next((kind for kind in PICTURES if kind in data), None)
    if kind is None:
        return ""
    if kind == "image/svg+xml":  # a notebook stores the others in base64 already
        return data_address(kind, data[kind].encode())
    return f"data:{kind};base64,{data[kind].strip()}"


def _block(output: NotebookNode, writer: Writer) -> Block:
    kind, name = _mark(output)
    return Block(kind, _shown(output, writer), name)


def _shown(output: NotebookNode, writer: Writer) -> Markup:
    """The richest form of an output that a page without scripts can show."""
    data = output.get("data", {})
    text = data.get("text/plain") or output.get("text") or output.get("evalue", "")
    if address := _picture(data):
        about = output.metadata.get("image/png", {})
        words = about.get("alt") or "A figure"
        return Markup('<img src="{}" alt="{}" width="{}">').format(address, words, about.get("width", ""))
    forms = {"text/html": writer.html, "text/markdown": writer.markdown, "text/latex": writer.markdown}
    for kind, write in forms.items():
        if kind in data:
            html = write(data[kind])
            if "<img" in html or html.striptags():
                return html
    if re.search(r"html|javascript|/vnd\.", " ".join(data)):  # it needs a script
        return Markup('<p class="missing">This output shows only in Jupyter.</p>')
    return _plain(text)
