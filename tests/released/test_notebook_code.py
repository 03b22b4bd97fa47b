"""People hold copies of released notebooks. Their code, and their solutions' asserts, must still run."""

from pathlib import Path

import pytest
from matplotlib.backend_bases import FigureCanvasBase
from PIL import Image
from released import interface

CODE = sorted(Path(__file__).parent.glob("*/code/[0n]*"))


@pytest.fixture(autouse=True)
def blank_pictures(monkeypatch):
    """Figures are built, but not drawn. That would take half the time, and our own notebooks test it."""

    def print_figure(canvas, file, **options):
        Image.new("RGB", (1, 1)).save(file, "png")

    monkeypatch.setattr(FigureCanvasBase, "print_figure", print_figure)


@pytest.mark.parametrize("path", CODE, ids=interface.label)
def test_a_released_notebook_runs_and_saves(path, tmp_path):
    code = path.read_text(encoding="utf-8")
    writes = 'output_dir = ""' in code
    code = code.replace('output_dir = ""', f"output_dir = {str(tmp_path)!r}")
    exec(compile(code, path, "exec"), {"__name__": "__main__"})
    assert (tmp_path / "tables" / "policy.csv").is_file() == writes
