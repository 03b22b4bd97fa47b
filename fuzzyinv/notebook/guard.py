"""Guarding a notebook's parameters.

A kernel remembers the results of old inputs, and Run All may go on past an error. So when the parameters
fail, we remove all that was computed from them, and each cell that misses a result then says what to mend.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from IPython.display import clear_output

from fuzzyinv.cell_code import idle_line, parse
from fuzzyinv.models.fields import check_names
from fuzzyinv.notebook.display import show_banner
from fuzzyinv.notebook.history import Pass, RunCell, latest_pass

MEND = "Mend that cell, and run all cells again."


class Guard:
    """Watches a kernel, whose variables are in `namespace`."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        # IPython's own list of cells is empty if its history is off, so from here on we keep ours.
        self.cells = [RunCell(code) for code in namespace.get("In", ())]
        self.known: Collection[str] = ()  # the parameters, for a notebook with no output_dir
        self.inputs: set[str] = set()  # what the parameters cell has set
        self.fault: BaseException | None = None

    def this_pass(self) -> Pass:
        """The cells since the parameters cell last ran."""
        return latest_pass(self.cells, self.known)

    def remove(self, names: Iterable[str]) -> None:
        """Take these names out of the kernel."""
        for name in names:
            self.namespace.pop(name, None)

    def stop(self, fault: BaseException) -> None:
        """Remove what any cell made of the inputs, or of `globals()`, or of another such result."""
        self.fault = fault
        results = {"globals"}
        # Each cell counts once, where it first ran, so that those above the inputs come before them.
        for cell in {cell.code: cell for cell in self.cells}.values():
            if results.intersection(re.findall(r"\w+", cell.code)) or self.inputs & cell.names:
                results |= cell.names
        self.remove(results - self.inputs)

    def before_cell(self, info: Any) -> None:
        """Note the cell that is about to run."""
        metadata = getattr(info, "cell_meta", None)  # only a recent IPython passes this on
        self.cells.append(RunCell(info.raw_cell, tagged="'parameters'" in str(metadata)))

    def after_cell(self, result: ExecutionResult | None) -> None:
        """Stop if the parameters cell failed, and in place of Python's error show what to mend."""
        if result is None or result.success:
            return
        info: Any = result.info  # IPython does not declare its type
        if not self.cells or self.cells[-1].code != info.raw_cell:
            self.before_cell(info)  # IPython announces no cell whose indentation it cannot follow
        error = result.error_before_exec or result.error_in_exec
        cell = self.cells[-1]
        cell.failed = True
        if error is self.fault:
            show_banner(f"The notebook stopped at its parameters: {error}")
        elif cell.tagged or cell is self.this_pass().parameters:
            refusal = ValueError(_explain(error, cell))
            self.stop(refusal)
            self.remove(self.inputs)
            _show_instead(refusal)
            show_banner(f"The notebook stopped, as {refusal}")
        elif self.fault and isinstance(error, NameError | KeyError):
            _show_instead(ValueError(f"{error}, as the notebook stopped above: {self.fault}"))


def _explain(error: BaseException | None, cell: RunCell) -> str:
    """What is wrong in the parameters cell: Python's own reason, and the usual cause if it fits."""
    if idle := idle_line(cell.statements):
        return _about_idle_line(idle)
    where, reason, hint = "", str(error), ""
    if isinstance(error, SyntaxError):
        line = (error.text or "").strip()
        where, reason = f" in `{line}`", error.msg
        if "~" in line:
            hint = ' A fuzzy number needs quotes, as in "200~400~600".'
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = " A number takes a decimal point, and no comma."
    elif isinstance(error, NameError):
        hint = ' Text needs quotes, and infinity is float("inf").'
    return f"the parameters cell has an error{where}: {reason.rstrip('.')}.{hint} {MEND}"


def _why_unfinished(cell: RunCell) -> str:
    """What to say of a parameters cell that failed before we were imported."""
    try:
        parse(cell.code)
    except SyntaxError as error:
        return _explain(error, cell)
    return f"the parameters cell did not run to its end. {MEND}"


