"""The tutorial, progress and interrupts, in a real kernel."""

import re

import pytest

from ..support import ROOT
from .running import NOTEBOOKS

pytestmark = pytest.mark.long


def printed(outputs):
    assert [x for x in outputs if x["kind"] == "error"] == []
    return "".join(x.get("text", "") for x in outputs)


def plain_displays(outputs):
    """What a console without HTML gets."""
    return [x["data"]["text/plain"] for x in outputs if "data" in x]


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.sampled(1)
def test_a_notebook_runs_and_the_docs_show_it_as_it_is(notebook, kernel):
    page, pictures = (ROOT / "docs" / "tutorial" / f"{notebook.stem}.md").read_text(), 0
    for _, source, outputs in kernel.run_notebook(notebook):
        assert source.replace("../docs/", "../") in page, "run make tutorial"
        pictures += sum("image/png" in x.get("data", ()) for x in outputs)
    assert page.count("![") == pictures > 0


def test_an_interrupt_keeps_a_study_s_finished_channels(kernel):
    code = """
import time, pixelsim as ps
ps.common.notebook._INSISTING = 0
def slow(search):
    time.sleep(0.02)
    return [search.rng.integers(2, size=end.shape) for end in (search.link.tx, search.link.rx)]
study = ps.studies.Study([slow], realizations=10_000)
dataset = ps.studies.run_study(study, workers=1)
done = dataset.rate.count().item()
print("kept", 0 < done < 10_000)
"""
    outputs = kernel.run(code, lambda text: "<progress value=" in text and ": 0 of" not in text)
    assert all(x in printed(outputs) for x in ("kept True", "resume=dataset"))
    assert re.fullmatch(r".+: [\d,]+ of 10,000, \d+ s", plain_displays(outputs)[-2])


def test_an_interrupt_keeps_a_search_s_best_state_and_a_second_one_ends_a_loop(kernel):
    code = """
import time, pixelsim as ps
ps.common.notebook._INSISTING = 0
link = ps.Scenario(switches=20).link(0)
result = ps.solve(link, "exhaustive", time_limit=120)
same = abs(result.rate - link.rate(*result.coders)) < 1e-9
print("kept", result.interrupted, result.seconds < 119, same)
"""
    outputs = kernel.run(code, lambda text: "</progress> Exhaustive: " in text)
    assert "kept True True True" in printed(outputs)
    assert [x["data"]["text/html"] for x in outputs if "data" in x][-1] == ""  # the bar is gone
    first, *_, last = plain_displays(outputs)
    assert re.fullmatch(r"Exhaustive: \d+ s", first)
    assert last == ""

    loop = """
ps.common.notebook._INSISTING = 1e6
for _ in range(2):
    ps.solve(link, "exhaustive", time_limit=120)
"""
    outputs = kernel.run(loop, lambda text: "<progress" in text)
    assert [x["ename"] for x in outputs if x["kind"] == "error"] == ["KeyboardInterrupt"]


@pytest.mark.parametrize(
    ("search", "count"),
    [("search_layout(", "candidates"), ("search_matched_layout(steps=60, ", "starts")],
)
def test_an_interrupt_ends_a_layout_search_with_the_layout_in_hand(kernel, search, count):
    code = f"""
import signal, threading, time, pixelsim as ps
ps.common.notebook._INSISTING = 0
class Interrupting(threading.Event):
    def is_set(self):  # the search asks at each step
        if not super().is_set():
            self.set()
            time.sleep(ps.common.notebook._SHOWN_AFTER)
            signal.raise_signal(signal.SIGINT)
        return False
found = ps.{search}board=ps.Board(3, 3), switches=2, {count}=1000, stop=Interrupting())
print("kept", found == ps.{search}board=ps.Board(3, 3), switches=2, {count}=1))
"""
    text = printed(kernel.run(code))
    assert "kept True" in text
    assert "was interrupted" in text
