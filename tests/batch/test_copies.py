from pathlib import Path

from fuzzyinv.batch.folder import files_under
from fuzzyinv.bundled import NOTEBOOKS


def test_a_copy_overwrites_nothing(cli, file, tmp_path):
    file("mine", "01_misra.ipynb")
    result = cli("copy-notebooks", ".")
    assert result.status == 0 and "01_misra.ipynb exists" in result.err
    assert files_under(tmp_path) == {p.name: p.read_bytes() for p in NOTEBOOKS.glob("*.ipynb")} | {
        "01_misra.ipynb": b"mine"
    }


def test_the_students_copy_has_the_exercises_and_no_solutions(cli):
    cli("copy-notebooks", "students", "--no-solutions")
    text = b"".join(files_under(Path("students")).values())
    assert text.count(b"## Exercises") == 6 and b"<details>" not in text
