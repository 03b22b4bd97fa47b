"""The benchmark's seeded inputs, and its clock."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

ITEMS = 100_000
CLASSICAL = {"demand": (100, 5000), "order_cost": (5, 200), "holding_cost": (0.1, 2)}
DECAYING = CLASSICAL | {"decay": (0.05, 5), "spoilage_cost": (0.5, 5)}
STOCK_DEPENDENT = {
    "demand": (1, 10),
    "order_cost": (50, 400),
    "holding_cost": (0.1, 2),
    "decay": (0.01, 0.3),
    "spoilage_cost": (1, 20),
    "stock_elasticity": (0.1, 0.8),
    "holding_power": (1, 3),
    "fresh_period": (0, 1),
}


class Race(NamedTuple):
    """Our time, the peer's time, and the relative gap between the answers."""

    ours: float
    theirs: float
    gap: float = 0.0


def gap(ours: Any, theirs: Any, most: float) -> float:
    """The relative gap between two answers. The benchmark stops if it is over `most`."""
    found = float(np.max(np.abs(np.divide(ours, theirs) - 1)))
    if not found <= most:
        raise SystemExit(f"the answers differ by {found:.1e}, and may by {most:.0e}")
    return found


def draw(ranges: Mapping[str, tuple[float, float]], count: int = ITEMS) -> dict[str, Any]:
    """Items whose fields are uniform over `ranges`."""
    random = np.random.default_rng(1)
    return {name: random.uniform(*ends, count) for name, ends in ranges.items()}


def series(periods: int) -> list[int]:
    """Demand by period."""
    return np.random.default_rng(2).integers(1, 100, periods).tolist()


def write_items(path: Path, count: int) -> None:
    """A table for `fuzzyinv solve`."""
    items = pd.DataFrame(draw(DECAYING, count)).round(3)
    items.rename(index="item {}".format).to_csv(path, index_label="item")


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least of several times, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_turns(first: Callable[[], Any], second: Callable[[], Any], repeats: int) -> list[tuple[float, Any]]:
    """`timed` for both, in turns, so that a busy spell slows both."""
    turns = [(timed(first, 1), timed(second, 1)) for _ in range(repeats)]
    return [min(side, key=lambda run: run[0]) for side in zip(*turns, strict=True)]


def python(*arguments: Any) -> str:
    """Run this Python in a new process, and return what it prints."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True
    ).stdout
