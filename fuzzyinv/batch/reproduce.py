"""Running papers' notebooks into one output folder, with its ledger, manifest and report."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.batch.folder import Folder, versions
from fuzzyinv.batch.names import check_paper_name
from fuzzyinv.batch.runner import Job, running
from fuzzyinv.batch.source import ABOUT, Source, about_paper, bundled_notebooks, written_by
from fuzzyinv.report.pages import pages, parse_ledger
from fuzzyinv.tables.writer import to_csv

LEDGER = "ledger.csv"


@dataclass(frozen=True)
class Result:
    """A paper's finished run: its notebook, its `paper.json`, and its files by their paths in its folder."""

    notebook: Path
    about: dict[str, Any]
    files: dict[str, bytes]

    @property
    def name(self) -> str:
        """The name that the paper gave itself."""
        return self.about["name"]


def run_papers(
    arguments: Sequence[str], given: Mapping[str, str], workers: int | None = None
) -> list[Result]:
    """Run these papers, each given by its name or its notebook's path. Nothing is written yet."""
    sources = list({source.path.resolve(): source for source in map(Source, arguments)}.values())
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
                results[job] = _result(job)
    return [results[job] for job in jobs]


def _result(job: Job) -> Result:
    files = written_by(job)
    about = about_paper(job, files)
    check_paper_name(about["name"])
    files[f"{about['name']}.ipynb"] = files.pop(job.executed.name)
    return Result(job.notebook, about, files)


def publish_papers(results: Sequence[Result], folder: Folder) -> tuple[pd.DataFrame, list[str]]:
    """Put these papers beside those that the folder holds. Returns its ledger, and notes for the user."""
    _check_distinct(results)
    files = {f"{result.name}/{path}": content for result in results for path, content in result.files.items()}
    rerun = {result.name: result for result in results}
    with folder.locked():
        runs = folder.manifest().get("papers", {})
        notes = [
            f"{name} leaves the ledger and the index, as {folder.path / name / LEDGER} is gone"
            for name in runs
            if name not in rerun and not (folder.path / name / LEDGER).is_file()
        ]
        runs = {name: run for name, run in runs.items() if (folder.path / name / LEDGER).is_file()}
        for result in results:
            notes += _check_place(result, runs, folder)
        runs = _in_order(runs | {name: _record(result) for name, result in rerun.items()})
        ledgers = [
            parse_ledger(rerun[name].files[LEDGER]) if name in rerun else _earlier_ledger(name, folder)
            for name in runs
        ]
        ledger = pd.concat(ledgers, ignore_index=True)
        files[LEDGER] = to_csv(ledger)
        files |= pages(runs, files, folder.path)
        notes += folder.publish(files, lambda path: path.partition("/")[0] in rerun, papers=runs)
    return ledger, notes


def _record(result: Result) -> dict[str, Any]:
    """A run as the manifest lists it."""
    return {
        "notebook": result.notebook.name,
        "parameters": {name: entry["value"] for name, entry in result.about["parameters"].items()},
        "at_defaults": result.about["at_defaults"],
        "versions": versions(),
    }


def _in_order(runs: Mapping[str, Any]) -> dict[str, Any]:
    """Our papers in the order of their notebooks, and then the others by name."""
    names = [name for name in bundled_notebooks() if name in runs] + sorted(runs, key=str.casefold)
    return {name: runs[name] for name in names}


def _check_distinct(results: Sequence[Result]) -> None:
    """Names that differ only in case count as one, since many disks would give them one folder."""
    seen: dict[str, Result] = {}
    for result in results:
        first = seen.setdefault(result.name.casefold(), result)
        if first is not result:
            raise ValueError(
                f"{first.notebook} and {result.notebook} both call their paper {result.name}; "
                "change the name in one Paper(…)"
            )


def _check_place(result: Result, runs: Mapping[str, Any], folder: Folder) -> list[str]:
    """Refuse to put a paper in the place of another notebook's. Note a change of citation."""
    notebook = result.notebook.name
    for name, run in runs.items():
        if name.casefold() == result.name.casefold() and (name, run["notebook"]) != (result.name, notebook):
            raise ValueError(
                f"{notebook} calls its paper {result.name}, but {folder.path / name} is from "
                f"{run['notebook']}; rename the paper, remove that folder, or choose another --output"
            )
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder.path / result.name / ABOUT).read_bytes())["citation"]
        if earlier != result.about["citation"]:
            return [f"{result.name} takes the place of a run with another citation: {earlier}"]
    return []


def _earlier_ledger(name: str, folder: Folder) -> pd.DataFrame:
    """The verdicts of a paper that is not rerun, as they were computed and not as someone edited them."""
    if own := folder.unchanged(f"{name}/{LEDGER}"):
        return parse_ledger(own)
    if joined := folder.unchanged(LEDGER):
        ledger = parse_ledger(joined)
        return ledger[ledger["paper"] == name]
    raise ValueError(
        f"{folder.path / name / LEDGER} has been edited, and no other copy of its verdicts is left; "
        f"reproduce {name} too, which keeps your version beside the new one"
    )
