"""The state, its URL and the background work, without a browser."""

import csv
import io
import json
import threading
from urllib.parse import parse_qsl

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state import url
from dashboard.tabs import TABS, new_choices
from dashboard.views.headline import headline
from dashboard.work import export, solving
from dashboard.work.solving import Request, frames
from dashboard.work.worker import Worker
from pixelsim.solvers.registry import STYLES

from ..support import builtin_link
from .support import chosen, new_visit, settle


def test_every_scheme_equals_the_api():
    frame = new_visit(switches=4, n_tx=3, snr_db=7, seed=5).frame
    link = builtin_link(4, 3, 2, 7, seed=5)
    assert {name: result.rate for name, result in frame.results.items()} == {
        name: ps.solve(link, name).rate for name in ps.SOLVERS
    }


def test_the_selected_solver_comes_first_and_a_cut_search_says_so():
    visit = new_visit()
    visit.state.param.update(switches=39, solver="bnb", budget=0.05)
    assert not visit.current
    visit.solver.deliver(wait=60)
    assert visit.frame.shown.solver == "bnb"
    assert "ran out of time" in visit.frame.shown.note
    assert "exhaustive" in visit.frame.pending
    assert set(settle(visit).results) == set(ps.SOLVERS)


def test_choosing_another_solver_recomputes_nothing_and_an_option_only_its_own():
    visit = new_visit()
    before = visit.frame.results
    visit.state.param.update(solver="ao", starts=2)
    after = settle(visit).results
    assert [name for name in before if before[name] is not after[name]] == ["ao"]


def test_a_drag_starts_only_the_first_and_the_last_job():
    started, delivered, running, release = [], [], threading.Event(), threading.Event()

    def job(number):
        def run(stop):
            started.append(number)
            running.set()
            release.wait(60)
            yield number

        return run

    worker = Worker(lambda callback: None, pytest.fail)
    worker.submit(job(0), delivered.append)
    running.wait(60)
    for number in range(1, 50):
        worker.submit(job(number), delivered.append)
    release.set()
    while worker.deliver(wait=60):
        pass
    assert (started, delivered) == ([0, 49], [49])


def test_an_engine_error_keeps_the_last_good_frame(monkeypatch):
    visit = new_visit()
    good = visit.frame
    with monkeypatch.context() as patch:
        patch.setattr("pixelsim.practice.realization.solve", lambda *args, **kwargs: 1 / 0)
        visit.state.snr_db = 3
        assert settle(visit) is good
    assert "ZeroDivisionError" in visit.message
    assert visit.stale
    visit.state.snr_db = 4
    assert settle(visit).link.snr_db == 4
    assert (visit.message, visit.stale) == ("", False)


def test_hand_made_coders_survive_a_change_of_size():
    visit = new_visit(yours="b010.b111-b001.b100", solver="yours")
    rate = visit.frame.shown.rate
    visit.state.switches = 9
    assert settle(visit).shown.rate == pytest.approx(rate)
    visit.state.param.update(switches=1, n_tx=1)
    assert settle(visit).shown.tx_coders.tolist() == [[0]]
    visit.state.param.update(switches=3, n_tx=2)
    assert settle(visit).shown.rate == pytest.approx(rate)


def test_the_url_holds_the_whole_state():
    values = {"snr_db": -2.5, "yours": "b001.b000-b1", "solver": "yours", "seed": 2**53 - 1}
    state = chosen(**values, realized=True, rx_switches=0, bound="paper", tab="fading", c1=1e-7)
    copy = chosen()
    assert url.apply(copy, dict(parse_qsl(url.encode(state)))) == []
    assert all(copy[name] == state[name] for name in state.owners)


