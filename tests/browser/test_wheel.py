import subprocess
import sys
import time
import zipfile

import numpy as np
import psutil
from playwright.sync_api import expect

import pixelsim as ps

from ..support import ROOT, builtin_link
from .driver import serve


def test_a_wheel_serves_the_dashboard_and_its_first_start_works_without_the_compiler(
    tmp_path, new_visitor
):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob(f"pixelsim-{ps.__version__}-*.whl"))) as wheel:
        wheel.extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["pixelsim"]

    fresh = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with serve([sys.executable, "-m", "pixelsim", "serve"], cwd=tmp_path, **fresh) as server:
        # The compiler's helpers are held, so that the page has to do without them.
        own, helpers = psutil.Process(server.process.pid), []
        while len(helpers) < 2:
            helpers = [each for each in own.children() if "compiling" in " ".join(each.cmdline())]
            time.sleep(0.05)
        for helper in helpers:
            helper.suspend()
        visitor = new_visitor(server.url).open(settled=False, budget=60)
        expect(visitor.page.get_by_text("Compiling the solvers")).to_be_visible()
        best = ps.solve(builtin_link(), "exact")
        visitor.expect_rate(best.rate)
        expect(visitor.page.get_by_role("status")).to_contain_text("proven optimal")
        assert visitor.data("boards", "on")["on"] == (1 - np.hstack(best.coders).T.ravel()).tolist()
        visitor.until(lambda: any("plain" in t.get("text", ()) for t in visitor.data("picks")))
        visitor.click("boards", "on", 0)
        tx = best.tx_coders ^ np.outer([1, 0, 0], [1, 0])
        visitor.expect_rate(builtin_link().rate(tx, best.rx_coders))
        assert not list((tmp_path / "cache").rglob("*exact_kernel*.nbc")), "it had to wait"
        visitor.tab("Lessons")
        expect(visitor.page.get_by_text("What one switch does")).to_be_visible()
        assert "Traceback" not in server.log
