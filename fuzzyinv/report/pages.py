"""The report: static pages that work from a zipped folder, with no network and no script."""

import io
import json
import posixpath
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from urllib.parse import quote

import jinja2
import pandas as pd
from markupsafe import Markup

from fuzzyinv.bundled import DOCS, EXAMPLES, NOTEBOOKS
from fuzzyinv.papers.ledger import MEANINGS, like_printed, summarise
from fuzzyinv.papers.table import title_of
from fuzzyinv.papers.view import to_html
from fuzzyinv.referee.audit import VERDICTS
from fuzzyinv.report.markup import CODE_STYLE, Writer, data_address, slug
from fuzzyinv.report.notebook_html import Block, Json, parted, story, title
from fuzzyinv.report.written import Written
from fuzzyinv.tables.writer import unguard

COURSE = "course"
CODE_LESSONS = ("06", "07")  # the notebooks that teach what to type, so that their code is not folded
ANCHORS = ("top", "contents", "tables", "figures", "errata", "key", "files", "values")  # the templates' own


def parse_ledger(content: bytes) -> pd.DataFrame:
    """A saved ledger, with every cell as the text that it was before it was guarded from spreadsheets."""
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False).fillna("").map(unguard)


def pages(runs: Mapping[str, Json], files: Mapping[str, bytes], output: Path) -> dict[str, bytes]:
    """The report's pages, for the papers of `runs`: those just run are in `files`, the rest in `output`."""
    papers = [Written(name, run, files, output) for name, run in runs.items()]
    site = Site(papers)
    made = {"index.html": site.index(files["ledger.csv"])}
    for paper in papers:
        if paper.paths:
            made |= site.paper(paper)
    for source, page in site.places.items():
        if page.startswith(f"{COURSE}/"):
            made[page] = site.lesson(source) if source in site.notebooks else site.manual(source)
    return made


class Site:
    """The pages of one folder. Sources go by their paths in a checkout, as their links to each other do."""

    def __init__(self, papers: list[Written]) -> None:
        self.papers = papers
        self.notebooks = {f"notebooks/{f.name}": f.read_bytes() for f in sorted(NOTEBOOKS.glob("*.ipynb"))}
        self.docs = {f"docs/{f.name}": f.read_text(encoding="utf-8") for f in sorted(DOCS.glob("*.md"))}
        for file in sorted(EXAMPLES.glob("*.LICENSE")):  # the course shows the data
            terms = file.read_text(encoding="utf-8")
            self.docs[f"data/examples/{file.name}"] = f"# The licence of {file.stem}.csv\n\n```\n{terms}\n```"
        self.titles = {source: title(json.loads(content)) for source, content in self.notebooks.items()}
        self.titles |= {source: text.partition("\n")[0].lstrip("# ") for source, text in self.docs.items()}
        self.places = {source: f"{COURSE}/{Path(source).stem}.html" for source in self.notebooks}
        self.places |= {source: f"{COURSE}/manual/{Path(source).stem}.html" for source in self.docs}
        for paper in papers:
            # The course keeps the paper's own example, as a whole page.
            source, whole = f"notebooks/{paper.source}", paper.about["at_defaults"] and paper.about["tables"]
            if whole or source not in self.places:
                self.places[source] = f"{paper.name}/index.html"

    def address(self, page: str, source: str) -> str | None:
        """How `page` links to the page of `source`, if that has one."""
        if source not in self.places:
            return None
        return quote(posixpath.relpath(f"/{self.places[source]}", f"/{posixpath.dirname(page)}"))

    def _writer(self, page: str, folder: str, anchors: Iterable[str] = ()) -> Writer:
        """A writer for `page`, whose source lies in `folder`."""
        return Writer(
            lambda link: self.address(page, posixpath.normpath(posixpath.join(folder, link))),
            [*ANCHORS, *map(slug, anchors)],
        )

    def _render(self, template: str, page: str, **values: object) -> bytes:
        shared = {"site": self, "address": partial(self.address, page), "root": "../" * page.count("/")}
        return _templates().get_template(template).render(shared | values).encode()

    def index(self, ledger: bytes) -> bytes:
        """The first page: the verdicts, the paper that fares best, and any run with other parameters."""
        ranked = sorted(self.papers, key=lambda paper: paper.standing, reverse=True)
        return self._render(
            "index.html",
            "index.html",
            papers=ranked,
            ledger=ledger,
            best=[paper for paper in ranked if paper.standing == ranked[0].standing],
            counts={verdict: sum(paper.counts[verdict] for paper in ranked) for verdict in VERDICTS},
            writer=self._writer("index.html", ""),
        )

    def paper(self, paper: Written) -> dict[str, bytes]:
        """A paper's page, with its code folded away, and the same with its code shown."""
        page, about = f"{paper.name}/index.html", paper.about
        writer = self._writer(page, "notebooks", [*about["tables"], *(e["id"] for e in about["errata"])])
        values = {
            "story": story(paper.notebook, writer),
            "writer": writer,
            "title": title(paper.notebook),
            "paper": paper,
            "source": f"notebooks/{paper.source}",
            "notebook": (f"{paper.name}.ipynb", paper.read(f"{paper.name}.ipynb")),
        }
        return {
            page: self._render("paper.html", page, unfolded=False, **values),
            f"{paper.name}/notebook.html": self._render("paper.html", page, unfolded=True, **values),
        }

    def lesson(self, source: str) -> bytes:
        """A notebook of the course, from its stored outputs."""
        page, content = self.places[source], self.notebooks[source]
        writer, name = self._writer(page, "notebooks"), posixpath.basename(source)
        told = story(json.loads(content), writer)
        return self._render(
            "notebook.html",
            page,
            source=source,
            notebook=(name, content),
            story=told,
            writer=writer,
            unfolded=name.startswith(CODE_LESSONS),
        )

    def manual(self, source: str) -> bytes:
        """A page of the manual."""
        page, text = self.places[source], self.docs[source]
        pictures = [file for file in DOCS.glob("*.png") if file.name in text]
        images = {file.name: data_address("image/png", file.read_bytes()) for file in pictures}
        writer = self._writer(page, "docs")
        told = parted([Block("prose", writer.markdown(text, images))], writer)
        return self._render("notebook.html", page, source=source, notebook=None, story=told, writer=writer)


def _typed(value: object) -> str:
    """A parameter as one would type it."""
    if isinstance(value, list):
        return f"[{', '.join(map(_typed, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _rounded(text: str) -> str:
    """A result to six digits, if it is a number."""
    with suppress(ValueError):
        return f"{float(text):.6g}"
    return text


def _download(path: str, content: bytes, text: str = "") -> Markup:
    """A link that saves a file. It holds the content: from disk, a browser would show the file instead."""
    name, address = posixpath.basename(path), data_address("application/octet-stream", content)
    return Markup('<a href="{0}" download="{1}" title="{1}">{2}</a>').format(address, name, text or name)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(slug=slug, typed=_typed, rounded=_rounded)
    templates.globals.update(
        code_style=CODE_STYLE,
        meanings=MEANINGS,
        download=_download,
        like_printed=lambda text, printed: like_printed(float(text or "nan"), printed),
        summarise=summarise,
        title_of=title_of,
        to_html=to_html,
    )
    return templates
