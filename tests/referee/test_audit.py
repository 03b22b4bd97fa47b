import math
from collections import Counter
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

import pandas as pd
import pytest
from pytest import approx

from fuzzyinv import Audit, Choose, Perishable, audit, fit_inputs, formula
from fuzzyinv.bundled import DOCS
from fuzzyinv.papers import full_ledger
from fuzzyinv.referee.audit import AGREEING


def one(printed, computed, column="x", **options):
    table = {"row": ["r"], "column": [column], "printed": [printed]}
    return audit(table, lambda row: {column: computed}, **options).table["verdict"][0]


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("12.50", 12.509, "reproduced"),
        ("12.50", 12.495, "reproduced"),
        ("12.50", 12.51, "close"),
        ("12.50", 12.49, "close"),
        ("0.030", 0.0294, "close"),
        ("0.1", 0.2, "unexplained"),
        ("0.1", 0.19999999, "unexplained"),
        ("0.3", 0.24999999, "reproduced"),
        ("199.99", 199.9999999, "close"),
        ("0.03", 0.02, "unexplained"),
        ("0.0", -0.1, "unexplained"),
        ("0.0", -0.07, "reproduced"),
        ("0.1", -0.1, "unexplained"),
        ("12.50", 12.5101, "unexplained"),
        ("12.5", 12.59, "reproduced"),
        ("12", 12.5, "reproduced"),
        ("12", 12.9, "reproduced"),
        ("12", 13, "unexplained"),
        ("12", 11.4, "unexplained"),
        ("-.04", -0.049, "reproduced"),
        ("1.20e3", 1209, "reproduced"),
        ("1000.00", 1000.4, "close"),
        ("1000.00", 1000.6, "unexplained"),
        ("3", None, "unexplained"),
        ("3", math.inf, "unexplained"),
    ],
)
def test_verdicts(printed, computed, verdict):
    assert one(printed, computed) == verdict


def test_percentages_are_close_in_points_and_with_the_same_sign():
    assert [one("0.015", x, "pct_cost") for x in (0.06, 0.07, -0.01)] == [
        "close",
        "unexplained",
        "unexplained",
    ]


