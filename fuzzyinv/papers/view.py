"""A paper's table with the words that make it true, for a notebook, a page, LaTeX and CSV."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fuzzyinv.papers.ledger import like_printed, typed
from fuzzyinv.papers.paper import Paper
from fuzzyinv.papers.parameters import Inputs
from fuzzyinv.papers.recomputed import MOST_LISTED, rows_in_words
from fuzzyinv.papers.table import kind_of, title_of
from fuzzyinv.papers.table_html import FAR_OFF, Cell
from fuzzyinv.referee.audit import AGREEING
from fuzzyinv.referee.rows import Place, grouped, places, reason_for, value_at
from fuzzyinv.tables.latex import to_latex
from fuzzyinv.tables.writer import to_csv

WIDEST = 9  # columns of numbers that fit side by side on a laptop
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
GREEK = {unicodedata.name(letter).split()[-1].lower(): letter for letter in "αβγδεζηθκμνξπρστφχψω"} | {
    "lam": "λ"
}


class View:
    """The table `source` of `paper`, at a run's `inputs`.

    A value has up to three versions: "printed", "recipe" and "exact". There are no printed ones beside
    numbers that come from other inputs.
    """

    def __init__(self, paper: Paper, source: str, inputs: Inputs) -> None:
        self.paper = paper
        self.source = source
        self.inputs = inputs
        self.declared = paper.source(source)
        self.title = self.declared.title or title_of(source)
        self.caption = _at(self.declared.caption, inputs)
        self.note = _at(self.declared.note, inputs)

        methods = [method for method in ("recipe", "exact") if source in paper.tables(inputs, method)]
        self.found = {method: paper.tables(inputs, method)[source] for method in methods}
        ledger = paper.ledger[paper.ledger["source"] == source]
        self.printed = dict(zip(places(ledger), ledger.itertuples(), strict=True))
        # The printed rows may be beyond every method, as where the printed inputs are infeasible.
        self.comparable = ledger["row"].isin(paper.tables(paper.defaults)[source].index).any()
        self.compares = inputs.at_defaults and self.comparable
        if self.compares:
            self.versions = ["printed", *methods]
            shown = paper.printed_table(source)
        else:
            self.versions = methods
            shown = pd.concat(self.found.values())
        self.rows = shown.index.unique()
        self.columns = shown.columns
        self.labels = {str(name): self.label(name) for name in [*self.columns, *self.rows]}
        self.blanks = [sentence for method in methods for sentence in self._blanks(method)]

    def cell(self, version: str, place: Place | None) -> Cell:
        """One version of the value at `place`."""
        if place and not self.compares:
            number = value_at(self.found[version], *place)
            return {"text": "" if pd.isna(number) else f"{number + 0.0:.6g}"}
        if place not in self.printed:
            return {"text": ""}
        value = self.printed[place]
        if version == "recipe":
            return {"text": like_printed(value.computed, value.printed)}
        if version == "exact":
            return {"text": like_printed(value.exact, value.printed)}
        errata = value.errata.split()
        return {"text": value.printed, "cell": "/".join(place), "verdict": value.verdict, "errata": errata}

    def frame(self) -> pd.DataFrame:
        """The table as text, with a column for each version. A printed value that is off has its verdict."""
        texts = {
            (column, version): [_flagged(self.cell(version, (row, column))) for row in self.rows]
            for column, version in product(self.columns, self.versions)
        }
        return pd.DataFrame(texts, index=self.rows)

    # The words

    def label(self, raw: object) -> str:
        """The readable name of a row or a column."""
        text = typed(raw)
        for labels in (self.declared.labels, self.paper.labels):
            label = labels(text) if callable(labels) else labels.get(text)
            if label and label != text:
                return label
        return _typeset(text)

    def key(self) -> dict[str, str]:
        """The table's own key, after those of the paper's symbols that it uses."""
        names = [*self.labels, self.declared.rows, *self.paper.printed_tables[self.source].headings]
        text = " ".join([*names, *map(self.label, names)])
        return {
            self.label(term): means
            for term, means in {**self.paper.key, **self.declared.key}.items()
            if term in self.declared.key or re.search(rf"(?<!\w){re.escape(term)}(?!\w)", text)
        }

    def _key_text(self) -> str:
        return " ".join(f"{term}: {means.rstrip('.')}." for term, means in self.key().items())

    def _warning(self) -> str:
        """All that goes with the table: its note, and what we say of how it was read and solved."""
        sentences = []
        if self.comparable and not self.inputs.at_defaults:
            whose = "the defaults, at which the paper is recomputed" if self.paper.origins else "the paper's"
            sentences.append(f"This run's inputs are not {whose}, so no printed value is shown.")
        sentences.append(self.note)
        sentences.append(self.paper.printed_tables[self.source].reading)
        sentences += self.paper.recomputed(self.inputs)[self.source].sentences(self.label)
        if self.compares:
            sentences += [cause.text for cause in self.paper.causes.get(self.source, [])]
        return " ".join(filter(None, sentences))

    def _off(self) -> str:
        """Where the printed values are that are neither right nor close, for a table too long to scan."""
        off = [value for value in self.printed.values() if value.verdict in FAR_OFF]
        if not (self.compares and off):
            return ""
        columns: dict[str, list[str]] = {}
        for value in off:
            columns.setdefault(self.label(value.row), []).append(self.label(value.column))
        verbs = "agrees nor comes" if len(off) == 1 else "agree nor come"
        count = f"Of the {len(self.printed)} printed values, {len(off)} neither {verbs} close"
        if len(columns) > MOST_LISTED:
            return f"{count}."
        where = [f"{' and '.join(names)} at {row}" for row, names in columns.items()]
        return f"{count}: {'; '.join(where)}."

    def _recipe(self, row: str) -> str:
        recipe = self.paper.recipe_of(self.source, row, self.inputs)
        if kind_of(recipe) == "reconstructed" and "conjecture" not in recipe:
            return f"{recipe} (a conjecture)"
        return recipe

    def recipes(self) -> list[str]:
        """A sentence for each recipe, with its rows if there are several. The commonest comes first."""
        rows = grouped({self.label(row): self._recipe(row) for row in self.found["recipe"].index})
        commonest_first = sorted(rows, key=lambda recipe: -len(rows[recipe]))
        sentences = []
        for recipe in commonest_first:
            if len(rows) == 1:
                where = ""
            elif recipe == commonest_first[0]:
                where = " for rows not named below"
            else:
                where = f" for {'; '.join(rows[recipe])}"
            kind = kind_of(recipe)
            sentences.append(f"Recipe{where} ({kind}){recipe.strip('. ').removeprefix(kind)}.")
        return sentences

    def _reason(self, method: str, row: str, column: str) -> str:
        """Why a cell is blank; nothing if it has a value, or if the table has no such cell."""
        frame = self.found[method]
        if pd.notna(value_at(frame, row, column)):
            return ""
        if reason := reason_for(frame, row, column):
            return reason.rstrip(".")
        if row not in frame.index:
            return "this method has no such row"
        expected = (row, column) in self.printed or frame.loc[row].isna().all()
        return "the method gives none" if expected else ""

    def _blanks(self, method: str) -> list[str]:
        """A sentence for each reason why `method` leaves cells blank."""
        if self.found[method].empty:
            reason = reason_for(self.found[method]).rstrip(".") or "the method gives none at these inputs"
            return [f"No {method} values: {reason}."]
        blank_rows: dict[tuple[str, str], list[str]] = {}  # by the reason, and the columns if not all
        for row in self.rows:
            by_column = {self.label(column): self._reason(method, row, column) for column in self.columns}
            for reason, columns in grouped(by_column).items():
                which = "" if len(columns) == len(by_column) else f" of {', '.join(columns)}"
                if reason:
                    blank_rows.setdefault((reason, which), []).append(self.label(row))
        every = [self.label(row) for row in self.rows]
        return [
            f"No {method} value{which} for {rows_in_words(rows, every, 'any')}: {reason}."
            for (reason, which), rows in blank_rows.items()
        ]

    # The layout

    def _arranged(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` in the paper's layout, with readable labels."""
        layout = self.declared.layout
        heading = self.declared.rows
        if not (heading or layout):
            heading = ", ".join(filter(None, self.paper.printed_tables[self.source].headings))
        if layout and len(frame):
            frame = layout(frame)
        headings = [self.label(heading if name in (None, "row") else name) for name in frame.index.names]
        return frame.rename(index=self.label, columns=self.label).rename_axis(headings)

    def grid(self) -> dict[str, Any]:
        """The table as it is shown: the versions of a value side by side or, if that is too wide, stacked."""
        if self.rows.empty:
            return {"stubs": 0, "head": [], "body": []}
        shaped = _moved(self._arranged, self.rows, self.columns)
        names = [" ".join(_parts(name)) for name in shaped]
        if len(names) * len(self.versions) > WIDEST:
            return self._stacked(shaped, names)
        return self._side_by_side(shaped, names)

    def _stacked(self, shaped: pd.DataFrame, names: list[str]) -> dict[str, Any]:
        headings = [*shaped.index.names, ""]
        body = []
        for labels, line in shaped.iterrows():
            for version in self.versions:
                stub = [{"text": label} for label in (*_parts(labels), version)]
                body.append(stub + [self.cell(version, place) for place in line])
        return {"stubs": len(headings), "head": [headings + names], "body": body}

    def _side_by_side(self, shaped: pd.DataFrame, names: list[str]) -> dict[str, Any]:
        headings = list(shaped.index.names)
        body = []
        for labels, line in shaped.iterrows():
            stub = [{"text": label} for label in _parts(labels)]
            body.append(stub + [self.cell(version, place) for place in line for version in self.versions])
        upper = [""] * len(headings) + [name for name in names for _ in self.versions]
        lower = headings + self.versions * len(names)
        return {"stubs": len(headings), "head": [upper, lower], "body": body}

    # What is written

    def to_dict(self) -> dict[str, Any]:
        """The table's entry in paper.json, but for the names of its files. All of it is plain text."""
        return {
            "title": self.title,
            "caption": self.caption,
            "note": self._warning(),
            "off": self._off(),
            "strict": self.declared.strict,
            "key": self.key(),
            "labels": self.labels,
            "recipes": self.recipes(),
            "blanks": self.blanks,
            "grid": self.grid(),
        }

    def captions(self) -> list[str]:
        """What a CSV file has no place for, as paragraphs of `tables/README.md`."""
        exact = f", and {self.source}_exact.csv has the exact values" if "exact" in self.found else ""
        return [
            f"## {self.title}",
            f"{self.source}.csv follows the recipe{exact}. {self.caption}",
            self._warning(),
            "; ".join(f"“{raw}” is {label}" for raw, label in self.labels.items() if label != raw),
            self._key_text(),
            *self.recipes(),
            *self.blanks,
        ]

    def files(self) -> dict[str, bytes]:
        """The CSV and LaTeX files of each method, by path."""
        files = {}
        for method in self.found:
            stem = f"tables/{self.source}{'_exact' if method == 'exact' else ''}"
            files[f"{stem}.csv"] = to_csv(self._lines(method))
            files[f"{stem}.tex"] = self._latex(method).encode()
        return files

    def _latex(self, method: str) -> str:
        how = "exact values"
        recipes = []
        if method == "recipe":
            how = "recomputed"
            recipes = self.recipes()
        if "(reconstructed)" in "".join(recipes):
            how += " with a conjecture"
        caption = f"{self.title} ({self.paper.name}), {how}. {self.caption}".strip()
        notes = [
            self._warning(),
            self._key_text(),
            *recipes,
            *self._blanks(method),
        ]
        return to_latex(self._arranged(self.found[method]), caption, filter(None, notes))

    def _lines(self, method: str) -> pd.DataFrame:
        """The numbers, then each line's recipe, and a note where there is a warning or a blank."""
        frame = self.found[method]
        if frame.empty:
            return frame.reset_index(names="row").reindex([0]).assign(note=self._blanks(method))
        moved = _moved(self.declared.csv_layout, frame.index, frame.columns)
        words = {}
        if method == "recipe":
            words["recipe"] = _by_line(moved, lambda place: self._recipe(place[0]))
        blanks = _by_line(moved, lambda place: self._reason(method, *place))
        if self.note or any(blanks):
            words["note"] = [f"{self.note} {blank}".strip() for blank in blanks]
        return pd.concat([self.declared.csv_layout(frame).reset_index(), pd.DataFrame(words)], axis="columns")


