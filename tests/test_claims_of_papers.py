"""The words of each paper's notebook follow its numbers."""

import re
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from claims import Entry, check_any_notebook, check_blanks, numbers, runs
from reader import cells, lines, read, title


def misra(seen):
    (curve,) = seen.panels("The cost is least")
    Q, cost = lines(curve)[0]
    assert numbers(seen.says(r"least at Q = (\S+),")) == pytest.approx([Q[cost.argmin()]], rel=1e-4)
    for ax in seen.panels(r"(as|with) [hA]\b"):
        rises = bool(re.search("lengthens|grows|cost rises", title(ax)))
        assert set(np.diff(lines(ax, "exact")[0][1]) > 0) == {rises}
    (A_low, A_high), (h_low, h_high) = (number.support for number in seen.inputs.fuzzy.values())
    ends = np.cbrt(3 * np.array([A_low / h_high, A_high / h_low]) * seen.model.demand**2)
    assert numbers(seen.says(r"best order lies in \[(\S+), (\S+)\]")) == pytest.approx(ends, rel=1e-3)
    check_blanks(seen)


def mahata(seen):
    model, best = seen.model, seen.best
    decays = replace(model, spoilage_cost=1).evaluate(quantity=best.quantity).spoilage > 1e-100
    assert bool(seen.says("starts to decay")) == decays != bool(seen.says("none of it decays"))
    assert bool(seen.says("decay starts at μ")) == (decays and model.fresh_period > 0)
    (ax,) = seen.panels("With vague decay")
    ends = [replace(model, decay=x).evaluate(quantity=best.quantity).cost for x in seen.theta.support]
    said = [float(number) for number in re.findall(r"\d\S*", title(ax))]
    assert said[0] <= min(ends) * (1 + 1e-4) and said[-1] >= max(ends) * (1 - 1e-4)
    assert len(set(said)) == len(said)
    for panel in seen.panels("cost against n"):
        powers = sorted(seen.inputs.holding_power_values)
        for line in panel.lines:  # each has a place for every n, so that a missing value is a gap
            assert line.get_label() == "printed" or list(line.get_xdata()) == powers
        heights = np.sort([label.xy[1] for label in panel.texts])
        assert (np.diff(heights) > 0.05 * np.ptp(panel.get_ylim())).all()
    triangle = lines(ax, "eq. 20")
    assert bool(triangle) != bool(seen.says("Eq. 20 gives no cost here: ."))
    if (model.holding_basis == "time" and model.holding_power % 1) or best.cycle < model.fresh_period:
        assert not triangle
    assert all(x.min() > 0 for x, _ in triangle)
    assert all(not (table["TCU"] <= 0).any() for table in seen.paper.tables(seen.inputs).values())
    check_blanks(seen)


def panda(seen):
    (ax,) = seen.panels("The best schedule")
    orders = 1 + (np.diff(lines(ax, "exact")[0][1]) > 0).sum()
    assert title(ax).endswith("a single order" if orders == 1 else f" {orders} orders")
    assert bool(lines(ax, "the paper's method")) != bool(seen.says("gives no schedule here: ."))
    (ax,) = seen.panels("The cost moves most|None of these")
    longest = np.nanmax([abs(bar.get_width()) for bar in ax.patches])
    if found := seen.says(r"moves most, by (\S+)%, with the (.*)"):
        assert float(found[1]) == pytest.approx(longest, rel=0.01)
        assert found[2] == ax.get_yticklabels()[-1].get_text()
    else:
        assert longest == 0
    check_blanks(seen)


def mandal(seen):
    models = {"crisp": seen.model, "fuzzy": seen.vague.defuzzified("signed_distance")}
    for name, model in models.items():
        slopes = model.condition(np.array([0.015, 0.995]) * model.cycle)
        words = dict.fromkeys("rises" if slope > 0 else "falls" for slope in slopes if abs(slope) > 1e-15)
        assert seen.says(f"(?m)Stated: the {name} cost {', then '.join(words) or 'is constant'}$")
    assert bool(seen.says("holds at every")) == bool(seen.says("the crisp cost is constant"))
    assert seen.inputs.at_defaults or not seen.panels("Conjectured")
    for ax in seen.panels("The best order"):
        assert ("needs no rented room" in title(ax)) == (lines(ax, "rented")[0][1].max() == 0)
    assert bool(seen.panels("The best order")) != bool(seen.says("No cycle is best: ."))
    check_blanks(seen)


