"""One test an erratum, named for its id, that pins what its text says."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad

from fuzzyinv import FuzzyModel, Triangle, audit, fit_inputs
from fuzzyinv.papers import PAPERS, mahata, mandal, misra, panda, sarkar

MISRA, MAHATA, PANDA, MANDAL, SARKAR = (m.PAPER.defaults for m in (misra, mahata, panda, mandal, sarkar))
TABLE_I, TABLE_II = (mahata.cells(MAHATA, source) for source in mahata.BASES)
TIMES = np.linspace(0.001, 1, 200)


def test_every_erratum_has_a_test():
    errata = [erratum for paper in PAPERS.values() for erratum in paper.errata]
    assert [e.id for e in errata if f"test_{e.id.replace('-', '_')}" not in globals()] == []


def test_misra_1():
    assert misra.fuzzy_policy(MISRA).quantity == approx(MISRA.policy.quantity)
    assert MISRA.model.evaluate(quantity=np.arange(1, 2000)).cost.min() > 1532 > 1510.743


def test_misra_2():
    literal = misra.fuzzy_policy(MISRA, as_printed=True)
    assert (literal.quantity, literal.cost / MISRA.policy.cost) == approx((155.362, 1.0499), rel=5e-5)


def test_misra_3():
    assert misra.algorithm(MISRA.model)["minimum"].tolist() == [True]
    assert MISRA.policy.ordering * MISRA.policy.cycle == approx(MISRA.order_cost)


def agreeing(n, *variants):
    printed = mahata.PAPER.printed("table1").query(f"row.str.startswith('n={n} ')")
    return audit(printed, lambda row: mahata.approximate(TABLE_I[row], variants)).agreeing


def test_mahata_1():
    both = mahata.by_axes(pd.concat(map(mahata.PAPER.printed_table, mahata.BASES)))
    a = 1 - both.index.get_level_values("beta").to_numpy()
    assert (both["T"] * 2 * a / both["Q"] ** a).agg(["min", "max"]).tolist() == approx(
        [1.31, 1.67], abs=0.005
    )


def test_mahata_2():
    quantities = mahata.PAPER.printed_table("table2")["Q"]

    def compute(row, **inputs):
        model = replace(TABLE_II[row], **inputs)
        f, g = mahata.first_order(model, quantities[row])
        return {"T": mahata.cycle_time(model, quantities[row]), "TCU": f + model.decay * g}

    printed = mahata.PAPER.printed("table2").query("column != 'Q'")
    fit = fit_inputs(printed, compute, {"demand": 2, "fresh_period": 0.5, "decay": 0.03}, ["T"])
    assert fit.inputs == approx({"demand": 1.2, "fresh_period": 1, "decay": 0.03167}, rel=0.01)
    assert fit.held_out.counts["unexplained"] == 0


def test_mahata_3():
    assert (agreeing(3), agreeing(3, "right_limits")) == (15, 0)
    slow = replace(MAHATA.model, decay=1e-4)  # with the right limits, only second-order terms are lost
    assert mahata.approximate(slow, ["right_limits"])["TCU"] == approx(slow.solve().cost, rel=1e-6)


def test_mahata_4():
    assert (agreeing(4), agreeing(4, "printed_exponent")) == (15, 0)


def test_mahata_5():
    assert (agreeing(2), agreeing(2, "divisor")) == (0, 15)


def test_mahata_6():
    assert (agreeing(8), agreeing(8, "coefficient")) == (0, 14)


def test_mahata_7():
    assert (agreeing(9), agreeing(9, "power")) == (0, 15)


def test_mahata_8():
    assert mahata.cycle_time(TABLE_I["n=8 beta=0.9"], np.array([0.0029, 0.03])) == approx(
        [4.62, 5.83], abs=0.005
    )


def test_mahata_9():
    found = mahata.approximate(TABLE_I["n=10 beta=0.9"])
    assert (found["T"], found["TCU"]) == approx((6.119, 34.385), abs=1e-3)
    assert MAHATA.order_cost / 6.13 > 30.19


def season(case):
    return replace(PANDA.model, trend=panda.trends(PANDA)[case])


def test_panda_1():
    stated = panda.as_stated(PANDA.model)
    assert panda.next_cycle(stated, 0) == approx(0.363278, abs=1e-6)

    def compute(row, **costs):
        model = replace(stated, **costs)
        found = panda.adjust_last(replace(model, **panda.variants(model, PANDA.change_values)[row]))
        return {"ETCU": found.total_cost, "n": len(found.times)}

    printed = panda.PAPER.printed("table4").query("row.str.contains('C2|C3') and column in ['ETCU', 'n']")
    fit = fit_inputs(printed, compute, {"holding_cost": 3, "spoilage_cost": 0.4}, ["ETCU"])
    assert fit.inputs == approx({"holding_cost": 0.4, "spoilage_cost": 3}, rel=0.01)
    assert fit.held_out.agreeing == 8


def test_panda_2():
    assert panda.cycle_cost(PANDA.model, 0, 0.896509) == approx(398.869, abs=1e-3)


@pytest.mark.parametrize("case", panda.CASES.values())
def test_panda_3(case):
    model = season(case)
    left = model.horizon - panda.cycle_ends(model)[-2]
    assert (np.diff(panda.goal(model, left * np.array([2, 10, 100]))) > 1000).all()
    within = panda.goal(model, left * TIMES)
    assert within.argmax() == len(TIMES) - 1 if case == "continuous" else within.max() < 1e-12


def test_panda_4():
    orders = panda.PAPER.printed_table("table2")["I"]
    assert 6950.176 - orders.iloc[1:].sum() == approx(886.788)
    fewer = panda.adjust_last(replace(PANDA.model, demand=800))
    assert (len(fewer.times), fewer.total_cost) == approx((5, 1994.827), abs=0.01)


def test_panda_5():
    assert panda.cycle_cost(season("continuous"), 4.077185, 0.922819) == approx(484.70, abs=0.005)
    assert panda.PAPER.printed_table("table3")["ETC"].sum() == approx(2624.507)
    assert panda.adjust_last(replace(PANDA.model, order_cost=280)).total_cost == approx(2659.155, abs=1e-3)


def test_panda_6():
    assert panda.PAPER.printed_table("table3")["I"].sum() == approx(6013.336, abs=0.004)


def test_panda_7():
    recipe = panda.PAPER.tables(PANDA)["text"]
    assert recipe.at["none", "pct_cost_vs_discrete"] == approx(13.943, abs=1e-3)
    assert recipe.at["none", "TC"] / recipe.at["discrete", "ETC"] == approx(1.1620, abs=5e-5)
    assert recipe.at["none", "I"] / recipe.at["discrete", "I"] == approx(1.3671, abs=5e-5)


def test_panda_8():
    steady, z = replace(PANDA.model, trend=0), PANDA.decay * 0.9
    as_in_eq_8 = steady.demand * (1 + z - np.exp(z)) / steady.decay**2
    assert steady.cover(0, 0.9)[1] == approx(-as_in_eq_8) and as_in_eq_8 < 0


BOTH = {False: MANDAL.model, True: mandal.signed_distance(MANDAL)}


def test_mandal_1():
    for model in BOTH.values():
        assert (model.condition(TIMES) > 0).all() and model.solve().cost == approx(500.23812743)


def test_mandal_2():
    assert MANDAL.model.owned(0) == approx(quad(lambda t: np.exp(0.17 * t), 0, 1)[0])
    assert MANDAL.model.owned(TIMES).max() < 1.0901


def test_mandal_3():
    assert (np.diff(MANDAL.model.owned(TIMES)) < 0).all()


def test_mandal_4():
    inside = replace(MANDAL.model, rented_holding_cost=0.32, rented_decay=0.2).solve()
    assert (inside.rented_until, inside.cost) == approx((0.53346400, 500.23737883))
    for extra, x, y in np.random.default_rng(0).uniform(0, [0.2, 1, 1], (200, 3)):
        model = replace(MANDAL.model, rented_holding_cost=0.4 + extra, rented_decay=x, decay=y)
        assert model.solve().rented_until in (0, 1)


def test_mandal_5():
    for fuzzy, model in BOTH.items():
        assert (np.diff(model.evaluate(rented_until=TIMES).cost) > 0).all()
        assert (np.diff(mandal.reconstructed(model, fuzzy, TIMES)["TAC"]) < 0).all()


def test_mandal_6():
    assert [model.rented_holding_cost for model in BOTH.values()] == approx([0.75, 0.70])


def test_mandal_7():
    recipe, printed = mandal.PAPER.tables(MANDAL)["tableA"], mandal.PAPER.printed_table("tableA")
    assert recipe.loc[["hr+20", "hr+50"], "pct_Wo"].tolist() == approx([2.05, 2.81], abs=0.005)
    base = mandal.reconstructed(BOTH[True], True)
    for row, change in {"hr-50": {"rented_holding_cost": 0.5}, "ho+50": {"holding_cost": 1.5}}.items():
        model = mandal.signed_distance(MANDAL, **change)
        stocks = mandal.reconstructed(model, True, np.array(mandal.newton_steps(model, 30)))["Wo"]
        assert np.abs(100 * (stocks / base["Wo"] - 1) - printed.at[row, "pct_Wo"]).min() > 0.05


def test_sarkar_1():
    with pytest.raises(ValueError, match="rising order"):
        Triangle(100, 200, 100)


def test_sarkar_2():
    with pytest.raises(ValueError, match="rate_multiples is 0.9"):
        replace(SARKAR.model, rate_multiples=(0.9, 1.9))


def test_sarkar_3():
    assert replace(SARKAR.model, growth=2).evaluate(stop=1, cycle=7).quantity == approx(1.2e8, rel=0.01)


def test_sarkar_4():
    policy = SARKAR.model.solve(cycle=7)
    as_printed = quad(lambda t: 0.9 * 200 * np.exp(0.2 * t), policy.restart, 7)[0]
    assert SARKAR.model.stock(policy.restart, policy) == approx(-as_printed)
    area = quad(SARKAR.model.stock, policy.stockout, 7, args=(policy,), points=[policy.restart])[0]
    assert 0.5 * area / 7 == approx(-policy.shortage)


def test_sarkar_5():
    found = FuzzyModel(SARKAR.model, **SARKAR.fuzzy).compromise(0.25, cycle=7)
    assert (found.high - 100 / 7) / (found.low - 100 / 7) == approx(2.2)


def test_sarkar_6():
    low, high = sarkar.crossed_costs(SARKAR.model, (125, 275), {"stop": 1, "cycle": 7})
    assert low > high
    found = sarkar.crossed(SARKAR.model, (125, 275), 7)
    assert (found.policy.stop, found.low, found.high) == approx((2.97722875, 66.91468227, 103.28777400))


def test_sarkar_7():
    vague = FuzzyModel(SARKAR.model, **SARKAR.fuzzy)
    assert [vague.compromise(scale=s).criterion for s in ("range", "ideal")] == approx(
        [0.3505, 0.0234], abs=1e-4
    )
