"""How a notebook shows its tables and figures."""

import base64
import zlib
from collections.abc import Iterable, Mapping

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes

from fuzzyinv import plots

PIXELS_PER_INCH = 95
"""At this scale a figure's letters are as large as the notebook's."""

# Run All leaves JupyterLab at the last cell, far from an error near the top. This lays the error's words over
# the foot of the window, for as long as the output that holds it stays.
_BANNER = """<style>.jp-NotebookPanel:has(.{name})::after {{
content: "{words}"; position: absolute; inset: auto 0 0 0; z-index: 10; padding: 0.8em 1.2em;
color: white; background: #b3261e; font-family: var(--jp-ui-font-family) }}
</style><span class="{name}"></span>"""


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


def claims(holds: Mapping[str, object]) -> pd.DataFrame:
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


def show_png(ax: Axes, png: bytes, forms: Mapping[str, object] | None = None, **about: str) -> None:
    """Show the picture of the figure of `ax`, with what a page needs to know `about` it.

    `forms` are richer ones, by media type, for a viewer that can show them in its place.
    """
    title = plots.title_of(ax)
    data = {
        "image/png": base64.b64encode(png).decode(),
        "text/plain": "<IPython.core.display.Image object>",
        **(forms or {}),
    }
    metadata = {"image/png": {"width": width_of(ax), "alt": title}, "fuzzyinv": about}
    display(data, metadata=metadata, raw=True)


def width_of(ax: Axes) -> int:
    """The width at which to show the figure of `ax`, in pixels."""
    return round(PIXELS_PER_INCH * ax.figure.bbox.width / ax.figure.dpi)


def show_banner(text: str) -> None:
    """In JupyterLab, show `text` wherever the reader is in this notebook. Elsewhere nothing shows."""
    words = "".join(f"\\{ord(character):06x}" for character in text)  # as escapes, it can only be text
    name = f"fuzzyinv-stopped-{zlib.crc32(words.encode())}"  # another open notebook has its own
    display({"text/html": _BANNER.format(name=name, words=words), "text/plain": ""}, raw=True)


class Shown(pd.DataFrame):
    """A frame that a notebook shows with its words. What is computed from it is shown without them."""

    _forms: dict[str, str] = {}
    _about: dict[str, str] = {}

    @classmethod
    def of(cls, frame: pd.DataFrame, html: str, text: str, about: dict[str, str]) -> "Shown":
        """`frame`, shown as `html` or `text`, with what a page needs to know `about` it."""
        shown = cls(frame)
        shown._forms = {"text/html": html, "text/plain": text}
        shown._about = about
        return shown

    def _repr_mimebundle_(self, **options: object) -> tuple[dict[str, str], dict[str, object]]:
        return self._forms, {"fuzzyinv": self._about}

    def _repr_html_(self) -> str | None:
        """Colab asks a frame for this alone."""
        return self._forms.get("text/html") or super()._repr_html_()


class ShownInParts(pd.DataFrame):
    """A frame in whose place a notebook shows several outputs, such as a table and then its equations."""

    _parts: tuple[object, ...] = ()

    @classmethod
    def of_parts(cls, frame: pd.DataFrame, parts: Iterable[object]) -> "ShownInParts":
        """`frame`, shown as these `parts`."""
        shown = cls(frame)
        shown._parts = tuple(parts)
        return shown

    def _ipython_display_(self) -> None:
        display(*self._parts)
