"""Run a notebook's cells in this process, as a reader who changed its parameters would."""

import contextlib
import re
import sys
import tempfile
import warnings
from dataclasses import dataclass, field
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display
from IPython.utils.capture import capture_output
from matplotlib.backend_bases import FigureCanvasBase
from PIL import Image
from traitlets.config import Config

from fuzzyinv.batch.runner import read_notebook
from fuzzyinv.bundled import NOTEBOOKS
from tools.refresh import SOLUTION


def cells(name, tag=None):
    found = read_notebook(NOTEBOOKS / f"{name}.ipynb").cells
    return [cell for cell in found if tag is None or tag in cell.metadata.get("tags", ())]


@dataclass
class Seen:
    """What a run left. The notebook's own names are attributes too: `seen.model`, `seen.best`."""

    names: dict
    figures: list = field(default_factory=list)  # the Axes of each figure
    text: str = ""  # all that was printed or shown, but the figures
    answers: list = field(default_factory=list)  # what each solution printed

    def __getattr__(self, name):
        try:
            return self.names[name]
        except KeyError:
            raise AttributeError(f"the notebook has no {name}") from None

    def panels(self, pattern):
        """Every Axes whose title matches."""
        every = (ax for figure in self.figures for ax in figure)
        return [ax for ax in every if re.search(pattern, title(ax))]

    def says(self, pattern):
        """The first match in a title, a label of a figure or the text, or None."""
        words = [word for figure in self.figures for ax in figure for word in (title(ax), *labels(ax))]
        return re.search(pattern, "\n".join([*words, self.text]))


def title(ax):
    return ax.get_title("left") or ax.get_title()


def labels(ax):
    """The legend's entries and the annotations."""
    return [*ax.get_legend_handles_labels()[1], *filter(None, (text.get_text() for text in ax.texts))]


def lines(ax, label=None):
    """The finite points of each line, or of each with this label, as x and y."""
    found = [line.get_xydata() for line in ax.lines if label in (None, line.get_label())]
    return [points[np.isfinite(points).all(axis=1)].T for points in found]


def read(name, edits=None, solutions=True, until=None, skip=(), **changes):
    """Run every cell and then every solution, with `changes` typed at the end of the parameters cell.

    `edits` maps code of the notebook to what the reader typed in its place. To save time, the run ends
    before the first cell that holds the text `until`, and leaves out the first that holds each of `skip`.
    """
    every = cells(name)
    if until:
        every = every[: next(i for i, cell in enumerate(every) if until in cell.source)]
    for text in skip:
        every.remove(next(cell for cell in every if cell.cell_type == "code" and text in cell.source))
    for old, new in (edits or {}).items():
        (cell,) = (cell for cell in every if cell.cell_type == "code" and old in cell.source)
        cell.source = cell.source.replace(old, new)
    with _shell() as shell:
        seen = Seen(shell.user_ns)

        draw = FigureCanvasBase.print_figure

        def keep(canvas, file, **options):
            """Keep a figure in place of drawing it for the screen, which would take most of the time."""
            if options.get("format") == "pdf":
                return draw(canvas, file, **options)
            if canvas.figure.axes not in seen.figures:
                seen.figures.append(canvas.figure.axes)
            Image.new("1", (1, 1)).save(file, "png")

        with mock.patch.object(FigureCanvasBase, "print_figure", keep):
            for cell in every:
                if "parameters" in cell.metadata.get("tags", ()):
                    cell.source += "".join(f"\n{key} = {_typed(value)}" for key, value in changes.items())
                if cell.cell_type == "code":
                    seen.text += _run(shell, cell.source)
            found = [SOLUTION.search(cell.source) for cell in cells(name, "solution") if solutions]
            seen.answers = [_run(shell, solution["code"]) for solution in found if solution]
        seen.names = dict(shell.user_ns)
    return seen


def _typed(value):
    return re.sub(r"(?<![\w'])inf(?![\w'])", "1e999", repr(value))


def _run(shell, code):
    """Run a cell, and give what it printed or showed. A warning would be shown too, so it is an error."""
    with capture_output() as shown, warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        result = shell.run_cell(re.sub(r"(?m)^%matplotlib.*\n", "", code), store_history=True)
    result.raise_error()
    kinds = ("text/markdown", "text/html", "text/plain")
    rich = [next(out.data[kind] for kind in kinds if kind in out.data) for out in shown.outputs]
    return shown.stdout + "".join(f"{text}\n" for text in rich)


@contextlib.contextmanager
def _shell():
    """A new IPython, which leaves no file, and none of the settings that a notebook makes."""
    options = [
        f"display.{name}" for name in ("max_rows", "max_columns", "max_colwidth", "width", "float_format")
    ]
    with (
        tempfile.TemporaryDirectory() as home,
        pd.option_context(*(part for name in options for part in (name, pd.get_option(name)))),
        plt.rc_context(),
    ):
        config = Config({"HistoryManager": {"enabled": False}})
        main = sys.modules["__main__"]
        try:
            shell = InteractiveShell.instance(config=config, ipython_dir=home)
            shell.display_trap.hook = lambda value: value is None or display(value)  # in full, as a kernel
            yield shell
        finally:
            InteractiveShell.clear_instance()
            sys.modules["__main__"] = main
            plt.close("all")
