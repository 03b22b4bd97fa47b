import io
import re

import numpy as np
import pandas as pd
import pytest

from fuzzyinv.referee.printed import printed_cells, printed_values
from fuzzyinv.referee.printed_number import read_printed

ROWS = ["K +20%", "K -20%", "h +20%", "h -20%"]
VALUES = [[0.55, 96336.94, 12.5], [0.45, 894.4, -3.2], [np.nan, 1095.4, 9.5], [0.56, 894.4, np.nan]]
EXPECTED = pd.DataFrame(VALUES, index=ROWS, columns=["T", "TC", "gain"])

PASTES = {
    "excel": "Parameter\tChange\tT\tTC\tgain\r\nK\t+20%\t0.55\t96,336.94\t12.5%\r\n"
    "\t-20%\t0.45\t894.4\t-3.2%\r\nh\t+20%\t\t1,095.4\t9.5%\r\n\t-20%\t0.56\t894.4\t\r\n",
    "word, with merged cells": "Parameter\t% change\t𝑇\tTC\tgain\nK\t+20%\t0.55\t96,336.94\t12.5\n"
    "–20%\t0.45\t894.4\t–3.2\nℎ\t+20%\t—\t1,095.4\t9.5\n–20%\t0.56\t894.4\t—\n",
    "pdf": """Table 3 Sensitivity of the optimum
        Parameter Change (%) T TC gain
        K + 20% 0.55 96,336.94 12.5 %
        − 20% 0.45 894.4 − 3.2
        h + 20% – 1.0954 × 103 9.5
        − 20% 0.56 894.4 –""",
    "pdf, with labels of two words": """
        row T TC gain
        K +20% 0.55 96,336.94 12.5%
        K −20% 0.45 894.4 −3.2%
        h +20% - 1,095.4 9.5%
        h −20% 0.56 894.4 -""",
    "flush left": """
        row     T     TC         gain
        K +20%  0.55  96,336.94  12.5%
        K -20%  0.45  894.4      –3.2
        h +20%        1,095.4    9.5
        h -20%  0.56  894.4
        """,
    "flush right, with no corner": """
                   T         TC  gain
        -----------------------------
        K +20%  0.55  96,336.94  12.5
        K -20%  0.45      894.4  -3.2
        h +20%          1,095.4   9.5
        h -20%  0.56      894.4
        """,
    "markdown": """
        |        | $T$  | **TC** | gain |
        |:-------|-----:|:------:|---|
        | K +20% | 0.55 | **96,336.94** | 12.5% |
        | K −20% | 0.45 | 894.4* | $-3.2$ |
        | h +20% |      | $1,095.4 | 9.5 |
        | h −20% | 0.56 | 894.4 | |
        """,
    "bars": "row | T | TC | gain\nK +20% | 0.55 | 96\u2009336.94 | 12.5\n"
    "K -20% | .45 | 894.4 | -3.2\nh +20% | n/a | 1095.4 | 9.5\nh -20% | 0.56 | 894.4 |",
    "csv": 'row,T,TC,gain\nK +20%,0.55,"96,336.94",12.5\nK -20%,0.45,894.4,-3.2\nh +20%,,1095.4,9.5\n'
    "h -20%,0.56,894.4,",
    "latex": r"""
        \begin{table}[h] \centering \caption{Costs \& gains}
        \begin{tabular}{@{}ll|rrr@{}} \toprule
        % the header
        Parameter & Change (\%) & \multicolumn{1}{c}{$T$} & $\mathit{TC}$ & gain \\ \midrule
        \multirow{2}{*}{$K$} & $+20\%$ & 0.55 & \textbf{96{,}336.94} & 12.5\% \\
          & $-$20\% & 0.45 & 894.4$^{*}$
          & --3.2 \\[2pt] \cmidrule(lr){2-5}
        $h$ & +20\% & --- & $1.0954 \times 10^{3}$ & 9.5 \\ % a comment
          & $-20\%$ & 0.56 & \$894.4 & \\ \bottomrule
        \end{tabular} \end{table}""",
    "latex rows, not in a raw string": "row & T & TC & gain \\\nK +20% & 0.55 & 96336.94 & 12.5 \\\n"
    "K -20% & 0.45 & 894.4 & -3.2 \\\nh +20% & & 1095.4 & 9.5 \\\nh -20% & 0.56 & 894.4 & \\",
}


@pytest.mark.parametrize("source", PASTES)
def test_one_table_pasted_from_anywhere(source):
    pd.testing.assert_frame_equal(printed_values(PASTES[source]), EXPECTED)


