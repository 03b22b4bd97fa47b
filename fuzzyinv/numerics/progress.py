"""A counter, for work that turns out to take more than a few seconds.

The environment variable FUZZYINV_PROGRESS=0 turns it off.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PATIENCE = 3.0  # seconds

_COUNT: ContextVar[Callable[[], object] | None] = ContextVar("progress", default=None)


@contextmanager
def progress(what: str) -> Iterator[None]:
    """Count the calls of `tick` in this block. Within another such block, that one does the counting."""
    if _COUNT.get() or os.environ.get("FUZZYINV_PROGRESS") == "0":
        yield
        return
    from tqdm import tqdm  # slow to import, and an exact solver counts nothing

    # JupyterLab keeps a pink box for standard error, even once the counter has been wiped.
    stream = sys.stdout if type(sys.stderr).__module__.startswith("ipykernel") else sys.stderr
    with tqdm(desc=what, unit=" policies", delay=PATIENCE, mininterval=0.5, leave=False, file=stream) as bar:
        token = _COUNT.set(bar.update)
        try:
            yield
        finally:
            _COUNT.reset(token)


def tick() -> None:
    """One more policy has been evaluated."""
    if count := _COUNT.get():
        count()
