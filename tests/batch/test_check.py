from pathlib import Path

import pytest

from fuzzyinv.batch.check import check_paper, compare
from fuzzyinv.batch.folder import files_under

TABLE = b"row,printed,Q,verdict\nA=1,1.50,188.207206,close\n"


@pytest.mark.parametrize(
    ("old", "new", "places"),
    [
        (b"188.207206", b"188.207301", []),
        (b"\n", b"\r\n", []),
        (b"188.207206", b"188.2076", ["line 2 (A=1), Q: 188.2076; committed: 188.207206"]),
        (b"188.207206", b"", ["line 2 (A=1), Q: blank; committed: 188.207206"]),
        (b"188.207206", b"nan", ["line 2 (A=1), Q: nan; committed: 188.207206"]),
        (b"1.50", b"1.5", ["line 2 (A=1), printed: 1.5; committed: 1.50"]),
        (b"close", b"amended", ["line 2 (A=1), verdict: amended; committed: close"]),
        (b"close\n", b"close\nA=2,,,\n", ["the number of rows: 2; committed: 1"]),
        (b"printed,Q", b"Q", ["the columns: row, Q, verdict; committed: row, printed, Q, verdict"]),
    ],
)
def test_only_a_real_difference_is_reported_and_with_its_place(old, new, places):
    assert list(compare(TABLE, TABLE.replace(old, new))) == places


def test_a_users_paper_is_compared_with_the_tables_beside_its_notebook(tmp_path):
    notebook, files = tmp_path / "smith.ipynb", {"tables/a.csv": TABLE, "figures/a.png": b""}
    unchecked = check_paper("smith", notebook, files)
    assert not unchecked.matches and "no committed tables" in unchecked.describe(1)
    (tmp_path / "expected/smith/tables").mkdir(parents=True)
    (tmp_path / "expected/smith/tables/a.csv").write_bytes(TABLE)
    assert check_paper("smith", notebook, files).matches
    assert check_paper("smith", notebook, {"tables/b.csv": TABLE}).describe(1).splitlines()[1:] == [
        "  tables/a.csv, which is committed, was not written",
        "  tables/b.csv, which was written, is not committed",
    ]


def test_a_copy_of_our_notebook_is_compared_with_our_tables(five, tmp_path):
    files = files_under(five / "misra")
    files["tables/table1.csv"] = files["tables/table1.csv"].replace(b"A=480", b"A=481")
    words = check_paper("misra", tmp_path / "01_misra.ipynb", files).describe(3)
    assert "row: A=481; committed: A=480" in words and "policy.csv" not in words


def test_a_check_that_fails_says_where(cli, shared_run, monkeypatch):
    monkeypatch.setattr("fuzzyinv.batch.check.EXPECTED", str(Path("committed").absolute()))
    Path("committed/misra/tables").mkdir(parents=True)
    Path("committed/misra/tables/policy.csv").write_bytes(b"quantity\n41")
    result = cli("reproduce", "misra", "--check")
    assert result.status == 1 and result.out.endswith("The check fails for misra.\n")
    assert "tables/policy.csv, the columns" in result.out


@pytest.mark.parametrize("arguments", ["-p demand 800", "--output expected"])
def test_a_check_that_could_say_nothing_is_refused(arguments, cli, tmp_path):
    result = cli("reproduce", "misra", "--check", *arguments.split())
    assert result.status == 2 and "--check" in result.err and not list(tmp_path.iterdir())


def test_the_sixth_paper_runs_by_its_name_and_its_committed_tables_are_current(cli):
    result = cli("reproduce", "yang", "--check")
    assert result.status == 0, result.out
    assert len(Path("outputs/ledger.csv").read_bytes().splitlines()) == 1 + 140
