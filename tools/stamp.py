"""A summary of what a figure draws, kept inside its picture, so that a test can compare data and not pixels.

Nothing that matplotlib chooses is in it: no limits, no automatic ticks, no colours and no layout.
This is an IPython extension, which `tools.refresh` and the root `conftest.py` load into their kernels.
"""

import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import PathCollection
from matplotlib.contour import ContourSet
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike
from PIL import Image, PngImagePlugin

from fuzzyinv import plots
from fuzzyinv.numerics.values import Array

KEYWORD = "fuzzyinv"
HEADER = 33  # the bytes of a PNG file's signature and first chunk
TOLERANCE = 1e-4  # of a series' size; a search's sixth digit varies with the processor


def _summary(values: ArrayLike) -> list[float]:
    """A series' ends, extremes and first few waves, which change with its shape and with its order."""
    x: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    x = x[np.isfinite(x)]
    if not x.size:
        return []
    waves = np.cos(np.outer(range(6), np.linspace(0, np.pi, x.size))) @ x / x.size
    return [float(f"{value:.7g}") for value in (x[0], x[-1], x.min(), x.max(), *waves)]


def _outline(points: ArrayLike) -> list[ArrayLike]:
    """The extent and area of a shape, which do not depend on where its outline starts."""
    x, y = np.asarray(points)[np.isfinite(points).all(axis=1)].T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return [[x.min(), x.max()], [y.min(), y.max()], [area, np.ptp(x) * np.ptp(y)]] if x.size else []


def _series(ax: Axes) -> Iterator[ArrayLike]:
    for line in ax.lines:
        yield from line.get_data_3d() if hasattr(line, "get_data_3d") else np.asarray(line.get_xydata()).T
    bars = [patch.get_bbox().extents for patch in ax.patches if isinstance(patch, Rectangle)]
    yield from np.transpose(bars)
    for drawn in (*ax.collections, *ax.images):
        if isinstance(drawn, ContourSet):
            yield [vars(drawn)["zmin"], vars(drawn)["zmax"]]
            for band in drawn.get_paths()[:2] if drawn.filled and ax.name != "3d" else ():
                yield from _outline(band.vertices)[:2]
        elif isinstance(drawn, PathCollection):
            yield from np.asarray(drawn.get_offsets()).T
        elif (values := drawn.get_array()) is not None:
            yield values
        elif ax.name != "3d" and hasattr(drawn, "get_paths"):
            for path in drawn.get_paths():
                yield from _outline(path.vertices)


def _words(ax: Axes) -> list[str]:
    placed = [text for drawn in ax.collections for text in getattr(drawn, "labelTexts", ())]
    words = [ax.get_title("left"), ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
    words += [
        *ax.get_legend_handles_labels()[1],
        *(text.get_text() for text in ax.texts if text not in placed),
    ]
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
            words += [label.get_text() for label in axis.get_ticklabels()]
    return [word for word in words if word]


def stamped(png: bytes, ax: Axes) -> bytes:
    """The picture `png` of the figure of `ax`, with a summary of the figure's data in a text chunk."""
    panels = [panel for panel in ax.figure.axes if panel.get_label() != "<colorbar>"]
    data = {
        "words": [word for panel in panels for word in _words(panel)],
        "series": [_summary(values) for panel in panels for values in _series(panel)],
    }
    chunk = io.BytesIO()
    PngImagePlugin.putchunk(chunk, b"tEXt", f"{KEYWORD}\0{json.dumps(data)}".encode())
    return png[:HEADER] + chunk.getvalue() + png[HEADER:]


def load_ipython_extension(shell: object) -> None:
    """Stamp each picture that `plots.render` makes in this kernel."""
    render = plots.render

    def render_stamped(ax: Axes, *arguments: Any, **options: Any) -> bytes:
        content = render(ax, *arguments, **options)
        return stamped(content, ax) if content.startswith(b"\x89PNG") else content

    plots.render = render_stamped


def difference(stored: bytes, fresh: bytes) -> str:
    """How the data of two stamped pictures differ; nothing if they agree."""
    stamps = [Image.open(io.BytesIO(png)).info.get(KEYWORD) for png in (stored, fresh)]
    if not all(stamps):
        return "a picture does not carry its data; show it with `show` or `run.figure`"
    old, new = (json.loads(str(stamp)) for stamp in stamps)
    if old["words"] != new["words"]:
        return f"its words were {old['words']}, and are {new['words']}"
    if list(map(len, old["series"])) != list(map(len, new["series"])):
        return "a series of numbers came or went"
    for number, (before, now) in enumerate(zip(old["series"], new["series"], strict=True), 1):
        if not np.allclose(before, now, rtol=0, atol=TOLERANCE * np.abs(before).max(initial=0) + 1e-9):
            return f"the summary of its series {number} was {before}, and is {now}"
    return ""
