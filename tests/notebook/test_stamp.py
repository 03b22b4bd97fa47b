import base64
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

from fuzzyinv import plots
from tools.stamp import difference, stamped

X = np.linspace(0, 1, 40)
DRAWINGS = {
    "line": lambda ax, y: ax.plot(X, y),
    "points": lambda ax, y: ax.scatter(X, y),
    "bars": lambda ax, y: ax.bar(X, y),
    "band": lambda ax, y: ax.fill_between(X, 0, y),
    "image": lambda ax, y: ax.pcolormesh(np.outer(y, y)),
    "contours": lambda ax, y: ax.contourf(np.outer(y, y)),
}


def picture(draw=DRAWINGS["line"], y=X**2, title="Costs"):
    ax = plt.subplots(figsize=(1, 1))[1]
    draw(ax, y)
    ax.set_title(title)
    return stamped(plots.render(ax), ax)


@pytest.mark.parametrize("draw", DRAWINGS.values(), ids=DRAWINGS)
def test_other_data_differ_and_other_pixels_or_sixth_digits_do_not(draw):
    stored = picture(draw)
    with plt.style.context("dark_background"):
        assert difference(stored, picture(draw, X**2 * (1 + 3e-6))) == ""
    assert "series" in difference(stored, picture(draw, X**2.1))


def test_other_words_another_order_or_no_stamp_differ():
    assert "words" in difference(picture(), picture(title="Profits"))
    assert "series" in difference(picture(), picture(y=(X**2)[np.r_[0, 38:0:-1, 39]]))
    assert "does not carry" in difference(plots.render(plots.axes()), picture())


def test_nbval_fails_on_a_changed_figure_number_or_solution_and_on_nothing_else(tmp_path):
    source = (
        "import numpy as np\nfrom fuzzyinv import plots\nfrom fuzzyinv.notebook import show\n"
        "ax, x = plots.axes(title='Costs'), np.linspace(0, 1, 40)\nax.plot(x, x**2)\nshow(ax)"
    )
    notebook = nbformat.v4.new_notebook()
    for count, y in enumerate([X**2, X**3], 1):
        data = {
            "image/png": base64.b64encode(picture(y=y)).decode(),
            "text/plain": "<IPython.core.display.Image object>",
        }
        outputs = [nbformat.v4.new_output("display_data", data)]
        notebook.cells.append(nbformat.v4.new_code_cell(source, execution_count=count, outputs=outputs))
    for count, stored in enumerate(["1650.9636", "1650.9637", "1650.9636"], 3):
        outputs = [nbformat.v4.new_output("stream", text=f"{stored}\n")]
        cell = nbformat.v4.new_code_cell("print(1650.9636)", execution_count=count, outputs=outputs)
        notebook.cells.append(cell)
    for answer in (40, 41):
        solution = f"```python\nprint(len(x))\n```\n\n```text\n{answer}\n```"
        notebook.cells.append(nbformat.v4.new_markdown_cell(solution, metadata={"tags": ["solution"]}))
    nbformat.write(notebook, tmp_path / "two.ipynb")
    shutil.copy(Path(__file__).parents[2] / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "two.ipynb"]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "3 failed, 2 passed" in out and "Cell 1: A figure changed" in out, out
    assert "Cell 3: Cell outputs differ" in out and "Cell 4: Solution 2 changed" in out, out
