"""What the commands share: how one is declared, the option `-p`, and how they speak to the user."""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

MOST_LISTED = 10
"""More faults than these would scroll the summary off a screen."""

BAD_INPUT, FAILED_RUN = 2, 1
"""Exit statuses. argparse too gives 2 for bad input."""


@dataclass(frozen=True)
class Command:
    """A command's name, its line of help, and its functions. `notes` are paragraphs under its arguments."""

    name: str
    summary: str
    add_arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], int]
    notes: Sequence[str] = ()

    def add_to(self, add_parser: Callable[..., ArgumentParser]) -> None:
        """Declare this command with the `add_parser` of the program's subparsers."""
        parser = add_parser(
            self.name,
            help=self.summary,
            description=self.summary,
            epilog="\n\n".join(self.notes),
            formatter_class=RawDescriptionHelpFormatter,
        )
        parser.set_defaults(run=self.run)
        self.add_arguments(parser)


def add_parameter_option(parser: ArgumentParser) -> None:
    """Add `-p NAME VALUE`."""
    parser.add_argument(
        "-p",
        dest="parameters",
        type=str.lstrip,  # `main` puts a space before a negative value
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one of the inputs listed below; may be repeated",
    )


def once(option: str, pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The values of a repeated `option` by name. Raises if it gives a name twice."""
    values = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{option} gives {name} twice")
        values[name] = value
    return values


def say(*lines: str) -> None:
    """Write `lines` to standard error, which leaves standard output to the results."""
    for line in lines:
        print(line, file=sys.stderr)


def warn(notes: Iterable[str]) -> None:
    """Say each of `notes` as a warning."""
    for note in notes:
        say(f"warning: {note}")


def list_errors(errors: Mapping[int, object]) -> None:
    """Say the first few of a table's errors, each with its row."""
    for row in list(errors)[:MOST_LISTED]:
        say(f"row {row}: {errors[row]}")
    if len(errors) > MOST_LISTED:
        say(f"and {len(errors) - MOST_LISTED:,} more: see the error column")


def exit_status(error: BaseException) -> int:
    """The status with which `error` ends the program."""
    if isinstance(error, ValueError):
        return BAD_INPUT
    return FAILED_RUN
