"""Small files as people keep them, each with its right answer."""

import subprocess
import sys
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
COSTS = "-p order_cost 40 -p holding_cost 0.1"
DECAYING = "-p order_cost 40 -p holding_cost 0.2 -p decay 0.1 -p spoilage_cost 2"


@pytest.mark.parametrize(
    ("name", "options", "items", "cost"),
    [
        ("demand", DECAYING, [""], 185.612255),
        ("demand", f"{DECAYING} -p shelf_life 2", [""], 207.882738),
        ("demand-day-first", DECAYING, [""], 185.612255),
        ("demand-fiscal-year", f"{COSTS} -p initial_stock 100", [""], 133.5),
        ("demand-calendar-columns", COSTS, ["rye", "bagel"], 83.5),
        ("demand-german", f"{COSTS} --column item Warengruppe --column demand Umsatz", ["1"], 79),
        ("demand-closed-days", f"{COSTS} --missing zero", ["rye"], 75),
        ("demand-receipts", f"{COSTS} --repeats sum --missing zero", ["rye", "bagel"], 80.4),
        ("demand-across", COSTS, [""], 61),
        ("demand-units", COSTS, [""], 120),
    ],
)
def test_a_plan(name, options, items, cost, cli):
    result = cli("plan", CASES / f"{name}.csv", *options.split())
    assert result.status == 0 and result.table["item"].unique().tolist() == items
    assert sum(result.numbers("cost")) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "way"),
    [
        ("demand-ambiguous", "--date-order"),
        ("demand-german", "--column demand"),
        ("demand-closed-days", "--missing zero"),
        ("demand-receipts", "--repeats sum"),
    ],
)
def test_a_refusal_names_the_way_on(name, way, cli):
    result = cli("plan", CASES / f"{name}.csv", *COSTS.split())
    assert (result.status, result.out) == (2, "") and way in result.err


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("items.csv", "optimal_quantity", [112.858904, 52.915026, 761.916395]),
        ("items-european.csv", "optimal_cost", [194.681609, 79.372539, 6247.714437]),
        ("items-bad-rows.csv", "optimal_quantity", [304.04678, *[float("nan")] * 3, 304.04678]),
        ("items-units.csv", "optimal_cycle", [7 / 365]),
        ("items-units.csv", "optimal_cost", [419.947652]),
        ("items-merged.xlsx", "optimal_quantity", [326.925519] * 2),
        ("items-uncalculated.xlsx", "optimal_quantity", [float("nan"), 326.925519]),
    ],
)
def test_solved_items(name, column, values, cli):
    assert cli("solve", CASES / name).numbers(column) == pytest.approx(values, nan_ok=True)


def test_what_is_said(cli):
    assert "cell E2" in cli("solve", CASES / "items-uncalculated.xlsx").err
    assert "encoding is a guess" in cli("solve", CASES / "items-cyrillic.csv").err
    assert cli("solve", CASES / "items-cyrillic.csv", "--encoding", "cp1251").table["item"][0] == "молоко"
    assert cli("plan", CASES / "demand-calendar-columns.csv", *COSTS.split()).err.splitlines()[:2] == [
        "Columns used: 'day_sold' as date; 'rye', 'bagel' as items.",
        "Left alone: 'Year', 'Hour'.",
    ]


def test_the_command_line_loads_no_planning_until_it_plans():
    code = "import sys, fuzzyinv.cli as cli; cli.build_parser(); sys.exit('fuzzyinv.planning' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
