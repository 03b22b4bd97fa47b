"""A notebook to run: one of ours by its paper's name, or anyone's by its path."""

import json
import keyword
import re
from collections.abc import Mapping
from functools import cache, cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from fuzzyinv.batch.folder import checksum, files_under
from fuzzyinv.batch.parameter_text import read_parameter
from fuzzyinv.batch.parameters_cell import LaterStatement, ParametersCell, as_code, overriding_line, steps_of
from fuzzyinv.batch.runner import Job, read_notebook, tagged
from fuzzyinv.bundled import NOTEBOOKS, PACKAGE
from fuzzyinv.models.fields import check_names

ABOUT = "paper.json"
"""What a paper's notebook says of itself. It writes this file last."""


def bundled_notebooks() -> dict[str, Path]:
    """Our notebooks in order, by their names without the number."""
    return {path.stem.partition("_")[2]: path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}


@cache
def bundled_papers() -> list[str]:
    """The names of those that are papers."""
    return [name for name, path in bundled_notebooks().items() if _is_paper(read_notebook(path))]


def _is_paper(notebook: NotebookNode) -> bool:
    """Whether the notebook's code calls our `Run`, and not one of its own."""
    code = re.sub("#.*", "", "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"))
    return bool(re.search(r"\bRun\(", code)) and not re.search(r"\b(class|def) Run\b", code)


def _locate(argument: str) -> Path:
    """The notebook that a path or a paper's name stands for."""
    if argument.lower().endswith(".ipynb"):
        return Path(argument).absolute()
    check_names(
        [argument], bundled_papers(), "one of the papers, or the path of a notebook, which ends in .ipynb"
    )
    return bundled_notebooks()[argument]


def _tidy_parameters(notebook: NotebookNode, name: str) -> int:
    """Leave `notebook` with one parameters cell, which has what papermill once added. Returns its place."""
    cells = tagged(notebook, "parameters")
    if len(cells) > 1:
        raise ValueError(
            f"{name} has {len(cells)} cells tagged parameters, and one could undo another; "
            "put all the parameters in one, and take the tag off the others"
        )
    if not cells:
        cells = [new_code_cell(metadata={"tags": ["parameters"]})]
        notebook.cells.insert(0, cells[0])
    for injected in tagged(notebook, "injected-parameters"):
        values = ParametersCell(injected.source, name).values_as_code()
        cells[0].source = ParametersCell(cells[0].source, name).with_values(values)
        notebook.cells.remove(injected)
    return notebook.cells.index(cells[0])


class Source:
    """The notebook that a command's argument names, and the `defaults` in its parameters cell."""

    def __init__(self, argument: str) -> None:
        self.path = _locate(argument)
        self.name = Path(argument).stem
        self.notebook = read_notebook(self.path)
        self.is_paper = _is_paper(self.notebook)
        self._place = _tidy_parameters(self.notebook, self.path.name)
        self._cell = ParametersCell(self.notebook.cells[self._place].source, self.path.name)
        self.defaults = self._cell.defaults()
        self.writes = self.is_paper or "output_dir" in self.defaults
        self.defaults.pop("output_dir", None)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the notebook's cells, and with the package's code."""
        code = [path.read_text(encoding="utf-8") for path in sorted(PACKAGE.rglob("*.py"))]
        return checksum(json.dumps([*(cell.source for cell in self.notebook.cells), *code]).encode())

    @cached_property
    def _steps(self) -> list[LaterStatement]:
        below = self.notebook.cells[self._place + 1 :]
        return steps_of([cell.source for cell in below if cell.cell_type == "code"])

    def read(self, given: Mapping[str, str]) -> dict[str, Any]:
        """Parameters from their text. A paper checks its own, so it gets as text what we cannot read."""
        parameters: dict[str, Any] = {}
        for name, text in given.items():
            if name == "output_dir":
                raise ValueError("output_dir is set for you; choose the folder with --output")
            if not name.isidentifier() or keyword.iskeyword(name):
                check_names([name], self.defaults, f"a parameter of {self.name}")
            try:
                parameters[name] = read_parameter(name, text, self.defaults.get(name))
            except ValueError:
                if not self.is_paper:
                    raise
                parameters[name] = text
        return parameters

    def job(self, parameters: Mapping[str, object], staging: Path) -> Job:
        """A run with these values, which leaves its files in the new folder `staging`.

        Raises if the notebook's own code would override one of them.
        """
        values = dict(parameters)
        if self.writes:
            values["output_dir"] = staging.as_posix()
        for name in values:
            if line := overriding_line(name, self._steps):
                raise ValueError(
                    f"{self.path.name} sets {name} again below its parameters cell, in `{line}`, which would "
                    "override the value that it is given; delete that line, or use another name there"
                )
        code = self._cell.with_values({name: as_code(value) for name, value in values.items()})
        cells = list(self.notebook.cells)  # the jobs share all the others
        cells[self._place] = NotebookNode(cells[self._place], source=code)
        staging.mkdir()
        content = NotebookNode(self.notebook, cells=cells)
        return Job(self.path, content, values, staging / f"{self.name}.ipynb")


def written_by(job: Job) -> dict[str, bytes]:
    """The files that a job left. Its notebook has `output_dir` empty, so that Run All writes nothing."""
    staging, name = job.executed.parent, job.executed.name
    files = files_under(staging)
    if name in files:
        place = staging.as_posix().encode()
        files[name] = files[name].replace(place + b"/", b"").replace(place, b"")
    return files


def about_paper(job: Job, files: Mapping[str, bytes]) -> dict[str, Any]:
    """What a paper's finished run says of itself. Raises if it saved nothing, or ignored a parameter."""
    notebook = job.notebook.name
    if ABOUT not in files:
        raise ValueError(
            f"{notebook} ran, but saved no paper. It must end with run.save(), "
            "and set output_dir only in its cell tagged parameters"
        )
    about = json.loads(files[ABOUT])
    check_names(job.parameters.keys() - {"output_dir"}, about["parameters"], f"a parameter of {notebook}")
    for name, entry in about["parameters"].items():
        given, used = job.parameters.get(name), entry["value"]
        if isinstance(given, Real) and isinstance(used, Real) and given != used:
            raise ValueError(
                f"{notebook} ran with {name} = {used}, not {given}; "
                f"it must set {name} only in its cell tagged parameters"
            )
    return about


def check_paper_name(name: str) -> None:
    """Refuse a name that could not be a folder on every system, or that the output folder uses itself."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", name):
        raise ValueError(
            f"a paper cannot be called {name!r}; use up to 60 letters, digits, - and _, "
            "and start with a letter or a digit"
        )
    if re.fullmatch(r"(?i)all|course|custom|failed|sweep|con|prn|aux|nul|(com|lpt)\d", name):
        raise ValueError(f"a paper cannot be called {name!r}: the output folder or Windows uses that name")
