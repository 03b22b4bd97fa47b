"""Notebooks to work on: copies of ours, for someone who installed the package, and a new paper's."""

import os
import re
from contextlib import suppress
from pathlib import Path

import nbformat

from fuzzyinv.batch.folder import Folder
from fuzzyinv.batch.runner import read_notebook, tagged
from fuzzyinv.batch.source import bundled_papers, check_paper_name
from fuzzyinv.bundled import DOCS, EXAMPLES, NOTEBOOKS
from fuzzyinv.tables.writer import write_whole


def copy_notebooks(target: Path, solutions: bool = True) -> dict[Path, bool]:
    """Copy each file of the course that `target` lacks, and say of each whether it was copied."""
    Folder(target)  # it refuses a place where we cannot write
    if not solutions:
        _refuse_solutions(target)
    files = {path.name: _notebook(path, solutions) for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    for folder, source in {"docs": DOCS, "data/examples": EXAMPLES}.items():
        for path in sorted(source.glob("*.*")):
            files[f"{folder}/{path.name}"] = path.read_bytes().replace(b"](../notebooks/", b"](../")
    copied = {}
    for name, content in files.items():
        copied[target / name] = not os.path.lexists(target / name)
        if copied[target / name]:
            write_whole(target / name, content)
    return copied


def _notebook(path: Path, solutions: bool) -> bytes:
    """In a checkout the manual and the data lie beside `notebooks/`; in a copy, beside the notebooks."""
    notebook = read_notebook(path)
    if not solutions:
        notebook.cells = [cell for cell in notebook.cells if cell not in tagged(notebook, "solution")]
    return re.sub(r"\]\(\.\./(?=docs/|data/examples/)", "](", nbformat.writes(notebook) + "\n").encode()


def _refuse_solutions(target: Path) -> None:
    """A folder that is to be handed to students must hold no solutions, not even in Jupyter's checkpoints."""
    holding = []
    for path in sorted([*target.glob("*.ipynb"), *target.glob(".ipynb_checkpoints/*.ipynb")]):
        with suppress(ValueError):  # what is not a notebook has no such cell
            if tagged(read_notebook(path), "solution"):
                holding.append(path.relative_to(target).as_posix())
    if holding:
        raise ValueError(
            f"{target} already has solutions, in {', '.join(holding)}. Nothing is copied, as we overwrite "
            "nothing; choose an empty folder, or remove those files"
        )


def new_paper(argument: str, template: Path) -> Path:
    """Write the notebook of a new paper, given as `smith` or as `papers/smith.ipynb`, and return its path."""
    folder, name = os.path.split(argument.removesuffix(".ipynb"))
    check_paper_name(name)
    if name.lower() in bundled_papers():
        raise ValueError(f"{name} is one of our papers; choose another name, such as {name}2")
    path = Folder(folder).path / f"{name}.ipynb"
    if os.path.lexists(path):
        raise ValueError(f"{path} exists, and is left as it is; choose another name")
    write_whole(path, template.read_bytes().replace(b"PAPER_NAME", name.encode()))
    return path
