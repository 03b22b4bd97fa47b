"""Figures in one style. Each function draws on the given Axes, or a new one, and returns it."""

from fuzzyinv.plots.charts import VERDICT_COLOURS, membership, pareto, stock, tornado, verdicts
from fuzzyinv.plots.cost_plots import cost_curve, surface
from fuzzyinv.plots.style import (
    BLUE,
    EXACT,
    GREY,
    ORANGE,
    OTHER,
    PALE,
    PRINTED,
    RECIPE,
    STYLE,
    axes,
    panels,
    render,
    title_of,
    use_style,
)

__all__ = [
    "BLUE",
    "EXACT",
    "GREY",
    "ORANGE",
    "OTHER",
    "PALE",
    "PRINTED",
    "RECIPE",
    "STYLE",
    "VERDICT_COLOURS",
    "axes",
    "cost_curve",
    "membership",
    "panels",
    "pareto",
    "render",
    "stock",
    "surface",
    "title_of",
    "tornado",
    "use_style",
    "verdicts",
]