def test_a_declared_misprint_that_agrees_is_no_misprint():
    options = {"agreeing": "amended", "misprints": [("r", "x")]}
    assert [one("846.8", x, **options) for x in (886.8, 846.8)] == ["misprint", "amended"]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: one(12.5, 12.5), "as text"),
        (lambda: one("12,5", 12.5), "row r, column x is '12,5'"),
        (lambda: one("nan", 12.5), "must be a number"),
        (lambda: one("1", 1, misprints=[("r", "y")]), "misprints has"),
        (lambda: one("1", 1, agreeing="fine"), "agreeing is 'fine'"),
        (lambda: audit({"row": [1], "printed": ["1"]}, dict), "lacks column"),
        (lambda: audit({"row": [1], "column": ["x"], "printed": ["1"]}, lambda row: {}), "column 'x'"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_the_summary_counts_and_keeps_text_as_text():
    found = audit({"row": ["<b>", "a"], "column": "x", "printed": ["1", "2"]}, lambda row: {"x": 2})
    assert found.summary() == "1 of 2 printed values agree (1 reproduced, 1 unexplained)."
    assert "&lt;b&gt;" in found._repr_html_()


def eoq(row, demand, holding_cost=2):
    return {
        "Q": math.sqrt(2 * demand * row / holding_cost),
        "cost": math.sqrt(2 * demand * row * holding_cost),
    }


TABLE = pd.DataFrame(
    [(K, column, f"{value:.2f}") for K in (10, 20, 30, 40) for column, value in eoq(K, 730).items()],
    columns=["row", "column", "printed"],
)


def test_a_fit_is_judged_on_the_values_left_out_and_survives_a_misprint():
    table = TABLE.copy()
    table.loc[0, "printed"] = "58.44"
    fit = fit_inputs(table, eoq, {"demand": 500}, fit_on=["Q"])
    assert fit.inputs["demand"] == approx(730, rel=1e-4)
    assert (fit.fitted.agreeing, fit.held_out.agreeing) == (3, 4)


def test_a_fit_with_nothing_left_out_proves_nothing():
    assert "proves nothing" in fit_inputs(TABLE, eoq, {"demand": 500}, fit_on=["Q", "cost"]).summary()


def test_a_fit_says_when_other_inputs_fit_as_well():
    fit = fit_inputs(TABLE, eoq, {"demand": 500, "holding_cost": 1}, fit_on=["Q"])
    assert "others fit as well" in fit.summary() and fit.held_out.agreeing == 0


def test_strict_rounding_allows_half_a_unit():
    assert one("0.1", 0.19) == "reproduced"
    verdicts = [one("0.1", x, strict=True) for x in (0.2, 0.151, 0.15, 0.05)]
    assert verdicts == ["unexplained", "unexplained", "reproduced", "reproduced"]


def test_agreeing_values_are_counted_by_how_they_were_shortened():
    computed = {"a": 0.14, "b": 0.19, "c": -0.19, "d": 0.2, "e": 0.01, "f": 7}
    found = audit("row a b c d e f\n1 0.1 0.1 -0.1 0.1 0.1 0.1", lambda row: computed)
    assert found.rounding == {"rounded": 1, "truncated": 2}


def test_a_value_with_a_percent_sign_is_close_in_points():
    assert one("12.50%", 12.54) == "close"


def test_labels_of_two_words_reach_compute_whole():
    values = {"K +20%": {"Q": 109.5, "cost": 219.1}, "h +20%": {"Q": 91.3, "cost": 219.1}}
    found = audit("row Q cost\nK +20% 109.5 219.1\nh +20% – 219.1", values.get)
    assert found.summary() == "3 of 3 printed values agree (3 reproduced)."
    assert "Cells with no value: 1" in found._repr_html_()


def test_a_row_that_fails_is_named_and_the_others_are_audited():
    found = audit("x y\n4 0.50\n0 1.00\n-4 0.50", lambda row: {"y": 1 / float(row) ** 0.5})
    assert found.table["verdict"].tolist() == ["reproduced", "unexplained", "unexplained"]
    assert list(found.failures) == ["0", "-4"]
    assert "Row '0' could not be computed (ZeroDivisionError" in found.summary()
    assert "Row '-4' could not be computed (y is a complex number)" in found.summary()


def test_a_users_own_column_is_kept_and_an_old_failure_is_not():
    table = {"row": ["a"], "column": ["x"], "printed": ["1"], "error": ["typo?"]}
    found = audit(table, lambda row: {"x": 1})
    assert (found.table["error"][0], found.failures) == ("typo?", {})
    failed = audit("n x\na 1", lambda row: 1 / 0).to_frame()
    assert audit(failed, lambda row: {"x": None}).failures == {}


def test_compute_may_return_a_policy():
    def compute(row):
        return Perishable(demand=float(row), order_cost=8, holding_cost=1).solve()

    assert audit("demand quantity cycle\n100 40.0 0.40", compute).agreeing == 2


def test_a_row_that_fails_does_not_spoil_a_fit():
    table = pd.concat([TABLE, pd.DataFrame([(-10, "Q", "1.00")], columns=TABLE.columns)])
    fit = fit_inputs(table, eoq, {"demand": 500}, fit_on=["Q"])
    assert fit.inputs["demand"] == approx(730, rel=1e-4)
    assert list(fit.fitted.failures) == [-10]


def test_the_manual_counts_how_the_papers_round():
    """Counted here with decimal arithmetic, as an author would round or truncate."""
    ledger = full_ledger()
    counts = Counter()
    for cell in ledger[ledger["verdict"].isin(AGREEING)].itertuples():
        printed, computed = Decimal(cell.printed), Decimal(f"{cell.computed:.13g}")
        ways = {"rounded": ROUND_HALF_UP, "truncated": ROUND_DOWN}
        counts[next(way for way in ways if computed.quantize(printed, ways[way]) == printed)] += 1
    assert Audit(ledger).rounding == counts
    sentence = "{total} agreeing values, {rounded} round to what is printed, and {truncated} truncate to it"
    page = (DOCS / "verdicts.md").read_text(encoding="utf-8")
    assert sentence.format(total=counts.total(), **counts) in " ".join(page.split())


def test_a_lone_rows_first_number_is_judged_or_named():
    def compute(row):
        return {"Q": 353.55, "TC": 565.69}

    assert audit("Q* TC*\n300.00 565.69", compute).summary().startswith("1 of 2")
    assert "no verdict: “Q = 300.00, the row's label”" in audit("Q TC\n300.00 565.69", compute).summary()


@pytest.mark.parametrize(("K", "h"), [(25, 7), (25.37, 7), (1250, 0.35)])
def test_a_fit_gives_the_shortest_inputs_that_fit_as_well(K, h):
    def compute(row, K, h=h):
        return {"Q": math.sqrt(2 * K * float(row) / h), "cost": math.sqrt(2 * K * float(row) * h)}

    lines = [f"{d} {compute(d, K)['Q']:.2f} {compute(d, K)['cost']:.2f}" for d in (100, 400, 1000)]
    table = "\n".join(["d Q cost", *lines])
    fit = fit_inputs(table, compute, {"K": 10}, fit_on=["Q"])
    assert (fit.inputs, fit.held_out.agreeing) == ({"K": K}, 3) and f"K = {K}." in fit.summary()
    assert fit_inputs(table, compute, {"K": 10, "h": 1}, fit_on=["Q", "cost"]).inputs == {"K": K, "h": h}


MODEL = formula(lambda T, A=50, D=400, h=1: A / T + h * D * T / 2, T=Choose(0, 5))


def test_a_model_computes_the_rows_and_the_refusal_of_a_heading_shows_the_way_on():
    table = "A | T* | Z\n50 | 0.50 | 200.0\n72 | 0.60 | 240.0"
    with pytest.raises(ValueError, match=r"column 'Z'.*columns=\['A', 'T\*', 'Z'\]"):
        audit(table, MODEL)
    assert audit(table, MODEL, columns=["A", "T", "TC"]).agreeing == 4
    with pytest.raises(ValueError, match="is a fuzzy one"):
        audit("method | T\ngraded mean | 0.5", MODEL)


def test_inputs_are_fitted_in_a_model():
    table = "case | T | TC | % change in TC\nbase | 0.250 | 400.00 | 0.0\nA +44% | 0.300 | 480.00 | 20.0"
    fit = fit_inputs(table, MODEL, start={"h": 1}, fit_on=["TC"])
    assert fit.inputs == {"h": 4} and fit.held_out.agreeing == 4
    with pytest.raises(ValueError, match="'T' is not an input"):
        fit_inputs(table, MODEL, start={"T": 1}, fit_on=["TC"])
