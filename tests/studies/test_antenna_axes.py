"""Antennas as a study's axes, the delivered rate, and studies from before either."""

import csv
import io
import shutil
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, caption, load_study, run_study, study_of, summarize, to_csv

from ..support import ROOT

STORED = ROOT / "tests" / "stored"
SCENARIO = ps.Scenario(switches=2, channel="cdl-a", pilots=8, coherence=100, speed_m_s=4)
MINE = replace(ps.builtin_antenna(2, "selection"), wires=None)
ANTENNAS = {"=mine": MINE, "board": ps.builtin_board("2x2"), "ring": "ring", "plain": "dipole"}
STUDY = Study(["exact", "conventional"], {"antenna": ANTENNAS}, SCENARIO, realizations=2)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    run_study(STUDY, out := tmp_path_factory.mktemp("axes") / "a.nc", workers=1)
    return out


@pytest.mark.filterwarnings("ignore:switches=2 has no effect")
def test_each_antenna_meets_the_same_channels(saved):
    dataset = load_study(saved)
    assert dataset["antenna"].values.tolist() == list(ANTENNAS)
    assert np.ptp(dataset["rate"].sel(solver="conventional").values, axis=0).max() < 1e-9
    for label, antenna in ANTENNAS.items():
        cell = dataset.sel(solver="exact", antenna=label, realization=1)
        own = ps.solve_scenario(replace(SCENARIO, antenna=antenna), "exact", int(cell.channel_seed))
        assert [cell.rate, cell.delivered_rate] == pytest.approx([own.rate, own.delivered_rate])


def test_the_file_holds_the_antennas_and_refuses_others_under_their_labels(saved):
    dataset = load_study(saved)
    assert run_study(study_of(dataset), workers=1)["rate"].values == pytest.approx(
        dataset["rate"].values
    )
    assert run_study(STUDY, saved)["seconds"].equals(dataset["seconds"])
    with pytest.raises(ValueError, match="differs in the antenna ring"):
        run_study(replace(STUDY, sweep={"antenna": ANTENNAS | {"ring": "selection"}}), saved)


def test_tables_and_plots_name_them(saved):
    dataset = load_study(saved)
    row = next(csv.DictReader(io.StringIO(to_csv(dataset))))
    assert row["antenna"] == "'=mine"
    assert float(row["delivered_rate"]) == dataset["delivered_rate"].values.flat[0]
    assert caption(dataset).startswith("Antenna: =mine, board, ring, plain · Channel")
    assert summarize(dataset, measure="delivered_rate")["mean"].shape == (2, 4)


def test_the_command_sweeps_the_user_s_end_against_a_base_station(tmp_path):
    flags = "--antenna dipole --rx-antenna ring,2x2 --n-tx 12 --n-rx 1 --spacing 0.5 --switches 3"
    flags += f" --channel cdl-d --solvers exact --realizations 1 --workers 1 --out {tmp_path}/a.nc"
    assert main(["sweep", *flags.split()]) == 0
    cell = load_study(tmp_path / "a.nc").sel(rx_antenna="ring").squeeze()
    paths, ends = ps.cdl_paths("D", int(cell.channel_seed)), ps.builtin_antenna
    link = ps.Link(ends(name="dipole"), paths, 12, 1, rx_antenna=ends(3, "ring"), spacing=0.5)
    assert cell.rate == pytest.approx(ps.solve(link, "exact").rate)


@pytest.mark.parametrize(
    ("sweep", "text"),
    [
        ({"antenna": [MINE]}, "a dict that gives each antenna a label"),
        ({"antenna": {3: "ring"}}, "must be a text"),
        ({"rx_antenna": ["rign"]}, "unknown rx_antenna"),
        ({"antenna": []}, "has no values"),
        ({"antenna": ["ring", "2x2"], "switches": [5]}, "switches must be an integer from 0 to 3"),
        ({"n_tx": [4, 16]}, "n_tx must be an integer from 1 to 8"),
    ],
)
def test_a_wrong_axis_is_refused_at_once(sweep, text):
    with pytest.raises(ValueError, match=text):
        Study(["ao"], sweep)


def test_antennas_with_other_azimuths_cannot_share_the_paper_s_channel():
    coarse = ps.simulate(ps.builtin_board("2x2"), n_angles=12)
    with pytest.raises(ValueError, match="12 and 72 azimuths"):
        run_study(Study(["ao"], {"antenna": {"a": "2x2", "b": coarse}}))


def test_the_stored_files_of_version_8_open_and_go_on(tmp_path):
    dataset = load_study(STORED / "study-8.nc")
    shutil.copy(STORED / "journal-8.nc.partial", tmp_path)
    seen = []
    done = run_study(
        study_of(dataset), tmp_path / "journal-8.nc", progress=lambda n, _: seen.append(n)
    )
    assert 0 < seen[0] < seen[-1]
    assert done["delivered_rate"].values == pytest.approx(dataset["delivered_rate"].values)


def test_an_earlier_study_goes_on_with_a_fair_baseline_and_without_a_delivered_rate(tmp_path):
    shutil.copy(STORED / "journal-one-end-5.nc.partial", tmp_path)
    scenario = ps.Scenario(antenna="2x2", rx_switches=0, channel="cdl-c", coherence=100)
    study = Study(["conventional", "all-on"], {}, scenario, 40)
    with pytest.warns(UserWarning, match="also replaced an end without switches.*done again"):
        done = run_study(study, tmp_path / "journal-one-end-5.nc", workers=1)
    assert done["rate"].values == pytest.approx(run_study(study, workers=1)["rate"].values)
    assert "delivered_rate" not in load_study(tmp_path / "journal-one-end-5.nc")
