"""Several users in studies and on the command line."""

import csv
import io
import json
import shutil

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, caption, load_study, run_study, study_of, to_csv

from ..support import ROOT

STORED = ROOT / "tests" / "stored"


def test_a_sweep_over_users_keeps_each_one_s_rate_and_coder(tmp_path):
    sweep = {"users": [1, 3], "objective": ["zero-forcing", "fair"]}
    study = Study(["exact", "conventional"], sweep, ps.Scenario(switches=2, channel="room"), 2)
    run_study(study, tmp_path / "a.nc", workers=1)
    dataset = load_study(tmp_path / "a.nc")
    assert study_of(dataset).points == study.points
    for point in study.points:
        result = ps.solve(point.link(study.seeds(1)[0]), "exact")
        cell = dataset.sel(solver="exact", realization=1, users=point.users)
        cell = cell.sel(objective=str(point.objective))
        assert (cell["value"], cell["rate"]) == pytest.approx((result.value, result.rate))
        padded = [*result.user_rates, *[np.nan] * (3 - point.users)]
        assert cell["user_rates"].values == pytest.approx(padded, nan_ok=True)
    for row in csv.DictReader(io.StringIO(to_csv(dataset))):
        rates = list(map(float, row["user_rates"].split()))
        assert (len(rates), sum(rates)) == (int(row["users"]), pytest.approx(float(row["rate"])))
    assert "users" in caption(dataset.sel(users=3)).lower()


@pytest.mark.parametrize(
    ("sweep", "settings", "text"),
    [
        ({"objective": ["fair"]}, {}, "set users"),
        ({"objective": ["fair", "capacity"]}, {"users": 2}, "is for a single link"),
        ({"pilots": [4]}, {"users": 2}, "pilots does not apply"),
        ({"users": [2]}, {"n_rx": 3}, "each user has one antenna"),
        ({"users": [2, None]}, {}, "users"),
    ],
)
def test_a_study_refuses_at_once_what_users_cannot_have(sweep, settings, text):
    with pytest.raises(ValueError, match=text):
        Study(["ao"], sweep, ps.Scenario(**settings))


def test_a_stored_study_of_users_opens_and_goes_on(tmp_path):
    dataset, seen = load_study(STORED / "study-users-8.nc"), []
    shutil.copy(STORED / "journal-users-8.nc.partial", tmp_path)
    path = tmp_path / "journal-users-8.nc"
    done = run_study(study_of(dataset), path, workers=1, progress=lambda n, _: seen.append(n))
    assert 0 < seen[0] < seen[-1]
    assert done["user_rates"].values == pytest.approx(dataset["user_rates"].values, nan_ok=True)


def test_the_commands_solve_and_sweep_for_users(tmp_path, capsys):
    flags = "--switches 2 --objective fair --channel room --places 3x4_8x2.5 --solvers exact"
    scenario = ps.Scenario(
        switches=2, users=2, objective="fair", channel="room", places="3x4_8x2.5"
    )
    result = ps.solve(scenario.link(0), "exact")
    assert main(["solve", *flags.split(), "--users", "2"]) == 0
    printed = capsys.readouterr().out
    assert "user 2" in printed
    assert printed.count(f"{result.value:.4f}") == 3
    assert main(["solve", *flags.split(), "--users", "2", "--json"]) == 0
    (written,) = json.loads(capsys.readouterr().out)["results"]
    assert written["user_rates"] == pytest.approx(result.user_rates)

    flags += f" --users 2:3 --realizations 1 --workers 1 --out {tmp_path}/a.nc"
    assert main(["sweep", *flags.split()]) == 0
    assert load_study(tmp_path / "a.nc")["users"].values.tolist() == [2, 3]
    assert main(["solve", "--users", "2", "--n-rx", "2"]) != 0
    assert "each user has one antenna" in capsys.readouterr().err
