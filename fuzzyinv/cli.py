"""The command line: its arguments and help, and errors as plain messages with an exit status."""

import argparse
import os
import re
import signal
import sys
from collections.abc import Callable, Sequence

from fuzzyinv import commands
from fuzzyinv.fuzzy.number import DEFUZZIFIERS
from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.inventory.orders import Periods
from fuzzyinv.models.fields import defaults, specs
from fuzzyinv.papers import PAPERS

TABLE = "a CSV, TSV or xlsx file, or - for standard input"
MARKS = {"point": ".", "comma": ","}  # PowerShell cannot pass a bare comma


def _fields(title: str, kind: type) -> str:
    """The help on a model's fields."""
    lines, optional = [f"{title}:"], defaults(kind)
    for name, spec in specs(kind).items():
        given = f"default {optional[name]}".removesuffix(".0") if name in optional else "required"
        lines.append(f"  {name:<21}{spec.unit} ({spec.allowed}; {given})")
    return "\n".join(lines)


def _parameters(paper: str) -> str:
    """The help on a paper's parameters."""
    lines = [f"\n  {name:<25}{value}" for name, value in PAPERS[paper].parameters.items()]
    return f"parameters of {paper}, with their defaults:" + "".join(lines)


def _jobs(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} must be a whole number, at least 1")
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    """The parser of the program's arguments, with a subparser for each command."""
    parser = argparse.ArgumentParser(
        prog="fuzzyinv",
        description="Fuzzy and perishable inventory: check published papers, and plan your own stock.",
        epilog="Each command has its own --help. Exit status 2 means bad input, and 1 a failed run.",
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[..., int], about: str, *epilog: str) -> Callable[..., object]:
        """Add a command, and return the function that adds its arguments."""
        sub = subparsers.add_parser(
            run.__name__.replace("_", "-"),
            help=about,
            description=about,
            epilog="\n\n".join(epilog),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        sub.set_defaults(run=run)
        return sub.add_argument

    reproduce = command(
        commands.reproduce, "run the papers' notebooks, and write the report", *map(_parameters, PAPERS)
    )
    papers = f"{', '.join(PAPERS)} (default: these five), yang, or the path of a paper's notebook"
    reproduce("papers", nargs="*", metavar="PAPER", help=papers)
    reproduce("--output", metavar="DIR", help="where to write (default: outputs, or with -p, outputs/custom)")
    reproduce(
        "--check",
        action="store_true",
        help="compare the tables with the committed ones; exit 1 if they differ",
    )

    sweep = command(
        commands.sweep,
        "run a notebook once for each row of a table",
        "Each column is one of the notebook's parameters; fuzzyinv reproduce --help lists the papers'.\n"
        "A column named scenario labels the rows.",
    )
    sweep("paper", metavar="PAPER", help="a paper's name, or the path of a notebook with a parameters cell")
    sweep("scenarios", metavar="SCENARIOS", help=TABLE)
    sweep("--output", metavar="DIR", default="outputs/sweep", help="where to write (default: %(default)s)")

    new = command(commands.new, "write a notebook in which to check another paper")
    new("name", metavar="NAME", help="the paper's short name: smith writes smith.ipynb")

    copy = command(commands.copy_notebooks, "copy the notebooks into a folder, and overwrite nothing")
    copy("folder", metavar="DIR")
    copy("--no-solutions", action="store_true", help="leave out the exercises' solutions")

    solve = command(
        commands.solve,
        "find each item's best cycle, quantity and cost",
        "Each row is an item. Give each input as a column, or with -p for all items. A value may be\n"
        "fuzzy, as in 200~400~600. Use one unit of time throughout, or put each column's in its heading,\n"
        "as in demand (per year) and shelf_life (days).",
        *(_fields(f"inputs of --model {name}", kind) for name, kind in MODELS.items()),
    )
    solve("table", metavar="ITEMS", help=TABLE)
    solve("--model", choices=MODELS, default="perishable", help="default: %(default)s")
    solve(
        "--defuzzify",
        choices=DEFUZZIFIERS,
        default="graded_mean",
        help="how a fuzzy cost becomes one number (default: %(default)s)",
    )

    plan = command(
        commands.plan,
        "find the cheapest orders for demand by period",
        "The table has the columns date, demand and optionally item; or date and a column for each item.\n"
        "A year with a month or week will do for the date, and the periods may run along the header instead.",
        _fields("inputs, each a column or a -p", Periods),
    )
    plan("table", metavar="DEMAND", help=TABLE)
    plan("--date-order", choices=["dmy", "mdy"], help="whether 01/02/2026 has the day or the month first")
    plan("--missing", choices=["zero"], help="take absent periods and blank cells as no demand")
    plan("--repeats", choices=["sum"], help="add up the rows of one period, such as receipts")

    for add in (reproduce, solve, plan):
        add(
            "-p",
            dest="parameters",
            type=str.lstrip,
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "VALUE"),
            help="set one of the inputs listed below; may be repeated",
        )
    for add in (reproduce, sweep):
        add("--jobs", type=_jobs, metavar="N", help="notebooks to run at once (default: one a core, up to 8)")
    for add in (solve, plan):
        add("--output", metavar="FILE", help="a .csv, .tsv or .xlsx file (default: CSV on standard output)")
        add(
            "--column",
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "HEADER"),
            help="read the column HEADER as NAME: item, an input or, in a plan, date; may be repeated",
        )
    for add in (sweep, solve, plan):
        add(
            "--decimal",
            type=lambda word: MARKS.get(word, word),
            choices=[*MARKS, ".", ","],
            metavar="point|comma",
            help="the decimal mark, if the file leaves it open",
        )
        add(
            "--encoding",
            metavar="NAME",
            help="such as cp1251, if a text file is not in UTF-8 or Windows-1252",
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command that `arguments` give, or else the command line does, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):  # a console may lack a symbol, such as the ⁿ of a unit
        getattr(stream, "reconfigure", dict)(errors="replace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    for i, word in enumerate(words[2:]):
        if words[i] == "-p" and re.match(r"-([\d.]|inf)", word):
            words[i + 2] = " " + word  # or argparse would take -1e-3 for an option
    args = build_parser().parse_args(words)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return args.run(args)
    except BrokenPipeError:  # as after `| head`; Python would complain again as it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        commands.say("fuzzyinv: interrupted; earlier outputs are whole")
        return 130
    except (ValueError, OSError, RuntimeError) as error:
        commands.say(f"fuzzyinv: {error}")
        return 2 if isinstance(error, ValueError) else 1
    finally:
        signal.signal(signal.SIGTERM, previous)
