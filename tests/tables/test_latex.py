import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from fuzzyinv import Run
from fuzzyinv.papers import PAPERS
from fuzzyinv.tables.latex import escape, to_latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("C₁ +20%", r"C\textsubscript{1} +20\%"),
        ("θ ≤ -0.5", r"\ensuremath{\theta} \ensuremath{\leq} $-$0.5"),
        ("dc-50 1e-05", "dc-50 1e-05"),
        (r"\input{x}_$", r"{\textbackslash}input\{x\}\_\$"),
        ("λ̃ é ≠", r"\~{\ensuremath{\lambda}} \'e \ensuremath{\neq}"),
        ("æ ą Ж", r"{\ae} {\fontencoding{T1}\selectfont\k{a}} {[}U+0416{]}"),
        ("中", "{[}U+4E2D{]}"),
    ],
)
def test_text_stays_text(text, latex):
    assert escape(text) == latex


def test_a_wide_and_long_table_is_split_and_loses_no_value():
    frame = pd.DataFrame(np.arange(1200).reshape(60, 20) + 10_000.5, index=[f"r{i}" for i in range(60)])
    latex = to_latex(frame, "Wide", [])
    assert all(latex.count(f" {value} ") == 1 for value in frame.to_numpy().ravel())
    assert latex.count("\nr0 &") == latex.count(r"\toprule") / 2 > 1 and latex.count(r"\caption") == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="this needs pdflatex")
def test_every_table_compiles_and_fits_the_page(five, tmp_path):
    for name in PAPERS:
        shutil.copytree(five / name / "tables", tmp_path / name / "tables")
    Run(PAPERS["panda"], {"output_dir": tmp_path / "blank", "base_temperature": 39}).save()
    awkward = '[x] *&%$#_{}~^\\<>|"“”‘’–—§€£ßøłÅçñőž½µ°±×·≤≥≠≈∞√′ αβςΩΣ C₁ τⱼ x² Ã λ̃ Ж中😀\n\x00'
    frame = pd.DataFrame({awkward: [awkward, "[a]", None], "MMMM WWWW " * 9: [-1e-9, np.inf, np.nan]})
    (tmp_path / "odd.tex").write_text(to_latex(frame, awkward, [awkward]), encoding="ascii")
    letters = escape(" ".join(map(chr, range(0x2300))))
    (tmp_path / "letters.tex").write_text(rf"{{\raggedright {letters}\par}}", encoding="ascii")
    (tmp_path / "none.tex").write_text(to_latex(pd.DataFrame(), "", []), encoding="ascii")
    inputs = [rf"\input{{{path.relative_to(tmp_path).as_posix()}}}" for path in tmp_path.rglob("*.tex")]
    floated = r"\begin{table}\input{misra/tables/example.tex}\end{table}"
    document = [r"\documentclass{article}\usepackage{booktabs}\begin{document}", *inputs, floated]
    (tmp_path / "all.tex").write_text("\n".join([*document, r"\end{document}"]), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert len(inputs) > 30 and result.returncode == 0 and "Overfull" not in result.stdout, result.stdout
