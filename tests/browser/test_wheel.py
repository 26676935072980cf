import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from ..support import ROOT
from .driver import serve


def test_a_wheel_serves_the_dashboard_and_its_first_start_says_what_it_waits_for(
    tmp_path, new_visitor
):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["pixelsim"]

    fresh = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with serve([sys.executable, "-m", "pixelsim", "serve"], cwd=tmp_path, **fresh) as server:
        visitor = new_visitor(server.url).open(settled=False)
        expect(visitor.page.get_by_text("Compiling the solvers")).to_be_visible()
        expect(visitor.page.locator(".rate")).to_be_visible()
        visitor.until(lambda: visitor.data("boards", "on")["on"], seconds=120)
        assert "Traceback" not in server.log
