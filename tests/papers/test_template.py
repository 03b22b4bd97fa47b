import json

import pandas as pd
import pytest
from reader import _run, _shell

from fuzzyinv import Perishable
from fuzzyinv.batch.runner import read_notebook
from fuzzyinv.papers import TEMPLATE

PRICING = """
def shop(p, a=100, beta=2, c=10):
    return {"profit": (p - c) * (a - beta * p)}

model = formula(shop, p=Choose(0, inf))"""
# Profit (p - c)(a - βp) is greatest at p = (a/β + c)/2. The last printed profit should be 200.
TABLES = '''third = """
Parameter | % change | p*    | Profit
β         | -50      | 55.00 | 2,025.0
          | +100     | 17.50 | 225.0
c         | +200     | 40.00 | 220.0
"""
tables = {"table3": Table(third), "table7": Table("a | p \\n 120 | 35.0")}'''
DELETED = ""
KEPT = None


def run(folder, *replacements, parameters=""):
    """Run all cells with those marked REPLACE replaced, and give paper.json and all that was shown."""
    replacements, text = list(replacements), ""
    with _shell() as shell:
        for cell in read_notebook(TEMPLATE).cells:
            if cell.source.startswith("# REPLACE") and replacements:
                new = replacements.pop(0)
                cell.source = cell.source if new is KEPT else new
            if "parameters" in cell.metadata.get("tags", ()):
                cell.source += f"\noutput_dir = {str(folder)!r}\n{parameters}"
            if cell.cell_type == "code":
                text += _run(shell, cell.source.replace("PAPER_NAME", "smith"))
    return json.loads((folder / "paper.json").read_bytes()), text


def test_it_shows_a_misprint_and_an_amended_formula_and_takes_the_inputs_as_parameters(tmp_path):
    about, text = run(tmp_path, parameters="A = 200")
    numbers, formulas, _ = about["answers"]
    assert numbers.endswith("(8 as printed, 8 after a named change). The rest: 1 misprint.")
    assert (
        "As printed, the formulas do not follow from the stated model: they differ from it in DC" in formulas
    )
    assert "(DC is halved), the formulas follow" in formulas
    assert r"\frac{D c \theta T}{2}" in text and about["figures"] == {}
    printed, exact = (
        pd.read_csv(tmp_path / f"tables/{name}.csv", index_col=0).at["base", "T"]
        for name in ("table1", "table1_exact")
    )
    assert -200 / printed**2 + 400 * (1 + 0.1 * printed / 3) == pytest.approx(0, abs=0.01)
    best = Perishable(demand=400, order_cost=200, holding_cost=1, decay=0.1, spoilage_cost=5).solve()
    assert exact == pytest.approx(best.cycle, rel=1e-5)


def test_replacing_its_cells_leaves_nothing_of_the_example_and_shows_each_table(tmp_path):
    about, text = run(tmp_path, PRICING, DELETED, TABLES, DELETED)
    assert about["summary"].startswith("6 of 7") and "printed as 220.0, where the formula gives 200.0" in text
    assert "The derivation was not checked" in text and "Table 3" in text and "Table 7" in text
    assert list(about["parameters"]) == ["a", "beta", "c"] and about["errata"] == []
    assert "TC" not in text + json.dumps(about)


def test_a_formula_needs_no_inputs(tmp_path):
    objective = 'model = formula(lambda x: {"cost": exp(x) - x}, x=Choose(-5, 5))'
    tables = 'tables = {"example": Table("case, x, cost\\nbase, 0.00, 1.00")}'
    about, _ = run(tmp_path, objective, DELETED, tables, DELETED)
    assert about["summary"].startswith("2 of 2")


def test_a_table_that_does_not_suit_the_formula_is_refused(tmp_path):
    with pytest.raises(ValueError, match="'β' is not an input of the model"):
        run(tmp_path, KEPT, DELETED, TABLES, DELETED)


def test_the_examples_assumptions_are_not_held_against_another_formula(tmp_path):
    with pytest.raises(ValueError, match="'T' is not an input, a decision or a result of the formula"):
        run(tmp_path, PRICING)
