"""The explorer's file, opened from the disk with no network."""

import numpy as np
import pytest
from playwright.sync_api import expect

from pixelsim.cli import main
from pixelsim.studies import Study, netcdf_bytes, run_study

_PLOT = "Bokeh.index.query_one((view) => view.model.type == 'Figure')"
_DOTS = f"{_PLOT}.model.renderers.filter((each) => each.glyph.type == 'Scatter')"
_NAME = "</script><b>$$x$$"


def test_its_sliders_legend_and_hover_work_offline(browser, tmp_path):
    sweep = {"snr_db": [0, 10], "switches": [1, 2, 4], "channel": ["rayleigh", "rician"]}
    dataset = run_study(Study(["ao", "all-on"], sweep, realizations=3))
    dataset = dataset.assign_coords(solver=["ao", _NAME])
    (tmp_path / "run.nc").write_bytes(netcdf_bytes(dataset))
    out = tmp_path / "run.html"
    assert main(["plot", str(tmp_path / "run.nc"), "--out", str(out)]) == 0
    assert out.stat().st_size < 6e6

    context, seen = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("request", lambda request: seen.append(request.url))
    page.on("pageerror", lambda error: seen.append(str(error)))
    page.on("console", lambda message: message.type == "error" and seen.append(message.text))
    page.goto(out.as_uri())
    expect(page.get_by_text("5×5 board · Channel: Rich scattering, Line of sight")).to_be_visible()

    def expect_means(**point):
        drawn = page.evaluate(f"{_DOTS}.map((each) => Array.from(each.data_source.data.y))")
        assert np.array(drawn) == pytest.approx(
            dataset["rate"].sel(point).mean("realization").values
        )

    expect_means(switches=1, channel="rayleigh")
    for key, switches in (("ArrowRight", 2), ("ArrowRight", 4), ("Home", 1), ("End", 4)):
        page.locator(".noUi-handle").press(key)
        expect_means(switches=switches, channel="rayleigh")
    page.get_by_label("Channel").select_option("Line of sight")
    expect_means(switches=4, channel="rician")

    place = f"""() => {{
        const view = {_PLOT}, {{ x, y }} = {_DOTS}[1].data_source.data;
        const box = view.el.getBoundingClientRect(), {{ x_scale, y_scale }} = view.frame;
        return [box.left + x_scale.compute(x[1]), box.top + y_scale.compute(y[1])];
    }}"""
    page.mouse.move(*page.evaluate(place))
    expect(page.get_by_text(f"{_NAME}, SNR = 10 dB: ")).to_be_visible()
    page.locator(".bk-item", has_text=_NAME).click()
    assert page.evaluate(f"{_DOTS}.map((each) => each.muted)") == [False, True]
    context.close()
    assert seen == [out.as_uri()]
