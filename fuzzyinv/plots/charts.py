"""Figures of a fuzzy number, the stock, a sensitivity table, a compromise and the verdicts."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon
from fuzzyinv.fuzzy_models.compromise import Compromise
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.result import Result
from fuzzyinv.plots.style import BLUE, EXACT, ORANGE, PALE, goal_label, labelled, with_legend

VERDICT_COLOURS = {
    "reproduced": BLUE,
    "amended": "#56B4E9",
    "reconstructed": PALE,
    "close": "#EEEEEE",
    "misprint": "#F0B27A",
    "unexplained": ORANGE,
}
VERDICT_HATCHES = {"reconstructed": "..", "misprint": "xxx", "unexplained": "///"}
"""They tell the verdicts apart in greyscale."""
BAR_WIDTH = 0.38


class TornadoBar(NamedTuple):
    """One of an input's two bars: its `position` among the input's changes, and its `shift` from the tick."""

    word: str
    position: int
    shift: float
    look: dict[str, Any]


LOWEST = TornadoBar("lowest", 0, BAR_WIDTH / 2, {"color": PALE, "hatch": "////"})
HIGHEST = TornadoBar("highest", -1, -BAR_WIDTH / 2, {"color": BLUE})


def membership(
    number: FuzzyNumber,
    ax: Axes | None = None,
    *,
    alpha: float | None = None,
    label: str | None = None,
    style: dict[str, Any] = EXACT,
    **labels: str,
) -> Axes:
    """Draw a fuzzy number's membership function.

    Parameters
    ----------
    number
        Any fuzzy number.
    ax
        The Axes to draw on; by default a new one.
    alpha
        A level whose cut is shown as a band.
    label, style
        The line's entry in the legend, and its look, such as `EXACT` or `RECIPE`.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    ax = labelled(ax, labels, "value", "membership μ")
    if isinstance(number, Polygon):
        ax.plot(number.corners, number.height * np.array(number.levels), label=label, **style)
    else:
        levels = np.linspace(0, number.height, 25)
        low, high = number.cut(levels)
        ax.plot([*low, *high[::-1]], [*levels, *levels[::-1]], label=label, **style)
    if alpha is not None:
        ends = number.cut(alpha)
        ax.fill_between(ends, 0, alpha, color=PALE, linestyle="-")
        # The bar shows a cut that has no area under it, as at α = 0.
        ax.plot(
            ends,
            [alpha, alpha],
            "|-",
            color=BLUE,
            alpha=0.45,
            linewidth=5,
            solid_capstyle="butt",
            clip_on=False,
            label=f"cut at {alpha:.3g}",
        )
    ax.set_ylim(0, 1.08)
    return with_legend(ax)


