"""People hold copies of the last release's notebooks, and programs that follow its manual. They still run."""

import re
from pathlib import Path

import pytest
from matplotlib.backend_bases import FigureCanvasBase
from PIL import Image

RELEASE = Path(__file__).parent / "765b43f"


@pytest.fixture
def blank_pictures(monkeypatch):
    """Figures are built, but not drawn. That would take half the time, and our own notebooks test it."""

    def print_figure(canvas, file, **options):
        Image.new("RGB", (1, 1)).save(file, "png")

    monkeypatch.setattr(FigureCanvasBase, "print_figure", print_figure)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("notebooks/*.txt")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_saves(path, tmp_path, blank_pictures):
    code = path.read_text(encoding="utf-8")
    writes = 'output_dir = ""' in code
    code = code.replace('output_dir = ""', f"output_dir = {str(tmp_path)!r}")
    exec(compile(code, path, "exec"), {"__name__": "__main__"})
    assert (tmp_path / "tables" / "policy.csv").is_file() == writes


@pytest.mark.parametrize("path", sorted(RELEASE.glob("manual/*.txt")), ids=lambda path: path.stem)
def test_the_manuals_examples_print_what_they_did(path, capsys):
    for example in path.read_text(encoding="utf-8").split("# %%\n"):
        exec(example, {"__name__": "__main__"})
        assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", example)
