"""One style for every figure: its colours and lines, new Axes, and files."""

import io
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzyinv.models.result import Result

BLUE, ORANGE, PALE, GREY = "#0072B2", "#D55E00", "#CFE5F3", "#555555"
EXACT: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
RECIPE: dict[str, Any] = {"color": ORANGE, "linestyle": "--"}
OTHER: dict[str, Any] = {"color": GREY, "linestyle": ":"}
PRINTED: dict[str, Any] = {"color": "black", "linestyle": "", "marker": "o", "fillstyle": "none", "zorder": 3}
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

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """As `Figure.savefig`."""
        with plt.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            Figure.savefig(self, *arguments, **options)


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
    ax = ax or new_axes()
    ax.set(**labels)
    return ax


def new_axes(*shape: int, **options: Any) -> Any:
    """The Axes of a new figure in the shared style."""
    # `rc_context` would restore every setting, also those with which a notebook's backend starts at its first
    # figure. No later figure would then be shown.
    before: Any = {name: plt.rcParams[name] for name in STYLE}
    use_style()
    try:
        return plt.subplots(*shape, FigureClass=JournalFigure, **options)[1]
    finally:
        plt.rcParams.update(before)


def labelled(ax: Axes | None, labels: dict[str, str], x: str, y: str = "") -> Axes:
    """As `axes`, with the axis labels `x` and `y` where the Axes has none."""
    ax = axes(ax, **labels)
    return axes(ax, xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)


def goal_label(result: Result) -> str:
    """The label of an axis that shows what `solve` made best in `result`."""
    return f"{result.goal.removeprefix('total_')} ({result.UNIT})"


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
    return list(new_axes(1, count, figsize=(8.6, 3.4), squeeze=False, **options)[0])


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
    figure: Any = ax.get_figure(root=True)
    buffer = io.BytesIO()
    metadata: dict[str, str | None] = {"Title": title_of(ax)}
    if kind == "pdf":
        metadata["CreationDate"] = None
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
    titles = []
    for panel in ax.figure.axes:
        titles += [panel.get_title("left"), panel.get_title("center")]
    return "; ".join(" ".join(title.split()) for title in titles if title)


def with_legend(ax: Axes) -> Axes:
    """`ax`, with a legend if anything in it has a label."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax
