import numpy as np
import pytest

from fuzzyinv.papers import PAPERS, count_verdicts, full_ledger
from fuzzyinv.papers.ledger import like_printed

SIGNS = {
    "reproduced": "=",
    "amended": "a",
    "reconstructed": "r",
    "close": "~",
    "misprint": "m",
    "unexplained": "?",
}
# One sign a value, and one word a row.
VERDICTS = {
    "misra arithmetic": "==== ==== ==== ==== ====",
    "misra example": "=== ???",
    "misra table1": "=== === === === === === === === === ===",
    "mahata table1": (
        "rrr rrr rrr rrr rrr aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa "
        "aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa ~aa aaa aaa aaa "
        "rrr rrr rrr rrr mrr rrr rrr rrr rrr rrr aaa aa~ aaa aaa a?? "
    ),
    "mahata table2": (
        "aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa "
        "aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa "
        "aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa aaa "
    ),
    "panda table1": "aaaa aaaa a~~~ ~aaa ~aaa a~~a",
    "panda table2": "aaam aaaa aaaa aaaa aaaa a~aa a~~~",
    "panda table3": "aaaa aam~ aaaa aaaa aaaa a~?a",
    "panda table4": (
        "aamm ma~a aaaa a~~a a~~a a~~~ aa~a a~~~ a~~a a~~a a~~~ aa~a aa~~ aa~a aa~~ "
        "a~?? a~~a aa~~ a~~~ aa~a aa~a a~~~ aa~~ a~~a "
    ),
    "panda text": "a~~~~~ aa~~~~aa aa~~????",
    "mandal example": "rrr rrr",
    "mandal tableA": "rr rr rr r~ ?r rr ?r ?r rr rr rr ??",
    "sarkar example": "???",
}


def cell(paper, where):
    return PAPERS[paper].ledger.set_index(["source", "row", "column"]).loc[tuple(where.split("/"))]


def test_no_verdict_changes():
    found = {
        f"{paper} {source}": [
            "".join(row["verdict"].map(SIGNS)) for _, row in cells.groupby("row", sort=False)
        ]
        for (paper, source), cells in full_ledger().groupby(["paper", "source"], sort=False)
    }
    assert found == {name: words.split() for name, words in VERDICTS.items()}
    assert count_verdicts(full_ledger()).loc["all"].tolist() == [53, 337, 68, 69, 6, 20, 553]


def test_every_value_that_is_not_reproduced_has_an_erratum():
    ledger = full_ledger()
    assert (ledger.loc[ledger["verdict"] != "reproduced", "errata"] != "").all()
    named = set(" ".join(ledger["errata"]).split())
    errata = [erratum for paper in PAPERS.values() for erratum in paper.errata]
    assert named == {erratum.id for erratum in errata if erratum.cells or erratum.misprints}


@pytest.mark.parametrize(
    ("paper", "where", "column", "value"),
    [
        ("misra", "example/fuzzy/Q", "literal", 155.36163),
        ("misra", "example/fuzzy/Q", "exact", 195.74338206),
        ("mahata", "table1/n=3 beta=0.5/Q", "computed", 8.333165),
        ("mahata", "table1/n=3 beta=0.5/TCU", "exact", 52.04335442),
        ("mahata", "table2/n=2 beta=0.5/T", "exact", 5.02606850),
        ("panda", "table1/1/T", "literal", 0.363278),
        ("panda", "text/none/TC", "exact", 2620.4080668),
        ("mandal", "example/fuzzy/TAC", "computed", 524.836033),
        ("mandal", "example/crisp/Wo", "exact", 1.09002854),
        ("mandal", "tableA/hr-50/pct_TAC", "exact", -0.00615979),
        ("mandal", "tableA/hr-50/pct_Wo", "literal", 0),
    ],
)
def test_values_that_were_derived_independently(paper, where, column, value):
    assert cell(paper, where)[column] == pytest.approx(value, rel=2e-6)


def test_sarkar_has_no_value_beside_the_printed_ones():
    assert PAPERS["sarkar"].ledger[["literal", "computed", "exact"]].isna().all(axis=None)


def test_a_value_is_shown_with_the_printed_decimals_but_three_digits_at_least():
    shown = [
        like_printed(*pair)
        for pair in [(1532.61886, "1510.743"), (0.00288, "0.03"), (5.0, "6"), (np.nan, "1")]
    ]
    assert shown == ["1532.619", "0.00288", "5", ""]
