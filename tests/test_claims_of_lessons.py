"""The words of each lesson's notebook follow its numbers, or the input is refused at once, by name.

A run ends at the first section that its case does not bear on. nbval runs each notebook whole.
"""

import re
from math import inf

import numpy as np
import pytest
from claims import Entry, check_any_notebook, numbers, runs
from pytest import approx
from reader import cells, lines, read
from scipy.optimize import minimize_scalar


@pytest.mark.parametrize(
    ("name", "first_search", "slip"),
    [
        ("00a_primer", "There are $D/Q$", {"demand": -1}),
        ("00a_primer", "There are $D/Q$", {"demand": (1, 500)}),
        ("00a_primer", "There are $D/Q$", {"holding_cost": 0}),
        ("06_own_model", "class Ramp", {"ramp_time": 0}),
        ("06_own_model", "class Ramp", {"impatience": -1}),
        ("06_own_model", "class Ramp", {"holding_cost": (0, 5)}),
        ("06_own_model", "class Ramp", {"longest_cycle": 0}),
        ("06_own_model", "class Ramp", {"ordr_cost": 300}),
        ("06a_shop", "class Shop", {"treshold": 400}),
        ("06a_shop", "class Shop", {"slope": 0}),
        ("06a_shop", "class Shop", {"rebate": 3}),
        ("06a_shop", "class Shop", {"credit": -0.1}),
        ("06a_shop", "class Shop", {"swing": 60}),
        ("06a_shop", "class Shop", {"decay": "1~2~3"}),
        ("06a_shop", "class Shop", {"holding_cost": 0, "interest": 0}),
        ("06a_shop", "class Textbook", {"slope": 200}),
        ("06a_shop", "passes part of that on", {"unit_cost": 28}),
        ("08_restaurant", "## The exact plan", {"order_cost": 0}),
        ("08_restaurant", "## The exact plan", {"order_cost": [8, 8, 8, 0, 8, 8, 8]}),
        ("08_restaurant", "## The exact plan", {"decay": [0.1, 0.2]}),
    ],
)
def test_a_slip_is_refused_at_once_by_name(name, first_search, slip):
    with pytest.raises(ValueError, match=next(iter(slip))):
        read(name, solutions=False, until=first_search, **slip)


PRODUCTION = {"class Ramp(RateModel):": "class Ramp(RateModel):\n    production_rate = 400"}
REVENUE = {"class Ramp(RateModel):": 'class Ramp(RateModel):\n    revenue_rate = "9 * sales"'}
DEMAND = "peak * min(t / ramp_time, 1)"


def own_model(until, **changes):
    seen = read("06_own_model", until=until, **changes)
    check_any_notebook(seen)
    (ax,) = seen.panels("Stock lasts for")
    t, level = lines(ax)[-1]
    lasts = t[(level > 0) & (t < seen.best.cycle)].max() / seen.best.cycle
    assert numbers(seen.says(r"lasts for (\d+)%")) == approx([100 * lasts], abs=1)
    (ax,) = seen.panels("The best quantity")
    Q, goal = lines(ax)[0]
    assert numbers(seen.says(r"best quantity is (\S+)")) == approx(
        [Q[np.argmin(seen.best.sense * goal)]], 1e-3
    )
    assert seen.says(r"From the rates: (\S+)\. From the textbook: \1\.")
    return seen


def check_sensitivity(seen):
    (ax,) = seen.panels("In this table")
    assert seen.says(r"table, (\w+) moves")[1] == ax.get_yticklabels()[-1].get_text()
    assert all(error[:40] in seen.text for error in seen.table["error"])


@pytest.mark.parametrize(
    "changes",
    [
        {"edits": {"holding_cost * stock": "holding_cost * (1 + t) * stock**1.2"}},
        {"edits": PRODUCTION},
        {"peak": 60, "ramp_time": 5, "decay": 2, "decay_shape": 4, "order_cost": 1},
        {"decay_shape": 0.5, "holding_cost": 3, "impatience": 3, "backlog_cost": 50},
    ],
)
def test_the_own_models_figures_follow_its_laws(changes):
    own_model("### Make it fuzzy", **changes)


