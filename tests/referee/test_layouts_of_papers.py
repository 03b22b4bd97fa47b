"""Tables as journals lay them out. The model is A/T + hDT/2, with A = 50, D = 400 and h = 1."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fuzzyinv import Choose, Paper, Table, formula, printed_cells, printed_values
from fuzzyinv.referee.labels import changes_in

FILES = Path(__file__).parent / "printed"
EOQ = formula(lambda T, A=50, D=400, h=1: {"cost": A / T + h * D * T / 2, "Q": D * T}, T=Choose(0, math.inf))


def read(name):
    return (FILES / name).read_text(encoding="utf-8")


def verdicts(printed):
    return Paper(name="smith", model=EOQ, sources={"table1": Table(printed)}).ledger["verdict"].tolist()


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("two-line-header.txt", 12),
        ("two-way.txt", 12),
        ("unsigned.txt", 6),
        ("step-and-value.txt", 4),
        ("longtable.tex", 4),
        ("html.html", 4),
        ("caption-below.txt", 4),
        ("font.tex", 4),
        ("multirow-option.tex", 4),
        ("bfseries.tex", 4),
    ],
)
def test_every_value_of_a_file_follows(name, count):
    assert verdicts(read(name)) == ["reproduced"] * count


def test_groups_of_columns_keep_their_own_values():
    values = printed_values(read("groups.tex")).loc["50"].to_dict()
    assert values == {"Crisp T": 0.5, "Crisp TC": 200, "Fuzzy T": 0.55, "Fuzzy TC": 220, "Gap (%)": 10}


def test_a_lost_minus_sign_is_named():
    with pytest.raises(ValueError, match="minus sign"):
        printed_cells(read("minus.txt"))


def test_a_header_in_doubt_shows_the_way_on():
    with pytest.raises(ValueError, match="columns="):
        printed_cells(read("shift.txt"))
    values = printed_values(read("shift.txt"), columns=["Example", "T", "Q", "TC"])
    assert values.to_dict("list") == {"T": [0.5, 0.6], "Q": [200, 240], "TC": [200, 240]}


ROWS = "A -28% 0.424 169.71\n+44% 0.600 240.00\nh -28% 0.589 169.71\n+44% 0.417 240.00"
LAYOUTS = {
    "pdf, two lines": f"Parameter Change Optimal values\nT* TC*\n{ROWS}",
    "pdf, a broken heading": f"Changing % change Optimal values\nT* TC*\n{ROWS}",
    "pdf, with units": f"Parameter Change T* TC*\n(years) ($)\n{ROWS}",
    "pdf, caption of two lines below": f"Parameter Change T* TC*\n{ROWS}\nTable 4. The effect\nof A",
    "pdf, over two pages": "Parameter Change T* TC*\n"
    + ROWS.replace("\nh", "\nTable 4 (continued)\nParameter Change T* TC*\nh"),
    "pdf, labels between their rows": "Parameter Change T* TC*\n-28% 0.424 169.71\nA\n+44% 0.600 240.00\n"
    "-28% 0.589 169.71\nh\n+44% 0.417 240.00",
    "pdf, labels above their rows": "Change T* TC*\n" + ROWS.replace("A ", "A\n").replace("h ", "h\n"),
    "word, merged cells left out": "Parameter\tChange\tBest policy\nT*\tTC*\n" + ROWS.replace(" ", "\t"),
    "excel, words over symbols": "Input\tChange\tCycle length\tTotal cost\n\t\tT*\tTC*\n"
    + ROWS.replace(" ", "\t").replace("\n+", "\n\t+"),
    "html": """<table><caption>Table 2</caption><thead><tr><th rowspan=2>Input<th rowspan=2>Change
        <th colspan=2>Best<br>policy<tr><th><i>T</i><sup>*</sup><th>TC*</thead>
        <tr><td rowspan=2>A<td>&minus;28%<td>0.424<td>169.71<tr><td>+44%<td>0.600<td>240.00
        <tr><td rowspan=2>h<td>&minus;28%<td>0.589<td>169.71<tr><td>+44%<td>0.417<td>240.00</table>""",
    "latex, labels last": r"""\begin{longtable}{llrr}
        \makecell{Changing\\ parameter} & \begin{tabular}[c]{@{}c@{}}Change\\ (\%)\end{tabular}
        & $T^*$ & $TC^*$ \\ \endhead \multicolumn{4}{r}{Continued} \\ \endfoot \bottomrule \endlastfoot
        & -28\% & 0.424 & 169.71 \\ \multirow{-2}{*}{$A$} & +44\% & 0.600 & \textcolor{red}{240.00} \\
        & -28\% & 0.589 & 169.71 \\ \multirow{-2}{*}{$h$} & +44\% & 0.417 & 240.00 \\ \end{longtable}""",
    "latex, sections": r"""Change & $T^*$ & $TC^*$ \\ \multicolumn{3}{l}{$A$} \\
        -28\% & 0.424 & 169.71 \\ +44\% & 0.600 & 240.00 \\ \multicolumn{3}{l}{$h$} \\
        -28\% & 0.589 & 169.71 \\ +44\% & 0.417 & 240.00 \\""",
}
EXPECTED = pd.DataFrame(
    {"T*": [0.424, 0.6, 0.589, 0.417], "TC*": [169.71, 240, 169.71, 240]},
    index=["A -28%", "A +44%", "h -28%", "h +44%"],
)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_table_in_many_layouts(layout):
    pd.testing.assert_frame_equal(printed_values(LAYOUTS[layout]), EXPECTED, check_index_type=False)


@pytest.mark.parametrize(
    "header",
    ["", "Nothing like\na header\n", "Changing % change Cycle time Total cost\nparameter (years)\n"],
)
@pytest.mark.parametrize("gap", [" ", "\t", " | "])
def test_columns_replace_any_header(header, gap):
    values = printed_values((header + ROWS).replace(" ", gap), columns=["input", "change", "T*", "TC*"])
    pd.testing.assert_frame_equal(values, EXPECTED, check_index_type=False)


def test_columns_replace_numbers_and_a_frames_header():
    columns = ["A", "low", "high"]
    for printed in (
        "A 1 4\n50 200.0 400.0",
        "A\th\t\n\t1\t4\n50\t200.0\t400.0",
        pd.DataFrame({"x": ["200.0"], "y": ["400.0"]}, index=["50"]),
    ):
        assert printed_values(printed, columns=columns).loc["50"].to_dict() == {"low": 200, "high": 400}
    with pytest.raises(ValueError, match="has 3 cells"):
        printed_values("A x y\n50 200.0 400.0", columns=["A", "T", "Q", "TC"])


@pytest.mark.parametrize(
    ("header", "headings"),
    [
        ("A\t% change in\t\t\t\n\tT\tQ\tB\tTC", [f"% change in {name}" for name in ("T", "Q", "B", "TC")]),
        ("A\tOptimum\t\t% change\t\n\tT\tTC\tT\tTC", ["T", "TC", "% change in T", "% change in TC"]),
        ("A\tCycle\tOrder\tHolding\tTotal\n\tT\tQ\tcost\tcost", ["T", "Q", "Holding cost", "Total cost"]),
        ("A\tT\t\tTC\t\n\tcrisp\tfuzzy\tcrisp\tfuzzy", ["T crisp", "T fuzzy", "TC crisp", "TC fuzzy"]),
        ("A\t\tCrisp\t\tFuzzy\n\tT\tTC\tT\tTC", ["Crisp T", "Crisp TC", "Fuzzy T", "Fuzzy TC"]),
        ("A β = 1 β = 2\nT TC T TC", ["β = 1 T", "β = 1 TC", "β = 2 T", "β = 2 TC"]),
        (
            "Crisp model Graded mean\nA T TC T TC",
            [f"{m} {x}" for m in ("Crisp model", "Graded mean") for x in ("T", "TC")],
        ),
    ],
)
def test_what_a_group_adds_to_its_headings(header, headings):
    row = "50 1.0 2.0 3.0 4.0".replace(" ", "\t" if "\t" in header else " ")
    assert printed_values(f"{header}\n{row}").loc["50"].to_dict() == dict(
        zip(headings, [1, 2, 3, 4], strict=True)
    )


@pytest.mark.parametrize(
    "printed",
    [
        "A | | % change in |\n | T | Q | TC\n50 | 1.0 | 2.0 | 3.0",
        "% change in\nA T TC\n50 1.0 2.0",
        "θ Best policy\nt1 Q T C\n0.1 1.0 2.0 3.0\n0.2 1.0 2.0 3.0",
        "Crisp Fuzzy Gap\nA T TC T TC\n50 1.0 2.0 3.0 4.0 5.0",
        "A h T TC\n50 1 0.500 200.00\n4 0.250 400.00\n72 1 0.600\n4 0.300 480.00",
        "n Q T\n1 200 0.5\n2 0.6",
    ],
)
def test_what_could_shift_is_refused_with_columns(printed):
    with pytest.raises(ValueError, match="columns="):
        printed_cells(printed)


@pytest.mark.parametrize(
    "printed",
    [
        "Parameter Value % change T TC\nA 40 -20 0.447 178.89\n60 20 0.548 219.09",
        "Parameter % change Value T TC\nA -20 40 0.447 178.89\n20 60 0.548 219.09",
        "Parameter Value T TC\nA 40 (−20%) 0.447 178.89\n60 (+20%) 0.548 219.09",
        "% change | A | T | TC\n-20 | 40 | 0.447 | 178.89\n20 | 60 | 0.548 | 219.09",
        "Parameter Base value Change T TC\nA 50 -20% 0.447 178.89\n+20% 0.548 219.09",
        "Parameter Change T TC\nA (50) -20% 0.447 178.89\n+20% 0.548 219.09",
        "Sl. No. Parameter Change (%) T TC\n1 A -20 0.447 178.89\n+20 0.548 219.09",
        "A | T | Case | TC\n40 | 0.447 | T < M | 178.89\n60 | 0.548 | T > M | 219.09",
        "A  Optimal T  Total cost\n   (years)    ($)\nA = 40  0.447  178.89\nA +20%  0.548  219.09",
        "Parameter Percentage T TC\nA -20 0.447 178.89\n20 0.548 219.09",
        "case | T | TC\nA -20% | 0.447 | 178.89\nA 20% | 0.548 | 219.09",
    ],
)
def test_steps_beside_values_and_without_signs(printed):
    assert verdicts(printed) == ["reproduced"] * 4


def test_values_beside_steps_in_one_column_stay_values():
    assert verdicts("case | T\nA = 72 | 0.600\nA -28% | 0.424\nh +44% | 0.417") == ["reproduced"] * 3


def test_a_lone_row_has_no_label_though_the_model_has_no_inputs():
    assert printed_cells("T | TC\n2.000 | 425.00", inputs=[])["column"].tolist() == ["T", "TC"]


def test_a_result_that_repeats_in_each_group_is_no_label():
    values = printed_values(
        "Parameter Change T TC\nA -20% 0.4 1.0\n+20% 0.6 2.0\nh -20% 0.4 3.0\n+20% 0.6 4.0"
    )
    assert values["T"].to_dict() == {"A -20%": 0.4, "A +20%": 0.6, "h -20%": 0.4, "h +20%": 0.6}


def test_a_value_that_contradicts_its_step_is_refused():
    with pytest.raises(ValueError, match="from 50 to 40, and not to 45"):
        changes_in("A -20% 45", {"A": 50}, ["Parameter", "% change", "Value"])
    assert changes_in("A -20% 40", {"A": 80}, check_value=False) == {"A": 64}


def test_a_value_under_a_header_of_two_lines_never_lands_in_another_column():
    """Random grouped tables, some with an empty cell: each is read rightly, or refused."""
    rng, read_rightly = np.random.default_rng(7), 0
    for _ in range(300):
        names = list(rng.choice(["T", "Q*", "cost", "t1", "TC*"], 3, replace=False))
        lines = [["Input", "Change", "Best policy", "", ""], ["", "", *names]]
        expected = []
        for label, step in [("A", "-20%"), ("A", "+20%"), ("h", "-20%"), ("h", "+20%")]:
            numbers = [f"{10 ** rng.uniform(0, 3):.2f}" if rng.random() < 0.97 else "" for _ in names]
            lines.append([label if step == "-20%" else "", step, *numbers])
            expected += [[f"{label} {step}", name, x] for name, x in zip(names, numbers, strict=True) if x]
        pad, gap = [str.ljust, str.rjust, str.center, None][rng.integers(4)], rng.choice([" ", "  ", "\t"])
        text = [gap.join([pad(cell, 11) for cell in line] if pad else filter(None, line)) for line in lines]
        try:
            found = printed_cells("\n".join(text)).to_numpy().tolist()
        except ValueError:
            continue
        read_rightly += 1
        assert found == expected, "\n".join(text)
    assert read_rightly > 240


@pytest.mark.parametrize(
    ("printed", "rows"),
    [
        ("A 72 98\nT* 0.600 0.700\nTC* 240.00 280.00", ["72", "98"]),
        ("Result | base | h = 4\nT | 0.500 | 0.250\nQ | 200.0 | 100.0", ["base", "h = 4"]),
        (
            "Parameter\tResult\t-36%\t+44%\nA\tT\t0.400\t0.600\n\tTC\t160.0\t240.0\nh\tT\t0.625\t0.417",
            ["A -36%", "A +44%", "h -36%", "h +44%"],
        ),
        ("No.\tParameter\tValue\tT\n1\tA\t72\t0.600\n2\t\t98\t0.700", ["1 A 72", "2 A 98"]),
        ("Parameter\tValue\tT\nA\t72\t0.600\nh\t4\t0.250", ["A 72", "h 4"]),
    ],
)
def test_results_in_rows_and_numbered_rows_are_read(printed, rows):
    ledger = Paper(name="smith", model=EOQ, sources={"table1": Table(printed)}).ledger
    assert list(ledger["row"].unique()) == rows and set(ledger["verdict"]) == {"reproduced"}


def test_methods_may_head_the_columns():
    table = Table("\tCrisp\tSigned distance\nT\t0.500\t0.600\nTC\t200.00\t240.00")
    paper = Paper(name="smith", model=EOQ, fuzzy={"A": "40~50~148"}, sources={"table1": table})
    assert paper.ledger["verdict"].tolist() == ["reproduced"] * 4