def _typeset(label: str) -> str:
    """A label with its symbols as a paper sets them: t_1 as t₁, and theta as θ."""
    label = re.sub(r"(?<=\b\w)_(\d+)\b", lambda found: found[1].translate(SUBSCRIPTS), label)
    return re.sub(r"\b[a-z]+\b", lambda word: GREEK.get(word[0], word[0]), label)


def _at(text: str | Callable[[Inputs], str], inputs: Inputs) -> str:
    """A caption or a note, which may follow the inputs."""
    return text(inputs) if callable(text) else text


def _moved(
    layout: Callable[[pd.DataFrame], pd.DataFrame], rows: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """A table in `layout`, each cell of which holds the row and the column that it came from."""
    origins = dict(enumerate(product(rows, columns)))
    numbers = np.reshape(list(origins), (len(rows), -1))
    return layout(pd.DataFrame(numbers, rows, columns)).map(origins.get)


def _parts(label: Any) -> tuple[str, ...]:
    return label if isinstance(label, tuple) else (label,)


def _flagged(cell: Cell) -> str:
    verdict = cell.get("verdict", "reproduced")
    return cell["text"] + ("" if verdict in AGREEING else f" ({verdict})")


def _by_line(moved: pd.DataFrame, say: Callable[[Place], str]) -> list[str]:
    """What is said of each line's cells: once if it holds for all, and else with the columns."""
    lines = []
    for _, line in moved.iterrows():
        columns = grouped(line.dropna().map(say).rename(str))
        texts = [f"{text} [{', '.join(names)}]" for text, names in columns.items() if text]
        lines.append("; ".join(columns if len(columns) == 1 else texts))
    return lines
