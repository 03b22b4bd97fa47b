"""A notebook as the blocks of a page: its prose, its code and its outputs, in order."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from markupsafe import Markup

from fuzzyinv.report.markup import Writer, data_address, python, slug

Json = Mapping[str, Any]

PICTURES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")
LEFT_OUT = {"exercise", "remove-cell"}  # tags: room for an answer, and whatever else only the notebook needs
MARKED = ("table", "figure", "erratum", "verdicts")  # what `Run` names in an output's metadata


@dataclass(frozen=True)
class Block:
    """Safe HTML of a `kind`: prose, code or output, or else one of `MARKED`, of this `name`."""

    kind: str
    html: Markup
    name: str = ""
    anchor: str = ""  # only where it is first shown

    @property
    def label(self) -> str:
        """The bold words with which a table or an erratum starts."""
        bold = re.search(r"<(b|strong)>(.*?)</\1>", self.html)
        return Markup(bold[2]).striptags().rstrip(".") if bold else ""


@dataclass(frozen=True)
class Story:
    """A page's blocks, parted where its contents go."""

    opening: list[Block]
    rest: list[Block]

    def opens_with(self, citation: str) -> bool:
        """Whether the opening has the first words of `citation`, however it punctuates them."""
        text = " ".join(block.html.striptags() for block in self.opening if block.kind == "prose")
        return set(re.findall(r"\w+", citation)[:6]) <= set(re.findall(r"\w+", text))

    def named(self, kind: str) -> dict[str, Block]:
        """The tables, figures or errata, by name and in order."""
        blocks = [*self.opening, *self.rest]
        return {block.name: block for block in blocks if block.kind == kind and block.anchor}


def title(notebook: Json) -> str:
    """The heading with which a notebook starts, if it does."""
    first = next((cell for cell in notebook.get("cells", ()) if cell["cell_type"] == "markdown"), None)
    heading = re.match(r"\s*# +(.+)", _joined(first["source"])) if first else None
    return heading[1].strip() if heading else ""


def story(notebook: Json, writer: Writer) -> Story:
    """The notebook, written by `writer`."""
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    anchors = {mark: _anchor(*mark) for mark in map(_mark, outputs) if mark[1]}
    writer.taken.update(anchors.values())
    blocks = [replace(b, anchor=anchors.pop((b.kind, b.name), "")) for b in _blocks(notebook, writer)]
    return parted(blocks, writer)


def parted(blocks: list[Block], writer: Writer) -> Story:
    """These blocks, parted before the first section, or after the first block if there is none."""
    for number, block in enumerate(blocks):
        if block.kind == "prose" and (section := re.search("^<h2 ", block.html, re.MULTILINE)):
            # Either half may have lost a tag to the other, so each is made whole again.
            before, after = block.html[: section.start()], block.html[section.start() :]
            return Story(
                [*blocks[:number], Block("prose", writer.clean(before))],
                [Block("prose", writer.clean(after)), *blocks[number + 1 :]],
            )
    return Story(blocks[:1], blocks[1:])


def _anchor(kind: str, name: str) -> str:
    """A table and an erratum go by their own names, as links in a notebook have them."""
    return slug(name if kind in ("table", "erratum") or name.startswith(kind) else f"{kind}-{name}")


def _blocks(notebook: Json, writer: Writer) -> Iterator[Block]:
    """The notebook's blocks. Code cells with nothing shown between them make one block."""
    code: list[str] = []
    for cell in notebook["cells"]:
        if LEFT_OUT.intersection(cell["metadata"].get("tags", ())):
            continue
        source = _joined(cell["source"])
        if cell["cell_type"] == "code":
            if source.strip():
                code.append(source)
            shown = [_output(output, writer) for output in _whole_streams(cell["outputs"])]
        elif cell["cell_type"] == "markdown":
            files = cell.get("attachments", {})
            attached = {f"attachment:{name}": _picture(data) for name, data in files.items()}
            shown = [Block("prose", writer.markdown(source, attached))]
        else:
            shown = [Block("output", _plain(source))]
        shown = [block for block in shown if block.html]
        if shown and code:
            yield Block("code", python("\n\n".join(code)))
            code = []
        yield from shown
    if code:
        yield Block("code", python("\n\n".join(code)))


def _whole_streams(outputs: list[Json]) -> Iterator[Json]:
    """A kernel sends what a cell prints in pieces, by the clock."""
    for stream, same in groupby(outputs, lambda output: output.get("name")):
        if stream:
            yield {"output_type": "stream", "text": "".join(_joined(piece["text"]) for piece in same)}
        else:
            yield from same


def _joined(text: str | list[str]) -> str:
    """A notebook's file may store text as a list of lines."""
    return "".join(text)


def _mark(output: Json) -> tuple[str, str]:
    named = output.get("metadata", {}).get("fuzzyinv", {})
    return next(((kind, str(named[kind])) for kind in MARKED if kind in named), ("output", ""))


def _plain(text: str) -> Markup:
    uncoloured = re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", text)
    return Markup('<pre class="printed">{}</pre>').format(uncoloured.rstrip()) if text.strip() else Markup()


def _picture(data: Json) -> str:
    """The data address of the picture among an output's forms, or nothing."""
    kind = next((kind for kind in PICTURES if kind in data), None)
    if kind == "image/svg+xml":
        return data_address(kind, _joined(data[kind]).encode())
    return f"data:{kind};base64,{_joined(data[kind]).strip()}" if kind else ""


def _output(output: Json, writer: Writer) -> Block:
    kind, name = _mark(output)
    return Block(kind, _shown(output, writer), name)


def _shown(output: Json, writer: Writer) -> Markup:
    """The richest form of an output that a page without scripts can show."""
    if output["output_type"] == "stream":
        return _plain(_joined(output["text"]))
    if output["output_type"] == "error":
        return _plain(f"{output['ename']}: {output['evalue']}")
    data = output["data"]
    text = _joined(data.get("text/plain", ""))
    if address := _picture(data):
        about = output["metadata"].get("image/png") or output["metadata"].get("image/jpeg", {})
        words = about.get("alt") or ("A figure" if text.startswith("<") else text)
        return Markup('<img src="{}" alt="{}" width="{}">').format(address, words, about.get("width", ""))
    forms = {"text/html": writer.html, "text/markdown": writer.markdown, "text/latex": writer.markdown}
    for kind, write in forms.items():
        html = write(_joined(data[kind])) if kind in data else Markup()
        if "<img" in html or html.striptags():
            return html
    if any("html" in kind or "javascript" in kind or "/vnd." in kind for kind in data):  # it needs a script
        return Markup('<p class="missing">This output shows only in Jupyter.</p>')
    return _plain(text)
