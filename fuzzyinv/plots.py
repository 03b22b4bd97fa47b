"""One style for every figure. Each function draws on the given Axes, or a new one, and returns it."""

import io
import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fuzzyinv.analysis.compromise import Compromise
from fuzzyinv.fuzzy.number import FuzzyNumber
from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.policy import Policy, Schedule

BLUE, ORANGE, PALE, GREY = "#0072B2", "#D55E00", "#CFE5F3", "#555555"
EXACT: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
RECIPE: dict[str, Any] = {"color": ORANGE, "linestyle": "--"}
OTHER: dict[str, Any] = {"color": GREY, "linestyle": ":"}
PRINTED: dict[str, Any] = {"color": "black", "linestyle": "", "marker": "o", "fillstyle": "none", "zorder": 3}
VERDICT_COLOURS = {
    "reproduced": BLUE,
    "amended": "#56B4E9",
    "reconstructed": PALE,
    "close": "#EEEEEE",
    "misprint": "#F0B27A",
    "unexplained": ORANGE,
}
STYLE: Any = {
    "figure.figsize": (6.4, 3.5),
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": plt.cycler(color=[BLUE, ORANGE, GREY, "#009E73"], linestyle=["-", "--", ":", "-."]),
    "lines.linewidth": 1.8,
    "legend.frameon": False,
}


def use_style() -> None:
    """Make the shared style matplotlib's default."""
    plt.rcParams.update(STYLE)


def axes(ax: Axes | None = None, **labels: str) -> Axes:
    """`ax`, or a new Axes in the shared style, with `labels` such as `title`, `xlabel` and `ylabel`."""
    if ax is None:
        with plt.rc_context(STYLE):
            ax = plt.subplots()[1]
    ax.set(**labels)
    return ax


def _labelled(ax: Axes | None, labels: dict[str, str], x: str, y: str = "") -> Axes:
    """As `axes`, with the axis labels `x` and `y` where the Axes has none."""
    ax = axes(ax, **labels)
    return axes(ax, xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)


def panels(count: int = 2, **options: Any) -> list[Axes]:
    """Several Axes side by side; `options` go to `subplots`."""
    with plt.rc_context(STYLE):
        return list(plt.subplots(1, count, figsize=(8.6, 3.4), squeeze=False, **options)[1][0])


