"""Folders, downloads and copying on a lectern's address, which is no secure context.

They run in Chromium, and in Firefox with PIXELSIM_BROWSER=firefox, as `make test-firefox` has it.
"""

import base64
import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

import pixelsim as ps
from pixelsim.formats import paths_bytes
from pixelsim.studies import Study, netcdf_bytes, run_study, to_csv

from ..formats.writers import EXPORT
from .driver import LIGHT, Visitor, free_port, serve, system_chromium

pytestmark = pytest.mark.filterwarnings("ignore::pixelsim.AntennaWarning")
HOST = "lectern.test"  # the browser itself maps it to loopback
IN_FIREFOX = os.environ.get("PIXELSIM_BROWSER") == "firefox"
# Firefox takes no drag from the desktop through Playwright, so its folder is made of stand-ins.
DROP_A_FOLDER = """(files) => {
  const entries = Object.entries(files).map(([name, text]) => ({
    isFile: true,
    fullPath: `/run/${name}`,
    file: (give) => give(new File([Uint8Array.from(atob(text), (x) => x.charCodeAt(0))], name)),
  }));
  const createReader = () => ({ readEntries: (give) => give(entries.splice(0, 2)) });
  const items = [{ webkitGetAsEntry: () => ({ isDirectory: true, createReader }) }];
  const event = new Event("drop", { bubbles: true, cancelable: true });
  event.dataTransfer = { types: ["Files"], files: [], items };
  document.body.dispatchEvent(event);
}"""
ADD_A_BOX = """() => {
  const box = Object.assign(document.createElement("textarea"), { id: "pasted" });
  box.style.cssText = "position: fixed; z-index: 9999; left: 0; bottom: 0";
  document.body.append(box);
}"""


def start_firefox(playwright, downloads):
    return playwright.firefox.launch(
        channel="moz-firefox",
        downloads_path=downloads,
        executable_path=shutil.which("firefox-esr") or shutil.which("firefox"),
        firefox_user_prefs={"network.dns.localDomains": HOST, "network.proxy.type": 0},
    )


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def lectern(request, downloads):
    """A browser that knows the host's name, and the page's address there."""
    port = free_port()
    with ExitStack() as stack:
        stack.enter_context(serve([*LIGHT, f"--allow-websocket-origin={HOST}:{port}"], port=port))
        if IN_FIREFOX:
            browser = start_firefox(stack.enter_context(sync_playwright()), downloads)
        else:  # a thread can start Playwright only once, and the other tests' browser has done so
            flags = f"--host-resolver-rules=MAP {HOST} 127.0.0.1", "--no-proxy-server"
            browser = request.getfixturevalue("browser").browser_type.launch(
                executable_path=system_chromium(), args=["--disable-gpu", *flags]
            )
        stack.callback(browser.close)
        yield browser, f"http://{HOST}:{port}/dashboard"


@pytest.fixture
def student(lectern):
    visitor = Visitor(*lectern)
    yield visitor
    visitor.context.close()
    assert visitor.problems == []


def pasted(page):
    box = page.locator("#pasted")
    box.fill("")
    box.press("ControlOrMeta+v")
    expect(box).not_to_have_value("")
    return box.input_value()


def test_the_link_and_the_script_are_copied_without_a_clipboard_api(student):
    page = student.open(snr_db=7, tab="share").page
    assert page.evaluate("[isSecureContext, typeof navigator.clipboard]") == [False, "undefined"]
    page.evaluate(ADD_A_BOX)
    student.press("Copy link")
    link = pasted(page)
    assert link.startswith(f"{student.url}?")
    assert "snr_db=7&" in link
    student.press("Copy as Python")
    assert "import pixelsim as ps" in pasted(page)


def test_a_folder_of_several_kinds_loads_comes_back_and_downloads(student, tmp_path, downloads):
    paths, study = ps.cdl_paths("A", 0), run_study(Study(["all-on"], realizations=3), workers=1)
    files = EXPORT | {"rays.npz": paths_bytes(paths), "a.nc": netcdf_bytes(study), "a.aedt": b"0"}
    page = student.open(solver="all-on", budget=0.01).page
    if IN_FIREFOX:
        page.evaluate(DROP_A_FOLDER, {n: base64.b64encode(x).decode() for n, x in files.items()})
    else:
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        student.drag(tmp_path, onto=".brand")
    student.wait_for("location.search.includes('tab=studies') && !!sessionStorage.pixelsimStudy")
    page.reload()
    link = ps.Scenario(antenna=ps.load_antenna(EXPORT), paths=paths).link(0)
    student.expect_rate(ps.solve(link, "all-on").rate)
    expect(page.get_by_text("Done: 3 of 3")).to_be_visible()
    page.get_by_role("button", name="More").first.click()
    button, table = page.get_by_text("Download CSV"), to_csv(study).encode()
    if IN_FIREFOX:  # it saves the file, but Playwright gets no word of it
        button.click()
        saved = downloads / "study.csv"
        student.until(lambda: saved.exists() and saved.read_bytes() == table)
    else:
        assert student.download(button) == table
