"""The command line: it reads the arguments, runs a command, and turns an error into a plain message."""

import io
import os
import re
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Sequence

from fuzzyinv.commands.common import FAILED_RUN, exit_status, say
from fuzzyinv.commands.for_notebooks import COPY_NOTEBOOKS, NEW, REPRODUCE, SWEEP
from fuzzyinv.commands.for_tables import PLAN, SOLVE

INTERRUPTED = 130
"""The status that a shell gives a program that Ctrl-C ended."""


def build_parser() -> ArgumentParser:
    """The parser of the program's arguments, with a subparser for each command."""
    parser = ArgumentParser(
        prog="fuzzyinv",
        description="Fuzzy and perishable inventory: check published papers, and plan your own stock.",
        epilog="Each command has its own --help. Exit status 2 means bad input, and 1 a failed run.",
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (REPRODUCE, SWEEP, NEW, COPY_NOTEBOOKS, SOLVE, PLAN):
        command.add_to(subparsers.add_parser)
    return parser


def _shield_negative_values(arguments: Sequence[str]) -> list[str]:
    """Put a space before the value in `-p NAME -1e-3`, which argparse would take for an option."""
    words = list(arguments)
    for place in range(2, len(words)):
        if words[place - 2] == "-p" and re.match(r"-([\d.]|inf)", words[place]):
            words[place] = " " + words[place]
    return words


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command that `arguments` give, or else the command line does, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack a symbol, such as the ⁿ of a unit
    args = build_parser().parse_args(_shield_negative_values(arguments))
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return args.run(args)
    except BrokenPipeError:  # as after `| head`; Python would complain again as it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED_RUN
    except KeyboardInterrupt:
        say("fuzzyinv: interrupted; earlier outputs are whole")
        return INTERRUPTED
    except (ValueError, OSError, RuntimeError) as error:
        say(f"fuzzyinv: {error}")
        return exit_status(error)
    finally:
        signal.signal(signal.SIGTERM, previous)