@pytest.mark.parametrize(
    "bad",
    ["snr_db=nan", "snr_db=61", "switches=2.5", "switches=40", "n_tx=0", "seed=-1", "solver=magic",
     "solver=yours", "yours=b012-b000", "yours=b01", "tab=None", "realized=maybe", "budget=0",
     "antenna=../x", "antenna=16x16_9_1_0_f0_s_c_p", "study_solvers=ao,x"],
)  # fmt: skip
def test_a_bad_value_is_named_and_the_others_apply(bad):
    state, (name, value) = chosen(), bad.split("=")
    (complaint,) = url.apply(state, {name: value, "n_rx": "5", "interval": "7"})
    assert bad in complaint
    assert (state["n_rx"], state["interval"], state[name]) == (5, 7, state.defaults[name])


def test_the_script_reproduces_every_number():
    setting = {"switches": 12, "n_rx": 3, "spacing": 0.5, "channel": "clustered", "seed": 3}
    frame = new_visit(**setting, yours="b01-b10", starts=2, solver_seed=4, budget=0.05).frame
    assert frame.results["bnb"].interrupted
    scope = {}
    exec(export.to_python(frame), scope)
    assert {name: result.rate for name, result in scope["results"].items()} == pytest.approx(
        {name: result.rate for name, result in frame.results.items()}, abs=1e-12
    )


