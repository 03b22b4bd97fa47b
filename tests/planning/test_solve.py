import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import AGING, PERISHABLE, STOCK, WAREHOUSES

from fuzzyinv import FuzzyModel, Perishable, Triangle, solve_items
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.fields import specs

EOQ, HEADER = 304.046780, "item,demand,order_cost,holding_cost"


def row(model, **changes):
    return {name: getattr(model, name) for name in specs(model)} | changes


@pytest.mark.parametrize(
    ("name", "model"), list(zip(MODELS, [PERISHABLE, AGING, STOCK, WAREHOUSES], strict=True))
)
def test_each_model_with_a_crisp_a_bad_and_a_fuzzy_row(name, model, cli):
    # The aging cost falls and then rises with demand, whose cuts therefore take seconds to search.
    field = "holding_slope" if model is AGING else "demand"
    vague = getattr(model, field) * Triangle(0.5, 1, 3)
    items = pd.DataFrame(
        [row(model), row(model, order_cost=0), row(model, **{field: vague.to_text()})], [7, 7, 3]
    )
    solved = solve_items(items, name, "centroid")
    costs = [model.solve().cost, np.nan, FuzzyModel(model, **{field: vague}).solve("centroid").cost]
    assert solved["optimal_cost"].tolist() == pytest.approx(costs, nan_ok=True)
    assert solved["error"].tolist() == ["", "order_cost is 0; it must be finite and above 0", ""]
    assert solved[items.columns].equals(items)
    assert solved.loc[:, "ordering":].iloc[0, :-1].sum() == pytest.approx(costs[0])
    manual = cli("solve", "--help").out
    assert all(field in manual and spec.unit in manual for field, spec in specs(model).items())


def test_a_row_with_no_optimum_or_a_clash_of_fields_stops_no_other():
    changes = [
        {"holding_cost": 0, "decay": 0},
        {"production_rate": 5},
        {},
        {"decay": "3~2~1"},
        {"decay": True},
    ]
    errors = solve_items(pd.DataFrame([row(PERISHABLE, **change) for change in changes]))["error"]
    for error, words in zip(
        errors, ["keeps falling", "production_rate is 5", "", "3~2~1", "True"], strict=True
    ):
        assert words in error and bool(error) == bool(words)


def test_the_holding_basis_may_differ_by_row():
    items = pd.DataFrame([row(STOCK, holding_basis=basis) for basis in ("Time", None, "age", 3)])
    solved = solve_items(items, "stock-dependent")
    assert solved["optimal_cost"][:2].tolist() == [
        replace(STOCK, holding_basis="time").solve().cost,
        STOCK.solve().cost,
    ]
    assert solved["error"][2:].str.contains("stock or time").all()


def test_bad_rows_keep_their_place(cli, file):
    rows = [
        "good,1300,8,0.225",
        "a,-5,8,0.225",
        "b,about 40,8,0.225",
        "c,1300,,0.225",
        "d,1300,8,0,225",
        "e,nan,8,1",
    ]
    result = cli("solve", file("\n".join([HEADER, *rows, "=1+1,1300,8,0.225"])))
    assert result.status == 2 and "Solved 2 of 7 items" in result.err and "row 3: demand is -5" in result.err
    assert result.numbers("optimal_quantity") == pytest.approx([EOQ, *[np.nan] * 5, EOQ], nan_ok=True)
    expected = [
        "",
        "demand is -5",
        "demand is 'about 40'",
        "order_cost is empty",
        "it has more cells",
        "demand is nan",
    ]
    assert all(map(str.startswith, result.table["error"], expected))
    assert result.table["demand"][1] == "-5" and result.table["item"][6] == "'=1+1"


def test_a_parameter_stands_for_a_column_and_fills_its_blanks(cli, file):
    result = cli(
        "solve", file("demand,order_cost\n1300,\n1300,32"), "-p", "order_cost", 8, "-p", "holding_cost", 0.225
    )
    assert result.numbers("optimal_quantity") == pytest.approx([EOQ, 2 * EOQ])


