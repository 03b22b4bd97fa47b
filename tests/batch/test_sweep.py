from pathlib import Path

import nbformat
import pandas as pd
import pytest

OUTPUT = Path("outputs/sweep")
CODE = """
import os
open("runs.txt", "a").write(f"{size} {code}\\n")
os.mkdir(f"{output_dir}/tables")
open(f"{output_dir}/tables/policy.csv", "w").write(f"size,cost\\n{size},{factor / size}")
"""


def policies():
    return pd.read_csv(OUTPUT / "policies.csv", dtype=str, keep_default_na=False)


def write_notebook(factor=12):
    parameters = f"size = 1\ncode = 'x'\nfactor = {factor}\noutput_dir = ''"
    cells = [
        nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(CODE),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "own.ipynb")


def test_a_paper_with_a_bad_row(cli, file):
    result = cli("sweep", "misra", file("Scenario;Demand;Order cost\n../busy;800;\n=bad;-1;\ncheap;;50,0"))
    assert (
        result.status == 2
        and "row 3: demand is -1" in result.err
        and "2 run, 0 already done, 1 failed" in result.out
    )
    table = policies()
    assert table["Scenario"].tolist() == ["../busy", "'=bad", "cheap"] and table["error"].ne("").tolist() == [
        0,
        1,
        0,
    ]
    expected = [(3 * 400 * 800**2 / 40) ** (1 / 3), (3 * 50 * 500**2 / 40) ** (1 / 3)]
    assert table["quantity"][::2].astype(float).tolist() == pytest.approx(expected)
    assert all((OUTPUT / name / "figures/figure1.png").is_file() for name in table["folder"][::2])


def test_only_what_is_missing_or_changed_runs_again(cli, file):
    def sweep(text):
        Path("runs.txt").write_text("")
        status = cli("sweep", "own.ipynb", file(text)).status
        return status, sorted(Path("runs.txt").read_text().splitlines())

    write_notebook()
    assert sweep("size,code\n2,007\n0,\n3,\nnan,") == (2, ["0 x", "2 007", "3 x"])
    assert "ZeroDivisionError" in policies()["error"][1] and "size is 'nan'" in policies()["error"][3]
    assert sweep("size,code\n4,\n3,\n2,007") == (0, ["4 x"])
    assert policies()[["optimal_size", "cost"]].values.tolist() == [["4", "3"], ["3", "4"], ["2", "6"]]
    (OUTPUT / policies()["folder"][1] / "own.ipynb").unlink()
    assert sweep("size\n4\n3\n0") == (1, ["0 x", "3 x"])
    write_notebook(factor=24)
    assert sweep("size\n4") == (0, ["4 x"]) and policies()["cost"][0] == "6"


@pytest.mark.parametrize(
    ("notebook", "text", "message"),
    [
        ("misra", "demnad,order_cost\n1,2", "Did you mean demand"),
        ("misra", "colour\nred", "no column is a parameter"),
        ("absent.ipynb", "demand\n1", "No such file"),
    ],
)
def test_a_fault_of_the_whole_sweep(notebook, text, message, cli, file):
    result = cli("sweep", notebook, file(text))
    assert result.status == 2 and message in result.err and not OUTPUT.exists()
