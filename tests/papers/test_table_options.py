"""What a `Table` can say of how it is recomputed. The right values come from closed forms."""

import math
import re
from dataclasses import replace

import pytest
from pytest import approx

from fuzzyinv import (
    Choose,
    FuzzyModel,
    HorizonModel,
    Paper,
    Perishable,
    Run,
    Table,
    check_derivation,
    formula,
)
from fuzzyinv.papers import AllRows, reason_for
from fuzzyinv.papers.view import View


def eoq(T, A=50, D=400, h=1):
    return {"cost": A / T + h * D * T / 2, "Q": D * T}


def unhalved(T, A=50, D=400, h=1):
    return {"cost": A / T + h * D * T, "Q": D * T}


EOQ, UNHALVED = (formula(cost, T=Choose(0, 9)) for cost in (eoq, unhalved))
NAMES = {"T": "cycle", "A": "order_cost", "D": "demand", "h": "holding_cost", "Q": "quantity"}
HEXAGON = {"A": "20~30~45~55~90~140"}
WEIGHTS = (1, 3, 2, 2, 3, 1)  # which give it the value 60


@pytest.fixture(scope="module")
def right():
    return check_derivation(EOQ, Perishable, names=NAMES)


@pytest.fixture(scope="module")
def wrong():
    return check_derivation(UNHALVED, Perishable, names=NAMES)


def smith(table, model=EOQ, **options):
    return Paper(name="smith", model=model, sources={"table1": table}, **options)


def words(paper, **parameters):
    about = View(paper, "table1", paper.read(parameters)).to_dict()
    return " ".join([about["note"], *about["blanks"]])


def cost_at(A, D=400, h=1):
    return math.sqrt(2 * A * D * h)


# A paper's own weights


@pytest.mark.parametrize("label", ["base", "Fuzzy", "Graded mean"])
def test_a_papers_own_weights(label):
    paper = smith(
        Table(f"case | TC \n {label} | 219.09 \n crisp | 200.00", defuzzifier=[*WEIGHTS]), fuzzy=HEXAGON
    )
    assert paper.ledger["computed"].tolist() == approx([cost_at(60), cost_at(50)])
    assert "the weights 1, 3, 2, 2, 3, 1" in words(paper)


