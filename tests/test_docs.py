import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

import fuzzyinv
from fuzzyinv.models.fields import specs
from fuzzyinv.papers import count_verdicts, full_ledger
from tools.refresh import errata_page

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These build an environment, run these very tests or wait for a user; .ci/run and test_jupyterlab cover them.
SET_UP = ("python3 -m venv", "source ", "pip install", "conda ", "pytest", "jupyter lab")


def blocks(language):
    found = ((p, re.findall(rf"(?s)```{language}\n(.*?)```", p.read_text(encoding="utf-8"))) for p in PAGES)
    return [pytest.param(block, id=page.stem) for page, texts in found for block in texts]


@pytest.mark.parametrize("code", blocks("python"))
def test_a_python_example_prints_what_its_comments_say(code, capsys):
    exec(code, {"__name__": "__main__"})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^# (.*)", code)


@pytest.mark.parametrize("script", blocks("sh"))
def test_a_shell_example_runs(script, cli, tmp_path, request):
    for name in ("data", "notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    scenarios = tmp_path / "data/examples/scenarios.csv"  # each takes a kernel, so one stands for them all
    header, *_, last = scenarios.read_text(encoding="utf-8").splitlines()
    scenarios.write_text(f"{header}\n{last}\n", encoding="utf-8")
    env = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    for line in script.splitlines():
        if line.startswith(SET_UP):
            continue
        if line.startswith("make "):
            assert re.search(rf"(?m)^{line.split()[1]}:", (ROOT / "Makefile").read_text(encoding="utf-8"))
        elif line.startswith("fuzzyinv "):
            if re.fullmatch(r"fuzzyinv reproduce( misra --check)?", line):
                request.getfixturevalue("shared_run")  # all the tests share one run of the five notebooks
            result = cli.line(line)
            assert result.status == 0 and "warning:" not in result.err, result.err
        else:
            result = subprocess.run(line, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True)
            assert result.returncode == 0 and "warning:" not in result.stderr, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_errata_page_and_the_readmes_verdicts_are_current():
    assert (ROOT / "docs" / "errata.md").read_text(encoding="utf-8") == errata_page(), "run make notebooks"
    readme = PAGES[0].read_text(encoding="utf-8")
    for paper, counts in count_verdicts(full_ledger()).iterrows():
        assert re.search(rf"{paper}\S* \| " + r" \| ".join(map(str, counts)), readme)


def test_the_manual_names_every_field():
    page = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("models.md", "rates.md"))
    models = [
        kind for kind in vars(fuzzyinv).values() if isinstance(kind, type) and hasattr(kind, "decisions")
    ]
    assert fuzzyinv.Perishable in models
    assert [name for kind in models for name in specs(kind) if f"`{name}`" not in page] == []