def sarkar(seen):
    (ax,) = seen.panels("Stock builds")
    stock = next(y for x, y in lines(ax) if len(x) > 2)
    assert ("is owed" in title(ax)) == (stock.min() < -1e-9 * stock.max())
    marks = ", ".join(label.get_text() for label in ax.child_axes[0].get_xticklabels())
    assert marks.count("z") == len(seen.model.switch_times) and all(
        name in marks for name in ("y", "t_1", "T")
    )
    assert bool(seen.panels("best at both")) != bool(seen.says("no compromise here: ."))
    for ax in seen.panels("best at both"):
        assert ("No policy" in title(ax)) == (len(seen.found.front) > 1)
    errors = re.findall(r"γ = .*greatest error.*", seen.text)
    assert len(set(errors)) == len(errors)
    for method in ("recipe", "exact"):
        table = seen.paper.tables(seen.inputs, method)["example"]
        assert not (table < 0).any(axis=None)
        assert ("repaired example" in table.index) == seen.inputs.at_defaults
    crossed = seen.paper.tables(seen.inputs)["example"].iloc[0]
    assert bool(seen.says("“upper” cost is below")) == (crossed["TVC+"] < crossed["TVC-"])
    at_switch = seen.best.stop < max(seen.model.switch_times, default=0) * (1 + 1e-6)
    assert bool(seen.says("rests on the limit y ≥")) == at_switch
    check_blanks(seen)


def yang(seen):
    model, best = seen.model, seen.best
    t, level = lines(seen.panels("Of each order")[0])[0]
    spoilt = 1 - (model.D0 - model.beta * best.theta) * t[-1] / 2 / level[0]
    said = numbers(seen.says(r"order of (\S+) units, (\S+)% spoils"))
    assert said == pytest.approx([level[0], 100 * spoilt], rel=1e-3, abs=0.06)
    for ax in seen.panels("at α = 0.5"):
        said = numbers(re.search(r"is (\S+) at α = 0.5, and (\S+) at", title(ax)))
        assert said == pytest.approx(lines(ax)[0][1][[0, -1]], rel=0.01, abs=1e-6)
    assert seen.says(re.escape(f"from A = {model.A:g}, D₀ = {model.D0:g}"))
    for source in seen.paper.sources:
        assert ">printed<" not in seen.run.table(source)._repr_mimebundle_()[0]["text/html"]


NOTEBOOKS = {
    "01_misra": Entry(
        misra,
        {
            "demand": [0.01, 1e7],
            "order_cost": [0.01, 1e6],
            "holding_slope": [1e-3, 1e5],
            "fuzzy_order_cost": [300, "1~2~900", "100~200~400~500~900"],
            "fuzzy_holding_slope": [40, "0.1~1~2~300"],
            "holding_slope_values": [[5], [1000, 0.1, 10]],
            "order_cost_values": [[400], [1, 1e5]],
        },
    ),
    "02_mahata": Entry(
        mahata,
        {
            "demand": [0.05, 1200],
            "order_cost": [0.5, 2e4],
            "holding_cost": [0.001, 50],
            "decay": [0, 0.3, 3],
            "spoilage_cost": [0, 1000],
            "fresh_period": [0, 10, 500],
            "stock_elasticity": [0, 0.3, 0.95],
            "holding_power": [1, 2.5, 12, 25],
            "holding_basis": ["stock"],
            "fuzzy_decay": [0.03, "0~0.1~0.9", "0~0.01~0.03~0.04~0.2"],
            "stock_elasticity_values": [[0.5], [0.8, 0]],
            "holding_power_values": [[2], [2.5], [3, 1, 1.5]],
        },
        [
            {"fresh_period": 10, "stock_elasticity": 0.3, "holding_power_values": [2]},
            {"holding_power": 2.5, "decay": 0.3, "holding_power_values": [2.5]},
            {"decay": 0.6, "holding_power_values": [3, 4, 5], "stock_elasticity_values": [0.5]},
            {"demand": 100, "holding_power_values": [2, 10]},
            {"decay": 0, "fresh_period": 50, "holding_power_values": [1, 2.5]},
        ],
    ),
    "03_panda": Entry(
        panda,
        {
            "demand": [800, 1e5],
            "order_cost": [10, 2e4],
            "holding_cost": [0, 40],
            "decay": [0, 2],
            "spoilage_cost": [0, 300],
            "horizon": [0.2, 5.3],
            "temperature_effect": [0, -150, 2000],
            "temperature_range": [[20, 30], [40, 40]],
            "change_values": [[0.1], [0], [-0.9, 5]],
        },
        [{"order_cost": 20000, "change_values": [0.1]}, {"base_temperature": 39}],
    ),
    "04_mandal": Entry(
        mandal,
        {
            "demand": [0.01, 1e4],
            "order_cost": [0.01, 1e6],
            "holding_cost": [0, 0.75, 5],
            "decay": [0, 2],
            "spoilage_cost": [0, 50],
            "rented_holding_cost": [0, 0.32, 9],
            "rented_decay": [0, 0.2, 2],
            "growth": [0, 2],
            "cycle": [0.05, 10],
            "fuzzy_holding_cost": [0.4, "0~1~9", "0~1~2~3~9"],
            "change_values": [[0.1], [-0.9, 5]],
            "two_warehouse_demand": [1, 1e6],
            "capacity": [0, 1200, inf],
            "rent": [50, 1e5],
        },
        [
            {"rented_holding_cost": 0.4, "rented_decay": 0.07, "capacity": inf},
            {"rented_holding_cost": 0.32, "rented_decay": 0.2, "capacity": 0},
            {"rented_holding_cost": 0, "rented_decay": 0, "decay": 0, "holding_cost": 0},
        ],
    ),
    "05_sarkar": Entry(
        sarkar,
        {
            "demand": [2, 2e4],
            "order_cost": [1, 1e4],
            "holding_cost": [0.001, 5],
            "backlog_cost": [inf, 0.01, 50],
            "spoilage_cost": [0, 2, 50],
            "decay": [0, 0.3],
            "decay_shape": [0.5, 1, 4],
            "growth": [0.01, 2],
            "cycle": [3, 7, 50],
            "fuzzy_demand": [200, "1~200~2000", "100~150~200~250~400"],
            "alpha": [0, 1],
            "power": [1, inf],
            "scale": ["ideal"],
        },
        [
            {"backlog_cost": inf, "spoilage_cost": 2},
            {"order_cost": 10, "holding_cost": 1},
            {"growth": 2, "rate_multiples": [1.9, 2.9, 3.9], "switch_times": [0.5, 1]},
            {"cycle": 50, "decay": 0, "switch_times": [5]},
            {"growth": 0, "decay": 0.003, "fuzzy_demand": "1~200~300", "alpha": 0},
        ],
    ),
    "09_yang": Entry(
        yang,
        {
            "A": [0.001, 1e5],
            "D0": [60, 1e6],
            "beta": [0, 55],
            "c": [0, 200],
            "h": [0.01, 500],
            "h0": [0, 1000],
            "alpha": [0.3, 1, 40],
        },
    ),
}


