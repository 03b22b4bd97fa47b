"""Notebook 10: its forms follow its laws, its words follow its numbers, and what it saves compiles."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from claims import check_any_notebook, numbers
from pytest import approx
from reader import lines, read
from scipy.integrate import quad

NAME = "10_write_a_paper"
FUZZY = ("vague = FuzzyModel", "change = compared")  # these cells take half of a run


def compiles(folder):
    command = ["pdflatex", "-halt-on-error", "paper"]
    done = subprocess.run(command, cwd=folder, input="", capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"demand_law": "a + b*I"}, "write stock"),
        ({"demand_law": "a(1 + bt)"}, r"write a\*"),
        ({"backlog_cost": 0}, "backlog_cost"),
        ({"decay_spread": [2, 1, 0.5]}, "spread of theta"),
        ({"order": 0}, "order is 0"),
        ({"small": ["teta"]}, "small is"),
        ({"demand_law": "a", "impatience": 5, "lost_sale_cost": 0}, "almost no stock"),
    ],
)
def test_a_slip_is_refused_at_once(slip, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read(NAME, solutions=False, until="## 2.", **slip)


def test_a_law_is_never_run(tmp_path):
    with pytest.raises(ValueError, match="open is not among the functions"):
        read(NAME, solutions=False, until="## 2.", demand_law=f'a + 0*open("{tmp_path}/x", "w").write("1")')
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("changes", "needed"),
    [
        ({"decay_law": "theta*beta*t^(beta - 1)"}, lambda u: (200 + 60 * u) * (1 + 0.1 * u**1.5)),
        ({"decay_law": "theta if t > mu else 0"}, lambda u: (200 + 60 * u) * (1 + 0.1 * max(u - 0.3, 0))),
        ({"decay_law": "1/(m - t)"}, lambda u: (200 + 60 * u) * 4 / (4 - u)),
        (
            {"demand_law": "a*t^alpha", "other_symbols": {"alpha": 0.4}},
            lambda u: 200 * u**0.4 * (1 + 0.1 * u),
        ),
    ],
    ids=["Weibull", "delayed", "lifetime", "power"],
)
def test_the_forms_follow_the_laws(changes, needed):
    seen = read(NAME, solutions=False, until="## 6.", backlog_law="0", **changes)
    assert seen.printed.evaluate(cycle=1.2, stockout=1.2).quantity == approx(quad(needed, 0, 1.2)[0])
    assert set(seen.found.verdicts.values()) <= {"exact", "truncated"}
    assert not seen.forms["holding"].has(sp.Integral, sp.I)


def test_a_formula_that_differs_stops_the_notebook_and_nothing_is_saved(tmp_path):
    edits = {"printed = forms.model": "printed = closed_forms(shop, small=expanded, order=0).model"}
    with pytest.raises(ValueError, match="the formula differs from the laws in .*holding"):
        read(NAME, edits, solutions=False, output_dir=str(tmp_path))
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A whole run with the quadratic law, whose formulas are wide, and the folder that it wrote."""
    folder = tmp_path_factory.mktemp("paper")
    return read(NAME, solutions=False, demand_law="a*(1 + b*t + c*t^2)", output_dir=str(folder)), folder


def test_the_numerical_section_follows_its_numbers(written):
    seen, _ = written
    check_any_notebook(seen)
    assert seen.says("at the rate 0.00") and seen.says(r"costs (\S+) per unit time, and the average \1\.")
    assert seen.says("local minimum at") and (seen.bend.minors > 0).all()
    (ax,) = seen.panels("the greatest loss")
    ((_, loss),) = lines(ax, "its policy really costs more by")
    assert numbers(seen.says(r"loss is about (\S+)%")) == approx([loss.max()], rel=0.05)
    small, double = seen.errors(0.06), seen.errors(0.12)
    powers = {name: np.log2(double[name] / small[name]) for name in small}
    assert powers == approx({"reported": 2, "loss": 4}, abs=0.15)

    # By vertices, the graded mean weighs the three crisp costs as 1, 4 and 1.
    low = {"order_cost": 225, "h": 0.96, "spoilage_cost": 2, "theta": 0.05}
    high = {"order_cost": 275, "h": 2.16, "spoilage_cost": 8, "theta": 0.2}
    stockout, cycle, _, cost = seen.compared.iloc[3]
    models = [replace(seen.printed, **inputs) for inputs in (low, {}, high)]
    costs = [model.evaluate(stockout=stockout, cycle=cycle).cost for model in models]
    assert cost == approx(np.dot(costs, [1, 4, 1]) / 6)
    by_arithmetic = seen.compared["cost"].to_numpy()[1:].reshape(3, 3).T
    assert by_arithmetic[1] == approx(by_arithmetic[2]) and (by_arithmetic[0] < by_arithmetic[1]).all()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_saved_paper_compiles_and_fits_its_pages(written):
    _, folder = written
    compiles(folder)
    assert r"$\theta$ & $-$20\% & $0.080$" in (folder / "tables/sensitivity.tex").read_text(encoding="utf-8")
    assert len(list(folder.glob("*/*.*"))) == 11 and (folder / "paper.pdf").exists()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_paper_with_cases_nothing_small_and_no_shortage_compiles_too(tmp_path):
    laws = {"demand_law": "a*min(t, mu)", "decay_law": "1/(m - t)", "backlog_law": "0"}
    seen = read(NAME, solutions=False, skip=FUZZY, output_dir=str(tmp_path), **laws)
    check_any_notebook(seen)
    assert seen.says("neglects nothing") and seen.says("within the case of our formula")
    assert seen.says("at the edge") and not seen.figures
    compiles(tmp_path)
