import re
from pathlib import Path

import pandas as pd
import pytest
import tiny

from fuzzyinv.batch.policies import read_policy
from fuzzyinv.batch.runner import RunError

OUTPUT = Path("outputs/sweep")
CODE = """
with open("runs.txt", "a", encoding="utf-8") as runs:
    print(size, code, file=runs)
write(f"size,cost\\n{size},{factor / size:g}".encode())
"""
WRITE = """
import pathlib, sys

def write(content):
    pathlib.Path(output_dir, "tables").mkdir()
    pathlib.Path(output_dir, "tables/policy.csv").write_bytes(content)
"""


def policies():
    return pd.read_csv(OUTPUT / "policies.csv", dtype=str, keep_default_na=False)


def write_notebook(parameters, code):
    tiny.write_notebook("own.ipynb", parameters, WRITE, code)


def test_only_what_is_missing_or_changed_runs_again(cli, file):
    def sweep(text):
        Path("runs.txt").write_bytes(b"")
        status = cli("sweep", "own.ipynb", file(text)).status
        return status, sorted(Path("runs.txt").read_text(encoding="utf-8").splitlines())

    write_notebook("size = 1\ncode = 'x'\nfactor = 12", CODE)
    assert sweep("size,code\n2,007\n0,\n3,\nnan,") == (2, ["0 x", "2 007", "3 x"])
    assert "ZeroDivisionError" in policies()["error"][1] and "size is 'nan'" in policies()["error"][3]
    assert sweep("size,code\n4,\n3,\n2,007") == (0, ["4 x"])
    assert policies()[["optimal_size", "cost"]].values.tolist() == [["4", "3"], ["3", "4"], ["2", "6"]]
    (OUTPUT / policies()["folder"][1] / "own.ipynb").unlink()
    assert sweep("size\n4\n3\n0") == (1, ["0 x", "3 x"])
    write_notebook("size = 1\ncode = 'x'\nfactor = 24", CODE)
    assert sweep("size\n4") == (0, ["4 x"]) and policies()["cost"][0] == "6"


def test_values_go_in_and_come_out_unchanged(cli, file):
    code = """
assert (flag, code, costs, pair) in [(False, "00123", {1: 6.0}, (1, 5)), (True, None, {}, None)]
write(b"sku,region,error,size\\n007,NA,'=1+1,1.10")
"""
    write_notebook("flag = True\ncode = None\ncosts = {}\npair = None", code)
    table = "name;flag;code;costs;pair\nall;no;00123;{1: 6.0};(1,5)\nopen;;12E3;;\nSource: our survey;;;;"
    result = cli("sweep", "own.ipynb", file(table))
    assert result.status == 2 and "2 run, 0 already done, 1 failed" in result.out
    assert "row 3: code is '12E3'" in result.err
    assert "warning: row 4 ('Source: our survey') sets no parameter" in result.err
    first = policies().loc[0, ["code", "sku", "region", "optimal_error", "size", "error"]]
    assert first.tolist() == ["00123", "007", "NA", "'=1+1", "1.10", ""]


def test_a_failed_scenario_keeps_its_notebook_is_never_cached_and_stops_no_other(cli, file):
    code = """
if pathlib.Path("mended").exists():
    fault = ""
if fault == "exit":
    sys.exit()
if fault == "crash":
    1 / 0
write({"empty": b"", "western": "shop\\ncafé".encode("cp1252"), "": b"shop\\nbar"}[fault])
"""
    write_notebook("fault = ''", code)
    table = file("fault\nexit\ncrash\nempty\nwestern")
    result = cli("sweep", "own.ipynb", table)
    assert result.status == 1 and "1 run, 0 already done, 3 failed" in result.out
    assert "row 4: the notebook ran, but its tables/policy.csv is empty" in result.err
    assert "row 5: tables/policy.csv is not UTF-8" in result.err and policies()["shop"][3] == "café"
    exited, crashed, *_ = policies()["error"]
    assert "cell 3: it called sys.exit()" in exited and "cell 3: ZeroDivisionError" in crashed
    kept = OUTPUT / re.search(r"see (failed/\S+/)", crashed)[1]
    assert b"ZeroDivisionError" in (kept / "own.ipynb").read_bytes()
    assert b"1 / 0" in (kept / "error.txt").read_bytes()

    file("", "mended")
    (OUTPUT / "policies.csv").write_bytes(b"mine")
    result = cli("sweep", "own.ipynb", table)
    assert "3 run, 1 already done, 0 failed" in result.out and not (OUTPUT / "failed").exists()
    assert "policies.edited.csv" in result.err and (OUTPUT / "policies.edited.csv").read_bytes() == b"mine"


@pytest.mark.parametrize(
    "content", [b"\n", b"a,a\n1,2", b"a,b\n1,2,3", b'a\n"1', b"PK\x03\x04\x14\x00\x81a workbook"]
)
def test_a_policy_that_cannot_be_joined_is_refused(content):
    with pytest.raises(RunError, match="policy.csv"):
        read_policy(content)


@pytest.mark.parametrize(
    ("notebook", "text", "message"),
    [
        ("own.ipynb", "demnad,order_cost\n1,2", "Did you mean demand"),
        ("own.ipynb", "colour\nred", "no column is a parameter"),
        ("absent.ipynb", "demand\n1", "No such file"),
    ],
)
def test_a_fault_of_the_whole_sweep(notebook, text, message, cli, file):
    write_notebook("demand = 1\norder_cost = 1", "")
    result = cli("sweep", notebook, file(text))
    assert result.status == 2 and message in result.err and not OUTPUT.exists()


def test_what_a_sweep_cannot_know_of_a_table_is_said(cli, file):
    write_notebook("K = 1\nk = 1\ndecay = 0.1", "write(f'got\\n{K} {k} {decay}'.encode())")
    result = cli("sweep", "own.ipynb", file("name,k (kg),K (€),decay (%)\nTotal,2,3,5"))
    assert policies()["got"][0] == "3 2 5"
    assert "'decay (%)' is passed as it stands" in result.err and "row 2 looks like a total" in result.err


def test_policies_with_their_own_columns_are_joined(cli, file):
    code = """
from fuzzyinv import Choose, HorizonModel, formula
from fuzzyinv.notebook import save_policy

class Level(HorizonModel):
    def demand_rate(self, t, stock):
        return 100

    def holding_cost_rate(self, t, stock):
        return stock

def cost(T, supplier):
    return 50 / T + 200 * T + {"007": 0, "NA": 1}[supplier]

choice = formula(cost, T=Choose(0, 9), supplier=Choose(["NA", "007"]))
save_policy((Level(order_cost=50, horizon=horizon) if horizon else choice).solve(), output_dir)
"""
    write_notebook("horizon = 0", code)
    assert cli("sweep", "own.ipynb", file("horizon\n0\n2")).status == 0
    table = policies()
    assert table["supplier"].tolist() == ["007", "", ""] and float(table["T"][0]) == pytest.approx(0.5)
    assert table["quantity"][1:].astype(float).tolist() == pytest.approx([100, 100])  # the classical lot
