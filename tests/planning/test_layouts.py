"""One table of demand in many layouts, which must all give the plan of the plain one."""

import pandas as pd
import pytest

from fuzzyinv import plan_orders

RYE, BUN = [400, 20, 10, 300], [5, 600, 0, 70]
MONTHS = pd.date_range("2025-11-01", periods=4, freq="MS")
WEEKS = pd.date_range("2020-12-21", periods=4, freq="7D")  # through a week 53
DAYS = pd.date_range("2025-12-27", periods=4)
COSTS = {"order_cost": 40, "holding_cost": 0.1}


@pytest.fixture
def plan(cli, file):
    def run(table, *options):
        text = (
            table.replace(" | ", "\n") if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
        )
        return cli("plan", file(text), "-p", "order_cost", 40, "-p", "holding_cost", 0.1, *options)

    return run


def demands(result):
    assert result.status == 0, result.err
    return result.table.astype({"demand": float}).groupby("item", sort=False)["demand"].agg(list).to_dict()


@pytest.mark.parametrize(
    ("dates", "columns"),
    [
        (MONTHS, {"Year": "%Y", "Month": "%m"}),
        (MONTHS, {"MONTH NAME": "%B", "yr": "%y", "Quarter": "Q1"}),
        (MONTHS, {"Jahr": "%Y", "Monat": "%m"}),
        (MONTHS, {"d_year": "%Y", "txn_month": "%m"}),
        (MONTHS, {"Year": "%Y", "Period": "%b"}),
        (MONTHS, {"YearMonth": "%Y%m"}),
        (MONTHS, {"date": "%YM%m"}),
        (WEEKS, {"ISO year": "%G", "ISOWeek": "%V"}),
        (WEEKS, {"year": "%G", "week_no": "W%V", "month": "%m"}),
        (WEEKS, {"year_week": "%G%V"}),
        (WEEKS, {"week starting": "%Y-%m-%d", "week": "%V", "year": "%G"}),
        (DAYS, {"Day": "%d", "Month": "%b", "Year": "%Y", "DayOfWeek": "%u", "Hour": "248"}),
        (DAYS, {"Year": "%Y", "Month": "%m", "Date": "%d"}),
        (DAYS, {"year": "%G", "weeknum": "%V", "day": "%a"}),
        (MONTHS, {"Year": "%Y", "Month": "%m", "best before": "2030-01-01"}),
        (DAYS, {"Year": "%Y", "Day of year": "%j"}),
        (DAYS, {"": "7", "datum": "%m/%d/%Y", "time": "09:15", "Weekday Name": "%A", "ticket_number": "5"}),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else "",
)
def test_calendar_columns_are_the_date_and_no_items(dates, columns, plan):
    table = pd.DataFrame({name: dates.strftime(form) for name, form in columns.items()} | {"rye": RYE})
    result = plan(table.iloc[[2, 0, 3, 1]], "-p", "shelf_life", 9)
    assert demands(result) == {"rye": RYE} and "warning" not in result.err
    assert result.table["date"].tolist() == dates.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"Month": ["Nov", "Dec", "Jan", "Feb"]},
        {"Month": [11, 12, 1, 2]},
        {"Week": [51, 52, 1, 2]},
        {"Year": [2023, 2024, 2025, 2026]},
        {"Year": [2025, 2025, 2026, 2026], "Period": [12, 13, 1, 2]},
        {"Year": [2025, 2025, 2026, 2026], "Week": [103, 104, 105, 106]},
        {"Week": [1, 1, 2, 2], "Day": [6, 7, 1, 2]},
    ],
    ids=str,
)
@pytest.mark.parametrize("direction", [1, -1])
def test_periods_that_are_no_dates_keep_their_order(columns, direction, plan):
    assert demands(plan(pd.DataFrame(columns | {"demand": RYE})[::direction])) == {"": RYE}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Item,Nov 25,Dec 25,Jan 26,Feb 26,Total | rye,{rye},730 | bun,{bun},675 | Total,1,1,1,1,4", ""),
        (",2026-03-09,2026-03-10,2026-03-11,2026-03-12 | rye,{rye} | bun,{bun}", ""),
        ("Sales in 2026 | Week,1,2,3,4 | rye,{rye} | bun,{bun}", ""),
        ("group,sku,W1,W2,W3,W4,MAX | a,rye,{rye},9 | a,bun,{bun},9", ""),
        ("Group,Name,Mon,Tue,Wed,Thu | a,rye,{rye} | a,bun,{bun}", "--column item Name"),
        ("Period,1,2,3,4 | rye,{rye} | bun,{bun} | Order cost,40,40,40,40", ""),
        ("item,row,1,2,3,4 | rye,Sold,{rye} | rye,Decay,0,,, | bun,Sold,{bun}", "--column demand Sold"),
    ],
)
def test_periods_across_with_several_items(text, options, plan):
    result = plan(text.format(rye="400,20,10,300", bun="5,600,0,70"), *options.split())
    assert demands(result) == {"rye": RYE, "bun": BUN} and "periods run across" in result.err
    assert sum(result.numbers("cost")) == pytest.approx(
        sum(plan_orders(d, **COSTS).total_cost for d in (RYE, BUN))
    )