def test_wide_frames_and_long_ones():
    wide = pd.read_csv(io.StringIO(PASTES["csv"]), dtype=str)
    two = pd.read_csv(io.StringIO(PASTES["excel"]), sep="\t", dtype=str)
    long = wide.melt("row", var_name="column", value_name="printed")
    indexed = two.ffill(limit=1).assign(T=two["T"], gain=two["gain"]).set_index(["Parameter", "Change"])
    for form in (wide, wide.set_index("row"), wide.set_index("row").to_dict(), two, indexed, long[::-1]):
        pd.testing.assert_frame_equal(printed_values(form).loc[ROWS, EXPECTED.columns], EXPECTED)
    assert printed_values(wide[1:]).index.tolist() == ROWS[1:]
    assert printed_cells(pd.DataFrame({"Q": ["1", "2"]}, index=[10, 20]))["row"].tolist() == [10, 20]


@pytest.mark.parametrize(
    ("text", "options", "rows", "columns"),
    [
        ("n T TC\nCase 1 0.5 100\nCase 2 0.6 120", {}, ["Case 1", "Case 2"], ["T", "TC"]),
        ("n T TC\nBase case 0.5 100\nK +20% 0.6 120", {}, ["Base case", "K +20%"], ["T", "TC"]),
        ("n T* (years) TC\nK = 20 0.5 100\nK = 30 0.6 120", {}, ["K = 20", "K = 30"], ["T* (years)", "TC"]),
        ("n  Total cost  TC(T, Q)\n1  0.5  100\n20  0.6  120", {}, ["1", "20"], ["Total cost", "TC(T, Q)"]),
        ("input|change|T\nK|+20%|1\nh|+20%|2", {}, ["K +20%", "h +20%"], ["T"]),
        ("input|value|T\nK|80|1\n|120|2", {}, ["K 80", "K 120"], ["T"]),
        ("input value T\nK 80 1.5\n120 2.5", {}, ["K 80", "K 120"], ["T"]),
        ("The input  % change  T\nK  +50  0.45\n+20  0.47", {}, ["K +50", "K +20"], ["T"]),
        ("row, T, TC\nK +20%, 0.5, 96,336.94\nh +20%, , 1", {}, ["K +20%", "h +20%"], ["T", "TC"]),
        ("n\tT\tTC\n\t(years)\t($)\n1\t0.5\t100", {}, ["1"], ["T (years)", "TC ($)"]),
        ("R&D\tT\n$\\alpha$\t1", {}, ["α"], ["T"]),
        ("name|value|error\nK|80|1\nh|120|2", {}, ["K", "h"], ["value", "error"]),
        ("a|b|T\n1|0.1|5\n1|0.2|6", {"labels": 2}, ["1 0.1", "1 0.2"], ["T"]),
        ("n,T\nBase case,\n2,0.5", {}, ["2"], ["T"]),
        ("n|T|Q\nbase|n/a|n/a\n2|0.5|1", {}, ["2"], ["T", "Q"]),
        ("T Q\n0.5 100", {"labels": 0}, ["1"], ["T", "Q"]),
        (r"$\alpha$ & $\theta^*$ & $t_{1}$ \\ $\frac{1}{3}$ & 1 & 2", {}, ["1/3"], ["θ*", "t_1"]),
    ],
)
def test_labels_and_headings(text, options, rows, columns):
    values = printed_values(text, **options)
    assert (values.index.tolist(), values.columns.tolist()) == (rows, columns)


@pytest.mark.parametrize(
    ("printed", "message"),
    [
        ("n T TC\n1 0.5 100\n2 120", "row '2' has 2 cells.*which column is empty"),
        ("n\tT\tTC\n1\t0.5\t100\n2\t120", "row '2' has 2 cells"),
        ("row T TC\nK +20% 0.5 100\nh +20% 120", r"row 'h', column 'T': '\+20%' may be"),
        ("row T TC\nCase 1 0.5 100\nCase 2 0.6 110\nCase 3 120", "row 'Case 3' has 2 cells"),
        ("row T TC\nPlant 1 0.5 100\nPlant 2 0.6 110\nPlant 3 120", "row 'Plant', column 'T': '3' may be"),
        ("Model T TC\nCase 2 380.96", "row 'Case 2' has 2 cells"),
        ("n Q\n1 1,234", "no decimal point.*write 1234 or 1.234"),
        ("T TC\nbase 0.5 100\nhigh 0.6 120", "the labels' too"),
        ("n T TC\n1 0.5 – 3.2\n2 0.6 120", "row '1' has 4 cells"),
        ("n T Total cost\n1 0.5 100\n2 0.6 120", "the header has 4"),
        ("n,T,TC\n1,0.5,96,336.94", "row '1' has 4 cells"),
        ("n;T\n1;0,125", "row 1, column T is '0,125'.*decimal point"),
        ("n|T|TC\n1|12,5|3\n2|13,5|4", "row 1, column T is '12,5'"),
        ("n|T|TC\n1|0.5|infeasible", "row 1, column TC.*a dash"),
        ("n|T|TC\nK|0.5|100\nK|0.6|120", "two rows are labelled 'K'.*labels=2"),
        ("n|T|T\n1|0.5|100", "two columns are headed 'T'"),
        ("n|T||TC\n1|0.5|1|100", "column 3 has no heading"),
        ("input|change|T\n|+20%|1\nK|0|2\nh|-20%|3", "row 1 lacks its label"),
        ("n & $\theta$ \\\n1 & 2", "raw string"),
        ("table.csv", "needs a header"),
        ("", "needs a header"),
        ("n|T\n1|-", "no values"),
        (pd.DataFrame({"row": ["a"], "T": [0.5]}), "row a, column T is 0.5.*as text"),
    ],
)
def test_what_is_ambiguous_is_refused(printed, message):
    with pytest.raises(ValueError, match=message):
        printed_cells(printed)


