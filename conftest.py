"""nbval ignores pictures. This makes it compare the data that each of ours carries."""

import base64
import os
from collections.abc import Generator

import pytest

from tools.stamp import difference

# On a slow machine, a counter would join the outputs that nbval compares.
os.environ["FUZZYINV_PROGRESS"] = "0"


def pictures(outputs: list[dict]) -> list[bytes]:
    bundles = (output.get("data", output) for output in outputs)
    return [base64.b64decode(bundle["image/png"]) for bundle in bundles if "image/png" in bundle]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    if getattr(item, "cell_num", None) == 0:
        item.parent.kernel.kc.execute("%load_ext tools.stamp", silent=True)
    yield
    if getattr(item, "test_outputs", None) is not None:
        stored, fresh = pictures(item.cell.outputs), pictures(item.test_outputs)
        faults = map(difference, stored, fresh) if len(stored) == len(fresh) else ["one came or went"]
        if fault := next(filter(None, faults), ""):
            item.raise_cell_error(f"A figure changed: {fault}. If that is meant, run `make notebooks`.")
