"""The page on channels in space, without a browser."""

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.session.transfer import Drop
from dashboard.state import url
from dashboard.work.export import to_python
from pixelsim.teaching.rays import strongest_rays

from ..space.support import HERE, street
from .support import chosen, new_visit, settle


def test_rays_are_the_bundles_of_the_table_and_turn_with_the_heading():
    rays = strongest_rays(ps.cdl_paths("A", 0, tx_heading_deg=20), receives=False)
    assert (rays.theta[0], rays.phi[0]) == pytest.approx((93.2, 360 - 4.2 - 20), abs=0.1)
    assert rays.shares[0] == pytest.approx((1 + 10**-0.22 + 10**-0.4) / 3.468, abs=0.01)
    sight, *_ = np.transpose(strongest_rays(ps.cdl_paths("E", 0, rx_heading_deg=0), True))
    assert sight[:2] == pytest.approx([80.4, 180], abs=1)
    assert 0.85 < sight[2] < 1


def drop(visit, name, data):
    visit.transfer.receivers["antenna"](Drop({name: data}, ["1"]))
    settle(visit, visit.uploads._worker)
    return settle(visit)


def test_dropped_paths_keep_their_loss_and_the_script_gives_the_same_rate(tmp_path, monkeypatch):
    visit = new_visit(switches=2)
    page = Page(visit)
    drop(visit, "a.npz", (HERE / "street.npz").read_bytes())
    assert url.apply(visit.choices, {"snr_db": "90", "tx_heading_deg": "30"}) == []
    right = ps.Link(ps.builtin_antenna(2), street().turned(30, 0), snr_db=90)
    assert settle(visit).shown.rate == pytest.approx(ps.solve(right, "exact").rate)
    assert f"a loss of {-street().gain_db:.0f} dB" in page._notes.object
    monkeypatch.chdir(tmp_path)
    ps.save_paths(visit.frame.request.scenario.paths, "paths.npz")
    exec(to_python(visit.frame), scope := {})
    assert scope["results"]["exact"].rate == visit.frame.shown.rate
    visit.state.normalize_paths = True
    assert (settle(visit).link.snr_db, visit.frame.link.mean_gain) == (60, pytest.approx(1))

    np.savez("b.npz", tau=[1], theta_t=[1])
    assert drop(visit, "b.npz", (tmp_path / "b.npz").read_bytes()).link.in_space
    assert "b.npz: has Sionna's arrays without a" in visit.message


def test_an_address_with_paths_that_are_not_here_says_so():
    (first, second) = url.apply(chosen(), {"channel": "paths", "snr_db": "90"})
    assert "drop their file" in first
    assert "from -50 to 60" in second


def test_a_band_draws_curves_and_lakes_and_the_headline_has_the_coupled_rate():
    visit = new_visit(antenna="2x2", switches=2, channel="cdl-b", bandwidth_hz=2e7, subcarriers=4)
    page, shown = Page(visit), visit.frame.shown
    coupled = ps.rate_with_coupling(visit.frame.link, *shown.coders)
    assert f"<b>{coupled:.2f}</b> with coupling" in page._headline.object
    overview = page.tabs["overview"]
    curves, lakes = overview._singular._curves.model.data, overview._water._lakes.model.data
    assert curves["xs"][-1] == pytest.approx([-7.5, -2.5, 2.5, 7.5])
    assert curves["ys"][-1] == pytest.approx(shown.singular_values[:, 0])
    assert shown.water_level - lakes["ys"][0][:8:2] == pytest.approx(shown.powers[:, 0])

    visit.state.param.update(antenna="example", bandwidth_hz=0)
    assert settle(visit).request.scenario.subcarriers == 32
    assert "has no geometry" in page._notes.object
    assert overview._water._lakes.model.data["xs"] == []


def test_a_dropped_table_of_paths_loads_and_says_what_it_assumes():
    table = "gain_db,phase_deg,delay_ns,zod_deg,aod_deg,zoa_deg,aoa_deg\n-20,0,100,92,10,88,190\n"
    visit = new_visit(switches=2)
    Page(visit)
    paths = drop(visit, "rays.csv", table.encode()).request.scenario.paths
    assert paths == ps.Paths([np.diag([0.1, 0])], [[92, 10]], [[88, 190]], [100 * 1e-9])
    assert "rays.csv: the table names no polarization" in visit.message
    drop(visit, "bare.csv", table.replace("_ns", "").encode())
    assert "bare.csv: has no column for the delay with a unit" in visit.message


def test_a_dropped_book_that_notes_its_beams_is_no_table_of_paths():
    visit = new_visit(switches=2)
    Page(visit)
    drop(visit, "a.csv", b"s1,s2,gain_db,aod_deg,zod_deg\n0,1,5.5,40,90\n1,1,4.0,120,90\n")
    assert (visit.state.book.coders.T.tolist(), visit.state.paths) == ([[0, 1], [1, 1]], None)
