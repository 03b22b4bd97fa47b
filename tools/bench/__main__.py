"""Run every measurement, and rewrite the results in docs/speed.md."""

import os
import platform
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

from tools.bench import alone, general, peers, stalls, text, waiting

PAGE = Path(__file__).resolve().parents[2] / "docs" / "speed.md"
HEADING = "## Results\n"


def _time(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _head(*cells: str) -> str:
    return f"\n{_row(*cells)}\n{'|---' * len(cells)}|"


def _met(holds: bool) -> str:
    return "yes" if holds else "**no**"


def _machine() -> Iterator[str]:
    names = ("numpy", "scipy", "pandas", "sympy", "stockpyl", "scikit-fuzzy")
    packages = ", ".join(f"{name} {version(name)}" for name in names)
    yield f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores."
    yield f"Python {platform.python_version()}, {packages}."


def _races() -> Iterator[str]:
    loop = "`quad` and `minimize_scalar`"
    script = "`differential_evolution` over `solve_ivp`"
    yield _head("Work", "Against", "Ours", "Theirs", "Answers differ by", "Faster by", "Goal", "Met")
    for work, peer, race, goal in (
        ("100,000 `StockDependent` items", loop, partial(peers.stock_dependent, "stock"), 500),
        ("The same on the time basis", loop, partial(peers.stock_dependent, "time"), 500),
        ("100,000 `Perishable` items with decay", "`minimize_scalar`", peers.perishable, 300),
        ("100,000 classical EOQs", "stockpyl", peers.classical, 20),
        ("A plan of 500 periods", "stockpyl's `wagner_whitin`", peers.plan, 1000),
        ("Centroid of `K*D/300 + 150*h`", "scikit-fuzzy, 101 points", peers.centroid, 50),
        ("A `RateModel` with demand a(1 + bt)", script, general.growing, 4),
        ("A grocer's four decisions", script, general.grocer, 4),
        ("Yang's 25 rows by `formula`", "`differential_evolution`", general.yang, 1),
        ("A `HorizonModel` with 5 orders", "L-BFGS-B, for 3 to 6 orders", general.horizon, 1),
        ("A `RateModel` as text", "the same as methods", text.against_methods, 1),
    ):
        ours, theirs, gap = race()
        ratio = theirs / ours
        decimals = 0 if ratio > 20 else 1
        faster = f"{ratio:,.{decimals}f}×"
        yield _row(
            work, peer, _time(ours), _time(theirs), f"{gap:.0e}", faster, f"{goal}×", _met(ratio >= goal)
        )


def _overheads(folder: Path) -> Iterator[str]:
    crisp = "its crisp solve"
    yield _head("Work", "Against", "Ours", "Theirs", "Time ratio", "At most", "Met")
    for work, peer, race, most in (
        (
            "`fuzzyinv solve`, 100,000 rows",
            "pandas, reading and writing only",
            partial(peers.command, folder),
            1.5,
        ),
        ("`fuzzyinv reproduce`", "five notebooks that only import", partial(alone.notebooks, folder), 3),
        ("That a(1 + bt) with six fuzzy inputs, exactly", crisp, partial(general.fuzzy, "exact"), 15),
        ("The same by vertices", crisp, partial(general.fuzzy, "vertices"), 4),
    ):
        ours, theirs, _ = race()
        ratio = ours / theirs
        yield _row(work, peer, _time(ours), _time(theirs), f"{ratio:.2f}", str(most), _met(ratio <= most))


def _single_cycles() -> Iterator[str]:
    yield _head("Single cycles, with no range given", "Against", "Median", "Worst", "At most", "Met")
    for kind, peer, measure, most in (
        ("crisp", "the grocer", stalls.crisp_ratios, stalls.MOST_CRISP),
        ("fuzzy", "each one's crisp solve", stalls.fuzzy_ratios, stalls.MOST_FUZZY),
    ):
        ratios = dict(measure())
        name = max(ratios, key=ratios.__getitem__)
        middle = f"{median(ratios.values()):.1f}"
        worst = f"{ratios[name]:.1f}: {name.lower()}"
        yield _row(f"{len(ratios)} {kind} models", peer, middle, worst, str(most), _met(ratios[name] <= most))


def _waits() -> Iterator[str]:
    for heading, waits, unit in (
        ("Times the grocer", waiting.in_grocers(), general.the_grocer().solve),
        ("Times the grocer's script", waiting.in_scripts(), general.grocer_script),
    ):
        yield _head("Work", "Time", heading, "At most", "Met")
        for wait, seconds, multiple in waiting.multiples(waits, unit):
            yield _row(
                wait.name, _time(seconds), f"{multiple:.1f}", f"{wait.most:g}", _met(multiple <= wait.most)
            )


def _other_goals(megabytes: float) -> Iterator[str]:
    yield _head("Work", "Measured", "At most", "Met")
    times = waiting.shared_times()
    power = waiting.steepest_power(times)
    each = ", ".join(f"{count} in {_time(seconds)}" for count, seconds in times.items())
    yield _row(
        "Items under a shared limit, by `formula`",
        f"{each}: their number to the power {power:.1f}",
        f"the power {waiting.MOST_POWER}",
        _met(power <= waiting.MOST_POWER),
    )
    for name, seconds in text.derivations():
        work = f"`closed_forms` to second order, with {name}"
        yield _row(work, _time(seconds), _time(text.MOST_SECONDS), _met(seconds <= text.MOST_SECONDS))
    most = alone.MOST_MEGABYTES
    yield _row(
        "`fuzzyinv solve`, a million rows", f"{megabytes:,.0f} MB", f"{most} MB", _met(megabytes <= most)
    )


def _growth(command: list[alone.Usage]) -> Iterator[str]:
    yield _head("Work", "Time", "At ten times the size", "Memory", "At ten times the size")
    for work, usages in (*alone.growth(), ("`fuzzyinv solve`, whole process", command)):
        times = [_time(usage.seconds) for usage in usages]
        memory = [f"{usage.megabytes:,.2f} MB" for usage in usages]
        yield _row(work, *times, *memory)


def results(folder: Path) -> Iterator[str]:
    """The section's lines, as they are measured."""
    yield from _machine()
    yield from _races()
    yield from _overheads(folder)
    yield from _single_cycles()
    yield from _waits()
    command = alone.command_growth(folder)
    yield from _other_goals(command[-1].megabytes)
    crisp, fuzzy = map(_time, alone.rate_model())
    yield f"\nThe first `RateModel` of notebook 06 solves in {crisp}; with two fuzzy rates, in {fuzzy}."
    seasons = ", ".join(f"{orders} in {_time(seconds)}" for orders, seconds in general.long_horizons())
    yield f"As its orders get cheaper, that `HorizonModel` finds {seasons}."
    yield from _growth(command)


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