@pytest.mark.parametrize(
    ("text", "last"),
    [
        (",Nov,Dec,Jan,Feb | Demand,400,20,10,300", "Feb"),
        ("Year,2025,2025,2026,2026 | Month,11,12,1,2 | Demand,400,20,10,300", "2026-02-01"),
        ("1,2,3,4 | 400,20,10,300", "4"),
        ("Year,Week,Sun,Mon,Tue,Wed | 2026,11,400,20,10,300", "2026-03-11"),
        ("Week,Sun,Mon,Tue,Wed | 11,400,20,10,300", "week 11 day 3"),
        ("Year,Q1,Q2,Q3,Q4 | 2025,400,20,10,300", "2025-10-01"),
    ],
)
def test_periods_across_for_one_item(text, last, plan):
    result = plan(text)
    assert demands(result) == {"": RYE} and result.table["date"].iloc[-1] == last


@pytest.mark.parametrize(
    ("header", "odd"),
    [("Dez,Jan,Feb", "Dez"), ("Jan,Fbe,Mar", "Fbe"), ("Aug 2026,Sep 2026,Okt 2026", "Okt 2026")],
)
def test_a_period_that_cannot_be_read_is_refused(header, odd, plan):
    text = f"item,price,{header} | rye,9,1,2,3"
    refused = plan(text, "--missing", "zero")
    assert (
        refused.status == 2 and f"--ignore {odd!r}" in refused.err and "--ignore 'price'" not in refused.err
    )
    assert plan(text, "--missing", "zero", "--ignore", odd).status == 0


def test_items_that_differ_in_case_are_one(plan):
    assert demands(plan("date,item,demand | 2026-03-09,Rye,1 | 2026-03-10,rye,2")) == {"Rye": [1, 2]}


def test_a_plan_can_be_planned_again(plan):
    once = plan("date,rye,bun | 2026-03-09,1,2 | 2026-03-10,3,4")
    assert plan(once.out).out == once.out


def test_items_that_are_named_like_periods_stay_items(plan):
    assert demands(plan("period,101,102 | 1,4,5 | 2,6,7")) == {"101": [4, 6], "102": [5, 7]}
    assert demands(plan(",101,102 | 0,4,5 | 1,6,7")) == {"101": [4, 6], "102": [5, 7]}
    assert demands(plan("Tag,May,June | 2026-03-09,4,5")) == {"May": [4], "June": [5]}


def test_products_that_sound_like_other_columns_stay_items(plan):
    names = [
        "Lemon hand soap",
        "Protein stock",
        "Purple rain",
        "Milk (3.5%)",
        "Daily vitamins",
        "All day bun",
    ]
    assert list(demands(plan({"date": ["2026-03-09"]} | dict.fromkeys(names, 1)))) == names


def test_totals_are_left_out_and_a_product_that_sounds_like_one_is_not(plan):
    wide = plan("date,rye,Total 2%,Total sales | 2026-03-09,1,2,3 | Grand total,1,2,3")
    assert demands(wide) == {"rye": [1], "Total 2%": [2]}
    assert "totals in row 3" in wide.err and "'Total 2%' may be a total" in wide.err
    assert demands(plan("decay,item,demand | 1,Total care,1 | ,Total care,2")) == {"Total care": [1, 2]}
    long = plan("date,product,demand | 2026-03-09,rye,1 | ,rye Total,1 | 2026-03-09,Total,1")
    assert demands(long) == {"rye": [1]} and "totals in rows 3, 4" in long.err


