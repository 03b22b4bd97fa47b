"""One run of a paper's notebook, and what it writes."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from html import escape
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from fuzzyinv import plots
from fuzzyinv.fuzzy_models.inputs import plain
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Policy, Schedule
from fuzzyinv.notebook.display import Shown, ShownInParts, setup, show_png
from fuzzyinv.notebook.guard import folder_of, given, guarded
from fuzzyinv.papers import count_verdicts
from fuzzyinv.papers.ledger import typed
from fuzzyinv.papers.paper import Paper, check_word
from fuzzyinv.papers.table_html import to_html
from fuzzyinv.papers.view import View
from fuzzyinv.tables.writer import to_csv, write_whole


def save_policy(policy: Policy | Schedule, output_dir: str | Path) -> None:
    """Write `tables/policy.csv`, which `fuzzyinv sweep` collects.

    Parameters
    ----------
    policy
        What `solve` or `evaluate` gave.
    output_dir
        The folder to write in. If it is empty, nothing is written.
    """
    if folder := folder_of(output_dir):
        write_whole(Path(folder, "tables/policy.csv").expanduser(), to_csv(policy.to_frame()))


def verdicts(paper: Paper) -> pd.DataFrame:
    """Count the verdicts on a paper's printed values.

    Parameters
    ----------
    paper
        A `Paper`.

    Returns
    -------
    DataFrame
        One row, with a column for each verdict. A notebook shows it under a sentence that sums it up.
    """
    counts = count_verdicts(paper.ledger)
    words = f"At the paper's inputs, {paper.summary()}"
    page = f"<p>{escape(words)}</p>\n{counts.to_html(border=0)}"
    return Shown.of(counts, page, words, {"verdicts": paper.name})


class Run:
    """One run of a paper's notebook: it checks the parameters, shows the results, and saves them.

    Parameters
    ----------
    paper
        A `Paper`.
    namespace
        The notebook's `globals()`, which holds the parameters and `output_dir`.

    Attributes
    ----------
    inputs
        The checked parameters, `at_defaults`, and with a model its `model` and best `policy`.

    Examples
    --------
    >>> from fuzzyinv.papers import misra
    >>> run = Run(misra.PAPER, {"demand": 800})
    >>> run.inputs.demand, run.inputs.at_defaults
    (800.0, False)
    """

    def __init__(self, paper: Paper, namespace: Mapping[str, object]) -> None:
        setup()
        if not isinstance(paper, Paper):
            raise TypeError(f'Run takes a Paper, such as fuzzyinv.papers.PAPERS["misra"], and not {paper!r}')
        self.paper = paper
        with guarded(namespace):
            values = given(namespace, self.paper.parameters, f"a parameter of {self.paper.name}")
            self._output_dir = folder_of(values.pop("output_dir", ""))
            self.inputs = self.paper.read(values)
        self._files: dict[str, bytes] = {}
        self._figures: dict[str, str] = {}

    def _parameters(self) -> dict[str, dict[str, object]]:
        """Each parameter as `paper.json` has it. Its origin is that of its default."""
        found = {}
        for name in self.paper.parameters:
            value = plain(getattr(self.inputs, name))
            default = plain(getattr(self.paper.defaults, name))
            spec = self.paper.spec(name)
            origin = ""
            if value == default:
                origin = self.paper.origins.get(name, "")
            found[name] = {
                "value": value,
                "default": default,
                "symbol": spec.symbol,
                "unit": spec.unit or self.paper.key.get(name, ""),
                "origin": origin,
            }
        return found

    def notation(self) -> pd.DataFrame:
        """Each parameter's symbol, value and unit, and why its default is not the printed one."""
        table = pd.DataFrame(self._parameters(), index=["symbol", "value", "unit", "origin"], dtype=object)
        table = table.T.map(typed)
        if not table["symbol"].any():  # the names are the symbols, and the paper's key explains them
            table = table.rename(columns={"unit": "meaning"})
        filled = (table != "").any()
        return table.loc[:, filled]

    def verdicts(self) -> pd.DataFrame:
        """How many printed values got each verdict. They are always those of the paper's own inputs."""
        return verdicts(self.paper)

    def derivation(self) -> pd.DataFrame:
        """Show whether each term of the paper's objective follows from its model, at the paper's own inputs.

        Returns
        -------
        DataFrame
            One row a term, with its printed and its stated value, their gap, and its verdict. It is empty if
            the paper has no `derivation`. With several, the first level of its index names their tables.
        """
        paper = self.paper
        about = {"derivation": paper.name}
        if not paper.derivations:
            return Shown.of(pd.DataFrame(), f"<p>{escape(paper.review)}</p>", paper.review, about)
        frames = {}
        typeset = [""]
        parts: list[Shown | Markdown] = []
        for checked in paper.derivations:
            found = checked.derivation
            title = ", ".join(paper.findings.titles[source] for source in checked.sources) or "The paper"
            frame = found.to_frame()
            frames[title] = frame
            html, text = found._repr_html_(), f"{found}\n{frame}"
            if heading := paper.findings.heading(checked):
                html, text = f"<p><b>{escape(heading)}</b></p>\n{html}", f"{heading}\n{text}"
            parts.append(Shown.of(frame, html, text, about))
            equations = found.equations()  # those of an amended formula may only repeat the rates
            if not any(earlier.startswith(equations) for earlier in typeset):
                typeset.append(equations)
                parts.append(Markdown(equations))
        if len(parts) == 1:
            return parts[0]
        if len(frames) > 1:
            frame = pd.concat(frames)
        return ShownInParts.of_parts(frame, parts)

    def table(self, source: str) -> pd.DataFrame:
        """Show one of the paper's tables, with its caption, key and recipe.

        Parameters
        ----------
        source
            The table's name among the paper's `sources`.

        Returns
        -------
        DataFrame
            The values as text, by the recipe and exactly. At the defaults the printed ones stand beside them.
        """
        check_names([source], self.paper.tables(self.inputs), f"a table of {self.paper.name}")
        view = View(self.paper, source, self.inputs)
        about, frame = view.to_dict(), view.frame()
        words = [f"{view.title}. {view.caption}", about["note"], repr(frame), *view.blanks]
        return Shown.of(frame, to_html(about), "\n".join(filter(None, words)), {"table": source})

    def printed(self, ax: Axes, x: ArrayLike, y: ArrayLike) -> None:
        """Mark printed values on a figure, but only at the defaults.

        Parameters
        ----------
        ax
            The axes to draw on.
        x, y
            The points, as the paper prints them.
        """
        if self.inputs.at_defaults:
            ax.plot(x, y, label="printed", **plots.PRINTED)

    def figure(self, name: str, ax: Axes) -> None:
        """Show a figure, and keep it for `save`.

        Parameters
        ----------
        name
            The name of its files, such as "figure1".
        ax
            Any axes of the figure.
        """
        check_word(name, "the name of a figure")
        png = plots.render(ax)
        self._files[f"figures/{name}.png"] = png
        self._figures[name] = plots.title_of(ax)
        if self._output_dir:
            self._files[f"figures/{name}.pdf"] = plots.render(ax, "pdf")
        show_png(ax, png, figure=name)

    def erratum(self, number: int | str) -> None:
        """Show the text of one of the paper's errata. The tables link to it.

        Parameters
        ----------
        number
            Its number, as 1 for "smith-1"; or its whole id.
        """
        errata = {erratum.id: erratum for erratum in self.paper.errata}
        key = str(number)
        if key not in errata:
            key = f"{self.paper.name}-{number}"
        check_names([key], errata, f"an erratum of {self.paper.name}")
        text = f'<span id="{quote(key)}"></span>{errata[key]._repr_markdown_()}'
        display(
            {"text/markdown": text, "text/plain": repr(errata[key])},
            raw=True,
            metadata={"fuzzyinv": {"erratum": key}},
        )

    def save(self, **policies: Policy | Schedule) -> None:
        """Write the ledger, the tables, the figures and `paper.json` into `output_dir`, if there is one.

        Parameters
        ----------
        **policies
            Further policies, each to be saved as `tables/<keyword>.csv`.
        """
        if not self._output_dir:
            return
        files = self._files | {"ledger.csv": to_csv(self.paper.ledger)}
        captions = [f"# The tables of {self.paper.name}", self.paper.citation]
        tables = {}
        for source in self.paper.tables(self.inputs):
            view = View(self.paper, source, self.inputs)
            written = view.files()
            files |= written
            captions += view.captions()
            tables[source] = view.to_dict() | {"files": list(written)}
        if self.paper.model:
            policies = {"policy": self.inputs.policy, **policies}
        for name, policy in policies.items():
            if f"tables/{name}.csv" in files:
                raise ValueError(f"{name} names both a table and a policy; rename one of them")
            files[f"tables/{name}.csv"] = to_csv(policy.to_frame())
            captions += [f"## {name}.csv", self.paper.policy_caption(name)]
        files["tables/README.md"] = _as_plain_markdown(captions)
        files["paper.json"] = _as_strict_json(self._record(tables, policies))
        for path, content in files.items():
            write_whole(Path(self._output_dir, path).expanduser(), content)

    def _record(self, tables: Mapping[str, object], policies: Iterable[str]) -> dict[str, object]:
        """What `paper.json` holds."""
        paper = self.paper
        return {
            "format": 1,
            "name": paper.name,
            "citation": paper.citation,
            "subject": paper.subject,
            "literal": paper.literal,
            "at_defaults": self.inputs.at_defaults,
            "summary": paper.summary(),
            "answers": paper.answers(self.inputs),
            "derivation": paper.derivation_verdict(),
            "parameters": self._parameters(),
            "errata": [asdict(erratum) for erratum in paper.errata],
            "tables": tables,
            "policies": {name: paper.policy_caption(name) for name in policies},
            "figures": self._figures,
        }


def _as_plain_markdown(paragraphs: Iterable[str]) -> bytes:
    """A Markdown file of these paragraphs, in which only the headings have an effect."""
    text = "\n\n".join(filter(None, paragraphs)) + "\n"
    return re.sub(r"[<[*`\\]", r"\\\g<0>", text).encode()


def _as_strict_json(record: Mapping[str, object]) -> bytes:
    """A JSON file of `record`. JSON has no infinity, so that is written as text."""
    strict = json.loads(json.dumps(record), parse_constant=lambda word: str(float(word)))
    return json.dumps(strict, ensure_ascii=False, indent=1).encode()
