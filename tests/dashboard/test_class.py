"""Starting points, single cards, kept studies and visitors' turns, without a browser."""

import re
import threading
import zlib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.session import connection
from dashboard.session.transfer import Drop
from dashboard.state import url
from dashboard.state.starts import STARTS, start_of
from dashboard.tabs import TABS
from dashboard.work import means, shared, study_jobs
from dashboard.work.export import to_python
from dashboard.work.worker import turn
from pixelsim.formats import codebook_text, holds_codebook
from pixelsim.studies import Study, parse_study, run_study, stream_study

from .support import chosen, new_visit, settle
from .test_space import drop


@pytest.mark.parametrize("name", STARTS)
def test_a_starting_point_resets_the_rest_and_its_link_reproduces_it(name):
    visit = new_visit(antenna="2x2", n_tx=1, pilots=4, starts=2)
    visit.awaiting = True  # nothing needs solving
    visit.actions["start"](name)
    again = chosen()
    assert url.apply(again, dict(x.split("=") for x in url.encode(visit.choices).split("&"))) == []
    assert start_of(visit.state) == start_of(again.state) == name
    assert (visit.state.scenario(), visit.state.starts) == (again.state.scenario(), 10)
    visit.state.snr_db += 1
    assert start_of(visit.state) == ""


def test_the_opening_example_parts_the_solvers_and_names_the_mean(monkeypatch):
    monkeypatch.setitem(STARTS, "paper", STARTS["paper"]._replace(channels=5))
    monkeypatch.setattr("dashboard.work.shared._works", {})
    page = Page(visit := new_visit(**STARTS["paper"].values))
    results = visit.frame.results
    assert len({round(results[name].rate, 2) for name in ("exact", "ao", "sebo")}) == 3
    assert results["exact"].powers.all()
    settle(visit, page._averager)
    scenario = ps.Scenario(switches=6, snr_db=10)
    right = np.mean([ps.solve_scenario(scenario, "exhaustive", seed).rate for seed in range(5)])
    assert means.known_means("paper").coded == pytest.approx(right)
    assert f"to {right:.2f} bit/s/Hz</span>" in page._headline.object


@pytest.mark.long
def test_the_real_channel_s_mean_counts_coupling_as_the_line_above_it_does(monkeypatch):
    values = STARTS["real"].values | {"antenna": "2x2", "switches": 3}
    monkeypatch.setitem(STARTS, "real", STARTS["real"]._replace(values=values, channels=3))
    monkeypatch.setattr("dashboard.work.shared._works", {})
    page = Page(visit := new_visit(**values))
    settle(visit, page._averager)
    scenario = replace(visit.state.scenario(), coupling=True)
    found = [ps.solve_scenario(scenario, "exhaustive", seed) for seed in range(3)]
    right = np.mean([result.coupled_rate for result in found])
    assert right != pytest.approx(np.mean([result.rate for result in found]), abs=0.01)
    assert re.search(rf"%</b> with coupling.* to {right:.2f} bit/s/Hz", page._headline.object)


def test_markers_sit_at_their_rates_and_cells_have_four_looks():
    overview = Page(visit := new_visit(**STARTS["paper"].values)).tabs["overview"]
    ends, cells = overview._race.ends.model.data, overview._picks.cells.model.data
    assert ends["y"] == [visit.frame.results[name].rate for name in ends["name"]]
    looks = zip(cells["tip"], cells["differs"], cells["fill"], cells["edge"], strict=True)
    found = {(tip.endswith("on (0)"), *rest) for tip, *rest in looks}
    assert found == {(False, 0, 0, 0), (True, 0, 1, 1), (False, 1, 0, 2), (True, 1, 2, 2)}


@pytest.mark.sampled(4)
@pytest.mark.parametrize("tab", [name for name, kind in TABS.items() if kind.views])
def test_every_card_can_stand_alone(tab, monkeypatch):
    monkeypatch.setattr("dashboard.work.study_jobs.stand_by", id)
    first, *others = TABS[tab].views
    page = Page(visit := new_visit(tab=tab, card=first, controls="switches,seed", switches=1))
    visit.look_closer(0)
    visit.halt()
    (card,) = (x for x in page._root.select(pn.Column) if "card" in x.css_classes)
    assert (f"view-{first}" in card.css_classes, visit.view.tab) == (True, tab)
    labels = [widget.label for widget in page._root.select(pn.widgets.Widget)]
    assert [x for x in labels if x not in ("Undo", "Reset")] == ["Switches S", "New channel"]
    classes = {name for x in page.tabs[tab].layout.select(pn.Column) for name in x.css_classes}
    assert {f"view-{name}" for name in others} <= classes


