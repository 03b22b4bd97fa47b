import re
from pathlib import Path

import pandas as pd
import pytest
import tiny

from fuzzyinv import Choose, HorizonModel, formula
from fuzzyinv.batch.policies import join_policies, read_policy
from fuzzyinv.batch.runner import RunError
from fuzzyinv.notebook import save_policy

OUTPUT = Path("outputs/sweep")
CODE = """
with open("runs.txt", "a", encoding="utf-8") as runs:
    print(size, code, file=runs)
factor = float(pathlib.Path("factor.txt").read_bytes())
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


def test_a_sweep_runs_all_and_with_resume_only_what_is_missing_or_changed(cli, file):
    def sweep(text, *options):
        Path("runs.txt").write_bytes(b"")
        status = cli("sweep", "own.ipynb", file(text), *options).status
        return status, sorted(Path("runs.txt").read_text(encoding="utf-8").splitlines())

    write_notebook("size = 1\ncode = 'x'", CODE)
    file("12", "factor.txt")
    assert sweep("size,code\n2,007\n3,\nnan,") == (2, ["2 007", "3 x"])
    assert "size is 'nan'" in policies()["error"][2]
    (OUTPUT / policies()["folder"][1] / "own.ipynb").unlink()
    assert sweep("size,code\n3,\n2,007", "--resume") == (0, ["3 x"])
    assert policies()[["optimal_size", "cost"]].values.tolist() == [["3", "4"], ["2", "6"]]

    file("nothing", "factor.txt")
    assert sweep("size\n3") == (2, ["3 x"])
    file("24", "factor.txt")  # the result from before the failed run is not taken for done
    assert sweep("size\n3", "--resume") == (0, ["3 x"]) and policies()["cost"][0] == "8"
    write_notebook("size = 1\ncode = 'y'", CODE)
    assert sweep("size\n3", "--resume") == (0, ["3 y"])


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
fault = "" if pathlib.Path("mended").exists() else fault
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
    result = cli("sweep", "own.ipynb", file("fault\ncrash\nwestern"), "--resume")
    assert "1 run, 1 already done, 0 failed" in result.out and not kept.exists()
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
        ("own.ipynb", "demand,theta\n1,0.1", '--ignore "theta"'),
        ("own.ipynb", "demand,setup\n1,1~2~3", "'setup' is not a parameter"),
        ("own.ipynb", "demand,cost per run\n1,5", "'cost per run' is not a parameter"),
        ("own.ipynb", "demand,Demand\n1,2", "both give demand"),
        *(
            ("own.ipynb", f"{header}\n5", "a sweep converts none")
            for header in ("demand (%)", "demand %", "demand [per day]", "demand (000s)", "demand (k)")
        ),
        ("own.ipynb", "demand,order_cost\nper month,%\n1,5", "seems to hold units"),
        ("absent.ipynb", "demand\n1", "No such file"),
    ],
)
def test_a_fault_of_the_whole_sweep(notebook, text, message, cli, file):
    write_notebook("demand = 1\norder_cost = 1", "")
    result = cli("sweep", notebook, file(text))
    assert result.status == 2 and message in result.err and not OUTPUT.exists()


def test_columns_that_plainly_do_not_matter_go_through_and_a_doubtful_percentage_does_not(cli, file):
    write_notebook("K = 9\nk = 1\ndecay = 0.1", "write(f'got\\n{K} {k} {decay}'.encode())")
    table = "#,name,k (units),K (€),decay (θ),shop,year\n1,a,2,3,5%,Rye,2026"
    table += "\n2,,,20%,,,\n3,,,,+20%,,\n,Total,2,3,,,"
    result = cli("sweep", "own.ipynb", file(table), "--ignore", "year")
    assert policies().loc[0, ["got", "shop", "year"]].tolist() == ["3 2 0.05", "Rye", "2026"]
    assert "row 3: K is a percentage" in result.err and "row 4: decay is a percentage" in result.err
    assert "row 5: it is labelled as a total" in result.err and "warning" not in result.err


def test_policies_with_their_own_columns_are_joined(tmp_path):
    class Level(HorizonModel):
        demand_rate = 100
        holding_cost_rate = "stock"

    def cost(T, supplier):
        return 50 / T + 200 * T + {"007": 0, "NA": 1}[supplier]

    models = formula(cost, T=Choose(0, 9), supplier=Choose(["NA", "007"])), Level(order_cost=50, horizon=2)
    written = {}
    for row, model in enumerate(models):
        save_policy(model.solve(), tmp_path)
        written[row], _ = read_policy((tmp_path / "tables/policy.csv").read_bytes())
    table = join_policies(pd.DataFrame({"horizon": [0, 2]}), written, {}, {}).fillna("")
    assert table["supplier"].tolist() == ["007", "", ""] and float(table["T"][0]) == pytest.approx(0.5)
    assert table["quantity"][1].astype(float).tolist() == pytest.approx([100, 100])  # the classical lot
