"""What a paper's notebook wrote, which is all that the report knows of the paper."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fuzzyinv.referee.audit import VERDICTS
from fuzzyinv.report.notebook_html import Json, title
from fuzzyinv.tables.writer import unguard

Rows = list[dict[str, str]]


def _rows(content: bytes) -> Rows:
    """The lines of one of our CSV files, with text as it was before we guarded it from spreadsheets."""
    lines = csv.DictReader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""), restval="")
    return [{unguard(name): unguard(cell) for name, cell in line.items() if name} for line in lines]


@dataclass
class Written:
    """The files of the paper `name`: among this run's `files` if it was rerun, and else in `output`."""

    name: str
    run: Json  # its entry in the manifest
    files: Mapping[str, bytes]
    output: Path

    @cached_property
    def paths(self) -> list[str]:
        """What this run wrote, by path from the paper's folder. Nothing, if the paper was not rerun."""
        prefix = f"{self.name}/"
        return [path.removeprefix(prefix) for path in self.files if path.startswith(prefix)]

    def read(self, path: str) -> bytes:
        """One of the paper's files; empty if there is none."""
        if self.paths:
            return self.files.get(f"{self.name}/{path}", b"")
        file = self.output / self.name / path
        return file.read_bytes() if file.is_file() else b""

    def _json(self, path: str) -> Json:
        try:
            return dict(json.loads(self.read(path)))
        except (ValueError, TypeError):  # an earlier run's file may be damaged, and its paper is still listed
            return {}

    @cached_property
    def notebook(self) -> Json:
        """The executed notebook."""
        return self._json(f"{self.name}.ipynb")

    @cached_property
    def about(self) -> Json:
        """Its `paper.json`. Where an older run wrote none, the manifest and papermill's record stand in."""
        given, known = self._papermill.get("parameters", {}), self.run.get("parameters", {})
        scant = {
            "subject": title(self.notebook).removeprefix(f"{self.name}: "),
            "citation": "",
            "at_defaults": self.run.get("at_defaults", True),
            "parameters": {name: {"value": value} for name, value in given.items() if name in known},
            "policies": {"policy": "The exact optimum"},
            "tables": {},
        }
        whole = self._json("paper.json")
        return whole if scant.keys() <= whole.keys() else scant

    @property
    def _papermill(self) -> Json:
        return self.notebook.get("metadata", {}).get("papermill", {})

    @property
    def source(self) -> str:
        """The file name of the notebook that was run."""
        return self._papermill.get("input_path") or f"{self.name}.ipynb"

    @cached_property
    def ledger(self) -> Rows:
        """A line for each printed value, from the folder's joined ledger."""
        return [line for line in _rows(self.files["ledger.csv"]) if line["paper"] == self.name]

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many values have each verdict."""
        return {verdict: sum(line["verdict"] == verdict for line in self.ledger) for verdict in VERDICTS}

    @property
    def standing(self) -> tuple[float, float]:
        """The shares of its values that are reproduced, and amended. Conjecture does not count."""
        total = len(self.ledger) or 1
        return self.counts["reproduced"] / total, self.counts["amended"] / total

    def compares(self, source: str) -> bool:
        """Whether a table shows its printed values. If not, its title and caption may not be true of them."""
        rows = self.about["tables"][source]["grid"]["body"] if source in self.about["tables"] else []
        return any("verdict" in cell for row in rows for cell in row)

    @property
    def changed(self) -> dict[str, Json]:
        """The parameters that are not at their defaults."""
        parameters = self.about["parameters"].items()
        return {name: found for name, found in parameters if found["value"] != found.get("default")}

    @property
    def policies(self) -> dict[str, Rows]:
        """The lines of each policy that the notebook saved."""
        saved = {name: _rows(self.read(f"tables/{name}.csv")) for name in self.about["policies"]}
        return {name: lines for name, lines in saved.items() if lines}
