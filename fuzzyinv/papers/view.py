"""A paper's table with the words that make it true, for a notebook, a page, LaTeX and CSV."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from html import escape
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.papers.ledger import like_printed, side_by_side
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.table import Inputs, Table, kind_of, reason_for, title_of
from fuzzyinv.referee.audit import AGREEING
from fuzzyinv.tables.latex import to_latex
from fuzzyinv.tables.writer import to_csv

Cell = dict[str, Any]
"""Its `text`; for a printed value also its `cell`, `verdict` and `errata`."""

WIDEST = 9  # columns of numbers that fit side by side on a laptop


@dataclass(frozen=True)
class View:
    """The table `source` of `paper`, at a run's `inputs`."""

    paper: Paper
    source: str
    inputs: Inputs

    @cached_property
    def declared(self) -> Table:
        """The table's declaration."""
        return self.paper.source(self.source)

    @cached_property
    def found(self) -> dict[str, pd.DataFrame]:
        """The numbers by the recipe and, if the paper has them, the exact ones."""
        tables = {method: self.paper.tables(self.inputs, method) for method in ("recipe", "exact")}
        return {method: found[self.source] for method, found in tables.items() if self.source in found}

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The printed values to show. There are none beside numbers that come from other inputs."""
        ledger = self.paper.ledger[self.paper.ledger["source"] == self.source]
        same = self.inputs.at_defaults and ledger["row"].isin(self.found["recipe"].index).any()
        return ledger if same else ledger[:0]

    def frame(self) -> pd.DataFrame:
        """The table as text, with a column for each value and method."""
        if len(self.ledger):
            return side_by_side(self.ledger)
        both = pd.concat(self.found, axis="columns").swaplevel(axis="columns")
        return both[list(self.found["recipe"].columns)].map(lambda x: "" if pd.isna(x) else f"{x + 0.0:.6g}")

    # The words

    @property
    def title(self) -> str:
        """The paper's own name for the table."""
        return self.declared.title or title_of(self.source)

    def words(self, name: str) -> str:
        """The caption or the note, for this run."""
        text = getattr(self.declared, name)
        return text(self.inputs) if callable(text) else text

    def label(self, raw: object) -> str:
        """The readable name of a row or a column."""
        text = f"{raw:.12g}" if isinstance(raw, float) else str(raw)
        for labels in (self.declared.labels, self.paper.labels):
            label = labels(text) if callable(labels) else labels.get(text)
            if label and label != text:
                return label
        return text

    def _names(self) -> list[str]:
        frames = self.found.values()
        return list(dict.fromkeys(str(name) for frame in frames for name in [*frame.columns, *frame.index]))

    def key(self) -> dict[str, str]:
        """The table's own key, after those of the paper's symbols that it uses."""
        names = [*self._names(), self.declared.rows, *self.paper.headings(self.source)]
        text = " ".join([*names, *map(self.label, names)])
        used = {
            term: means
            for term, means in self.paper.key.items()
            if re.search(rf"(?<!\w){re.escape(term)}(?!\w)", text)
        }
        return {self.label(term): means for term, means in {**used, **self.declared.key}.items()}

    def _list(self, names: list[str]) -> str:
        more = f" and {len(names) - 5} more" if len(names) > 6 else ""
        return "; ".join(names[:5] if more else names) + more

    def _recipe(self, row: str) -> str:
        recipe = self.paper.recipe_of(self.source, row, self.inputs)
        bare = kind_of(recipe) == "reconstructed" and "conjecture" not in recipe
        return f"{recipe} (a conjecture)" if bare else recipe

    def _rows(self, rows: list[str]) -> str:
        """These rows by name, or by their first word if they are all the rows that start with it."""
        first = {str(row).partition(" ")[0] for row in rows}
        starting = [row for row in self.found["recipe"].index if str(row).partition(" ")[0] in first]
        return "; ".join(map(self.label, first if len(first) == 1 < len(rows) and starting == rows else rows))

    def recipes(self) -> list[str]:
        """Each recipe, with its rows if there are several."""
        rows: dict[str, list[str]] = {}
        for row in self.found["recipe"].index:
            rows.setdefault(self._recipe(row), []).append(row)
        sentences: list[str] = []
        usual = " for rows not named below" if len(rows) > 1 else ""
        for recipe in sorted(rows, key=lambda recipe: -len(rows[recipe])):
            kind = kind_of(recipe)
            where = f" for {self._rows(rows[recipe])}" if sentences else usual
            sentences.append(f"Recipe{where} ({kind}){recipe.strip().removeprefix(kind).rstrip('.')}.")
        return sentences

    def _reason(self, method: str, row: str, column: str) -> str:
        """Why a cell is blank; nothing if it has a value, or if the table has no such cell."""
        frame = self.found[method]
        if row in frame.index and column in frame and pd.notna(frame.at[row, column]):
            return ""
        if reason := reason_for(frame, row, column):
            return reason.rstrip(".")
        if row not in frame.index:
            return "this method has no such row"
        return (
            "the method gives none" if (row, column) in self._printed or frame.loc[row].isna().all() else ""
        )

    @cached_property
    def _printed(self) -> set[tuple[str, str]]:
        cells = self.paper.published[self.paper.published["source"] == self.source]
        return set(zip(cells["row"], cells["column"], strict=True))

    def blanks(self, method: str, cells: list[tuple[str, str]]) -> list[str]:
        """A sentence for each reason why `method` leaves some of these cells blank."""
        if self.found[method].empty:
            reason = reason_for(self.found[method]).rstrip(".") or "the method gives none at these inputs"
            return [f"No {method} values: {reason}."]
        blank: dict[str, dict[str, list[str]]] = {}
        for row, column in cells:
            if reason := self._reason(method, row, column):
                blank.setdefault(reason, {}).setdefault(row, []).append(self.label(column))
        sentences = []
        for reason, rows in blank.items():
            whole = {row: len(columns) == sum(row == r for r, _ in cells) for row, columns in rows.items()}
            names = [self.label(row) + ("" if whole[row] else f" ({', '.join(rows[row])})") for row in rows]
            sentences.append(f"No {method} value for {self._list(names)}: {reason}.")
        return sentences

    def _caution(self) -> str:
        own = (
            ""
            if self.inputs.at_defaults
            else "This run's inputs are not the paper's, so no printed value is shown."
        )
        return " ".join(filter(None, [own, self.words("note")]))

    # The layout

    def _versions(self) -> dict[str, dict[tuple[str, str], Cell]]:
        """The printed, recomputed and exact cells, by row and column."""
        if not len(self.ledger):
            return {
                method: {
                    (row, column): {"text": "" if pd.isna(x) else f"{x + 0.0:.6g}"}
                    for row, values in frame.iterrows()
                    for column, x in values.items()
                }
                for method, frame in self.found.items()
            }
        versions: dict[str, dict[tuple[str, str], Cell]] = {name: {} for name in ("printed", *self.found)}
        for value in self.ledger.itertuples():
            place = value.row, value.column
            about = {"cell": "/".join(place), "verdict": value.verdict, "errata": value.errata.split()}
            versions["printed"][place] = {"text": value.printed, **about}
            for method in self.found:
                number = value.exact if method == "exact" else value.computed
                versions[method][place] = {"text": like_printed(number, value.printed)}
        return versions

    def _arranged(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` in the paper's layout, with readable labels."""
        shaped = (self.declared.layout or self.paper.reshape)(frame) if len(frame) else frame
        printed = [] if self.declared.layout else self.paper.headings(self.source)
        own = self.declared.rows or ", ".join(filter(None, printed))
        headings = [own if name in (None, "row") else name for name in shaped.index.names]
        return shaped.rename(index=self.label, columns=self.label).rename_axis(
            list(map(self.label, headings))
        )

    def grid(self) -> dict[str, Any]:
        """The table as it is shown: the versions of a value side by side or, if that is too wide, stacked."""
        versions = self._versions()
        places = list(dict.fromkeys(place for cells in versions.values() for place in cells))
        if not places:
            return {"stubs": 0, "head": [], "body": []}
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*places, strict=True))
        every = [(row, column) for row in rows for column in columns]
        numbered = np.arange(len(every), dtype=float).reshape(len(rows), len(columns))
        shaped = self._arranged(pd.DataFrame(numbered, index=rows, columns=columns))

        def cell(version: str, number: float) -> Cell:
            return versions[version].get(None if pd.isna(number) else every[int(number)], {"text": ""})  # type: ignore[arg-type]

        headings, names = list(shaped.index.names), [_joined(name) for name in shaped.columns]
        stacked = len(names) * len(versions) > WIDEST
        body = []
        for labels, numbers in shaped.iterrows():
            stub = [{"text": label} for label in (labels if isinstance(labels, tuple) else [labels])]
            if stacked:
                body += [[*stub, {"text": v}, *(cell(v, n) for n in numbers)] for v in versions]
            else:
                body.append([*stub, *(cell(v, n) for n in numbers for v in versions)])
        if stacked:
            return {"stubs": len(headings) + 1, "head": [[*headings, "", *names]], "body": body}
        top = [""] * len(headings) + [name for name in names for _ in versions]
        return {"stubs": len(headings), "head": [top, headings + list(versions) * len(names)], "body": body}

    # What is written

    def to_dict(self) -> dict[str, Any]:
        """The table's entry in paper.json, all of it plain text."""
        cells = list(dict.fromkeys(place for cells in self._versions().values() for place in cells))
        return {
            "title": self.title,
            "caption": self.words("caption"),
            "note": self._caution(),
            "strict": self.declared.strict,
            "key": self.key(),
            "labels": {name: self.label(name) for name in self._names()},
            "recipes": self.recipes(),
            "blanks": [sentence for method in self.found for sentence in self.blanks(method, cells)],
            "grid": self.grid(),
            "files": [self._path(method, kind) for method in self.found for kind in ("csv", "tex")],
        }

    def _path(self, method: str, kind: str) -> str:
        return f"tables/{self.source}{'_exact' if method == 'exact' else ''}.{kind}"

    def files(self) -> dict[str, bytes]:
        """The CSV and LaTeX files of each method, by path."""
        files = {}
        for method, frame in self.found.items():
            kinds = {kind_of(self._recipe(row)) for row in frame.index} if method == "recipe" else set()
            how = "exact values" if method == "exact" else "recomputed"
            if "reconstructed" in kinds:
                how += " by a conjectured recipe" if len(kinds) == 1 else ", partly by a conjectured recipe"
            caption = f"{self.title} ({self.paper.name}), {how}. {self.words('caption')}".strip()
            notes = [self._caution(), key_text(self.key()), *(self.recipes() if method == "recipe" else ())]
            notes += self.blanks(method, [(row, column) for row in frame.index for column in frame])
            latex = to_latex(self._arranged(frame), caption, filter(None, notes), index=True)
            files[self._path(method, "tex")] = latex.encode()
            files[self._path(method, "csv")] = to_csv(self._for_csv(method))
        return files

    def _for_csv(self, method: str) -> pd.DataFrame:
        """The numbers, then each line's recipe, and a note where there is a warning or a blank."""
        frame = self.found[method]
        lines = (self.paper.reshape(frame) if len(frame) else frame.rename_axis("row")).reset_index()
        if frame.empty:
            return lines.reindex([0]).assign(note=self.blanks(method, [])[0])
        every = [(row, column) for row in frame.index for column in frame]
        numbered = pd.DataFrame(np.arange(frame.size).reshape(frame.shape), frame.index, frame.columns)
        recipes, notes = [], []
        for _, numbers in self.paper.reshape(numbered).iterrows():
            cells = {name: every[int(number)] for name, number in numbers.dropna().items()}
            recipes.append(_by_column({name: self._recipe(row) for name, (row, _) in cells.items()}))
            blank = _by_column({name: self._reason(method, *cell) for name, cell in cells.items()})
            notes.append(" ".join(filter(None, [self.words("note"), blank])))
        for name, texts in {"recipe": recipes if method == "recipe" else [], "note": notes}.items():
            if any(texts):
                lines.insert(lines.shape[1], name, texts, allow_duplicates=True)
        return lines


def _joined(name: object) -> str:
    return " ".join(name) if isinstance(name, tuple) else str(name)


def _by_column(texts: dict[str, str]) -> str:
    """What is said of a line's cells: once if it holds for all, and else with the columns."""
    columns: dict[str, list[str]] = {}
    for column, text in texts.items():
        columns.setdefault(text, []).append(str(column))
    if len(columns) == 1:
        return next(iter(columns))
    return "; ".join(f"{text} [{', '.join(names)}]" for text, names in columns.items() if text)


def key_text(key: dict[str, str]) -> str:
    """A key in one paragraph."""
    return " ".join(f"{term}: {means.rstrip('.')}." for term, means in key.items())


def _links(errata: Iterable[str]) -> list[str]:
    return [f'<a href="#{escape(id)}">{escape(id.rpartition("-")[2])}</a>' for id in errata]


def _td(cell: Cell, general: list[str]) -> str:
    verdict = cell.get("verdict", AGREEING[0])
    off = verdict not in AGREEING
    word = verdict if off else "conjecture" if verdict == "reconstructed" else ""
    flag = f" <small>({word})</small>" if word else ""
    links = _links(id for id in cell.get("errata", ()) if off or id not in general)
    marks = f"<sup> [{','.join(links)}]</sup>" if links else ""
    kind = f' class="{verdict}"' if "verdict" in cell else ""
    return f"<td{kind}>{escape(cell['text'])}{flag}{marks}</td>"


def _table(grid: dict[str, Any], general: list[str]) -> list[str]:
    lines, stubs = ["<table><thead>"], grid["stubs"]
    for number, names in enumerate(grid["head"], 1):
        spans = [(name, 1) for name in names]
        if number < len(grid["head"]):
            spans = [(name, len(list(same))) for name, same in groupby(names)]
        heads = "".join(f'<th colspan="{span}">{escape(name)}</th>' for name, span in spans)
        lines.append(f"<tr>{heads}</tr>")
    lines.append("</thead><tbody>")
    above: list[str] = []
    for row in grid["body"]:
        labels = [cell["text"] for cell in row[:stubs]]
        fresh = ["" if labels[: i + 1] == above[: i + 1] else label for i, label in enumerate(labels)]
        heads = "".join(f"<th>{escape(label)}</th>" for label in fresh)
        lines.append(f"<tr>{heads}{''.join(_td(cell, general) for cell in row[stubs:])}</tr>")
        above = labels
    return [*lines, "</tbody></table>"]


def to_html(table: dict[str, Any]) -> str:
    """A table's entry in paper.json, as a notebook shows it. An erratum of every value is named only once."""
    errata = [cell["errata"] for row in table["grid"]["body"] for cell in row if "errata" in cell]
    general = [id for id in errata[0] if all(id in ids for ids in errata)] if errata else []
    lines = [f'<p class="caption"><b>{escape(table["title"])}.</b> {escape(table["caption"])}</p>']
    if table["note"]:
        lines.append(f'<p class="note"><em>{escape(table["note"])}</em></p>')
    if table["grid"]["body"]:
        lines += _table(table["grid"], general)
    lines += [f'<p class="note">{escape(sentence)}</p>' for sentence in table["blanks"]]
    key = [f"<b>{escape(term)}</b>: {escape(means.rstrip('.'))}." for term, means in table["key"].items()]
    small = [" ".join(key), *map(escape, table["recipes"])]
    if general:
        small.append(f"Errata that bear on every value: {', '.join(_links(general))}.")
    if any("<sup>" in line for line in lines):
        small.append("A number in square brackets leads to an erratum.")
    lines.append(f'<p class="key"><small>{"<br>".join(filter(None, small))}</small></p>')
    return "\n".join(['<div class="paper-table">', *lines, "</div>"])
