"""Whatever takes a dataset goes by its labels, and takes the dataset's own numbers back."""

import csv
import io

import numpy as np
import pytest
import xarray as xr

import pixelsim as ps
from dashboard.work import study_jobs
from pixelsim.studies import (
    Study,
    load_study,
    paired_difference,
    run_study,
    study_of,
    summarize,
    to_csv,
)

from .test_studies import assert_same_results

SWEEP = {"snr_db": [20, 0], "switches": [2, 3], "n_tx": [2, 1]}
STUDY = Study(["exact", "ao"], SWEEP, realizations=3)
REORDERED = {
    "sorted": lambda d: d.sortby("snr_db"),
    "all sorted": lambda d: d.sortby(["solver", "n_tx", "channel_seed"]),
    "backward": lambda d: d.isel(realization=slice(None, None, -1), switches=[1, 0]),
    "transposed": lambda d: d.transpose(),
    "joined": lambda d: xr.concat([d.sel(snr_db=0), d.sel(snr_db=20)], "snr_db"),
    "by seed": lambda d: d.swap_dims(realization="channel_seed"),
    "plain seeds": lambda d: d.reset_coords("channel_seed"),
}
PARTS = {
    "one SNR": lambda d: d.sel(snr_db=0),
    "one solver": lambda d: d.sel(solver="ao"),
    "one channel": lambda d: d.isel(realization=1),
    "a slice": lambda d: d.isel(realization=[2, 0], n_tx=[1]),
    "masked": lambda d: d.where(d.rate > 4),
    "dropped": lambda d: d.where(d.snr_db > 5, drop=True),
    "a masked rate": lambda d: d.assign(rate=d.rate.where(d.switches == 3)),
}
STACKED = {"stacked": lambda d: d.stack(draw=("snr_db", "realization"))}


@pytest.fixture(scope="module")
def dataset():
    return run_study(STUDY, workers=1)


def table(dataset):
    rows = csv.DictReader(io.StringIO(to_csv(dataset)))
    return [frozenset((k, v) for k, v in row.items() if k != "draw") for row in rows]


@pytest.mark.parametrize("how", REORDERED | PARTS)
@pytest.mark.sampled(4)
def test_a_changed_file_resumes_and_shows_with_each_rate_in_its_place(how, dataset, tmp_path):
    changed, out, seen = (REORDERED | PARTS)[how](dataset), tmp_path / "a.nc", []
    changed.drop_encoding().to_netcdf(out, engine="h5netcdf")
    assert load_study(out)["rate"].equals(changed["rate"])
    shown = study_jobs.read("a.nc", before := out.read_bytes())
    assert shown["rate"].count() == changed["rate"].count()
    assert shown["rate"].fillna(dataset["rate"]).equals(dataset["rate"])

    again = run_study(STUDY, out, workers=1, progress=lambda done, _: seen.append(done))
    assert_same_results(again, dataset)
    assert (again["seconds"] == dataset["seconds"]).sum() == changed["rate"].count()
    assert (seen[0] == STUDY.size) == (out.read_bytes() == before) == (how in REORDERED)


@pytest.mark.parametrize("how", REORDERED | PARTS | STACKED)
def test_the_table_has_the_same_rows(how, dataset):
    changed = (REORDERED | PARTS | STACKED)[how](dataset)
    rows = table(changed)
    assert len(set(rows)) == changed["rate"].count()
    assert set(rows) <= set(table(dataset))


@pytest.mark.parametrize("how", REORDERED | STACKED)
def test_the_statistics_are_the_same(how, dataset):
    changed = (REORDERED | STACKED)[how](dataset)
    for of in (summarize, lambda each: paired_difference(each, "exact", "ao")):
        right = of(dataset)
        found = of(changed).reindex_like(right).transpose(*right.dims)
        xr.testing.assert_allclose(found, right.transpose(*right.dims))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign_coords(snr_db=[21, 1]), "snr_db = 1, which its study does not"),
        (lambda d: d.assign_coords(n_rx=5), "n_rx = 5"),
        (lambda d: d.isel(realization=[0, 0, 1]), "realization twice"),
        (lambda d: d.assign_coords(realization=[2, 1, 0]), "channel seeds are not"),
        (lambda d: d.isel(tx=0), "tx_coders does not have the shape"),
        (lambda d: d.sel(snr_db=0, drop=True), "has no snr_db"),
        (lambda d: d.assign(gain=d.rate - 1).sel(snr_db=[0]), "gain, which resuming would lose"),
    ],
)
def test_a_file_whose_labels_do_not_fit_is_refused_and_kept(change, message, dataset, tmp_path):
    change(dataset).to_netcdf(out := tmp_path / "a.nc", engine="h5netcdf")
    before = out.read_bytes()
    with pytest.raises(ValueError, match=message):
        run_study(STUDY, out)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: to_csv(d.mean("realization")), "no realization"),
        (lambda d: summarize(d.rename(rate="capacity")), "no rate"),
        (lambda d: summarize(d.rate), "got DataArray"),
        (lambda d: study_of(d.drop_attrs()), "lost its attribute study"),
        (lambda d: paired_difference(d, "exact", "bnb"), "choose one of exact, ao"),
    ],
)
def test_what_a_dataset_lacks_is_named(call, message, dataset):
    with pytest.raises(ValueError, match=message):
        call(dataset)


def test_a_seed_in_the_table_is_text_to_a_spreadsheet_and_a_number_to_python(dataset):
    row = dict(table(dataset)[0])
    cell = row["channel_seed"]
    assert "_" in cell
    assert int(cell) == float(cell) == dataset["channel_seed"][0]
    link = ps.Scenario(snr_db=20, switches=2).link(cell)
    assert ps.solve(link, "exact").rate == pytest.approx(float(row["rate"]))


@pytest.mark.parametrize("masked", [False, True])
def test_a_dataset_s_own_numbers_serve_as_seeds_and_settings(masked, dataset):
    own = dataset.reset_coords().where(dataset.rate > 0) if masked else dataset
    cell = own.isel(solver=1, snr_db=0, switches=1, n_tx=1, realization=2)
    setting = {name: cell[name] for name in ("snr_db", "switches", "n_tx", "n_rx")}
    scenario, seed = ps.Scenario(**setting), cell.channel_seed
    assert {scenario} == {ps.Scenario(snr_db=20, switches=3, n_tx=1)}
    antenna, channel = ps.builtin_antenna(cell.switches), ps.rayleigh_channel(72, seed)
    for result in (
        ps.solve(scenario.link(seed), cell.solver, seed=cell.solver_seed),
        ps.solve(ps.Link(antenna, channel, cell.n_tx, 2, cell.snr_db), "ao", seed=cell.solver_seed),
        ps.solve_scenario(scenario, cell.solver, seed, seed=cell.solver_seed),
    ):
        assert result.rate == pytest.approx(cell.rate.item())
    assert np.array_equal(ps.rician_channel(cell.n_rx, seed), ps.rician_channel(2, int(seed)))
    study = Study(dataset.solver, {"snr_db": dataset.snr_db, "n_tx": cell.n_tx}, seed=seed)
    assert (study.solvers, study.sweep["n_tx"]) == (STUDY.solvers, (1,))
    assert STUDY.seeds(cell.realization)[0] == seed