def test_with_a_revenue_the_own_model_speaks_of_profit():
    large = {"peak": 1e4, "decay": 0, "holding_cost": 0.05, "order_cost": 400}
    edits = REVENUE | {DEMAND: "peak"}
    seen = own_model("## When does fuzziness", edits=edits, backlog_cost=inf, **large)
    check_sensitivity(seen)
    (ax,) = seen.panels("of that policy")
    assert ax.get_xlabel().startswith("profit") and seen.says("moves the profit most")
    T, peaks = seen.careful.cycle, np.array([7e3, 16e3])
    ends = numbers(seen.says(r"The profit of that policy lies between (\S+) and (\S+)"))
    assert ends == approx(9 * peaks - 400 / T - 0.05 * peaks * T / 2, rel=1e-3)
    prose = "".join(cell.source for cell in cells("06_own_model") if cell.cell_type == "markdown")
    assert "cost" not in re.search(r"(?s)### Make it fuzzy(.*)## When does", prose)[1]


def test_a_change_with_no_optimum_has_its_reason_in_the_sensitivity_table():
    seen = own_model(
        "## When does fuzziness",
        edits={
            "1 / (1 + impatience * wait)": "exp(-wait)",
            "changes=(-0.2, 0.2)": "changes=(-0.5, 0.2), fields=['lost_sale_cost']",
        },
        skip=["vague = ", "outcome = "],
        lost_sale_cost=3,
    )
    check_sensitivity(seen)
    assert seen.says("cheapest to lose every sale")


def test_a_falling_demand_gets_one_longest_cycle_for_all_sections():
    edits = {DEMAND: "peak * exp(-t)", "changes=(-0.2, 0.2)": "changes=(0.2,), fields=['order_cost']"}
    with pytest.raises(ValueError, match="cost keeps falling"):
        read("06_own_model", {DEMAND: edits[DEMAND]}, solutions=False, until="plots.panels()")
    seen = own_model("## When does fuzziness", edits=edits, longest_cycle=3)
    check_sensitivity(seen)
    assert [seen.best.cycle, seen.careful.cycle, *seen.table["cycle"]] == approx([3, 3, 3])
    assert seen.says("the longest that longest_cycle allows")


def test_the_own_model_has_the_special_case_that_its_notebook_names():
    seen = own_model("### Make it fuzzy", ramp_time=1e-9, decay_shape=1, impatience=0)
    assert seen.best.cost == approx(seen.textbook.solve().cost, rel=1e-7)


def shop(until=None, **changes):
    """Run the shop at least as far as its cooling, and hold the words of those steps against its numbers."""
    skip = ["plots.surface"] if until else []  # a whole run draws it
    seen = read("06a_shop", solutions=False, until=until, skip=skip, **changes)
    check_any_notebook(seen)
    assert "DIFFER" not in seen.text
    # Each step of these only adds a choice, or a saving.
    steps = [name for name in ("first", "priced", "cooled", "lent", "bulk") if name in seen.names]
    profits = [seen.names[name].profit for name in steps]
    assert (np.diff(profits) > -1e-6 * profits[-1]).all()
    without_decay = numbers(seen.says(r"With decay = 0 it is (\S+)\."))[0]
    assert without_decay <= seen.priced.price + 0.005
    (ax,) = seen.panels("The best outlay|Cooling does not pay")
    before, after = (lines(ax, label)[0][1].max() for label in ("no cooling", "best outlay"))
    said = seen.says(r"best outlay is (\d+) a year, and it gains (\d+)")
    outlay, gain = numbers(said) if said else (0, 0)
    assert gain == approx(after - before, abs=0.51)
    kept = {"price": seen.cooled.price, "cycle": seen.cooled.cycle}
    best = minimize_scalar(lambda x: -seen.cooling.evaluate(cooling=x, **kept).profit, bounds=(0, 4000))
    assert outlay == approx(best.x, abs=1)
    return seen


def check_discount(seen):
    order, takes = seen.says(r"orders (\d+) kg, and (takes|does without)").groups()
    assert (takes == "takes") == (seen.rebate > 0 and float(order) >= seen.threshold)
    (ax,) = seen.panels("The shop orders")
    if said := seen.says(r"At (\S+) kg the profit jumps by (\d+)"):
        (Q_below, below), (Q_above, above) = lines(ax)[:2]
        threshold, jump = numbers(said)
        assert Q_below[-1] < threshold <= Q_above[0] < 1.03 * Q_below[-1]
        assert above[0] - below[-1] == approx(jump, rel=0.1)
        assert bool(seen.says("lies on that jump")) == (float(order) == threshold)
    else:
        assert seen.says("has no jump" if seen.rebate == 0 or seen.threshold == inf else "too far")


