"""Share's link, files and script are those of the present settings."""

import csv
import io
import re
import zlib

import pytest
from panel import widgets

import pixelsim as ps
from dashboard.page import Page

from .support import new_visit, settle

IN_SPACE = {
    "antenna": "2x2",
    "switches": 2,
    "channel": "cdl-b",
    "bandwidth_hz": 2e7,
    "subcarriers": 2,
}


class Sharing:
    def __init__(self, **values):
        self.visit, self.files = new_visit(**values), []
        self.page = Page(self.visit)
        self.visit.transfer.send = lambda name, data: self.files.append(
            zlib.decompress(data).decode()
        )
        self.visit.view.tab = "share"
        self.tab = self.page.tabs["share"]

    def press(self, label):
        next(x for x in self.tab.layout.select(widgets.Button) if x.label == label).clicks += 1

    def settle(self):
        for worker in (self.visit.solver, *self.visit._workers):
            settle(self.visit, worker)

    def table(self):
        self.settle()
        return {row["solver"]: row for row in csv.DictReader(io.StringIO(self.files.pop()))}


def test_a_file_that_is_asked_for_while_solving_has_the_new_setting():
    sharing = Sharing()
    sharing.visit.state.switches = 4
    sharing.press("Download CSV")
    assert (sharing.tab._script.value, sharing.tab._copy.disabled) == ("# Solving…", True)
    rows, link = sharing.table(), ps.Scenario(switches=4).link(0)
    assert list(rows) == list(ps.SOLVERS)
    assert (rows["ao"]["switches"], float(rows["ao"]["rate"])) == ("4", ps.solve(link, "ao").rate)


def test_a_setting_that_has_failed_gives_no_file():
    sharing = Sharing()
    sharing.visit.state.rx_switches = 50
    sharing.press("Download JSON")
    assert sharing.visit.message.startswith("There is nothing to save")
    sharing.visit.state.rx_switches = 2
    sharing.settle()
    assert sharing.files == []


def test_the_table_s_times_are_the_race_s():
    sharing = Sharing(seed=77)
    sharing.press("Download CSV")
    rows, first = sharing.table(), sharing.visit.frame.results
    raced = sharing.visit.times.of(sharing.visit.frame)
    assert {name: float(row["seconds"]) for name, row in rows.items()} == {
        name: result.seconds for name, result in raced.items()
    }
    assert all(raced[name].seconds <= first[name].seconds for name in first)


@pytest.mark.thorough
def test_table_and_script_have_the_rates_with_coupling_and_drift(capsys):
    sharing = Sharing(**IN_SPACE, drift=True, yours="b01-b11")
    sharing.press("Download CSV")
    rows, frame = sharing.table(), sharing.visit.frame
    sharing.press("Download script")
    sharing.settle()
    exec(sharing.files.pop(), {})
    printed = {line.split()[0]: line for line in capsys.readouterr().out.splitlines()}
    for name in ("exact", "yours"):
        for key, rate in (("coupled", ps.rate_with_coupling), ("drifted", ps.rate_with_drift)):
            right = rate(frame.link, *frame.results[name].coders)
            assert float(rows[name][f"{key}_rate"]) == pytest.approx(right)
            assert f"{key}_rate {right:.4f}" in printed[name]


def test_the_link_leads_to_the_view_that_one_came_from():
    sharing = Sharing(tab="replay", step=1)
    assert re.search("&tab=replay&step=1$", sharing.tab._link.value)
    sharing.visit.view.tab = "overview"
    sharing.visit.view.tab = "share"
    assert "tab=" not in sharing.tab._link.value


def test_it_names_the_solvers_that_were_cut_off():
    assert "cut off" not in Sharing(budget=60).tab._text.object
    assert re.search("cut off Exhaustive", Sharing(switches=9, budget=0.001).tab._text.object)


def test_a_card_s_link_leaves_the_lesson_behind():
    sharing = Sharing(lesson=1, lesson_step=2, answers="1")
    boxes = sharing.tab.layout.select(widgets.TextInput)
    address = next(x for x in boxes if x.label == "Its address ends in").value
    assert "card=boards" in address
    assert not re.search("lesson|answer", address)
