"""The commands that work on a table of one's own stock: `solve` and `plan`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from fuzzyinv.commands.common import Command, add_parameter_option, list_errors, once, say, warn
from fuzzyinv.fuzzy.defuzzifiers import DEFUZZIFIERS
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.inventory.orders import Periods
from fuzzyinv.models.fields import defaults, specs
from fuzzyinv.tables.notes import Notes, counted
from fuzzyinv.tables.reader import Sheet, read_table
from fuzzyinv.tables.writer import check_output, write_table

TABLE = "a CSV, TSV or xlsx file, or - for standard input"
MARKS = {"point": ".", "comma": ","}  # PowerShell cannot pass a bare comma


def _decimal_mark(word: str) -> str:
    if word not in MARKS:
        raise ArgumentTypeError(f"{word!r} must be the word point or comma")
    return MARKS[word]


def add_file_options(parser: ArgumentParser) -> None:
    """Add the options that say how a table's file is written."""
    parser.add_argument(
        "--decimal",
        type=_decimal_mark,
        metavar="point|comma",
        help="the decimal mark, if the file leaves it open",
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="such as cp1251, if a text file is not in UTF-8 or Windows-1252"
    )
    parser.add_argument("--sheet", metavar="NAME", help="the sheet to read, if a workbook has several tables")


def _add_table_options(parser: ArgumentParser) -> None:
    """Add the options that `solve` and `plan` share."""
    add_parameter_option(parser)
    parser.add_argument(
        "--output", metavar="FILE", help="a .csv, .tsv or .xlsx file (default: CSV on standard output)"
    )
    parser.add_argument(
        "--column",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "HEADER"),
        help="read the column HEADER as NAME: item, an input or, in a plan, date; may be repeated",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="HEADER",
        help="do not use the column HEADER, nor ask about it; may be repeated",
    )
    add_file_options(parser)


def _describe_fields(title: str, kind: type) -> str:
    """The help on a model's fields."""
    optional = defaults(kind)
    lines = [f"{title}:"]
    for name, spec in specs(kind).items():
        need = "required"
        if name in optional:
            need = f"default {optional[name]}".removesuffix(".0")
        lines.append(f"  {name:<21}{spec.unit} ({spec.allowed}; {need})")
    return "\n".join(lines)


@contextmanager
def _reading(args: Namespace, names: Iterable[str], **options: Any) -> Iterator[tuple[Sheet, Notes]]:
    """Read the table of `solve` or `plan`, and at the end say how it was understood, even after a refusal."""
    check_output(args.output, args.table)
    headings = [*names, *(header for _, header in args.column)]
    table = read_table(args.table, headings, args.encoding, sheet=args.sheet, **options)
    notes = Notes()
    try:
        yield table, notes
    finally:
        say(*notes.columns, *(f"note: {note}" for note in notes.changed))
        warn(table.notes + notes.warnings)


def _solve_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", metavar="ITEMS", help=TABLE)
    parser.add_argument("--model", choices=MODELS, default="perishable", help="default: %(default)s")
    parser.add_argument(
        "--defuzzify",
        choices=DEFUZZIFIERS,
        default="graded_mean",
        help="how a fuzzy cost becomes one number (default: %(default)s)",
    )
    _add_table_options(parser)


def solve(args: Namespace) -> int:
    """Solve each row of a table of items."""
    from fuzzyinv.planning.items import solve_table, spell_plainly

    once("--column", args.column)
    with _reading(args, ["item", *specs(MODELS[args.model])]) as (table, notes):
        table = spell_plainly(table, args.model, args.column, args.ignore, args.decimal, notes)
        solved = solve_table(
            table, args.model, args.defuzzify, once("-p", args.parameters), notes, args.column, args.ignore
        )
        write_table(solved, args.output)
    errors = {row: error for row, error in solved["error"].items() if error}
    costs = solved["optimal_cost"].dropna()
    list_errors(errors)
    say(
        f"Solved {len(costs):,} of {counted(len(costs) + len(errors), 'item')} with the {args.model} model; "
        f"together they cost {costs.sum():,.2f} per unit time."
    )
    return 2 if errors else 0


def _plan_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", metavar="DEMAND", help=TABLE)
    parser.add_argument(
        "--date-order", choices=["dmy", "mdy"], help="whether 01/02/2026 has the day or the month first"
    )
    parser.add_argument(
        "--missing", choices=["zero"], help="take absent periods and blank cells as no demand"
    )
    parser.add_argument("--repeats", choices=["sum"], help="add up the rows of one period, such as receipts")
    _add_table_options(parser)


def plan(args: Namespace) -> int:
    """Plan the orders for a table of demand."""
    from fuzzyinv.planning.dates import period_kind
    from fuzzyinv.planning.demand import plan_table
    from fuzzyinv.planning.layout import HEADERS
    from fuzzyinv.planning.timeline import Rules

    once("--column", (pair for pair in args.column if pair[0] != "demand"))
    rules = Rules(args.date_order, args.missing, args.repeats)
    with _reading(args, HEADERS, is_heading=period_kind) as (table, notes):
        frame, period = plan_table(
            table, once("-p", args.parameters), args.column, args.ignore, args.decimal, rules, notes
        )
        write_table(frame, args.output)
    items = counted(frame["item"].nunique(), "item")
    periods = counted(frame["date"].nunique(), "period")
    length = f" of {period.name}" if period else ""
    say(
        f"Planned {items} over {periods}{length}: {counted(sum(frame['order'] > 0), 'order')}, "
        f"{frame['spoiled'].sum():,.2f} units spoiled, total cost {frame['cost'].sum():,.2f}."
    )
    return 0


SOLVE = Command(
    "solve",
    "find each item's best cycle, quantity and cost",
    _solve_arguments,
    solve,
    notes=[
        "Each row is an item. Give each input as a column, or with -p for all items. A value may be\n"
        "fuzzy, as in 200~400~600. Use one unit of time throughout, or put each column's in its heading,\n"
        "as in demand (per year) and shelf_life (days).",
        *(_describe_fields(f"inputs of --model {name}", kind) for name, kind in MODELS.items()),
    ],
)
PLAN = Command(
    "plan",
    "find the cheapest orders for demand by period",
    _plan_arguments,
    plan,
    notes=[
        "The table has the columns date, demand and optionally item; or date and a column for each item.\n"
        "A year with a month or week will do for the date, and the periods may run along the header instead.",
        _describe_fields("inputs, each a column or a -p", Periods),
    ],
)
