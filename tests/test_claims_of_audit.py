"""What the prose of notebook 07 says of its outputs."""

import re

import numpy as np
import pytest
from reader import cells, lines, read


def test_a_referee_gets_verdicts_on_another_table_by_replacing_two_cells():
    table, compute = (
        next(c.source for c in cells("07_audit") if c.source.startswith(x)) for x in ("TABLE", "def")
    )
    yours = {
        table: 'TABLE = "n\\tQ\\nK +20%\\t1,200.0\\nh +20%\\t833.3"\nstated = {"Q": 1000}',
        compute: 'def compute(row, Q):\n    return {"Q": Q * 1.2 if "K" in row else Q / 1.2}',
    }
    assert read("07_audit", yours, solutions=False, until="## 4.").says("2 of 2 printed values agree")


def test_the_remarks_on_the_examples_are_true():
    seen = read("07_audit", solutions=False)
    ratios = seen.values / seen.ours
    assert ratios["TC"].dropna().tolist() == pytest.approx(seen.values["T"][:6].tolist(), rel=1e-5)
    assert seen.fit.inputs["C2"] == pytest.approx(0.478, abs=5e-4)
    assert seen.result.table.query("verdict == 'close'")["row"].tolist() == ["6", "7", "7", "7"]
    assert 0 < seen.extra_cost(**seen.amended) < 0.004

    assert seen.derivation.verdict == "exact"
    assert seen.slipped.verdicts == {"I": "truncated", "HC": "differs", "DC": "truncated", "cost": "differs"}
    curves = np.log(lines(*seen.panels("The slope")))
    assert [(y[1] - y[0]) / (x[1] - x[0]) for x, y in curves] == pytest.approx([2, 1, 0], abs=0.01)
    assert np.ptp(curves[:, 1, -1]) < np.log(3)
    assert max(map(float, re.findall(r"costs (\S+)% too much\n", seen.text))) < 0.1

    assert seen.says("differ from it in interest and the cost.*less than 0.01% worse")
    assert seen.says("would follow with C1 = 150 in place of 200.*is printed as 301.07")
