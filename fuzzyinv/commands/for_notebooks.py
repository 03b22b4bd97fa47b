"""The commands that run or write notebooks: `reproduce`, `sweep`, `new` and `copy-notebooks`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from fuzzyinv.commands.common import (
    FAILED_RUN,
    MOST_LISTED,
    Command,
    add_parameter_option,
    exit_status,
    list_errors,
    once,
    warn,
)
from fuzzyinv.commands.for_tables import TABLE, add_file_options
from fuzzyinv.papers import PAPERS, TEMPLATE, count_verdicts
from fuzzyinv.tables.notes import counted

if TYPE_CHECKING:
    from fuzzyinv.batch.reproduce import PaperRun


def _count_of_jobs(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} must be a whole number, at least 1")
    return int(text)


def _add_jobs_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=_count_of_jobs,
        metavar="N",
        help="notebooks to run at once (default: one a core, up to 8)",
    )


def _describe_parameters(paper: str) -> str:
    """The help on a paper's parameters."""
    lines = [f"parameters of {paper}, with their defaults:"]
    for name, value in PAPERS[paper].parameters.items():
        lines.append(f"  {name:<25}{value}")
    return "\n".join(lines)


def _reproduce_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help=f"{', '.join(PAPERS)} (default: these five), yang, or the path of a paper's notebook",
    )
    parser.add_argument(
        "--output", metavar="DIR", help="where to write (default: outputs, or with -p, outputs/custom)"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="compare the tables with the committed ones; exit 1 if they differ",
    )
    add_parameter_option(parser)
    _add_jobs_option(parser)


def reproduce(args: Namespace) -> int:
    """Run papers' notebooks."""
    from fuzzyinv.batch.check import EXPECTED
    from fuzzyinv.batch.folder import Folder
    from fuzzyinv.batch.reproduce import publish_papers, run_papers

    if args.output:
        folder = Folder(args.output)
    elif args.parameters:
        folder = Folder("outputs/custom")
    else:
        folder = Folder("outputs")
    if args.check and args.parameters:
        raise ValueError("--check cannot go with -p: the committed tables are at the papers' own inputs")
    if args.check and folder.path.name == EXPECTED:
        raise ValueError(f"--check would replace the tables in {EXPECTED}/; choose another --output")
    folder.check(["index.html", "ledger.csv"])  # before the wait

    results = run_papers(args.papers or list(PAPERS), once("-p", args.parameters), args.jobs)
    ledger, notes = publish_papers(results, folder)
    warn(notes)
    print(count_verdicts(ledger).to_string())
    if not all(result.about["at_defaults"] for result in results):
        print("These verdicts are at the paper's inputs. The tables and figures follow your parameters.")
    print(f"The outputs are in {folder.path}; open {folder.path / 'index.html'} in a browser.")
    if args.check:
        return _check(results)
    return 0


def _check(results: list["PaperRun"]) -> int:
    """Say how these runs compare with the committed tables."""
    from fuzzyinv.batch.check import check_paper

    failed = []
    for result in results:
        checked = check_paper(result.name, result.notebook, result.files)
        print(checked.describe(MOST_LISTED))
        if not checked.matches:
            failed.append(checked.name)
    if failed:
        print(f"The check fails for {', '.join(failed)}.")
        return FAILED_RUN
    print("This run's tables match the committed ones.")
    return 0


def _sweep_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paper", metavar="PAPER", help="a paper's name, or the path of a notebook with a parameters cell"
    )
    parser.add_argument("scenarios", metavar="SCENARIOS", help=TABLE)
    parser.add_argument(
        "--output", metavar="DIR", default="outputs/sweep", help="where to write (default: %(default)s)"
    )
    parser.add_argument(
        "--resume", action="store_true", help="keep the scenarios that are done, and run only the others"
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="HEADER",
        help="only copy this column into policies.csv; may be repeated",
    )
    _add_jobs_option(parser)
    add_file_options(parser)


def sweep(args: Namespace) -> int:
    """Run a notebook for each scenario."""
    from fuzzyinv.batch.sweep import POLICIES, ScenarioFile, sweep

    output = Path(args.output)
    file = ScenarioFile(args.scenarios, args.decimal, args.encoding, args.sheet, args.ignore)
    swept = sweep(args.paper, file, output, args.jobs, args.resume)
    warn(swept.notes)
    list_errors(swept.errors)
    kept = swept.count - swept.ran - len(swept.errors)
    counts = f"{swept.ran} run, {kept} already done, {len(swept.errors)} failed"
    print(f"{counted(swept.count, 'scenario')}: {counts}.")
    print(f"The policies are in {output / POLICIES}.")
    return max(map(exit_status, swept.errors.values()), default=0)


def _new_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the paper's short name: smith writes smith.ipynb")


def new(args: Namespace) -> int:
    """Start a paper's notebook."""
    from fuzzyinv.batch.copies import new_paper

    path = new_paper(args.name, TEMPLATE)
    print(f"Wrote {path}, which runs as it is. Open it in JupyterLab, and replace the marked cells.")
    print(f"For its tables, ledger and page: fuzzyinv reproduce {path}")
    return 0


def _copy_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument("--no-solutions", action="store_true", help="leave out the exercises' solutions")


def copy_notebooks(args: Namespace) -> int:
    """Copy the notebooks, with the manual and the example data."""
    from fuzzyinv.batch.copies import copy_notebooks

    copied = copy_notebooks(Path(args.folder), solutions=not args.no_solutions)
    notebooks = 0
    for path, is_new in copied.items():
        if not is_new:
            warn([f"{path} exists, and is left as it is"])
        elif path.suffix == ".ipynb":
            notebooks += 1
    print(f"Copied {counted(notebooks, 'notebook')} into {args.folder}. Start with 00_start.ipynb.")
    return 0


REPRODUCE = Command(
    "reproduce",
    "run the papers' notebooks, and write the report",
    _reproduce_arguments,
    reproduce,
    notes=[_describe_parameters(paper) for paper in PAPERS],
)
SWEEP = Command(
    "sweep",
    "run a notebook once for each row of a table",
    _sweep_arguments,
    sweep,
    notes=[
        "Each column is one of the notebook's parameters; fuzzyinv reproduce --help lists the papers'.\n"
        "A column named scenario labels the rows."
    ],
)
NEW = Command("new", "write a notebook in which to check another paper", _new_arguments, new)
COPY_NOTEBOOKS = Command(
    "copy-notebooks",
    "copy the notebooks into a folder, and overwrite nothing",
    _copy_arguments,
    copy_notebooks,
)