@pytest.mark.parametrize(
    "rows", ["x,1 y,2 Total,3", "x,1 Subtotal,1 y,2 Subtotal,2 Total,3", "Total,3 x,1 y,2", "x,1 y,2 Total,"]
)
def test_a_total_that_adds_up_is_not_solved(rows, cli, file):
    result = cli("solve", file("\n".join([HEADER, *(f"{row},1,1" for row in rows.split())])))
    assert result.status == 0 and "looks like a total" in result.err and "Solved 2 of 2" in result.err


def test_a_total_that_does_not_add_up_is_an_error(cli, file):
    result = cli("solve", file(f"{HEADER}\nx,1,1,1\ny,2,1,1\nTotal,7,2,2"))
    assert result.status == 2 and "add up to 3, and not 7" in result.table["error"][2]
    assert result.table["optimal_cost"][2] == ""


def test_a_misspelt_column_is_refused_in_python_too():
    items = pd.DataFrame({"demand": [1300], "decya": [2], "supplier": ["Acme"]})
    with pytest.raises(ValueError, match="Did you mean decay"):
        solve_items(items, order_cost=8, holding_cost=0.225)
    solved = solve_items(items, ignore=["decya"], order_cost=8, holding_cost=0.225)
    assert solved.loc[0, ["decya", "optimal_quantity"]].tolist() == pytest.approx([2, EOQ])


@pytest.mark.parametrize(("costs", "message"), [("8,20%", "is no per cent"), ("€8,$0.2", "one currency")])
def test_a_sign_in_a_cell_is_not_dropped(costs, message, cli, file):
    result = cli("solve", file(f"{HEADER}\nx,1300,{costs}"))
    assert (result.status, result.out) == (2, "") and message in result.err


def test_columns_that_plainly_do_not_matter_go_straight_through(cli, file):
    columns = {"Supplier": "Acme", "Unit price": 2.5, "Barcode": 4006381333931, "Shelf": 12, "Weight (kg)": 1}
    columns |= {
        "Perishable": "yes",
        "Order no": 17,
        "Last order": "2026-03-09",
        "Product group": 4,
        "Notes": "",
    }
    text = f"{HEADER},{','.join(columns)}\nx,1300,8,0.225,{','.join(map(str, columns.values()))}"
    result = cli("solve", file(text))
    assert result.numbers("optimal_quantity") == pytest.approx([EOQ]) and "warning" not in result.err
    assert cli("solve", file(f"{HEADER},lead time\nx,1300,8,0.225,2")).status == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "holding_cost is missing"),
        (["-p", "holdingcost", "1"], "Did you mean holding_cost?"),
        (["-p", "holding_cost", "-1e-3"], "holding_cost is -0.001"),
        (["-p", "decay", "1", "-p", "decay", "2"], "-p gives decay twice"),
    ],
)
def test_a_fault_of_the_whole_table(arguments, message, cli, file):
    result = cli("solve", file("demand,order_cost\n1,1"), *arguments)
    assert (result.status, result.out) == (2, "") and message in result.err


def test_solving_again_replaces_the_results_and_keeps_a_users_own_error_column(cli, file):
    once = cli("solve", file(f"{HEADER},error\n-x,1300,8,0.225,mine"))
    assert once.table["input_error"][0] == "mine"
    assert cli("solve", file(once.out)).out == once.out


def test_solving_again_keeps_a_column_named_like_another_models_result():
    once = solve_items(pd.DataFrame([row(AGING, spoilage="mine")]), "aging-cost")
    assert solve_items(once, "aging-cost").equals(once)
    with pytest.warns(UserWarning, match="input_spoilage"):
        assert solve_items(once.drop(columns="holding_slope"), holding_cost=1)["input_spoilage"][0] == "mine"