def test_a_total_under_a_column_of_notes_makes_no_item_of_it(plan):
    assert demands(plan("date,rye,note | 2026-03-09,4,rain | Total,4,0")) == {"rye": [4]}


def test_receipts_are_added_up_over_the_whole_tables_days(plan):
    text = "Date,Time,article,qty | 2026-03-09,09:15,rye,2 | 2026-03-09,10:00,rye,-1 | 2026-03-11,08:00,bun,4"
    options = ["--repeats", "sum", "--missing", "zero", "--column", "item", "article"]
    result = plan(text, *options, "--column", "demand", "qty")
    assert demands(result) == {"rye": [1, 0, 0], "bun": [0, 0, 4]} and "4 absent periods" in result.err
    assert demands(plan(text, *options, "-p", "demand", 1)) == {"rye": [2, 0, 0], "bun": [0, 0, 1]}


@pytest.mark.parametrize("header", ["article", "Ware"])
def test_what_may_be_several_items_is_not_added_up_unasked(header, plan):
    text = f"date,{header},payment,demand | 2026-03-09,rye,cash,1 | 2026-03-09,bun,card,2"
    refused = plan(text, "--repeats", "sum")
    assert refused.status == 2 and f"--column item {header!r}" in refused.err
    assert demands(plan(text, "--repeats", "sum", "--ignore", header)) == {"": [3]}


@pytest.mark.parametrize(
    ("dates", "filled"),
    [
        (["2026-01-05", "2026-01-19"], "2026-01-12"),
        (["2026-01-31", "2026-03-31"], "2026-02-28"),
        (["2026-Q1", "2026-Q3"], "2026-04-01"),
        ([52, 2], "1"),
    ],
)
def test_an_absent_period_has_no_demand_and_the_items_costs(dates, filled, plan):
    result = plan({"week": dates, "demand": [3, "-"], "order_cost": [7, 7]}, "--missing", "zero")
    assert demands(result) == {"": [3, 0, 0]} and result.table["date"][1] == filled


def test_years_under_a_strange_name_are_pointed_out_and_can_be_named(plan):
    text = "Y,M,demand | 2026,1,2 | 2025,12,1"
    assert "give --column year 'Y'" in plan(text).err
    assert demands(plan(text, "--column", "year", "Y", "--column", "month", "M")) == {"": [1, 2]}


def test_several_columns_can_be_picked_as_the_items(plan):
    picks = ["--column", "demand", "a", "--column", "demand", "store", "--column", "date", "Paid"]
    result = plan("Sold,Paid,a,snow,store | 2026-01-05,2026-02-01,1,2,3", *picks)
    assert demands(result) == {"a": [1], "store": [3]} and result.table["date"][0] == "2026-02-01"


@pytest.mark.parametrize("header", ["opening stock", "On hand", "Initial Stok"])
@pytest.mark.parametrize("demand", ["demand", "rye"])
def test_a_column_that_may_change_the_answer_is_asked_about(header, demand, plan):
    text = f"date,{demand},{header} | 2026-03-09,5,5"
    refused = plan(text)
    assert refused.status == 2 and f"--column initial_stock {header!r}" in refused.err
    assert plan(text, "--ignore", header).numbers("order") == [5]
    assert plan(text, "--column", "initial_stock", header).numbers("order") == [0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Year,Week,demand | 2025,53,1 | 2026,1,1", "", "row 2: Year '2025' with Week '53' is no date"),
        ("Year,Month,Week,demand | 2025,1,4,1 | 2025,2,1,2", "", "not in that month"),
        ("FY,Month,demand | 2026,Nov,1 | 2026,Dec,1 | 2026,Jan,2", "--missing zero", "fiscal year"),
        ("demand | 1", "--ignore nothing", "--ignore names 'nothing'"),
        ("30 | 42 | 18", "", "no header"),
        ("4,9 | 5,7 | 6,2", "", "--column demand 4"),
        ("date,rye,theta | 2026-03-09,4,0.1", "", "--column decay 'theta'"),
        ("date,rye,best before | 2026-03-09,4,2026-03-12", "", "no dates of expiry"),
        ("date,Rye,rye | 2026-03-09,4,5", "", "have one name"),
        ("date,rye,bun,Total bread | 2026-03-09,4,5,9", "", "is the sum of the others"),
        ("date,demand,holding_cost | 2026-03-09,4,20%", "", "multiply it by the price"),
        ("demand,holding_cost (per year) | 4,1 | 5,1", "", "the demand has no unit of time"),
        ("date,demand | 2026-03-09,4 | 2026-03-09,-5", "--repeats sum", "If returns exceed the sales"),
        ("date,demand | 10 Mar,1 | 11 Mar,2", "", "with a year"),
        ("date,demand | 2026-03-09,", "", "--missing zero"),
        ("date,demand | 01/03/2026,1 | 02/03/2026,1 | 04/03/2026,1", "--missing zero", "--date-order"),
        ("date,demand,order_cost | 2026-03-09,1,5 | 2026-03-09,1,6", "--repeats sum", "5 and also 6"),
        ("period,demand | 1,1 | 2,1 | 9999999,1", "--missing zero", "more than 5,000,000 rows"),
        ("date,demand | 2026-03-09,1", "--column item Name", "no such column"),
        ("date,demand | 2026-03-09,1", "--column dat date", "Did you mean date?"),
        ("date,demand | 2026-03-09,1", "--column date date --column date date", "date twice"),
        ("date,demand | 2026-03-09,1", "--column demand date --column date date", "both"),
    ],
)
def test_a_refusal_names_its_cause(text, options, message, plan):
    result = plan(text, *options.split())
    assert (result.status, result.out) == (2, "") and message in result.err


