"""A study with a user's function goes on only if that function still gives its results."""

import shutil
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pixelsim as ps
from pixelsim.studies import Study, load_study, run_study

from ..support import ROOT
from .mine import guesses, keyhole

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FUNCTIONS = """
def channel(rng, k):
    return read() * rng.normal(size=(2 * k, 2 * k))

def solver(search):
    return guesses(search, 10 * int(read()))
"""
INDENTED = """
def read():
    value = 1
    if value > 1:
        value = 0
{}value = 2 * value
    return value
"""


def reading(kind, value, folder):
    """Code and names with which `read()` gives 1 or 2, and whose digest is the same for both."""
    np.save(file := folder / "value.npy", value)
    return {
        "indent": (INDENTED.format(" " * (8 if value == 1 else 4)), None),
        "namespace": ("def read(): return held.value", SimpleNamespace(value=value)),
        "table": ("def read(): return held['value'][0]", pd.DataFrame({"value": [value]})),
        "distribution": ("def read(): return held.mean()", stats.norm(value)),
        "file": ("def read(): return np.load(held)", str(file)),
    }[kind]


def study_with(role, kind, value, folder):
    code, held = reading(kind, value, folder)
    exec(FUNCTIONS + code, names := {"np": np, "guesses": guesses, "held": held})
    if role == "solver":
        return Study(["all-on", names["solver"]], {"snr_db": [0, 10]}, realizations=3)
    return Study(["conventional", "ao"], {"channel": ["rician", names["channel"]]}, realizations=3)


def begin(study, out=None, units=2):
    stop = threading.Event()
    return run_study(
        study, out, workers=1, stop=stop, progress=lambda n, _: n >= units and stop.set()
    )


@pytest.mark.parametrize("role", ["channel", "solver"])
@pytest.mark.parametrize("kind", ["indent", "namespace", "table", "distribution", "file"])
@pytest.mark.sampled(3)
def test_a_change_that_no_digest_sees_is_refused(role, kind, tmp_path):
    old = study_with(role, kind, 1, tmp_path)
    finished, begun = run_study(old, tmp_path / "whole.nc"), begin(old, tmp_path / "begun.nc")
    assert run_study(old, tmp_path / "whole.nc").identical(finished)
    new, files = study_with(role, kind, 2, tmp_path), sorted(tmp_path.iterdir())
    assert new.functions == old.functions
    for where in (
        {"out": tmp_path / "whole.nc"},
        {"out": tmp_path / "begun.nc"},
        {"resume": begun},
    ):
        with pytest.raises(ValueError, match=f"differs in the results of the {role} {role}"):
            run_study(new, **where)
    assert sorted(tmp_path.iterdir()) == files

    right = run_study(new)["rate"]
    assert not right.equals(finished["rate"])
    assert run_study(new, tmp_path / "whole.nc", overwrite=True)["rate"].equals(right)
    shutil.copy(tmp_path / "begun.nc.partial", tmp_path / "copy.nc.partial")
    assert run_study(new, tmp_path / "copy.nc", overwrite=True)["rate"].equals(right)
    old = study_with(role, kind, 1, tmp_path)
    assert run_study(old, tmp_path / "begun.nc")["rate"].equals(finished["rate"])


def test_few_solves_are_done_again_and_they_reach_the_end_of_the_sweep(tmp_path):
    settings, calls = SimpleNamespace(at_the_end=5), []

    def solver(search):
        calls.append(1)
        return guesses(search, settings.at_the_end if search.link.snr_db == 19 else 5)

    study = Study([solver], {"snr_db": range(20)}, realizations=3)
    run_study(study, tmp_path / "a.nc")
    run_study(study, tmp_path / "a.nc")
    assert len(calls) == 60 + 6
    settings.at_the_end = 6
    with pytest.raises(ValueError, match="results of the solver"):
        run_study(study, tmp_path / "a.nc")


@pytest.mark.parametrize("at_once", [1, 3000])
@pytest.mark.thorough
def test_a_search_that_the_clock_cut_is_checked_at_its_count_of_evaluations(at_once, tmp_path):
    settings = SimpleNamespace(pause=0.0, skipped=0)

    def endless(search):
        search.rng.random(settings.skipped)
        time.sleep(settings.pause)
        while True:
            search.rates(*search.rng.integers(2, size=(2, at_once, 8, 2)))

    study = Study([endless], {}, ps.Scenario(switches=8, pilots=50), 3, time_limit=0.05)
    while (first := run_study(study, tmp_path / "a.nc", overwrite=True))["evaluations"].max() < 2:
        pass  # a busy machine rated nothing in that time
    settings.pause = 0.06
    assert run_study(study, tmp_path / "a.nc").identical(first)
    settings.skipped = 1
    with pytest.raises(ValueError, match="results of the solver endless"):
        run_study(study, tmp_path / "a.nc")


@pytest.mark.parametrize("role", ["channel", "solver"])
def test_a_function_that_ignores_its_seed_resumes_with_a_warning(role):
    own = np.random.default_rng(0)

    def solver(search):
        return guesses(SimpleNamespace(link=search.link, rates=search.rates, rng=own), 20)

    scenario = ps.Scenario(channel=lambda rng, k: keyhole(own if role == "channel" else rng, k))
    study = Study([solver if role == "solver" else guesses], {}, scenario, 4)
    with pytest.warns(UserWarning, match="two results for the same seed") as caught:
        done = run_study(study, resume=begin(study))
    assert np.isfinite(done["rate"]).all()
    (line,) = {str(each.message) for each in caught if "cannot be checked" in str(each.message)}
    assert line.startswith(f"the {role} ")


def test_a_function_that_always_failed_and_now_works_has_changed(tmp_path):
    def solver(search):
        return guesses(search, int((tmp_path / "count").read_text()))

    study = Study([solver, "ao"], realizations=2)
    failed = run_study(study, tmp_path / "a.nc")
    assert run_study(study, tmp_path / "a.nc").identical(failed)
    (tmp_path / "count").write_text("5")
    with pytest.raises(ValueError, match="results of the solver solver"):
        run_study(study, tmp_path / "a.nc")


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a digest holds for one Python")
def test_what_the_third_release_stored_with_functions_goes_on(tmp_path):
    stored, seen = ROOT / "tests" / "stored", []
    shutil.copy(stored / "journal-own-5.nc.partial", tmp_path)
    sweep = {"channel": ["cdl-a", keyhole], "pilots": [20]}
    study = Study([guesses, "fast"], sweep, realizations=3)
    out = tmp_path / "journal-own-5.nc"
    done = run_study(study, out, progress=lambda done, _: seen.append(done))
    assert 2 <= seen[0] < study.size
    assert done["rate"].values == pytest.approx(run_study(study)["rate"].values)

    out = shutil.copy(stored / "study-4.nc", tmp_path)
    study = Study(
        [guesses, "ao"], {"spacing": [0, 0.5], "channel": ["rician", keyhole]}, realizations=2
    )
    assert run_study(study, out)["seconds"].equals(load_study(stored / "study-4.nc")["seconds"])