FIXED = {  # from this heading on, only the cells that hold these texts follow the parameters
    "01_misra": ("## Where we differ", ["vague."]),
    "02_mahata": ("## Where we differ", ["vague."]),
    "03_panda": ("## Where we differ", ["best = model", "plots.stock"]),
    "04_mandal": ("## Where we differ", ["posed = model"]),
    "05_sarkar": ("## Where we differ", []),
    "09_yang": ("### All or nothing", ['run.table("']),
}
AT_ANY_PARAMETERS = {
    "01_misra": "costs 1533.492, 0.057% too much",
    "02_mahata": r"printed limits +differs.*right limits +truncated.*exponent +differs.*printed +truncated",
    "03_panda": r"(?s)Eq. 3: exact\nEq. 8: differs.*The cubic gives T = 0.8247. Eq. 3 is least at 0.8300",
    "04_mandal": "holding, spoilage and the cost follow exactly",
    "05_sarkar": "not the paper's, give 66.91 and 103.29",
}
"""What each notebook's first run must say. That of 09 is in papers/test_yang.py."""


def misra_forms(seen):
    assert seen.theta.diff(seen.order) == seen.order / (3 * seen.lam)


def mahata_forms(seen):
    """The holding cost that is shown misses that of the built-in model only by terms in θ²."""
    gaps = []
    for theta in (0.01, 0.001):
        policy = replace(seen.example.model, decay=theta).evaluate(quantity=9)
        gaps.append(
            replace(seen.forms.model, theta=theta).evaluate(cycle=policy.cycle).holding - policy.holding
        )
    assert gaps[0] / gaps[1] == pytest.approx(100, rel=0.05)


def panda_forms(seen):
    A, theta, h, T = 1000, 0.03, 0.49, 0.8
    shown = seen.forms["holding"].subs({"A": A, "B": 0, "theta": theta, "h": h, "cycle": T})
    assert float(shown) == pytest.approx(-A * (1 + theta * T - np.exp(theta * T)) * h / (theta**2 * T))


FORMS = {"01_misra": misra_forms, "02_mahata": mahata_forms, "03_panda": panda_forms}
"""Checks of the formulas that a notebook derives. That of 05 is in the notebook."""
FEWER_ROWS = {"09_yang": {'286.4\n"""': '286.4\n"""\ntable5 = table5.partition("A=50")[0]'}}


def fixed_cells(name):
    """The code that no parameter bears on. Each notebook's first run has it, and the others save the time."""
    heading, but = FIXED[name]
    every = cells(name)
    later = every[next(i for i, cell in enumerate(every) if heading in cell.source) :]
    code = [cell.source for cell in later if cell.cell_type == "code"]
    return [source for source in code if not any(text in source for text in but)]


@pytest.mark.parametrize(("name", "changes"), list(runs(NOTEBOOKS)))
def test_a_notebooks_words_follow_its_numbers(name, changes, request):
    whole = request.node.callspec.id == f"{name}-0" and name in AT_ANY_PARAMETERS
    seen = read(
        name, FEWER_ROWS.get(name), solutions=whole, skip=[] if whole else fixed_cells(name), **changes
    )
    check_any_notebook(seen)
    NOTEBOOKS[name].check(seen)
    if whole:
        assert re.search(AT_ANY_PARAMETERS[name], re.sub(r"\s*<.*?>\s*", " ", seen.text))
        FORMS.get(name, lambda seen: None)(seen)