@pytest.mark.parametrize(
    "text",
    [
        "Sale date,rye,bun, | {0},4,9, | {1},5,7,rain | {2},6,2, | {3},3,1,",
        "Sale date,rye,bun, | {0},4,9,sun | {1},5,7,rain | {2},6,2,sun | {3},3,1,sun",
        "Sale date,rye,bun, | {0},4,9,13 | {1},5,7,12 | {2},6,2,8 | {3},3,1,4",
        "Sale date,rye,bun,, |  | {0},4,9,, |  | {1},5,7,, | {2},6,2,, | {3},3,1,rain,till 2",
        "Sale date,rye,bun,,, | {0},4,9,,, | {1},5,7,21,14,3 | {2},6,2,,, | {3},3,1,,,",
        "Bakery,March | Sale date,rye,bun, | {0},4,9,item | {1},5,7, | {2},6,2, | {3},3,1,",
        ",Bread,Rolls, | Sale date,rye,bun, | {0},4,9, | {1},5,7,rain | {2},6,2, | {3},3,1,",
        "Sale date,rye,bun,Sold by | {0},4,9,Ann | {1},5,7,Day | {2},6,2,Ann | {3},3,1,Ann",
        ",rye,bun, | Mon,4,9, | Tue,5,7,rain | Wed,6,2, | Thu,3,1,",
        "Artikel,{0},{1},{2},{3}, | rye,4,5,6,3, | bun,9,7,2,1,new",
    ],
)
def test_a_remark_does_not_make_its_row_the_header(text, cli, file):
    days = [f"2026-03-0{day}" for day in (2, 3, 4, 5)]
    table = file(text.format(*days).replace(" | ", "\n"))
    result = cli("plan", table, "-p", "order_cost", 8, "-p", "holding_cost", 0.05)
    assert demands(result) == {"rye": [4, 5, 6, 3], "bun": [9, 7, 2, 1]}
    assert sum(result.numbers("cost")) == pytest.approx(18)


def test_a_row_of_dashes_or_blanks_is_no_header_and_hides_none(plan):
    text = "Datum,rye,bun, | 2026-03-02,4,, | 2026-03-03,-,-,closed | 2026-03-04,6,2,"
    assert demands(plan(text, "--missing", "zero")) == {"rye": [4, 0, 6], "bun": [0, 0, 2]}


@pytest.mark.parametrize(
    "text", ["2026-03-02,4,9 | 2026-03-03,5,7", "Tue,4,9 | Wed,5,7", "rye,2026-03-02,4 | rye,2026-03-03,5"]
)
def test_a_table_with_no_header_is_refused(text, plan):
    result = plan(text)
    assert result.status == 2 and "no header" in result.err


def test_a_header_may_hold_numbers_and_dates(plan):
    assert plan("4,9 | 5,7 | 6,2", "--column", "demand", 9).numbers("demand") == [7, 2]
    assert demands(plan("March 2026,rye | 2026-03-02,4")) == {"rye": [4]}
