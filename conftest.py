"""What the tests and the notebooks share: one run of the five papers, and what nbval would not check.

nbval ignores pictures, and the solutions, which are Markdown. So we compare the data that each picture
carries, and run a notebook's solutions in its kernel after its last cell.
"""

import base64
import os
from collections.abc import Generator
from pathlib import Path

import pytest
from filelock import FileLock

# On a slow machine, a counter would join the outputs that nbval compares.
os.environ["FUZZYINV_PROGRESS"] = "0"
# Each core has a worker already. NumPy reads this as it is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from fuzzyinv.cli import main
from fuzzyinv.notebook.widgets import SPARE_PICTURE
from tools.refresh import solutions
from tools.stamp import difference


@pytest.fixture(scope="session")
def five(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The output folder of `fuzzyinv reproduce`, made once for all workers. Copy it before changing it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = shared / "{five} #1"  # papermill takes braces for a template, and a link takes # for an anchor
    with FileLock(shared / "five.lock"):
        if not (folder / "manifest.json").exists():
            assert main(["reproduce", "--output", str(folder)]) == 0
    return folder


def pictures(outputs: list[dict]) -> list[bytes]:
    bundles = (output.get("data", output) for output in outputs)
    return [base64.b64decode(bundle["image/png"]) for bundle in bundles if "image/png" in bundle]


def printed_by(kernel: object, code: str) -> str:
    """What `code` prints in nbval's kernel. A warning or an error is in it too."""
    contents = []
    kernel.kc.execute_interactive(code, output_hook=lambda message: contents.append(message["content"]))
    return "".join(content.get("text", "") + "\n".join(content.get("traceback", ())) for content in contents)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    if not hasattr(item, "cell_num"):
        return (yield)
    kernel, notebook = item.parent.kernel, item.parent.nb
    if item.cell_num == 0:
        kernel.kc.execute("%load_ext tools.stamp", silent=True)
        item.parent.sanitize_patterns[SPARE_PICTURE] = ""
    yield
    stored, fresh = pictures(item.cell.outputs), pictures(item.test_outputs or [])
    faults = map(difference, stored, fresh) if len(stored) == len(fresh) else ["one came or went"]
    if fault := next(filter(None, faults), ""):
        item.raise_cell_error(f"A figure changed: {fault}. If that is meant, run `make notebooks`.")
    if item.cell_num + 1 == sum(cell.cell_type == "code" for cell in notebook.cells):
        for number, (_, solution) in enumerate(solutions(notebook), start=1):
            if (printed := printed_by(kernel, solution["code"])) != solution["answer"]:
                item.raise_cell_error(
                    f"Solution {number} changed. If so meant, run `make notebooks`. It prints:\n{printed}"
                )
