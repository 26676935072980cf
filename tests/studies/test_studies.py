import csv
import io
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
import xarray as xr

import pixelsim as ps
from pixelsim.studies import (
    Study,
    load_study,
    paired_difference,
    run_study,
    study_of,
    summarize,
    to_csv,
)
from pixelsim.studies.results import failures, netcdf_bytes
from pixelsim.studies.statistics import on_shares
from pixelsim.studies.study import parse_values

from ..support import builtin_link, random_antenna

STUDY = Study(
    ["ao", "conventional", "all-on"], {"switches": [0, 4], "n_tx": [1, 3]}, realizations=6, seed=3
)


def assert_same_results(first, second):
    xr.testing.assert_equal(first.drop_vars("seconds"), second.drop_vars("seconds"))


@pytest.fixture(scope="module")
def dataset():
    return run_study(STUDY)


def test_each_entry_is_a_solve_on_the_realization_s_channel(dataset):
    assert dataset["rate"].dims == ("solver", "switches", "n_tx", "realization")
    assert len(set(dataset["channel_seed"].values)) == 6
    for at in np.ndindex(dataset["rate"].shape):
        entry = dataset.isel(dict(zip(dataset["rate"].dims, at, strict=True)))
        switches, n_tx = entry["switches"].item(), entry["n_tx"].item()
        link = builtin_link(switches, n_tx, seed=entry["channel_seed"].item())
        result = ps.solve(link, entry["solver"].item(), seed=entry["solver_seed"].item())
        assert entry["rate"] == pytest.approx(result.rate, abs=1e-12)
        stored = entry["tx_coders"].values
        assert stored[stored >= 0].tolist() == (
            [] if result.coders is None else result.tx_coders.ravel().tolist()
        )


def test_statistics_agree_with_scipy(dataset):
    point = dataset.sel(switches=4, n_tx=3)
    ao, plain = (point["rate"].sel(solver=name).values for name in ("ao", "conventional"))
    paired, summary = (
        paired_difference(point, "ao", "conventional"),
        summarize(point).sel(solver="ao"),
    )
    expected = scipy.stats.ttest_rel(ao, plain).confidence_interval()
    assert (paired["low"], paired["high"]) == pytest.approx(expected)
    assert (summary["mean"], summary["outage"]) == pytest.approx((ao.mean(), np.percentile(ao, 10)))
    assert on_shares(point, "tx").sel(solver="all-on").values.tolist() == [1, 1, 1, 1]


@pytest.mark.long
def test_workers_do_not_change_the_results(dataset):
    assert_same_results(run_study(STUDY, workers=2), dataset)


def test_a_file_holds_all_that_is_needed_to_rerun_it(tmp_path):
    antenna = random_antenna(np.random.default_rng(0), 3, angles=72)
    scenario = ps.Scenario(
        antenna=antenna, rx_antenna=ps.Board(2, 2), spacing=0.5, channel="rician"
    )
    study = Study(["sebo"], {"snr_db": [-3, 8]}, scenario, 3, options={"sebo": {"block": 2}})
    original = run_study(study, tmp_path / "a.nc")
    assert [path.name for path in tmp_path.iterdir()] == ["a.nc"]
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc"), original)
    assert_same_results(run_study(study_of(load_study(tmp_path / "a.nc"))), original)
    run_study(
        study, tmp_path / "a.nc", progress=lambda done, total: done == total or pytest.fail("reran")
    )


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_file_of_each_version_still_opens_and_reruns(version):
    path = Path(__file__).parents[1] / "stored" / f"study-{version}.nc"
    stored = load_study(path)
    again = run_study(study_of(stored))
    xr.testing.assert_allclose(again["rate"], stored["rate"])
    expected = again["evaluations"].where(version > 1)
    xr.testing.assert_equal(stored["evaluations"], expected)
    plain = xr.load_dataset(path, decode_timedelta=False)
    xr.testing.assert_equal(summarize(plain)["evaluations"], expected.mean("realization"))
    assert to_csv(plain).splitlines()[1].endswith(",") == (version == 1)


def test_a_study_counts_what_solve_counts():
    study = Study(["ao", "exhaustive"], {"switches": [1, 3]}, realizations=2)
    for row in csv.DictReader(io.StringIO(to_csv(run_study(study)))):
        channel_seed, seed = study.seeds(int(row["realization"]))
        link = ps.Scenario(switches=int(row["switches"])).link(channel_seed)
        assert int(row["evaluations"]) == ps.solve(link, row["solver"], seed=seed).evaluations


def test_a_stopped_run_resumes(dataset, tmp_path):
    stop, seen = threading.Event(), []
    partial = run_study(
        STUDY, tmp_path / "a.nc", stop=stop, progress=lambda done, _: done > 2 and stop.set()
    )
    assert 0 < partial["rate"].count() < partial["rate"].size
    assert not (tmp_path / "a.nc").exists()
    with pytest.raises(
        ValueError, match=r"a\.nc\.partial holds another study, which differs in seed"
    ):
        run_study(replace(STUDY, seed=4), tmp_path / "a.nc")
    assert_same_results(
        run_study(STUDY, tmp_path / "a.nc", progress=lambda done, _: seen.append(done)), dataset
    )
    assert seen[0] > 2


