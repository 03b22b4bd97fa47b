import io
from dataclasses import replace
from math import inf

import openpyxl
import pandas as pd
import pytest

from fuzzyinv import FuzzyModel, Perishable, Triangle, plan_orders, solve_items
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.fields import specs
from fuzzyinv.planning.layout import FIELDS
from fuzzyinv.planning.units import POWERS

MILK = Perishable(demand=1300, order_cost=8, holding_cost=0.225, decay=2, spoilage_cost=0.75)


def table(**columns):
    """The milk, with some fields given as a header and a cell."""
    plain = {name: (name, getattr(MILK, name)) for name in list(specs(MILK))[:5]}
    cells = dict((plain | {"demand": ("demand (kg per year)", 1300)} | columns).values())
    return pd.DataFrame([cells]).to_csv(index=False)


@pytest.mark.parametrize(
    ("name", "header", "cell", "value"),
    [
        ("shelf_life", "shelf_life (days)", 7, 7 / 365),
        ("shelf_life", "Shelf life in weeks", 1, 7 / 365),
        ("shelf_life", "shelf_life_hours", 48, 2 / 365),
        ("shelf_life", "ShelfLife [months]", 0.5, 1 / 24),
        ("shelf_life", "shelf life (d)", 7, 7 / 365),
        ("decay", "decay (%)", 50, 0.5),
        ("decay", "decay %", "50%", 0.5),
        ("decay", "decay (% per day)", 1, 3.65),
        ("decay", "decay (day⁻¹)", 0.01, 3.65),
        ("decay", "decay (1/wk)", 0.07, 3.65),
        ("holding_cost", "Monthly holding cost", 0.1, 1.2),
        ("holding_cost", "holding_cost/quarter", 0.1, 0.4),
        ("holding_cost", "holding_cost (€ per tonne and month)", 100, 1.2),
        ("holding_cost", "holding_cost ($/100 kg/yr)", 30, 0.3),
        ("holding_cost", "holding_cost (per unit p.a.)", 0.3, 0.3),
        ("holding_cost", "holding cost (h)", 0.3, 0.3),
        ("holding_cost", "holding_cost (per kg, 73 days)", 0.1, 0.5),
        ("spoilage_cost", "spoilage_cost (per g)", 0.002, 2),
        ("production_rate", "production_rate (lb/day)", 100, 45.359237 * 365),
        ("order_cost", "order_cost (€ per order)", 9, 9),
    ],
)
def test_a_headers_unit_is_converted_to_the_demands(name, header, cell, value, cli, file):
    result = cli("solve", file(table(**{name: (header, cell)})))
    assert result.numbers("optimal_cost") == pytest.approx([replace(MILK, **{name: value}).solve().cost])
    assert (f"converted {header!r}" in result.err) == (cell != value) and "warning" not in result.err
    assert cli("solve", file(result.out)).out == result.out


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("holding_cost", "holding_cost (%)"),
        ("holding_cost", "holding_cost (% of price per year)"),
        ("holding_cost", "holding_cost (per case)"),
        ("order_cost", "order_cost (per week incl. VAT)"),
        ("demand", "Daily demand (average per week)"),
        ("holding_cost", "holding_cost (per working day)"),
        ("order_cost", "order_cost (per week)"),
        ("order_cost", "order_cost (per kg)"),
        ("shelf_life", "shelf_life (kg)"),
        ("shelf_life", "shelf_life (moons)"),
        ("shelf_life", "shelf_life (m)"),
        ("decay", "decay (days)"),
    ],
)
def test_what_cannot_be_converted_is_refused(name, header, cli, file):
    result = cli("solve", file(table(**{name: (header, 1)})))
    assert (result.status, result.out) == (2, "") and f"{header!r} cannot be converted" in result.err


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"shelf_life": ("shelf_life (days)", 7)}, "'demand (per day)'"),
        ({"holding_cost": ("holding_cost (per month)", 1)}, "the demand has no unit of time"),
        ({"demand": ("demand (last 90 days)", 300)}, "does not give its unit of time"),
        ({"demand": ("demand (k)", 1.3)}, "what scales it"),
        ({"demand": ("demand (1000 loaves)", 1.3)}, "what its number counts"),
        ({"demand": ("demand (m units)", 1.3)}, "what scales it"),
        ({"demand": ("demand (lakhs)", 1.3)}, "what scales it"),
        ({"holding_cost": ("holding_cost (cents)", 22.5)}, "whether 'order_cost', 'spoilage_cost' does too"),
        ({"holding_cost": ("holding_cost (per 100 kg)", 22.5)}, "whether 'demand'"),
        ({"holding_cost": ("holding_cost (per Halbjahr)", 1)}, "no unit that we know"),
    ],
)
def test_a_unit_is_not_assumed(columns, message, cli, file):
    result = cli("solve", file(table(**{"demand": ("demand", 1300)} | columns)))
    assert (result.status, result.out) == (2, "") and message in result.err


