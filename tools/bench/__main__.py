"""Run every measurement, and rewrite the results in docs/speed.md."""

import os
import platform
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

from tools.bench import alone, general, peers, stalls

PAGE, HEADING = Path(__file__).resolve().parents[2] / "docs" / "speed.md", "## Results\n"


def _time(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _head(*cells: str) -> str:
    return f"\n{_row(*cells)}\n{'|---' * len(cells)}|"


def _met(holds: bool) -> str:
    return "yes" if holds else "**no**"


def results(folder: Path) -> Iterator[str]:
    """The section's lines, as they are measured."""
    packages = ", ".join(
        f"{n} {version(n)}" for n in ("numpy", "scipy", "pandas", "stockpyl", "scikit-fuzzy")
    )
    yield f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores."
    yield f"Python {platform.python_version()}, {packages}."
    yield _head("Work", "Against", "Ours", "Theirs", "Answers differ by", "Faster by", "Goal", "Met")
    loop = "`quad` and `minimize_scalar`"
    script = "`differential_evolution` over `solve_ivp`"
    for work, peer, race, goal in (
        ("100,000 `StockDependent` items", loop, partial(peers.stock_dependent, "stock"), 500),
        ("The same on the time basis", loop, partial(peers.stock_dependent, "time"), 500),
        ("100,000 `Perishable` items with decay", "`minimize_scalar`", peers.perishable, 300),
        ("100,000 classical EOQs", "stockpyl", peers.classical, 20),
        ("A plan of 500 periods", "stockpyl's `wagner_whitin`", peers.plan, 1000),
        ("Centroid of `K*D/300 + 150*h`", "scikit-fuzzy, 101 points", peers.centroid, 50),
        ("A `RateModel` with demand a(1 + bt)", script, general.growing, 3),
        ("A grocer's four decisions", script, general.grocer, 3),
        ("Yang's 25 rows by `formula`", "`differential_evolution`", general.yang, 1),
        ("A `HorizonModel` with 5 orders", "L-BFGS-B, for 3 to 6 orders", general.horizon, 1),
    ):
        ours, theirs, gap = race()
        ratio = theirs / ours
        yield _row(
            work,
            peer,
            _time(ours),
            _time(theirs),
            f"{gap:.0e}",
            f"{ratio:,.{0 if ratio > 20 else 1}f}×",
            f"{goal}×",
            _met(ratio >= goal),
        )
    yield _head("Work", "Against", "Ours", "Theirs", "Time ratio", "At most", "Met")
    for work, peer, pair, most in (
        (
            "`fuzzyinv solve`, 100,000 rows",
            "pandas, reading and writing only",
            partial(peers.command, folder),
            1.5,
        ),
        ("`fuzzyinv reproduce`", "five notebooks that only import", partial(alone.notebooks, folder), 3),
        (
            "That a(1 + bt) with six fuzzy inputs, exactly",
            "its crisp solve",
            partial(general.fuzzy, "exact"),
            15,
        ),
        ("The same by vertices", "its crisp solve", partial(general.fuzzy, "vertices"), 4),
    ):
        ours, theirs, *_ = pair()
        yield _row(
            work,
            peer,
            _time(ours),
            _time(theirs),
            f"{ours / theirs:.2f}",
            str(most),
            _met(ours <= most * theirs),
        )
    yield _head("Single cycles, with no range given", "Against", "Median", "Worst", "At most", "Met")
    for kind, peer, measure, limit in (
        ("crisp", "the grocer", stalls.crisp_ratios, stalls.MOST_CRISP),
        ("fuzzy", "each one's crisp solve", stalls.fuzzy_ratios, stalls.MOST_FUZZY),
    ):
        ratios = dict(measure())
        worst = max(ratios, key=ratios.__getitem__)
        yield _row(
            f"{len(ratios)} {kind} models",
            peer,
            f"{median(ratios.values()):.1f}",
            f"{ratios[worst]:.1f}: {worst.lower()}",
            str(limit),
            _met(ratios[worst] <= limit),
        )
    crisp, fuzzy = map(_time, alone.rate_model())
    yield f"\nThe first `RateModel` of notebook 06 solves in {crisp}; with two fuzzy rates, in {fuzzy}."
    seasons = ", ".join(f"{orders} in {_time(seconds)}" for orders, seconds in general.long_horizons())
    yield f"As its orders get cheaper, that `HorizonModel` finds {seasons}."
    yield _head("Work", "Time", "At ten times the size", "Memory", "At ten times the size")
    for work, ((small, few), (large, many)) in alone.growth(folder):
        yield _row(work, _time(small), _time(large), f"{few:,.2f} MB", f"{many:,.2f} MB")


def main() -> None:
    """Print the results, and put them under the page's last heading."""
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for line in results(Path(folder)):
            print(line, flush=True)
            lines.append(line)
    method = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    PAGE.write_text("\n".join([method + HEADING, *lines, ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
