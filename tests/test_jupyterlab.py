import json
import os
import secrets
import subprocess
import sys
import time

import pytest


@pytest.fixture
def lab(browser, cli, tmp_path):
    """The address of a JupyterLab with a copy of the notebooks, no user's settings, and no calls home."""
    cli("copy-notebooks", "course")
    homes = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    token = secrets.token_hex()
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--LabApp.news_url=None"]
    options += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options, "course"]
    with subprocess.Popen(command, env=os.environ | homes | {"JUPYTER_TOKEN": token}) as server:
        try:
            deadline = time.monotonic() + 120
            while not any(path.stat().st_size for path in tmp_path.glob("RUNTIME/jpserver-*.json")):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            port = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/00a_primer.ipynb?token={token}"
        finally:
            server.terminate()


def test_the_primer_runs_and_a_slider_changes_its_figure(lab, browser):
    page = browser.new_page(viewport={"width": 1300, "height": 3000})
    page.set_default_timeout(120_000)
    page.goto(lab)
    page.locator(".jp-OutputArea img").nth(1).wait_for()  # the still figure, before anything has run
    assert page.get_by_role("slider").count() == 0
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    page.locator(".widget-label").first.wait_for(state="attached")
    caption = page.locator(".widget-label", has_text="The best order is 200 cartons")
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 0)")
    caption.wait_for()
    picture = page.locator("img.widget-image").first
    before = picture.get_attribute("src")
    page.get_by_role("slider").first.press("End")  # an order cost of 85
    page.locator(".widget-label", has_text="The best order is 412 cartons").wait_for()
    page.wait_for_function("old => document.querySelector('img.widget-image').src != old", arg=before)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
