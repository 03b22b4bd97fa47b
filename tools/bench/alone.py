"""The measurements that have no peer: the notebooks, `RateModel`, and growth with size."""

import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from fuzzyinv import FuzzyModel, Perishable, RateModel, StockDependent, plan_orders
from fuzzyinv.batch.runner import read_notebook
from fuzzyinv.bundled import NOTEBOOKS
from fuzzyinv.papers import PAPERS
from tools.bench.work import (
    CLASSICAL,
    DECAYING,
    ITEMS,
    STOCK_DEPENDENT,
    Race,
    draw,
    python,
    series,
    timed,
    write_items,
)

MOST_MEGABYTES = 750  # for `fuzzyinv solve` on a million rows

RUN = """
import sys
from pathlib import Path
from fuzzyinv.batch.runner import Job, read_notebook, running
jobs = [Job(path, read_notebook(path), {}, path.with_suffix(".out")) for path in map(Path, sys.argv[1:])]
with running(jobs) as results:
    assert not any(error for _, error in results)
"""
# A process inherits its parent's peak, so a small one stands between the benchmark and the command.
PEAK = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "fuzzyinv", *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def notebooks(folder: Path) -> Race:
    """The times of `fuzzyinv reproduce`, and of its notebooks cut down to their imports."""
    paths = [folder / f"{name}.ipynb" for name in PAPERS]
    for path, paper in zip(paths, PAPERS.values(), strict=True):
        imports = read_notebook(NOTEBOOKS / f"{paper.notebook}.ipynb").cells[1].source.split("\npaper =")[0]
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(imports)]), path)
    whole, bare = [], []
    for _ in range(3):  # in turns, so that a busy spell slows both
        whole.append(timed(lambda: python("-m", "fuzzyinv", "reproduce", "--output", folder / "out"), 1)[0])
        bare.append(timed(lambda: python("-c", RUN, *paths), 1)[0])
    return Race(min(whole), min(bare))


class Ramp(RateModel):
    """The first model of notebook 06."""

    peak: float = 100
    decay: float = 0.1

    def demand_rate(self, t: float, stock: float) -> float:
        return self.peak * min(2 * t, 1)

    def decay_rate(self, t: float) -> float:
        return 2 * self.decay * t

    def holding_cost_rate(self, t: float, stock: float) -> float:
        return 0.5 * stock

    def backlog_fraction(self, wait: float) -> float:
        return 1 / (1 + wait)


def rate_model() -> tuple[float, float]:
    """The times of a crisp solve, and of one with fuzzy demand and decay."""
    model = partial(Ramp, order_cost=200, spoilage_cost=3, backlog_cost=2, lost_sale_cost=4)
    crisp = timed(lambda: model().solve())[0]
    return crisp, timed(lambda: FuzzyModel(model(), peak="70~100~160", decay="0.05~0.1~0.2").solve())[0]


class Usage(NamedTuple):
    """What some work takes."""

    seconds: float
    megabytes: float


def _measure(work: Callable[[], Any]) -> Usage:
    seconds = timed(work)[0]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Usage(seconds, peak / 1e6)


def growth() -> Iterator[tuple[str, list[Usage]]]:
    """Seconds and megabytes, at the races' sizes and at ten times those."""

    def solve(kind: Any, items: dict[str, Any]) -> Any:
        return kind(**items).solve()

    sizes = (ITEMS, 10 * ITEMS)
    for name, kind, ranges in (
        ("`StockDependent` items", StockDependent, STOCK_DEPENDENT),
        ("`Perishable` items with decay", Perishable, DECAYING),
        ("Classical EOQs", Perishable, CLASSICAL),
    ):
        yield name, [_measure(partial(solve, kind, draw(ranges, size))) for size in sizes]
    plan = partial(plan_orders, order_cost=500, holding_cost=2, decay=0.05)
    yield "A plan with decay", [_measure(partial(plan, series(size))) for size in (500, 5000)]


def command_growth(folder: Path) -> list[Usage]:
    """The same for the whole process of `fuzzyinv solve`."""
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    found = []
    for size in (ITEMS, 10 * ITEMS):
        write_items(folder / "i.csv", size)
        command = partial(python, "-c", PEAK, "solve", folder / "i.csv", "--output", folder / "s.csv")
        seconds, peak = timed(command, 1)
        found.append(Usage(seconds, int(peak) / per_megabyte))
    return found
