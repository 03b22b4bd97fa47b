"""The notebooks as a reader meets them, in a real JupyterLab."""

import json
import os
import secrets
import subprocess
import sys

import nbformat
import pytest
from browsers import chromium, until

from fuzzyinv.batch.copies import copy_notebooks
from fuzzyinv.batch.runner import read_notebook, tagged

SLOW_SOLVE = """
import os
from fuzzyinv.numerics import progress

os.environ["FUZZYINV_PROGRESS"], progress.PATIENCE = "1", -1
with progress.progress("Solving"):
    progress.tick()
print("Solved")
"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    copy_notebooks(folder)
    return folder


@pytest.fixture(scope="module")
def lab(course, tmp_path_factory):
    """The address of a JupyterLab with no user's settings, and no calls home."""
    home, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex()
    homes = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.news_url=None"]
    options += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options, course]
    with subprocess.Popen(command, env=os.environ | homes | {"JUPYTER_TOKEN": token}) as server:
        try:
            record = home / "RUNTIME" / "jpserver-*.json"
            (found,) = until(lambda: [p for p in record.parent.glob(record.name) if p.stat().st_size], "Lab")
            address = f"http://127.0.0.1:{json.loads(found.read_bytes())['port']}"
            yield f"{address}/lab?token={token}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def window(lab):
    """JupyterLab is loaded once, since that costs as much as any test."""
    with chromium() as page:
        page.goto(lab)
        page.locator(".jp-Launcher").wait_for()
        yield page


@pytest.fixture
def page(window):
    yield window
    window.evaluate("[...jupyterapp.shell.widgets('main')].forEach(tab => tab.dispose())")


def visit(page, name, height, kernel=True):
    page.set_viewport_size({"width": 1100, "height": height})
    preference = {"shouldStart": kernel, "canStart": kernel}
    options = {"path": f"{name}.ipynb", "kernelPreference": preference}
    page.evaluate("options => void jupyterapp.commands.execute('docmanager:open', options)", options)
    if kernel:
        page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )


def menu(page, name, command):
    page.get_by_role("menuitem", name=name, exact=True).click()
    page.locator(f".lm-Menu-item[data-command='{command}']").click()


def slide(slider, key, to):
    """A key that is pressed as Run All ends can miss the slider. Only such a key is pressed again."""
    before = slider.get_attribute("aria-valuenow")
    for _ in range(5):
        slider.press(key)
        if slider.get_attribute("aria-valuenow") != before:
            break
    assert float(slider.get_attribute("aria-valuenow")) == to


def test_after_a_slip_no_old_result_shows_and_each_error_says_what_to_mend(course, page):
    notebook = read_notebook(course / "01_misra.ipynb")
    (defaults,) = tagged(notebook, "parameters")
    results = [
        "run = Run(misra.PAPER, globals())",
        "best = run.inputs.model.solve()",
        "print('Q is', best.quantity)",
    ]
    imports, *results = map(
        nbformat.v4.new_code_cell, ["from fuzzyinv import Run\nfrom fuzzyinv.papers import misra", *results]
    )
    notebook.cells = [imports, defaults, *results]
    nbformat.write(notebook, course / "slip.ipynb")
    visit(page, "slip", 1400)
    banner = "getComputedStyle(document.querySelector('.jp-NotebookPanel'), '::after').content"
    cells, outputs = page.locator(".jp-CodeCell"), page.locator(".jp-OutputArea-output")

    def run_all(old, new):
        cells.nth(1).locator(".cm-content").fill(defaults.source.replace(old, new))
        menu(page, "Run", "runmenu:run-all")

    def run_alone(number):
        """As Run All does when it goes on past an error, which it does only now and then."""
        page.get_by_text("[*]").last.wait_for(state="detached")
        cells.nth(number).locator(".cm-content").press("Control+Enter")

    run_all("demand = 500", "demand = 500")
    outputs.get_by_text("Q is 195.74").wait_for()
    for slip, place, words in [
        ("demand = 200~400~600", 1, "in `demand = 200~400~600`: invalid syntax"),
        ("demand = -5", 2, "demand is -5"),
    ]:
        run_all("demand = 500", slip)
        for number in (place, 3, 4):
            if number != place:
                run_alone(number)
            cells.nth(number).locator(".jp-OutputArea").get_by_text(words).wait_for()
        assert all(
            words in text and "Traceback" not in text for text in filter(None, outputs.all_inner_texts())
        )
        assert words in page.evaluate(banner)
    run_all("demand = 500", "demand = 800")
    outputs.get_by_text("Q is 267.77").wait_for()
    assert page.evaluate(banner) == "none"


