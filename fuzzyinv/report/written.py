"""What a paper's notebook wrote, which is all that the report knows of the paper."""

import csv
import io
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from fuzzyinv.papers.ledger import summarise
from fuzzyinv.report.notebook_html import Json, title
from fuzzyinv.tables.writer import unguard

Lines = list[dict[str, str]]


def read_rows(content: bytes, strict: bool = False) -> list[list[str]]:
    """The header and rows of one of our CSV files, with text as it was before its guard from spreadsheets."""
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""), strict=strict)
    return [list(map(unguard, row)) for row in rows if row] or [[]]


def read_lines(content: bytes) -> Lines:
    """Each row of one of our CSV files, as its cells by the names of their columns."""
    header, *rows = read_rows(content)
    return [dict(zip(header, row, strict=False)) for row in rows]


class Written:
    """The files of the paper `name`: among this run's `files` if it was rerun, and else in `output`.

    `run` is its entry in the manifest.
    """

    def __init__(self, name: str, run: Json, files: Mapping[str, bytes], output: Path) -> None:
        self.name = name
        self.folder = output / name
        self.source = f"notebooks/{run['notebook']}"
        prefix = f"{name}/"
        self.files = {path.removeprefix(prefix): files[path] for path in files if path.startswith(prefix)}
        self.ledger = [line for line in read_lines(files["ledger.csv"]) if line["paper"] == name]
        self.counts = Counter(line["verdict"] for line in self.ledger)
        self.notebook = self._json(f"{name}.ipynb")
        self.about = self._json("paper.json")
        if "tables" not in self.about:  # format 1 has none, so the manifest stands in
            self.about = {
                "subject": title(self.notebook).removeprefix(f"{name}: "),
                "citation": "",
                "at_defaults": run["at_defaults"],
                "parameters": {key: {"value": value} for key, value in run["parameters"].items()},
                "policies": {"policy": "The exact optimum"},
                "tables": {},
                "errata": [],
            }

    def read(self, path: str) -> bytes:
        """One of the paper's files; empty if there is none."""
        if self.files:
            return self.files.get(path, b"")
        return (self.folder / path).read_bytes() if (self.folder / path).is_file() else b""

    def _json(self, path: str) -> Json:
        try:
            return dict(json.loads(self.read(path)))
        except (ValueError, TypeError):  # an earlier run's file may be damaged, and its paper is still listed
            return {}

    def compares(self, source: str) -> bool:
        """Whether a table shows its printed values. If not, its title and caption may not be true of them."""
        rows = self.about["tables"][source]["grid"]["body"] if source in self.about["tables"] else []
        return any("verdict" in cell for row in rows for cell in row)

    @property
    def answers(self) -> list[str]:
        """The three answers, or as many as the run gave."""
        if "answers" in self.about:
            return list(self.about["answers"])
        return [summarise(self.counts), "The derivation was not checked."]

    @property
    def has_wrong_formula(self) -> bool:
        """Whether a check found that a term of its objective does not follow from its model."""
        return self.about.get("derivation") == "differs"

    @property
    def standing(self) -> tuple[bool, float, float]:
        """What the papers are ranked by, the greatest first. Agreeing with a conjecture does not count."""
        total = len(self.ledger)
        return not self.has_wrong_formula, self.counts["reproduced"] / total, self.counts["amended"] / total

    @property
    def changed(self) -> dict[str, Json]:
        """The parameters that are not at their defaults."""
        parameters = self.about["parameters"].items()
        return {name: found for name, found in parameters if found["value"] != found.get("default")}

    def table(self, name: str) -> Lines:
        """The lines of a table or a policy that the notebook saved."""
        return read_lines(self.read(f"tables/{name}.csv"))
