"""Notebooks of a few lines, for tests that need a kernel and none of our papers."""

from pathlib import Path

import nbformat

PAPER = """
from pathlib import Path

from fuzzyinv import Paper, Perishable, Run, Table

with open("runs.txt", "ab") as runs:
    runs.write(b".")
table = Table(
    printed=Path("printed.txt").read_text(encoding="utf-8"),
    compute=lambda row, inputs: {"Q": (2 * inputs.demand * inputs.order_cost) ** 0.5},
)
model = Perishable(demand=100, order_cost=8, holding_cost=1)
paper = Paper(name="smith", citation="Smith (2020).", subject="lots", model=model, sources={"table1": table})
run = Run(paper, globals())
"""


def saved(name="smith", demand=100.0):
    """Code that saves as little as a paper must, and spares the kernel our imports."""
    about = {"name": name, "parameters": {"demand": {"value": demand}}}
    return f"import json; json.dump({about}, open(output_dir + '/paper.json', 'w')); 'as Run() would'"


def write_notebook(path, parameters, *cells):
    cells = [nbformat.v4.new_code_cell(cell) for cell in (f"{parameters}\noutput_dir = ''", *cells)]
    cells[0].metadata.tags = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return Path(path)


def write_paper(folder, *cells):
    """A paper that reads its printed table from a file beside it."""
    folder.mkdir(exist_ok=True)
    (folder / "printed.txt").write_bytes(b"case,Q\nright,40.0\nwrong,45.0")
    return write_notebook(folder / "my paper.ipynb", "", *cells)
