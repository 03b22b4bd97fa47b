"""The cost or the profit near a policy, against one decision or over two."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator

from fuzzyinv.analysis.nearby import NearbyObjective
from fuzzyinv.fuzzy_models.arithmetic import Method
from fuzzyinv.fuzzy_models.fuzzy_model import FuzzyModel
from fuzzyinv.models.fields import Spec
from fuzzyinv.models.model import Model
from fuzzyinv.numerics.values import Array
from fuzzyinv.plots.style import BLUE, EXACT, OTHER, PALE, axes, goal_label, labelled, new_axes, with_legend

SHADES = LinearSegmentedColormap.from_list("shades", ["#56B4E9", PALE, "white"])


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
    ax = labelled(ax, labels, _name(against), goal_label(near.sample))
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
    return with_legend(ax)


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
        ax = ax or new_axes(figsize=(6.4, 4.8), subplot_kw={"projection": "3d"})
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
        ax.set_zlabel(goal_label(near.sample), labelpad=22)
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
        ax.plot([], [], linewidth=0.9, label=goal_label(near.sample), **EXACT)
    ax = labelled(ax, labels, *map(_name, names))
    ax.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
    return ax


def _name(decision: str | None) -> str:
    usual = {"quantity": "quantity Q (units)", "cycle": "cycle T (time)", "orders": "number of orders n"}
    return usual.get(decision or "", str(decision).replace("_", " "))
