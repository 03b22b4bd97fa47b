import json

import pandas as pd
import pytest
from reader import _run, _shell

from fuzzyinv import Perishable
from fuzzyinv.batch.runner import read_notebook
from fuzzyinv.papers import TEMPLATE

# Profit (p - c)(a - βp) is greatest at p = (a/β + c)/2. The last printed profit should be 200.
TABLE = '''printed = """
Parameter | % change | p*    | Profit
β         | -50      | 55.00 | 2,025.0
          | +100     | 17.50 | 225.0
c         | +200     | 40.00 | 220.0
"""'''
PRICING = """
def shop(p, a=100, beta=2, c=10):
    return {"profit": (p - c) * (a - beta * p)}

model = formula(shop, p=Choose(0, inf))"""
DELETED = ""
NO_INPUTS = 'model = formula(lambda x: {"cost": exp(x) - x}, x=Choose(-5, 5))'


def run(folder, *replacements, parameters="", figure=False):
    """Run all cells with those marked REPLACE replaced, and give paper.json and all that was shown."""
    replacements, text = list(replacements), ""
    with _shell() as shell:
        for cell in read_notebook(TEMPLATE).cells:
            if cell.source.startswith("# REPLACE") and replacements:
                cell.source = replacements.pop(0)
            if "parameters" in cell.metadata.get("tags", ()):
                cell.source += f"\noutput_dir = {str(folder)!r}\n{parameters}"
            if cell.cell_type == "code" and (figure or "tornado" not in cell.source):
                text += _run(shell, cell.source.replace("PAPER_NAME", "smith"))
    return json.loads((folder / "paper.json").read_bytes()), text


def test_it_runs_as_it_is_and_takes_the_formulas_inputs_as_parameters(tmp_path):
    about, text = run(tmp_path, parameters="A = 200")
    assert about["summary"].startswith("14 of 15") and about["parameters"]["A"]["value"] == 200
    assert "differ from it in DC, cost" in about["summary"] and "truncated" in text
    printed, exact = (
        pd.read_csv(tmp_path / f"tables/{name}.csv", index_col=0).at["base", "T"]
        for name in ("table1", "table1_exact")
    )
    assert -200 / printed**2 + 400 * (1 + 0.1 * printed / 3) == pytest.approx(0, abs=0.01)
    best = Perishable(demand=400, order_cost=200, holding_cost=1, decay=0.1, spoilage_cost=5).solve()
    assert exact == pytest.approx(best.cycle, rel=1e-5)


def test_mending_the_slip_in_its_formula_satisfies_the_check(tmp_path):
    table, formula, _ = (cell.source for cell in read_notebook(TEMPLATE).cells if "# REPLACE" in cell.source)
    about, _ = run(tmp_path, table, formula.replace("c * theta * D * T", "c * theta * D * T / 2"))
    assert "The formulas follow from the stated model, once higher powers" in about["summary"]


def test_replacing_the_table_and_the_formula_leaves_nothing_of_the_example(tmp_path):
    about, text = run(tmp_path, TABLE, PRICING, DELETED, figure=True)
    assert about["summary"].startswith("5 of 6") and "220.0 <small>(unexplained)" in text
    assert "The derivation was not checked" in text
    assert list(about["parameters"]) == ["a", "beta", "c"] and about["errata"] == []
    assert "TC" not in text + json.dumps(about) and list(about["figures"]) == ["sensitivity"]


def test_a_formula_needs_no_inputs(tmp_path):
    about, _ = run(tmp_path, 'printed = "case, x, cost\\nbase, 0.00, 1.00"', NO_INPUTS, DELETED, figure=True)
    assert about["summary"].startswith("2 of 2") and about["figures"] == {}


def test_a_table_that_does_not_suit_the_formula_is_refused(tmp_path):
    with pytest.raises(ValueError, match="'β' is not an input of the model"):
        run(tmp_path, TABLE)


def test_the_examples_assumptions_are_not_held_against_another_formula(tmp_path):
    with pytest.raises(ValueError, match="'T' is not an input, a decision or a result of the formula"):
        run(tmp_path, TABLE, PRICING)
