"""Running papers' notebooks into one output folder, with its ledger, manifest and report."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.batch.folder import Folder, versions
from fuzzyinv.batch.runner import running
from fuzzyinv.batch.source import Source, about_paper, bundled_notebooks, check_paper_name, written_by
from fuzzyinv.report.pages import pages
from fuzzyinv.report.written import read_lines
from fuzzyinv.tables.writer import to_csv

LEDGER = "ledger.csv"


@dataclass(frozen=True)
class PaperRun:
    """A paper's finished run: its notebook, its `paper.json`, and its files by their paths in its folder."""

    notebook: Path
    about: dict[str, Any]
    files: dict[str, bytes]

    @property
    def name(self) -> str:
        """The name that the paper gave itself."""
        return self.about["name"]

    def record(self) -> dict[str, Any]:
        """The run as the manifest lists it."""
        return {
            "notebook": self.notebook.name,
            "parameters": {name: entry["value"] for name, entry in self.about["parameters"].items()},
            "at_defaults": self.about["at_defaults"],
            "versions": versions(),
        }


def run_papers(
    arguments: Sequence[str], given: Mapping[str, str], workers: int | None = None
) -> list[PaperRun]:
    """Run these papers, each given by its name or its notebook's path. Nothing is written yet."""
    by_path = {source.path.resolve(): source for source in map(Source, arguments)}  # one may be named twice
    sources = list(by_path.values())
    if given and len(sources) != 1:
        raise ValueError("-p needs exactly one PAPER, as in: fuzzyinv reproduce misra -p demand 800")
    for source in sources:
        if not source.is_paper:
            raise ValueError(
                f"{source.path.name} is not a paper's notebook, as it never calls Run(paper, globals()). "
                "`fuzzyinv new NAME` starts one, and `fuzzyinv sweep` runs any notebook"
            )
    results = {}
    with tempfile.TemporaryDirectory(prefix="fuzzyinv-") as staging:
        jobs = [source.job(source.read(given), Path(staging, str(i))) for i, source in enumerate(sources)]
        with running(jobs, workers) as ended:
            for job, error in ended:
                if error:
                    raise error
                files = written_by(job)
                result = PaperRun(job.notebook, about_paper(job, files), files)
                check_paper_name(result.name)
                files[f"{result.name}.ipynb"] = files.pop(job.executed.name)
                results[job] = result
    return [results[job] for job in jobs]


def publish_papers(results: Sequence[PaperRun], folder: Folder) -> tuple[pd.DataFrame, list[str]]:
    """Put these papers beside those that the folder holds. Returns its ledger, and notes for the user."""
    # Names that differ only in case count as one, since many disks would give them one folder.
    if len({result.name.casefold() for result in results}) < len(results):
        raise ValueError(
            "two of these notebooks both call their paper by one name; change it in one Paper(…)"
        )
    files = {f"{result.name}/{path}": content for result in results for path, content in result.files.items()}
    with folder.locked():
        runs, notes = _earlier_runs(folder, files)
        for result in results:
            _check_place(result, runs, folder)
            runs[result.name] = result.record()
        # Our papers in the order of their notebooks, and then the others by name.
        order = [*bundled_notebooks(), *sorted(runs, key=str.casefold)]
        runs = {name: runs[name] for name in order if name in runs}
        ledger = pd.DataFrame([line for name in runs for line in _ledger(name, files, folder)])
        files[LEDGER] = to_csv(ledger)
        files |= pages(runs, files, folder.path)
        notes += folder.publish(files, [f"{result.name}/" for result in results], papers=runs)
    return ledger, notes


def _earlier_runs(folder: Folder, files: Mapping[str, bytes]) -> tuple[dict[str, Any], list[str]]:
    """The manifest's record of each paper that the folder still holds, and a note on each that is gone."""
    runs, notes = {}, []
    for name, run in folder.manifest().get("papers", {}).items():
        own = f"{name}/{LEDGER}"
        if (folder.path / own).is_file():
            if "notebook" not in run:  # format 1 held only our papers
                run["notebook"] = bundled_notebooks()[name].name
            runs[name] = run
        elif own not in files:
            notes.append(f"{name} leaves the ledger and the index, as {folder.path / own} is gone")
    return runs, notes


def _check_place(result: PaperRun, runs: Mapping[str, Any], folder: Folder) -> None:
    """Refuse to put a paper in the place of another notebook's."""
    notebook = result.notebook.name
    for name, run in runs.items():
        if name.casefold() == result.name.casefold() and (name, run["notebook"]) != (result.name, notebook):
            raise ValueError(
                f"{notebook} calls its paper {result.name}, but {folder.path / name} is from "
                f"{run['notebook']}; rename the paper, remove that folder, or choose another --output"
            )


def _ledger(name: str, files: Mapping[str, bytes], folder: Folder) -> list[dict[str, str]]:
    """A paper's verdicts, from this run's `files` or an earlier run's, and never as someone edited them."""
    own = f"{name}/{LEDGER}"
    if content := files.get(own) or folder.unchanged(own) or folder.unchanged(LEDGER):
        return [line for line in read_lines(content) if line["paper"] == name]
    raise ValueError(
        f"{folder.path / own} has been edited, and no other copy of its verdicts is left; "
        f"reproduce {name} too, which keeps your version beside the new one"
    )
