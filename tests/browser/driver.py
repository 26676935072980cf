"""A dashboard server on loopback, and a visitor who drives it in Chromium."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode, urlparse

from playwright.sync_api import expect, sync_playwright

from ..support import ROOT

PANEL = [sys.executable, "-m", "panel", "serve"]
LIGHT = [sys.executable, "-m", "tests.browser.serving", "serve", "dashboard"]
PAPER_DEFAULTS = {"seed": 0}  # any parameter keeps the page off its opening example
# In seconds. Only a test that fails waits this long, so a slow machine passes too.
PATIENCE = int(os.environ.get("PIXELSIM_PATIENCE", "180"))
# Workers keep out of each other's way, and out of that of the tests in Firefox.
_FIRST_PORT = (10_000 if "PIXELSIM_BROWSER" in os.environ else 20_000) + os.getpid() % 100 * 100
_PORTS = itertools.cycle(range(_FIRST_PORT, _FIRST_PORT + 100))
expect.set_options(timeout=1000 * PATIENCE)
# A starved server falls silent, and the page would lock. So its alarm waits until a test arms it.
_HELD_ALARM = """
const setTimer = window.setTimeout;
window.alarm = { armed: false };
window.setTimeout = (action, ms, ...rest) => {
  if (ms != 2200 || alarm.armed) return setTimer(action, ms, ...rest);
  alarm.ring = action;
  return 0;
};
"""


class Server:
    def __init__(self, process, url, log):
        self.process, self.url, self._log = process, url, log

    @property
    def log(self):
        return self._log.read_text()


def is_free(port):
    with suppress(OSError), socket.create_server(("127.0.0.1", port)):
        return True
    return False


def free_port():
    """Below the range of outgoing connections, one of which could take it at any time."""
    return next(filter(is_free, _PORTS))


@contextmanager
def serve(command=(*PANEL, "dashboard"), cwd=ROOT, path="dashboard", port=None, **environment):
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [*command, "--port", str(port), "--address", "127.0.0.1"],
                cwd=cwd,
                env=os.environ | environment,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        try:
            for _ in range(10 * PATIENCE):
                assert process.poll() is None, log.read_text()
                try:
                    urllib.request.urlopen(
                        f"http://localhost:{port}/static/js/bokeh.min.js"
                    ).close()
                    break
                except OSError:
                    time.sleep(0.1)
            yield Server(process, f"http://localhost:{port}/{path}", log)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # with the helpers that it started
            process.wait()
            for _ in range(10 * PATIENCE):  # its forks may hold the port a moment longer
                if is_free(port):
                    break
                time.sleep(0.1)


def system_chromium():
    """The installed browser; None leaves it to Playwright's own."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    names = (os.environ.get("CHROMIUM", ""), *names)  # the shell takes half the time of the others
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=system_chromium(), args=["--disable-gpu"]
        )
        yield browser
        browser.close()


_VIEW = "Bokeh.index.query_one((view) => view.model.name == name && view.el?.checkVisibility())"
_DATA = f"""([name, column]) => {{
    const sources = {_VIEW}?.model.renderers.map((each) => each.data_source.data) ?? [];
    const plain = (values) => Array.from(values, (v) => ArrayBuffer.isView(v) ? Array.from(v) : v);
    const tables = sources.filter((data) => !column || column in data).map((data) =>
        Object.fromEntries(Object.entries(data).map(([key, values]) => [key, plain(values)])));
    return column ? tables[0] : tables;
}}"""
_PLACE = f"""([name, x, y]) => {{
    const view = {_VIEW};
    view.el.scrollIntoView({{block: "nearest"}});
    const box = view.el.getBoundingClientRect();
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)];
}}"""


class Visitor:
    """One tab. `problems` collects console errors and requests to any other host."""

    def __init__(self, browser, url, size=(1366, 768), **options):
        self.url, self.problems = url, []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.context.set_default_timeout(1000 * PATIENCE)
        self.context.add_init_script(_HELD_ALARM)
        self.page = page = self.context.new_page()
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on("request", self._check_host)

    def _check_host(self, request):
        address = urlparse(request.url)
        if address.scheme.startswith("http") and address.netloc != urlparse(self.url).netloc:
            self.problems.append(f"request to {request.url}")

    def open(self, settled=True, **query):
        self.page.goto(f"{self.url}?{urlencode(query or PAPER_DEFAULTS)}")
        self.wait_for("window.pixelsimCopy && Bokeh.documents[0].is_idle")
        if settled:
            self.settle()
        return self

    def wait_for(self, script, argument=None):
        """Not on every frame, as Playwright would: that keeps a core busy with painting."""
        self.page.wait_for_function(script, arg=argument, polling=100)

    def settle(self):
        expect(self.page.locator('.headline[data-pending="0"]')).to_be_visible()

    def expect_rate(self, rate):
        expect(self.page.locator(".rate")).to_have_text(f"{rate:.2f}")

    def slider(self, title):
        return self.page.locator(".bk-input-group", has_text=title).locator(".noUi-handle")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tab(self, *names, plot=None):
        """Go through an entry of the menu, and on to one of its tabs."""
        for name in names:
            self.press(name)
        if plot:
            self.wait_for(f"(name) => {_VIEW}?.has_finished()", plot)

    def data(self, plot, column=None):
        """The plot's first table that has the column, or all of its tables."""
        return self.page.evaluate(_DATA, [plot, column])

    def column(self, plot, column, name):
        """One column, joined over all of the plot's tables that have the `column`."""
        return [x for table in self.data(plot) if column in table for x in table[name]]

    def card(self, title):
        return self.page.locator(".card", has=self.page.get_by_role("heading", name=title))

    def point(self, plot, column, row):
        table = self.data(plot, column)
        return self.pixel(plot, table["x"][row], table["y"][row])

    def pixel(self, plot, x, y):
        return self.page.evaluate(_PLACE, [plot, x, y])

    def click(self, plot, column, row):
        self.page.mouse.click(*self.point(plot, column, row))

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return started.value.path().read_bytes()

    def drop(self, files):
        payload = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
        self.page.locator("input[type=file]:visible").set_input_files(payload)

    def arm(self, armed=True):
        """Let the page take silence for a lost connection. The present one has lasted enough."""
        self.page.evaluate("(armed) => { alarm.armed = armed; if (armed) alarm.ring() }", armed)

    def drag(self, *paths, onto=".drop:visible"):
        """Drop files or folders from the desktop, as the browser gets them from the system."""
        zone = self.page.locator(onto)
        zone.scroll_into_view_if_needed()
        box, session = zone.bounding_box(), self.context.new_cdp_session(self.page)
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            place = {"x": box["x"] + 30, "y": box["y"] + 20}
            session.send("Input.dispatchDragEvent", {"type": kind, "data": data, **place})

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).fill(text)
        self.page.keyboard.press("Enter")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, "the page never got there"
            self.page.wait_for_timeout(100)
        return value
