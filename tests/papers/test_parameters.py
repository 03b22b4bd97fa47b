import re
from dataclasses import replace

import numpy as np
import pytest

from fuzzyinv.papers import PAPERS, panda, sarkar


@pytest.mark.parametrize(
    ("paper", "name", "value", "message"),
    [
        ("misra", "demnad", 5, "Did you mean demand?"),
        ("misra", "demand", "nan", "demand is nan"),
        ("misra", "demand", True, "demand is True"),
        ("misra", "order_cost", "1~2~3", "goes in fuzzy_order_cost"),
        ("misra", "fuzzy_order_cost", "600~400~200", "fuzzy_order_cost is '600~400~200'"),
        ("misra", "fuzzy_order_cost", "-1~400~600", "a vertex is -1"),
        ("misra", "order_cost_values", "[]", "order_cost_values is empty"),
        ("mahata", "decay", "0,03", "decay is '0,03'; it must be one number with a decimal point"),
        ("mahata", "stock_elasticity_values", [0.5, 1], "stock_elasticity_values is 1 at index 1"),
        ("panda", "holding_cost", -3, "holding_cost is -3"),
        ("panda", "probabilities", [0.2] * 7, "must sum to 1"),
        ("panda", "base_temperature", 45, "demand turns negative"),
        ("sarkar", "rate_multiples", "1.9,2.9", "write a list in brackets"),
        ("sarkar", "alpha", 25, "alpha is 25"),
    ],
)
def test_a_bad_parameter_is_named(paper, name, value, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        PAPERS[paper].read({name: value})


def test_a_fuzzy_twin_follows_its_crisp_input_unless_it_is_given():
    read = PAPERS["misra"].read
    assert read({"order_cost": 800}).fuzzy_order_cost.to_text() == "400~800~1200"
    assert read({"order_cost": 800, "fuzzy_order_cost": "1~2~3"}).fuzzy_order_cost.to_text() == "1~2~3"


def test_the_defaults_are_recognised_in_any_spelling():
    given = {"demand": "2e2", "rate_multiples": "[1.9, 2.9]", "fuzzy_demand": "100~200~200~300"}
    assert PAPERS["sarkar"].read(given).at_defaults
    assert not PAPERS["sarkar"].read({"demand": 200.001}).at_defaults


def test_conjectured_recipes_are_used_only_at_the_defaults():
    mandal, mahata = PAPERS["mandal"], PAPERS["mahata"]
    assert mandal.tables(mandal.read({"order_cost": 501}))["example"].at["crisp", "TAC"] == pytest.approx(
        501.238127
    )
    inputs = mahata.read({"holding_power_values": [8], "stock_elasticity_values": [0.9]})
    recipe, exact = (mahata.tables(inputs, method)["table1"]["TCU"].item() for method in ("recipe", "exact"))
    assert recipe == pytest.approx(exact, rel=0.01)  # the conjectured slip would add half as much again


def test_a_cell_that_the_method_cannot_give_is_empty():
    inputs = PAPERS["mahata"].read({"holding_power_values": [2.5], "stock_elasticity_values": [0.5]})
    tables = PAPERS["mahata"].tables(inputs)
    assert tables["table1"].isna().all(axis=None) and tables["table2"].notna().all(axis=None)


def test_rescaling_beats_adjusting_the_last_cycle_and_not_the_optimum():
    model = panda.PAPER.defaults.model
    for change in panda.variants(model, (-0.4, -0.2, 0.2, 0.4)).values():
        season = replace(model, **change)
        costs = [method(season).total_cost for method in (panda.adjust_last, panda.rescale_all)]
        assert costs[0] > costs[1] >= season.solve().total_cost


def test_the_first_order_stock_errs_by_the_square_of_the_decay():
    def error(decay):
        model = replace(sarkar.PAPER.defaults.model, decay=decay)
        t = np.array([0.5, 1.5, 2.5])
        return sarkar.first_order_stock(model, t, 2) - model.stock(t, model.evaluate(stop=2, cycle=7))

    assert error(0.002) / error(0.001) == pytest.approx(4, rel=0.01)
