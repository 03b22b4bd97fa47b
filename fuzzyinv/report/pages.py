"""The report: static pages that work from a zipped folder, with no network and no script."""

import json
import posixpath
import re
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape
from nbformat.v4 import new_markdown_cell, new_notebook

from fuzzyinv.bundled import DOCS, EXAMPLES, NOTEBOOKS
from fuzzyinv.papers.ledger import MEANINGS, like_printed, summarise, typed
from fuzzyinv.papers.table import title_of
from fuzzyinv.papers.table_html import to_html
from fuzzyinv.report.markup import CODE_STYLE, Writer, data_address, slug
from fuzzyinv.report.notebook_html import Json, Story, title
from fuzzyinv.report.written import Written

COURSE = "course"
CODE_LESSONS = ("notebooks/06", "notebooks/07", "notebooks/10")  # they teach what to type, so code shows
ANCHORS = ("top", "contents", "tables", "figures", "errata", "key", "files", "values")  # the templates' own


def pages(runs: Mapping[str, Json], files: Mapping[str, bytes], output: Path) -> dict[str, bytes]:
    """The report's pages, for the papers of `runs`: those just run are in `files`, the rest in `output`."""
    site = Site([Written(name, run, files, output) for name, run in runs.items()], output)
    made = {"index.html": site.index(files["ledger.csv"])}
    for paper in site.papers:
        if paper.files:
            made |= site.paper(paper)
    for source, page in site.places.items():
        if page.startswith(f"{COURSE}/"):
            made[page] = site.lesson(source)
    return made


class Site:
    """The pages of one folder. Sources go by their paths in a checkout, as their links to each other do."""

    def __init__(self, papers: list[Written], output: Path) -> None:
        self.papers = papers
        self.notebooks = {f"notebooks/{f.name}": f.read_bytes() for f in sorted(NOTEBOOKS.glob("*.ipynb"))}
        self.docs = {f"docs/{f.name}": f.read_text(encoding="utf-8") for f in sorted(DOCS.glob("*.md"))}
        for file in sorted(EXAMPLES.glob("*.LICENSE")):  # the course shows the data
            terms = file.read_text(encoding="utf-8")
            self.docs[f"data/examples/{file.name}"] = f"# The licence of {file.stem}.csv\n\n```\n{terms}\n```"
        if not (output / COURSE).is_dir() and self.notebooks.keys().isdisjoint(p.source for p in papers):
            self.notebooks, self.docs = {}, {}  # a folder with only a user's papers goes without the course
        self.lessons = {source: json.loads(content) for source, content in self.notebooks.items()}
        for source, text in self.docs.items():
            self.lessons[source] = new_notebook(cells=[new_markdown_cell(text)])
        self.places = {
            source: f"{COURSE}/{'manual/' if source in self.docs else ''}{Path(source).stem}.html"
            for source in self.lessons
        }
        for paper in papers:
            # The course keeps the paper's own example, as a whole page.
            if (paper.about["at_defaults"] and paper.about["tables"]) or paper.source not in self.places:
                self.places[paper.source] = f"{paper.name}/index.html"

    def title(self, source: str) -> str:
        """The title of a notebook of the course, or of a page of the manual."""
        return title(self.lessons[source])

    def address(self, page: str, source: str) -> str | None:
        """How `page` links to the page of `source`, if that has one."""
        if source not in self.places:
            return None
        return quote(posixpath.relpath(f"/{self.places[source]}", f"/{posixpath.dirname(page)}"))

    def _template_values(self, page: str, source: str, anchors: Iterable[str] = ()) -> dict[str, Any]:
        """What every template needs. No heading of the page gets one of the `anchors`."""
        address = partial(self.address, page)
        writer = Writer(
            lambda link: address(posixpath.normpath(f"{source}/../{link}")), map(slug, (*ANCHORS, *anchors))
        )
        return {
            "site": self,
            "source": source,
            "address": address,
            "writer": writer,
            "root": "../" * page.count("/"),
        }

    def index(self, ledger: bytes) -> bytes:
        """The first page: the verdicts, the paper that fares best, and any run with other parameters."""
        ranked = sorted(self.papers, key=lambda paper: paper.standing, reverse=True)
        return _render(
            "index.html",
            **self._template_values("index.html", "README.md"),
            papers=ranked,
            ledger=ledger,
            best=[paper for paper in ranked if paper.standing == ranked[0].standing],
            counts=sum((paper.counts for paper in ranked), Counter()),
        )

    def paper(self, paper: Written) -> dict[str, bytes]:
        """A paper's page, with its code folded away, and the same with its code shown."""
        page, about = f"{paper.name}/index.html", paper.about
        values = self._template_values(
            page, paper.source, [*about["tables"], *(e["id"] for e in about["errata"])]
        )
        values.update(paper=paper, story=Story(paper.notebook, values["writer"]), title=title(paper.notebook))
        return {
            page: _render("paper.html", unfolded=False, **values),
            f"{paper.name}/notebook.html": _render("paper.html", unfolded=True, **values),
        }

    def lesson(self, source: str) -> bytes:
        """A notebook of the course, from its stored outputs, or a page of the manual."""
        values = self._template_values(self.places[source], source)
        story = Story(self.lessons[source], values["writer"])
        return _render("notebook.html", story=story, unfolded=source.startswith(CODE_LESSONS), **values)


def _render(template: str, **values: object) -> bytes:
    return _TEMPLATES.get_template(template).render(values).encode()


def _rounded(text: str) -> str:
    """A result to six digits, if it is a number."""
    with suppress(ValueError):
        return f"{float(text):.6g}"
    return text


def _with_links(text: str, paper: Written, page: str = "") -> Markup:
    """Plain `text`, in which the id of each of the paper's errata leads to it on `page`."""
    ids = {erratum["id"] for erratum in paper.about["errata"]}
    html = Markup()
    for part in re.split(r"(\w[\w-]*)", text):
        if part in ids:
            html += Markup('<a href="{}#{}">{}</a>').format(page, slug(part), part)
        else:
            html += escape(part)
    return html


def _download(path: str, content: bytes, text: str = "") -> Markup:
    """A link that saves a file. It holds the content: from disk, a browser would show the file instead."""
    if path.endswith(".csv"):  # Excel needs the mark to read UTF-8. Programs read the plain file on disk.
        content = BOM_UTF8 + content
    name, address = posixpath.basename(path), data_address("application/octet-stream", content)
    return Markup('<a href="{0}" download="{1}" title="{1}">{2}</a>').format(address, name, text or name)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("fuzzyinv.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(slug=slug, typed=typed, rounded=_rounded, with_links=_with_links)
_TEMPLATES.globals.update(
    code_style=CODE_STYLE,
    meanings=MEANINGS,
    download=_download,
    like_printed=lambda text, printed: like_printed(float(text or "nan"), printed),
    summarise=summarise,
    title_of=title_of,
    to_html=to_html,
)
