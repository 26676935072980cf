"""The page's limits on memory."""

import threading

import numpy as np
import pytest

import pixelsim as ps
from dashboard.work import memory, study_jobs
from pixelsim.links import subcarrier_bytes
from pixelsim.studies import Study

from .support import new_visit, settle

BAND = {"channel": "cdl-c", "bandwidth_hz": 2e7}


@pytest.fixture(autouse=True)
def empty_server(monkeypatch):
    monkeypatch.setattr(memory, "_claims", {})


@pytest.mark.parametrize(
    "setting", [{"switches": 0}, {"switches": 39, "rx_switches": 6, "n_tx": 3}]
)
def test_the_size_covers_the_link_s_matrix_and_results(setting):
    scenario = ps.Scenario(**BAND, subcarriers=4, **setting)
    result = ps.solve(link := scenario.link(0), "all-on")
    arrays = (result.effective_channel, result.covariance, result.powers, result.singular_values)
    true = link.matrix.nbytes + len(ps.SOLVERS) * sum(each.nbytes for each in arrays)
    assert 0.8 * true < 4 * subcarrier_bytes(scenario) < 1.3 * true


def test_a_link_past_the_limit_is_refused_unbuilt_and_its_advice_fits(monkeypatch):
    monkeypatch.setattr(ps.Scenario, "link", None)
    visit = new_visit(**BAND, switches=39, subcarriers=4096)
    assert (visit.failed, visit.frame) == (True, None)
    assert "limit is 60 MB. Use at most 522 subcarriers" in visit.message
    memory.check_fits(ps.Scenario(**BAND, switches=39, subcarriers=522))
    study = Study(["ao"], {"subcarriers": [1, 523]}, ps.Scenario(**BAND, switches=39))
    with pytest.raises(ValueError, match="limit is 60 MB"):
        next(study_jobs.run(study, None, threading.Event()))


def test_the_sliders_alone_stay_within_the_limit():
    memory.check_fits(ps.Scenario(**BAND, switches=39, n_tx=8, n_rx=8))


def test_large_links_share_their_room_and_give_it_back(monkeypatch):
    setting = {**BAND, "antenna": "2x2", "switches": 1, "n_tx": 1, "n_rx": 1}
    each = subcarrier_bytes(ps.Scenario(switches=1, n_tx=1, n_rx=1))
    monkeypatch.setattr(memory, "_SMALL", 2 * each)
    monkeypatch.setattr(memory, "_SHARED", 10 * each)
    first, second, third = (new_visit(**setting, subcarriers=4) for _ in range(3))
    assert (first.message, second.message, third.frame) == ("", "", None)
    assert "fill this server. Use at most 2 subcarriers" in third.message
    third.state.subcarriers = 2
    assert settle(third).link.subcarriers == 2
    first.halt()
    third.state.subcarriers = 6
    assert (settle(third).link.subcarriers, third.message) == (6, "")


def test_visitors_take_turns_at_large_tables():
    small, large = (ps.Scenario(switches=count).link(0) for count in (10, 11))
    stop, order = threading.Event(), []

    def second():
        with memory.room_to_solve(large, "exact", stop):
            order.append("second")

    with memory.room_to_solve(large, "exact", stop):
        (thread := threading.Thread(target=second)).start()
        with memory.room_to_solve(small, "exact", stop), memory.room_to_solve(large, "ao", stop):
            thread.join(0.3)
            order.append("first")
    thread.join()
    assert order == ["first", "second"]


def test_the_flips_gains_heed_a_stop():
    (stop := threading.Event()).set()
    link, on = ps.Scenario(**BAND).link(0), np.zeros((3, 2))
    assert np.isnan(ps.flip_gains(link, on, on, stop=stop)).all()
