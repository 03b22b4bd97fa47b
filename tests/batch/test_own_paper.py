"""`reproduce` and `sweep` on the path of a paper's notebook."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from tiny import PAPER, saved, write_paper

from fuzzyinv.batch.folder import Folder, files_under
from fuzzyinv.batch.reproduce import publish_papers, run_papers
from fuzzyinv.batch.source import check_paper_name


@pytest.fixture(scope="module")
def smith(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smith")
    notebook = write_paper(folder, PAPER, 'run.table("table1")', "run.save()")
    (result,) = run_papers([str(notebook), str(folder / ".." / folder.name / notebook.name)], {})  # one paper
    return result


def renamed(result, name, notebook):
    files = {path.replace("smith", name): content for path, content in result.files.items()}
    for path in ("ledger.csv", "paper.json"):
        files[path] = files[path].replace(b"smith", name.encode())
    return replace(result, notebook=Path(notebook), about=result.about | {"name": name}, files=files)


def test_a_paper_joins_ours_in_one_folder(smith, five, tmp_path):
    outputs = shutil.copytree(five, tmp_path / "outputs")
    publish_papers([smith], Folder(outputs))
    ledger = pd.read_csv(outputs / "ledger.csv")
    assert ledger["paper"].unique().tolist() == ["misra", "mahata", "panda", "mandal", "sarkar", "smith"]
    assert ledger["verdict"].tolist()[-2:] == ["reproduced", "unexplained"]
    files = files_under(outputs)
    assert b"smith/index.html" in files["index.html"] and b"Smith (2020)" in files["smith/index.html"]


def test_a_folder_with_only_a_users_paper_goes_without_the_course(smith, tmp_path):
    publish_papers([smith], Folder(tmp_path))
    files = files_under(tmp_path)
    assert {name.partition("/")[0] for name in files} == {
        "smith",
        "index.html",
        "ledger.csv",
        "manifest.json",
    }
    assert sum(map(len, files.values())) < 200_000 and b"The course" not in files["index.html"]


def test_the_executed_notebook_writes_nothing_when_it_is_run_again(smith):
    cells = json.loads(smith.files["smith.ipynb"])["cells"]
    assert "".join(cells[0]["source"]).strip() == "output_dir = ''"


def test_a_foreign_file_in_a_papers_place_stops_the_run(smith, file, tmp_path):
    file("mine", "smith")
    with pytest.raises(ValueError, match="smith.* is in the way"):
        publish_papers([smith], Folder(tmp_path))
    assert files_under(tmp_path) == {"smith": b"mine"}


def test_a_parameter_reaches_a_paper_whose_cell_lacks_it(cli):
    notebook = write_paper(Path("papers"), PAPER, "run.save()")
    assert cli("reproduce", notebook, "-p", "demand", 400).status == 0
    assert pd.read_csv("outputs/custom/smith/tables/table1.csv")["Q"].tolist() == [80, 80]
    run = json.loads(Path("outputs/custom/manifest.json").read_bytes())["papers"]["smith"]
    assert run["parameters"]["demand"] == 400 and not run["at_defaults"]


def test_a_sweep_asks_the_paper_for_its_parameters_only_once_and_goes_on_past_a_bad_row(cli, file):
    notebook = write_paper(Path("papers"), PAPER, "run.save()")
    result = cli("sweep", notebook, file("Scenario;Order cost;remark\n../busy;0,5;cheap\n=bad;-1;"))
    assert result.status == 2 and "1 run, 0 already done, 1 failed" in result.out
    assert re.search("row 3: .*order_cost is -1", result.err)
    table = pd.read_csv("outputs/sweep/policies.csv")
    assert table["Scenario"].tolist() == ["../busy", "'=bad"] and table["error"].isna().tolist() == [1, 0]
    assert table["quantity"][0] == pytest.approx(10)
    assert Path("outputs/sweep", table["folder"][0], "tables/table1.csv").is_file()
    result = cli("sweep", notebook, file("Scenario;Order cost\n../busy;0,5"), "--resume")
    assert result.status == 0 and "0 run, 1 already done" in result.out
    assert Path("papers/runs.txt").read_bytes() == b"..."


@pytest.mark.parametrize(
    ("cells", "arguments", "message"),
    [
        (["'Run()'"], [], "must end with run.save()"),
        (["# Run(it)"], [], "is not a paper's notebook"),
        ([saved()], ["-p", "demnd", "5"], "Did you mean demand"),
        ([saved()], ["-p", "demand", "5"], "ran with demand = 100.0, not 5"),
        ([saved("Course")], [], "cannot be called 'Course'"),
    ],
)
def test_a_faulty_paper_writes_nothing(cells, arguments, message, cli):
    result = cli("reproduce", write_paper(Path("papers"), *cells), *arguments)
    assert result.status == 2 and message in result.err and not Path("outputs").exists()


@pytest.mark.parametrize(
    "name", ["", "..", "a/b", "a\\b", "-p", "a.b", "a\n", "all", "NUL", "sweep", "a" * 61]
)
def test_an_unsafe_name_is_refused(name):
    with pytest.raises(ValueError, match="cannot be called"):
        check_paper_name(name)


@pytest.mark.parametrize("name", ["smith", "Smith"])
def test_a_paper_never_takes_the_place_of_anothers(name, smith, tmp_path):
    other, folder = renamed(smith, name, "other.ipynb"), Folder(tmp_path)
    with pytest.raises(ValueError, match="both call their paper"):
        publish_papers([smith, other], folder)
    publish_papers([smith], folder)
    before = files_under(tmp_path)
    with pytest.raises(ValueError, match="is from my paper.ipynb"):
        publish_papers([other], folder)
    assert files_under(tmp_path) == before


def test_a_paper_whose_ledger_is_gone_leaves_with_a_word(smith, tmp_path):
    publish_papers([smith, renamed(smith, "jones", "jones.ipynb")], Folder(tmp_path))
    (tmp_path / "jones/ledger.csv").unlink()
    ledger, (note,) = publish_papers([smith], Folder(tmp_path))
    assert set(ledger["paper"]) == {"smith"} and note.startswith("jones leaves the ledger")


def test_runs_at_once_drop_no_paper(smith, tmp_path):
    names = ["a", "b", "c"]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(lambda name: publish_papers([renamed(smith, name, name)], Folder(tmp_path)), names))
    assert pd.read_csv(tmp_path / "ledger.csv")["paper"].unique().tolist() == names


def test_a_new_paper_is_never_overwritten(cli):
    assert cli("new", "papers/Müller-2").status == 0
    assert 'name=\\"Müller-2\\"' in Path("papers/Müller-2.ipynb").read_text(encoding="utf-8")
    Path("papers/Müller-2.ipynb").write_bytes(b"mine")
    result = cli("new", "papers/Müller-2.ipynb")
    assert result.status == 2 and Path("papers/Müller-2.ipynb").read_bytes() == b"mine"


@pytest.mark.parametrize("name", ["misra", 'a"b', "two words", "course", "papers/"])
def test_new_refuses_a_name_that_could_not_be_reproduced(name, cli, tmp_path):
    assert cli("new", name).status == 2 and not list(tmp_path.iterdir())
