"""The cost or the profit near a policy, against one decision or over two."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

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
from fuzzyinv.models.policy import Policy
from fuzzyinv.models.result import Result
from fuzzyinv.models.solving.space import Decisions
from fuzzyinv.numerics.choose import Choose
from fuzzyinv.numerics.values import Array
from fuzzyinv.plots.style import BLUE, EXACT, OTHER, PALE, axes, goal_label, labelled, new_axes, with_legend

SHADES = LinearSegmentedColormap.from_list("shades", ["#56B4E9", PALE, "white"])
SCALES = np.exp2(np.linspace(-1, 1, 33)).tolist()
"""From half to double a cycle, with the cycle itself in the middle."""
CURVE_POINTS = 81
GRID_POINTS, SLOW_GRID_POINTS = 41, 21
"""Along each side of a surface. A point is slow if it is fuzzy, or if a schedule must be solved for it."""
BISECTIONS = 6
"""They bring a point to within a pixel of the edge of what is feasible."""


class CostCurve(NamedTuple):
    """The objective `y` along `x`, where it is `feasible`, and the decisions at each place that has any."""

    x: Array
    y: Array
    feasible: Array
    points: dict[int, Decisions]


def cost_curve(
    model: Model | FuzzyModel,
    policy: Result,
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
    if against is None and isinstance(policy, Policy) and policy.quantity is not None and not policy.others:
        against = "quantity"
        curve = _scaled_curve(near)
    else:
        against = against or next(iter(near.ranges), "")
        x = near.span(against, CURVE_POINTS, labels.get("xlim"))
        curve = CostCurve(x, *near.profile([{against: value} for value in x.tolist()]))
    x, here = curve.x, getattr(policy, against)
    dots: dict[str, Any] = {}
    if _is_listed(near, against):
        dots["marker"] = "."
    if x.dtype.kind not in "fi":
        x, here = x.astype(str), str(here)

    ax = labelled(ax, labels, _name(against), goal_label(near.sample))
    label = None
    if near.fuzzy:
        label = "defuzzified"
        low, high = np.transpose([near.objective.number(point).support for point in curve.points.values()])
        ax.fill_between(
            x[list(curve.points)], low, high, color=PALE, linestyle="-", label="all that is possible"
        )
    ax.plot(x, np.where(curve.feasible, curve.y, np.nan), label=label, **EXACT, **dots)
    broken = np.where(curve.feasible, np.nan, curve.y)
    if np.isfinite(broken).any():
        ax.plot(x, broken, label="breaks a constraint", **OTHER, **dots)
    ax.plot([here], [near.value(near.decisions)], marker="o", **EXACT)
    if x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return with_legend(ax)


def _is_listed(near: NearbyObjective, name: str) -> bool:
    """Whether the decision `name` has separate options, and not a range of numbers."""
    return name in near.ranges and bool(near.ranges[name].options)


def _allows(choice: Choose | None, value: float) -> bool:
    """Whether `value` lies between the ends of a decision's range, if it has any."""
    return choice is None or not choice.ends or min(choice.ends) <= value <= max(choice.ends)


def _scaled_curve(near: NearbyObjective) -> CostCurve:
    """The objective against the quantity, as all the times of a cycle are scaled together."""
    changes = []
    for scale in SCALES:
        change = {name: scale * value for name, value in near.decisions.items()}
        if scale == 1 or all(_allows(near.ranges.get(name), value) for name, value in change.items()):
            changes.append(change)
    y, feasible, points = near.profile(changes)
    quantities = np.full(len(y), math.nan)
    for place, decisions in points.items():
        quantities[place] = cast(Policy, near.result(decisions)).quantity
    return CostCurve(quantities, y, feasible, points)


