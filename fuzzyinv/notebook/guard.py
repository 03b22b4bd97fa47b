"""Guarding a notebook's parameters.

A kernel remembers the results of old inputs, and Run All may go on past an error. So when the parameters
fail, we remove all that was computed from them, and each cell that misses a result then says what to mend.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from symtable import symtable
from typing import Any

from IPython import get_ipython
from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from IPython.display import clear_output

from fuzzyinv.models.fields import check_names

INJECTED = "# Parameters\n"
"""How the cell that papermill adds begins."""
OTHER_CODE = r"(?m)\A# Parameters\n|globals\(\)|^(def|class|for|if|with|while|try)\b"
"""What shows that a cell is not the parameters cell. papermill tells a kernel no tags."""
MEND = 'Text needs quotes, as in "200~400~600" or float("inf"). Mend that cell, and run all cells again.'


def _assigned(cell: str) -> set[str]:
    """The global names that a cell sets, or would set but for a syntax error."""
    try:
        return {s.get_name() for s in symtable(cell, "cell", "exec").get_symbols() if s.is_assigned()}
    except SyntaxError:
        return set(re.findall(r"(?m)^\w+(?=\s*[:=])", cell))


class Guard:
    """Watches a kernel, whose `namespace` has in `In` the cells that it has run, the running one last."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace, self.cells = namespace, namespace.get("In", [""])
        self.known: Collection[str] = ()  # the parameters, for a notebook with no output_dir
        self.inputs: set[str] = set()  # what the parameters cell has set
        self.fault: BaseException | None = None

    def this_pass(self) -> list[str]:
        """The cells since the parameters cell last ran, with that one first, or else an empty one.

        Unlike a scratch cell, it sets most of the parameters.
        """
        names = [set() if re.search(OTHER_CODE, cell) else _assigned(cell) for cell in self.cells]
        usual = next((first for first in names if "output_dir" in first), self.known)
        runs = (place for place, own in enumerate(names) if 2 * len(own.intersection(usual)) > len(usual))
        return self.cells[max(runs, default=0) :]

    def remove(self, names: Iterable[str]) -> None:
        """Take these names out of the kernel."""
        for name in names:
            self.namespace.pop(name, None)

    def stop(self, fault: BaseException) -> None:
        """Remove what any cell made of the inputs, or of `globals()`, or of another such result."""
        self.fault = fault
        results = {"globals"}
        for cell in dict.fromkeys(self.cells):  # once each, so that those above the inputs come before them
            if results.intersection(re.findall(r"\w+", cell)) or self.inputs & _assigned(cell):
                results |= _assigned(cell)
        self.remove(results - self.inputs)

    def after_cell(self, result: ExecutionResult) -> None:
        """Stop if the parameters cell failed. In place of Python's error, show one that says what to mend."""
        error = result.error_before_exec or result.error_in_exec
        # JupyterLab sends a cell's tags.
        tagged = "'parameters'" in str(getattr(result.info, "cell_meta", ""))
        if error and (tagged or len(self.this_pass()) == 1):
            where = f" in `{str(error.text).strip()}`" if isinstance(error, SyntaxError) else f": {error}"
            refusal = ValueError(f"the parameters cell has an error{where}. {MEND}")
            self.stop(refusal)
            self.remove(self.inputs)
        elif isinstance(error, NameError | KeyError) and self.fault not in (None, error):
            refusal = ValueError(f"{error}, as the notebook stopped above: {self.fault}")
        else:
            return
        clear_output()
        get_ipython().showtraceback((ValueError, _brief(refusal), None))


@cache
def _watch(shell: InteractiveShell) -> Guard:
    """The one guard of this shell."""
    guard = Guard(shell.user_ns)
    shell.events.register("post_run_cell", guard.after_cell)
    return guard


def _guard_of(namespace: Mapping[str, Any]) -> Guard:
    """The kernel's guard. A script, or a copy of `globals()`, has no earlier pass and gets an idle one."""
    shell = get_ipython()
    return _watch(shell) if shell and namespace is shell.user_ns else Guard({})


def given(namespace: Mapping[str, Any], known: Collection[str] | None, what: str) -> dict[str, Any]:
    """The parameters as this pass set them. A deleted line sets nothing, and an unknown name is refused.

    With `known` as None, the parameters are whichever the cell sets.
    """
    guard = _guard_of(namespace)
    guard.known = known or ()
    cells = guard.this_pass()
    own = _assigned(cells[0])
    allowed = sorted(own) if known is None else [*known, "output_dir"]
    injected = "".join(cell for cell in cells if cell.startswith(INJECTED))
    if allowed:
        check_names([*own, *re.findall(r"(?m)^(?!PAPERMILL_)(\w+) =", injected)], allowed, what)
    if own - namespace.keys():
        raise guard.fault or ValueError(f"the parameters cell did not run to its end. {MEND}")
    fresh = set().union(*map(_assigned, cells)) if own else set(namespace)
    guard.remove(guard.inputs - fresh)
    guard.inputs = own
    return {name: namespace[name] for name in allowed if name in fresh & namespace.keys()}


def folder_of(output_dir: Any) -> str:
    """`output_dir` as text. A number is refused: papermill reads 2026.10 as 2026.1 and 007 as 7."""
    if isinstance(output_dir, int | float):
        raise ValueError(
            f"output_dir is {output_dir!r}, which is not text and may not be what was typed; quote it, "
            "or give it to papermill with -r in place of -p"
        )
    return str(output_dir or "")


def _brief(error: ValueError) -> ValueError:
    """`error` with no traceback on screen, and with its hints as they must be typed in a cell."""
    quoted = re.sub(r"(?<=such as )[\d.]+(~[\d.]+)+(?<!\.)", r'"\g<0>"', str(error))
    error.args = (re.sub(r", or inf\b", ', or float("inf")', quoted),)
    error._render_traceback_ = lambda: [str(error), *getattr(error, "__notes__", ())]  # type: ignore[attr-defined]
    return error


@contextmanager
def guarded(namespace: Mapping[str, Any]) -> Iterator[None]:
    """If the block fails, leave no result of an earlier pass, and show a refusal without its traceback."""
    guard = _guard_of(namespace)
    try:
        yield
    except BaseException as error:
        guard.stop(_brief(error) if isinstance(error, ValueError) else error)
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
