"""A counter, for work that turns out to take more than a few seconds.

The environment variable FUZZYINV_PROGRESS=0 turns it off.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

PATIENCE = 3.0  # seconds

_CURRENT: ContextVar["_Counter | None"] = ContextVar("progress", default=None)


class _Counter:
    def __init__(self, what: str) -> None:
        self.what, self.count, self.since = what, 0, time.monotonic()
        self.bar: Any = None

    def tick(self) -> None:
        self.count += 1
        if self.bar is not None:
            self.bar.update()
        elif time.monotonic() - self.since > PATIENCE:
            from tqdm import tqdm  # slow to import, and most work is over by now

            # JupyterLab keeps a pink box for standard error, even once the counter has been wiped.
            in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
            self.bar = tqdm(
                desc=self.what,
                initial=self.count,
                unit=" policies",
                mininterval=0.5,
                leave=False,
                file=sys.stdout if in_notebook else sys.stderr,
            )


@contextmanager
def progress(what: str) -> Iterator[None]:
    """Count the calls of `tick` in this block. Within another such block, that one does the counting."""
    if _CURRENT.get() is not None or os.environ.get("FUZZYINV_PROGRESS") == "0":
        yield
        return
    counter = _Counter(what)
    token = _CURRENT.set(counter)
    try:
        yield
    finally:
        _CURRENT.reset(token)
        if counter.bar is not None:
            counter.bar.close()


def tick() -> None:
    """One more policy has been evaluated."""
    if counter := _CURRENT.get():
        counter.tick()
