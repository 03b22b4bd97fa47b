import re

import pytest

from fuzzyinv import Paper, Perishable, Table
from fuzzyinv.referee.labels import changes_in

VALUES = {"A": 50, "beta": 25, "h0": 13, "lam": 2.0}
MODEL = Perishable(demand=100, order_cost=8, holding_cost=1)


@pytest.mark.parametrize(
    ("row", "headings", "changes"),
    [
        ("base", [], {}),
        ("A=90", [], {"A": 90}),
        ("A = 1,200.5; h_0 = 1/4", [], {"A": 1200.5, "h0": 0.25}),
        ("β −20%", [], {"beta": 20}),
        ("h₀+100% λ = -1e-2", [], {"h0": 26, "lam": -0.01}),
        ("A 90", ["Parameter", "Value"], {"A": 90}),
        ("A -50", ["Parameter", "% change"], {"A": 25}),
        ("90 5", ["A", "β (units)"], {"A": 90, "beta": 5}),
        ("+10%", ["A"], {"A": 55}),
    ],
)
def test_a_label_names_its_changes(row, headings, changes):
    assert changes_in(row, VALUES, headings) == pytest.approx(changes)


@pytest.mark.parametrize(
    ("row", "headings", "message"),
    [
        ("fuzzy", [], "does not say which inputs"),
        ("90", [], "does not say which inputs"),
        ("A = 90 with shortage", [], "does not say which inputs"),
        ("K +20%", [], "'K' is not an input"),
        ("1", ["cycle"], "'cycle' is not an input"),
        ("A +20", [], "a value or a change"),
        ("A -20", ["input", "change"], "a value or a change"),
        ("lam = 5%", [], "write a value as 0.05"),
        ("5%", ["lam"], "write a value as 0.05"),
        ("lam 5%", ["input", "value"], "write a value as 0.05"),
    ],
)
def test_a_label_in_doubt_is_refused(row, headings, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        changes_in(row, VALUES, headings)


def test_a_model_is_solved_for_each_pasted_row():
    printed = """
    input         change  quantity*  cost (a year)  % change in cost
    order_cost    +300%   80.0       80.0           100
                  -75%    20.0       20.0           -50
    holding_cost  -100%   99.9       –              –
    """
    paper = Paper(name="smith", model=MODEL, sources={"table1": Table(printed)})
    assert paper.ledger["verdict"].tolist() == ["reproduced"] * 6 + ["unexplained"]
    assert paper.ledger["note"].tolist()[-1] != ""  # with no holding cost there is no optimum
    assert paper.tables(paper.read({"demand": 400}))["table1"].iat[0, 0] == pytest.approx(160)


def test_a_strict_table_demands_rounding():
    printed = "demand | quantity \n 200 | 56.5"  # it is 56.57
    for strict, verdict in ((False, "reproduced"), (True, "close")):
        paper = Paper(name="smith", model=MODEL, sources={"table1": Table(printed, strict=strict)})
        assert paper.ledger["verdict"].tolist() == [verdict]


def test_a_row_that_cannot_be_read_is_not_blamed_on_the_paper():
    paper = Paper(name="smith", model=MODEL, sources={"table1": Table("row | cost\nK +20% | 43.8")})
    with pytest.raises(ValueError, match="'K' is not an input"):
        paper.summary()
