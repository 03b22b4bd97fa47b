"""Running notebooks with papermill, several at once, each in a kernel of this very Python."""

import copy
import logging
import os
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
from tqdm import tqdm

from fuzzyinv.batch.folder import for_json
from fuzzyinv.bundled import CHECKOUT
from fuzzyinv.report.markup import uncoloured

START_TIMEOUT = 600
"""Seconds for a kernel to start. A virus scanner on a slow Windows machine needs more than papermill's 60."""
MOST_WORKERS = 8
"""Each kernel takes about 200 MB."""
LONGEST_SOCKET_FOLDER = 90
"""A socket's whole path may have 103 characters on macOS."""


class RunError(RuntimeError):
    """A notebook did not run to its end."""


@dataclass(frozen=True, eq=False)
class Job:
    """A run of `notebook` in its own folder, to be saved as `executed` whether or not it ends well.

    `content` is what runs: the notebook, with `parameters` written into it.
    """

    notebook: Path
    content: NotebookNode
    parameters: dict[str, object]
    executed: Path


class OwnKernel(AsyncKernelManager):
    """Starts this Python, since a user's `python3` kernelspec may start another."""

    @property
    def kernel_spec(self) -> KernelSpec:
        """The command that starts the kernel."""
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, "--HistoryManager.enabled=False"])  # the history is the user's own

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


def _execute(job: Job, kernels: list[OwnKernel]) -> None:
    """Run a job. Its kernel joins `kernels` once it answers: nbclient cannot clean up one killed sooner."""
    made: list[OwnKernel] = []
    executed = copy.deepcopy(job.content)
    cells_begun = 0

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
        cells_begun += 1

    try:
        with tempfile.TemporaryDirectory(prefix="fuzzyinv-") as private:
            papermill.execute_notebook(
                executed,
                None,
                kernel_name="fuzzyinv",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                coalesce_streams=True,
                start_timeout=START_TIMEOUT,
                resources={
                    "metadata": {"path": str(job.notebook.parent)}
                },  # papermill's `cwd` would move every thread
                kernel_manager_class=Kernel,
                on_notebook_start=on_start,
                on_cell_execute=on_cell,
                on_cell_executed=_check_cell,
            )
    except Exception as stop:  # a cell failed, or the kernel did
        where = f"in cell {cells_begun}" if cells_begun else "as it started"
        message = f"{job.notebook.name} stopped {where}: {str(stop) or repr(stop)}"
        if isinstance(stop, ValueError):
            raise ValueError(message) from stop
        raise RunError(message) from stop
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
            error = _error_of(output)
            error.add_note(uncoloured("\n".join(output.traceback)))
            raise error


def _kinds_of(kind: type[Exception]) -> set[str]:
    """The names of `kind` and of our errors under it. A kernel reports an error by its name alone."""
    names = {kind.__name__}
    for narrower in kind.__subclasses__():
        if narrower.__module__.startswith("fuzzyinv."):
            names |= _kinds_of(narrower)
    return names


def _error_of(output: NotebookNode) -> Exception:
    """The error that a cell's `output` reports, as bad input or as a failed run."""
    if output.ename in _kinds_of(ValueError):
        return ValueError(output.evalue)
    if output.ename == "SystemExit":
        return RunError(f"it called sys.exit({output.evalue}) before its end")
    return RunError(f"{output.ename}: {output.evalue}")


@contextmanager
def running(
    jobs: Sequence[Job], workers: int | None = None
) -> Iterator[Iterator[tuple[Job, BaseException | None]]]:
    """Each job as it ends, with its error if it failed, under a progress bar. Leaving stops the rest."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # we report failures ourselves
    kernels: list[OwnKernel] = []
    pool = ThreadPoolExecutor(workers or min(os.cpu_count() or 1, MOST_WORKERS))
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
