import numpy as np
import pandas as pd
import pytest

from fuzzyinv import plan_orders

DEMAND, COST = [30, 0, 42, 18, 25, 60, 12, 33], 185.612255
INPUTS = {"order_cost": 40, "holding_cost": 0.2, "decay": 0.1, "spoilage_cost": 2}
OPTIONS = [part for name, value in INPUTS.items() for part in ("-p", name, value)]
DAYS = pd.date_range("2026-03-09", periods=8)


@pytest.fixture
def plan(cli, file):
    def run(columns, *options):
        text = columns if isinstance(columns, str) else pd.DataFrame(columns).to_csv(index=False)
        return cli("plan", file(text), *OPTIONS, *options)

    return run


def test_the_stock_balances(plan):
    result = plan({"date": DAYS, "demand": DEMAND, "initial_stock": [50] + [None] * 7})
    assert list(result.table) == ["item", "date", "demand", "order", "stock", "spoiled", "cost"]
    order, stock, spoiled, cost = (np.array(result.numbers(name)) for name in result.table.columns[3:])
    assert stock == pytest.approx(50 + np.cumsum(order - DEMAND - spoiled), abs=1e-8)
    assert cost.sum() == pytest.approx(plan_orders(DEMAND, initial_stock=50, **INPUTS).total_cost)
    assert "1 item over 8 periods of 1 day" in result.err


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
        "%Y-%m-%dT08:30:00Z",
    ],
)
def test_date_spellings_in_any_order(spelling, plan):
    result = plan({"Date": DAYS.strftime(spelling)[::-1], "Demand": DEMAND[::-1]})
    assert result.table["date"].tolist() == DAYS.strftime("%Y-%m-%d").tolist()
    assert sum(result.numbers("cost")) == pytest.approx(COST)


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (pd.date_range("2025-12-01", periods=8, freq="7D"), "2025-12-01"),
        (pd.date_range("2025-12-01", periods=8, freq="7D").strftime("%G-W%V"), "2025-12-01"),
        (pd.date_range("2025-11-30", periods=8, freq="ME"), "2025-11-30"),
        (pd.date_range("2025-11-01", periods=8, freq="MS").strftime("%Y-%m"), "2025-11-01"),
        (pd.date_range("2025-11-01", periods=8, freq="MS").strftime("%b %Y"), "2025-11-01"),
        ([f"{2025 + q // 4}-Q{q % 4 + 1}" for q in range(8)], "2025-01-01"),
        (range(46090, 46098), "2026-03-09"),
        (range(5, 13), "5"),
    ],
)
def test_other_periods(dates, first, plan):
    result = plan({"date": dates, "demand": DEMAND})
    assert result.table["date"][0] == first and sum(result.numbers("cost")) == pytest.approx(COST)


def test_a_column_per_item_is_the_same_as_an_item_column(plan):
    wide = pd.DataFrame({"date": DAYS, "007": DEMAND, "=x": [0, 0, *DEMAND[2:]]})
    result = plan(wide.assign(weekday=DAYS.day_name(), Total=9))
    assert result.out == plan(wide.melt("date", var_name="item", value_name="demand")).out
    assert result.table["item"].unique().tolist() == ["007", "'=x"] and "'weekday'" in result.err
    assert result.numbers("order")[8:10] == [0, 0]


def test_ambiguous_dates_need_the_option(plan):
    table = {"date": [f"{day:02}/03/2026" for day in range(1, 9)], "demand": DEMAND}
    assert plan(table).status == 2 and "--date-order" in plan(table).err
    last = [plan(table, "--date-order", order).table["date"].iloc[-1] for order in ("dmy", "mdy")]
    assert last == ["2026-03-08", "2026-08-03"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,demand\n2026-03-01,1\n2026-03-02,1\n2026-03-04,1", "2026-03-03 is missing"),
        ("date,demand\n2026-01,1\n2026-02,1\n2026-04,1", "2026-03 is missing"),
        ("date,demand\n2026-03-01,1\n2026-03-01,1", "2026-03-01 appears twice"),
        ("date,item,demand\n2026-03-01,a,1\n2026-03-02,a,1\n2026-03-01,b,1\n2026-03-03,b,1", "item 'b'"),
        ("date,demand\n2026-02-28,1\n2026-02-30,1", "row 3: date is '2026-02-30'"),
        ("date,demand\n2026-03-01,1\n2026-03-02,-4", "2026-03-02: demand is -4"),
        ("date,demand\n2026-03-01,1\n2026-03-02,", "2026-03-02: demand is empty"),
        ("date,demand\n2026-03-01,1\n2026-03-02,few", "(2026-03-02): demand is 'few'"),
        ("date,demand\n2026-03-01,1,5", "row 2: it has more cells"),
        ("date,demand,order_cost\n2026-03-01,0,inf\n2026-03-02,3,inf", "2026-03-02: no delivery can reach"),
        ("date,demand,shelf_life\n2026-03-01,1,2\n2026-03-02,1,3", "shelf_life is 2 and also 3"),
        ("date,item,sales\n2026-03-01,a,1", "no column is named demand"),
    ],
)
def test_a_fault_is_named(text, message, plan):
    result = plan(text)
    assert (result.status, result.out) == (2, "") and message in result.err


def test_one_column_with_decimal_commas_and_no_dates(plan):
    assert plan("demand\n1,5\n2,25").numbers("demand") == [1.5, 2.25]