def test_the_shop_shows_a_threshold_that_it_does_not_reach():
    held = {"(InBulk, **choices)": "(InBulk, price=lent.price, cooling=Choose([lent.cooling]))"}  # quicker
    seen = shop("## 5.", edits=held, threshold=400)
    check_discount(seen)
    assert seen.says("does without") and seen.says("At 400 kg") and seen.says("gains 437")


def test_the_shop_takes_a_demand_law_of_ones_own_to_the_end():
    law = {"market - slope * price": "market * exp(-price / 40)"}
    seen = shop(edits=law, decay=0, interest=0, credit=0.5, threshold=inf, order_cost=400, swing=0.95)
    check_discount(seen)
    assert seen.text.count("They agree") == 11 and seen.says("Cooling does not pay")
    # The first-order condition for this law. It lies above market / slope, where the linear law ends.
    assert seen.priced.price == approx(40 + 10 + 2 * seen.priced.cycle / 2, rel=1e-5)
    assert seen.schedule.total_profit >= seen.even.total_profit * (1 - 1e-7)


def test_the_shop_follows_large_changes():
    large = {"market": 6000, "order_cost": 30, "unit_cost": 2, "holding_cost": 20, "interest": 0.5}
    check_discount(shop("## 5.", decay=6, credit=0, threshold=1, rebate=0.15, **large))


def test_a_shop_that_loses_at_its_usual_price_finds_a_better_one():
    seen = shop("## 3.", unit_cost=18.5, holding_cost=0.5)
    assert seen.first.profit < 0 < seen.priced.profit


SLIPS = {
    "interest * unit_cost * stock": "interest * price * stock",
    "exp(-self.cooling /": "exp(-2 * self.cooling /",
    "sales * (self.credit - t)": "sales * self.credit",
    "if quantity >= threshold else 0": "if quantity >= 2 * threshold else 0",
    '"delay": -delay': '"delay": 0',
    "cos(2 * pi * (self.start + t))": "cos(pi * (self.start + t))",
}


@pytest.mark.parametrize("step", range(len(SLIPS)))
def test_a_slip_in_a_step_of_the_shop_fails_the_check_of_that_step(step):
    """Even with inputs at which the shop itself has no discount, credit or season."""
    code = [cell.source for cell in cells("06a_shop") if cell.cell_type == "code"]
    old, new = list(SLIPS.items())[step]
    checks = [i for i, source in enumerate(code) if re.search(r"(?m)^ *check\(", source)]
    slipped = next(i for i, source in enumerate(code) if old in source)
    own = next(i for i in checks if i > slipped)
    needed = re.compile(r"import |^market =|^ranges =|class |def check|j, M =")
    skip = [source for source in code[:own] if not needed.search(source)]
    nothing = {"rebate": 0, "credit": 0, "swing": 0, "interest": 0}
    seen = read("06a_shop", {old: new}, solutions=False, until=code[own + 1], skip=skip, **nothing)
    verdicts = re.findall(r"They (agree|DIFFER)", seen.text)
    earlier = len(verdicts) - (2 if step in (2, 3, 5) else 1)  # these steps have two checks
    assert "DIFFER" in verdicts[earlier:] and "DIFFER" not in verdicts[:earlier]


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


RESTAURANT = Entry(
    restaurant,
    {
        "order_cost": [0.1, 40, 5000],
        "holding_cost": [0, 2],
        "spoilage_cost": [0, 50],
        "decay": [0, 0.5],
        "shelf_life": [1, 3.5, 30, inf],
    },
    [{"order_cost": 40}, {"holding_cost": 0, "shelf_life": 3.5}],
)


@pytest.mark.parametrize(("name", "changes"), list(runs({"08_restaurant": RESTAURANT})))
def test_the_restaurants_words_follow_its_numbers(name, changes):
    seen = read(name, **changes)
    check_any_notebook(seen)
    restaurant(seen)
