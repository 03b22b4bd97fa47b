"""Tables as papers print them, solved by a model. The right values come from closed forms."""

import json
import math
import re

import pytest
from pytest import approx

from fuzzyinv import Choose, Erratum, Paper, Perishable, Run, Table, formula
from fuzzyinv.referee.derivation import check_derivation


def backlog(Q, B, K=100, D=1000, h=2, b=8):
    """Its optimum is Q = √(2KD(h + b)/hb) = 353.55, B = Qh/(h + b) = 70.71, and TC = bB = 565.69."""
    TC = K * D / Q + h * (Q - B) ** 2 / (2 * Q) + b * B**2 / (2 * Q)
    return {"cost": TC, "TC": TC}


def eoq(T, A=50, D=400, h=1):
    return {"cost": A / T + h * D * T / 2, "Q": D * T}


BACKLOG = formula(backlog, Q=Choose(1, 1000), B=Choose(0, 1000))
EOQ = formula(eoq, T=Choose(0, math.inf))
FUZZY = {"fuzzy": {"A": "20~50~140"}}  # graded mean 60, signed distance 65, centroid 70


def smith(printed, model=EOQ, fuzzy=None, derivation=None, **options):
    sources = {"table1": Table(printed, **options)}
    return Paper(name="smith", model=model, fuzzy=fuzzy or {}, derivation=derivation, sources=sources)


def score(paper):
    return paper.summary().partition(" printed")[0]


def shown(paper, **parameters):
    return Run(paper, parameters).table("table1")._repr_mimebundle_()[0]["text/plain"]


@pytest.mark.parametrize("header", ["Q* B* TC*", "Q B TC", "Q\tB\tcost"])
def test_a_lone_row_has_no_label(header):
    gap = "\t" if "\t" in header else " "
    assert score(smith(f"{header}\n300.00{gap}60.00{gap}573.33", BACKLOG)) == "0 of 3"
    assert score(smith(f"{header}\n353.55{gap}70.71{gap}565.69", BACKLOG)) == "3 of 3"


def test_a_decision_that_labels_the_rows_is_said_to_be_held():
    paper = smith("Q B TC\n300 60.00 573.33\n400 80.00 570.00", BACKLOG)
    assert score(paper) == "4 of 4" and "In every row, Q is held at the value in the label" in shown(paper)
    assert shown(paper).count("is held") == 1


def test_a_decision_at_the_end_of_its_range_is_named():
    paper = smith("case Q B TC\nbase 353.55 70.71 565.69\nD = 10000 1118.03 223.61 1788.85", BACKLOG)
    assert "In the row D = 10000, Q lies at an end of the range" in shown(paper)
    assert paper.ledger["note"].str.contains("Q lies at an end").tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize(
    "printed",
    [
        "case T TC\nExample 1 0.500 200.00\nA = 200 1.000 400.00",
        "case | T | Total cost\nNumerical example | 0.500 | 200.00\nExample 2: A = 200 | 1.000 | 400.00",
        "S.No. A T* TC*\n1 50 0.500 200.00\n2 200 1.000 400.00",
        "Value of A | Optimal T | Minimum cost\n50 | 0.500 | 200.00\n200 | 1.000 | 400.00",
        "case | T | T (%) | TC | TC (%)\nA +300% | 1.000 | 100.0 | 400.00 | 100.0",
        "A h T TC\n50 1 0.500 200.00\n50 4 0.250 400.00",
        "Example T Q cost TAC\n1 0.500 200.0 200.00 200.00",
        "A D T Q cost TC\n200 100 2.000 200.0 200.00 200.00",
        "% change in A | T | TC\n-75 | 0.250 | 100.00\n+300 | 1.000 | 400.00",
        "% change in A T TC\n-75 0.250 100.00\n300 1.000 400.00",
        "Parameter % change T TC\nA +300 1.000 400.00\nh -75 1.000 100.00",
        "Parameter % change T TC\nA +300 1.000 400.00\n-75 0.250 100.00",
        "Parameter % change  T      TC\nA +300              1.000  400.00\nh -75               1.000  100.00",
        "Parameter % change\tT\tTC\nA +300\t1.000\t400.00\nh -75\t1.000\t100.00",
        "Parameter  % change  T  TC\nA  300  1.000  400.00\nh  -75  1.000  100.00",
        "Parameter Change (%) T TC\nA 300 1.000 400.00\nh −75 1.000 100.00",
        "Parameter | Variation (%) | T | TC\nA | 300 | 1.000 | 400.00\nh | −75 | 1.000 | 100.00",
    ],
)
def test_labels_as_papers_print_them(printed):
    assert score(smith(printed)) == "4 of 4"


