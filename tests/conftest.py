import io
import json
import shlex
import warnings
from dataclasses import dataclass

import matplotlib
import pandas as pd
import pytest

from fuzzyinv.batch import reproduce
from fuzzyinv.batch.folder import files_under
from fuzzyinv.batch.source import Source
from fuzzyinv.cli import main

matplotlib.use("Agg")


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def table(self):
        return pd.read_csv(io.StringIO(self.out), dtype=str, keep_default_na=False)

    def numbers(self, column):
        return self.table[column].replace("", "nan").astype(float).tolist()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return Result(status, *capsys.readouterr())

    run.line = lambda command, *more: run(*shlex.split(command, comments=True)[1:], *more)  # as it is typed
    return run


@pytest.fixture
def shared_run(five, monkeypatch):
    """Let `reproduce` publish what our papers wrote in the session's one run, and start no kernel."""

    def run_papers(names, given, workers):
        runs = []
        for name in names:
            files = files_under(five / name)
            del files["index.html"], files["notebook.html"]
            runs.append(reproduce.PaperRun(Source(name).path, json.loads(files["paper.json"]), files))
        return runs

    monkeypatch.setattr(reproduce, "run_papers", run_papers)


@pytest.fixture
def file(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(autouse=True)
def display_options():
    """A `Run` sets how pandas and matplotlib show things, which must not reach the next test."""
    names = ("max_rows", "max_columns", "max_colwidth", "width", "float_format")
    pairs = [(f"display.{name}", pd.get_option(f"display.{name}")) for name in names]
    with pd.option_context(*(part for pair in pairs for part in pair)), matplotlib.rc_context():
        yield


@pytest.fixture
def recwarn(recwarn):
    """As pytest's, but deaf to what another test left open, which may be collected at any time."""
    warnings.simplefilter("ignore", ResourceWarning)
    return recwarn
