"""Rerun the committed notebooks in place, and rewrite the docs that are generated."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

from fuzzyinv import plots
from fuzzyinv.batch.runner import OwnKernel, read_notebook, tagged
from fuzzyinv.bundled import DOCS, NOTEBOOKS
from fuzzyinv.notebook.widgets import SPARE_PICTURE, WIDGET
from fuzzyinv.papers import PAPERS, count_verdicts, full_ledger
from tools.expected import refresh_tables

METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
    "language_info": {
        "name": "python",
        "file_extension": ".py",
        "mimetype": "text/x-python",
        "nbconvert_exporter": "python",
        "pygments_lexer": "ipython3",
    },
}
"""What Jupyter's tools need to know of a notebook, without the versions that a kernel would add."""
LABEL = "It prints:"
"""Stands between a solution's code and its output, which would otherwise look like one block."""
SOLUTION = re.compile(rf"(?s)```python\n(?P<code>.*?)```(?P<gap>\s*({LABEL})?\s*)```text\n(?P<answer>.*?)```")


def solutions(notebook: NotebookNode) -> list[tuple[NotebookNode, re.Match[str]]]:
    """Each solution's cell, with its `code` and the stored `answer` that this prints."""
    return [(cell, found) for cell in tagged(notebook, "solution") if (found := SOLUTION.search(cell.source))]


def rerun(path: Path) -> None:
    """Store fresh outputs, without what differs between runs or machines: timings, versions, widget ids.

    The solutions run after the last cell, and what each prints is stored under its code.
    """
    notebook = read_notebook(path)
    cells = list(notebook.cells)
    solved = solutions(notebook)
    notebook.cells += [nbformat.v4.new_code_cell(found["code"]) for _, found in solved]
    NotebookClient(
        notebook,
        kernel_manager_class=OwnKernel,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--InteractiveShellApp.extra_extensions=tools.stamp"],
    ).execute(cwd=path.parent)
    for (cell, found), ran in zip(solved, notebook.cells[len(cells) :], strict=True):
        answer = "".join(output.text for output in ran.outputs if output.get("name") == "stdout")
        before, after = cell.source[: found.start("gap")], cell.source[found.end("answer") :]
        cell.source = f"{before}\n\n{LABEL}\n\n```text\n{answer}{after}"
    notebook.cells = cells
    notebook.metadata = METADATA
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            data.pop(WIDGET, None)
            if "text/html" in data:
                data["text/html"] = re.sub(SPARE_PICTURE, "", data["text/html"])
    nbformat.write(notebook, path)
    print(f"reran {path.name}")


def errata_page() -> str:
    """The text of docs/errata.md."""
    parts = [
        "# Errata",
        "`make notebooks` writes this page from `data/published/errata.toml`. Each erratum is shown by a\n"
        "cell in its paper's notebook. We have only an extracted text of each paper, so a slip may be\n"
        "the extraction's.",
    ]
    for paper in PAPERS.values():
        parts += [f"## {paper.name}", f"{paper.citation} [Notebook](../notebooks/{paper.notebook}.ipynb)."]
        parts += [f"**{erratum.id}: {erratum.title}.** {erratum.text}" for erratum in paper.errata]
    return "\n\n".join(parts) + "\n"


def refresh_generated_docs() -> None:
    """Rewrite the page of errata and the README's figure."""
    (DOCS / "errata.md").write_text(errata_page(), encoding="utf-8")
    counts = count_verdicts(full_ledger())
    ax = plots.verdicts(counts, title="Few printed values follow from the papers as printed")
    (DOCS / "verdicts.png").write_bytes(plots.render(ax))


def main(names: list[str]) -> None:
    """Rerun the notebooks whose file names contain one of `names`, or all, and what follows from those."""
    paths = sorted(NOTEBOOKS.glob("*.ipynb"))
    if names:
        paths = [path for path in paths if any(name in path.name for name in names)]
    if not paths:
        sys.exit(f"no notebook's name contains {' or '.join(names)}")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(rerun, paths))
    if {path.stem for path in paths} & {paper.notebook for paper in PAPERS.values()}:
        refresh_generated_docs()
    refresh_tables(names)


if __name__ == "__main__":
    main(sys.argv[1:])
