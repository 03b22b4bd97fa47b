"""Figures of a fuzzy number, the stock, a sensitivity table, a compromise and the verdicts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon
from fuzzyinv.fuzzy_models.compromise import Compromise
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import check_names
from fuzzyinv.models.model import Model
from fuzzyinv.models.policy import Result
from fuzzyinv.plots.style import BLUE, EXACT, ORANGE, PALE, goal_label, labelled, with_legend

VERDICT_COLOURS = {
    "reproduced": BLUE,
    "amended": "#56B4E9",
    "reconstructed": PALE,
    "close": "#EEEEEE",
    "misprint": "#F0B27A",
    "unexplained": ORANGE,
}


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
    crisp = model.defuzzified() if isinstance(model, FuzzyModel) else model
    moments = policy.moments()
    end = max(moments, default=0.0)
    one = np.union1d(np.linspace(0, end, 300), [*moments, *(moments * (1 - 1e-8))])
    level = crisp.stock(one, policy)
    repeats = cycles if policy.REPEATS else 1
    t, level = np.concatenate([one + k * end for k in range(repeats)]), np.tile(level, repeats)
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
    looks: list[dict[str, Any]] = [{"color": PALE, "hatch": "////"}, {"color": BLUE}]
    shifts = (0,) if table["field"].is_unique else (0.19, -0.19)
    for end, look, shift, word in zip((0, -1), looks, shifts, ("lowest", "highest"), strict=False):
        row = rows.nth(end).set_index("field").loc[order]
        change, *others = set(row["change"])
        label = f"input at its {word}" if others or np.isnan(change) else f"input {100 * change:+.3g}%"
        bars = ax.barh(
            np.arange(len(row)) + shift, row[column].fillna(0), 0.38, edgecolor=BLUE, label=label, **look
        )
        ax.bar_label(bars, np.where(row[column].isna(), "no optimum", ""), padding=3, color=ORANGE)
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
    ax = labelled(ax, labels, *(f"{end} end of the {goal_label(found.policy)}" for end in ("low", "high")))
    if found.conflict:
        ax.plot(found.front["low"], found.front["high"], label="Pareto front", **style)
    ax.plot(*found.ideal, "k*", markersize=10, zorder=3, label="ideal point")
    ax.plot(
        found.low,
        found.high,
        "s",
        color=style["color"],
        markersize=6 if found.conflict else 13,
        label="compromise",
    )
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