def test_an_unfinished_file_can_be_completed(dataset, tmp_path):
    stop, path = threading.Event(), tmp_path / "a.nc"
    partial = run_study(STUDY, stop=stop, progress=lambda done, _: done > 2 and stop.set())
    path.write_bytes(netcdf_bytes(partial))
    run_study(study_of(load_study(path)), path)
    assert_same_results(load_study(path), dataset)
    assert load_study(path)["seconds"][0, 0, 0, 0] == partial["seconds"][0, 0, 0, 0]


def test_no_other_file_is_overwritten_silently(tmp_path):
    out, small = tmp_path / "a.nc", Study(["all-on"], realizations=2)
    out.write_text("notes")
    with pytest.raises(ValueError, match="--overwrite"):
        run_study(small, out)
    assert out.read_text() == "notes"
    run_study(small, out, overwrite=True)
    before = out.read_bytes()
    with pytest.raises(ValueError, match="differs in antenna"):
        run_study(replace(small, scenario=ps.Scenario(antenna=ps.Board(2, 2))), out)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_two_runs_cannot_share_a_file(tmp_path):
    def second_run(done, total):
        with pytest.raises(ValueError, match="another run"):
            run_study(small, tmp_path / "a.nc")

    small = Study(["all-on"], realizations=1)
    assert run_study(small, tmp_path / "a.nc", progress=second_run)["rate"].count() == 1


def test_a_failure_is_recorded_and_left_out_of_the_mean(tmp_path):
    singular = ps.Antenna([[9, 1, 2], [1, 1, 1], [2, 1, 1]], [[1, 0, 1], [1, 3, 0]])
    study = Study(["all-on", "all-off"], {"switches": [1, 2]}, ps.Scenario(antenna=singular), 3)
    run_study(study, tmp_path / "a.nc")
    dataset = load_study(tmp_path / "a.nc")
    assert summarize(dataset)["count"].values.tolist() == [[3, 0], [3, 3]]
    assert np.isnan(summarize(dataset)["mean"][0, 1])
    assert failures(dataset)[0].startswith(
        "all-on failed 3 of 6 times: the port system is singular"
    )
    failed = [row for row in csv.DictReader(io.StringIO(to_csv(dataset))) if row["error"]]
    assert [(row["switches"], row["rate"]) for row in failed] == [("2", "")] * 3


def test_a_time_limit_is_recorded():
    dataset = run_study(
        Study(["exhaustive", "all-on"], {"switches": [20]}, realizations=2, time_limit=0.01)
    )
    assert dataset["interrupted"].values.ravel().tolist() == [True, True, False, False]


def test_csv_rows_match_the_dataset(dataset):
    rows = list(csv.DictReader(io.StringIO(to_csv(dataset))))
    assert [float(row["rate"]) for row in rows] == dataset["rate"].values.ravel().tolist()
    assert (rows[-1]["tx_coders"], rows[-1]["snr_db"]) == ("b0000 b0000 b0000", "0.0")


def test_values_are_lists_or_ranges():
    assert parse_values("snr_db", "-10:0:2.5, 7") == [-10, -7.5, -5, -2.5, 0, 7]
    assert parse_values("switches", "1:3,6") == [1, 2, 3, 6]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Study(["exhaustive"], {"switches": [3, 20]}), "S = 20.*fast.*time limit"),
        (lambda: Study(["ao"], {"switches": [40]}), "from 0 to 39"),
        (lambda: Study(["ao"], {"book": [1]}), "unknown axis"),
        (lambda: Study(["ao"], {"snr_db": []}), "no values"),
        (lambda: Study([]), "at least one solver"),
        (lambda: Study(["ao"], realizations=10**10), "fewer realizations"),
        (lambda: Study(["ao"], {"switches": parse_values("switches", "1.5")}), "whole numbers"),
        (lambda: Study(["ao"], {"snr_db": parse_values("snr_db", "0:5:0")}), "0:6:2"),
    ],
)
def test_a_study_that_cannot_run_is_refused_before_it_starts(make, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        run_study(make(), tmp_path / "a.nc")
    assert not list(tmp_path.iterdir())


def test_the_page_s_stored_example_has_what_the_engine_computes_today():
    stored = load_study(ps.resources.ASSETS / "example-study.nc")
    again = run_study(replace(study_of(stored), realizations=3))
    assert stored["rate"].notnull().all()
    for name in ("rate", "evaluations"):
        assert stored[name].isel(realization=range(3)).values == pytest.approx(again[name].values)
    assert summarize(stored)["low"].min() > 0