def test_links_lead_to_an_erratum_and_to_a_section_of_the_manual(course, page):
    def in_view(target):
        until(lambda: 0 < (target.bounding_box() or {"y": -1})["y"] < 300, f"{target} to be in view")

    notebook = read_notebook(course / "01_misra.ipynb")
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell("[Demand](docs/files.md#tables-of-demand)"))
    nbformat.write(notebook, course / "links.ipynb")
    visit(page, "links", 700, kernel=False)
    page.get_by_role("link", name="Demand", exact=True).click()
    in_view(page.locator(".jp-MarkdownViewer :is(h2, h3)", has_text="Tables of demand"))
    page.get_by_role("tab", name="links.ipynb").click()
    erratum = page.locator("strong", has_text="Erratum misra-2:")
    erratum.wait_for(state="attached")  # JupyterLab draws a long notebook a few cells at a time
    page.locator(".paper-table td a[href='#misra-2']").first.click()
    in_view(erratum)


def test_the_primers_sliders_move_their_figures_and_leave_stills_when_it_is_reopened(course, page):
    notebook = read_notebook(course / "00a_primer.ipynb")
    first = min(number for number, cell in enumerate(notebook.cells) if "sliders(" in cell.source)
    notebook.cells = [cell for cell in notebook.cells[: first + 1] if cell.cell_type == "code"]
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_SOLVE))
    nbformat.write(notebook, course / "primer.ipynb")
    visit(page, "primer", 2600)  # so that every cell is drawn
    stills = page.get_by_text("A still.").locator("visible=true")
    pictures = page.locator(".jp-CodeCell", has_text="def draw_costs").locator(
        "img:visible, .fuzzyinv-still:visible"
    )
    stills.wait_for()
    assert page.get_by_role("slider").count() == 0

    menu(page, "Run", "runmenu:run-all")
    page.locator(".fuzzyinv-live img").wait_for()
    page.get_by_text("[*]").last.wait_for(state="detached")
    page.get_by_text("| Idle").wait_for()
    assert (stills.count(), pictures.count()) == (0, 1)

    order_cost = page.get_by_role("slider").first
    # Each key waits for the kernel's answer to the last.
    for key, K in [("Home", 5), ("ArrowRight", 6)]:
        slide(order_cost, key, to=K)
        page.get_by_alt_text(f"The best order is {200 * (K / 20) ** 0.5:.6g} cartons").wait_for()
    # A slow solve leaves neither its counter nor a pink box.
    assert page.locator(".jp-OutputArea-output").last.inner_text().strip() == "Solved"
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    with page.expect_response(lambda response: response.request.method == "PUT" and "primer" in response.url):
        menu(page, "File", "docmanager:save")
    assert "widget-view" in (course / "primer.ipynb").read_text(encoding="utf-8")
    menu(page, "Kernel", "kernelmenu:shutdown")
    page.get_by_text("No Kernel").first.wait_for()
    menu(page, "File", "application:close")
    pictures.first.wait_for(state="detached")
    visit(page, "primer", 2600)
    error = page.get_by_text("model not found")
    error.wait_for(state="attached")
    assert (error.locator("visible=true").count(), stills.count()) == (0, 1)
    assert pictures.count() == 1
