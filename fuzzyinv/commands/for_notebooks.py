"""What each command does with its arguments. Each returns its exit status.

Each imports its own machinery only when it runs: `solve` needs no papermill, and `reproduce` no calendar.
"""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fuzzyinv.inventory.catalogue import MODELS
from fuzzyinv.models.fields import specs
from fuzzyinv.papers import PAPERS, TEMPLATE, count_verdicts
from fuzzyinv.tables.notes import Notes, counted
from fuzzyinv.tables.reader import Sheet, read_table
from fuzzyinv.tables.writer import check_output, write_table

MOST_LISTED = 10


def say(*lines: str) -> None:
    """Write `lines` to standard error, which leaves standard output to the results."""
    for line in lines:
        print(line, file=sys.stderr)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"warning: {note}")


def _list_errors(errors: Mapping[int, object]) -> None:
    for row in list(errors)[:MOST_LISTED]:
        say(f"row {row}: {errors[row]}")
    if len(errors) > MOST_LISTED:
        say(f"and {len(errors) - MOST_LISTED:,} more: see the error column")


def _once(option: str, pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The values of a repeated `option` by name. Raises if it gives a name twice."""
    values = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{option} gives {name} twice")
        values[name] = value
    return values


@contextmanager
def _reading(args: Namespace, names: Iterable[str], **options: Any) -> Iterator[tuple[Sheet, Notes]]:
    """Read the table of `solve` or `plan`, and at the end say how it was understood, even after a refusal."""
    check_output(args.output, args.table)
    table = read_table(args.table, [*names, *(header for _, header in args.column)], args.encoding, **options)
    notes = Notes()
    try:
        yield table, notes
    finally:
        say(*notes.columns, *(f"note: {note}" for note in notes.changed))
        _warn(table.notes + notes.warnings)


def solve(args: Namespace) -> int:
    """Solve each row of a table of items."""
    from fuzzyinv.planning.items import solve_table, spell_plainly

    _once("--column", args.column)
    with _reading(args, ["item", *specs(MODELS[args.model])]) as (table, notes):
        table = spell_plainly(table, args.model, args.column, args.decimal, notes)
        solved = solve_table(
            table, args.model, args.defuzzify, _once("-p", args.parameters), notes, args.column
        )
        write_table(solved, args.output)
    errors = {row: error for row, error in solved["error"].items() if error}
    costs = solved["optimal_cost"].dropna()
    _list_errors(errors)
    say(
        f"Solved {len(costs):,} of {counted(len(costs) + len(errors), 'item')} with the {args.model} model; "
        f"together they cost {costs.sum():,.2f} per unit time."
    )
    return 2 if errors else 0


def plan(args: Namespace) -> int:
    """Plan the orders for a table of demand."""
    from fuzzyinv.planning.dates import period_kind
    from fuzzyinv.planning.demand import plan_table
    from fuzzyinv.planning.layout import HEADERS
    from fuzzyinv.planning.timeline import Rules

    _once("--column", (pair for pair in args.column if pair[0] != "demand"))
    rules = Rules(args.date_order, args.missing, args.repeats)
    with _reading(args, HEADERS, is_heading=period_kind) as (table, notes):
        frame, period = plan_table(
            table, _once("-p", args.parameters), args.column, args.decimal, rules, notes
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


def reproduce(args: Namespace) -> int:
    """Run papers' notebooks."""
    from fuzzyinv.batch.check import EXPECTED, check_paper
    from fuzzyinv.batch.folder import Folder
    from fuzzyinv.batch.reproduce import publish_papers, run_papers

    folder = Folder(args.output or ("outputs/custom" if args.parameters else "outputs"))
    if args.check and args.parameters:
        raise ValueError("--check cannot go with -p: the committed tables are at the papers' own inputs")
    if args.check and folder.path.name == EXPECTED:
        raise ValueError(f"--check would replace the tables in {EXPECTED}/; choose another --output")
    folder.check(["index.html", "ledger.csv"])  # before the wait
    results = run_papers(args.papers or list(PAPERS), _once("-p", args.parameters), args.jobs)
    ledger, notes = publish_papers(results, folder)
    _warn(notes)
    print(count_verdicts(ledger).to_string())
    if not all(result.about["at_defaults"] for result in results):
        print("These verdicts are at the paper's inputs. The tables and figures follow your parameters.")
    print(f"The outputs are in {folder.path}; open {folder.path / 'index.html'} in a browser.")
    if not args.check:
        return 0
    checks = [check_paper(result.name, result.notebook, result.files) for result in results]
    for check in checks:
        print(check.describe(MOST_LISTED))
    failed = [check.name for check in checks if not check.matches]
    print(
        f"The check fails for {', '.join(failed)}."
        if failed
        else "This run's tables match the committed ones."
    )
    return 1 if failed else 0


def new(args: Namespace) -> int:
    """Start a paper's notebook."""
    from fuzzyinv.batch.copies import new_paper

    path = new_paper(args.name, TEMPLATE)
    print(f"Wrote {path}, which runs as it is. Open it in JupyterLab, and replace the marked cells.")
    print(f"For its tables, ledger and page: fuzzyinv reproduce {path}")
    return 0


def sweep(args: Namespace) -> int:
    """Run a notebook for each scenario."""
    from fuzzyinv.batch.sweep import POLICIES, sweep

    output = Path(args.output)
    swept = sweep(args.paper, args.scenarios, output, args.jobs, args.decimal, args.encoding)
    _warn(swept.notes)
    _list_errors(swept.errors)
    kept = swept.count - swept.ran - len(swept.errors)
    counts = f"{swept.ran} run, {kept} already done, {len(swept.errors)} failed"
    print(f"{counted(swept.count, 'scenario')}: {counts}.")
    print(f"The policies are in {output / POLICIES}.")
    return max((2 if isinstance(error, ValueError) else 1 for error in swept.errors.values()), default=0)


def copy_notebooks(args: Namespace) -> int:
    """Copy the notebooks, with the manual and the example data."""
    from fuzzyinv.batch.copies import copy_notebooks

    copied = copy_notebooks(Path(args.folder), solutions=not args.no_solutions)
    _warn(f"{path} exists, and is left as it is" for path, new in copied.items() if not new)
    notebooks = sum(new for path, new in copied.items() if path.suffix == ".ipynb")
    print(f"Copied {counted(notebooks, 'notebook')} into {args.folder}. Start with 00_start.ipynb.")
    return 0
