from math import inf

import nbformat
from tiny import write_notebook

from fuzzyinv.batch.runner import INJECTED, Job, RunError, read_notebook, running, tagged

ENDINGS = {
    "raise ValueError('too large')": (ValueError, "stopped in cell 2: too large"),
    "import sys; sys.exit()": (RunError, "stopped in cell 2: it called sys.exit()"),
    "exit()": (RunError, "stopped in cell 2: it called exit()"),
    "import os; os._exit(0)": (RunError, "stopped in cell 2: Kernel died"),
}


def test_parameters_arrive_as_they_are_and_what_a_cell_prints_is_one_output(tmp_path):
    values = {
        "a": {1: 6.0, "a": (inf,)},
        "b": [-inf, None, ()],
        "c": 'it\'s "é"\n\\',
        "d": {2, 3},
        "e": 10**30,
    }
    code = "print('got', end=' ', flush=True); print([a, b, c, d, e])"
    job = Job(write_notebook(tmp_path / "in.ipynb", "", code), values, tmp_path, tmp_path / "out.ipynb")
    with running([job]) as results:
        assert list(results) == [(job, None)]
    (output,) = read_notebook(job.executed).cells[-1].outputs
    assert output.text == f"got {list(values.values())}\n"


def test_a_notebook_that_stops_early_fails_at_its_own_cell_and_is_kept(tmp_path):
    jobs = {}
    for number, code in enumerate(ENDINGS):
        cells = [nbformat.v4.new_code_cell(source) for source in ("size = 1", "", code, "print('end')")]
        cells[0].metadata.tags = ["parameters"]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / f"{number}.ipynb")
        jobs[Job(tmp_path / f"{number}.ipynb", {"size": 2}, tmp_path, tmp_path / f"{number}.out")] = code
    with running(list(jobs)) as results:
        for job, error in results:
            kind, message = ENDINGS[jobs[job]]
            assert type(error) is kind and message in str(error)
            assert tagged(read_notebook(job.executed), INJECTED)[0].source == "# Parameters\nsize = 2\n"
