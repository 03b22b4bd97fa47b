"""The optima that release eb3a8a6 found, which a change to the search or the integration must not move."""

import json
from pathlib import Path

import pytest
from released import optima

RECORD = json.loads((Path(__file__).parent / "eb3a8a6" / "optima.json").read_text(encoding="utf-8"))
GOALS = ("cost", "profit", "total_cost")
# The release's search stopped 2e-7 short of this one. Its own `evaluate` gives this cost at the better times.
BETTER = {("0", "season with a discount"): 1898.5789527}


@pytest.mark.parametrize(("seed", "name"), [(seed, name) for seed in RECORD for name in RECORD[seed]])
def test_an_optimum_stays(seed, name):
    recorded, found = RECORD[seed][name], optima.problems(int(seed))[name]().summary()
    assert found == pytest.approx(recorded, rel=1e-4)  # an optimum is flat, so it has half the goal's digits
    goal = "profit" if "profit" in recorded else next(goal for goal in GOALS if goal in recorded)
    assert found[goal] == pytest.approx(BETTER.get((seed, name), recorded[goal]), rel=1e-8)
