from math import inf
from pathlib import Path

import pytest
from tiny import write_notebook

from fuzzyinv.batch.runner import RunError, read_notebook, running
from fuzzyinv.batch.source import Source

ENDINGS = {
    "exit()": "stopped in cell 2: it called exit()",
    "import os; os._exit(0)": "stopped in cell 2: Kernel died",
}


@pytest.mark.parametrize(("code", "message"), ENDINGS.items())
def test_a_notebook_that_stops_early_fails_at_its_own_cell_and_is_kept(code, message, tmp_path):
    notebook = write_notebook(tmp_path / "own.ipynb", "size = 1", code, "print('end')")
    job = Source(str(notebook)).job({"size": 2}, tmp_path / "staging")
    with running([job]) as results:
        ((_, error),) = results
    assert type(error) is RunError and message in str(error)
    assert read_notebook(job.executed).cells[0].source.startswith("size = 2\n")


def test_what_a_cell_prints_is_one_output_and_the_users_history_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = write_notebook(tmp_path / "own.ipynb", "", "print('got', end=' ', flush=True); print(a)")
    job = Source(str(notebook)).job({"a": (1, inf)}, tmp_path / "staging")
    with running([job]) as results:
        assert list(results) == [(job, None)]
    (output,) = read_notebook(job.executed).cells[-1].outputs
    assert output.text == "got (1, inf)\n"
    assert list(Path(tmp_path / "ipython").rglob("history.sqlite")) == []