@pytest.mark.parametrize(
    ("text", "value", "tolerance"),
    [
        ("96,336.94", 96336.94, 0.01),
        ("1,23,456", 123456, 1),
        ("–3.2", -3.2, 0.1),
        ("12.5%", 12.5, 0.1),
        ("Rs. 12", 12, 1),
        ("12.", 12, 1),
        ("1.20 × 10⁻³", 0.0012, 1e-5),
        ("1.2E+03", 1200, 100),
        ("0·25", 0.25, 0.01),
    ],
)
def test_numbers_as_they_are_printed(text, value, tolerance):
    assert read_printed(text) == pytest.approx((value, tolerance))


@pytest.mark.parametrize("text", ["1,2345", "1.234,5", "12.5¹", "1 234", "(3.2)", "1/3", "1-2", "%", "1e999"])
def test_what_might_be_another_number_is_refused(text):
    with pytest.raises(ValueError, match="must be a number"):
        read_printed(text)


def test_a_value_never_lands_in_another_column():
    """Random tables with empty cells, laid out with spaces: each is read rightly, or refused."""
    rng, read = np.random.default_rng(5), 0
    for _ in range(400):
        rows = [["row", *rng.choice(["T", "Q*", "cost", "profit", "t1"], 3, replace=False)]]
        for name in rng.choice(["K +20%", "h +20%", "h -5%", "base", "7", "Base case"], 3, replace=False):
            numbers = [f"{10 ** rng.uniform(0, 3):.{rng.integers(1, 4)}f}" for _ in range(3)]
            rows.append([name, *(number if rng.random() < 0.9 else "" for number in numbers)])
        widths = [max(len(row[place]) for row in rows) for place in range(4)]
        pad, gap = [str.ljust, str.rjust, str.center, None][rng.integers(4)], " " * rng.integers(1, 4)
        lines = [gap.join(map(pad, row, widths) if pad else filter(None, row)) for row in rows]
        try:
            found = printed_cells("\n".join(lines)).to_numpy().tolist()
        except ValueError:
            continue
        read += 1
        cells = [[row[0], rows[0][place], row[place]] for row in rows[1:] for place in (1, 2, 3)]
        assert found == [cell for cell in cells if cell[2]], "\n".join(lines)
    assert read > 200


BODY = "1 0.5 100\n2 0.6 120"


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        (
            f"Table 3\nOptimal policy for Example 1\nn T TC\n{BODY}",
            ["Table 3", "Optimal policy for Example 1"],
        ),
        (
            f"Table 3.\nEffect of n\non the policy\nn T TC\n{BODY}",
            ["Table 3.", "Effect of n", "on the policy"],
        ),
        (f"Sensitivity\nn T TC\n{BODY}".replace(" ", "\t"), ["Sensitivity"]),
        (f"n T TC\n{BODY}*\n* optimal value", ["* optimal value"]),
        (f"n T TC\n{BODY}\nNote: at θ = 0.1", ["Note: at θ = 0.1"]),
        ("n|T|TC|Remarks\n1|0.5|100|\n2|0.6|120|the best one", ["Remarks"]),
        ("n T TC Remarks\n1 0.5 100 too short\n2 0.6 120 best", ["Remarks"]),
        ("n  T    TC   Nature\n1  0.5  100  highly sensitive\n2  0.6  120", ["Nature"]),
    ],
)
def test_what_is_skipped_is_named(text, skipped):
    cells = printed_cells(text)
    assert cells["column"].tolist() == ["T", "TC"] * 2 and cells["row"].tolist() == list("1122")
    assert re.findall("“(.*?)”", cells.attrs["reading"]) == skipped