def render(ax: Axes, kind: str = "png") -> bytes:
    """The whole figure of `ax` as a PNG or PDF file that carries its title and no date."""
    figure, buffer = ax.get_figure(root=True), io.BytesIO()
    assert figure is not None
    metadata = {"Title": title_of(ax)} | ({"CreationDate": None} if kind == "pdf" else {})
    figure.savefig(buffer, format=kind, dpi=130, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, and laying out takes half the time
    plt.close(figure)
    return buffer.getvalue()


def title_of(ax: Axes) -> str:
    """The titles of all panels in the figure of `ax`."""
    titles = (panel.get_title(place) for panel in ax.figure.axes for place in ("left", "center"))
    return "; ".join(" ".join(title.split()) for title in titles if title)


def membership(
    number: FuzzyNumber,
    ax: Axes | None = None,
    *,
    alpha: float | None = None,
    label: str | None = None,
    style: dict[str, Any] = EXACT,
    **labels: str,
) -> Axes:
    """A fuzzy number's membership; with `alpha`, that cut as a band."""
    ax = _labelled(ax, labels, "value", "membership μ")
    levels = np.linspace(0, number.height, 21)
    low, high = number.cut(levels)
    ax.plot([*low, *high[::-1]], [*levels, *levels[::-1]], label=label, **style)
    if alpha is not None:
        ax.fill_between(number.cut(alpha), 0, alpha, color=PALE, linestyle="-", label=f"cut at {alpha:.3g}")
    ax.set_ylim(0, 1.08)
    return _legend(ax)


def stock(
    model: Model,
    policy: Policy | Schedule,
    ax: Axes | None = None,
    *,
    cycles: int = 1,
    label: str | None = None,
    style: dict[str, Any] = EXACT,
    **labels: str,
) -> Axes:
    """The stock over `cycles` cycles, or over a schedule's whole season. A backlog is below the axis."""
    ax = _labelled(ax, labels, "time t", "stock I (units)")
    if isinstance(policy, Schedule):
        arrivals = policy.times[1:]
        t = np.sort([*np.linspace(0, vars(model)["horizon"], 400), *arrivals, *(arrivals * (1 - 1e-8))])
        level = model.stock(t, policy)
    else:
        kinks = [getattr(policy, name) or 0 for name in ("stop", "stockout", "restart", "rented_until")]
        one = np.sort([*np.linspace(0, policy.cycle, 200), *kinks])
        t = np.concatenate([one + k * policy.cycle for k in range(cycles)])
        level = np.tile(model.stock(one, policy), cycles)
    ax.axhline(0, color="black", linewidth=0.6, linestyle="-")
    ax.plot(t, level, label=label, **style)
    return _legend(ax)


def cost_curve(model: Model, policy: Policy, ax: Axes | None = None, **labels: str) -> Axes:
    """The cost against the quantity, as all of `policy`'s decisions are scaled from half to double."""
    ax = _labelled(ax, labels, "quantity Q (units)", "cost (per unit time)")
    if isinstance(policy, Schedule):
        raise ValueError("a schedule has no one quantity to vary; draw it with plots.stock")

    def point(factor: float) -> tuple[float, float]:
        try:
            priced = model.evaluate(**{k: factor * v for k, v in model.decisions_of(policy).items()})
        except ValueError:  # not feasible, which leaves a gap
            return math.nan, math.nan
        return priced.quantity, priced.cost

    ax.plot(*np.transpose([point(factor) for factor in np.geomspace(0.5, 2, 33)]), **EXACT)
    ax.plot(policy.quantity, policy.cost, marker="o", **EXACT)
    return ax


def tornado(table: pd.DataFrame, ax: Axes | None = None, *, column: str | None = None, **labels: str) -> Axes:
    """A `sensitivity` table at its least and its greatest change, the input that matters most on top."""
    column = column or next((name for name in ("pct_cost", "pct_total_cost") if name in table), "pct_cost")
    check_names([column], table.columns, "a column of this table")
    what = column.removeprefix("pct_").replace("_", " ")
    ax = _labelled(ax, labels, f"change in {what} (%)")
    wide = table.pivot_table(index="field", columns="change", values=column, dropna=False)
    wide = wide.loc[wide.abs().max(axis=1).sort_values(kind="stable").index]
    looks: list[dict[str, Any]] = [{"color": PALE, "hatch": "////"}, {"color": BLUE}]
    for change, look, shift in zip(wide.columns[[0, -1]], looks, (0.19, -0.19), strict=True):
        rows = np.arange(len(wide)) + shift
        ax.barh(rows, wide[change], 0.38, edgecolor=BLUE, label=f"input {change:+.0%}", **look)
    ax.set_yticks(range(len(wide)), wide.index)
    ax.axvline(0, color="black", linewidth=0.6, linestyle="-")
    ax.legend(loc="lower right")
    return ax


def pareto(
    found: Compromise, ax: Axes | None = None, *, style: dict[str, Any] = EXACT, **labels: str
) -> Axes:
    """The Pareto front between the two ends of a fuzzy cost, with the ideal point and the compromise."""
    ax = _labelled(ax, labels, *(f"{end} end of the cost (per unit time)" for end in ("low", "high")))
    ax.plot(found.front["low"], found.front["high"], label="Pareto front", **style)
    ax.plot(*found.payoff[["low", "high"]].min(), "k*", markersize=10, label="ideal point")
    ax.plot(found.low, found.high, "s", color=style["color"], label="compromise")
    return _legend(ax)


def verdicts(counts: pd.DataFrame, ax: Axes | None = None, **labels: str) -> Axes:
    """Each paper's share of each verdict, from `count_verdicts`."""
    ax = _labelled(ax, labels, "share of the paper's printed values (%)")
    counts = counts.drop(index="all", errors="ignore")[::-1]
    names, left = [f"{paper} ({total})" for paper, total in counts["total"].items()], np.zeros(len(counts))
    for (verdict, colour), hatch in zip(
        VERDICT_COLOURS.items(), ("", "", "..", "", "xxx", "///"), strict=True
    ):
        share = 100 * counts[verdict] / counts["total"]
        ax.barh(names, share, left=left, color=colour, hatch=hatch, edgecolor="black", lw=0.5, label=verdict)
        left = left + share
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_xlim(0, 100)
    return ax


def _legend(ax: Axes) -> Axes:
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax
