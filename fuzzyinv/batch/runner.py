"""Running notebooks with papermill, several at once, each in a kernel of this very Python."""

import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from papermill.translators import PythonTranslator, papermill_translators
from tqdm import tqdm

from fuzzyinv.batch.folder import for_json
from fuzzyinv.bundled import CHECKOUT
from fuzzyinv.report.markup import uncoloured

BAD_INPUT = ("ValueError", "ItemError", "NoOptimumError", "OutOfRangeError", "RateError")
"""These errors in a notebook are taken for bad input, and any other for a failed run."""
INJECTED = "injected-parameters"
START_TIMEOUT = 600
"""Seconds for a kernel to start. A virus scanner on a slow Windows machine needs more than papermill's 60."""
LONGEST_SOCKET_FOLDER = 90
"""A socket's whole path may have 103 characters on macOS."""


class RunError(RuntimeError):
    """A notebook did not run to its end."""


@dataclass(frozen=True, eq=False)
class Job:
    """A notebook to run with `parameters`, in the folder `cwd`, and to save as `executed` in any case."""

    notebook: Path
    parameters: dict[str, Any]
    cwd: Path
    executed: Path


class OwnKernel(AsyncKernelManager):
    """Starts this Python, since a user's `python3` kernelspec may start another."""

    @property
    def kernel_spec(self) -> KernelSpec:
        """The command that starts the kernel."""
        return KernelSpec(argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"])

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        """Start quietly, with one thread and with this very package."""
        path = os.pathsep.join(filter(None, [str(CHECKOUT or ""), os.environ.get("PYTHONPATH")]))
        env = {"OPENBLAS_NUM_THREADS": "1", "FUZZYINV_PROGRESS": "0", **os.environ, "PYTHONPATH": path}
        await super().start_kernel(**options | {"env": env, "stdout": DEVNULL, "stderr": DEVNULL})


def read_notebook(path: Path) -> NotebookNode:
    """The notebook in a file."""
    try:
        return nbformat.read(path, as_version=4)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except Exception:  # nbformat has no one error for a file that is no notebook
        raise ValueError(f"{path} is not a Jupyter notebook") from None


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The notebook's cells that have `tag`."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


class Verbatim(PythonTranslator):
    """Injects parameters that are given as code. papermill's own spelling would turn a tuple into text."""

    @classmethod
    def codify(cls, parameters: dict[str, str], comment: str) -> str:
        """The source of the injected cell."""
        code = "".join(f"{name} = {value}\n" for name, value in parameters.items())
        imports = "from math import inf\n" if re.search(r"\binf\b", code) else ""
        return f"# {comment}\n{imports}{code}"


papermill_translators.register("fuzzyinv", Verbatim)


def _execute(job: Job, kernels: list[OwnKernel]) -> None:
    """Run a job. Its kernel joins `kernels` once it answers: nbclient cannot clean up one killed sooner."""
    made: list[OwnKernel] = []
    executed, cells_begun = read_notebook(job.notebook), 0

    class Kernel(OwnKernel):
        def __init__(self, **options: Any) -> None:
            # Sockets in a private folder: no port is open, and parallel kernels cannot race for one.
            if os.name == "posix" and len(private) < LONGEST_SOCKET_FOLDER:
                options.update(transport="ipc", ip=f"{private}/k")
            super().__init__(**options)
            made.append(self)

    def on_start(notebook: NotebookNode) -> None:
        nonlocal executed
        executed = notebook  # papermill's copy, which gains the outputs
        kernels.extend(made)

    def on_cell(cell: NotebookNode, cell_index: int) -> None:
        nonlocal cells_begun
        cells_begun += INJECTED not in cell.metadata.tags  # as Run All counts the user's own cells

    try:
        with tempfile.TemporaryDirectory(prefix="fuzzyinv-") as private:
            papermill.execute_notebook(
                executed,
                None,
                {name: repr(value) for name, value in job.parameters.items()},
                kernel_name="fuzzyinv",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                coalesce_streams=True,
                start_timeout=START_TIMEOUT,
                resources={"metadata": {"path": str(job.cwd)}},  # papermill's `cwd` would move every thread
                kernel_manager_class=Kernel,
                on_notebook_start=on_start,
                on_cell_execute=on_cell,
                on_cell_executed=_check_cell,
            )
    except Exception as stop:  # a cell failed, or the kernel did
        kind = ValueError if isinstance(stop, ValueError) else RunError
        where = f"in cell {cells_begun}" if cells_begun else "as it started"
        raise kind(f"{job.notebook.name} stopped {where}: {str(stop) or repr(stop)}") from stop
    finally:
        executed.metadata.setdefault("papermill", {}).update(
            input_path=job.notebook.name, output_path=job.executed.name, parameters=for_json(job.parameters)
        )
        nbformat.write(executed, job.executed)


def _check_cell(cell: NotebookNode, cell_index: int, execute_reply: dict[str, Any]) -> None:
    """Raise unless a cell ran to its end. papermill takes `sys.exit()` and `exit()` for success."""
    if "ask_exit" in str(execute_reply["content"].get("payload")):
        raise RunError("it called exit() before its end")
    for output in cell.outputs:
        if output.output_type == "error":
            error: Exception = RunError(f"{output.ename}: {output.evalue}")
            if output.ename == "SystemExit":
                error = RunError(f"it called sys.exit({output.evalue}) before its end")
            elif output.ename in BAD_INPUT:
                error = ValueError(output.evalue)
            error.add_note(uncoloured("\n".join(output.traceback)))
            raise error


@contextmanager
def running(
    jobs: Sequence[Job], workers: int | None = None
) -> Iterator[Iterator[tuple[Job, BaseException | None]]]:
    """Each job as it ends, with its error if it failed, under a progress bar. Leaving stops the rest."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # we report failures ourselves
    kernels: list[OwnKernel] = []
    pool = ThreadPoolExecutor(workers or min(os.cpu_count() or 1, 8))
    futures = {pool.submit(_execute, job, kernels): job for job in jobs}
    ended = tqdm(as_completed(futures), total=len(jobs), unit="notebook", disable=not jobs)
    try:
        yield ((futures[future], future.exception()) for future in ended)
    finally:
        ended.close()
        active = [future for future in futures if not future.cancel()]
        while wait(active, timeout=0.1).not_done:
            for kernel in kernels:
                if process := getattr(kernel.provisioner, "process", None):
                    process.kill()
        pool.shutdown()