@pytest.mark.parametrize("unit", ["000s", "'000", "in thousands", "1000s", "x1000", "k units", "thousand kg"])
def test_a_demand_in_thousands_has_its_costs_per_unit(unit, cli, file):
    result = cli("solve", file(f"demand ({unit}),order_cost,holding_cost\n1.3,8,0.225"))
    assert result.numbers("optimal_quantity") == pytest.approx([304.04678])


def test_two_currencies_are_refused(cli, file):
    money = {"order_cost": ("order_cost (€)", 8), "holding_cost": ("holding_cost ($)", 1)}
    assert "one currency" in cli("solve", file(table(**money))).err


def test_a_row_of_units_belongs_to_the_header(cli, file):
    header, milk = "item,demand,order_cost,holding_cost (€),shelf_life", "milk,1300,8,0.225,7"
    result = cli("solve", file(f"{header}\n,1/yr,-,per year,[days]\n{milk}"))
    assert result.status == 0 and result.numbers("optimal_cycle") == pytest.approx([7 / 365])
    for item in ("bread,,,,days", ",,,,7 days"):
        assert len(cli("solve", file(f"{header}\n{item}\n{milk}")).table) == 2


def test_a_workbooks_per_cent_is_not_divided_twice(cli, file):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in ["demand", "order_cost", "holding_cost", "decay (%)"], [9, 8, 1, 0.07], [9, 8, 1, 7]:
        book.active.append(row)
    book.active["D2"].number_format = "0.0%"
    book.save(buffer)
    cost = Perishable(demand=9, order_cost=8, holding_cost=1, decay=0.07).solve().cost
    assert cli("solve", file(buffer.getvalue())).numbers("optimal_cost") == pytest.approx([cost, cost])


def test_fuzzy_cells_are_converted_in_python_too():
    items = pd.DataFrame({"demand": 1300, "decay (%)": ["100~200~500", Triangle(100, 200, 500)]})
    with pytest.warns(UserWarning, match="converted 'decay"):
        solved = solve_items(items, order_cost=8, holding_cost=0.225, spoilage_cost=0.75)
    cost = FuzzyModel(MILK, decay=Triangle(1, 2, 5)).solve().cost
    assert solved["optimal_cost"].tolist() == pytest.approx([cost, cost])


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        ({"date": ["2026-01-05", "2026-01-12", "2026-01-19"]}, 7),
        ({"date": ["2026-01", "2026-02", "2026-03"]}, 365 / 12),
        ({"week": [1, 2, 3]}, 7),
    ],
)
def test_a_plans_units_are_converted_to_its_period(dates, days, cli, file):
    columns = {
        "demand (kg)": 9,
        "holding_cost (per year)": 3,
        "decay (% per day)": 1,
        "initial_stock (g)": 500,
    }
    result = cli("plan", file(pd.DataFrame(dates | columns).to_csv(index=False)), "-p", "order_cost", 40)
    best = plan_orders(
        [9] * 3, order_cost=40, holding_cost=3 * days / 365, decay=days / 100, initial_stock=0.5
    )
    assert sum(result.numbers("cost")) == pytest.approx(best.total_cost)


