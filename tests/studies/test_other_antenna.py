"""A study does not go on with an antenna that differs in anything that its results depend on."""

import itertools
import threading
from dataclasses import replace

import pytest

import pixelsim as ps
from pixelsim.studies import Study, definition, load_study, run_study, study_of
from pixelsim.studies.definition import to_json

from ..formats.test_sweeps import export

BAND = {"channel": "cdl-a", "bandwidth_hz": 8e8, "subcarriers": 3, "drift": True}


@pytest.fixture(scope="module")
def imported():
    return ps.load_antenna(export(), tilt_deg=45, frequency_hz=2.4e9)


def study_on(antenna, sweep=None, **setting):
    return Study(["all-on"], sweep or {}, ps.Scenario(antenna=antenna, switches=3, **setting), 3)


def test_the_frequency_counts_wherever_a_point_has_diodes(tmp_path):
    own = ps.builtin_antenna(3)
    low, high = (ps.Antenna(own.impedance, own.patterns, frequency_hz=f) for f in (2.4e9, 28e9))
    run_study(study_on(low, {"switch_type": ["ideal", "pin"]}), tmp_path / "a.nc")
    with pytest.raises(ValueError, match="differs in antenna"):
        run_study(study_on(high, {"switch_type": ["ideal", "pin"]}), tmp_path / "a.nc")
    first = run_study(study_on(low, {"switch_type": ["ideal"]}), tmp_path / "b.nc")
    again = run_study(study_on(high, {"switch_type": ["ideal"]}), tmp_path / "b.nc")
    assert again.identical(first)


def test_the_other_frequencies_count_with_drift(imported, tmp_path):
    first = run_study(study_on(imported, **BAND), tmp_path / "a.nc")
    rerun = run_study(study_of(load_study(tmp_path / "a.nc")))
    assert rerun["drifted_rate"].values == pytest.approx(first["drifted_rate"].values)
    sweep = replace(imported.sweep, impedance=imported.sweep.impedance.copy())
    sweep.impedance[0] *= 1.2
    with pytest.raises(ValueError, match="differs in antenna"):
        run_study(study_on(replace(imported, sweep=sweep), **BAND), tmp_path / "a.nc")


def test_a_study_with_drift_goes_on_from_a_file_without_them(imported, tmp_path, monkeypatch):
    study, stop, encode = study_on(imported, **BAND), threading.Event(), definition._encode
    with monkeypatch.context() as patch:  # as the third release stored it
        patch.setattr(definition, "_encode", lambda x, s: encode(x and replace(x, sweep=None), s))
        run_study(study, tmp_path / "a.nc", stop=stop, progress=lambda n, _: n and stop.set())
    resumed = run_study(study, tmp_path / "a.nc")["drifted_rate"]
    assert resumed.values == pytest.approx(run_study(study)["drifted_rate"].values)


def test_a_study_s_definition_does_not_depend_on_the_clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr("time.asctime", lambda: f"second {next(ticks)}")
    study = Study(["all-on"], scenario=ps.Scenario(antenna=ps.builtin_antenna(1), switches=1))
    assert to_json(study) == to_json(study)
    assert next(ticks) == 2
