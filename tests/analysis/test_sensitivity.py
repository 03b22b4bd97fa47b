"""Sensitivity at given values, and its table as LaTeX."""

import os
import re
import shutil
import subprocess
from dataclasses import replace
from math import inf, isnan, sqrt

import pytest
from examples import PERISHABLE, PRODUCTION, SEASON, WAREHOUSES
from pytest import approx
from stated import GROCER, GROWING, SHIPPING, YANG

from fuzzyinv import Choose, FuzzyModel, Perishable, RateModel, formula, sensitivity

EOQ = Perishable(demand=100, order_cost=8, holding_cost=1)


def test_rows_at_given_values_also_from_zero_or_infinity():
    table = sensitivity(EOQ, values={"demand": [25, 400], "backlog_cost": [3], "decay": [0, -1]})
    assert table["field"].tolist() == ["demand", "demand", "backlog_cost", "decay", "decay"]
    assert table["value"].tolist() == [25, 400, 3, 0, -1]
    assert table["cost"][:4].tolist() == approx([20, 80, 40 * sqrt(3 / 4), 40])
    assert table["change"][:2].tolist() == [-0.75, 3] and isnan(table["change"][2])
    assert "decay is -1" in table["error"][4]


def test_other_fields_change_by_percentages_only_if_they_are_named():
    table = sensitivity(EOQ, [3], fields="order_cost", values={"demand": [25]})
    assert table[["field", "value"]].to_numpy().tolist() == [["order_cost", 32], ["demand", 25]]


def test_a_fuzzy_input_is_scaled_to_a_given_value():
    table = sensitivity(FuzzyModel(EOQ, order_cost="4~7~16"), values={"order_cost": [32]}, method="centroid")
    assert table["cost"][0] == approx(80)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 2], "give a list for each input"),
        ({"decai": [1]}, "Did you mean decay"),
        ({"decay": ["a"]}, "decay"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(ValueError, match=message):
        sensitivity(EOQ, values=values)


def test_latex_has_one_piece_aligned_decimals_and_symbols():
    table = sensitivity(PERISHABLE)
    latex = table.to_latex()
    heading, *rows = (line[:-3].split(" & ") for line in latex.splitlines() if " & " in line)
    assert latex.count(r"\begin{tabular}") == 1 and len(rows) == len(table)
    assert heading[3:7] == ["$T$", "$Q$", "$t_{s}$", "$TC$"]
    assert r"$\theta$" in latex and "$K$: order cost" in latex and "order_cost" not in latex
    for column in list(zip(*rows, strict=True))[1:]:
        assert len({len(cell.partition(".")[2]) for cell in column}) == 1
    assert [float(row[6]) for row in rows] == approx(table["cost"].tolist(), abs=5e-4)


def test_tables_of_each_kind_compile_and_fit_the_page(tmp_path):
    tables = [
        sensitivity(replace(PERISHABLE, backlog_cost=5)).to_latex(caption="Milk & 5% cream"),
        sensitivity(YANG, (-2, 0.2), fields=["A", "beta", "h0"]).round(3).to_latex(symbols={"h0": r"\eta_0"}),
        sensitivity(SHIPPING, (0.2,)).to_latex(),
        sensitivity(SEASON, (0.2,), fields="decay")[["field", "total_cost"]].to_latex(index=False),
        sensitivity(GROCER, values={"order_cost": [100]}).to_latex(),
        sensitivity(EOQ, values={"backlog_cost": [3, inf], "decay": [1e-4]}).to_latex(),
        sensitivity(WAREHOUSES).to_latex(),
        sensitivity(PRODUCTION).set_index("field").to_latex(),
    ]
    assert r"$\eta_0$" in tables[1] and r"$\beta$" in tables[1] and "-- & --" in tables[1]
    assert "$p$: price" in tables[4] and not re.search(
        "price|cooling", tables[4].partition(r"\bottomrule")[0]
    )
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("FUZZYINV_REQUIRE_BROWSER") else pytest.skip)("this needs pdflatex")
    document = [r"\documentclass{article}\usepackage{booktabs}\begin{document}", *tables, r"\end{document}"]
    (tmp_path / "tables.tex").write_text("\n".join(document), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0 and "Overfull" not in result.stdout, result.stdout


def rebates(T, n, D=1000, K=100, least=420, rebate=0.02, bonus=60):
    """A price break near the best order, and a bonus for many deliveries that is nearly worth having."""
    goods = D * (1 - rebate * (D * T >= least))
    return (K + 90 / n) / T + D * T * (1 + 0.02 * n) + goods - bonus * (n >= 20)


@pytest.mark.parametrize(
    "model",
    [
        formula(rebates, T=Choose(0, inf), n=3),
        formula(rebates, T=Choose(0, inf), n=3, least=330),
        formula(rebates, T=Choose(0, inf), n=Choose([2, 3, 4, 5, 6, 7, 8, 20]), least=480),
    ],
)
def test_each_row_has_the_optimum_of_a_fresh_search_though_it_leaps(model):
    table = sensitivity(model, fields=["least", "K", "bonus"])
    fresh = [replace(model, **{row.field: row.value}).solve().cost for row in table.itertuples()]
    assert table["cost"].tolist() == approx(fresh, rel=1e-9)


def test_a_fuzzy_row_has_the_optimum_of_a_fresh_search():
    vague = FuzzyModel(GROWING, a="60~100~140", theta="0.006~0.01~0.014")
    table = sensitivity(vague, (0.2, 0.4), fields="h")
    fresh = [FuzzyModel(GROWING, **vague.inputs, h=h).solve() for h in table["value"]]
    assert table["cycle"].tolist() == approx([best.cycle for best in fresh], rel=1e-6)


def test_a_row_never_has_a_negative_order():
    def profit(p, T, a=200):
        D = a - 4 * p
        return {"profit": (p - 20) * D - 250 / T - D * T / 2, "Q": D * T}

    row = sensitivity(formula(profit, p=Choose(20, 50), T=Choose(0, 100)), values={"a": [160]}).iloc[0]
    assert (row["p"], row["profit"]) == approx((30.93, 261.86), abs=0.005)


def test_a_row_of_a_model_stated_by_rates_sees_a_break_or_a_fall_that_the_first_lacks():
    class Fading(RateModel):
        demand_rate = "1000 * exp(-fading * t)"
        holding_cost_rate = "2 * stock"
        other_order_costs = {"rebate": "-0.1 * quantity if quantity >= least else 0"}

    model = Fading(order_cost=100, fading=0, least=1e6)
    table = sensitivity(model, values={"least": [400, 2e5], "fading": [0.1]})
    assert table["cost"][:2].tolist() == approx([250 + 400 - 100, sqrt(4e5)])
    assert "keeps falling" in table["error"][2]
