"""The equations, tables and figures of a notebook, kept as the pieces of a LaTeX document."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.axes import Axes

from fuzzyinv import plots
from fuzzyinv.algebra.notation import rates_latex
from fuzzyinv.notebook.display import show
from fuzzyinv.notebook.guard import folder_of
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.tables.latex import escape
from fuzzyinv.tables.writer import write_whole

if TYPE_CHECKING:
    from sympy import Expr

    from fuzzyinv.algebra.forms import ClosedForms

PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,booktabs,graphicx}
\allowdisplaybreaks
\begin{document}"""


class Manuscript:
    """Shows each piece of a paper in a notebook, and saves them all with a `paper.tex` that compiles.

    A piece that is given again under the same name replaces the old one, so a cell can be rerun.

    Examples
    --------
    >>> manuscript = Manuscript()
    >>> frame = manuscript.table("example", pd.DataFrame({"T": [0.4]}), "The best cycle $T$.")
    >>> manuscript.save("")
    ['tables/example.tex', 'paper.tex']
    """

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}
        self._uses: dict[str, str] = {}  # what paper.tex has for each file

    def rates(self, model: RateModel) -> None:
        """Show and keep the rates of a model.

        Parameters
        ----------
        model
            A `RateModel` whose rates are text.
        """
        rows = [rf"\text{{{escape(name)}}} &= {rate}" for name, rate in rates_latex(model).items()]
        body = " \\\\\n".join(rows)
        display(Markdown(f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n$$"))
        self._add_section("rates", f"\\begin{{align}}\n{body}\n\\end{{align}}\n")

    def equations(
        self, name: str, forms: "ClosedForms", keys: "Collection[str] | Mapping[str, Expr] | None" = None
    ) -> None:
        """Show and keep closed forms.

        Parameters
        ----------
        name
            That of their file, and of their section.
        forms, keys
            What `closed_forms` gave, and which of them to show, as for its `to_latex`.
        """
        display(Markdown(forms.to_markdown(keys)))
        self._add_section(name, forms.to_latex(keys))

    def table(self, name: str, frame: pd.DataFrame, caption: str, decimals: int = 4) -> pd.DataFrame:
        """Keep a table, and return it to be shown.

        Parameters
        ----------
        name
            That of its file.
        frame
            Its values. Its labels are text, with any mathematics between dollars.
        caption
            Text of the same kind.
        decimals
            How many its numbers get.
        """
        plain = pd.DataFrame(frame)  # a subclass may have its own to_latex
        labelled = plain.rename(index=_as_latex, columns=_as_latex).rename_axis([None] * frame.index.nlevels)
        tabular = labelled.to_latex(float_format=f"$%.{decimals}f$", na_rep="", multirow=False)
        path = f"tables/{name}.tex"
        self._files[path] = _floating(
            "table", rf"\caption{{{_as_latex(caption)}}}\medskip\small", tabular
        ).encode()
        self._uses[path] = rf"\input{{{path}}}"
        return frame

    def figure(self, name: str, ax: Axes) -> None:
        """Show and keep a figure. Its title becomes its caption.

        Parameters
        ----------
        name
            That of its file.
        ax
            Its axes.
        """
        show(ax)
        title, path = plots.title_of(ax), f"figures/{name}.pdf"
        ax.set_title("")
        self._files[path] = plots.render(ax, "pdf")
        ax.set_title(title)
        picture = rf"\includegraphics[width=\linewidth]{{{path}}}"
        self._uses[path] = _floating("figure", picture, rf"\caption{{{_as_latex(title)}.}}")

    def save(self, output_dir: str) -> list[str]:
        """Write the pieces and `paper.tex`, in place of any files of the same names. Returns their names.

        Parameters
        ----------
        output_dir
            The folder to write in. If it is empty, nothing is written.
        """
        paper = "\n".join([PREAMBLE, *self._uses.values(), r"\end{document}", ""])
        files = self._files | {"paper.tex": paper.encode()}
        if folder := folder_of(output_dir):
            for name, content in files.items():
                write_whole(Path(folder, name).expanduser(), content)
        return list(files)

    def _add_section(self, name: str, latex: str) -> None:
        path, heading = f"equations/{name}.tex", escape(name.replace("_", " ").capitalize())
        self._files[path] = latex.encode()
        self._uses[path] = f"\\subsection*{{{heading}}}\n\\input{{{path}}}"


def _as_latex(text: object) -> str:
    """Text as LaTeX. What stands between dollars is LaTeX already."""
    pieces = str(text).split("$")
    pieces[::2] = map(escape, pieces[::2])
    return "$".join(pieces)


def _floating(environment: str, *lines: str) -> str:
    return "\n".join([rf"\begin{{{environment}}}[htbp]\centering", *lines, rf"\end{{{environment}}}", ""])
