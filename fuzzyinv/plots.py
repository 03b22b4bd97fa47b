"""One style for every figure. Each function draws on the given Axes, or a new one, and returns it."""

import io
import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fuzzyinv.analysis.arithmetic import Method
from fuzzyinv.analysis.compromise import Compromise
from fuzzyinv.analysis.fuzzy_model import FuzzyModel
from fuzzyinv.analysis.nearby import NearbyObjective
from fuzzyinv.fuzzy.number import FuzzyNumber, Polygon
from fuzzyinv.models.base import Model
from fuzzyinv.models.fields import Spec, check_names
from fuzzyinv.models.policy import Result
from fuzzyinv.numerics.values import Array

BLUE, ORANGE, PALE, GREY = "#0072B2", "#D55E00", "#CFE5F3", "#555555"
EXACT: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
RECIPE: dict[str, Any] = {"color": ORANGE, "linestyle": "--"}
OTHER: dict[str, Any] = {"color": GREY, "linestyle": ":"}
PRINTED: dict[str, Any] = {"color": "black", "linestyle": "", "marker": "o", "fillstyle": "none", "zorder": 3}
SHADES = LinearSegmentedColormap.from_list("shades", ["#56B4E9", PALE, "white"])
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
    "pdf.fonttype": 42,  # TrueType, since journals refuse Type 3 fonts
}


class JournalFigure(Figure):
    """A figure that is saved with TrueType fonts. matplotlib reads that setting only as it saves."""

    savefig = plt.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42})(Figure.savefig)


def use_style() -> None:
    """Make the shared style matplotlib's default."""
    plt.rcParams.update(STYLE)


def axes(ax: Axes | None = None, **labels: str) -> Axes:
    """Start a figure of your own in the shared style.

    Parameters
    ----------
    ax
        Axes to label; by default a new one.
    **labels
        For `Axes.set`, such as `title`, `xlabel` and `ylabel`.

    Returns
    -------
    Axes
        With these labels.
    """
    ax = ax or _new()
    ax.set(**labels)
    return ax


@plt.rc_context(STYLE)
def _new(*shape: int, **options: Any) -> Any:
    """The Axes of a new figure in the shared style."""
    return plt.subplots(*shape, FigureClass=JournalFigure, **options)[1]


def _labelled(ax: Axes | None, labels: dict[str, str], x: str, y: str = "") -> Axes:
    """As `axes`, with the axis labels `x` and `y` where the Axes has none."""
    ax = axes(ax, **labels)
    return axes(ax, xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)


def panels(count: int = 2, **options: Any) -> list[Axes]:
    """Start a figure with several panels side by side, in the shared style.

    Parameters
    ----------
    count
        How many.
    **options
        For `plt.subplots`, such as `sharey`.

    Returns
    -------
    list of Axes
        From left to right.
    """
    return list(_new(1, count, figsize=(8.6, 3.4), squeeze=False, **options)[0])


