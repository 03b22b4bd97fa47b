"""Running one notebook for each row of a table, and joining the optimal policies."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyinv.batch.folder import Folder, for_json
from fuzzyinv.batch.policies import POLICY, join_policies, read_policy
from fuzzyinv.batch.reproduce import run_papers
from fuzzyinv.batch.runner import RunError, running
from fuzzyinv.batch.scenario_columns import LABELS
from fuzzyinv.batch.scenarios import Scenario, Scenarios, has_other_columns, read_scenarios
from fuzzyinv.batch.source import ABOUT, Source, about_paper, written_by
from fuzzyinv.tables.reader import read_table
from fuzzyinv.tables.writer import check_output, to_csv

POLICIES, FAILED = "policies.csv", "failed"


@dataclass(frozen=True)
class Swept:
    """How many scenarios there were, how many of them ran now, and each failure by its row."""

    count: int
    ran: int
    errors: dict[int, Exception]
    notes: list[str]


@dataclass(frozen=True)
class ScenarioFile:
    """The table of scenarios at `path`, how it is written, and the headers of the columns to `ignore`."""

    path: str
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    ignore: Sequence[str] = ()


def sweep(
    notebook: str, file: ScenarioFile, output: Path, workers: int | None = None, resume: bool = False
) -> Swept:
    """Run each scenario into its own folder, and write `policies.csv`. With `resume`, keep those done."""
    source = Source(notebook)
    folder = Folder(output)
    if not source.defaults and not source.is_paper:
        raise ValueError(f"{notebook} has no cell tagged parameters, or sets none there but output_dir")
    check_output(str(output / POLICIES), file.path)
    folder.check([POLICIES])
    read = _read(file, source, output)
    notes = read.notes

    wanted = {}
    for scenario in read.rows.values():
        if not (resume and _finished(output / scenario.name, source)):
            wanted[scenario.name] = scenario
    failed = _run(source, wanted.values(), folder, workers, notes)

    errors = dict(read.errors)
    folders = {}
    for row, scenario in read.rows.items():
        if scenario.name in failed:
            errors[row] = failed[scenario.name]
        else:
            folders[row] = scenario.name
    joined = join_policies(read.cells, _policies(folders, output, notes), folders, errors)
    mended = [f"{FAILED}/{name}/" for name in folders.values()]
    notes += folder.publish({POLICIES: to_csv(joined)}, mended)
    ran = sum(name in wanted for name in folders.values())
    return Swept(len(read.cells), ran, dict(sorted(errors.items())), notes)


def _read(file: ScenarioFile, source: Source, output: Path) -> Scenarios:
    """The scenarios in `file`. A paper is asked for the parameters that its cell does not list."""
    table = read_table(file.path, [*source.defaults, *LABELS], file.encoding, sheet=file.sheet)
    if source.is_paper and has_other_columns(table, source, file.ignore):
        for name, entry in _about(source, output)["parameters"].items():
            default = entry["default"]
            if default == "inf":  # as JSON holds it
                default = inf
            source.defaults.setdefault(name, default)
    return read_scenarios(table, source, file.decimal, file.ignore)


def _about(source: Source, output: Path) -> dict[str, Any]:
    """What a paper says of itself: in a scenario that is done, or else in a run at its defaults."""
    for file in output.glob(f"*/{ABOUT}"):
        if _finished(file.parent, source) and (content := Folder(file.parent).unchanged(ABOUT)):
            return json.loads(content)
    return run_papers([str(source.path)], {})[0].about


def _finished(path: Path, source: Source) -> bool:
    """Whether the folder at `path` holds a whole run of this notebook, with its policy as it was written."""
    try:
        folder = Folder(path)
        manifest = folder.manifest()
    except ValueError:  # the attempt to publish there will say what is wrong, for that scenario alone
        return False
    if manifest.get("fingerprint") != source.fingerprint:
        return False
    if POLICY in manifest["checksums"] and not folder.unchanged(POLICY):
        return False
    return all((path / name).is_file() for name in manifest["checksums"])


def _run(
    source: Source, wanted: Iterable[Scenario], folder: Folder, workers: int | None, notes: list[str]
) -> dict[str, Exception]:
    """Each scenario is published as it ends, so an interruption loses only those that are running."""
    failed: dict[str, Exception] = {}
    with tempfile.TemporaryDirectory(prefix="fuzzyinv-") as staging:
        jobs = {source.job(s.parameters, Path(staging, s.name)): s for s in wanted}
        for scenario in jobs.values():
            # If this sweep fails or is interrupted, --resume must not take the last one's result for its own.
            if _finished(folder.path / scenario.name, source):
                Folder(folder.path / scenario.name).publish({}, fingerprint="")
        with running(list(jobs), workers) as results:
            for job, error in results:
                scenario, files = jobs[job], written_by(job)
                try:
                    if error:
                        raise error
                    if source.is_paper:
                        about_paper(job, files)
                    if POLICY in files:
                        read_policy(files[POLICY])
                    notes += Folder(folder.path / scenario.name).publish(
                        files, [""], parameters=for_json(scenario.parameters), fingerprint=source.fingerprint
                    )
                except (ValueError, RunError) as fault:
                    failed[scenario.name] = _keep_failure(fault, scenario, files, folder, notes)
                shutil.rmtree(job.executed.parent)
    return failed


def _keep_failure(
    error: Exception, scenario: Scenario, files: Mapping[str, bytes], folder: Folder, notes: list[str]
) -> Exception:
    """Keep a failed run's files and traceback apart from any results. Returns the error, with their place."""
    place = f"{FAILED}/{scenario.name}/"
    traceback = "\n\n".join([str(error), *getattr(error.__cause__, "__notes__", ())]) + "\n"
    kept = {place + name: content for name, content in {**files, "error.txt": traceback.encode()}.items()}
    notes += folder.publish(kept, [place])
    return type(error)(f"{error} (see {place})")


def _policies(folders: Mapping[int, str], output: Path, notes: list[str]) -> dict[int, pd.DataFrame]:
    """The policy that each finished scenario wrote, by its row."""
    policies = {}
    for row, name in folders.items():
        said = [f"the notebook wrote no {POLICY} into output_dir, so there is no policy to join"]
        if content := Folder(output / name).unchanged(POLICY):
            policies[row], said = read_policy(content)
        notes += [f"row {row}: {remark}" for remark in said]
    return policies