@pytest.mark.parametrize(
    "word", ["3x3", "example", "3x2_0.55_5800000000_-20.5_f1_s4.0.6_c2_p4", "imported"]
)
def test_the_url_and_the_script_carry_the_antenna(word, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ps.save_antenna(ps.simulate(ps.Board(2, 2), n_angles=10), "antenna.mat")
    visit, scope = new_visit(imported=ps.check_antenna("antenna.mat"), antenna=word), {}
    exec(export.to_python(visit.frame), scope)
    assert scope["results"]["exact"].rate == pytest.approx(visit.frame.shown.rate)
    assert word.split("_")[0] in export.to_csv(visit.frame) or word == "example"
    copy = chosen()
    complaints = url.apply(copy, dict(parse_qsl(url.encode(visit.choices))))
    complaints += url.give_up_import(copy.state)
    assert (copy["antenna"], len(complaints)) == (("5x5", 1) if word == "imported" else (word, 0))


def test_downloads_hold_the_rates_and_coders():
    frame = new_visit(seed=2).frame
    for row in csv.DictReader(io.StringIO(export.to_csv(frame))):
        assert int(row["evaluations"]) == frame.results[row["solver"]].evaluations
        if row["solver"] != "conventional":
            ends = (row["tx_coders"], row["rx_coders"])
            tx, rx = (np.array([list(map(int, w[1:])) for w in end.split()]).T for end in ends)
            assert builtin_link(seed=int(row["seed"])).rate(tx, rx) == pytest.approx(
                float(row["rate"])
            )
    results = json.loads(export.to_json(frame))["results"]
    assert [entry["rate"] for entry in results] == [r.rate for r in frame.results.values()]


def test_each_scheme_has_its_own_color_and_marker():
    assert set(ps.SOLVERS) < set(STYLES)
    for part in zip(*STYLES.values(), strict=True):
        assert len(set(part)) == len(STYLES)


CORNERS = [
    {"switches": 0, "n_tx": 1, "n_rx": 1, "snr_db": -50},
    {"switches": 0, "n_tx": 8, "n_rx": 8, "snr_db": 60, "solver": "exhaustive"},
    {"switches": 39, "n_tx": 8, "n_rx": 1, "solver": "conventional", "first": "conventional"},
    {
        "switches": 13,
        "n_tx": 2,
        "n_rx": 3,
        "solver": "bnb",
        "rx_switches": 0,
        "step": 999,
        "page": 999,
    },
    {"switches": 2, "spacing": 0.5, "realized": True, "switch_type": "pin", "channel": "rician"},
    {"antenna": "example", "rx_antenna": "3x3", "rx_switches": None},
    {"antenna": "2x1_0.5_2400000000_45_f0_s_c_p", "switches": 0},
    {"antenna": "3x3", "switches": 11, "rx_antenna": "same"},
    {"algorithm": "bnb", "event": 60, "focus": 15, "picks_page": 16, "race_axis": "states"},
    {"yours": "b1-b0", "solver": "yours", "second": "yours", "gallery": "picks", "target": 15},
    {"antenna": "grounded", "switches": 4, "pilots": 0, "coherence": 1, "first": "codebook"},
    {"antenna": "2x1_0.5_2400000000_45_f_s0_c_p_d0.2_0.5_0.02", "pilots": 9, "solver": "strongest"},
    {"antenna": "ring", "switches": 3, "channel": "cdl-a", "speed_m_s": 9, "spacing": 0},
    {"antenna": "sector", "rx_antenna": "selection", "n_tx": 64, "n_rx": 1, "speed_m_s": 2},
    {"antenna": "dipole", "rx_antenna": "same", "n_tx": 3, "n_rx": 12, "channel": "rayleigh"},
    {"antenna": "ring", "n_tx": 1, "users": 8, "channel": "room", "bandwidth_hz": 1e7},
    {"antenna": "2x2", "n_tx": 3, "users": 1, "objective": "fair", "channel": "rician"},
    {"users": None, "objective": "capacity", "channel": "room", "places": "6x1", "n_rx": 2},
]
LESS_WORK = {
    "pixelsim.practice.tradeoffs._MOST": 2,
    "pixelsim.practice.tradeoffs._SIZES": (1, 4),
    "pixelsim.practice.tradeoffs.PILOTS": (2, 200),
    "pixelsim.fields.spectrum._SOLVES": (2,),
    "pixelsim.fields.spectrum._TOLERANCE": 9,
    "pixelsim.fields.spectrum.SAMPLES": 5,
    "pixelsim.links.band.SAMPLES": 5,
    "pixelsim.practice.tradeoffs._FEWEST": 2,
    "pixelsim.practice.contest._FIRST_CHANNELS": 2,
    "pixelsim.practice.contest.PILOTS": (2,),
    "pixelsim.practice.contest._TRIAL_SEEDS": range(1),
    "pixelsim.practice.rivals._SWITCHES": (1,),
    "pixelsim.practice.rivals._RIVALS": ("ring",),
    "pixelsim.practice.contest.quick_solver": lambda link: "best-single-off",
    "pixelsim.solvers.training._SCENES": 2,
    "pixelsim.practice.realization.coupled_ends": lambda *link: (),
    "dashboard.tabs.fading._HISTORY": 3,
    "dashboard.work.study_jobs.stand_by": id,
    "dashboard.tabs.practice._REST_SECONDS": 0,
}


SOLVED = []


def frames_once(request, before, stop):
    """Every tab visits the same corners, so each is solved for the first tab alone."""
    if not (known := [each for each in SOLVED if each.request == request]):
        known = list(frames(request, before, stop))
        SOLVED.extend(known[-1:] * (not stop.is_set()))
    yield from known


# What each tab of a released address shows.
LANDMARKS = {
    "overview": "Who picked what",
    "cause": "Surface currents",
    "gallery": "A click loads into",
    "replay": "just flipped",
    "fading": "Steps between re-optimizations",
    "studies": "Sweep",
    "antenna": "Save antenna",
    "lessons": "What one switch does",
    "share": "Copy as Python",
    "steps": "Next improvement",
    "bandwidth": "Pattern drift",
    "practice": "Save book",
    "closeup": "Close",
}


def words(layout):
    values = (value for part in layout.select() for value in part.param.values().values())
    return " ".join(value for value in values if isinstance(value, str))


@pytest.mark.parametrize(("tab", "step"), [(tab, k) for tab in TABS | LANDMARKS for k in (6, 1)])
@pytest.mark.long
@pytest.mark.sampled(len(TABS))
def test_every_tab_draws_every_corner_of_the_controls(tab, step, monkeypatch):
    monkeypatch.setattr("dashboard.session.visit.frames", frames_once)
    for name, less in LESS_WORK.items():
        monkeypatch.setattr(name, less)
    visit = new_visit(tab=tab, budget=0.02)
    page = Page(visit)
    for corner in CORNERS[[*TABS].index(tab) % step :: step]:
        visit.state.set_link({end: corner[end] for end in corner if end.endswith("antenna")})
        visit.choices.update(corner)
        frame = settle(visit)
        for worker in visit._workers * 2:  # one's result may start another
            settle(visit, worker)
        assert visit.message == "", corner
        is_aside = visit.state.users and TABS[tab].is_for_one_link
        assert page.tabs[tab].frame is (None if is_aside else frame)
    assert LANDMARKS.get(tab, "") in words(page.tabs[tab].layout)


def test_past_its_table_exact_shows_the_state_of_fast_while_it_searches():
    state = new_choices().state
    state.param.update(switches=20, budget=60)
    first = next(frames(Request.of(state), None, threading.Event()))
    assert (first.shown.solver, "exact" in first.pending) == ("fast", True)
    assert first.shown.rate == ps.solve(first.link, "fast").rate
    assert "Exact is still searching" in headline(first)


def test_the_first_frame_does_not_wait_for_a_scheme_that_uses_all_of_its_budget():
    state = chosen(switches=2, ao_use_budget=True, budget=60).state
    first = next(frames(Request.of(state), None, threading.Event()))
    assert (first.shown.solver, first.pending[-1]) == ("exact", "ao")


def test_plain_results_stand_in_until_the_compiled_ones_replace_them(monkeypatch):
    ready = set()
    monkeypatch.setattr(
        solving, "is_ready", lambda name, link=None: name in {*ready, "conventional"}
    )
    stream = frames(Request.of(new_choices().state), None, threading.Event())
    early = next(frame for frame in stream if len(frame.plain) == 11)
    assert (early.compiling, early.shown.optimal, early.shown.compiled) == (True, True, False)
    assert "plain Python stands in" in headline(early)
    ready.update(ps.SOLVERS)
    *_, late = stream
    assert (late.plain, late.pending, len(late.results)) == (frozenset(), (), 13)
    assert all(late.results[n].rate == pytest.approx(r.rate) for n, r in early.results.items())
    assert late.shown.evaluations == ps.solve(late.link, "exact").evaluations


@pytest.mark.parametrize("tab", ["cause", "gallery", "replay", "compare", "steps"])
def test_a_tab_solves_no_pattern_on_the_page_s_thread(tab, monkeypatch):
    visit, threads = new_visit(tab=tab, switches=11, seed=3, budget=0.02), set()
    for name in ("pattern", "currents"):
        solve = getattr(ps.Antenna, name)

        def noted(*arguments, solve=solve, name=name):
            threads.add((name, threading.current_thread() is threading.main_thread()))
            return solve(*arguments)

        monkeypatch.setattr(ps.Antenna, name, noted)
    Page(visit)
    for worker in visit._workers * 2:
        settle(visit, worker)
    assert threads
    assert not any(on_page for _, on_page in threads), threads


def test_visitors_take_turns_and_one_who_leaves_the_queue_does_no_work(monkeypatch):
    monkeypatch.setattr("dashboard.work.worker._PATIENCE", 600)
    inside, release, done = threading.Event(), threading.Event(), []
    first, second, third = (Worker(lambda callback: None, pytest.fail, "a") for _ in range(3))
    first.submit(lambda stop: (inside.set(), release.wait(60), done.append(1)), id)
    inside.wait(60)
    for number, worker in ((2, second), (3, third)):
        worker.submit(lambda stop, number=number: done.append(number), id)
    second.cancel()
    assert not second.deliver(wait=60)
    assert done == []
    release.set()
    for worker in (first, third):
        while worker.deliver(wait=60):
            pass
    assert done == [1, 3]
