"""The dashboard against a bare Panel page, in the same browser."""

import tempfile

import numpy as np

from dashboard.widgets.parts import DEBOUNCE_MS

from ..browser.driver import PANEL, Visitor, chromium, serve
from .report import table

# From the key going down to the end of the frame in which the plot has painted its new data.
_KEY_TO_PAINT = """(name) => {
    const plot = Bokeh.documents[0].get_model_by_name(name);
    const view = Bokeh.index.find_one(plot);
    window.lag = new Promise((resolve) => {
        let pressed, changed = false;
        const start = (event) => { pressed = event.timeStamp; };
        document.addEventListener("keydown", start, {once: true, capture: true});
        const data = plot.renderers[0].data_source.properties.data.change;
        const mark = () => { changed = true; };
        const painted = () => {
            if (!changed) return;
            data.disconnect(mark);
            view.repainted.disconnect(painted);
            setTimeout(() => resolve(performance.now() - pressed));
        };
        data.connect(mark);
        view.repainted.connect(painted);
    });
}"""
_LOADED = """() => window.Bokeh?.documents[0]?.is_idle
    && [...Bokeh.index.query((view) => view.model.type.match(/^(Plot|Figure)$/))]
        .filter((view) => view.has_finished()).length >= 6
    && performance.now()"""


def _key_to_paint(visitor, plot, key):
    visitor.page.evaluate(_KEY_TO_PAINT, plot)
    visitor.slider("SNR").press(key)
    lag = visitor.page.evaluate("window.lag")
    visitor.page.wait_for_timeout(900)  # until the other schemes are solved and timed
    return lag


def _load(visitor, query=""):
    visitor.page.goto(visitor.url + query)
    milliseconds = visitor.page.wait_for_function(_LOADED).json_value()
    visitor.page.wait_for_timeout(700)
    return milliseconds


def _first_start(browser):
    """Seconds until the page has the optimum, on a server with no compiled solver."""
    with tempfile.TemporaryDirectory() as cache, serve(NUMBA_CACHE_DIR=cache) as cold:
        visitor = Visitor(browser, cold.url)
        visitor.page.goto(cold.url)
        visitor.page.wait_for_function(_LOADED)
        visitor.page.get_by_role("status").get_by_text("proven optimal").wait_for()
        visitor.until(lambda: visitor.data("boards", "on")["on"])
        milliseconds = visitor.page.evaluate("performance.now()")
        visitor.context.close()
    return milliseconds / 1e3


def _in_space(browser, url, presses):
    """Key to paint on the paper's channel and on a real one, in turns."""
    pages = [Visitor(browser, url) for _ in range(2)]
    for page, channel in zip(pages, ("rayleigh", "cdl-c"), strict=True):
        _load(page, f"?switches=6&seed=2&snr_db=-10&channel={channel}")
    keys = ["ArrowRight"] * presses
    return np.median([[_key_to_paint(page, "water", key) for page in pages] for key in keys], 0)


def main(presses=25, loads=7):
    bare_app = serve(
        (*PANEL, "tests/benchmarks/bare.py"), path="bare", DEBOUNCE_MS=str(DEBOUNCE_MS)
    )
    with serve() as ours, bare_app as bare, chromium() as browser:
        pages = Visitor(browser, bare.url), Visitor(browser, ours.url)
        # The two pages take turns, so that a drift of the machine's speed hits both.
        times = np.median([[_load(page) for page in pages] for _ in range(loads + 1)][1:], axis=0)
        rows = [("load a warm server's page", *times, 2.0)]
        for case, query in (("S = 3", "?snr_db=-10"), ("S = 6", "?switches=6&snr_db=-10")):
            _load(pages[0])
            _load(pages[1], query)
            keys = ["ArrowRight"] * presses  # never an SNR twice, which the server would recall
            lags = [
                [_key_to_paint(*pair, key) for pair in zip(pages, ("plot5", "water"), strict=True)]
                for key in keys
            ]
            rows.append((f"key to paint, {case}", *np.median(lags, axis=0), 2.0))
        for page in pages:
            page.context.close()
        flat, real = _in_space(browser, ours.url, presses)
    table(
        "The page",
        ["case", "bare page", "dashboard", "ratio", "target"],
        [(c, f"{a:.0f} ms", f"{b:.0f} ms", f"{b / a:.2f}", f"≤ {t}") for c, a, b, t in rows],
    )
    print(f"\nKey to paint on CDL-C: {real:.0f} ms, {real / flat:.2f} times the paper's channel.")
    with chromium() as browser:
        seconds = [_first_start(browser) for _ in range(3)]
    print(f"\nOn a first start, boards and optimum are drawn after {np.median(seconds):.1f} s.")
