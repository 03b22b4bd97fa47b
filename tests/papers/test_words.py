"""What the five papers say of their own tables, and where their methods give nothing."""

import re
from dataclasses import replace

import numpy as np
import pytest

from fuzzyinv.papers import PAPERS, mahata, mandal, panda, sarkar
from fuzzyinv.papers.view import View
from fuzzyinv.referee.rows import reason_for

SOURCES = [(paper, source) for paper in PAPERS.values() for source in paper.published["source"].unique()]


def view(paper, source, **changes):
    return View(paper, source, paper.read(changes))


@pytest.mark.parametrize(("paper", "source"), SOURCES, ids=str)
def test_a_table_has_a_caption_a_key_and_labels_that_a_reader_can_read(paper, source):
    shown = view(paper, source).to_dict()
    grid = shown["grid"]
    labels = [
        *sum(grid["head"], []),
        *(cell["text"] for row in grid["body"] for cell in row[: grid["stubs"]]),
    ]
    assert shown["caption"] and shown["key"]
    assert [label for label in labels if re.search(r"pct_|beta|theta|_last|\w[+-]\d|Wo", label)] == []


@pytest.mark.parametrize(("paper", "source"), [(mandal.PAPER, "tableA"), (mahata.PAPER, "table1")], ids=str)
def test_a_conjecture_is_named_in_the_files_that_use_it_and_in_no_others(paper, source):
    usual, changed = view(paper, source).files(), view(paper, source, order_cost=300).files()
    assert (
        b"conjecture" in usual[f"tables/{source}.tex"] and b"reconstructed" in usual[f"tables/{source}.csv"]
    )
    assert not re.search(b"conjecture|reconstructed", b"".join(changed.values()))


def test_sarkars_repaired_example_never_stands_beside_the_printed_values():
    table = view(sarkar.PAPER, "example")
    assert "548.62" not in str(table.to_dict())
    assert all(b"repaired inputs" in content for content in table.files().values())


@pytest.mark.parametrize("change", [{"spoilage_cost": 2}, {"growth": 2}])
def test_crossed_cuts_that_give_a_negative_cost_leave_a_blank(change):
    inputs = sarkar.PAPER.read(change)
    assert sarkar.crossed(inputs.model, (125, 275), 7).low < 0
    table = sarkar.PAPER.tables(inputs)["example"]
    assert table.loc["this run"].isna().all() and "negative cost" in reason_for(table, "this run", "GC")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"fresh_period": 10, "stock_elasticity": 0.3}, "sells out while still fresh"),
        ({"demand": 1200}, "sells out while still fresh"),
        ({"holding_power": 2.5}, "need a whole n"),
    ],
)
def test_mahatas_expansion_gives_nothing_where_it_does_not_apply(change, reason):
    inputs = mahata.PAPER.defaults
    model = replace(inputs.model, **change)
    Q = model.solve().quantity
    assert np.isnan(mahata.first_order(model, Q)[1])
    with pytest.raises(ValueError, match=reason):
        mahata.fuzzy_cost(model, Q, inputs.fuzzy_decay)
    with pytest.raises(ValueError, match=reason):
        mahata.minimise(model)


def test_pandas_blank_tables_give_few_reasons():
    first, fourth = (view(panda.PAPER, s, base_temperature=39).to_dict() for s in ("table1", "table4"))
    assert any("cubic has no minimum" in sentence for sentence in first["blanks"])
    assert any("demand would turn negative" in sentence for sentence in fourth["blanks"])
    assert len(fourth["blanks"]) <= 4


def test_the_exact_files_name_the_inferred_inputs():
    files = view(mahata.PAPER, "table2").files()
    assert all(b"D = 1.2" in files[f"tables/table2_exact.{kind}"] for kind in ("csv", "tex"))


def test_sarkars_note_does_not_say_that_the_defaults_recompute_the_paper():
    note = view(sarkar.PAPER, "example", alpha=0.5).to_dict()["note"]
    assert "this run's inputs" in note and "default" not in note


def test_many_blank_rows_are_counted_and_not_listed():
    blanks = view(mahata.PAPER, "table1", decay=0.6, holding_power_values=[2, 3, 4, 5]).blanks
    assert blanks and all(sentence.count("β") <= 6 for sentence in blanks)


def test_the_printed_inputs_are_not_called_other_than_the_papers():
    note = view(mahata.PAPER, "table2", demand=2, holding_power_values=[2]).to_dict()["note"]
    assert "not the defaults" in note and "not the paper's" not in note
