import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest
from browsers import until
from tiny import write_notebook

from fuzzyinv import Run
from fuzzyinv.batch.check import check_paper
from fuzzyinv.batch.folder import checksum, files_under
from fuzzyinv.batch.runner import tagged
from fuzzyinv.batch.source import Source
from fuzzyinv.bundled import NOTEBOOKS
from fuzzyinv.papers import PAPERS

FIGURES = {"misra": 5, "mahata": 1, "panda": 0, "mandal": 4, "sarkar": 2}


@pytest.fixture
def outputs(five, tmp_path):
    return shutil.copytree(five, tmp_path / "outputs")


def test_every_table_and_figure_is_written_and_listed(five):
    files = files_under(five)
    assert sum(bool(re.fullmatch(r"\w+/tables/table\w\.csv", name)) for name in files) == 8
    for paper, count in FIGURES.items():
        names = [f"figures/figure{n + 1}.{kind}" for n in range(count) for kind in ("png", "pdf")]
        sources = PAPERS[paper].ledger["source"].unique()
        names += [f"tables/{source}{end}" for source in sources for end in (".csv", ".tex", "_exact.csv")]
        assert all(f"{paper}/{name}" in files for name in [*names, "tables/policy.csv", f"{paper}.ipynb"])
    assert json.loads(files.pop("manifest.json"))["checksums"] == {n: checksum(c) for n, c in files.items()}
    assert len(pd.read_csv(five / "ledger.csv")) == 553
    assert pd.read_csv(five / "mandal/tables/policy_two_warehouse.csv")["cost"][0] == pytest.approx(
        774.125826
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_the_committed_tables_are_current(paper, five):
    checked = check_paper(paper, NOTEBOOKS / "any.ipynb", files_under(five / paper))
    assert checked.matches, f"{checked.describe(3)}\nIf the change is meant, run make notebooks"


def test_rerunning_one_paper_keeps_edits_and_everything_else(cli, outputs, shared_run):
    before = files_under(outputs)
    for name in ["misra/misra.ipynb", "misra/tables/table1.csv", "misra/notes.txt", "panda/ledger.csv"]:
        (outputs / name).write_bytes(b"mine")
    result = cli("reproduce", "misra", "--check")
    assert result.out.endswith("This run's tables match the committed ones.\n")
    assert result.status == 0 and re.search(r"all +53 +337 +68 +69 +6 +20 +553", result.out)
    assert "misra.edited.ipynb" in result.err and "table1.edited.csv" in result.err
    after = files_under(outputs)
    mine = {name for name, content in after.items() if content == b"mine"}
    assert mine == {
        "misra/misra.edited.ipynb",
        "misra/tables/table1.edited.csv",
        "misra/notes.txt",
        "panda/ledger.csv",
    }
    assert {name for name in before | after if before.get(name) != after.get(name)} <= mine | {
        "manifest.json"
    }


def test_parameters_reach_the_tables_but_not_the_ledger_and_hide_the_printed_values(five, tmp_path):
    source, custom = Source("misra"), tmp_path / "custom"
    given = {"demand": "800", "fuzzy_order_cost": "300~400~700", "order_cost_values": "[1, 2]"}
    content = source.job(source.read(given), custom).content
    assert len(content.cells) == len(source.notebook.cells)  # no later cell would undo a reader's edit
    names = {}
    exec(tagged(content, "parameters")[0].source, names)
    Run(PAPERS["misra"], names).save()
    best = (3 * 400 * 800**2 / 40) ** (1 / 3)
    assert pd.read_csv(custom / "tables/policy.csv")["quantity"][0] == pytest.approx(best)
    assert pd.read_csv(custom / "tables/table1.csv")["row"].tolist()[-2:] == ["A=1", "A=2"]
    assert b"188.2072" in (five / "misra/paper.json").read_bytes()
    assert b"188.2072" not in (custom / "paper.json").read_bytes()
    assert (custom / "ledger.csv").read_bytes() == (five / "misra/ledger.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("misra -p output_dir x", "--output"),
        ("misra -p order-cost 5", "Did you mean order_cost"),
        ("own_model", "not one of the papers"),
        ("-p demand 5", "exactly one PAPER"),
        ("misar", "Did you mean misra"),
        ("--jobs 0", "at least 1"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, cli, tmp_path):
    result = cli("reproduce", *arguments.split())
    assert result.status == 2 and message in result.err and not list(tmp_path.iterdir())


def test_a_failed_run_leaves_the_earlier_outputs(cli, outputs):
    begun = "open(output_dir + '/ledger.csv', 'wb').close()"
    notebook = write_notebook("01_misra.ipynb", "", begun, "1 / 0", "Run(paper, globals())")
    before, result = files_under(outputs), cli("reproduce", notebook)
    assert result.status == 1 and "01_misra.ipynb stopped" in result.err and files_under(outputs) == before


@pytest.mark.skipif(os.name != "posix", reason="elsewhere SIGTERM ends a process with no chance to react")
def test_an_interrupted_run_leaves_the_earlier_outputs(outputs, tmp_path):
    before, slow = files_under(outputs), "import time; open('begun', 'wb').close(); time.sleep(600)"
    notebook = write_notebook(tmp_path / "01_misra.ipynb", "", slow, "Run(paper, globals())")
    command = [sys.executable, "-m", "fuzzyinv", "reproduce", notebook, "--output", outputs]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        until((tmp_path / "begun").exists, "the notebook to begin")
        process.send_signal(signal.SIGTERM)
        said = process.stderr.read()
    assert process.returncode == 130 and b"Traceback" not in said and files_under(outputs) == before
