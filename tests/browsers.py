"""Chromium and Debian's Firefox behind the same few methods, and a web server that only listens.

Playwright drives only its own build of Firefox, so we speak WebDriver BiDi to the stock one.
"""

import json
import os
import shutil
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import websocket

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
FRUGAL = [
    "--disable-gpu",
    "--disable-gpu-rasterization",
    "--disable-smooth-scrolling",
]  # or it emulates a GPU


def lacking(what):
    stop = pytest.fail if os.environ.get("FUZZYINV_REQUIRE_BROWSER") else pytest.skip
    stop(f"this needs {what}")


def program(name):
    return shutil.which(name) or lacking(f"{name} on the path")


def until(condition, what):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


@contextmanager
def listener():
    """A server on this machine, with the `paths` that it was asked for. It answers each with an error."""

    class Handler(BaseHTTPRequestHandler):
        def log_request(self, *status):
            server.paths.append(self.path)

        def log_message(self, *message):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.paths, server.address = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server
        server.shutdown()


class Tab:
    def box(self, selector):
        """Where the first match is, in the window."""
        return self.js(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def click(self, selector):
        """Scroll to the first match, and click on whatever is then at its middle."""
        found = f"document.querySelector({json.dumps(selector)})"
        self.js(f"{found}.scrollIntoView({{block: 'center', inline: 'center'}})")
        box = self.js(f"{found}.getClientRects()[0].toJSON()")
        self.click_at(round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2))

    def reach(self, ending):
        """Wait until a page whose address has this ending is shown."""
        self.wait(f"location.href.endsWith({json.dumps(ending)}) && document.readyState == 'complete'")

    def back(self, ending):
        self.js("void setTimeout(() => history.back())")
        self.reach(ending)


class Chromium(Tab):
    def __init__(self, page):
        self.page = page

    def open(self, path, width, height):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(path.as_uri())

    def js(self, expression):
        return self.page.evaluate(expression)

    def wait(self, expression):
        self.page.wait_for_function(f"() => {expression}")

    def click_at(self, x, y):
        self.page.mouse.click(x, y)

    def press(self, key, times=1):
        for _ in range(times):
            self.page.keyboard.press(key)

    def download(self, selector, name):
        with self.page.expect_download() as started:
            self.click(selector)
        assert started.value.suggested_filename == name
        return started.value.path().read_bytes()


class Firefox(Tab):
    def __init__(self, socket, downloads):
        self.socket, self.downloads, self.sent = socket, downloads, 0
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        self.sent += 1
        self.socket.send(json.dumps({"id": self.sent, "method": method, "params": params}))
        while (answer := json.loads(self.socket.recv())).get("id") != self.sent:
            pass
        if answer["type"] == "error":
            raise RuntimeError(f"{method}: {answer['message']}")
        return answer["result"]

    def open(self, path, width, height):
        size = {"width": width, "height": height}
        self.send("browsingContext.setViewport", context=self.context, viewport=size)
        self.send("browsingContext.navigate", context=self.context, url=path.as_uri(), wait="complete")

    def js(self, expression):
        asked = {"expression": f"JSON.stringify(({expression}) ?? null)", "target": {"context": self.context}}
        answer = self.send("script.evaluate", awaitPromise=False, **asked)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def wait(self, expression):
        def holds():
            try:
                return self.js(expression)
            except RuntimeError:  # between two pages
                return False

        until(holds, expression)

    def click_at(self, x, y):
        steps = [{"type": "pointerMove", "x": x, "y": y}]
        steps += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": steps}
        self.send("input.performActions", context=self.context, actions=[mouse])

    def press(self, key, times=1):
        code = {"Tab": "\ue004", "ArrowRight": "\ue014"}[key]
        steps = [{"type": kind, "value": code} for kind in ("keyDown", "keyUp")] * times
        keys = {"type": "key", "id": "keyboard", "actions": steps}
        self.send("input.performActions", context=self.context, actions=[keys])

    def download(self, selector, name):
        self.click(selector)
        file = self.downloads / name
        until(lambda: file.exists() and file.stat().st_size and not list(self.downloads.glob("*.part")), name)
        content = file.read_bytes()
        file.unlink()
        return content


@contextmanager
def chromium():
    """A page of Playwright's, in a new Chromium."""
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("Playwright")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=QUIET + FRUGAL)
        page = browser.new_page(reduced_motion="reduce")
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@contextmanager
def firefox(folder):
    """A Firefox with a new profile in `folder`. Its calls home end at a proxy of ours."""
    with listener() as proxy:
        settings = {"network.proxy.type": 1, "network.proxy.failover_direct": False}
        settings |= {"network.proxy.allow_bypass": False, "network.dns.disabled": True}
        for scheme in ("http", "ssl"):
            settings[f"network.proxy.{scheme}"] = "127.0.0.1"
            settings[f"network.proxy.{scheme}_port"] = proxy.server_port
        settings |= {"browser.download.folderList": 2, "browser.download.dir": str(folder / "downloads")}
        settings |= {"browser.download.alwaysOpenPanel": False, "general.smoothScroll": False}
        lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in settings.items()]
        (folder / "user.js").write_text("\n".join(lines), encoding="utf-8")
        (folder / "downloads").mkdir()
        options = ["--headless", "--no-remote", "--profile", folder, "--remote-debugging-port=0"]
        command = [program("firefox-esr"), *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                record = folder / "WebDriverBiDiServer.json"
                until(lambda: record.exists() and record.stat().st_size, "Firefox to start")
                address = f"ws://127.0.0.1:{json.loads(record.read_bytes())['ws_port']}/session"
                socket = websocket.create_connection(address, timeout=120, suppress_origin=True)
                yield Firefox(socket, folder / "downloads")
                socket.close()
            finally:
                process.terminate()
