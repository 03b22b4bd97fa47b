"""The words of each lesson's notebook follow its numbers."""

from math import inf

import numpy as np
import pytest
from claims import Entry, check_any_notebook, numbers, runs
from reader import lines, read


def own_model(seen):
    (ax,) = seen.panels("Stock lasts for")
    t, level = lines(ax)[-1]
    lasts = t[(level > 0) & (t < seen.best.cycle)].max() / seen.best.cycle
    assert numbers(seen.says(r"lasts for (\d+)%")) == pytest.approx([100 * lasts], abs=1)
    (ax,) = seen.panels("The best quantity")
    Q, goal = lines(ax)[0]
    best = Q[np.argmin(seen.best.sense * goal)]
    assert numbers(seen.says(r"best quantity is (\S+)")) == pytest.approx([best], rel=1e-3)
    assert seen.says(r"From the rates: (\S+)\. From the textbook: \1\.")
    (ax,) = seen.panels("In this table")
    assert seen.says(r"table, (\w+) moves")[1] == ax.get_yticklabels()[-1].get_text()
    assert all(error[:40] in seen.text for error in seen.table["error"])


def shop(seen):
    assert seen.text.count("They agree") == 8 and "DIFFER" not in seen.text
    order, takes = seen.says(r"orders (\d+) kg, and (takes|does without)").groups()
    assert (takes == "takes") == (seen.rebate > 0 and float(order) >= seen.threshold)
    # Each step of these only adds a choice, or a saving.
    profits = [policy.profit for policy in (seen.first, seen.priced, seen.cooled, seen.lent, seen.bulk)]
    assert (np.diff(profits) > -1e-6 * profits[-1]).all()
    assert seen.schedule.total_profit >= seen.even.total_profit * (1 - 1e-7)
    (ax,) = seen.panels("The best outlay")
    outlay, profit = lines(ax)[0]
    assert numbers(seen.says(r"best outlay is (\d+)")) == pytest.approx([outlay[profit.argmax()]], abs=1)
    assert seen.plain.price <= seen.priced.price * (1 + 1e-6)


def restaurant(seen):
    def said(pattern):
        return pytest.approx(numbers(seen.says(pattern))[0] / 100, abs=6e-4)

    def named(pattern):
        words = seen.says(pattern)[1]
        return [item in words or words == "every ingredient" for item in seen.demand]

    exact = sum(plan.total_cost for plan in seen.plans.values())
    costs = [seen.rules(item) for item in seen.demand]
    extra = {rule: sum(cost[rule] for cost in costs) / exact - 1 for rule in costs[0]}
    assert extra["ignoring decay"] == said(r"Ignoring decay costs (\S+)%")
    assert extra[seen.says("no rule beats “(.*)”")[1]] == pytest.approx(min(extra.values()), abs=1e-8)
    assert named(r"improves the EOQ for (.*?)\.") == [
        c["EOQ with decay"] < c["EOQ"] * (1 - 1e-9) for c in costs
    ]
    paid = list(seen.costs.values())
    assert sum(c["fuzzy demand"] for c in paid) / sum(seen.least.values()) - 1 == said(r"policy costs (\S+)%")
    assert named(r"does better for (.*?), and worse") == [c["fuzzy demand"] < c["mean demand"] for c in paid]
    assert named(r"beats the fuzzy policy for (.*?)\.") == [c["daily"] < c["fuzzy demand"] for c in paid]
    assert all(abs(Q["fuzzy"] - Q["mean"]) <= 1 + 0.05 * Q["mean"] for Q in seen.quantities.values())


PRODUCTION = "    def production_rate(self, t, stock):\n        return 400\n\n"
REVENUE = "\n\n    def revenue_rate(self, t, sales):\n        return self.price * sales\n"
NOTEBOOKS = {
    "06_own_model": Entry(
        own_model,
        {
            "peak": [60, 1e4],
            "ramp_time": [1e-9, 5],
            "decay": [0, 2],
            "decay_shape": [0.5, 1, 4],
            "impatience": [0, 3],
            "holding_cost": [0.05, 3],
            "order_cost": [1, 400],
            "backlog_cost": [inf, 50],
        },
        [
            {"edits": {"holding_cost * stock": "holding_cost * (1 + t) * stock**1.2"}},
            {"edits": {"    def backlog_fraction": PRODUCTION + "    def backlog_fraction"}},
            {"edits": {"class Ramp(RateModel):": "class Ramp(RateModel):\n    price: float = 9" + REVENUE}},
        ],
    ),
    "06a_shop": Entry(
        shop,
        {
            "market": [2500, 6000],
            "order_cost": [30, 400],
            "unit_cost": [2, 14],
            "holding_cost": [0.5, 20],
            "interest": [0, 0.5],
            "decay": [0, 6],
            "credit": [0, 0.5],
            "threshold": [1, 400, inf],
            "rebate": [0, 0.15],
            "swing": [0, 1],
        },
        [{"decay": 0, "interest": 0, "credit": 0.5, "threshold": inf}],
        solutions=False,
    ),
    "08_restaurant": Entry(
        restaurant,
        {
            "order_cost": [0.1, 40, 5000],
            "holding_cost": [0, 2],
            "spoilage_cost": [0, 50],
            "decay": [0, 0.5],
            "shelf_life": [1, 3.5, 30, inf],
        },
        [{"order_cost": 40}, {"holding_cost": 0, "shelf_life": 3.5}],
    ),
}


@pytest.mark.parametrize(("name", "changes"), list(runs(NOTEBOOKS)))
def test_a_notebooks_words_follow_its_numbers(name, changes):
    seen = read(name, solutions=NOTEBOOKS[name].solutions, **changes)
    check_any_notebook(seen)
    NOTEBOOKS[name].check(seen)


def test_a_change_with_no_optimum_has_its_reason_in_the_sensitivity_table():
    seen = read("06_own_model", {"1 / (1 + impatience * wait)": "exp(-wait)"}, lost_sale_cost=1.7)
    check_any_notebook(seen)
    own_model(seen)
    assert seen.says("cheapest to lose every sale")


def test_the_own_model_has_the_special_case_that_its_notebook_names():
    seen = read("06_own_model", ramp_time=1e-9, decay_shape=1, impatience=0)
    assert seen.best.cost == pytest.approx(seen.textbook.solve().cost, rel=1e-7)
