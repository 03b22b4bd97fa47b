import re

import pytest
from reader import cells, read

from fuzzyinv.batch.runner import read_notebook
from fuzzyinv.batch.source import Source
from fuzzyinv.bundled import DOCS, NOTEBOOKS
from fuzzyinv.papers import PAPERS
from tools.refresh import LABEL, SOLUTION

ALL = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb"))
PAGES = [*sorted(NOTEBOOKS.glob("*.ipynb")), *sorted(DOCS.glob("*.md")), DOCS.parent / "README.md"]
ELSEWHERE = {"rate_multiples": [2], "switch_times": [], "cycle": 2, "alpha": 1, "backlog_cost": "inf"}


@pytest.mark.parametrize("name", ALL)
def test_a_notebook_is_committed_with_outputs_that_nbval_can_compare(name):
    code = [cell for cell in cells(name) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert "<td>...</td>" not in output.get("data", {}).get("text/html", "")
    prose = "".join(cell.source for cell in cells(name) if cell.cell_type == "markdown")
    links = re.findall(r"\]\((?!https:)([\w./-]+\.\w+)[#)]", prose)
    assert [link for link in links if not (NOTEBOOKS / link).exists()] == []


def sources(path):
    """The Markdown and HTML that JupyterLab renders of a notebook, or of a page of the manual."""
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    every = read_notebook(path).cells
    data = [output.get("data", {}) for cell in every for output in cell.get("outputs", ())]
    shown = [forms.get(kind, "") for forms in data for kind in ("text/html", "text/markdown")]
    return "\n".join([*(cell.source for cell in every if cell.cell_type == "markdown"), *shown])


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_each_link_to_a_place_has_its_target_in_jupyterlab(path):
    """JupyterLab keeps a heading's capitals and GitHub lowers them, so the manual has anchors of its own."""
    for file, anchor in set(re.findall(r'(?:\]\(|href=")([\w./-]*)#([^")]+)', sources(path))):
        target = path.parent / file if file else path
        text = sources(target)
        headings = re.findall(r"(?m)^#+ (.*)", text) if target.suffix == ".ipynb" else []
        assert f'id="{anchor}"' in text or anchor in [h.replace(" ", "-") for h in headings], (file, anchor)


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_a_papers_notebook_has_its_defaults_and_demonstrates_each_erratum(paper):
    assert Source(paper.name).defaults == paper.parameters
    shown = {
        f"{paper.name}-{number}": len(cell.outputs)
        for cell in cells(paper.notebook)
        for number in re.findall(r"run\.erratum\((\d+)\)", cell.source)
    }
    assert list(shown) == [erratum.id for erratum in paper.errata] and min(shown.values()) >= 2


@pytest.mark.parametrize("name", [name for name in ALL if cells(name, "exercise")])
def test_each_exercise_has_a_cell_to_work_in_and_a_solution_that_shows_its_answer(name):
    every = cells(name)
    places = [i for i, cell in enumerate(every) if "exercise" in cell.metadata.get("tags", ())]
    assert 3 <= len(places) == len(cells(name, "solution")) <= 5
    for number, place in enumerate(places, start=1):
        question, work, solution = every[place - 1 : place + 2]
        assert f"**{number}.** " in question.source
        assert (work.cell_type, work.source) == ("code", f"# Your answer to exercise {number}")
        stored = SOLUTION.search(solution.source)
        assert "assert" in stored["code"] and stored["answer"].strip()  # the root conftest.py runs it
        assert LABEL in stored["gap"], "run make notebooks"


def test_a_downloaded_notebook_writes_nothing(five, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ledger.csv").write_bytes(b"mine")
    code = [cell.source for cell in cells(five / "misra/misra") if cell.cell_type == "code"]
    (saving,) = (source for source in code if "run.save(" in source)
    exec("\n".join([*code[:3], saving]).replace("%matplotlib inline", ""), {})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"ledger.csv": b"mine"}


def test_sarkars_notebook_runs_with_one_rate_and_no_shortage():
    assert read("05_sarkar", solutions=False, until="## Where we differ", **ELSEWHERE).inputs.cycle == 2