def render(ax: Axes, kind: str = "png") -> bytes:
    """Turn a figure into a file that carries its title and no date, and close the figure.

    Parameters
    ----------
    ax
        Any Axes of the figure.
    kind
        "png" or "pdf".

    Returns
    -------
    bytes
        The file's content.
    """
    figure, buffer = ax.get_figure(root=True), io.BytesIO()
    assert figure is not None
    metadata = {"Title": title_of(ax)} | ({"CreationDate": None} if kind == "pdf" else {})
    JournalFigure.savefig(figure, buffer, format=kind, dpi=130, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, and laying out takes half the time
    plt.close(figure)
    return buffer.getvalue()


def title_of(ax: Axes) -> str:
    """Describe a figure by its titles.

    Parameters
    ----------
    ax
        Any Axes of the figure.

    Returns
    -------
    str
        The titles of all its panels, on one line.
    """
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
    ax = _labelled(ax, labels, "value", "membership μ")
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
    return _legend(ax)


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
    ax = _labelled(ax, labels, "time t", "stock I (units)")
    ax.axhline(0, color="black", linewidth=0.6, linestyle="-")
    ax.plot(t, level, label=label, **style)
    return _legend(ax)


def cost_curve(
    model: Model | FuzzyModel,
    policy: Any,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    method: Method = "graded_mean",
    arithmetic: str = "exact",
    **labels: Any,
) -> Axes:
    """Draw the cost or the profit against one decision, while the others stay as in `policy`.

    A fuzzy model has its defuzzified value, in the band of all that is possible. A dotted stretch breaks a
    constraint.

    Parameters
    ----------
    model, policy
        A crisp or a fuzzy model, and a result of its `solve` or `evaluate`.
    ax
        The Axes to draw on; by default a new one.
    against
        The decision. By default a plain cycle is scaled as a whole, and drawn against its quantity; any
        other policy is drawn against its first decision.
    method, arithmetic
        For a fuzzy model, as in `FuzzyModel.solve`.
    **labels
        For `Axes.set`, such as `title`. `xlim` also sets the decision's range.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    near = NearbyObjective(model, policy, method, arithmetic)
    scaled = against is None and getattr(policy, "quantity", None) is not None and not policy.others
    if scaled:
        factors = np.geomspace(0.5, 2, 33).tolist()
        changes = [{name: factor * value for name, value in near.decisions.items()} for factor in factors]
    else:
        against = against or next(iter(near.ranges), "")
        x = near.span(against, 81, labels.get("xlim"))
        changes = [{against: value} for value in x.tolist()]
    y, feasible, points = near.profile(changes)
    if scaled:
        against = "quantity"
        x = np.array([near.result(points[k]).quantity if k in points else math.nan for k in range(len(y))])
    here, listed = getattr(policy, against or ""), x.dtype.kind != "f" or len(x) < 33
    if x.dtype.kind not in "fi":
        x, here = x.astype(str), str(here)
    ax = _labelled(ax, labels, _name(against), _goal(near.sample))
    if near.fuzzy:
        band = [near.objective.number(point).support for point in points.values()]
        ax.fill_between(
            x[list(points)], *np.transpose(band), color=PALE, linestyle="-", label="all that is possible"
        )
    dots: dict[str, Any] = {"marker": "."} if listed else {}
    ax.plot(x, np.where(feasible, y, np.nan), label="defuzzified" if near.fuzzy else None, **EXACT, **dots)
    if (~feasible & np.isfinite(y)).any():
        ax.plot(x, np.where(feasible, np.nan, y), label="breaks a constraint", **OTHER, **dots)
    ax.plot([here], [near.value(near.decisions)], marker="o", **EXACT)
    if x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _legend(ax)


def surface(
    model: Model | FuzzyModel,
    policy: Any,
    ax: Any = None,
    *,
    over: Sequence[str] | None = None,
    kind: str = "contours",
    method: Method = "graded_mean",
    arithmetic: str = "exact",
    **labels: Any,
) -> Axes:
    """Draw the cost or the profit over two decisions, while the others stay as in `policy`, which is marked.

    What cannot be evaluated is blank. What breaks a constraint is hatched, or in 3-D left out.

    Parameters
    ----------
    model, policy
        A crisp or a fuzzy model, and a result of its `solve` or `evaluate`.
    ax
        The Axes to draw on; by default a new one.
    over
        The two decisions; by default the first two.
    kind
        "contours" or "3d".
    method, arithmetic
        For a fuzzy model, as in `FuzzyModel.solve`.
    **labels
        For `Axes.set`, such as `title`. `xlim` and `ylim` also set the decisions' ranges.

    Returns
    -------
    Axes
        The one that was drawn on.
    """
    Spec(choices=("contours", "3d")).check("kind", kind)
    near = NearbyObjective(model, policy, method, arithmetic)
    names = list(near.ranges)[:2] if over is None else list(over)
    if isinstance(over, str) or len(set(names)) != 2:
        raise ValueError(
            f"a surface is over two decisions, not {over or names}; this model has {list(near.ranges)}"
        )
    count = 21 if near.fuzzy or "orders" in names else 41
    x, y = (
        near.span(name, count, labels.get(lim)) for name, lim in zip(names, ("xlim", "ylim"), strict=True)
    )
    if any(values.dtype.kind not in "fi" or len(values) < 2 for values in (x, y)):
        raise ValueError(
            f"a surface needs two or more numbers for each of {names}; draw a list with cost_curve"
        )
    points = np.dstack(np.meshgrid(x.astype(object), y))

    def evaluated(points: Array) -> tuple[Array, Array]:
        z, feasible, _ = near.profile(
            [dict(zip(names, point, strict=True)) for point in points.reshape(-1, 2)]
        )
        return z.reshape(points.shape[:-1]), feasible.reshape(points.shape[:-1])

    z, feasible = evaluated(points)
    here = [[getattr(policy, name)] for name in names]
    if kind == "3d":
        ax = ax or _new(figsize=(6.4, 4.8), subplot_kw={"projection": "3d"})
        if ax.name != "3d":
            raise ValueError('kind="3d" needs Axes that were made with projection="3d"')
        z[~feasible] = np.nan
        if x.dtype == y.dtype == float:
            # The grid would end in steps. So each point just outside moves onto the edge, by bisection.
            distance, nearest = scipy.ndimage.distance_transform_edt(~feasible, return_indices=True)
            rim = ~feasible & (distance < 2)
            inner = points[*nearest[:, rim]]
            step = points[rim] - inner
            for share in 0.5 ** np.arange(1, 7):
                inner += share * step * evaluated(inner + share * step)[1][:, None]
            points[rim], z[rim] = inner, evaluated(inner)[0]
        ax.computed_zorder = False
        ax.plot_surface(*points.T.astype(float), z.T, cmap=SHADES, edgecolor=BLUE, linewidth=0.15)
        ax.plot(*here, [near.value(near.decisions)], "o", color="black", zorder=5, label="this policy")
        ax.set_box_aspect(None, zoom=0.85)
        ax.locator_params(nbins=4)
        ax.tick_params("z", pad=8)
        ax.set_zlabel(_goal(near.sample), labelpad=22)
        ax.xaxis.labelpad = ax.yaxis.labelpad = 14
    else:
        ax = axes(ax)
        # The levels crowd towards the best value, where the surface is flat.
        best, worst = np.nanquantile(z, [0, 0.9] if near.sample.sense > 0 else [1, 0.1])
        levels = best + (worst - best) * np.linspace(0.12, 1, 8) ** 2
        levels = np.unique(levels.round(-math.floor(math.log10(abs(levels[1] - levels[0]) or 1)))) + 0.0
        ax.contour(x, y, z, levels, colors=BLUE, linewidths=0.9, linestyles="-").clabel(
            fontsize=8, fmt="%.6g"
        )
        if (broken := ~feasible & np.isfinite(z)).any():
            ax.contourf(x, y, broken, [0.5, 1.5], colors="none", hatches=["///"])
            ax.fill([], [], facecolor="none", hatch="///", label="breaks a constraint")
        ax.plot(*here, "o", color="black", clip_on=False, label="this policy")
        ax.plot([], [], linewidth=0.9, label=_goal(near.sample), **EXACT)
    ax = _labelled(ax, labels, *map(_name, names))
    ax.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
    return ax


def _name(decision: str | None) -> str:
    usual = {"quantity": "quantity Q (units)", "cycle": "cycle T (time)", "orders": "number of orders n"}
    return usual.get(decision or "", str(decision).replace("_", " "))


def _goal(result: Result) -> str:
    return f"{result.goal.removeprefix('total_')} ({result.UNIT})"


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
    ax = _labelled(ax, labels, f"change in {what} (%)")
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
    ax = _labelled(ax, labels, *(f"{end} end of the {_goal(found.policy)}" for end in ("low", "high")))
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
    return _legend(ax)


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