def stock(
    model: Model | FuzzyModel,
    policy: Result,
    ax: Axes | None = None,
    *,
    cycles: int = 1,
    label: str | None = None,
    style: dict[str, Any] = EXACT,
    **labels: str,
) -> Axes:
    """Draw the stock over time. A backlog is below the axis.

    Parameters
    ----------
    model, policy
        A crisp or a fuzzy model, and a result of its `solve` or `evaluate`.
    ax
        The Axes to draw on; by default a new one.
    cycles
        How many cycles. A schedule is drawn over its whole horizon.
    label, style
        The line's entry in the legend, and its look, such as `EXACT` or `RECIPE`.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    if isinstance(model, FuzzyModel):
        model = model.defuzzified()
    moments = policy.moments()
    end = max(moments, default=0.0)
    just_before = moments * (1 - 1e-8)  # the stock jumps where an order arrives
    t = np.union1d(np.linspace(0, end, 300), [*moments, *just_before])
    level = model.stock(t, policy)
    if policy.REPEATS:
        t = np.concatenate([t + cycle * end for cycle in range(cycles)])
        level = np.tile(level, cycles)
    ax = labelled(ax, labels, "time t", "stock I (units)")
    ax.axhline(0, color="black", linewidth=0.6, linestyle="-")
    ax.plot(t, level, label=label, **style)
    return with_legend(ax)


def tornado(table: pd.DataFrame, ax: Axes | None = None, *, column: str | None = None, **labels: str) -> Axes:
    """Draw each input's effect at its least and its greatest change, the largest effect on top.

    A change that leaves no optimum has those words in place of its bar.

    Parameters
    ----------
    table
        What `sensitivity` returns.
    ax
        The Axes to draw on; by default a new one.
    column
        The effect, such as "pct_quantity"; by default that on the profit, or else on the cost.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    goals = ("pct_profit", "pct_total_profit", "pct_cost", "pct_total_cost")
    column = column or next((name for name in goals if name in table), "pct_cost")
    check_names([column], table.columns, "a column of this table")
    what = column.removeprefix("pct_").replace("_", " ")
    ax = labelled(ax, labels, f"change in {what} (%)")
    order = table[column].abs().groupby(table["field"]).max().sort_values(kind="stable").index
    rows = table.sort_values("change", kind="stable").groupby("field")
    bars = [LOWEST, HIGHEST]
    if table["field"].is_unique:
        bars = [LOWEST._replace(shift=0)]
    for bar in bars:
        ends = rows.nth(bar.position).set_index("field").loc[order]
        changes = ends["change"].unique()
        label = f"input at its {bar.word}"
        if len(changes) == 1 and not np.isnan(changes[0]):
            label = f"input {100 * changes[0]:+.3g}%"
        heights = np.arange(len(ends)) + bar.shift
        drawn = ax.barh(heights, ends[column].fillna(0), BAR_WIDTH, edgecolor=BLUE, label=label, **bar.look)
        ax.bar_label(drawn, np.where(ends[column].isna(), "no optimum", ""), padding=3, color=ORANGE)
    ax.set_yticks(range(len(order)), order)
    ax.axvline(0, color="black", linewidth=0.6, linestyle="-")
    ax.legend(loc="lower right")
    return ax


def pareto(
    found: Compromise, ax: Axes | None = None, *, style: dict[str, Any] = EXACT, **labels: str
) -> Axes:
    """Draw the Pareto front between the two ends of a fuzzy cost, the ideal point and the compromise.

    Parameters
    ----------
    found
        What `FuzzyModel.compromise` returns.
    ax
        The Axes to draw on; by default a new one.
    style
        The front's look, such as `EXACT` or `RECIPE`.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    goal = goal_label(found.policy)
    ax = labelled(ax, labels, f"low end of the {goal}", f"high end of the {goal}")
    size = 13  # with no conflict the compromise is the ideal point, and must show around its star
    if found.conflict:
        size = 6
        ax.plot(found.front["low"], found.front["high"], label="Pareto front", **style)
    ax.plot(*found.ideal, "k*", markersize=10, zorder=3, label="ideal point")
    ax.plot(found.low, found.high, "s", color=style["color"], markersize=size, label="compromise")
    return with_legend(ax)


def verdicts(counts: pd.DataFrame, ax: Axes | None = None, **labels: str) -> Axes:
    """Draw each paper's share of each verdict.

    Parameters
    ----------
    counts
        What `count_verdicts` returns.
    ax
        The Axes to draw on; by default a new one.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    ax = labelled(ax, labels, "share of the paper's printed values (%)")
    counts = counts.drop(index="all", errors="ignore")[::-1]
    names = [f"{paper} ({total})" for paper, total in counts["total"].items()]
    left = np.zeros(len(counts))
    for verdict, colour in VERDICT_COLOURS.items():
        share = 100 * counts[verdict] / counts["total"]
        hatch = VERDICT_HATCHES.get(verdict, "")
        ax.barh(names, share, left=left, color=colour, hatch=hatch, edgecolor="black", lw=0.5, label=verdict)
        left = left + share
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set_xlim(0, 100)
    return ax