def test_the_columns_are_told_and_a_weak_likeness_gets_no_warning(cli, file):
    text = "Product_Name,sku,Sold,order_cost,holding_cost,demand,Day\nmilk,007,1300,8,0.225,1,Mon"
    result = cli("solve", file(text), "--column", "demand", "sold")
    assert result.numbers("optimal_quantity") == pytest.approx([EOQ]) and "warning" not in result.err
    assert result.err.splitlines()[:2] == [
        "Columns used: 'sku' as item; 'Sold' as demand; order_cost; holding_cost.",
        "Left alone: 'Product_Name', 'demand', 'Day'.",
    ]


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("Expiry", "Did you mean shelf_life?"),
        ("opening stock", "has no initial stock"),
        ("MOQ", "has no least order"),
        ("deterioration", "--column decay 'deterioration'"),
        ("decya", "Did you mean decay?"),
        ("theta", "Did you mean decay?"),
        ("θ", "Did you mean decay?"),
        ("waste %", "Did you mean decay?"),
        ("prod_rate", "Did you mean production_rate?"),
        ("production", "Did you mean production_rate?"),
        ("Production per day", "Did you mean production_rate?"),
        ("backlog", "Did you mean backlog_cost?"),
        ("rent", "two-warehouse"),
    ],
)
def test_a_column_that_may_change_the_answer_is_asked_about(header, warning, cli, file):
    path = file(f"{HEADER},{header}\nx,1300,8,0.225,2")
    refused, solved = cli("solve", path), cli("solve", path, "--ignore", header)
    assert (refused.status, refused.out) == (2, "") and warning in refused.err and "--ignore" in refused.err
    assert solved.numbers("optimal_quantity") == pytest.approx([EOQ]) and solved.numbers(header) == [2]


@pytest.mark.parametrize("error", [ZeroDivisionError, OverflowError, RuntimeError, ValueError, TypeError])
def test_a_row_that_fails_in_any_way_stops_no_other(error, monkeypatch):
    solve = Perishable.solve

    def fragile(self, *arguments, **decisions):
        if np.any(self.order_cost == 13):
            raise error("unlucky")
        return solve(self, *arguments, **decisions)

    monkeypatch.setattr(Perishable, "solve", fragile)
    items = pd.DataFrame({"demand": [1300] * 4 + ["900~1300~1700"] * 2, "order_cost": [8, 13, 8, 8, 13, 8]})
    solved = solve_items(items, holding_cost=0.225)
    assert solved["error"].str.contains("unlucky").tolist() == (items["order_cost"] == 13).tolist()
    assert solved["optimal_quantity"].dropna().tolist() == pytest.approx([EOQ] * 4)


@pytest.mark.parametrize(
    ("name", "model", "decisions", "parts"),
    [
        ("perishable", PERISHABLE, ["stockout"], ["spoilage", "shortage"]),
        ("aging-cost", AGING, [], []),
        ("stock-dependent", STOCK, [], ["spoilage"]),
        ("two-warehouse", WAREHOUSES, ["rented_until", "rented_quantity"], ["spoilage", "rent_paid"]),
    ],
)
def test_the_result_columns_stand_even_if_every_row_is_bad(name, model, decisions, parts):
    solved = solve_items(pd.DataFrame([row(model, demand=-1)]), name)
    optimal = [f"optimal_{result}" for result in ("cycle", "quantity", *decisions, "cost")]
    assert list(solved)[len(specs(model)) :] == [*optimal, "ordering", "holding", *parts, "error"]


def test_a_models_warning_names_each_row_that_gave_it(cli, file, monkeypatch):
    solve = FuzzyModel.solve

    def doubtful(self, *arguments):
        warnings.warn("the cut may be too narrow", stacklevel=2)
        warnings.warn("unclosed file narrow.csv", ResourceWarning, stacklevel=2)
        return solve(self, *arguments)

    monkeypatch.setattr(FuzzyModel, "solve", doubtful)
    result = cli("solve", file(f"{HEADER}\na,9,4~8~9,1\nb,9,8,1\nc,9,4~8~9,1"))
    warned = [line for line in result.err.splitlines() if "narrow" in line]
    assert warned == [f"warning: row {row}: the cut may be too narrow" for row in (2, 4)]