@pytest.mark.parametrize("name", MODELS)
def test_a_change_of_unit_by_the_fields_powers_changes_no_decision(name):
    """The powers are right if weeks for days, and tens for ones, leave the optimum where it was."""
    kind = MODELS[name]
    numbers = [field for field, spec in specs(kind).items() if not spec.choices]
    assert {*numbers, *FIELDS} <= POWERS.keys()
    special = {"demand": 50, "order_cost": 90, "production_rate": 400, "capacity": 9, "holding_power": 1}
    values = {field: (special | {"shelf_life": inf}).get(field, 0.3) for field in numbers}
    scale = {"time": 7, "amount": 1 if "holding_power" in values else 10}
    changed = dict(values)
    for field in numbers:
        for unit, size in scale.items():
            changed[field] /= size ** POWERS[field].get(unit, 0)
    assert kind(**changed).solve().cycle * 7 == pytest.approx(kind(**values).solve().cycle)


@pytest.mark.parametrize(
    ("name", "header", "remark"),
    [
        ("demand", "daily demand (30 day average)", "30 day average"),
        ("demand", "daily demand (last year)", "last year"),
        ("demand", "demand per day (week 12)", "week 12"),
        ("demand", "demand (per day, 4 week mean)", "4 week mean"),
        ("demand", "demand (7-day average per day)", "7-day average"),
        ("demand", "demand (daily over 12 months)", "over 12 months"),
        ("demand", "demand (forecast per day)", "forecast"),
        ("order_cost", "order_cost (€ incl. 19% VAT)", "incl. 19% VAT"),
        ("order_cost", "order_cost (2 hours of labour)", "2 hours of labour"),
        ("order_cost", "order_cost (full pallet)", "full pallet"),
        ("holding_cost", "holding_cost (per year; 20% of price)", "20% of price"),
        ("shelf_life", "shelf_life (estimated)", "estimated"),
        ("shelf_life", "shelf_life (days, 90 day test)", "90 day test"),
    ],
)
def test_a_remark_in_a_heading_is_named_as_ignored(name, header, remark, cli, file):
    headers = {
        "demand": "daily demand",
        "order_cost": "order_cost",
        "holding_cost": "holding_cost (per year)",
    }
    headers = headers | {"shelf_life": "shelf_life"} | {name: header}
    text = pd.DataFrame([[10, 50, 36.5, 20]], columns=list(headers.values())).to_csv(index=False)
    result = cli("solve", file(text), "--column", name, header)
    assert result.numbers("optimal_quantity") == pytest.approx([100])
    assert f"{remark!r} is ignored" in result.err and result.err.count("warning") == 1


def test_a_remark_stops_no_plan(cli, file):
    text = "date,demand (4 week average),holding_cost (per week)\n2026-03-02,4,7\n2026-03-03,5,7"
    result = cli("plan", file(text), "-p", "order_cost", 8)
    assert sum(result.numbers("cost")) == pytest.approx(13) and "'4 week average' is ignored" in result.err


@pytest.mark.parametrize("units", [",-", "-,-", ",units", "dd/mm/yyyy,–"])
@pytest.mark.parametrize("header", ["date,demand", "Verkauft am,rye"])
def test_a_row_of_units_may_state_none(header, units, cli, file):
    text = f"{header}\n{units}\n2026-03-02,4\n2026-03-03,5"
    result = cli("plan", file(text), "-p", "order_cost", 8, "-p", "holding_cost", 1)
    assert result.numbers("demand") == [4, 5] and "read row 2 as the units" in result.err


def test_a_first_row_of_dashes_with_no_dates_is_a_period(cli, file):
    options = ["-p", "order_cost", 8, "-p", "holding_cost", 1, "--missing", "zero"]
    assert cli("plan", file("rye,bun\n-,-\n4,5"), *options).numbers("demand") == [0, 4, 0, 5]
