import json
import math
import re

import pandas as pd
import pytest

from fuzzyinv import Erratum, Paper, Perishable, Run, Table
from fuzzyinv.papers import PAPERS, AllRows
from fuzzyinv.papers.ledger import summarise

# Q = sqrt(2AD/h) at A = 8 and h = 1 is 40 and 56.57. The last T should be 0.283.
PRINTED = pd.DataFrame(
    [("100", "Q", "40.0"), ("100", "T", "0.400"), ("200", "Q", "56.6"), ("200", "T", "0.823")],
    columns=["row", "column", "printed"],
)
SWAPPED = Erratum("smith-1", "Two digits are swapped", "Q/D is 0.283.", misprints="table1/200/T")


def eoq(row, inputs):
    Q = math.sqrt(2 * inputs.A * float(row) / inputs.h)
    return {"Q": Q, "T": Q / float(row)}


def smith(errata=(SWAPPED,), values=None, **options):
    declared = Table(PRINTED, **{"compute": eoq, "caption": "Orders <b> & cycles."} | options)
    key = {"Q": "order quantity (units)", "X": "not in this table"}
    values = values or {"A": 8, "h": 1}
    return Paper(name="smith", values=values, key=key, errata=errata, sources={"table1": declared})


def saved(paper, folder, **parameters):
    Run(paper, {"output_dir": folder, **parameters}).save()
    return json.loads((folder / "paper.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_a_paper_needs_no_model_and_no_file():
    ledger = smith().ledger
    assert ledger["verdict"].tolist() == ["reproduced"] * 3 + ["misprint"]
    assert ledger["errata"].tolist() == ["", "", "", "smith-1"]
    assert ledger["literal"].equals(ledger["computed"]) and ledger["exact"].isna().all()
    assert smith(recipe="amended: h = 1").ledger["literal"].isna().all()


def test_an_instance_of_a_model_brings_its_inputs():
    def solve(row, inputs):
        return {"Q": inputs.policy.quantity, "T": inputs.policy.cycle}

    model = Perishable(demand=100, order_cost=8, holding_cost=1)
    paper = Paper(name="smith", model=model, sources={"table1": Table(PRINTED[:2], compute=solve)})
    assert paper.summary() == "2 of 2 printed values follow from the paper (2 as printed)."
    assert paper.read({"demand": "400"}).policy.quantity == pytest.approx(80)
    with pytest.raises(ValueError, match="demand is -1"):
        paper.read({"demand": -1})


def test_a_parameter_is_read_as_the_kind_of_its_default():
    paper = smith(values={"n": 3, "on": False, "rule": "a", "K": "1~2~3", "xs": [1], "cap": math.inf})
    read = paper.read({"n": "4", "on": "true", "rule": "b", "K": "2~3~4", "xs": "[1, 2]", "cap": "inf"})
    assert (repr(read.n), read.on, read.rule, read.K.support, read.xs) == ("4", True, "b", (2, 4), (1, 2))
    for name, value in {"n": "nan", "on": "no", "xs": "one"}.items():
        with pytest.raises(ValueError, match=name):
            paper.read({name: value})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: smith(recipe="ammended: h = 1").ledger, "Did you mean amended?"),
        (lambda: smith(recipe=lambda row: "my own way").ledger, "'my own way' is not a kind of recipe"),
        (lambda: PAPERS["misra"].tables(PAPERS["misra"].defaults, "exakt"), "Did you mean exact?"),
        (lambda: smith([Erratum("a", "", "", cells=["tabel1/*"])]), "erratum a names 'tabel1/*'"),
        (lambda: smith([SWAPPED, SWAPPED]), "two errata have the id smith-1"),
        (
            lambda: smith(compute=lambda row, inputs: {"Q": 1}).ledger,
            "a column 'T', and the row '100' gives only Q",
        ),
        (lambda: smith(compute=None), "table1 needs compute="),
        (lambda: smith(values={"model": 1}), "an input cannot be called model"),
        (lambda: Paper(name="../smith"), "only letters, digits"),
        (lambda: Paper(name="smith").ledger, "smith has no printed values"),
        (lambda: Run(smith(), {}).table("table2"), "Did you mean table1?"),
        (lambda: Run(smith(), {}).erratum(2), "'smith-2' is not an erratum"),
    ],
)
def test_a_slip_in_the_declaration_is_named(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()


def test_the_headline_keeps_conjecture_apart():
    assert summarise({"reproduced": 1, "amended": 2, "reconstructed": 4, "close": 8}) == (
        "3 of 15 printed values follow from the paper (1 as printed, 2 after a named change). "
        "4 agree only with a conjecture. The rest: 8 close."
    )


def test_a_table_is_shown_with_its_words_and_leads_to_its_erratum():
    shown = Run(smith(labels={"200": "D = 200"}), {}).table("table1")
    data, metadata = shown._repr_mimebundle_()
    assert metadata == {"fuzzyinv": {"table": "table1"}} and shown.at["200", ("T", "recipe")] == "0.283"
    for words in ("Table 1.", "Orders &lt;b&gt; &amp;", "order quantity", "D = 200", 'href="#smith-1"'):
        assert words in data["text/html"]
    assert "not in this table" not in data["text/html"] and "Table 1" not in shown.T._repr_html_()


def test_a_run_writes_all_that_a_page_needs(tmp_path):
    record = saved(smith(values={"A": 8, "h": 1, "cap": math.inf}), tmp_path, A="32")
    assert not record["at_defaults"] and record["errata"][0]["misprints"] == ["table1/200/T"]
    values = {name: (about["value"], about["default"]) for name, about in record["parameters"].items()}
    assert values == {"A": (32, 8), "h": (1, 1), "cap": ("inf", "inf")}
    about = record["tables"]["table1"]
    assert about["grid"]["body"][0] == [{"text": "100"}, {"text": "80"}, {"text": "0.8"}]
    assert "not the paper's" in about["note"] and all((tmp_path / name).is_file() for name in about["files"])
    assert "Q: order quantity (units)." in (tmp_path / "tables/README.md").read_text(encoding="utf-8")


def test_a_conjecture_is_labelled_in_every_file(tmp_path):
    paper = smith(recipe="reconstructed: h = 1", elsewhere="as printed")
    for parameters, labelled in (({}, True), ({"A": 9}, False)):
        saved(paper, tmp_path, **parameters)
        for name in ("paper.json", "tables/table1.csv", "tables/table1.tex", "tables/README.md"):
            text = (tmp_path / name).read_text(encoding="utf-8")
            assert ("(a conjecture)" in text) == labelled, name


def test_a_blank_gives_its_reason_in_every_file(tmp_path):
    def exact(row, inputs):
        return {"Q": 1, "T": "no cycle is best"}

    blanks = saved(smith(exact=exact), tmp_path, h=0)["tables"]["table1"]["blanks"]
    assert blanks[0].startswith("No recipe value for any row: ") and "division by zero" in blanks[0]
    assert blanks[1] == "No exact value of T for any row: no cycle is best."
    for name in ("table1_exact.csv", "table1_exact.tex"):
        assert "no cycle is best" in (tmp_path / "tables" / name).read_text(encoding="utf-8")


def test_a_whole_blank_table_gives_its_reason(tmp_path):
    def nothing(inputs):
        raise ValueError("demand turns negative")

    paper = smith(compute=AllRows(nothing), exact=AllRows(nothing))
    assert "No exact values: demand turns negative." in saved(paper, tmp_path)["tables"]["table1"]["blanks"]
    assert set(paper.ledger["note"]) == {"demand turns negative"}
    assert "demand turns negative" in (tmp_path / "tables/table1.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PAPERS)
def test_every_printed_value_is_shown_once_in_a_table_that_fits_a_laptop(name, tmp_path):
    for source, about in saved(PAPERS[name], tmp_path)["tables"].items():
        grid = about["grid"]
        assert len(grid["head"][0]) - grid["stubs"] <= 12
        shown = sorted((cell["cell"], cell["text"]) for row in grid["body"] for cell in row if "cell" in cell)
        printed = sorted(
            (f"{row}/{column}", text) for row, column, text in PAPERS[name].printed(source).values
        )
        assert shown == ([] if name == "sarkar" else printed)


def test_an_erratum_of_every_value_is_named_once_and_on_the_values_that_are_off():
    general = Erratum("smith-2", "All", "", cells="table1/*")
    page = Run(smith([SWAPPED, general]), {}).table("table1")._repr_mimebundle_()[0]["text/html"]
    assert page.count('"#smith-2"') == 2 and page.count("<sup>") == 1


def test_the_notation_shows_each_value_as_it_is_typed():
    values = Run(smith(values={"A": 8.0, "h": None, "xs": [1, 2.5]}), {}).notation()["value"]
    assert values.tolist() == ["8", "None", "[1, 2.5]"]


def test_an_erratums_words_stay_text():
    shown = Erratum("a", "Q* and T*", "<b> is $T^*$.")._repr_markdown_()
    assert shown == "**Erratum a: Q&#42; and T&#42;.** &#60;b> is $T^*$."