def surface(
    model: Model | FuzzyModel,
    policy: Result,
    ax: Axes | None = None,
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
    names = list(near.ranges)[:2]
    if over is not None:
        names = list(over)
    if isinstance(over, str) or len(names) != 2 or names[0] == names[1]:
        raise ValueError(
            f"a surface is over two decisions, not {over or names}; this model has {list(near.ranges)}"
        )
    count = GRID_POINTS
    if near.fuzzy or "orders" in names:
        count = SLOW_GRID_POINTS
    x = near.span(names[0], count, labels.get("xlim"))
    y = near.span(names[1], count, labels.get("ylim"))
    if any(values.dtype.kind not in "fi" or len(values) < 2 for values in (x, y)):
        raise ValueError(
            f"a surface needs two or more numbers for each of {names}; draw a list with cost_curve"
        )
    grid = Grid(near, names, x, y)
    if kind == "3d":
        ax = _draw_in_3d(grid, ax)
    else:
        ax = _draw_contours(grid, axes(ax))
    ax = labelled(ax, labels, _name(names[0]), _name(names[1]))
    ax.legend(loc="upper right", frameon=True, framealpha=0.9, edgecolor="none")
    return ax


class Grid:
    """The objective `z` at the `points` that the values `x` and `y` of two decisions span."""

    def __init__(self, near: NearbyObjective, names: list[str], x: Array, y: Array) -> None:
        self.near, self.names, self.x, self.y = near, names, x, y
        self.here = [[getattr(near.policy, name)] for name in names]
        self.points = np.dstack(np.meshgrid(x.astype(object), y))  # as objects, whole numbers stay whole
        self.z, self.feasible = self.evaluate(self.points)

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        """The objective at each pair of values in `points`, and whether that meets the constraints."""
        changes = [dict(zip(self.names, point, strict=True)) for point in points.reshape(-1, 2)]
        z, feasible, _ = self.near.profile(changes)
        return z.reshape(points.shape[:-1]), feasible.reshape(points.shape[:-1])

    def trim(self) -> None:
        """Keep only what is feasible. Lest that end in steps, move each point just outside onto the edge."""
        self.z[~self.feasible] = np.nan
        if self.x.dtype != float or self.y.dtype != float:
            return
        distance, nearest = scipy.ndimage.distance_transform_edt(~self.feasible, return_indices=True)
        rim = ~self.feasible & (distance < 2)
        rows, columns = nearest[:, rim]
        inner = self.points[rows, columns]
        step = self.points[rim] - inner
        for _ in range(BISECTIONS):
            step = step / 2
            _, still_feasible = self.evaluate(inner + step)
            inner[still_feasible] += step[still_feasible]
        self.points[rim] = inner
        self.z[rim], _ = self.evaluate(inner)


def _draw_in_3d(grid: Grid, ax: Any) -> Axes:
    """matplotlib has no types for its 3-D Axes."""
    ax = ax or new_axes(figsize=(6.4, 4.8), subplot_kw={"projection": "3d"})
    if ax.name != "3d":
        raise ValueError('kind="3d" needs Axes that were made with projection="3d"')
    near = grid.near
    grid.trim()
    x, y = grid.points.T.astype(float)
    ax.computed_zorder = False
    ax.plot_surface(x, y, grid.z.T, cmap=SHADES, edgecolor=BLUE, linewidth=0.15)
    ax.plot(*grid.here, [near.value(near.decisions)], "o", color="black", zorder=5, label="this policy")
    # These keep the labels apart.
    ax.set_box_aspect(None, zoom=0.85)
    ax.locator_params(nbins=4)
    ax.tick_params("z", pad=8)
    ax.set_zlabel(goal_label(near.sample), labelpad=22)
    ax.xaxis.labelpad = ax.yaxis.labelpad = 14
    return ax


def _draw_contours(grid: Grid, ax: Axes) -> Axes:
    contours = ax.contour(grid.x, grid.y, grid.z, _levels(grid), colors=BLUE, linewidths=0.9, linestyles="-")
    contours.clabel(fontsize=8, fmt="%.6g")
    broken = ~grid.feasible & np.isfinite(grid.z)
    if broken.any():
        ax.contourf(grid.x, grid.y, broken, [0.5, 1.5], colors="none", hatches=["///"])
        ax.fill([], [], facecolor="none", hatch="///", label="breaks a constraint")
    ax.plot(*grid.here, "o", color="black", clip_on=False, label="this policy")
    ax.plot([], [], linewidth=0.9, label=goal_label(grid.near.sample), **EXACT)
    return ax


def _levels(grid: Grid) -> Array:
    """Round levels that crowd towards the best value, where the surface is flat. The worst tenth has none."""
    if grid.near.sample.sense > 0:
        best, worst = np.nanquantile(grid.z, [0, 0.9])
    else:
        best, worst = np.nanquantile(grid.z, [1, 0.1])
    levels = best + (worst - best) * np.linspace(0.12, 1, 8) ** 2
    least_gap = abs(levels[1] - levels[0]) or 1
    decimals = -math.floor(math.log10(least_gap))
    return np.unique(levels.round(decimals)) + 0.0  # no label reads -0


def _name(decision: str) -> str:
    usual = {"quantity": "quantity Q (units)", "cycle": "cycle T (time)", "orders": "number of orders n"}
    return usual.get(decision, decision.replace("_", " "))
