"""What each command does with its arguments. Each returns its exit status.

The batch commands import papermill and the templates only when they run, so that `solve` starts quickly.
"""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fuzzyinv.models.fields import specs
from fuzzyinv.papers import PAPERS, TEMPLATE, count_verdicts
from fuzzyinv.planning.columns import Notes
from fuzzyinv.planning.demand import plan_table
from fuzzyinv.planning.items import MODELS, solve_table, spell_plainly
from fuzzyinv.planning.layout import HEADERS
from fuzzyinv.planning.timeline import Rules
from fuzzyinv.tables.reader import Sheet, read_table
from fuzzyinv.tables.writer import check_output, write_table

MOST_LISTED = 10


def say(message: str) -> None:
    """Write to standard error, which leaves standard output to the results."""
    print(message, file=sys.stderr)


def _report(notes: Iterable[str], errors: Mapping[int, Any]) -> None:
    for note in notes:
        say(f"warning: {note}")
    for row, error in list(errors.items())[:MOST_LISTED]:
        say(f"row {row}: {error}")
    if len(errors) > MOST_LISTED:
        say(f"and {len(errors) - MOST_LISTED:,} more: see the error column")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _parameters(args: Namespace) -> dict[str, str]:
    names = [name for name, _ in args.parameters]
    for name in (name for name in names if names.count(name) > 1):
        raise ValueError(f"-p gives {name} twice")
    return dict(args.parameters)


def _progress(rows: list[int]) -> Iterable[int]:
    if not rows:
        return rows
    from tqdm import tqdm

    return tqdm(rows, unit="fuzzy row", delay=2)


@contextmanager
def _telling(table: Sheet) -> Iterator[Notes]:
    """Say how the table was understood, even if that led to a refusal."""
    notes = Notes(warnings=list(table.notes))
    try:
        yield notes
    finally:
        for line in notes.columns + [f"note: {note}" for note in notes.changed]:
            say(line)
        _report(notes.warnings, {})


def solve(args: Namespace) -> int:
    """Solve each row of a table of items."""
    check_output(args.output, args.items)
    names = ["item", *specs(MODELS[args.model]), *(header for _, header in args.column)]
    table = read_table(args.items, names, args.encoding)
    with _telling(table) as notes:
        table = spell_plainly(table, args.model, args.column, args.decimal, notes)
        solved = solve_table(
            table, args.model, args.defuzzify, _parameters(args), notes, args.column, _progress
        )
        write_table(solved, args.output)
    errors = solved["error"][solved["error"] != ""].to_dict()
    _report([], errors)
    count = solved["optimal_cost"].count()
    say(
        f"Solved {count:,} of {_count(count + len(errors), 'item')} with the {args.model} model; "
        f"together they cost {solved['optimal_cost'].sum():,.2f} per unit time."
    )
    return 2 if errors else 0


def plan(args: Namespace) -> int:
    """Plan the orders for a table of demand."""
    check_output(args.output, args.demand)
    table = read_table(args.demand, [*HEADERS, *(header for _, header in args.column)], args.encoding)
    rules = Rules(args.date_order, missing=args.missing == "zero", repeats=args.repeats == "sum")
    with _telling(table) as notes:
        plans = plan_table(table, _parameters(args), args.column, args.decimal, rules, notes)
        write_table(plans.frame, args.output)
    frame, length = plans.frame, f" of {plans.period}" if plans.period else ""
    items, periods = _count(frame["item"].nunique(), "item"), _count(frame["date"].nunique(), "period")
    say(
        f"Planned {items} over {periods}{length}: {_count((frame['order'] > 0).sum(), 'order')}, "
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
    results = run_papers(args.papers or list(PAPERS), _parameters(args), args.jobs)
    ledger, notes = publish_papers(results, folder)
    _report(notes, {})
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
    _report(swept.notes, swept.errors)
    kept = swept.count - swept.ran - len(swept.errors)
    counts = f"{swept.ran} run, {kept} already done, {len(swept.errors)} failed"
    print(f"{_count(swept.count, 'scenario')}: {counts}.")
    print(f"The policies are in {output / POLICIES}.")
    return max((2 if isinstance(error, ValueError) else 1 for error in swept.errors.values()), default=0)


def copy_notebooks(args: Namespace) -> int:
    """Copy the notebooks, with the manual and the example data."""
    from fuzzyinv.batch.copies import copy_notebooks

    copied = copy_notebooks(Path(args.folder), solutions=not args.no_solutions)
    _report((f"{path} exists, and is left as it is" for path, new in copied.items() if not new), {})
    notebooks = sum(new for path, new in copied.items() if path.suffix == ".ipynb")
    print(f"Copied {_count(notebooks, 'notebook')} into {args.folder}. Start with 00_start.ipynb.")
    return 0