@pytest.mark.parametrize(
    "heading",
    ["TC (% change)", "% change in TC", "Change in TC (%)", "ΔTC (%)", "%ΔTC", "TC (%)", "pct_cost"],
)
def test_a_column_of_changes(heading):
    assert score(smith(f"case | {heading}\nA +300% | +100.00\nA -75% | -50.00")) == "2 of 2"


def test_a_loss_that_grows_is_a_fall_in_profit():
    model = formula(lambda x, F=100: {"profit": -F - (x - 1) ** 2}, x=Choose(0, 5))
    assert score(smith("case | pct_profit\nF +20% | -20.00", model)) == "1 of 1"


@pytest.mark.parametrize(
    ("printed", "options", "message"),
    [
        ("h (%) | T\n-2 | 1.0\n0 | 1.0\n+2 | 1.0", {}, "a value or a change?"),
        ("case | T\nA = 90, A +10% | 1.0", {}, "changes A twice"),
        ("case | T\nExample 1 | 0.5\nExample 2 | 1.0", {}, "do not say how their inputs differ"),
        ("case | T\n1 | 0.5\n2 | 1.0", {}, "do not say how their inputs differ"),
        ("case | T\nK = 2 | 0.5", {}, "Choose from: A, D, h"),
        ("case | TC (change)\nA = 90 | 68.3", {}, "a column 'TC (change)'"),
        ("case | T\nGraded mean | 0.5", {}, "needs the Paper's fuzzy inputs"),
        ("case | T\nFuzzy | 0.5", FUZZY, "and a defuzzifier"),
        ("case | T\nbase | 0.5", {"defuzzifier": "median"}, "defuzzifier is 'median'"),
        ("case | T\nbase | 0.5", {"arithmetic": "vertex"}, "arithmetic is 'vertex'"),
    ],
)
def test_what_could_mean_two_things_is_refused(printed, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        smith(printed, **options).summary()


@pytest.mark.parametrize(
    ("label", "order_cost"),
    [
        ("Crisp model", 50),
        ("Graded mean", 60),
        ("GMIR", 60),
        ("Fuzzy (graded mean integration representation method)", 60),
        ("signed distance method", 65),
        ("Signed Distance Method (SDM)", 65),
        ("centroid", 70),
        ("A +100%, centroid", 140),
    ],
)
def test_a_row_names_its_defuzzifier(label, order_cost):
    ledger = smith(f"method | T | TC\n{label} | 1.0 | 1.0", **FUZZY).ledger
    assert ledger["computed"][0] == approx(math.sqrt(order_cost / 200), rel=1e-5)
    assert ledger["computed"][1] == approx(math.sqrt(800 * order_cost), rel=1e-6)


@pytest.mark.parametrize(
    "printed",
    [
        "Crisp Fuzzy\nh T TC T TC\n1 0.500 200.00 0.548 219.09\n4 0.250 400.00 0.274 438.18",
        "h\tCrisp\t\tFuzzy\t\n\tT\tTC\tT\tTC\n"
        "1\t0.500\t200.00\t0.548\t219.09\n4\t0.250\t400.00\t0.274\t438.18",
        r"""h & \multicolumn{2}{c}{Crisp model} & \multicolumn{2}{c}{Graded mean} \\
        & $T$ & $TC$ & $T$ & $TC$ \\
        1 & 0.500 & 200.00 & 0.548 & 219.09 \\ 4 & 0.250 & 400.00 & 0.274 & 438.18""",
        "h | Model | T | TC\n1 | Crisp | 0.500 | 200.00\n | Fuzzy | 0.548 | 219.09\n"
        "4 | Crisp | 0.250 | 400.00\n | Fuzzy | 0.274 | 438.18",
    ],
)
def test_crisp_beside_fuzzy(printed):
    assert score(smith(printed, defuzzifier="graded mean", **FUZZY)) == "8 of 8"


def test_a_table_names_its_arithmetic():
    """With h and D at their vertices together, the graded mean of h·D is (100 + 4·400 + 1600)/6 = 550."""
    model = formula(
        lambda T, A=50, D=400, h=1: {"cost": (Z := A / T + h * D * T / 2), "Z": Z}, T=Choose(0, 9)
    )
    paper = smith(
        "method | Z\nGMIR | 234.52", model, {"D": "200~400~800", "h": "0.5~1~2"}, arithmetic="vertices"
    )
    assert paper.ledger["computed"][0] == approx(math.sqrt(2 * 50 * 550))
    assert "at the first vertex of every input" in shown(paper)


@pytest.fixture(scope="module")
def slipped():
    """A paper that forgets to halve the stock: its cycle is √2 too short, and costs 6.07% too much."""

    def printed(T, A=50, D=400, h=1):
        return {"cost": A / T + h * D * T, "Q": D * T, "odd": T + 1}

    model = formula(printed, T=Choose(0, math.inf))
    names = {"T": "cycle", "A": "order_cost", "D": "demand", "h": "holding_cost", "Q": "quantity"}
    return {"model": model, "derivation": check_derivation(model, Perishable, names=names)}


def test_a_derivation_gives_the_exact_values_also_at_other_inputs(slipped, tmp_path):
    paper = smith("case T odd TC\nbase 0.354 1.354 282.84\nA = 200 0.707 1.707 565.69", **slipped)
    assert paper.ledger["exact"].tolist() == approx([0.5, math.nan, 200, 1, math.nan, 400], nan_ok=True)
    assert paper.tables(paper.read({"h": 4}), "exact")["table1"]["T"].tolist() == approx([0.25, 0.5])
    assert re.match(r"6 of 6 .* do not follow .* 6\.07%", paper.summary())
    run = Run(paper, {"output_dir": tmp_path})
    run.save()
    answers = json.loads((tmp_path / "paper.json").read_bytes())["answers"]
    assert " ".join(answers) == paper.summary() and len(answers) == 3
    assert "Not compared" in answers[1] and "T = 0.5, cost = 200" in answers[2]
    assert run.derivation().at["cost", "verdict"] == "differs"


def test_a_table_keeps_its_own_exact_and_its_own_labels(slipped):
    own = smith("case T\nbase 0.354", exact=lambda row, inputs: {"T": 7}, **slipped)
    assert own.ledger["exact"].tolist() == [7]
    odd = smith("case T\nwinter 0.354", compute=lambda row, inputs: {"T": 0.354}, **slipped)
    assert "No exact values: in table1, the row 'winter' does not say" in shown(odd)


def test_a_fuzzy_row_has_an_exact_value_too(slipped):
    ledger = smith("method T\nGMIR 0.387", **FUZZY, **slipped).ledger
    assert ledger.loc[0, ["computed", "exact"]].tolist() == approx([0.15**0.5, 0.3**0.5], rel=1e-5)


def test_what_was_not_done_is_not_claimed(tmp_path):
    run = Run(smith("case T\nbase 0.9", caption="See [a](b) and *Q*."), {"output_dir": tmp_path})
    run.save()
    assert "was not checked" in json.loads((tmp_path / "paper.json").read_bytes())["answers"][1]
    assert "was not checked" in run.derivation()._repr_mimebundle_()[0]["text/html"]
    assert not re.search("exact|erratum", shown(run.paper))
    assert r"See \[a](b) and \*Q\*." in (tmp_path / "tables/README.md").read_text(encoding="utf-8")


def test_a_link_to_an_erratum_has_a_target(monkeypatch):
    outputs = []
    monkeypatch.setattr("fuzzyinv.notebook.run.display", lambda data, **options: outputs.append(data))
    slip = Erratum("müller-1", "A slip", "Its evidence.", misprints="table1/base/T")
    run = Run(
        Paper(name="müller", model=EOQ, sources={"table1": Table("case T\nbase 0.9")}, errata=[slip]), {}
    )
    run.erratum(1)
    (target,) = re.findall('href="#(.*?)"', run.table("table1")._repr_mimebundle_()[0]["text/html"])[:1]
    assert f'id="{target}"' in outputs[0]["text/markdown"] and target.isascii()
