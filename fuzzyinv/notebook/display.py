"""How a notebook shows its tables and figures."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from IPython.display import Image, display
from matplotlib.axes import Axes

from fuzzyinv import plots


def setup(digits: int = 6) -> None:
    """Use the shared figure style, and show tables whole and rounded, so that nbval compares all of them.

    Parameters
    ----------
    digits
        The significant digits of a number in a table.
    """
    plots.use_style()
    pd.set_option("display.max_rows", None, "display.max_columns", None, "display.max_colwidth", None)
    pd.set_option("display.width", 10_000)
    pd.set_option("display.float_format", lambda x: f"{x + 0.0:.{digits}g}")


def show(ax: Axes) -> None:
    """Show the figure of `ax`, with its title as the text for those who cannot see it.

    Parameters
    ----------
    ax
        Any axes of the figure.
    """
    show_png(ax, plots.render(ax))


def claims(holds: Mapping[str, Any]) -> pd.DataFrame:
    """A table that says whether each claim holds.

    Parameters
    ----------
    holds
        Whether each claim is true, by its words.

    Returns
    -------
    DataFrame
        A row for each claim, with "yes" or "no".
    """
    return pd.DataFrame({"holds": ["yes" if value else "no" for value in holds.values()]}, index=list(holds))


def show_png(ax: Axes, png: bytes, **about: str) -> None:
    """Show the picture of the figure of `ax`, with what a page needs to know `about` it."""
    display(Image(png, width=width_of(ax), alt=plots.title_of(ax)), metadata={"fuzzyinv": about})


def width_of(ax: Axes) -> int:
    """The width at which to show the figure of `ax`, in pixels."""
    return round(95 * ax.figure.bbox.width / ax.figure.dpi)


class Shown(pd.DataFrame):
    """A frame that a notebook shows with its words. What is computed from it is shown without them."""

    _output: tuple[dict[str, str], dict[str, Any]] | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame, html: str, text: str, about: dict[str, str]) -> "Shown":
        """`frame`, shown as `html` or `text`, with what a page needs to know `about` it."""
        shown = cls(frame)
        shown._output = {"text/html": html, "text/plain": text}, {"fuzzyinv": about}
        return shown

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, str], dict[str, Any]] | None:
        return self._output
