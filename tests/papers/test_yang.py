"""Notebook 09: a paper that is declared wholly in its notebook."""

import ast

import numpy as np
import pytest
from claims import check_any_notebook
from reader import cells, read
from scipy.integrate import solve_ivp

import fuzzyinv


@pytest.fixture(scope="module")
def seen():
    """A run at other inputs, on which nothing that is said of the paper may depend."""
    return read("09_yang", A=900, D0=60, beta=0, c=200, h=0.5, h0=40, alpha=0.3)


def test_its_140_verdicts(seen):
    check_any_notebook(seen)
    found = seen.paper.ledger.groupby(["source", "verdict"]).size().to_dict()
    assert found == {
        ("table3", "reproduced"): 5,
        ("text", "reproduced"): 10,
        ("table5", "amended"): 123,
        ("table5", "close"): 2,
    }


@pytest.mark.parametrize(
    ("source", "row", "method", "values"),
    [
        ("table5", "A=50", "exact", [0.753119, 0.257396, 376.354253]),
        ("text", "example1", "recipe", [0.621625, 0.281699, 354.989280]),
        ("text", "example1", "exact", [0.575079, 0.267266, 364.817439]),
    ],
)
def test_optima_that_were_found_independently(seen, source, row, method, values):
    table = seen.paper.tables(seen.paper.defaults, method)[source]
    assert table.loc[row, ["theta", "T", "TC"]].tolist() == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize("theta", [0, 1e-7, 0.4, 1])
def test_the_exact_formula_agrees_with_integrating_the_stock(seen, theta):
    demand, T = 100 - 25 * theta, 0.7
    backwards = solve_ivp(lambda t, y: [demand + theta * y[0], y[0]], (0, T), [0, 0], rtol=1e-11, atol=1e-11)
    Q, held = backwards.y[:, -1]
    cost = (50 + (8 + 13 * (1 - theta) ** 2) * held + 10 * (Q - demand * T)) / T
    policy = seen.exact.evaluate(T=T, theta=theta)
    assert [policy.Q, policy.cost] == pytest.approx([Q, cost], rel=1e-9)


def test_its_formulas_follow_from_its_rates_and_its_expansion_loses_little(seen):
    assert seen.paper.derivation.verdicts == {"Q": "exact", "cost": "exact"}
    assert seen.rough.verdicts == {"Q": "differs", "cost": "truncated"}
    chosen = seen.expansion.decisions_of(seen.expansion.solve())
    assert seen.rough.loss == pytest.approx(seen.exact.evaluate(**chosen).cost / 376.354253 - 1, rel=1e-5)


def test_its_errata_and_what_its_prose_says_of_the_papers_inputs(seen):
    assert seen.says("are 0.6% to 4.9% too small") and sum(seen.counts["the expansion"]) == 3
    assert seen.says("would advise the full effort, and the best effort is 0\\.") and seen.says("is a saddle")
    assert [(row, name) for (row, name), text in seen.holds.stack().items() if "no" in text] == [
        ("as c rises", "Q")
    ]
    assert np.sign(seen.optima["Q"].filter(like="c=")[::-1].diff().dropna()).tolist() == [-1, -1, -1, 1]
    ranked = seen.changes.set_index("field")["pct_cost"].abs()
    assert (ranked.idxmax(), ranked.idxmin()) == ("A", "h0")
    assert seen.says("expansion the rule is right in 60 of 60") and seen.says("cost the rule is right in 5")


def test_it_uses_public_names_alone():
    sources = (
        cell.source.replace("%matplotlib inline", "") for cell in cells("09_yang") if cell.cell_type == "code"
    )
    imports = [node for node in ast.walk(ast.parse("\n".join(sources))) if isinstance(node, ast.ImportFrom)]
    (ours,) = (node for node in imports if node.module.startswith("fuzzyinv"))
    assert ours.module == "fuzzyinv" and {name.name for name in ours.names} <= {*fuzzyinv.__all__, "plots"}