def test_a_dropped_book_is_used_until_it_no_longer_fits(tmp_path, monkeypatch):
    book, page = ps.train_codebook(ps.builtin_antenna(4), 3), Page(visit := new_visit())
    frame = drop(visit, "a.csv", codebook_text(book).encode())
    assert (
        frame.shown.rate == ps.solve_scenario(ps.Scenario(switches=4, book=book), "codebook").rate
    )
    monkeypatch.chdir(tmp_path)
    ps.save_codebook(book, "codebook.csv")
    exec(to_python(frame), scope := {})
    assert scope["results"]["codebook"].rate == frame.shown.rate
    visit.state.switches = 2
    assert settle(visit).request.scenario.book is None
    assert "set aside: it is for S = 4" in page._notes.object
    drop(visit, "b.csv", b"switch 1,switch 2\n0,7\n")
    assert (visit.message[:5], visit.state.book) == ("b.csv", book)
    assert holds_codebook("c.txt", b"0 1 1\n1 0 1\n")
    assert not holds_codebook("d.csv", b"Phi[deg],Theta[deg],re(rETheta)\n0,0,0.25\n0,5,0.31\n")


def test_a_running_study_goes_on_from_the_browser_s_copy(monkeypatch):
    def here(study, **options):
        return stream_study(study, **options | {"workers": 1, "isolated": False})

    monkeypatch.setattr(study_jobs, "stream_study", here)
    study, copies = Study(["ao"], {"snr_db": [0, 5]}, realizations=3), []
    first, second = new_visit(), new_visit()
    for visit in (first, second):
        visit.transfer.send = lambda name, data: copies.append((name, zlib.decompress(data)))
    first.studying.start(study)
    while first.studying.dataset is None or not first.studying.dataset["status"].any():
        first.studying._due = 0
        first.studying._runner.deliver(wait=60)
    settle(first, first.studying._keeper)
    first.halt()
    before = parse_study(*copies[-1])
    assert 0 < before["rate"].count() < 6

    second.transfer.receivers["study"](Drop(dict(copies[-1:])))
    settle(second, second.studying._runner)
    settle(second, second.studying._keeper)
    after = parse_study(*copies[-1])
    assert after["rate"].equals(run_study(study, workers=1)["rate"])
    assert after["seconds"].where(before["status"] > 0).equals(before["seconds"])  # not done again
    assert (copies[-1][0], second.studying.running) == ("kept: at rest", False)


@pytest.mark.parametrize(("patience", "passes"), [(0.01, True), (600, False)])
def test_slow_work_holds_up_no_one(patience, passes):
    stop, entered = threading.Event(), threading.Event()

    def other():
        with turn(f"test {patience}", threading.Event(), patience=patience):
            entered.set()

    with turn(f"test {patience}", stop, patience=patience):
        threading.Thread(target=other).start()
        assert entered.wait(60 if passes else 0.2) == passes
    assert entered.wait(60)


def test_a_full_server_admits_a_newcomer_once_someone_has_left(monkeypatch):
    class Document:
        def __init__(self):
            self.session_context = SimpleNamespace(session=SimpleNamespace(connection_count=1))

    monkeypatch.setitem(pn.state.cache, "most_visitors", 2)
    monkeypatch.setattr(connection, "_ARRIVAL_SECONDS", 0)
    documents = [Document() for _ in range(3)]
    assert list(map(connection.admit, documents)) == [True, True, False]
    documents[0].session_context.session.connection_count = 0
    assert connection.admit(documents[2])


def test_equal_work_runs_once_and_ends_with_its_last_follower():
    starts, go, never = [], threading.Event(), threading.Event()

    def source(stop):
        starts.append(stop)
        yield 1
        while not (go.wait(0.01) or stop.is_set()):
            pass
        yield 2

    first, second = (shared.follow(source, source, never) for _ in range(2))
    assert (next(first), next(second), len(starts)) == (1, 1, 1)
    first.close()
    assert not starts[0].is_set()
    second.close()
    assert starts[0].is_set()

    go.set()
    assert [*shared.follow(source, source, never)][-1] == 2
    assert ([*shared.follow(source, source, never)], len(starts)) == ([2], 2)


def test_shared_work_that_failed_is_tried_again():
    outcomes = iter([lambda: int("no"), lambda: 7])
    job, never = lambda stop: next(outcomes)(), threading.Event()
    with pytest.raises(ValueError, match="invalid literal"):
        shared.once(job, job, never)
    assert shared.once(job, job, never) == 7


def test_visitors_on_one_channel_share_a_result_unless_their_options_differ():
    first, second, other = (settle(new_visit(seed=77, **x)) for x in ({}, {}, {"starts": 2}))
    assert first.results["ao"] is second.results["ao"] is not other.results["ao"]
    assert other.results["ao"].rate == ps.solve(other.link, "ao", starts=2).rate