@pytest.mark.parametrize(
    ("printed", "options", "message"),
    [
        ("case | T \n GMIR | 0.5 \n centroid | 0.5", {}, "do not show which values use it"),
        ("case | T \n base | 0.5", {"arithmetic": "exact"}, 'weights need arithmetic="vertices"'),
        ("case | T \n base | 0.5", {"changed_fuzzy": "shifted"}, "changed_fuzzy is 'shifted'"),
        ("case | T \n base | 0.5", {"defuzzifier": (1, 4, 1)}, "3 weights"),
    ],
)
def test_weights_that_cannot_be_used_are_refused_and_not_blamed_on_the_paper(printed, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        smith(Table(printed, **{"defuzzifier": WEIGHTS} | options), fuzzy=HEXAGON).summary()


# A row that changes a fuzzy input


@pytest.mark.parametrize(
    ("reading", "order_costs", "said"),
    [("rescaled", [120, 60, 60], "is rescaled"), ("crisp", [100, 50, 60], "is crisp")],
)
def test_a_row_that_changes_a_fuzzy_input_says_how(reading, order_costs, said):
    rows = ["A = 100", "A = 50", "h = 1"]
    printed = "case | TC" + "".join(
        f"\n {row} | {cost_at(A):.2f}" for row, A in zip(rows, order_costs, strict=True)
    )
    table = Table(printed, defuzzifier="graded mean", changed_fuzzy=reading)
    paper = smith(table, fuzzy={"A": "20~50~140"})
    assert paper.ledger["computed"].tolist() == approx([cost_at(A) for A in order_costs])
    assert re.search(f"In the rows A = 100; A = 50, .*{said}", words(paper))


# A table's own model


def test_a_tables_model_keeps_its_own_inputs_unless_the_run_changes_them(right):
    table = Table("case | TC \n h +300% | 1.0", compute=replace(EOQ, A=200), recipe="amended: A = 200")
    paper = smith(table, derivation=right)
    assert paper.ledger.loc[0, ["computed", "exact"]].tolist() == approx([cost_at(200, h=4)] * 2)
    for given, cost in (({"D": 100}, cost_at(200, 100, 4)), ({"A": 8}, cost_at(8, h=4))):
        assert paper.tables(paper.read(given))["table1"].iat[0, 0] == approx(cost)


def test_a_tables_own_derivation_gives_its_exact_values_and_joins_the_answers(right, wrong):
    printed = "case | T \n base | 0.500"
    sources = {"table1": Table(printed), "table2": Table(printed, compute=UNHALVED, derivation=wrong)}
    paper = Paper(name="smith", model=EOQ, derivation=right, sources=sources)
    assert paper.ledger["computed"].tolist() == approx([0.5, 0.125**0.5])
    assert paper.ledger["exact"].tolist() == approx([0.5, 0.5])
    assert [checked.sources for checked in paper.derivations] == [["table1"], ["table2"]]
    assert paper.derivation_verdict() == "differs" and "do not follow" in paper.answers()[1]
    with pytest.raises(ValueError, match="give it that formula as compute="):
        smith(Table(printed, derivation=wrong))


def test_the_optimum_of_a_wrong_formula_is_not_called_the_best(right, wrong, tmp_path):
    table = Table("case | T \n base | 0.354")
    Run(smith(table, UNHALVED, derivation=wrong), {"output_dir": tmp_path}).save()
    captions = (tmp_path / "tables/README.md").read_text(encoding="utf-8")
    assert "by the paper's formula" in captions and "not the best policy" in captions
    assert "follows exactly" in smith(table, derivation=right).policy_caption("policy")
    assert "not checked" in smith(table).policy_caption("policy")


def test_money_per_cycle():
    printed = "case | holding | holding per cycle | cost (per cycle) \n base | 100.0 | 50.0 | 100.0"
    model = Perishable(demand=400, order_cost=50, holding_cost=1)
    assert set(smith(Table(printed), model).ledger["verdict"]) == {"reproduced"}


def test_rows_with_the_same_inputs_are_solved_once():
    paper = smith(Table("case | T | % change in TC \n A = 50 | 0.5 | 0 \n h = 1 | 0.5 | 0"))
    table = paper.model_tables["table1"]
    assert table.solve(table.changes["A = 50"]) is table.solve(table.changes["h = 1"]) is table.solve({})


# All the rows at once


def test_rows_may_follow_the_parameters_and_say_why_one_is_blank():
    def orders(inputs):
        return {
            f"{D:g}": {"Q": 4 * D**0.5, "T": 4 / D**0.5} if D else "nothing sells" for D in inputs.demands
        }

    table = Table("D | Q \n 100 | 40.0", compute=AllRows(orders))
    paper = Paper(name="smith", values={"demands": [100]}, sources={"table1": table})
    found = paper.tables(paper.read({"demands": [0, 400]}))["table1"]
    assert found.loc["400"].to_dict() == {"Q": 80, "T": 0.2} and reason_for(found, "0") == "nothing sells"


def test_printed_values_from_a_file(tmp_path):
    file = tmp_path / "smith.csv"
    file.write_text("source,row,column,printed\ntable1,base,T,0.500\ntable2,base,T,9\n", encoding="utf-8")
    assert smith(Table(file)).ledger["verdict"].tolist() == ["reproduced"]
    with pytest.raises(ValueError, match="no line whose source is table3"):
        Paper(name="smith", model=EOQ, sources={"table3": Table(file)}).summary()


# Notes are gathered


def test_a_note_on_many_rows_is_said_once():
    rows = "".join(f"\n D = {D} | 0.5" for D in (1, 2, 3, 4, 5, 6, 7, 8, 400))
    paper = smith(Table(f"case | T {rows}"), formula(eoq, T=Choose(0, 1)))
    assert words(paper) == "In every row but D = 400, T lies at an end of the range that it was given."


# Headings


def test_a_heading_that_names_no_result_is_refused_with_the_way_on():
    printed = "A | T* | C(T) \n 50 | 0.500 | 200.00"
    with pytest.raises(ValueError, match=re.escape("columns=['A', 'T*', 'C(T)']")):
        smith(Table(printed)).summary()
    assert smith(Table(printed, columns=["A", "T", "cost"])).summary().startswith("2 of 2")


def test_a_step_beside_its_value_is_taken_from_the_runs_own_input():
    paper = smith(Table("input | change | value | TC \n A | -20% | 40 | 178.89"))
    assert paper.summary().startswith("1 of 1")
    assert paper.tables(paper.read({"A": 100}))["table1"].iat[0, 0] == approx(cost_at(80))


def test_a_table_may_print_the_peak_stock_and_the_units_spoiled():
    """With no decay, the stock peaks at Q·b/(h + b) = 200/√1.5, and the backlog at half of that."""
    model = Perishable(demand=400, order_cost=50, holding_cost=1, backlog_cost=2)
    headings = "case | Peak stock (kg) | peak_backlog | Units spoiled | Holding cost per cycle"
    table = Table(f"{headings} \n base | 163.30 | 81.65 | 0.00 | 33.33")
    assert set(smith(table, model).ledger["verdict"]) == {"reproduced"}


def test_a_table_may_print_a_horizons_total():
    """With n equal orders the total is 25n + 400/n."""

    class Season(HorizonModel):
        demand_rate = "D"
        holding_cost_rate = "h * stock"

    model = Season(D=100, h=2, order_cost=25, horizon=2)
    assert smith(Table("case | orders | TC \n base | 4 | 200.0"), model).summary().startswith("2 of 2")


# What could be misread


def test_a_table_that_leaves_the_fuzzy_inputs_out_says_so():
    paper = smith(Table("case | T \n base | 0.548"), fuzzy={"A": "20~50~140"})
    assert "no defuzzifier is named" in words(paper) and "no defuzzifier" in paper.ledger["note"][0]
    assert words(smith(Table("case | T \n crisp | 0.500"), fuzzy={"A": "20~50~140"})) == ""


def test_two_values_for_one_input_are_refused():
    table = Table("case | T \n base | 0.600", compute=replace(EOQ, A=72))
    with pytest.raises(ValueError, match="has A = 72, and the paper's values have 50"):
        smith(table, model=None, values={"A": 50}).summary()


@pytest.mark.parametrize("compute", [Perishable, FuzzyModel(EOQ, A="20~50~140")])
def test_what_cannot_compute_a_row_is_refused(compute):
    with pytest.raises(ValueError, match="compute is"):
        Table("case | T \n base | 0.5", compute=compute)


# What a reader sees


def test_a_cause_stands_with_its_table_but_only_at_the_papers_inputs():
    rows = "".join(f"\n A = {A} | {(A / 800) ** 0.5:.4f} | {cost_at(A, h=4):.2f}" for A in (20, 30, 70, 90))
    paper = smith(
        Table(f"case | T | TC {rows}"), formula(lambda T, A=50, h=1: eoq(T, A, h=h), T=Choose(0, 9))
    )
    assert "h = 4" in words(paper) and "h = 4" not in words(paper, A=60)


def test_symbols_are_set_as_a_paper_sets_them():
    table = Table(
        "case | t_1* | pct_1 \n theta +20% | 1.0 | 1.0", compute=lambda row, inputs: {"t1": 1, "pct_1": 1}
    )
    paper = smith(table)
    assert list(View(paper, "table1", paper.defaults).labels.values()) == ["t₁*", "pct_1", "θ +20%"]