def _about_idle_line(idle: str) -> str:
    return f"in the parameters cell, {idle}. {MEND}"


def _show_instead(refusal: ValueError) -> None:
    """Show `refusal` in place of what the cell has shown."""
    clear_output()
    get_ipython().showtraceback((ValueError, _without_traceback(refusal), None))


def _without_traceback(error: ValueError) -> ValueError:
    """`error`, of which IPython will now show only the words."""
    vars(error)["_render_traceback_"] = lambda: [str(error), *getattr(error, "__notes__", ())]
    return error


@cache
def _watch(shell: InteractiveShell) -> Guard:
    """The one guard of this shell."""
    guard = Guard(shell.user_ns)
    shell.events.register("pre_run_cell", guard.before_cell)
    shell.events.register("post_run_cell", guard.after_cell)
    return guard


def _guard_of(namespace: Mapping[str, Any]) -> Guard:
    """The kernel's guard. A script, or a copy of `globals()`, has no earlier pass and gets an idle one."""
    shell = get_ipython()
    if shell and namespace is shell.user_ns:
        return _watch(shell)
    return Guard({})


def given(namespace: Mapping[str, Any], known: Collection[str] | None, what: str) -> dict[str, Any]:
    """The parameters as this pass set them. A deleted line sets nothing, and an unknown name is refused.

    With `known` as None, the parameters are whichever the cell sets.
    """
    guard = _guard_of(namespace)
    guard.known = known or ()
    now = guard.this_pass()
    own = now.parameters.names
    if idle := idle_line(now.parameters.statements):
        raise ValueError(_about_idle_line(idle))
    allowed = sorted(own)
    if known is not None:
        allowed = [*known, "output_dir"]
    if allowed:
        check_names(sorted(own | now.injected), allowed, what)
    if now.parameters.failed or own - namespace.keys():
        raise guard.fault or ValueError(_why_unfinished(now.parameters))
    if behind := now.left_behind():
        derived, changed = behind
        raise ValueError(
            f"{derived} was computed from {changed} before papermill changed that. Give {derived} too, "
            "move its line below the parameters cell, or use fuzzyinv reproduce or sweep"
        )
    fresh = set(namespace)
    if own:
        fresh &= now.fresh
    guard.remove(guard.inputs - fresh)
    guard.inputs = own
    return {name: namespace[name] for name in allowed if name in fresh}


def folder_of(output_dir: object) -> str:
    """`output_dir` as text. A number is refused: papermill reads 2026.10 as 2026.1 and 007 as 7."""
    if isinstance(output_dir, int | float):
        raise ValueError(
            f"output_dir is {output_dir!r}, which is not text and may not be what was typed; quote it, "
            "or give it to papermill with -r in place of -p"
        )
    return str(output_dir or "")


@contextmanager
def guarded(namespace: Mapping[str, Any]) -> Iterator[None]:
    """If the block fails, leave no result of an earlier pass, and show a refusal without its traceback."""
    guard = _guard_of(namespace)
    try:
        yield
    except ValueError as refusal:
        guard.stop(_without_traceback(refusal))
        raise
    except BaseException as error:
        guard.stop(error)
        raise
    guard.fault = None


@contextmanager
def checked(namespace: Mapping[str, Any], names: Collection[str] | None = None) -> Iterator[None]:
    """Guard the first use of a notebook's inputs, as `Run` does for a paper.

    If the parameters cell or the block fails, no result of earlier inputs is left, and each later cell
    that needs one says what to mend.

    Parameters
    ----------
    namespace
        The notebook's `globals()`.
    names
        The parameters. Without them, they are whichever the cell with `output_dir` sets.

    Examples
    --------
    >>> demand = 100
    >>> with checked(globals(), ["demand"]):
    ...     weekly = demand / 52
    """
    with guarded(namespace):
        folder_of(given(namespace, names, "a parameter of this notebook").get("output_dir"))
        yield


if get_ipython():  # a notebook imports us before its parameters cell first runs
    _watch(get_ipython())
