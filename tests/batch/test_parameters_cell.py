"""A value that the user gave is the value that is used, or the run stops. No kernel is needed to see that."""

from math import inf

import nbformat
import pytest
from tiny import write_notebook

from fuzzyinv.batch.source import Source, bundled_notebooks


@pytest.fixture
def run(tmp_path):
    def names_after(parameters, *cells, tags=(), **values):
        """The notebook's names after a run with `values`. `tags` go on its later cells."""
        path = write_notebook(tmp_path / "own.ipynb", parameters, *cells)
        notebook = nbformat.read(path, as_version=4)
        for cell, tag in zip(notebook.cells[1:], tags, strict=False):
            cell.metadata.tags = [tag]
        nbformat.write(notebook, path)
        names = {"save": lambda *results: None}
        for cell in Source(str(path)).job(values, tmp_path / "staging").content.cells:
            exec(cell.source, names)
        return names

    return names_after


def test_what_the_cell_computes_follows_the_new_values(run):
    cell = "note = 'é'; price: float = 5  # €\nsizes = [\n  1,\n]\nholding_cost = 0.2 * price\nrent = price"
    names = run(cell, price=20, sizes=[2, 3], rent=7)
    assert [names[name] for name in ("note", "holding_cost", "sizes", "rent")] == ["é", 4, [2, 3], 7]


@pytest.mark.parametrize(
    "value", [{1: 6.0, "inf": (inf,)}, [-inf, None, ()], 'it\'s "inf"\n\\', {2, 3}, 10**30, "1 / 0"]
)
def test_a_value_arrives_as_it_is_and_text_is_never_run(run, value):
    assert repr(run("a = 1", a=value)["a"]) == repr(value)


def test_what_papermill_once_added_counts_unless_it_is_given_anew(run):
    added = "# Parameters\nfrom math import inf\na = inf\nb = 2\n"
    names = run("a = 0\nb = 0\nc = 2 * b", added, tags=["injected-parameters"], b=3)
    assert (names["a"], names["b"], names["c"]) == (inf, 3, 6)


def test_two_parameters_cells_are_refused(run):
    with pytest.raises(ValueError, match="2 cells tagged parameters"):
        run("a = 1", "a = 2", tags=["parameters"], a=5)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["a: 1500"], "`a: 1500` sets nothing"),
        (["a = 1\na == 1500"], "`a == 1500` sets nothing"),
        (["a - 1500"], "sets nothing"),
        (["b = 1\n a = 2"], "unexpected indent, in line 2"),
        (["a = 1\na = 2"], "must set a once"),
        (["a, b = 1, 2"], "must set a once"),
        (["a = 1\nif True:\n    a = 2"], "must set a once"),
        (["a = 1", "a = 2"], "sets a again below its parameters cell, in `a = 2`"),
        (["a = 1", "print(a)", "a = 2\nbest = 3 * a", "save(best, output_dir)"], "sets a again"),
        (["a = 1", "b = a\ndef cost(): return a", "a = 2", "save(cost(), output_dir)"], "sets a again"),
        (["a = 1", "b = a", "for a in (1, 2): pass", "save(a, output_dir)"], "sets a again"),
        (["a = 1", "with check(globals()):\n    a = 7\n    m = a", "save(m, output_dir)"], "in `a = 7`"),
        (["a = 1", "files = !ls\nfrom math import e as a"], "sets a again"),
        (["a = 1", "output_dir = 'mine'"], "sets output_dir again"),
    ],
)
def test_a_value_that_would_be_lost_is_refused(run, cells, message):
    with pytest.raises(ValueError, match=message):
        run(*cells, a=5)


@pytest.mark.parametrize(
    "cells",
    [
        ["a: float", "best = a"],
        ["a = 1", "a = float(a)", "a /= 1", "best = a", "save(best, output_dir)"],
        ["a = None", "if a is None:\n    a = 1", "best = a"],
        ["a = 1", "def cost(a):\n    a = a + 0\n    return a", "b = [a for a in (1, 2)]", "best = cost(a)"],
        ["a = 1", "best = a", "for a in (1, 2):\n    other = a", "save(best, output_dir)"],
        ["a = 1", "best = a", "save(best, output_dir)", "a = 2\nother = a"],
    ],
)
def test_a_notebook_may_convert_a_parameter_or_go_on_to_other_values(run, cells):
    assert run(*cells, a=5)["best"] == 5


@pytest.mark.parametrize("name", bundled_notebooks())
def test_each_of_our_notebooks_takes_all_its_parameters(name, tmp_path):
    source = Source(str(bundled_notebooks()[name]))
    job = source.job(source.defaults, tmp_path / "staging")
    assert source.defaults.items() <= job.parameters.items()
